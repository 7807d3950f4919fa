"""Finite volumes on an orthogonal mesh, with the solver's own operators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from postproc.fields.polymesh import Indices, PolyMesh, distinct
from postproc.fluid import Array


@dataclass(frozen=True)
class PatchFaces:
    """The faces of a patch.

    Attributes:
        cells: The index of the cell next to each face.
        centres: The faces' centres [m].
        areas: The faces' areas [m²].
        normals: The unit normals, which point out of the mesh.
        distances: The distance [m] from each face to its cell's centre, along the normal.
    """

    cells: Indices
    centres: Array
    areas: Array
    normals: Array
    distances: Array


@dataclass(frozen=True)
class OrthogonalMesh:
    """A mesh of rectangular cells that stand in columns. A column holds all the cells at one x."""

    mesh: PolyMesh

    def patch(self, name: str) -> PatchFaces:
        """Return the faces of the patch with this name."""
        faces = self.mesh.patches[name].faces
        vectors, centres = (each[faces] for each in self.mesh.geometry)
        areas = np.linalg.norm(vectors, axis=1)
        normals = vectors / areas[:, None]
        distances = ((centres - self.mesh.centres[self.mesh.owner[faces]]) * normals).sum(axis=1)
        return PatchFaces(self.mesh.owner[faces], centres, areas, normals, distances)

    @property
    def owner(self) -> Indices:
        """The index of the cell that owns each inner face."""
        return self.mesh.owner[: len(self.mesh.neighbour)]

    @cached_property
    def x_edges(self) -> Array:
        """The positions [m] of the columns' edges."""
        return distinct(self.mesh.points[:, 0])

    @property
    def x(self) -> Array:
        """The position [m] of each column's centre."""
        return (self.x_edges[1:] + self.x_edges[:-1]) / 2

    @cached_property
    def columns(self) -> Indices:
        """The index of the column in which each cell lies."""
        return np.searchsorted(self.x_edges, self.mesh.centres[:, 0]) - 1

    def column_means(self, values: Array) -> Array:
        """Return the volume-weighted mean of cell values in each column."""
        return np.bincount(self.columns, values * self.mesh.volumes) / np.bincount(self.columns, self.mesh.volumes)

    def section_flows(self, flows: Array) -> Array:
        """Return the net flow downstream from each column to the next, given the `flows` through the inner faces."""
        here, there = self.columns[self.owner], self.columns[self.mesh.neighbour]
        return np.bincount(np.minimum(here, there), flows * (there - here))[: len(self.x) - 1].astype(np.float64)

    @cached_property
    def inner_faces(self) -> tuple[Array, Array, Array, Array]:
        """The geometry of the inner faces.

        The arrays are their area vectors [m²], their centres [m], the distance [m] between the centres of their two
        cells, and the neighbour's weight in a linear interpolation.
        """
        vectors, centres = (each[: len(self.owner)] for each in self.mesh.geometry)
        distances = np.linalg.norm(self.mesh.centres[self.mesh.neighbour] - self.mesh.centres[self.owner], axis=1)
        return vectors, centres, distances, np.linalg.norm(centres - self.mesh.centres[self.owner], axis=1) / distances

    def between_cells(self, values: Array) -> Array:
        """Interpolate cell values linearly to the inner faces."""
        *_, weight = self.inner_faces
        owner, neighbour = values[self.owner], values[self.mesh.neighbour]
        return np.asarray(owner + weight * (neighbour - owner))

    def gradient(self, cells: Array, patches: dict[str, Array]) -> Array:
        """Return a scalar's gradient in each cell by `Gauss linear`, from its values in `cells` and on `patches`.

        A patch that is not given has zero gradient.
        """
        vectors, _, _, weight = self.inner_faces
        sums = np.zeros((self.mesh.cells, 3))
        step = cells[self.mesh.neighbour] - cells[self.owner]
        np.add.at(sums, self.owner, vectors * (weight * step)[:, None])
        np.add.at(sums, self.mesh.neighbour, vectors * ((1 - weight) * step)[:, None])
        for faces, values in zip(map(self.patch, patches), patches.values(), strict=True):
            np.add.at(sums, faces.cells, faces.normals * (faces.areas * (values - cells[faces.cells]))[:, None])
        return sums / self.mesh.volumes[:, None]

    def upwind_convection(self, flows: Array, values: Array) -> Array:
        """Return div(phi, values) by `bounded Gauss upwind`, integrated over each cell.

        `flows` is phi on the inner faces. What passes the patches is left out.
        """
        step = values[self.mesh.neighbour] - values[self.owner]
        downstream = np.where(flows > 0, self.mesh.neighbour, self.owner)
        return np.bincount(downstream, flows * step, self.mesh.cells).astype(np.float64)
