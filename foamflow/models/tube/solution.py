"""A tube's written fields: judged, fed back into the case, and reduced."""

from functools import cached_property
from pathlib import Path

from foamflow.core.cases import DivergedError
from foamflow.models.channel import columns
from foamflow.models.channel.design import Design
from foamflow.models.channel.inlet import Inlet
from foamflow.models.channel.regime import TURBULENT_REYNOLDS
from foamflow.models.channel.solution import ChannelSolution
from foamflow.models.channel.turbulence import WallValues
from foamflow.models.tube.start import PATCHES
from foamflow.numerics.sources import missing_heat
from foamflow.openfoam.heat_source import write_heat_source
from postproc.fields.channel_flow import AnyFlow
from postproc.fields.wedge import WedgeState
from postproc.fluid import Array


class TubeSolution(ChannelSolution[WedgeState]):
    """The solution of a tube's fluid. `inlet_shape` is the mass flux of each inlet face over the mean."""

    def __init__(self, design: Design, inlet_shape: Array, time: Path, region: str = "") -> None:
        geometry = design.geometry
        super().__init__(design, WedgeState.read(time, region, turbulent=geometry.turbulent), time / region)
        self._inlet_shape, self._region = inlet_shape, region
        if geometry.turbulent and self._turbulence_died():
            raise DivergedError("the turbulence died out where the flow is turbulent")

    def _turbulence_died(self) -> bool:
        """Return whether a cross-section with a turbulent Re has next to no eddy viscosity.

        k = 0 solves the model's equations too, and looks converged.
        """
        flow = self._flow
        viscosity = flow.fluid.viscosity(flow.state.t.cells[:, 0])
        turbulent = flow.mass_flux * flow.diameter / viscosity > TURBULENT_REYNOLDS
        return bool((flow.viscosity.cells.max(axis=1) < 2 * viscosity)[turbulent].any())

    @cached_property
    def _wall_values(self) -> WallValues:
        """The wall's k and ω for the solved shear."""
        flow, grid = self._flow, self._flow.state.grid
        sand_grain = self._design.geometry.sand_grain
        return WallValues.from_shear(flow.friction_velocity, flow.wall_viscosity, sand_grain, grid.wall_distance)

    def imbalances(self) -> dict[str, float]:
        """Return the channel's imbalances and, in turbulent flow, the error in the wall's k and ω."""
        errors, flow = super().imbalances(), self._flow
        if self._design.geometry.turbulent:
            written = WallValues.read(self._folder, flow.grid.x)
            errors["wall turbulence"] = written.lag(self._wall_values, flow.friction_velocity, flow.grid.dx)
        return errors

    def feed_back(self, time: Path) -> None:
        self._feed_back(time / self._region, self._flow)

    def _feed_back(self, folder: Path, flow: AnyFlow) -> None:
        """Write the inlet for this `flow`, the heat source and any turbulent wall values into the fluid's folder."""
        design, geometry = self._design, self._design.geometry
        flux = self._inlet_shape * self._wanted_mass_flow(flow) / geometry.area
        Inlet.from_mass_flux(design, flow.grid, flux, flow.state.t.inlet, flow.conductivity.inlet).write(folder)
        write_heat_source(folder, missing_heat(self._flow) / flow.grid.volumes, PATCHES)
        if geometry.turbulent:
            self._wall_values.write(folder)

    def _further_profiles(self) -> dict[str, Array]:
        return {"y_plus": columns.y_plus(self._flow)} if self._design.geometry.turbulent else {}
