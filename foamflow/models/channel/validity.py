"""Warnings where the single-phase, incompressible model, or its regime, does not hold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from foamflow.core.model import Reduction
from foamflow.models.channel import columns, regime, slip, turbulence
from foamflow.models.channel.design import Design
from foamflow.models.channel.parameters import ChannelParameters
from postproc.units import rounded

_NIKURADSE_ROUGHEST = 0.034
_TURBULENT_PRANDTL_RANGE = (0.5, 20)
_FEWEST_WAVES = 5
_ROUGHEST_RESOLVED = 0.1
# Beyond each of these limits a case gets a warning.
_MACH = 0.3
_PRESSURE_RATIO = 1.05
_KNUDSEN = 1e-3
_FIT_ERROR = 5e-3
_PRESSURE_EFFECT = 0.02
_EXPANSION_SHARE = 0.1
_RAYLEIGH = 1e4
_RICHARDSON = 0.01
_SHORT_CHANNEL = 20  # L/D


@dataclass(frozen=True)
class Extremes:
    """The temperatures [K] and the pressure drop [Pa] that a case reaches, estimated or solved."""

    coldest: float
    hottest: float
    temperature_rise: float
    viscous_rise: float  # zero without viscous heating
    pressure_drop: float


def warnings(design: Design, reached: Extremes) -> list[str]:
    """Return a warning for each assumption of the model that one solution breaks."""
    checks = (_regime, _turbulence, _roughness, _slip, _phase, _fit, _gas, _pressure, _buoyancy, _corner)
    return [warning for check in checks for warning in check(design, reached)]


def estimate_row(design: Design) -> Reduction:
    """Return the flow rates and the textbook estimates, with the warnings that they call for."""
    estimate = design.estimate
    rise, drop = estimate.bulk[-1] - estimate.bulk[0], estimate.pressure_loss[-1]
    values = columns.flow_rates(design, design.mass_flow, design.reference_temperature)
    values |= {"estimated_pressure_drop_Pa": drop, "estimated_temperature_rise_K": rise}
    reached = Extremes(estimate.coldest, estimate.hottest, rise, estimate.viscous_rise, drop)
    return Reduction(columns.for_real_section(design.channel, values), warnings(design, reached))


def regime_warnings(channel: ChannelParameters, reynolds: float, share: float) -> Iterator[str]:
    """Yield the warning about the regime of a case as a whole, whose turbulent solution has the weight `share`."""
    if 0 < share < 1:
        span = f"Re {regime.critical_reynolds(channel.roughness_ratio):.0f} to {regime.TURBULENT_REYNOLDS}"
        yield f"transitional ({span}): the values are a blend, and the _laminar and _turbulent columns are its bounds"
    elif share and reynolds < regime.TURBULENT_REYNOLDS:
        yield f"turbulence is forced below Re {regime.TURBULENT_REYNOLDS}: the real flow may be laminar or transitional"


def idle_parameters(channel: ChannelParameters, share: float) -> Iterator[str]:
    """Yield a note for each parameter that has no effect on this case, through which a sweep may have carried it."""
    if channel.roughness_pitch and (share == 1 or not channel.corrugated):
        yield "roughness_pitch has no effect here: it shapes only resolved roughness in laminar flow"
    if channel.roughness_height and channel.roughness_model != "resolved" and share == 1:
        yield "roughness_model has no effect here: turbulent flow meets the roughness as sand grain"
    if not channel.roughness_height and channel.roughness_model != "resolved":
        yield "roughness_model has no effect on a smooth wall"
    if channel.jump_coefficient and (channel.adiabatic or not channel.knudsen):
        yield "jump_coefficient has no effect at Kn 0, or on an adiabatic wall"
    if channel.slips and share:
        yield "slip is left out of the turbulent solution, whose friction it would change by under 0.1 %"


def _regime(design: Design, reached: Extremes) -> Iterator[str]:
    """Warn if Re is beyond the solved regime. Heating or cooling can carry it over a limit along the channel."""
    channel = design.channel
    critical = regime.critical_reynolds(channel.roughness_ratio)
    ends = [round(design.reynolds(channel.inlet_temperature + rise)) for rise in (0.0, reached.temperature_rise)]
    nominal = channel.reynolds or design.reynolds(design.reference_temperature)
    if channel.regime == "auto" and 0 < regime.turbulent_share(rounded(nominal), channel.roughness_ratio) < 1:
        return  # `regime_warnings` has one for a transitional case
    if not design.geometry.turbulent and max(ends) > round(critical):
        peak = f"Re reaches {max(ends)}, past transition at about {critical:.0f}"
        yield f"{peak}: this is the laminar solution, and the real flow may be turbulent"
    if design.geometry.turbulent and min(ends) < 0.95 * regime.TURBULENT_REYNOLDS <= 0.95 * nominal:
        there = "is laminar" if min(ends) < critical else "may be transitional"
        fall = f"Re falls to {min(ends)} along the {channel.noun}"
        yield f"{fall}, where the real flow {there}: this is the turbulent solution"


def _turbulence(design: Design, _: Extremes) -> Iterator[str]:
    """Warn if roughness or Pr is beyond the data on which the turbulent wall model rests."""
    channel, mean = design.channel, design.mean_temperature
    if not design.geometry.turbulent:
        return
    if channel.roughness_ratio > _NIKURADSE_ROUGHEST:
        yield "the roughness is beyond the 3.3 % of Nikuradse's sand grain, on which the turbulent wall model rests"
    if channel.adiabatic:
        return
    prandtl = design.fit.fluid.prandtl(mean)
    height = channel.roughness_ratio * design.friction_reynolds(mean)
    if not _TURBULENT_PRANDTL_RANGE[0] <= prandtl <= _TURBULENT_PRANDTL_RANGE[1]:
        yield f"turbulent Nu is uncertain at Pr {prandtl:.2g}: the turbulent Prandtl number is a constant"
    if turbulence.SMOOTH_BELOW < height < turbulence.FULLY_ROUGH_ABOVE:
        yield "rough-wall Nu is uncertain: the wall is neither smooth nor fully rough, and its model is interpolated"
    elif height > turbulence.SMOOTH_BELOW and not 1.2 <= prandtl <= 5.94:
        yield "rough-wall Nu is uncertain: its sublayer model rests on measurements at Pr 1.2 to 5.9"


def _roughness(design: Design, _: Extremes) -> Iterator[str]:
    """Warn if resolved roughness has too few waves, or too high ones."""
    channel = design.channel
    resolved = channel.corrugated and not design.geometry.turbulent
    if resolved and channel.length < _FEWEST_WAVES * channel.pitch:
        yield f"the {channel.noun} holds under {_FEWEST_WAVES} waves of its roughness, but is solved as if it held many"
    if resolved and channel.roughness_ratio > _ROUGHEST_RESOLVED:
        yield f"resolved roughness above {_ROUGHEST_RESOLVED:.0%} of the diameter depends on the mesh by some percent"


def _slip(design: Design, reached: Extremes) -> Iterator[str]:
    """Warn if the fluid has no mean free path, or one that changes much with its temperature."""
    channel, fit, pressure = design.channel, design.fit, design.channel.outlet_pressure
    if not design.geometry.slip.knudsen or design.fluid_state.name == "constant":
        return
    if design.fluid_state.phase == "liquid":
        yield "a liquid has no mean free path: knudsen only sets the slip and jump lengths here"
        return
    shortest = slip.mean_free_path(fit.fluid, fit.clamp(reached.coldest), pressure)
    longest = slip.mean_free_path(fit.fluid, fit.clamp(reached.hottest), pressure)
    if longest > 1.15 * shortest and design.geometry.slip.knudsen > _KNUDSEN:
        held = "the inlet's" if channel.knudsen == "auto" else "one value"
        change = f"temperature changes the mean free path by a factor of {longest / shortest:.2f}"
        yield f"{change}, but slip and jump are held at {held}"


def _phase(design: Design, reached: Extremes) -> Iterator[str]:
    """Warn if the fluid would boil, freeze or condense, or if it enters as a vapour."""
    state = design.fluid_state
    if reached.hottest > state.hottest:
        boils = f"boils at {state.hottest:.1f} K at the outlet's pressure"
        yield f"boiling is not modelled: the fluid reaches {reached.hottest:.1f} K, and {boils}"
    if reached.coldest < state.coldest:
        change = "condensation" if state.phase == "gas" else "freezing"
        yield f"{change} is not modelled: the fluid reaches {reached.coldest:.1f} K, below {state.coldest:.1f} K"
    if state.phase == "gas" and state.coldest > 300:
        yield f"{state.name} enters as a vapour, since it boils at {state.coldest:.1f} K at the outlet's pressure"


def _fit(design: Design, reached: Extremes) -> Iterator[str]:
    """Warn if the case leaves the range of its property fit, or if the fit is poor."""
    fit = design.fit
    slack = 0.01 * (fit.high - fit.low) if fit.low else 0.0
    if reached.coldest < fit.low - slack or reached.hottest > fit.high + slack:
        span = f"{reached.coldest:.1f} to {reached.hottest:.1f} K"
        yield f"temperatures of {span} lie outside the property fit ({fit.low:.1f} to {fit.high:.1f} K)"
    if fit.error > _FIT_ERROR:
        yield f"the property fit errs by up to {fit.error:.1%} between {fit.low:.1f} and {fit.high:.1f} K"


def _gas(design: Design, reached: Extremes) -> Iterator[str]:
    """Warn if a gas is too fast, too compressed or too rarefied for the model."""
    if design.fluid_state.phase != "gas":
        return
    channel, fluid, pressure = design.channel, design.fit.fluid, design.channel.outlet_pressure
    temperature = max(channel.inlet_temperature, design.fit.clamp(channel.inlet_temperature + reached.temperature_rise))
    density, gamma = fluid.density(temperature), slip.heat_capacity_ratio(fluid, temperature, pressure)
    mach = design.mass_flow / (design.geometry.area * density) / math.sqrt(gamma * pressure / density)
    if mach > _MACH:
        yield f"Mach {mach:.2f} is beyond the low-Mach limit of {_MACH}: compressibility is not modelled"
    ratio = 1 + reached.pressure_drop / pressure
    if ratio > _PRESSURE_RATIO:
        yield f"the pressure ratio is {ratio:.2f}, but the gas keeps the outlet's density, which overstates ΔP"
    knudsen = slip.mean_free_path(fluid, temperature, pressure) / channel.hydraulic_diameter
    if knudsen > _KNUDSEN and not channel.knudsen:
        advice = ", unless you give 'knudsen: auto'" if design.geometry.shape.can_slip else ""
        yield f"Knudsen number {knudsen:.2g}: the gas's slip at the wall is left out{advice}"


def _pressure(design: Design, reached: Extremes) -> Iterator[str]:
    """Warn if the pressure drop changes the fluid's properties, or cools it by expansion."""
    state = design.fluid_state
    real = state.throttling(reached.pressure_drop)
    if real is None and state.name != "constant":
        yield f"the inlet's pressure of {state.pressure + reached.pressure_drop:.3g} Pa is beyond the fluid's data"
    if real and state.phase != "gas" and real.property_change > _PRESSURE_EFFECT:
        yield f"the inlet's pressure changes density or viscosity by {real.property_change:.0%}, which is not modelled"
    if reached.viscous_rise and (real or state.phase == "gas"):
        density, capacity = design.fit.fluid.density, design.fit.fluid.heat_capacity
        modelled = reached.pressure_drop / (density(state.temperature) * capacity(state.temperature))
        omitted = modelled - (real.temperature_rise if real else 0.0)
        scale = modelled if _heating_moves_nusselt(design, reached) else max(abs(reached.temperature_rise), modelled)
        if abs(omitted) > _EXPANSION_SHARE * scale:
            yield f"cooling by expansion is not modelled: it would undo {omitted / modelled:.0%} of the viscous heating"


