"""A study's results, as tables and fields."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from foamflow.errors import FoamflowError
from foamflow.files import write_atomically
from foamflow.workspace.folder import Manifest, Workspace
from foamflow.workspace.records import CaseFolder, ResultRecord

if TYPE_CHECKING:
    import pyvista

UNFINISHED = ResultRecord("unconverged", reason="not solved yet; run the study again")
_COUNTS = ("cells", "iterations")


@dataclass(frozen=True)
class CaseResult:
    """One row of a study."""

    name: str
    _inputs: Mapping[str, Any] = field(repr=False)
    _folder: CaseFolder = field(repr=False)
    _record: ResultRecord = field(repr=False)

    @property
    def path(self) -> Path:
        """The OpenFOAM case."""
        return self._folder.path

    @property
    def status(self) -> str:
        return self._record.status

    @property
    def note(self) -> str:
        return self._record.note

    @property
    def alerts(self) -> list[str]:
        """The part of the note that says why the case failed, or where the model does not hold."""
        return self._record.alerts

    @property
    def row(self) -> dict[str, Any]:
        """The columns that have a value."""
        row = {**self._inputs, **self._record.columns, "status": self.status, "note": self.note}
        return {name: value for name, value in row.items() if value is not None}

    @property
    def profiles(self) -> pd.DataFrame:
        """Pressure, temperatures, local f and Nu along the tube."""
        return self._table("profiles")

    @property
    def sections(self) -> pd.DataFrame:
        """Velocity and temperature across the tube, at a few positions."""
        return self._table("sections")

    def fields(self) -> "pyvista.UnstructuredGrid":
        """The last solved state, with U, p and T in float64. `p` is the pressure above the outlet's.

        Turbulent flow adds k, omega and nut, and a solid wall its cells. Of a transitional case, the turbulent bound.
        """
        from postproc.foam_files import UnreadableFieldError
        from postproc.vtk_fields import read_fields

        solved = self._folder.solve_record()
        try:
            if solved and solved.iteration:
                return read_fields(self.path / f"{self.name}.foam", solved.iteration)
        except UnreadableFieldError as error:
            raise FoamflowError(f"case {self.name}: {error}. Delete its folder and run the study again.") from error
        raise FoamflowError(f"case {self.name} has no fields: {self._record.reason or 'run the study again'}")

    def _table(self, name: str) -> pd.DataFrame:
        if not self._folder.holds_table(name, self._record):
            raise FoamflowError(f"case {self.name} has no {name}: {self._record.reason or 'run the study again'}")
        return pd.read_csv(self._folder.table_path(name))


class Results:
    """What a results folder holds for the last study that was run in it."""

    def __init__(self, workspace: Workspace, manifest: Manifest, records: Mapping[str, ResultRecord | None]) -> None:
        self.path = workspace.path
        self.manifest = manifest
        self.cases = [
            CaseResult(name := inputs["case"], inputs, workspace.case(name), records.get(name) or UNFINISHED)
            for inputs in manifest.cases
        ]

    def __repr__(self) -> str:
        converged = sum(case.status == "converged" for case in self.cases)
        return f"<Results of '{self.manifest.name}': {converged} of {len(self.cases)} cases converged, in {self.path}>"

    @property
    def ok(self) -> bool:
        """Whether every case converged."""
        return all(case.status == "converged" for case in self.cases)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case, in study order. Inputs come first."""
        inputs = dict.fromkeys(name for case in self.manifest.cases for name in case if name != "case")
        names = [*inputs, "case", "status", *self.manifest.result_columns, "iterations", "solve_time_s", "note"]
        table = pd.DataFrame([case.row for case in self.cases], columns=names)
        empty = {name: "float64" for name in names if table[name].isna().all()}
        return table.astype(empty | {name: "Int64" for name in _COUNTS if name in names})

    def write(self) -> None:
        """Writes results.csv and results.parquet."""
        parquet = io.BytesIO()
        self.table.to_parquet(parquet, index=False)
        write_atomically(self.path / "results.parquet", parquet.getvalue())
        write_atomically(self.path / "results.csv", self.table.to_csv(index=False).encode())
