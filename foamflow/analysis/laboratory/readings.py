"""A table of raw rig readings, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from foamflow.analysis.laboratory.fluids import FluidStates, fluid_states
from foamflow.analysis.laboratory.quantities import ATMOSPHERE, column_to_si, written_unit
from foamflow.analysis.laboratory.settings import Settings, option, parse_setting, read_settings
from foamflow.analysis.laboratory.sources import TableSource, table_of_frame, unfit_rows
from foamflow.core.entries import Entry
from foamflow.core.fluid_choice import Constants
from foamflow.errors import StudyError
from foamflow.files import user_path
from postproc import units
from postproc.fluid import Array
from postproc.io.headings import Headings, normalize_heading
from postproc.io.tables import Column, NoHeaderError, Table, TableError, is_gap, place, read_table, rows_in_words
from postproc.io.tables.unit_labels import STANDARD_GRAVITY, is_unit_label, pascals_of_water, without_gauge
from postproc.io.text import suggest
from postproc.laboratory.rig import FLOW_RATES, READINGS
from postproc.laboratory.uncertain import Mask

# The other headings under which each reading is recognised, in English and Turkish.
_VOLUME_FLOW = ("Q", "V_dot", "flow", "flow_rate", "volume_flow_rate", "volumetric_flow_rate", "debi", "hacimsel_debi")
_SYMBOLS = {
    "diameter": ("D", "D_i", "D_inner", "inner_diameter", "çap"),
    "length": ("L", "boy"),
    "mass_flow": ("mdot", "ṁ", "mass_flow_rate", "kütlesel_debi"),
    "volume_flow": _VOLUME_FLOW,
    "velocity": ("U",),
    "pressure_drop": ("ΔP", "dP", "delta_P", "pressure_loss", "pressure_difference", "differential_pressure"),
    "head_loss": ("head", "h_f", "h_L", "Δh", "dh", "delta_h", "head_difference", "pressure_head", "yük_kaybı"),
    "inlet_temperature": ("T_in", "T_inlet", "T_giriş"),
    "outlet_temperature": ("T_out", "T_outlet", "T_çıkış"),
    "bath_temperature": ("T_bath", "T_wall", "T_w", "wall_temperature", "T_banyo"),
    "outer_diameter": ("D_o", "D_out", "D_outer", "OD"),
    "wall_conductivity": ("k_wall", "wall_material"),
}
_OTHER_KINDS = {"head_loss": units.LENGTH, "outlet_pressure": units.PRESSURE, "fluid": None}
_KINDS: dict[str, units.Kind | None] = {**READINGS, **_OTHER_KINDS}
# A pressure drop may be written as a head, and a head as a pressure drop.
_SECOND_KINDS = {"pressure_drop": units.LENGTH, "head_loss": units.PRESSURE_DROP}
_ALWAYS_NEEDED = ("diameter", "length", "inlet_temperature")
_ADVICE = "head the columns Q, dP, T_in, T_out and T_bath with their units, or name them with --column"
_FASTEST = 2000  # m/s
_ROOM_TEMPERATURE = 295.0  # K, as in a study that states none
ASSUMED_TEMPERATURE = f"no temperature is given, so the viscosity and Re are those of {_ROOM_TEMPERATURE:g} K"

_Found = dict[str, tuple[Column, str]]  # the column and unit of each reading that the table holds


@dataclass(frozen=True)
class Readings:
    """A rig's table, checked and converted to SI.

    Attributes:
        rows: The number of each reading's row in the file.
        values: An array for each quantity of `READINGS` that any row has. It is NaN where a row lacks the value.
        states: The fluid of each reading.
        other_cells: The text of the columns that are not used, by their headings.
        notes: What was left out or assumed.
        temperature_is_assumed: Whether the table states no temperature, so that room temperature is taken.
    """

    rows: list[int]
    values: dict[str, Array]
    states: FluidStates
    other_cells: dict[str, list[str]]
    notes: list[str]
    temperature_is_assumed: bool = False


def read_readings(
    source: TableSource, columns: Mapping[str, str], fixed: Mapping[str, Any], sheet: str | None = None
) -> Readings:
    """Read a rig's table. Raise StudyError if it cannot be read without guessing.

    `columns` maps readings to their headings, and the `fixed` values fill what the table lacks.
    """
    for key in (*fixed, *columns):
        if key not in _KINDS:
            raise StudyError(f"'{key}' is not a reading. {suggest(key, _KINDS)}")
    options = {key: value for key, value in fixed.items() if value is not None}
    displaced = set(FLOW_RATES) - set(columns) if set(FLOW_RATES) & set(columns) else set()
    kinds = {key: kind for key, kind in _KINDS.items() if key not in displaced}
    symbols = {symbol: key for key, symbols in _SYMBOLS.items() for symbol in symbols}
    headings = Headings(kinds, symbols, columns, _SECOND_KINDS)
    label = "table" if isinstance(source, pd.DataFrame) else source
    try:
        return _parse_readings(_open_table(source, headings, sheet), headings, options, label)
    except NoHeaderError as error:
        raise StudyError(f"{error.message_with_place(label)}; {_ADVICE}") from error
    except TableError as error:
        raise StudyError(error.message_with_place(label)) from error


def _open_table(source: TableSource, headings: Headings, sheet: str | None) -> Table:
    """Return the cells of a DataFrame, or of the table that the headings identify in a file."""
    if isinstance(source, pd.DataFrame):
        return table_of_frame(source, sheet)

    def is_flow_rate(name: str) -> bool:
        meaning = headings.meaning(name)
        return meaning is not None and meaning[0] in FLOW_RATES

    return read_table(user_path(source), headings.knows, sheet=sheet, is_essential=is_flow_rate)


def _parse_readings(table: Table, headings: Headings, options: Mapping[str, Any], label: object) -> Readings:
    """Convert a table's cells to checked readings. `label` names the table in messages."""
    found = _with_one_loss(headings.assign(table), headings.named)
    table = _without_unfit_rows(table, found)
    settings = read_settings(table, headings, options, {key: column for key, (column, _) in found.items()}, label)
    values = _values_in_si(table, found, settings)
    assumed = _states_no_temperature(values, table, found)
    if assumed:
        values["inlet_temperature"] = np.full(len(table.numbers), _ROOM_TEMPERATURE)
    _check_rows(values, table, found, settings)

    inlets = values["inlet_temperature"]
    outlets = _fill_gaps(values.get("outlet_temperature", inlets), inlets)
    pressures = _fill_gaps(values.pop("outlet_pressure", np.full_like(inlets, np.nan)), ATMOSPHERE)
    states = fluid_states(_fluid_choices(table, found, settings, label), pressures, inlets, outlets, table.numbers)
    notes = [*table.notices, *settings.notes, *headings.assumed_units(table, found)]
    if assumed:
        notes.append(f"! Give {option('inlet_temperature')}: {ASSUMED_TEMPERATURE}.")
    notes += _pressure_notes(table, found, settings)
    if "head_loss" in values:
        drops = states.fluid.density((inlets + outlets) / 2) * STANDARD_GRAVITY * values.pop("head_loss")
        values["pressure_drop"] = _fill_gaps(drops, values.get("pressure_drop", np.nan))
        notes.append("The head is taken as a height of the flowing fluid: the pressure drop is ρ·g·h.")

    used = [column for column, _ in found.values()]
    unused = [column for column in table.columns if column not in used]
    if replaced := [option(key) for key in options if key in found]:
        notes.append(f"The table's own column takes the place of {', '.join(replaced)}, wherever it has a value.")
    notes += _unused_notes(unused, {*found, *values, *settings.values})
    others = {column.heading: table.cells[column] for column in unused if any(table.cells[column])}
    return Readings(table.numbers, values, states, others, notes, assumed)


