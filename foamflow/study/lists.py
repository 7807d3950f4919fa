"""Lists of numbers as people type them: with one unit for all, or with commas that may be part of a number."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from postproc.units.dimensions import kind_of_unit
from postproc.units.numerals import is_bare_number, read_numeral

_WHOLE = re.compile(r"[-+−]?\d+")
_FIRST_GROUP = re.compile(r"[-+−]?[1-9]\d{0,2}")


def with_shared_unit(value: Any, unit: str) -> Any:
    """Give the unit to each number of a list, or to both ends of a range. Raise ValueError if one is not bare."""

    def with_unit(item: Any) -> Any:
        if item is None:
            return None
        if not (isinstance(item, str) and is_bare_number(item)):
            raise ValueError(f"'{unit}' after the bracket is a unit for bare numbers, and '{item}' is none")
        return f"{item} {unit}"

    if isinstance(value, dict):
        if not {"from", "to"} & set(value):
            raise ValueError(f"'{unit}' follows the brace, but only a list or a range can share a unit")
        return {name: with_unit(item) if name in ("from", "to") else item for name, item in value.items()}
    return [with_unit(item) for item in value]


def without_brackets(text: str) -> list[str] | None:
    """Read `50, 100, 200 um` or `1 mm, 2 mm` as a list. Return None unless the text can only be one."""
    items = re.split(r", +", text)
    numerals = [numeral for item in items if (numeral := read_numeral(item))]
    if len(items) < 2 or len(numerals) < len(items):
        return None
    *others, last = numerals
    if not (last.unit and kind_of_unit(last.unit)):
        return None
    if all(numeral.unit and kind_of_unit(numeral.unit) for numeral in others):
        return items
    if any(numeral.unit for numeral in others) or any(re.match(r"0\d", item) for item in items):
        return None
    # `1, 5 mm` and `1, 500 um` may each be one number, with a stray space after its comma.
    if len(items) == 2 and _WHOLE.fullmatch(items[0]) and not 10 <= others[0].number < last.number:
        return None
    return [*with_shared_unit(items[:-1], last.unit), items[-1]]


def number_split_by_comma(items: Sequence[str], tight: Sequence[bool], *, is_sweep: bool) -> str:
    """Return two items of a list that may be one number, such as `0,5 mm` or `1,500`; else an empty string.

    `tight` tells of each comma whether it lacks a space. A vector need not rise or fall steadily, as a sweep does.
    """
    for (before, after), is_tight in zip(pairwise(items), tight, strict=True):
        if not _WHOLE.fullmatch(before):
            continue
        may_start_number = is_sweep and _FIRST_GROUP.fullmatch(before)
        if may_start_number and re.match(r"0\d\d(?!\d)", after):
            return f"{before},{after}"
        if not is_tight:
            continue
        if re.match(r"\d+(?![\d.])", after) and not (all(tight) and re.fullmatch(r"[1-9]\d*|0", after)):
            return f"{before},{after}"
        if may_start_number and re.match(r"\d{3}(?!\d)", after) and (not all(tight) or _fits_thousands(before, items)):
            return f"{before},{after}"
    return ""


def _fits_thousands(before: str, items: Sequence[str]) -> bool:
    """Judge a comma in a list without spaces: `[100,200,300]` is a sweep, but `[500,1,500]` hardly is."""
    numbers = [numeral.number for item in items if (numeral := read_numeral(item))]
    thousands = abs(float(before.replace("−", "-")))
    is_steady = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    if len(set(numbers)) < len(numbers) or (thousands < 100 and not is_steady):
        return True
    if any(abs(number) >= 1000 for number in numbers):  # this user writes thousands without a mark
        return False
    return thousands < 10 or (len(items) == 2 and numbers[-1] > 10 * thousands)
