"""The cases that one command needs: a study's rows, their other meshes, and any that a search or validation adds."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime

from foamflow.core.model import ClosedForm, Model, Row
from foamflow.core.parameters import Parameters
from foamflow.core.unsolvable import Unsolvable
from foamflow.errors import FluidStateError, ParameterError
from foamflow.execution.job import Job
from foamflow.execution.requirements import library_versions
from foamflow.store.design import DesignRecord
from foamflow.store.folder import Manifest, Workspace
from foamflow.store.mesh_study import MeshStudy
from foamflow.study.schema import Study
from foamflow.study.sweep import Point
from foamflow.version import __version__


def build_model(study: Study, point: Point) -> Model:
    """Build the model of one case of a study.

    If only the state of this case's fluid is at fault, return an `Unsolvable`, which fails this case alone.

    Raises:
        StudyError: The parameters or the user's templates are wrong.
    """
    try:
        model = study.chosen_model(study.chosen_model.parameters_for(point.parameters, study.templates))
    except FluidStateError as problem:
        return Unsolvable(point.parameters, problem)
    except ParameterError as problem:
        raise point.error(problem) from None
    if study.templates.own:
        for case in model.cases():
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


def swept_columns(cases: Iterable[Parameters]) -> list[str]:
    """Return the columns of the parameters that differ between these cases."""
    rows = [parameters.columns() for parameters in cases]
    names = dict.fromkeys(name for row in rows for name in row)
    return [name for name in names if any(row.get(name) != rows[0].get(name) for row in rows)]


class Batch:
    """The cases of a session. Each is checked as it is added, and one that is asked for twice is solved once.

    A case's name depends on OpenFOAM's version, which on a cluster only a worker can tell. So callers know a case by
    the key that `add` returns.
    """

    def __init__(self, study: Study, rows: list[Point], *, mesh_study: bool) -> None:
        self.study = study
        self.mesh_study = mesh_study
        self.closed_form = issubclass(study.chosen_model, ClosedForm)
        self._models: dict[str, tuple[Model, Parameters]] = {}
        self._meshes: dict[str, list[str]] = {}
        self._jobs: dict[str, Job] = {}
        self._needed: set[str] = set()  # the cases that must converge
        self._design: Callable[[Callable[[str], str]], DesignRecord] | None = None
        self._rows = [self.add(point) for point in rows]
        require_one_solvable(rows, [self._models[key][0] for key in self._rows])

    def __len__(self) -> int:
        return len(self._models)

    def add(self, point: Point, *, one_mesh: bool = False) -> str:
        """Add a case that is no row of the table, with its other meshes if there is a mesh study. Return its key."""
        self._needed.add(key := self.add_trial(point))
        if self.mesh_study and not one_mesh and (meshes := point.parameters.on_three_meshes()):
            self._meshes[key] = [self.add(replace(point, parameters=mesh), one_mesh=True) for mesh in meshes]
        return key

    def add_trial(self, point: Point) -> str:
        """Add a case on its own mesh alone, whose failure spoils no row, and return its key."""
        key = json.dumps(point.parameters.model_dump(), sort_keys=True)
        if key not in self._models:
            self._models[key] = build_model(self.study, point), point.parameters
        return key

    def set_rows(self, keys: Sequence[str], design: Callable[[Callable[[str], str]], DesignRecord]) -> None:
        """Make the cases with these keys the rows of the table.

        `design` returns what else the folder is to hold of them, given the function that names a case by its key.
        """
        self._rows, self._design = list(keys), design

    def model(self, key: str) -> Model:
        """Return the model of the case with this key."""
        return self._models[key][0]

    def row(self, key: str) -> Row:
        """Return the name and the input columns of the case with this key."""
        job = self._jobs[key]
        return {"case": job.name, **job.model.inputs()}

    @property
    def programs(self) -> tuple[str, ...]:
        """The programs that the cases need on the PATH."""
        cases = (case for model, _ in self._models.values() for case in model.cases())
        return tuple(sorted({program for case in cases for program in case.programs}))

    def jobs(self, workspace: Workspace, openfoam: str) -> list[Job]:
        """Name the cases for this version of OpenFOAM, and return each once."""
        new = {}
        for key, (model, parameters) in self._models.items():
            if key not in self._jobs or self._jobs[key].identity["openfoam"] != openfoam:
                new[key] = Job.create(model, parameters, self.study.solver, openfoam, self.study.templates)
        self._jobs |= self._with_first_release_names(new, workspace)
        return list({job.name: job for job in self._jobs.values()}.values())

    def _with_first_release_names(self, jobs: dict[str, Job], workspace: Workspace) -> dict[str, Job]:
        """Give each case that foamflow 0.1.0 stored here its old name, so that it is not solved again."""
        known = workspace.kept_names()
        kept = dict(known)
        folders = {path.name for path in workspace.cases.glob("*")}
        unclaimed = folders - set(kept.values()) - {job.name for job in (self._jobs | jobs).values()}
        labels = {name.rpartition("_")[0] for name in unclaimed}
        for key, job in jobs.items():
            may_be_stored = job.name not in folders and job.name not in kept and job.model.label() in labels
            if may_be_stored and (old_name := job.first_release_name(self._models[key][1])) in unclaimed:
                kept[job.name] = old_name
        if kept != known:
            workspace.store_kept_names(kept)
        return {key: replace(job, name=kept[job.name]) if job.name in kept else job for key, job in jobs.items()}

    def manifest(self, workspace: Workspace, openfoam: str) -> Manifest:
        """Return the list of the cases so far, as the results folder stores it. `jobs` must have named them."""
        study, model = self.study, self.study.chosen_model
        rows = [self.row(key) for key in self._rows]
        names = {key: job.name for key, job in self._jobs.items()}
        meshes = {names[key]: [names[each] for each in keys] for key, keys in self._meshes.items()}
        further = dict.fromkeys(name for key in self._rows for name in self._models[key][0].further_main_columns())
        main_columns = [*model.main_columns, *further]
        grids = MeshStudy(main_columns, model.zero_beside, model.dimensions, study.solver.tolerance, meshes)
        listed = {row["case"] for row in rows}
        solver = {} if self.closed_form else study.solver.model_dump()
        design = self._design(names.__getitem__) if self._design else None
        swept = swept_columns(self._models[key][1] for key in self._rows)
        needed = {names[key] for key in (*self._needed, *self._rows)}
        return Manifest(
            study.name,
            study.model,
            study.text,
            {"foamflow": __version__, "openfoam": openfoam, **library_versions()},
            [name for name in swept if not (design and name in design.found_columns)],
            list(model.result_columns),
            rows,
            further_cases=list(dict.fromkeys(name for name in names.values() if name not in listed)),
            mesh_study=asdict(grids) if meshes else None,
            correlations=study.correlations,
            settings={"started": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"), **solver},
            outputs=[*model.result_kinds, *further],
            closed_form=self.closed_form,
            study_file=workspace.path_to(study.source.path) if study.source.path else "",
            design=vars(design) if design else None,
            trial_cases=list(dict.fromkeys(name for name in names.values() if name not in needed)),
        )
