"""Solves a user's own case: its commands as they stand and then, if it is steady, legs until its outputs settle."""

import shutil
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Generic

from foamflow.execution.convergence import unsettled
from foamflow.execution.job import Job
from foamflow.execution.solve import MOST_STARTS, Clock, KilledError, OutOfTimeError, PausedError, out_of_iterations
from foamflow.execution.user_commands import CommandError, UserCommands
from foamflow.files import probe_disk
from foamflow.models.cases import DivergedError, Findings, OutputError, ScriptedCase, Solved
from foamflow.openfoam import controls, logs
from foamflow.openfoam.runner import Runner, log_name
from foamflow.workspace.case_folder import CaseFolder
from foamflow.workspace.records import SolveRecord
from postproc.foam_files import UnreadableFieldError
from postproc.snapshot import processor_folders

_LEAST_SPACING = 20
_LINEAR_TOLERANCE = 1e-5  # of the study's
_STATES = 3
_CHANGED_BY_LEGS = ("controlDict", "fvSolution")


class Scripted(Generic[Solved]):
    """Goes on from the last stored state if there is one. The last three stay, so that a new output can be judged."""

    def __init__(self, case: ScriptedCase[Solved], job: Job, folder: CaseFolder, runner: Runner, clock: Clock) -> None:
        self.case, self.solver, self.folder, self.clock = case, job.solver, folder, clock
        self.path = folder.path
        self.latest: Solved | None = None
        record = folder.solve_record()
        whole = record and record.states and folder.holds_fields() and not folder.truncated_field()
        # A transient run has no legs to go on with.
        is_stuck = record and record.status == "unconverged" and not case.script.steady
        self.record = record if record and whole and not is_stuck else folder.start_afresh()
        self.commands = UserCommands(case, job, folder, self.record, runner, clock)
        if self.record.states and not self.record.checked:  # foamflow 0.1.0 stored it
            try:
                self.commands.check_after_the_fact(_CHANGED_BY_LEGS if self.record.legs else ())
            except CommandError:
                self.record = self.commands.record = folder.start_afresh()
        self.record.added, self.record.files, self.record.scripted = folder.added_files(), {}, True

    def finish(self) -> SolveRecord:
        """Raises OutputError, and keeps the solution then."""
        record = self.record
        record.status = "running"
        self.folder.store(record)
        try:
            if not record.states:
                self._despite_kills(self.commands.run_all)
            steady, findings = self.case.is_steady(self.path, self.commands.program)
            self.commands.take(findings)
            record.remarks = list(dict.fromkeys([*record.remarks, *findings.remarks]))
            record.reason = self._settle() if steady else self._unfinished()
            record.status = "unconverged" if record.reason else "converged"
        except OutOfTimeError:
            record.status, record.reason = "unconverged", f"the time limit of {self.solver.time_limit:g} s was reached"
        except KilledError as error:
            record.status, record.reason = "unconverged", str(error)
        except (CommandError, DivergedError, UnreadableFieldError) as error:
            probe_disk(self.path)
            self.latest, record.states = None, []
            record.status, record.reason = "failed", self.case.explained(self.path, str(error))
        except OutputError:
            self._close()
            raise
        self._close()
        return record

    def _close(self) -> None:
        """Leaves a case that Allrun solves to the same answer."""
        record = self.record
        if record.further_iterations and record.states:
            self._drop_unfinished_times()
            self._set_span(float(self.commands.times()[0]), float(record.states[-1]))
        self.folder.store_at_rest(record)

    def _despite_kills(self, work: Callable[[], None]) -> None:
        """Start the work again if one of its programs is killed from outside."""
        for start in range(1, MOST_STARTS + 1):
            try:
                work()
                return
            except KilledError as error:
                probe_disk(self.path)
                if start == MOST_STARTS:
                    raise KilledError(f"{error}, {MOST_STARTS} times in a row") from None

    def _unfinished(self) -> str:
        """Return why a transient run has not reached its end, or an empty string."""
        last, runs = self.record.states[-1], self.commands.solver_runs()
        self.latest = self.case.read_at(self.path, last)
        self.latest.is_transient = True
        if self.commands.program == "potentialFoam":
            return ""
        if runs and runs[-1].crashed:
            return f"its last written time is {last}: {logs.any_fatal_error(self.path)}"
        end = controls.control_number(self.path, "endTime")
        if end is None and runs:  # as when an expression gives it
            end = runs[-1].last_time
        if end is None:
            doubt = "neither controlDict nor a log tells endTime, so the run may have stopped before it"
            self.commands.take(Findings(warnings=[doubt]))
            return ""
        step = controls.control_number(self.path, "deltaT") or 1e-5 * float(last)
        if float(last) >= end - step / 2:
            return ""
        cause = "make endTime a multiple of writeInterval"
        if not runs:
            cause = logs.any_fatal_error(self.path) or f"the solver left no log. Unless it was stopped, {cause}"
        return f"its last written time is {last}, before the endTime of {end:g}: {cause}"

    def _settle(self) -> str:
        """Why it has not; empty if it has."""
        record, first, solutions = self.record, self.record.further_iterations, dict[str, Solved]()
        while True:
            if len(record.states) == _STATES or first == record.further_iterations:
                solutions = {state: solutions.get(state) or self._read(state) for state in self._readable_states()}
                *earlier, self.latest = solutions.values() or [None]
                if self.latest:
                    record.unsettled = unsettled(self.latest, partial(list, earlier), self.solver.tolerance)
                    if not record.unsettled:
                        return ""
            spacing = max(_LEAST_SPACING, record.iteration // 10)
            if len(record.states) == _STATES and record.further_iterations + spacing > self.solver.max_iterations:
                return out_of_iterations(record, self._log)
            if record.further_iterations > first and time.monotonic() > self.clock.pause:
                raise PausedError
            self._despite_kills(partial(self._leg, spacing))

    def _readable_states(self) -> list[str]:
        """The start has no fluxes yet."""
        return [state for state in self.record.states if state != self.commands.times()[0]]

    def _read(self, state: str) -> Solved:
        try:
            solution = self.case.read_at(self.path, state)
        except OutputError as error:
            if self.commands.listed_solver or not self.record.legs:
                raise
            advice = "A script's steps are not repeated after each leg: list the solver and what follows it as commands"
            raise OutputError(f"{error} {advice}") from None
        if solution.doubts and len(self.record.states) == _STATES and state == self.record.states[-1]:
            advice = "give its function object 'writeControl timeStep' and 'writeInterval 1'"
            advice += ", or list the solver and what follows it as commands of their own" * (
                not self.commands.listed_solver
            )
            raise OutputError(f"{solution.doubts[0]}, so it cannot be judged: {advice}")
        return solution

    def _leg(self, iterations: int) -> None:
        record, start = self.record, self.record.states[-1]
        if not self.commands.program:
            raise CommandError("controlDict names no application to go on with, so convergence cannot be judged")
        self._drop_unfinished_times()
        controls.keep_iterating(self.path, _LINEAR_TOLERANCE * self.solver.tolerance)
        self._set_span(float(start), float(start) + iterations * (controls.control_number(self.path, "deltaT") or 1.0))
        pieces = processor_folders(self.path)
        parallel = (
            pieces and (pieces[0] / start).is_dir() and (self.solver.ranks > 1 or not (self.path / start).is_dir())
        )
        serial = [word for word in self.commands.listed_solver or [self.commands.program] if word != "-parallel"]
        self.commands.run([*serial, "-parallel"] if parallel else serial, len(pieces))
        for command in self.commands.after:
            self.commands.run(command)
        if (state := self.commands.times()[-1]) == start:
            raise CommandError(f"{serial[0]} does not advance; 'steady: false' takes what the commands leave")
        outdated, record.states = record.states[: 1 - _STATES], [*record.states[1 - _STATES :], state]
        had_legs = record.legs >= _STATES  # the states of its own run are the user's to keep
        record.legs, record.further_iterations = record.legs + 1, record.further_iterations + iterations
        record.iteration, record.total_iterations = record.iteration + iterations, record.total_iterations + iterations
        self.folder.store(record)
        self._remove(outdated * had_legs)

    def _set_span(self, start: float, end: float) -> None:
        span = {"startFrom": "startTime", "startTime": start, "stopAt": "endTime", "endTime": end, "purgeWrite": 0}
        controls.set_controls(self.path, span | {"writeControl": "runTime", "writeInterval": end - start})

    def _drop_unfinished_times(self) -> None:
        self._remove([name for name in self.commands.times() if float(name) > float(self.record.states[-1])])

    def _remove(self, times: list[str]) -> None:
        for root in (self.path, *processor_folders(self.path)):
            for name in times:
                if not any(added.startswith(f"{name}/") for added in self.record.added):
                    shutil.rmtree(root / name, ignore_errors=True)

    @property
    def _log(self) -> Path:
        return self.path / log_name([self.commands.program])
