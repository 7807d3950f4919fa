"""The steps of the solve loop for a case that a model renders from its templates."""

import shutil
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from foamflow.core.cases import DivergedError, FoamCase, Segment, Solved
from foamflow.execution.convergence import balance_failures, unconfirmed_reasons, unsettled_reasons
from foamflow.execution.job import Job
from foamflow.execution.solve_loop import CaseSteps, Clock, CommandError, KilledError, OutOfTimeError
from foamflow.execution.stored_setup import confirm_setup, setup_digest
from foamflow.openfoam import logs, mpi, portable_names, templates
from foamflow.openfoam.fields import ARCH
from foamflow.openfoam.polymesh_files import count_cells
from foamflow.openfoam.runner import Runner, log_name
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import SolveRecord
from postproc.io.foam_files import UnreadableFieldError

_LEAST_SPACING = 4  # closer states say too little about what is still to come
_CONFIRMING = 2 * _LEAST_SPACING  # iterations that must leave a solved start as it is
_PATIENCE = 1000  # iterations after which a case that has not settled goes on with safer settings


class TemplatedSteps(CaseSteps[Solved]):
    """The steps for a `FoamCase`. If it diverges, it starts again with the case's next safer settings."""

    def __init__(self, case: FoamCase[Solved], job: Job, folder: CaseFolder, runner: Runner, clock: Clock) -> None:
        super().__init__(job, folder, runner, clock, folder.solve_record() or SolveRecord())
        self.case = case
        self._last_segment: Segment | None = None
        with suppress(UnreadableFieldError, DivergedError):
            if self.record.iteration and self._time(0).is_dir() and not folder.truncated_field():
                self.latest = case.read(self._time(self.record.iteration))
        if self.latest is None:
            self.record = folder.restart()
        if self.record.status != "converged":
            self.record.status = "running"

    def confirm_for(self, code: str) -> str:
        """Make sure that a state stored by other code holds for this `code`. Return why it does not, if so."""
        record = self.record
        objection = ""
        if self.latest and record.code != code:
            record.setup = confirm_setup(self.case, self.job.templates, self.folder.path, record.setup, self.latest)
            if not record.setup:
                objection = "foamflow would now write other boundary or start values than the stored ones"
                self.latest = None
                self.record = self.folder.restart()
            elif record.status == "converged" and balance_failures(self.latest, self.job.solver.tolerance):
                objection = "the stored solution does not close today's balances"
                record.status = "running"
        self.record.code = code
        return objection

    def start(self) -> str:
        """Write the case and its mesh, unless there is a stored state to go on from."""
        if self.latest:
            portable_names.make_solvable(self.folder.path)
            return ""
        path = self.folder.path
        context = self.case.variables(self.record.attempt, Segment(), with_start=True)
        templates.write(path, self.job.templates.render(self.case.template, context) | {f"{path.name}.foam": ""})
        if self.record.attempt == 0:
            self._make_mesh()
        self.case.prepare(path)
        if self.record.attempt == 0:
            self.record.setup = setup_digest(path, self.record.added)
        self.record.solved_start = self.case.improve_start(path, is_built_in=not self.job.templates.own)
        return ""

    def has_converged(self) -> bool:
        """Judge the last three states of the segment that has just run, or the two that follow a solved start.

        A case that was only taken up from its folder has one state, and so must run a segment first.
        """
        if not (self.latest and (segment := self._last_segment)):
            return False
        if not (self.latest.imbalances() or self.latest.monitors()):
            raise ValueError("the solution has neither monitors nor imbalances, so nothing could show convergence")
        earlier = range(segment.start + segment.write_every, segment.end, segment.write_every)[-2:]
        is_early = self._early_segments.get(segment.start) == segment.end
        states = (self.case.read(self._time(iteration)) for iteration in earlier)
        tolerance = self.job.solver.tolerance
        if is_early and self.record.solved_start:
            self.record.unsettled = unconfirmed_reasons(self.latest, next(states), tolerance)
        else:
            self.record.unsettled = unsettled_reasons(self.latest, states, tolerance, is_early=is_early)
        return not self.record.unsettled

    def next_segment(self) -> Segment | None:
        """Return the next segment, or None if too few iterations are left.

        Segments lengthen as the case goes on. One that is too short to judge is run only to have a state at all.
        """
        start, limit = self.record.iteration, self.job.solver.max_iterations
        if (end := self._early_segments.get(start)) and end <= limit:
            return Segment(start, end, _LEAST_SPACING)
        spacing = min(max(self.case.spacing, start // 12), (limit - start) // 3)
        if spacing >= _LEAST_SPACING:
            return Segment(start, start + 3 * spacing, spacing)
        return None if start else Segment(0, limit, limit)

    def run_segment(self, segment: Segment) -> None:
        """Feed the last solution back into the case, run the solver, and read what it has written."""
        record = self.record
        patience = max(_PATIENCE, 20 * self.case.spacing)
        if record.iteration >= patience * (record.attempt + 1) and record.attempt + 1 < self.case.attempts:
            record.attempt += 1
        if self.latest and not record.fed_back:
            self.latest.feed_back(self._time(segment.start))
            record.fed_back = True
            self.folder.store(record)
        self.folder.keep_only_latest(record)
        self._write_settings(segment)
        if (ranks := self.job.solver.ranks) > 1 and self.case.divisible:
            with mpi.decomposition(self.folder.path, ranks, segment.start) as (split, join):
                self._run(split, CommandError)
                self._run(self.case.commands[-1], DivergedError, ranks)
                self._run(join, DivergedError)
        else:
            self._run(self.case.commands[-1], DivergedError)
        if self.job.templates.own and not self._time(segment.end).is_dir():
            advice = "controlDict must include shared/controlDict, and fvSolution must have no residualControl"
            raise CommandError(f"the solver did not write iteration {segment.end}: {advice}")
        self.latest = self.case.read(self._time(segment.end))
        self._last_segment = segment
        record.iteration = segment.end
        record.fed_back = False
        record.total_iterations += segment.end - segment.start

    def recover(self, error: Exception) -> str:
        """Go on to the next safer settings, unless a mesh program has failed: they would not mend that."""
        if isinstance(error, CommandError):
            return str(error)
        self.latest = None
        self.record.iteration = 0
        if self.record.attempt + 1 == self.case.attempts:
            return f"{error}; safer settings did not help" if self.record.attempt else str(error)
        self.record.attempt += 1
        self.solver_log().replace(f"{self.solver_log()}.attempt{self.record.attempt}")
        return ""

    def tidy(self) -> None:
        """Keep the start and the last state, under portable names. Give the start what the solution has fed back."""
        record = self.record
        self.folder.keep_only_latest(record)
        if self.latest and record.iteration != self._early_segments.get(0):  # else it came from its start in one go
            if self.case.restarts_solved:
                without_clock = shutil.ignore_patterns("time")
                shutil.copytree(self._time(record.iteration), self._time(0), ignore=without_clock, dirs_exist_ok=True)
            self.latest.feed_back(self._time(0))
        whole = record.iteration or self.job.solver.max_iterations
        self._write_settings(Segment(0, whole, whole))
        portable_names.make_portable(self.folder.path)

    def _make_mesh(self) -> None:
        """Write the mesh directly if the case knows what its mesh commands would write. Else run them."""
        is_standard = not self.job.templates.own and self.runner.installation.arch == ARCH
        if is_standard and (mesh := self.case.mesh_files()):
            templates.write(self.folder.path, mesh)
        else:
            for command in self.case.commands[:-1]:
                self._run(command, CommandError)
            if (cells := count_cells(self.folder.path)) not in (None, self.case.cells):
                self.record.warnings.append(f"the mesh has {cells} cells, but its model counts {self.case.cells}")

    def _run(self, command: str, failure: type[Exception], ranks: int = 1) -> None:
        """Run one program, and raise `failure` if it fails by its own fault."""

        def run_once() -> None:
            outcome = self.runner.run(command, self.folder.path, self.clock.seconds_left(), ranks)
            self.record.solve_time_s += outcome.seconds
            if outcome.timed_out:
                raise OutOfTimeError
            if outcome.status:
                raise (failure if logs.failed_by_itself(outcome) else KilledError)(logs.explain_failure(outcome))
            if ranks > 1 and not logs.has_ended(outcome):  # srun may exit with 0 although it could start no rank
                raise KilledError(logs.explain_failure(outcome))

        self.retry_if_killed(run_once)

    def _write_settings(self, segment: Segment) -> None:
        """Write controlDict and fvSolution for this segment and the current attempt."""
        context = self.case.variables(self.record.attempt, segment, with_start=False)
        settings = self.job.templates.render(self.case.template, context, only=("controlDict", "fvSolution"))
        templates.write(self.folder.path, settings)

    def _time(self, iteration: int) -> Path:
        """Return the time folder of an iteration."""
        return self.folder.path / str(iteration)

    @property
    def _early_segments(self) -> dict[int, int]:
        """Map the first iteration of each early segment to its last."""
        checks = (_CONFIRMING,) if self.record.solved_start else self.case.early_checks
        return {} if self.record.attempt else dict(pairwise((0, *checks)))

    def solver_log(self) -> Path:
        return self.folder.path / log_name(self.case.commands[-1].split())
