"""The parts that all figures share: their style, series that follow the sweep, and SVG output."""

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import matplotlib as mpl
import pandas as pd
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure, FigureBase

from postproc.labels import describe, display_unit, heading, value_label
from postproc.report.lettering import add_legend_below, fit_labels, plain_text
from postproc.report.text_tables import absolute_uncertainty

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c")
MARKERS = "os^Dv<>P"
REFERENCE: dict[str, Any] = {"color": "0.35", "linewidth": 1.0, "zorder": 1}  # the style of reference lines
MANY_POINTS = 1500  # beyond it markers are drawn as one picture, to keep the file small
_BAND: dict[str, Any] = {"color": "#e69f00", "alpha": 0.3, "linewidth": 9, "zorder": 0.9}
_MOST_LINES = 60  # with more groups than this, no lines join their points


@dataclass(frozen=True)
class Chart:
    """A figure with its title and caption. `name` is the stem of its file's name."""

    name: str
    title: str
    caption: str
    figure: Figure

    @classmethod
    def with_legend(cls, name: str, title: str, caption: str, figure: Figure) -> Self:
        """Fit the labels, add one legend below all axes of the figure, with each entry once, and return the chart."""
        fit_labels(figure)
        handles: dict[str, Any] = {}
        for axes in figure.axes:
            handles |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        if handles:
            add_legend_below(figure, handles)
        return cls(name, title, caption, figure)

    def svg(self) -> str:
        """Return the figure as an `<svg>` element, for a page or a file. It carries no date, so it is reproducible."""
        text = io.StringIO()
        style: Any = {"svg.fonttype": "none", "svg.hashsalt": self.name, "text.usetex": False}
        no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        # Text stays text, so the browser draws any letter that Matplotlib's font lacks.
        with mpl.rc_context(style), warnings.catch_warnings(action="ignore", category=UserWarning):
            self.figure.savefig(text, format="svg", dpi=150, metadata=no_metadata)
        svg = text.getvalue()
        return re.sub(r'<g id="[\w.]+"', "<g", svg[svg.index("<svg") :])  # these would repeat within a page


def panels(count: int = 1) -> tuple[Figure, list[Axes]]:
    """Return a new figure and its `count` pairs of axes, which lie side by side."""
    figure = Figure(figsize=(8.4 if count == 1 else 10.5, 4.8 if count < 3 else 4.2), layout="constrained")
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    for each in axes:
        each.grid(color="0.92")
        each.set_axisbelow(True)
    return figure, axes


def category_labels(values: "pd.Series[Any]") -> "pd.Series[str]":
    """Return the words of a column, such as fluids or correlations, as names for an axis."""
    return values.map(lambda value: plain_text(value_label(str(values.name), value)))


def error_bars(sizes: Any) -> Any:
    """Return the sizes of error bars, or None if there is no bar. Matplotlib would still show one in the legend."""
    return sizes if (pd.Series(sizes, dtype="float64") > 0).any() else None


def spans_decades(values: Any) -> bool:
    """Return whether the values suit a logarithmic axis: positive floats that span more than a factor of 8."""
    numbers = pd.Series(values).dropna()
    return pd.api.types.is_float_dtype(numbers) and len(numbers) > 0 and 0 < 8 * numbers.min() < numbers.max()


def set_log_scale(axes: Axes, which: str) -> None:
    """Make the axis `which`, "x" or "y", logarithmic.

    Call it once the data are drawn: an axis with a short range gets plain numbers as ticks, such as 1, 2 and 5.
    """
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of an axis that has one value
        axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    if 1e-3 < low < high < min(1e5, 500 * low):
        steps = (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 6, 8)
        axis.set_major_locator(ticker.LogLocator(subs=steps) if high > 2 * low else ticker.AutoLocator())
        axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(ticker.NullFormatter())


