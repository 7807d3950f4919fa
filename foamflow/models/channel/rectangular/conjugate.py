"""The OpenFOAM case of a rectangular channel with its solid as a second region, and its solution."""

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from foamflow.core.cases import Monitor
from foamflow.core.model import Reduction
from foamflow.models.channel import columns
from foamflow.models.channel.cell_sizes import REFINEMENT
from foamflow.models.channel.rectangular.case import BoxCase, BoxSolution
from foamflow.models.channel.rectangular.solid_mesh import SolidMesh
from foamflow.models.channel.rectangular.start import as_state
from foamflow.models.channel.solid_region import (
    COMMANDS,
    FLUID,
    SOLID,
    beside_solid,
    imbalances_with_solid,
    near_the_fit,
)
from foamflow.models.channel.solution import channel_flow
from foamflow.models.channel.wall import NO_CONTACT, PERFECT_CONTACT
from foamflow.numerics.block_coupling import BoxFlow, couple_block
from foamflow.openfoam.blocks import Axis
from foamflow.openfoam.fields import set_patch
from foamflow.properties.materials import REFERENCE_TEMPERATURE
from postproc.fields.box import Box
from postproc.fields.channel import MixedCondition
from postproc.fields.polymesh import PolyMesh
from postproc.fields.solid_block import BlockMesh, SolidBlock
from postproc.fluid import Array


class ConjugateCase(BoxCase):
    """The case of a rectangular channel together with its solid."""

    template = "walled_duct"
    commands = COMMANDS
    region = FLUID
    _read_mesh: BlockMesh | None = None

    @cached_property
    def _solid(self) -> SolidMesh:
        """The cross-section of the solid's mesh."""
        height = Axis(self._bottom, [(self._sizes["y"] - self._bottom, self._gradings["y"])])
        width = Axis(0.0, [(self._sizes["z"], self._gradings["z"])])
        return SolidMesh(self.cross_section, height, width, REFINEMENT[self.channel.mesh])

    @property
    def cells(self) -> int:
        return super().cells + self._solid.cells * self._gradings["x"].cells

    @property
    def _outside_coefficient(self) -> float:
        """The heat transfer coefficient [W/(m² K)] from the outside's temperature to the solid."""
        return self.channel.bath_coefficient or 1 / PERFECT_CONTACT

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        material = self.channel.material
        solid = {
            "mesh": self._solid.context(),
            "conductivity": material.conductivity,
            "exponent": material.exponent,
            "reference_temperature": REFERENCE_TEMPERATURE,
            "heat_flux": self.channel.outer_heat_flux,
            "coefficient": self._outside_coefficient,
        }
        return super().context(attempt, with_start=with_start) | {"solid": solid}

    def solid_mesh(self, case: Path, box: Box) -> BlockMesh:
        """Return the solid's mesh in a case's folder, beside the fluid's `box`. It is read only once."""
        if self._read_mesh is None:
            self._read_mesh = BlockMesh(PolyMesh.read(case / "constant" / SOLID / "polyMesh"), box)
        return self._read_mesh

    def prepare(self, case: Path) -> None:
        """Write the fields that the templates cannot, and start both regions from temperatures that nearly agree."""
        super().prepare(case)
        design, channel = self.design, self.channel
        mesh = self.solid_mesh(case, self.box)
        heated = mesh.outer_between(*channel.heated_stretch)
        coefficients = np.where(heated, self._outside_coefficient, 1 / NO_CONTACT)
        if channel.partly_heated:
            set_patch(case / "0" / SOLID / "T", "outer", q=heated * channel.outer_heat_flux, h=coefficients)

        flow = channel_flow(design, as_state(self._marched, design, self.box))
        cells = flow.wall_temperature[mesh.columns]
        outer: MixedCondition | Array = heated * channel.outer_heat_flux
        if channel.outside_temperature:
            biot = coefficients * mesh.outer.distances / channel.material.conductivity
            outer = MixedCondition(biot / (1 + biot), np.full_like(biot, channel.outside_temperature))
        surfaces = cells[mesh.inner.cells], cells[mesh.outer.cells]
        solid = SolidBlock(mesh, channel.material.conductivity_at, cells, *surfaces, outer)
        self.write_temperatures(case / "0", flow, *couple_block(flow, solid, np.zeros_like(self.box.volumes)))

    def write_temperatures(self, time: Path, solved: BoxFlow, flow: BoxFlow, solid: SolidBlock) -> None:
        """Write the temperatures of `flow` and `solid` into a time folder, in the place of the `solved` ones."""
        t, box = flow.state.t, flow.state.grid
        cells, at_wall = (near_the_fit(self.design, solved.state.t.cells, values) for values in (t.cells, t.wall))
        set_patch(time / FLUID / "T", "wall", cells.ravel(), value=at_wall.ravel()[box.wall_patches["wall"]])
        set_patch(time / SOLID / "T", "inner", solid.cells, value=solid.on_inner)
        set_patch(time / SOLID / "T", "outer", value=solid.on_outer)

    def read(self, time: Path) -> "ConjugateSolution":
        return ConjugateSolution(self, time)


