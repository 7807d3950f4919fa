"""A run on Dask, from asking for workers to giving them back."""

import logging
import math
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from distributed import Client
from distributed.utils import silence_logging_cmgr

from foamflow.cleanup import temporary_folder
from foamflow.errors import SetupError
from foamflow.execution.dask.calls import Backlog
from foamflow.execution.dask.dispatch import Dispatch
from foamflow.execution.dask.job_script import Contact, job_script
from foamflow.execution.dask.queues import BatchQueue, LocalQueue, Queue, require_commands
from foamflow.execution.dask.registry import WorkerRegistry
from foamflow.execution.dask.scaler import JobScaler
from foamflow.execution.dask.scheduler import connect, start_scheduler
from foamflow.execution.dask.settings import Cluster, span
from foamflow.execution.dask.worker import Site
from foamflow.execution.local import cases_at_a_time
from foamflow.execution.pool import OnResult, Task
from foamflow.execution.progress import Progress
from foamflow.execution.requirements import Requirements
from foamflow.store.folder import Activity, Workspace

_TICK, _BUSY_TICK = 0.2, 1.0  # seconds between looks at the workers
_STRAGGLERS = 20.0  # seconds that the first checked worker waits for the checks of those that came with it
_FIRST_NOTICE, _MOST_SILENCE = 10.0, 900.0  # seconds without a worker


