"""A power law through the columns of any table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from foamflow.analysis.laboratory.published import CONDITIONS, assumed_units, errors_of
from foamflow.analysis.laboratory.quantities import bare_numbers, parse_rest
from foamflow.analysis.laboratory.sources import table_of_frame, unfit_rows
from foamflow.errors import StudyError
from foamflow.files import user_path
from postproc import units
from postproc.correlations import CORRELATIONS
from postproc.io.headings import find_column, normal, stems
from postproc.io.selection import Condition
from postproc.io.tables import Column, NoHeaderError, Table, TableError, column_of, read_table
from postproc.io.text import suggest
from postproc.laboratory.power_law import Errors, FitError, PowerLaw, fit_power_law
from postproc.validation.datasets import TABLES

# Names that stand for each other, in the order in which they are tried.
_SYNONYMS = (
    ("Nu", "nusselt_mean", "nusselt_lmtd", "nusselt"),
    ("f", "friction_factor", "f_darcy"),
    ("Re", "reynolds"),
    ("Pr", "prandtl"),
    ("Gz", "graetz"),
    ("Po", "poiseuille"),
    ("D", "diameter"),
    ("L", "length"),
)


@dataclass(frozen=True)
class Fit:
    """`correlations` holds the errors of published laws on the same rows, and `notes` what was left out."""

    law: PowerLaw
    correlations: dict[str, Errors]
    notes: list[str]


def fit(
    table: str | os.PathLike[str] | pd.DataFrame,
    y: str | None = None,
    x: Sequence[str] | Mapping[str, float | str | None] = (),
    *,
    where: Mapping[str, Any] | None = None,
    hold_out: float | str = 0.0,
    seed: int = 0,
    compare: str | Sequence[str] = (),
    sheet: str | int | None = None,
) -> Fit:
    """Fits y = C·x₁^a·x₂^b…, with confidence intervals and the error on rows that were held out.

    Args:
        table: A text, LabVIEW or xlsx file, a results folder, a built-in table's name, or a DataFrame.
        y: A column, or a ratio such as `L/D`. By default Nu, or else f.
        x: Columns or ratios, each fixed as in `Pr=1/3` or by a mapping to its exponent. By default Re.
        where: The rows to use: a value, a list or `{from, to}` for each column.
        hold_out: The share of rows to keep from the fit. With none, each row is predicted from the others.
        seed: Draws those rows.
        compare: Correlations to try on the same rows.
        sheet: The title or the number of the sheet, if a workbook holds several tables.
    """
    if not isinstance(table, str | os.PathLike | pd.DataFrame):
        raise StudyError("fit takes a path or a DataFrame, such as the `table` of results or of a reduction")
    exponents, where = _exponents(x), where or {}
    compare = [compare] if isinstance(compare, str) else compare
    try:
        share = units.to_si(hold_out, units.FRACTION)
    except units.UnitError as error:
        raise StudyError(f"--hold-out: {error}") from None
    for name in compare:
        if name not in CORRELATIONS:
            raise StudyError(f"there is no correlation '{name}'. {suggest(name, CORRELATIONS)}")
    label = "table" if isinstance(table, pd.DataFrame) else table
    try:
        names = [*([y] if y else ["Nu", "f"]), *exponents, *where]
        cells = _read(table, names, None if sheet is None else str(sheet), with_conditions=bool(compare))
        target = _values(cells, y) if y else _default_target(cells)
        terms = [_values(cells, name) for name in exponents]
        values = pd.concat([target, *terms], axis=1)
        if values.columns.has_duplicates:
            raise TableError(f"{values.columns[values.columns.duplicated()][0]} stands twice in the law")
        values, notes = _usable(cells, values.loc[_chosen(cells, where)])
        fixed = {str(term.name): exponent for term, exponent in zip(terms, exponents.values(), strict=True)}
        law = fit_power_law(values, str(target.name), fixed, hold_out=share, seed=seed)
        published = {name: errors_of(name, cells, values[target.name]) for name in compare}
        if compare:
            notes += assumed_units(cells)
    except TableError as error:
        raise StudyError(error.located(label)) from error
    except FitError as error:
        raise StudyError(f"{label}: {error}") from error
    notes += [
        f"{name} holds for none of the rows: its range is {CORRELATIONS[name].validity}."
        for name, errors in published.items()
        if not errors
    ]
    if (
        any("viscosity_ratio" in CORRELATIONS[name].inputs for name in compare)
        and Column("viscosity_ratio", "") not in cells.columns
    ):
        notes.append("There is no viscosity_ratio column, so μ/μ_wall is taken as 1.")
    return Fit(law, {name: errors for name, errors in published.items() if errors}, notes)


def _exponents(x: Sequence[str] | Mapping[str, float | str | None]) -> dict[str, float | None]:
    if not isinstance(x, Mapping):
        parts = (text.partition("=") for text in ([x] if isinstance(x, str) else x))
        x = {name.strip(): exponent if mark else None for name, mark, exponent in parts}
    exponents: dict[str, float | None] = {}
    for name, exponent in x.items():
        try:
            exponents[name] = None if exponent is None else float(Fraction(str(exponent).strip().replace("−", "-")))
        except (ValueError, ArithmeticError):
            raise StudyError(f"--x {name}: '{exponent}' is not an exponent such as 0.33 or 1/3") from None
    return exponents or {"Re": None}


def _read(
    table: str | os.PathLike[str] | pd.DataFrame, names: Sequence[str], sheet: str | None, *, with_conditions: bool
) -> Table:
    if isinstance(table, pd.DataFrame):
        return table_of_frame(table, sheet)
    path = user_path(table)
    if str(table) in TABLES and not path.exists():
        return table_of_frame(TABLES[str(table)](), sheet)
    parts = [column_of(part).name for name in names for part in (name, *name.split("/"))]
    wanted = {normal(synonym) for part in parts for synonym in _synonyms(part)}

    def is_known(name: str) -> bool:
        return bool(stems(name) & wanted) or (with_conditions and CONDITIONS.knows(name))

    try:
        return read_table(path / "results.csv" if path.is_dir() else path, is_known, sheet=sheet)
    except NoHeaderError as error:
        raise TableError(
            f"found no header row with any of {', '.join(names)}; name the columns with --y and --x"
        ) from error


def _synonyms(name: str) -> list[str]:
    groups = (group for group in _SYNONYMS if normal(name) in map(normal, group[:2] if group[0] != "Nu" else group[:1]))
    return [name, *next(groups, ())]


def _column(table: Table, name: str) -> Column:
    """The column of this name or, if there is none, of one that stands for it."""
    present = {stem for column in table.columns for stem in stems(column.name)}
    return find_column(table, next((each for each in _synonyms(name) if normal(column_of(each).name) in present), name))


def _default_target(table: Table) -> "pd.Series[float]":
    for name in ("Nu", "f"):
        try:
            column = _column(table, name)
        except TableError:
            continue
        if (values := _numbers(table, column)).notna().any():
            return values
    raise TableError("it has neither Nu nor f; name the column to fit with --y", table.header_row)


def _values(table: Table, name: str) -> "pd.Series[float]":
    """A column in its own unit, or the ratio of two. Units of one kind cancel."""
    try:
        return _numbers(table, _column(table, name))
    except TableError as error:
        if name.count("/") != 1 or error.column:
            raise
    columns = [_column(table, part) for part in name.split("/")]
    above, below = (_numbers(table, column) for column in columns)
    factor = units.ratio_of(*(_unit_of(column) for column in columns))
    return (above / below * (factor or 1)).rename(name if factor else f"{above.name}/{below.name}")


def _unit_of(column: Column) -> str:
    return column.unit or column.name.rpartition("_")[2] * (len(stems(column.name)) > 1)


def _numbers(table: Table, column: Column) -> "pd.Series[float]":
    def parse(cell: str) -> float:
        try:
            return units.to_si(cell.removesuffix(column.unit) if column.unit != "-" else cell, units.FRACTION)
        except units.UnitError:
            raise ValueError(f"'{cell}' is not a number; a unit belongs in the heading") from None

    cells = table.cells[column]
    values = parse_rest(bare_numbers(cells), cells, parse, table.numbers, column.name)
    return pd.Series(values, index=table.numbers, name=column.heading)


def _chosen(table: Table, where: Mapping[str, Any]) -> list[int]:
    chosen = list(range(len(table.numbers)))
    for name, wanted in where.items():
        column = _column(table, name)
        try:
            condition = Condition.parse(wanted, units.FRACTION)
        except ValueError as error:
            raise TableError(f"--where {name}: {error}, in the column's own unit") from None
        chosen = [index for index in chosen if condition.holds(table.cells[column][index])]
        if not chosen:
            raise TableError(f"--where {name} leaves no row; give numbers in the column's own unit")
    return [table.numbers[index] for index in chosen]


def _usable(table: Table, values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    reasons = unfit_rows(table)
    for name in values:
        reasons[f"{name} is empty"] = values.index[values[name].isna()].tolist()
        reasons[f"{name} is not positive"] = values.index[(values[name] <= 0) | np.isinf(values[name])].tolist()
    notes = list(table.notices)
    for reason, numbers in reasons.items():
        if left := values.index.intersection(pd.Index(numbers)).tolist():
            count = f"{len(left)} rows" if len(left) > 1 else "1 row"
            notes.append(f"Left out: {count} where {reason}, the first being row {left[0]}.")
            values = values.drop(left)
    if values.empty:
        raise TableError(" ".join(["no row is left to fit.", *notes]))
    return values, notes
