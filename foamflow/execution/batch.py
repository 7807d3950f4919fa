"""The cases that one command needs: a study's rows, their other meshes, and any that a validation adds."""

import json
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import asdict, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from foamflow import __version__
from foamflow.errors import FluidStateError, ParameterError, StorageError
from foamflow.execution.job import Job
from foamflow.execution.pool import Pool
from foamflow.execution.stock import FolderStock, LedgerStock, Stock
from foamflow.execution.tools import library_versions
from foamflow.files import writing_to
from foamflow.models.base import ClosedForm, Model, Row
from foamflow.models.unsolvable import Unsolvable
from foamflow.openfoam.installation import ABSENT
from foamflow.progress import Progress
from foamflow.study.parameters import Parameters
from foamflow.study.schema import Study
from foamflow.study.sweep import Point
from foamflow.workspace.folder import Manifest, Workspace
from foamflow.workspace.mesh_study import MeshStudy
from foamflow.workspace.results import Results
from foamflow.workspace.takeover import takeover_notices


def model_of(study: Study, point: Point) -> Model:
    """Raises StudyError, except where only the state of this case's fluid is at fault. That fails the case alone."""
    try:
        model = study.chosen_model(point.parameters)
    except FluidStateError as problem:
        return Unsolvable(point.parameters, problem)
    except ParameterError as problem:
        raise point.error(problem) from None
    for case in model.cases() if study.templates.own else ():
        case.identity(study.templates)  # a mistake in a template should stop the run before it starts
    return model


def require_one_solvable(points: list[Point], models: Iterable[Model]) -> None:
    """Raise StudyError if no case has a fluid in a usable state: the study itself is wrong then."""
    problems = []
    for model in models:
        if not isinstance(model, Unsolvable):
            return
        problems.append(model.problem)
    if problems:
        raise points[0].error(problems[0])


def swept_columns(points: list[Point]) -> list[str]:
    rows = [point.parameters.columns() for point in points]
    names = dict.fromkeys(name for row in rows for name in row)
    return [name for name in names if any(row.get(name) != rows[0].get(name) for row in rows)]


