"""A tube's written fields: judged, fed back into the case, and reduced."""

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from foamflow.models.base import Reduction
from foamflow.models.cases import DivergedError, Monitor, Solution
from foamflow.models.tube import columns, validity
from foamflow.models.tube.design import Design
from foamflow.models.tube.estimate import march, mass_flow_at, required_mass_flow
from foamflow.models.tube.fields import PATCHES, Inlet
from foamflow.models.tube.regime import TURBULENT_REYNOLDS
from foamflow.models.tube.turbulence import WallValues
from foamflow.openfoam.heat_source import HEAT_SOURCE, write_heat_source
from postproc.channel import ChannelState
from postproc.fluid import Array
from postproc.foam_files import FieldFile
from postproc.tube_flow import ROUND_OFF_K, AnyFlow, Solved, TubeFlow
from postproc.wedge import State

_State = TypeVar("_State", bound=ChannelState)
_SETTLING = ("pressure_drop_Pa", "friction_factor_developed", "viscous_temperature_rise_K", "overall_coefficient_W_m2K")
_NUSSELT = ("nusselt_mean", "nusselt_lmtd", "nusselt_outlet")


def flow_of(design: Design, state: _State) -> TubeFlow[_State]:
    tube, passage, fluid = design.tube, design.passage, design.fluid
    imposed = tube.outside_temperature is None and not tube.outer_diameter
    local_jump = imposed and passage.slip.jump_length
    return TubeFlow(
        state,
        fluid,
        tube.inlet_temperature,
        passage.inner_heat_flux if imposed else None,
        tube.viscous_heating,
        local_jump / fluid.conductivity(state.t.wall) if local_jump else design.contact_resistance,
        tube.diameter,
        passage.conductivity_factor,
    )


class ChannelSolution(Solution, Generic[Solved]):
    """Of any cross-section. `folder` holds the fluid's fields."""

    def __init__(self, design: Design, state: Solved, folder: Path) -> None:
        fluid = design.fluid
        temperatures = np.concatenate([state.t.cells.ravel(), state.t.wall.ravel(), state.t.inlet])
        fields = (state.u.cells, state.p.cells, state.axial_flow, state.eddy_viscosity.cells, temperatures)
        if not all((np.abs(field) < 1e30).all() for field in fields) or state.mass_flow <= 0:
            raise DivergedError("the fields are not finite")
        if temperatures.min() <= 0 or min(quantity(temperatures).min() for quantity in vars(fluid).values()) <= 0:
            span = f"{temperatures.min():.4g} to {temperatures.max():.4g} K"
            raise DivergedError(f"temperatures of {span} are not a state that the fluid can have")
        self._design, self._folder, self._flow = design, folder, flow_of(design, state)

    @cached_property
    def _measured(self) -> Reduction:
        return columns.measure(self._design, self._flow)

    @cached_property
    def _source_lag(self) -> Array:
        """The heat [W] that each cell still lacks."""
        grid = self._flow.grid
        applied = FieldFile.read(self._folder / HEAT_SOURCE).internal(grid.volumes.size)
        return self._flow.missing_heat - applied.reshape(grid.volumes.shape) * grid.volumes

    @property
    def _flow_floats(self) -> bool:
        """Whether the mass flow that the study asks for depends on the solution."""
        return self._design.tube.reynolds_at == "mean" and self._design.tube.reynolds is not None

    def monitors(self) -> dict[str, Monitor]:
        values, flow = self._measured.columns, self._flow
        scales = {name: abs(values[name]) for name in _SETTLING if name in values}
        # Viscous heating can bring Nu near zero, so measure it against at least a quarter of its usual size.
        conductivity = flow.fluid.conductivity(flow.mean_temperature)
        least = max(flow.capacity_rate / (4 * math.pi * conductivity * self._design.estimate.decay_length), 1.0)
        scales |= {name: max(abs(values[name]), least) for name in _NUSSELT if name in values}
        scales["temperature_rise_K"] = flow.temperature_scale
        scales["entropy_generation_W_K"] = values["entropy_generation_W_K"]
        return {name: Monitor(values[name], scale) for name, scale in scales.items()}

    def imbalances(self) -> dict[str, float]:
        design, flow = self._design, self._flow
        wanted = mass_flow_at(design.tube, design.fit, flow.mean_temperature) if self._flow_floats else design.mass_flow
        lag = np.abs(self._source_lag.sum(axis=1).cumsum())
        if design.tube.adiabatic:  # heat that is only misplaced along the tube changes no column
            lag[:-1] /= np.where(flow.grid.x[:-1] < 2 * flow.diameter, 100, 10)
        return {
            "mass": flow.mass_imbalance,
            "momentum": flow.momentum_imbalance,
            "energy": max(flow.energy_imbalance, float(lag.max()) / flow.heat_scale),
            "flow rate": abs(flow.state.mass_flow / wanted - 1),
        }

    def settling_fields(self) -> list[Array]:
        """The pressure is left out: it is solved anew from the velocity in each iteration, and rings about it."""
        return [self._flow.state.u.cells, self._flow.state.t.cells]

    def _wanted_mass_flow(self, flow: AnyFlow) -> float:
        design, passage = self._design, self._design.passage
        if not self._flow_floats:
            return design.mass_flow
        # The march knows how the mean temperature answers to the flow; the solution corrects its level.
        error = flow.mean_temperature - march(passage, design.fit, flow.state.mass_flow).mean_temperature
        return required_mass_flow(passage, design.fit, error)

    def reduce(self) -> Reduction:
        from postproc import tube_profiles

        flow, values, gaps = self._flow, dict(self._measured.columns), list(self._measured.gaps)
        design = replace(self._design, mass_flow=values["mass_flow_kg_s"])
        if real := design.medium.throttling(flow.pressure_drop):
            values["isenthalpic_temperature_rise_K"] = real.temperature_rise
        else:
            reason = "the properties are constants" if design.medium.name == "constant" else "it is beyond the data"
            gaps.append(f"no isenthalpic_temperature_rise_K: {reason}")
        viscous_rise = flow.viscous_temperature_rise * flow.viscous_heating
        reached = validity.Extremes(
            values["min_temperature_K"],
            values["max_temperature_K"],
            flow.temperature_rise,
            viscous_rise,
            flow.pressure_drop,
        )
        warnings = validity.warnings(design, reached) + self._measured.warnings
        if viscous_rise and max(viscous_rise, abs(flow.temperature_rise)) < 100 * ROUND_OFF_K:
            warnings.append("temperature_rise_K is near round-off: use viscous_temperature_rise_K")
        pressure, adiabatic = design.tube.outlet_pressure, design.tube.adiabatic
        profiles = tube_profiles.along(flow, pressure, adiabatic=adiabatic, **self._further_profiles())
        return Reduction(values, warnings, gaps, {"profiles": profiles, "sections": tube_profiles.across(flow)})

    def _further_profiles(self) -> dict[str, Array]:
        return {}


