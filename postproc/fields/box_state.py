"""The fields on the mesh of a rectangular channel, with the solver's own operators."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from postproc.fields.box import BOTTOM, TOP, Box, X, Y, Z
from postproc.fields.channel import ChannelState, MixedCondition, Scalar, extrapolate_to_mirror
from postproc.fields.polymesh import distinct
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile, read_points


@dataclass(frozen=True)
class BoxState(ChannelState):
    """The fields of a rectangular channel at one iteration.

    `outward_flow` and `sideways_flow` are blocks with the axes (x, z, y).

    Attributes:
        w: The velocity along z [m/s].
        sideways_flow: The mass flows [kg/s] along z through the inner faces.
    """

    grid: Box
    w: Scalar
    sideways_flow: Array

    @classmethod
    def read(cls, time: Path, region: str = "", insulated: tuple[str, ...] = ()) -> Self:
        """Read a laminar flow from a time folder, or from that of its `region`. These walls are `insulated`."""
        x_edges, y_edges, z_edges = map(distinct, read_points(time.parent, region).T)
        box, folder = Box(x_edges, y_edges, z_edges, insulated), time / region
        # These indices turn the order of the patches' faces in the files into that of the arrays.
        section = np.argsort(box.end_order)
        around = np.argsort(np.concatenate(list(box.wall_patches.values()))).reshape(box.block[X], -1)

        def beside_walls(cells: Array) -> dict[str, Array]:
            """Return for each patch of the walls the values in the cells next to its faces, in the files' order."""
            beside = box.at_wall(cells).reshape(-1, *cells.shape[2:])
            return {patch: beside[faces] for patch, faces in box.wall_patches.items()}

        def read_values(file: FieldFile, *components: int) -> list[Array]:
            """Return the values in the cells, and on inlet, outlet and walls."""
            cells = file.internal(box.volumes.size, *components).reshape(*box.volumes.shape, *components)
            ends = (file.patch(end, cells[at][box.end_order])[section] for end, at in (("inlet", 0), ("outlet", -1)))
            walls = [file.patch(patch, beside) for patch, beside in beside_walls(cells).items()]
            return [cells, *ends, np.concatenate(walls)[around]]

        velocity = read_values(FieldFile.read(folder / "U"), 3)
        t_file = FieldFile.read(folder / "T")
        u, v, w = (Scalar(*(part[..., index] for part in velocity)) for index in range(3))
        p = Scalar(*read_values(FieldFile.read(folder / "p")))
        t = Scalar(*read_values(t_file))
        stored = [MixedCondition.read(t_file, patch, beside) for patch, beside in beside_walls(t.cells).items()]
        condition = MixedCondition(
            np.concatenate([each.fraction for each in stored])[around],
            np.concatenate([each.reference for each in stored])[around],
        )

        phi = FieldFile.read(folder / "phi")
        flows = np.zeros(box.owned_faces.shape)
        flows[box.owned_faces] = phi.internal(int(box.owned_faces.sum())) / box.share
        inlet, outlet = (phi.patch(end, box.section_areas)[section] / box.share for end in ("inlet", "outlet"))
        axial = np.vstack([-inlet, flows[:-1, ..., 2].reshape(box.block[X] - 1, -1), outlet])
        zero = Scalar.apply(np.zeros_like, t)
        return cls(box, u, v, p, t, axial, flows[:, :, :-1, 0], condition, zero, zero, w, flows[:, :-1, :, 1])

    def rescaled(self, flow_factor: float, speed_factors: Array, pressure_shifts: Array) -> Self:
        state = super().rescaled(flow_factor, speed_factors, pressure_shifts)
        w = Scalar.apply(np.multiply, self.w, self.w.spread(speed_factors))
        return replace(state, w=w, sideways_flow=self.sideways_flow * flow_factor)

    @property
    def velocities(self) -> dict[int, Scalar]:
        """The velocity's component [m/s] along each axis of `grid.axes`."""
        return dict(zip(self.grid.axes, (self.u, self.v, self.w), strict=False))

    @cached_property
    def kinetic_energy(self) -> Scalar:
        """The kinetic energy K = (u² + v² + w²)/2 [J/kg]."""
        return Scalar.apply(lambda *parts: np.square(parts).sum(axis=0) / 2, *self.velocities.values())

    @cached_property
    def _velocity_gradient(self) -> dict[tuple[int, int], Array]:
        """The derivative [1/s] of the velocity's component i along the axis j, under the key (i, j)."""
        axes = self.grid.axes
        return {(i, j): self.grid.gradient(self.velocities[i], j, odd=i == j) for i in axes for j in axes}

    @property
    def cross_strain(self) -> tuple[Array, Array]:
        across = self.grid.axes[1:]
        slopes = [self.grid.to_block(self._velocity_gradient[axis, X], axis)[..., -1] for axis in across]
        if BOTTOM in self.grid.walls:  # there the outward velocity is −v
            slopes.append(-self.grid.to_block(self._velocity_gradient[Y, X], Y)[..., 0])
        return np.sum([self._velocity_gradient[axis, axis] for axis in across], axis=0), np.concatenate(slopes, axis=1)

    def dissipation_at_centres(self) -> Array:
        gradient = self._velocity_gradient
        divergence = np.sum([gradient[axis, axis] for axis in self.grid.axes], axis=0)
        products = np.sum([value * (value + gradient[j, i]) for (i, j), value in gradient.items()], axis=0)
        return np.asarray(products - 2 / 3 * divergence**2)

    def dissipation(self, viscosity: Scalar) -> Array:
        at_centres = np.square(list(self._velocity_gradient.values())).sum(axis=0)
        at_faces = sum(self.grid.squared_gradient(each, viscosity, axis) for axis, each in self.velocities.items())
        return np.asarray(viscosity.cells * (self.dissipation_at_centres() - at_centres) + at_faces)

    def convection(self, field: Scalar) -> Array:
        total = np.zeros_like(field.cells)
        total[0] = self.axial_flow[0] * (field.cells[0] - field.inlet)
        downstream_flow = self.axial_flow[1:-1].reshape(-1, *self.grid.block[1:])
        for axis, flows in zip(self.grid.axes, (downstream_flow, self.outward_flow, self.sideways_flow), strict=False):
            steps = np.diff(self.grid.to_block(field.cells, axis))
            gain = self.grid.to_block(np.zeros_like(total), axis)
            gain[..., 1:] += np.maximum(np.moveaxis(flows, axis, -1), 0) * steps
            gain[..., :-1] += np.minimum(np.moveaxis(flows, axis, -1), 0) * steps
            total += self.grid.from_block(gain, axis)
        return total

    def traverse(self, cell: int) -> dict[str, Array]:
        """Return the columns of a table along the height, in the middle of the width."""
        box = self.grid
        depths = box.positions(Z)[1:-1]

        def line(field: Scalar) -> Array:
            rows = np.column_stack([field.cells[cell].reshape(box.block[1:]), field.wall[cell, box.walls[TOP]]])
            if BOTTOM in box.walls:
                lowest = extrapolate_to_mirror(field.wall[cell, box.walls[BOTTOM]], depths)
            else:
                lowest = box.on_axis(field.cells[cell])
            return np.append(lowest, extrapolate_to_mirror(rows.T, depths))

        return {"y_m": box.positions(Y), "velocity_m_s": line(self.u), "temperature_K": line(self.t)}
