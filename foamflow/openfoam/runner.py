"""Runs OpenFOAM's programs, and ends them when time is up, the run is cancelled or this process dies."""

import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from foamflow.lifeline import Lifeline, process_group
from foamflow.openfoam import mpi
from foamflow.openfoam.installation import Installation


class CancelledError(Exception):
    """The run was stopped from outside."""


@dataclass(frozen=True)
class Outcome:
    """`status` is the exit status, or minus the number of the signal that ended the program.

    Its output starts at `offset` in the log.
    """

    status: int
    seconds: float
    timed_out: bool
    log: Path
    offset: int


class Runner:
    """May be shared by cases. `launcher` starts a program on several ranks."""

    def __init__(self, installation: Installation, launcher: mpi.Launcher) -> None:
        self._installation, self._launcher = installation, launcher
        self._lock = threading.Lock()
        self._running: set[Lifeline] = set()
        self._cancelled = False

    def run(self, command: str, case: Path, time_limit: float | None = None, ranks: int = 1) -> Outcome:
        """`command` is a program and its options. Its output is appended to the program's log in the case."""
        program, *options = command.split()
        log, started = case / f"log.{program}", time.monotonic()
        environment = dict(self._installation.environment)
        with _plain_path(case) as link, log.open("ab") as output, process_group(link.parent) as lifeline:
            offset = output.tell()
            words = [self._installation.program(program) or program, "-case", str(link), *options]
            if ranks > 1:
                words, environment = [*self._launcher.words(ranks), *words, "-parallel"], mpi.DEFAULTS | environment
            with self._lock:
                self.raise_if_cancelled()
                process = subprocess.Popen(
                    words,
                    cwd=link.parent,
                    env=environment | {"PWD": str(link.parent)},
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    process_group=lifeline.group,
                )
                self._running.add(lifeline)
            alarm = threading.Timer(min(time_limit or 0, threading.TIMEOUT_MAX), lifeline.cut)
            if time_limit is not None:
                alarm.start()
            status = process.wait()
            alarm.cancel()
            with self._lock:
                self._running.discard(lifeline)
        self.raise_if_cancelled()
        seconds = time.monotonic() - started
        timed_out = bool(status) and time_limit is not None and seconds >= time_limit
        return Outcome(status, seconds, timed_out, log, offset)

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            for lifeline in self._running:
                lifeline.cut()

    def raise_if_cancelled(self) -> None:
        if self._cancelled:
            raise CancelledError


@contextmanager
def _plain_path(case: Path) -> Iterator[Path]:
    """OpenFOAM aborts on a space or quote in a case's path, so it gets a link. TMPDIR may hold them too."""
    plain = re.fullmatch(r"[\w/.-]+", tempfile.gettempdir(), re.ASCII)
    with tempfile.TemporaryDirectory(prefix="foamflow-", dir=None if plain else "/tmp") as folder:
        link = Path(folder, "case")
        link.symlink_to(case.absolute())
        yield link
