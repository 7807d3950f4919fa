"""The workers of the local pool: forked processes where that is safe, and threads elsewhere.

About half of a quick case is Python's work, so threads, which share one interpreter, keep only two or three cores busy.
A forked process has an interpreter of its own. It also has all modules and tasks already, so it starts in milliseconds,
and a user's script needs no `__main__` guard.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager

from foamflow.errors import FoamflowError
from foamflow.execution.pool import Outcome

Work = Callable[[int], Outcome]  # carries out the task of this number
Submit = Callable[[int], Future[Outcome]]

_work: Work  # set in a forked worker only


def start_workers(count: int, work: Work, cancel: Callable[[], None]) -> AbstractContextManager[Submit]:
    """Return a context with `count` workers. It yields the function that hands one of them a task's number.

    When the context ends, `cancel` is called wherever the `work` goes on.
    """
    return (_processes if count > 1 and _can_fork() else _threads)(count, work, cancel)


def _can_fork() -> bool:
    """Return whether workers may be forked.

    macOS's libraries do not survive a fork. A daemon may have no children. And from a user's own threads, one run's
    workers would hold open the pipes by which another run ends its solvers.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    return sys.platform == "linux" and is_main_thread and not multiprocessing.current_process().daemon


@contextmanager
def _threads(count: int, work: Work, cancel: Callable[[], None]) -> Iterator[Submit]:
    with ThreadPoolExecutor(count) as threads:
        try:
            yield lambda number: threads.submit(work, number)
        finally:
            cancel()


@contextmanager
def _processes(count: int, work: Work, cancel: Callable[[], None]) -> Iterator[Submit]:
    # The workers cancel their work when this pipe closes, which it also does if this process is killed.
    reading, writing = os.pipe()
    settings = work, cancel, reading, writing
    try:
        with ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _set_up_worker, settings) as processes:
            try:
                yield lambda number: processes.submit(_carry_out, number)
            finally:
                os.close(writing)
    except BrokenProcessPool:
        cause = "a worker process was killed, as happens when memory runs out"
        raise FoamflowError(f"{cause}. Finished cases are kept: run the study again, with fewer --jobs") from None
    finally:
        os.close(reading)


def _set_up_worker(work: Work, cancel: Callable[[], None], reading: int, writing: int) -> None:
    """Prepare a process that has just been forked. Only the driver answers Ctrl-C, and has the live progress bar."""
    global _work
    _work = work
    os.close(writing)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    for stop in (signal.SIGINT, signal.SIGHUP):
        signal.signal(stop, lambda *_: None)  # the solvers would inherit SIG_IGN
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    threading.Thread(target=_end_with_driver, args=(reading, cancel), daemon=True).start()


def _end_with_driver(reading: int, cancel: Callable[[], None]) -> None:
    """Cancel the work when the driver closes its pipe, and exit if the driver has died without ending this worker."""
    os.read(reading, 1)
    cancel()
    driver = multiprocessing.parent_process()
    assert driver
    driver.join()
    os._exit(1)


def _carry_out(number: int) -> Outcome:
    return _work(number)
