"""Laminar entry lengths [m], from N. Parlak, PhD thesis, Sakarya University, 2010. They estimate no result column."""

from postproc.correlations.base import Correlation, Ranges

_LAMINAR: Ranges = {"reynolds": (0, 2300), "regime": "laminar"}
_COLUMN = "entry_length_m"


def _hydrodynamic(reynolds: float, diameter: float) -> float:
    """Return the length over which the velocity profile develops: 0.05·Re·D."""
    return 0.05 * reynolds * diameter


def _thermal(reynolds: float, prandtl: float, diameter: float) -> float:
    """Return the length over which the temperature profile develops: 0.056·Re·Pr·D."""
    return 0.056 * reynolds * prandtl * diameter


ENTRY_LENGTHS = [
    Correlation("hydrodynamic_entry", _COLUMN, "0.05·Re·D", "Parlak, equation 2.46", _LAMINAR, _hydrodynamic),
    Correlation("thermal_entry", _COLUMN, "0.056·Re·Pr·D", "Parlak, equation 2.66", _LAMINAR, _thermal),
]
