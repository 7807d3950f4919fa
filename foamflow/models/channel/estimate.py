"""A one-dimensional march along the channel with textbook correlations.

It chooses the range of the property fit, gives the state to start from, and feeds `plan`. No result is taken from it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from fluids.friction import Clamond
from ht import laminar_entry_thermal_Hausen, laminar_Q_const, turbulent_Gnielinski

from foamflow.models.channel.geometry import EffectiveGeometry
from foamflow.models.channel.parameters import ChannelParameters
from foamflow.properties.fluid_state import Fit
from postproc.correlations import shah_apparent_friction

_STATIONS = [(index / 16) ** 2 for index in range(17)]  # x/L, closest at the inlet


@dataclass(frozen=True)
class Estimate:
    """The pressure and temperatures that the correlations predict, in SI.

    Attributes:
        x: The positions along the channel, from inlet to outlet.
        bulk: The bulk temperature at each position.
        pressure_loss: The pressure that is lost up to each position.
        viscous_rise: The rise of the bulk temperature that dissipation alone would give.
        coldest: The lowest temperature of bulk and wall.
        hottest: The highest temperature of bulk and wall.
        mean_wall: The inner wall's temperature, averaged over the length.
        decay_length: The distance in which the bulk closes in on the inner wall by a factor e, at the outlet.
    """

    x: list[float]
    bulk: list[float]
    pressure_loss: list[float]
    viscous_rise: float
    coldest: float
    hottest: float
    mean_wall: float
    decay_length: float

    @property
    def mean_temperature(self) -> float:
        """The mean of the bulk temperatures at inlet and outlet [K]."""
        return (self.bulk[0] + self.bulk[-1]) / 2


def march(geometry: EffectiveGeometry, fit: Fit, mass_flow: float) -> Estimate:
    """Estimate pressure and temperatures for a `mass_flow` [kg/s] through the reference area.

    Each step loses Δp = f·(Δx/D)·G²/(2ρ), with the mass flux G, and dissipation warms the bulk by Δp/(ρ·cp). A heat
    flux adds its heat. An outside temperature is approached as exp(−NTU), where NTU = Δx/(R·ṁ·cp) and R [K m/W] is the
    resistance from the bulk to the outside.
    """
    channel, fluid, bore = geometry.channel, fit.fluid, geometry.bore
    flux = mass_flow / geometry.area
    x = [share * channel.length for share in _STATIONS]
    bulk, loss, walls = [channel.inlet_temperature], [0.0], []
    viscous_rise = mean_wall = 0.0
    for start, end in pairwise(x):
        temperature = fit.clamp(bulk[-1])
        density, viscosity = fluid.density(temperature), fluid.viscosity(temperature)
        capacity, conductivity = fluid.heat_capacity(temperature), fluid.conductivity(temperature)
        reynolds, prandtl = flux * bore / viscosity, viscosity * capacity / conductivity
        friction, nusselt = (_turbulent if geometry.turbulent else _laminar)(geometry, reynolds, prandtl, start, end)

        drop = friction * (end - start) / bore * flux**2 / (2 * density)
        warming = self_heating = 0.0
        if channel.viscous_heating:
            warming = drop / (density * capacity)
            self_heating = fluid.self_heating(flux, temperature, turbulent=geometry.turbulent)
        # The resistance [K m/W] from the bulk to the inner wall. Each step adds two wall temperatures: the one that
        # the wall's heat gives, and one with the dissipation near the wall.
        inside = (1 / nusselt + geometry.slip.jump_length / bore) / (math.pi * conductivity)
        if channel.outside_temperature is not None:
            total = inside + geometry.outside_resistance
            ntu = (end - start) / (total * mass_flow * capacity)
            level = channel.outside_temperature + warming / ntu
            bulk.append(bulk[-1] - (level - bulk[-1]) * math.expm1(-ntu))
            wall = channel.outside_temperature + (bulk[-1] - channel.outside_temperature) * (1 - inside / total)
            walls += [wall, bulk[-1] + self_heating]
        else:
            bulk.append(bulk[-1] + warming + geometry.heat_per_length * (end - start) / (mass_flow * capacity))
            walls.append(bulk[-1] + geometry.heat_per_length * inside)
            walls.append(walls[-1] + self_heating * (1 if geometry.turbulent else laminar_Q_const() / nusselt))
        loss.append(loss[-1] + drop)
        viscous_rise += warming
        mean_wall += walls[-2] * (end - start) / channel.length
    decay_length = inside * mass_flow * capacity
    return Estimate(x, bulk, loss, viscous_rise, min(bulk + walls), max(bulk + walls), mean_wall, decay_length)


def _laminar(geometry: EffectiveGeometry, re: float, pr: float, start: float, end: float) -> tuple[float, float]:
    """Return the mean Darcy factor and Nu of laminar flow between two positions [m].

    f is 64/Re, or Shah's apparent factor behind a uniform inlet. Nu is Hausen's at an outside temperature. Both are
    a round tube's, corrected by the geometry's `shape`.
    """

    def between(mean_up_to: Callable[[float], float]) -> float:
        """Return the mean over this step, given the mean from the inlet up to any x/D."""
        first, last = start / geometry.bore, end / geometry.bore
        upstream = first * mean_up_to(first) if first else 0.0
        return (last * mean_up_to(last) - upstream) / (last - first)

    friction = 64 / re
    if geometry.channel.inlet_profile == "uniform":
        friction = between(lambda ratio: shah_apparent_friction(re, ratio))
    shape = geometry.shape
    friction = (friction + shape.extra_poiseuille / re) / (1 + 8 * geometry.slip.length / geometry.bore)
    if geometry.channel.outside_temperature is not None:
        return friction, between(lambda ratio: laminar_entry_thermal_Hausen(re, pr, ratio, 1.0)) + shape.extra_nusselt
    # Leveque's thin layer near the inlet, then the developed value.
    entry = 1.3 * (re * pr * geometry.bore / end) ** (1 / 3) - 0.5
    return friction, max(shape.flux_nusselt, shape.entry_nusselt_ratio * entry)


def _turbulent(geometry: EffectiveGeometry, re: float, pr: float, *_: float) -> tuple[float, float]:
    """Return Colebrook's Darcy factor and Gnielinski's Nu, which do not depend on the position."""
    friction = turbulent_friction(re, geometry.channel.roughness_ratio)
    # Gnielinski's form holds for neither a low Pr nor a rough wall, but is near enough to start from.
    return friction, max(laminar_Q_const(), turbulent_Gnielinski(re, max(pr, 0.7), friction) * min(pr / 0.7, 1))


def turbulent_friction(reynolds: float, relative_roughness: float) -> float:
    """Return Colebrook's Darcy factor, or the laminar 64/Re where turbulence would die.

    Colebrook's equation is 1/√f = −2·log₁₀(ε/(3.7·D) + 2.51/(Re·√f)).
    """
    return max(64 / reynolds, float(Clamond(max(reynolds, 1000), relative_roughness)))


def required_mass_flow(geometry: EffectiveGeometry, fit: Fit, correction: float = 0.0) -> float:
    """Return the mass flow [kg/s] through the reference area that the parameters ask for.

    Where Re is given at the mean temperature, `correction` [K] is added to the march's mean bulk temperature.
    """
    channel = geometry.channel
    if channel.reynolds is None:
        volume_flow = channel.reference_flows["volume_flow"] or (channel.velocity or 0.0) * channel.reference_area
        return channel.reference_flows["mass_flow"] or fit.fluid.density(channel.inlet_temperature) * volume_flow
    at_inlet = mass_flow_at(channel, fit, channel.inlet_temperature)
    if channel.reynolds_at == "inlet":
        return at_inlet

    from scipy.optimize import brentq

    def excess(logarithm: float) -> float:
        mean = march(geometry, fit, at_inlet * math.exp(logarithm)).mean_temperature + correction
        return logarithm - math.log(mass_flow_at(channel, fit, mean) / at_inlet)

    reach = 0.1
    while excess(-reach) * excess(reach) > 0:  # ends, because the fit's viscosity is bounded
        reach *= 2
    return at_inlet * math.exp(brentq(excess, -reach, reach, xtol=1e-13))


def reynolds_at(channel: ChannelParameters, fit: Fit, mass_flow: float, temperature: float) -> float:
    """Return Re = ṁ·D/(A·μ) for a `mass_flow` [kg/s] through the reference area A, with μ at this temperature [K]."""
    viscosity = fit.fluid.viscosity(fit.clamp(temperature))
    return mass_flow * channel.hydraulic_diameter / (channel.reference_area * viscosity)


def mass_flow_at(channel: ChannelParameters, fit: Fit, temperature: float) -> float:
    """Return the mass flow [kg/s] through the reference area that gives the study's Re at this temperature [K]."""
    viscosity = fit.fluid.viscosity(fit.clamp(temperature))
    return (channel.reynolds or 0.0) * viscosity * channel.reference_area / channel.hydraulic_diameter
