"""The pool that runs cases side by side on this machine."""

import math
import os
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import AbstractContextManager, suppress
from itertools import islice
from pathlib import Path

from foamflow.execution.case import run_case
from foamflow.execution.chunk import Chunk
from foamflow.execution.pool import OnResult, Outcome, Pool, Task
from foamflow.execution.requirements import Requirements
from foamflow.execution.workers import start_workers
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
    """A pool of workers on this machine, each of which sets up, solves and reduces one case at a time."""

    def __init__(self, requirements: Requirements, jobs: int | None, fields: bool | None) -> None:
        self._openfoam, self._launcher = requirements.find()
        # Closed-form cases are so quick that they need no further workers.
        self._slots = cases_at_a_time(requirements, jobs) if requirements.needs_openfoam else 1
        self._fields = fields
        self.version = self._openfoam.version

    def describe(self, tasks: int) -> str:
        if self._openfoam is ABSENT:
            return "on this machine."
        return f"{min(self._slots, tasks)} at a time. {self._openfoam.describe()}"

    def solve(self, tasks: Sequence[Task], workspace: Workspace, on_result: OnResult, *, is_last: bool) -> None:
        runner = Runner(self._openfoam, self._launcher)

        def perform(number: int) -> Outcome:
            task = tasks[number]
            if isinstance(task, Chunk):
                return task.evaluate()
            return run_case(task, workspace.case(task.name), runner, self._fields)

        workers = min(self._slots, len(tasks))
        waiting = iter(range(len(tasks)))
        with limit_blas_threads(), start_workers(workers, perform, runner.cancel) as submit:
            running = {submit(number): tasks[number] for number in islice(waiting, workers)}
            while running:
                workspace.show(Activity({task.name: "" for task in running.values()}))
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    task, outcome = running.pop(future), future.result()
                    running |= {submit(number): tasks[number] for number in islice(waiting, 1)}
                    on_result(task, outcome)