class ConjugateSolution(BoxSolution):
    """The solution of a rectangular channel's fluid and of its solid.

    Attributes:
        settling: The columns that must settle, beyond those of any channel.
        with_end_nusselts: Whether the row has the `columns.END_NUSSELTS`.
    """

    with_end_nusselts = True
    settling: tuple[str, ...] = ()
    _case: ConjugateCase

    def __init__(self, case: ConjugateCase, time: Path) -> None:
        super().__init__(case, time)
        channel = case.channel
        mesh = case.solid_mesh(time.parent, self._flow.state.grid)
        heated = mesh.outer_between(*channel.heated_stretch)
        flux = None if channel.outside_temperature else channel.outer_heat_flux * heated
        self._solid = SolidBlock.read(time / SOLID, mesh, channel.material.conductivity_at, flux)
        self._flow = beside_solid(case.design, self._flow, self._solid)

    @cached_property
    def _coupled(self) -> tuple[BoxFlow, SolidBlock]:
        """The flow and the solid, with their temperatures corrected so that their heat fluxes agree."""
        return couple_block(self._flow, self._solid, self._source_lag)

    @cached_property
    def _measured(self) -> Reduction:
        return self._measure(self._flow, self._solid)

    def _measure(self, flow: BoxFlow, solid: SolidBlock) -> Reduction:
        """Return the columns of the fluid and of the solid."""
        result = columns.measure(self._design, flow, with_end_nusselts=self.with_end_nusselts)
        columns.add_solid(result, flow, solid)
        self._add_columns(result, flow, solid)
        low, high = self._case.channel.material.valid
        if solid.cells.min() < low or solid.cells.max() > high:
            span = f"the solid is at {solid.cells.min():.0f} to {solid.cells.max():.0f} K"
            known = f"the conductivity of {self._case.channel.solid_choice} is meant for {low:g} to {high:g} K"
            result.warnings.append(f"{span}, but {known}. Give it as a value")
        return result

    def _add_columns(self, result: Reduction, flow: BoxFlow, solid: SolidBlock) -> None:
        """Add the columns that this kind of channel has, beyond those of every channel with a solid."""
        columns.add_overall_through(result, self._design, flow, solid)

    def monitors(self) -> dict[str, Monitor]:
        """Return the values that must settle.

        All creep on steadily while the regions take turns. How far that will take them is among the `imbalances`, so
        their smallest steps count as noise.
        """
        values = self._measured.columns
        own = {name: Monitor(values[name], abs(values[name])) for name in self.settling if name in values}
        return {name: replace(monitor, noise=math.inf) for name, monitor in (super().monitors() | own).items()}

    def imbalances(self) -> dict[str, float]:
        corrected = self._measure(*self._coupled).columns
        return imbalances_with_solid(super().imbalances(), self._flow, self._solid, self.monitors(), corrected)

    def feed_back(self, time: Path) -> None:
        """Write the corrected temperatures of both regions, and the fluid's flow rate, inlet and heat source."""
        flow, solid = self._coupled_at_next_flow() if self._design.flow_follows_solution else self._coupled
        self._case.write_temperatures(time, self._flow, flow, solid)
        self._write_correction(time / FLUID, flow)

    def _coupled_at_next_flow(self) -> tuple[BoxFlow, SolidBlock]:
        """Return the corrected flow and solid for the flow rate that the solver will have next."""
        flow, state = self._flow, self._flow.state
        factor = self._correction.mass_flow / self.mass_flow
        carried_off = (factor - 1) * flow.property_field("heat_capacity").cells * state.convection(state.t)
        scaled = state.rescaled(factor, np.full_like(state.grid.x, factor), np.zeros_like(state.grid.x))
        return couple_block(replace(flow, state=scaled), self._solid, self._source_lag - carried_off)

    def _further_profiles(self) -> dict[str, Array]:
        return {"outer_wall_temperature_K": self._solid.outer_temperature}
