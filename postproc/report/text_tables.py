"""Results as tables of text, rounded for reading. The terminal, the page and the exports all show these."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from postproc.correlations import CORRELATIONS
from postproc.correlations.base import describe_range
from postproc.labels import display_unit, heading, method_title, number, percent, symbol, value_label
from postproc.validation.comparison import Validation
from postproc.validation.verdicts import EXPECTED, FAILURES, NOT_JUDGED

_JOINED_WORDS = re.compile(r"[a-z]+(_[a-z]+)+")


def absolute_uncertainty(table: pd.DataFrame, column: str) -> "pd.Series[float]":
    """Return a column's absolute uncertainty, from a mesh study or the instruments. It is NaN where there is none."""
    if f"{column}_gci" in table:
        return table[f"{column}_gci"] * table[column].abs()
    return table.get(f"{column}_uncertainty", pd.Series(float("nan"), table.index))


def results_text(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Return these columns as text, each in a suitable unit and with its uncertainty. Empty ones are left out."""
    text = {}
    for column in dict.fromkeys(columns):
        if column in table and table[column].notna().any():
            size, unit = display_unit(column, table[column])
            values = table[column] / size if size != 1 else table[column]
            if not pd.api.types.is_numeric_dtype(values):
                values = pd.Series([value_label(column, value) for value in values], dtype=object)
            label = heading(column, unit)
            if label in text:  # a custom study may have both `Re` and `reynolds`
                label = f"{label} ({column})"
            text[label] = list(map(number, values, absolute_uncertainty(table, column) / size))
    return pd.DataFrame(text)


def uncertainty_text(effects: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Return what uncertain inputs do to these columns, as text, from the rows of uncertainty.csv."""
    lines = []
    for own in noticeable_effects(effects, columns):
        first = own.iloc[0]
        about = {"#": str(first["row"]), "Result": symbol(first["column"]), "± %": percent(first["relative"])}
        shares = {f"from {symbol(str(each.input))}": f"{each.share:.0%}" for each in own.itertuples()}
        lines.append(about | {"Method": first["method"]} | shares)
    return pd.DataFrame(lines).fillna("")


def noticeable_effects(effects: pd.DataFrame, columns: Sequence[str]) -> list[pd.DataFrame]:
    """Return the lines of uncertainty.csv for each row and each of these columns, with the `relative` uncertainty.

    One that would be printed as 0.00 % is left out.
    """
    if effects.empty:
        return []
    effects = effects[effects["column"].isin(columns) & (effects["value"] != 0)]
    effects = effects.assign(relative=(effects["high"] - effects["low"]) / (2 * effects["value"].abs()))
    return [own for _, own in effects[effects["relative"] >= 5e-5].groupby(["row", "column"], sort=False)]


def set_label(name: str) -> str:
    """Return a data set's name for a reader. It may end in the correlations that the set was solved with."""
    own, *methods = name.split(", ")
    return ", ".join([own, *(method_title(each) if _JOINED_WORDS.fullmatch(each) else each for each in methods)])


def part_label(name: str, kind: str, quantity: str) -> str:
    """Return the name of a data set's part for a reader. It may be a correlation's, or end in the part's quantity."""
    if kind == "correlation" and name in CORRELATIONS:
        return method_title(name)
    if name.endswith(f", {quantity}"):
        return name.removesuffix(quantity) + symbol(quantity)
    return name


def correlations_text(names: Iterable[str]) -> pd.DataFrame:
    """Return the formula, range and source of each of these names that is a correlation's."""
    rows = []
    for each in (CORRELATIONS[name] for name in names if name in CORRELATIONS):
        validity = ", ".join(describe_range(symbol(name), limits) for name, limits in each.ranges.items())
        rows.append((method_title(each.name), symbol(each.column), each.formula, validity, each.citation))
    return pd.DataFrame(rows, columns=["Name", "Of", "Formula", "Range, in SI", "Source"])


def summary_text(summary: pd.DataFrame) -> pd.DataFrame:
    """Return rows of `Validation.summary` as text, without the columns that say nothing."""
    counts = zip(summary["compared"], summary["points"], strict=True)
    shares = summary["share_within_uncertainty"]
    columns = {
        "Data set": summary["data_set"].map(set_label),
        "Part": list(map(part_label, summary["part"], summary["kind"], summary["quantity"])),
        "Points": [f"{compared} of {total}" if compared < total else str(total) for compared, total in counts],
        "Bias %": [percent(value, signed=True) for value in summary["bias"]],
        "Median %": [percent(value, signed=True) for value in summary["median_error"]],
        "Mean error %": [percent(value) for value in summary["mean_error"]],
        "Worst %": [percent(value, signed=True) for value in summary["worst_error"]],
        "Uncertainty %": [percent(value) for value in summary["mean_uncertainty"]],
        "Within it %": ["" if pd.isna(share) else f"{100 * share:.0f}" for share in shares],
        "Tolerance %": [percent(value) for value in summary["tolerance"]],
        "Verdict": summary["verdict"],
        "Computed by": summary["computed_by"].replace("CFD", ""),
    }
    text = pd.DataFrame(columns).reset_index(drop=True)
    return text.loc[:, ~text.isin(["", NOT_JUDGED]).all()]


def summary_tables(validation: Validation, kind: str) -> dict[str, pd.DataFrame]:
    """Return the summary of one kind of reference, by its title: whole sets first, and then their parts."""
    wholes = validation.whole_sets[validation.whole_sets["kind"] == kind]
    parts = validation.parts[validation.parts["kind"] == kind]
    if wholes.empty:
        return {"parts": summary_text(parts)}
    if len(parts) == len(wholes):  # each set is one part
        return {"whole sets": summary_text(parts)}
    return {"whole sets": summary_text(wholes).drop(columns="Part"), "parts": summary_text(parts)}


def remarks(validation: Validation, data_set: str) -> list[str]:
    """Return a set's source and notes, and the reasons for its verdicts."""
    about = validation.sets[data_set]
    lines = [f"Source: {about['source'].rstrip('.')}."] if about["source"] else []
    lines += about["notes"]
    for part in validation.parts[validation.parts["data_set"] == data_set].to_dict("records"):
        if part["reason"]:
            label = part_label(part["part"], part["kind"], part["quantity"])
            lines.append(f"{label}: {part['reason'].rstrip('.')}.")
    return lines


def describe_outcome(validation: Validation) -> str:
    """Return the verdict on the whole validation, as a sentence or two."""
    verdicts = validation.parts["verdict"]
    judged = (verdicts != NOT_JUDGED).sum()
    if failed := verdicts.isin(FAILURES).sum():
        return f"The validation FAILED. Parts that fail: {failed} of {judged}."
    if not validation.passed:
        return "The validation FAILED. Not every case converged."
    if not judged:
        return "Nothing was judged: no exact solution holds here. Name data sets under 'validate:'."
    if expected := (verdicts == EXPECTED).sum():
        return f"The validation passed. Parts that disagree, but within their expected band: {expected} of {judged}."
    return "The validation passed."


VIRTUAL_LEGEND = (
    "The gap is from the solved outlet temperature to the bath's. The rig's Nu is reduced from it, and its range is "
    "what a misreading of the gap by two thermocouples allows. The last gap is what the reported Nu implies."
)


def virtual_text(virtual: pd.DataFrame) -> pd.DataFrame:
    """Return `Validation.virtual_experiment` as text. `VIRTUAL_LEGEND` explains its columns."""

    def format_column(column: str, absent: str, form: str = ".2f") -> list[str]:
        return [absent if pd.isna(value) else format(value, form) for value in virtual[column]]

    ends = zip(format_column("rig_nusselt_lowest", "?"), format_column("rig_nusselt_highest", "∞"), strict=True)
    names = ["data_set"] if virtual["data_set"].nunique() > 1 else []
    text = results_text(virtual, [*names, "length_m", "reynolds"])
    text["Mean Nu"] = format_column("nusselt_mean", "")
    text["Gap [K]"] = format_column("outlet_gap_K", "", ".3f")
    text["Rig's Nu"] = format_column("rig_nusselt", "none")
    text["Its range"] = [f"{low} to {high}" for low, high in ends]
    text["Resolved"] = ["yes" if resolved else "NO" for resolved in virtual["resolved"]]
    text["Reported Nu"] = format_column("reported_nusselt", "")
    text["Its gap [K]"] = format_column("reported_gap_K", "", ".3f")
    return text


def rows_by_note(notes_by_row: Sequence[Sequence[str]]) -> dict[str, str]:
    """Map each distinct note to the rows that have it, such as `#1, #4`. Rows are counted from 1."""
    rows: dict[str, list[int]] = {}
    for row, notes in enumerate(notes_by_row, 1):
        for note in notes:
            rows.setdefault(note, []).append(row)
    return {note: _list_rows(numbers) for note, numbers in rows.items()}


def _list_rows(numbers: Sequence[int], most: int = 8) -> str:
    listed = ", ".join(f"#{row}" for row in numbers[:most])
    return f"{listed} and {len(numbers) - most} more" if len(numbers) > most else listed
