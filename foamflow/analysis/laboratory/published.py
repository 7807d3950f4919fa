"""A published correlation, tried on the rows of a table."""

from typing import Any

import numpy as np
import pandas as pd

from postproc import units
from postproc.correlations import CORRELATIONS, conditions_of, objection
from postproc.io.headings import Headings, normal, with_unit
from postproc.io.tables import Column, Table, TableError, is_gap
from postproc.laboratory.power_law import Errors

CONDITIONS = Headings(
    {
        **dict.fromkeys(("reynolds", "prandtl", "viscosity_ratio"), units.NUMBER),
        **dict.fromkeys(("diameter", "length"), units.LENGTH),
        "relative_roughness": units.FRACTION,
    },
    {"Re": "reynolds", "Pr": "prandtl", "D": "diameter", "L": "length"},
)
_SYMBOLS = {"nusselt": "nu", "friction": "f"}


def errors_of(name: str, table: Table, actual: "pd.Series[float]") -> Errors | None:
    """Over the rows within the correlation's range; None if there are none."""
    correlation, words = CORRELATIONS[name], normal(str(actual.name)).split("_")
    quantity = correlation.column.partition("_")[0]
    if quantity not in words and _SYMBOLS.get(quantity) not in words:
        raise TableError(f"{name} gives {correlation.column}, and cannot be compared with {actual.name}")
    columns, errors = _condition_columns(table), []
    indices = {number: index for index, number in enumerate(table.numbers)}
    for number, value in zip(actual.index, actual, strict=True):
        index = indices[number]
        given = _of_result(table.row_at(index)) if _is_solved(table) else _of_reading(table, index, columns)
        if lacking := correlation.objection(given, extrapolate=True):
            raise TableError(f"{name} cannot be compared: {lacking}", number)
        if not objection(correlation, given):
            errors.append(correlation(**given) / value - 1)
    return Errors.of(np.array(errors)) if errors else None


def assumed_units(table: Table) -> list[str]:
    """Return a notice for each condition whose column has no unit."""
    return CONDITIONS.assumed_units(table, _condition_columns(table))


def _is_solved(table: Table) -> bool:
    return Column("reynolds_mean", "") in table.cells


def _condition_columns(table: Table) -> dict[str, tuple[Column, str]]:
    return {} if _is_solved(table) else CONDITIONS.assign(table)


def _of_result(cells: dict[Column, str]) -> dict[str, Any]:
    """A row of foamflow's own results knows its mean temperature, wall and regime."""
    row: dict[str, Any] = {}
    for column, cell in cells.items():
        try:
            row[column.name] = float(cell)
        except ValueError:
            row[column.name] = cell
    return conditions_of(row)


def _of_reading(table: Table, index: int, columns: dict[str, tuple[Column, str]]) -> dict[str, Any]:
    given = {}
    for key, (column, unit) in columns.items():
        cell = table.cells[column][index]
        try:
            if cell and not is_gap(cell):
                given[key] = units.to_si(with_unit(cell, unit), CONDITIONS.kinds[key] or units.NUMBER)
        except units.UnitError as error:
            raise TableError(str(error), table.numbers[index], column.name) from None
    if given.get("length") and given.get("diameter"):
        given["length_ratio"] = given["length"] / given["diameter"]
        if "reynolds" in given and "prandtl" in given:
            given["graetz"] = given["reynolds"] * given["prandtl"] / given["length_ratio"]
    return given
