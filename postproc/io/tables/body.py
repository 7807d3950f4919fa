"""The rules that tell the rows of data below a header from struck-out rows, summaries and plain text.

A row is left out only on a clear sign. Any other counts as data, so that a damaged one is refused when it is parsed.
Throughout, a place is the index of a cell in its line, and `known` holds the places of the known headings.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from postproc.io.tables.cells import is_fault, is_gap, is_number, starts_with_number
from postproc.io.tables.columns import Column
from postproc.io.tables.table import Grid, Line, TableError
from postproc.io.text import fold

STRUCK_OUT = "struck out"
TEXT = "text among the data"
FOOTER = "text below the table"
SUMMARY = "a summary of other rows"
STRAY = "a stray cell far below the table"

FREE_TEXT = ("comment", "comments", "note", "notes", "remark", "remarks")

_STRIKING_MARK = re.compile(r"#|//|/\*|%|!|;|\*|~~|--(?=\s*\w)|rem\s", re.IGNORECASE)
_CROSS = re.compile(r"[xX×?]+\s*\d")
_UNKNOWN_MARK = re.compile(r"[^\w\s#]+\s*\d")
_REJECTING = re.compile(r"\b(bad|discard|exclude|ignore|invalid|outlier|do not use)\b", re.IGNORECASE)
_NUMBERED_LABEL = re.compile(r"#\d+")
_TOTALS = {"total", "totals", "grand total", "sum", "toplam", "genel toplam"}
_MEANS = {"average", "avg", "mean", "median", "std", "stdev", "std dev", "ortalama"}
_EXTREMES = {"min", "max", "minimum", "maximum"}
_SUMMARIES = _TOTALS | _MEANS | _EXTREMES
_PROCESSING = _SUMMARIES | {"smp", "tot"}  # what a logger did to each channel, in a row below the units
_FOOTER_LABELS = {"count", "date", "duration", "end", "eof", "operator", "records", "rows", "samples", "stopped"}
_WORD = re.compile(r"(?<![\w/])[^\W\d_]{3,}(?![\w/])")
_LABELLED_VALUE = re.compile(r"[^\W\d][^\d:=]*(=|:(?!:))")  # as in `End time:` or `D = 250 um`
_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}|\d+(:\d\d)+([.,]\d+)?")
_FAR = 20  # empty rows
_SAMPLE = 200  # rows from which the usual content of a column is judged


@dataclass(frozen=True)
class _UsualRow:
    """The look of most rows of a table."""

    numeric: list[int]  # the places of the known columns that hold numbers
    filled: int  # how many cells hold anything
    starts_with_number: bool


def classify_rows(lines: list[Line], columns: list[Column], known: list[int], grid: Grid) -> Iterator[tuple[Line, str]]:
    """Yield each line with the reason to leave it out, which is empty for a row of data."""
    usual = _find_usual_row(lines[:_SAMPLE], known)
    is_numbered = 0 not in known and _has_numbered_labels(lines)
    reasons = []
    previous = lines[0][0] if lines else 0
    for number, cells in lines:
        reason = grid.excluded.get(number, "")
        if not reason and any(place in known or not place for place in grid.struck_cells.get(number, ())):
            reason = "struck through in part"
        if not reason and number - previous > _FAR and _count_filled(cells) == 1 < usual.filled:
            reason = STRAY
        if not reason and not (is_numbered and _NUMBERED_LABEL.fullmatch(cells[0])):
            reason = _reason_to_leave_out((number, cells), columns, known, usual, grid.delimiter)
        reasons.append(reason)
        previous = previous if reason == STRAY else number
    last_data = max((index for index, reason in enumerate(reasons) if not reason), default=-1)
    for index, (line, reason) in enumerate(zip(lines, reasons, strict=True)):
        yield line, FOOTER if reason == TEXT and index > last_data else reason


def doubtful_rows(rows: list[Line], columns: list[Column], known: list[int], delimiter: str) -> dict[str, list[int]]:
    """Return the numbers of the rows that are read as data though they may not be, by what is odd about them."""
    short = [number for number, cells in rows if len(cells) <= known[-1]]
    is_unusual = 2 * len(short) < len(rows) or (len(rows) == 2 and short == [rows[-1][0]])
    may_be_cut = short if delimiter and is_unusual else []
    extremes = [number for number, cells in rows if _label(cells[0][:12]) in _EXTREMES]
    marked = [number for number, cells in rows if _UNKNOWN_MARK.match(cells[0]) and not is_number(cells[0])]
    texts = [place for place, column in enumerate(columns) if fold(column.name) in FREE_TEXT]
    rejected = [number for number, cells in rows for place in texts if _REJECTING.search(_cell_at(cells, place))]
    doubts = {
        "there are fewer cells than in the other rows; check that none is lost": may_be_cut,
        "'Min' or 'Max' is read as a name; if it is a summary, delete it": extremes,
        "a mark leads the first cell; to leave a row out, start it with '#'": marked if len(marked) < len(rows) else [],
        "the comment speaks against the row; to leave it out, start it with '#'": rejected,
    }
    return {doubt: numbers for doubt, numbers in doubts.items() if numbers}


def _reason_to_leave_out(line: Line, columns: list[Column], known: list[int], usual: _UsualRow, delimiter: str) -> str:
    """Return why a line's text shows it to be no data, or an empty string. Raise TableError if it may be a mean."""
    number, cells = line
    probe = usual.numeric[0] if usual.numeric else 0
    if starts_with_number(cells[0]) and is_number(_cell_at(cells, probe)):
        return ""  # most rows are settled here
    if _is_struck_out(cells[0], usual):
        return STRUCK_OUT
    place, first = next((place, cell) for place, cell in enumerate(cells) if cell)
    label = _label(first)
    if label in _TOTALS or (usual.numeric and all(_label(cell) in _PROCESSING for cell in cells if cell)):
        return SUMMARY
    if label in _SUMMARIES and (place in usual.numeric or (not place and usual.starts_with_number)):
        return SUMMARY
    if label in _MEANS and place not in known and place < len(columns):
        # A mean might be a reading in its own right.
        advice = "if so, delete it or start it with '# ', and otherwise rename it"
        raise TableError(f"'{first}' looks like a summary of other rows; {advice}", number, columns[place].name)
    return TEXT if _is_text(cells, known, usual, delimiter) else ""


