"""What a batch asks of the place where its cases are solved."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from foamflow.execution.chunk import Chunk, Evaluated
from foamflow.execution.job import Job
from foamflow.execution.progress import Progress
from foamflow.store.folder import Workspace
from foamflow.store.records import ResultRecord

Task = Job | Chunk
Outcome = ResultRecord | Evaluated
OnResult = Callable[[Task, Outcome], None]


class Pool(Protocol):
    @property
    def version(self) -> str | None:
        """OpenFOAM's, once it is known."""

    def describe(self, tasks: int) -> str:
        """Where this many tasks go, and with which OpenFOAM: the end of a sentence."""

    def script(self, workspace: Workspace) -> str:
        """That of a batch job, if the pool submits any."""

    def started(
        self, workspace: Workspace, tasks: int, preferred: str | None, progress: Progress
    ) -> AbstractContextManager[None]:
        """Within it the pool has a version, the `preferred` one if it has a choice, and can solve."""

    def solve(self, tasks: Sequence[Task], workspace: Workspace, on_result: OnResult, *, is_last: bool) -> None:
        """Start the tasks in their order, and wait for all. Unless the round `is_last`, idle workers are kept."""
