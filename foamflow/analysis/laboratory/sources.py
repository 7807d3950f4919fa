"""What `reduce` and `fit` share in taking a table: a DataFrame's cells, and the rows that are marked as unfit."""

import pandas as pd

from foamflow.errors import StudyError
from postproc.io.headings import normal
from postproc.io.selection import is_flag, rejected_rows
from postproc.io.tables import Table, table_of_columns
from postproc.io.text import fold

_EXCLUDING = ("exclude", "excluded", "ignore", "skip", "omit", "discard", "reject", "rejected")
_SET = ("1", "1.0", "x", "y", "yes", "true", "*")


def table_of_frame(frame: pd.DataFrame, sheet: str | None = None) -> Table:
    """Return a DataFrame as a table of text."""
    if sheet:
        raise StudyError(f"this table is no workbook, so it has no sheet '{sheet}'")
    return table_of_columns(frame.to_dict("list"))


def unfit_rows(table: Table) -> dict[str, list[int]]:
    """Return the numbers of the rows that a column marks as unfit, by the reason."""
    marking = {
        column: cells
        for column, cells in table.cells.items()
        if is_flag(column.name) or normal(column.name) == "status"
    }
    # `rejected_rows` looks at every cell that it is given.
    unfit = rejected_rows(Table(table.header_row, table.numbers, marking)) if marking else {}
    for column, cells in table.cells.items():
        if normal(column.name) in _EXCLUDING:
            numbers = [number for number, cell in zip(table.numbers, cells, strict=True) if fold(cell) in _SET]
            if numbers:
                unfit[f"{column.name} is set"] = numbers
    return unfit
