"""Solves one OpenFOAM case in legs: a few iterations, a look at the fields, and on until they have settled."""

import shutil
import time
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Generic

from foamflow.execution.convergence import unbalanced, unsettled
from foamflow.execution.job import Job
from foamflow.execution.stored_setup import setup_digest, todays_setup
from foamflow.files import probe_disk
from foamflow.models.cases import Control, DivergedError, FoamCase, Solution, Solved
from foamflow.openfoam import logs, mpi, templates
from foamflow.openfoam.fields import ARCH
from foamflow.openfoam.runner import Runner
from foamflow.workspace.case_folder import CaseFolder
from foamflow.workspace.records import SolveRecord
from postproc.foam_files import UnreadableFieldError

_LEAST_SPACING = 4  # closer states say too little about what is still to come
_PATIENCE = 1000  # iterations after which a case that has not settled goes on with safer settings
MOST_STARTS = 3  # of a program that is killed from outside


@dataclass(frozen=True)
class Clock:
    """Values of `time.monotonic`. At the `deadline` the solver is killed; after `pause` no further leg starts."""

    deadline: float | None
    pause: float

    def left(self) -> float | None:
        """Seconds. Raises OutOfTimeError if there are none."""
        left = self.deadline and self.deadline - time.monotonic()
        if left is not None and left <= 0:
            raise OutOfTimeError
        return left


class PausedError(Exception):
    """The case is stored, and can go on elsewhere."""


class KilledError(Exception):
    pass


class OutOfTimeError(Exception):
    pass


class _MeshError(Exception):
    pass


def out_of_iterations(record: SolveRecord, log: Path) -> str:
    return f"not settled within solver.max_iterations: {', '.join(record.unsettled[:3])}; {logs.last_residuals(log)}"


