"""The display of a run's progress: a live bar on a terminal, and a plain line for each case elsewhere."""

import logging
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from foamflow.store.folder import Manifest
from foamflow.store.records import ResultRecord

if TYPE_CHECKING:
    from rich import progress


def plural(count: int, noun: str) -> str:
    """Return a count with its noun, such as `1 case` or `2 cases`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _start_bar(total: int) -> "progress.Progress | None":
    """Start and return a live bar, or return None if there is no terminal or notebook to show it."""
    from rich import console, progress

    screen = console.Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not (screen.is_interactive or screen.is_jupyter):
        return None
    columns = (progress.SpinnerColumn(), progress.BarColumn(), progress.MofNCompleteColumn())
    times = (progress.TimeElapsedColumn(), "left:", progress.TimeRemainingColumn())
    bar = progress.Progress(*columns, *times, console=screen, transient=True)
    bar.add_task("", total=total)
    bar.start()
    return bar


class Progress(AbstractContextManager["Progress"]):
    """The messages of a run. Unless it is `enabled`, only notices are passed on, to the logger `foamflow`."""

    def __init__(self, *, enabled: bool) -> None:
        self._enabled = enabled
        self._total = self._done = 0
        self._has_begun = False
        self._bar: progress.Progress | None = None

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def say(self, text: str) -> None:
        """Print a line if progress is enabled."""
        if self._bar:
            self._bar.console.print(text)
        elif self._enabled:
            print(text, flush=True)

    def notice(self, text: str) -> None:
        """Pass on what the user should hear even without progress."""
        if self._enabled:
            self.say(f"! {text}")
        else:
            logging.getLogger("foamflow").warning(text)

    def begin(self, manifest: Manifest, total: int, how: str, *, is_last: bool) -> None:
        """Announce a round with `total` cases to solve, and start its bar. `how` is the pool's description.

        Of several rounds, those are passed over in silence that have nothing to solve, or only formulas.
        """
        cases = plural(len(manifest.cases), "case")
        if manifest.further_cases:
            purpose = "as trials and for error bars" if manifest.design else "for error bars and validation"
            cases += f" and {len(manifest.further_cases)} more {purpose}"
        searching = manifest.design_record.progress
        if total and not (manifest.closed_form and self._has_begun):
            place = "." if self._has_begun else f", {how}"
            self.say(f"{manifest.name}: {searching or cases + ','} {total} to solve{place}")
            self._has_begun = True
        elif is_last and not self._has_begun:
            self.say(f"{manifest.name}: {cases}, all solved already.")
        self.__exit__()  # stops an earlier round's bar
        self._done, self._total = 0, total
        self._bar = _start_bar(total) if self._enabled and total else None

    def advance_by(self, cases: int) -> None:
        """Count finished cases that are too quick for a line each."""
        self._done += cases
        if self._bar:
            self._bar.advance(self._bar.task_ids[0], cases)

    def advance(self, case: str, record: ResultRecord) -> None:
        """Count a finished case. Print a line for it if there is no bar, or if it has not converged."""
        self.advance_by(1)
        if record.retry_failure:
            self.say(f"[{self._done}/{self._total}] {case} keeps its earlier result: this try did not converge")
        elif not self._bar or record.status != "converged":
            iterations = record.columns.get("iterations")
            cost = f" after {iterations} iterations" if iterations else ""
            self.say(f"[{self._done}/{self._total}] {case} {record.status}{cost}")
