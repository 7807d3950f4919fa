"""A study's results, and the tables that hold them."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from foamflow.models import MODELS
from foamflow.store.case_folder import CaseFolder
from foamflow.store.case_result import CaseResult
from foamflow.store.correlations import correlation_columns, with_correlations
from foamflow.store.design import INPUT_UNCERTAINTY
from foamflow.store.folder import Manifest, Workspace
from foamflow.store.identical_rows import identical_row_warnings
from foamflow.store.mesh_study import MeshStudy
from foamflow.store.records import ResultRecord, load_record, store_record
from foamflow.store.table_files import write_tables, write_validation_tables
from postproc.validation.comparison import Validation

_COUNTS = ("cells", "iterations")
_VALIDATION = "foamflow.validation.json"


@dataclass(frozen=True)
class _StoredValidation:
    """A validation, with a hash of the `study` and of each of the `tables` that it was made from."""

    study: str
    tables: dict[str, str | None]
    validation: dict[str, Any]


def _file_hash(path: Path) -> str | None:
    """Return a file's hash, or None if it cannot be read, as when the results have moved to another machine."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def _stand_in(folder: CaseFolder) -> ResultRecord:
    """Return the record of a case that has no readable result."""
    reason = "its stored result is damaged" if folder.damaged_file(None) else "not solved yet"
    return ResultRecord("unconverged", reason=f"{reason}; run the study again")


