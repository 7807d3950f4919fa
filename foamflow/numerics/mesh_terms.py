"""The terms of a transport equation on a channel's structured mesh, as OpenFOAM's schemes form them.

Values in the cells are a block whose first axis runs along the flow. It has two axes in a tube and between plates, and
three in a duct. Each term is integrated over its cell.
"""

from abc import ABC, abstractmethod
from typing import Generic

import numpy as np

from postproc.fields.channel import ChannelGrid, MixedCondition, Scalar
from postproc.fields.channel_flow import Solved
from postproc.fluid import Array

Faces = list[Array]  # for each axis, a value on each face across it, the two boundaries included
Bounded = list[Array]  # for each axis, the cells' values with those on its two boundaries added


class Axis:
    """One direction of the mesh.

    Args:
        number: Its place among the block's axes.
        edges: The positions [m] of the cells' edges.
        centres: The positions [m] of the cells' centres.
        areas: The areas [m²] of the faces across it, with as many axes as the block.
        is_mirrored: Whether it starts at a mirror plane, or at a tube's axis.

    Attributes:
        first: The index of a block's first layer along this axis, and `last` that of its last layer.
        lower: The index of all layers but the last, and `upper` that of all but the first.
        inner: The index of all layers but the first and the last.
        distances: For each face, the distance [m] between the centres on its two sides. A boundary is its own centre.
        to_lower: The position [m] of each cell's lower face from its centre, and `to_upper` that of its upper face.
        to_end: The distance [m] from each cell's centre to the upper boundary.
    """

    def __init__(self, number: int, edges: Array, centres: Array, areas: Array, *, is_mirrored: bool = False) -> None:
        self.number, self.areas, self.is_mirrored = number, areas, is_mirrored
        before = (slice(None),) * number
        self.first, self.last = (*before, slice(1)), (*before, slice(-1, None))
        self.lower, self.upper = (*before, slice(-1)), (*before, slice(1, None))
        self.inner = (*before, slice(1, -1))

        def along(values: Array) -> Array:
            return values.reshape(-1, *[1] * (areas.ndim - number - 1))

        positions = np.concatenate([edges[:1], centres, edges[-1:]])
        distances = np.diff(positions)
        self.distances = along(distances)
        self.to_lower, self.to_upper = along(edges[:-1] - centres), along(edges[1:] - centres)
        self.centres, self.to_end = along(centres), along(edges[-1] - centres)
        self._upper_weights = along((edges - positions[:-1]) / distances)

    def bound(self, cells: Array, low: Array | None = None, high: Array | None = None) -> Array:
        """Return the cells' values with those on the two boundaries added. By default these are the nearest cells'."""
        low, high = cells[self.first] if low is None else low, cells[self.last] if high is None else high
        return np.concatenate([low, cells, high], axis=self.number)

    def steps(self, values: Array) -> Array:
        """Return the rise from each layer of values to the next."""
        return values[self.upper] - values[self.lower]

    def on_faces(self, bounded: Array) -> Array:
        """Interpolate values in the cells and on the boundaries linearly to the faces."""
        return bounded[self.lower] + self._upper_weights * self.steps(bounded)


