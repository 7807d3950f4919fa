"""Fields on a quarter of a rectangular duct, or on half the gap between plates, with the solver's own operators.

The mesh is one block along x. Its mirror planes are y = 0 and z = 0, and across it y runs fastest.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from postproc.fields.channel import ChannelGrid, ChannelState, MixedCondition, Scalar
from postproc.fields.polymesh import Indices, distinct
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile, read_points

X, Z, Y = 0, 1, 2  # the axes of the cells as a block


@dataclass(frozen=True)
class Box(ChannelGrid):
    """Plates have one cell along z. The wall's faces are those at the top, then those at the side."""

    noun = "duct"
    y_edges: Array
    z_edges: Array

    @classmethod
    def read(cls, case: Path) -> Self:
        return cls(*map(distinct, read_points(case).T))

    @property
    def block(self) -> tuple[int, int, int]:
        return len(self.x_edges) - 1, len(self.z_edges) - 1, len(self.y_edges) - 1

    @property
    def axes(self) -> tuple[int, ...]:
        """Those along which anything changes."""
        return (X, Y, Z) if self.block[Z] > 1 else (X, Y)

    def edges(self, axis: int) -> Array:
        return (self.x_edges, self.z_edges, self.y_edges)[axis]

    @cached_property
    def wall_faces(self) -> tuple[Indices, Array, Array]:
        """For each face around the section: its cell, its width, and the cell's distance."""
        cells, dy, dz = np.arange(self.block[Z] * self.block[Y]).reshape(self.block[1:]), *self._sizes
        sides = [(cells[:, -1], dz, np.full_like(dz, dy[-1] / 2)), (cells[-1], dy, np.full_like(dy, dz[-1] / 2))]
        owners, widths, distances = map(np.concatenate, zip(*sides[: len(self.axes) - 1], strict=True))
        return owners, widths, distances

    @property
    def _sizes(self) -> tuple[Array, Array]:
        return np.diff(self.y_edges), np.diff(self.z_edges)

    @property
    def radius(self) -> float:
        return float(2 * self.y_edges[-1] * self.z_edges[-1] / self.wall_faces[1].sum())

    @property
    def share(self) -> float:
        """The mesh's cross-section over that of the round tube."""
        return float(self.y_edges[-1] * self.z_edges[-1] / (np.pi * self.radius**2))

    @cached_property
    def section_areas(self) -> Array:
        return np.outer(*self._sizes[::-1]).ravel() / self.share

    @property
    def wall_distance(self) -> Array:
        return self.wall_faces[2]

    def at_wall(self, cells: Array) -> Array:
        return cells[:, self.wall_faces[0]]

    def around(self, faces: Array) -> Array:
        return np.asarray(faces @ self.wall_faces[1] / self.wall_faces[1].sum())

    def into_cells(self, per_area: Array) -> Array:
        cells = np.zeros_like(self.volumes)
        np.add.at(cells.T, self.wall_faces[0], per_area.T * np.outer(self.wall_faces[1], self.dx) / self.share)
        return cells

    def on_axis(self, cells: Array) -> Array:
        values = cells.reshape(*cells.shape[:-1], *self.block[1:])
        return _at_mirror(_at_mirror(values, self.y_edges), self.z_edges)

    @cached_property
    def end_order(self) -> Indices:
        """The cell of a section that each face of the inlet or outlet belongs to, in blockMesh's order."""
        return np.arange(len(self.section_areas)).reshape(self.block[1:]).T.ravel()

    @cached_property
    def wall_order(self) -> Indices:
        """The same for the wall, as an index into the flattened (along, around) array."""
        faces = np.arange(self.block[X] * len(self.wall_faces[0])).reshape(self.block[X], -1)
        return np.concatenate([faces[:, : self.block[Z]].ravel(), faces[:, self.block[Z] :].T.ravel()])

    @cached_property
    def owned_faces(self) -> NDArray[np.bool_]:
        """Each cell owns its faces towards y, z and x, in this order, wherever these are not on a patch."""
        owned = np.ones((*self.block, 3), dtype=bool)
        owned[:, :, -1, 0] = owned[:, -1, :, 1] = owned[-1, :, :, 2] = False
        return owned

    def gradient(self, field: Scalar, axis: int, *, odd: bool = False) -> Array:
        """As `Gauss linear` forms it. An `odd` field changes its sign in the mirror across this axis."""
        faces = self._on_faces(self._line(field, axis, odd), axis)
        return self.flat(np.diff(faces) / np.diff(self.edges(axis)), axis)

    def squared_gradient(self, field: Scalar, weight: Scalar, odd_along: int | None = None) -> Array:
        total = np.zeros_like(field.cells)
        for axis in self.axes:
            slopes = np.diff(self._line(field, axis, axis == odd_along)) / np.diff(self._positions(axis))
            squares = slopes**2 * self._on_faces(self._line(weight, axis, odd=False), axis)
            total += self.flat((squares[..., 1:] + squares[..., :-1]) / 2, axis)
        return total

    def along(self, cells: Array, axis: int) -> Array:
        """The cells as a block, with this axis last."""
        return np.moveaxis(cells.reshape(self.block), axis, -1)

    def flat(self, values: Array, axis: int) -> Array:
        """The inverse of `along`."""
        return np.moveaxis(values, -1, axis).reshape(self.block[X], -1)

    def _line(self, field: Scalar, axis: int, odd: bool) -> Array:
        """The cells along an axis, between the values on its two ends."""
        cells, top = self.along(field.cells, axis), self.block[Z]
        if axis == X:
            low, high = field.inlet.reshape(self.block[1:]), field.outlet.reshape(self.block[1:])
        else:
            low, high = cells[..., 0] * (not odd), field.wall[:, :top] if axis == Y else field.wall[:, top:]
        return np.concatenate([low[..., None], cells, high[..., None]], axis=-1)

    def _positions(self, axis: int) -> Array:
        edges = self.edges(axis)
        return np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]])

    def _on_faces(self, line: Array, axis: int) -> Array:
        positions = self._positions(axis)
        return np.asarray(line[..., :-1] + np.diff(line) * (self.edges(axis) - positions[:-1]) / np.diff(positions))


