"""Prints a table in aligned columns, as many as the terminal holds."""

import shutil
import sys
import textwrap
from collections.abc import Collection, Mapping, Sequence

import pandas as pd
from rich.cells import cell_len

_LEFT = ("#", "Data set", "Part", "Term", "Result", "Errors of")  # they name the rows, so they always stay
_GAP = "  "


def print_table(text: pd.DataFrame, rows: int = 0, *, inputs: Sequence[str] = (), keep: Collection[str] = ()) -> None:
    """Print a table. If it is wider than the terminal, leave columns out and name them below it.

    A file or a pipe gets every column, unless the variable `COLUMNS` sets a width.

    Args:
        text: The cells, under their headings.
        rows: The length of the whole table, if `text` is only its head.
        inputs: The headings that are left out first, from the last of them. The results follow, from the right.
        keep: The headings that are never left out. Neither is the first of the other results.
    """
    columns = {str(label): _align(str(label), list(cells)) for label, cells in text.items()}
    widths = {label: cell_len(cells[0]) for label, cells in columns.items()}
    room = shutil.get_terminal_size(fallback=(sys.maxsize, 0)).columns
    left_out = _columns_to_leave_out(widths, room, inputs, {*keep, *_LEFT})
    shown = [cells for label, cells in columns.items() if label not in left_out]
    head, *lines = (_GAP.join(line) for line in zip(*shown, strict=True))
    rule = "─" if (sys.stdout.encoding or "utf").lower().startswith("utf") else "-"
    print(head.rstrip(), rule * cell_len(head), *map(str.rstrip, lines), sep="\n")
    if rows > len(text):
        print(f"… and {rows - len(text)} more rows")
    if left_out:
        names = ", ".join(label for label in columns if label in left_out)
        print(textwrap.fill(f"Left out, to fit the terminal: {names}.", room))


def _align(label: str, cells: Sequence[object]) -> list[str]:
    """Return a column's heading and cells, each on one line and padded to the same width."""
    words = [" ".join(str(word).splitlines()) for word in (label, *cells)]
    width = max(map(cell_len, words))
    gaps = [" " * (width - cell_len(word)) for word in words]
    return [word + gap if label in _LEFT else gap + word for word, gap in zip(words, gaps, strict=True)]


def _columns_to_leave_out(
    widths: Mapping[str, int], room: int, inputs: Sequence[str], keep: Collection[str]
) -> list[str]:
    """Return the headings that must go for the rest to fit into `room` characters."""
    inputs = [label for label in dict.fromkeys(inputs) if label in widths and label not in keep]
    results = [label for label in widths if label not in inputs and label not in keep]
    excess = sum(widths.values()) + len(_GAP) * (len(widths) - 1) - room
    left_out = []
    for label in (*reversed(inputs), *reversed(results[1:])):
        if excess > 0:
            left_out.append(label)
            excess -= widths[label] + len(_GAP)
    return left_out
