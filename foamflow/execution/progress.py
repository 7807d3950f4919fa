"""Shows a run's progress: a live bar on a terminal, and a plain line for each case elsewhere."""

import logging
from typing import TYPE_CHECKING, Self

from foamflow.store.folder import Manifest
from foamflow.store.records import ResultRecord

if TYPE_CHECKING:
    from rich import progress


def _live_bar(total: int) -> "progress.Progress | None":
    """Started; None unless there is a terminal or a notebook to show it."""
    from rich import progress
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not (console.is_interactive or console.is_jupyter):
        return None
    columns = (progress.SpinnerColumn(), progress.BarColumn(), progress.MofNCompleteColumn())
    times = (progress.TimeElapsedColumn(), "left:", progress.TimeRemainingColumn())
    bar = progress.Progress(*columns, *times, console=console, transient=True)
    bar.add_task("", total=total)
    bar.start()
    return bar


class Progress:
    def __init__(self, *, enabled: bool) -> None:
        self._enabled, self._total, self._done = enabled, 0, 0
        self._bar: progress.Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def say(self, text: str) -> None:
        if self._bar:
            self._bar.console.print(text)
        elif self._enabled:
            print(text, flush=True)

    def notice(self, text: str) -> None:
        """What the user should hear even without progress."""
        if self._enabled:
            self.say(f"! {text}")
        else:
            logging.getLogger("foamflow").warning(text)

    def begin(self, manifest: Manifest, total: int, how: str) -> None:
        cases, more = len(manifest.cases), len(manifest.further_cases)
        further = f" and {more} more for error bars and validation" * bool(more)
        work = f"{total} to solve, {how}" if total else "all solved already."
        self.say(f"{manifest.name}: {cases} case{'s' * (cases != 1)}{further}, {work}")
        self.__exit__()  # an earlier round's bar
        self._done = 0
        self._total, self._bar = total, _live_bar(total) if self._enabled and total else None

    def advance_by(self, cases: int) -> None:
        """For cases that are too quick for a line each."""
        self._done += cases
        if self._bar:
            self._bar.advance(self._bar.task_ids[0], cases)

    def advance(self, case: str, record: ResultRecord) -> None:
        self.advance_by(1)
        if record.retry_failure:
            self.say(f"[{self._done}/{self._total}] {case} keeps its earlier result: this try did not converge")
        elif not self._bar or record.status != "converged":
            iterations = record.columns.get("iterations")
            cost = f" after {iterations} iterations" if iterations else ""
            self.say(f"[{self._done}/{self._total}] {case} {record.status}{cost}")
