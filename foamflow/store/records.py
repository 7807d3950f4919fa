"""The records that foamflow stores. Solving and reducing are recorded apart."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeVar

from foamflow.errors import SetupError
from foamflow.files import read_json, write_json

FORMAT = 1
_STORED_KEYS = {"segments": "legs", "closed_form": "in_ledger"}  # fields that the files know by another name
_FIELDS = {key: name for name, key in _STORED_KEYS.items()}

_Record = TypeVar("_Record")


@dataclass
class SolveRecord:
    """How far one OpenFOAM case has been solved.

    Attributes:
        status: The word `running`, `converged`, `unconverged` or `failed`.
        reason: Why it has not converged.
        unsettled: What had not settled at the last check.
        attempt: Which of the case's ever safer settings are in use, from 0.
        iteration: The iteration of the last good state, which names its time folder.
        total_iterations: All iterations, with those of failed attempts.
        solve_time_s: The time spent in OpenFOAM's programs.
        fed_back: Whether the last state has been made ready for the next segment, which must not happen twice.
        files: The size of each file of the case when solving ended, to notice damage and additions. It is empty while
            solving goes on.
        added: The files that the user has added, while `files` is empty.
        scripted: Whether the case is a user's own, whose files may have any name. Only such a case uses the next seven.
        states: The names of the last time folders.
        segments: The number of segments that came after the case's own run.
        further_iterations: The iterations of those segments.
        checked: Whether the study's values were compared with the files that the solver read.
        solver: The last solver that the logs show.
        warnings: The doubts that the check and the run have raised.
        remarks: What else they have found.
        setup: For a case from templates, the digest of the files from which the solver first started.
        code: The digest of the code that last confirmed those files.
        solved_start: Whether its start was a solution of the discrete equations already.
    """

    status: str = "running"
    reason: str = ""
    unsettled: list[str] = field(default_factory=list)
    attempt: int = 0
    iteration: int = 0
    total_iterations: int = 0
    solve_time_s: float = 0.0
    fed_back: bool = False
    files: dict[str, int] = field(default_factory=dict)
    added: list[str] = field(default_factory=list)
    scripted: bool = False
    states: list[str] = field(default_factory=list)
    segments: int = 0
    further_iterations: int = 0
    checked: bool = False
    solver: str = ""
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    setup: str = ""
    code: str = ""
    solved_start: bool = False

    @property
    def state(self) -> str:
        """The name of the time folder of the last good state, or an empty string if there is none."""
        return (self.states or [""])[-1] if self.scripted else str(self.iteration or "")


@dataclass(frozen=True)
class ResultRecord:
    """A case's columns, and what a reader should know of them.

    A converged record stays until another has converged.

    Attributes:
        status: The word `converged`, `unconverged` or `failed`.
        reason: Why the case has not converged.
        columns: The values by their column names.
        warnings: The reasons to doubt the row.
        gaps: Remarks, such as why a column is empty.
        tables: The bytes of each table's file, to notice damage. For a closed-form case, it holds the rows instead.
        reduced_by: The digest of the code that formed the columns, followed by the model's `reduced_with`.
        solved: Whether the case failed only in its outputs.
        identity: The identity of its job.
        measured: The `measured` values of its reduction.
        outdated: Why this converged record is to be replaced.
        retry_failure: Why the last try did not replace it.
        solved_again: Why a stored solution was not reused.
    """

    status: str
    reason: str = ""
    columns: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    tables: dict[str, int] = field(default_factory=dict)
    reduced_by: str = ""
    solved: bool = False
    identity: dict[str, Any] = field(default_factory=dict)
    measured: dict[str, list[float]] = field(default_factory=dict)
    outdated: str = ""
    retry_failure: str = ""
    solved_again: str = ""

    @property
    def in_order(self) -> bool:
        """Whether the case has converged, and no run has left work on it undone."""
        return self.status == "converged" and not self.outdated and not self.retry_failure

    def for_the_table(self) -> Self:
        """Return the record without what only a rerun reads, since a table holds thousands of them in memory."""
        return self if self.measured else replace(self, identity={})

    @property
    def alerts(self) -> list[str]:
        """The notes that a reader must not miss, which form the column `warnings`."""
        alerts = [self.reason] if self.reason else []
        if self.outdated:
            alerts.append(f"these are the values of an earlier run, and {self.outdated} since: run the study again")
        if self.retry_failure:
            alerts.append(f"the earlier result is kept, as solving the case again ended {self.retry_failure}")
        return [*alerts, *self.warnings]

    @property
    def note(self) -> str:
        """The alerts and the remarks, as one text."""
        return "; ".join([*self.alerts, *self.gaps])


def store_record(path: Path, record: Any) -> None:
    """Write a dataclass as JSON, with the number of the format."""
    write_json(path, {"format": FORMAT} | {_STORED_KEYS.get(name, name): value for name, value in vars(record).items()})


def load_record(path: Path, kind: type[_Record]) -> _Record | None:
    """Return a stored record, or None if its file is missing or damaged, so that its work is done again."""
    content = read_json(path)
    if not isinstance(content, dict) or not isinstance(version := content.pop("format", None), int):
        return None
    if version > FORMAT:
        raise SetupError(f"{path} has format {version}, from a newer foamflow than this one; upgrade foamflow")
    try:
        return kind(**{_FIELDS.get(key, str(key)): value for key, value in content.items()})
    except TypeError:
        return None
