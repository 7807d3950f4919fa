"""The blocks of the solid's mesh around a rectangular channel: laid out across the flow, and extruded along it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from foamflow.models.channel.rectangular.cross_section import CrossSection
from foamflow.openfoam.blocks import Axis, Block, Blocks
from foamflow.openfoam.grading import Grading, grade
from postproc.fields.box import BOTTOM, SIDE, TOP

_GROWTH = 0.5
_FIRST = 0.12  # the cells at the fluid, over the least of the channel's half sides and the solid's thicknesses
_FEWEST = 4  # cells across a thickness


@dataclass(frozen=True)
class SolidMesh:
    """The solid's cells in a cross-section, which continue those of the fluid.

    Attributes:
        section: The channel's cross-section.
        height: The fluid's extent along y.
        width: The fluid's extent along z.
        refinement: A factor on the number of cells across the solid's thickness.
    """

    section: CrossSection
    height: Axis
    width: Axis
    refinement: float

    def _across(self, wall: str) -> list[tuple[float, Grading]]:
        """Return the interval of the solid beyond a wall, with its cells counted from the fluid, if it is solved.

        The heat crowds around the channel's corners, so the cells start small.
        """
        section = self.section
        if wall not in section.solid or wall not in section.solved_walls:
            return []
        thickness = section.solid[wall]
        first = _FIRST * min(section.width / 2, section.height / 2, 2 * min(section.solid.values()))
        limits = [(thickness / _FEWEST, thickness)]
        return [(thickness, grade(thickness, first=first, growth=_GROWTH, limits=limits, refinement=self.refinement))]

    @cached_property
    def _fluid(self) -> Block:
        """The block that the fluid fills."""
        return len(self._across(BOTTOM)), 0

    @cached_property
    def _blocks(self) -> Blocks:
        """The solid's blocks, with y as their first axis and z as their second."""
        below = [(thickness, cells.reversed()) for thickness, cells in self._across(BOTTOM)]
        start = self.height.start - sum(thickness for thickness, _ in below)
        y = Axis(start, [*below, *self.height.intervals, *self._across(TOP)])
        z = Axis(0.0, [*self.width.intervals, *self._across(SIDE)])
        places = ((i, j) for i in range(len(y.intervals)) for j in range(len(z.intervals)))
        return Blocks(y, z, [place for place in places if place != self._fluid])

    @property
    def cells(self) -> int:
        """The number of cells in a cross-section."""
        return self._blocks.cells

    def context(self) -> dict[str, Any]:
        """Return the vertices, blocks and faces for the template of blockMeshDict."""
        return self._blocks.context(self._patch_towards)

    def _patch_towards(self, beyond: Block) -> str:
        """Return the patch that borders on a block which the solid does not fill. A mirror plane passes no heat."""
        if beyond == self._fluid:
            return "inner"
        above, beside = len(self._blocks.x.intervals), len(self._blocks.y.intervals)
        outside = {BOTTOM: beyond[0] < 0, TOP: beyond[0] == above, SIDE: beyond[1] == beside}
        heated = (wall for wall in self.section.heated if wall in self.section.solved_walls)
        return "outer" if any(outside[wall] for wall in heated) else "insulated"
