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
    """A patch of a mesh: its type in the file `boundary`, and the range of the mesh's faces that it holds."""

    type: str
    faces: slice


def distinct(coordinates: Array) -> Array:
    """Return the coordinates in ascending order, without those that differ from the one before only by round-off."""
    ordered = np.sort(coordinates)
    return np.asarray(ordered[np.diff(ordered, prepend=-np.inf) > 1e-11 * (ordered[-1] - ordered[0])])


def read_patches(folder: Path) -> dict[str, Patch]:
    """Read the patches of a polyMesh folder, by name."""
    entries = read_file(folder / "boundary").get(None, ())
    return {name: Patch(e["type"], slice(e["startFace"], e["startFace"] + e["nFaces"])) for name, e in entries}


@dataclass(frozen=True)
class Faces:
    """A list of polygons. The corners of face i are the points with the indices `labels[offsets[i]:offsets[i + 1]]`."""

    points: Array
    offsets: Indices
    labels: Indices

    @cached_property
    def geometry(self) -> tuple[Array, Array]:
        """The faces' area vectors [m²] and centres [m], from a fan of triangles around each face's mean point."""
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
    """An OpenFOAM mesh. The inner faces come first, and then those of the patches.

    Attributes:
        folder: The polyMesh folder that holds the faces.
        owner: For each face, the cell out of which its area vector points.
        neighbour: For each inner face, the cell on the other side.
        patches: The patches by name.
    """

    folder: Path
    owner: Indices
    neighbour: Indices
    patches: dict[str, Patch]

    @classmethod
    def read(cls, folder: Path, moved: Path | None = None) -> Self:
        """Read a polyMesh folder. If the folder `moved` is given, the points are read from there.

        Raises:
            UnreadableFieldError: A file is missing or damaged.
        """
        points = np.asarray(read_file((moved or folder) / "points").get(None), dtype=np.float64)
        faces = read_faces(folder / "faces")
        owner, neighbour = (read_file(folder / name).get(None) for name in ("owner", "neighbour"))
        if points.ndim != 2 or owner is None or neighbour is None or len(owner) != len(faces[0]) - 1:
            raise UnreadableFieldError("the mesh is damaged")
        offsets, labels, owner, neighbour = (np.asarray(each, dtype=np.int64) for each in (*faces, owner, neighbour))
        return cls(points, offsets, labels, folder, owner, neighbour[neighbour >= 0], read_patches(folder))

    @cached_property
    def cells(self) -> int:
        """The number of cells."""
        return int(max(self.owner.max(), self.neighbour.max(initial=0))) + 1

    @cached_property
    def volumes(self) -> Array:
        """The volume [m³] of each cell."""
        return self._volumes_and_centres[0]

    @cached_property
    def centres(self) -> Array:
        """The centroid [m] of each cell, with the shape (cells, 3)."""
        return self._volumes_and_centres[1]

    @cached_property
    def _volumes_and_centres(self) -> tuple[Array, Array]:
        """The cells' volumes and centroids, from a pyramid on each face, with its apex at the mean of the face centres.

        A pyramid has the volume S·h/3, where S is the outward area vector and h leads from the apex to the face's
        centre. Its centroid lies at ¾ of h.
        """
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
