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
from foamflow.execution.dask.settings import Cluster, span
from foamflow.execution.dask.worker import Report, Site
from foamflow.execution.progress import Progress
from foamflow.execution.requirements import library_versions

_ROSTER_SECONDS = 3.0
_ANSWER_SECONDS = 10.0
_STALL_SECONDS = 5.0


@dataclass(eq=False)
class Worker:
    """After `expires`, a value of `time.monotonic`, its job's walltime is nearly up."""

    address: str
    name: str
    check: Call | None
    report: Report | None = None
    refusal: str = ""
    dismissed: bool = False
    accepting: bool = True
    gone: bool = False
    expires: float = math.inf
    moved: float = field(default_factory=time.monotonic)
    running: int = 0
    started: int = 0

    @property
    def label(self) -> str:
        return f"{self.name} ({self.report.host})" if self.report else self.name

    @property
    def fit(self) -> bool:
        """Each gets one case even if it comes late, so that a short walltime cannot stop all progress."""
        in_time = time.monotonic() < self.expires or not self.started
        return bool(self.report) and in_time and not (self.refusal or self.dismissed)

    @property
    def stalled(self) -> bool:
        """Paused, and with no task at work: one that it holds would never start."""
        return not self.accepting and time.monotonic() - self.moved > _STALL_SECONDS

    @property
    def free_slots(self) -> int:
        return self.report.slots - self.running if self.report and self.fit and self.accepting else 0


class WorkerRegistry:
    def __init__(self, client: Client, site: Site, cluster: Cluster, progress: Progress) -> None:
        self._client, self._site, self._cluster, self._progress = client, site, cluster, progress
        self._workers: dict[str, Worker] = {}
        self._listing: dict[str, dict[str, Any]] = {}
        self._listed = -math.inf
        self._libraries = library_versions()
        self._said: set[str] = set()
        self._openfoam: str | None = None
        self.last_refusal = ""

    def __iter__(self) -> Iterator[Worker]:
        return iter(self._workers.values())

    def refresh(self) -> None:
        roster = self._roster()
        for identity in self._workers.keys() - roster.keys():
            worker = self._workers.pop(identity)
            worker.gone = True
            if worker.check:
                worker.check.close()
        for identity, listed in roster.items():
            if identity not in self._workers:
                check = Call(self._client, listed["address"], self._site)
                self._workers[identity] = Worker(listed["address"], str(listed["name"]), check)
            worker = self._workers[identity]
            worker.accepting = listed["status"] == "running"
            if worker.accepting or listed["metrics"].get("task_counts", {}).get("executing"):
                worker.moved = time.monotonic()
            elif worker.stalled:
                self.tell_once(f"Dask has paused worker {worker.label}; is its --memory-limit too low?", about="paused")
        for worker in self:
            if worker.check and worker.check.answer.done():
                self._judge(worker, worker.check)

    def agree_on_openfoam(self, preferred: str | None) -> Report:
        """A study's cases must all come from one version: that of the folder if a worker has it, else the commonest."""
        reports = [worker.report for worker in self if worker.report and worker.fit]
        counts = Counter(report.openfoam for report in reports)
        chosen = max(reports, key=lambda each: (each.openfoam == preferred, counts[each.openfoam], each.openfoam))
        self._openfoam = chosen.openfoam
        for worker in self:
            self._compare(worker)
        return chosen

    def refuse(self, worker: Worker, reason: str) -> None:
        worker.refusal = self.last_refusal = f"worker {worker.label} cannot be used: {reason}"
        self.tell_once(worker.refusal, about=reason)

    def tell_once(self, notice: str, about: str) -> None:
        """A hundred workers with one fault make one line."""
        if about not in self._said:
            self._said.add(about)
            self._progress.notice(notice)

    def close(self) -> None:
        for worker in self:
            if worker.check:
                worker.check.close()

    def _judge(self, worker: Worker, check: Call) -> None:
        worker.check = None
        try:
            worker.report = report = check.answer.result()
        except SetupError as error:
            self.refuse(worker, str(error))
        except ImportError as error:
            self.refuse(worker, f"its Python lacks this version of foamflow, or a library ({error})")
        except (Exception, CancelledError) as error:
            self.refuse(worker, f"its check failed with {error!r}")
        else:
            worker.expires = time.monotonic() + self._cluster.working_time - report.age
            self._compare(worker)
        finally:
            check.close()

    def _compare(self, worker: Worker) -> None:
        if not (worker.report and self._openfoam):
            return
        if (own := worker.report.openfoam) != self._openfoam:
            self.refuse(worker, f"it has OpenFOAM v{own}, and this run uses v{self._openfoam}")
        elif others := sorted(worker.report.libraries.items() - self._libraries.items()):
            listed = ", ".join(map(" ".join, others))
            self.tell_once(f"worker {worker.label} has other versions, so last digits may differ: {listed}", listed)

    def _roster(self) -> dict[str, dict[str, Any]]:
        """By a name that differs even if a new worker takes an old one's port. Asking for the addresses is cheaper."""
        stale = time.monotonic() - self._listed > _ROSTER_SECONDS
        if stale or self._ask("ncores").keys() != self._listing.keys():
            self._listing, self._listed = self._ask("identity", n_workers=-1)["workers"], time.monotonic()
        return {
            f"{address} {each['local_directory']}": each | {"address": address}
            for address, each in self._listing.items()
        }

    def _ask(self, question: str, **arguments: int) -> dict[str, Any]:
        """The client's own methods would wait for ever for a scheduler whose machine has died."""
        since, limit = time.monotonic(), self._cluster.wait
        while self._client.status == "running":
            try:
                method = getattr(self._client.scheduler, question)
                return dict(self._client.sync(method, callback_timeout=_ANSWER_SECONDS, **arguments))
            except TimeoutError:
                if time.monotonic() - since > limit:
                    break
                self.tell_once(f"the Dask scheduler does not answer; giving up at {span(limit)}", about=str(since))
            except (OSError, RuntimeError, CancelledError):
                break
        raise SetupError("the Dask scheduler is gone. Finished cases are kept; run the study again.")
