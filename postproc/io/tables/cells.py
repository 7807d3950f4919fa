"""Tests of what the text of one cell looks like."""

import re

_GAPS = {"-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "#yok"}
_NUMERAL_START = re.compile(r"[+\-−]?[.,]?\d")
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,]*([eE][+\-]?\d+)?")
# What a logger or a spreadsheet writes in place of a reading that went wrong.
_FAULT = re.compile(
    r"[+\-*]*(err(or)?|fault|fail(ed)?|inf(inity)?|o[vf]?l|over(load|flow|range)?|under(range)?|open|burnout|timeout"
    r"|null|none|hata)\**|#[^\W\d][\w/]*[!?]|#+",
    re.IGNORECASE,
)


def is_gap(cell: str) -> bool:
    """Return whether the cell only marks a missing value."""
    return cell.lower() in _GAPS


def is_fault(cell: str) -> bool:
    """Return whether the cell marks a failed reading, as `OVER` and `#DIV/0!` do."""
    return _FAULT.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    """Return whether the cell is a number and nothing else, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def starts_with_number(cell: str) -> bool:
    """Return whether the cell starts as a number, a quantity, a date or a time does."""
    return _NUMERAL_START.match(cell) is not None
