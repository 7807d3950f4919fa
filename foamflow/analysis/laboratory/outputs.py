"""The recognition of files that `reduce` and `fit` wrote, by their content, where no checksum of them is kept."""

import csv
import io
import warnings
import zipfile
from itertools import islice

_HEAD_BYTES = 100_000


def is_output(content: bytes) -> bool:
    """Return whether this is a reduced table, the rows of a fit, or a Wilson plot. A raw table never is."""
    if content.startswith(b"<svg"):
        return ">1/K [m² K/W]<".encode() in content and b">intercept " in content
    rows = _first_rows_of_workbook(content) if content.startswith(b"PK\x03\x04") else _first_rows_of_text(content)
    if len(rows) < 2 or rows[0][:1] != ["row"] or not "".join(rows[1][:1]).isdecimal():
        return False
    header = rows[0]
    is_reduction = header[1:2] == ["fluid"] and {"reynolds_at", "reynolds_uncertainty", "note"} <= set(header)
    return is_reduction or header[-2:] == ["fitted", "held_out_error"]


def _first_rows_of_text(content: bytes) -> list[list[str]]:
    """Return the first two rows of a CSV file, or none if it cannot be parsed."""
    text = content[:_HEAD_BYTES].decode(errors="replace")
    try:
        return list(islice(csv.reader(io.StringIO(text, newline="")), 2))
    except csv.Error:
        return []


def _first_rows_of_workbook(content: bytes) -> list[list[str]]:
    """Return the first two rows of a workbook as foamflow writes it, or none of any other.

    A workbook that has other sheets, or that a spreadsheet program has saved, holds the user's work.
    """
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        saved_by = zipfile.ZipFile(io.BytesIO(content)).read("docProps/app.xml")
        if book.sheetnames != ["table"] or b"openpyxl" not in saved_by.lower():
            return []
        return [list(map(str, row)) for row in book["table"].iter_rows(max_row=2, values_only=True)]
    except (zipfile.BadZipFile, LookupError, OSError, SyntaxError, TypeError, ValueError):
        return []
