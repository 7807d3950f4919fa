"""One case's results, as a row, tables and fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from foamflow.errors import FoamflowError
from foamflow.models import MODELS
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import ResultRecord
from foamflow.store.table_store import TableStore
from postproc.io.text import suggest

if TYPE_CHECKING:
    import pyvista

    from postproc.fields.vtk_fields import Fields


@dataclass(frozen=True)
class CaseResult:
    """One row of a study's results, with its profiles and fields.

    Attributes:
        name: The case's name, which is that of its folder.

    Example:
        >>> case = foamflow.run("study.yaml")[0]
        >>> case.status, case.row["reynolds"]
        ('converged', 100.0)
        >>> round(float(case.profiles["x_m"].iloc[-1]), 6)
        0.005
    """

    name: str
    _model: str = field(repr=False)
    _inputs: Mapping[str, Any] = field(repr=False)
    _folder: CaseFolder = field(repr=False)
    _record: ResultRecord = field(repr=False)
    _meshes: Sequence[Mapping[str, Any]] = field(default=(), repr=False)
    _table_store: TableStore | None = field(default=None, repr=False)
    _warnings_column: str = field(default="warnings", repr=False)
    _computed_by_column: str = field(default="computed_by", repr=False)

    @property
    def path(self) -> Path:
        """The folder of the OpenFOAM case. A closed-form case has none, so nothing is at this path."""
        return self._folder.path

    @property
    def status(self) -> str:
        """The word `converged`, `unconverged` or `failed`."""
        return self._record.status

    @property
    def note(self) -> str:
        """The warnings, followed by remarks such as why a column is empty."""
        return self._record.note

    @property
    def alerts(self) -> list[str]:
        """The part of the note that says why the case failed, or where the model does not hold."""
        return self._record.alerts

    @property
    def computed_by(self) -> str:
        """What gave the numbers, such as `CFD` or `correlations`."""
        return MODELS[self._model].row_computed_by({**self._inputs, **self._record.columns})

    @property
    def row(self) -> dict[str, Any]:
        """The columns that have a value, by their names."""
        row = {
            self._computed_by_column: self.computed_by,
            **self._inputs,
            **self._record.columns,
            "status": self.status,
            "note": self.note,
            self._warnings_column: "; ".join(self.alerts),
        }
        return {name: value for name, value in row.items() if value is not None}

    @property
    def profiles(self) -> pd.DataFrame:
        """The pressure, temperatures, and local f and Nu along the flow. It raises FoamflowError if there are none."""
        return self._table("profiles")

    @property
    def sections(self) -> pd.DataFrame:
        """The velocity and temperature across the flow, at a few positions. It raises as `profiles` does."""
        return self._table("sections")

    @property
    def mesh_study(self) -> pd.DataFrame:
        """Each main column's values on the three meshes, and how they converge. It is empty without a mesh study."""
        return pd.DataFrame(self._meshes)

    def convergence_of(self, column: str) -> str:
        """Return what the mesh study found for a column, in a word or two, or else an empty string."""
        return next((str(line["convergence"]) for line in self._meshes if line["column"] == column), "")

    def extended(self, columns: Mapping[str, Any], gaps: Sequence[str], warnings: Sequence[str] = ()) -> Self:
        """Return a copy that has these further columns and remarks, and these warnings before its own."""
        record = replace(self._record, columns={**self._record.columns, **columns}, gaps=[*self._record.gaps, *gaps])
        return replace(self, _record=replace(record, warnings=[*warnings, *record.warnings]))

    def fields(self, part: str = "") -> "pyvista.UnstructuredGrid":
        """Return the last solved state as one PyVista data set, in float64.

        Args:
            part: The name of a further solution of the row, such as `roughness`.

        Returns:
            The mesh with its cell values. A tube has U, T, `p` above the outlet's, `temperature_rise`, `dissipation`
            and `entropy_generation`. Turbulent flow adds nut, k and omega, and a solid wall adds its cells. A
            transitional case gives its turbulent bound.

        Raises:
            FoamflowError: The case has no such part, or its fields were not kept or are damaged.

        Example:
            In developed laminar flow, the centre moves at twice the mean velocity.

            >>> case = foamflow.run("study.yaml")[0]
            >>> round(float(case.fields()["U"][:, 0].max() / case.row["velocity_m_s"]), 1)
            2.0
        """
        return self.labelled_fields(part).mesh

    def has_fields(self, part: str = "") -> bool:
        """Return whether this row's fields are stored. Those of a later solve that was cut short do not count."""
        folder = self._folder.part(part)
        return folder.holds_converged_fields() if self.status == "converged" else folder.holds_fields()

    def labelled_fields(self, part: str = "") -> "Fields":
        """Return what `fields` does, together with each field's title and unit."""
        from postproc.fields.snapshot import Snapshot
        from postproc.io.foam_files import UnreadableFieldError

        if self._table_store:
            raise FoamflowError(f"{self._model} has no fields: its results come from correlations, not from CFD")
        folder, parts = self._folder.part(part), self._folder.part_names()
        if part and part not in parts:
            hint = suggest(part, parts) if parts else "It has only its main solution."
            raise FoamflowError(f"case {self.name} has no part '{part}'. {hint}")
        if not (solved := folder.solve_record()) or not self.has_fields(part):
            reason = self._record.reason or "they were not kept; run the study again with --fields"
            raise FoamflowError(f"case {self.name} has no fields: {reason}")
        try:
            return MODELS[self._model].fields(Snapshot(folder.path, solved.state), self.row, part)
        except UnreadableFieldError as error:
            raise FoamflowError(f"case {self.name}: {error}. Delete its folder and run the study again.") from error

    def _table(self, name: str) -> pd.DataFrame:
        """Return one of the case's tables, or raise FoamflowError with the reason why there is none."""
        if self._table_store and name in self._record.tables and len(table := self._table_store.profiles([self.name])):
            return table.drop(columns="case")
        if self._table_store or not self._folder.holds_table(name, self._record):
            lost = name in self._record.tables or not self._record.columns
            reason = self._record.reason or ("run the study again" if lost else "its model makes none")
            raise FoamflowError(f"case {self.name} has no {name}: {reason}")
        return pd.read_csv(self._folder.table_path(name))
