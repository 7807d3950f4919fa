"""The grid convergence index of three meshes.

I. B. Celik, U. Ghia, P. J. Roache, C. J. Freitas, H. Coleman and P. E. Raad, J. Fluids Eng. 130 (2008) 078001.
"""

from collections.abc import Sequence
from dataclasses import dataclass

ASYMPTOTIC = "asymptotic"
SETTLED = "within the solver's tolerance"
OSCILLATORY = "oscillatory"
DIVERGING = "diverging"
NOT_ASYMPTOTIC = "outside the asymptotic range"
_SCHEME_ORDER = 2.0
_CREDIBLE_ORDERS = (0.5, 2.5)  # walls in turbulent flow and the inlet's corner converge at first order or less
_SAFETY, _DOUBTFUL_SAFETY = 1.25, 3.0
_ORDER_BOUNDS = (1e-6, 30.0)


@dataclass(frozen=True)
class Convergence:
    """`band` is the absolute uncertainty of the `finest` value. Only asymptotic values are `extrapolated`."""

    state: str
    finest: float
    band: float
    safety: float
    order: float | None = None
    extrapolated: float | None = None

    def band_around(self, value: float) -> float:
        """The absolute uncertainty of any of the three values. For the middle one, this is r^p times the finest's."""
        return self.band + self.safety * abs(value - self.finest)


def convergence(values: Sequence[float], spacings: Sequence[float], noise: float = 0.0) -> Convergence:
    """From three values and their cell sizes, coarsest first. Changes up to `noise` are iteration error.

    An order above the scheme's is luck, so the band never counts on more. Where the order is not credible, the band
    takes Roache's safety factor of 3, and the larger of the two changes.
    """
    if not spacings[0] > spacings[1] > spacings[2] > 0:
        raise ValueError("the three meshes must get finer")
    coarse, middle, fine = values
    first, second = middle - coarse, fine - middle
    first_ratio, ratio = spacings[0] / spacings[1], spacings[1] / spacings[2]

    def widen_band(state: str, assumed: float, order: float | None = None) -> Convergence:
        error = max(abs(second), abs(first) / first_ratio**assumed) / (ratio**assumed - 1)
        return Convergence(state, fine, max(_DOUBTFUL_SAFETY * error, noise), _DOUBTFUL_SAFETY, order)

    if max(abs(first), abs(second)) <= noise:
        return widen_band(SETTLED, _SCHEME_ORDER)
    if first * second < 0:
        return widen_band(OSCILLATORY, 1)
    order = _observed_order(first, second, first_ratio, ratio)
    if order is None:
        return widen_band(DIVERGING, 1)
    if not _CREDIBLE_ORDERS[0] <= order <= _CREDIBLE_ORDERS[1]:
        return widen_band(NOT_ASYMPTOTIC, _SCHEME_ORDER if order > _SCHEME_ORDER else 1, order)
    band = _SAFETY * abs(second) / (ratio ** min(order, _SCHEME_ORDER) - 1)
    return Convergence(ASYMPTOTIC, fine, max(band, noise), _SAFETY, order, fine + second / (ratio**order - 1))


def _observed_order(first: float, second: float, first_ratio: float, ratio: float) -> float | None:
    """The p at which an error C·h^p makes these two changes; None if they do not shrink as any positive p would."""
    from scipy.optimize import brentq

    def excess(order: float) -> float:
        return float(abs(second) * ratio**order * (first_ratio**order - 1) / (ratio**order - 1) - abs(first))

    if excess(_ORDER_BOUNDS[0]) >= 0:
        return None
    return float(brentq(excess, *_ORDER_BOUNDS)) if excess(_ORDER_BOUNDS[1]) > 0 else _ORDER_BOUNDS[1]
