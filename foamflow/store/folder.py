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
from foamflow.store.design import DesignRecord
from foamflow.store.records import ResultRecord, load_record, store_record
from foamflow.store.table_store import TableStore

_MANIFEST = "foamflow.json"
_KEPT_NAMES = "foamflow.names.json"
_LOCK = ".foamflow.lock"
_ACTIVITY = ".foamflow.activity.json"


@dataclass(frozen=True)
class Manifest:
    """The last study that was run in a results folder.

    Attributes:
        name: The study's name.
        model: The name of its model.
        study_text: The text of its file, or its keys as JSON.
        versions: The versions of foamflow, OpenFOAM and the libraries.
        swept_columns: The input columns that differ between the rows.
        result_columns: The model's result columns.
        cases: The name and the input columns of each row.
        further_cases: The names of the cases that are no rows. They are other meshes, or serve a validation.
        mesh_study: The fields of a `MeshStudy`, if there is one.
        correlations: The names of the correlations to put beside the results.
        settings: When the run started, and the solver's settings.
        outputs: The columns that the study itself declares.
        closed_form: Whether the cases are in the `TableStore`, and have no folders.
        design: The fields of a `DesignRecord`, if the study has a search or uncertain inputs.
        trial_cases: Those of the further cases that may fail without spoiling a row.
        kept_cases: The cases of an earlier run, which an unfinished search may yet come to.
        study_file: The study's path from the results folder. It is empty for one that was built in Python.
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
    design: dict[str, Any] | None = None
    trial_cases: list[str] = field(default_factory=list)
    kept_cases: list[str] = field(default_factory=list)

    @property
    def design_record(self) -> DesignRecord:
        """The study's searches and uncertain inputs. The record is empty if it has none."""
        return DesignRecord(**self.design or {})

    @property
    def varied_columns(self) -> list[str]:
        """The input columns that tell the rows apart: those that are swept, and those that a search has found."""
        return [*self.swept_columns, *self.design_record.found_columns]

    @property
    def case_names(self) -> list[str]:
        """The names of all cases, with the rows first."""
        return [*(case["case"] for case in self.cases), *self.further_cases]

    def free_column_name(self, name: str) -> str:
        """Return the name for a column of foamflow's own. It gets a prefix if a custom study declares that name."""
        while name in self.result_columns or any(name in case for case in self.cases):
            name = f"foamflow_{name}"
        return name


@dataclass(frozen=True)
class Activity:
    """What a run is doing now. `solving` maps each case to its worker, and `summary` says how the cluster stands."""

    solving: dict[str, str] = field(default_factory=dict)
    summary: str = ""


@dataclass(frozen=True)
class _KeptNames:
    names: dict[str, str]


@dataclass(frozen=True)
class Workspace:
    """A results folder, which need not exist yet."""

    path: Path

    @property
    def cases(self) -> Path:
        """The folder that holds a folder for each OpenFOAM case."""
        return self.path / "cases"

    @property
    def job_logs(self) -> Path:
        """The folder that holds the logs of batch jobs."""
        return self.path / "jobs"

    def case(self, name: str) -> CaseFolder:
        """Return the folder of one case."""
        return CaseFolder(self.cases / name)

    @property
    def table_store(self) -> TableStore:
        """The store of the closed-form cases."""
        return TableStore(self.path)

    def records(self, manifest: Manifest) -> Mapping[str, ResultRecord | None]:
        """Return the stored results of a manifest's cases, by their names."""
        if manifest.closed_form:
            return self.table_store.records()
        stored = ((name, self.case(name).result_record()) for name in manifest.case_names)
        return {name: record and record.for_the_table() for name, record in stored}

    def stored_manifest(self) -> Manifest | None:
        """Return the manifest, or None if it is missing or damaged."""
        return load_record(self.path / _MANIFEST, Manifest)

    def manifest(self) -> Manifest:
        """Return the manifest, or raise SetupError if there is none."""
        if manifest := self.stored_manifest():
            return manifest
        if self.was_claimed():
            advice = "run the study again, which keeps what is solved"
            raise SetupError(f"{self.path} has no readable {_MANIFEST}; {advice}")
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
        """Write the mapping that `kept_names` returns."""
        store_record(self.path / _KEPT_NAMES, _KeptNames(names))

    def was_claimed(self) -> bool:
        """Return whether a run has ever locked this folder."""
        return (self.path / _LOCK).exists()

    def store(self, manifest: Manifest) -> None:
        """Write the manifest, which makes its study the folder's own."""
        store_record(self.path / _MANIFEST, manifest)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Make the folder, and keep other runs out of it until the block ends. Raise SetupError if one is in it."""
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
        """Write what the run is doing, for `foamflow status`."""
        with suppress(OSError):  # no reason to end a run
            store_record(self.path / _ACTIVITY, activity)

    def activity(self) -> Activity | None:
        """Return what a run is doing in this folder, or None if no run is at work."""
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
        """Raise SetupError if the folder holds another program's files, such as a results.csv."""
        if not self.path.exists():
            return
        found = [path.name for path in self.path.iterdir() if not path.name.startswith(".")]
        if found and not self.was_claimed() and not self.stored_manifest():
            raise SetupError(f"{self.path} holds other files, such as {min(found)}; give --out a new or empty folder")
