"""The textbook friction factors and Nusselt numbers from which a channel's estimate is made."""

from collections.abc import Callable

from ht import laminar_entry_thermal_Hausen, laminar_Q_const, turbulent_Gnielinski

from foamflow.models.channel.geometry import EffectiveGeometry
from foamflow.models.channel.rough_wall import pipe_friction
from postproc.correlations import shah_apparent_friction

_LIQUID_METAL = 0.1  # the Pr below which a fluid counts as one


def laminar_step(
    geometry: EffectiveGeometry, re: float, pr: float, start: float, end: float, slip: float
) -> tuple[float, float]:
    """Return the mean Darcy factor and Nu of laminar flow between two positions [m], with this `slip` length [m].

    f is 64/Re, or Shah's apparent factor behind a uniform inlet. Nu is Hausen's at an outside temperature. Both are
    a round tube's, corrected by the geometry's `shape`.
    """

    heated_from = geometry.channel.heated_stretch[0]
    heated_from = heated_from if end > heated_from else 0.0

    def between(mean_up_to: Callable[[float], float], origin: float = 0.0) -> float:
        """Return the mean over this step, given the mean from the `origin` up to any distance in diameters."""
        first, last = (start - origin) / geometry.bore, (end - origin) / geometry.bore
        upstream = first * mean_up_to(first) if first else 0.0
        return (last * mean_up_to(last) - upstream) / (last - first)

    friction = 64 / re
    if geometry.channel.inlet_profile == "uniform":
        friction = between(lambda ratio: shah_apparent_friction(re, ratio))
    shape = geometry.shape
    friction = (friction + shape.extra_poiseuille / re) / (1 + 8 * slip / geometry.bore)
    if geometry.channel.outside_temperature is not None:
        return friction, between(
            lambda ratio: laminar_entry_thermal_Hausen(re, pr, ratio, 1.0), heated_from
        ) + shape.extra_nusselt
    entry = leveque_nusselt(re * pr * geometry.bore / (end - heated_from))
    return friction, max(shape.flux_nusselt, shape.entry_nusselt_ratio * entry)


def leveque_nusselt(graetz: float) -> float:
    """Return the local Nu of the thin layer behind the start of a heat flux, where Re·Pr·D/x is `graetz`."""
    return float(1.3 * graetz ** (1 / 3) - 0.5)


def turbulent_step(geometry: EffectiveGeometry, re: float, pr: float, *_: float) -> tuple[float, float]:
    """Return the Darcy factor and Nu of developed turbulent flow, which do not depend on the position.

    Nu is Gnielinski's. It does not hold at a rough wall, but is near enough to start from. In a liquid metal it is
    Skupinski's 4.82 + 0.0185·Pe^0.827.
    """
    friction = pipe_friction(geometry.channel.wall_roughness_type, re, geometry.channel.roughness_ratio)
    if pr < _LIQUID_METAL:
        return friction, 4.82 + 0.0185 * (re * pr) ** 0.827
    return friction, max(laminar_Q_const(), turbulent_Gnielinski(re, max(pr, 0.7), friction) * min(pr / 0.7, 1) ** 0.6)
