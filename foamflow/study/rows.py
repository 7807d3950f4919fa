"""A study's listed cases, inline or in a table."""

import logging
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from foamflow.core.entries import REMARKS, Entry, table_path
from foamflow.core.parameters import Parameters
from foamflow.errors import StudyError
from foamflow.study.schema import Study
from postproc.io.headings import Headings, normalize_heading, with_unit
from postproc.io.statements import STATED_SYMBOLS, doubt_about, statements_in, unused_settings
from postproc.io.tables import Column, Table, TableError, place, read_table, rows_in_words
from postproc.io.text import suggest

_Row = dict[str, Entry]


def listed_rows(study: Study, parameters: type[Parameters]) -> list[_Row]:
    """Return the rows under `cases`, with their values not yet checked. A study without any has one empty row."""
    source, cases = study.source, study.cases
    if cases is None:
        return [{}]
    if isinstance(cases, str | os.PathLike):
        return _table_rows(table_path(source, ("cases",), cases), study, parameters)
    if not isinstance(cases, list | tuple) or not cases:
        raise source.error(("cases",), "expected a table's path, or rows that each start with '- '")
    rows = []
    for index, row in enumerate(cases):
        if not isinstance(row, Mapping):
            raise source.error(("cases", index), "expected a row such as '{wall_temperature: 34 degC}'")
        rows.append({key: Entry(value, source.place(("cases", index, key))) for key, value in row.items()})
    return rows


def _table_rows(path: Path, study: Study, parameters: type[Parameters]) -> list[_Row]:
    """Read the rows from a table, add the parameters that its remarks state, and log what was assumed."""
    headings = Headings({key: parameters.kind_of(key) for key in parameters.model_fields}, parameters.symbols)
    try:
        table = read_table(path, headings.knows)
        columns = headings.assign(table)
        used = [column for column, _ in columns.values()]
        for column in table.columns:
            if column not in used and normalize_heading(column.name) not in REMARKS:
                hint = suggest(normalize_heading(column.name), parameters.model_fields)
                raise TableError(f"unknown parameter. {hint}", table.header_row, column.name)
    except TableError as error:
        raise StudyError(error.message_with_place(path)) from error
    by_number = {number: row_entries(table, number, columns, path) for number in table.numbers}
    rows = [row for row in by_number.values() if row]
    if not rows:
        problem = " ".join(["the table has no rows below its header.", *table.notices])
        raise StudyError(f"{place(path, table.header_row)}: {problem}")
    stated, notices = _stated_entries(table, path, columns, study, parameters)
    if empty := [number for number, row in by_number.items() if not row]:
        notices.append(f"Left out: {rows_in_words(empty)}, where no parameter is set.")
    for notice in (*table.notices, *headings.assumed_units(table, columns), *notices):
        logging.getLogger("foamflow").warning("! %s: %s", path, notice.removeprefix("! "))
    return [row | stated for row in rows]


def _stated_entries(
    table: Table, path: Path, columns: Collection[str], study: Study, parameters: type[Parameters]
) -> tuple[_Row, list[str]]:
    """Return the parameters that only the table's remarks give, and notices on what became of each remark."""
    kinds = {key: parameters.kind_of(key) for key in parameters.model_fields}
    statements = statements_in(table, Headings(kinds, {**STATED_SYMBOLS, **parameters.symbols}))
    entries: _Row = {}
    notices = []
    for statement in statements:
        key = statement.key
        says = f"{statement.remark.place} gives the {key} as '{statement.value}'"
        if key in parameters.settled_by(columns):
            notices.append(f"{says}, but the table's columns are used.")
        elif key in parameters.settled_by(study.parameters):
            if not _is_same(parameters, key, statement.value, study.parameters.get(key)):
                notices.append(f"{says}, but the study's own parameter is used.")
        elif doubt := doubt_about(statement, table, kinds[key]):
            raise StudyError(f"{path}: {says}, but {doubt}; give the {key} in the study or in a column")
        elif key not in entries:
            entries[key] = Entry(statement.value, f"{path}: {statement.remark.place}")
            notices.append(f"{says}, which is used.")
        elif not _is_same(parameters, key, statement.value, entries[key].value):
            raise StudyError(f"{path}: {says}, after '{entries[key].value}'; give it in the study or in a column")
    return entries, notices + unused_settings(table, statements)


def _is_same(parameters: type[Parameters], key: str, one: Any, other: Any) -> bool:
    """Return whether two written values of a parameter are both valid and mean the same."""
    try:
        return bool(parameters.parse_value(key, one) == parameters.parse_value(key, other))
    except ValueError:
        return False


def row_entries(table: Table, number: int, columns: Mapping[str, tuple[Column, str]], source: object) -> _Row:
    """Return the cells of one row that are not empty, by key, each with its column's unit.

    Args:
        table: The table.
        number: The number of the row.
        columns: The column and the unit of each key.
        source: What messages call the table, such as its path.
    """
    cells = table.rows[number]
    return {
        key: Entry(with_unit(cells[column], unit), place(source, number, column.name))
        for key, (column, unit) in columns.items()
        if column in cells
    }
