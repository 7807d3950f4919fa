"""A published correlation, tried on the rows of a table."""

from typing import Any

import numpy as np
import pandas as pd

from postproc import units
from postproc.correlations import CORRELATIONS, conditions_of, objection
from postproc.io.headings import Headings, normalize_heading, with_unit
from postproc.io.tables import Column, Table, TableError, is_gap
from postproc.laboratory.power_law import Errors

_KINDS = dict.fromkeys(("reynolds", "prandtl", "viscosity_ratio"), units.NUMBER)
_KINDS |= {"diameter": units.LENGTH, "length": units.LENGTH, "relative_roughness": units.FRACTION}
CONDITIONS = Headings(_KINDS, {"Re": "reynolds", "Pr": "prandtl", "D": "diameter", "L": "length"})
_SYMBOLS = {"nusselt": "nu", "friction": "f"}


def correlation_errors(name: str, table: Table, actual: "pd.Series[float]") -> Errors | None:
    """Return the errors of a correlation over the rows within its range, or None if there are no such rows.

    `actual` holds the values to compare with, indexed by the row's number.

    Raises:
        TableError: The correlation gives another quantity, or a row lacks one of its inputs.
    """
    correlation = CORRELATIONS[name]
    words = normalize_heading(str(actual.name)).split("_")
    quantity = correlation.column.partition("_")[0]
    if quantity not in words and _SYMBOLS.get(quantity) not in words:
        raise TableError(f"{name} gives {correlation.column}, and cannot be compared with {actual.name}")
    columns = _condition_columns(table)
    is_solved = _is_solved(table)
    errors = []
    indices = {number: index for index, number in enumerate(table.numbers)}
    for number, value in zip(actual.index, actual, strict=True):
        index = indices[number]
        given = _result_conditions(table.row_at(index)) if is_solved else _reading_conditions(table, index, columns)
        if lacking := correlation.objection(given, extrapolate=True):
            raise TableError(f"{name} cannot be compared: {lacking}", number)
        if not objection(correlation, given):
            errors.append(correlation(**given) / value - 1)
    return Errors.of(np.array(errors)) if errors else None


def assumed_units(table: Table) -> list[str]:
    """Return a notice for each condition whose column has no unit."""
    return CONDITIONS.assumed_units(table, _condition_columns(table))


def _is_solved(table: Table) -> bool:
    """Return whether the table holds foamflow's own results."""
    return Column("reynolds_mean", "") in table.cells


def _condition_columns(table: Table) -> dict[str, tuple[Column, str]]:
    """Return the column and unit of each condition in a user's table. A table of results needs none."""
    return {} if _is_solved(table) else CONDITIONS.assign(table)


def _result_conditions(cells: dict[Column, str]) -> dict[str, Any]:
    """Return the conditions of a row of foamflow's own results, which knows its mean temperature, wall and regime."""
    row: dict[str, Any] = {}
    for column, cell in cells.items():
        try:
            row[column.name] = float(cell)
        except ValueError:
            row[column.name] = cell
    return conditions_of(row)


def _reading_conditions(table: Table, index: int, columns: dict[str, tuple[Column, str]]) -> dict[str, Any]:
    """Return the conditions in SI of the row at this index of a user's table, with L/D and Gz where they follow."""
    given = {}
    for key, (column, unit) in columns.items():
        cell = table.cells[column][index]
        try:
            if cell and not is_gap(cell):
                given[key] = units.to_si(with_unit(cell, unit), _KINDS[key])
        except units.UnitError as error:
            raise TableError(str(error), table.numbers[index], column.name) from None
    if given.get("length") and given.get("diameter"):
        given["length_ratio"] = given["length"] / given["diameter"]
        if "reynolds" in given and "prandtl" in given:
            given["graetz"] = given["reynolds"] * given["prandtl"] / given["length_ratio"]
    return given
