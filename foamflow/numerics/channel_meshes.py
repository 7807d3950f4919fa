"""The operators of `MeshTerms` on a tube's wedge and on a duct's box."""

import numpy as np

from foamflow.numerics.mesh_terms import Axis, Faces, MeshTerms
from postproc.fields.box import BOTTOM, SIDE, TOP, Box, Y, Z
from postproc.fields.box_state import BoxState
from postproc.fields.channel import MixedCondition, Scalar
from postproc.fields.wedge import WedgeGrid, WedgeState
from postproc.fluid import Array


class WedgeTerms(MeshTerms[WedgeState]):
    """The operators on a wedge, whose axes are x and r."""

    grid: WedgeGrid

    def __init__(self, grid: WedgeGrid) -> None:
        along = Axis(0, grid.x_edges, grid.x, np.tile(grid.ring_areas, (len(grid.x_edges), 1)))
        outward = Axis(1, grid.r_edges, grid.r, 2 * np.pi * np.outer(grid.dx, grid.r_edges), is_mirrored=True)
        super().__init__(grid, [along, outward], grid.shape)
        self.hoop_radii = (grid.r_edges[1:] + grid.r_edges[:-1]) / 2

    def _walls(self, field: Scalar, axis: Axis) -> tuple[Array | None, Array]:
        return None, field.wall[:, None]

    def state(
        self, velocity: list[Scalar], p: Scalar, t: Scalar, flows: Faces, wall: MixedCondition, eddies: list[Scalar]
    ) -> WedgeState:
        (u, v), (nut, alphat) = velocity, eddies
        return WedgeState(self.grid, u, v, p, t, flows[0], flows[1][:, 1:-1], wall, nut, alphat)


class BoxTerms(MeshTerms[BoxState]):
    """The operators on a box, whose axes are x, z and y. Between plates, they are x and y."""

    grid: Box

    def __init__(self, box: Box) -> None:
        directions = sorted(box.axes)
        shape = tuple(box.block[direction] for direction in directions)
        volumes, axes = box.volumes.reshape(shape), []
        for number, direction in enumerate(directions):
            edges = box.edges(direction)
            areas = volumes.take([0], number).repeat(len(edges), number) / (edges[1] - edges[0])
            is_mirrored = direction == Z or (direction == Y and BOTTOM not in box.walls)
            axes.append(Axis(number, edges, box.positions(direction)[1:-1], areas, is_mirrored=is_mirrored))
        super().__init__(box, axes, shape)

    def _walls(self, field: Scalar, axis: Axis) -> tuple[Array | None, Array]:
        def on(wall: str) -> Array:
            return field.wall[:, self.grid.walls[wall]].reshape(self.volumes[axis.last].shape)

        if axis is not self.axes[-1]:
            return None, on(SIDE)
        return None if axis.is_mirrored else on(BOTTOM), on(TOP)

    def state(
        self, velocity: list[Scalar], p: Scalar, t: Scalar, flows: Faces, wall: MixedCondition, eddies: list[Scalar]
    ) -> BoxState:
        along, _, high = self.grid.block
        nut, alphat = eddies
        axial = flows[0].reshape(along + 1, -1)
        outward = flows[-1][..., 1:-1].reshape(along, -1, high - 1)
        if len(self.axes) == 3:
            w, sideways = velocity[1], flows[1][:, 1:-1]
        else:
            w, sideways = Scalar.apply(np.zeros_like, t), np.zeros((along, 0, high))
        return BoxState(self.grid, velocity[0], velocity[-1], p, t, axial, outward, wall, nut, alphat, w, sideways)
