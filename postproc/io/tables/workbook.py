"""The reader of the cells that an xlsx workbook holds, whatever size its sheets declare.

Importing this module loads openpyxl, so import it only where a workbook is read.
"""

import io
import re
import warnings
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.functions import iterparse

from postproc.io.tables.table import Grid, TableError
from postproc.io.text import decode

_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _VALUE, _FORMULA, _MERGED = (_NAMESPACE + tag for tag in ("row", "v", "f", "mergeCell"))
_UNREADABLE = (zipfile.BadZipFile, zlib.error, LookupError, OSError, SyntaxError, TypeError, ValueError)
_MOST_CELLS = 30_000_000  # in the rectangle of a sheet's rows and columns that hold anything


def read_sheets(data: bytes, most_bytes: int, wanted: str | None) -> dict[str, Grid]:
    """Return the visible sheets by their titles, and the `wanted` one even if it is hidden.

    Raises:
        TableError: The data are no workbook, unpack to more than `most_bytes`, or hold a sheet of too many cells.
    """
    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > most_bytes:
            raise TableError(f"the workbook unpacks to more than the limit of {most_bytes // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible" or sheet.title == wanted]
            return {sheet.title: _SheetReader(sheet).read() for sheet in sheets}
    except TableError:
        raise
    except _UNREADABLE as error:
        raise TableError("this is not a readable xlsx workbook; save it as xlsx or CSV") from error


class _Style(NamedTuple):
    """The parts of a cell's format that bear on how it is read."""

    is_date: bool
    is_percentage: bool
    is_struck: bool


class _SheetReader:
    """A reader that walks a sheet's XML, and has openpyxl's parser convert the cells.

    openpyxl's own sheets make an object for every place up to the last formatted cell, or else tell nothing of hidden
    rows and merged cells.
    """

    def __init__(self, sheet: Any) -> None:
        book = sheet.parent
        self._sheet = sheet
        date_settings = (book.epoch, book._date_formats, book._timedelta_formats)
        self._parser = WorkSheetParser(None, sheet._shared_strings, True, *date_settings)
        self._style = cache(self._look_up_style)
        self._cells: dict[int, dict[int, str]] = {}  # by row and column
        self._struck: dict[int, list[int]] = {}
        self._hidden: list[int] = []
        self._last_row = 0

    def read(self) -> Grid:
        """Read the sheet, and return its cells as a grid."""
        merged = []
        with self._sheet._get_source() as source:
            for _, element in iterparse(source):
                if element.tag == _ROW:
                    self._read_row(element)
                    element.clear()
                elif element.tag == _MERGED:
                    merged.append(element.get("ref"))
        self._fill_down(merged)
        return self._make_grid()

    def _read_row(self, row: Element) -> None:
        """Store the text of a row's cells, and note whether it is hidden and which cells are struck through."""
        number = self._last_row = int(float(row.get("r") or self._last_row + 1))
        cells = {}
        column = 0
        for element in row:
            reference = element.get("r")
            column = column_index_from_string(reference.rstrip("0123456789")) if reference else column + 1
            style = self._style(element.get("s"))
            if text := self._cell_text(element, style):
                cells[column] = text
                if style.is_struck:
                    self._struck.setdefault(number, []).append(column)
        if cells:
            self._cells[number] = cells
            if row.get("hidden") in ("1", "true"):
                self._hidden.append(number)

    def _cell_text(self, cell: Element, style: _Style) -> str:
        """Return a cell's value as text, which is empty if it has none."""
        stored = cell.findtext(_VALUE)
        if stored and cell.get("t", "n") == "n" and not style.is_date:  # most cells, and the parser is slow
            return _number_text(int(stored) if stored.isdecimal() else float(stored), style)
        value = self._parser.parse_cell(cell)["value"]
        return _uncalculated_formula(cell) if value is None else decode(str(value).encode()).strip()

    def _look_up_style(self, number: str | None) -> _Style:
        style = int(number or 0)
        cell = ReadOnlyCell(self._sheet, 1, 1, None, style_id=style)
        # A sign in quotes or after a backslash is only shown, and does not scale the number.
        number_format = re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        return _Style(style in self._parser.date_formats, "%" in number_format, bool(cell.font.strike))

    def _fill_down(self, merged_ranges: Iterable[str]) -> None:
        """Give the value of merged cells to each of their rows that holds anything."""
        numbers = sorted(self._cells)
        for reference in merged_ranges:
            column, top, _, bottom = range_boundaries(reference)
            if text := self._cells.get(top, {}).get(column):
                for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                    self._cells[number][column] = text

    def _make_grid(self) -> Grid:
        """Return the stored cells as a grid, in which hidden rows and wholly struck ones are marked as excluded."""
        places = _assign_places({column for cells in self._cells.values() for column in cells})
        if len(places) * len(self._cells) > _MOST_CELLS:
            raise TableError(f"the sheet '{self._sheet.title}' has too many rows and columns; save the table alone")
        lines = []
        for number, cells in sorted(self._cells.items()):
            line = [""] * (places[max(cells)] + 1)
            for column, text in cells.items():
                line[places[column]] = text
            lines.append((number, line))
        struck = {number: [places[column] for column in columns] for number, columns in self._struck.items()}
        excluded = {number: "struck through" for number in struck if len(struck[number]) == len(self._cells[number])}
        excluded |= dict.fromkeys(self._hidden, "hidden in the sheet")
        return Grid(lines, excluded=excluded, struck_cells=struck)


def _assign_places(columns: set[int]) -> dict[int, int]:
    """Give each column that is used its place in a line. A run of empty columns between two shrinks to one."""
    places: dict[int, int] = {}
    place = -1
    for column in sorted(columns):
        place += 1 if not places or column - 1 in places else 2
        places[column] = place
    return places


def _number_text(value: float, style: _Style) -> str:
    """Return a number as text, in per cent if the sheet shows it so."""
    digits = repr(value * 100 if style.is_percentage else value)
    if digits[-4:-3] == "." and digits[-3:].isdigit():
        digits += "0"  # a fourth decimal rules out a thousands mark
    return f"{digits} %" if style.is_percentage else digits


def _uncalculated_formula(cell: Element) -> str:
    """Return the formula of a cell that was never calculated, so that it is refused later and not read as a gap."""
    formula = cell.find(_FORMULA)
    if formula is None or cell.get("t") == "str":  # the latter was calculated, and gave an empty text
        return ""
    return f"={formula.text or '…'}"