def _states_no_temperature(values: Mapping[str, Array], table: Table, found: _Found) -> bool:
    """Return whether the table surely states no temperature. An unread column or remark might hold one."""
    has_temperature = any(key.endswith("_temperature") for key in (*values, *found))
    return not has_temperature and len(found) == len(table.columns) and not table.remarks


def _with_one_loss(found: _Found, named: Mapping[str, str]) -> _Found:
    """Keep a pressure drop or a head, and let its unit say which it is. A head beside a pressure drop is not used."""
    losses = sorted((key for key in _SECOND_KINDS if key in found), key=lambda key: key not in named)
    kept = {key: each for key, each in found.items() if key not in losses}
    if losses:
        column, unit = found[losses[0]]
        key = "head_loss" if units.is_unit(unit, units.LENGTH) else "pressure_drop"
        kept[key if unit else losses[0]] = column, unit
    return kept


def _without_unfit_rows(table: Table, found: _Found) -> Table:
    """Drop the rows that are flagged or hold no reading, with a notice for each reason."""
    unfit = unfit_rows(table)
    cells = zip(*(table.cells[column] for column, _ in found.values()), strict=True)
    if empty := [number for number, row in zip(table.numbers, cells, strict=False) if not any(map(_is_value, row))]:
        unfit["there is no reading"] = empty
    notices = [*table.notices, *(f"Left out: {rows_in_words(rows)}, where {why}." for why, rows in unfit.items())]
    skipped = {number for numbers in unfit.values() for number in numbers}
    kept = [index for index, number in enumerate(table.numbers) if number not in skipped]
    if not (kept and found):
        raise TableError(" ".join(["the table has no readings below its header.", *notices]), table.header_row)
    columns = {column: [cells[index] for index in kept] for column, cells in table.cells.items()}
    return Table(table.header_row, [table.numbers[index] for index in kept], columns, notices, table.remarks)


