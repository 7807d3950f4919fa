"""Requests to single workers, and the placeholder tasks that make an adaptive cluster grow."""

import asyncio
import pickle
import uuid
from collections.abc import Callable
from concurrent import futures
from typing import Any

import dask
from distributed import Client

from foamflow.execution.dask.worker import CODE_VERSION, CORES, RunContext, SolveRequest

_MOST_TASKS = 1000  # in a backlog


class Call:
    """A request that has been sent to the worker at `address`.

    The future `reply` is done once the worker's reply has arrived. If the worker dies first, it never is.
    """

    def __init__(self, client: Client, address: str, request: RunContext | SolveRequest) -> None:
        cores = {CORES: request.context.requirements.ranks} if isinstance(request, SolveRequest) else None
        key = f"{'foamflow' if cores else 'foamflow_check'}-{uuid.uuid4().hex}"
        placement: dict[str, Any] = {"workers": [address], "allow_other_workers": False, "resources": cores}
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):  # a case may travel in it
            self._task = task = client.submit(_make_entry(), CODE_VERSION, pickle.dumps(request), key=key, **placement)

        async def fetch() -> Any:
            # Dask prints a traceback if this is cancelled midway, and asyncio if no one looks how it ended.
            fetching = asyncio.ensure_future(task)
            fetching.add_done_callback(lambda done: done.cancelled() or done.exception())
            return pickle.loads(await asyncio.shield(fetching))

        loop: Any = client.loop
        self.reply: futures.Future[Any] = asyncio.run_coroutine_threadsafe(fetch(), loop.asyncio_loop)

    def close(self) -> None:
        """End the task, if it still runs."""
        self.reply.cancel()
        self._task.release()


class Backlog:
    """Tasks that no worker can take, one for each waiting case, from which an adaptive cluster learns to grow."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._tasks: list[Any] = []

    def resize(self, cases: int) -> None:
        """Add or release tasks until there is one for each of these waiting cases, up to `_MOST_TASKS`."""
        cases = min(cases, _MOST_TASKS)
        if keys := [f"foamflow-{uuid.uuid4().hex}" for _ in range(cases - len(self._tasks))]:
            self._tasks += self._client.map(len, [""] * len(keys), key=keys, resources={"foamflow-never": 1})
        while len(self._tasks) > cases:
            self._tasks.pop().release()


def _make_entry() -> Callable[[str, bytes], bytes]:
    """Return the function that a task runs.

    A nested function is pickled by value. So the scheduler needs no foamflow, and a worker without it can say so.
    """

    def foamflow_task(code_version: str, request: bytes) -> bytes:
        from foamflow.execution.dask.worker import answer

        return answer(code_version, request)

    return foamflow_task
