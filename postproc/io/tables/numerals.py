"""The decimal mark of a table, and the rewriting of its numbers with a point and without thousands marks."""

import re
from collections.abc import Sequence

from postproc.io.tables.columns import Column
from postproc.io.tables.table import Grid, Table, TableError

_NUMERAL = re.compile(r"([+\-−]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(.*)", re.DOTALL)
_GROUPED_BY_POINTS = re.compile(r"[+\-−]?\d{1,3}(\.\d{3})+,\d")
_WHOLE_THOUSANDS = re.compile(r"[+\-−]?[1-9]\d{0,2}\.\d{3}")
_EITHER = "?"


def make_numbers_plain(table: Table, columns: Sequence[Column], grid: Grid) -> None:
    """Rewrite these columns in place. The mark is the one that the file declares, or that clear cells show."""
    marks = {grid.decimal_mark} - {""} or {mark for mark in ".," if _is_proved(mark, table, columns)}
    semicolons = grid.delimiter == ";" and not grid.decimal_mark
    for column in columns:
        cells = table.cells[column]
        if len(marks) == 1 and _has_only(min(marks), cells):
            if marks == {","}:
                cells[:] = [cell.replace(",", ".") if _NUMERAL.match(cell) else cell for cell in cells]
            continue
        if marks == {","} and any(map(_GROUPED_BY_POINTS.match, cells)):
            # Beside 1.182,5 in the same column, 3.900 is a whole number.
            cells[:] = [f"{cell},0" if _WHOLE_THOUSANDS.fullmatch(cell) else cell for cell in cells]
        for index, cell in enumerate(cells):
            try:
                cells[index] = _rewrite_number(cell, marks, semicolons=semicolons)
            except TableError as error:
                raise TableError(str(error), table.numbers[index], column.name) from None


def plain_number(text: str) -> str:
    """Rewrite a value that stands alone with a decimal point. If its mark is in doubt, return it as it is.

    Example:
        >>> plain_number("1.182,5 um"), plain_number("1,200 um")
        ('1182.5 um', '1,200 um')
    """
    try:
        return _rewrite_number(text, set(), semicolons=False)
    except TableError:
        return text


def _is_proved(mark: str, table: Table, columns: Sequence[Column]) -> bool:
    """Return whether a cell of these columns has this mark where it can only be a decimal mark."""
    numerals = (_NUMERAL.fullmatch(cell) for column in columns for cell in table.cells[column] if mark in cell)
    return any(numeral and _decimal_mark(numeral) == mark for numeral in numerals)


def _has_only(mark: str, cells: list[str]) -> bool:
    """Return whether each cell has at most this one mark, so that none needs a look of its own."""
    text = "\n".join(cells)
    others = set(".,'’ ") - {mark}
    return not any(other in text for other in others) and not re.search(rf"[{mark}][^\n]*[{mark}]", text)


def _rewrite_number(cell: str, marks: set[str], *, semicolons: bool) -> str:
    """Rewrite the number that starts a cell with a decimal point and without thousands marks.

    Args:
        cell: The text of the cell. It is returned as it is if it starts with no number.
        marks: The decimal marks that the file declares, or that other cells prove.
        semicolons: Whether semicolons delimit the file, which hints at decimal commas.
    """
    if not (numeral := _NUMERAL.fullmatch(cell)):
        return cell
    digits = numeral[1]
    mark = _decimal_mark(numeral)
    if mark == _EITHER:
        mark = _settle_mark(digits, marks, semicolons=semicolons)
    whole, _, fraction = digits.rpartition(mark) if mark and mark in digits else (digits, "", "")
    if re.fullmatch(r"[+\-−]?\d{1,3}([., '’]\d{3})+", whole):
        whole = re.sub(r"[., '’]", "", whole)
    return whole + (f".{fraction}" if fraction else "") + numeral[2]


def _settle_mark(digits: str, marks: set[str], *, semicolons: bool) -> str:
    """Return the decimal mark for a numeral such as `1,200`, given the marks that other cells prove.

    Raises:
        TableError: The other cells do not settle it.
    """
    if "," in digits and marks == {","}:
        return ","
    if "," in digits and marks == {"."} and not semicolons:
        return "."
    if "," not in digits and "," not in marks and (marks or not semicolons):
        return "."
    plain = re.sub("[.,]", "", digits)
    decimal = digits.replace(",", ".")
    raise TableError(f"'{digits}' could be a thousands or a decimal mark; write {plain}, or {decimal}0")


def _decimal_mark(numeral: re.Match[str]) -> str:
    """Return the decimal mark that a numeral proves, nothing if it has none, or `?` if it may be a thousands mark."""
    digits = numeral[1].lstrip("+-−")
    marks = re.findall("[.,]", digits)
    if not marks or (len(marks) > 1 and len(set(marks)) == 1):
        return ""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) and not re.match(r"[eE][+-]?\d", numeral[2]):
        return _EITHER
    return str(marks[-1])
