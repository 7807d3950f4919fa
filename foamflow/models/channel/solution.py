"""A channel's written fields: judged for convergence, and reduced to a row."""

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from foamflow.core.cases import DivergedError, Monitor, Solution
from foamflow.core.model import Reduction
from foamflow.models.channel import columns, validity
from foamflow.models.channel.design import Design
from foamflow.models.channel.estimate import march, mass_flow_at, required_mass_flow
from foamflow.numerics.sources import missing_heat
from foamflow.openfoam.heat_source import HEAT_SOURCE
from postproc.fields.channel import ChannelState
from postproc.fields.channel_flow import ROUND_OFF_K, AnyFlow, ChannelFlow, Solved
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile

_State = TypeVar("_State", bound=ChannelState)
_SETTLING = ("pressure_drop_Pa", "friction_factor_developed", "viscous_temperature_rise_K", "overall_coefficient_W_m2K")


def channel_flow(design: Design, state: _State) -> ChannelFlow[_State]:
    """Return the fields together with the fluid and the wall's condition, from which the results follow."""
    channel, geometry = design.channel, design.geometry
    imposed = channel.outside_temperature is None and not channel.outer_diameter
    flux = geometry.inner_heat_flux if imposed else None
    contact: float | Array = design.contact_resistance
    if imposed and geometry.slip.jump_length:  # at a flux, the jump follows the local conductivity
        contact = geometry.slip.jump_length / design.fluid.conductivity(state.t.wall)
    flow = ChannelFlow(state, design.fluid, channel.inlet_temperature, flux, channel.viscous_heating, contact)
    return replace(flow, nominal_diameter=channel.hydraulic_diameter, conductivity_factor=geometry.conductivity_factor)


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
        self._flow = channel_flow(design, state)

    @cached_property
    def _measured(self) -> Reduction:
        """The columns that come from the fields alone."""
        return columns.measure(self._design, self._flow)

    @cached_property
    def _source_lag(self) -> Array:
        """The heat [W] that each cell still lacks."""
        grid = self._flow.grid
        written = FieldFile.read(self._folder / HEAT_SOURCE).internal(grid.volumes.size)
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
        return {name: Monitor(values[name], scale) for name, scale in scales.items()}

    def imbalances(self) -> dict[str, float]:
        """Return the relative errors in mass, momentum and energy, and in the flow rate that the study asks for."""
        design, flow = self._design, self._flow
        wanted = design.mass_flow
        if design.channel.reynolds_at_mean:
            wanted = mass_flow_at(design.channel, design.fit, flow.mean_temperature)
        lag = np.abs(self._source_lag.sum(axis=1).cumsum())
        if design.channel.adiabatic:  # heat that is only misplaced along the channel changes no column
            lag[:-1] /= np.where(flow.grid.x[:-1] < 2 * flow.diameter, 100, 10)
        return {
            "mass": flow.mass_imbalance,
            "momentum": flow.momentum_imbalance,
            "energy": max(flow.energy_imbalance, float(lag.max()) / flow.heat_scale),
            "flow rate": abs(flow.state.mass_flow / wanted - 1),
        }

    def settling_fields(self) -> list[Array]:
        """Return the axial velocity and the temperature.

        The pressure is left out: it is solved anew from the velocity in each iteration, and rings about it.
        """
        return [self._flow.state.u.cells, self._flow.state.t.cells]

    def _wanted_mass_flow(self, flow: AnyFlow) -> float:
        """Return the mass flow [kg/s] that the inlet should have when the solver next starts."""
        design, geometry = self._design, self._design.geometry
        if not design.channel.reynolds_at_mean:
            return design.mass_flow
        # The march knows how the mean temperature answers to the flow; the solution corrects its level.
        error = flow.mean_temperature - march(geometry, design.fit, flow.state.mass_flow).mean_temperature
        return required_mass_flow(geometry, design.fit, error)

    def reduce(self) -> Reduction:
        """Return the case's columns for the real cross-section, with its notes and its tables of profiles."""
        from postproc.fields import channel_profiles

        flow = self._flow
        values, gaps = dict(self._measured.columns), list(self._measured.gaps)
        design = replace(self._design, mass_flow=values["mass_flow_kg_s"])
        if real := design.fluid_state.throttling(flow.pressure_drop):
            values["isenthalpic_temperature_rise_K"] = real.temperature_rise
        elif design.fluid_state.name == "constant":
            gaps.append("no isenthalpic_temperature_rise_K: the properties are constants")
        else:
            gaps.append("no isenthalpic_temperature_rise_K: it is beyond the data")
        viscous_rise = flow.viscous_temperature_rise if flow.viscous_heating else 0.0
        reached = validity.Extremes(*flow.temperature_range, flow.temperature_rise, viscous_rise, flow.pressure_drop)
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
