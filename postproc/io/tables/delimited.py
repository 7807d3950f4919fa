"""The ways to split text into cells, at a delimiter or at whitespace."""

import csv
import re
from collections.abc import Callable, Sequence
from functools import partial

from postproc.io.tables.cells import starts_with_number
from postproc.io.tables.table import Grid, TableError

_COMMENT_MARK = re.compile(r"\s*(#+|//|%)\s+")
# A quoted text, a date with its time, or a word with any unit that follows it in brackets or after a slash.
_BRACKETS = r"\[[^\]]*\]|\([^)]*\)"
_DATE_AND_TIME = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4} \d\d?:\d\d\S*(?: [AP]M)?"
_TOKEN = re.compile(rf'"[^"]*"|{_DATE_AND_TIME}|(?i:deg [CFK]\b)|(?:{_BRACKETS}|\S)(?:{_BRACKETS}| / ?| (?=[\[(])|\S)*')
_UNIT_ONLY = re.compile(rf"(\s*({_BRACKETS}|-(?!-)))+\s*")


def splitters() -> list[Callable[[Sequence[str]], Grid]]:
    """Return each way to split lines. The comma follows other delimiters, so that decimal commas stay whole."""
    by_delimiter = [partial(_split_at_delimiter, delimiter) for delimiter in "\t;|,"]
    by_whitespace = [_split_at_wide_gaps, _split_at_any_gap, _split_after_units]
    return [*by_delimiter, *(partial(_split_at_whitespace, split) for split in by_whitespace)]


def _split_at_delimiter(delimiter: str, lines: Sequence[str]) -> Grid:
    """Split the lines as CSV with this delimiter, and drop those that are empty."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows = ([cell.strip(" \t") for cell in cells] for cells in reader)
    try:
        return Grid([(reader.line_num, cells) for cells in rows if any(cells)], delimiter)
    except csv.Error as error:
        raise TableError(f"this is not a text table ({error})", reader.line_num) from error


def _split_at_whitespace(split: Callable[[str], list[str]], lines: Sequence[str]) -> Grid:
    """Split each line with `split`, and drop those that are empty. A comment mark stays in the first cell."""
    found = []
    for number, line in enumerate(lines, 1):
        mark = _COMMENT_MARK.match(line)
        text = (line[mark.end() :] if mark else line).strip()
        cells = re.findall(rf"{_BRACKETS}|-", text) if _UNIT_ONLY.fullmatch(text) else split(text)
        if cells and mark:
            cells[0] = f"{mark[1]} {cells[0]}"  # the mark is no cell of its own
        if cells:
            found.append((number, cells))
    return Grid(found, " ")


def _split_at_any_gap(line: str) -> list[str]:
    """Split at all whitespace, but keep quoted text, a date with its time, and a name with its unit together."""
    return [token.strip('"') for token in _TOKEN.findall(line)]


def _split_at_wide_gaps(line: str) -> list[str]:
    """Split aligned columns, whose cells may hold single spaces."""
    words = line.split()
    if all(map(starts_with_number, words)):
        return _split_at_any_gap(line) if ":" in line else words
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line)]


def _split_after_units(line: str) -> list[str]:
    """Split a header such as `Flow rate (ml/min) Head loss (m)`, in which each heading ends with its unit."""
    return re.split(r"(?<=[)\]])\s+", line) if line.endswith((")", "]")) else _split_at_any_gap(line)
