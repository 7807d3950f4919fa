"""The results that a folder holds for a batch's cases, and the work that it lacks."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace

from foamflow.execution.bundle import Bundle, Evaluated
from foamflow.execution.case import finished_result, is_current, outdated_by
from foamflow.execution.job import Job
from foamflow.execution.pool import Outcome, Task
from foamflow.execution.reruns import counted, rerun_notices
from foamflow.progress import Progress
from foamflow.workspace.folder import Manifest, Workspace
from foamflow.workspace.records import ResultRecord
from foamflow.workspace.results import Results


class Stock(ABC):
    """`missing` are the cases without a current result."""

    def __init__(
        self, workspace: Workspace, manifest: Manifest, jobs: Mapping[str, Job], records: dict[str, ResultRecord]
    ) -> None:
        self._workspace, self.manifest, self._records = workspace, manifest, records
        self.missing = [job for name, job in jobs.items() if name not in records]

    @abstractmethod
    def notices(self, earlier: Manifest | None) -> list[str]:
        """Say why cases that the folder holds, or held for the `earlier` study, must be worked on again."""

    def begin(self) -> None:
        """Make this study the folder's own. Until now, the folder still held its last one."""
        self._workspace.store(self.manifest)

    @abstractmethod
    def tasks(self) -> Sequence[Task]:
        """In the order in which to start them."""

    @abstractmethod
    def take(self, progress: Progress, task: Task, outcome: Outcome) -> None: ...

    def write_results(self, progress: Progress) -> Results:
        results = Results(self._workspace, self.manifest, self._records)
        for notice in results.write():
            progress.notice(notice)
        return results


class FolderStock(Stock):
    """Each case stores its own result."""

    def __init__(self, workspace: Workspace, manifest: Manifest, jobs: Mapping[str, Job], fields: bool | None) -> None:
        found = ((name, finished_result(job, workspace.case(name), fields)) for name, job in jobs.items())
        super().__init__(workspace, manifest, jobs, {name: record.for_the_table() for name, record in found if record})

    def notices(self, earlier: Manifest | None) -> list[str]:
        return rerun_notices(self.missing, self._workspace, earlier, self.manifest)

    def begin(self) -> None:
        """A result that is about to be replaced must not pass for a current one if the run is cut short."""
        for job in self.missing:
            folder = self._workspace.case(job.name)
            if (result := folder.converged_result()) and (cause := outdated_by(job, result)) != result.outdated:
                folder.store(replace(result, outdated=cause))
        super().begin()

    def tasks(self) -> Sequence[Task]:
        return sorted(self.missing, key=lambda job: -job.cost)  # no long case is left to run alone

    def take(self, progress: Progress, task: Task, outcome: Outcome) -> None:
        assert isinstance(outcome, ResultRecord)
        self._records[task.name] = outcome
        if outcome.solved_again and outcome.in_order:
            progress.notice(f"{task.name} was solved again: {outcome.solved_again}")
        progress.advance(task.name, outcome)

    def write_results(self, progress: Progress) -> Results:
        for job in self.missing:
            if job.name not in self._records and (earlier := self._workspace.case(job.name).result_record()):
                self._records[job.name] = earlier
        return super().write_results(progress)


class LedgerStock(Stock):
    """Results come back to the run, which stores them. Those of cases that the study has dropped are not kept."""

    def __init__(self, workspace: Workspace, manifest: Manifest, jobs: Mapping[str, Job]) -> None:
        stored = workspace.ledger.records(with_profiles=True)
        kept = {name: stored[name] for name, job in jobs.items() if is_current(job, stored.get(name))}
        super().__init__(workspace, manifest, jobs, kept)
        self._kept, self._new, self._stale = list(kept), list[Evaluated](), len(stored) != len(kept)
        self._converged = {name: record for name, record in stored.items() if record.status == "converged"}

    def notices(self, earlier: Manifest | None) -> list[str]:
        outdated = (job for job in self.missing if job.name in self._converged)
        return counted(f"evaluated again: {outdated_by(job, self._converged[job.name])}" for job in outdated)

    def tasks(self) -> Sequence[Task]:
        return Bundle.of(self.missing)

    def take(self, progress: Progress, task: Task, outcome: Outcome) -> None:
        assert isinstance(task, Bundle)
        if isinstance(outcome, Evaluated):
            self._records |= outcome.records
            self._new.append(outcome)
        else:  # its workers were lost
            self._records |= {job.name: outcome for job in task.jobs}
        progress.advance_by(len(task.jobs))

    def write_results(self, progress: Progress) -> Results:
        ledger = self._workspace.ledger
        if self.missing or self._stale:
            ledger.write(self._records, [ledger.profiles(self._kept), *(each.profiles for each in self._new)])
        return super().write_results(progress)
