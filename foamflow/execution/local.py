"""The pool that runs cases side by side on this machine."""

import math
import os
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from foamflow.execution.case import run_case
from foamflow.execution.chunk import Chunk
from foamflow.execution.job import Job
from foamflow.execution.pool import OnResult, Outcome, Pool, Task
from foamflow.execution.requirements import Requirements
from foamflow.openfoam.release import ABSENT
from foamflow.openfoam.runner import Runner
from foamflow.store.folder import Activity, Workspace


def usable_cores() -> int:
    """Return the number of cores that this process may run on, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # no quota reads "max"
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def limit_blas_threads() -> AbstractContextManager[object]:
    """Limit BLAS to one thread at once, and return a context whose end lifts the limit.

    More threads would change a duct's last digits, and take the solvers' cores.
    """
    from threadpoolctl import threadpool_limits

    limits: AbstractContextManager[object] = threadpool_limits(1, "blas")
    return limits


def cases_at_a_time(requirements: Requirements, jobs: int | None) -> int:
    """Return how many cases this machine solves at once. `jobs` is the number that the user asks for, if any.

    Serial cases may share a core if the user says so. Ranks may not: they spin while they wait for each other.
    """
    fitting = requirements.count_fitting_cases(usable_cores(), "this machine")
    return min(jobs or fitting, fitting) if requirements.ranks > 1 else jobs or fitting


class LocalPool(Pool):
    """A pool of threads on this machine.

    Threads are enough, since each waits for a solver process; and scripts need no `__main__` guard for them.
    """

    def __init__(self, requirements: Requirements, jobs: int | None, fields: bool | None) -> None:
        self._openfoam, self._launcher = requirements.find()
        # Closed-form cases run in Python, whose threads would only take turns.
        self._slots = cases_at_a_time(requirements, jobs) if requirements.needs_openfoam else 1
        self._fields = fields
        self.version = self._openfoam.version

    def describe(self, tasks: int) -> str:
        if self._openfoam is ABSENT:
            return "on this machine."
        return f"{min(self._slots, tasks)} at a time. {self._openfoam.describe()}"

    def solve(self, tasks: Sequence[Task], workspace: Workspace, on_result: OnResult, *, is_last: bool) -> None:
        runner = Runner(self._openfoam, self._launcher, self._slots)
        waiting = deque(tasks)
        # Spare cases are set up or reduced meanwhile. Their wait for a slot would count against a time limit.
        unlimited = all(isinstance(task, Job) and not task.solver.time_limit for task in tasks)
        most = self._slots + (math.ceil(self._slots / 4) if self._slots > 1 and unlimited else 0)
        running: dict[Future[Outcome], Task] = {}

        def perform(task: Task) -> Outcome:
            if isinstance(task, Chunk):
                return task.evaluate()
            return run_case(task, workspace.case(task.name), runner, self._fields)

        with limit_blas_threads(), ThreadPoolExecutor(most) as threads:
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
