"""A custom study's own parameters. The type and unit of each follow from how the study writes its values."""

import keyword
import numbers
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PlainValidator, create_model

from foamflow.core.entries import REMARKS, Entry, parse_entry, table_path
from foamflow.core.parameters import Parameters
from foamflow.core.study_keys import StudyKeys
from foamflow.core.values import Switch, choice, items_of, quantity
from foamflow.errors import StudyError
from postproc import units
from postproc.io.headings import Headings, normalize_heading, with_unit
from postproc.io.tables import NoHeaderError, TableError, place, read_table
from postproc.units.dimensions import kind_of_column, kind_of_unit
from postproc.units.numerals import grouped_digits, read_numeral
from postproc.units.spellings import INCH_MARKS, is_gauge, without_reference

REFINEMENT = {"coarse": 2 / 3, "normal": 1.0, "fine": 1.5}
_TAKEN = ("case", "status", "note", "cells", "iterations", "solve_time", "mass_imbalance", "refinement", "ranks", "pi")
_SWITCHES = ("true", "false", "yes", "no", "on", "off")
_UNIT = re.compile(r"(?:[^\W\d]|[%°/]|1/(?!\d))[^;$#{}\"'\\]*")


class CustomParameters(Parameters):
    """The base class of a custom study's parameters. One that has a fixed value gets it as its default.

    Attributes:
        in_files: The names on which the case's files depend.
        refinable: Whether the case has a coarse and a fine mesh too.
    """

    in_files: ClassVar[frozenset[str]] = frozenset()
    refinable: ClassVar[bool] = False
    open_ended = True

    mesh: Annotated[str, choice(*REFINEMENT)] = Field("normal", description="Sets `refinement` to 2/3, 1 or 1.5")

    def identity(self) -> dict[str, Any]:
        """Return the values that name the case. A fixed one that only outputs use is left out, so costs no solve."""
        values = super().identity() | {key: value for key, value in self if key in self.in_files and key != "mesh"}
        return {key: value for key, value in values.items() if value is not None}

    def on_three_meshes(self) -> list[Self]:
        """Return the case on three meshes, or nothing if its mesh cannot be refined."""
        return super().on_three_meshes() if self.refinable else []


@dataclass(frozen=True)
class Declared:
    """A parameter, as its values in the study declare it.

    Attributes:
        place: Where the study first gives it, for messages.
        kind: The kind of quantity, or None for text and for switches.
        switch: Whether all its values are words such as `true` or `off`.
        fixed: Its value under `parameters` if that is a single one, and otherwise None.
        varies: Whether it has several values, or is given only under `cases`.
    """

    place: str
    kind: units.Kind | None
    switch: bool
    fixed: Any
    varies: bool

    @property
    def annotation(self) -> Any:
        """The type of the parameter's pydantic field."""
        if self.kind:
            return Annotated[float, quantity(self.kind, zero=True, negative=True)] | None
        return (Switch if self.switch else Annotated[str, PlainValidator(_parse_text)]) | None


def parameter_class(declared: Mapping[str, Declared], in_files: set[str], *, refinable: bool) -> type[CustomParameters]:
    """Build the class of a study's parameters. `CustomParameters` explains `in_files` and `refinable`."""

    def with_defaults(defaults: Mapping[str, Any]) -> type[CustomParameters]:
        fields: Any = {name: (each.annotation, defaults.get(name)) for name, each in declared.items()}
        made: type[CustomParameters] = create_model("OwnParameters", __base__=CustomParameters, **fields)
        return made

    bare = with_defaults({})  # needed to parse the fixed values, which then become the defaults
    fixed = {key: parse_entry(bare, key, Entry(each.fixed, each.place)).value for key, each in declared.items()}
    made = with_defaults(fixed)
    made.in_files = frozenset(in_files)
    made.refinable = refinable
    return made


def declared_parameters(study: StudyKeys) -> dict[str, Declared]:
    """Return, by name, each parameter that the study gives a value, except the built-in `mesh`."""
    written: dict[str, list[Entry]] = {}
    for name, entry in _written_values(study):
        written.setdefault(name, []).append(entry)
    written.pop("mesh", None)
    declared = {}
    for name, entries in written.items():
        values = [entry for entry in entries if entry.value is not None]
        kind = next(filter(None, map(_unit_kind, values)), None)
        if kind is None and values and all(_is_number(entry.value) for entry in values):
            kind = units.FRACTION
        check_name(name, kind, entries[0].place)
        switch = bool(values) and all(str(entry.value).lower() in _SWITCHES for entry in values)
        given = study.find.get(name, study.parameters.get(name))
        fixed = None if isinstance(given, Mapping) or items_of(given) is not None else given
        varies = len({str(entry.value) for entry in entries}) > 1 or name not in study.parameters
        declared[name] = Declared(entries[0].place, kind, switch, fixed, varies)
    return declared