def _is_value(cell: str) -> bool:
    return bool(cell) and not is_gap(cell)


def _values_in_si(table: Table, found: _Found, settings: Settings) -> dict[str, Array]:
    """Return each quantity that any row has. The settings fill the table's gaps."""
    values = {key: np.full(len(table.numbers), value) for key, value in settings.values.items() if _KINDS[key]}
    flows = [key for key in FLOW_RATES if key in found]
    for key, (column, unit) in found.items():
        if not (kind := _KINDS[key]):
            continue
        read = column_to_si(table.cells[column], unit, kind, table.numbers, column.name)
        is_needed = (key in _ALWAYS_NEEDED and key not in values) or [key] == flows
        if is_needed and (row := _first_marked_row(np.isnan(read), table)):
            raise TableError("the value is missing; give it, or delete the row", row, column.name)
        values[key] = _fill_gaps(read, values.get(key, np.nan))
    return {key: array for key, array in values.items() if not np.isnan(array).all()}


def _fluid_choices(table: Table, found: _Found, settings: Settings, label: object) -> list[str | Constants]:
    """Return the fluid of each row: its own, or else that of the settings, or else water."""
    default = settings.values.get("fluid", "Water")
    if "fluid" not in found:
        return [default] * len(table.numbers)
    column = found["fluid"][0]
    choices: dict[str, str | Constants] = {}
    for number, cell in zip(table.numbers, table.cells[column], strict=True):
        if cell not in choices:
            entry = Entry(cell, place(label, number, column.name))
            choices[cell] = parse_setting("fluid", entry, None) if _is_value(cell) else default
    is_default = [not _is_value(cell) for cell in table.cells[column]]
    if "fluid" not in settings.values and set(choices.values()) != {default} and any(is_default):
        advice = "the fluid is missing, though other rows name theirs; give it, or give --fluid"
        raise TableError(advice, table.numbers[is_default.index(True)], column.name)
    return [choices[cell] for cell in table.cells[column]]


