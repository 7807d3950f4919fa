"""What runs on a Dask worker: its check, and the cases."""

import os
import pickle
import socket
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from distributed import get_worker
from distributed.core import Status
from distributed.utils import sync

from foamflow.cleanup import temporary_folder
from foamflow.errors import SetupError
from foamflow.execution.case import run_case
from foamflow.execution.chunk import Chunk
from foamflow.execution.dask.settings import JOB_START
from foamflow.execution.local import one_blas_thread
from foamflow.execution.pool import Outcome, Task
from foamflow.execution.requirements import Requirements, library_versions
from foamflow.execution.solve_loop import PausedError
from foamflow.files import bundled, code_hash, probe_disk, writing_to
from foamflow.openfoam.installation import Installation
from foamflow.openfoam.mpi import Launcher
from foamflow.openfoam.runner import Runner
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import ResultRecord
from foamflow.version import __version__

CORES = "foamflow-cores"  # a Dask resource, so that runs which share a worker do not overload it either


def _edition() -> str:
    """A version's number does not change with each edit."""
    package = Path(__file__).parents[1]
    sources = [*sorted(package.rglob("*.py")), *sorted(package.with_name("postproc").rglob("*.py"))]
    templates = sorted(filter(Path.is_file, bundled("case_templates").rglob("[!.]*")))
    return f"{__version__} (code {code_hash([*sources, *templates])[:8]})"


EDITION = _edition()  # of the code that is loaded, whatever is installed later


@dataclass(frozen=True)
class Site:
    """What all workers of a run are asked for. One that can see `beacon` shares the results folder."""

    requirements: Requirements
    beacon: Path
    scratch: str | None


@dataclass(frozen=True)
class Report:
    """`age` is that of the worker's batch job, and `lifetime` Dask's own limit, in seconds."""

    host: str
    openfoam: str
    description: str
    libraries: dict[str, str]
    slots: int
    sees_folder: bool
    age: float
    lifetime: float | None


@dataclass(frozen=True)
class Order:
    """With `files`, the case goes on from them in scratch space. Without, it is solved in `folder` itself."""

    site: Site
    job: Task
    folder: Path
    files: dict[str, bytes] | None
    fields: bool | None
    spent: float
    pause: float


@dataclass(frozen=True)
class Delivery:
    """A case that has paused has no `result`."""

    result: Outcome | None
    files: dict[str, bytes] | None


def answer(edition: str, request: bytes) -> bytes:
    """Every task enters here, in every version: nothing is unpickled until the code is known to be the driver's."""
    if edition != EDITION:
        raise SetupError(f"it runs foamflow {EDITION}, not {edition}. Install the same one, and start it anew.")
    task = pickle.loads(request)
    return pickle.dumps(_solve(task) if isinstance(task, Order) else _check(task))


def _check(site: Site) -> Report:
    worker = get_worker()
    slots = site.requirements.cases_on(worker.state.nthreads, "it")
    openfoam, _ = _found(site)
    one_blas_thread()
    if site.scratch:
        _scratch(site)
    if CORES not in worker.state.total_resources:
        sync(worker.loop, worker.set_resources, **{CORES: worker.state.nthreads})
    return Report(
        socket.gethostname(),
        openfoam.version,
        openfoam.describe(),
        library_versions(),
        slots,
        site.beacon.exists() and os.access(site.beacon, os.W_OK),
        time.time() - float(os.environ.get(JOB_START) or time.time()),
        worker.lifetime,
    )


def _solve(order: Order) -> Delivery:
    job = order.job
    if isinstance(job, Chunk):
        return Delivery(job.evaluate(), None)
    runner = Runner(*_found(order.site))

    def result_in(folder: CaseFolder) -> ResultRecord | None:
        with _ending_with_the_task(runner), suppress(PausedError):
            return run_case(job, folder, runner, order.fields, order.spent, order.pause)
        return None

    if order.files is None:
        return Delivery(result_in(CaseFolder(order.folder)), None)
    parent = _scratch(order.site)
    with writing_to(parent), temporary_folder(parent) as scratch:
        folder = CaseFolder(scratch / order.job.name)
        folder.unpack(order.files)
        return Delivery(result_in(folder), folder.pack())


@lru_cache(maxsize=8)
def _found(site: Site) -> tuple[Installation, Launcher]:
    """Once for each run, since each has its own beacon."""
    return site.requirements.find()


def _scratch(site: Site) -> Path:
    folder = Path(os.path.expandvars(site.scratch or tempfile.gettempdir())).expanduser()
    if "$" in str(folder):
        raise SetupError(f"its scratch folder {site.scratch} names a variable that is not set there")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe_disk(folder)
    except OSError as error:
        raise SetupError(f"cannot write to its scratch folder {folder}: {error.strerror}") from error
    return folder


@contextmanager
def _ending_with_the_task(runner: Runner) -> Iterator[None]:
    """Dask cannot stop a task that has begun. It only marks it, when it is cancelled or its client is gone."""
    worker, done = get_worker(), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not done.wait(0.2):
            if task.state != "executing" or worker.status in (Status.closing, Status.closed, Status.failed):
                runner.cancel()
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()
