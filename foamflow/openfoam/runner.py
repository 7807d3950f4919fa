"""The runner of OpenFOAM's programs, which ends them when time is up, the run is cancelled or this process dies."""

import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from foamflow.cleanup import process_group
from foamflow.openfoam import mpi
from foamflow.openfoam.mirror import working_copy
from foamflow.openfoam.release import Installation

# OpenFOAM makes and frees whole fields all the time, and glibc would hand each back to the kernel: 10 % of a solve.
_MALLOC = {"top_pad": 16 << 20, "trim_threshold": 1 << 28, "mmap_threshold": 32 << 20, "hugetlb": 1}
_TUNING = {"GLIBC_TUNABLES": ":".join(f"glibc.malloc.{key}={value}" for key, value in _MALLOC.items())}


class CancelledError(Exception):
    """The run was stopped from outside."""


@dataclass(frozen=True)
class Outcome:
    """The way in which one run of a program ended.

    Attributes:
        status: The exit status, or minus the number of the signal that ended the program.
        seconds: The wall-clock time that it took.
        timed_out: Whether it was ended by its time limit.
        log: The file to which its output was appended.
        offset: The byte of the log at which its output starts.
    """

    status: int
    seconds: float
    timed_out: bool
    log: Path
    offset: int


@dataclass(frozen=True)
class _Start:
    """The process that runs one command. If it `is_watched`, it ends when its standard input is closed."""

    words: list[str]
    cwd: Path
    environment: dict[str, str]
    is_watched: bool = False


class Runner:
    """A starter of programs, which several cases may share.

    Args:
        installation: The OpenFOAM in whose environment the programs run.
        launcher: The command that starts a program on several ranks.
    """

    def __init__(self, installation: Installation, launcher: mpi.Launcher) -> None:
        self.installation = installation
        self._launcher = launcher
        self._lock = threading.Lock()
        self._running: set[Callable[[], None]] = set()  # each stops one program
        self._cancelled = False

    def run(self, command: str, case: Path, time_limit: float | None = None, ranks: int = 1) -> Outcome:
        """Run one of OpenFOAM's programs on a case, and append its output to the program's log there.

        Args:
            command: The program and its options.
            case: The case's folder. The program reaches it through a link, so any path will do.
            time_limit: The time after which the program is killed [s], or None for no limit.
            ranks: The number of MPI ranks.

        Raises:
            CancelledError: The runner has been cancelled.
        """
        program, *options = command.split()
        with plain_folder() as folder:
            (link := folder / "case").symlink_to(case.resolve())
            parallel = ["-parallel"] if ranks > 1 else []
            words = [program, "-case", str(link), *options, *parallel]
            return self._run(words, folder, folder, case, time_limit, ranks)

    def run_within(self, words: list[str], case: Path, time_limit: float | None, ranks: int) -> Outcome:
        """Run any program or script with the case as its working folder. The rest is as for `run`.

        Where OpenFOAM would abort on that folder's path, the program works on a copy.
        """
        with plain_folder() as folder:
            if _is_plain(case.resolve()):
                return self._run(words, case.resolve(), folder, case, time_limit, ranks)
            with working_copy(case, folder / "case", log_name(words)) as copy:
                return self._run(words, copy, folder, case, time_limit, ranks)

    def _run(
        self, words: list[str], cwd: Path, temporary: Path, case: Path, time_limit: float | None, ranks: int
    ) -> Outcome:
        """Run a command in `cwd`. The folder `temporary` is removed if it is killed."""
        log = case / log_name(words)
        with log.open("ab") as output, process_group(temporary) as guard:
            offset = output.tell()
            started = time.monotonic()
            start = self._start_of(words, cwd, temporary, case, ranks)
            with self._lock:
                self.raise_if_cancelled()
                process = subprocess.Popen(
                    start.words,
                    cwd=start.cwd,
                    env=start.environment | {"PWD": str(start.cwd)},
                    stdin=subprocess.PIPE if start.is_watched else subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    process_group=guard.group,
                )

                def stop() -> None:
                    guard.trigger()
                    if process.stdin:
                        process.stdin.close()

                self._running.add(stop)
            alarm = threading.Timer(min(time_limit or 0, threading.TIMEOUT_MAX), stop)
            if time_limit is not None:
                alarm.start()
            with process.stdin or nullcontext():
                status = process.wait()
            seconds = time.monotonic() - started
            alarm.cancel()
            with self._lock:
                self._running.discard(stop)
        self.raise_if_cancelled()
        timed_out = bool(status) and time_limit is not None and seconds >= time_limit
        return Outcome(status, seconds, timed_out, log, offset)

    def _start_of(self, words: list[str], cwd: Path, temporary: Path, case: Path, ranks: int) -> _Start:
        """Return how a command is started: under the MPI launcher if it has several ranks, and within any wrapper."""
        installation, inside = self.installation, self.installation.inside
        defaults = _TUNING | mpi.DEFAULTS if ranks > 1 else _TUNING
        environment = {**defaults, **installation.environment}
        launcher = self._launcher.words(ranks) if ranks > 1 else []
        if "/" not in words[0]:
            words = [installation.program(words[0]) or words[0], *words[1:]]
        if not inside:
            return _Start([*launcher, *words], cwd, environment)
        # A launcher that the wrapper lacks, as a container lacks srun, starts a wrapper for each rank and ends them.
        is_watched = not launcher or bool(installation.program(launcher[0]))
        within, outside = (launcher, []) if is_watched else ([], launcher)
        script = temporary / "command"
        text = inside.script([*within, *words], cwd, case.resolve(), defaults, watched=is_watched)
        script.write_text(text, errors="surrogateescape")
        wrapped = inside.wrapper.command(script, [temporary, case.resolve()])
        return _Start([*outside, *wrapped], inside.wrapper.folder, environment, is_watched)

    def cancel(self) -> None:
        """Kill the programs that are running, and let no more start."""
        with self._lock:
            self._cancelled = True
            for stop in self._running:
                stop()

    def raise_if_cancelled(self) -> None:
        """Raise CancelledError if `cancel` has been called."""
        if self._cancelled:
            raise CancelledError


def log_name(words: list[str]) -> str:
    """Return the name of a command's log, such as `log.blockMesh`."""
    return f"log.{Path(words[0]).name}"


def _is_plain(path: Path) -> bool:
    """Return whether a path is safe for a case. OpenFOAM aborts on a space or quote in it."""
    return bool(re.fullmatch(r"[\w/.+-]+", str(path), re.ASCII))


@contextmanager
def plain_folder() -> Iterator[Path]:
    """Yield a temporary folder whose path OpenFOAM accepts."""
    parent = None if _is_plain(Path(tempfile.gettempdir())) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="foamflow-", dir=parent) as folder:
        yield Path(folder)
