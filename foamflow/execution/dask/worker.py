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

from distributed import Status, get_worker
from distributed.utils import sync

from foamflow.cleanup import temporary_folder
from foamflow.errors import SetupError
from foamflow.execution.case import run_case
from foamflow.execution.chunk import Chunk
from foamflow.execution.dask.settings import JOB_START
from foamflow.execution.local import limit_blas_threads
from foamflow.execution.pool import Outcome, Task
from foamflow.execution.requirements import Requirements, library_versions
from foamflow.execution.solve_loop import PausedError
from foamflow.files import bundled, code_hash, probe_disk, writing_to
from foamflow.openfoam.mpi import Launcher
from foamflow.openfoam.release import Installation
from foamflow.openfoam.runner import Runner
from foamflow.store.case_folder import CaseFolder
from foamflow.version import __version__

CORES = "foamflow-cores"  # a Dask resource, so that runs which share a worker do not overload it either


def _code_version() -> str:
    """Return foamflow's version with a hash of its code and templates, since edits do not change the number."""
    package = Path(__file__).parents[1]
    sources = [*sorted(package.rglob("*.py")), *sorted(package.with_name("postproc").rglob("*.py"))]
    templates = sorted(filter(Path.is_file, bundled("case_templates").rglob("[!.]*")))
    return f"{__version__} (code {code_hash([*sources, *templates])[:8]})"


CODE_VERSION = _code_version()  # that of the code which is loaded, whatever is installed later


@dataclass(frozen=True)
class RunContext:
    """What all workers of a run need to know.

    Attributes:
        requirements: The software that a worker must have.
        marker: A temporary folder within the results folder. A worker that can see it shares that folder.
        scratch: The folder on a worker's machine in which to solve, if the cluster file names one.
    """

    requirements: Requirements
    marker: Path
    scratch: str | None


@dataclass(frozen=True)
class WorkerInfo:
    """What a worker reports when it has passed its check.

    Attributes:
        host: The name of its machine.
        openfoam: The version of its OpenFOAM.
        description: A sentence that describes its OpenFOAM.
        libraries: The versions of its Python and libraries.
        slots: The number of cases that it can solve at once.
        shares_folder: Whether it can write to the results folder.
        age: The time since its batch job began [s].
        lifetime: Dask's own limit on its life [s].
    """

    host: str
    openfoam: str
    description: str
    libraries: dict[str, str]
    slots: int
    shares_folder: bool
    age: float
    lifetime: float | None


@dataclass(frozen=True)
class SolveRequest:
    """A task for one worker. `fields`, `elapsed` and `pause` are those of `run_case`.

    With `files`, the case goes on from them in scratch space. Without, it is solved in `folder` itself.
    """

    context: RunContext
    task: Task
    folder: Path
    files: dict[str, bytes] | None
    fields: bool | None
    elapsed: float
    pause: float


@dataclass(frozen=True)
class SolveReply:
    """A worker's reply to a `SolveRequest`.

    Attributes:
        result: The outcome, or None if the case has paused.
        files: The case's files, if it was solved in scratch space.
    """

    result: Outcome | None
    files: dict[str, bytes] | None


def answer(edition: str, request: bytes) -> bytes:
    """Return the pickled reply to a pickled request: a check for a `RunContext`, or a solve for a `SolveRequest`.

    Every version of foamflow calls this function on its workers, so its name and arguments must stay. Nothing is
    unpickled until `edition`, the driver's `CODE_VERSION`, shows that the worker has the same code.
    """
    if edition != CODE_VERSION:
        raise SetupError(f"it runs foamflow {CODE_VERSION}, not {edition}. Install the same one, and start it anew.")
    content = pickle.loads(request)
    return pickle.dumps(_solve(content) if isinstance(content, SolveRequest) else _check(content))


def _check(context: RunContext) -> WorkerInfo:
    """Prepare this worker for a run, and describe it. Raise SetupError if it cannot solve the run's cases."""
    worker = get_worker()
    slots = context.requirements.count_fitting_cases(worker.state.nthreads, "it")
    openfoam, _ = _find_openfoam(context)
    limit_blas_threads()
    if context.scratch:
        _scratch_folder(context)
    if CORES not in worker.state.total_resources:
        sync(worker.loop, worker.set_resources, **{CORES: worker.state.nthreads})
    shares_folder = context.marker.exists() and os.access(context.marker, os.W_OK)
    age = time.time() - float(os.environ.get(JOB_START) or time.time())
    host = socket.gethostname()
    return WorkerInfo(
        host, openfoam.version, openfoam.describe(), library_versions(), slots, shares_folder, age, worker.lifetime
    )


def _solve(request: SolveRequest) -> SolveReply:
    """Solve a task in the results folder, or in scratch space if the request brings the case's files."""
    task = request.task
    if isinstance(task, Chunk):
        return SolveReply(task.evaluate(), None)
    runner = Runner(*_find_openfoam(request.context))

    def solve_in(folder: CaseFolder) -> Outcome | None:
        with _cancel_with_task(runner), suppress(PausedError):
            return run_case(task, folder, runner, request.fields, request.elapsed, request.pause)
        return None

    if request.files is None:
        return SolveReply(solve_in(CaseFolder(request.folder)), None)
    parent = _scratch_folder(request.context)
    with writing_to(parent), temporary_folder(parent) as scratch:
        folder = CaseFolder(scratch / task.name)
        folder.unpack(request.files)
        return SolveReply(solve_in(folder), folder.pack())


@lru_cache(maxsize=8)
def _find_openfoam(context: RunContext) -> tuple[Installation, Launcher]:
    """Return this worker's OpenFOAM and launcher. Each run has its own marker, and so looks for them once."""
    return context.requirements.find()


def _scratch_folder(context: RunContext) -> Path:
    """Make and return this worker's scratch folder. Raise SetupError if it cannot be written to."""
    folder = Path(os.path.expandvars(context.scratch or tempfile.gettempdir())).expanduser()
    if "$" in str(folder):
        raise SetupError(f"its scratch folder {context.scratch} names a variable that is not set there")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe_disk(folder)
    except OSError as error:
        raise SetupError(f"cannot write to its scratch folder {folder}: {error.strerror}") from error
    return folder


@contextmanager
def _cancel_with_task(runner: Runner) -> Iterator[None]:
    """Cancel the runner if, within the block, the Dask task is cancelled or its worker closes.

    Dask cannot stop a task that has begun. It only marks it, when it is cancelled or its client is gone.
    """
    worker = get_worker()
    done = threading.Event()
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
