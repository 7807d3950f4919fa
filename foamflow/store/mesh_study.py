"""Adds to a row what its three meshes show."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from foamflow.store.records import ResultRecord
from postproc.validation import gci

DOUBT = "the mesh study is"
_DOUBTFUL = (gci.OSCILLATORY, gci.DIVERGING, gci.NOT_ASYMPTOTIC)
_NO_VALUE = "no value"
_GAPS = {
    **{state: f"{state}, so not extrapolated" for state in _DOUBTFUL},
    gci.SETTLED: f"the meshes agree {gci.SETTLED}, so there is no order",
    _NO_VALUE: "no GCI, as the value is zero or missing on one mesh",
}
_SUFFIXES = ("_gci", "_order", "_extrapolated")
_MESHES = ("coarse", "middle", "fine")


@dataclass(frozen=True)
class MeshStudy:
    """A study's mesh study, as its manifest stores it.

    Attributes:
        columns: The main columns, which get error bars.
        zero_beside: For a column that may be mere noise, the column beside which it then is tiny.
        dimensions: The number of directions in which the meshes are refined.
        tolerance: The solver's tolerance. Meshes that agree within it show no order.
        meshes: For each case's name, the names of its three meshes, from the coarsest.
    """

    columns: list[str]
    zero_beside: dict[str, str]
    dimensions: int
    tolerance: float
    meshes: dict[str, list[str]]

    @property
    def table_columns(self) -> list[str]:
        """The columns that the mesh study adds to the table."""
        return [column + suffix for column in self.columns for suffix in _SUFFIXES]

    def add_uncertainties(
        self, own: ResultRecord, meshes: Sequence[ResultRecord], further: Sequence[str] = ()
    ) -> tuple[ResultRecord, list[dict[str, Any]]]:
        """Return the record `own` with its GCI columns, and a line of evidence for each column.

        `meshes` are the records of its three meshes, and `further` names columns to cover besides the main ones.
        """
        if own.status != "converged":
            return own, []
        for name, mesh in zip(_MESHES, meshes, strict=True):
            if mesh.status != "converged":
                warning = f"no mesh study: on its {name} mesh the case is {mesh.status} ({mesh.reason})"
                return replace(own, warnings=[*own.warnings, warning]), []

        cells = [mesh.columns["cells"] for mesh in meshes]
        if not cells[0] < cells[1] < cells[2]:
            warning = f"no mesh study: its meshes of {', '.join(map(str, cells))} cells do not get finer"
            return replace(own, warnings=[*own.warnings, warning]), []
        spacings = [count ** (-1 / own.columns.get("mesh_dimensions", self.dimensions)) for count in cells]
        cell_columns = {f"cells_{mesh}": count for mesh, count in zip(_MESHES, cells, strict=True)}
        columns = dict(own.columns)
        lines = []
        findings: dict[str, list[str]] = defaultdict(list)
        for name in (name for name in dict.fromkeys((*self.columns, *further)) if name in own.columns):
            value, values = own.columns[name], [mesh.columns[name] for mesh in meshes if name in mesh.columns]
            zero = 0.01 * abs(own.columns.get(self.zero_beside.get(name, ""), 0.0))
            if not value or len(values) < len(meshes) or max(map(abs, values)) <= zero:
                findings[_NO_VALUE].append(name)
                continue
            found = gci.convergence(values, spacings, self.tolerance * abs(value))
            band = found.band_around(value) / abs(value)
            numbers = {"gci": band, "order": found.order, "extrapolated": found.extrapolated}
            columns |= {f"{name}_{end}": number for end, number in numbers.items() if number is not None}
            findings[found.state].append(name)
            by_mesh = dict(zip(_MESHES, values, strict=True))
            lines.append({"column": name, "convergence": found.state, **by_mesh, **numbers, **cell_columns})
        doubtful = [state for state in _DOUBTFUL if state in findings]
        doubts = [f"{DOUBT} {state} in columns that the note names: their GCI is widened" for state in doubtful]
        gaps = [f"{_GAPS[state]}: {', '.join(names)}" for state, names in findings.items() if state in _GAPS]
        return replace(own, columns=columns, warnings=[*own.warnings, *doubts], gaps=[*own.gaps, *gaps]), lines
