"""Runs the commands of a user's own case, and checks that the study's values reach its solver."""

import shlex
from pathlib import Path
from typing import Any

from foamflow.core.cases import Findings, ScriptedCase, is_solver
from foamflow.execution.job import Job
from foamflow.execution.solve_loop import Clock, CommandError, KilledError, OutOfTimeError
from foamflow.files import probe_disk
from foamflow.openfoam import controls, logs, mpi, templates
from foamflow.openfoam.program_runs import ProgramRun, program_runs
from foamflow.openfoam.runner import Runner, log_name
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import SolveRecord
from postproc.fields.snapshot import written_times

_MOST_WARNINGS = 3


class UserCommands:
    """Runs one case's commands, and notes its warnings, time folders and iterations in the `record`.

    `listed_solver` is the solver's own command, and `after` are those that follow it. Both are empty if a script runs
    the solver.
    """

    def __init__(
        self, case: ScriptedCase[Any], job: Job, folder: CaseFolder, record: SolveRecord, runner: Runner, clock: Clock
    ) -> None:
        self.case, self.solver, self.folder, self.runner, self.clock = case, job.solver, folder, runner, clock
        self.path, self.script, self.record = folder.path, case.script, record
        self._before, self.listed_solver, self.after = mpi.in_parallel(
            self.script.commands,
            self.script.solver,
            job.solver.ranks,
            regions="constant/regionProperties" in self.script.files,
        )

    def run_all(self) -> None:
        """Run the user's commands on a fresh copy: they need not be safe to repeat on what a killed one left."""
        self.folder.discard_openfoam_files(self.record)
        self.record.warnings, self.record.remarks = [], []
        solver = [self.listed_solver] if self.listed_solver else []
        commands = [*self._before, *solver, *self.after]
        templates.write(self.path, {**self.script.files, f"{self.path.name}.foam": "", **self._allrun(commands)})
        controls.set_controls(self.path, {"writePrecision": 17})
        if self.solver.ranks > 1:
            mpi.provide_decomposition(self.path, self.solver.ranks)
        self.take(self.case.compare_meshes(lambda trial: self.runner.run("blockMesh", trial, self.clock.left())))
        given = self._run_listed_solver() if self.listed_solver else self._run_scripts()
        self.record.checked = True
        times, runs = self.times(), self.solver_runs()
        self.record.solver = runs[-1].program if runs else ""
        self.take(Findings(warnings=self.case.doubts_of_stages(runs)))
        steps = sum(run.steps for run in runs if run.program == self.program)
        # A steady case that ended before its first write can still be solved in legs.
        can_go_on = steps > 0 and bool(self.listed_solver) and self.case.is_steady(self.path, self.program)[0]
        # potentialFoam writes into its start. A script may hide a failure from its exit status.
        if not times or (times[-1] in given and self.program != "potentialFoam" and not can_go_on):
            raise CommandError(logs.any_fatal_error(self.path) or "the commands wrote no time folder")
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
                self.take(self.case.check_overrides(self.path))
                solving_since = self.folder.now()
            self.run(command)
            if solving_since is None:
                self._restore_overrides(command[0])
        self._check_mesh()
        self.take(self.case.check_overrides(self.path, solving_since=solving_since))
        given, solving_since = set(self.times()), solving_since or self.folder.now()
        for command in (self.listed_solver, *self.after):
            self.run(command)
        # The legs go on from what these commands leave.
        if self.after and self.case.is_steady(self.path, self.program)[0]:
            self.take(Findings(warnings=self.case.check_overrides(self.path, solving_since=solving_since).warnings))
        return given

    def _run_scripts(self) -> set[str]:
        """Run the commands, of which a script runs the solver. Return the folders that the case came with."""
        self._restore_overrides("the case's start time")
        for command in self._before:
            self.run(command)
            if command != self._before[-1] and not self._solved_times() and not self.solver_runs():
                self._restore_overrides(command[0])  # it only prepared the case
        self._check_mesh()
        self.check_after_the_fact(())
        return self._given_folders

    @property
    def _given_folders(self) -> set[str]:
        """The start is one of them, even if a script makes it from a spare copy."""
        return {"0", *(name.partition("/")[0] for name in self.script.files)}

    def _solved_times(self) -> list[Path]:
        """Return the time folders that the commands have written, whole or of the first rank."""
        names = [name for name in self.times() if name not in self._given_folders]
        return [path for name in names for path in (self.path / name, self.path / "processor0" / name) if path.is_dir()]

    def check_after_the_fact(self, skipped: tuple[str, ...]) -> None:
        """Where the solver's start could not be watched, its first output tells which changes came later."""
        written = (path for folder in self._solved_times() for path in folder.rglob("*") if path.is_file())
        first_output = min((path.stat().st_mtime for path in written), default=None)
        self.take(self.case.check_overrides(self.path, solving_since=first_output, skipped=skipped))
        self.record.checked = True

    def _restore_overrides(self, cause: str) -> None:
        for reset in self.case.restore_overrides(self.path)[:1]:
            self.record.remarks.append(f"overrides were put in again after {cause}, where {reset}")

    def _check_mesh(self) -> None:
        if fault := self.case.mesh_fault(self.path):
            raise CommandError(fault)

    def take(self, findings: Findings) -> None:
        """Record the warnings, or raise CommandError for a fault."""
        if findings.fault:
            self.folder.forget_result()  # an earlier one came from the same files and commands, so it is wrong too
            raise CommandError(findings.fault)
        self.record.warnings = list(dict.fromkeys([*self.record.warnings, *findings.warnings[:_MOST_WARNINGS]]))

    def times(self) -> list[str]:
        """Return the time folders, but for any that only looks like one and holds nothing but its user's additions."""
        added = {self.path / name for name in self.record.added}
        touched = {name.partition("/")[0] for name in self.record.added}
        return [
            name
            for name in written_times(self.path)
            if name not in touched
            or any(path.is_file() and path not in added for path in (self.path / name).rglob("*"))
        ]

    def run(self, command: list[str], ranks: int = 0) -> None:
        """Run one command. Raises CommandError, KilledError or OutOfTimeError."""
        ranks = (ranks or self.solver.ranks) if "-parallel" in command else 1
        is_script = not self.listed_solver and not self.record.states
        started = self.folder.now() if is_script else 0.0
        try:
            outcome = self.runner.run_within(command, self.path, self.clock.left(), ranks)
        except OSError as error:
            probe_disk(self.path)
            hint = ". A script needs a first line such as #!/bin/sh" * command[0].startswith("./")
            raise CommandError(f"cannot run {command[0]}: {error.strerror}{hint}") from error
        self.record.solve_time_s += outcome.seconds
        if outcome.timed_out:
            raise OutOfTimeError
        for run in self.solver_runs(started) if is_script else ():
            if self._was_stopped(run) and not logs.is_own_fault(outcome):
                raise KilledError(f"{run.program} was stopped from outside within {command[0]} (see {run.log.name})")
        if outcome.status:
            own = 0 < outcome.status < 128 or logs.is_own_fault(outcome)
            # A script's own log is often empty, since each of its steps has another.
            cause = logs.any_fatal_error(self.path) if own and is_script else ""
            raise (CommandError if own else KilledError)(cause or logs.explain_failure(outcome))

    def _was_stopped(self, run: ProgramRun) -> bool:
        """Return whether a solver's log breaks off. A user's own solver may reach its end without saying so."""
        if run.ended or run.crashed:
            return False
        return run.last_time is None or run.last_time != controls.control_number(self.path, "endTime")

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
    def program(self) -> str:
        """The solver's name. Where a script runs it, the logs know that better than the files did."""
        expected = self.script.solver[0].rpartition("/")[2] if self.script.solver else ""
        return expected if self.listed_solver else self.record.solver or expected

    def solver_runs(self, since: float = 0.0) -> list[ProgramRun]:
        """Return each start of a solver that the logs written after this time show."""
        runs = program_runs(self.path, since, self.script.files)
        expected = (run for run in runs if "-postProcess" not in run.command and run.program != "potentialFoam")
        return [run for run in expected if is_solver(run.command) or run.program == self.program]
