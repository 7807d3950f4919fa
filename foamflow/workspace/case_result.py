"""One case's results, as a row, tables and fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from foamflow.errors import FoamflowError
from foamflow.workspace.case_folder import CaseFolder
from foamflow.workspace.records import ResultRecord

if TYPE_CHECKING:
    import pyvista


@dataclass(frozen=True)
class CaseResult:
    """One row of a study."""

    name: str
    _inputs: Mapping[str, Any] = field(repr=False)
    _folder: CaseFolder = field(repr=False)
    _record: ResultRecord = field(repr=False)
    _meshes: Sequence[Mapping[str, Any]] = field(default=(), repr=False)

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

    @property
    def mesh_study(self) -> pd.DataFrame:
        """For each main column: its value on the three meshes, and how it converges. Empty without a mesh study."""
        return pd.DataFrame(self._meshes)

    def convergence_of(self, column: str) -> str:
        """What the mesh study found, in a word or two; empty without one."""
        return next((str(line["convergence"]) for line in self._meshes if line["column"] == column), "")

    def extended(self, columns: Mapping[str, Any], gaps: Sequence[str]) -> Self:
        record = replace(self._record, columns={**self._record.columns, **columns}, gaps=[*self._record.gaps, *gaps])
        return replace(self, _record=record)

    def fields(self) -> "pyvista.UnstructuredGrid":
        """The last solved state, with U, p and T in float64. `p` is the pressure above the outlet's.

        Turbulent flow adds k, omega and nut, and a solid wall its cells. Of a transitional case, the turbulent bound.
        """
        from postproc.foam_files import UnreadableFieldError
        from postproc.vtk_fields import read_fields

        solved = self._folder.solve_record()
        if not (solved and self._folder.holds_fields()):
            reason = self._record.reason or "they were not kept; run the study again with --fields"
            raise FoamflowError(f"case {self.name} has no fields: {reason}")
        try:
            return read_fields(self.path / f"{self.name}.foam", solved.iteration)
        except UnreadableFieldError as error:
            raise FoamflowError(f"case {self.name}: {error}. Delete its folder and run the study again.") from error

    def _table(self, name: str) -> pd.DataFrame:
        if not self._folder.holds_table(name, self._record):
            raise FoamflowError(f"case {self.name} has no {name}: {self._record.reason or 'run the study again'}")
        return pd.read_csv(self._folder.table_path(name))
