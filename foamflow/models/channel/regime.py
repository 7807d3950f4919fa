"""Where a channel's flow stops being laminar, and how the two regimes are weighted in transition."""

from collections.abc import Callable

TURBULENT_REYNOLDS = 4000
_SMOOTH_CRITICAL_REYNOLDS = 2300


def critical_reynolds(relative_roughness: float) -> float:
    """Return the Re at which transition starts: Samoilenko's 1160·(ε/D)^−0.11, up to a smooth tube's 2300.

    The source is I. E. Idelchik, Handbook of Hydraulic Resistance, 3rd ed., 1994, diagram 2-3.
    """
    rough = 1160 / relative_roughness**0.11 if relative_roughness else _SMOOTH_CRITICAL_REYNOLDS
    return float(min(rough, _SMOOTH_CRITICAL_REYNOLDS))


def turbulent_share(reynolds: float, relative_roughness: float) -> float:
    """Return the weight of the turbulent solution. It is linear in Re, from 0 at the critical Re to 1 at 4000."""
    critical = critical_reynolds(relative_roughness)
    return min(max((reynolds - critical) / (TURBULENT_REYNOLDS - critical), 0.0), 1.0)


def solve_turbulent_share(reynolds: Callable[[float], float], relative_roughness: float) -> float:
    """Return the weight of the turbulent solution, where `reynolds` is in turn a function of that weight.

    Flow that can stay laminar does.
    """

    def excess(share: float) -> float:
        return turbulent_share(reynolds(share), relative_roughness) - share

    share = excess(0.0)
    if not excess(share):
        return share
    from scipy.optimize import brentq

    return round(float(brentq(excess, 0.0, 1.0)), 6)


def regime_name(share: float) -> str:
    """Return the name of the regime in which the turbulent solution has the weight `share`."""
    return {0.0: "laminar", 1.0: "turbulent"}.get(share, "transitional")
