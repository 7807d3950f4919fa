"""One custom OpenFOAM case: its files, its commands, and the checks of its mesh."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from foamflow.models.cases import OutputError, Script, ScriptedCase
from foamflow.models.custom.outputs import Declaration, Measured
from foamflow.openfoam.polymesh_files import mesh_findings
from foamflow.openfoam.templates import Templates
from postproc.foam_files import exists
from postproc.polymesh import read_patches
from postproc.snapshot import Snapshot
from postproc.text import suggest


@dataclass
class CustomCase(ScriptedCase[Measured]):
    """`digest` stands for the script's files. `imported` names the file of a mesh made elsewhere."""

    script: Script
    digest: str
    outputs: list[Declaration]
    values: Mapping[str, float]
    imported: str = ""
    _meshes: dict[Any, Any] = field(default_factory=dict)

    def identity(self, templates: Templates) -> Any:
        return [self.digest, self.script.commands, self.script.steady]

    def mesh_fault(self, case: Path) -> str:
        for output in self.outputs:
            for measure in (measure for measure in output.formula.measures if measure.patch):
                folder = Path("constant", measure.region, "polyMesh")
                if exists(case / folder / "boundary") and measure.patch not in (known := read_patches(case / folder)):
                    mesh, hint = self.imported or folder / "boundary", suggest(measure.patch, known)
                    raise OutputError(f"{output.formula.place}: {mesh} has no patch '{measure.patch}'. {hint}")
        faults = self.findings(case)[0]
        return f"checkMesh refuses {self.imported}: {'; '.join(faults[:4])} (see log.checkMesh)" * bool(faults)

    def findings(self, case: Path) -> tuple[list[str], list[str]]:
        log = case / "log.checkMesh"
        return mesh_findings(log.read_text(errors="replace") if self.imported and log.is_file() else "")

    def explained(self, case: Path, failure: str) -> str:
        folder = case / "constant/polyMesh"
        if re.search(r"patchField entry|patch type", failure) and exists(folder / "boundary"):
            listed = ", ".join(f"{name} ({patch.type})" for name, patch in read_patches(folder).items())
            unnamed = ". defaultFaces are those without a name" * ("defaultFaces" in listed)
            return f"{failure}. The patches of {self.imported or 'the mesh'} are {listed}{unnamed}"
        return failure

    def read_at(self, case: Path, time: str) -> Measured:
        return Measured(self.outputs, self.values, Snapshot(case, time, "", self._meshes))

    def release(self) -> None:
        self._meshes.clear()


class Digests:
    """Hashes each large file once, however many cases share it."""

    def __init__(self) -> None:
        self._known: dict[bytes, bytes] = {}

    def of(self, files: Mapping[str, bytes]) -> str:
        parts = (name.encode() + self._of_content(content) for name, content in sorted(files.items()))
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def _of_content(self, content: bytes) -> bytes:
        digest = self._known.get(content) or hashlib.sha256(content).digest()
        if len(content) > 100_000:
            self._known[content] = digest
        return digest
