"""Draws one column of a results table against another."""

import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes

from foamflow.errors import FoamflowError
from foamflow.store.results import StoredResults
from postproc.report.drawing import Series
from postproc.report.sweep_charts import fit_scales


def plot_columns(results: StoredResults, x: str, y: str, axes: Axes | None) -> Axes:
    """Draw the converged rows as the report does, and say in the title how many are left out or in doubt."""
    manifest = results.manifest
    table = results.table[(results.table["status"] == "converged") & results.table[[x, y]].notna().all(axis=1)]
    if table.empty or not pd.api.types.is_numeric_dtype(table[y]):
        raise FoamflowError(f"there is nothing to plot: no converged row has both a {x} and a number for {y}")
    axes = axes or pyplot.subplots(layout="constrained")[1]
    others = [name for name in manifest.swept_columns if name != x]
    if x not in manifest.swept_columns and others:  # each line then runs through the parameter with the most values
        others.remove(max(others, key=lambda name: (table[name].nunique(), others.index(name))))
    series = Series(table, others, " and ".join(table[manifest.free_column_name("computed_by")].unique()))
    series.draw(axes, x, y)
    fit_scales(axes, table[x], table[y])
    series.add_legend_to(axes)
    counts = {
        "left out": len(results.table) - len(table),
        "with warnings": sum(bool(results.cases[row].alerts) for row in table.index),
    }
    doubts = (f"{count} of {len(results.table)} rows {what}" for what, count in counts.items() if count)
    axes.set_title("; ".join(doubts), fontsize=9)
    return axes
