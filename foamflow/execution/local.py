"""Runs cases side by side on this machine."""

import math
import os
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path

from foamflow.execution.case import run_case
from foamflow.execution.chunk import Chunk
from foamflow.execution.job import Job
from foamflow.execution.pool import OnResult, Outcome, Task
from foamflow.execution.progress import Progress
from foamflow.execution.requirements import Requirements
from foamflow.openfoam.installation import ABSENT
from foamflow.openfoam.runner import Runner
from foamflow.store.folder import Activity, Workspace


def usable_cores() -> int:
    """The cores that this process may run on, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # no quota reads "max"
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def one_blas_thread() -> AbstractContextManager[object]:
    """Takes effect at once. More threads would change a duct's last digits, and take the solvers' cores."""
    from threadpoolctl import threadpool_limits

    limits: AbstractContextManager[object] = threadpool_limits(1, "blas")
    return limits


def cases_at_a_time(requirements: Requirements, jobs: int | None) -> int:
    """Serial cases may share a core if the user says so. Ranks may not: they spin while they wait for each other."""
    fitting = requirements.cases_on(usable_cores(), "this machine")
    return min(jobs or fitting, fitting) if requirements.ranks > 1 else jobs or fitting


class LocalPool:
    """Threads are enough, since each waits for a solver process; and scripts need no `__main__` guard for them."""

    def __init__(self, requirements: Requirements, jobs: int | None, fields: bool | None) -> None:
        self._openfoam, self._launcher = requirements.find()
        self._slots = (
            cases_at_a_time(requirements, jobs) if requirements.needs_openfoam else 1
        )  # Python's would only take turns
        self._fields, self.version = fields, self._openfoam.version

    def describe(self, tasks: int) -> str:
        if self._openfoam is ABSENT:
            return "on this machine."
        return f"{min(self._slots, tasks)} at a time. {self._openfoam.describe()}"

    def script(self, workspace: Workspace) -> str:
        return ""

    def started(
        self, workspace: Workspace, tasks: int, preferred: str | None, progress: Progress
    ) -> AbstractContextManager[None]:
        return nullcontext()

    def solve(self, tasks: Sequence[Task], workspace: Workspace, on_result: OnResult, *, is_last: bool) -> None:
        runner, waiting = Runner(self._openfoam, self._launcher, self._slots), deque(tasks)
        # Spare cases are set up or reduced meanwhile. Their wait for a slot would count against a time limit.
        unlimited = all(isinstance(task, Job) and not task.solver.time_limit for task in tasks)
        most = self._slots + math.ceil(self._slots / 4) * (self._slots > 1 and unlimited)
        running: dict[Future[Outcome], Task] = {}

        def perform(task: Task) -> Outcome:
            if isinstance(task, Chunk):
                return task.evaluate()
            return run_case(task, workspace.case(task.name), runner, self._fields)

        with one_blas_thread(), ThreadPoolExecutor(most) as threads:
            try:
                while waiting or running:
                    while waiting and len(running) < most:
                        task = waiting.popleft()
                        running[threads.submit(perform, task)] = task
                    workspace.show(Activity({task.name: "" for task in running.values()}))
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        on_result(running.pop(future), future.result())
            finally:
                runner.cancel()
