"""What all figures share: their look, series that follow the sweep, and SVG."""

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from postproc.labels import describe, heading, scaled
from postproc.report.text_tables import uncertainty_of

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c")
MARKERS = "os^Dv<>P"
REFERENCE: dict[str, Any] = {"color": "0.35", "linewidth": 1.0, "zorder": 1}
MANY_POINTS = 1500  # beyond it markers are drawn as one picture, to keep the file small
_MOST_LINES = 60


@dataclass(frozen=True)
class Chart:
    """`name` names its file."""

    name: str
    title: str
    caption: str
    figure: Figure

    def svg(self) -> str:
        text = io.StringIO()
        style: Any = {"svg.fonttype": "none", "svg.hashsalt": self.name, "text.usetex": False}
        # Text stays text, so the browser draws any letter that Matplotlib's font lacks.
        with mpl.rc_context(style), warnings.catch_warnings(action="ignore", category=UserWarning):
            self.figure.savefig(
                text, format="svg", dpi=150, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
            )
        svg = text.getvalue()
        return re.sub(r'<g id="[\w.]+"', "<g", svg[svg.index("<svg") :])  # these would repeat within a page


def panels(count: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(8.4 if count == 1 else 10.5, 4.8 if count < 3 else 4.2), layout="constrained")
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    for each in axes:
        each.grid(color="0.92")
        each.set_axisbelow(True)
    return figure, axes


def plain(text: object) -> str:
    """A user's text, in which Matplotlib finds no formula."""
    words = "".join(char if char.isprintable() else " " for char in str(text))
    return (words if len(words) <= 70 else f"{words[:69]}…").replace("$", r"\$").lstrip("_")


def add_legend(figure: Figure) -> None:
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = max(1, min(4, int(figure.get_figwidth() * 12 / (max(map(len, entries)) + 8))))
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)


def spans_decades(values: Any) -> bool:
    numbers = pd.Series(values).dropna()
    return pd.api.types.is_float_dtype(numbers) and len(numbers) > 0 and 0 < 8 * numbers.min() < numbers.max()


def logarithmic(axes: Axes, which: str) -> None:
    """Call it once the data are drawn: a short axis gets plain numbers at 1, 2 and 5."""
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
    """

    def __init__(self, table: pd.DataFrame, others: Sequence[str], computed_by: str) -> None:
        self.table = table
        self.computed_by = computed_by
        self._others = [name for name in others if table[name].nunique(dropna=False) > 1]
        self._groups = table.groupby(self._others or (lambda _: 0), dropna=False, sort=False)
        self._scale: ScalarMappable | None = None
        self._shade = next(
            (n for n in self._others if pd.api.types.is_float_dtype(table[n]) and table[n].notna().all()), None
        )
        if self._groups.ngroups > len(COLOURS) and self._shade:
            self._size, self._unit = scaled(self._shade, table[self._shade])
            values = table[self._shade] / self._size
            norm = colors.LogNorm if spans_decades(values) else colors.Normalize
            self._scale = ScalarMappable(norm(values.min(), values.max()), "viridis")

    @property
    def groups(self) -> list[pd.DataFrame]:
        """Those that are few enough to tell apart."""
        return [rows for _, rows in self._groups] if self._groups.ngroups <= len(COLOURS) else []

    def draw(self, axes: Axes, x: str, y: str) -> None:
        """With error bars, and a pale bar between the bounds of a transitional case. It labels the axes."""
        table = self.table[self.table[[x, y]].notna().all(axis=1)]
        (x_size, x_unit), (y_size, y_unit) = scaled(x, table[x]), scaled(y, table[y])
        numeric = pd.api.types.is_float_dtype(table[x]) or pd.api.types.is_integer_dtype(table[x])
        points = pd.DataFrame(
            {
                "x": table[x] / x_size if numeric else table[x].map(plain),
                "y": table[y] / y_size,
                "bar": uncertainty_of(table, y) / y_size,
            }
        )
        if f"{y}_laminar" in table and table[f"{y}_laminar"].notna().any():
            bounded = table[table[f"{y}_laminar"].notna()]
            low, high = (bounded[f"{y}_{regime}"] / y_size for regime in ("laminar", "turbulent"))
            axes.vlines(
                points["x"][bounded.index], low, high, color="0.85", linewidth=5, zorder=1, label="bounds in transition"
            )
        many = len(points) > MANY_POINTS
        for index, rows in enumerate(self.groups):
            own = points[points.index.isin(rows.index)]
            own = own.sort_values("x") if numeric else own
            name = describe({name: rows[name].tolist()[0] for name in self._others}) or (
                self.computed_by if not self._others else "none of these"
            )
            style: dict[str, Any] = {
                "color": COLOURS[index],
                "marker": MARKERS[index],
                "markersize": 4.5,
                "linewidth": 1.2,
                "rasterized": many,
            }
            if len(own):
                axes.errorbar(
                    own["x"],
                    own["y"],
                    own["bar"],
                    linestyle="-" if numeric else "",
                    capsize=2,
                    label=plain(name),
                    **style,
                )
        if not self.groups:
            self._draw_many(axes, points, joined=numeric)
        axes.set(xlabel=heading(x, x_unit), ylabel=heading(y, y_unit))

    def _draw_many(self, axes: Axes, points: pd.DataFrame, *, joined: bool) -> None:
        many, table = len(points) > MANY_POINTS, self.table.loc[points.index]
        for _, rows in self._groups if joined and self._groups.ngroups <= _MOST_LINES else ():
            own = points[points.index.isin(rows.index)].sort_values("x")
            axes.plot(own["x"], own["y"], color="0.8", linewidth=0.7, zorder=1)
        low, high = points["y"] - points["bar"], points["y"] + points["bar"]
        axes.vlines(points["x"], low, high, color="0.6", linewidth=0.7, rasterized=many)
        rest = [name for name in self._others if name != self._shade]
        rest = rest if len(self.table[rest].drop_duplicates()) <= len(MARKERS) else []
        for marker, (_, group) in zip(
            MARKERS, self.table.groupby(rest or (lambda _: 0), dropna=False, sort=False), strict=False
        ):
            rows = table[table.index.isin(group.index)]
            shades: Any = (
                self._scale.to_rgba((rows[self._shade] / self._size).to_numpy())
                if self._scale and self._shade
                else COLOURS[0]
            )
            own = points.loc[rows.index]
            axes.scatter(own["x"], own["y"], s=20, marker=marker, color=shades, zorder=3, rasterized=many)
            axes.plot(
                [],
                [],
                marker,
                color="0.3",
                markersize=5,
                label=plain(describe({name: group[name].tolist()[0] for name in rest})),
            )

    def explain(self, figure: Figure) -> None:
        add_legend(figure)
        if self._scale and self._shade:
            figure.colorbar(self._scale, ax=figure.axes, label=heading(self._shade, self._unit))

    def explain_beside(self, axes: Axes) -> None:
        """Add the legend and any colour bar to one pair of axes, and leave the rest of its figure alone."""
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=9)
        if self._scale and self._shade:
            axes.figure.colorbar(self._scale, ax=axes, label=heading(self._shade, self._unit))
