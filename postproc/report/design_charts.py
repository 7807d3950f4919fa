"""Charts of a study's searches, and of what its uncertain inputs do."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from postproc.labels import display_unit, heading, percent, symbol
from postproc.report.drawing import COLOURS, REFERENCE, Chart, category_labels, panels
from postproc.report.lettering import plain_text, wrap
from postproc.report.sweep_charts import fit_scales
from postproc.report.text_tables import noticeable_effects

_MOST_SEARCHES, _MOST_PANELS, _MOST_BARS = 4, 3, 16
_NAME_WIDTH = 250  # points, beside a bar
_Goals = Sequence[Mapping[str, Any]]  # each with its `column`, its `role`, and any `value`


def search_charts(trials: pd.DataFrame, goals: _Goals, found: Sequence[str]) -> Iterator[Chart]:
    """Yield the charts of the first few searches, from the rows of trials.csv. `found` are the parameters' columns."""
    aims = [goal for goal in goals if goal["role"] in ("target", "minimize", "maximize") and goal["column"] in trials]
    if not aims:
        return
    searches = trials["search"].nunique()
    shown = trials[trials["search"] <= _MOST_SEARCHES]
    caption = "Each marker is a solved case."
    if shown["is_answer"].any():
        caption += " Stars are answers."
    first_aim: str = aims[0]["column"]
    if (shown[first_aim].notna() & ~shown["meets_limits"]).any():
        caption += " Hollow ones break a limit."
    if searches > _MOST_SEARCHES:
        caption += f" These are the first {_MOST_SEARCHES} of {searches} searches."
    if len(aims) == 2 and aims[0]["role"] != "target":
        figure, (axes,) = panels()
        _draw_trials(axes, shown, aims[1]["column"], first_aim, joined=True)
        yield Chart.with_legend("front", "Pareto front", caption, figure)

    figure, each_axes = panels(min(len(aims), _MOST_PANELS))
    for axes, aim in zip(each_axes, aims, strict=False):
        _draw_trials(axes, shown, "trial", aim["column"], aim["value"])
        axes.set_xscale("linear")
        axes.locator_params(axis="x", integer=True)
    yield Chart.with_legend("search", "The course of the search", caption, figure)

    parameters = [name for name in found if shown[name].notna().any()][:_MOST_PANELS]
    figure, each_axes = panels(len(parameters))
    for axes, name in zip(each_axes, parameters, strict=True):
        _draw_trials(axes, shown, name, first_aim, aims[0]["value"])
    if shown[first_aim].isna().any():
        caption += " Crosses on the axis have failed or were refused."
    yield Chart.with_legend("trials", "The trials", caption, figure)


def _draw_trials(
    axes: Axes, trials: pd.DataFrame, x: str, y: str, target: float | None = None, *, joined: bool = False
) -> None:
    """Draw the trials of each search in its own colour. `joined` draws a line through the answers."""
    (x_size, x_unit), (y_size, y_unit) = (display_unit(name, trials[name]) for name in (x, y))
    is_numeric = pd.api.types.is_numeric_dtype(trials[x])
    trials = trials[trials[x].notna()]
    xs: pd.Series[Any] = trials[x] / x_size if is_numeric else category_labels(trials[x])
    ys = trials[y] / y_size
    several = trials["search"].nunique() > 1
    for (number, own), colour in zip(trials.groupby("search"), COLOURS, strict=False):
        allowed, refused = own.index[own["meets_limits"]], own.index[~own["meets_limits"]]
        axes.plot(xs[refused], ys[refused], "o", color=colour, markersize=5, fillstyle="none")
        label = f"search {number}" if several else ""
        axes.plot(xs[allowed], ys[allowed], "o", color=colour, markersize=5, alpha=0.6, label=label)
        answers = own[own["is_answer"]].sort_values(x).index
        star = "*-" if joined else "*"
        axes.plot(xs[answers], ys[answers], star, color=colour, markersize=13, mec="black", mew=0.6)
        failed = own.index[own[y].isna()]
        on_axis = axes.get_xaxis_transform()
        axes.plot(xs[failed], [0] * len(failed), "x", color=colour, transform=on_axis, clip_on=False, in_layout=False)
    if target is not None:
        axes.axhline(target / y_size, label="target", **REFERENCE)
    axes.set(xlabel=heading(x, x_unit), ylabel=heading(y, y_unit))
    fit_scales(axes, xs, ys.dropna())
    if is_numeric and axes.get_xscale() == "linear":
        axes.ticklabel_format(axis="x", useOffset=False)


def share_charts(effects: pd.DataFrame, columns: Sequence[str]) -> Iterator[Chart]:
    """Yield the chart of each uncertain input's share in these columns, from the rows of uncertainty.csv."""
    if not (bars := noticeable_effects(effects, columns)):
        return
    caption = "Shares of each result's variance. Its uncertainty at 95 % stands beside its name."
    if any(own["share"].sum() < 0.98 for own in bars[:_MOST_BARS]):
        caption += " What a bar lacks of 100 % comes from inputs that act together."
    if len(bars) > _MOST_BARS:
        caption += f" These are the first {_MOST_BARS} of {len(bars)}: uncertainty.csv has all."
    shares = pd.DataFrame([dict(zip(own["input"], own["share"], strict=True)) for own in bars[:_MOST_BARS]]).fillna(0.0)
    firsts = [own.iloc[0] for own in bars[:_MOST_BARS]]
    names = [plain_text(f"#{each['row']} {symbol(each['column'])} ± {percent(each['relative'])} %") for each in firsts]
    names = [wrap(name, _NAME_WIDTH) for name in names]
    figure, (axes,) = panels()
    figure.set_figheight(1.6 + len(names) * (0.3 + 0.15 * max(name.count("\n") for name in names)))
    for index, name in enumerate(shares):
        left = 100 * shares.iloc[:, :index].sum(axis=1)
        colour, label = COLOURS[index % len(COLOURS)], plain_text(symbol(str(name)))
        axes.barh(names, 100 * shares[name], left=left, color=colour, label=label, zorder=2)
    axes.set(xlabel="share of the variance [%]", xlim=(0, 100))
    axes.invert_yaxis()
    yield Chart.with_legend("shares", "Shares of the uncertain inputs", caption, figure)
