"""A channel's written fields: judged for convergence, and reduced to a row."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from foamflow.core.cases import DivergedError, Monitor, Solution
from foamflow.core.model import Reduction
from foamflow.models.channel import columns, validity
from foamflow.models.channel.correction import Correction
from foamflow.models.channel.design import Design
from foamflow.models.channel.flow_rate import Calibration, stated_mass_flow
from foamflow.models.channel.fluid_warnings import Extremes
from foamflow.models.channel.wall import Wall
from foamflow.numerics.sources import missing_heat
from foamflow.openfoam.heat_source import read_heat_source, write_heat_source, write_potential
from foamflow.openfoam.isobars import include_isobars, read_property_pressure, write_weights
from postproc.fields.channel import ChannelGrid, ChannelState
from postproc.fields.channel_flow import ROUND_OFF_K, AnyFlow, ChannelFlow, Solved
from postproc.fluid import Array

_State = TypeVar("_State", bound=ChannelState)
_SETTLING = ("pressure_drop_Pa", "friction_factor_developed", "viscous_temperature_rise_K", "overall_coefficient_W_m2K")


def channel_flow(design: Design, state: _State) -> ChannelFlow[_State]:
    """Return the fields together with the fluid and the wall's condition, from which the results follow."""
    channel, geometry = design.channel, design.geometry
    imposed = channel.outside_temperature is None and not channel.has_solid
    return ChannelFlow(
        state,
        design.isobars,
        channel.inlet_temperature,
        heat_flux=geometry.inner_heat_flux if imposed else None,
        viscous_heating=channel.viscous_heating,
        contact_resistance=_wall_beside(design, state).contact_resistance,
        nominal_diameter=channel.hydraulic_diameter,
        conductivity_factor=geometry.conductivity_factor,
        pressure_work=design.pressure_work,
        compressible=geometry.compressible,
        heated_stretch=channel.heated_stretch,
        roughness_viscosity=design.roughness_eddies.viscosity,
        roughness_conductivity=design.roughness_eddies.conductivity,
    )


def _wall_beside(design: Design, state: ChannelState) -> Wall:
    """Return the wall's conditions for the pressures and temperatures of a state."""
    grid = state.grid
    return Wall.at(design, grid, grid.perimeter_mean(state.t.wall), grid.area_mean(state.p.cells))


def prepare_fields(case: Path, region: str, design: Design, grid: ChannelGrid, patches: Mapping[str, str]) -> None:
    """Write what the templates cannot into a new case, from the estimate. The heat source starts at zero.

    `region` is the fluid's, if there are several. `patches` holds the conditions of a field that nothing flows into.
    """
    folder = case / "0" / region
    write_potential(folder, grid.x.repeat(len(grid.section_areas)), patches, inlet=0.0, outlet=grid.length)
    write_heat_source(folder, np.zeros_like(grid.volumes), patches)
    Wall.estimated(design, grid).write(folder)
    if design.isobars.follow_pressure:
        include_isobars(case / "constant" / region)
        write_weights(folder, design.isobars, grid, design.estimate.pressure_at(grid.x), patches)


def write_correction(folder: Path, correction: Correction, patches: Mapping[str, str]) -> None:
    """Write the corrected fields into the fluid's time folder, with the properties, wall and heat source for them."""
    correction.write(folder)
    write_conditions(folder, correction.design, correction.ahead, correction.pressure, patches)


def write_conditions(folder: Path, design: Design, flow: AnyFlow, pressure: Array, patches: Mapping[str, str]) -> None:
    """Write the wall and the heat source of a flow, and the properties at each section's `pressure` [Pa]."""
    _wall_beside(_at_solved_flow(design, flow.state), flow.state).write(folder)
    if design.isobars.follow_pressure:
        write_weights(folder, design.isobars, flow.grid, pressure, patches)
    write_heat_source(folder, missing_heat(flow) / flow.grid.volumes, patches)


def _at_solved_flow(design: Design, state: ChannelState) -> Design:
    """Return the design with the wall of a state's mass flow, if a given pressure has left that open."""
    return design.at_flow(state.mass_flow) if design.contact_follows_flow else design