def _is_struck_out(first: str, usual: _UsualRow) -> bool:
    """Return whether a row's first cell starts with a mark that comments the row out."""
    if _STRIKING_MARK.match(first):
        return first == "#" or not (is_gap(first) or is_fault(first) or _is_rule(first))
    return usual.starts_with_number and _CROSS.match(first) is not None


def _is_text(cells: list[str], known: list[int], usual: _UsualRow, delimiter: str) -> bool:
    """Return whether a row is a sentence or a label with its value, and cannot be a damaged row of data."""
    if all(_is_rule(cell) for cell in cells if cell):
        return True
    values = {place: cells[place] for place in known if _cell_at(cells, place)}
    if not values:  # it may be a row of data that lacks them, or was cut short after its time
        return _count_filled(cells) <= 2 and _WORD.search(" ".join(cells)) is not None
    numbers = sum(map(is_number, values.values()))
    if numbers > 1 or any(is_fault(cell) or is_gap(cell) for cell in values.values()):
        return False
    if not values.keys() & set(usual.numeric):
        return False  # it only sets something that is a word, such as the fluid
    is_short = _count_filled(cells) < usual.filled
    if numbers and not is_short and not usual.starts_with_number:
        return False  # a run may have any name
    first = next(filter(None, cells))
    if _label(first) in _FOOTER_LABELS or _LABELLED_VALUE.match(first):
        return True

    text = " ".join(cells)
    words = len(_WORD.findall(text))
    if numbers:  # as in `Rows written, 120`: the words must stand where a number belongs
        return is_short and words >= 2 and 0 in usual.numeric and not starts_with_number(cells[0])
    if words < len(re.findall(r"\d+(?:[.,]\d+)?", _DATE_OR_TIME.sub("", text))):
        return False
    if words >= 2:
        has_phrase = delimiter == " " or any(len(_WORD.findall(cell)) >= 2 for cell in cells)
        return is_short or has_phrase
    is_quantity = any(starts_with_number(_DATE_OR_TIME.sub("", cell)) for cell in values.values())
    return words == 1 and is_short and not is_quantity


def _find_usual_row(lines: list[Line], known: list[int]) -> _UsualRow:
    """Return what is usual among the lines that have a number in a known column."""
    data = [cells for _, cells in lines if any(starts_with_number(_cell_at(cells, place)) for place in known)]
    numeric = [place for place in known if any(starts_with_number(_cell_at(cells, place)) for cells in data)]
    counts = Counter(map(_count_filled, data))
    filled = max(counts, key=lambda count: (counts[count], count), default=0)
    other_starts = [cells[0] for cells in data if not starts_with_number(cells[0])]
    return _UsualRow(numeric, filled, len(other_starts) < len(data) and all(map(_is_set_apart, other_starts)))


def _is_set_apart(first: str) -> bool:
    """Return whether a row's first cell marks it as struck out, a summary or a footer."""
    is_marked = any(pattern.match(first) for pattern in (_STRIKING_MARK, _CROSS, _LABELLED_VALUE))
    return is_marked or _label(first) in _SUMMARIES | _FOOTER_LABELS


def _has_numbered_labels(lines: list[Line]) -> bool:
    """Return whether `#1` and `#2` name runs. Among runs named `1` and `3`, `#2` is struck out."""
    firsts = [cells[0] for _, cells in lines[:_SAMPLE]]
    numbered = sum(1 for first in firsts if _NUMBERED_LABEL.fullmatch(first))
    return numbered >= min(2, len(firsts)) and not any(map(starts_with_number, firsts))


def _is_rule(cell: str) -> bool:
    """Return whether the cell is a drawn line, such as `-----`."""
    return re.fullmatch(r"[-=_*~#+ ]{3,}", cell) is not None


def _cell_at(cells: list[str], place: int) -> str:
    """Return the cell at this place, or an empty string if the row ends before it."""
    return cells[place] if place < len(cells) else ""


def _label(cell: str) -> str:
    """Return the cell in lower case, without the punctuation that ends a label such as `Mean:`."""
    return fold(cell).rstrip(":=. ")


def _count_filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")
