"""The workers that a scheduler has now, and which of them may be given cases."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any

from distributed import Client

from foamflow.errors import SetupError
from foamflow.execution.dask.calls import Call
from foamflow.execution.dask.settings import Cluster, format_duration
from foamflow.execution.dask.worker import RunContext, WorkerInfo
from foamflow.execution.progress import Progress
from foamflow.execution.requirements import library_versions

_LISTING_SECONDS = 3.0  # for which the scheduler's list of workers is reused
_ANSWER_SECONDS = 10.0  # for the scheduler to answer one question
_STALL_SECONDS = 5.0  # after which a paused worker gives its cases back


@dataclass(eq=False)
class Worker:
    """One Dask worker, as the run sees it. Times are values of `time.monotonic`.

    Attributes:
        address: Its address.
        name: Its name, which starts with that of its job if this run submitted it.
        check: The request that checks it, until the reply has been taken.
        info: What it has reported, once it has passed its check.
        refusal: Why it cannot be used, if so.
        is_dismissed: Whether its job is being cancelled.
        is_accepting: Whether Dask lets it start tasks.
        is_gone: Whether the scheduler no longer lists it.
        expires: The time after which its job's walltime is nearly up.
        last_active: The time at which it was last seen to accept or run a task.
        running: The number of its tasks now.
        tasks_started: The number of tasks that it has been given in all.
    """

    address: str
    name: str
    check: Call | None
    info: WorkerInfo | None = None
    refusal: str = ""
    is_dismissed: bool = False
    is_accepting: bool = True
    is_gone: bool = False
    expires: float = math.inf
    last_active: float = field(default_factory=time.monotonic)
    running: int = 0
    tasks_started: int = 0

    @property
    def label(self) -> str:
        """The worker's name, with its host if that is known."""
        return f"{self.name} ({self.info.host})" if self.info else self.name

    @property
    def is_usable(self) -> bool:
        """Whether the worker has passed its check and may be given cases.

        Each gets one case even if it comes late, so that a short walltime cannot stop all progress.
        """
        in_time = time.monotonic() < self.expires or not self.tasks_started
        return bool(self.info) and in_time and not (self.refusal or self.is_dismissed)

    @property
    def is_stalled(self) -> bool:
        """Whether Dask has paused the worker with no task at work: one that it holds would never start."""
        return not self.is_accepting and time.monotonic() - self.last_active > _STALL_SECONDS

    @property
    def free_slots(self) -> int:
        """The number of further cases that the worker can take now."""
        return self.info.slots - self.running if self.info and self.is_usable and self.is_accepting else 0


