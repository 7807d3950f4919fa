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
from foamflow.execution.dask.dispatch import Assignment, Dispatcher
from foamflow.execution.dask.job_script import Contact, job_script
from foamflow.execution.dask.queues import BatchQueue, LocalQueue, Queue, require_commands
from foamflow.execution.dask.registry import WorkerRegistry
from foamflow.execution.dask.scaler import JobScaler
from foamflow.execution.dask.scheduler import connect, start_scheduler
from foamflow.execution.dask.settings import Cluster, format_duration
from foamflow.execution.dask.worker import RunContext
from foamflow.execution.local import cases_at_a_time
from foamflow.execution.pool import OnResult, Pool, Task
from foamflow.execution.progress import Progress, plural
from foamflow.execution.requirements import Requirements
from foamflow.store.folder import Activity, Workspace

_TICK, _BUSY_TICK = 0.2, 1.0  # seconds between looks at the workers
_CHECK_WAIT = 20.0  # seconds that the first checked worker waits for the checks of those that came with it
_FIRST_NOTICE, _LONGEST_NOTICE_GAP = 10.0, 900.0  # seconds without a worker


class DaskPool(Pool):
    """A pool of Dask workers.

    Args:
        cluster: The place where the workers run.
        client: The user's own Dask client, if `cluster` names no scheduler.
        requirements: The software that a worker must have.
        jobs: The most cases to solve at a time, or None for no limit.
        fields: Whether a converged case must keep its fields, or must not.
    """

    def __init__(
        self, cluster: Cluster, client: Client | None, requirements: Requirements, jobs: int | None, fields: bool | None
    ) -> None:
        if client is not None and (not isinstance(client, Client) or client.asynchronous):
            raise SetupError("client must be a distributed.Client, and not an asynchronous one")
        setup = requirements.setup or (None if cluster.is_batch else "\n".join(cluster.setup) or None)
        wrapper, launcher = requirements.wrapper or cluster.wrapper, requirements.launcher or cluster.launcher
        self._requirements = replace(requirements, setup=setup, wrapper=wrapper, launcher=launcher)
        self._cluster, self._client, self._fields = cluster, client, fields
        self._most_cases = jobs or math.inf
        self._description = ""
        self.version = None
        self._scaler: JobScaler | None = None
        self._backlog: Backlog | None = None
        self._most_jobs, self._per_job = 0, 1
        if cluster.is_batch:
            self._per_job = requirements.count_fitting_cases(cluster.cores, "a job of this cluster")
            self._most_jobs = min(cluster.max_jobs, math.ceil(jobs / self._per_job) if jobs else cluster.max_jobs)
        elif cluster.scheduler == "local":
            self.version = self._requirements.find()[0].version
            self._most_jobs = cases_at_a_time(requirements, jobs)

    def describe(self, tasks: int) -> str:
        return f"{self._describe_place(tasks)}. {self._description}".strip()

    def script(self, workspace: Workspace) -> str:
        cluster = self._cluster
        if not cluster.is_batch:
            return ""
        address = f"{'tls' if cluster.tls else 'tcp'}://{cluster.host or 'THIS-MACHINE'}:{cluster.port or 'PORT'}"
        pem_file = workspace.job_logs / ".foamflow-tls-XXXX/worker.pem"
        contact = Contact(address, "THE KEY AND CERTIFICATE OF THE RUN" if cluster.tls else "", pem_file)
        return job_script(cluster, contact, "foamflow-1", self._per_job)

    @contextmanager
    def start(self, workspace: Workspace, tasks: int, version: str, progress: Progress) -> Iterator[None]:
        self._workspace, self._progress = workspace, progress
        if self._requirements.ranks > 1 and self._per_job > 1 and "--overlap" in (self._requirements.launcher or ""):
            advice = "write --exact --mem=0 in its place"
            progress.notice(f"with srun --overlap, all cases of a job may share its first cores: {advice}")
        with ExitStack() as stack:
            client, queue = self._open_client(stack)
            marker = stack.enter_context(temporary_folder(workspace.path, f".foamflow-{uuid.uuid4().hex}"))
            marker.chmod(workspace.path.stat().st_mode)
            context = RunContext(self._requirements, marker, self._cluster.scratch)
            self._registry = registry = WorkerRegistry(client, context, self._cluster, progress)
            stack.callback(registry.close)
            if queue:
                self._scaler = JobScaler(queue, registry, self._most_jobs, self._per_job)
            else:
                self._backlog = Backlog(client)
                stack.callback(self._backlog.resize, 0)
            self._waiting_since, self._wait_at_notice = time.monotonic(), 0.0
            self._activity = Activity()
            if self._cluster.scheduler != "local":
                progress.say(f"Waiting for workers {self._describe_place(tasks)}.")
            self._await_workers(tasks, preferred=version)
            yield

    def solve(self, tasks: Sequence[Task], workspace: Workspace, on_result: OnResult, *, is_last: bool) -> None:
        dispatcher = Dispatcher(tasks, self._registry, workspace, self._fields)
        self._waiting_since = time.monotonic()  # the time between rounds is no wait for a worker
        refreshed = 0.0
        try:
            while dispatcher.waiting or dispatcher.running:
                is_only_solving = dispatcher.running and not any(worker.check for worker in self._registry)
                if time.monotonic() - refreshed > (_BUSY_TICK if is_only_solving else _TICK):
                    refreshed = time.monotonic()
                    self._registry.refresh()
                dispatcher.collect(on_result)
                dispatcher.assign_waiting(self._most_cases)
                self._request_workers(len(dispatcher.waiting), dispatcher.running, keep_idle=not is_last)
                if replies := [assignment.call.reply for assignment in dispatcher.running.values()]:
                    wait(replies, _TICK, FIRST_COMPLETED)
                elif dispatcher.waiting:
                    time.sleep(_TICK)
        finally:
            dispatcher.abandon()

    def _describe_place(self, tasks: int) -> str:
        """Say where this many tasks go, as in `on 2 local Dask workers`."""
        cluster = self._cluster
        jobs = min(self._most_jobs, math.ceil(tasks / self._per_job))
        if cluster.is_batch:
            return f"in up to {plural(jobs, f'{cluster.scheduler.upper()} job')} of {plural(cluster.cores, 'core')}"
        if cluster.scheduler == "local":
            return f"on {plural(jobs, 'local Dask worker')}"
        return f"on the Dask scheduler {f'at {cluster.scheduler}' if cluster.scheduler else 'of the client'}"

    def _open_client(self, stack: ExitStack) -> tuple[Client, Queue | None]:
        """Return a client, and the queue that starts its workers if they are this run's own."""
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

    def _await_workers(self, tasks: int, preferred: str) -> None:
        """Wait until a worker has passed its check, and then choose OpenFOAM's version."""
        registry = self._registry
        first_usable = math.inf
        while True:
            registry.refresh()
            checking = any(worker.check for worker in registry)
            if any(worker.is_usable for worker in registry):
                first_usable = min(first_usable, time.monotonic())
                if not checking or self._scaler or time.monotonic() > first_usable + _CHECK_WAIT:
                    break
            elif registry.last_refusal and not checking and not self._scaler:
                raise SetupError(f"no worker of the Dask scheduler can solve this study; {registry.last_refusal}")
            self._request_workers(tasks, running={})
            time.sleep(_TICK / 4)
        info = registry.choose_openfoam(preferred)
        self.version, self._description = info.openfoam, info.description

    def _request_workers(self, waiting: int, running: dict[str, Assignment], *, keep_idle: bool = False) -> None:
        """Ask for the workers that the `waiting` cases need, and show in the results folder what the run is doing."""
        now = time.monotonic()
        if self._scaler:
            self._scaler.adjust(waiting, len(running), keep_idle=keep_idle)
        if self._backlog:
            self._backlog.resize(waiting)
        usable = sum(bool(worker.free_slots or worker.running) for worker in self._registry)
        jobs = self._scaler.describe() if self._scaler else ""
        summary = f"{plural(usable, 'usable worker')}. {jobs}".strip()
        activity = Activity({name: each.worker.label for name, each in running.items()}, summary)
        if activity != self._activity:
            self._activity = activity
            self._workspace.show(activity)

        if usable or not waiting:
            self._waiting_since, self._wait_at_notice = now, 0.0
        else:
            self._report_wait(now - self._waiting_since, jobs)

    def _report_wait(self, waited: float, jobs: str) -> None:
        """Tell the user, ever more seldom, that no worker has come. Raise SetupError after the cluster's `wait`."""
        facts = f"{jobs} The last {self._registry.last_refusal}".lstrip() if self._registry.last_refusal else jobs
        limit = format_duration(self._cluster.wait)
        if waited > self._cluster.wait:
            advice = "Check what is asked for, or raise `wait` in the cluster file; finished cases are kept."
            facts = facts or "The Dask scheduler has none."
            raise SetupError(f"no usable worker came within {limit}. {facts} {advice}")
        if waited > self._wait_at_notice + min(max(self._wait_at_notice, _FIRST_NOTICE), _LONGEST_NOTICE_GAP):
            self._wait_at_notice = waited
            notice = f"no usable worker for {format_duration(waited)}; giving up at {limit}. {facts}"
            self._progress.notice(notice.strip())
