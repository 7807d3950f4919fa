"""The import of any volume mesh that meshio reads, as OpenFOAM's faces with their owners and named patches."""

import contextlib
import io
import re
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import meshio
import numpy as np

from postproc.exchange.cells import FACES, orient_cells
from postproc.exchange.stripping import TAGS, strip_results
from postproc.fields.polymesh import Faces, Indices
from postproc.fluid import Array
from postproc.io.text import EncodingError, decode

UNNAMED = "defaultFaces"  # the patch of the boundary faces that are in no group
_SURFACES = {"triangle": 3, "quad": 4}

_Groups = dict[str, list[Indices]]  # for each group's name, the indices of its cells in each block


class MeshError(ValueError):
    """The file is no mesh that OpenFOAM could use."""


@dataclass(frozen=True)
class FaceMesh:
    """A mesh as OpenFOAM stores it. The inner faces come first, and then those of each patch.

    Attributes:
        points: The coordinates of the points [m].
        faces: A row of indices into `points` for each face, padded with -1.
        owner: The cell out of which each face points.
        neighbour: The cell into which each inner face points.
        patches: The number of faces in each patch, in their order.
        zones: The cells of each named group.
    """

    points: Array
    faces: Indices
    owner: Indices
    neighbour: Indices
    patches: dict[str, int]
    zones: dict[str, Indices]

    def rename_patches(self, name_of: Callable[[str], str]) -> Self:
        """Return a copy in which `name_of` has renamed each patch. Patches that get the same name become one."""
        names = list(dict.fromkeys(map(name_of, self.patches)))
        numbers = np.repeat([names.index(name_of(name)) for name in self.patches], list(self.patches.values()))
        order = np.argsort(np.append(np.full(len(self.neighbour), -1), numbers), kind="stable")
        patches = dict(zip(names, np.bincount(numbers).tolist(), strict=True))
        return replace(self, faces=self.faces[order], owner=self.owner[order], patches=patches)


def read_mesh(path: Path, scale: float) -> FaceMesh:
    """Read a mesh file, and multiply its coordinates by `scale`. Cells of higher order keep only their corners.

    Raises:
        MeshError: The file cannot be read, or holds no sound volume mesh.
    """
    with tempfile.TemporaryDirectory() as folder:
        mesh = _read(_as_plain_text(path, Path(folder)), Path(folder))
    points = np.asarray(mesh.points, dtype=np.float64) * scale
    kinds = [block.type.rstrip("0123456789") for block in mesh.cells]
    volumes = [index for index, kind in enumerate(kinds) if kind in (*FACES, "polyhedron") and len(mesh.cells[index])]
    if not volumes or points.shape[1:] != (3,):
        held = f"only cells of the kinds {', '.join(dict.fromkeys(kinds))}" if kinds else "no cells"
        raise MeshError(f"it holds {held}, and no volume. In Gmsh, mesh in 3D and put the volume in a physical group")
    if not np.isfinite(points).all():
        raise MeshError("some of its points are not finite")
    firsts = dict(zip(volumes, np.cumsum([0, *(len(mesh.cells[index]) for index in volumes)]), strict=False))
    sides = []
    try:
        for index in volumes:
            for faces, cells in _outward_faces(kinds[index], mesh.cells[index].data, points):
                sides.append((faces, cells + firsts[index]))
    except IndexError:
        raise MeshError("its cells name points that it does not hold") from None
    faces = _stack_padded([faces for faces, _ in sides])
    cells = np.concatenate([cells for _, cells in sides])
    groups = _read_groups(mesh)
    owners, neighbours, outer = _pair_faces(faces, cells)
    patches = _assign_patches(mesh, kinds, groups, faces, outer[np.argsort(cells[outer], kind="stable")])
    order = np.concatenate([owners, *patches.values()])
    # Points that no face uses are dropped. The padding of -1 sorts first, and so stays -1.
    used, renumbered = np.unique(np.append(-1, faces[order]), return_inverse=True)
    zones = {name: np.concatenate([firsts[i] + members[i] for i in volumes]) for name, members in groups.items()}
    return FaceMesh(
        points[used[1:]],
        renumbered[1:].reshape(len(order), -1) - 1,
        cells[order],
        cells[neighbours],
        {name: len(own) for name, own in patches.items()},
        {name: own for name, own in zones.items() if len(own)},
    )


