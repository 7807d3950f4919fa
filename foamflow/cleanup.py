"""Cleaning up that happens however this process ends, SIGKILL included."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

_LISTEN = """trap '' HUP INT TERM; PATH=$PATH:/usr/bin:/bin; told=; while read -r word; do told="$told $word"; done"""


class CleanupGuard:
    """A shell that runs `script` once a pipe from this process closes. `$told` holds the words that it was told.

    It leads a process group of its own, which Ctrl-C does not reach.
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
        self.cut()
        self._shell.wait()

    def tell(self, word: str) -> None:
        self._pipe.write(f"{word}\n".encode())

    def cut(self) -> None:
        """Starts the script."""
        self._pipe.close()


@contextmanager
def process_group(folder: Path) -> Iterator[CleanupGuard]:
    """Programs that join the lifeline's group end with the block, with a cut, or with this process.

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
    """Only its owner can read it."""
    folder = Path(tempfile.mkdtemp(prefix=prefix, dir=parent)).absolute()
    # A solver that is still dying may write into it once more.
    with CleanupGuard('rm -rf "$1" || { sleep 4; rm -rf "$1"; }', folder):
        yield folder
