"""Picks cases of a results folder by their names, row numbers or values."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from foamflow.errors import FoamflowError
from foamflow.models import MODELS
from foamflow.store.results import StoredResults
from postproc import units
from postproc.io.headings import normalize_heading
from postproc.io.text import comma_separated, fold, suggest
from postproc.labels import number
from postproc.units.dimensions import kind_of_column

Which = str | int | Sequence[str | int]
Where = str | Sequence[str] | Mapping[str, Any]
_PRINTED = 6e-5  # a value may be copied from a table of five digits


def chosen_rows(results: StoredResults, cases: Which, where: Where) -> list[int]:
    """Return the positions, from 0, of the `cases` that meet the conditions `where`.

    Each of `cases` is a name, the start of a name, or the number that the printed table gives, from 1. Without any,
    all rows are tried.
    """
    named = [cases] if isinstance(cases, str | int) else cases
    rows = list(dict.fromkeys(_row_of(results, str(each)) for each in named)) or list(range(len(results.cases)))
    for name, wanted in _conditions(where):
        column = column_named(results, name)
        values = {row: results.cases[row].row.get(column) for row in rows}
        matching = {row for each in wanted for row in _matching(values, column, each)}
        if not (rows := [row for row in rows if row in matching]):
            there = list(dict.fromkeys(number(value) or "none" for value in values.values()))
            listed = ", ".join(there[:12]) + (", …" if len(there) > 12 else "")
            raise FoamflowError(f"no case is left with {name} = {', '.join(map(str, wanted))}: {column} is {listed}")
    return rows


def spread_over(rows: Sequence[int], most: int) -> list[int]:
    """Return at most `most` of the rows, evenly spread from the first to the last."""
    return [rows[index] for index in np.unique(np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int))]


def _row_of(results: StoredResults, word: str) -> int:
    """Return the position of the row that a number, a name or the start of a name stands for."""
    names = [case.name for case in results.cases]
    if (digits := word.removeprefix("#")).isdecimal():
        if not 1 <= int(digits) <= len(names):
            raise FoamflowError(f"there is no case {word}: the rows are numbered from 1 to {len(names)}")
        return int(digits) - 1
    start = word.rstrip("/").rpartition("/")[2]  # as a shell completes it
    found = list(dict.fromkeys(name for name in names if name.startswith(start)))
    if len(found) != 1:
        hint = f"It could be {', '.join(found[:4])}." if found else suggest(start, names[:50])
        raise FoamflowError(f"'{word}' names {'several cases' if found else 'no case'}. {hint}")
    return names.index(found[0])


def _conditions(where: Where) -> list[tuple[str, list[Any]]]:
    """Return each condition as a column's name and the values that it may have."""
    if isinstance(where, Mapping):
        return [(name, list(value) if isinstance(value, list | tuple) else [value]) for name, value in where.items()]
    conditions = []
    for text in [where] if isinstance(where, str) else where:
        name, _, value = (part.strip() for part in text.replace("==", "=").partition("="))
        if not name or not value or name[-1] in "<>!":
            forms = "'reynolds=800', 'diameter=50um,100um' or 'reynolds=200..800'"
            raise FoamflowError(f"'{text}' is no condition: write one such as {forms}")
        conditions.append((name, comma_separated(value)))
    return conditions


def column_named(results: StoredResults, name: str) -> str:
    """Return the column that a user means: by its name, its name without the unit, or a symbol such as `Re`."""
    model, columns = MODELS[results.manifest.model], list(results.table.columns)
    stems = {column.removesuffix(kind_of_column(column).suffix): column for column in columns}
    spellings = stems | {column: column for column in columns}
    spellings = {normalize_heading(spelling): column for spelling, column in spellings.items()} | spellings
    meant = (model.Parameters.symbols | model.result_symbols).get(name, name)
    if column := spellings.get(meant) or spellings.get(normalize_heading(meant)):
        return column
    raise FoamflowError(f"the table has no column '{name}'. {suggest(name, stems)}")


def _matching(values: Mapping[int, Any], column: str, wanted: Any) -> list[int]:
    """Return the rows whose value is the `wanted` one, or lies in a range such as `200..800`."""
    word = fold(str(wanted))
    numbers = {row: value for row, value in values.items() if isinstance(value, int | float) and value is not True}
    if not any(value is not False for value in numbers.values()) or word in ("none", "null"):
        return [row for row, value in values.items() if fold(str(value)) in (word, word.replace("null", "none"))]
    if ".." in word:
        first, last = str(wanted).split("..", 1)
        low = _number(first, column) if first.strip() else -math.inf
        high = _number(last, column) if last.strip() else math.inf
        return [row for row, value in numbers.items() if low <= value <= high]
    target = _number(wanted, column)
    for tolerance in (1e-11, _PRINTED):
        if rows := [row for row, value in numbers.items() if math.isclose(value, target, rel_tol=tolerance)]:
            return rows
    return []


def _number(text: Any, column: str) -> float:
    """Return a value that a user has typed for a column, in SI."""
    kind = kind_of_column(column)
    if kind is units.TEMPERATURE_DIFFERENCE and "rise" not in column:  # a custom case's T_in_K
        with suppress(units.UnitError):
            return units.to_si(text, units.TEMPERATURE)
    try:
        return units.to_si(text, units.FRACTION if not kind.unit and "%" in str(text) else kind)
    except units.UnitError as error:
        raise FoamflowError(f"{column}: {error}") from None
