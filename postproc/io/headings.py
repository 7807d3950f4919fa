"""The meaning of a table's headings: `D`, `diameter_m`, `D_um` and `Diameter [µm]` all name one quantity."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from postproc.io.tables import Column, Table, TableError, parse_heading
from postproc.io.tables.unit_labels import pascals_of_water, without_gauge
from postproc.io.text import fold, suggest
from postproc.units import LENGTH, PRESSURE, PRESSURE_DROP, Kind, is_unit, numerals

_BARE_NUMBER = re.compile(r"[-+−.]*\d[.\d]*([eE][-+]?\d+)?")


def normalize_heading(heading: str) -> str:
    """Return the form in which headings are compared: lower case, with one underscore between words.

    Example:
        >>> normalize_heading("Pressure - Drop")
        'pressure_drop'
    """
    return re.sub(r"[\s_-]+", "_", fold(heading.replace("∆", "Δ")).strip())


def is_bare_number(cell: str) -> bool:
    """Return whether the cell is a number without a unit."""
    return _BARE_NUMBER.fullmatch(cell) is not None or numerals.is_bare_number(cell)


def with_unit(cell: str, unit: str) -> str:
    """Append the column's unit to a cell that is a bare number. Return any other cell as it is."""
    return f"{cell} {unit}".strip() if is_bare_number(cell) else cell


@dataclass(frozen=True)
class Headings:
    """The keys that a table may hold, and the headings by which each is recognised.

    Attributes:
        kinds: The kind of each key, or None if it is no quantity. A key's own name is a heading for it.
        symbols: Further headings, such as `D`, each with its key.
        named: The heading that the user has chosen for a key. It replaces the key's other headings.
        second_kinds: Another kind whose units may end a key's heading, as a head's may end a pressure drop's.

    Example:
        >>> Headings({"diameter": LENGTH}, symbols={"D": "diameter"}).meaning("D_um")
        ('diameter', 'um')
    """

    kinds: Mapping[str, Kind | None]
    symbols: Mapping[str, str] = field(default_factory=dict)
    named: Mapping[str, str] = field(default_factory=dict)
    second_kinds: Mapping[str, Kind] = field(default_factory=dict)

    def knows(self, name: str) -> bool:
        """Return whether a column's name stands for one of the keys."""
        return self.meaning(name) is not None

    def assign(self, table: Table) -> dict[str, tuple[Column, str]]:
        """Return the column and the unit of each key that the table holds.

        Raises:
            TableError: A column that the user named is missing or ambiguous, two columns stand for one key, or the name
                of a length ends in `in`, which could mean inner or inches.
        """
        found: dict[str, tuple[Column, str]] = {}
        for key, heading in self.named.items():
            column = find_column(table, heading, self.kinds[key])
            suffix = _suffix_unit(column.name, self.kinds[key]) or _suffix_unit(column.name, self.second_kinds.get(key))
            found[key] = column, column.unit or suffix or parse_heading(heading).unit
        taken = [column for column, _ in found.values()]
        for column in table.columns:
            if column in taken or not (meaning := self.meaning(column.name)) or meaning[0] in self.named:
                continue
            key, unit = meaning
            if _is_other_quantity(column, self.kinds[key]):
                continue
            if key in found:
                message = f"a second column for '{key}', beside '{found[key][0].name}'; keep one"
                raise TableError(message, table.header_row, column.name)
            found[key] = column, column.unit or unit
        for key, (column, unit) in found.items():
            if self.kinds[key] is LENGTH and not column.unit and unit.lower() == "in":
                message = f"'in' could mean inner or inches; write the unit in brackets, as in '{column.name} [mm]'"
                raise TableError(message, table.header_row, column.name)
        return {key: (column, unit if self.kinds[key] else "") for key, (column, unit) in found.items()}

    def assumed_units(self, table: Table, found: Mapping[str, tuple[Column, str]]) -> list[str]:
        """Return a notice for each of the assigned columns whose numbers are taken as SI for want of a unit."""
        notices = []
        for key, (column, unit) in found.items():
            kind = self.kinds[key]
            if kind and kind.unit and not unit and any(map(is_bare_number, table.cells[column])):
                advice = f"If that is wrong, put the unit in the heading, as in '{column.name} [unit]'."
                notices.append(f"! '{column.name}' has no unit, and is taken to be in {kind.unit}. {advice}")
        return notices

    @cached_property
    def _keys_by_name(self) -> dict[str, str]:
        """The key for each known name, in the compact form of that name."""
        names = {symbol: key for symbol, key in self.symbols.items() if key in self.kinds}
        names |= {key.removesuffix(kind.suffix) if kind else key: key for key, kind in self.kinds.items()}
        names |= {parse_heading(heading).name: key for key, heading in self.named.items()}
        return {_compact(name): key for name, key in names.items()}

    def meaning(self, name: str) -> tuple[str, str] | None:
        """Return the key that a column's name stands for and any unit that ends the name, or None if it is unknown."""
        if key := self._keys_by_name.get(_compact(name)):
            return key, ""
        for head, tail in _split_at_gaps(name):
            key = self._keys_by_name.get(_compact(head))
            if key and (unit := _read_unit(tail, self.kinds[key]) or _read_unit(tail, self.second_kinds.get(key))):
                return key, unit
        return None


