"""The mesh and fields of any OpenFOAM case at one time, whether it is whole or decomposed, in float64."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from postproc.fields.polymesh import PolyMesh
from postproc.fluid import Array
from postproc.io.collated import locations, on_disk, rank_folders
from postproc.io.foam_files import FieldFile, UnreadableFieldError, exists, read_header
from postproc.io.text import suggest
from postproc.units.dimensions import Dimensions

_COMPONENTS = {"Scalar": (), "Vector": (3,), "SymmTensor": (6,), "Tensor": (9,)}
_MIRRORS = ("slip", "symmetry", "symmetryPlane", "wedge")


class AbsentError(ValueError):
    """The case has no such patch, field or value."""


def is_time(name: str) -> bool:
    """Return whether a name is a number that can name a time folder, such as `0`, `0.5` or `1e-05`."""
    return bool(re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", name))


def written_times(case: Path) -> list[str]:
    """Return the names of the time folders of a case, whole or decomposed, from the earliest."""
    roots = (case, *(root for root, _ in locations(case / "processor0")))
    return sorted({path.name for root in roots for path in root.glob("*/") if is_time(path.name)}, key=float)


@dataclass(frozen=True)
class Snapshot:
    """The mesh and fields of an OpenFOAM case at one time, as NumPy arrays.

    Files are read when they are first needed, and only once. Values are as the solver wrote them: the `p` of an
    incompressible solver, for example, is the pressure over the density. The pieces of a decomposed case, collated or
    not, are joined in the order of their processors, which is not the whole mesh's order, but is the same for all
    arrays.

    An array has a row for each cell or face. For n of them, its shape is (n,) for a scalar, (n, 3) for a vector,
    (n, 6) for a symmetric tensor (xx, xy, xz, yy, yz, zz), and (n, 9) for a tensor.

    Args:
        case: The case's folder.
        time: The name of the time folder, such as "500".
        region: The name of the mesh region, in a case that has several. See `regions`.
        meshes: A cache of meshes. Give the snapshots of a case the same dictionary, so that its mesh is read once.

    Example:
        The mean temperature of the cells, and that of a patch, in the time folder `time`::

            snapshot = Snapshot(time.parent, time.name)
            mean = np.average(snapshot.cells("T"), weights=snapshot.volumes)
            areas = np.linalg.norm(snapshot.area_vectors("outlet"), axis=1)
            outlet = np.average(snapshot.on_patch("T", "outlet"), weights=areas)
    """

    case: Path
    time: str
    region: str = ""
    meshes: dict[tuple[Path, Path], PolyMesh] = field(default_factory=dict)
    _files: dict[str, list[FieldFile]] = field(default_factory=dict, init=False)

    @cached_property
    def roots(self) -> list[Path]:
        """The folders that hold this time: the case itself if it does, and otherwise its processor folders.

        Raises:
            UnreadableFieldError: The time folder is missing, also if only one processor lacks it.
        """
        roots = [self.case] if (self.case / self.time).is_dir() else rank_folders(self.case)
        if not roots or not all(on_disk(root / self.time).is_dir() for root in roots):
            raise UnreadableFieldError(f"the time folder {self.time} is missing")
        return roots

    @cached_property
    def pieces(self) -> list[PolyMesh]:
        """The mesh of each of the `roots` at this time. A case that is not decomposed has one.

        Raises:
            UnreadableFieldError: The time folder is missing, or the mesh is missing or damaged.
        """
        keys = [(self._mesh_folder(root, "faces"), self._mesh_folder(root, "points")) for root in self.roots]
        for key in keys:
            if key not in self.meshes:
                self.meshes[key] = PolyMesh.read(*key)
        return [self.meshes[key] for key in keys]

    @cached_property
    def regions(self) -> "dict[str, Snapshot]":
        """A snapshot of each region that holds fields at this time, by name.

        Fluids, which are the regions with a field `U`, come first. The single region of a usual case has the name "".

        Raises:
            UnreadableFieldError: The time folder is missing.
        """
        names = ["", *sorted(path.parent.name for path in on_disk(self.roots[0] / "constant").glob("*/polyMesh"))]
        names.sort(key=lambda name: not exists(self.roots[0] / self.time / name / "U"))
        regions = {name: Snapshot(self.case, self.time, name, self.meshes) for name in names}
        return {name: region for name, region in regions.items() if region.field_names}

    @cached_property
    def field_names(self) -> list[str]:
        """The sorted names of the fields that have a value in each cell. Fields on faces, such as `phi`, are left out.

        Raises:
            UnreadableFieldError: The time folder is missing.
        """
        folder = self.roots[0] / self.time / self.region
        files = (folder / path.name for path in on_disk(folder).glob("[!.]*") if path.is_file())
        kinds = {f"vol{kind}Field" for kind in _COMPONENTS}
        return sorted(path.name.removesuffix(".gz") for path in files if read_header(path, "class") in kinds)

    @property
    def patch_types(self) -> dict[str, str]:
        """The type of each patch of the mesh, such as "wall", by name. Patches between processors are left out.

        Raises:
            UnreadableFieldError: The time folder is missing, or the mesh is missing or damaged.
        """
        patches = self.pieces[0].patches
        return {name: patch.type for name, patch in patches.items() if not patch.type.startswith("processor")}

    @property
    def volumes(self) -> Array:
        """The volume [m³] of each cell, in the order of `cells`.

        Raises:
            UnreadableFieldError: The time folder is missing, or the mesh is missing or damaged.
        """
        return np.concatenate([mesh.volumes for mesh in self.pieces])

    def has(self, name: str) -> bool:
        """Return whether a field exists at this time.

        Args:
            name: The field's name, such as "T" or "phi".

        Returns:
            True if the time folder holds a file of this name in this region, plain or compressed. It is not read.

        Raises:
            UnreadableFieldError: The time folder is missing.
        """
        return exists(self.roots[0] / self.time / self.region / name)

    def dimensions(self, name: str) -> Dimensions | None:
        """Return the physical dimensions of a field.

        Args:
            name: The field's name, such as "p".

        Returns:
            The powers of kg, m, s, K, mol and A that the file states, or None if it does not list them.

        Raises:
            AbsentError: There is no such field.
            UnreadableFieldError: The time folder is missing, or the field's file is damaged.
        """
        stated = self._read_files(name)[0].entries.get("dimensions")
        return Dimensions.from_powers(*stated) if isinstance(stated, tuple | list | np.ndarray) else None

    def cells(self, name: str) -> Array:
        """Return a field's values in the cells.

        Args:
            name: One of `field_names`, such as "T" or "U".

        Returns:
            An array with a row for each cell, also if the file holds one uniform value.

        Raises:
            AbsentError: There is no such field, or it has no values in cells, as `phi` has none.
            UnreadableFieldError: A file is missing or damaged, or the field does not fit the mesh.
        """
        if self.has(name) and name not in self.field_names:
            raise AbsentError(f"{self._relative_path(name)} has no values in cells")
        return np.concatenate([file.internal(mesh.cells, *_value_shape(file)) for mesh, file in self._by_piece(name)])

    def area_vectors(self, patch: str) -> Array:
        """Return the area vectors of a patch's faces.

        Args:
            patch: One of the names in `patch_types`, such as "inlet".

        Returns:
            An array with the shape (faces, 3), in the order of `on_patch`. Each vector points out of the mesh, and its
            length is the face's area [m²].

        Raises:
            AbsentError: There is no such patch.
            UnreadableFieldError: The time folder is missing, or the mesh is missing or damaged.
        """
        self._require_patch(patch)
        return np.concatenate([mesh.geometry[0][mesh.patches[patch].faces] for mesh in self.pieces])

    def on_patch(self, name: str, patch: str) -> Array:
        """Return a field's values on the faces of a patch.

        Some conditions store no values, which are then worked out from the cells: `noSlip`, `zeroGradient` and
        `fixedGradient`, and for scalars and vectors also `slip`, `symmetry`, `symmetryPlane` and `wedge`.

        Args:
            name: The name of a field in cells, such as "T", or on faces, such as "phi". A flux counts positive out of
                the mesh.
            patch: One of the names in `patch_types`, such as "outlet".

        Returns:
            An array with a row for each face of the patch.

        Raises:
            AbsentError: There is no such field or patch, or the condition stores no values and is none of the above.
            UnreadableFieldError: A file is missing or damaged, or the field does not fit the mesh.
        """
        self._require_patch(patch)
        return np.concatenate([self._on_patch(mesh, file, patch) for mesh, file in self._by_piece(name)])

    def on_inner_faces(self, name: str) -> Array:
        """Return the values of a scalar field on the faces between cells.

        Args:
            name: The name of a scalar field on faces, such as "phi". Fields in cells are not interpolated.

        Returns:
            An array with a value for each inner face. A flux counts positive from a face's owner to its neighbour. In a
            decomposed case, the faces between processors are left out.

        Raises:
            AbsentError: There is no such field.
            UnreadableFieldError: A file is missing or damaged, or the field does not fit the inner faces.
        """
        return np.concatenate([file.internal(len(mesh.neighbour)) for mesh, file in self._by_piece(name)])

    def _on_patch(self, mesh: PolyMesh, file: FieldFile, patch: str) -> Array:
        """Return a patch's values in one piece. Many conditions store none, since they follow from the cells."""
        faces = mesh.patches[patch].faces
        owners = mesh.owner[faces]
        shape = _value_shape(file)
        entry = file.entries.get("boundaryField", {}).get(patch, {})
        kind = entry.get("type")
        if not len(owners) or kind == "noSlip":
            return np.zeros((len(owners), *shape))
        if "value" in entry and kind not in ("empty", "zeroGradient"):
            return file.patch_entry(patch, "value", (len(owners), *shape))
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
                return np.asarray(inside + (file.patch_entry(patch, "gradient", inside.shape).T * distances).T)
        raise AbsentError(f"{self._relative_path(file.path.name)} stores no values on the {kind} patch '{patch}'")

    def _require_patch(self, patch: str) -> None:
        """Raise AbsentError, with a suggestion, if the mesh has no such patch."""
        if patch not in self.patch_types:
            boundary = self.pieces[0].folder.relative_to(self.case) / "boundary"
            raise AbsentError(f"{boundary} has no patch '{patch}'. {suggest(patch, self.patch_types)}")

    def _by_piece(self, name: str) -> list[tuple[PolyMesh, FieldFile]]:
        """Return the mesh of each piece, together with its file of a field."""
        return list(zip(self.pieces, self._read_files(name), strict=True))

    def _read_files(self, name: str) -> list[FieldFile]:
        """Return each piece's file of a field. They are read only the first time."""
        if not self.has(name):
            raise AbsentError(f"there is no field {self._relative_path(name)}. {suggest(name, self.field_names)}")
        if name not in self._files:
            self._files[name] = [FieldFile.read(root / self.time / self.region / name) for root in self.roots]
        return self._files[name]

    def _relative_path(self, name: str) -> Path:
        """Return the path of a field's file within the case, for messages."""
        return Path(self.time, self.region, name)

    def _mesh_folder(self, root: Path, name: str) -> Path:
        """Return the latest polyMesh folder up to this time that holds the file `name`.

        A mesh that has moved or changed lies in a time folder, and any other in `constant`.
        """
        times = [time for time in written_times(self.case) if float(time) <= float(self.time)]
        for time in (*reversed(times), "constant"):
            if exists((folder := root / time / self.region / "polyMesh") / name):
                return folder
        raise UnreadableFieldError("the mesh is missing")


def _value_shape(file: FieldFile) -> tuple[int, ...]:
    """Return the shape of one value of a field, such as (3,) for a vector, from the class in its header."""
    kind = re.sub(r"^(vol|surface)|Field$", "", file.entries.get("FoamFile", {}).get("class", ""))
    if kind not in _COMPONENTS:
        raise AbsentError(f"{file.path.parent.name}/{file.path.name} is no field of cells or faces")
    return _COMPONENTS[kind]
