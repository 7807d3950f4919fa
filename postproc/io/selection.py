"""The conditions and flags by which rows of a table are chosen or rejected."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from postproc import units
from postproc.io.headings import normalize_heading
from postproc.io.tables import Table
from postproc.io.text import fold


@dataclass(frozen=True)
class Condition:
    """A test of a cell: it must be one of `values` or, if there are none, lie from `low` to `high`.

    Numbers are quantities of this `kind`, and are compared in SI. Words are compared in lower case.

    Example:
        >>> Condition.parse({"to": "0.2 mm"}, units.LENGTH).holds("180 um")
        True
    """

    kind: units.Kind
    values: tuple[float | str, ...] = ()
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def parse(cls, wanted: Any, kind: units.Kind | None) -> Self:
        """Make a condition from a value, a list of values, or `{from, to}` with either end or both.

        Raises:
            ValueError: The list or range is empty, or the range has other keys or an end that is not of this kind.
        """
        kind = kind or units.NUMBER
        if isinstance(wanted, Mapping):
            if not wanted or set(wanted) - {"from", "to"}:
                raise ValueError("expected a value, a list, or a range with 'from', 'to' or both")
            ends = {name: units.to_si(value, kind) for name, value in wanted.items()}
            return cls(kind, (), ends.get("from", -math.inf), ends.get("to", math.inf))
        values = wanted if isinstance(wanted, list | tuple) else [wanted]
        if not values:
            raise ValueError("the list is empty")
        return cls(kind, tuple(_number_or_word(value, kind) for value in values))

    def holds(self, cell: Any) -> bool:
        """Return whether the cell meets the condition."""
        value = _number_or_word(cell, self.kind)
        if self.values:
            return value in self.values
        return not isinstance(value, str) and self.low <= value <= self.high


def is_flag(name: str) -> bool:
    """Return whether a column is named `flag` or ends in `_flag`."""
    return normalize_heading(name) == "flag" or normalize_heading(name).endswith("_flag")


def rejected_rows(table: Table) -> dict[str, list[int]]:
    """Return the numbers of the rows that the table's own flags or status mark as unfit, by the reason."""
    rejected: dict[str, list[int]] = {}
    for number, cells in table.rows.items():
        for column, cell in cells.items():
            if is_flag(column.name) and _number_or_word(cell, units.NUMBER) in (1, "true", "yes"):
                rejected.setdefault(f"{column.name} is set", []).append(number)
                break
            if normalize_heading(column.name) == "status" and fold(cell) in ("failed", "unconverged"):
                rejected.setdefault(f"the case is {fold(cell)}", []).append(number)
                break
    return rejected


def _number_or_word(value: Any, kind: units.Kind) -> float | str:
    """Return the value in SI if it is a quantity of this kind, and else as a word in lower case."""
    try:
        return units.to_si(value, kind)
    except units.UnitError:
        return fold(str(value).strip())
