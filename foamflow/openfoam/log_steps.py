"""The time steps or iterations in a solver's log, as PyFoam reads them."""

import os
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

_IMPORT_LOCK = threading.Lock()


@dataclass
class Step:
    """One time step or iteration, with the initial residual of each equation's first solve."""

    time: float
    residuals: dict[str, float] = field(default_factory=dict)


def read_steps(lines: Iterable[str], *, with_residuals: bool = True) -> list[Step]:
    """Return the steps that these lines of a log begin. Without their residuals, a long log is read far sooner."""
    time_analyzer, solver_analyzer = _analyzer_classes()
    steps: list[Step] = []
    times = time_analyzer()
    times.addListener(lambda time: steps.append(Step(time)))
    solves = solver_analyzer(doTimelines=False, doFiles=False)  # PyFoam would keep a timeline for ever
    for line in lines:
        times.doAnalysis(line)
        if with_residuals and steps and (solve := solves.doMatch(line)):
            _, name, initial, *_ = solve.groups()
            if ":" not in name and not initial.startswith("("):  # one with a colon belongs to an fvOption
                steps[-1].residuals.setdefault(name, float(initial))
    return steps


@cache
def _analyzer_classes() -> tuple[Any, Any]:
    """Import PyFoam's analyzers. That runs tput, which prints errors unless TERM names a terminal that it knows."""
    with _IMPORT_LOCK:
        terminal = os.environ.get("TERM")
        os.environ["TERM"] = "dumb"
        try:
            from PyFoam.LogAnalysis.LinearSolverLineAnalyzer import GeneralLinearSolverLineAnalyzer
            from PyFoam.LogAnalysis.TimeLineAnalyzer import TimeLineAnalyzer
        finally:
            if terminal is None:
                del os.environ["TERM"]
            else:
                os.environ["TERM"] = terminal
    return TimeLineAnalyzer, GeneralLinearSolverLineAnalyzer
