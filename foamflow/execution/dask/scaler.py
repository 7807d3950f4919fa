"""Keeps as many jobs in a queue as the remaining work can use."""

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
_RESTART_SECONDS = 120.0  # for a job to bring back a worker that died
_MOST_PAUSE = 60.0  # seconds between two questions to the queue, or after it refused a job


@dataclass
class _Job:
    """`seen` is when it last had a worker, or else when it was submitted."""

    id: str
    seen: float
    began: bool = False
    served: bool = False
    state: str = "submitted"


class JobScaler:
    """Dask's adaptive scaling knows no walltime, and notices no job that dies before its worker starts."""

    def __init__(self, queue: Queue, registry: WorkerRegistry, most_jobs: int, cases_per_job: int) -> None:
        self._queue, self._registry, self._most_jobs, self._cases_per_job = queue, registry, most_jobs, cases_per_job
        self._jobs: dict[str, _Job] = {}
        self._numbers = itertools.count(1)
        self._failures: list[str] = []
        self._asked = self._next_submission = -math.inf

    def describe(self) -> str:
        waiting = [job for job in self._jobs.values() if not job.began]
        first = f"; of job {waiting[0].id} the queue says: {waiting[0].state}" if waiting else ""
        return f"Jobs: {len(self._jobs) - len(waiting)} at work, {len(waiting)} without a worker yet{first}."

    def adjust(self, waiting: int, running: int, *, keep_idle: bool) -> None:
        """Takes the numbers of cases. Raises SetupError once no worker can be expected any more."""
        members: dict[str, list[Worker]] = defaultdict(list)
        for worker in self._registry:
            members["-".join(worker.name.split("-")[:2])].append(worker)
        wanted = min(self._most_jobs, math.ceil((waiting + running) / self._cases_per_job)) if waiting else 0

        ended = self._spent(members) + self._lost(members)
        idle = [name for name in self._jobs if name not in ended and not any(w.running for w in members[name])]
        idle.sort(key=lambda name: self._jobs[name].began)
        ended += [] if keep_idle else idle[: max(len(self._jobs) - len(ended) - wanted, 0)]
        for worker in (worker for name in ended for worker in members[name]):
            worker.dismissed = True
        if ended:
            self._queue.cancel([self._jobs.pop(name).id for name in ended])

        if len(self._failures) < _MOST_FAILURES:
            if len(self._jobs) < wanted and time.monotonic() > self._next_submission:
                self._submit()  # one at a time, so that cases are handed out in between
        elif waiting and not any(job.began for job in self._jobs.values()):
            raise SetupError(f"{len(self._failures)} jobs in a row brought no usable worker. {self._failures[-1]}")

    def _submit(self) -> None:
        name = f"foamflow-{next(self._numbers)}"
        try:
            self._jobs[name] = _Job(self._queue.submit(name), time.monotonic())
        except SetupError as error:
            if name == "foamflow-1":
                raise
            # Often a limit on the user's jobs, which lifts when one ends.
            self._registry.tell_once(f"{error} It is tried again each minute.", about="submission")
            self._next_submission = time.monotonic() + _MOST_PAUSE

    def _spent(self, members: dict[str, list[Worker]]) -> list[str]:
        """The jobs whose workers can do no more."""
        spent = []
        for name, job in self._jobs.items():
            if workers := members[name]:
                job.seen, job.began = time.monotonic(), True
                if not job.served and any(worker.fit or worker.started for worker in workers):
                    job.served, self._failures = True, []
                if not any(worker.fit or worker.check or worker.running for worker in workers):
                    spent.append(name)
                    self._failures += [f"In job {job.id}, {workers[0].refusal}"] * (not job.served)
        return spent

    def _lost(self, members: dict[str, list[Worker]]) -> list[str]:
        """The jobs that have ended or hang. The longer nothing changes, the more seldom the queue is asked."""
        now, silent = time.monotonic(), {name: job for name, job in self._jobs.items() if not members[name]}
        quiet_for = now - max((job.seen for job in silent.values()), default=now)
        if not silent or now - self._asked < min(max(quiet_for / 4, 1.0), _MOST_PAUSE):
            return []
        self._asked, states, lost = now, self._queue.states(), []
        for name, job in silent.items():
            job.state = (states or {}).get(job.id, job.state)
            left = states is not None and job.id not in states and (job.began or now - job.seen > _LISTING_LAG)
            if left or (job.began and now - job.seen > _RESTART_SECONDS):
                lost.append(name)
                if not job.served:
                    self._failures.append(
                        f"Job {job.id} ended before a worker was ready. {self._queue.last_words(job.id)}"
                    )
                    self._registry.tell_once(self._failures[-1], about="job without a worker")
        return lost
