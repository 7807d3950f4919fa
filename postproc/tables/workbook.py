"""Reads the cells that an xlsx workbook holds, whatever size its sheets declare."""

import io
import re
import warnings
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element

from postproc.tables.table import Grid, TableError
from postproc.text import decode

_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _FORMULA, _MERGED = (_NAMESPACE + tag for tag in ("row", "f", "mergeCell"))
_UNREADABLE = (zipfile.BadZipFile, zlib.error, LookupError, OSError, SyntaxError, TypeError, ValueError)
_MOST_CELLS = 30_000_000  # in the rectangle of a sheet's rows and columns that hold anything


def read_sheets(data: bytes, most_bytes: int, wanted: str | None) -> dict[str, Grid]:
    """Return the visible sheets by their titles, and the `wanted` one even if it is hidden."""
    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > most_bytes:
            raise TableError(f"the workbook unpacks to more than the limit of {most_bytes // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible" or sheet.title == wanted]
            return {sheet.title: _SheetReader(sheet).read() for sheet in sheets}
    except TableError:
        raise
    except _UNREADABLE as error:
        raise TableError("this is not a readable xlsx workbook; save it as xlsx or CSV") from error


class _SheetReader:
    """Walks a sheet's XML, and has openpyxl's parser convert the cells.

    openpyxl's own sheets make an object for every place up to the last formatted cell, or else tell nothing of hidden
    rows and merged cells.
    """

    def __init__(self, sheet: Any) -> None:
        from openpyxl.worksheet._reader import WorkSheetParser

        book = sheet.parent
        self._sheet = sheet
        self._parser = WorkSheetParser(
            None, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        self._style = cache(self._look_up_style)
        self._cells: dict[int, dict[int, str]] = {}  # by row and column
        self._struck: dict[int, list[int]] = {}
        self._hidden: list[int] = []

    def read(self) -> Grid:
        from openpyxl.xml.functions import iterparse

        merged = []
        with self._sheet._get_source() as source:
            for _, element in iterparse(source):
                if element.tag == _ROW:
                    self._read_row(element)
                    element.clear()
                elif element.tag == _MERGED:
                    merged.append(element.get("ref"))
        self._fill_down(merged)
        return self._grid()

    def _read_row(self, row: Element) -> None:
        parser = self._parser
        number = parser.row_counter = int(float(row.get("r") or parser.row_counter + 1))
        parser.col_counter = 0
        cells = {}
        for element in row:
            cell = parser.parse_cell(element)
            is_percentage, is_struck = self._style(cell["style_id"] or 0)
            if text := _text(cell["value"], is_percentage) or _uncalculated_formula(element):
                cells[cell["column"]] = text
                if is_struck:
                    self._struck.setdefault(number, []).append(cell["column"])
        if cells:
            self._cells[number] = cells
            if row.get("hidden") in ("1", "true"):
                self._hidden.append(number)

    def _look_up_style(self, style: int) -> tuple[bool, bool]:
        """Return whether cells of this style show a percentage, and whether they are struck through."""
        from openpyxl.cell.read_only import ReadOnlyCell

        cell = ReadOnlyCell(self._sheet, 1, 1, None, style_id=style)
        # A sign in quotes or after a backslash is only shown, and does not scale the number.
        number_format = re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        return "%" in number_format, bool(cell.font.strike)

    def _fill_down(self, merged_ranges: Iterable[str]) -> None:
        """Give the value of merged cells to each of their rows that holds anything."""
        from openpyxl.utils import range_boundaries

        numbers = sorted(self._cells)
        for reference in merged_ranges:
            column, top, _, bottom = range_boundaries(reference)
            if text := self._cells.get(top, {}).get(column):
                for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                    self._cells[number][column] = text

    def _grid(self) -> Grid:
        places = _close_up({column for cells in self._cells.values() for column in cells})
        if len(places) * len(self._cells) > _MOST_CELLS:
            raise TableError(f"the sheet '{self._sheet.title}' has too many rows and columns; save the table alone")
        lines = []
        for number, cells in sorted(self._cells.items()):
            line = [""] * (places[max(cells)] + 1)
            for column, text in cells.items():
                line[places[column]] = text
            lines.append((number, line))
        struck = {number: [places[column] for column in columns] for number, columns in self._struck.items()}
        withdrawn = {
            number: "struck through" for number in struck if len(struck[number]) == len(self._cells[number])
        } | dict.fromkeys(self._hidden, "hidden in the sheet")
        return Grid(lines, withdrawn=withdrawn, struck_cells=struck)


def _close_up(columns: set[int]) -> dict[int, int]:
    """Give each column that is used its place in a line. A run of empty columns between two shrinks to one."""
    places: dict[int, int] = {}
    place = -1
    for column in sorted(columns):
        place += 1 if not places or column - 1 in places else 2
        places[column] = place
    return places


def _text(value: object, is_percentage: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return decode(str(value).encode()).strip()
    digits = repr(value * 100 if is_percentage else value)
    if digits[-4:-3] == "." and digits[-3:].isdigit():
        digits += "0"  # a fourth decimal rules out a thousands mark
    return f"{digits} %" if is_percentage else digits


def _uncalculated_formula(cell: Element) -> str:
    """Return such a formula as itself, so that it is refused later and not read as a gap."""
    formula = cell.find(_FORMULA)
    if formula is None or cell.get("t") == "str":  # the latter was calculated, and gave an empty text
        return ""
    return f"={formula.text or '…'}"
