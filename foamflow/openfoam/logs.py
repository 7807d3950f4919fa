"""The telling lines of a solver's log."""

import re
import signal
from pathlib import Path

from foamflow.openfoam.runner import Outcome

_TAIL_BYTES = 20_000


def explain_failure(outcome: Outcome) -> str:
    """One line: how the program ended, and OpenFOAM's own message or else the last residuals."""
    text = _tail(outcome.log)
    ending = f"exited with status {outcome.status}"
    if outcome.status < 0:
        ending = f"was stopped by a signal ({signal.strsignal(-outcome.status)})"
    if fatal := re.search(r"FOAM FATAL.*?(?=\n\s*From\b|\nFOAM (exiting|aborting)|\Z)", text, re.DOTALL):
        detail = fatal[0]
    else:
        last_lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")][-3:]
        detail = last_residuals(outcome.log) if outcome.status < 0 else ""
        detail = detail or " | ".join(last_lines)
    return (
        f"{outcome.log.suffix[1:]} {ending}: {' '.join(detail.split())[:400] or 'no output'} (see {outcome.log.name})"
    )


def last_residuals(log: Path) -> str:
    """Such as `at iteration 120 the residuals were Ux 1.2e-05, p 3.1e-04`; empty if the solver never started."""
    from PyFoam.LogAnalysis.LinearSolverLineAnalyzer import linearRegExp

    for step in reversed(_tail(log).split("\nTime = ")[1:]):
        solved = re.findall(linearRegExp, step, re.MULTILINE)
        # A name with a colon belongs to an fvOption.
        if residuals := [f"{name} {float(initial):.1e}" for _, name, initial, *_ in solved if ":" not in name]:
            return f"at iteration {step.split()[0]} the residuals were {', '.join(residuals)}"
    return ""


def _tail(log: Path) -> str:
    """The end of the program's last run."""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _TAIL_BYTES))
        return file.read().decode(errors="replace").rpartition("\nExec ")[2]
