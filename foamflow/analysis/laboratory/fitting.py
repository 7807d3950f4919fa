"""The function `foamflow.fit`, which fits a power law to the columns of any table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from foamflow.analysis.laboratory.published import CONDITIONS, assumed_units, correlation_errors
from foamflow.analysis.laboratory.quantities import bare_numbers, parse_rest
from foamflow.analysis.laboratory.sources import TableSource, table_of_frame, unfit_rows
from foamflow.errors import StudyError
from foamflow.files import user_path
from postproc import units
from postproc.correlations import CORRELATIONS
from postproc.io.headings import find_column, normalize_heading, stems
from postproc.io.selection import Condition
from postproc.io.tables import Column, NoHeaderError, Table, TableError, parse_heading, read_table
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
    """The result of `foamflow.fit`.

    Attributes:
        law: The fitted law, with its `formula`, its `constant` and `exponents` with their confidence intervals, and
            its errors on the `fitted` and the `held_out` rows.
        correlations: The errors of each compared correlation on those of the same rows that are in its range. One
            that holds for no row is absent.
        notes: What was left out or assumed.
    """

    law: PowerLaw
    correlations: dict[str, Errors]
    notes: list[str]


def fit(
    table: TableSource,
    y: str | None = None,
    x: Sequence[str] | Mapping[str, float | str | None] = (),
    *,
    where: Mapping[str, Any] | None = None,
    hold_out: float | str = 0.0,
    seed: int = 0,
    compare: str | Sequence[str] = (),
    sheet: str | int | None = None,
) -> Fit:
    """Fit y = C·x₁^a·x₂^b…, with confidence intervals and the error on rows that were held out.

    The fit is by least squares in the logarithms. Values are in the unit of their heading. Rows that are flagged, or
    whose values are empty or not positive, are left out with a note.

    Args:
        table: A text, LabVIEW or xlsx file, a results folder, a built-in table's name, or a DataFrame.
        y: The column to fit, or a ratio such as `L/D`. By default it is Nu, or else f.
        x: The factors of the law, as columns or ratios. By default Re is the only one. Fix an exponent as in
            `"Pr=1/3"`, or give a mapping from each factor to its exponent, with None for one that is to be fitted.
        where: The rows to use: a value, a list or `{"from": low, "to": high}` for each column.
        hold_out: The share of the rows to keep from the fit, such as 0.5 or `"50 %"`. With none, each row is
            predicted from the others.
        seed: The seed with which those rows are drawn.
        compare: The names of published correlations to try on the same rows.
        sheet: The title or the number of the sheet, if a workbook holds several tables.

    Returns:
        A `Fit`, with the `law`, the errors of the compared `correlations`, and `notes`.

    Raises:
        StudyError: An argument is not valid, the table cannot be read or lacks a column, or its rows are too few or
            too alike to fix the law.

    Example:
        These rows follow Nu = 0.5·√Re.

        >>> import pandas as pd
        >>> table = pd.DataFrame({"Re": [100, 400, 900, 1600], "Nu": [5, 10, 15, 20]})
        >>> law = foamflow.fit(table, y="Nu", x=["Re"]).law
        >>> law.formula
        'Nu = 0.5 · Re^0.5'
        >>> round(law({"Re": 2500}), 6)
        25.0
    """
    if not isinstance(table, str | os.PathLike | pd.DataFrame):
        raise StudyError("fit takes a path or a DataFrame, such as the `table` of results or of a reduction")
    exponents = _parse_exponents(x)
    where = where or {}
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
        target = _column_or_ratio(cells, y) if y else _default_target(cells)
        terms = [_column_or_ratio(cells, name) for name in exponents]
        values = pd.concat([target, *terms], axis=1)
        if values.columns.has_duplicates:
            raise TableError(f"{values.columns[values.columns.duplicated()][0]} stands twice in the law")
        values, notes = _drop_unusable_rows(cells, values.loc[_select_rows(cells, where)])
        fixed = {str(term.name): exponent for term, exponent in zip(terms, exponents.values(), strict=True)}
        law = fit_power_law(values, str(target.name), fixed, hold_out=share, seed=seed)
        published = {name: correlation_errors(name, cells, values[target.name]) for name in compare}
        if compare:
            notes += assumed_units(cells)
    except TableError as error:
        raise StudyError(error.message_with_place(label)) from error
    except FitError as error:
        raise StudyError(f"{label}: {error}") from error
    for name, errors in published.items():
        if not errors:
            notes.append(f"{name} holds for none of the rows: its range is {CORRELATIONS[name].validity}.")
    uses_viscosity_ratio = any("viscosity_ratio" in CORRELATIONS[name].inputs for name in compare)
    if uses_viscosity_ratio and Column("viscosity_ratio", "") not in cells.columns:
        notes.append("There is no viscosity_ratio column, so μ/μ_wall is taken as 1.")
    return Fit(law, {name: errors for name, errors in published.items() if errors}, notes)


def _parse_exponents(x: Sequence[str] | Mapping[str, float | str | None]) -> dict[str, float | None]:
    """Map each factor in the argument `x` of `fit` to its fixed exponent, or to None if that is to be fitted."""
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


def _read(table: TableSource, names: Sequence[str], sheet: str | None, *, with_conditions: bool) -> Table:
    """Read a DataFrame, a built-in table, a results folder or a file.

    A file's header row is found by the `names` in it and, `with_conditions`, by the inputs of correlations too.
    """
    if isinstance(table, pd.DataFrame):
        return table_of_frame(table, sheet)
    path = user_path(table)
    if str(table) in TABLES and not path.exists():
        return table_of_frame(TABLES[str(table)](), sheet)
    parts = [parse_heading(part).name for name in names for part in (name, *name.split("/"))]
    wanted = {normalize_heading(synonym) for part in parts for synonym in _synonyms(part)}

    def is_known(name: str) -> bool:
        return bool(stems(name) & wanted) or (with_conditions and CONDITIONS.knows(name))

    try:
        return read_table(path / "results.csv" if path.is_dir() else path, is_known, sheet=sheet)
    except NoHeaderError as error:
        problem = f"found no header row with any of {', '.join(names)}; name the columns with --y and --x"
        raise TableError(problem) from error


def _synonyms(name: str) -> list[str]:
    """Return the name, followed by those that may stand for it.

    A symbol and its full name find each other. Only `Nu` finds a Nusselt number, because there are several kinds.
    """
    groups = (
        group
        for group in _SYNONYMS
        if normalize_heading(name) in map(normalize_heading, group[:2] if group[0] != "Nu" else group[:1])
    )
    return [name, *next(groups, ())]


def _find_by_synonym(table: Table, name: str) -> Column:
    """Return the column of this name or, if there is none, that of a name which stands for it."""
    present = {stem for column in table.columns for stem in stems(column.name)}
    matches = (each for each in _synonyms(name) if normalize_heading(parse_heading(each).name) in present)
    return find_column(table, next(matches, name))


def _default_target(table: Table) -> "pd.Series[float]":
    """Return the values of Nu or, if the table has none, those of f."""
    for name in ("Nu", "f"):
        try:
            column = _find_by_synonym(table, name)
        except TableError:
            continue
        if (values := _parse_column(table, column)).notna().any():
            return values
    raise TableError("it has neither Nu nor f; name the column to fit with --y", table.header_row)


def _column_or_ratio(table: Table, name: str) -> "pd.Series[float]":
    """Return the values of a column in its own unit, or the ratio of two columns. Units of one kind cancel."""
    try:
        return _parse_column(table, _find_by_synonym(table, name))
    except TableError as error:
        if name.count("/") != 1 or error.column:
            raise
    columns = [_find_by_synonym(table, part) for part in name.split("/")]
    above, below = (_parse_column(table, column) for column in columns)
    factor = units.ratio_of(*(_column_unit(column) for column in columns))
    return (above / below * (factor or 1)).rename(name if factor else f"{above.name}/{below.name}")


def _column_unit(column: Column) -> str:
    """Return the unit in a column's brackets, or else the one that ends its name, or else an empty string."""
    suffix = column.name.rpartition("_")[2] if len(stems(column.name)) > 1 else ""
    return column.unit or suffix


