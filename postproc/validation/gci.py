"""The grid convergence index (GCI) of three meshes.

The procedure is that of I. B. Celik, U. Ghia, P. J. Roache, C. J. Freitas, H. Coleman and P. E. Raad,
J. Fluids Eng. 130 (2008) 078001.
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
    """What three meshes show of one quantity. Values and bands are in the quantity's own unit.

    Attributes:
        state: One of ASYMPTOTIC, SETTLED, OSCILLATORY, DIVERGING and NOT_ASYMPTOTIC.
        finest: The value on the finest mesh.
        band: The absolute uncertainty of that value.
        safety: The safety factor in the band, 1.25 or 3.
        order: The observed order of convergence, if the changes give one.
        extrapolated: Richardson's value for cells of no size. Only asymptotic convergence has one.
    """

    state: str
    finest: float
    band: float
    safety: float
    order: float | None = None
    extrapolated: float | None = None

    def band_around(self, value: float) -> float:
        """Return the absolute uncertainty of any of the three values: band + safety·|value − finest|.

        For the middle value in asymptotic convergence, this is r^p times the finest's band.
        """
        return self.band + self.safety * abs(value - self.finest)


def convergence(values: Sequence[float], spacings: Sequence[float], noise: float = 0.0) -> Convergence:
    """Judge how a quantity converges, and return the uncertainty of its finest value.

    Let e1 be the change from the coarse to the middle mesh, and e2 that from the middle to the fine one. Let r1 and r
    be the ratios of their cell sizes, and p the observed order. Convergence is asymptotic for 0.5 ≤ p ≤ 2.5, and then

        band = 1.25·|e2|/(r^min(p, 2) − 1)
        extrapolated = fine + e2/(r^p − 1)

    An order above the scheme's 2 is luck, so the band never counts on more. Where the order is not credible, the band
    takes Roache's safety factor of 3, and the larger of the two changes:

        band = 3·max(|e2|, |e1|/r1^q)/(r^q − 1)

    The assumed order q is 2 if p > 2.5 or both changes are within the noise, and otherwise 1.

    Args:
        values: The quantity on the three meshes, coarsest first.
        spacings: Their cell sizes, in any one unit.
        noise: The absolute iteration error. Changes up to it say nothing of the mesh, and no band is smaller.

    Raises:
        ValueError: The meshes do not get finer.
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
    """Return the order p at which an error C·h^p makes these two changes.

    It solves |first| = |second|·r^p·(r1^p − 1)/(r^p − 1), where r1 is `first_ratio` and r is `ratio`, for p up to 30.
    Return None if the changes do not shrink as they would for any positive p.
    """
    from scipy.optimize import brentq

    def excess(order: float) -> float:
        return float(abs(second) * ratio**order * (first_ratio**order - 1) / (ratio**order - 1) - abs(first))

    if excess(_ORDER_BOUNDS[0]) >= 0:
        return None
    return float(brentq(excess, *_ORDER_BOUNDS)) if excess(_ORDER_BOUNDS[1]) > 0 else _ORDER_BOUNDS[1]
