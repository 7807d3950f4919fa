"""Plan a study, run it, and load its results."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from foamflow import __version__
from foamflow.errors import ParameterError, SetupError
from foamflow.execution.case import finished_result
from foamflow.execution.job import Job
from foamflow.execution.local import run_locally, usable_cores
from foamflow.files import user_path
from foamflow.models import MODELS
from foamflow.models.base import Model
from foamflow.openfoam.installation import find_openfoam
from foamflow.progress import Progress
from foamflow.study.schema import Study
from foamflow.study.sweep import Point, expand
from foamflow.workspace.folder import Manifest, Workspace
from foamflow.workspace.records import ResultRecord
from foamflow.workspace.results import Results

PathLike = str | os.PathLike[str]


def plan(study: Study | PathLike) -> pd.DataFrame:
    """The cases of a study, with regimes, cell counts, textbook estimates and warnings. Needs no OpenFOAM."""
    study = _as_study(study)
    points = expand(study)
    rows = []
    for model in _models(study, points):
        preview = model.preview()
        rows.append(model.inputs() | preview.columns | {"note": "; ".join(preview.warnings)})
    table = pd.DataFrame(rows)
    table.attrs = {"name": study.name, "model": study.model, "swept_columns": _swept_columns(points)}
    return table


def run(
    study: Study | PathLike,
    *,
    out: PathLike | None = None,
    jobs: int | None = None,
    bashrc: PathLike | None = None,
    setup: str | None = None,
    progress: bool = False,
) -> Results:
    """Solves the cases of a study that are new or unfinished, and writes the results table.

    Args:
        study: A study, or the path of its file.
        out: The results folder; by default `results/<name>` beside the study file.
        jobs: How many cases to solve at once; by default one for each core that this process may use.
        bashrc: OpenFOAM's `etc/bashrc`, if it is not found by itself.
        setup: Shell commands that make OpenFOAM available, such as `module load openfoam`.
        progress: Whether to print progress.

    A case that fails raises nothing: its row says so. Bad input raises StudyError or SetupError before any work.
    """
    if jobs is not None and jobs < 1:
        raise SetupError(f"jobs must be 1 or more, not {jobs}")
    study = _as_study(study)
    points, model_class = expand(study), MODELS[study.model]
    openfoam = find_openfoam(bashrc, setup)
    models = list(_models(study, points))
    commands = {command for model in models for case in model.cases() for command in case.commands}
    openfoam.require(sorted({command.split()[0] for command in commands}))
    cases = [
        Job.of(model, point.parameters, study.solver, openfoam.version)
        for point, model in zip(points, models, strict=True)
    ]
    manifest = Manifest(
        study.name,
        study.model,
        study.source.text,
        {"foamflow": __version__, "openfoam": openfoam.version},
        _swept_columns(points),
        list(model_class.result_columns),
        [{"case": job.name, **job.model.inputs()} for job in cases],
    )

    workspace = Workspace((user_path(out) if out else _default_folder(study)).absolute())
    with workspace.claimed_for(manifest):
        records = {job.name: finished_result(workspace.case(job.name)) for job in cases}
        missing = list({job.name: job for job in cases if not records[job.name]}.values())
        workers = min(jobs or usable_cores(), len(missing)) or 1
        try:
            with Progress(len(missing), enabled=progress) as display:
                display.announce(study.name, len(cases), workers, openfoam.describe())

                def on_result(job: Job, record: ResultRecord) -> None:
                    records[job.name] = record
                    display.advance(job.name, record)

                run_locally(missing, workspace, openfoam, workers, on_result)
        finally:  # an interrupted run leaves a table too
            stored = {name: record or workspace.case(name).result_record() for name, record in records.items()}
            results = Results(workspace, manifest, stored)
            results.write()
    return results


def load(folder: PathLike) -> Results:
    """The results that a run left in a folder. Solves nothing."""
    workspace = Workspace(user_path(folder).absolute())
    manifest = workspace.manifest()
    names = (case["case"] for case in manifest.cases)
    return Results(workspace, manifest, {name: workspace.case(name).result_record() for name in names})


def _as_study(study: Study | PathLike) -> Study:
    return Study.from_file(study) if isinstance(study, str | os.PathLike) else Study.model_validate(study)


def _models(study: Study, points: list[Point]) -> Iterator[Model]:
    for point in points:
        try:
            yield MODELS[study.model](point.parameters)
        except ParameterError as problem:
            raise point.error(problem) from None


def _swept_columns(points: list[Point]) -> list[str]:
    rows = [point.parameters.columns() for point in points]
    names = dict.fromkeys(name for row in rows for name in row)
    return [name for name in names if any(row.get(name) != rows[0].get(name) for row in rows)]


def _default_folder(study: Study) -> Path:
    name = re.sub(r"[^\w.-]+", "-", study.name).strip("-.")[:60] or "study"
    return study.source.folder / "results" / name
