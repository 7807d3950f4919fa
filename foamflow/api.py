"""Plan a study, run or validate it, and load its results."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from foamflow.analysis.design.inquiry import Inquiry
from foamflow.analysis.design.rounds import Rounds, Schedule
from foamflow.analysis.validation.comparison import Comparison
from foamflow.analysis.validation.data_sets import data_set_cases, own_cases, read_data_sets
from foamflow.errors import SetupError
from foamflow.execution.batch import Batch, build_model, require_one_solvable, swept_columns
from foamflow.execution.code_digest import plug_in_digest
from foamflow.execution.local import LocalPool
from foamflow.execution.pool import Pool
from foamflow.execution.progress import Progress
from foamflow.execution.requirements import Requirements
from foamflow.execution.session import open_session
from foamflow.files import user_path
from foamflow.openfoam.mpi import Launcher
from foamflow.results import Results
from foamflow.store.folder import Workspace
from foamflow.study.goals import check_keys
from foamflow.study.schema import Study
from foamflow.study.sweep import Point

if TYPE_CHECKING:
    from distributed import Client

    from foamflow.execution.dask.settings import ClusterChoice

PathLike = str | os.PathLike[str]


def plan(study: Study | PathLike) -> pd.DataFrame:
    """List the cases of a study without solving them. This needs no OpenFOAM.

    Args:
        study: A study, or the path of its file.

    Returns:
        A row for each case: its inputs, regime, cell count and textbook estimates, and its warnings in `note`.

    Raises:
        StudyError: The study is wrong.

    Example:
        >>> study = foamflow.Study(parameters={"diameter": "5 mm", "length": "1 m", "reynolds": [1000, 3000, 10000]})
        >>> foamflow.plan(study)["regime"].tolist()
        ['laminar', 'transitional', 'turbulent']
    """
    study = _as_study(study)
    if _has_questions(study):
        points, varied, note = Inquiry(Batch(study, [], mesh_study=False)).planned()
    else:
        points, note = _rows(study), ""
        varied = swept_columns(point.parameters for point in points)
    require_one_solvable(points, (build_model(study, point) for point in points))
    rows = []
    for model in (build_model(study, point) for point in points):
        preview = model.preview()
        rows.append(model.inputs() | preview.columns | {"note": "; ".join(filter(None, [note, *preview.warnings]))})
    table = pd.DataFrame(rows)
    table["note"] = table.pop("note")  # it comes last even if the first row lacks some columns
    table.attrs = {"name": study.name, "model": study.model, "swept_columns": varied}
    return table


def run(
    study: Study | PathLike,
    *,
    out: PathLike | None = None,
    jobs: int | None = None,
    bashrc: PathLike | None = None,
    setup: str | None = None,
    progress: bool = False,
    cluster: "ClusterChoice | None" = None,
    client: "Client | None" = None,
    launcher: str | None = None,
    fields: bool | None = None,
    wrapper: str | None = None,
) -> Results:
    """Solve the cases of a study that are new or unfinished, and write the results table.

    Args:
        study: A study, or the path of its file.
        out: The results folder. By default it is `results/<name>` beside the study file.
        jobs: How many cases to solve at once. By default there is one for each core that this process may use.
        bashrc: OpenFOAM's `etc/bashrc`, if it is not found by itself.
        setup: Shell commands that make OpenFOAM available, such as `module load openfoam`.
        progress: Whether to print progress.
        cluster: `local` for Dask workers on this machine, a running scheduler's address, or a cluster file or its keys.
        client: A Dask client whose workers solve the cases. It is left running.
        launcher: What starts MPI ranks. By default it is `mpirun -np {ranks}`.
        fields: Whether converged cases keep their fields. By default they do, unless they would have to be sent back.
        wrapper: A command to put before each of OpenFOAM's, such as `apptainer exec image.sif`.

    Returns:
        The results. A case that fails raises nothing: its row says so in `status` and `warnings`.

    Raises:
        StudyError: The study is wrong. This is found before any case is solved.
        SetupError: OpenFOAM, the cluster or the results folder cannot be used.

    Example:
        By Hagen and Poiseuille, f·Re is 64 in developed laminar flow.

        >>> tube = {"diameter": "100 um", "length": "5 mm", "reynolds": [50, 100], "inlet_profile": "developed"}
        >>> results = foamflow.run(foamflow.Study(name="poiseuille", parameters=tube))
        >>> results["poiseuille"].round().tolist()
        [64.0, 64.0]
    """
    study = _as_study(study)
    batch, work = _batch_of(study, mesh_study=bool(study.mesh_study))
    placement = _Placement(jobs, bashrc, setup, cluster, launcher, wrapper, client, fields)
    return placement.solve(batch, work, _folder(study, out), progress)


def validate(
    study: Study | PathLike,
    *,
    out: PathLike | None = None,
    jobs: int | None = None,
    bashrc: PathLike | None = None,
    setup: str | None = None,
    progress: bool = False,
    cluster: "ClusterChoice | None" = None,
    client: "Client | None" = None,
    launcher: str | None = None,
    fields: bool | None = None,
    wrapper: str | None = None,
) -> Results:
    """Solve a study and its data sets on three meshes, and compare them with theory and experiment.

    Args:
        study: A study, or the path of its file.
        out: The results folder. By default it is `results/<name>` beside the study file.
        jobs: How many cases to solve at once. By default there is one for each core that this process may use.
        bashrc: OpenFOAM's `etc/bashrc`, if it is not found by itself.
        setup: Shell commands that make OpenFOAM available, such as `module load openfoam`.
        progress: Whether to print progress.
        cluster: `local` for Dask workers on this machine, a running scheduler's address, or a cluster file or its keys.
        client: A Dask client whose workers solve the cases. It is left running.
        launcher: What starts MPI ranks. By default it is `mpirun -np {ranks}`.
        fields: Whether converged cases keep their fields. By default they do, unless they would have to be sent back.
        wrapper: A command to put before each of OpenFOAM's, such as `apptainer exec image.sif`.

    Returns:
        The results. Their `validation` holds the findings, which are also written to `validation.csv`.

    Raises:
        StudyError: The study is wrong. This is found before any case is solved.
        SetupError: OpenFOAM, the cluster or the results folder cannot be used.

    Example:
        >>> tube = {"diameter": "100 um", "length": "5 mm", "reynolds": 100, "inlet_profile": "developed"}
        >>> foamflow.validate(foamflow.Study(name="checked", parameters=tube)).validation.passed
        True
    """
    study = _as_study(study)
    mesh_study = study.mesh_study is not False
    if has_own_rows := _has_questions(study):
        (batch, work), sets = _batch_of(study, mesh_study=mesh_study), read_data_sets(study)
    else:
        own, sets = own_cases(study), read_data_sets(study)
        batch, work = Batch(study, own or data_set_cases(sets), mesh_study=mesh_study), []
        has_own_rows = bool(own)
    comparison = Comparison(batch, sets)
    placement = _Placement(jobs, bashrc, setup, cluster, launcher, wrapper, client, fields)
    results = placement.solve(batch, [*work, comparison.rounds()], _folder(study, out), progress)
    validation = comparison.compare(results, with_theory=has_own_rows)
    for notice in results.write_validation(validation, [each.path for each in sets if each.path]):
        Progress(enabled=progress).notice(notice)
    return results


def load(folder: PathLike) -> Results:
    """Read the results that a run has left in a folder. Nothing is solved.

    Args:
        folder: The results folder.

    Returns:
        The results of the last study that was run there, as far as it got.

    Raises:
        SetupError: This is no results folder, it is of a newer foamflow, or its model is not installed.

    Example:
        >>> folder = foamflow.run("study.yaml").path
        >>> foamflow.load(folder).ok
        True
    """
    workspace = Workspace(user_path(folder).absolute())
    manifest = workspace.manifest()
    return Results(workspace, manifest, workspace.records(manifest))


def describe_run(study: PathLike, *, out: PathLike | None, **where: Any) -> tuple[str, str]:
    """Return where `run` would solve a study's cases, and the job script if there is one. Start and write nothing."""
    parsed = _as_study(study)
    batch, work = _batch_of(parsed, mesh_study=bool(parsed.mesh_study))
    Schedule(work)  # adds the cases of the first round
    pool = _Placement(**where).pool_for(batch)
    return f"{parsed.name} would be solved {pool.describe(len(batch))}", pool.script(Workspace(_folder(parsed, out)))