class DaskPool:
    """`jobs` limits the cases at a time."""

    def __init__(
        self, cluster: Cluster, client: Client | None, requirements: Requirements, jobs: int | None, fields: bool | None
    ) -> None:
        if client is not None and (not isinstance(client, Client) or client.asynchronous):
            raise SetupError("client must be a distributed.Client, and not an asynchronous one")
        setup = requirements.setup or (None if cluster.is_batch else "\n".join(cluster.setup) or None)
        self._requirements = replace(requirements, setup=setup, launcher=requirements.launcher or cluster.launcher)
        self._cluster, self._client, self._most_cases, self._fields = cluster, client, jobs or math.inf, fields
        self._description = ""
        self._keeps_workers = False
        self.version: str | None = None
        self._scaler: JobScaler | None = None
        self._backlog: Backlog | None = None
        self._most_jobs, self._per_job = 0, 1
        if cluster.is_batch:
            self._per_job = requirements.cases_on(cluster.cores, "a job of this cluster")
            self._most_jobs = min(cluster.max_jobs, math.ceil(jobs / self._per_job) if jobs else cluster.max_jobs)
        elif cluster.scheduler == "local":
            self.version, self._most_jobs = self._requirements.find()[0].version, cases_at_a_time(requirements, jobs)

    def describe(self, tasks: int) -> str:
        return f"{self._where(tasks)}. {self._description}".strip()

    def script(self, workspace: Workspace) -> str:
        cluster = self._cluster
        if not cluster.is_batch:
            return ""
        address = f"{'tls' if cluster.tls else 'tcp'}://{cluster.host or 'THIS-MACHINE'}:{cluster.port or 'PORT'}"
        pem_file = workspace.job_logs / ".foamflow-tls-XXXX/worker.pem"
        contact = Contact(address, "THE KEY AND CERTIFICATE OF THE RUN" * cluster.tls, pem_file)
        return job_script(cluster, contact, "foamflow-1", self._per_job)

    @contextmanager
    def started(self, workspace: Workspace, tasks: int, preferred: str | None, progress: Progress) -> Iterator[None]:
        self._workspace, self._progress = workspace, progress
        with ExitStack() as stack:
            client, queue = self._open(stack)
            beacon = stack.enter_context(temporary_folder(workspace.path, f".foamflow-{uuid.uuid4().hex}"))
            beacon.chmod(workspace.path.stat().st_mode)
            site = Site(self._requirements, beacon, self._cluster.scratch)
            self._registry = registry = WorkerRegistry(client, site, self._cluster, progress)
            stack.callback(registry.close)
            if queue:
                self._scaler = JobScaler(queue, registry, self._most_jobs, self._per_job)
            else:
                self._backlog = Backlog(client)
                stack.callback(self._backlog.resize, 0)
            self._dispatch = Dispatch(client, registry, self._cluster, site, workspace, self._fields)
            self._staffed, self._silence, self._activity = time.monotonic(), 0.0, Activity()
            if self._cluster.scheduler != "local":
                progress.say(f"Waiting for workers {self._where(tasks)}.")
            self._await_workers(tasks, preferred)
            yield

    def solve(self, tasks: Sequence[Task], workspace: Workspace, on_result: OnResult, *, is_last: bool) -> None:
        self._keeps_workers = not is_last
        self._staffed = time.monotonic()  # the time between rounds is no wait for a worker
        self._dispatch.add(tasks)
        try:
            self._work(on_result)
        finally:
            self._dispatch.abandon()

    def _work(self, on_result: OnResult) -> None:
        dispatch, looked = self._dispatch, 0.0
        while dispatch.waiting or dispatch.running:
            if time.monotonic() - looked > (_BUSY_TICK if self._only_solving() else _TICK):
                looked = time.monotonic()
                self._registry.refresh()
            dispatch.collect(on_result)
            dispatch.hand_out(self._most_cases)
            self._supply(len(dispatch.waiting))
            if answers := [assignment.call.answer for assignment in dispatch.running.values()]:
                wait(answers, _TICK, FIRST_COMPLETED)
            elif dispatch.waiting:
                time.sleep(_TICK)

    def _only_solving(self) -> bool:
        return bool(self._dispatch.running) and not any(worker.check for worker in self._registry)

    def _where(self, tasks: int) -> str:
        cluster, jobs = self._cluster, min(self._most_jobs, math.ceil(tasks / self._per_job))
        if cluster.is_batch:
            size = f"{cluster.cores} core{'s' * (cluster.cores > 1)}"
            return f"in up to {jobs} {cluster.scheduler.upper()} job{'s' * (jobs > 1)} of {size}"
        if cluster.scheduler == "local":
            return f"on {jobs} local Dask worker{'s' * (jobs > 1)}"
        return f"on the Dask scheduler {f'at {cluster.scheduler}' if cluster.scheduler else 'of the client'}"

    def _open(self, stack: ExitStack) -> tuple[Client, Queue | None]:
        cluster, logs = self._cluster, self._workspace.job_logs
        if self._client:
            return self._client, None
        # Dask logs a traceback for each connection that ends.
        stack.enter_context(silence_logging_cmgr(logging.CRITICAL))
        if not self._most_jobs:
            return connect(cluster.scheduler, stack), None
        if cluster.is_batch:
            require_commands(cluster)
            logs.mkdir(exist_ok=True)
        client, contact = start_scheduler(cluster, logs, stack)
        if cluster.is_batch:
            return client, BatchQueue(cluster, contact, self._per_job, logs, stack)
        return client, LocalQueue(contact, self._requirements.ranks, stack)

    def _await_workers(self, tasks: int, preferred: str | None) -> None:
        """Until one has passed its check, and OpenFOAM's version is settled."""
        registry, first = self._registry, math.inf
        while True:
            registry.refresh()
            checking = any(worker.check for worker in registry)
            if any(worker.fit for worker in registry):
                first = min(first, time.monotonic())
                if not checking or self._scaler or time.monotonic() > first + _STRAGGLERS:
                    break
            elif registry.last_refusal and not checking and not self._scaler:
                raise SetupError(f"no worker of the Dask scheduler can solve this study; {registry.last_refusal}")
            self._supply(tasks)
            time.sleep(_TICK / 4)
        report = registry.agree_on_openfoam(preferred)
        self.version, self._description = report.openfoam, report.description

    def _supply(self, waiting: int) -> None:
        """Asks for the workers that these cases need, and speaks up while there is none."""
        running, now = self._dispatch.running, time.monotonic()
        if self._scaler:
            self._scaler.adjust(waiting, len(running), keep_idle=self._keeps_workers)
        if self._backlog:
            self._backlog.resize(waiting)
        usable = sum(bool(worker.free_slots or worker.running) for worker in self._registry)
        jobs = self._scaler.describe() if self._scaler else ""
        summary = f"{usable} usable worker{'s' * (usable != 1)}. {jobs}".strip()
        activity = Activity({name: each.worker.label for name, each in running.items()}, summary)
        if activity != self._activity:
            self._activity = activity
            self._workspace.show(activity)

        if usable or not waiting:
            self._staffed, self._silence = now, 0.0
            return
        waited, limit = now - self._staffed, self._cluster.wait
        facts = " ".join(
            filter(None, [jobs, self._registry.last_refusal and f"The last {self._registry.last_refusal}"])
        )
        if waited > limit:
            raise SetupError(
                f"no usable worker came within {span(limit)}. {facts or 'The Dask scheduler has none.'} "
                "Check what is asked for, or raise `wait` in the cluster file; finished cases are kept."
            )
        if waited > self._silence + min(max(self._silence, _FIRST_NOTICE), _MOST_SILENCE):
            self._silence = waited
            self._progress.notice(f"no usable worker for {span(waited)}; giving up at {span(limit)}. {facts}".strip())