class TubeSolution(ChannelSolution[State]):
    """`inlet_shape` is the mass flux of each inlet face over the mean."""

    def __init__(self, design: Design, inlet_shape: Array, time: Path, region: str = "") -> None:
        passage = design.passage
        super().__init__(design, State.read(time, region, turbulent=passage.turbulent), time / region)
        self._inlet_shape, self._region = inlet_shape, region
        if passage.turbulent and self._turbulence_died():
            raise DivergedError("the turbulence died out where the flow is turbulent")

    def _turbulence_died(self) -> bool:
        """k = 0 solves the model's equations too, and looks converged."""
        flow = self._flow
        viscosity = flow.fluid.viscosity(flow.state.t.cells[:, 0])
        turbulent = flow.mass_flux * flow.diameter / viscosity > TURBULENT_REYNOLDS
        return bool((flow.viscosity.cells.max(axis=1) < 2 * viscosity)[turbulent].any())

    @cached_property
    def _wall_values(self) -> WallValues:
        flow = self._flow
        sand_grain = self._design.passage.sand_grain
        return WallValues.of(flow.friction_velocity, flow.wall_viscosity, sand_grain, flow.state.grid.wall_distance)

    def imbalances(self) -> dict[str, float]:
        errors, flow = super().imbalances(), self._flow
        if self._design.passage.turbulent:
            applied = WallValues.read(self._folder, flow.grid.x)
            errors["wall turbulence"] = applied.lag(self._wall_values, flow.friction_velocity, flow.grid.dx)
        return errors

    def feed_back(self, time: Path) -> None:
        self._feed_back(time / self._region, self._flow)

    def _feed_back(self, folder: Path, flow: AnyFlow) -> None:
        design, passage = self._design, self._design.passage
        flux = self._inlet_shape * self._wanted_mass_flow(flow) / passage.area
        Inlet.of(design, flow.grid, flux, flow.state.t.inlet, flow.conductivity.inlet).write(folder)
        write_heat_source(folder, self._flow.missing_heat / flow.grid.volumes, PATCHES)
        if passage.turbulent:
            self._wall_values.write(folder)

    def _further_profiles(self) -> dict[str, Array]:
        return {"y_plus": columns.y_plus(self._flow)} if self._design.passage.turbulent else {}