class Solving(Generic[Solved]):
    """Goes on from the last stored state if there is one."""

    def __init__(self, case: FoamCase[Solved], job: Job, folder: CaseFolder, runner: Runner, clock: Clock) -> None:
        self.case, self.solver, self.folder, self.runner, self.clock = case, job.solver, folder, runner, clock
        self._templates = job.templates
        self.record = folder.solve_record() or SolveRecord()
        self.latest: Solved | None = None
        try:
            if self.record.iteration and self._time(0).is_dir() and not folder.truncated_field():
                self.latest = self.case.read(self._time(self.record.iteration))
        except (UnreadableFieldError, DivergedError):
            pass
        if self.latest is None:
            self.record = folder.start_afresh()
        self.record.added, self.record.files = folder.added_files(), {}

    def confirm_for(self, code: str) -> str:
        """Make sure that a state stored by other code holds for this `code`. Return why it does not, if so."""
        record, objection = self.record, ""
        if self.latest and record.code != code:
            record.setup = todays_setup(self.case, self._templates, self.folder.path, record, self.latest)
            if not record.setup:
                objection = "foamflow would now write other boundary or start values than the stored ones"
                self.latest, self.record = None, self.folder.start_afresh()
            elif record.status == "converged" and unbalanced(self.latest, self.solver.tolerance):
                objection = "the stored solution does not close today's balances"
                record.status = "running"
        self.record.code = code
        return objection

    def finish(self) -> SolveRecord:
        """The record is stored after every leg."""
        record = self.record
        while record.status != "converged":
            try:
                self._iterate()
                break
            except OutOfTimeError:
                limit = f"the time limit of {self.solver.time_limit:g} s was reached at iteration {record.iteration}"
                record.status, record.reason = "unconverged", limit
                break
            except KilledError as error:
                record.status, record.reason = "unconverged" if self.latest else "failed", str(error)
                break
            except _MeshError as error:
                record.status, record.reason = "failed", str(error)
                break
            except (DivergedError, UnreadableFieldError) as error:
                probe_disk(self.folder.path)
                self.latest, record.iteration = None, 0
                if record.attempt + 1 == self.case.attempts:
                    record.status, record.reason = "failed", f"{error}; safer settings did not help"
                    break
                record.attempt += 1
                self._log.replace(self._log.with_name(f"{self._log.name}.attempt{record.attempt}"))

        self.folder.store(record)
        self._tidy()
        self.folder.store_at_rest(record)
        return record

    def _tidy(self) -> None:
        """Leaves a case that Allrun solves to the same answer."""
        record = self.record
        self.folder.keep_only_latest(self.record)
        if self.latest and record.iteration != self._brisk_legs.get(0):  # else it came from its start in one go
            if self.case.restarts_solved:
                without_clock = shutil.ignore_patterns("time")
                shutil.copytree(self._time(record.iteration), self._time(0), ignore=without_clock, dirs_exist_ok=True)
            self.latest.feed_back(self._time(0))
        whole = record.iteration or self.solver.max_iterations
        self._write_settings(Control(0, whole, whole))

    def _iterate(self) -> None:
        record = self.record
        record.status = "running"
        self.folder.store(record)
        if self.latest is None:
            self._set_up()
        patience = max(_PATIENCE, 20 * self.case.spacing)
        while control := self._next_leg():
            if record.iteration >= patience * (record.attempt + 1) and record.attempt + 1 < self.case.attempts:
                record.attempt += 1
            record.unsettled = self._leg(control)
            if not record.unsettled:
                record.status, record.reason = "converged", ""
                return
            self.folder.store(record)
            if time.monotonic() > self.clock.pause:
                raise PausedError
        record.status, record.reason = "unconverged", out_of_iterations(record, self._log)

    def _next_leg(self) -> Control | None:
        """Legs lengthen as the case goes on. One that is too short to judge is only run to have a state at all."""
        start = self.record.iteration
        if (end := self._brisk_legs.get(start)) and end <= self.solver.max_iterations:
            return Control(start, end, _LEAST_SPACING)
        spacing = min(max(self.case.spacing, start // 12), (self.solver.max_iterations - start) // 3)
        if spacing >= _LEAST_SPACING:
            return Control(start, start + 3 * spacing, spacing)
        return None if start else Control(0, self.solver.max_iterations, self.solver.max_iterations)

    def _set_up(self) -> None:
        path, case = self.folder.path, self.case
        context = case.variables(self.record.attempt, Control(), with_start=True)
        templates.write(path, self._templates.render(case.template, context) | {f"{path.name}.foam": ""})
        if self.record.attempt == 0:
            plain = not self._templates.own and self.runner.installation.arch == ARCH
            templates.write(path, mesh := case.mesh_files() if plain else {})
            for command in () if mesh else case.commands[:-1]:
                self._run(command, _MeshError)
        case.prepare(path)
        if self.record.attempt == 0:
            self.record.setup = setup_digest(path, self.record.added)

    def _leg(self, control: Control) -> list[str]:
        if self.latest and not self.record.fed_back:
            self.latest.feed_back(self._time(control.start))
            self.record.fed_back = True
            self.folder.store(self.record)
        self.folder.keep_only_latest(self.record)
        self._write_settings(control)
        if self.solver.ranks > 1 and self.case.divisible:
            with mpi.decomposition(self.folder.path, self.solver.ranks, control.start) as (split, join):
                self._run(split, _MeshError)
                self._run(self.case.commands[-1], DivergedError, self.solver.ranks)
                self._run(join, DivergedError)
        else:
            self._run(self.case.commands[-1], DivergedError)
        *earlier, last = range(control.start + control.write_every, control.end + 1, control.write_every)
        self.latest = self.case.read(self._time(last))
        self.record.iteration, self.record.fed_back = last, False
        self.record.total_iterations += last - control.start
        brisk = self._brisk_legs.get(control.start) == last
        return unsettled(self.latest, partial(self._read, earlier[-2:]), self.solver.tolerance, brisk=brisk)

    def _read(self, iterations: list[int]) -> list[Solution]:
        return [self.case.read(self._time(iteration)) for iteration in iterations]

    def _run(self, command: str, failure: type[Exception], ranks: int = 1) -> None:
        """A program that was killed starts again as it was: safer settings would change the result for no reason."""
        for _ in range(MOST_STARTS):
            outcome = self.runner.run(command, self.folder.path, self.clock.left(), ranks)
            self.record.solve_time_s += outcome.seconds
            if outcome.timed_out:
                raise OutOfTimeError
            if not outcome.status:
                return
            probe_disk(self.folder.path)
            if logs.is_own_fault(outcome):
                raise failure(logs.explain_failure(outcome))
        raise KilledError(f"{logs.explain_failure(outcome)}, {MOST_STARTS} times in a row")

    def _write_settings(self, control: Control) -> None:
        context = self.case.variables(self.record.attempt, control, with_start=False)
        settings = self._templates.render(self.case.template, context, only=("controlDict", "fvSolution"))
        templates.write(self.folder.path, settings)

    def _time(self, iteration: int) -> Path:
        return self.folder.path / str(iteration)

    @property
    def _brisk_legs(self) -> dict[int, int]:
        """Their ends by their starts."""
        return {} if self.record.attempt else dict(pairwise((0, *self.case.brisk_legs)))

    @property
    def _log(self) -> Path:
        return self.folder.path / f"log.{self.case.commands[-1]}"
