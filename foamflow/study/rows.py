"""A study's listed cases, inline or in a table."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from foamflow.errors import StudyError
from foamflow.files import user_path
from foamflow.study.document import Source
from foamflow.study.parameters import Parameters
from foamflow.study.values import Key
from postproc.headings import Headings, normal, with_unit
from postproc.tables import Column, Table, TableError, place, read_table
from postproc.text import suggest

if TYPE_CHECKING:
    from foamflow.study.schema import Study

_Value = TypeVar("_Value")
# Columns for the reader's own use. Any other unknown one may be a misspelt parameter, and is refused.
REMARKS = {"case", "comment", "comments", "id", "label", "name", "no", "note", "notes", "remark", "remarks", "run"}


@dataclass(frozen=True)
class Entry:
    """A parameter's value, and where it was written."""

    value: Any
    place: str

    def parsed(self, parse: Callable[..., _Value], *arguments: Any) -> _Value:
        try:
            return parse(self.value, *arguments)
        except ValueError as error:
            raise StudyError(f"{self.place}: {error}") from None


def listed_rows(study: "Study", parameters: type[Parameters]) -> list[dict[str, Entry]]:
    """The rows, with their values not yet checked. A study without any has one empty row."""
    source, cases = study.source, study.cases
    if cases is None:
        return [{}]
    if isinstance(cases, str | os.PathLike):
        return _table_rows(table_path(source, ("cases",), cases), parameters)
    if not isinstance(cases, list | tuple) or not cases:
        raise source.error(("cases",), "expected a table's path, or rows that each start with '- '")
    rows = []
    for index, row in enumerate(cases):
        if not isinstance(row, Mapping):
            raise source.error(("cases", index), "expected a row such as '{wall_temperature: 34 degC}'")
        rows.append({key: Entry(value, source.place(("cases", index, key))) for key, value in row.items()})
    return rows


def table_path(source: Source, key: Key, name: str | os.PathLike[str], *elsewhere: Path) -> Path:
    """A table that a study names: beside the study, or else in one of the other folders."""
    paths = [folder / user_path(os.fspath(name).replace("\\", "/")) for folder in (source.folder, *elsewhere)]
    if found := next(filter(os.path.isfile, paths), None):  # Path.is_file raises on an overlong name
        return found
    raise source.error(
        key, f"there is no table at {' or '.join(map(str, paths))}; paths are relative to the study file"
    )


def _table_rows(path: Path, parameters: type[Parameters]) -> list[dict[str, Entry]]:
    headings = Headings({key: parameters.kind_of(key) for key in parameters.model_fields}, parameters.symbols)
    try:
        table = read_table(path, headings.knows)
        columns = headings.assign(table)
        used = [column for column, _ in columns.values()]
        for column in table.columns:
            if column not in used and normal(column.name) not in REMARKS:
                hint = suggest(normal(column.name), parameters.model_fields)
                raise TableError(f"unknown parameter. {hint}", table.header_row, column.name)
    except TableError as error:
        raise StudyError(error.located(path)) from error
    rows = list(filter(None, (entries_of(table, number, columns, path) for number in table.rows)))
    if not rows:
        raise StudyError(f"{place(path, table.header_row)}: the table has no rows below its header")
    return rows


def entries_of(
    table: Table, number: int, columns: Mapping[str, tuple[Column, str]], source: object
) -> dict[str, Entry]:
    """The cells of one row that are not empty, each with its column's unit."""
    cells = table.rows[number]
    return {
        key: Entry(with_unit(cells[column], unit), place(source, number, column.name))
        for key, (column, unit) in columns.items()
        if column in cells
    }