def check_name(name: str, kind: units.Kind | None, where: str) -> None:
    """Raise StudyError unless the name can serve as a variable and, with its unit appended, as a column."""
    if not (isinstance(name, str) and name.isidentifier()) or name.startswith("_"):
        raise StudyError(f"{where}: a name takes letters, digits and '_', and starts with a letter")
    if keyword.iskeyword(name) or name in _TAKEN or hasattr(CustomParameters, name) or name.startswith("model_"):
        raise StudyError(f"{where}: the name '{name}' is taken; use another, such as 'my_{name}'")
    suffix = kind.suffix if kind else ""
    if (seen := kind_of_column(name + suffix)).suffix != suffix and "." not in suffix:
        advice = f"use another name, such as '{name.replace('_', '')}'"
        raise StudyError(f"{where}: the column {name + suffix} would be taken for {seen.name}; {advice}")


def _written_values(study: StudyKeys) -> Iterator[tuple[str, Entry]]:
    """Yield each value under `parameters`, `find` and `cases`, with its parameter's name. A range gives its ends."""
    source = study.source
    written = [(key, name, value) for key in ("parameters", "find") for name, value in getattr(study, key).items()]
    for key, name, value in written:
        where = source.place((key, name))
        if isinstance(value, Mapping) and not {"from", "to"} & set(value):
            raise StudyError(f"{where}: expected a value, a list, or a range such as '{{from: 1, to: 5, count: 3}}'")
        ends = [value.get("from"), value.get("to")] if isinstance(value, Mapping) else None
        yield from ((name, Entry(item, where)) for item in ends or items_of(value) or [value])
    if isinstance(study.cases, str | os.PathLike):
        yield from _table_values(study)
    elif isinstance(study.cases, list | tuple):
        for index, row in enumerate(study.cases):
            if isinstance(row, Mapping):
                yield from ((name, Entry(value, source.place(("cases", index, name)))) for name, value in row.items())


def _table_values(study: StudyKeys) -> Iterator[tuple[str, Entry]]:
    """Yield each cell of the table of cases, with its parameter's name. An unknown heading declares a parameter."""
    path = table_path(study.source, ("cases",), study.cases)
    entries = {name: Entry(value, "") for name, value in study.parameters.items() if not isinstance(value, Mapping)}
    known = Headings({name: _unit_kind(entry) for name, entry in entries.items()})
    try:
        try:
            table = read_table(path, known.knows)
        except NoHeaderError:
            table = read_table(path, str.isidentifier)
        names = {column: name for name, (column, _) in known.assign(table).items()}
    except TableError as error:
        raise StudyError(error.message_with_place(path)) from error
    for number, cells in table.rows.items():
        for column, cell in cells.items():
            if column in names or normalize_heading(column.name) not in REMARKS:
                where = place(path, number, column.name)
                yield names.get(column, "_".join(column.name.split())), Entry(with_unit(cell, column.unit), where)


def _without_marks(text: str) -> str:
    """Drop commas and thousands marks, so that a number that has them is refused as one and does not pass as text."""
    digits = grouped_digits(text)
    if re.fullmatch(r"\d+( [1-9]\d\d){2,}", digits):  # `100 100 100` may be three counts of cells
        return text
    if digits and not re.fullmatch(r"[^.]*\.\d+", digits):
        text = text.replace(digits, re.sub("[., '’]", "", digits), 1)
    return re.sub(r"^([-+−]?\d+),", r"\1.", text)


def _is_number(value: Any) -> bool:
    """Return whether the value is a number without a unit."""
    if isinstance(value, numbers.Real):
        return not isinstance(value, bool)
    text = str(value).strip()
    numeral = read_numeral(_without_marks(text))
    # `1/2` and `20_000` stay text: they may name a file or a folder.
    return numeral is not None and not numeral.unit and not numeral.is_fraction and "_" not in text


def _unit_kind(entry: Entry) -> units.Kind | None:
    """Return the kind of quantity of a number with a unit, and None for any other value.

    `2D` counts as text. `5 m/z` is a mistake, and raises StudyError if the entry has a place, as a gauge pressure does.
    """
    text = f"{entry.value.magnitude} {entry.value.units:D}" if hasattr(entry.value, "magnitude") else str(entry.value)
    text = text.strip()
    numeral = read_numeral(_without_marks(text))
    if not numeral:
        return None
    unit = re.sub(r"^(?:[.,/]\d+)+ *", "", numeral.unit)  # what is left of a number that will be refused
    spaced = text.endswith(f" {unit}")
    if not (unit in INCH_MARKS or _UNIT.fullmatch(unit)) or (not spaced and re.fullmatch(r"[DdEe]", unit)):
        return None
    if is_gauge(unit) and entry.place:
        plain = f"{numeral.number:g} {without_reference(unit)}"
        absolute = units.how_to_write(numeral.number, unit, units.PRESSURE)
        raise StudyError(f"{entry.place}: write '{plain}' if the case counts from ambient pressure. If not: {absolute}")
    kind = units.FRACTION if unit == "dimensionless" else kind_of_unit(unit)
    if not kind and spaced and entry.place:
        raise StudyError(f"{entry.place}: '{unit}' is no unit. Write one such as 'm/s', 'm^2/s' or 'W/(m K)'")
    return kind


def _parse_text(value: Any) -> str:
    """Return the value as text. Raise ValueError if an OpenFOAM dictionary could not hold it."""
    if isinstance(value, Mapping) or not (text := str(value)).isprintable() or "\\" in text:
        raise ValueError("text must be one line, with no backslash: a dictionary cannot hold those as they are")
    return text