@dataclass(frozen=True)
class _Placement:
    """The arguments of `run` that say where and how cases are solved."""

    jobs: int | None
    bashrc: PathLike | None
    setup: str | None
    cluster: "ClusterChoice | None"
    launcher: str | None
    wrapper: str | None
    client: "Client | None" = None
    fields: bool | None = None

    def solve(self, batch: Batch, work: list[Rounds[None]], folder: Path, progress: bool) -> Results:
        """Solve a batch, with all that the `work` adds to it in rounds, and write its tables."""
        schedule = Schedule(work)
        with open_session(batch, folder, self.pool_for(batch), fields=self.fields, progress=progress) as session:
            schedule.finish(session.solve_round)
            session.solve(is_last=True)
            return session.write_results(Results)

    def pool_for(self, batch: Batch) -> Pool:
        """Return the pool for a batch, not yet started. Raise SetupError if it could not work."""
        Launcher.choose(self.launcher)  # a mistake in it should not cost a wait in a queue
        if self.jobs is not None and self.jobs < 1:
            raise SetupError(f"jobs must be 1 or more, not {self.jobs}")
        if self.cluster is None and self.client is None:
            return LocalPool(self._requirements(batch), self.jobs, self.fields)
        from foamflow.execution.dask.pool import DaskPool
        from foamflow.execution.dask.settings import Cluster

        cluster = Cluster.from_choice(self.cluster, with_client=self.client is not None)
        return DaskPool(cluster, self.client, self._requirements(batch), self.jobs, self.fields)

    def _requirements(self, batch: Batch) -> Requirements:
        study, model = batch.study, batch.study.chosen_model
        plug_in = (study.model, digest) if (digest := plug_in_digest(model)) else None
        if batch.closed_form:
            return Requirements((), 1, needs_openfoam=False, plug_in=plug_in)
        choices = os.fspath(self.bashrc) if self.bashrc else None, self.setup, self.wrapper, self.launcher
        return Requirements(batch.programs, study.solver.ranks, *choices, model.any_openfoam, plug_in=plug_in)


