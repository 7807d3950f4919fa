"""One custom OpenFOAM case: its files, its commands, and the checks of its mesh."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from foamflow.cleanup import temporary_folder
from foamflow.core.cases import Findings, OutputError, Script, ScriptedCase
from foamflow.models.custom import solvers
from foamflow.models.custom.identity import first_release_digest
from foamflow.models.custom.outputs import Declaration, Measured
from foamflow.models.custom.ready_mesh import MeshChoice
from foamflow.models.custom.study_values import StudyValues
from foamflow.openfoam.polymesh_files import mesh_findings
from foamflow.openfoam.program_runs import ProgramRun
from foamflow.openfoam.templates import Templates, write
from postproc.fields.polymesh import read_patches
from postproc.fields.snapshot import Snapshot
from postproc.io.foam_files import exists
from postproc.io.text import suggest


@dataclass
class CustomCase(ScriptedCase[Measured]):
    """`digests` are its identity, and `imported` names the file of a mesh made elsewhere.

    It has a `mesh_choice` only if it has both a ready mesh and a blockMeshDict. `stated_steady` is the study's key.
    """

    script: Script
    digests: dict[str, str]
    outputs: list[Declaration]
    values: Mapping[str, float]
    study_values: StudyValues
    mesh_choice: MeshChoice | None
    stated_steady: bool | None
    imported: str = ""
    _meshes: dict[Any, Any] = field(default_factory=dict)

    def identity(self, templates: Templates) -> dict[str, str]:
        return self.digests

    def first_release_identity(self, templates: Templates) -> Any:
        return [first_release_digest(self.script.files), self.script.commands, self.script.steady]

    def compare_meshes(self, block_mesh: Callable[[Path], object]) -> Findings:
        if not self.mesh_choice:
            return Findings()
        with temporary_folder() as trial:
            write(trial, self.mesh_choice.trial_files())
            block_mesh(trial)
            return self.mesh_choice.judge(trial)

    def is_steady(self, case: Path, solver: str) -> tuple[bool, Findings]:
        paths = (path for path in (case / "system").rglob("*") if path.is_file() and path.suffix != ".orig")
        files = {path.relative_to(case).as_posix(): path.read_bytes() for path in paths}
        steady, findings = solvers.is_steady([solver], files, self.stated_steady)
        return self.script.steady if steady is None else steady, findings

    def doubts_of_stages(self, runs: Sequence[ProgramRun]) -> list[str]:
        earlier = (run for run in runs if run.program != runs[-1].program and not run.met_its_residuals)
        return [
            f"{run.program} stopped after {run.steps} iterations, and only {runs[-1].program} after it is judged: give "
            "the first a residualControl that it meets"
            for run in earlier
            if solvers.is_steady_only(run.program)
        ]

    def restore_overrides(self, case: Path) -> list[str]:
        return self.study_values.restore(case)

    def check_overrides(
        self, case: Path, *, solving_since: float | None = None, skipped: Sequence[str] = ()
    ) -> Findings:
        return self.study_values.check(case, solving_since=solving_since, skipped=skipped)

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
