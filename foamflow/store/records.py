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
    """`iteration` names the time folder of the last good state. `total_iterations` counts failed attempts too.

    `fed_back` says that this state has been made ready for the next leg, which must not happen twice.
    `files` holds the size of each file of the OpenFOAM case when solving ended, to notice damage and additions.
    While solving goes on it is empty, and `added` keeps the additions in mind.

    A `scripted` case is a user's own, whose files may have any name. Its `states` are the last time folders, and its
    `segments` and `further_iterations` count what came after its own run. `checked` says that the study's values were
    compared with the files which its solver read. `warnings` and `remarks` hold what that check and the run found.
    `solver` is the last one that its logs show.

    Of a built-in case, `setup` is the digest of the files from which the solver first started, and `code` that of the
    code which last confirmed them.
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

    @property
    def state(self) -> str:
        """The time folder of the last good state; empty if there is none."""
        return (self.states or [""])[-1] if self.scripted else str(self.iteration or "")


@dataclass(frozen=True)
class ResultRecord:
    """A case's columns, and what a reader should know of them.

    A converged record stays until another has converged. Meanwhile `outdated` says why it is to be replaced, and
    `retry_failure` why the last try did not do so. `solved_again` is the reason why a stored solution was not reused.
    `identity` is that of its job, and `measured` that of its reduction.
    """

    status: str
    reason: str = ""
    columns: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    tables: dict[str, int] = field(default_factory=dict)  # their bytes, to notice damage; in a ledger, their rows
    reduced_by: str = ""
    solved: bool = False  # it failed only in its outputs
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
        """What a reader must not miss."""
        alerts = [self.reason] if self.reason else []
        if self.outdated:
            alerts.append(f"these are the values of an earlier run, and {self.outdated} since: run the study again")
        if self.retry_failure:
            alerts.append(f"the earlier result is kept, as solving the case again ended {self.retry_failure}")
        return [*alerts, *self.warnings]

    @property
    def note(self) -> str:
        return "; ".join([*self.alerts, *self.gaps])


def store_record(path: Path, record: Any) -> None:
    write_json(path, {"format": FORMAT} | {_STORED_KEYS.get(name, name): value for name, value in vars(record).items()})


def load_record(path: Path, kind: type[_Record]) -> _Record | None:
    """None if the file is missing or damaged, so that its work is done again."""
    content = read_json(path)
    if not isinstance(content, dict) or not isinstance(version := content.pop("format", None), int):
        return None
    if version > FORMAT:
        raise SetupError(f"{path} has format {version}, from a newer foamflow than this one; upgrade foamflow")
    try:
        return kind(**{_FIELDS.get(key, str(key)): value for key, value in content.items()})
    except TypeError:
        return None
