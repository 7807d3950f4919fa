"""What the headings of a table mean: `D`, `diameter_m`, `D_um` and `Diameter [µm]` all name one quantity."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from postproc.io.tables import Column, Table, TableError, column_of
from postproc.io.tables.unit_labels import pascals_of_water, without_gauge
from postproc.io.text import fold, suggest
from postproc.units import LENGTH, PRESSURE, PRESSURE_DROP, Kind, is_unit, numerals

_BARE_NUMBER = re.compile(r"[-+−.]*\d[.\d]*([eE][-+]?\d+)?")


def normal(heading: str) -> str:
    """The form in which headings are compared."""
    return re.sub(r"[\s_-]+", "_", fold(heading.replace("∆", "Δ")).strip())


def is_bare_number(cell: str) -> bool:
    """Return whether the cell is a number without a unit."""
    return _BARE_NUMBER.fullmatch(cell) is not None or numerals.is_bare_number(cell)


def with_unit(cell: str, unit: str) -> str:
    """A bare number takes its column's unit."""
    return f"{cell} {unit}".strip() if is_bare_number(cell) else cell


@dataclass(frozen=True)
class Headings:
    """The keys that a table may hold, each with its kind, or None if it is no quantity.

    A key is headed by its name or one of its `symbols`, unless the user has `named` its column. Its heading may also
    end in a unit of its `second_kinds`, as a pressure drop's may in that of a head.
    """

    kinds: Mapping[str, Kind | None]
    symbols: Mapping[str, str] = field(default_factory=dict)
    named: Mapping[str, str] = field(default_factory=dict)
    second_kinds: Mapping[str, Kind] = field(default_factory=dict)

    def knows(self, name: str) -> bool:
        return self.meaning(name) is not None

    def assign(self, table: Table) -> dict[str, tuple[Column, str]]:
        """The column and unit of each key that the table holds."""
        found: dict[str, tuple[Column, str]] = {}
        for key, heading in self.named.items():
            column = find_column(table, heading, self.kinds[key])
            suffix = _suffix_unit(column.name, self.kinds[key]) or _suffix_unit(column.name, self.second_kinds.get(key))
            found[key] = column, column.unit or suffix or column_of(heading).unit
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
        names = {symbol: key for symbol, key in self.symbols.items() if key in self.kinds}
        names |= {key.removesuffix(kind.suffix) if kind else key: key for key, kind in self.kinds.items()}
        names |= {column_of(heading).name: key for key, heading in self.named.items()}
        return {_compact(name): key for name, key in names.items()}

    def meaning(self, name: str) -> tuple[str, str] | None:
        """Return the key that a column's name stands for, and the unit that ends the name, if any."""
        if key := self._keys_by_name.get(_compact(name)):
            return key, ""
        for head, tail in _split_at_each_gap(name):
            key = self._keys_by_name.get(_compact(head))
            if key and (unit := _read_unit(tail, self.kinds[key]) or _read_unit(tail, self.second_kinds.get(key))):
                return key, unit
        return None


def find_column(table: Table, heading: str, kind: Kind | None = None) -> Column:
    """The column that a user names: exactly, or else in any letter case, or else without the unit that ends it."""
    wanted = column_of(heading)

    def matches_without_unit(column: Column) -> bool:
        splits = _split_at_each_gap(column.name)
        heads = (head for head, tail in splits if (_read_unit(tail, kind) if kind else _is_any_unit(tail)))
        return normal(wanted.name) in map(normal, heads)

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
    """The normal forms of a heading, with and without a unit at its end."""
    return {normal(name), *(normal(head) for head, tail in _split_at_each_gap(name) if _is_any_unit(tail))}


def _is_other_quantity(column: Column, kind: Kind | None) -> bool:
    """A one-letter symbol with a unit of another kind: `Q [W]` is no flow, and `U [V]` no velocity."""
    foreign = is_unit(column.unit) or column.unit in ("V", "mV", "A", "mA")
    return len(column.name) == 1 and foreign and column.unit != "-" and not is_unit(column.unit, kind)


def _compact(heading: str) -> str:
    return normal(heading).replace("_", "")


def _split_at_each_gap(name: str) -> list[tuple[str, str]]:
    return [(name[: gap.start()], name[gap.end() :]) for gap in re.finditer(r"[\s_]+", name)]


def _suffix_unit(name: str, kind: Kind | None) -> str:
    return next(filter(None, (_read_unit(tail, kind) for _, tail in _split_at_each_gap(name))), "")


def _read_unit(tail: str, kind: Kind | None) -> str:
    """The end of a heading as a unit of this kind: `kg_s` is kg/s, and `mPa_s` is mPa s."""
    if kind is None or not tail:
        return ""
    if normal(f"_{tail}") == normal(kind.suffix):
        return kind.unit
    if kind in (PRESSURE, PRESSURE_DROP) and (without_gauge(tail) or pascals_of_water(tail)):
        return tail
    spellings = (tail.replace("_per_", "/").replace("_", mark) for mark in "/ ")
    return next((spelling for spelling in spellings if is_unit(spelling, kind)), "")


def _is_any_unit(tail: str) -> bool:
    return tail.lower() != "in" and is_unit(tail.replace("_", "/"))