class MeshTerms(ABC, Generic[Solved]):
    """The operators on one mesh. A velocity has one component for each of its `axes`, in their order.

    Attributes:
        volumes: The cells' volumes [m³], as a block.
        hoop_radii: In a tube, the radius [m] of the middle of each ring's flat sides. Else None.
    """

    hoop_radii: Array | None = None

    def __init__(self, grid: ChannelGrid, axes: list[Axis], shape: tuple[int, ...]) -> None:
        self.grid, self.axes, self.shape = grid, axes, shape
        self.volumes = grid.volumes.reshape(shape)
        self._shape_factors = [axis.areas / axis.distances for axis in axes]

    @abstractmethod
    def _walls(self, field: Scalar, axis: Axis) -> tuple[Array | None, Array]:
        """Return a field's values on the walls at the two ends of an axis across the flow. A mirror has None."""

    @abstractmethod
    def state(
        self, velocity: list[Scalar], p: Scalar, t: Scalar, flows: Faces, wall: MixedCondition, eddies: list[Scalar]
    ) -> Solved:
        """Return fields in the form of a solved state. `eddies` holds `nut` and `alphat`."""

    def scalar(self, block: Array, inlet: Array | None = None, wall: float | Array | None = None) -> Scalar:
        """Return a field whose patches have zero gradient, unless their values are given."""
        cells = block.reshape(len(block), -1)
        beside = self.grid.at_wall(cells)
        on_wall = beside if wall is None else np.broadcast_to(wall, beside.shape)
        return Scalar(cells, cells[0] if inlet is None else inlet, cells[-1], on_wall)

    def bounded(self, field: Scalar, odd_along: int | None = None) -> Bounded:
        """Return a field with its boundary values. In the mirror across the axis `odd_along`, it changes its sign."""
        cells, section = field.cells.reshape(self.shape), (1, *self.shape[1:])
        result = [self.axes[0].bound(cells, field.inlet.reshape(section), field.outlet.reshape(section))]
        for axis in self.axes[1:]:
            low, high = self._walls(field, axis)
            if low is None and axis.number == odd_along:
                low = np.zeros_like(high)
            result.append(axis.bound(cells, low, high))
        return result

    def on_faces(self, field: Bounded) -> Faces:
        """Interpolate a field linearly to the faces."""
        return [axis.on_faces(own) for axis, own in zip(self.axes, field, strict=True)]

    def outflow(self, flows: Faces) -> Array:
        """Return what leaves each cell, if the flows count positive along their axes."""
        return sum((axis.steps(own) for axis, own in zip(self.axes, flows, strict=True)), np.zeros(self.shape))

    def conductances(self, diffusivity: Bounded) -> Faces:
        """Return Γ·A/d for each face, with Γ interpolated linearly."""
        return [own * factor for own, factor in zip(self.on_faces(diffusivity), self._shape_factors, strict=True)]

    def derivative(self, field: Bounded, number: int) -> Array:
        """Return the derivative along one axis in the cells, by `Gauss linear`."""
        axis, values = self.axes[number], field[number]
        faces, cells = axis.on_faces(values), values[axis.inner]
        upper, lower = (axis.areas[side] * (faces[side] - cells) for side in (axis.upper, axis.lower))
        return np.asarray((upper - lower) / self.volumes)

    def gradient(self, field: Bounded) -> list[Array]:
        """Return the derivative along each axis in the cells."""
        return [self.derivative(field, axis.number) for axis in self.axes]

    def upwind(self, flows: Faces, conductances: Faces, forward: Faces) -> tuple[Faces, Faces]:
        """Return the coefficients of `bounded Gauss upwind` with `Gauss linear uncorrected`, for `transport`.

        For each face, they are that of its lower side in the equation of its upper side, and the reverse. `forward` is
        1 where a flow counts as going along its axis, and else 0. A derivative needs that to stay as it is.
        """
        of_lower = [own + flow * sign for own, flow, sign in zip(conductances, flows, forward, strict=True)]
        return of_lower, [own - flow for own, flow in zip(of_lower, flows, strict=True)]

    def transport(self, field: Bounded, coefficients: tuple[Faces, Faces]) -> Array:
        """Return ∇·(F·φ) − ∇·(Γ∇φ), given the `upwind` coefficients."""
        total = np.zeros(self.shape)
        for axis, values, of_lower, of_upper in zip(self.axes, field, *coefficients, strict=True):
            steps = axis.steps(values)
            total += (of_lower * steps)[axis.lower] - (of_upper * steps)[axis.upper]
        return total

    def second_order(self, gradient: list[Array], flows: Faces) -> Array:
        """Return what `linearUpwind` adds to `transport`: it extrapolates to each inner face along the `gradient`."""
        extra = [np.zeros_like(own) for own in flows]
        for axis, slope, flow, added in zip(self.axes, gradient, flows, extra, strict=True):
            inner = flow[axis.inner]
            from_lower, from_upper = (slope * axis.to_upper)[axis.lower], (slope * axis.to_lower)[axis.upper]
            added[axis.inner] = inner * np.where(inner > 0, from_lower, from_upper)
        return self.outflow(extra)


def forward_faces(flows: Faces) -> Faces:
    """Return 1 for each flow that goes along its axis, and 0 for the others."""
    return [(own > 0).astype(np.float64) for own in flows]
