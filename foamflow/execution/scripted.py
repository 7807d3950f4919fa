"""Solves a user's own case: its commands as they stand and then, if it is steady, legs until its outputs settle."""

import shlex
import shutil
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Generic

from foamflow.execution.convergence import unsettled
from foamflow.execution.job import Job
from foamflow.execution.solve import MOST_STARTS, Clock, KilledError, OutOfTimeError, PausedError, out_of_iterations
from foamflow.files import probe_disk
from foamflow.models.cases import DivergedError, Findings, OutputError, ScriptedCase, Solved, is_solver
from foamflow.openfoam import controls, logs, mpi, templates
from foamflow.openfoam.program_runs import ProgramRun, program_runs
from foamflow.openfoam.runner import Runner, log_name
from foamflow.workspace.case_folder import CaseFolder
from foamflow.workspace.records import SolveRecord
from postproc.foam_files import UnreadableFieldError
from postproc.snapshot import processor_folders, written_times

_LEAST_SPACING = 20
_LINEAR_TOLERANCE = 1e-5  # of the study's
_STATES = 3
_MOST_WARNINGS = 3
_CHANGED_BY_LEGS = ("controlDict", "fvSolution")


class _FailedError(Exception):
    pass


class Scripted(Generic[Solved]):
    """Goes on from the last stored state if there is one. The last three stay, so that a new output can be judged."""

    def __init__(self, case: ScriptedCase[Solved], job: Job, folder: CaseFolder, runner: Runner, clock: Clock) -> None:
        self.case, self.solver, self.folder, self.runner, self.clock = case, job.solver, folder, runner, clock
        self.path, self.script = folder.path, case.script
        self.latest: Solved | None = None
        record = folder.solve_record()
        whole = record and record.states and folder.holds_fields() and not folder.truncated_field()
        # A transient run has no legs to go on with.
        is_stuck = record and record.status == "unconverged" and not self.script.steady
        self.record = record if record and whole and not is_stuck else folder.start_afresh()
        if self.record.states and not self.record.checked:  # foamflow 0.1.0 stored it
            try:
                self._check_after_the_fact(_CHANGED_BY_LEGS if self.record.legs else ())
            except _FailedError:
                self.record = folder.start_afresh()
        self.record.added, self.record.files, self.record.scripted = folder.added_files(), {}, True
        self._before, self._solve, self._after = mpi.in_parallel(
            self.script.commands,
            self.script.solver,
            job.solver.ranks,
            regions="constant/regionProperties" in self.script.files,
        )

    def finish(self) -> SolveRecord:
        """Raises OutputError, and keeps the solution then."""
        record = self.record
        record.status = "running"
        self.folder.store(record)
        try:
            if not record.states:
                self._despite_kills(self._own_run)
            steady, findings = self.case.is_steady(self.path, self._program)
            self._take(findings)
            record.remarks = list(dict.fromkeys([*record.remarks, *findings.remarks]))
            record.reason = self._settle() if steady else self._unfinished()
            record.status = "unconverged" if record.reason else "converged"
        except OutOfTimeError:
            record.status, record.reason = "unconverged", f"the time limit of {self.solver.time_limit:g} s was reached"
        except KilledError as error:
            record.status, record.reason = "unconverged", str(error)
        except (_FailedError, DivergedError, UnreadableFieldError) as error:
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
            self._set_span(float(self._times()[0]), float(record.states[-1]))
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

    def _own_run(self) -> None:
        """Run the user's commands on a fresh copy: they need not be safe to repeat on what a killed one left."""
        self.folder.discard_openfoam_files(self.record)
        self.record.warnings, self.record.remarks = [], []
        ranks, commands = self.solver.ranks, [*self._before, *[self._solve] * bool(self._solve), *self._after]
        templates.write(self.path, {**self.script.files, f"{self.path.name}.foam": "", **self._allrun(commands)})
        controls.set_controls(self.path, {"writePrecision": 17})
        if ranks > 1:
            mpi.provide_decomposition(self.path, ranks)
        self._take(self.case.compare_meshes(lambda trial: self.runner.run("blockMesh", trial, self.clock.left())))
        given = self._run_listed_solver() if self._solve else self._run_scripts()
        self.record.checked = True
        times, runs = self._times(), self._solver_runs()
        self.record.solver = runs[-1].program if runs else ""
        self._take(Findings(warnings=self.case.doubts_of_stages(runs)))
        steps = sum(run.steps for run in runs if run.program == self._program)
        # A steady case that ended before its first write can still be solved in legs.
        can_go_on = steps > 0 and bool(self._solve) and self.case.is_steady(self.path, self._program)[0]
        # potentialFoam writes into its start. A script may hide a failure from its exit status.
        if not times or (times[-1] in given and self._program != "potentialFoam" and not can_go_on):
            raise _FailedError(logs.any_fatal_error(self.path) or "the commands wrote no time folder")
        self.record.states = times[-1:]
        self.record.total_iterations = steps
        self.record.iteration = self.record.total_iterations * (times[-1] not in given)
        self.folder.store(self.record)

    def _run_listed_solver(self) -> set[str]:
        """Run the commands, of which one is the solver. Return the time folders that were there when it started."""
        solving_since = None
        self._restore_overrides("the case's start time")
        for command in self._before:
            if solving_since is None and is_solver(command):  # an earlier stage
                self._take(self.case.check_overrides(self.path))
                solving_since = self.folder.now()
            self._run(command)
            if solving_since is None:
                self._restore_overrides(command[0])
        self._check_mesh()
        self._take(self.case.check_overrides(self.path, solving_since=solving_since))
        given, solving_since = set(self._times()), solving_since or self.folder.now()
        for command in (self._solve, *self._after):
            self._run(command)
        if (
            self._after and self.case.is_steady(self.path, self._program)[0]
        ):  # the legs go on from what these commands leave
            self._take(Findings(warnings=self.case.check_overrides(self.path, solving_since=solving_since).warnings))
        return given

    def _run_scripts(self) -> set[str]:
        """Run the commands, of which a script runs the solver. Return the folders that the case came with."""
        self._restore_overrides("the case's start time")
        for command in self._before:
            self._run(command)
            if command != self._before[-1] and not self._solved_times() and not self._solver_runs():
                self._restore_overrides(command[0])  # it only prepared the case
        self._check_mesh()
        self._check_after_the_fact(())
        return self._given_folders

    @property
    def _given_folders(self) -> set[str]:
        """The start is one of them, even if a script makes it from a spare copy."""
        return {"0", *(name.partition("/")[0] for name in self.script.files)}

    def _solved_times(self) -> list[Path]:
        """Return the time folders that the commands have written, whole or of the first rank."""
        names = [name for name in self._times() if name not in self._given_folders]
        return [path for name in names for path in (self.path / name, self.path / "processor0" / name) if path.is_dir()]

    def _check_after_the_fact(self, skipped: tuple[str, ...]) -> None:
        """Where the solver's start could not be watched, its first output tells which changes came later."""
        written = (path for folder in self._solved_times() for path in folder.rglob("*") if path.is_file())
        first_output = min((path.stat().st_mtime for path in written), default=None)
        self._take(self.case.check_overrides(self.path, solving_since=first_output, skipped=skipped))
        self.record.checked = True

    def _restore_overrides(self, cause: str) -> None:
        for reset in self.case.restore_overrides(self.path)[:1]:
            self.record.remarks.append(f"overrides were put in again after {cause}, where {reset}")

    def _check_mesh(self) -> None:
        if fault := self.case.mesh_fault(self.path):
            raise _FailedError(fault)

    def _take(self, findings: Findings) -> None:
        if findings.fault:
            self.folder.forget_result()  # an earlier one came from the same files and commands, so it is wrong too
            raise _FailedError(findings.fault)
        self.record.warnings = list(dict.fromkeys([*self.record.warnings, *findings.warnings[:_MOST_WARNINGS]]))

    def _times(self) -> list[str]:
        """Without a folder that only looks like one, and holds nothing but its user's additions."""
        added = {self.path / name for name in self.record.added}
        touched = {name.partition("/")[0] for name in self.record.added}
        return [
            name
            for name in written_times(self.path)
            if name not in touched
            or any(path.is_file() and path not in added for path in (self.path / name).rglob("*"))
        ]

    def _unfinished(self) -> str:
        """Return why a transient run has not reached its end, or an empty string."""
        last, runs = self.record.states[-1], self._solver_runs()
        self.latest = self.case.read_at(self.path, last)
        self.latest.is_transient = True
        if self._program == "potentialFoam":
            return ""
        if runs and runs[-1].crashed:
            return f"its last written time is {last}: {logs.any_fatal_error(self.path)}"
        end = controls.control_number(self.path, "endTime")
        if end is None and runs:  # as when an expression gives it
            end = runs[-1].last_time
        if end is None:
            doubt = "neither controlDict nor a log tells endTime, so the run may have stopped before it"
            self._take(Findings(warnings=[doubt]))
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
        return [state for state in self.record.states if state != self._times()[0]]

    def _read(self, state: str) -> Solved:
        try:
            solution = self.case.read_at(self.path, state)
        except OutputError as error:
            if self._solve or not self.record.legs:
                raise
            advice = "A script's steps are not repeated after each leg: list the solver and what follows it as commands"
            raise OutputError(f"{error} {advice}") from None
        if solution.doubts and len(self.record.states) == _STATES and state == self.record.states[-1]:
            advice = "give its function object 'writeControl timeStep' and 'writeInterval 1'"
            advice += ", or list the solver and what follows it as commands of their own" * (not self._solve)
            raise OutputError(f"{solution.doubts[0]}, so it cannot be judged: {advice}")
        return solution

    def _leg(self, iterations: int) -> None:
        record, start = self.record, self.record.states[-1]
        if not self._program:
            raise _FailedError("controlDict names no application to go on with, so convergence cannot be judged")
        self._drop_unfinished_times()
        controls.keep_iterating(self.path, _LINEAR_TOLERANCE * self.solver.tolerance)
        self._set_span(float(start), float(start) + iterations * (controls.control_number(self.path, "deltaT") or 1.0))
        pieces = processor_folders(self.path)
        parallel = (
            pieces and (pieces[0] / start).is_dir() and (self.solver.ranks > 1 or not (self.path / start).is_dir())
        )
        serial = [word for word in self._solve or [self._program] if word != "-parallel"]
        self._run([*serial, "-parallel"] if parallel else serial, len(pieces))
        for command in self._after:
            self._run(command)
        if (state := self._times()[-1]) == start:
            raise _FailedError(f"{serial[0]} does not advance; 'steady: false' takes what the commands leave")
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
        self._remove([name for name in self._times() if float(name) > float(self.record.states[-1])])

    def _remove(self, times: list[str]) -> None:
        for root in (self.path, *processor_folders(self.path)):
            for name in times:
                if not any(added.startswith(f"{name}/") for added in self.record.added):
                    shutil.rmtree(root / name, ignore_errors=True)

    def _run(self, command: list[str], ranks: int = 0) -> None:
        ranks = (ranks or self.solver.ranks) if "-parallel" in command else 1
        is_script = not self._solve and not self.record.states
        started = self.folder.now() if is_script else 0.0
        try:
            outcome = self.runner.run_within(command, self.path, self.clock.left(), ranks)
        except OSError as error:
            probe_disk(self.path)
            hint = ". A script needs a first line such as #!/bin/sh" * command[0].startswith("./")
            raise _FailedError(f"cannot run {command[0]}: {error.strerror}{hint}") from error
        self.record.solve_time_s += outcome.seconds
        if outcome.timed_out:
            raise OutOfTimeError
        for run in self._solver_runs(started) if is_script else ():
            if not run.ended and not run.crashed and not logs.is_own_fault(outcome):
                raise KilledError(f"{run.program} was stopped from outside within {command[0]} (see {run.log.name})")
        if outcome.status:
            own = 0 < outcome.status < 128 or logs.is_own_fault(outcome)
            # A script's own log is often empty, since each of its steps has another.
            cause = logs.any_fatal_error(self.path) if own and is_script else ""
            raise (_FailedError if own else KilledError)(cause or logs.explain_failure(outcome))

    def _allrun(self, commands: list[list[str]]) -> dict[str, str]:
        lines = [
            (
                f"mpirun -np {self.solver.ranks} " * ("-parallel" in command) + shlex.join(command),
                shlex.quote(log_name(command)),
            )
            for command in commands
        ]
        (text,) = templates.BUILT_IN.render("script", {"commands": lines}).values()
        return {"Allrun.foamflow" if "Allrun" in self.script.files else "Allrun": text}

    @property
    def _log(self) -> Path:
        return self.path / log_name([self._program])

    @property
    def _program(self) -> str:
        """The solver's name. Where a script runs it, the logs know that better than the files did."""
        expected = self.script.solver[0].rpartition("/")[2] if self.script.solver else ""
        return expected if self._solve else self.record.solver or expected

    def _solver_runs(self, since: float = 0.0) -> list[ProgramRun]:
        runs = program_runs(self.path, since, self.script.files)
        expected = (run for run in runs if "-postProcess" not in run.command and run.program != "potentialFoam")
        return [run for run in expected if is_solver(run.command) or run.program == self._program]
