"""What foamflow stores in a case's folder. Solving and reducing are recorded apart."""

import shutil
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from foamflow.errors import SetupError
from foamflow.files import read_json, write_json

FORMAT = 1

_Record = TypeVar("_Record")


@dataclass
class SolveRecord:
    """`iteration` names the time folder of the last good state. `total_iterations` counts failed attempts too."""

    status: str = "running"
    reason: str = ""
    unsettled: list[str] = field(default_factory=list)
    attempt: int = 0
    iteration: int = 0
    total_iterations: int = 0
    solve_time_s: float = 0.0


@dataclass(frozen=True)
class ResultRecord:
    status: str
    reason: str = ""
    columns: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    tables: dict[str, int] = field(default_factory=dict)  # their sizes in bytes, to notice damage
    reduced_by: str = ""

    @property
    def alerts(self) -> list[str]:
        """What a reader must not miss."""
        return [self.reason, *self.warnings] if self.reason else self.warnings

    @property
    def note(self) -> str:
        return "; ".join([*self.alerts, *self.gaps])


def store_record(path: Path, record: Any) -> None:
    write_json(path, {"format": FORMAT, **asdict(record)})


def load_record(path: Path, kind: type[_Record]) -> _Record | None:
    """None if the file is missing or damaged, so that its work is done again."""
    content = read_json(path)
    if not isinstance(content, dict) or not isinstance(version := content.pop("format", None), int):
        return None
    if version > FORMAT:
        raise SetupError(f"{path} has format {version}, from a newer foamflow than this one; upgrade foamflow")
    try:
        return kind(**content)
    except TypeError:
        return None


_FILES = {SolveRecord: "foamflow.solve.json", ResultRecord: "foamflow.result.json"}
_PARTS = "parts"


@dataclass(frozen=True)
class CaseFolder:
    """A row's main OpenFOAM case, with any others that the row needs in `parts`."""

    path: Path

    def part(self, name: str) -> "CaseFolder":
        return CaseFolder(self.path / _PARTS / name) if name else self

    def empty(self) -> None:
        """Removes the OpenFOAM case, but not the parts."""
        for path in self.path.glob("*"):
            if not path.is_dir() or path.is_symlink():
                path.unlink()
            elif path.name != _PARTS:
                shutil.rmtree(path)

    def solve_record(self) -> SolveRecord | None:
        return load_record(self.path / _FILES[SolveRecord], SolveRecord)

    def result_record(self) -> ResultRecord | None:
        return load_record(self.path / _FILES[ResultRecord], ResultRecord)

    def state(self, *, running: bool) -> tuple[str, str]:
        """A word for how far the case is, and the detail that matters. `running` says whether a run is at work."""
        if result := self.result_record():
            return result.status, "; ".join(result.alerts)
        if not running:
            return "unfinished", ""
        folders = [self, *map(CaseFolder, (self.path / _PARTS).glob("*"))]
        done = [record.iteration for folder in folders if (record := folder.solve_record())]
        return ("solving", f"iteration {sum(done)}") if done else ("waiting", "")

    def store(self, record: SolveRecord | ResultRecord) -> None:
        store_record(self.path / _FILES[type(record)], record)

    def forget_result(self) -> None:
        (self.path / _FILES[ResultRecord]).unlink(missing_ok=True)

    def table_path(self, name: str) -> Path:
        return self.path / f"{name}.csv"

    def holds_table(self, name: str, result: ResultRecord) -> bool:
        """Whether the table is there, with the size at which this result stored it."""
        try:
            return self.table_path(name).stat().st_size == result.tables.get(name)
        except OSError:
            return False
