"""The job scaler, which keeps as many jobs in a queue as the remaining work can use."""

import itertools
import math
import time
from collections import defaultdict
from dataclasses import dataclass

from foamflow.errors import SetupError
from foamflow.execution.dask.queues import Queue
from foamflow.execution.dask.registry import Worker, WorkerRegistry

_MOST_FAILURES = 3  # jobs in a row that brought no usable worker
_LISTING_LAG = 2.0  # seconds before a new job must show in the queue
_REPLACE_SECONDS = 10.0  # after which another job is asked for beside one that has lost its workers
_RESTART_SECONDS = 120.0  # for a job to bring back a worker that died
_MOST_PAUSE = 60.0  # seconds between two questions to the queue, or after it refused a job


@dataclass
class _Job:
    """A job that has been submitted.

    Attributes:
        id: The queue's id for it.
        last_seen: The `time.monotonic` at which it last had a worker, or else was submitted.
        has_begun: Whether it has had a worker.
        was_usable: Whether it has had a worker that could take cases.
        state: What the queue last said of it.
    """

    id: str
    last_seen: float
    has_begun: bool = False
    was_usable: bool = False
    state: str = "submitted"

    @property
    def is_overdue(self) -> bool:
        """Whether it has lost its workers for longer than their restart takes."""
        return self.has_begun and time.monotonic() - self.last_seen > _REPLACE_SECONDS


class JobScaler:
    """The keeper of one run's jobs, which submits and cancels them as the work demands.

    Dask's adaptive scaling knows no walltime, and notices no job that dies before its worker starts.
    """

    def __init__(self, queue: Queue, registry: WorkerRegistry, most_jobs: int, cases_per_job: int) -> None:
        self._queue, self._registry = queue, registry
        self._most_jobs, self._cases_per_job = most_jobs, cases_per_job
        self._jobs: dict[str, _Job] = {}
        self._numbers = itertools.count(1)
        self._failures: list[str] = []
        self._asked_at = self._next_submission = -math.inf

    def describe(self) -> str:
        """Return a sentence that says how many jobs are at work, and why the first of the others waits."""
        waiting = [job for job in self._jobs.values() if not job.has_begun]
        first = f"; of job {waiting[0].id} the queue says: {waiting[0].state}" if waiting else ""
        return f"Jobs: {len(self._jobs) - len(waiting)} at work, {len(waiting)} without a worker yet{first}."

    def adjust(self, waiting: int, running: int, *, keep_idle: bool) -> None:
        """Cancel the jobs that are of no more use, and submit one if the `waiting` and `running` cases need it.

        With `keep_idle`, jobs without work stay for a later round.

        Raises:
            SetupError: No worker can be expected any more.
        """
        members: dict[str, list[Worker]] = defaultdict(list)  # the worker foamflow-2-0 belongs to the job foamflow-2
        for worker in self._registry:
            members["-".join(worker.name.split("-")[:2])].append(worker)
        wanted = min(self._most_jobs, math.ceil((waiting + running) / self._cases_per_job)) if waiting else 0

        ended = self._exhausted_jobs(members) + self._lost_jobs(members)
        # A job on a node that is cut off still runs, as far as the queue knows.
        counted = [name for name, job in self._jobs.items() if name not in ended and not job.is_overdue]
        idle = [name for name in counted if not any(worker.running for worker in members[name])]
        idle.sort(key=lambda name: self._jobs[name].has_begun)
        ended += [] if keep_idle else idle[: max(len(counted) - wanted, 0)]
        for worker in itertools.chain.from_iterable(members[name] for name in ended):
            worker.is_dismissed = True
        if ended:
            self._queue.cancel([self._jobs.pop(name).id for name in ended])

        if len(self._failures) < _MOST_FAILURES:
            has_room = len(self._jobs) < self._most_jobs
            if len(counted) < wanted and has_room and time.monotonic() > self._next_submission:
                self._submit()  # one at a time, so that cases are handed out in between
        elif waiting and not any(job.has_begun for job in self._jobs.values()):
            raise SetupError(f"{len(self._failures)} jobs in a row brought no usable worker. {self._failures[-1]}")

    def _submit(self) -> None:
        """Submit a job. Only a refusal of the run's first job is an error; later ones are tried again."""
        name = f"foamflow-{next(self._numbers)}"
        try:
            self._jobs[name] = _Job(self._queue.submit(name), time.monotonic())
        except SetupError as error:
            if name == "foamflow-1":
                raise
            # Often a limit on the user's jobs, which lifts when one ends.
            self._registry.notify_once(f"{error} It is tried again each minute.", about="submission")
            self._next_submission = time.monotonic() + _MOST_PAUSE

    def _exhausted_jobs(self, members: dict[str, list[Worker]]) -> list[str]:
        """Return the names of the jobs whose workers can do no more. `members` holds the workers of each job."""
        exhausted = []
        for name, job in self._jobs.items():
            if workers := members[name]:
                job.last_seen = time.monotonic()
                job.has_begun = True
                if not job.was_usable and any(worker.is_usable or worker.tasks_started for worker in workers):
                    job.was_usable = True
                    self._failures = []
                if not any(worker.is_usable or worker.check or worker.running for worker in workers):
                    exhausted.append(name)
                    if not job.was_usable:
                        self._failures.append(f"In job {job.id}, {workers[0].refusal}")
        return exhausted

    def _lost_jobs(self, members: dict[str, list[Worker]]) -> list[str]:
        """Return the names of the jobs that have ended or hang.

        The longer nothing changes, the more seldom the queue is asked.
        """
        now = time.monotonic()
        silent = {name: job for name, job in self._jobs.items() if not members[name]}
        quiet_for = now - max((job.last_seen for job in silent.values()), default=now)
        if not silent or now - self._asked_at < min(max(quiet_for / 4, 1.0), _MOST_PAUSE):
            return []
        self._asked_at = now
        states = self._queue.states()
        lost = []
        for name, job in silent.items():
            job.state = (states or {}).get(job.id, job.state)
            left = states is not None and job.id not in states and (job.has_begun or now - job.last_seen > _LISTING_LAG)
            if left or (job.has_begun and now - job.last_seen > _RESTART_SECONDS):
                lost.append(name)
                if not job.was_usable:
                    failure = f"Job {job.id} ended before a worker was ready. {self._queue.describe_log(job.id)}"
                    self._failures.append(failure)
                    self._registry.notify_once(failure, about="job without a worker")
        return lost
