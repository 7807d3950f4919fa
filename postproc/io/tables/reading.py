"""The reading of a table from a file: its sheet or its delimiter is picked, and then it is assembled."""

import os
from functools import cache
from pathlib import Path

from postproc.io.tables.assembly import TableBuilder
from postproc.io.tables.delimited import splitters
from postproc.io.tables.header import HEADER_WITHIN, NameTest, Vocabulary, find_header
from postproc.io.tables.labview import convert_labview
from postproc.io.tables.numerals import make_numbers_plain
from postproc.io.tables.remarks import make_remarks
from postproc.io.tables.table import Grid, NoHeaderError, Remark, Table, TableError
from postproc.io.text import EncodingError, decode, fold, suggest

MAX_BYTES = 100_000_000
_MAX_UNPACKED_BYTES = 300_000_000  # a workbook's XML is about three times as long as the same table in CSV
_NO_HEADER = "found no header row with a known column name"


def read_table(
    path: Path, is_known: NameTest, *, sheet: str | None = None, is_essential: NameTest | None = None
) -> Table:
    """Read the table whose header is the row with the most known column names.

    Args:
        path: The file. It may name its sheet, as in `runs.xlsx#March`.
        is_known: Accepts the names of the columns that are sought. Only their numbers are rewritten with a point.
        sheet: The title of a workbook's sheet, or its number from 1.
        is_essential: Accepts the names of which the table must have one, to tell it from a list of settings.

    Raises:
        NoHeaderError: No row holds a known name.
        TableError: The file cannot be read, or not without guessing.
    """
    path, named_sheet = split_sheet(path)
    sheet = sheet or named_sheet
    vocabulary = Vocabulary(cache(is_known), cache(is_essential or is_known))
    content = _read_content(path)
    if isinstance(content, bytes):
        from postproc.io.tables.workbook import read_sheets  # openpyxl is slow to load

        grid, remarks = _choose_sheet(read_sheets(content, _MAX_UNPACKED_BYTES, sheet), sheet, vocabulary)
    elif sheet:
        raise TableError(f"this is no workbook, so it has no sheet '{sheet}'")
    else:
        grid, remarks = _choose_splitting(content, vocabulary), []
    del content  # a long file's text takes as much memory as its table

    if not (header := find_header(grid, vocabulary)):
        raise NoHeaderError(_NO_HEADER)
    table = TableBuilder(grid, vocabulary).build(header[0])
    table.remarks.extend(remarks)
    make_numbers_plain(table, [column for column in table.columns if vocabulary.is_known(column.name)], grid)
    return table


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """Split `runs.xlsx#March` into the file and its sheet, unless a file has that whole name."""
    for end, character in enumerate(path.name):
        if character == "#" and end and not os.path.isfile(path):  # noqa: PTH113, as Path.is_file raises on long names
            file = path.with_name(path.name[:end])
            if os.path.isfile(file):  # noqa: PTH113
                return file, path.name[end + 1 :]
    return path, None


def _read_content(path: Path) -> bytes | list[str]:
    """Return the bytes of a workbook, or the lines of a text."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise TableError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
        data = path.read_bytes()
    except OSError as error:
        raise TableError(f"cannot read the table: {error.strerror}") from error
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return data
    try:
        return decode(data).rstrip("\n").split("\n")
    except EncodingError as error:
        raise TableError(str(error), error.line) from None


def _choose_splitting(lines: list[str], vocabulary: Vocabulary) -> Grid:
    """Try each way to split on the first lines, and split all in the way that gives the best header."""
    head = lines[: 5 * HEADER_WITHIN]
    ranked = []
    for split in splitters():
        grid = convert_labview(split(head))
        if header := find_header(grid, vocabulary):
            rank = header[1]
            # A delimiter that parts the header is meant as one, unless whitespace shows more known headings.
            is_delimited = grid.delimiter != " " and rank.headings > 1 and not _is_aligned_by_tabs(grid, header[0])
            ranked.append(((rank.has_essential, rank.score, rank.heads_numbers, is_delimited, rank), split))
    if not ranked:
        raise NoHeaderError(_NO_HEADER)
    _, best = max(ranked, key=lambda entry: entry[0])
    return convert_labview(best(lines))


def _is_aligned_by_tabs(grid: Grid, start: int) -> bool:
    """Return whether runs of tabs only line the columns up, so that every row reaches past the header."""
    header, *rows = (cells for _, cells in grid.lines[start : start + HEADER_WITHIN])
    return grid.delimiter == "\t" and all("" in cells and any(cells[len(header) :]) for cells in rows)


def _choose_sheet(sheets: dict[str, Grid], wanted: str | None, vocabulary: Vocabulary) -> tuple[Grid, list[Remark]]:
    """Return the table's sheet, and the lines of those sheets that hold no table and may describe the set-up."""
    sheets = {title: convert_labview(grid) for title, grid in sheets.items()}
    ranks = {title: header[1] for title, grid in sheets.items() if (header := find_header(grid, vocabulary))}
    tables = [title for title, rank in ranks.items() if rank.has_essential and rank.heads_numbers]
    candidates = [_sheet_title(wanted, list(sheets))] if wanted else tables or list(ranks)
    if not candidates:
        raise NoHeaderError(_NO_HEADER)
    if len(candidates) > 1:
        advice = f"pick one with --sheet '{candidates[0]}', or end the file's name with '#{candidates[0]}'"
        raise TableError(f"the sheets {', '.join(candidates)} all hold a table; {advice}")
    remarks = []
    for title, grid in sheets.items():
        if title not in (*tables, *candidates):
            lines = [line for line in grid.lines[:HEADER_WITHIN] if line[0] not in grid.excluded]
            remarks += make_remarks(lines, vocabulary, sheet=title)
    return sheets[candidates[0]], remarks


def _sheet_title(wanted: str, titles: list[str]) -> str:
    """Return the title of the sheet that is wanted by its title, in any letter case, or by its number from 1."""
    for title in titles:
        if fold(title).strip() == fold(wanted).strip():
            return title
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise TableError(f"there is no sheet '{wanted}'. {suggest(wanted, titles)}")
