"""The commands of a user's own case, and the checks that the study's values reach its solver."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamflow.core.cases import Findings, ScriptedCase, is_solver
from foamflow.execution.solve_loop import Clock, CommandError, KilledError, OutOfTimeError
from foamflow.files import probe_disk
from foamflow.openfoam import controls, known_faults, logs, mpi, templates
from foamflow.openfoam.program_runs import ProgramRun, program_runs
from foamflow.openfoam.runner import Runner, log_name
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import SolveRecord
from postproc.fields.snapshot import written_times
from postproc.io.collated import on_disk

_MOST_WARNINGS = 3


@dataclass
class UserCommands:
    """The runner of one case's commands, which notes their warnings, time folders and iterations in the `record`.

    Attributes:
        listed_solver: The solver's own command. It is empty if a script runs the solver.
        after: The commands that follow the listed solver.
    """

    case: ScriptedCase[Any]
    ranks: int
    folder: CaseFolder
    record: SolveRecord
    runner: Runner
    clock: Clock

    def __post_init__(self) -> None:
        self.path = self.folder.path
        self.script = self.case.script
        regions = "constant/regionProperties" in self.script.files or self.script.solver[:1] == ["foamMultiRun"]
        stages = mpi.split_at_solver(self.script.commands, self.script.solver, self.ranks, regions=regions)
        self._before, self.listed_solver, self.after = stages

    def run_all(self) -> None:
        """Run the user's commands on a fresh copy: they need not be safe to repeat on what a killed one left."""
        self.folder.discard_openfoam_files(self.record)
        self.record.warnings, self.record.remarks = [], []
        commands = [command for command in (*self._before, self.listed_solver, *self.after) if command]
        templates.write(self.path, {**self.script.files, f"{self.path.name}.foam": "", **self._allrun(commands)})
        controls.set_controls(self.path, {"writePrecision": 17})
        if self.ranks > 1:
            mpi.provide_decomposition(self.path, self.ranks)
        meshes = self.case.compare_meshes(lambda trial: self.runner.run("blockMesh", trial, self.clock.seconds_left()))
        self.apply_findings(meshes)
        self._restore_overrides("the case's start time")
        given = self._run_listed_solver() if self.listed_solver else self._run_scripts()
        self.record.checked = True
        times, runs = self.times(), self.solver_runs()
        self.record.solver = runs[-1].program if runs else ""
        self.warn(self.case.earlier_solver_warnings(runs))
        steps = sum(run.steps for run in runs if run.is_like(runs[-1]))
        self._remark_on_colons()
        self.warn(known_faults.warnings_for_case(self.path, self.runner.installation.version))
        # A steady case that ended before its first write can still be solved in segments.
        can_go_on = steps > 0 and bool(self.listed_solver) and self.is_steady()[0]
        # potentialFoam writes into its start. A script may hide a failure from its exit status.
        if not times or (times[-1] in given and self.program != "potentialFoam" and not can_go_on):
            raise CommandError(logs.any_fatal_error(self.path) or "the commands wrote no time folder")
        self.record.states = times[-1:]
        self.record.total_iterations = steps
        self.record.iteration = 0 if times[-1] in given else steps
        self.folder.store(self.record)

    def _run_listed_solver(self) -> set[str]:
        """Run the commands, of which one is the solver. Return the time folders that were there when it started."""
        solving_since = None
        for command in self._before:
            if solving_since is None and is_solver(command):  # an earlier stage
                self.apply_findings(self.case.check_overrides(self.path))
                solving_since = self.folder.now()
            self.run(command)
            if solving_since is None:
                self._restore_overrides(command[0])
        self._check_mesh()
        self.apply_findings(self.case.check_overrides(self.path, solving_since=solving_since))
        given = set(self.times())
        solving_since = solving_since or self.folder.now()
        for command in (self.listed_solver, *self.after):
            self.run(command)
        # The segments go on from what these commands leave.
        if self.after and self.is_steady()[0]:
            self.warn(self.case.check_overrides(self.path, solving_since=solving_since).warnings)
        return given

    def _run_scripts(self) -> set[str]:
        """Run the commands, of which a script runs the solver. Return the folders that the case came with."""
        for command in self._before:
            self.run(command)
            if command != self._before[-1] and not self._solved_times() and not self.solver_runs():
                self._restore_overrides(command[0])  # it only prepared the case
        self._check_mesh()
        self.check_after_the_fact(())
        return self._given_folders

    @property
    def _given_folders(self) -> set[str]:
        """The folders that the case came with. The start is one, even if a script makes it from a spare copy."""
        return {"0", *(name.partition("/")[0] for name in self.script.files)}

    def _solved_times(self) -> list[Path]:
        """Return the time folders that the commands have written, whole or of the first rank."""
        names = [name for name in self.times() if name not in self._given_folders]
        paths = (on_disk(root / name) for name in names for root in (self.path, self.path / "processor0"))
        return [path for path in paths if path.is_dir()]

    def _remark_on_colons(self) -> None:
        """Remark on a file that Windows would refuse. It keeps its name, since outputs and scripts may use that."""
        if path := next(self.path.rglob("*:*"), None):
            self.record.remarks.append(f"{path.name} cannot be copied to Windows, for the colon in its name")

    def check_after_the_fact(self, skipped: tuple[str, ...]) -> None:
        """Check the overrides of a case whose solver's start could not be watched, except in the `skipped` files.

        The time of the solver's first output tells which changes came later.
        """
        written = (path for folder in self._solved_times() for path in folder.rglob("*") if path.is_file())
        first_output = min((path.stat().st_mtime for path in written), default=None)
        self.apply_findings(self.case.check_overrides(self.path, solving_since=first_output, skipped=skipped))
        self.record.checked = True

    def _restore_overrides(self, cause: str) -> None:
        """Put in again any overrides that were undone, and remark on it. `cause` names the step before."""
        for reset in self.case.restore_overrides(self.path)[:1]:
            self.record.remarks.append(f"overrides were put in again after {cause}, where {reset}")

    def _check_mesh(self) -> None:
        """Raise CommandError if the case finds fault with its mesh."""
        if fault := self.case.mesh_fault(self.path):
            raise CommandError(fault)

    def apply_findings(self, findings: Findings) -> None:
        """Record the warnings, or raise CommandError for a fault."""
        if findings.fault:
            self.folder.forget_result()  # an earlier one came from the same files and commands, so it is wrong too
            raise CommandError(findings.fault)
        self.warn(findings.warnings)

    def warn(self, warnings: list[str]) -> None:
        """Add the first few of these warnings to the record, each once."""
        self.record.warnings = list(dict.fromkeys([*self.record.warnings, *warnings[:_MOST_WARNINGS]]))

    def times(self) -> list[str]:
        """Return the time folders, but for any that only looks like one and holds nothing but its user's additions."""
        added = {self.path / name for name in self.record.added}
        touched = {name.partition("/")[0] for name in self.record.added}

        def holds_output(name: str) -> bool:
            return any(path.is_file() and path not in added for path in (self.path / name).rglob("*"))

        return [name for name in written_times(self.path) if name not in touched or holds_output(name)]

    def run(self, command: list[str], ranks: int = 0) -> None:
        """Run one command. One with `-parallel` runs on `ranks` ranks, or by default on those of the study.

        Raises:
            CommandError: It has failed by its own fault.
            KilledError: It, or a solver within it, was ended from outside.
            OutOfTimeError: The case's time limit is reached.
        """
        ranks = (ranks or self.ranks) if "-parallel" in command else 1
        is_script = not self.listed_solver and not self.record.states
        started = self.folder.now() if is_script else 0.0
        try:
            outcome = self.runner.run_within(command, self.path, self.clock.seconds_left(), ranks)
        except OSError as error:
            probe_disk(self.path)
            hint = ". A script needs a first line such as #!/bin/sh" if command[0].startswith("./") else ""
            raise CommandError(f"cannot run {command[0]}: {error.strerror}{hint}") from error
        self.record.solve_time_s += outcome.seconds
        if outcome.timed_out:
            raise OutOfTimeError
        run = next(filter(self._was_stopped, self.solver_runs(started)), None) if is_script else None
        if run and not logs.failed_by_itself(outcome):
            raise KilledError(f"{run.program} was stopped from outside within {command[0]} (see {run.log.name})")
        if outcome.status:
            own = 0 < outcome.status < 128 or logs.failed_by_itself(outcome)
            # A script's own log is often empty, since each of its steps has another.
            cause = logs.any_fatal_error(self.path) if own and is_script else ""
            raise (CommandError if own else KilledError)(cause or logs.explain_failure(outcome))

    def _was_stopped(self, run: ProgramRun) -> bool:
        """Return whether a solver's log breaks off. A user's own solver may reach its end without saying so."""
        if run.ended or run.crashed:
            return False
        return run.last_time is None or run.last_time != controls.control_number(self.path, "endTime")

    def _allrun(self, commands: list[list[str]]) -> dict[str, str]:
        """Return a script that repeats the commands, by its file name."""
        lines = []
        for command in commands:
            launcher = f"mpirun -np {self.ranks} " if "-parallel" in command else ""
            lines.append((launcher + shlex.join(command), shlex.quote(log_name(command))))
        (text,) = templates.BUILT_IN.render("script", {"commands": lines}).values()
        return {"Allrun.foamflow" if "Allrun" in self.script.files else "Allrun": text}

    @property
    def program(self) -> str:
        """The solver's name. Where a script runs it, the logs know that better than the files did."""
        expected = self.script.solver[0].rpartition("/")[2] if self.script.solver else ""
        return expected if self.listed_solver else self.record.solver or expected

    def is_steady(self) -> tuple[bool, Findings]:
        """Judge whether the case is steady by the solver that the logs show.

        On openfoam.org, a name such as simpleFoam is only a script that starts foamRun, which may also follow time.
        """
        return self.case.is_steady(self.path, self.record.solver or self.program)

    def solver_command(self) -> list[str]:
        """Return the command with which the solver goes on. Of a script's options, those that decide the run stay."""
        if self.listed_solver:
            return self.listed_solver
        runs = [run.command for run in self.solver_runs() if run.program == self.program]
        return [self.program, *mpi.options_of(runs[-1] if runs else [], "-solver", "-region", "-fileHandler")]

    def solver_runs(self, since: float = 0.0) -> list[ProgramRun]:
        """Return each start of a solver that the logs written after this time show."""
        runs = program_runs(self.path, since, self.script.files)
        expected = (run for run in runs if "-postProcess" not in run.command and run.program != "potentialFoam")
        return [run for run in expected if is_solver(run.command) or run.program == self.program]
