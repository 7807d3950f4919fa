"""The steps of the solve loop for a user's own case."""

import shutil
from pathlib import Path

from foamflow.core.cases import OutputError, ScriptedCase, Segment, Solved
from foamflow.execution.convergence import unsettled_reasons
from foamflow.execution.job import Job
from foamflow.execution.solve_loop import CaseSteps, Clock, CommandError
from foamflow.execution.user_commands import UserCommands
from foamflow.openfoam import controls, logs
from foamflow.openfoam.runner import Runner, log_name
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import SolveRecord
from postproc.io.collated import on_disk, rank_folders

_LEAST_SPACING = 20
_LINEAR_TOLERANCE = 1e-5  # as a fraction of the study's tolerance
_STATES = 3  # time folders that are kept to judge convergence
_CHANGED_BY_SEGMENTS = ("controlDict", "fvSolution")
_ADVICE = "list the solver and what follows it as commands"


class ScriptedSteps(CaseSteps[Solved]):
    """The steps for a `ScriptedCase`: its own commands and then, if it is steady, segments until its outputs settle.

    The last three states stay on disk, so that an output which the study adds later can be judged without a solve.
    """

    def __init__(self, case: ScriptedCase[Solved], job: Job, folder: CaseFolder, runner: Runner, clock: Clock) -> None:
        super().__init__(job, folder, runner, clock, _resumable_record(case, folder) or folder.restart())
        self.case = case
        self.path = folder.path
        self.commands = UserCommands(case, job.solver.ranks, folder, self.record, runner, clock)
        self._solutions: dict[str, Solved] = {}
        self._is_steady = self._has_advanced = False
        if self.record.states and not self.record.checked:  # foamflow 0.1.0 stored it
            try:
                self.commands.check_after_the_fact(_CHANGED_BY_SEGMENTS if self.record.segments else ())
            except CommandError:
                self.record = self.commands.record = folder.restart()
        self.record.scripted = True
        self.record.status = "running"

    def start(self) -> str:
        """Run the user's commands, unless they have run. Return why a transient run has not reached its end."""
        if not self.record.states:
            self.retry_if_killed(self.commands.run_all)
        self._is_steady, findings = self.commands.is_steady()
        self.commands.apply_findings(findings)
        self.record.remarks = list(dict.fromkeys([*self.record.remarks, *findings.remarks]))
        return "" if self._is_steady else self._check_end_time()

    def has_converged(self) -> bool:
        """Judge the outputs of the last three states. A transient run has none that must settle."""
        if not self._is_steady:
            return True
        if self._has_advanced and len(self.record.states) < _STATES:
            return False
        # The start has no fluxes yet.
        readable = (state for state in self.record.states if state != self.commands.times()[0])
        self._solutions = {state: self._solutions.get(state) or self._read(state) for state in readable}
        if not self._solutions:
            return False
        *earlier, self.latest = self._solutions.values()
        self.record.unsettled = unsettled_reasons(self.latest, earlier, self.job.solver.tolerance, is_early=False)
        return not self.record.unsettled

    def next_segment(self) -> Segment | None:
        """Return a segment of a tenth of the iterations so far, or None at `solver.max_iterations`.

        The first segments run whatever the limit, so that there are three states to judge.
        """
        record = self.record
        spacing = max(_LEAST_SPACING, record.iteration // 10)
        if len(record.states) == _STATES and record.further_iterations + spacing > self.job.solver.max_iterations:
            return None
        return Segment(record.iteration, record.iteration + spacing, spacing)

    def run_segment(self, segment: Segment) -> None:
        """Run the solver from the last state, and then the commands that follow it."""
        self.retry_if_killed(lambda: self._advance(segment.end - segment.start))
        self._has_advanced = True

    def recover(self, error: Exception) -> str:
        """Return the reason for failure. A user's case has no safer settings to try."""
        self.latest = None
        self.record.states = []
        return self.case.explain_failure(self.path, str(error))

    def tidy(self) -> None:
        """Make controlDict span all iterations, from the start to the last state."""
        if self.record.further_iterations and self.record.states:
            self._drop_unfinished_times()
            self._set_span(float(self.commands.times()[0]), float(self.record.states[-1]))

    def _check_end_time(self) -> str:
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
            self.commands.warn([doubt])
            return ""
        step = controls.control_number(self.path, "deltaT") or 1e-5 * float(last)
        if float(last) >= end - step / 2:
            return ""
        cause = "make endTime a multiple of writeInterval"
        if not runs:
            cause = logs.any_fatal_error(self.path) or f"the solver left no log. Unless it was stopped, {cause}"
        return f"its last written time is {last}, before the endTime of {end:g}: {cause}"

    def _read(self, state: str) -> Solved:
        """Read the solution in a time folder. Raise OutputError, with advice, if its outputs cannot be judged."""
        try:
            solution = self.case.read_at(self.path, state)
        except OutputError as error:
            if self.commands.listed_solver or not self.record.segments:
                raise
            raise OutputError(f"{error} A script's steps are not repeated after each segment: {_ADVICE}") from None
        if solution.doubts and len(self.record.states) == _STATES and state == self.record.states[-1]:
            advice = "give its function object 'writeControl timeStep' and 'writeInterval 1'"
            if not self.commands.listed_solver:
                advice += f", or {_ADVICE} of their own"
            raise OutputError(f"{solution.doubts[0]}, so it cannot be judged: {advice}")
        return solution

    def _advance(self, iterations: int) -> None:
        """Run the solver for these iterations and the commands after it, and store the new state."""
        record = self.record
        start = record.states[-1]
        if not self.commands.program:
            raise CommandError("controlDict names no application to go on with, so convergence cannot be judged")
        self._drop_unfinished_times()
        controls.keep_iterating(self.path, _LINEAR_TOLERANCE * self.job.solver.tolerance)
        self._set_span(float(start), float(start) + iterations * (controls.control_number(self.path, "deltaT") or 1.0))
        pieces = rank_folders(self.path)
        is_decomposed = bool(pieces) and on_disk(pieces[0] / start).is_dir()
        parallel = is_decomposed and (self.job.solver.ranks > 1 or not (self.path / start).is_dir())
        serial = [word for word in self.commands.solver_command() if word != "-parallel"]
        self.commands.run([*serial, "-parallel"] if parallel else serial, len(pieces))
        for command in self.commands.after:
            self.commands.run(command)
        if (state := self.commands.times()[-1]) == start:
            raise CommandError(f"{serial[0]} does not advance; 'steady: false' takes what the commands leave")
        # The states that the case's own run wrote are the user's to keep.
        outdated = record.states[: 1 - _STATES] if record.segments >= _STATES else []
        record.states = [*record.states[1 - _STATES :], state]
        record.segments += 1
        record.further_iterations += iterations
        record.iteration += iterations
        record.total_iterations += iterations
        self.folder.store(record)
        self._remove(outdated)

    def _set_span(self, start: float, end: float) -> None:
        """Make controlDict run from the time `start` to `end`, and write only at `end`."""
        span = {"startFrom": "startTime", "startTime": start, "stopAt": "endTime", "endTime": end, "purgeWrite": 0}
        span["beginTime"] = start  # openfoam.org counts writes from it, and else from the first run's start
        controls.set_controls(self.path, span | {"writeControl": "runTime", "writeInterval": end - start})

    def _drop_unfinished_times(self) -> None:
        """Remove the time folders after the last recorded state."""
        self._remove([name for name in self.commands.times() if float(name) > float(self.record.states[-1])])

    def _remove(self, times: list[str]) -> None:
        """Remove these time folders, whole or decomposed, except those to which the user has added a file."""
        for root in (self.path, *self.path.glob("processor*/")):
            for name in times:
                if not any(added.startswith(f"{name}/") for added in self.record.added):
                    shutil.rmtree(root / name, ignore_errors=True)

    def solver_log(self) -> Path:
        return self.path / log_name([self.commands.program])


def _resumable_record(case: ScriptedCase[Solved], folder: CaseFolder) -> SolveRecord | None:
    """Return the stored record if the case can go on from it. A transient run that stopped early cannot."""
    record = folder.solve_record()
    if not (record and record.states and folder.holds_fields()) or folder.truncated_field():
        return None
    return None if record.status == "unconverged" and not case.script.steady else record
