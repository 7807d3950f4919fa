"""A custom case's mesh: imported from a file, or refined for a mesh study."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foamflow.core.named_files import named_path
from foamflow.core.source import Source
from foamflow.core.study_keys import PATCH_TYPES, MeshImport
from foamflow.models.custom.case_files import CONTROL, text_of, working_name
from foamflow.models.custom.converters import converter_advice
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
    """Reads each file once, however many cases use it."""

    keys: MeshImport
    source: Source
    _meshes: dict[Path, "FaceMesh"] = field(default_factory=dict)
    _files: dict[Any, dict[str, bytes]] = field(default_factory=dict)

    def path(self, name: str) -> Path:
        return named_path(self.source, ("import_mesh", "file"), name)

    def files(self, path: Path, case: Mapping[str, bytes]) -> dict[str, bytes]:
        """Those of constant/polyMesh, for a case with these files."""
        if path not in self._meshes:
            self._meshes[path] = self._read(path, case)
        mesh, conditions = self._meshes[path], list(_conditions(case))
        self._require(path, "types", self.keys.types, mesh.patches)
        types = {name: self.keys.types.get(name) or _type_for(name, conditions) for name in mesh.patches}
        if (key := (path, *types.values())) not in self._files:
            self._files[key] = polymesh_files(mesh, types)
        return self._files[key]

    def _read(self, path: Path, case: Mapping[str, bytes]) -> "FaceMesh":
        from postproc.exchange.importing import MeshError, read_mesh

        if not (
            scale := units.is_unit(self.keys.unit, units.LENGTH) and units.to_si(f"1 {self.keys.unit}", units.LENGTH)
        ):
            raise self.source.error(
                ("import_mesh", "unit"), f"'{self.keys.unit}' is no unit of length, such as m or mm"
            )
        solver = dictionary.value_of(text_of(case, CONTROL) or "", "application") or "foamRun"
        if advice := converter_advice(path, scale, solver):
            raise self.source.error(("import_mesh", "file"), advice)
        try:
            mesh = read_mesh(path, scale)
        except MeshError as error:
            raise self.source.error(("import_mesh", "file"), f"{path} is no usable mesh: {error}") from None
        self._require(path, "rename", self.keys.rename, mesh.patches)
        mesh = mesh.renamed(lambda name: _word(self.keys.rename.get(name, name)))
        return replace(mesh, zones={_word(name): cells for name, cells in mesh.zones.items()})

    def _require(self, path: Path, key: str, names: Mapping[str, str], patches: Mapping[str, int]) -> None:
        for name in names.keys() - patches.keys():
            raise self.source.error(
                ("import_mesh", key, name), f"{path} has no such boundary. {suggest(name, patches)}"
            )


def _word(name: str) -> str:
    return re.sub(r"^(?=[\d.-])", "patch", re.sub(r"[^\w.-]+", "_", name.strip(), flags=re.ASCII))


def _conditions(case: Mapping[str, bytes]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each start field's name, and the type of condition by patch or pattern."""
    for name in (name.removesuffix(".gz") for name in case if working_name(name).startswith("0/")):
        found = dictionary.entries(text_of(case, name) or "")
        yield (
            name,
            {e.path[1]: e.value or "" for e in found if e.path[::2] == ("boundaryField", "type") and not e.path[3:]},
        )


def _type_for(patch: str, conditions: list[tuple[str, dict[str, str]]]) -> str:
    kinds = set()
    for _, own in conditions:
        patterns = (kind for key, kind in reversed(own.items()) if dictionary.key_matches(key, patch))
        kinds.add(own.get(patch) or next(patterns, ""))
    if constraint := next((kind for kind in PATCH_TYPES[2:] if kind in kinds), None):
        return constraint
    is_wall = "wall" in patch.lower() or any(kind == "noSlip" or "Wall" in kind for kind in kinds)
    return "wall" if is_wall else "patch"


def refined_blocks(files: Mapping[str, bytes], factor: float) -> dict[str, bytes]:
    """blockMeshDict with each count of cells scaled, but a count of 1; nothing unless all counts are numbers."""
    for name in BLOCK_DICTS:
        text = _COMMENT.sub("", text_of(files, name) or "")
        counts = [block[2].split() for block in _BLOCK.finditer(text)]
        if counts and len(counts) == len(re.findall(r"\bhex\b", text)) and "".join(map("".join, counts)).isdecimal():

            def scaled(block: re.Match[str]) -> str:
                numbers = (int(word) for word in block[2].split())
                return block[1] + " ".join(str(n if n == 1 else max(2, round(n * factor))) for n in numbers) + block[3]

            return {name: _BLOCK.sub(scaled, text).encode()}
    return {}
