"""Warnings where the single-phase, incompressible model, or its regime, does not hold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from foamflow.models.base import Reduction
from foamflow.models.tube import columns, regime, slip, turbulence
from foamflow.models.tube.design import Design
from foamflow.models.tube.parameters import TubeParameters
from postproc.units import rounded

_NIKURADSE_ROUGHEST = 0.034
_TURBULENT_PRANDTL_RANGE = (0.5, 20)
_FEWEST_WAVES = 5
_ROUGHEST_RESOLVED = 0.1
_MACH = 0.3
_PRESSURE_RATIO = 1.05
_KNUDSEN = 1e-3
_FIT_ERROR = 5e-3
_PRESSURE_EFFECT = 0.02
_EXPANSION_SHARE = 0.1
_RAYLEIGH = 1e4
_RICHARDSON = 0.01
_SHORT_TUBE = 20  # L/D


@dataclass(frozen=True)
class Extremes:
    """What a case reaches, estimated or solved."""

    coldest: float
    hottest: float
    temperature_rise: float
    viscous_rise: float  # zero without viscous heating
    pressure_drop: float


def warnings(design: Design, reached: Extremes) -> list[str]:
    return [
        warning
        for check in (_regime, _turbulence, _roughness, _slip, _phase, _fit, _gas, _pressure, _buoyancy, _corner)
        for warning in check(design, reached)
    ]


def estimated(design: Design) -> Reduction:
    """Textbook values, and the warnings that they call for."""
    estimate = design.estimate
    rise, drop = estimate.bulk[-1] - estimate.bulk[0], estimate.pressure_loss[-1]
    values = columns.flow_rates(design, design.mass_flow, design.reference_temperature)
    values |= {"estimated_pressure_drop_Pa": drop, "estimated_temperature_rise_K": rise}
    reached = Extremes(estimate.coldest, estimate.hottest, rise, estimate.viscous_rise, drop)
    return Reduction(values, warnings(design, reached))


def regime_warnings(tube: TubeParameters, reynolds: float, share: float) -> list[str]:
    """About the case as a whole, whose turbulent solution has the weight `share`."""
    critical = regime.critical_reynolds(tube.height_ratio)
    if 0 < share < 1:
        return [
            f"transitional (Re {critical:.0f} to {regime.TURBULENT_REYNOLDS}): the values are a blend, "
            "and the _laminar and _turbulent columns are its bounds"
        ]
    if share and reynolds < regime.TURBULENT_REYNOLDS:
        return [
            f"turbulence is forced below Re {regime.TURBULENT_REYNOLDS}: the real flow may be laminar or transitional"
        ]
    return []


def idle_parameters(tube: TubeParameters, share: float) -> Iterator[str]:
    """A sweep may carry a parameter through cases on which it has no effect. Each of them says so."""
    if tube.roughness_pitch and (share == 1 or not tube.corrugated):
        yield "roughness_pitch has no effect here: it shapes only resolved roughness in laminar flow"
    if tube.height and tube.roughness_model != "resolved" and share == 1:
        yield "roughness_model has no effect here: turbulent flow meets the roughness as sand grain"
    if not tube.height and tube.roughness_model != "resolved":
        yield "roughness_model has no effect on a smooth wall"
    if tube.jump_coefficient and (tube.adiabatic or not tube.knudsen):
        yield "jump_coefficient has no effect at Kn 0, or on an adiabatic wall"
    if tube.slips and share:
        yield "slip is left out of the turbulent solution, whose friction it would change by under 0.1 %"


def _regime(design: Design, reached: Extremes) -> Iterator[str]:
    """Heating or cooling can carry Re over a limit along the tube."""
    tube, critical = design.tube, regime.critical_reynolds(design.tube.height_ratio)
    ends = [round(design.reynolds(tube.inlet_temperature + rise)) for rise in (0.0, reached.temperature_rise)]
    nominal = tube.reynolds or design.reynolds(design.reference_temperature)
    if tube.regime == "auto" and regime.name_of(regime.turbulent_share(nominal, tube.height_ratio)) == "transitional":
        return
    if not design.passage.turbulent and max(ends) > round(critical):
        yield (
            f"Re reaches {max(ends)}, past transition at about {critical:.0f}: "
            "this is the laminar solution, and the real flow may be turbulent"
        )
    if design.passage.turbulent and min(ends) < 0.95 * regime.TURBULENT_REYNOLDS <= 0.95 * nominal:
        there = "is laminar" if min(ends) < critical else "may be transitional"
        yield f"Re falls to {min(ends)} along the tube, where the real flow {there}: this is the turbulent solution"


def _turbulence(design: Design, _: Extremes) -> Iterator[str]:
    tube, mean = design.tube, design.mean_temperature
    if not design.passage.turbulent:
        return
    if tube.height_ratio > _NIKURADSE_ROUGHEST:
        yield "the roughness is beyond the 3.3 % of Nikuradse's sand grain, on which the turbulent wall model rests"
    if tube.adiabatic:
        return
    prandtl, height = design.fit.fluid.prandtl(mean), tube.height_ratio * design.friction_reynolds(mean)
    if not _TURBULENT_PRANDTL_RANGE[0] <= prandtl <= _TURBULENT_PRANDTL_RANGE[1]:
        yield f"turbulent Nu is uncertain at Pr {prandtl:.2g}: the turbulent Prandtl number is a constant"
    if turbulence.SMOOTH_BELOW < height < turbulence.FULLY_ROUGH_ABOVE:
        yield "rough-wall Nu is uncertain: the wall is neither smooth nor fully rough, and its model is interpolated"
    elif height > turbulence.SMOOTH_BELOW and not 1.2 <= prandtl <= 5.94:
        yield "rough-wall Nu is uncertain: its sublayer model rests on measurements at Pr 1.2 to 5.9"


def _roughness(design: Design, _: Extremes) -> Iterator[str]:
    tube = design.tube
    if tube.corrugated and not design.passage.turbulent and tube.length < _FEWEST_WAVES * tube.pitch:
        yield f"the tube holds under {_FEWEST_WAVES} waves of its roughness, but is solved as if it held many"
    if tube.corrugated and not design.passage.turbulent and tube.height_ratio > _ROUGHEST_RESOLVED:
        yield f"resolved roughness above {_ROUGHEST_RESOLVED:.0%} of the diameter depends on the mesh by some percent"


def _slip(design: Design, reached: Extremes) -> Iterator[str]:
    tube, fit, pressure = design.tube, design.fit, design.tube.outlet_pressure
    if not design.passage.slip.knudsen or design.medium.name == "constant":
        return
    if design.medium.phase == "liquid":
        yield "a liquid has no mean free path: knudsen only sets the slip and jump lengths here"
        return
    shortest, longest = (
        slip.mean_free_path(fit.fluid, fit.clamp(end), pressure) for end in (reached.coldest, reached.hottest)
    )
    if longest > 1.15 * shortest and design.passage.slip.knudsen > _KNUDSEN:
        held = "the inlet's" if tube.knudsen == "auto" else "one value"
        change = f"temperature changes the mean free path by a factor of {longest / shortest:.2f}"
        yield f"{change}, but slip and jump are held at {held}"


def _phase(design: Design, reached: Extremes) -> Iterator[str]:
    medium = design.medium
    if reached.hottest > medium.hottest:
        yield (
            f"boiling is not modelled: the fluid reaches {reached.hottest:.1f} K, "
            f"and boils at {medium.hottest:.1f} K at the outlet's pressure"
        )
    if reached.coldest < medium.coldest:
        change = "condensation" if medium.phase == "gas" else "freezing"
        yield f"{change} is not modelled: the fluid reaches {reached.coldest:.1f} K, below {medium.coldest:.1f} K"
    if medium.phase == "gas" and medium.coldest > 300:
        yield f"{medium.name} enters as a vapour, since it boils at {medium.coldest:.1f} K at the outlet's pressure"


def _fit(design: Design, reached: Extremes) -> Iterator[str]:
    fit, slack = design.fit, 0.01 * (design.fit.high - design.fit.low) if design.fit.low else 0.0
    if reached.coldest < fit.low - slack or reached.hottest > fit.high + slack:
        yield (
            f"temperatures of {reached.coldest:.1f} to {reached.hottest:.1f} K lie outside the property fit "
            f"({fit.low:.1f} to {fit.high:.1f} K)"
        )
    if fit.error > _FIT_ERROR:
        yield f"the property fit errs by up to {fit.error:.1%} between {fit.low:.1f} and {fit.high:.1f} K"


def _gas(design: Design, reached: Extremes) -> Iterator[str]:
    if design.medium.phase != "gas":
        return
    tube, fluid, pressure = design.tube, design.fit.fluid, design.tube.outlet_pressure
    temperature = max(tube.inlet_temperature, design.fit.clamp(tube.inlet_temperature + reached.temperature_rise))
    density, gamma = fluid.density(temperature), slip.heat_capacity_ratio(fluid, temperature, pressure)
    mach = design.mass_flow / (design.passage.area * density) / math.sqrt(gamma * pressure / density)
    if mach > _MACH:
        yield f"Mach {mach:.2f} is beyond the low-Mach limit of {_MACH}: compressibility is not modelled"
    ratio = 1 + reached.pressure_drop / pressure
    if ratio > _PRESSURE_RATIO:
        yield f"the pressure ratio is {ratio:.2f}, but the gas keeps the outlet's density, which overstates ΔP"
    knudsen = slip.mean_free_path(fluid, temperature, pressure) / tube.diameter
    if knudsen > _KNUDSEN and not tube.knudsen:
        advice = ", unless you give 'knudsen: auto'" if design.passage.shape.can_slip else ""
        yield f"Knudsen number {knudsen:.2g}: the gas's slip at the wall is left out{advice}"


def _pressure(design: Design, reached: Extremes) -> Iterator[str]:
    medium = design.medium
    real = medium.throttling(reached.pressure_drop)
    if real is None and medium.name != "constant":
        yield f"the inlet's pressure of {medium.pressure + reached.pressure_drop:.3g} Pa is beyond the fluid's data"
    if real and medium.phase != "gas" and real.property_change > _PRESSURE_EFFECT:
        yield f"the inlet's pressure changes density or viscosity by {real.property_change:.0%}, which is not modelled"
    if reached.viscous_rise and (real or medium.phase == "gas"):
        density, capacity = design.fit.fluid.density, design.fit.fluid.heat_capacity
        modelled = reached.pressure_drop / (density(medium.temperature) * capacity(medium.temperature))
        omitted = modelled - (real.temperature_rise if real else 0.0)
        scale = modelled if _heating_moves_nusselt(design, reached) else max(abs(reached.temperature_rise), modelled)
        if abs(omitted) > _EXPANSION_SHARE * scale:
            yield f"cooling by expansion is not modelled: it would undo {omitted / modelled:.0%} of the viscous heating"


def _heating_moves_nusselt(design: Design, reached: Extremes) -> bool:
    """Whether dissipation, by its offset of μU²/k at the wall, moves the outlet's Nu by some 2 % or more."""
    tube, fluid = design.tube, design.fit.fluid
    outlet = tube.inlet_temperature + reached.temperature_rise
    fitted = design.fit.clamp(outlet)
    offset = fluid.self_heating(design.mass_flow / tube.area, fitted, turbulent=design.passage.turbulent)
    inside = design.estimate.decay_length / (design.mass_flow * fluid.heat_capacity(fitted))
    driving = (tube.outside_temperature or outlet) - outlet + design.passage.heat_per_length * inside
    return not tube.adiabatic and offset > 0.02 * abs(driving)


