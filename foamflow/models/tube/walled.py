"""A tube's fields together with those of its solid wall."""

import math
from functools import cached_property
from pathlib import Path

from foamflow.core.model import Reduction
from foamflow.models.channel import columns
from foamflow.models.channel.design import Design
from foamflow.models.channel.solid_region import FLUID, SOLID, beside_solid, imbalances_with_solid, near_the_fit
from foamflow.models.tube.solution import Feed, TubeSolution
from foamflow.numerics.wall_coupling import couple_regions
from foamflow.openfoam.fields import set_patch
from postproc.fields.channel_flow import ChannelFlow
from postproc.fields.solid_wall import SolidWall
from postproc.fields.wedge import WedgeState
from postproc.fluid import Array


def write_contact_resistance(time: Path, resistance: float) -> None:
    """Write the resistance [m² K/W] between fluid and solid into a time folder. Both sides must have the same."""
    for path, patch in ((time / FLUID / "T", "wall"), (time / SOLID / "T", "inner")):
        set_patch(path, patch, thicknessLayers=f"({resistance})")


class WalledSolution(TubeSolution):
    """The solution of a tube's fluid and of its solid wall."""

    def __init__(self, design: Design, feed: Feed, time: Path) -> None:
        super().__init__(design, feed, time, FLUID)
        tube = design.channel
        flux = None if tube.outside_temperature else tube.outer_heat_flux * self._flow.heated
        self._wall = SolidWall.read(time, SOLID, tube.wall_conductivity or 0.0, flux)
        self._flow = beside_solid(design, self._flow, self._wall)

    @cached_property
    def _corrected(self) -> tuple[ChannelFlow[WedgeState], SolidWall]:
        """The flow and the wall, with their temperatures corrected so that their heat fluxes agree."""
        return couple_regions(self._flow, self._wall, self._source_lag)

    @cached_property
    def _measured(self) -> Reduction:
        return self._measure(self._flow, self._wall)

    def _measure(self, flow: ChannelFlow[WedgeState], wall: SolidWall) -> Reduction:
        """Return the columns of the fluid and of the wall.

        Maranzana's number is the axial conduction number, with π·D times the wall's thickness for its cross-section.
        """
        tube = self._design.channel
        result = columns.measure(self._design, flow)
        columns.add_solid(result, flow, wall)
        thin_section = math.pi * tube.hydraulic_diameter * (wall.grid.radius - tube.hydraulic_diameter / 2)
        result.columns["maranzana_number"] = wall.conductivity * thin_section / (tube.length * flow.capacity_rate)
        columns.add_overall_through(result, self._design, flow, wall)
        return result

    def imbalances(self) -> dict[str, float]:
        corrected = self._measure(*self._corrected).columns
        return imbalances_with_solid(super().imbalances(), self._flow, self._wall, self.monitors(), corrected)

    def feed_back(self, time: Path) -> None:
        """Write the corrected temperatures of both regions, and the tube's inlet and heat source."""
        flow, wall = self._corrected
        solved, t = self._flow.state.t.cells, flow.state.t
        cells, at_wall = (near_the_fit(self._design, solved, values) for values in (t.cells, t.wall))
        set_patch(time / FLUID / "T", "wall", cells.ravel(), value=at_wall)
        set_patch(time / SOLID / "T", "inner", wall.cells.ravel(), value=wall.inner.reference)
        self._feed_back(time / FLUID, flow)
        if self._design.contact_follows_flow:
            write_contact_resistance(time, self._design.at_flow(self._correction.mass_flow).contact_resistance)

    def _further_profiles(self) -> dict[str, Array]:
        return super()._further_profiles() | {"outer_wall_temperature_K": self._wall.outer_temperature}
