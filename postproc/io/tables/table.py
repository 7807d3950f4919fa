"""A table of text cells, and the errors that point into it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from postproc.io.tables.columns import Column, parse_heading

_ABSENT = ("", "None", "nan", "<NA>")
_MOST_ROWS_NAMED = 8

Line = tuple[int, list[str]]  # a row's number in the file, and its cells


class TableError(ValueError):
    """A table cannot be read without guessing. `row` counts from 1, as editors and spreadsheets do."""

    def __init__(self, message: str, row: int | None = None, column: str | None = None) -> None:
        super().__init__(message)
        self.row, self.column = row, column

    def message_with_place(self, source: object) -> str:
        """Return the message, led by its place in the file or other `source`."""
        return f"{place(source, self.row, self.column)}: {self}"


class NoHeaderError(TableError):
    """No row holds a heading that is sought."""


@dataclass(frozen=True)
class Grid:
    """The cells of a sheet, or of a text split in one way, before anything is known of their layout.

    Attributes:
        lines: The rows that are not empty.
        delimiter: The character between cells. A space stands for any whitespace, and a sheet has none.
        decimal_mark: The decimal mark, if the file declares it.
        excluded: The reason why a row does not count, by the row's number.
        struck_cells: The places of the cells that are struck through, by the row's number.
    """

    lines: list[Line]
    delimiter: str = ""
    decimal_mark: str = ""
    excluded: Mapping[int, str] = field(default_factory=dict)
    struck_cells: Mapping[int, list[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Remark:
    """A line of the file that is no part of the table, such as a title or `Fluid, ethanol`."""

    row: int
    cells: tuple[str, ...]
    sheet: str = ""  # if it is not the table's own

    @property
    def text(self) -> str:
        """The remark on one line, shortened for a message."""
        text = " ".join(" ".join(self.cells).split())
        return text if len(text) <= 60 else f"{text[:59]}…"

    @property
    def place(self) -> str:
        """The place of the remark for a message, such as `row 2 of sheet 'Setup'`."""
        return f"row {self.row} of sheet '{self.sheet}'" if self.sheet else f"row {self.row}"


@dataclass(frozen=True)
class Table:
    """A table of text cells, with numbers as Python spells them.

    Attributes:
        header_row: The number of the header's row in the file, counted from 1.
        numbers: The number in the file of each row of data.
        cells: The cells of each column, one for each row of data.
        notices: Messages on the rows that were left out or are in doubt. Whoever reads a table must pass them on to the
            user.
        remarks: The lines of the file that are no part of the table.
    """

    header_row: int
    numbers: list[int]
    cells: dict[Column, list[str]]
    notices: list[str] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)

    @property
    def columns(self) -> list[Column]:
        """The columns, in the order in which they first appear."""
        return list(self.cells)

    @cached_property
    def rows(self) -> dict[int, dict[Column, str]]:
        """The cells that are not empty, by the row's number. This takes much memory for a long table."""
        return {number: self.row_at(index) for index, number in enumerate(self.numbers)}

    def row_at(self, index: int) -> dict[Column, str]:
        """Return the cells that are not empty in the row at this position."""
        return {column: cells[index] for column, cells in self.cells.items() if cells[index]}


def table_from_rows(records: Iterable[Mapping[Any, object]], first_row: int = 2) -> Table:
    """Make a table from rows in memory. They are numbered from `first_row`, as in a file."""
    rows = list(records)
    names = dict.fromkeys(name for row in rows for name in row)
    return table_of_columns({name: [row.get(name) for row in rows] for name in names}, first_row)


def table_of_columns(columns: Mapping[Any, Sequence[object]], first_row: int = 2) -> Table:
    """Make a table from columns in memory, such as `DataFrame.to_dict("list")`. Empty columns are dropped."""
    cells: dict[Column, list[str]] = {}
    for name, values in columns.items():
        column = parse_heading(str(name))
        texts = ["" if text in _ABSENT else text for text in map(str, values)]
        if column in cells:  # two spellings of one heading
            texts = [text or other for text, other in zip(texts, cells[column], strict=True)]
        if any(texts):
            cells[column] = texts
    count = max(map(len, columns.values()), default=0)
    return Table(first_row - 1, list(range(first_row, first_row + count)), cells)


def place(source: object, row: int | None, column: str | None = None) -> str:
    """Return a place such as `runs.csv:5: column 'D'`."""
    parts = [f"{source}:{row}" if row else str(source), f"column '{column}'" if column else ""]
    return ": ".join(filter(None, parts))


def rows_in_words(numbers: Sequence[int]) -> str:
    """Return `row 3` or `rows 3, 5`, and name only the first few of many."""
    named = ", ".join(map(str, numbers[:_MOST_ROWS_NAMED]))
    if len(numbers) > _MOST_ROWS_NAMED:
        return f"rows {named} and {len(numbers) - _MOST_ROWS_NAMED} more"
    return f"rows {named}" if len(numbers) > 1 else f"row {named}"
