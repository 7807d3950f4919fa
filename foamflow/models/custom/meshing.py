"""A custom case's mesh: imported from a file, or refined for a mesh study."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foamflow.core.source import Source
from foamflow.core.study_keys import PATCH_TYPES, MeshImport
from foamflow.models.custom.case_files import file_text, working_name
from foamflow.models.custom.converters import converter_advice
from foamflow.models.custom.solvers import find_application
from foamflow.openfoam import dictionary
from foamflow.openfoam.polymesh_files import polymesh_files
from postproc import units
from postproc.io.text import suggest

if TYPE_CHECKING:
    from postproc.exchange.importing import FaceMesh

BLOCK_DICTS = ("system/blockMeshDict", "constant/polyMesh/blockMeshDict")
_BLOCK = re.compile(r"(\bhex\s*\([^()]*\)\s*(?:\w+\s*)?\()([^()]*)(\))")
_COMMENT = re.compile(r"(?s)//[^\n]*|/\*.*?\*/")


@dataclass(frozen=True)
class Importer:
    """The reader of a study's `import_mesh` files. It reads each file once, however many cases use it."""

    keys: MeshImport
    source: Source
    _meshes: dict[Path, "FaceMesh"] = field(default_factory=dict)
    _files: dict[Any, dict[str, bytes]] = field(default_factory=dict)

    def mesh_files(self, path: Path, case: Mapping[str, bytes]) -> dict[str, bytes]:
        """Return the files of constant/polyMesh for the mesh at `path`.

        A patch whose type the study does not give gets one from its name and from its boundary conditions in the
        `case`.
        """
        if path not in self._meshes:
            self._meshes[path] = self._read(path, case)
        mesh = self._meshes[path]
        conditions = list(_conditions(case))
        self._check_boundaries(path, "types", self.keys.types, mesh.patches)
        types = {name: self.keys.types.get(name) or _patch_type(name, conditions) for name in mesh.patches}
        if (key := (path, *types.values())) not in self._files:
            self._files[key] = polymesh_files(mesh, types)
        return self._files[key]

    def _read(self, path: Path, case: Mapping[str, bytes]) -> "FaceMesh":
        """Read a mesh, scale it to metres and rename its boundaries. Raise StudyError if it is unusable."""
        from postproc.exchange.importing import MeshError, read_mesh  # meshio is slow to import

        unit = self.keys.unit
        scale = units.to_si(f"1 {unit}", units.LENGTH) if units.is_unit(unit, units.LENGTH) else None
        if not scale:
            raise self.source.error(("import_mesh", "unit"), f"'{unit}' is no unit of length, such as m or mm")
        if advice := converter_advice(path, scale, find_application(case) or "foamRun"):
            raise self.source.error(("import_mesh", "file"), advice)
        try:
            mesh = read_mesh(path, scale)
        except MeshError as error:
            raise self.source.error(("import_mesh", "file"), f"{path} is no usable mesh: {error}") from None
        self._check_boundaries(path, "rename", self.keys.rename, mesh.patches)
        mesh = mesh.rename_patches(lambda name: _as_word(self.keys.rename.get(name, name)))
        return replace(mesh, zones={_as_word(name): cells for name, cells in mesh.zones.items()})

    def _check_boundaries(self, path: Path, key: str, names: Mapping[str, str], patches: Mapping[str, int]) -> None:
        """Raise StudyError if the `names` under this key of `import_mesh` are not all patches of the mesh."""
        for name in names.keys() - patches.keys():
            message = f"{path} has no such boundary. {suggest(name, patches)}"
            raise self.source.error(("import_mesh", key, name), message)


def _as_word(name: str) -> str:
    """Turn a name into one that OpenFOAM accepts for a patch or a zone."""
    return re.sub(r"^(?=[\d.-])", "patch", re.sub(r"[^\w.-]+", "_", name.strip(), flags=re.ASCII))


def _conditions(case: Mapping[str, bytes]) -> Iterator[dict[str, str]]:
    """Yield, for each initial field, the types of its boundary conditions by patch or pattern."""
    for name in (name.removesuffix(".gz") for name in case if working_name(name).startswith("0/")):
        found = dictionary.entries(file_text(case, name) or "")
        yield {e.path[1]: e.value or "" for e in found if e.path[::2] == ("boundaryField", "type") and not e.path[3:]}


def _patch_type(patch: str, conditions: list[dict[str, str]]) -> str:
    """Return a constraint type if a field gives the patch one, and otherwise guess `wall` or `patch`."""
    kinds = set()
    for own in conditions:
        patterns = (kind for key, kind in reversed(own.items()) if dictionary.key_matches(key, patch))
        kinds.add(own.get(patch) or next(patterns, ""))
    # The first two of PATCH_TYPES are no constraints.
    if constraint := next((kind for kind in PATCH_TYPES[2:] if kind in kinds), None):
        return constraint
    is_wall = "wall" in patch.lower() or any(kind == "noSlip" or "Wall" in kind for kind in kinds)
    return "wall" if is_wall else "patch"


def refine_blocks(files: Mapping[str, bytes], factor: float) -> dict[str, bytes]:
    """Return blockMeshDict, by its path, with its cell counts multiplied by `factor`. A count of 1 stays.

    The result is empty unless all counts are plain numbers.
    """
    for name in BLOCK_DICTS:
        text = _COMMENT.sub("", file_text(files, name) or "")
        counts = [block[2].split() for block in _BLOCK.finditer(text)]
        if counts and len(counts) == len(re.findall(r"\bhex\b", text)) and "".join(map("".join, counts)).isdecimal():

            def scale_counts(block: re.Match[str]) -> str:
                numbers = (int(word) for word in block[2].split())
                return block[1] + " ".join(str(n if n == 1 else max(2, round(n * factor))) for n in numbers) + block[3]

            return {name: _BLOCK.sub(scale_counts, text).encode()}
    return {}
