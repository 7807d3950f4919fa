"""The short tables that the commands print."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from foamflow.models import MODELS
from foamflow.workspace.results import Results

_MOST_ROWS = 40
_MOST_NOTES = 20
_PLANNED = {
    "regime": "regime",
    "cells": "cells",
    "estimated_pressure_drop_Pa": "ΔP [Pa] ≈",
    "estimated_temperature_rise_K": "ΔT [K] ≈",
}


def print_results(results: Results) -> None:
    manifest, table = results.manifest, results.table
    _print_table(table, manifest.swept_columns, MODELS[manifest.model].headline | {"status": "status"}, _MOST_ROWS)
    print_notes((case.alerts for case in results.cases), _MOST_NOTES)
    counts = ", ".join(f"{count} {status}" for status, count in table["status"].value_counts().items())
    print(f"{counts}. Full table: {results.path / 'results.csv'}")


def print_plan(plan: pd.DataFrame) -> None:
    known = {name: label for name, label in MODELS[plan.attrs["model"]].headline.items() if name in plan}
    print(f"{plan.attrs['name']}: {len(plan)} case{'s' * (len(plan) != 1)}")
    _print_table(plan, plan.attrs["swept_columns"], known | _PLANNED, 25 * _MOST_ROWS)
    print_notes((note.split("; ") if note else [] for note in plan["note"]), 25 * _MOST_NOTES)
    print("≈ marks textbook estimates. Nothing was solved.")


def print_notes(notes_by_row: Iterable[Sequence[str]], most: int) -> None:
    """Each note once, with the numbers of its rows."""
    rows: dict[str, list[int]] = {}
    for number, notes in enumerate(notes_by_row, 1):
        for note in notes:
            rows.setdefault(note, []).append(number)
    for note, numbers in list(rows.items())[:most]:
        more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
        print(f"! {', '.join(f'#{number}' for number in numbers[:8])}{more}: {note}")
    if len(rows) > most:
        print(f"! and {len(rows) - most} more notes")


def _print_table(table: pd.DataFrame, swept: Sequence[str], labels: Mapping[str, str], most: int) -> None:
    shown = {name: labels.get(name, name) for name in (*swept, *labels) if table[name].notna().any()}
    text = Table("#", box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    for label in shown.values():
        text.add_column(label, justify="right", overflow="fold")
    for number, row in enumerate(table[list(shown)].head(most).itertuples(index=False), 1):
        text.add_row(str(number), *map(_cell, row))
    console = Console(markup=False, highlight=False, emoji=False)
    # A number is never cut or folded to fit.
    console.width = max(console.width, console.measure(text, options=console.options.update_width(10_000)).maximum)
    console.print(text)
    if len(table) > most:
        print(f"… and {len(table) - most} more rows")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{float(f'{value:.5g}'):.8g}"
    return "" if value is None or value is pd.NA else str(value)
