"""Solves one case in legs: a few iterations, a look at the fields, and on until they have settled."""

import shutil
import time
from functools import partial
from pathlib import Path

from foamflow.execution.convergence import unsettled
from foamflow.execution.job import Control, Job, template_context
from foamflow.models.base import DivergedError, Solution
from foamflow.openfoam import logs, templates
from foamflow.openfoam.runner import Runner
from foamflow.workspace.records import CaseFolder, SolveRecord
from postproc.foam_files import UnreadableFieldError

_SPACING = 8  # iterations between the three states of a leg, at first
_LEAST_SPACING = 4  # closer states say too little about what is still to come
_PATIENCE = 1000  # iterations after which a case that has not settled goes on with safer settings


class _OutOfTimeError(Exception):
    pass


class _MeshError(Exception):
    pass


def solve(job: Job, folder: CaseFolder, runner: Runner) -> SolveRecord:
    """Goes on from the last stored state if there is one. The record is stored after every leg."""
    return _Solving(job, folder, runner).finish()


class _Solving:
    def __init__(self, job: Job, folder: CaseFolder, runner: Runner) -> None:
        self.model, self.solver, self.folder, self.runner = job.model, job.solver, folder, runner
        self.deadline = job.solver.time_limit and time.monotonic() + job.solver.time_limit
        self.record = folder.solve_record() or SolveRecord()
        self.latest: Solution | None = None
        try:
            if self.record.iteration and self._time(0).is_dir():
                self.latest = self.model.read(self._time(self.record.iteration))
        except (UnreadableFieldError, DivergedError):
            pass
        if self.latest is None:
            self.record = SolveRecord()
            shutil.rmtree(folder.path, ignore_errors=True)

    def finish(self) -> SolveRecord:
        record = self.record
        while record.status != "converged":
            try:
                self._iterate()
                break
            except _OutOfTimeError:
                limit = f"the time limit of {self.solver.time_limit:g} s was reached at iteration {record.iteration}"
                record.status, record.reason = "unconverged", limit
                break
            except _MeshError as error:
                record.status, record.reason = "failed", str(error)
                break
            except (DivergedError, UnreadableFieldError) as error:
                self.latest, record.iteration = None, 0
                if record.attempt + 1 == self.model.attempts:
                    record.status, record.reason = "failed", f"{error}; safer settings did not help"
                    break
                record.attempt += 1
                self._log.replace(self._log.with_name(f"{self._log.name}.attempt{record.attempt}"))

        self._keep_only_latest()
        # Leave a case that Allrun solves from the start to the same answer.
        if self.latest:
            self.latest.feed_back(self._time(0))
        whole = record.iteration or self.solver.max_iterations
        self._write_settings(Control(0, whole, whole))
        self.folder.store(record)
        return record

    def _iterate(self) -> None:
        record = self.record
        record.status = "running"
        if self.latest is None:
            self._set_up()
        while control := self._next_leg():
            if record.iteration >= _PATIENCE * (record.attempt + 1) and record.attempt + 1 < self.model.attempts:
                record.attempt += 1
            record.unsettled = self._leg(control)
            if not record.unsettled:
                record.status, record.reason = "converged", ""
                return
            self.folder.store(record)
        evidence = ", ".join(record.unsettled[:3])
        record.status = "unconverged"
        record.reason = f"not settled within solver.max_iterations: {evidence}; {logs.last_residuals(self._log)}"

    def _next_leg(self) -> Control | None:
        """Legs lengthen as the case goes on. One that is too short to judge is only run to have a state at all."""
        start = self.record.iteration
        spacing = min(max(_SPACING, start // 12), (self.solver.max_iterations - start) // 3)
        if spacing >= _LEAST_SPACING:
            return Control(start, start + 3 * spacing, spacing)
        return None if start else Control(0, self.solver.max_iterations, self.solver.max_iterations)

    def _set_up(self) -> None:
        case, model = self.folder.path, self.model
        context = template_context(model, self.record.attempt, Control(), with_fields=True)
        templates.write(case, templates.render(model.template, context) | {f"{case.name}.foam": ""})
        model.prepare(case)
        self.folder.store(self.record)
        if self.record.attempt == 0:
            for program in model.programs[:-1]:
                self._run(program, _MeshError)

    def _leg(self, control: Control) -> list[str]:
        self._keep_only_latest()
        if self.latest:
            self.latest.feed_back(self._time(control.start))
        self._write_settings(control)
        self._run(self.model.programs[-1], DivergedError)
        *earlier, last = range(control.start + control.write_every, control.end + 1, control.write_every)
        self.latest = self.model.read(self._time(last))
        self.record.iteration = last
        self.record.total_iterations += last - control.start
        return unsettled(self.latest, partial(self._read, earlier), self.solver.tolerance)

    def _read(self, iterations: list[int]) -> list[Solution]:
        return [self.model.read(self._time(iteration)) for iteration in iterations]

    def _run(self, program: str, failure: type[Exception]) -> None:
        left = self.deadline and self.deadline - time.monotonic()
        if left is not None and left <= 0:
            raise _OutOfTimeError
        outcome = self.runner.run(program, self.folder.path, left)
        self.record.solve_time_s += outcome.seconds
        if outcome.timed_out:
            raise _OutOfTimeError
        if outcome.status:
            raise failure(logs.explain_failure(outcome))

    def _write_settings(self, control: Control) -> None:
        context = template_context(self.model, self.record.attempt, control, with_fields=False)
        for name in ("system/controlDict", "system/fvSolution"):
            templates.write(self.folder.path, templates.render(self.model.template, context, only=name))

    def _keep_only_latest(self) -> None:
        for path in self.folder.path.iterdir():
            if path.name.isdecimal() and int(path.name) not in (0, self.record.iteration):
                shutil.rmtree(path)

    def _time(self, iteration: int) -> Path:
        return self.folder.path / str(iteration)

    @property
    def _log(self) -> Path:
        return self.folder.path / f"log.{self.model.programs[-1]}"
