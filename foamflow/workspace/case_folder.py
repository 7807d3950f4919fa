"""A case's folder: its records, which of its files are foamflow's, and whether they are whole."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from foamflow.files import write_atomically
from foamflow.workspace.records import ResultRecord, SolveRecord, load_record, store_record

_RECORDS = {SolveRecord: "foamflow.solve.json", ResultRecord: "foamflow.result.json"}
_PARTS, _LOCK = "parts", ".foamflow.lock"
_OPENFOAM = re.compile(r"\d+|constant|system|processor\d+|Allrun|.+\.foam|\..+\.partial")
_LOG = re.compile(r"log\.(foamflow|\w+(Foam|Mesh|Par)(\.attempt\d+)?)")


@dataclass(frozen=True)
class CaseFolder:
    """A row's main OpenFOAM case, with any others that the row needs in `parts`."""

    path: Path

    def part(self, name: str) -> "CaseFolder":
        return CaseFolder(self.path / _PARTS / name) if name else self

    @contextmanager
    def locked(self, timeout: float) -> Iterator[bool]:
        """Yields whether it got the lock. A worker of a run that was killed may be at work here a moment longer."""
        self.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.path / _LOCK)
        with suppress(Timeout):
            lock.acquire(timeout)
        try:
            yield lock.is_locked
        finally:
            lock.release()

    def solve_record(self) -> SolveRecord | None:
        return load_record(self.path / _RECORDS[SolveRecord], SolveRecord)

    def result_record(self) -> ResultRecord | None:
        return load_record(self.path / _RECORDS[ResultRecord], ResultRecord)

    def store(self, record: SolveRecord | ResultRecord) -> None:
        store_record(self.path / _RECORDS[type(record)], record)

    def forget_result(self) -> None:
        (self.path / _RECORDS[ResultRecord]).unlink(missing_ok=True)

    def table_path(self, name: str) -> Path:
        return self.path / f"{name}.csv"

    def holds_table(self, name: str, result: ResultRecord) -> bool:
        """Whether the table is there, with the size at which this result stored it."""
        return _size(self.table_path(name)) == result.tables.get(name, -1)

    def holds_fields(self) -> bool:
        solved = self.solve_record()
        return bool(solved and solved.iteration and (self.path / str(solved.iteration)).is_dir())

    def iterations(self) -> int:
        """Of all parts, so far."""
        return sum(record.total_iterations for folder in self._with_parts() if (record := folder.solve_record()))

    def damaged_file(self, result: ResultRecord | None) -> str:
        """The name of a file that has lost something since this result was stored; empty if all are whole."""
        if result is None:
            return _RECORDS[ResultRecord] * (self.path / _RECORDS[ResultRecord]).exists()
        if result.status != "converged":
            return ""
        if not (solved := self.solve_record()):
            return _RECORDS[SolveRecord]
        tables = (self.table_path(name).name for name in result.tables if not self.holds_table(name, result))
        return next(tables, "") or self.truncated_field(solved)

    def truncated_field(self, solved: SolveRecord) -> str:
        """Fields that are gone altogether are no damage: they may have been removed to save space."""
        for name, size in solved.files.items():
            if name.startswith(f"{solved.iteration}/") or "polyMesh/" in name:
                now = _size(self.path / name)
                if now is not None and now < size:
                    return name
        return ""

    def openfoam_files(self) -> dict[str, int]:
        """The size of each file of the OpenFOAM case, as it is now."""
        files = (file for entry in self._entries(_OPENFOAM) for file in _files_in(entry))
        return {file.relative_to(self.path).as_posix(): file.lstat().st_size for file in files}

    def field_files(self) -> list[Path]:
        """The bulk: all but records, tables and logs. What was added to a finished case is its user's."""
        files = []
        for folder in self._with_parts():
            solved = folder.solve_record()
            listed = solved.files if solved and solved.status != "running" else {}
            files += [folder.path / name for name in folder.openfoam_files() if not listed or name in listed]
        return files

    def own_files(self) -> list[Path]:
        """All that foamflow and OpenFOAM wrote. Each record follows the files that it speaks of."""
        result, folders = self.result_record(), self._with_parts()
        small = [
            *(log for folder in folders for log in folder._entries(_LOG)),
            *(self.table_path(name) for name in (result.tables if result else ())),
            *(folder.path / _RECORDS[SolveRecord] for folder in folders),
            self.path / _RECORDS[ResultRecord],
        ]
        return [*self.field_files(), *filter(Path.is_file, small)]

    def remove(self, files: Iterable[Path]) -> None:
        """Also removes the folders within the case that this leaves empty."""
        for file in files:
            file.unlink(missing_ok=True)
            with suppress(OSError):
                for parent in file.relative_to(self.path).parents[:-1]:
                    (self.path / parent).rmdir()

    def remove_whole(self) -> None:
        """The folder stays if it holds anything that is not foamflow's."""
        self.remove([*self.own_files(), self.path / _LOCK])
        with suppress(OSError):
            self.path.rmdir()

    def empty(self) -> None:
        """Makes room for a new start of the OpenFOAM case. Its parts stay."""
        for path in [self.path / _RECORDS[SolveRecord], *self._entries(_OPENFOAM), *self._entries(_LOG)]:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)

    def pack(self) -> dict[str, bytes]:
        """The case, to be sent to or from a machine that cannot see this folder."""
        return {file.relative_to(self.path).as_posix(): file.read_bytes() for file in self.own_files()}

    def unpack(self, files: Mapping[str, bytes]) -> None:
        """The old state goes last, so that an interruption leaves one to go on from."""
        outdated = [file for file in self.own_files() if file.relative_to(self.path).as_posix() not in files]
        self.forget_result()
        for name, content in files.items():
            path = self.path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
            if content.startswith(b"#!"):
                path.chmod(path.stat().st_mode | 0o111)
        self.remove(outdated)

    def _with_parts(self) -> "list[CaseFolder]":
        parts = (path for path in sorted((self.path / _PARTS).glob("*")) if not path.is_symlink())
        return [*(CaseFolder(path) for path in parts if (path / _RECORDS[SolveRecord]).exists()), self]

    def _entries(self, names: re.Pattern[str]) -> list[Path]:
        return sorted(path for path in self.path.glob("*") if names.fullmatch(path.name))


def _size(path: Path) -> int | None:
    try:
        return path.stat().st_size
    except OSError:
        return None


def _files_in(entry: Path) -> Iterator[Path]:
    """Follows no link: foamflow makes none."""
    if not entry.is_symlink():
        found = [Path(folder, name) for folder, _, names in os.walk(entry) for name in names] or [entry]
        yield from (path for path in found if path.is_file() and not path.is_symlink())
