"""One cross-section of a channel's mesh, with convection and diffusion between its cells."""

from functools import cached_property

import numpy as np

from postproc.fields.box import Box
from postproc.fields.polymesh import Indices
from postproc.fields.wedge import Grid
from postproc.fluid import Array


class Section:
    """Each face lies between an `inner` and an `outer` cell, and faces along one of two `axes`.

    `near` and `far` are the distances of those two cells from it. `walls` holds the cell, width and distance of each
    face of the wall.
    """

    def __init__(
        self,
        areas: Array,
        faces: tuple[Indices, Indices, Indices],
        sizes: tuple[Array, Array, Array],
        walls: tuple[Indices, Array, Array],
    ) -> None:
        (self.inner, self.outer, self._axes), (self._widths, near, far) = faces, sizes
        self.areas, (self.wall_cells, self.wall_widths, self.wall_gaps) = areas, walls
        cells = np.eye(len(areas))
        self._of_inner, self._of_outer, self.of_wall = (cells[:, each] for each in (*faces[:2], self.wall_cells))
        self._spans, self._outer_share = self._widths / (near + far), near / (near + far)
        self.of_faces = self._of_inner * self._outer_share + self._of_outer * (1 - self._outer_share)
        self._to_conductances = ((self._of_inner + self._of_outer - self.of_faces) * self._spans).T
        self._matrix = np.zeros_like(cells)
        self._above, self._below = self.inner * len(areas) + self.outer, self.outer * len(areas) + self.inner

    @classmethod
    def from_rings(cls, grid: Grid) -> "Section":
        inner, edges = np.arange(len(grid.r) - 1), grid.r_edges[1:-1]
        wall = np.array([len(inner)]), np.array([2 * np.pi * grid.radius]), np.array([grid.wall_distance])
        sizes = 2 * np.pi * edges, edges - grid.r[:-1], grid.r[1:] - edges
        return cls(grid.ring_areas, (inner, inner + 1, 0 * inner), sizes, wall)

    @classmethod
    def from_box(cls, box: Box) -> "Section":
        cells = np.arange(len(box.section_areas)).reshape(box.block[1:])
        dy, dz = (each.ravel() for each in np.meshgrid(np.diff(box.y_edges), np.diff(box.z_edges)))
        inner, outer = np.append(cells[:, :-1], cells[:-1]), np.append(cells[:, 1:], cells[1:])
        along_z = np.arange(len(inner)) >= cells[:, :-1].size
        near, far = (np.where(along_z, dz[side], dy[side]) / 2 for side in (inner, outer))
        sizes = np.where(along_z, dy[inner], dz[inner]) / box.share, near, far
        owners, widths, gaps = box.wall_faces
        return cls(
            box.section_areas, (inner, outer, along_z.astype(np.int64)), sizes, (owners, widths / box.share, gaps)
        )

    @cached_property
    def to_outward(self) -> Array:
        """Turns the flow that each cell must shed into flows through the faces. They have no swirl."""
        steps = (self._of_inner - self._of_outer).T
        weighted = self._spans[:, None] * steps
        return np.asarray(weighted @ np.linalg.inv(steps.T @ weighted + self._spans.mean()))

    def cross_fluxes(self, outward: Array) -> list[Array]:
        """The cells' mass fluxes along both axes, for these flows per length."""
        sides = (self._of_inner + self._of_outer).T / 2
        return [(outward / self._widths * (self._axes == axis)) @ sides for axis in (0, 1)]

    def grip(self, slip_length: float = 0.0) -> Array:
        """The wall's drag on each cell, per length, viscosity and velocity."""
        return np.asarray(self.of_wall @ (self.wall_widths / (self.wall_gaps + slip_length)))

    def developed_velocity(self, slip_length: float = 0.0) -> Array:
        """Over its mean. It solves the solver's own discrete equation, so an inlet with it has no entry at all."""
        speed = self.solve(self.grip(slip_length), np.zeros_like(self._spans), self._spans, self.areas)
        return np.asarray(speed / np.average(speed, weights=self.areas))

    def conductances(self, diffusivity: Array) -> Array:
        """Of the faces, per length."""
        return self._to_conductances @ diffusivity

    def solve(self, own: Array, outward: Array, conductances: Array, sources: Array) -> Array:
        """By central differences, which turn upwind where the `outward` flow is strong."""
        from_outer = np.maximum(conductances - outward * self._outer_share, np.maximum(-outward, 0.0))
        from_inner, entries = from_outer + outward, self._matrix.ravel()
        entries[:: len(own) + 1] = own + self._of_inner @ from_outer + self._of_outer @ from_inner
        entries[self._above], entries[self._below] = -from_outer, -from_inner
        return np.asarray(np.linalg.solve(self._matrix, sources))
