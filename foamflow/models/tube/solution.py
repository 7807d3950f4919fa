"""A tube's written fields: judged, fed back into the case, and reduced."""

from dataclasses import dataclass, replace
from pathlib import Path

from foamflow.core.cases import DivergedError
from foamflow.models.channel import columns
from foamflow.models.channel.design import Design
from foamflow.models.channel.inlet import Inlet
from foamflow.models.channel.k_omega_sst import WallValues
from foamflow.models.channel.solution import ChannelSolution, write_correction
from foamflow.models.channel.turbulence import Profile
from foamflow.models.tube.eddies import sst_wall
from foamflow.models.tube.start import PATCHES
from foamflow.openfoam.fields import set_patch
from foamflow.openfoam.roughness_eddies import read_transport_terms, write_transport_terms
from postproc.fields.channel_flow import AnyFlow
from postproc.fields.wedge import WedgeState
from postproc.fluid import Array

_SURELY_TURBULENT = 4000  # the Re above which every model keeps its eddies


@dataclass(frozen=True)
class Feed:
    """The profiles on a tube's inlet: the `shape` of the mass flux over its mean, and any `turbulence`."""

    shape: Array
    turbulence: Profile

    def write(
        self, folder: Path, design: Design, flow: AnyFlow, mass_flow: float, pressure: Array, temperature: Array
    ) -> None:
        """Write the inlet into a time folder.

        Args:
            folder: The fluid's time folder.
            design: The design of the case.
            flow: The fields that the inlet is to feed.
            mass_flow: Their mass flow [kg/s].
            pressure: The pressure [Pa] at which each cross-section has its properties.
            temperature: The temperature [K] of the inlet's faces.
        """
        flux = mass_flow / design.geometry.area
        fluid = flow.isobars.at(float(pressure[0]))
        Inlet.from_mass_flux(fluid, flow.grid, self.shape * flux, temperature, flow.conductivity.inlet).write(folder)
        if design.geometry.turbulent and (design.flow_follows_solution or design.isobars.follow_pressure):
            for name, values in self.turbulence.fields(flux / fluid.density(flow.feed_temperature)).items():
                if (folder / name).exists():  # a uniform inlet has the fields of every model
                    set_patch(folder / name, "inlet", value=values)


class TubeSolution(ChannelSolution[WedgeState]):
    """The solution of a tube's fluid."""

    def __init__(self, design: Design, feed: Feed, time: Path, region: str = "") -> None:
        geometry = design.geometry
        super().__init__(design, WedgeState.read(time, region, turbulent=geometry.turbulent), time / region)
        self._feed, self._region = feed, region
        self._constant = time.parent / "constant" / region
        if design.eddies_follow_flow:
            viscosity, conductivity = read_transport_terms(self._constant)
            self._flow = replace(
                self._flow,
                roughness_viscosity=viscosity - design.fluid.viscosity.coefficients[0],
                roughness_conductivity=conductivity - design.fluid.conductivity.coefficients[0],
            )
        if geometry.turbulent and self._turbulence_died():
            raise DivergedError("the turbulence died out where the flow is turbulent")

    def _turbulence_died(self) -> bool:
        """Return whether a cross-section with a turbulent Re has next to no eddy viscosity.

        No turbulence at all solves the model's equations too, and looks converged.
        """
        flow = self._flow
        viscosity = flow.fluid.viscosity(flow.state.t.cells[:, 0])
        turbulent = flow.mass_flux * flow.diameter / viscosity > _SURELY_TURBULENT
        return bool((flow.viscosity.cells.max(axis=1) < 2 * viscosity)[turbulent].any())

    def _wall_values(self, flow: AnyFlow) -> WallValues:
        """Return the wall's k and ω for the shear of a flow."""
        return sst_wall(self._design, flow.friction_velocity, flow.wall_viscosity)

    def imbalances(self) -> dict[str, float]:
        """Return the channel's imbalances, and the error in any turbulence at the wall that follows the solution."""
        errors, flow = super().imbalances(), self._flow
        if self._design.uses_sst:
            written = WallValues.read(self._folder, flow.grid.x)
            errors["wall turbulence"] = written.lag(self._wall_values(flow), flow.friction_velocity, flow.grid.dx)
        elif self._design.eddies_follow_flow:
            wanted = self._design.at_flow(self.mass_flow).roughness_eddies.viscosity
            # Friction follows the logarithm of the viscosity at the wall by less than a half.
            errors["wall turbulence"] = abs(wanted - flow.roughness_viscosity) / (2 * flow.viscosity.wall.mean())
        return errors

    def feed_back(self, time: Path) -> None:
        self._feed_back(time / self._region, self._flow)

    def _feed_back(self, folder: Path, at_inlet: AnyFlow) -> None:
        """Write the corrected fields and any turbulent wall values into the fluid's folder.

        The inlet gets the temperatures of the flow `at_inlet`, which may be ahead of the solved ones.
        """
        correction = self._correction
        write_correction(folder, correction, PATCHES)
        inlet = correction.mass_flow, correction.pressure, at_inlet.state.t.inlet
        self._feed.write(folder, self._design, correction.ahead, *inlet)
        if self._design.uses_sst:
            self._wall_values(correction.ahead).write(folder)
        elif self._design.eddies_follow_flow and folder == self._folder:  # else the solved fields keep their properties
            ahead = self._design.at_flow(correction.mass_flow)
            write_transport_terms(self._constant, ahead.solver_isobars, ahead.roughness_eddies.damping)

    def _further_profiles(self) -> dict[str, Array]:
        return {"y_plus": columns.y_plus(self._flow)} if self._design.geometry.turbulent else {}