def find_column(table: Table, heading: str, kind: Kind | None = None) -> Column:
    """Return the column that a user names. Raise TableError if none fits, or several do.

    An exact match is tried first, then the name in any letter case, then the name without the unit that ends it. If a
    `kind` is given, that unit must be of this kind.
    """
    wanted = parse_heading(heading)

    def matches_without_unit(column: Column) -> bool:
        splits = _split_at_gaps(column.name)
        heads = (head for head, tail in splits if (_read_unit(tail, kind) if kind else _is_any_unit(tail)))
        return normalize_heading(wanted.name) in map(normalize_heading, heads)

    for matches in (
        lambda column: column == wanted,
        lambda column: column.name == wanted.name,
        lambda column: _compact(column.name) == _compact(wanted.name),
        matches_without_unit,
    ):
        if len(found := [column for column in table.columns if matches(column)]) > 1:
            raise TableError(f"'{heading}' could be any of {', '.join(c.heading for c in found)}", table.header_row)
        if found:
            return found[0]
    hint = suggest(wanted.name, [column.name for column in table.columns])
    raise TableError(f"there is no column '{heading}'. {hint}", table.header_row)


def stems(name: str) -> set[str]:
    """Return the normal forms of a heading, with and without a unit at its end."""
    return {
        normalize_heading(name),
        *(normalize_heading(head) for head, tail in _split_at_gaps(name) if _is_any_unit(tail)),
    }


def _is_other_quantity(column: Column, kind: Kind | None) -> bool:
    """Return whether a one-letter symbol has a unit of another kind: `Q [W]` is no flow, `U [V]` no velocity."""
    foreign = is_unit(column.unit) or column.unit in ("V", "mV", "A", "mA")
    return len(column.name) == 1 and foreign and column.unit != "-" and not is_unit(column.unit, kind)


def _compact(heading: str) -> str:
    """Return the normal form of a heading without its underscores."""
    return normalize_heading(heading).replace("_", "")


def _split_at_gaps(name: str) -> list[tuple[str, str]]:
    """Return the head and the tail of a name for each run of spaces or underscores in it."""
    return [(name[: gap.start()], name[gap.end() :]) for gap in re.finditer(r"[\s_]+", name)]


def _suffix_unit(name: str, kind: Kind | None) -> str:
    """Return the longest unit of this kind that ends the name, or an empty string."""
    return next(filter(None, (_read_unit(tail, kind) for _, tail in _split_at_gaps(name))), "")


def _read_unit(tail: str, kind: Kind | None) -> str:
    """Read the end of a heading as a unit of this kind, or return an empty string.

    For example, `kg_s` is kg/s and `mPa_s` is mPa s.
    """
    if kind is None or not tail:
        return ""
    if normalize_heading(f"_{tail}") == normalize_heading(kind.suffix):
        return kind.unit
    if kind in (PRESSURE, PRESSURE_DROP) and (without_gauge(tail) or pascals_of_water(tail)):
        return tail
    spellings = (tail.replace("_per_", "/").replace("_", mark) for mark in "/ ")
    return next((spelling for spelling in spellings if is_unit(spelling, kind)), "")


def _is_any_unit(tail: str) -> bool:
    """Return whether the end of a heading is a unit of any kind. The `in` of `T_in` does not count as inches."""
    return tail.lower() != "in" and is_unit(tail.replace("_", "/"))
