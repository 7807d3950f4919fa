"""One time of any OpenFOAM case, whole or decomposed, in float64."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from postproc.fields.polymesh import PolyMesh
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile, UnreadableFieldError, exists, read_header
from postproc.io.text import suggest
from postproc.units.dimensions import Dimensions

_COMPONENTS = {"Scalar": (), "Vector": (3,), "SymmTensor": (6,), "Tensor": (9,)}
_MIRRORS = ("slip", "symmetry", "symmetryPlane", "wedge")


class AbsentError(ValueError):
    """The case has no such patch, field or value."""


def is_time(name: str) -> bool:
    return bool(re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", name))


def written_times(case: Path) -> list[str]:
    """Of the whole case and of its pieces, from the first."""
    folders = (*case.glob("*/"), *case.glob("processor0/*/"))
    return sorted({path.name for path in folders if is_time(path.name)}, key=float)


def processor_folders(case: Path) -> list[Path]:
    found = (path for path in case.glob("processor*/") if path.name[9:].isdecimal())
    return sorted(found, key=lambda path: int(path.name[9:]))


@dataclass(frozen=True)
class Snapshot:
    """`meshes` may be shared by the snapshots of a case, so that its mesh is read once."""

    case: Path
    time: str
    region: str = ""
    meshes: dict[tuple[Path, Path], PolyMesh] = field(default_factory=dict)
    _files: dict[str, list[FieldFile]] = field(default_factory=dict, init=False)

    @cached_property
    def roots(self) -> list[Path]:
        """The case itself if it holds this time, and else its pieces."""
        roots = [self.case] if (self.case / self.time).is_dir() else processor_folders(self.case)
        if not roots or not all((root / self.time).is_dir() for root in roots):
            raise UnreadableFieldError(f"the time folder {self.time} is missing")
        return roots

    @cached_property
    def pieces(self) -> list[PolyMesh]:
        keys = [(self._mesh_folder(root, "faces"), self._mesh_folder(root, "points")) for root in self.roots]
        for key in keys:
            if key not in self.meshes:
                self.meshes[key] = PolyMesh.read(*key)
        return [self.meshes[key] for key in keys]

    @cached_property
    def regions(self) -> "dict[str, Snapshot]":
        """Those that hold fields at this time, fluids first. The usual single one has no name."""
        names = ["", *sorted(path.parent.name for path in self.roots[0].glob("constant/*/polyMesh"))]
        names.sort(key=lambda name: not exists(self.roots[0] / self.time / name / "U"))
        regions = {name: Snapshot(self.case, self.time, name, self.meshes) for name in names}
        return {name: region for name, region in regions.items() if region.field_names}

    @cached_property
    def field_names(self) -> list[str]:
        """Of the fields that have a value in each cell."""
        files = (path for path in (self.roots[0] / self.time / self.region).glob("[!.]*") if path.is_file())
        kinds = {f"vol{kind}Field" for kind in _COMPONENTS}
        return sorted(path.name.removesuffix(".gz") for path in files if read_header(path, "class") in kinds)

    @property
    def patch_types(self) -> dict[str, str]:
        patches = self.pieces[0].patches
        return {name: patch.type for name, patch in patches.items() if not patch.type.startswith("processor")}

    @property
    def volumes(self) -> Array:
        return np.concatenate([mesh.volumes for mesh in self.pieces])

    def has(self, name: str) -> bool:
        return exists(self.roots[0] / self.time / self.region / name)

    def dimensions(self, name: str) -> Dimensions | None:
        stated = self._read_files(name)[0].entries.get("dimensions")
        return Dimensions.from_powers(*stated) if isinstance(stated, tuple | list | np.ndarray) else None

    def cells(self, name: str) -> Array:
        if self.has(name) and name not in self.field_names:
            raise AbsentError(f"{self._relative_path(name)} has no values in cells")
        return np.concatenate([file.internal(mesh.cells, *_value_shape(file)) for mesh, file in self._by_piece(name)])

    def area_vectors(self, patch: str) -> Array:
        self._require_patch(patch)
        return np.concatenate([mesh.geometry[0][mesh.patches[patch].faces] for mesh in self.pieces])

    def on_patch(self, name: str, patch: str) -> Array:
        self._require_patch(patch)
        return np.concatenate([self._on_patch(mesh, file, patch) for mesh, file in self._by_piece(name)])

    def on_inner_faces(self, name: str) -> Array:
        return np.concatenate([file.internal(len(mesh.neighbour)) for mesh, file in self._by_piece(name)])

    def _on_patch(self, mesh: PolyMesh, file: FieldFile, patch: str) -> Array:
        """Many conditions store no values, since those follow from the cells."""
        faces = mesh.patches[patch].faces
        owners = mesh.owner[faces]
        shape = _value_shape(file)
        entry = file.entries.get("boundaryField", {}).get(patch, {})
        kind = entry.get("type")
        if not len(owners) or kind == "noSlip":
            return np.zeros((len(owners), *shape))
        if "value" in entry and kind not in ("empty", "zeroGradient"):
            return file.stored(patch, "value", (len(owners), *shape))
        if file.path.name in self.field_names:
            inside = file.internal(mesh.cells, *shape)[owners]
            areas, centres = (each[faces] for each in mesh.geometry)
            normals = areas / np.linalg.norm(areas, axis=1, keepdims=True)
            if kind == "zeroGradient" or (kind in _MIRRORS and not shape):
                return inside
            if kind in _MIRRORS and shape == (3,):
                return np.asarray(inside - normals * (inside * normals).sum(axis=1, keepdims=True))
            if kind == "fixedGradient":
                distances = ((centres - mesh.centres[owners]) * normals).sum(axis=1)
                return np.asarray(inside + (file.stored(patch, "gradient", inside.shape).T * distances).T)
        raise AbsentError(f"{self._relative_path(file.path.name)} stores no values on the {kind} patch '{patch}'")

    def _require_patch(self, patch: str) -> None:
        if patch not in self.patch_types:
            boundary = self.pieces[0].folder.relative_to(self.case) / "boundary"
            raise AbsentError(f"{boundary} has no patch '{patch}'. {suggest(patch, self.patch_types)}")

    def _by_piece(self, name: str) -> list[tuple[PolyMesh, FieldFile]]:
        return list(zip(self.pieces, self._read_files(name), strict=True))

    def _read_files(self, name: str) -> list[FieldFile]:
        if not self.has(name):
            raise AbsentError(f"there is no field {self._relative_path(name)}. {suggest(name, self.field_names)}")
        if name not in self._files:
            self._files[name] = [FieldFile.read(root / self.time / self.region / name) for root in self.roots]
        return self._files[name]

    def _relative_path(self, name: str) -> Path:
        return Path(self.time, self.region, name)

    def _mesh_folder(self, root: Path, name: str) -> Path:
        """A mesh that has moved or changed lies in a time folder."""
        times = [time for time in written_times(root) if float(time) <= float(self.time)]
        for time in (*reversed(times), "constant"):
            if exists((folder := root / time / self.region / "polyMesh") / name):
                return folder
        raise UnreadableFieldError("the mesh is missing")


def _value_shape(file: FieldFile) -> tuple[int, ...]:
    kind = re.sub(r"^(vol|surface)|Field$", "", file.entries.get("FoamFile", {}).get("class", ""))
    if kind not in _COMPONENTS:
        raise AbsentError(f"{file.path.parent.name}/{file.path.name} is no field of cells or faces")
    return _COMPONENTS[kind]