def _as_study(study: Study | PathLike) -> Study:
    """Return the study in a state in which it reads its folders anew, since they may have been edited."""
    if isinstance(study, str | os.PathLike):
        return Study.from_file(study)
    return Study.model_validate(study).copy_without_caches()


def _has_questions(study: Study) -> bool:
    """Return whether the study has a search or uncertain inputs. Raise StudyError if their keys do not fit together."""
    check_keys(study)
    return bool(study.find or study.uncertain)


def _batch_of(study: Study, *, mesh_study: bool) -> tuple[Batch, list[Rounds[None]]]:
    """Return the batch of a study's rows, and any work by which its design questions add to that in rounds."""
    if not _has_questions(study):
        return Batch(study, _rows(study), mesh_study=mesh_study), []
    batch = Batch(study, [], mesh_study=mesh_study)
    return batch, [Inquiry(batch).rounds()]


def _rows(study: Study) -> list[Point]:
    """Return the study's own cases or, if it has none, those of its data sets."""
    return own_cases(study) or data_set_cases(read_data_sets(study))


def _folder(study: Study, out: PathLike | None) -> Path:
    """Return the results folder. A study's name is first made safe as the name of a folder."""
    name = re.sub(r"[^\w.-]+", "-", study.name).strip("-.")[:60] or "study"
    return (user_path(out) if out else study.source.folder / "results" / name).absolute()