def _as_plain_text(path: Path, folder: Path) -> Path:
    """Return the path itself, or that of a copy without an editor's byte order mark and lone carriage returns."""
    if not path.is_file():
        raise MeshError("it is no file")
    with path.open("rb") as file:
        start = file.read(200)
    if not re.match(rb"\xef\xbb\xbf|\xff\xfe|\xfe\xff|[ -~]+\r[ -~]", start):
        return path
    with contextlib.suppress(EncodingError):
        (folder / path.name).write_text(decode(path.read_bytes()), encoding="utf-8")
        return folder / path.name
    return path


def _read(path: Path, folder: Path) -> Any:
    """Read the file. If meshio cannot, try a copy without its results, which is made in the folder."""
    suffixes = ("".join(path.suffixes[-2:]).lower(), path.suffix.lower())
    formats = next(filter(None, map(meshio.extension_to_filetypes.get, suffixes)), None)
    if not formats:
        usual = ".msh, .med, .inp, .vtu and more"
        raise MeshError(f"meshio knows no format that ends in '{path.suffix}'; it reads {usual}")
    causes = []
    for form in reversed(formats):  # Gmsh's .msh before Fluent's
        try:
            return _read_as(path, form)
        except Exception as error:
            causes.append(str(error).strip() or "no such header")
        with contextlib.suppress(Exception):  # the first cause says more about the user's own file
            if bare := strip_results(path, form, folder):
                return _read_as(bare, form)
    advice = "Is it cut short? Gmsh's SaveAll also does this"
    raise MeshError(f"meshio cannot read it as {formats[-1]} ({causes[0][:200]}). {advice}")


def _read_as(path: Path, form: str) -> Any:
    """Read the file with the format's own reader, because `meshio.read` would exit where it fails."""
    with contextlib.redirect_stderr(io.StringIO()):
        return getattr(meshio, form.removesuffix("-xml")).read(str(path))


def _outward_faces(kind: str, data: Any, points: Array) -> Iterator[tuple[Indices, Indices]]:
    """Yield the faces of a block of cells in batches of one size, pointing outward, with the cell of each face."""
    if kind != "polyhedron":
        if np.min(data) < 0:
            raise IndexError
        cells = orient_cells(kind, np.asarray(data, dtype=np.int64), points)
        yield from ((cells[:, face], np.arange(len(cells))) for face in FACES[kind])
        return
    by_size = defaultdict(list)
    for cell, faces in enumerate(data):
        for face in faces:
            by_size[len(face)].append([cell, *face])
    middles = np.array([points[np.unique(np.concatenate(faces))].mean(axis=0) for faces in data])
    for size, rows in by_size.items():
        cells, faces = np.array(rows)[:, 0], np.array(rows)[:, 1:]
        areas, centres = Faces(points, np.arange(len(faces) + 1) * size, faces.ravel()).geometry
        inward = (areas * (centres - middles[cells])).sum(axis=1, keepdims=True) < 0
        yield np.where(inward, faces[:, ::-1], faces), cells


def _stack_padded(blocks: list[Indices]) -> Indices:
    """Stack blocks of faces into one array, and pad the faces of fewer corners with -1."""
    width = max(block.shape[1] for block in blocks)
    return np.vstack([np.pad(block, ((0, 0), (0, width - block.shape[1])), constant_values=-1) for block in blocks])


def _face_ids(faces: Indices) -> Indices:
    """Return a number for each face, which faces with the same corners share."""
    corners = np.sort(faces, axis=1)
    order = np.lexsort(corners.T)
    numbers = np.empty(len(faces), dtype=np.int64)
    numbers[order] = np.cumsum(np.append(0, np.diff(corners[order], axis=0).any(axis=1)))
    return numbers


