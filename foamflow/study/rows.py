"""A study's listed cases, inline or in a table."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from foamflow.errors import StudyError
from foamflow.files import user_path
from foamflow.study.parameters import Parameters
from foamflow.study.schema import Study
from postproc.tables import Column, TableError, read_table
from postproc.text import fold, suggest

# Columns for the reader's own use. Any other unknown one may be a misspelt parameter, and is refused.
_REMARKS = {"case", "comment", "comments", "id", "label", "name", "no", "note", "notes", "remark", "remarks", "run"}


@dataclass(frozen=True)
class Entry:
    """A parameter's value, and where it was written."""

    value: Any
    place: str


def listed_rows(study: Study, parameters: type[Parameters]) -> list[dict[str, Entry]]:
    """The rows, with their values not yet checked. A study without any has one empty row."""
    source, cases = study.source, study.cases
    if cases is None:
        return [{}]
    if isinstance(cases, str | os.PathLike):
        path = source.folder / user_path(os.fspath(cases).replace("\\", "/"))
        if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on an overlong name
            raise source.error(("cases",), f"there is no table at {path}; paths are relative to the study file")
        return _table_rows(path, parameters)
    if not isinstance(cases, list | tuple) or not cases:
        raise source.error(("cases",), "expected a table's path, or rows that each start with '- '")
    rows = []
    for index, row in enumerate(cases):
        if not isinstance(row, Mapping):
            raise source.error(("cases", index), "expected a row such as '{wall_temperature: 34 degC}'")
        rows.append({key: Entry(value, source.place(("cases", index, key))) for key, value in row.items()})
    return rows


def _table_rows(path: Path, parameters: type[Parameters]) -> list[dict[str, Entry]]:
    def place(row: int | None, column: str | None) -> str:
        return ": ".join(filter(None, [f"{path}:{row}" if row else str(path), column and f"column '{column}'"]))

    headings = _headings(parameters)
    try:
        table = read_table(path, lambda name: _normal(name) in headings)
    except TableError as error:
        raise StudyError(f"{place(error.row, error.column)}: {error}") from error

    meanings: dict[Column, tuple[str, str]] = {}
    for column in table.columns:
        here = place(table.header_row, column.name)
        if _normal(column.name) in _REMARKS:
            continue
        if _normal(column.name) not in headings:
            raise StudyError(f"{here}: unknown parameter. {suggest(_normal(column.name), parameters.model_fields)}")
        key, unit = headings[_normal(column.name)]
        if any(key == other for other, _ in meanings.values()):
            raise StudyError(f"{here}: a second column for '{key}'; keep one")
        meanings[column] = key, column.unit or unit

    rows = []
    for number, cells in table.rows.items():
        row = {}
        for column, cell in cells.items():
            if column not in meanings:
                continue
            key, unit = meanings[column]
            bare = re.fullmatch(r"[-+−.\d]+([eE][-+]?\d+)?", cell) and parameters.kind_of(key)
            row[key] = Entry(f"{cell} {unit}".strip() if bare else cell, place(number, column.name))
        if row:
            rows.append(row)
    if not rows:
        raise StudyError(f"{place(table.header_row, None)}: the table has no rows below its header")
    return rows


def _headings(parameters: type[Parameters]) -> dict[str, tuple[str, str]]:
    """The parameter and unit that a heading means: its key, its symbol, or its column in the results."""
    headings = {_normal(symbol): (key, "") for symbol, key in parameters.symbols.items()}
    for key in parameters.model_fields:
        if kind := parameters.kind_of(key):
            headings[_normal(key + kind.suffix)] = key, kind.unit
        headings[key] = key, ""
    return headings


def _normal(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", fold(heading))
