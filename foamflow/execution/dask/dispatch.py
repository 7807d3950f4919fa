"""Hands cases to free workers, takes their results, and gives a lost worker's case to another."""

import math
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass

from distributed import Client

from foamflow.errors import SetupError, StorageError
from foamflow.execution.chunk import Chunk
from foamflow.execution.dask.calls import Call
from foamflow.execution.dask.registry import Worker, WorkerRegistry
from foamflow.execution.dask.settings import Cluster
from foamflow.execution.dask.worker import Delivery, Order, Site
from foamflow.execution.pool import OnResult, Outcome, Task
from foamflow.store.case_folder import CaseFolder
from foamflow.store.folder import Workspace
from foamflow.store.records import ResultRecord

_MOST_LOSSES = 4  # without progress in between: the case itself may be what kills its workers
_LOCK_SECONDS = 60
_DEATH = "it died, stalled or was cancelled. The case may need more memory or walltime"


@dataclass
class _Ticket:
    """`iterations` is how far the case was at its last loss."""

    job: Task
    spent: float = 0.0
    losses: int = 0
    iterations: int = 0


@dataclass(frozen=True)
class Assignment:
    ticket: _Ticket
    worker: Worker
    call: Call
    in_place: bool
    since: float


class Dispatch:
    """A case goes to one named worker, and only when that has room: so it has been checked, and the order holds."""

    def __init__(
        self,
        client: Client,
        registry: WorkerRegistry,
        cluster: Cluster,
        site: Site,
        workspace: Workspace,
        fields: bool | None,
    ) -> None:
        self._client, self._registry, self._cluster, self._site = client, registry, cluster, site
        self._workspace, self._fields = workspace, fields
        self.waiting: deque[_Ticket] = deque()
        self.running: dict[str, Assignment] = {}
        self._ended: list[Call] = []

    def add(self, jobs: Sequence[Task]) -> None:
        self.waiting.extend(map(_Ticket, jobs))

    def hand_out(self, most: float) -> None:
        """Busy workers come first, so that idle jobs can be given back."""
        for worker in sorted(self._registry, key=lambda worker: -worker.started):
            while self.waiting and worker.free_slots and len(self.running) < most:
                self._assign(self.waiting.popleft(), worker)
        self._release_ended()  # only now: Dask would hold back a new case for some ms after this message

    def collect(self, on_result: OnResult) -> None:
        for name, assignment in list(self.running.items()):
            answered = assignment.call.answer.done()
            if answered or assignment.worker.gone or assignment.worker.stalled:
                assignment.ticket.spent += time.monotonic() - assignment.since
                result = self._received(assignment) if answered else self._lost(assignment, _DEATH)
                del self.running[name]
                self._ended.append(assignment.call)
                assignment.worker.running -= 1
                if result:
                    on_result(assignment.ticket.job, result)
                else:
                    self.waiting.appendleft(assignment.ticket)

    def abandon(self) -> None:
        """Ends the running cases. What has arrived by now is stored."""
        for assignment in self.running.values():
            answer = assignment.call.answer
            with suppress(OSError, SetupError):
                if answer.done() and not answer.cancelled() and not answer.exception():
                    self._store(assignment.ticket.job, answer.result())
            assignment.call.close()
        self.running.clear()
        self._release_ended()

    def _release_ended(self) -> None:
        while self._ended:
            self._ended.pop().close()

    def _assign(self, ticket: _Ticket, worker: Worker) -> None:
        assert worker.report
        cluster, folder, now = self._cluster, self._workspace.case(ticket.job.name), time.monotonic()
        fileless = isinstance(ticket.job, Chunk)
        shared = fileless or (cluster.shared_filesystem and worker.report.sees_folder)
        in_place = fileless or (shared and not cluster.scratch)
        if not shared and self._fields is None:
            self._registry.tell_once(
                f"worker {worker.label} does not share the results folder, so only results and logs come back. "
                "--fields brings the fields too.",
                about="fields",
            )
        # What is in scratch space dies with its worker, so the case returns now and then with its state.
        checkpoint = math.inf if in_place else min(cluster.checkpoint, (worker.report.lifetime or math.inf) / 4)
        fields = self._fields if shared or self._fields or _only_to_be_reduced(folder) else False
        files = None if in_place else folder.pack()
        order = Order(
            self._site, ticket.job, folder.path, files, fields, ticket.spent, min(checkpoint, worker.expires - now)
        )
        self.running[ticket.job.name] = Assignment(
            ticket, worker, Call(self._client, worker.address, order), in_place, now
        )
        worker.running += 1
        worker.started += 1

    def _received(self, assignment: Assignment) -> Outcome | None:
        try:
            delivery: Delivery = assignment.call.answer.result()
        except SetupError as error:
            if assignment.in_place and isinstance(error, StorageError):
                raise
            self._registry.refuse(assignment.worker, str(error))
            return self._lost(assignment, str(error))
        except (Exception, CancelledError) as error:
            self._registry.refresh()  # it may be the scheduler that is lost
            return self._lost(assignment, repr(error))
        self._store(assignment.ticket.job, delivery)
        return delivery.result

    def _store(self, job: Task, delivery: Delivery) -> None:
        folder = self._workspace.case(job.name)
        if delivery.files is not None:
            with folder.locked(_LOCK_SECONDS) as mine:
                if not mine:
                    raise SetupError(f"a worker of an earlier run is still at work in {folder.path}; end its job")
                folder.unpack(delivery.files)

    def _lost(self, assignment: Assignment, cause: str) -> ResultRecord | None:
        ticket = assignment.ticket
        folder, worker = self._workspace.case(ticket.job.name), assignment.worker
        iterations = folder.iterations()
        ticket.losses, ticket.iterations = (ticket.losses if iterations == ticket.iterations else 0) + 1, iterations
        if ticket.losses < _MOST_LOSSES:
            self._registry.tell_once(f"worker {worker.label} was lost; its work goes to another", about=worker.address)
            return None
        reason = f"its worker was lost {_MOST_LOSSES} times without progress, last because {cause}"
        result = ResultRecord("unconverged", reason)
        if not isinstance(ticket.job, Chunk):
            with folder.locked(_LOCK_SECONDS) as mine:
                if mine:
                    return folder.store_result(result)
        return result


def _only_to_be_reduced(folder: CaseFolder) -> bool:
    """Such a case has its fields here already, and must not lose them."""
    solved = folder.solve_record()
    return solved is not None and solved.status == "converged" and folder.holds_fields()