class ChannelSolution(Solution, Generic[Solved]):
    """The solution of a channel of any cross-section. `folder` holds the fluid's fields.

    Making one raises DivergedError if the fields are not a state that the fluid can have.
    """

    def __init__(self, design: Design, state: Solved, folder: Path) -> None:
        temperatures = np.concatenate([state.t.cells.ravel(), state.t.wall.ravel(), state.t.inlet])
        fields = (state.u.cells, state.p.cells, state.axial_flow, state.eddy_viscosity.cells, temperatures)
        if not all((np.abs(field) < 1e30).all() for field in fields) or state.mass_flow <= 0:
            raise DivergedError("the fields are not finite")
        if temperatures.min() <= 0 or min(each(temperatures).min() for each in vars(design.fluid).values()) <= 0:
            span = f"{temperatures.min():.4g} to {temperatures.max():.4g} K"
            raise DivergedError(f"temperatures of {span} are not a state that the fluid can have")
        self._design, self._folder = design, folder
        self._flow = channel_flow(_at_solved_flow(design, state), state)
        self._property_pressure = np.zeros_like(state.grid.x)
        if design.isobars.follow_pressure:
            self._property_pressure = read_property_pressure(folder, design.isobars, state.grid)

    @property
    def mass_flow(self) -> float:
        """The solved mass flow [kg/s] through the reference area."""
        return self._flow.state.mass_flow

    @property
    def calibration(self) -> Calibration:
        """How the solution differs from the estimate for its flow."""
        flow, estimate = self._flow, self._design.at_flow(self.mass_flow).estimate
        return Calibration.against(estimate, flow.pressure_drop, flow.mean_temperature)

    @cached_property
    def _correction(self) -> Correction:
        """The step from this solution to the next start of the solver."""
        return Correction(self._design, self._flow, self._property_pressure)

    @cached_property
    def _measured(self) -> Reduction:
        """The columns that come from the fields alone."""
        return columns.measure(self._design, self._flow)

    @cached_property
    def _source_lag(self) -> Array:
        """The heat [W] that each cell still lacks."""
        grid = self._flow.grid
        written = read_heat_source(self._folder, grid.volumes.size)
        return missing_heat(self._flow) - written.reshape(grid.volumes.shape) * grid.volumes

    def monitors(self) -> dict[str, Monitor]:
        """Return the columns that must settle, each with the size against which its changes count."""
        values, flow = self._measured.columns, self._flow
        scales = {name: abs(values[name]) for name in _SETTLING if name in values}
        # Viscous heating can bring Nu near zero, so measure it against at least a quarter of its usual size.
        conductivity = flow.fluid.conductivity(flow.mean_temperature)
        least = max(flow.capacity_rate / (4 * math.pi * conductivity * self._design.estimate.decay_length), 1.0)
        scales |= {name: max(abs(values[name]), least) for name in columns.NUSSELT if name in values}
        scales["temperature_rise_K"] = flow.temperature_scale
        scales["entropy_generation_W_K"] = values["entropy_generation_W_K"]
        # In a very long channel the pressure equation is never solved in full. What is left shows in the mass balance.
        noise = 30 * flow.mass_imbalance
        return {name: Monitor(values[name], scale, noise) for name, scale in scales.items()}

    def imbalances(self) -> dict[str, float]:
        """Return the relative errors in mass, momentum and energy, and in the inputs that follow the solution."""
        design, flow = self._design, self._flow
        lag = np.abs(self._source_lag.sum(axis=1).cumsum())
        if design.channel.adiabatic:  # heat that is only misplaced along the channel changes no column
            lag[:-1] /= np.where(flow.grid.x[:-1] < 2 * flow.diameter, 100, 10)
        errors = {
            "mass": flow.mass_imbalance,
            "momentum": flow.momentum_imbalance,
            "energy": max(flow.energy_imbalance, float(lag.max()) / flow.heat_scale),
            "flow rate": self._flow_rate_error(),
        }
        if design.isobars.follow_pressure:
            errors["properties"] = self._correction.property_lag
        if design.geometry.slip.is_local:
            errors["wall slip"] = self._slip_lag()
        return errors

    def _flow_rate_error(self) -> float:
        """Return the relative error in the flow rate, or in the pressure drop, that the study asks for."""
        design, flow = self._design, self._flow
        if given := design.channel.given_drop:
            drop = design.blend(self.mass_flow, flow.pressure_drop) if design.blend else flow.pressure_drop
            return abs(drop / given - 1)
        wanted = stated_mass_flow(design.channel, design.fit, flow.mean_temperature, flow.pressure_drop)
        return abs(self.mass_flow / wanted - 1)

    def _slip_lag(self) -> float:
        """Return about the largest relative error in friction that the slip lengths in force cause."""
        flow, u = self._flow, self._flow.state.u
        in_force = flow.grid.wall_distance * u.wall / (flow.grid.at_wall(u.cells) - u.wall)
        wanted = _wall_beside(self._design, flow.state).slip_length
        return float(np.abs((in_force - wanted) / (flow.diameter / 8 + wanted)).max())

    def settling_fields(self) -> list[Array]:
        """Return the axial velocity and the temperature.

        The pressure is left out: it is solved anew from the velocity in each iteration, and rings about it.
        """
        return [self._flow.state.u.cells, self._flow.state.t.cells]

    def reduce(self) -> Reduction:
        """Return the case's columns for the real cross-section, with its notes and its tables of profiles."""
        from postproc.fields import channel_profiles

        flow = self._flow
        values, gaps = dict(self._measured.columns), list(self._measured.gaps)
        design = replace(self._design, mass_flow=values["mass_flow_kg_s"])
        if not isinstance(design.fluid_state.choice, str) or design.fluid_state.particles:
            source = "constants" if design.fluid_state.name == "constant" else "not CoolProp's"
            gaps.append(f"no isenthalpic_temperature_rise_K: the properties are {source}")
        elif real := design.fluid_state.throttling(flow.pressure_drop):
            values["isenthalpic_temperature_rise_K"] = real.temperature_rise
        else:
            gaps.append("no isenthalpic_temperature_rise_K: it is beyond the data")
        viscous_rise = flow.viscous_temperature_rise if flow.viscous_heating else 0.0
        reached = Extremes(
            *flow.temperature_range, flow.temperature_rise, viscous_rise, flow.pressure_drop, values.get("mach", 0.0)
        )
        warnings = validity.warnings(design, reached) + self._measured.warnings
        if viscous_rise and max(viscous_rise, abs(flow.temperature_rise)) < 100 * ROUND_OFF_K:
            warnings.append("temperature_rise_K is near round-off: use viscous_temperature_rise_K")
        pressure, adiabatic = design.channel.outlet_pressure, design.channel.adiabatic
        profiles = channel_profiles.axial_profiles(flow, pressure, adiabatic=adiabatic, **self._further_profiles())
        tables = {"profiles": profiles, "sections": channel_profiles.section_profiles(flow)}
        return Reduction(columns.for_real_section(design.channel, values), warnings, gaps, tables)

    def _further_profiles(self) -> dict[str, Array]:
        """Return the columns that a subclass adds to the table of profiles."""
        return {}