def _at_mirror(values: Array, edges: Array) -> Array:
    """Along the last axis. By symmetry a field is a parabola there."""
    if len(edges) == 2:
        return values[..., 0]
    inner, outer = ((edges[1:3] + edges[:2]) / 2) ** 2
    return np.asarray((values[..., 0] * outer - values[..., 1] * inner) / (outer - inner))


@dataclass(frozen=True)
class BoxState(ChannelState):
    """`velocities` and `flows` are by axis. The second pass the inner faces, and have that axis last."""

    grid: Box
    u: Scalar
    p: Scalar
    t: Scalar
    axial_flow: Array
    wall_condition: MixedCondition
    eddy_viscosity: Scalar
    eddy_diffusivity: Scalar
    velocities: dict[int, Scalar]
    flows: dict[int, Array]

    @classmethod
    def read(cls, time: Path) -> Self:
        """From a time folder of a case with the patches `inlet`, `outlet` and `wall`."""
        box = Box.read(time.parent)
        section, around = np.argsort(box.end_order), np.argsort(box.wall_order).reshape(box.block[X], -1)

        def beside_wall(cells: Array) -> Array:
            return box.at_wall(cells).reshape(-1, *cells.shape[2:])[box.wall_order]

        def parts(file: FieldFile, *components: int) -> list[Array]:
            cells = file.internal(box.volumes.size, *components).reshape(*box.volumes.shape, *components)
            ends = (file.patch(end, cells[at][box.end_order])[section] for end, at in (("inlet", 0), ("outlet", -1)))
            return [cells, *ends, file.patch("wall", beside_wall(cells))[around]]

        velocity, temperature = parts(FieldFile.read(time / "U"), 3), FieldFile.read(time / "T")
        u, v, w = (Scalar(*(part[..., index] for part in velocity)) for index in range(3))
        p, t = Scalar(*parts(FieldFile.read(time / "p"))), Scalar(*parts(temperature))
        condition = MixedCondition.read(temperature, "wall", beside_wall(t.cells))

        owned, phi = box.owned_faces, FieldFile.read(time / "phi")
        every = np.zeros(owned.shape)
        every[owned] = phi.internal(int(owned.sum())) / box.share
        flows = {axis: box.along(every[..., (Y, Z, X).index(axis)], axis)[..., :-1] for axis in box.axes}
        inlet, outlet = (phi.patch(end, box.section_areas)[section] / box.share for end in ("inlet", "outlet"))
        axial = np.vstack([-inlet, every[:-1, ..., 2].reshape(box.block[X] - 1, -1), outlet])
        zero, velocities = Scalar.apply(np.zeros_like, t), dict(zip(box.axes, (u, v, w), strict=False))
        return cls(
            box,
            u,
            p,
            t,
            axial,
            MixedCondition(condition.fraction[around], condition.reference[around]),
            zero,
            zero,
            velocities,
            flows,
        )

    @cached_property
    def kinetic_energy(self) -> Scalar:
        return Scalar.apply(lambda *parts: np.square(parts).sum(axis=0) / 2, *self.velocities.values())

    @cached_property
    def _strain(self) -> dict[tuple[int, int], Array]:
        """The derivative of each component along each axis."""
        box = self.grid
        return {
            (i, j): box.gradient(component, j, odd=i == j) for i, component in self.velocities.items() for j in box.axes
        }

    @property
    def cross_strain(self) -> tuple[Array, Array]:
        box, across = self.grid, self.grid.axes[1:]
        slopes = np.concatenate([box.along(self._strain[axis, X], axis)[..., -1] for axis in across], axis=1)
        return np.sum([self._strain[axis, axis] for axis in across], axis=0), slopes

    def dissipation_at_centres(self) -> Array:
        strain = self._strain
        divergence = np.sum([strain[axis, axis] for axis in self.grid.axes], axis=0)
        products = np.sum([value * (value + strain[j, i]) for (i, j), value in strain.items()], axis=0)
        return np.asarray(products - 2 / 3 * divergence**2)

    def dissipation(self, viscosity: Scalar) -> Array:
        at_centres = np.square(list(self._strain.values())).sum(axis=0)
        at_faces = sum(self.grid.squared_gradient(each, viscosity, axis) for axis, each in self.velocities.items())
        return np.asarray(viscosity.cells * (self.dissipation_at_centres() - at_centres) + at_faces)

    def kinetic_energy_gain(self) -> Array:
        box, energy = self.grid, self.kinetic_energy
        total = np.zeros_like(energy.cells)
        total[0] = self.axial_flow[0] * (energy.cells[0] - energy.inlet)
        for axis, flows in self.flows.items():
            cells = box.along(energy.cells, axis)
            gain = np.zeros_like(cells)
            gain[..., 1:] += np.maximum(flows, 0) * np.diff(cells)
            gain[..., :-1] += np.minimum(flows, 0) * np.diff(cells)
            total += box.flat(gain, axis)
        return total

    def traverse(self, cell: int) -> dict[str, Array]:
        """Along the height, in the middle of the width."""
        box, edges = self.grid, self.grid.y_edges

        def line(field: Scalar) -> Array:
            rows = np.column_stack([field.cells[cell].reshape(box.block[1:]), field.wall[cell, : box.block[Z]]])
            return np.append(box.on_axis(field.cells[cell]), _at_mirror(rows.T, box.z_edges))

        y = np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]])
        return {"y_m": y, "velocity_m_s": line(self.u), "temperature_K": line(self.t)}
