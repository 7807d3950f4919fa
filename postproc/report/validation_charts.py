"""Charts of results against reference values, with the uncertainty of both."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from postproc.labels import describe, heading, symbol
from postproc.report.drawing import (
    COLOURS,
    MANY_POINTS,
    MARKERS,
    REFERENCE,
    Chart,
    add_legend,
    logarithmic,
    panels,
    plain,
    spans_decades,
)
from postproc.validation.comparison import Validation

_REFERENCES = {"exact": "exact", "correlation": "correlation", "measurement": "measured", "finding": "stated"}
_FEW = 4  # fewer points of one quantity make no parity plot


def validation_charts(validation: Validation, data_set: str, computed_by: str = "CFD") -> Iterator[Chart]:
    """A parity plot for each quantity, or one chart of errors for a set of mixed ones."""
    points = validation.table[(validation.table["data_set"] == data_set) & validation.table["value"].notna()]
    slug = re.sub(r"[^a-z0-9]+", "-", data_set.lower())[:40].strip("-") or "set"
    stem = f"validation-{list(validation.sets).index(data_set) + 1}-{slug}"
    if points.empty:
        return
    counts, kind = points["quantity"].value_counts(), points["kind"].iloc[0]
    if kind == "exact" or (kind != "correlation" and len(counts) > 1 and counts.min() < _FEW):
        figure, (axes,) = panels()
        draw_errors(axes, points, by_reynolds=False, computed_by=computed_by)
        add_legend(figure)
        yield Chart(
            stem,
            data_set,
            "Each error with its combined uncertainty. A bar that crosses zero covers the error.",
            figure,
        )
        return
    for quantity, rows in points.groupby("quantity", sort=False):
        figure, (parity, errors) = panels(2)
        _draw_parity(parity, rows, str(quantity), computed_by)
        by_reynolds = "reynolds" in rows and rows["reynolds"].nunique() > 1
        draw_errors(errors, rows, by_reynolds=by_reynolds, computed_by=computed_by)
        add_legend(figure)
        caption = "Left: the reference's uncertainty across, and the simulation's upright. Right: both combined."
        yield Chart(f"{stem}-{quantity}", f"{data_set}: {symbol(str(quantity))}", caption, figure)
    if data_set in {row["data_set"] for row in validation.virtual}:
        yield virtual_chart(validation.virtual_experiment.query("data_set == @data_set"), f"{stem}-virtual")


def draw_errors(axes: Axes, points: pd.DataFrame, *, by_reynolds: bool, computed_by: str = "CFD") -> None:
    x = points["reynolds"] if by_reynolds else pd.Series(range(1, len(points) + 1), points.index)
    for style, rows in _parts(points):
        bars = 100 * rows["combined_uncertainty"] / rows["reference_value"].abs()
        axes.errorbar(x[rows.index], 100 * rows["relative_error"], bars, **style)
    axes.axhline(0, **REFERENCE)
    ylabel = f"{_origin(points, computed_by)} less {_REFERENCES[points['kind'].iloc[0]]}, %"
    axes.set(xlabel="Re" if by_reynolds else "point", ylabel=ylabel)
    if by_reynolds and spans_decades(x):
        logarithmic(axes, "x")
    elif not by_reynolds:
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)


def virtual_chart(virtual: pd.DataFrame, name: str) -> Chart:
    tubes = list(virtual.groupby(["diameter_m", "length_m"], sort=False))
    figure, axes = panels(min(len(tubes), 3))
    virtual_numbers = virtual[["rig_nusselt", "reported_nusselt", "nusselt_mean"]].astype("float64")
    top = 1.15 * np.nanmax(virtual_numbers.to_numpy())
    for each, ((diameter, length), rows) in zip(axes, tubes, strict=False):
        rows = rows.sort_values("reynolds")
        low, high = (rows[f"rig_nusselt_{end}"].astype("float64") for end in ("lowest", "highest"))
        for resolved, colour, label in (
            (True, "#b9d9ec", "what the rig could read"),
            (False, "#f3c9ad", "the same, unresolved: no upper limit"),
        ):
            own = rows["resolved"] == resolved
            if own.any():
                each.vlines(
                    rows["reynolds"][own],
                    low[own].fillna(0),
                    high[own].fillna(top),
                    color=colour,
                    linewidth=7,
                    label=label,
                )
        each.plot(rows["reynolds"], rows["nusselt_mean"], "-", color=COLOURS[0], linewidth=1, label="computed mean Nu")
        each.plot(
            rows["reynolds"],
            rows["rig_nusselt"].astype("float64"),
            "o",
            color=COLOURS[0],
            label="computed, and reduced as the rig's readings",
        )
        each.plot(rows["reynolds"], rows["reported_nusselt"], "s", color="black", fillstyle="none", label="reported")
        each.set(xlabel="Re", ylabel="Nu", ylim=(0, top), title=describe({"diameter_m": diameter, "length_m": length}))
    add_legend(figure)
    return Chart(
        name, "Virtual experiment", "Solved outlet temperatures, passed through the rig's own reduction.", figure
    )


def _draw_parity(axes: Axes, points: pd.DataFrame, quantity: str, computed_by: str) -> None:
    for style, rows in _parts(points):
        own = np.hypot(rows["numerical_uncertainty"].fillna(0), rows["input_uncertainty"].fillna(0))
        axes.errorbar(rows["reference_value"], rows["value"], own, rows["reference_uncertainty"], **style)
    values = pd.concat([points["reference_value"], points["value"]])
    axes.plot(*[[values.min(), values.max()]] * 2, **REFERENCE)
    axes.set(
        xlabel=f"{heading(quantity)}, {_REFERENCES[points['kind'].iloc[0]]}",
        ylabel=f"{heading(quantity)}, {_origin(points, computed_by)}",
    )
    for which in "xy" if spans_decades(values) else "":
        logarithmic(axes, which)


def _origin(points: pd.DataFrame, usual: str) -> str:
    """Return what an axis calls these values. The summary says what computed each part of a mixed set."""
    return usual if set(points["computed_by"].dropna()) <= {usual} else "computed"


def _parts(points: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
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
            "label": plain(part),
            "rasterized": len(points) > MANY_POINTS,
        }
        yield style, rows
