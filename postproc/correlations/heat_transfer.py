"""Nusselt numbers of ordinary round tubes, from appendix C of N. Parlak, PhD thesis, Sakarya University, 2010.

Properties are at the mean bulk temperature. `viscosity_ratio` is the bulk's viscosity over the wall's, `length_ratio`
is L/D, and the Graetz number is Gz = Re·Pr·D/L. `HEAT_TRANSFER` gives the source and the range of each formula.
"""

import math

from postproc.correlations.base import ANY, Correlation, Ranges

_LAMINAR: Ranges = {"reynolds": (0, 2200), "regime": "laminar", "wall": "temperature", "knudsen": (0, 1e-3)}
_TURBULENT: Ranges = {"length_ratio": (10, ANY), "relative_roughness": (0, 0)}


def gnielinski(reynolds: float, prandtl: float) -> float:
    """Return Gnielinski's Nu of developed turbulent flow, for Re 2300 to 5e6 and Pr 0.5 to 2000.

        Nu = (f/8)·(Re − 1000)·Pr / (1 + 12.7·√(f/8)·(Pr^(2/3) − 1)),   f = 4/(1.58·ln Re − 3.28)²

    f is Darcy's factor by Filonenko. Parlak's table C.1 gives Fanning's, and mixes it with Darcy's in the formula.
    """
    import ht

    return float(ht.turbulent_Gnielinski(reynolds, prandtl, 4 / (1.58 * math.log(reynolds) - 3.28) ** 2))


def _stephan_preusser(reynolds: float, prandtl: float, length_ratio: float) -> float:
    """Return the mean laminar Nu = 3.657 + 0.0677·Gz^1.33/(1 + 0.1·Pr·(Re·D/L)^0.3)."""
    inertia = reynolds / length_ratio
    return float(3.657 + 0.0677 * (inertia * prandtl) ** 1.33 / (1 + 0.1 * prandtl * inertia**0.3))


def _hausen(reynolds: float, prandtl: float, length_ratio: float) -> float:
    """Return the mean laminar Nu = 3.66 + 0.0668·Gz/(1 + 0.04·Gz^(2/3))."""
    import ht

    return float(ht.laminar_entry_thermal_Hausen(reynolds, prandtl, length_ratio, 1.0))


def _sieder_tate(reynolds: float, prandtl: float, length_ratio: float, viscosity_ratio: float = 1.0) -> float:
    """Return the mean laminar Nu = 1.86·Gz^(1/3)·(μ/μ_wall)^0.14."""
    import ht

    return float(ht.laminar_entry_Seider_Tate(reynolds, prandtl, length_ratio, 1.0, viscosity_ratio, 1.0))


def _colburn(reynolds: float, prandtl: float) -> float:
    """Return the developed turbulent Nu = 0.023·Re^0.8·Pr^(1/3)."""
    import ht

    return float(ht.turbulent_Colburn(reynolds, prandtl))


HEAT_TRANSFER = [
    Correlation(
        "hausen",
        "nusselt_mean",
        "3.66 + 0.0668·Gz/(1 + 0.04·Gz^(2/3))",
        "Hausen, 1943, as in the library ht",
        _LAMINAR,
        _hausen,
    ),
    Correlation(
        "stephan_preusser",
        "nusselt_mean",
        "3.657 + 0.0677·Gz^1.33/(1 + 0.1·Pr·(Re·D/L)^0.3)",
        "Parlak, table C.1, corrected",
        _LAMINAR,
        _stephan_preusser,
    ),
    Correlation(
        "sieder_tate",
        "nusselt_mean",
        "1.86·Gz^(1/3)·(μ/μ_wall)^0.14",
        "Sieder and Tate, 1936; Parlak, table C.1",
        {**_LAMINAR, "graetz": (10, ANY), "prandtl": (0.7, 16700)},  # it is for the thermal entry
        _sieder_tate,
    ),
    Correlation(
        "gnielinski",
        "nusselt_outlet",
        "(f/8)·(Re − 1000)·Pr/(1 + 12.7·√(f/8)·(Pr^(2/3) − 1))",
        "Gnielinski, 1976; Parlak, table C.1, corrected",
        {"reynolds": (2300, 5e6), "prandtl": (0.5, 2000), **_TURBULENT},
        gnielinski,
    ),
    Correlation(
        "dittus_boelter",
        "nusselt_outlet",
        "0.023·Re^0.8·Pr^(1/3), which is Colburn's form",
        "Parlak, table C.1",
        {"reynolds": (5000, ANY), "prandtl": (0.6, 160), **_TURBULENT},
        _colburn,
    ),
    Correlation(
        "dittus_boelter_viscosity",
        "nusselt_outlet",
        "0.023·Re^0.8·Pr^(1/3)·(μ/μ_wall)^0.14",
        "Parlak, table C.1",
        {"reynolds": (5000, ANY), "prandtl": (0.6, 160), **_TURBULENT},
        lambda reynolds, prandtl, viscosity_ratio: _colburn(reynolds, prandtl) * viscosity_ratio**0.14,
    ),
]
