"""What `reduce` and `fit` share in taking a table: a DataFrame's cells, and the rows that are marked as unfit."""

import os

import pandas as pd

from foamflow.errors import StudyError
from postproc.io.headings import normalize_heading
from postproc.io.selection import is_flag, rejected_rows
from postproc.io.tables import Table, table_of_columns
from postproc.io.text import fold

TableSource = str | os.PathLike[str] | pd.DataFrame

# A row is left out if a column with one of these headings holds one of these marks.
_EXCLUDING_HEADINGS = ("exclude", "excluded", "ignore", "skip", "omit", "discard", "reject", "rejected")
_MARKS = ("1", "1.0", "x", "y", "yes", "true", "*")


def table_of_frame(frame: pd.DataFrame, sheet: str | None = None) -> Table:
    """Return a DataFrame as a table of text. Raise StudyError if a sheet is asked for, since it has none."""
    if sheet:
        raise StudyError(f"this table is no workbook, so it has no sheet '{sheet}'")
    return table_of_columns(frame.to_dict("list"))


def unfit_rows(table: Table) -> dict[str, list[int]]:
    """Return the numbers of the rows that a column marks as unfit, by the reason."""
    # `rejected_rows` looks at every cell that it is given, so it gets only the columns that can mark a row.
    flags = [column for column in table.columns if is_flag(column.name) or normalize_heading(column.name) == "status"]
    marking = Table(table.header_row, table.numbers, {column: table.cells[column] for column in flags})
    unfit = rejected_rows(marking) if flags else {}
    for column, cells in table.cells.items():
        if normalize_heading(column.name) in _EXCLUDING_HEADINGS:
            numbers = [number for number, cell in zip(table.numbers, cells, strict=True) if fold(cell) in _MARKS]
            if numbers:
                unfit[f"{column.name} is set"] = numbers
    return unfit
