"""The step from a channel's fields towards those at the right flow rate, with properties at their own pressures.

The solver holds the flow rate and the pressures of the properties fixed. Between two of its starts, both are moved to
where the last solution says they belong, and the fields with them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from foamflow.models.channel.design import Design
from foamflow.models.channel.flow_rate import Calibration, required_mass_flow
from foamflow.models.channel.turbulence import VELOCITY_POWERS
from foamflow.openfoam.fields import set_entry, set_patch
from postproc.fields.channel_flow import AnyFlow
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile

# Over a short distance the profile gives way, and inertia acts less than in one dimension. In full it would overshoot.
_INERTIA_SHARE = 0.6
_LEAST_MARGIN = 0.15  # of 1 − Mach²: it keeps the step finite next to choking


def without_ripples(pressure: Array) -> Array:
    """Return the sections' pressures without ripples of two or three cells.

    If the properties followed those, the solver would answer them with as large ones in a fast gas.
    """
    smooth = pressure.copy()
    for _ in range(2):
        smooth[2:-2] -= np.diff(smooth, 4) / 16
    return smooth


@dataclass(frozen=True)
class Correction:
    """The step from a `flow` whose properties were taken at the `property_pressure` [Pa] of each section."""

    design: Design
    flow: AnyFlow
    property_pressure: Array

    @property
    def is_needed(self) -> bool:
        """Whether anything can change. Nothing does at a given mass flow, if properties do not follow pressure."""
        return self.design.flow_follows_solution or self.design.isobars.follow_pressure

    @cached_property
    def _pressure(self) -> Array:
        """The solved pressure [Pa] of each section, at which its properties belong."""
        return without_ripples(self.flow.pressure)

    @cached_property
    def property_lag(self) -> float:
        """The largest relative error in density, viscosity or conductivity that the old pressures cause."""
        old, new = (self.flow.isobars.at(each) for each in (self.property_pressure, self._pressure))
        bulk = self.flow.bulk_temperature
        ratios = (
            getattr(old, name)(bulk) / getattr(new, name)(bulk) for name in ("density", "viscosity", "conductivity")
        )
        return max(float(np.abs(ratio - 1).max()) for ratio in ratios)

    @cached_property
    def _settled_pressure(self) -> Array:
        """The pressure [Pa] of each section at the solved flow rate, once the properties are taken at it.

        This is one step of Newton's method on the momentum balance of the sections, from the outlet upstream. Friction
        goes as μⁿ/ρ, with n = 1 in laminar flow and 1/4 in turbulent flow. The momentum flux goes as 1/ρ.
        """
        flow = self.flow
        if not flow.isobars.follow_pressure:
            return self._pressure
        by_density, by_viscosity = self._sensitivities
        by_friction = (0.25 if self.design.geometry.turbulent else 1.0) * by_viscosity - by_density
        friction = -np.diff(self._pressure + flow.momentum_flux)
        inertia = _INERTIA_SHARE * flow.momentum_flux * by_density
        change = (self._pressure - self.property_pressure).tolist()  # of the pressure at which properties are taken
        shift = -inertia[-1] * change[-1]  # of the solved pressure plus the momentum flux
        for i in range(len(change) - 2, -1, -1):
            shift += friction[i] * by_friction[i + 1] * change[i + 1] / 2
            own = friction[i] * by_friction[i] / 2
            change[i] = (change[i] + shift) / max(1 - own - inertia[i], _LEAST_MARGIN)
            shift += own * change[i]
        return np.asarray(self.property_pressure + change)

    @cached_property
    def _sensitivities(self) -> tuple[Array, Array]:
        """d(ln ρ)/dp and d(ln μ)/dp [1/Pa] of each section. A fast gas also warms as it is slowed by compression."""
        flow, old = self.flow, self.property_pressure
        bulk, step = flow.bulk_temperature, 1e-3 * flow.isobars.pressures[-1]
        start = np.minimum(old, flow.isobars.clamp(np.inf) - step)
        lower, upper = flow.isobars.at(start), flow.isobars.at(start + step)
        by_density = np.log(upper.density(bulk) / lower.density(bulk)) / step
        if flow.pressure_work:
            flows = flow.state.axial_flow[1:]
            kinetic = (flows * flow.state.kinetic_energy.cells).sum(axis=1) / flows.sum(axis=1)
            by_density /= lower.compressibility_divisor(bulk, kinetic)
        return by_density, np.log(upper.viscosity(bulk) / lower.viscosity(bulk)) / step

    @cached_property
    def _next(self) -> tuple[float, Array]:
        """The mass flow [kg/s] that the study asks for, and the pressure [Pa] of each section at that flow.

        The estimate knows how pressure and temperature answer to the flow. The solution corrects their level.
        """
        design, flow, pressure = self.design, self.flow, self._settled_pressure
        if not design.flow_follows_solution:
            return design.mass_flow, pressure
        solved = flow.state.mass_flow
        now = design.at_flow(solved).estimate
        drop = flow.pressure_drop + pressure[0] - self._pressure[0]
        calibration = Calibration.against(now, drop, flow.mean_temperature)
        wanted, then = required_mass_flow(design.geometry, design.fit, calibration, design.blend, (solved, now))
        change = then.pressure_at(flow.grid.x) - now.pressure_at(flow.grid.x) - (then.pressure[-1] - now.pressure[-1])
        return wanted, pressure + calibration.pressure_factor * change

    @property
    def mass_flow(self) -> float:
        """The mass flow [kg/s] that the inlet should have when the solver next starts."""
        return self._next[0]

    @property
    def pressure(self) -> Array:
        """The pressure [Pa] at which each section should have its properties when the solver next starts."""
        return self._next[1]

    @cached_property
    def _factors(self) -> tuple[float, Array, Array]:
        """The factor on all mass flows and, for each section, that on its velocities and the shift of its pressure."""
        flow, (mass_flow, pressure) = self.flow, self._next
        factor = mass_flow / flow.state.mass_flow
        old, new = (flow.isobars.at(each).density(flow.bulk_temperature) for each in (self.property_pressure, pressure))
        return factor, factor * old / new, pressure - self._pressure

    @cached_property
    def ahead(self) -> AnyFlow:
        """The flow after the step."""
        return replace(self.flow, state=self.flow.state.rescaled(*self._factors)) if self.is_needed else self.flow

    def write(self, folder: Path) -> None:
        """Take the step in the fields of the fluid's time folder."""
        if not self.is_needed:
            return
        factor, speeds, shifts = self._factors
        cells, across = self.flow.grid.volumes.size, len(self.flow.grid.section_areas)
        velocity = FieldFile.read(folder / "U").internal(cells, 3)
        set_entry(folder / "U", "internalField", velocity * speeds.repeat(across)[:, None])
        for path in (folder / name for name in ("p", "p_rgh") if (folder / name).exists()):
            set_entry(path, "internalField", FieldFile.read(path).internal(cells) + shifts.repeat(across))
        for path in (folder / name for name in VELOCITY_POWERS if (folder / name).exists()):
            scale = speeds.repeat(across) ** VELOCITY_POWERS[path.name]
            set_entry(path, "internalField", FieldFile.read(path).internal(cells) * scale)
        if (path := folder / "phi").exists():  # only a solver writes it
            phi = FieldFile.read(path)
            set_entry(path, "internalField", factor * np.asarray(phi.entries["internalField"]))
            for end in ("inlet", "outlet"):
                set_patch(path, end, value=factor * phi.patch(end, self.flow.grid.section_areas))
