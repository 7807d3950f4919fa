"""The dispatcher, which hands cases to free workers, takes their results, and gives a lost worker's case to another."""

import math
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from foamflow.errors import SetupError, StorageError
from foamflow.execution.chunk import Chunk
from foamflow.execution.dask.calls import Call
from foamflow.execution.dask.registry import Worker, WorkerRegistry
from foamflow.execution.dask.worker import SolveReply, SolveRequest
from foamflow.execution.pool import OnResult, Outcome, Task
from foamflow.store.case_folder import CaseFolder
from foamflow.store.folder import Workspace
from foamflow.store.records import ResultRecord

_MOST_LOSSES = 4  # without progress in between: the case itself may be what kills its workers
_LOCK_SECONDS = 60
_LOST_CAUSE = "it died, stalled or was cancelled. The case may need more memory or walltime"


@dataclass
class _QueuedTask:
    """A task, and what has happened to it so far.

    Attributes:
        task: The case or chunk.
        elapsed: Its time on workers [s], which counts against its time limit.
        losses: The workers that it has lost without progress in between.
        iterations: How far it was at its last loss.
    """

    task: Task
    elapsed: float = 0.0
    losses: int = 0
    iterations: int = 0


@dataclass(frozen=True)
class Assignment:
    """A task that is running on a worker.

    It is `in_place` unless it runs in scratch space. `since` is its start, as a value of `time.monotonic`.
    """

    queued: _QueuedTask
    worker: Worker
    call: Call
    in_place: bool
    since: float


class Dispatcher:
    """The tasks of one round: those `waiting` for a worker, and those `running`, by their names.

    A task goes to one named worker, and only when that has room. So the worker has passed its check, and the tasks
    start in their order.
    """

    def __init__(self, tasks: Sequence[Task], registry: WorkerRegistry, folder: Workspace, fields: bool | None) -> None:
        self._registry, self._workspace, self._fields = registry, folder, fields
        self.waiting = deque(map(_QueuedTask, tasks))
        self.running: dict[str, Assignment] = {}
        self._ended: list[Call] = []

    def assign_waiting(self, most: float) -> None:
        """Give waiting tasks to free workers, while fewer than `most` are running.

        Busy workers come first, so that idle jobs can be given back.
        """
        for worker in sorted(self._registry, key=lambda worker: -worker.tasks_started):
            while self.waiting and worker.free_slots and len(self.running) < most:
                self._assign(self.waiting.popleft(), worker)
        self._release_ended()  # only now: Dask would hold back a new case for some ms after this message

    def collect(self, on_result: OnResult) -> None:
        """Pass on the results that have arrived. Put paused tasks and those of lost workers first in the queue."""
        for name, assignment in list(self.running.items()):
            answered = assignment.call.reply.done()
            if answered or assignment.worker.is_gone or assignment.worker.is_stalled:
                assignment.queued.elapsed += time.monotonic() - assignment.since
                result = self._take_reply(assignment) if answered else self._handle_loss(assignment, _LOST_CAUSE)
                del self.running[name]
                self._ended.append(assignment.call)
                assignment.worker.running -= 1
                if result:
                    on_result(assignment.queued.task, result)
                else:
                    self.waiting.appendleft(assignment.queued)

    def abandon(self) -> None:
        """End the running tasks. Store the replies that have arrived by now."""
        for assignment in self.running.values():
            reply = assignment.call.reply
            with suppress(OSError, SetupError):
                if reply.done() and not reply.cancelled() and not reply.exception():
                    self._store(assignment.queued.task, reply.result())
            assignment.call.close()
        self._release_ended()

    def _release_ended(self) -> None:
        """Let Dask forget the tasks that have ended."""
        while self._ended:
            self._ended.pop().close()

    def _assign(self, queued: _QueuedTask, worker: Worker) -> None:
        """Send a task to a worker, with its files unless it can be solved in the results folder."""
        assert worker.info
        task, cluster = queued.task, self._registry.cluster
        folder = self._workspace.case(task.name)
        shared = isinstance(task, Chunk) or (cluster.shared_filesystem and worker.info.shares_folder)
        in_place = isinstance(task, Chunk) or (shared and not cluster.scratch)  # a chunk has no files
        if not shared and self._fields is None:
            notice = f"worker {worker.label} does not share the results folder, so only results and logs come back."
            self._registry.notify_once(f"{notice} --fields brings the fields too.", about="fields")
        # What is in scratch space dies with its worker, so the case returns now and then with its state.
        checkpoint = math.inf if in_place else min(cluster.checkpoint, (worker.info.lifetime or math.inf) / 4)
        now = time.monotonic()
        pause = min(checkpoint, worker.expires - now)
        fields = self._fields if shared or self._fields or _needs_only_reduction(folder) else False
        files = None if in_place else folder.pack()
        request = SolveRequest(self._registry.context, task, folder.path, files, fields, queued.elapsed, pause)
        call = Call(self._registry.client, worker.address, request)
        self.running[task.name] = Assignment(queued, worker, call, in_place, now)
        worker.running += 1
        worker.tasks_started += 1

    def _take_reply(self, assignment: Assignment) -> Outcome | None:
        """Store a worker's reply and return its outcome, or return None if the task must be assigned again."""
        try:
            reply: SolveReply = assignment.call.reply.result()
        except SetupError as error:
            if assignment.in_place and isinstance(error, StorageError):
                raise
            self._registry.refuse(assignment.worker, str(error))
            return self._handle_loss(assignment, str(error))
        except Exception as error:
            self._registry.refresh()  # it may be the scheduler that is lost
            return self._handle_loss(assignment, repr(error))
        self._store(assignment.queued.task, reply)
        return reply.result

    def _store(self, task: Task, reply: SolveReply) -> None:
        """Write the files that came back from scratch space into the case's folder."""
        folder = self._workspace.case(task.name)
        if reply.files is not None:
            with folder.locked(_LOCK_SECONDS) as is_locked:
                if not is_locked:
                    raise SetupError(f"a worker of an earlier run is still at work in {folder.path}; end its job")
                folder.unpack(reply.files)

    def _handle_loss(self, assignment: Assignment, cause: str) -> ResultRecord | None:
        """Count a lost worker. Return None if the task is to be tried again, or else a result that gives it up."""
        queued, worker = assignment.queued, assignment.worker
        folder = self._workspace.case(queued.task.name)
        iterations = folder.iterations()
        queued.losses = queued.losses + 1 if iterations == queued.iterations else 1
        queued.iterations = iterations
        if queued.losses < _MOST_LOSSES:
            self._registry.notify_once(f"worker {worker.label} was lost; its work goes to another", worker.address)
            return None
        reason = f"its worker was lost {_MOST_LOSSES} times without progress, last because {cause}"
        result = ResultRecord("unconverged", reason)
        if isinstance(queued.task, Chunk):
            return result
        with folder.locked(_LOCK_SECONDS) as is_locked:
            return folder.store_result(result) if is_locked else result


def _needs_only_reduction(folder: CaseFolder) -> bool:
    """Return whether a case has converged fields here already, which it must not lose."""
    solved = folder.solve_record()
    return solved is not None and solved.status == "converged" and folder.holds_fields()
