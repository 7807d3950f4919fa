"""The conversion of a column's cells to SI, fast enough for a data logger's file."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from foamflow.core.values import quantity, quantity_or_word
from foamflow.properties.materials import MATERIALS
from postproc import units
from postproc.fluid import Array
from postproc.io.headings import is_bare_number, with_unit
from postproc.io.tables import TableError, is_gap
from postproc.io.tables.unit_labels import pascals_of_water, without_gauge

ATMOSPHERE = 101325.0  # Pa
_QUANTITY = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\s*(.*)")


def to_si(value: object, kind: units.Kind) -> float:
    """Convert a reading, which must be positive. A gauge pressure is taken above the standard atmosphere."""
    if kind in (units.PRESSURE, units.PRESSURE_DROP) and (unit := written_unit(value)):
        number = units.written_number(value)[0]
        if size := pascals_of_water(unit):
            value = number * size
        elif plain := without_gauge(unit):
            value = units.to_si(f"{number} {plain}", kind) + (ATMOSPHERE if kind is units.PRESSURE else 0.0)
    rule = quantity_or_word(kind, MATERIALS) if kind is units.CONDUCTIVITY else quantity(kind)
    return float(rule.parse(value))


def written_unit(value: object) -> str:
    """Return the text that follows the number in a value such as `2 barg`."""
    match = _QUANTITY.fullmatch(value.strip()) if isinstance(value, str) else None
    return match[1] if match else ""


def column_to_si(cells: Sequence[str], unit: str, kind: units.Kind, rows: Sequence[int], name: str) -> Array:
    """Convert a column of readings to SI. A gap gives NaN.

    `unit` is that of the heading. A bad cell raises a TableError with its number in `rows` and the column's `name`.
    """
    values = bare_numbers(cells)
    if not np.isnan(values).all():
        values = _convert_at_once(values, unit, kind)
    return parse_rest(values, cells, lambda cell: to_si(with_unit(cell, unit), kind), rows, name)


def bare_numbers(cells: Sequence[str]) -> Array:
    """Return the cells that are finite numbers without a unit, and NaN for the others."""
    values = np.array([_bare_number(cell) for cell in cells], dtype=float)
    return np.where(np.isfinite(values), values, np.nan)


def parse_rest(
    values: Array, cells: Sequence[str], parse: Callable[[str], float], rows: Sequence[int], name: str
) -> Array:
    """Round the values as every quantity is, and fill in those that are NaN by parsing their cells one by one."""
    values = np.array([units.rounded(value) for value in values.tolist()], dtype=float)
    parsed: dict[str, float] = {"": math.nan}
    for index in np.flatnonzero(np.isnan(values)).tolist():
        cell = cells[index]
        if cell not in parsed:
            try:
                parsed[cell] = math.nan if is_gap(cell) else parse(cell)
            except ValueError as error:
                raise TableError(str(error), rows[index], name) from None
        values[index] = parsed[cell]
    return values


def _bare_number(cell: str) -> float:
    """Return the cell's number if it has no unit, and otherwise NaN."""
    try:
        return float(cell) if is_bare_number(cell) else math.nan
    except ValueError:
        return math.nan


def _convert_at_once(numbers: Array, unit: str, kind: units.Kind) -> Array:
    """Convert numbers in one unit all at once. Return NaN for all if the least or greatest is no valid reading."""
    scale = units.ratio_of(without_gauge(unit) or unit or kind.unit, kind.unit) or pascals_of_water(unit) or math.nan
    offset = ATMOSPHERE if kind is units.PRESSURE and without_gauge(unit) else 0.0
    try:
        if kind is units.TEMPERATURE:
            offset = units.to_si(f"32 {unit}", kind) - 32 * scale  # `to_si` rounds, but 32 is exact on every scale
        for end in (float(np.nanmin(numbers)), float(np.nanmax(numbers))):
            if not math.isclose(to_si(f"{end} {unit}", kind), end * scale + offset):
                return np.full_like(numbers, np.nan)
    except ValueError:
        return np.full_like(numbers, np.nan)
    return numbers * scale + offset