def _heating_moves_nusselt(design: Design, reached: Extremes) -> bool:
    """Return whether dissipation, by its offset of μU²/k at the wall, moves the outlet's Nu by some 2 % or more."""
    channel, fluid = design.channel, design.fit.fluid
    outlet = channel.inlet_temperature + reached.temperature_rise
    fitted = design.fit.clamp(outlet)
    offset = fluid.self_heating(design.mass_flow / channel.reference_area, fitted, turbulent=design.geometry.turbulent)
    inside = design.estimate.decay_length / (design.mass_flow * fluid.heat_capacity(fitted))
    driving = (channel.outside_temperature or outlet) - outlet + design.geometry.heat_per_length * inside
    return not channel.adiabatic and offset > 0.02 * abs(driving)


def _buoyancy(design: Design, reached: Extremes) -> Iterator[str]:
    """Warn if Ra = g·Δρ·D³/(μ·α) is high. In turbulent flow, Ri = Ra/(Pr·Re²) must be high too."""
    channel, fit = design.channel, design.fit
    fluid, inlet = fit.fluid, channel.inlet_temperature
    outlet = fit.clamp(inlet + reached.temperature_rise)
    if channel.outside_temperature is not None:
        bulk, cooled = inlet, channel.outside_temperature < inlet
    else:
        bulk, cooled = outlet, reached.temperature_rise < 0
    wall = reached.coldest if cooled else reached.hottest
    contrast = abs(fluid.density(fit.clamp(wall)) - fluid.density(bulk))
    diffusivity = fluid.conductivity(bulk) / (fluid.density(bulk) * fluid.heat_capacity(bulk))
    rayleigh = 9.81 * contrast * channel.hydraulic_diameter**3 / (fluid.viscosity(bulk) * diffusivity)
    richardson = rayleigh / (fluid.prandtl(bulk) * design.reynolds(bulk) ** 2)
    if rayleigh > _RAYLEIGH and (not design.geometry.turbulent or richardson > _RICHARDSON):
        yield f"Rayleigh number {rayleigh:.1e}: buoyancy is not modelled, and can change Nu"


def _corner(design: Design, _: Extremes) -> Iterator[str]:
    """Warn if the channel is so short that the corner of a uniform inlet shows in ΔP."""
    channel = design.channel
    if channel.inlet_profile == "uniform" and rounded(channel.length / channel.hydraulic_diameter) < _SHORT_CHANNEL:
        yield f"below L/D = {_SHORT_CHANNEL} the singular corner of a uniform inlet can make ΔP depend on the mesh"
