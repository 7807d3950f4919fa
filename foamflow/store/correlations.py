"""Adds to a row the correlations that its study names. Their columns say that they are no CFD."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from foamflow.store.case_result import CaseResult
from postproc.correlations import CORRELATIONS, conditions_of, objection


def with_correlations(case: CaseResult, names: Sequence[str]) -> CaseResult:
    """Return the case with a column for each named correlation, or a remark on why it does not hold."""
    if not names or not (conditions := conditions_of(case.row)):
        return case
    chosen = dict.fromkeys([*names, *(CORRELATIONS if "all" in names else ())])
    values, gaps = {}, []
    for correlation in (CORRELATIONS[name] for name in chosen if name != "all"):
        if not (problem := objection(correlation, conditions)):
            values[correlation.table_column] = correlation(**conditions)
        elif correlation.name in names:
            gaps.append(f"no {correlation.table_column}: {problem}")
    if "all" in names:
        gaps.append("an empty correlation column is outside its range")
    return case.extended(values, gaps)


def correlation_columns(names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return the columns of the named correlations, and for `all` those that hold in any row."""
    filled = {name for row in rows for name in row} if "all" in names else set()
    columns = [CORRELATIONS[name].table_column for name in names if name != "all"]
    columns += [each.table_column for each in CORRELATIONS.values() if each.table_column in filled]
    return list(dict.fromkeys(columns))
