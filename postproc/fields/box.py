"""The mesh of a rectangular channel, with the solver's own operators.

It is one block along x, across which y runs fastest. The channel's axis lies at y = z = 0, and z = 0 is a mirror plane.
So is y = 0, unless the mesh reaches down to the bottom wall. It is thus a quarter or a half of the channel.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from postproc.fields.channel import ChannelGrid, Scalar, extrapolate_to_mirror
from postproc.fields.polymesh import Indices
from postproc.fluid import Array

X, Z, Y = 0, 1, 2  # the place of each direction among the axes of the three-dimensional block of cells
TOP, SIDE, BOTTOM = "top", "side", "bottom"


class WallFaces(NamedTuple):
    """The faces of the walls around a cross-section.

    Attributes:
        cells: The index of each one's cell in the cross-section.
        widths: Their widths [m].
        distances: Their distances [m] from the centres of their cells.
        centres: The y and z of their centres [m], as two columns.
    """

    cells: Indices
    widths: Array
    distances: Array
    centres: Array


@dataclass(frozen=True)
class Box(ChannelGrid):
    """The mesh of a rectangular channel, whose cells have their edges at `x_edges`, `y_edges` and `z_edges` [m].

    Plates have one cell along z, and no side wall. The walls that are named in `insulated` form the patch of that name,
    and the others the patch `wall`.
    """

    noun = "duct"
    y_edges: Array
    z_edges: Array
    insulated: tuple[str, ...] = ()

    @property
    def block(self) -> tuple[int, int, int]:
        """The numbers of cells along x, z and y, in this order."""
        return len(self.x_edges) - 1, len(self.z_edges) - 1, len(self.y_edges) - 1

    @property
    def axes(self) -> tuple[int, ...]:
        """The axes along which the fields change. Between plates, Z is not one of them."""
        return (X, Y, Z) if self.block[Z] > 1 else (X, Y)

    def edges(self, axis: int) -> Array:
        """Return the positions [m] of the cells' edges along the axis X, Y or Z."""
        return (self.x_edges, self.z_edges, self.y_edges)[axis]

    @cached_property
    def walls(self) -> dict[str, slice]:
        """Each wall that the mesh has, with its place among the faces around a cross-section."""
        counts = {TOP: self.block[Z]}
        if Z in self.axes:
            counts[SIDE] = self.block[Y]
        if self.y_edges[0] < -self.y_edges[-1] / 2:
            counts[BOTTOM] = self.block[Z]
        ends = np.cumsum(list(counts.values())).tolist()
        return {name: slice(end - count, end) for (name, count), end in zip(counts.items(), ends, strict=True)}

    @cached_property
    def wall_faces(self) -> WallFaces:
        """The faces around a cross-section, in the order of the `walls`."""
        cells = np.arange(self.block[Z] * self.block[Y]).reshape(self.block[1:])
        dy, dz = np.diff(self.y_edges), np.diff(self.z_edges)
        y, z = self.positions(Y), self.positions(Z)
        faces = {
            TOP: (cells[:, -1], dz, np.full_like(dz, dy[-1] / 2), np.column_stack([np.full_like(dz, y[-1]), z[1:-1]])),
            SIDE: (cells[-1], dy, np.full_like(dy, dz[-1] / 2), np.column_stack([y[1:-1], np.full_like(dy, z[-1])])),
            BOTTOM: (cells[:, 0], dz, np.full_like(dz, dy[0] / 2), np.column_stack([np.full_like(dz, y[0]), z[1:-1]])),
        }
        return WallFaces(*map(np.concatenate, zip(*(faces[name] for name in self.walls), strict=True)))

    @cached_property
    def heated_faces(self) -> Array:
        heated = np.ones_like(self.wall_faces.widths)
        for name in self.insulated:
            heated[self.walls[name]] = 0.0
        return heated

    @property
    def heated_share(self) -> float:
        return float(self.perimeter_mean(self.heated_faces)) if self.insulated else 1.0

    @property
    def _area(self) -> float:
        """The area [m²] of the mesh's cross-section."""
        return float((self.y_edges[-1] - self.y_edges[0]) * self.z_edges[-1])

    @property
    def radius(self) -> float:
        return float(2 * self._area / self.wall_faces.widths.sum())

    @property
    def share(self) -> float:
        """The area of the mesh's cross-section over that of the round tube with the same hydraulic diameter."""
        return self._area / (np.pi * self.radius**2)

    @cached_property
    def section_areas(self) -> Array:
        return np.outer(np.diff(self.z_edges), np.diff(self.y_edges)).ravel() / self.share

    @property
    def wall_distance(self) -> Array:
        return self.wall_faces.distances

    def at_wall(self, cells: Array) -> Array:
        return cells[:, self.wall_faces.cells]

    def perimeter_mean(self, faces: Array) -> Array:
        return np.asarray(faces @ self.wall_faces.widths / self.wall_faces.widths.sum())

    def into_cells(self, per_area: Array) -> Array:
        cells = np.zeros_like(self.volumes)
        np.add.at(cells.T, self.wall_faces.cells, per_area.T * np.outer(self.wall_faces.widths, self.dx) / self.share)
        return cells

    def to_wall_patch(self, along: Array) -> Array:
        return along.repeat(len(self.wall_faces.cells))[self.wall_patches["wall"]]

    def on_axis(self, cells: Array) -> Array:
        block, heights = cells.reshape(*cells.shape[:-1], *self.block[1:]), self.positions(Y)[1:-1]
        if BOTTOM in self.walls:  # the cells lie in pairs about the axis, and what differs within a pair is zero on it
            upper = slice(self.block[Y] // 2, None)
            block, heights = (block + block[..., ::-1])[..., upper] / 2, heights[upper]
        return extrapolate_to_mirror(extrapolate_to_mirror(block, heights), self.positions(Z)[1:-1])

    @cached_property
    def end_order(self) -> Indices:
        """For each face of the inlet or outlet, in blockMesh's order, the index of its cell in the cross-section."""
        return np.arange(len(self.section_areas)).reshape(self.block[1:]).T.ravel()

    @cached_property
    def wall_patches(self) -> dict[str, Indices]:
        """The patches of the walls. Each lists its faces in blockMesh's order, as indices into (along, around)."""
        faces = np.arange(self.block[X] * len(self.wall_faces.cells)).reshape(self.block[X], -1)
        patches: dict[str, Indices] = {}
        for name, around in self.walls.items():
            own = faces[:, around].T if name == SIDE else faces[:, around]
            patch = "insulated" if name in self.insulated else "wall"
            patches[patch] = np.append(patches.get(patch, own[:0]), own)
        return patches

    @cached_property
    def owned_faces(self) -> NDArray[np.bool_]:
        """A mask of the inner faces, by (x, z, y, direction), which selects them in OpenFOAM's order.

        Each cell owns its faces towards y, z and x, in this order, wherever these are not on a patch.
        """
        owned = np.ones((*self.block, 3), dtype=bool)
        owned[:, :, -1, 0] = owned[:, -1, :, 1] = owned[-1, :, :, 2] = False
        return owned

    def gradient(self, field: Scalar, axis: int, *, odd: bool = False) -> Array:
        """Return the derivative along an axis in the cells, as `Gauss linear` forms it.

        An `odd` field changes its sign in the mirror across this axis, as the velocity along the axis does.
        """
        faces = self._on_faces(self._with_boundary_values(field, axis, odd), axis)
        return self.from_block(np.diff(faces) / np.diff(self.edges(axis)), axis)

    def squared_gradient(self, field: Scalar, weight: Scalar, odd_along: int | None = None) -> Array:
        """Return weight·|∇field|² in the cells. The field changes its sign in the mirror across `odd_along`."""
        total = np.zeros_like(field.cells)
        for axis in self.axes:
            slopes = np.diff(self._with_boundary_values(field, axis, axis == odd_along)) / np.diff(self.positions(axis))
            squares = slopes**2 * self._on_faces(self._with_boundary_values(weight, axis, odd=False), axis)
            total += self.from_block((squares[..., 1:] + squares[..., :-1]) / 2, axis)
        return total

    def to_block(self, cells: Array, axis: int) -> Array:
        """Reshape an (along, across) array into the three-dimensional block, with `axis` last."""
        return np.moveaxis(cells.reshape(self.block), axis, -1)

    def from_block(self, values: Array, axis: int) -> Array:
        """Reshape a block that has `axis` last into an (along, across) array. This undoes `to_block`."""
        return np.moveaxis(values, -1, axis).reshape(self.block[X], -1)

    def _with_boundary_values(self, field: Scalar, axis: int, odd: bool) -> Array:
        """Return the field as a block with `axis` last, and with the boundary's values added at both its ends."""
        cells = self.to_block(field.cells, axis)
        if axis == X:
            low, high = field.inlet.reshape(self.block[1:]), field.outlet.reshape(self.block[1:])
        else:
            on_bottom = axis == Y and BOTTOM in self.walls
            low = field.wall[:, self.walls[BOTTOM]] if on_bottom else cells[..., 0] * (0.0 if odd else 1.0)
            high = field.wall[:, self.walls[TOP if axis == Y else SIDE]]
        return np.concatenate([low[..., None], cells, high[..., None]], axis=-1)

    def positions(self, axis: int) -> Array:
        """Return the positions [m] along an axis of the lower boundary, the cells' centres and the upper boundary."""
        edges = self.edges(axis)
        return np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]])

    def _on_faces(self, line: Array, axis: int) -> Array:
        """Interpolate values at the `positions` of an axis linearly to its `edges`."""
        positions = self.positions(axis)
        return np.asarray(line[..., :-1] + np.diff(line) * (self.edges(axis) - positions[:-1]) / np.diff(positions))
