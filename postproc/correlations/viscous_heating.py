"""The temperature rise [K] of adiabatic laminar flow. "Parlak" is N. Parlak, PhD thesis, Sakarya University, 2010."""

import math
from collections.abc import Callable

from postproc.correlations.base import Correlation, Ranges

_RANGES: Ranges = {"reynolds": (0, 2300), "regime": "laminar", "wall": "adiabatic", "phase": "liquid"}


def _morini(reynolds: float, length_ratio: float, velocity: float, heat_capacity: float) -> float:
    """Return ΔT = f·(L/D)·U²/(2·cp) with f = 64/Re, which is ΔP/(ρ·cp)."""
    return 64 / reynolds * length_ratio * velocity**2 / (2 * heat_capacity)


def _xu(reynolds: float, prandtl: float, length_ratio: float, velocity: float, heat_capacity: float) -> float:
    """Return ΔT = 93.419·V/(5.2086 + V) K, with V = Pr^−0.1·U²·(L/D)/(Re·cp·1 K)."""
    viscous_number = velocity**2 * length_ratio / (reynolds * heat_capacity)  # over a reference of 1 K
    group: float = viscous_number * prandtl**-0.1
    return 93.419 * group / (5.2086 + group)


def _parlak(reynolds: float, length_ratio: float, velocity: float, heat_capacity: float, temperature: float) -> float:
    """Return ΔT = T_in·(exp(Ns) − 1), with Ns = ΔP/(ρ·cp·T_in). `temperature` is T_in [K]."""
    return temperature * math.expm1(_morini(reynolds, length_ratio, velocity, heat_capacity) / temperature)


def _rise(name: str, formula: str, citation: str, function: Callable[..., float]) -> Correlation:
    """Return a correlation for the temperature rise. All of them have the same range."""
    return Correlation(name, "viscous_temperature_rise_K", formula, citation, _RANGES, function)


VISCOUS_HEATING = [
    _rise("morini", "f·(L/D)·U²/(2·cp), f = 64/Re", "Morini, 2005; Parlak, equation 2.61, corrected", _morini),
    _rise(
        "xu", "93.419·V/(5.2086 + V) K, V = Pr^−0.1·U²·(L/D)/(Re·cp·1 K)", "Xu et al., 2003; Parlak, equation 2.62", _xu
    ),
    _rise("parlak_entropy", "T_in·(exp(Ns) − 1), Ns = ΔP/(ρ·cp·T_in)", "Parlak, equation 6.19", _parlak),
]
