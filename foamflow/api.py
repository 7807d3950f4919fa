"""Plan a study, run or validate it, and load its results."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from foamflow.analysis.validation.comparison import Comparison
from foamflow.analysis.validation.data_sets import cases_of, own_cases, read_data_sets
from foamflow.errors import SetupError
from foamflow.execution.batch import Batch, model_of, require_one_solvable, swept_columns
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
from foamflow.study.schema import Study
from foamflow.study.sweep import Point

if TYPE_CHECKING:
    from distributed import Client

    from foamflow.execution.dask.settings import ClusterChoice

PathLike = str | os.PathLike[str]


def plan(study: Study | PathLike) -> pd.DataFrame:
    """The cases of a study, with regimes, cell counts, textbook estimates and warnings. Needs no OpenFOAM."""
    study = _as_study(study)
    points = _rows(study)
    require_one_solvable(points, (model_of(study, point) for point in points))
    rows = []
    for model in (model_of(study, point) for point in points):
        preview = model.preview()
        rows.append(model.inputs() | preview.columns | {"note": "; ".join(preview.warnings)})
    table = pd.DataFrame(rows)
    if table.columns[-1] != "note":  # the first row could not be solved, and lacks some columns
        table = table[[*table.columns.drop("note"), "note"]]
    table.attrs = {
        "name": study.name,
        "model": study.model,
        "swept_columns": swept_columns(point.parameters for point in points),
    }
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
) -> Results:
    """Solves the cases of a study that are new or unfinished, and writes the results table.

    Args:
        study: A study, or the path of its file.
        out: The results folder; by default `results/<name>` beside the study file.
        jobs: How many cases to solve at once; by default one for each core that this process may use.
        bashrc: OpenFOAM's `etc/bashrc`, if it is not found by itself.
        setup: Shell commands that make OpenFOAM available, such as `module load openfoam`.
        progress: Whether to print progress.
        cluster: `local` for Dask workers on this machine, a running scheduler's address, or a cluster file or its keys.
        client: A Dask client whose workers solve the cases. It is left running.
        launcher: What starts MPI ranks; by default `mpirun -np {ranks}`.
        fields: Whether converged cases keep their fields; by default, unless they would have to be sent back.

    A case that fails raises nothing: its row says so. Bad input raises StudyError or SetupError before any work.
    """
    study = _as_study(study)
    batch = Batch(study, _rows(study), mesh_study=bool(study.mesh_study))
    pool = _pool(_requirements(batch, bashrc, setup, launcher), jobs, cluster, client, fields)
    return _solve(batch, _folder(study, out), pool, fields, progress)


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
) -> Results:
    """Runs a study and its data sets on three meshes, and compares them with theory and experiment.

    The arguments are those of `run`. The findings are the results' `validation`, and `validation.csv`.
    """
    study = _as_study(study)
    own, sets = own_cases(study), read_data_sets(study)
    batch = Batch(study, own or cases_of(sets), mesh_study=study.mesh_study is not False)
    comparison = Comparison(batch, sets)
    pool = _pool(_requirements(batch, bashrc, setup, launcher), jobs, cluster, client, fields)
    results = _solve(batch, _folder(study, out), pool, fields, progress)
    validation = comparison.compare(results, with_theory=bool(own))
    for notice in results.write_validation(validation, [each.path for each in sets if each.path]):
        Progress(enabled=progress).notice(notice)
    return results


def load(folder: PathLike) -> Results:
    """The results that a run left in a folder. Solves nothing."""
    workspace = Workspace(user_path(folder).absolute())
    manifest = workspace.manifest()
    return Results(workspace, manifest, workspace.records(manifest))


def describe_run(
    study: PathLike,
    *,
    out: PathLike | None,
    jobs: int | None,
    bashrc: PathLike | None,
    setup: str | None,
    cluster: str | None,
    launcher: str | None,
) -> tuple[str, str]:
    """Where a study's cases would go, and the job script if there is one. Starts and writes nothing."""
    parsed = _as_study(study)
    batch = Batch(parsed, _rows(parsed), mesh_study=bool(parsed.mesh_study))
    pool = _pool(_requirements(batch, bashrc, setup, launcher), jobs, cluster, None, None)
    return f"{parsed.name} would be solved {pool.describe(len(batch))}", pool.script(Workspace(_folder(parsed, out)))


def _solve(batch: Batch, folder: Path, pool: Pool, fields: bool | None, progress: bool) -> Results:
    with open_session(batch, folder, pool, fields=fields, progress=progress) as session:
        session.solve(is_last=True)
        return session.write_results(Results)


def _requirements(batch: Batch, bashrc: PathLike | None, setup: str | None, launcher: str | None) -> Requirements:
    Launcher.chosen(launcher)  # a mistake in it should not cost a wait in a queue
    study, path = batch.study, os.fspath(bashrc) if bashrc else None
    digest = plug_in_digest(study.chosen_model)
    plug_in = (study.model, digest) if digest else None
    if batch.closed_form:
        return Requirements((), 1, needs_openfoam=False, plug_in=plug_in)
    return Requirements(
        batch.programs, study.solver.ranks, path, setup, launcher, study.chosen_model.any_openfoam, plug_in=plug_in
    )


def _pool(
    requirements: Requirements,
    jobs: int | None,
    cluster: "ClusterChoice | None",
    client: "Client | None",
    fields: bool | None,
) -> Pool:
    if jobs is not None and jobs < 1:
        raise SetupError(f"jobs must be 1 or more, not {jobs}")
    if cluster is None and client is None:
        return LocalPool(requirements, jobs, fields)
    from foamflow.execution.dask.pool import DaskPool
    from foamflow.execution.dask.settings import Cluster

    return DaskPool(Cluster.from_choice(cluster, with_client=client is not None), client, requirements, jobs, fields)


def _as_study(study: Study | PathLike) -> Study:
    return (
        Study.from_file(study)
        if isinstance(study, str | os.PathLike)
        else Study.model_validate(study).copy_without_caches()
    )


def _rows(study: Study) -> list[Point]:
    """A study with no cases of its own has those of its data sets."""
    return own_cases(study) or cases_of(read_data_sets(study))


def _folder(study: Study, out: PathLike | None) -> Path:
    name = re.sub(r"[^\w.-]+", "-", study.name).strip("-.")[:60] or "study"
    return (user_path(out) if out else study.source.folder / "results" / name).absolute()
