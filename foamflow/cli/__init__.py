"""The command line. Each command imports what it needs, so that `--help` answers at once."""

import atexit
import gc
import io
import os
import signal
import sys
import time
from typing import Annotated

import typer

from foamflow.cli import fields, folders, starting, studies, tables
from foamflow.errors import FoamflowError
from foamflow.version import __version__

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_CLEANING_SECONDS = 3

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for group in (studies, folders, fields, tables, starting):
    app.add_typer(group.app)


def _print_version(wanted: bool) -> None:
    """Print the version and exit, if `--version` was given."""
    if wanted:
        print(f"foamflow {__version__}")
        raise typer.Exit


@app.callback()
def _foamflow(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Flow and heat transfer in tubes: from a short study file, through OpenFOAM, to a table.

    Exit status: 0 all is well; 1 a case or a validation failed; 2 bad input or set-up.
    """


def _stop(*_: object) -> None:
    """Turn a signal to stop into KeyboardInterrupt, and shield the clean-up that follows.

    A second Ctrl-C must not break the clean-up. If that hangs, a later one ends the process, and the cleanup guards do
    the rest.
    """
    since = time.monotonic()

    def exit_if_stuck(*_: object) -> None:
        if time.monotonic() - since > _CLEANING_SECONDS:
            os._exit(130)

    for stop in _STOPS:
        signal.signal(stop, exit_if_stuck)
    raise KeyboardInterrupt


def _tune_interpreter() -> None:
    """Tune this process for speed. Only the command does so: a library must leave its user's interpreter alone."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, on cores that the solvers need
    gc.set_threshold(100_000)  # imports and plans make many objects, and little garbage
    atexit.register(gc.freeze)  # nor is there any worth 0.2 s at the end


def main() -> None:
    """Run the command line. Bad input, a bad set-up or a failed file operation ends in one line and exit status 2."""
    _tune_interpreter()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal without Δ must not end a run
    for stop in _STOPS:
        if signal.getsignal(stop) is not signal.SIG_IGN:  # nohup's choice stands
            signal.signal(stop, _stop)
    try:
        app(prog_name="foamflow")
    except FoamflowError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"error: {error.filename or 'writing'}: {error.strerror}", file=sys.stderr)
        sys.exit(2)
