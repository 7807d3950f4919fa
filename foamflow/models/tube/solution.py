"""A tube's written fields: judged, fed back into the case, and reduced."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from foamflow.models.base import DivergedError, Monitor, Reduction, Solution
from foamflow.models.tube import columns, validity
from foamflow.models.tube.design import Design
from foamflow.models.tube.estimate import march, mass_flow_at, required_mass_flow
from foamflow.models.tube.fields import HEAT_SOURCE, Inlet, write_heat_source
from postproc.foam_files import FieldFile
from postproc.tube_flow import ROUND_OFF_K, TubeFlow
from postproc.wedge import State

if TYPE_CHECKING:
    import pandas as pd

_SETTLING = ("pressure_drop_Pa", "friction_factor_developed", "viscous_temperature_rise_K")
_NUSSELT = ("nusselt_mean", "nusselt_lmtd", "nusselt_outlet")


class TubeSolution(Solution):
    def __init__(self, design: Design, time: Path) -> None:
        tube, fluid, state = design.tube, design.fit.fluid, State.read(time)
        temperatures = np.concatenate([state.t.cells.ravel(), state.t.wall, state.t.inlet])
        fields = (state.u.cells, state.v.cells, state.p.cells, state.axial_flow, temperatures)
        if not all((np.abs(field) < 1e30).all() for field in fields) or state.mass_flow <= 0:
            raise DivergedError("the fields are not finite")
        if temperatures.min() <= 0 or min(quantity(temperatures).min() for quantity in vars(fluid).values()) <= 0:
            span = f"{temperatures.min():.4g} to {temperatures.max():.4g} K"
            raise DivergedError(f"temperatures of {span} are not a state that the fluid can have")
        heat_flux = None if tube.wall_temperature else tube.wall_heat_flux or 0.0
        self._design, self._time = design, time
        self._flow = TubeFlow(state, fluid, tube.inlet_temperature, heat_flux, tube.viscous_heating)

    @cached_property
    def _measured(self) -> Reduction:
        return columns.measure(self._design, self._flow)

    @property
    def _flow_floats(self) -> bool:
        """Whether the mass flow that the study asks for depends on the solution."""
        return self._design.tube.reynolds_at == "mean" and self._design.tube.reynolds is not None

    def monitors(self) -> dict[str, Monitor]:
        values, flow = self._measured.columns, self._flow
        scales = {name: abs(values[name]) for name in _SETTLING if name in values}
        scales |= {name: max(abs(values[name]), 1.0) for name in _NUSSELT if name in values}
        scales["temperature_rise_K"] = flow.temperature_scale
        scales["entropy_generation_W_K"] = values["entropy_generation_W_K"]
        return {name: Monitor(values[name], scale) for name, scale in scales.items()}

    def imbalances(self) -> dict[str, float]:
        design, flow = self._design, self._flow
        wanted = mass_flow_at(design.tube, design.fit, flow.mean_temperature) if self._flow_floats else design.mass_flow
        applied = FieldFile.read(self._time / HEAT_SOURCE).internal(flow.grid.volumes.size)
        lag = (flow.missing_heat - applied.reshape(flow.grid.shape) * flow.grid.volumes).sum(axis=1).cumsum()
        return {
            "mass": flow.mass_imbalance,
            "momentum": flow.momentum_imbalance,
            "energy": max(flow.energy_imbalance, float(np.abs(lag).max()) / flow.heat_scale),
            "flow rate": abs(flow.state.mass_flow / wanted - 1),
        }

    def feed_back(self, time: Path) -> None:
        design, flow = self._design, self._flow
        mass_flow = design.mass_flow
        if self._flow_floats:
            # The march knows how the mean temperature answers to the flow; the solution corrects its level.
            error = flow.mean_temperature - march(design.tube, design.fit, flow.state.mass_flow).mean_temperature
            mass_flow = required_mass_flow(design.tube, design.fit, error)
        Inlet.of(design, flow.grid, mass_flow, flow.state.t.inlet).write(time)
        write_heat_source(time, flow.missing_heat / flow.grid.volumes)

    def reduce(self) -> Reduction:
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
        return Reduction(values, warnings, gaps)

    def tables(self) -> "dict[str, pd.DataFrame]":
        from postproc import tube_profiles

        return {
            "profiles": tube_profiles.along(self._flow, self._design.tube.outlet_pressure),
            "sections": tube_profiles.across(self._flow),
        }
