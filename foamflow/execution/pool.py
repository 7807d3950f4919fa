"""The interface between a session and the place where its cases are solved."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Protocol

from foamflow.execution.chunk import Chunk, ChunkResult
from foamflow.execution.job import Job
from foamflow.execution.progress import Progress
from foamflow.store.folder import Workspace
from foamflow.store.records import ResultRecord

Task = Job | Chunk
Outcome = ResultRecord | ChunkResult
OnResult = Callable[[Task, Outcome], None]


class Pool(Protocol):
    """A place that solves tasks: this machine, or Dask workers."""

    version: str | None  # OpenFOAM's, once it is known

    def describe(self, tasks: int) -> str:
        """Say where this many tasks would go, and with which OpenFOAM, as the end of a sentence."""

    def script(self, workspace: Workspace) -> str:
        """Return the script of a batch job, or an empty string if the pool submits none."""
        return ""

    def start(self, workspace: Workspace, tasks: int, version: str, progress: Progress) -> AbstractContextManager[None]:
        """Return a context in which the pool can solve this many tasks, and knows its OpenFOAM.

        If its workers have several versions of OpenFOAM, it prefers `version`, which may be empty.
        """
        return nullcontext()

    def solve(self, tasks: Sequence[Task], workspace: Workspace, on_result: OnResult, *, is_last: bool) -> None:
        """Start the tasks in their order, and wait for all. Unless the round `is_last`, idle workers are kept."""
