"""Runs cases side by side on this machine."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path

from foamflow.execution.case import run_case
from foamflow.execution.job import Job
from foamflow.openfoam.installation import Installation
from foamflow.openfoam.runner import Runner
from foamflow.workspace.folder import Workspace
from foamflow.workspace.records import ResultRecord


def usable_cores() -> int:
    """The cores that this process may run on, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # no quota reads "max"
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def run_locally(
    jobs: Iterable[Job],
    workspace: Workspace,
    installation: Installation,
    workers: int,
    on_result: Callable[[Job, ResultRecord], None],
) -> None:
    """Threads are enough, since each waits for a solver process; and scripts need no `__main__` guard for them."""
    runner = Runner(installation)
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(run_case, job, workspace.case(job.name), runner): job for job in jobs}
        for future in as_completed(futures):
            on_result(futures[future], future.result())
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        runner.cancel()
        pool.shutdown()
