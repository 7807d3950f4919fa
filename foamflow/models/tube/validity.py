"""Warnings where the laminar, single-phase, incompressible model does not hold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from foamflow.models.tube.design import Design
from postproc.units import rounded

CRITICAL_REYNOLDS = 2300
_MACH = 0.3
_PRESSURE_RATIO = 1.05
_KNUDSEN = 1e-3
_FIT_ERROR = 5e-3
_PRESSURE_EFFECT = 0.02
_EXPANSION_SHARE = 0.1
_RAYLEIGH = 1e4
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
        for check in (_regime, _phase, _fit, _gas, _pressure, _buoyancy, _corner)
        for warning in check(design, reached)
    ]


def _regime(design: Design, reached: Extremes) -> Iterator[str]:
    inlet = design.tube.inlet_temperature
    reynolds = max(design.reynolds(inlet), design.reynolds(inlet + reached.temperature_rise))
    if round(reynolds) > CRITICAL_REYNOLDS:
        yield (
            f"Re reaches {reynolds:.0f}, past transition at about {CRITICAL_REYNOLDS}: "
            "this is the laminar solution, and the real flow may be turbulent"
        )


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
    density, capacity = fluid.density(temperature), fluid.heat_capacity(temperature)
    gamma = 1 / max(0.6, 1 - pressure / (density * temperature * capacity))  # an ideal gas's, at most 5/3
    mach = design.mass_flow / (tube.area * density) / math.sqrt(gamma * pressure / density)
    if mach > _MACH:
        yield f"Mach {mach:.2f} is beyond the low-Mach limit of {_MACH}: compressibility is not modelled"
    ratio = 1 + reached.pressure_drop / pressure
    if ratio > _PRESSURE_RATIO:
        yield f"the pressure ratio is {ratio:.2f}, but the gas keeps the outlet's density, which overstates ΔP"
    knudsen = fluid.viscosity(temperature) * math.sqrt(math.pi / (2 * density * pressure)) / tube.diameter
    if knudsen > _KNUDSEN:
        yield f"Knudsen number {knudsen:.2g}: slip at the wall is not modelled"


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
    offset, conductivity = fluid.self_heating(design.mass_flow / tube.area, fitted), fluid.conductivity(fitted)
    driving = (
        (tube.wall_temperature or outlet) - outlet + (tube.wall_heat_flux or 0) * tube.diameter / (4.4 * conductivity)
    )
    return not tube.adiabatic and offset > 0.02 * abs(driving)


def _buoyancy(design: Design, reached: Extremes) -> Iterator[str]:
    tube, fit = design.tube, design.fit
    fluid, inlet = fit.fluid, tube.inlet_temperature
    outlet = fit.clamp(inlet + reached.temperature_rise)
    if tube.wall_temperature is not None:
        bulk, wall = inlet, tube.wall_temperature
    else:
        bulk, wall = outlet, reached.coldest if reached.temperature_rise < 0 else reached.hottest
    contrast = abs(fluid.density(fit.clamp(wall)) - fluid.density(bulk))
    diffusivity = fluid.conductivity(bulk) / (fluid.density(bulk) * fluid.heat_capacity(bulk))
    rayleigh = 9.81 * contrast * tube.diameter**3 / (fluid.viscosity(bulk) * diffusivity)
    if rayleigh > _RAYLEIGH:
        yield f"Rayleigh number {rayleigh:.1e}: buoyancy is not modelled, and can change Nu"


def _corner(design: Design, _: Extremes) -> Iterator[str]:
    tube = design.tube
    if tube.inlet_profile == "uniform" and rounded(tube.length / tube.diameter) < _SHORT_TUBE:
        yield f"below L/D = {_SHORT_TUBE} the singular corner of a uniform inlet can make ΔP depend on the mesh"
