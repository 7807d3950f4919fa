"""The settings that a table's remarks state for all rows, such as `Fluid, ethanol` or `Tube diameter: 180 um`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from postproc import units
from postproc.io.headings import Headings, with_unit
from postproc.io.tables.cells import is_number, starts_with_number
from postproc.io.tables.columns import parse_heading, strip_brackets
from postproc.io.tables.numerals import plain_number
from postproc.io.tables.table import Remark, Table
from postproc.io.tables.unit_labels import is_unit_label
from postproc.io.text import fold

_FLUID_NAMES = ("liquid", "gas", "medium", "coolant", "fluid_name", "fluid_used", "fluid_type", "akışkan")
_DIAMETER_NAMES = ("ID", "I.D.", "bore", "dia", "inner_diameter", "internal_diameter", "inside_diameter")
# Names that a remark may use, beside the headings of columns.
STATED_SYMBOLS = {
    **dict.fromkeys(_FLUID_NAMES, "fluid"),
    **dict.fromkeys(_DIAMETER_NAMES, "diameter"),
    **dict.fromkeys(("T", "temp", "temperature", "inlet_temp", "sıcaklık"), "inlet_temperature"),
    **dict.fromkeys(("fluid_temperature", "liquid_temperature", "water_temperature"), "inlet_temperature"),
}
_MOST_QUOTED = 5
# Words that may stand before a name without changing what it means.
_QUALIFIERS = re.compile(r"^((the|test|section|working|nominal|tube|pipe|channel|capillary|microtube)[ _]+)+", re.I)
_SEPARATOR = re.compile(r"\s*(?:[;|\t\n]|,(?!\d)|(?<!\d)[:,]|:(?!\d)|=)\s*")
_TOLERANCE = re.compile(r"\s*(±|\+/-)\s*[\d.,]+")
_LENGTH_OR_TEMPERATURE = re.compile(r"\d ?([uµμmc]m|m|microns?|inch(es)?|[°º] ?[CF]|deg ?[CF]|C|K)(?![\w/^²³])")
_SETTING = re.compile(r"\b(fluid|diameter|bore|radius|length|temp(erature)?|density|viscosity)\b", re.IGNORECASE)
_FLUID = re.compile(
    r"\b(water|m?ethanol|(iso)?propanol|ipa|acetone|toluene|glycol|glycerol|glycerine?|oil|air|nitrogen|helium|argon"
    r"|(pent|hex|hept|oct|dec|dodec|meth|prop|but)ane|butanol|kerosene|brine|hydrogen|oxygen|co2|ammonia"
    r"|r-?\d{2,4}[a-z]{1,2}|hfe-?\d+|fc-?\d+|m?etanol)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Statement:
    """The value that a remark gives for a key. The `value` is text, with its unit if the remark gives one."""

    key: str
    value: str
    remark: Remark


def statements_in(table: Table, headings: Headings) -> list[Statement]:
    """Return a statement for each known name in the table's remarks that is followed by a value."""
    return [statement for remark in table.remarks for statement in _read_statements(remark, headings)]


def doubt_about(statement: Statement, table: Table, kind: units.Kind | None) -> str:
    """Return why a statement cannot be used for all rows as it stands, or an empty string."""
    if kind and kind.unit and is_number(statement.value):
        return "it has no unit"
    remark = statement.remark
    is_among_rows = table.numbers[0] < remark.row < table.numbers[-1] and remark.row not in table.numbers
    earlier = (other.cells for other in table.remarks if other.row < table.numbers[0])
    if is_among_rows and not remark.sheet and remark.cells not in earlier:
        return "it stands among the rows, and may hold for only some of them"
    return ""