class Series:
    """The rows of a table, grouped by the swept columns that are not on the axis.

    A few groups each get a colour and a place in the legend. Many are coloured by their first numerical column,
    and marked by the others if those are few.

    Args:
        table: The rows to draw.
        others: The swept columns that are not on the axis.
        computed_by: What computed the rows, such as `CFD`. It is the label if all rows form one group.

    Attributes:
        has_error_bars: Whether anything that has been drawn so far has an error bar.
    """

    def __init__(self, table: pd.DataFrame, others: Sequence[str], computed_by: str) -> None:
        self.table = table
        self.computed_by = computed_by
        self.has_error_bars = False
        self._others = [name for name in others if table[name].nunique(dropna=False) > 1]
        self._groups = _group_by(table, self._others)
        self._scale: ScalarMappable | None = None
        numerical = (name for name in self._others if pd.api.types.is_float_dtype(table[name]))
        self._colour_column = next((name for name in numerical if table[name].notna().all()), None)
        if self._groups.ngroups > len(COLOURS) and self._colour_column:
            self._size, self._unit = display_unit(self._colour_column, table[self._colour_column])
            values = table[self._colour_column] / self._size
            norm = colors.LogNorm if spans_decades(values) else colors.Normalize
            self._scale = ScalarMappable(norm(values.min(), values.max()), "viridis")

    @property
    def groups(self) -> list[pd.DataFrame]:
        """The rows of each group. The list is empty if there are too many groups to tell apart by colour."""
        return [rows for _, rows in self._groups] if self._groups.ngroups <= len(COLOURS) else []

    def draw(self, axes: Axes, x: str, y: str) -> None:
        """Draw the column `y` against the column `x` with error bars, and label the axes.

        A transitional case also gets a pale bar between its laminar and turbulent bounds. A model uncertainty is a
        wide, translucent bar behind the GCI's.
        """
        table = self.table[self.table[[x, y]].notna().all(axis=1)]
        x_size, x_unit = display_unit(x, table[x])
        y_size, y_unit = display_unit(y, table[y])
        numeric = pd.api.types.is_float_dtype(table[x]) or pd.api.types.is_integer_dtype(table[x])
        positions = table[x] / x_size if numeric else category_labels(table[x])
        points = pd.DataFrame({"x": positions, "y": table[y] / y_size, "bar": absolute_uncertainty(table, y) / y_size})
        self.has_error_bars |= error_bars(points["bar"]) is not None
        if f"{y}_laminar" in table and table[f"{y}_laminar"].notna().any():
            bounded = table[table[f"{y}_laminar"].notna()]
            low, high = (bounded[f"{y}_{regime}"] / y_size for regime in ("laminar", "turbulent"))
            bounded_x = points["x"][bounded.index]
            axes.vlines(bounded_x, low, high, color="0.85", linewidth=5, zorder=1, label="bounds in transition")
        if (band := table.get(f"{y}_model_uncertainty")) is not None and band.notna().any():
            banded, reach = points[band.notna()], (band * points["y"].abs()).dropna()
            ends = banded["y"] - reach, banded["y"] + reach
            axes.vlines(
                banded["x"], *ends, label="model uncertainty (95 %)", rasterized=len(banded) > MANY_POINTS, **_BAND
            )
        draw_groups = self._draw_few if self.groups else self._draw_many
        draw_groups(axes, points, joined=numeric)
        axes.set(xlabel=heading(x, x_unit), ylabel=heading(y, y_unit))

    def _draw_few(self, axes: Axes, points: pd.DataFrame, *, joined: bool) -> None:
        """Draw each group with its own colour, marker and label. `joined` connects its points by a line."""
        style: dict[str, Any] = {"markersize": 4.5, "linewidth": 1.2, "linestyle": "-" if joined else "", "capsize": 2}
        style["rasterized"] = len(points) > MANY_POINTS
        unnamed = "none of these" if self._others else self.computed_by
        for rows, colour, marker in zip(self.groups, COLOURS, MARKERS, strict=False):
            own = points[points.index.isin(rows.index)]
            own = own.sort_values("x") if joined else own
            label = plain_text(_describe_group(rows, self._others) or unnamed)
            if len(own):
                bars = error_bars(own["bar"])
                axes.errorbar(own["x"], own["y"], bars, color=colour, marker=marker, label=label, **style)

    def _draw_many(self, axes: Axes, points: pd.DataFrame, *, joined: bool) -> None:
        """Draw the points coloured by one swept column and marked by the others. `joined` adds grey lines."""
        many = len(points) > MANY_POINTS
        table = self.table.loc[points.index]
        if joined and self._groups.ngroups <= _MOST_LINES:
            for _, rows in self._groups:
                own = points[points.index.isin(rows.index)].sort_values("x")
                axes.plot(own["x"], own["y"], color="0.8", linewidth=0.7, zorder=1)
        low, high = points["y"] - points["bar"], points["y"] + points["bar"]
        axes.vlines(points["x"], low, high, color="0.6", linewidth=0.7, rasterized=many)
        marked_by = [name for name in self._others if name != self._colour_column]
        marked_by = marked_by if len(self.table[marked_by].drop_duplicates()) <= len(MARKERS) else []
        for marker, (_, group) in zip(MARKERS, _group_by(self.table, marked_by), strict=False):
            rows = table[table.index.isin(group.index)]
            shades: Any = COLOURS[0]
            if self._scale and self._colour_column:
                shades = self._scale.to_rgba((rows[self._colour_column] / self._size).to_numpy())
            own = points.loc[rows.index]
            axes.scatter(own["x"], own["y"], s=20, marker=marker, color=shades, zorder=3, rasterized=many)
            axes.plot([], [], marker, color="0.3", markersize=5, label=plain_text(_describe_group(group, marked_by)))

    def add_colour_bar(self, figure: FigureBase, beside: Axes | list[Axes]) -> None:
        """Add a colour bar beside these axes of the figure, if the points are coloured by a column."""
        if self._scale and self._colour_column:
            figure.colorbar(self._scale, ax=beside, label=heading(self._colour_column, self._unit))

    def add_legend_to(self, axes: Axes) -> None:
        """Add the legend and any colour bar to one pair of axes, and leave the rest of its figure alone."""
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=9)
        self.add_colour_bar(axes.figure, axes)


def _group_by(table: pd.DataFrame, columns: list[str]) -> Any:
    """Group the rows by these columns, in their own order. Without columns, all rows form one group."""
    return table.groupby(columns or (lambda _: 0), dropna=False, sort=False)


def _describe_group(rows: pd.DataFrame, columns: Sequence[str]) -> str:
    """Return the values that the rows share in these columns, such as `D 100 µm, Re 800`."""
    return describe({name: rows[name].tolist()[0] for name in columns})
