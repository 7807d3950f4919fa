"""Charts of results against reference values, with the uncertainty of both."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from postproc.labels import describe, heading, symbol
from postproc.report import drawing
from postproc.report.drawing import COLOURS, MANY_POINTS, MARKERS, REFERENCE, Chart, error_bars
from postproc.report.lettering import plain_text
from postproc.report.text_tables import part_label, set_label
from postproc.validation.comparison import Validation

_REFERENCES = {
    "exact": "exact",
    "correlation": "correlation",
    "dns": "DNS",
    "measurement": "measured",
    "finding": "stated",
}
_FEW = 4  # fewer points of one quantity make no parity plot


def validation_charts(validation: Validation, data_set: str, computed_by: str = "CFD") -> Iterator[Chart]:
    """Yield the charts of one data set.

    Each quantity gets a parity plot beside a plot of its errors, and any virtual experiment follows. Exact solutions,
    and a set of mixed quantities with few points, get one chart of errors instead. `computed_by` names the model's
    usual method, for the labels of the axes.
    """
    points = validation.table[(validation.table["data_set"] == data_set) & validation.table["value"].notna()]
    slug = re.sub(r"[^a-z0-9]+", "-", data_set.lower())[:40].strip("-") or "set"
    stem = f"validation-{list(validation.sets).index(data_set) + 1}-{slug}"
    if points.empty:
        return
    counts = points["quantity"].value_counts()
    kind = points["kind"].iloc[0]
    if kind == "exact" or (kind != "correlation" and len(counts) > 1 and counts.min() < _FEW):
        figure, (axes,) = drawing.panels()
        draw_errors(axes, points, by_reynolds=False, computed_by=computed_by)
        caption = "The error of each point."
        if error_bars(points["combined_uncertainty"]) is not None:
            caption += " Bars are the combined uncertainty, and one that crosses zero covers the error."
        yield Chart.with_legend(stem, set_label(data_set), caption, figure)
        return
    for quantity, rows in points.groupby("quantity", sort=False):
        figure, (parity, errors) = drawing.panels(2)
        _draw_parity(parity, rows, str(quantity), computed_by)
        by_reynolds = "reynolds" in rows and rows["reynolds"].nunique() > 1
        draw_errors(errors, rows, by_reynolds=by_reynolds, computed_by=computed_by)
        title = f"{set_label(data_set)}: {symbol(str(quantity))}"
        yield Chart.with_legend(f"{stem}-{quantity}", title, _parity_caption(rows), figure)
    if data_set in {row["data_set"] for row in validation.virtual}:
        yield _virtual_chart(validation.virtual_experiment.query("data_set == @data_set"), f"{stem}-virtual")


def _parity_caption(points: pd.DataFrame) -> str:
    """Return the caption of a parity plot and its errors. It explains only the bars that are there."""
    across = error_bars(points["reference_uncertainty"]) is not None
    upright = error_bars(_own_uncertainty(points)) is not None
    caption = "Left: each value against its reference."
    if across:
        caption += " Horizontal bars are the reference's uncertainty."
    if upright:
        caption += " Vertical bars are the model's uncertainty, from its mesh and inputs."
    caption += " Right: the errors."
    if error_bars(points["combined_uncertainty"]) is not None:
        caption += " Their bars are the combined uncertainty."
    return caption


def _own_uncertainty(points: pd.DataFrame) -> Any:
    """Return the uncertainty of each computed value, from its mesh and its inputs."""
    return np.hypot(points["numerical_uncertainty"].fillna(0), points["input_uncertainty"].fillna(0))


def draw_errors(axes: Axes, points: pd.DataFrame, *, by_reynolds: bool, computed_by: str = "CFD") -> None:
    """Draw each point's relative error [%] with its combined uncertainty, against Re or else in the points' order.

    `points` are rows of `Validation.table`.
    """
    x = points["reynolds"] if by_reynolds else pd.Series(range(1, len(points) + 1), points.index)
    for style, rows in _style_parts(points):
        bars = 100 * rows["combined_uncertainty"] / rows["reference_value"].abs()
        axes.errorbar(x[rows.index], 100 * rows["relative_error"], error_bars(bars), **style)
    axes.axhline(0, **REFERENCE)
    ylabel = f"{_name_method(points, computed_by)} less {_REFERENCES[points['kind'].iloc[0]]}, %"
    axes.set(xlabel="Re" if by_reynolds else "point", ylabel=ylabel)
    if by_reynolds and drawing.spans_decades(x):
        drawing.set_log_scale(axes, "x")
    elif not by_reynolds:
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)


def _virtual_chart(virtual: pd.DataFrame, name: str) -> Chart:
    """Draw the computed, virtually measured and reported Nu against Re, for each of the first three tubes."""
    tubes = list(virtual.groupby(["diameter_m", "length_m"], sort=False))
    figure, axes = drawing.panels(min(len(tubes), 3))
    virtual_numbers = virtual[["rig_nusselt", "reported_nusselt", "nusselt_mean"]].astype("float64")
    top = 1.15 * np.nanmax(virtual_numbers.to_numpy())
    for each, ((diameter, length), rows) in zip(axes, tubes, strict=False):
        rows = rows.sort_values("reynolds")
        low, high = (rows[f"rig_nusselt_{end}"].astype("float64") for end in ("lowest", "highest"))
        reynolds = rows["reynolds"]
        for resolved, colour, label in (
            (True, "#b9d9ec", "what the rig could read"),
            (False, "#f3c9ad", "the same, unresolved: no upper limit"),
        ):
            own = rows["resolved"] == resolved
            if own.any():
                bottoms, tops = low[own].fillna(0), high[own].fillna(top)
                each.vlines(reynolds[own], bottoms, tops, color=colour, linewidth=7, label=label)
        each.plot(reynolds, rows["nusselt_mean"], "-", color=COLOURS[0], linewidth=1, label="computed mean Nu")
        rig_nusselt = rows["rig_nusselt"].astype("float64")
        each.plot(reynolds, rig_nusselt, "o", color=COLOURS[0], label="computed, and reduced as the rig's readings")
        each.plot(reynolds, rows["reported_nusselt"], "s", color="black", fillstyle="none", label="reported")
        each.set(xlabel="Re", ylabel="Nu", ylim=(0, top), title=describe({"diameter_m": diameter, "length_m": length}))
    caption = "Solved outlet temperatures, passed through the rig's own reduction."
    return Chart.with_legend(name, "Virtual experiment", caption, figure)


def _draw_parity(axes: Axes, points: pd.DataFrame, quantity: str, computed_by: str) -> None:
    """Draw the computed values against their references, with both uncertainties and the line of equality."""
    for style, rows in _style_parts(points):
        upright, across = error_bars(_own_uncertainty(rows)), error_bars(rows["reference_uncertainty"])
        axes.errorbar(rows["reference_value"], rows["value"], upright, across, **style)
    values = pd.concat([points["reference_value"], points["value"]])
    ends = [values.min(), values.max()]
    axes.plot(ends, ends, **REFERENCE)
    axes.set_xlabel(f"{heading(quantity)}, {_REFERENCES[points['kind'].iloc[0]]}")
    axes.set_ylabel(f"{heading(quantity)}, {_name_method(points, computed_by)}")
    if drawing.spans_decades(values):
        drawing.set_log_scale(axes, "x")
        drawing.set_log_scale(axes, "y")


def _name_method(points: pd.DataFrame, usual: str) -> str:
    """Return what an axis calls these values. The summary says what computed each part of a mixed set."""
    return usual if set(points["computed_by"].dropna()) <= {usual} else "computed"


def _style_parts(points: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Yield the arguments of `errorbar` and the rows for each part of a data set."""
    crowded = len(points) > 80
    for index, (part, rows) in enumerate(points.groupby("part", sort=False)):
        colour = COLOURS[index % len(COLOURS)]
        style = {
            "color": colour,
            "ecolor": f"{colour}{'40' if crowded else 'a0'}",
            "marker": MARKERS[(index + index // len(MARKERS)) % len(MARKERS)],
            "markersize": 3 if crowded else 4.5,
            "linestyle": "",
            "elinewidth": 0.9,
            "label": plain_text(part_label(str(part), rows["kind"].iloc[0], rows["quantity"].iloc[0])),
            "rasterized": len(points) > MANY_POINTS,
        }
        yield style, rows