def _check_rows(values: Mapping[str, Array], table: Table, found: _Found, settings: Settings) -> None:
    """Refuse the first row that lacks a reading, or that no tube could give."""
    absent = np.full(len(table.numbers), np.nan)

    def refuse(rows: Mask, key: str, problem: str) -> None:
        if not (row := _first_marked_row(rows, table)):
            return
        if key in found:
            raise TableError(problem, row, found[key][0].name)
        raise StudyError(f"{settings.entries[key].place}: {problem}")

    for key in _ALWAYS_NEEDED:
        if key not in values:
            advice = f"give {option(key)} '{READINGS[key].example}', or name its column with --column {key}=HEADING"
            raise TableError(f"the {key} is missing; {advice}", table.numbers[0])
    is_given = {key: ~np.isnan(values.get(key, absent)) for key in READINGS}
    if row := _first_marked_row(np.sum([is_given[key] for key in FLOW_RATES], axis=0) != 1, table):
        if flows := [key for key in FLOW_RATES if is_given[key][table.numbers.index(row)]]:
            raise TableError(f"{' and '.join(flows)} conflict; name one with --column", row)
        raise TableError(f"the flow rate is missing; {_ADVICE}", row)

    diameter, length = values["diameter"], values["length"]
    if row := _first_marked_row((length / diameter < 1) | (length / diameter > 1e6) | (diameter > 2), table):
        index = table.numbers.index(row)
        sizes = f"a length of {length[index]:g} m and a diameter of {diameter[index]:g} m"
        raise TableError(f"{sizes} are no tube. Check the units: a bare number is in metres", row)
    for key, per_velocity in (("velocity", 1), ("volume_flow", diameter**2), ("mass_flow", 1000 * diameter**2)):
        too_fast = values.get(key, absent) / per_velocity > _FASTEST
        refuse(too_fast, key, "no such tube carries this flow. Check the unit: a bare number is SI")
    for key, other in (("outer_diameter", "wall_conductivity"), ("wall_conductivity", "outer_diameter")):
        refuse(is_given[key] & ~is_given[other], key, f"the wall's resistance needs its {other} too")
    ratio = values.get("outer_diameter", diameter) / diameter
    refuse((ratio < 1) | (ratio >= 1000), "outer_diameter", "it must exceed the diameter, by less than 1000 times")


def _pressure_notes(table: Table, found: _Found, settings: Settings) -> list[str]:
    """Say what is assumed for a gauge pressure or a column of water."""

    def written_units(key: str) -> set[str]:
        written = {written_unit(settings.entries[key].value)} if key in settings.entries else set()
        if key in found:
            column, unit = found[key]
            written |= {unit, *(written_unit(cell) for cell in table.cells[column] if not cell[-1:].isdigit())}
        return written

    notes = []
    if any(map(without_gauge, written_units("outlet_pressure"))):
        notes.append(f"The outlet pressure is a gauge pressure: an atmosphere of {ATMOSPHERE:g} Pa is added.")
    drop_units = written_units("pressure_drop")
    if any(map(without_gauge, drop_units)):
        notes.append("The pressure drop is in gauge units, and is taken as a difference: no atmosphere is added.")
    if any(map(pascals_of_water, drop_units)):
        notes.append("A metre of water is taken as 9806.65 Pa, whichever fluid flows.")
    return notes


def _unused_notes(unused: list[Column], given: set[str]) -> list[str]:
    """Name the columns that are not used, and ask about those whose unit fits a reading that is absent."""
    if not unused:
        return []
    notes = [f"Columns copied but not used: {', '.join(column.heading for column in unused)}."]
    absent = [key for key in READINGS if key not in given and key not in FLOW_RATES]
    for column in unused:
        unit = without_gauge(column.unit) or ("Pa" if pascals_of_water(column.unit) else column.unit)
        fitting = [key for key in absent if units.is_unit(unit, READINGS[key])]
        if "pressure_drop" in absent and units.is_unit(unit, units.LENGTH):
            fitting.insert(0, "head_loss")
        if (
            "outlet_pressure" not in given
            and normalize_heading(column.name) in ("p_out", "p_outlet")
            and is_unit_label(unit)
        ):
            fitting.insert(0, "outlet_pressure")
        if fitting:
            advice = f"--column {fitting[0]}='{column.name}'"
            notes.append(f"! If '{column.name}' is the {' or '.join(fitting)}, say so: {advice}")
    return notes


def _fill_gaps(values: Array, otherwise: Array | float) -> Array:
    """Return the values with `otherwise` in place of NaN."""
    return np.where(np.isnan(values), otherwise, values)


def _first_marked_row(rows: Mask, table: Table) -> int | None:
    """Return the number of the first row that the mask marks, or None if it marks none."""
    return table.numbers[int(rows.argmax())] if rows.any() else None