def unused_settings(table: Table, statements: Iterable[Statement]) -> list[str]:
    """Return a notice on the remarks that speak of a fluid, a size or a temperature, but were not understood."""
    understood: dict[Remark, list[str]] = {}
    for statement in statements:
        understood.setdefault(statement.remark, []).append(statement.value)
    unused = [remark for remark in table.remarks if _has_unread_setting(remark, understood.get(remark, []))]
    if not unused:
        return []
    quoted = "; ".join(f"'{remark.text}' in {remark.place}" for remark in unused[:_MOST_QUOTED])
    if len(unused) > _MOST_QUOTED:
        quoted += f"; and {len(unused) - _MOST_QUOTED} more"
    return [f"! Not used, so check it against what is given: {quoted}."]


def _has_unread_setting(remark: Remark, understood: list[str]) -> bool:
    """Return whether a remark seems to hold a setting besides the values that were `understood` in it."""
    text = " ".join(remark.cells)
    if understood:
        return len(_LENGTH_OR_TEMPERATURE.findall(text)) > len(_LENGTH_OR_TEMPERATURE.findall("; ".join(understood)))
    return any(pattern.search(text) for pattern in (_SETTING, _LENGTH_OR_TEMPERATURE, _FLUID))


def fluids_named(remark: Remark) -> set[str]:
    """Return the common fluids that a remark names, in lower case."""
    return {fold(match[0]) for match in _FLUID.finditer(" ".join(remark.cells).replace("_", " "))}


def _read_statements(remark: Remark, headings: Headings) -> Iterator[Statement]:
    """Yield the statements of one remark, each written as name and value, with any unit before or after the value."""
    fields = [field for cell in remark.cells for field in _split_fields(cell, headings)]
    for name, value, following in zip(fields, fields[1:], [*fields[2:], ""], strict=False):
        if not (meaning := _look_up_name(name, headings)):
            continue
        key, unit = meaning
        if not (kind := headings.kinds[key]):
            yield Statement(key, value, remark)
            continue
        if is_unit_label(strip_brackets(value)) and is_number(following):  # name, unit, value
            value, following = following, value
        if not starts_with_number(value) and (_look_up_name(value, headings) or len(name) <= 2):
            continue
        if is_unit_label(strip_brackets(following)):
            unit = strip_brackets(following)
        value = with_unit(plain_number(_TOLERANCE.sub("", value)), unit)
        # One or two letters, such as ID, may be anything unless the unit bears them out.
        if len(name) > 2 or _has_unit_of_kind(value, kind):
            yield Statement(key, value, remark)


def _split_fields(cell: str, headings: Headings) -> Iterator[str]:
    """Split a cell into names and values, also where only a space separates them."""
    # In `D = 180 um L = 10 cm`, the next name follows the value without a separator.
    cell = re.sub(r"(\d ?[^\s\d=,;]+) (?=\w+ ?[=:]\s*\d)", r"\1;", cell.lstrip("#/%!*; "))
    for field in filter(None, _SEPARATOR.split(cell)):
        gaps = [] if _look_up_name(field, headings) else list(re.finditer(" ", field))
        for gap in reversed(gaps[:5]):
            name, value = field[: gap.start()], field[gap.end() :]
            meaning = _look_up_name(name, headings)
            if meaning and (starts_with_number(value) or (meaning[0] == "fluid" and _FLUID.fullmatch(value))):
                yield from (name, value)
                break
        else:
            yield field


def _look_up_name(name: str, headings: Headings) -> tuple[str, str] | None:
    """Return the key that a name stands for and any unit that it gives, or None if it is unknown."""
    column = parse_heading(name)
    meaning = headings.meaning(column.name) or headings.meaning(_QUALIFIERS.sub("", column.name))
    if not meaning or (column.unit and not is_unit_label(column.unit) and not name.endswith((")", "]"))):
        return None
    return meaning[0], column.unit or meaning[1]


def _has_unit_of_kind(value: str, kind: units.Kind) -> bool:
    """Return whether the value is a quantity of this kind, with its unit written if the kind has one."""
    try:
        units.to_si(value, kind)
    except units.UnitError:
        return False
    return units.written_number(value)[1] or not kind.unit