def _parse_column(table: Table, column: Column) -> "pd.Series[float]":
    """Return a column's numbers in its own unit, indexed by the row's number. A gap gives NaN."""

    def parse(cell: str) -> float:
        try:
            return units.to_si(cell.removesuffix(column.unit) if column.unit != "-" else cell, units.FRACTION)
        except units.UnitError:
            raise ValueError(f"'{cell}' is not a number; a unit belongs in the heading") from None

    cells = table.cells[column]
    values = parse_rest(bare_numbers(cells), cells, parse, table.numbers, column.name)
    return pd.Series(values, index=table.numbers, name=column.heading)


def _select_rows(table: Table, where: Mapping[str, Any]) -> list[int]:
    """Return the numbers of the rows that meet all conditions. Raise TableError if there are none."""
    chosen = list(range(len(table.numbers)))
    for name, wanted in where.items():
        column = _find_by_synonym(table, name)
        try:
            condition = Condition.parse(wanted, units.FRACTION)
        except ValueError as error:
            raise TableError(f"--where {name}: {error}, in the column's own unit") from None
        chosen = [index for index in chosen if condition.holds(table.cells[column][index])]
        if not chosen:
            raise TableError(f"--where {name} leaves no row; give numbers in the column's own unit")
    return [table.numbers[index] for index in chosen]


def _drop_unusable_rows(table: Table, values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Return the values without the rows that are flagged, empty or not positive, and notes on what was left out."""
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
