"""The solve loop: run a segment of iterations, judge the fields, and go on until they have settled."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic

from foamflow.core.cases import DivergedError, OutputError, Segment, Solved
from foamflow.execution.job import Job
from foamflow.files import probe_disk
from foamflow.openfoam import logs
from foamflow.openfoam.runner import Runner
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import SolveRecord
from postproc.io.foam_files import UnreadableFieldError

_MOST_STARTS = 3  # of a program that is killed from outside


@dataclass(frozen=True)
class Clock:
    """The time limits of one case, as values of `time.monotonic`.

    Attributes:
        deadline: The time at which the solver is killed, or None if there is no limit.
        pause: The time after which no further segment starts.
    """

    deadline: float | None
    pause: float

    def seconds_left(self) -> float | None:
        """Return the time until the deadline [s], or None without one. Raise OutOfTimeError if it has passed."""
        if self.deadline is None:
            return None
        if (left := self.deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        return left


class PausedError(Exception):
    """The case is stored, and can go on elsewhere."""


class KilledError(Exception):
    """A program was ended from outside, as by the kernel when memory runs out."""


class OutOfTimeError(Exception):
    """The case has used up `solver.time_limit`."""


class CommandError(Exception):
    """A command has failed, or has left a case that is not the one which the study asks for."""


@dataclass(eq=False)
class CaseSteps(ABC, Generic[Solved]):
    """The steps that `solve_case` takes, as one kind of OpenFOAM case does them.

    A subclass takes up what the folder holds when it is made. It sets the `record`, with the status `running` if there
    is work to do, and keeps the last solution that it has read in `latest`.
    """

    job: Job
    folder: CaseFolder
    runner: Runner
    clock: Clock
    record: SolveRecord
    latest: Solved | None = None

    @abstractmethod
    def start(self) -> str:
        """Make the case ready for its next segment. Return why it cannot converge, or an empty string."""

    @abstractmethod
    def has_converged(self) -> bool:
        """Judge the stored states, and note in `record.unsettled` what has not settled."""

    @abstractmethod
    def next_segment(self) -> Segment | None:
        """Return the iterations to run next, or None if `solver.max_iterations` leaves too few."""

    @abstractmethod
    def run_segment(self, segment: Segment) -> None:
        """Run the solver for these iterations, and enter the new state in the record."""

    @abstractmethod
    def recover(self, error: Exception) -> str:
        """Drop a failed solution. Return the reason for failure, or an empty string if another attempt is to follow."""

    @abstractmethod
    def tidy(self) -> None:
        """Leave a case that Allrun solves to the same answer."""

    @abstractmethod
    def solver_log(self) -> Path:
        """Return the path of the solver's log."""

    def retry_if_killed(self, work: Callable[[], None]) -> None:
        """Do the work, and start it again if one of its programs is killed from outside.

        It starts again as it was: safer settings would change the result for no reason.
        """
        for _ in range(_MOST_STARTS):
            try:
                return work()
            except KilledError as error:
                probe_disk(self.folder.path)
                reason = str(error)
        raise KilledError(f"{reason}, {_MOST_STARTS} times in a row")


def solve_case(steps: CaseSteps[Solved]) -> SolveRecord:
    """Solve one OpenFOAM case from its last stored state, and return its record.

    Raises:
        PausedError: The clock's pause has come. The case is stored, and can go on later.
        OutputError: The solution lacks an output. The solution is kept.
    """
    record = steps.record
    record.added = steps.folder.added_files()
    record.files = {}  # they are listed again when solving ends
    try:
        while record.status == "running":
            steps.folder.store(record)
            record.status, record.reason = _attempt(steps)
    except OutputError:
        _tidy_and_store(steps)
        raise
    _tidy_and_store(steps)
    return record


def _attempt(steps: CaseSteps[Solved]) -> tuple[str, str]:
    """Return the status and its reason after one attempt. The status stays `running` if another attempt follows."""
    record = steps.record
    try:
        reason = steps.start() or _iterate(steps)
    except OutOfTimeError:
        where = f" at iteration {record.iteration}" if record.iteration else ""
        return "unconverged", f"the time limit of {steps.job.solver.time_limit:g} s was reached{where}"
    except KilledError as error:
        return "unconverged" if steps.latest or record.scripted else "failed", str(error)
    except (CommandError, DivergedError, UnreadableFieldError) as error:
        probe_disk(steps.folder.path)
        failure = steps.recover(error)
        return "failed" if failure else "running", failure
    return "unconverged" if reason else "converged", reason


def _iterate(steps: CaseSteps[Solved]) -> str:
    """Iterate until converged. Return the reason for failure, or an empty string."""
    has_advanced = False
    while not steps.has_converged():
        if not (segment := steps.next_segment()):
            unsettled = ", ".join(steps.record.unsettled[:3])
            return f"not settled within solver.max_iterations: {unsettled}; {logs.last_residuals(steps.solver_log())}"
        if has_advanced:
            steps.folder.store(steps.record)
            if time.monotonic() > steps.clock.pause:
                raise PausedError
        steps.run_segment(segment)
        has_advanced = True
    return ""


def _tidy_and_store(steps: CaseSteps[Solved]) -> None:
    """Tidy the case, and store its record with the files that it then has."""
    steps.folder.store(steps.record)  # tidying removes the states to which an older record points
    steps.tidy()
    steps.folder.store_at_rest(steps.record)
