"""Developed laminar flow in a rectangular duct. The aspect ratio is the short side over the long one; 0 for plates.

R. K. Shah and A. L. London, Laminar Flow Forced Convection in Ducts, Academic Press, 1978, chapters VI and VII.
"""

import math

PLATES_NUSSELT = 7.54070  # between parallel plates at one temperature
PLATES_FLUX_NUSSELT = 140 / 17  # between parallel plates with a uniform heat flux
# The same two, with one of the plates insulated.
ONE_PLATE_NUSSELT = 4.8608
ONE_PLATE_FLUX_NUSSELT = 70 / 13


def poiseuille(aspect_ratio: float) -> float:
    """Return Darcy's f·Re on the hydraulic diameter, by the exact series, for an aspect ratio α from 0 to 1.

        f·Re = 96 / ((1 + α)²·(1 − (192·α/π⁵)·Σ tanh(n·π/(2·α))/n⁵)),   n = 1, 3, 5, …

    The sum is cut off after 100 terms.
    """
    if not aspect_ratio:
        return 96.0
    series = sum(math.tanh(n * math.pi / (2 * aspect_ratio)) / n**5 for n in range(1, 200, 2))
    return 96 / ((1 + aspect_ratio) ** 2 * (1 - 192 * aspect_ratio / math.pi**5 * series))


def held_wall_nusselt(aspect_ratio: float) -> float:
    """Return Nu with all walls at one temperature, for an aspect ratio α from 0 to 1.

        Nu = 7.541·(1 − 2.610·α + 4.970·α² − 5.119·α³ + 2.702·α⁴ − 0.548·α⁵)

    This is Shah and London's polynomial. It is a fit, not an exact value.
    """
    terms = (1, -2.610, 4.970, -5.119, 2.702, -0.548)
    return 7.541 * sum(term * aspect_ratio**power for power, term in enumerate(terms))
