"""Warns of rows whose inputs differ but whose results do not. A swept value may not have reached the solver."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from foamflow.workspace.folder import Manifest
from foamflow.workspace.records import ResultRecord


def identical_row_warnings(
    manifest: Manifest, records: Mapping[str, ResultRecord], columns: Sequence[str]
) -> dict[str, str]:
    """Map each case that has the same values in these `columns` as another, or the same solution, to its warning."""
    rows = {row["case"]: row for row in manifest.cases if records[row["case"]].status == "converged"}
    by_results, by_solution = defaultdict[Hashable, list[str]](list), defaultdict[Hashable, list[str]](list)
    for name in rows:
        values = tuple(records[name].columns.get(column) for column in columns)
        if any(value is not None for value in values):
            by_results[values].append(name)
        if records[name].measured:
            by_solution[records[name].measured].append(name)

    # A formula may scale a measure by a swept value, and so hide that the solutions are alike. They rightly are where
    # the cases' files are, since only the outputs use that value.
    alike = [names for names in by_solution.values() if len({records[name].identity["files"] for name in names}) > 1]
    warnings: dict[str, str] = {}
    for names in (*alike, *by_results.values()):
        if names[1:] and (inputs := _differing(manifest.swept_columns, [rows[name] for name in names])):
            warning = f"cases that differ in {', '.join(inputs)} give identical results: the sweep may have no effect"
            warnings |= dict.fromkeys(names, warning)
    return warnings


def _differing(swept: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return [column for column in swept if any(row.get(column) != rows[0].get(column) for row in rows)]
