"""Warns of rows whose inputs differ but whose results do not. A swept value may not have reached the solver."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from foamflow.store.folder import Manifest
from foamflow.store.records import ResultRecord

_ALIKE = 2  # tolerances: each of two solutions may be off by one
_DISTINCT = 20  # tolerances by which inputs must differ for their results to be expected to


def identical_row_warnings(
    manifest: Manifest, records: Mapping[str, ResultRecord], columns: Sequence[str]
) -> dict[str, str]:
    """Map each case that has the same values in these `columns` as another, or the same solution, to its warning."""
    rows = {row["case"]: row for row in manifest.cases if records[row["case"]].status == "converged"}
    tolerance = manifest.settings.get("tolerance", 0.0)
    converged = {name: records[name] for name in rows}
    groups = [(names, _DISTINCT * tolerance) for names in _with_alike_solutions(converged, _ALIKE * tolerance)]
    groups += [(names, 0.0) for names in _with_equal_columns(converged, columns)]

    warnings: dict[str, str] = {}
    for names, least_difference in groups:
        alike = [rows[name] for name in names]
        if _differing(manifest.design_record.found_columns, alike, least_difference):  # a search has made them alike
            continue
        if inputs := _differing(manifest.swept_columns, alike, least_difference):
            warning = f"cases that differ in {', '.join(inputs)} give identical results: the sweep may have no effect"
            warnings |= dict.fromkeys(names, warning)
    return warnings


def _with_equal_columns(records: Mapping[str, ResultRecord], columns: Sequence[str]) -> list[list[str]]:
    """Return the groups of cases that have the same values in these columns, to the last bit."""
    groups = defaultdict[Hashable, list[str]](list)
    for name, record in records.items():
        values = tuple(record.columns.get(column) for column in columns)
        if any(value is not None for value in values):
            groups[values].append(name)
    return [names for names in groups.values() if names[1:]]


def _with_alike_solutions(records: Mapping[str, ResultRecord], tolerance: float) -> Iterator[list[str]]:
    """Yield groups of custom cases whose files differ, but whose measures agree within the tolerance.

    The columns would not show that: a formula may scale a measure by the swept value, and a value that only changes the
    first guess leaves a trace in the last digits.
    """
    measured = {name: record.measured for name, record in records.items() if record.measured}
    groups: list[list[str]] = []
    for name in _alike_ones_adjacent(measured, tolerance):
        if groups and _are_alike(measured[groups[-1][0]], measured[name], tolerance):
            groups[-1].append(name)
        else:
            groups.append([name])
    # Solutions are rightly alike where the files are, as when only an output uses the swept value.
    yield from (names for names in groups if len({records[name].identity["files"] for name in names}) > 1)


def _alike_ones_adjacent(measured: Mapping[str, Mapping[str, list[float]]], tolerance: float) -> list[str]:
    """Sort the cases by the measure that tells most of them apart."""
    values = defaultdict[str, dict[str, float]](dict)
    levels = defaultdict[str, set[str]](set)
    digits = max(1, -math.ceil(math.log10(tolerance or 1e-16)))
    for name, measures in measured.items():
        for measure, (value, _) in measures.items():
            values[measure][name] = value
            levels[measure].add(f"{value:.{digits}g}")
    telling = max(levels, key=lambda measure: len(levels[measure]), default="")
    return sorted(measured, key=lambda name: values[telling].get(name, math.inf))


def _are_alike(first: Mapping[str, list[float]], second: Mapping[str, list[float]], tolerance: float) -> bool:
    """Return whether two cases have the same measures, each within the tolerance times its scale."""
    if first.keys() != second.keys():
        return False
    return all(abs(value - second[name][0]) <= tolerance * scale for name, (value, scale) in first.items())


def _differing(swept: Sequence[str], rows: Sequence[Mapping[str, Any]], least: float) -> list[str]:
    """Return the swept columns in which some rows differ by more than the relative amount `least`."""

    def differ(first: Any, second: Any) -> bool:
        if isinstance(first, float) and isinstance(second, float):
            return not math.isclose(first, second, rel_tol=least)
        return bool(first != second)

    return [column for column in swept if any(differ(rows[0].get(column), row.get(column)) for row in rows)]