class WorkerRegistry:
    """The workers of one run. Each new one is checked before it is used. `last_refusal` says why one last failed."""

    def __init__(self, client: Client, context: RunContext, cluster: Cluster, progress: Progress) -> None:
        self.client, self.context, self.cluster, self._progress = client, context, cluster, progress
        self._workers: dict[str, Worker] = {}
        self._listing: dict[str, dict[str, Any]] = {}
        self._listed_at = -math.inf
        self._libraries = library_versions()
        self._notified: set[str] = set()
        self._openfoam: str | None = None
        self.last_refusal = ""

    def __iter__(self) -> Iterator[Worker]:
        return iter(self._workers.values())

    def refresh(self) -> None:
        """Drop the workers that have left, send a check to each new one, and take the replies to earlier checks."""
        listing = self._list_workers()
        for identity in self._workers.keys() - listing.keys():
            worker = self._workers.pop(identity)
            worker.is_gone = True
            if worker.check:
                worker.check.close()
        for identity, (address, listed) in listing.items():
            if identity not in self._workers:
                check = Call(self.client, address, self.context)
                self._workers[identity] = Worker(address, str(listed["name"]), check)
            worker = self._workers[identity]
            worker.is_accepting = listed["status"] == "running"
            if worker.is_accepting or listed["metrics"].get("task_counts", {}).get("executing"):
                worker.last_active = time.monotonic()
            elif worker.is_stalled:
                self.notify_once(f"Dask has paused worker {worker.label}; is its --memory-limit too low?", "paused")
        for worker in self:
            if worker.check and worker.check.reply.done():
                self._take_check(worker, worker.check)

    def choose_openfoam(self, preferred: str) -> WorkerInfo:
        """Choose the run's version of OpenFOAM, refuse workers with another, and return the info of one that has it.

        A study's cases must all come from one version: the `preferred` one if a worker has it, else the commonest.
        """
        infos = [worker.info for worker in self if worker.info and worker.is_usable]
        counts = Counter(info.openfoam for info in infos)
        chosen = max(infos, key=lambda each: (each.openfoam == preferred, counts[each.openfoam], each.openfoam))
        self._openfoam = chosen.openfoam
        for worker in self:
            self._compare_versions(worker)
        return chosen

    def refuse(self, worker: Worker, reason: str) -> None:
        """Give a worker no more cases, and tell the user why."""
        worker.refusal = self.last_refusal = f"worker {worker.label} cannot be used: {reason}"
        self.notify_once(worker.refusal, about=reason)

    def notify_once(self, notice: str, about: str) -> None:
        """Show only the first notice `about` a subject, so that a hundred workers with one fault make one line."""
        if about not in self._notified:
            self._notified.add(about)
            self._progress.notice(notice)

    def close(self) -> None:
        """End the checks that are still under way."""
        for worker in self:
            if worker.check:
                worker.check.close()

    def _take_check(self, worker: Worker, check: Call) -> None:
        """Accept or refuse a worker by the reply to its check."""
        worker.check = None
        try:
            worker.info = info = check.reply.result()
        except SetupError as error:
            self.refuse(worker, str(error))
        except ImportError as error:
            self.refuse(worker, f"its Python lacks this version of foamflow, or a library ({error})")
        except Exception as error:
            self.refuse(worker, f"its check failed with {error!r}")
        else:
            worker.expires = time.monotonic() + self.cluster.working_time - info.age
            self._compare_versions(worker)
        finally:
            check.close()

    def _compare_versions(self, worker: Worker) -> None:
        """Refuse a worker with another OpenFOAM than the run's, and give notice of other libraries."""
        if not (worker.info and self._openfoam):
            return
        if (own := worker.info.openfoam) != self._openfoam:
            self.refuse(worker, f"it has OpenFOAM v{own}, and this run uses v{self._openfoam}")
        elif others := sorted(worker.info.libraries.items() - self._libraries.items()):
            listed = ", ".join(map(" ".join, others))
            self.notify_once(f"worker {worker.label} has other versions, so last digits may differ: {listed}", listed)

    def _list_workers(self) -> dict[str, tuple[str, dict[str, Any]]]:
        """Return the address of each worker, and what the scheduler knows of it.

        The keys differ even if a new worker takes an old one's port. A recent listing is reused if the addresses,
        which are cheaper to ask for, have not changed.
        """
        stale = time.monotonic() - self._listed_at > _LISTING_SECONDS
        if stale or self._ask("ncores").keys() != self._listing.keys():
            self._listing = self._ask("identity", n_workers=-1)["workers"]
            self._listed_at = time.monotonic()
        return {f"{address} {each['local_directory']}": (address, each) for address, each in self._listing.items()}

    def _ask(self, question: str, **arguments: int) -> dict[str, Any]:
        """Call a method of the scheduler. Raise SetupError if it is gone, or silent for the cluster's `wait`.

        The client's own methods would wait for ever for a scheduler whose machine has died.
        """
        since, limit = time.monotonic(), self.cluster.wait
        while self.client.status == "running":
            try:
                method = getattr(self.client.scheduler, question)
                return dict(self.client.sync(method, callback_timeout=_ANSWER_SECONDS, **arguments))
            except TimeoutError:
                if time.monotonic() - since > limit:
                    break
                notice = f"the Dask scheduler does not answer; giving up at {format_duration(limit)}"
                self.notify_once(notice, about=str(since))
            except (OSError, RuntimeError, CancelledError):
                break
        raise SetupError("the Dask scheduler is gone. Finished cases are kept; run the study again.")
