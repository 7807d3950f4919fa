"""Runs OpenFOAM's programs, and ends them when time is up or the run is cancelled."""

import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from foamflow.openfoam.installation import Installation


class CancelledError(Exception):
    """The run was stopped from outside."""


@dataclass(frozen=True)
class Outcome:
    """`status` is the exit status, or minus the number of the signal that ended the program."""

    status: int
    seconds: float
    timed_out: bool
    log: Path


class Runner:
    """Shared by all cases of a run."""

    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self._lock = threading.Lock()
        self._running: set[subprocess.Popen[bytes]] = set()
        self._cancelled = False

    def run(self, command: str, case: Path, time_limit: float | None = None) -> Outcome:
        """`command` is a program and its options. Its output is appended to the program's log in the case."""
        program, *options = command.split()
        log, started = case / f"log.{program}", time.monotonic()
        with _plain_path(case) as link, log.open("ab") as output:
            with self._lock:
                if self._cancelled:
                    raise CancelledError
                process = subprocess.Popen(
                    [self.installation.program(program) or program, "-case", link, *options],
                    cwd=link.parent,
                    env={**self.installation.environment, "PWD": str(link.parent)},
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    process_group=0,  # Ctrl-C reaches only foamflow, so that it is not taken for a crash
                )
                self._running.add(process)
            alarm = threading.Timer(min(time_limit or 0, threading.TIMEOUT_MAX), _kill, [process])
            if time_limit is not None:
                alarm.start()
            status = process.wait()
            alarm.cancel()
            with self._lock:
                self._running.discard(process)
        if self._cancelled:
            raise CancelledError
        seconds = time.monotonic() - started
        return Outcome(status, seconds, bool(status) and time_limit is not None and seconds >= time_limit, log)

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            for process in self._running:
                _kill(process)


def _kill(process: subprocess.Popen[bytes]) -> None:
    if process.returncode is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def _plain_path(case: Path) -> Iterator[Path]:
    """OpenFOAM aborts on a space or quote in a case's path, so it gets a link. TMPDIR may hold them too."""
    plain = re.fullmatch(r"[\w/.-]+", tempfile.gettempdir(), re.ASCII)
    with tempfile.TemporaryDirectory(prefix="foamflow-", dir=None if plain else "/tmp") as folder:
        link = Path(folder, "case")
        link.symlink_to(case.absolute())
        yield link
