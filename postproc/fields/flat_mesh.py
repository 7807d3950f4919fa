"""Finite volumes on an orthogonal mesh that is one cell and one metre deep, with the solver's own operators."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from postproc.fields.polymesh import Indices, PolyMesh, distinct
from postproc.fluid import Array


@dataclass(frozen=True)
class Faces:
    """Those of a patch. `normals` point out of the mesh, and `distances` are those of the `cells`' centres."""

    cells: Indices
    centres: Array
    areas: Array
    normals: Array
    distances: Array


@dataclass(frozen=True)
class FlatMesh:
    mesh: PolyMesh

    def patch(self, name: str) -> Faces:
        faces = self.mesh.patches[name].faces
        vectors, centres = (each[faces] for each in self.mesh.geometry)
        areas, cells = np.linalg.norm(vectors, axis=1), self.mesh.owner[faces]
        normals = vectors / areas[:, None]
        return Faces(cells, centres, areas, normals, ((centres - self.mesh.centres[cells]) * normals).sum(axis=1))

    @property
    def owner(self) -> Indices:
        """Of the inner faces."""
        return self.mesh.owner[: len(self.mesh.neighbour)]

    @cached_property
    def x_edges(self) -> Array:
        return distinct(self.mesh.points[:, 0])

    @property
    def x(self) -> Array:
        """Of each column of cells."""
        return (self.x_edges[1:] + self.x_edges[:-1]) / 2

    def column_of(self, x: Array) -> Indices:
        return np.searchsorted(self.x_edges, x) - 1

    @cached_property
    def columns(self) -> Indices:
        return self.column_of(self.mesh.centres[:, 0])

    def column_sums(self, values: Array) -> Array:
        return np.bincount(self.columns, values).astype(np.float64)

    def column_means(self, values: Array) -> Array:
        return self.column_sums(values * self.mesh.volumes) / self.column_sums(self.mesh.volumes)

    def section_flows(self, flows: Array) -> Array:
        """What passes downstream between each two columns, from the flows through the inner faces."""
        here, there = self.columns[self.owner], self.columns[self.mesh.neighbour]
        return np.bincount(np.minimum(here, there), flows * (there - here))[: len(self.x) - 1].astype(np.float64)

    @cached_property
    def inner(self) -> tuple[Array, Array, Array, Array]:
        """Of the inner faces: area vectors, centres, the distance between their cells, and the neighbour's weight."""
        mesh = self.mesh
        vectors, centres = (each[: len(mesh.neighbour)] for each in mesh.geometry)
        apart = np.linalg.norm(mesh.centres[mesh.neighbour] - mesh.centres[self.owner], axis=1)
        return vectors, centres, apart, np.linalg.norm(centres - mesh.centres[self.owner], axis=1) / apart

    def gradient(self, cells: Array, patches: Mapping[str, Array]) -> Array:
        """By `Gauss linear`. A patch that is not given has zero gradient."""
        (vectors, _, _, weight), sums = self.inner, np.zeros((self.mesh.cells, 3))
        step = cells[self.mesh.neighbour] - cells[self.owner]
        np.add.at(sums, self.owner, vectors * (weight * step)[:, None])
        np.add.at(sums, self.mesh.neighbour, vectors * ((1 - weight) * step)[:, None])
        for faces, values in ((self.patch(name), values) for name, values in patches.items()):
            np.add.at(sums, faces.cells, faces.normals * (faces.areas * (values - cells[faces.cells]))[:, None])
        return sums / self.mesh.volumes[:, None]

    def carried_gain(self, flows: Array, values: Array) -> Array:
        """div(phi, values) of each cell by `bounded Gauss upwind`, through the inner faces."""
        step, cells = values[self.mesh.neighbour] - values[self.owner], self.mesh.cells
        downstream = np.where(flows > 0, self.mesh.neighbour, self.owner)
        return np.bincount(downstream, flows * step, cells).astype(np.float64)