class StoredResults:
    """What a results folder holds for its last study. `foamflow.Results` adds what can be made of it."""

    def __init__(self, workspace: Workspace, manifest: Manifest, records: Mapping[str, ResultRecord | None]) -> None:
        self.path = workspace.path
        self.manifest = manifest
        self._workspace = workspace
        self._records = {name: records.get(name) or _stand_in(workspace.case(name)) for name in manifest.case_names}
        self._warn_of_identical_rows()
        self._mesh_study = MeshStudy(**manifest.mesh_study) if manifest.mesh_study else None
        self._warnings_column = manifest.free_column_name("warnings")
        self._computed_by_column = manifest.free_column_name("computed_by")
        self.cases = [with_correlations(self.case_of(inputs), manifest.correlations) for inputs in manifest.cases]
        self.design = manifest.design_record
        for number, added in enumerate(self.design.rows):
            self.cases[number] = self.cases[number].extended(added["columns"], added["gaps"], added["warnings"])

    def __repr__(self) -> str:
        converged = sum(case.status == "converged" for case in self.cases)
        return f"<Results of '{self.manifest.name}': {converged} of {len(self.cases)} cases converged, in {self.path}>"

    def _warn_of_identical_rows(self) -> None:
        manifest = self.manifest
        main_columns = [*MODELS[manifest.model].main_columns, *manifest.outputs]
        columns = manifest.result_columns if manifest.closed_form else main_columns
        for name, warning in identical_row_warnings(manifest, self._records, columns).items():
            record = self._records[name]
            self._records[name] = replace(record, warnings=[warning, *record.warnings])

    def case_of(self, inputs: Mapping[str, Any], columns: Sequence[str] = ()) -> CaseResult:
        """Return any case of the run, by its input columns. Its mesh study also covers these `columns`."""
        name, study = inputs["case"], self._mesh_study
        record, folder = self._records[name], self._workspace.case(name)
        meshes: Sequence[Mapping[str, Any]] = ()
        if study and name in study.meshes:
            record, meshes = study.add_uncertainties(
                record, [self._records[mesh] for mesh in study.meshes[name]], columns
            )
        table_store = self._workspace.table_store if self.manifest.closed_form else None
        own_columns = self._warnings_column, self._computed_by_column
        return CaseResult(name, self.manifest.model, inputs, folder, record, meshes, table_store, *own_columns)

    @property
    def ok(self) -> bool:
        """Whether every case converged, on every mesh, and none holds an earlier result in place of a new one.

        A search must have answered its question, but some of its trials may have failed.
        """
        needed = self._records.keys() - set(self.manifest.trial_cases)
        return self.design.is_in_order and all(self._records[name].in_order for name in needed)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The whole table, with a row for each case in study order. Inputs come first, and values are in SI."""
        rows = [case.row for case in self.cases]
        inputs = dict.fromkeys(name for case in self.manifest.cases for name in case if name != "case")
        meshes = self._mesh_study.table_columns if self._mesh_study else []
        results = [*self.manifest.result_columns, *meshes, *correlation_columns(self.manifest.correlations, rows)]
        cost = () if self.manifest.closed_form else ("iterations", "solve_time_s")
        order = [*inputs, "case", "status", self._computed_by_column, *results, *cost, "note", self._warnings_column]
        added = [name for name in MODELS[self.manifest.model].added_columns if name in order]
        added += [name for name in self.design.table_columns if name not in order]
        names = [*(name for name in dict.fromkeys(order) if name not in added), *added]
        columns: dict[str, Any] = {name: [row.get(name, math.nan) for row in rows] for name in names}
        counts = {name: pd.array(columns[name], dtype="Int64") for name in _COUNTS if name in names}
        return pd.DataFrame(columns | counts)

    @property
    def summary(self) -> pd.DataFrame:
        """The table's swept inputs, headline results with their error bars, status and warnings."""
        headline = [*self.manifest.varied_columns, *MODELS[self.manifest.model].headline, *self.manifest.outputs]
        suffixes = ("", "_gci", INPUT_UNCERTAINTY)
        results = [column + suffix for column in (*headline, *self.design.headline) for suffix in suffixes]
        verdict = ["status", self._warnings_column, self._computed_by_column]
        names = dict.fromkeys([*self.manifest.swept_columns, *results, *verdict])
        return self.table[[name for name in names if name in self.table]]

    @cached_property
    def trials(self) -> pd.DataFrame:
        """Every case that a search has tried, in order, as in trials.csv. It is empty without `find`."""
        rows, columns = [], self.manifest.result_columns
        for trial in self.design.trials:
            record = self._records.get(trial["case"])  # a refused trial has none
            results = {name: record.columns.get(name) for name in columns if name not in trial} if record else {}
            rows.append(trial | results | {"warnings": "; ".join(record.alerts) if record else ""})
        table = pd.DataFrame(rows)
        return table.drop(columns=[name for name in columns if name in table and table[name].isna().all()])

    @cached_property
    def uncertainty(self) -> pd.DataFrame:
        """What each uncertain input does to each main column, as in uncertainty.csv. It may be empty."""
        return pd.DataFrame(self.design.effects)

    @property
    def validation(self) -> Validation | None:
        """What `validate` found. It is None unless that ran on this very study, with the same data."""
        stored = load_record(self.path / _VALIDATION, _StoredValidation)
        if not stored or stored.study != self._study_hash:
            return None
        changed = any(_file_hash(Path(path)) not in (then, None) for path, then in stored.tables.items())
        return None if changed else Validation(**stored.validation)

    def write(self) -> list[str]:
        """Write results.csv and the tables that go with it. Return what the user should be told of other files."""
        further = {"trials.csv": self.trials, "uncertainty.csv": self.uncertainty}
        return write_tables(self.path, self.table, self.summary, further)

    @property
    def _study_hash(self) -> str:
        rows = [case["case"] for case in self.manifest.cases]
        return hashlib.sha256(repr((self.manifest.study_text, rows)).encode()).hexdigest()

    def write_validation(self, validation: Validation, tables: Sequence[Path]) -> list[str]:
        """Store what `validate` found from these `tables`. Return what the user should be told of other files."""
        hashes = {str(path.absolute()): _file_hash(path) for path in tables}
        stored = _StoredValidation(self._study_hash, hashes, asdict(validation))
        store_record(self.path / _VALIDATION, stored)
        return write_validation_tables(self.path, validation)
