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

from foamflow.cleanup import CleanupGuard, process_group
from foamflow.openfoam import mpi
from foamflow.openfoam.installation import Installation
from foamflow.openfoam.mirror import mirrored

# OpenFOAM makes and frees whole fields all the time, and glibc would hand each back to the kernel: 10 % of a solve.
_MALLOC = {"top_pad": 16 << 20, "trim_threshold": 1 << 28, "mmap_threshold": 32 << 20, "hugetlb": 1}
_TUNING = {"GLIBC_TUNABLES": ":".join(f"glibc.malloc.{key}={value}" for key, value in _MALLOC.items())}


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
    """May be shared by cases, which then take turns in its `slots`. `launcher` starts a program on several ranks."""

    def __init__(self, installation: Installation, launcher: mpi.Launcher, slots: int = 1) -> None:
        self._slots = threading.Semaphore(slots)
        self.installation = installation
        self._launcher = launcher
        self._lock = threading.Lock()
        self._running: set[CleanupGuard] = set()
        self._cancelled = False

    def run(self, command: str, case: Path, time_limit: float | None = None, ranks: int = 1) -> Outcome:
        """`command` is a program and its options. Its output is appended to the program's log in the case."""
        program, *options = command.split()
        with _plain_folder() as folder:
            (link := folder / "case").symlink_to(case.absolute())
            parallel = ["-parallel"] if ranks > 1 else []
            words = [program, "-case", str(link), *options, *parallel]
            return self._run(words, folder, folder, case, time_limit, ranks)

    def run_within(self, words: list[str], case: Path, time_limit: float | None, ranks: int) -> Outcome:
        """For any program or script, which finds the case as its working folder.

        Where OpenFOAM would abort on that folder's path, it works on a copy.
        """
        with _plain_folder() as folder:
            if _is_plain(case.resolve()):
                return self._run(words, case.resolve(), folder, case, time_limit, ranks)
            with mirrored(case, folder / "case", log_name(words)) as copy:
                return self._run(words, copy, folder, case, time_limit, ranks)

    def _run(
        self, words: list[str], cwd: Path, temporary: Path, case: Path, time_limit: float | None, ranks: int
    ) -> Outcome:
        log = case / log_name(words)
        environment = {**_TUNING, **self.installation.environment}
        with log.open("ab") as output, process_group(temporary) as guard, self._slots:
            offset = output.tell()
            started = time.monotonic()
            if "/" not in words[0]:
                words = [self.installation.program(words[0]) or words[0], *words[1:]]
            if ranks > 1:
                words = [*self._launcher.words(ranks), *words]
                environment = mpi.DEFAULTS | environment
            with self._lock:
                self.raise_if_cancelled()
                process = subprocess.Popen(
                    words,
                    cwd=cwd,
                    env=environment | {"PWD": str(cwd)},
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    process_group=guard.group,
                )
                self._running.add(guard)
            alarm = threading.Timer(min(time_limit or 0, threading.TIMEOUT_MAX), guard.cut)
            if time_limit is not None:
                alarm.start()
            status = process.wait()
            seconds = time.monotonic() - started
            alarm.cancel()
            with self._lock:
                self._running.discard(guard)
        self.raise_if_cancelled()
        timed_out = bool(status) and time_limit is not None and seconds >= time_limit
        return Outcome(status, seconds, timed_out, log, offset)

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            for guard in self._running:
                guard.cut()

    def raise_if_cancelled(self) -> None:
        if self._cancelled:
            raise CancelledError


def log_name(words: list[str]) -> str:
    return f"log.{Path(words[0]).name}"


def _is_plain(path: Path) -> bool:
    """OpenFOAM aborts on a space or quote in a case's path."""
    return bool(re.fullmatch(r"[\w/.+-]+", str(path), re.ASCII))


@contextmanager
def _plain_folder() -> Iterator[Path]:
    parent = None if _is_plain(Path(tempfile.gettempdir())) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="foamflow-", dir=parent) as folder:
        yield Path(folder)
