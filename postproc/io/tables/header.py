"""The search for a grid's header, and for the units that stand in a row of their own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from postproc.io.tables.cells import is_gap, starts_with_number
from postproc.io.tables.columns import Column, parse_heading, strip_brackets
from postproc.io.tables.table import Grid, Line, TableError
from postproc.io.tables.unit_labels import is_same_unit, is_unit_label
from postproc.io.text import fold

NameTest = Callable[[str], bool]  # accepts or rejects the name of a column

HEADER_WITHIN = 200  # rows that are not empty
_LOOK_AHEAD = 6  # rows below a header in which its data are expected to start
_NO_UNIT = ("", "-", "–", "1")
_UNIT_ROW_LABELS = ("unit", "units", "birim")


class Rank(NamedTuple):
    """A measure of how much a row looks like the header. Earlier fields decide first.

    Attributes:
        has_essential: Whether the row has one of the essential headings.
        score: The number of its known headings, less that of the numbers in it.
        heads_numbers: Whether numbers follow below its known headings, with no other header directly below.
        fits_rows: Whether a row of numbers below has as many cells.
        headings: The number of all its headings.
    """

    has_essential: bool
    score: int
    heads_numbers: bool
    fits_rows: bool
    headings: int


@dataclass(frozen=True)
class Vocabulary:
    """The names of columns that the caller knows, and those of which a table must have one."""

    is_known: NameTest
    is_essential: NameTest

    def known_places(self, cells: Sequence[str]) -> list[int]:
        """Return the places of the cells that are known headings."""
        texts = ((place, cell) for place, cell in enumerate(cells) if cell and not starts_with_number(cell))
        return [place for place, cell in texts if self.is_known(parse_heading(cell).name)]


def find_header(grid: Grid, vocabulary: Vocabulary) -> tuple[int, Rank] | None:
    """Return the header's index among the lines and the best rank, or None if no line has a known heading.

    The header is the line of the best rank, unless an earlier one heads a segment with some of the same columns.
    """
    candidates = range(min(len(grid.lines), HEADER_WITHIN))
    ranks = {index: rank for index in candidates if (rank := _rank_line(grid, index, vocabulary))}
    if not ranks:
        return None
    best = max(ranks, key=lambda index: ranks[index])

    def names(index: int) -> set[str]:
        cells = grid.lines[index][1]
        return {parse_heading(cells[place]).name for place in vocabulary.known_places(cells)}

    def heads_earlier_segment(index: int) -> bool:
        rank = ranks[index]
        is_header = rank.has_essential and rank.heads_numbers and rank.score >= min(2, ranks[best].score)
        return is_header and names(index) <= names(best) and not vocabulary.known_places(grid.lines[index + 1][1])

    return next((index for index in ranks if index < best and heads_earlier_segment(index)), best), ranks[best]


def _rank_line(grid: Grid, index: int, vocabulary: Vocabulary) -> Rank | None:
    """Return the rank of the line at this index, or None if it cannot be the header."""
    number, cells = grid.lines[index]
    known = vocabulary.known_places(cells)
    if not known or grid.excluded.get(number) == "struck through":
        return None
    below = [line for _, line in grid.lines[index + 1 : index + 1 + _LOOK_AHEAD]]
    data = [line for line in below if any(starts_with_number(line[place]) for place in known if place < len(line))]
    fits_rows = any(len(line) == len(cells) for line in data)
    if grid.delimiter == " " and not (fits_rows or (data and len(known) > len(cells) / 2)):
        return None  # the words of a title are no headings
    return Rank(
        has_essential=any(vocabulary.is_essential(parse_heading(cells[place]).name) for place in known),
        score=len(known) - sum(map(starts_with_number, cells)),
        heads_numbers=bool(data) and not _holds_headings(below[0], len(known), vocabulary),
        fits_rows=fits_rows,
        # `D, mm` is one heading, so a unit does not count as another.
        headings=sum(1 for cell in cells if cell and not (len(cells) == 2 and is_unit_label(cell))),
    )


def _holds_headings(cells: list[str], count: int, vocabulary: Vocabulary) -> bool:
    """Return whether a line has at least this many known headings, and is not just a row of units."""
    return len(vocabulary.known_places(cells)) >= count and not all(map(is_unit_label, filter(None, cells)))


def read_unit_row(cells: list[str], headings: list[str], known: list[int]) -> list[str] | None:
    """Return the unit that a row gives for each heading, or None if it is no row of units.

    The columns that are not `known` may hold anything but a number, as in `hh:mm:ss`.
    """
    padded = [*cells, *[""] * len(headings)][: len(headings)]
    # A heading that is merged over both rows shows in both.
    texts = ["" if cell == heading else cell.lstrip("# ") for cell, heading in zip(padded, headings, strict=True)]
    if fold(texts[0]).rstrip(":") in _UNIT_ROW_LABELS:
        texts[0] = ""
    if any(starts_with_number(text) and text != "1" and not text.startswith("1/") for text in texts):
        return None
    units = [strip_brackets(text) for text in texts]
    if texts != units and all(text != unit or text in _NO_UNIT for text, unit in zip(texts, units, strict=True)):
        return units  # all are in brackets
    filled = [units[place] for place in known if units[place] not in _NO_UNIT and not is_gap(units[place])]
    if filled:
        return units if 2 * sum(map(is_unit_label, filled)) >= len(filled) else None
    return units if "1" not in units and all(not unit or is_unit_label(unit) for unit in units) else None


def make_columns(header: Line, units: Line | None) -> list[Column]:
    """Return a column for each place in the header. Where there is no heading, its name is empty.

    Raises:
        TableError: A column stands twice, or the row of units contradicts a heading.
    """
    columns = [parse_heading(heading) for heading in header[1]]
    if units:
        columns = [_add_unit(column, unit, units[0]) for column, unit in zip(columns, units[1], strict=True)]
    named = [column for column in columns if column.name]
    for column in named:
        if named.count(column) > 1:
            raise TableError("this column stands twice", header[0], column.name)
    return columns


def _add_unit(column: Column, unit: str, row: int) -> Column:
    """Return the column with the unit from the row of units. Raise TableError if its heading gives another."""
    if not column.unit:
        return Column(column.name, "-" if unit in ("–", "1") else unit)
    if unit not in _NO_UNIT and not is_same_unit(unit, column.unit):
        raise TableError(f"the unit is '{unit}' here but '{column.unit}' in the heading", row, column.name)
    return column
