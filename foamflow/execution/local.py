"""Runs cases side by side on this machine."""

import math
import os
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path

from foamflow.execution.case import run_case
from foamflow.execution.job import Job
from foamflow.execution.pool import OnResult
from foamflow.execution.tools import Tools
from foamflow.openfoam.runner import Runner
from foamflow.progress import Progress
from foamflow.workspace.folder import Activity, Workspace
from foamflow.workspace.records import ResultRecord


def usable_cores() -> int:
    """The cores that this process may run on, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # no quota reads "max"
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def cases_at_a_time(tools: Tools, jobs: int | None) -> int:
    """Serial cases may share a core if the user says so. Ranks may not: they spin while they wait for each other."""
    fitting = tools.cases_on(usable_cores(), "this machine")
    return min(jobs or fitting, fitting) if tools.ranks > 1 else jobs or fitting


class LocalPool:
    """Threads are enough, since each waits for a solver process; and scripts need no `__main__` guard for them."""

    def __init__(self, tools: Tools, jobs: int | None, fields: bool | None) -> None:
        self._openfoam, self._launcher = tools.find()
        self._threads, self._fields, self.version = cases_at_a_time(tools, jobs), fields, self._openfoam.version

    def describe(self, cases: int) -> str:
        return f"{min(self._threads, cases)} at a time. {self._openfoam.describe()}"

    def script(self, workspace: Workspace) -> str:
        return ""

    def started(
        self, workspace: Workspace, cases: int, preferred: str | None, progress: Progress
    ) -> AbstractContextManager[None]:
        return nullcontext()

    def solve(self, jobs: list[Job], workspace: Workspace, on_result: OnResult) -> None:
        runner, waiting = Runner(self._openfoam, self._launcher), deque(jobs)
        running: dict[Future[ResultRecord], Job] = {}
        with ThreadPoolExecutor(self._threads) as threads:
            try:
                while waiting or running:
                    while waiting and len(running) < self._threads:
                        job = waiting.popleft()
                        running[threads.submit(run_case, job, workspace.case(job.name), runner, self._fields)] = job
                    workspace.show(Activity({job.name: "" for job in running.values()}))
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        on_result(running.pop(future), future.result())
            finally:
                runner.cancel()
