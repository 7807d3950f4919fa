"""One cross-section of a channel's mesh, with convection and diffusion between its cells."""

from functools import cached_property

import numpy as np

from postproc.fields.box import Box
from postproc.fields.polymesh import Indices
from postproc.fields.wedge import WedgeGrid
from postproc.fluid import Array

_Faces = tuple[Indices, Indices, Indices]
_Walls = tuple[Indices, Array, Array]


class Section:
    """The finite volumes of one cross-section. Flows and conductances are per length of the channel.

    Each face between cells has an inner cell, towards the channel's axis, and an outer one.

    Args:
        areas: The area [m²] of each cell.
        faces: For each face between cells, its inner cell, its outer cell, and the direction of its normal: 0 for r or
            y, and 1 for z.
        sizes: For each such face, its width and its distances from the inner and the outer cell's centre [m].
        walls: For each face of the wall, its cell, its width [m], and its distance from the cell's centre [m].

    Attributes:
        wall_to_cells: The matrix that adds values on the wall's faces to their cells.
        faces_to_cells: The matrix that splits values on the other faces between their two cells, in the ratio of the
            cells' distances from the face.
    """

    def __init__(self, areas: Array, faces: _Faces, sizes: tuple[Array, Array, Array], walls: _Walls) -> None:
        self.areas = areas
        self.inner, self.outer, self._axes = faces
        self._widths, near, far = sizes
        self.wall_cells, self.wall_widths, self.wall_gaps = walls
        # Each of these matrices adds the values on faces to their cells on one side.
        cells = np.eye(len(areas))
        self._to_inner, self._to_outer, self.wall_to_cells = (cells[:, each] for each in (*faces[:2], self.wall_cells))
        self._shape_factors = self._widths / (near + far)
        self._outer_share = near / (near + far)  # the outer cell's weight in the value on the face
        self.faces_to_cells = self._to_inner * self._outer_share + self._to_outer * (1 - self._outer_share)
        self._to_conductances = ((self._to_inner + self._to_outer - self.faces_to_cells) * self._shape_factors).T
        self._matrix = np.zeros_like(cells)  # `solve` overwrites the same entries each time

    @classmethod
    def from_rings(cls, grid: WedgeGrid) -> "Section":
        """Return the cross-section of a tube's mesh."""
        inner, edges = np.arange(len(grid.r) - 1), grid.r_edges[1:-1]
        wall = np.array([len(inner)]), np.array([2 * np.pi * grid.radius]), np.array([grid.wall_distance])
        sizes = 2 * np.pi * edges, edges - grid.r[:-1], grid.r[1:] - edges
        return cls(grid.ring_areas, (inner, inner + 1, np.zeros_like(inner)), sizes, wall)

    @classmethod
    def from_box(cls, box: Box) -> "Section":
        """Return the cross-section of a duct's mesh, scaled to the area of the round tube as `Box.section_areas` is."""
        cells = np.arange(len(box.section_areas)).reshape(box.block[1:])
        dy, dz = (each.ravel() for each in np.meshgrid(np.diff(box.y_edges), np.diff(box.z_edges)))
        inner, outer = np.append(cells[:, :-1], cells[:-1]), np.append(cells[:, 1:], cells[1:])
        along_z = np.arange(len(inner)) >= cells[:, :-1].size
        near, far = (np.where(along_z, dz[side], dy[side]) / 2 for side in (inner, outer))
        sizes = np.where(along_z, dy[inner], dz[inner]) / box.share, near, far
        owners, widths, gaps, _ = box.wall_faces
        walls = owners, widths / box.share, gaps
        return cls(box.section_areas, (inner, outer, along_z.astype(np.int64)), sizes, walls)

    @cached_property
    def to_outward(self) -> Array:
        """The matrix that turns the flow that each cell must shed into outward flows through the faces.

        These are the gradient of a potential, and so have no swirl.
        """
        steps = (self._to_inner - self._to_outer).T
        weighted = self._shape_factors[:, None] * steps
        # The added constant fixes the level of the potential, without which the matrix would be singular.
        return np.asarray(weighted @ np.linalg.inv(steps.T @ weighted + self._shape_factors.mean()))

    def cross_fluxes(self, outward: Array) -> list[Array]:
        """Return the cells' mass fluxes [kg/(m² s)] along both directions, for `outward` face flows [kg/(m s)]."""
        sides = (self._to_inner + self._to_outer).T / 2
        return [(outward / self._widths * (self._axes == axis)) @ sides for axis in (0, 1)]

    def wall_drag(self, slip_length: float = 0.0) -> Array:
        """Return the wall's drag on each cell, per length, viscosity and velocity.

        It is the sum of width/(distance + `slip_length`) over the cell's faces on the wall, with all three in metres.
        """
        return np.asarray(self.wall_to_cells @ (self.wall_widths / (self.wall_gaps + slip_length)))

    def developed_velocity(self, slip_length: float = 0.0) -> Array:
        """Return the developed laminar velocity of each cell over its mean, for a wall with this `slip_length` [m].

        It solves ∇²u = constant in the solver's own discrete form, so an inlet with this profile has no entry region.
        """
        speed = self.solve(
            self.wall_drag(slip_length), np.zeros_like(self._shape_factors), self._shape_factors, self.areas
        )
        return np.asarray(speed / np.average(speed, weights=self.areas))

    def conductances(self, diffusivity: Array) -> Array:
        """Return Γ·width/distance for each face, with the cells' `diffusivity` Γ interpolated linearly to it."""
        return self._to_conductances @ diffusivity

    def solve(self, diagonal: Array, outward: Array, conductances: Array, sources: Array) -> Array:
        """Solve a steady convection-diffusion equation on the cross-section, and return the cells' values φ.

        For each cell, diagonal·φ + Σ a·(φ − φ_neighbour) = source. A face's coefficient a holds diffusion and
        convection by central differences, which turn upwind where the flow is strong.

        Args:
            diagonal: Each cell's coefficient for all that does not pass between the cells, such as the wall's drag.
            outward: The flow through each face, from its inner cell to its outer one.
            conductances: The diffusive conductance of each face, in the unit of the flows.
            sources: Each cell's source. With several columns, each is solved for.
        """
        from_outer = np.maximum(conductances - outward * self._outer_share, np.maximum(-outward, 0.0))
        from_inner = from_outer + outward
        np.fill_diagonal(self._matrix, diagonal + self._to_inner @ from_outer + self._to_outer @ from_inner)
        self._matrix[self.inner, self.outer] = -from_outer
        self._matrix[self.outer, self.inner] = -from_inner
        return np.asarray(np.linalg.solve(self._matrix, sources))