def _pair_faces(faces: Indices, cells: Indices) -> tuple[Indices, Indices, Indices]:
    """Match the faces that two cells share. `faces` holds every face of every cell, and `cells` each one's cell.

    Returns:
        Three arrays of indices into `faces`: the inner faces as their owners have them, in OpenFOAM's order; the same
        faces as their neighbours have them; and the boundary faces.

    Raises:
        MeshError: A face belongs to more than two cells.
    """
    numbers = _face_ids(faces)
    counts = np.bincount(numbers)[numbers]
    if counts.max() > 2:
        advice = "Do cells overlap, or stand twice because they are in two groups?"
        raise MeshError(f"{len(np.unique(numbers[counts > 2]))} faces belong to more than two cells. {advice}")
    order = np.lexsort((cells, numbers))
    owners, neighbours = order[counts[order] == 2].reshape(-1, 2).T
    order = np.lexsort((cells[neighbours], cells[owners]))
    return owners[order], neighbours[order], np.flatnonzero(counts == 1)


def _read_groups(mesh: Any) -> _Groups:
    """Return the named groups of cells, which each format stores in its own way.

    A group that has only a number, such as 3, is called `patch3`, or `zone3` if it is a volume.
    """
    nothing = np.zeros(0, dtype=np.int64)
    groups = {
        name: [nothing if each is None else np.asarray(each, dtype=np.int64) for each in members]
        for name, members in mesh.cell_sets.items()
        if not name.startswith("gmsh:") and len(members) == len(mesh.cells)
    }
    named = {  # by dimension and number; other field data are results
        (int(pair[1]), int(pair[0])): name
        for name, pair in mesh.field_data.items()
        if np.shape(pair) == (2,) and np.asarray(pair).dtype.kind in "iu"
    }
    for key in (key for key in mesh.cell_data if TAGS.fullmatch(key)):
        for index, (block, tags) in enumerate(zip(mesh.cells, mesh.cell_data[key], strict=True)):
            for tag in (int(tag) for tag in np.unique(tags) if tag):
                numbered = f"{'patch' if block.dim < 3 else 'zone'}{abs(tag)}"
                names = getattr(mesh, "cell_tags", {}).get(tag) or [named.get((block.dim, tag), numbered)]
                for name in names:
                    members = groups.setdefault(name, [nothing] * len(mesh.cells))
                    members[index] = np.union1d(members[index], np.flatnonzero(tags == tag))
    return groups


def _assign_patches(mesh: Any, kinds: list[str], groups: _Groups, faces: Indices, outer: Indices) -> dict[str, Indices]:
    """Share out the boundary faces `outer` among the groups, and return each patch's indices into `faces`.

    A face in several groups goes to the smallest, but the groups that Gmsh names by itself come last. Sets of points
    count only where no face is named. The remaining faces form the patch UNNAMED.
    """
    members: dict[str, Any] = {}
    for name, cells in groups.items():
        blocks = zip(mesh.cells, kinds, cells, strict=True)
        surfaces = [np.asarray(b.data[own, : _SURFACES[k]], dtype=np.int64) for b, k, own in blocks if k in _SURFACES]
        if sum(map(len, surfaces)):
            numbers = _face_ids(_stack_padded([faces[outer], *surfaces]))
            members[name] = np.isin(numbers[: len(outer)], numbers[len(outer) :])
    if not members:
        members = {name: np.isin(faces[outer], [-1, *own]).all(axis=1) for name, own in mesh.point_sets.items()}
    free = np.ones(len(outer), dtype=bool)
    patches = {}
    for name in sorted(members, key=lambda name: (bool(re.fullmatch(r"Surface\d+", name)), members[name].sum())):
        patches[name] = outer[members[name] & free]
        free &= ~members[name]
    patches = {name: patches[name] for name in members}  # back in the file's order
    patches[UNNAMED] = np.append(patches.get(UNNAMED, outer[:0]), outer[free])
    return {name: own for name, own in patches.items() if len(own)}
