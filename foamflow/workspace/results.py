"""A study's results, and the tables that hold them."""

import hashlib
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from foamflow.files import user_path
from foamflow.models import MODELS
from foamflow.workspace.case_folder import CaseFolder
from foamflow.workspace.case_result import CaseResult
from foamflow.workspace.choosing import Where, Which, chosen_rows
from foamflow.workspace.correlations import correlation_columns, with_correlations
from foamflow.workspace.folder import Manifest, Workspace
from foamflow.workspace.identical_rows import identical_row_warnings
from foamflow.workspace.mesh_study import MeshStudy
from foamflow.workspace.records import ResultRecord, load_record, store_record
from foamflow.workspace.table_files import write_tables, write_validation_tables
from postproc.text import comma_separated
from postproc.validation.comparison import Validation

_COUNTS = ("cells", "iterations")
_VALIDATION = "foamflow.validation.json"


@dataclass(frozen=True)
class _StoredValidation:
    """`study` and `tables` are hashes of what was validated; the second by each table's path."""

    study: str
    tables: dict[str, str | None]
    validation: dict[str, Any]


def _file_hash(path: Path) -> str | None:
    """None if it cannot be read, as when the results have moved to another machine."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def _stand_in(folder: CaseFolder) -> ResultRecord:
    reason = "its stored result is damaged" if folder.damaged_file(None) else "not solved yet"
    return ResultRecord("unconverged", reason=f"{reason}; run the study again")


class Results:
    """What a results folder holds for the last study that was run in it."""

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

    def __repr__(self) -> str:
        converged = sum(case.status == "converged" for case in self.cases)
        return f"<Results of '{self.manifest.name}': {converged} of {len(self.cases)} cases converged, in {self.path}>"

    def _warn_of_identical_rows(self) -> None:
        manifest = self.manifest
        main_columns = [*MODELS[manifest.model].main_columns, *manifest.outputs]
        columns = manifest.result_columns if manifest.in_ledger else main_columns
        for name, warning in identical_row_warnings(manifest, self._records, columns).items():
            record = self._records[name]
            self._records[name] = replace(record, warnings=[warning, *record.warnings])

    def case_of(self, inputs: Mapping[str, Any], columns: Sequence[str] = ()) -> CaseResult:
        """Any case of the run, by its input columns. A mesh study covers these `columns` besides the main ones."""
        name, study = inputs["case"], self._mesh_study
        record, folder = self._records[name], self._workspace.case(name)
        meshes: Sequence[Mapping[str, Any]] = ()
        if study and name in study.meshes:
            record, meshes = study.applied(record, [self._records[mesh] for mesh in study.meshes[name]], columns)
        ledger = self._workspace.ledger if self.manifest.in_ledger else None
        return CaseResult(
            name,
            self.manifest.model,
            inputs,
            folder,
            record,
            meshes,
            ledger,
            self._warnings_column,
            self._computed_by_column,
        )

    @property
    def ok(self) -> bool:
        """Whether every case converged, on every mesh, and none holds an earlier result in place of a new one."""
        return all(record.in_order for record in self._records.values())

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case, in study order. Inputs come first."""
        rows = [case.row for case in self.cases]
        inputs = dict.fromkeys(name for case in self.manifest.cases for name in case if name != "case")
        meshes = self._mesh_study.table_columns if self._mesh_study else []
        results = [*self.manifest.result_columns, *meshes, *correlation_columns(self.manifest.correlations, rows)]
        cost = () if self.manifest.in_ledger else ("iterations", "solve_time_s")
        order = [*inputs, "case", "status", self._computed_by_column, *results, *cost, "note", self._warnings_column]
        names = list(dict.fromkeys(order))
        columns: dict[str, Any] = {name: [row.get(name, math.nan) for row in rows] for name in names}
        counts = {name: pd.array(columns[name], dtype="Int64") for name in _COUNTS if name in names}
        return pd.DataFrame(columns | counts)

    @property
    def summary(self) -> pd.DataFrame:
        """The table's swept inputs, headline results with their error bars, status and warnings."""
        headline = [*MODELS[self.manifest.model].headline, *self.manifest.outputs]
        results = [name for column in headline for name in (column, f"{column}_gci")]
        verdict = ["status", self._warnings_column, self._computed_by_column]
        names = dict.fromkeys([*self.manifest.swept_columns, *results, *verdict])
        return self.table[[name for name in names if name in self.table]]

    @property
    def validation(self) -> Validation | None:
        """What `validate` found; None unless it has run on this very study, and its tables are as they were."""
        stored = load_record(self.path / _VALIDATION, _StoredValidation)
        if not stored or stored.study != self._study_hash:
            return None
        changed = any(_file_hash(Path(path)) not in (then, None) for path, then in stored.tables.items())
        return None if changed else Validation(**stored.validation)

    def report(self, out: str | os.PathLike[str] | None = None, *, tables: Sequence[str] = ()) -> Path:
        """Writes the HTML report, by default to `report.html` in the results folder, and returns its path.

        Its figures go beside it as SVG, and so do `tables`: any of `xlsx`, `latex` and `markdown`.
        """
        from foamflow.reporting import write_report

        return write_report(self, user_path(out) if out else self.path / "report.html", tables)[0]

    def view(
        self,
        cases: Which = (),
        *,
        where: Where = (),
        field: str | Sequence[str] = (),
        screenshot: str | os.PathLike[str] | None = None,
        shape: str | None = None,
        stretch: float | None = None,
        sections: str | Sequence[str] = (),
        mesh: bool = False,
        solid: bool = True,
        part: str = "",
        limits: tuple[float, float] | None = None,
        log: bool | None = None,
    ) -> None:
        """Shows fields in a window or a notebook, or saves a `screenshot`. The arguments are `foamflow view`'s.

        `cases` are names or row numbers from 1, and `where` is such as `{"reynolds": 800}` or `"reynolds=800"`.
        """
        from foamflow.viewing import position, view
        from postproc.viewing.scene import Style

        positions = [position(word) for word in comma_separated(sections)]
        style = Style(comma_separated(field), shape, stretch, positions, mesh, solid, limits, log)
        path = user_path(screenshot) if screenshot else None
        view(self, chosen_rows(self, cases, where), style, part, path, all_named=cases not in ((), []))

    def export(
        self,
        cases: Which = (),
        *,
        where: Where = (),
        format: str | None = None,
        out: str | os.PathLike[str] | None = None,
        part: str = "",
        boundaries: bool = False,
        progress: bool = False,
    ) -> list[Path]:
        """Writes each case's mesh and fields, and returns the files. The arguments are `foamflow export`'s."""
        from foamflow.exporting import export_cases

        rows = chosen_rows(self, cases, where)
        return export_cases(self, rows, user_path(out) if out else None, format, part, boundaries, progress)

    def write(self) -> list[str]:
        """Write results.csv, results.parquet and summary.csv. Return what the user should be told of other files."""
        return write_tables(self.path, self.table, self.summary)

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