def _buoyancy(design: Design, reached: Extremes) -> Iterator[str]:
    tube, fit = design.tube, design.fit
    fluid, inlet = fit.fluid, tube.inlet_temperature
    outlet = fit.clamp(inlet + reached.temperature_rise)
    if tube.outside_temperature is not None:
        bulk, wall = inlet, reached.coldest if tube.outside_temperature < inlet else reached.hottest
    else:
        bulk, wall = outlet, reached.coldest if reached.temperature_rise < 0 else reached.hottest
    contrast = abs(fluid.density(fit.clamp(wall)) - fluid.density(bulk))
    diffusivity = fluid.conductivity(bulk) / (fluid.density(bulk) * fluid.heat_capacity(bulk))
    rayleigh = 9.81 * contrast * tube.diameter**3 / (fluid.viscosity(bulk) * diffusivity)
    richardson = rayleigh / (fluid.prandtl(bulk) * design.reynolds(bulk) ** 2)
    if rayleigh > _RAYLEIGH and (not design.passage.turbulent or richardson > _RICHARDSON):
        yield f"Rayleigh number {rayleigh:.1e}: buoyancy is not modelled, and can change Nu"


def _corner(design: Design, _: Extremes) -> Iterator[str]:
    tube = design.tube
    if tube.inlet_profile == "uniform" and rounded(tube.length / tube.diameter) < _SHORT_TUBE:
        yield f"below L/D = {_SHORT_TUBE} the singular corner of a uniform inlet can make ΔP depend on the mesh"