class Batch:
    """Checks every case before any is solved. A case that is asked for twice is solved once.

    Names depend on OpenFOAM's version, which on a cluster only a worker can tell. Until `run`, a case has a key.
    """

    def __init__(self, study: Study, rows: list[Point], *, mesh_study: bool) -> None:
        self.study, self.mesh_study = study, mesh_study
        self.closed_form = issubclass(study.chosen_model, ClosedForm)
        self._models: dict[str, tuple[Model, Parameters]] = {}
        self._meshes: dict[str, list[str]] = {}
        self._jobs: dict[str, Job] = {}
        self._rows, self._swept = [self.add(point) for point in rows], swept_columns(rows)
        require_one_solvable(rows, [self._models[key][0] for key in self._rows])

    def __len__(self) -> int:
        return len(self._models)

    def add(self, point: Point, *, one_mesh: bool = False) -> str:
        """Returns the case's key."""
        key = json.dumps(point.parameters.model_dump(), sort_keys=True)
        if key not in self._models:
            self._models[key] = model_of(self.study, point), point.parameters
        if self.mesh_study and not one_mesh and (meshes := point.parameters.on_three_meshes()):
            self._meshes[key] = [self.add(replace(point, parameters=mesh), one_mesh=True) for mesh in meshes]
        return key

    def row(self, key: str) -> Row:
        """The case's name and input columns."""
        job = self._jobs[key]
        return {"case": job.name, **job.model.inputs()}

    @property
    def programs(self) -> tuple[str, ...]:
        cases = (case for model, _ in self._models.values() for case in model.cases())
        return tuple(sorted({program for case in cases for program in case.programs}))

    def run(self, folder: Path, pool: Pool, *, fields: bool | None, progress: bool) -> Results:
        workspace = Workspace(folder)
        try:
            with writing_to(folder), workspace.claimed(), Progress(enabled=progress) as display:
                return self._run(workspace, pool, fields, display)
        except StorageError as error:
            raise StorageError(f"{error}. Finished cases are kept: make room, and run the study again.") from error

    def _run(self, workspace: Workspace, pool: Pool, fields: bool | None, progress: Progress) -> Results:
        # If the folder's own version leaves nothing to do, no job need be submitted to ask for another.
        earlier = workspace.stored_manifest()
        stored = earlier.versions.get("openfoam") if earlier and not (earlier.in_ledger or self.closed_form) else None
        version = ABSENT.version if self.closed_form else pool.version or stored
        stock = self._stock(workspace, version, fields) if version else None
        with ExitStack() as started:
            if not stock or stock.missing:
                tasks = len(stock.tasks()) if stock else len(self)
                started.enter_context(pool.started(workspace, tasks, stored, progress))
            if not stock or pool.version not in (None, version):
                stock = self._stock(workspace, str(pool.version), fields)
            if stored and pool.version not in (None, stored):
                progress.notice(f"the folder was last solved with OpenFOAM v{stored}, whose cases are not reused")
            for notice in (*takeover_notices(workspace, earlier, stock.manifest), *stock.notices(earlier)):
                progress.notice(notice)
            stock.begin()
            missing = stock.tasks()
            progress.begin(stock.manifest, len(stock.missing), pool.describe(len(missing)))
            try:
                if missing:
                    pool.solve(missing, workspace, partial(stock.take, progress))
            except BaseException:
                with suppress(OSError):
                    stock.write_results(progress)  # an interrupted run leaves a table too
                raise
        return stock.write_results(progress)

    def _stock(self, workspace: Workspace, version: str, fields: bool | None) -> Stock:
        solver = self.study.solver
        self._jobs = {key: Job.of(*case, solver, version, self.study.templates) for key, case in self._models.items()}
        self._keep_first_release_names(workspace)
        jobs = {job.name: job for job in self._jobs.values()}
        manifest = self._manifest(workspace, list(jobs), version)
        return (
            LedgerStock(workspace, manifest, jobs)
            if self.closed_form
            else FolderStock(workspace, manifest, jobs, fields)
        )

    def _keep_first_release_names(self, workspace: Workspace) -> None:
        """Give each case that foamflow 0.1.0 stored here its old name, so that it is not solved again."""
        known = workspace.kept_names()
        kept = dict(known)
        folders = {path.name for path in workspace.cases.glob("*")}
        unclaimed = folders - set(kept.values()) - {job.name for job in self._jobs.values()}
        labels = {name.rpartition("_")[0] for name in unclaimed}
        for key, job in self._jobs.items():
            if job.name not in folders and job.name not in kept and job.model.label() in labels:
                old_name = job.first_release_name(self._models[key][1])
                if old_name in unclaimed:
                    kept[job.name] = old_name
            self._jobs[key] = replace(job, name=kept[job.name]) if job.name in kept else job
        if kept != known:
            workspace.store_kept_names(kept)

    def _manifest(self, workspace: Workspace, names: list[str], openfoam: str) -> Manifest:
        study, model, rows = self.study, self.study.chosen_model, [self.row(key) for key in self._rows]
        ladders = {self._jobs[key].name: [self._jobs[each].name for each in keys] for key, keys in self._meshes.items()}
        meshes = MeshStudy(
            list(model.main_columns), model.zero_beside, model.dimensions, study.solver.tolerance, ladders
        )
        listed = {row["case"] for row in rows}
        solver = {} if self.closed_form else study.solver.model_dump()
        return Manifest(
            study.name,
            study.model,
            study.text,
            {"foamflow": __version__, "openfoam": openfoam, **library_versions()},
            self._swept,
            list(model.result_columns),
            rows,
            further_cases=[name for name in names if name not in listed],
            mesh_study=asdict(meshes) if ladders else None,
            correlations=study.correlations,
            settings={"started": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"), **solver},
            outputs=list(model.result_kinds),
            in_ledger=self.closed_form,
            study_file=workspace.path_to(study.source.path) if study.source.path else "",
        )
