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
from foamflow.models.custom.outputs import CustomSolution, Declaration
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
class CustomCase(ScriptedCase[CustomSolution]):
    """One case of a custom study, ready to be written and run.

    Attributes:
        script: Its files and commands.
        digests: Its identity, which is a digest of each thing that decides the solution.
        outputs: The columns to compute from the solution.
        values: The numeric parameters and derived values, in SI.
        study_values: The values that the study put into the files.
        mesh_choice: None unless the case has both a ready mesh and a blockMeshDict.
        stated_steady: The study's key `steady`, or None if it has none.
        imported: The path of the imported mesh file, or an empty string.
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

    def earlier_solver_warnings(self, runs: Sequence[ProgramRun]) -> list[str]:
        earlier = (run for run in runs if not run.is_like(runs[-1]) and not run.met_its_residuals)
        unjudged = (run for run in earlier if run.said_steady or solvers.is_steady_only(run.program))
        stops = (f"{run.program} stopped after {run.steps} iterations" for run in unjudged)
        advice = "give the first a residualControl that it meets"
        return [f"{stop}, and only {runs[-1].program} after it is judged: {advice}" for stop in stops]

    def restore_overrides(self, case: Path) -> list[str]:
        return self.study_values.restore(case)

    def check_overrides(
        self, case: Path, *, solving_since: float | None = None, skipped: Sequence[str] = ()
    ) -> Findings:
        return self.study_values.check(case, solving_since=solving_since, skipped=skipped)

    def mesh_fault(self, case: Path) -> str:
        """Return why checkMesh refuses an imported mesh, or an empty string.

        Raises:
            OutputError: An output names a patch that the mesh lacks.
        """
        for output in self.outputs:
            for measure in (measure for measure in output.formula.measures if measure.patch):
                folder = Path("constant", measure.region, "polyMesh")
                if exists(case / folder / "boundary") and measure.patch not in (known := read_patches(case / folder)):
                    fault = f"{self.imported or folder / 'boundary'} has no patch '{measure.patch}'"
                    raise OutputError(f"{output.formula.place}: {fault}. {suggest(measure.patch, known)}")
        faults = self.check_mesh_findings(case)[0]
        return f"checkMesh refuses {self.imported}: {'; '.join(faults[:4])} (see log.checkMesh)" if faults else ""

    def check_mesh_findings(self, case: Path) -> tuple[list[str], list[str]]:
        """Return checkMesh's faults and warnings. Both are empty unless the mesh is imported."""
        log = case / "log.checkMesh"
        return mesh_findings(log.read_text(errors="replace") if self.imported and log.is_file() else "")

    def explain_failure(self, case: Path, failure: str) -> str:
        """Return the failure, with a list of the mesh's patches if it concerns a patch."""
        folder = case / "constant/polyMesh"
        if re.search(r"patchField entry|patch type", failure) and exists(folder / "boundary"):
            listed = ", ".join(f"{name} ({patch.type})" for name, patch in read_patches(folder).items())
            unnamed = ". defaultFaces are those without a name" if "defaultFaces" in listed else ""
            return f"{failure}. The patches of {self.imported or 'the mesh'} are {listed}{unnamed}"
        return failure

    def read_at(self, case: Path, time: str) -> CustomSolution:
        return CustomSolution(self.outputs, self.values, Snapshot(case, time, "", self._meshes))

    def release(self) -> None:
        """Free the memory of the meshes that have been read."""
        self._meshes.clear()
