"""Readers for the errors and the residuals in a solver's log."""

import re
import signal
from pathlib import Path
from typing import TYPE_CHECKING

from foamflow.openfoam.known_faults import advice_on_error
from foamflow.openfoam.log_steps import read_steps
from foamflow.openfoam.program_runs import program_runs
from foamflow.openfoam.runner import Outcome

if TYPE_CHECKING:
    import pandas as pd

_TAIL_BYTES = 20_000
_CRASHES = (signal.SIGFPE, signal.SIGABRT, signal.SIGSEGV)
_STACK_TRACE = re.compile(r"#|\[stack trace\]|=+$")  # its frames, and the heading and rules of later releases


def failed_by_itself(outcome: Outcome) -> bool:
    """Return whether the program gave up or crashed, and was not killed or kept from starting.

    A launcher or a shell passes a signal on as 128 plus its number.
    """
    number = -outcome.status if outcome.status < 0 else outcome.status - 128
    return number in _CRASHES or "FOAM FATAL" in _tail(outcome.log, outcome.offset)


def has_ended(outcome: Outcome) -> bool:
    """Return whether the program printed its closing `End`."""
    return bool(re.search(r"(?m)^End\b", _tail(outcome.log, outcome.offset)))


def explain_failure(outcome: Outcome) -> str:
    """Return one line on how the program ended, with OpenFOAM's own message or else the last residuals."""
    # Drop each rank's prefix, and the lines of dashes that a launcher prints.
    text = re.sub(r"(?m)^\[\d+\] |^-+$", "", _tail(outcome.log, outcome.offset))
    ending = f"exited with status {outcome.status}"
    if outcome.status < 0:
        ending = f"was stopped by a signal ({signal.strsignal(-outcome.status)})"
    if fatal := re.search(r"FOAM FATAL.*?(?=\n\s*From\b|\nFOAM [a-z ]*(exiting|aborting)|\Z)", text, re.DOTALL):
        detail = fatal[0]
    else:
        lines = [line for line in text.splitlines() if line.strip() and not _STACK_TRACE.match(line)]
        began = "\nCreate time" in text or read_steps(lines, with_residuals=False)
        detail = last_residuals(outcome.log) if outcome.status < 0 else ""
        detail = detail or " | ".join(lines[-3:] if began else lines[:4])
    detail = " ".join(detail.split())
    if case := re.search(r"(?m)^Case +: (\S+)", text):
        detail = detail.replace(f"{case[1]}/", "")
    program = outcome.log.name.removeprefix("log.")
    failure = f"{program} {ending}: {detail[:400] or 'no output'} (see {outcome.log.name})"
    return f"{failure}. {advice}" if (advice := advice_on_error(text)) else failure


def any_fatal_error(case: Path) -> str:
    """Explain the first program that gave up where a script went on, or return an empty string if none did."""
    logs = {*case.glob("log.*"), *(run.log for run in program_runs(case))}
    for log in sorted(logs, key=lambda path: path.stat().st_mtime):
        if log.is_file() and re.search(r"FOAM FATAL|sigFpe::sigHandler|not found", _tail(log)):
            return explain_failure(Outcome(1, 0.0, False, log, 0)).replace("exited with status 1", "failed")
    return ""


def last_residuals(log: Path) -> str:
    """Describe the last residuals in a log, or return an empty string if the solver never started.

    The text reads like `at iteration 120 the residuals were Ux 1.2e-05, p 3.1e-04`.
    """
    for step in reversed(read_steps(_tail(log).splitlines())):
        if residuals := [f"{name} {initial:.1e}" for name, initial in step.residuals.items()]:
            when = f"iteration {step.time:.0f}" if step.time.is_integer() else f"time {step.time:.12g}"
            return f"at {when} the residuals were {', '.join(residuals)}"
    return ""


def residual_history(case: Path) -> "pd.DataFrame":
    """Return each equation's initial residual by iteration, from the case's latest log.

    The table is empty if there is no log.
    """
    import pandas as pd

    logs = [*case.glob("log.*Foam"), *case.glob("log.foam*Run")]
    log = max(logs, key=lambda path: path.stat().st_mtime, default=None)
    steps = read_steps(log.read_text(errors="replace").splitlines()) if log else []
    return pd.DataFrame.from_dict({step.time: step.residuals for step in steps}, orient="index")


def _tail(log: Path, offset: int = 0) -> str:
    """Return the end of the program's last run in a log, from the byte `offset` at the earliest."""
    with log.open("rb") as file:
        file.seek(max(offset, log.stat().st_size - _TAIL_BYTES))
        return file.read().decode(errors="replace").rpartition("\nExec ")[2]
