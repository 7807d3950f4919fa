"""A record, read from a case's logs, of which of OpenFOAM's programs have run and how each ended.

A script can run any program and name its log as it likes, so only the logs tell what happened.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from foamflow.openfoam.log_steps import read_steps
from postproc.fields.snapshot import is_time

_HEAD_BYTES = 20_000
_CASE_FOLDER = re.compile(r"constant|system|postProcessing|processors?\d+.*|0\..+")


@dataclass
class ProgramRun:
    """One start of a program. One that has neither `ended` nor `crashed` was stopped from outside.

    Attributes:
        command: The words of the log's `Exec` line.
        log: The file that holds its output.
        steps: The number of time steps or iterations that it began.
        last_time: The time of the last of these, or None if there was none.
        ended: Whether it printed its closing `End`.
        crashed: Whether it printed a fatal error or a stack trace.
        met_its_residuals: Whether it reported that its solution had converged.
        said_steady: Whether it reported that it seeks a steady state, as foamRun does, which can do either.
    """

    command: list[str]
    log: Path
    steps: int = 0
    last_time: float | None = None
    ended: bool = False
    crashed: bool = False
    met_its_residuals: bool = False
    said_steady: bool = False

    @property
    def program(self) -> str:
        """The program's name, without its folder."""
        return self.command[0].rpartition("/")[2]

    def is_like(self, other: "ProgramRun") -> bool:
        """Return whether both runs belong to one stage: they are of the same program, in the same mode."""
        return (self.program, self.said_steady) == (other.program, other.said_steady)


def program_runs(case: Path, since: float = 0.0, given: Collection[str] = ()) -> list[ProgramRun]:
    """Return the runs, in order, in the logs written after the time `since`. Files that were `given` are no logs."""
    folders = (path for path in case.glob("*/") if not is_time(path.name) and not _CASE_FOLDER.fullmatch(path.name))
    files = (path for folder in (case, *folders) for path in folder.iterdir() if path.is_file())
    written = sorted((path.stat().st_mtime, path) for path in files if path.relative_to(case).as_posix() not in given)
    return [run for changed_at, path in written if changed_at >= since for run in _runs_in(path)]


def _runs_in(log: Path) -> list[ProgramRun]:
    """Return the runs that a file records. There are none unless it starts like a log of OpenFOAM's."""
    with log.open(errors="replace") as file:
        if "\nExec " not in file.read(_HEAD_BYTES):
            return []
        file.seek(0)
        runs: list[ProgramRun] = []

        def run_number(line: str) -> int:
            if line.startswith("Exec ") and (command := line.partition(":")[2].split()):
                runs.append(ProgramRun(command, log))
            return len(runs)

        for number, lines in groupby(file, run_number):
            if number:
                run = runs[number - 1]
                steps = read_steps((_note_line(run, line) for line in lines), with_residuals=False)
                run.steps = len(steps)
                run.last_time = steps[-1].time if steps else None
    return runs


def _note_line(run: ProgramRun, line: str) -> str:
    """Update a run with what one line of its log says, and return the line."""
    if line.strip().lower() == "end":
        run.ended = True
    elif "FOAM FATAL" in line or "::sigHandler" in line or "printStack" in line:
        run.crashed = True
    elif "solution converged in" in line:
        run.met_its_residuals = True
    elif "Operating solver in steady-state mode" in line:
        run.said_steady = True
    return line
