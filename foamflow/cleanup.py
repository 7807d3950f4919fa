"""Cleans up processes and folders however this process ends, even by SIGKILL."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

_LISTEN = """trap '' HUP INT TERM; PATH=$PATH:/usr/bin:/bin; sent=; while read -r word; do sent="$sent $word"; done"""


class CleanupGuard:
    """A shell that runs a `script` as soon as a pipe from this process closes.

    The script finds its `arguments` in `$1` and so on, and the words that were sent to it in `$sent`. The shell leads
    a process group of its own, which Ctrl-C does not reach.
    """

    def __init__(self, script: str, *arguments: str | Path) -> None:
        self._shell = subprocess.Popen(
            ["/bin/sh", "-c", f"{_LISTEN}; {script}", "foamflow", *arguments],
            bufsize=0,
            cwd="/",
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        assert self._shell.stdin
        self._pipe, self.group = self._shell.stdin, self._shell.pid

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.trigger()
        self._shell.wait()

    def send(self, word: str) -> None:
        """Add a word, such as the id of a batch job, to `$sent`."""
        self._pipe.write(f"{word}\n".encode())

    def trigger(self) -> None:
        """Start the script now."""
        self._pipe.close()


@contextmanager
def process_group(folder: Path) -> Iterator[CleanupGuard]:
    """Yield a guard whose process group ends with the block, when the guard is triggered, or with this process.

    In the last two cases they get a moment, in which an MPI launcher ends its ranks, and their temporary `folder` goes.
    """
    with CleanupGuard('kill -s TERM 0; rm -rf "$1"; sleep 3; kill -s KILL 0', folder) as guard:
        try:
            yield guard
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(guard.group, signal.SIGKILL)


@contextmanager
def temporary_folder(parent: str | Path | None = None, prefix: str = "foamflow-") -> Iterator[Path]:
    """Yield a new folder that only its owner can read, and remove it afterwards."""
    folder = Path(tempfile.mkdtemp(prefix=prefix, dir=parent)).absolute()
    # A solver that is still dying may write into it once more.
    with CleanupGuard('rm -rf "$1" || { sleep 4; rm -rf "$1"; }', folder):
        yield folder
