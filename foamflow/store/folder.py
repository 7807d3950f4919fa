"""A results folder: its list of cases, and the lock of the run that writes to it."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from foamflow.errors import SetupError
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import ResultRecord, load_record, store_record
from foamflow.store.table_store import TableStore

_MANIFEST = "foamflow.json"
_KEPT_NAMES = "foamflow.names.json"
_LOCK = ".foamflow.lock"
_ACTIVITY = ".foamflow.activity.json"


@dataclass(frozen=True)
class Manifest:
    """The last study that was run here. Each of `cases` holds the name and the input columns of a row.

    `further_cases` are no rows: they are other meshes, or serve a validation. `mesh_study` holds a MeshStudy's fields.
    `outputs` are the columns that the study itself declares. Cases that are `closed_form` have no folders.
    `study_file` is the study's path from the results folder, and is empty for one that was built in Python.
    """

    name: str
    model: str
    study_text: str
    versions: dict[str, str]
    swept_columns: list[str]
    result_columns: list[str]
    cases: list[dict[str, Any]]
    further_cases: list[str] = field(default_factory=list)
    mesh_study: dict[str, Any] | None = None
    correlations: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    outputs: list[str] = field(default_factory=list)
    closed_form: bool = False
    study_file: str = ""

    @property
    def case_names(self) -> list[str]:
        return [*(case["case"] for case in self.cases), *self.further_cases]

    def free_column_name(self, name: str) -> str:
        """Return the name for a column of foamflow's own. It gets a prefix if a custom study declares that name."""
        while name in self.result_columns or any(name in case for case in self.cases):
            name = f"foamflow_{name}"
        return name


@dataclass(frozen=True)
class Activity:
    """What a run is doing now. `solving` holds each case's worker, and `summary` says how the cluster stands."""

    solving: dict[str, str] = field(default_factory=dict)
    summary: str = ""


@dataclass(frozen=True)
class _KeptNames:
    names: dict[str, str]


@dataclass(frozen=True)
class Workspace:
    path: Path

    @property
    def cases(self) -> Path:
        return self.path / "cases"

    @property
    def job_logs(self) -> Path:
        return self.path / "jobs"

    def case(self, name: str) -> CaseFolder:
        return CaseFolder(self.cases / name)

    @property
    def table_store(self) -> TableStore:
        return TableStore(self.path)

    def records(self, manifest: Manifest) -> Mapping[str, ResultRecord | None]:
        if manifest.closed_form:
            return self.table_store.records()
        stored = ((name, self.case(name).result_record()) for name in manifest.case_names)
        return {name: record and record.for_the_table() for name, record in stored}

    def stored_manifest(self) -> Manifest | None:
        return load_record(self.path / _MANIFEST, Manifest)

    def manifest(self) -> Manifest:
        if manifest := self.stored_manifest():
            return manifest
        if self.was_claimed():
            raise SetupError(
                f"{self.path} has no readable {_MANIFEST}; run the study again, which keeps what is solved"
            )
        hint = "A run makes one, by default results/NAME beside the study."
        raise SetupError(f"{self.path} is not a results folder: it has no readable {_MANIFEST}. {hint}")

    def path_to(self, file: Path) -> str:
        """Return a file's path from this folder, which stays true if both are moved together."""
        return os.path.relpath(file.resolve(), self.path.resolve())

    def kept_names(self) -> dict[str, str]:
        """Map the name that a case would get today to the one under which an earlier release stored it."""
        stored = load_record(self.path / _KEPT_NAMES, _KeptNames)
        return stored.names if stored else {}

    def store_kept_names(self, names: dict[str, str]) -> None:
        store_record(self.path / _KEPT_NAMES, _KeptNames(names))

    def was_claimed(self) -> bool:
        return (self.path / _LOCK).exists()

    def store(self, manifest: Manifest) -> None:
        store_record(self.path / _MANIFEST, manifest)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Makes the folder and keeps other runs out of it."""
        lock = FileLock(self.path / _LOCK)
        try:
            self._refuse_foreign_files()
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0.5)  # `status` takes the lock for an instant
        except Timeout:
            raise SetupError(f"another foamflow run is using {self.path}; wait for it, or use another folder") from None
        except OSError as error:
            raise SetupError(f"cannot write results to {self.path}: {error.strerror}") from error
        try:
            self.stored_manifest()  # refuses a newer format
            self.show(Activity())
            yield
        finally:
            with suppress(OSError):
                (self.path / _ACTIVITY).unlink()
            lock.release()

    def show(self, activity: Activity) -> None:
        with suppress(OSError):  # no reason to end a run
            store_record(self.path / _ACTIVITY, activity)

    def activity(self) -> Activity | None:
        """None unless a run is at work."""
        try:
            if self.was_claimed():
                with FileLock(self.path / _LOCK, timeout=0.1):  # another `status` holds it for an instant
                    pass
        except Timeout:
            return load_record(self.path / _ACTIVITY, Activity) or Activity()
        except OSError:
            pass
        return None

    def _refuse_foreign_files(self) -> None:
        """A results.csv that is not foamflow's must never be overwritten."""
        if not self.path.exists():
            return
        found = [path.name for path in self.path.iterdir() if not path.name.startswith(".")]
        if found and not self.was_claimed() and not self.stored_manifest():
            raise SetupError(f"{self.path} holds other files, such as {min(found)}; give --out a new or empty folder")
