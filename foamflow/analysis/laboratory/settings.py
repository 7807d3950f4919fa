"""What holds for all readings: the user's options, and what the file states beside its table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from foamflow.analysis.laboratory.quantities import to_si
from foamflow.core.entries import Entry
from foamflow.errors import StudyError
from foamflow.models.tube.parameters import TubeParameters
from foamflow.study.sweep import parse_parameter
from postproc.io.headings import Headings
from postproc.io.statements import STATED_SYMBOLS, Statement, doubt_about, fluids_named, statements_in, unused_settings
from postproc.io.tables import Column, Table
from postproc.laboratory.rig import FLOW_RATES
from postproc.units import Kind

_VARYING = (*FLOW_RATES, "pressure_drop", "head_loss", "outlet_temperature")  # a remark gives only their range


@dataclass
class Settings:
    """The values that hold for all readings, and fill what the table lacks.

    Attributes:
        entries: Each value as it was written, with its place.
        values: Each value as it was parsed.
        notes: What was taken from the file's remarks, and what in them was overruled or not used.
    """

    entries: dict[str, Entry] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def option(key: str) -> str:
    """Return the command's option for a reading."""
    return f"--{key.replace('_', '-')}"


def read_settings(
    table: Table, headings: Headings, options: Mapping[str, Any], in_columns: Mapping[str, Column], source: object
) -> Settings:
    """Parse the options, and add what the table's remarks state. A column comes before both, and an option next.

    `in_columns` gives the column of each reading that the table holds, and `source` names the table in messages.
    """
    settings = Settings()
    for key, value in options.items():
        settings.entries[key] = Entry(value, option(key))
        settings.values[key] = parse_setting(key, settings.entries[key], headings.kinds[key])

    kinds = {key: kind for key, kind in headings.kinds.items() if key not in _VARYING}
    statements = statements_in(table, Headings(kinds, {**STATED_SYMBOLS, **headings.symbols}))
    for statement in statements:
        key = statement.key
        says = f"{statement.remark.place} gives the {key} as '{statement.value}'"
        if key in in_columns and all(table.cells[in_columns[key]]):
            settings.notes.append(f"! The table's own column is used, though {says}.")
        elif key not in options:
            _adopt_statement(statement, settings, table, kinds[key], f"{source}: {says}")
        elif not _agrees(statement, settings.values[key], kinds[key]):
            settings.notes.append(f"! {option(key)} '{options[key]}' is used, though {says}.")
    if "fluid" not in settings.values and "fluid" not in in_columns:
        _refuse_other_named_fluid(table, source)
    settings.notes = list(dict.fromkeys(settings.notes)) + unused_settings(table, statements)
    return settings


def parse_setting(key: str, entry: Entry, kind: Kind | None) -> Any:
    """Return a quantity in SI, or the choice of a fluid."""
    return entry.parsed(to_si, kind) if kind else parse_parameter(TubeParameters, key, entry).value


def _adopt_statement(statement: Statement, settings: Settings, table: Table, kind: Kind | None, says: str) -> None:
    """Add a value that a remark states to the settings. `says` describes the statement for messages.

    Raises:
        StudyError: The value is doubtful, cannot be parsed, or contradicts an earlier remark.
    """
    key = statement.key
    advice = f"give {option(key)}, or a column of it"
    if key in settings.values:
        if not _agrees(statement, settings.values[key], kind):
            raise StudyError(f"{says}, after '{settings.entries[key].value}'; {advice}")
        return
    if doubt := doubt_about(statement, table, kind):
        raise StudyError(f"{says}, but {doubt}; {advice}")
    settings.entries[key] = Entry(statement.value, says)
    try:
        settings.values[key] = parse_setting(key, settings.entries[key], kind)
    except StudyError as error:
        raise StudyError(f"{str(error).rstrip('.')}. Or {advice}") from None
    settings.notes.append(f"The {key} is '{statement.value}', as {statement.remark.place} says.")


def _agrees(statement: Statement, value: Any, kind: Kind | None) -> bool:
    """Return whether the statement can be parsed, and gives this value."""
    try:
        return bool(parse_setting(statement.key, Entry(statement.value, ""), kind) == value)
    except StudyError:
        return False


def _refuse_other_named_fluid(table: Table, source: object) -> None:
    """Raise StudyError if a remark names a fluid other than water, which then cannot be the default."""
    for remark in table.remarks:
        if others := sorted(fluids_named(remark) - {"water"}):
            advice = f"say which fluid flows, as in --fluid {others[0]} or --fluid water"
            raise StudyError(f"{source}: {remark.place} names {others[0]} ('{remark.text}'); {advice}")
