"""The results that a folder holds for a session's cases, and the work that it lacks."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from foamflow.execution.case import finished_result, is_current, outdated_by
from foamflow.execution.chunk import Chunk, ChunkResult, split_into_chunks
from foamflow.execution.job import Job
from foamflow.execution.pool import Outcome, Task
from foamflow.execution.progress import Progress
from foamflow.execution.reruns import count_reasons, rerun_notices
from foamflow.store.folder import Manifest, Workspace
from foamflow.store.records import ResultRecord


class ResultCache(ABC):
    """The `records` of the cases that are done, by their names, and the cases that are still `missing`.

    A case that has failed in this session counts as done, so that a later round does not try it again.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.records: dict[str, ResultRecord] = {}
        self.missing: list[Job] = []

    def look_up(self, jobs: Sequence[Job]) -> None:
        """Take the current results of these cases from the folder. The other cases become the `missing` ones."""
        for job in jobs:
            if job.name not in self.records and (record := self._current_result(job)):
                self.records[job.name] = record
        self.missing = [job for job in jobs if job.name not in self.records]

    @abstractmethod
    def _current_result(self, job: Job) -> ResultRecord | None:
        """Return the stored result of a case, or None if there is none that can be reused."""

    @abstractmethod
    def notices(self, earlier: Manifest | None, current: Manifest) -> list[str]:
        """Say why cases that the folder holds, or held for the `earlier` study, must be worked on again."""

    def mark_outdated(self) -> None:  # noqa: B027
        """Keep a result that is about to be replaced from passing for a current one if the run is cut short."""

    @abstractmethod
    def tasks(self) -> Sequence[Task]:
        """Return the work that the missing cases need, in the order in which to start it."""

    @abstractmethod
    def add_outcome(self, progress: Progress, task: Task, outcome: Outcome) -> None:
        """Enter what a pool has returned for a task, and show it."""

    @abstractmethod
    def flush(self) -> None:
        """Bring the folder and the `records` into step, so that a table can be made of them."""


class FolderCache(ResultCache):
    """The cache of OpenFOAM cases, each of which stores its own result in its folder."""

    def __init__(self, workspace: Workspace, fields: bool | None) -> None:
        super().__init__(workspace)
        self._fields = fields

    def _current_result(self, job: Job) -> ResultRecord | None:
        record = finished_result(job, self._workspace.case(job.name), self._fields)
        return record.for_the_table() if record else None

    def notices(self, earlier: Manifest | None, current: Manifest) -> list[str]:
        return rerun_notices(self.missing, self._workspace, earlier, current)

    def mark_outdated(self) -> None:
        for job in self.missing:
            folder = self._workspace.case(job.name)
            if (result := folder.converged_result()) and (cause := outdated_by(job, result)) != result.outdated:
                folder.store(replace(result, outdated=cause))

    def tasks(self) -> Sequence[Task]:
        return sorted(self.missing, key=lambda job: -job.cost)  # no long case is left to run alone

    def add_outcome(self, progress: Progress, task: Task, outcome: Outcome) -> None:
        assert isinstance(outcome, ResultRecord)
        self.records[task.name] = outcome
        if outcome.solved_again and outcome.in_order:
            progress.notice(f"{task.name} was solved again: {outcome.solved_again}")
        progress.advance(task.name, outcome)

    def flush(self) -> None:
        """Let what the folder holds stand in for each case that the run did not get to."""
        for job in self.missing:
            if job.name not in self.records and (earlier := self._workspace.case(job.name).result_record()):
                self.records[job.name] = earlier


class TableCache(ResultCache):
    """The cache of closed-form cases, which share one table. It keeps only the cases of the last session."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._stored = workspace.table_store.records(with_profiles=True)
        self._new: list[ChunkResult] = []

    def _current_result(self, job: Job) -> ResultRecord | None:
        record = self._stored.get(job.name)
        return record if is_current(job, record) else None

    def notices(self, earlier: Manifest | None, current: Manifest) -> list[str]:
        stored = ((job, self._stored[job.name]) for job in self.missing if job.name in self._stored)
        causes = (outdated_by(job, old) for job, old in stored if old.status == "converged")
        return count_reasons(f"evaluated again: {cause}" for cause in causes)

    def tasks(self) -> Sequence[Task]:
        return split_into_chunks(self.missing)

    def add_outcome(self, progress: Progress, task: Task, outcome: Outcome) -> None:
        assert isinstance(task, Chunk)
        if isinstance(outcome, ChunkResult):
            self.records |= outcome.records
            self._new.append(outcome)
        else:  # its workers were lost
            self.records |= {job.name: outcome for job in task.jobs}
        progress.advance_by(len(task.jobs))

    def flush(self) -> None:
        """Write the table, unless it holds exactly the session's records already."""
        store = self._workspace.table_store
        kept = [name for name, record in self.records.items() if record is self._stored.get(name)]
        if not len(kept) == len(self.records) == len(self._stored):
            store.write(self.records, [store.profiles(kept), *(each.profiles for each in self._new)])
            self._stored = dict(self.records)
            self._new = []
