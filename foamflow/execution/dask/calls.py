"""Sends a request to one worker."""

import asyncio
import pickle
import uuid
from collections.abc import Callable
from concurrent import futures
from typing import Any

import dask
from distributed import Client

from foamflow.execution.dask.worker import CORES, EDITION, Order, Site


class Call:
    """`answer` is done once the worker's has arrived. If the worker dies first, it never is."""

    def __init__(self, client: Client, address: str, request: Site | Order) -> None:
        cores = {CORES: request.site.requirements.ranks} if isinstance(request, Order) else None
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):  # a case may travel in it
            self._task = task = client.submit(
                _entry(),
                EDITION,
                pickle.dumps(request),
                key=f"foamflow{'' if cores else '_check'}-{uuid.uuid4().hex}",
                workers=[address],
                allow_other_workers=False,
                resources=cores,
            )

        async def fetched() -> Any:
            # Dask prints a traceback if this is cancelled midway, and asyncio if no one looks how it ended.
            fetching = asyncio.ensure_future(task)
            fetching.add_done_callback(lambda done: done.cancelled() or done.exception())
            return pickle.loads(await asyncio.shield(fetching))

        loop: Any = client.loop
        self.answer: futures.Future[Any] = asyncio.run_coroutine_threadsafe(fetched(), loop.asyncio_loop)

    def close(self) -> None:
        """Ends the task, if it still runs."""
        self.answer.cancel()
        self._task.release()


class Backlog:
    """Tasks that no worker can take, one for each waiting case, from which an adaptive cluster learns to grow."""

    _MOST = 1000

    def __init__(self, client: Client) -> None:
        self._client = client
        self._tasks: list[Any] = []

    def resize(self, cases: int) -> None:
        cases = min(cases, self._MOST)
        if keys := [f"foamflow-{uuid.uuid4().hex}" for _ in range(cases - len(self._tasks))]:
            self._tasks += self._client.map(len, [""] * len(keys), key=keys, resources={"foamflow-never": 1})
        while len(self._tasks) > cases:
            self._tasks.pop().release()


def _entry() -> Callable[[str, bytes], bytes]:
    """A nested function travels by value. So the scheduler needs no foamflow, and a worker without it can say so."""

    def foamflow_task(edition: str, request: bytes) -> bytes:
        from foamflow.execution.dask.worker import answer

        return answer(edition, request)

    return foamflow_task
