"""Fits the words of a chart into its figure, so that none is clipped or runs across a frame.

Sizes are in points. They are estimated before the figure is laid out, because a layout costs as much as the drawing.
"""

import math
import textwrap
import warnings
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.category import StrCategoryFormatter
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

_POINTS_PER_INCH = 72
_LONGEST = 200  # characters of a user's text
_LINE_HEIGHT = 14
_LEGEND_SIZE = 9
_LEGEND_KEY = 45  # the width of an entry's marker and gaps
_LEGEND_LINES_ALLOWED = 2  # a figure grows for any more
_AXIS_MARGIN = 80  # what numbers and a label take from a panel's width or height
_LONGEST_CATEGORY = 150  # a longer name is wrapped, if its neighbours leave room


def plain_text(text: object) -> str:
    """Return a user's text as a label of limited length, in which Matplotlib finds no formula.

    Leading underscores are dropped, because they would hide the label from a legend.
    """
    words = "".join(char if char.isprintable() else " " for char in str(text))
    return (words if len(words) <= _LONGEST else f"{words[: _LONGEST - 1]}…").replace("$", r"\$").lstrip("_")


def wrap(text: str, room: float, size: float = 10) -> str:
    """Break a text into lines that are at most `room` wide in a font of this size."""
    lines = text
    characters = len(text)
    while characters > 1 and (width := _width(lines, size)) > room:
        characters = max(1, min(characters - 1, int(max(map(len, lines.splitlines())) * room / width)))
        lines = textwrap.fill(text, characters)
    return lines


def add_legend_below(figure: Figure, handles: Mapping[str, Any]) -> None:
    """Add a legend of these handles, by their labels, in as many columns as fit. The figure grows for a long one."""
    room = 0.95 * figure.get_figwidth() * _POINTS_PER_INCH
    labels = [wrap(label, room - _LEGEND_KEY, _LEGEND_SIZE) for label in handles]
    widest = max(_width(label, _LEGEND_SIZE) for label in labels)
    ncols = max(1, min(4, int(room / (widest + _LEGEND_KEY))))
    lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / ncols)
    _grow(figure, _LINE_HEIGHT * max(0, lines - _LEGEND_LINES_ALLOWED))
    place: dict[str, Any] = {"loc": "outside lower center", "ncols": ncols}
    figure.legend(handles.values(), labels, frameon=False, fontsize=_LEGEND_SIZE, **place)


def fit_labels(figure: Figure) -> None:
    """Wrap the labels of a figure whose panels lie side by side, and turn the names along x if they would touch."""
    panels = [axes for axes in figure.axes if axes.get_subplotspec()]
    bars = [axes for axes in figure.axes if axes not in panels]
    width = (figure.get_figwidth() * _POINTS_PER_INCH - _AXIS_MARGIN * len(bars)) / len(panels) - _AXIS_MARGIN
    height = figure.get_figheight() * _POINTS_PER_INCH - _AXIS_MARGIN
    for axes in figure.axes:
        _wrap_label(axes.xaxis.label, width)
        _wrap_label(axes.title, width)
        _wrap_label(axes.yaxis.label, height)
    _grow(figure, max(_fit_categories(axes, width) for axes in panels))


def _fit_categories(axes: Axes, width: float) -> float:
    """Give each name along x its share of the width, upright if it needs more. Return the height that this adds."""
    if not isinstance(axes.xaxis.get_major_formatter(), StrCategoryFormatter):
        return 0.0
    names = [label.get_text() for label in axes.get_xticklabels()]
    axes.set_xlim(-0.5, len(names) - 0.5)
    share = width / len(names)
    if max(map(_width, names)) <= 0.9 * share:
        return 0.0
    most_lines = max(1, int(share / _LINE_HEIGHT))
    length: float = _LONGEST_CATEGORY
    while any(wrap(name, length).count("\n") >= most_lines for name in names):
        length *= 1.5
    names = [wrap(name, length) for name in names]
    axes.set_xticks(range(len(names)), names, rotation=90)
    return max(map(_width, names))


def _wrap_label(label: Text, room: float) -> None:
    label.set_text(wrap(label.get_text(), room, float(label.get_fontsize())))


def _grow(figure: Figure, points: float) -> None:
    figure.set_figheight(figure.get_figheight() + points / _POINTS_PER_INCH)


def _width(text: str, size: float = 10) -> float:
    """Return the width of a text's longest line."""
    font = FontProperties(size=size)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of letters that the font lacks
        sizes = [text_to_path.get_text_width_height_descent(line, font, ismath=False) for line in text.splitlines()]
    return max((width for width, _, _ in sizes), default=0.0)
