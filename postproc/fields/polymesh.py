"""Any OpenFOAM mesh, with the areas and volumes that the solver uses."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from postproc.fluid import Array
from postproc.io.foam_files import UnreadableFieldError, read_faces, read_file

Indices = NDArray[np.int64]


class Patch(NamedTuple):
    type: str
    faces: slice


def distinct(coordinates: Array) -> Array:
    """In order, and without those that differ only by round-off."""
    ordered = np.sort(coordinates)
    return np.asarray(ordered[np.diff(ordered, prepend=-np.inf) > 1e-11 * (ordered[-1] - ordered[0])])


def read_patches(folder: Path) -> dict[str, Patch]:
    """Of a polyMesh folder."""
    entries = read_file(folder / "boundary").get(None, ())
    return {name: Patch(e["type"], slice(e["startFace"], e["startFace"] + e["nFaces"])) for name, e in entries}


@dataclass(frozen=True)
class Faces:
    """Face i has the corners `labels[offsets[i]:offsets[i + 1]]`."""

    points: Array
    offsets: Indices
    labels: Indices

    @cached_property
    def geometry(self) -> tuple[Array, Array]:
        """Area vectors and centres, from a fan of triangles around each face's mean point."""
        starts, sizes = self.offsets[:-1], np.diff(self.offsets)
        following = np.arange(1, len(self.labels) + 1)
        following[self.offsets[1:] - 1] = starts
        corners = self.points[self.labels]
        middles = np.add.reduceat(corners, starts) / sizes[:, None]
        corners -= middles.repeat(sizes, axis=0)
        triangles = np.cross(corners, corners[following]) / 2
        weights = np.linalg.norm(triangles, axis=1, keepdims=True) + 1e-300
        moments = np.add.reduceat(weights * (corners + corners[following]) / 3, starts)
        return np.add.reduceat(triangles, starts), middles + moments / np.add.reduceat(weights, starts)


@dataclass(frozen=True)
class PolyMesh(Faces):
    folder: Path
    owner: Indices
    neighbour: Indices
    patches: dict[str, Patch]

    @classmethod
    def read(cls, folder: Path, moved: Path | None = None) -> Self:
        """From a polyMesh folder. The points of the folder `moved` replace its own."""
        points = np.asarray(read_file((moved or folder) / "points").get(None), dtype=np.float64)
        faces = read_faces(folder / "faces")
        owner, neighbour = (read_file(folder / name).get(None) for name in ("owner", "neighbour"))
        if points.ndim != 2 or owner is None or neighbour is None or len(owner) != len(faces[0]) - 1:
            raise UnreadableFieldError("the mesh is damaged")
        offsets, labels, owner, neighbour = (np.asarray(each, dtype=np.int64) for each in (*faces, owner, neighbour))
        return cls(points, offsets, labels, folder, owner, neighbour[neighbour >= 0], read_patches(folder))

    @cached_property
    def cells(self) -> int:
        return int(max(self.owner.max(), self.neighbour.max(initial=0))) + 1

    @cached_property
    def volumes(self) -> Array:
        return self._volumes_and_centres[0]

    @cached_property
    def centres(self) -> Array:
        return self._volumes_and_centres[1]

    @cached_property
    def _volumes_and_centres(self) -> tuple[Array, Array]:
        inner = len(self.neighbour)
        cells = np.concatenate([self.owner, self.neighbour])
        areas, centres = self.geometry
        areas, centres = np.concatenate([areas, -areas[:inner]]), np.concatenate([centres, centres[:inner]])

        def sum_by_cell(vectors: Array) -> Array:
            return np.column_stack([np.bincount(cells, part) for part in vectors.T])

        apexes = sum_by_cell(centres) / np.bincount(cells)[:, None]
        heights = centres - apexes[cells]
        pyramids = (areas * heights).sum(axis=1) / 3
        volumes = np.bincount(cells, pyramids).astype(np.float64)
        return volumes, apexes + sum_by_cell(0.75 * heights * pyramids[:, None]) / volumes[:, None]
