"""A case's folder: its records, which of its files are foamflow's, and whether they are whole."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from filelock import FileLock, Timeout

from foamflow.files import make_runnable_if_script, write_atomically
from foamflow.store.records import ResultRecord, SolveRecord, load_record, store_record
from postproc.io.collated import on_disk

_RECORDS = {SolveRecord: "foamflow.solve.json", ResultRecord: "foamflow.result.json"}
_PARTS, _LOCK = "parts", ".foamflow.lock"
_LAST_LINE = b"***** //\n"  # of each file that OpenFOAM writes
_OPENFOAM = re.compile(
    r"\d+|constant|system|processor\d+|processors[\d_-]+|Allrun|.+\.foam|\..+\.partial|log\.(foamflow|\w+(Foam|Mesh|Par)(\.attempt\d+)?)"
)
_ANY_BUT_RECORDS = re.compile(r"(?!\.?foamflow\.).+")


@dataclass(frozen=True)
class CaseFolder:
    """The folder of a row's main OpenFOAM case. Any further cases that the row needs lie in its `parts`."""

    path: Path

    def part(self, name: str) -> "CaseFolder":
        """Return the folder of a further case, or this folder for an empty name."""
        return CaseFolder(self.path / _PARTS / name) if name else self

    def part_names(self) -> list[str]:
        """Return the names of the further cases that the folder holds."""
        return [folder.path.name for folder in self._with_parts()[:-1]]

    @contextmanager
    def locked(self, timeout: float) -> Iterator[bool]:
        """Lock the folder, and yield whether that succeeded. A killed run's worker may hold it a moment longer."""
        self.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.path / _LOCK)
        with suppress(Timeout):
            lock.acquire(timeout)
        try:
            yield lock.is_locked
        finally:
            lock.release()

    def solve_record(self) -> SolveRecord | None:
        """Return the record of the solve, or None if it is missing or damaged."""
        return load_record(self.path / _RECORDS[SolveRecord], SolveRecord)

    def result_record(self) -> ResultRecord | None:
        """Return the record of the result, or None if it is missing or damaged."""
        return load_record(self.path / _RECORDS[ResultRecord], ResultRecord)

    def store(self, record: SolveRecord | ResultRecord) -> None:
        """Write a record in place of the last one of its kind."""
        store_record(self.path / _RECORDS[type(record)], record)

    def store_at_rest(self, record: SolveRecord) -> None:
        """Write the record with a list of the case's files, so that later damage and additions show."""
        record.files = {name: size for name, size in self.openfoam_files().items() if name not in record.added}
        self.store(record)

    def converged_result(self) -> ResultRecord | None:
        """Return the record of the result if the case has converged, and otherwise None."""
        result = self.result_record()
        return result if result and result.status == "converged" else None

    def store_result(self, result: ResultRecord) -> ResultRecord:
        """Store a result, unless that would lose converged numbers. Return the record that now holds for the case."""
        earlier = self.converged_result()
        can_be_reduced_again = result.solved and self.holds_fields()
        if earlier and result.status != "converged" and not can_be_reduced_again:
            result = replace(earlier, retry_failure=f"{result.status} ({result.reason})")
        self.store(result)
        return result

    def forget_result(self) -> None:
        """Remove the record of the result."""
        (self.path / _RECORDS[ResultRecord]).unlink(missing_ok=True)

    def forget_unconverged_result(self) -> None:
        """Remove the record of the result, unless it holds converged numbers."""
        if not self.converged_result():
            self.forget_result()

    def now(self) -> float:
        """Return the time by the clock that stamps this folder's files, which may be a file server's."""
        (record := self.path / _RECORDS[SolveRecord]).touch()
        return record.stat().st_mtime

    def table_path(self, name: str) -> Path:
        """Return the file of one of the case's tables, such as `profiles`."""
        return self.path / f"{name}.csv"

    def holds_table(self, name: str, result: ResultRecord) -> bool:
        """Return whether a table is there, with the size at which this result stored it."""
        return _size(self.table_path(name)) == result.tables.get(name, -1)

    def holds_fields(self) -> bool:
        """Return whether the last state is there, whole or decomposed."""
        if not (solved := self.solve_record()) or not solved.state:
            return False
        if not (self.path / solved.state).is_dir():
            return on_disk(self.path / "processor0" / solved.state).is_dir()
        return all((self.path / name).exists() for name in solved.files if name.startswith(f"{solved.state}/"))

    def holds_converged_fields(self) -> bool:
        """Return whether the fields are there, and the solve of every part has converged."""
        records = (folder.solve_record() for folder in self._with_parts())
        return self.holds_fields() and all(record and record.status == "converged" for record in records)

    def iterations(self) -> int:
        """Return the iterations of all parts so far."""
        return sum(record.total_iterations for folder in self._with_parts() if (record := folder.solve_record()))

    def damaged_file(self, result: ResultRecord | None) -> str:
        """Return the name of a file that has lost something since this result was stored, or an empty string."""
        if result is None:
            return _RECORDS[ResultRecord] if (self.path / _RECORDS[ResultRecord]).exists() else ""
        if result.status != "converged":
            return ""
        if not (solved := self.solve_record()):
            return _RECORDS[SolveRecord]
        tables = (self.table_path(name) for name in result.tables if not self.holds_table(name, result))
        fields = (folder.truncated_field(solved if folder is self else None) for folder in self._with_parts())
        return next((self._name(file) for file in chain(tables, fields) if file), "")

    def truncated_field(self, solved: SolveRecord | None = None) -> Path | None:
        """Return a field or mesh file that has been cut short, or None. `solved` is the record, if at hand.

        Fields that are gone altogether are no damage, since they may have been removed to save space. Nor are those
        that `Allrun` has written anew, a few digits shorter.
        """
        solved = solved or self.solve_record() or SolveRecord()
        for name, size in solved.files.items():
            if "polyMesh/" in name or solved.state in name.split("/")[:2]:
                now = _size(f"{self.path}/{name}")
                if now is not None and now < size and not (self.path / name).read_bytes().endswith(_LAST_LINE):
                    return self.path / name
        return None

    def openfoam_files(self) -> dict[str, int]:
        """Return the size of each file that looks like a part of the OpenFOAM case, by its name."""
        return {self._name(file): file.lstat().st_size for entry in self._entries() for file in _files_in(entry)}

    def added_files(self) -> list[str]:
        """Return the `openfoam_files` that came while the case was at rest, and so are its user's."""
        solved = self.solve_record() or SolveRecord()
        if solved.files:
            return [name for name in self.openfoam_files() if name not in solved.files and name != "log.foamflow"]
        return [name for name in solved.added if (self.path / name).exists()]

    def field_files(self) -> list[Path]:
        """Return the bulk of the case: all but records, tables, logs, and what function objects wrote."""
        files = self._case_files()
        return [f for f in files if not f.name.startswith("log.") and not self._name(f).startswith("postProcessing/")]

    def own_files(self) -> list[Path]:
        """Return all that foamflow and OpenFOAM wrote. Each record follows the files that it speaks of."""
        result = self.result_record()
        tables = [self.table_path(name) for name in result.tables] if result else []
        records = [folder.path / _RECORDS[SolveRecord] for folder in self._with_parts()]
        return [*self._case_files(), *filter(Path.is_file, [*tables, *records, self.path / _RECORDS[ResultRecord]])]

    def remove(self, files: Iterable[Path]) -> None:
        """Remove files, and the folders within the case that this leaves empty."""
        for file in files:
            file.unlink(missing_ok=True)
            with suppress(OSError):
                for parent in file.relative_to(self.path).parents[:-1]:
                    (self.path / parent).rmdir()

    def remove_if_empty(self) -> bool:
        """Remove the folder if it holds nothing but its lock, and return whether it is gone."""
        (self.path / _LOCK).unlink(missing_ok=True)
        with suppress(OSError):
            self.path.rmdir()
        return not self.path.exists()

    def restart(self, *, with_parts: bool = False) -> SolveRecord:
        """Discard the OpenFOAM case, but for its user's additions, and return its new and empty record."""
        for folder in self._with_parts() if with_parts else [self]:
            record = SolveRecord(added=folder.added_files(), scripted=folder._is_scripted())
            folder.path.mkdir(parents=True, exist_ok=True)
            folder.store(record)
            folder.discard_openfoam_files(record)
        return record

    def discard_openfoam_files(self, record: SolveRecord) -> None:
        """Remove all of the case but its records, and the files that its user added."""
        self._discard(self._entries(), record)

    def keep_only_latest(self, record: SolveRecord) -> None:
        """Remove all time folders but the start and the record's iteration."""
        times = (path for path in self.path.iterdir() if path.name.isdecimal())
        self._discard([path for path in times if int(path.name) not in (0, record.iteration)], record)

    def pack(self) -> dict[str, bytes]:
        """Return the case's files by their names, to be sent to a machine that cannot see this folder."""
        return {self._name(file): file.read_bytes() for file in self.own_files()}

    def unpack(self, files: Mapping[str, bytes]) -> None:
        """Write what `pack` returned. The old state goes last, so that an interruption leaves one to go on from."""
        outdated = [file for file in self.own_files() if self._name(file) not in files]
        added = {folder: folder.added_files() for folder in self._with_parts()}
        self.forget_unconverged_result()
        for name, content in files.items():
            path = self.path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
            make_runnable_if_script(path, content)
        self.remove(outdated)
        for folder, names in added.items():  # the other machine has not seen them
            if names and (record := folder.solve_record()):
                folder.store(replace(record, added=[n for n in names if self._name(folder.path / n) not in files]))

    def _case_files(self) -> list[Path]:
        """Return the OpenFOAM files of all parts, without their user's additions."""
        names = {folder: folder.openfoam_files().keys() - folder.added_files() for folder in self._with_parts()}
        return [folder.path / name for folder in names for name in sorted(names[folder])]

    def _discard(self, entries: list[Path], record: SolveRecord) -> None:
        """Remove these files and folders, but for the additions that the record lists."""
        touched = {name.partition("/")[0] for name in record.added}
        for entry in entries:
            if entry.name in touched or not entry.is_dir() or entry.is_symlink():
                self.remove([file for file in _files_in(entry) if self._name(file) not in record.added])
            else:
                shutil.rmtree(entry)

    def _with_parts(self) -> "list[CaseFolder]":
        """Return the folders of the parts, and then this one."""
        if not (self.path / _PARTS).is_dir():
            return [self]
        parts = (path for path in sorted((self.path / _PARTS).glob("*")) if not path.is_symlink())
        return [*(CaseFolder(path) for path in parts if (path / _RECORDS[SolveRecord]).exists()), self]

    def _entries(self) -> list[Path]:
        """Return the folder's own entries that may belong to the OpenFOAM case."""
        pattern = _ANY_BUT_RECORDS if self._is_scripted() else _OPENFOAM
        return sorted(path for path in self.path.glob("*") if pattern.fullmatch(path.name))

    def _is_scripted(self) -> bool:
        return (self.solve_record() or SolveRecord()).scripted

    def _name(self, file: Path) -> str:
        return file.relative_to(self.path).as_posix()


def _size(path: Path | str) -> int | None:
    try:
        return os.stat(path).st_size  # noqa: PTH116 - pathlib would take most of a rerun's time
    except OSError:
        return None


def _files_in(entry: Path) -> Iterator[Path]:
    """Yield a file, or the files below a folder. Links are not followed, since foamflow makes none."""
    if not entry.is_symlink():
        found = [Path(folder, name) for folder, _, names in os.walk(entry) for name in names] or [entry]
        yield from (path for path in found if path.is_file() and not path.is_symlink())
