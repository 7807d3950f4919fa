"""Darcy's friction factor of round tubes. "Parlak" is N. Parlak, PhD thesis, Sakarya University, 2010."""

import math

from postproc.correlations.base import ANY, Correlation, Ranges

_SMOOTH: Ranges = {"relative_roughness": (0, 0)}
_ISOTHERMAL: Ranges = {"viscosity_ratio": (0.9, 1.1)}  # beyond it laminar f is off by several per cent
_LAMINAR: Ranges = {"reynolds": (0, 2300), "regime": "laminar", "knudsen": (0, 1e-3), **_ISOTHERMAL}
_BLASIUS: Ranges = {"reynolds": (3000, 2e5), **_SMOOTH}
_YU = "Yu et al., 1995, as in Parlak, section 3.2"
_YU_LAMINAR: Ranges = {"reynolds": (250, 2000), "diameter": (19e-6, 102e-6)}
_YU_TURBULENT: Ranges = {"reynolds": (6000, 20000), "diameter": (19e-6, 102e-6)}
_DEVELOPED = "friction_factor_developed"


def shah_apparent_friction(reynolds: float, length_ratio: float) -> float:
    """Return Darcy's apparent friction factor of laminar flow that enters a round tube with a uniform velocity.

        f·Re/4 = 3.44/√x + (1.25/(4x) + 16 − 3.44/√x) / (1 + 0.00021/x²),   x = L/(D·Re)

    `length_ratio` is L/D. The formula fits boundary-layer solutions for any x > 0, so it leaves out axial diffusion,
    which counts at low Re. It is from R. K. Shah, J. Fluids Eng. 100 (1978) 177-179.

    Raises:
        ValueError: Re or L/D is not positive.
    """
    if reynolds <= 0 or length_ratio <= 0:
        raise ValueError("Re and L/D must be positive")
    x = length_ratio / reynolds
    entry = 3.44 / math.sqrt(x)
    return 4 * (entry + (1.25 / (4 * x) + 16 - entry) / (1 + 0.00021 / x**2)) / reynolds


def _hagen_poiseuille(reynolds: float) -> float:
    """Return f = 64/Re, which is exact for developed laminar flow."""
    return 64 / reynolds


def _blasius(reynolds: float) -> float:
    """Return f = 0.3164·Re^−0.25, for turbulent flow in a smooth tube."""
    from fluids.friction import Blasius

    return float(Blasius(reynolds))


def _colebrook(reynolds: float, relative_roughness: float = 0.0) -> float:
    """Solve Colebrook's 1/√f = −2·log(ε/(3.7·D) + 2.51/(Re·√f)) for f, to round-off, by Clamond's method."""
    from fluids.friction import Clamond

    return float(Clamond(reynolds, relative_roughness))


def _yu_turbulent(reynolds: float) -> float:
    """Return f = 0.302·Re^−0.25, which Yu et al. give for micro-tubes."""
    return float(0.302 / reynolds**0.25)


FRICTION = [
    Correlation("hagen_poiseuille", _DEVELOPED, "64/Re", "Parlak, equation 2.34", _LAMINAR, _hagen_poiseuille),
    Correlation(
        "shah",
        "friction_factor",
        "Apparent f behind a uniform inlet",
        "Shah, J. Fluids Eng. 100 (1978) 177",
        {**_LAMINAR, **_SMOOTH, "inlet": "uniform", "length_ratio": (10, ANY)},
        shah_apparent_friction,
    ),
    Correlation("blasius", _DEVELOPED, "0.3164·Re^−0.25", "Blasius, 1913; Parlak, equation 2.44", _BLASIUS, _blasius),
    Correlation(
        "colebrook",
        _DEVELOPED,
        "1/√f = −2·log(ε/(3.7·D) + 2.51/(Re·√f))",
        "Colebrook, 1939; Parlak, equation 2.45",
        {"reynolds": (4000, 1e8), "relative_roughness": (0, 0.05)},
        _colebrook,
    ),
    Correlation("yu_laminar_friction", _DEVELOPED, "50.13/Re", _YU, _YU_LAMINAR, lambda reynolds: 50.13 / reynolds),
    Correlation("yu_turbulent_friction", _DEVELOPED, "0.302·Re^−0.25", _YU, _YU_TURBULENT, _yu_turbulent),
]
