"""The short tables that the commands print."""

import math
import shlex
from collections.abc import Mapping, Sequence

import pandas as pd

from foamflow.cli.terminal_table import print_table
from foamflow.models import MODELS
from foamflow.results import Results
from foamflow.store.design import OUTCOME, SOLVES
from postproc.labels import number, symbol
from postproc.report import text_tables
from postproc.validation.comparison import KINDS, Validation, count_methods

MOST_ROWS = 40
MOST_NOTES = 20
_CONDITIONS = ("reynolds", "regime")  # in a narrow terminal they go after the swept inputs, but before the results
_PLANNED = {
    "regime": "regime",
    "cells": "cells",
    "estimated_pressure_drop_Pa": "ΔP [Pa] ≈",
    "estimated_temperature_rise_K": "ΔT [K] ≈",
    "estimated_mass_flow_kg_s": "ṁ [kg/s] ≈",
    "estimated_mach": "Mach ≈",
}


def print_results(results: Results) -> None:
    """Print the headline results of a run, its warnings, and where the full tables are."""
    manifest, table = results.manifest, results.table
    correlations = [name for name in table.columns if name.startswith("correlation_")]
    named = {} if "all" in manifest.correlations else {name: symbol(name) for name in correlations}
    labels = MODELS[manifest.model].headline | {name: name for name in manifest.outputs} | named
    if goals := results.design.goal_columns:
        labels |= {name: labels.get(name, name) for name in goals} | {SOLVES: "solves", OUTCOME: "search"}
    answers = [*results.design.found_columns, *goals, OUTCOME, "status"]
    _print_cases(table, manifest.varied_columns, labels | {"status": "status"}, MOST_ROWS, keep=answers)
    print_notes([case.alerts for case in results.cases], MOST_NOTES)
    if manifest.mesh_study and table.filter(regex="_gci$").notna().any(axis=None):
        print("± is the grid convergence index (GCI).")
    _print_uncertainties(results, [*manifest.varied_columns, *labels])
    _print_ending(results)


def _print_uncertainties(results: Results, columns: Sequence[str]) -> None:
    """Print what the uncertain inputs do to these columns, with the inputs' shares."""
    if not (text := text_tables.uncertainty_text(results.uncertainty, columns)).empty:
        print("\nFrom the uncertain inputs, at 95 %, with each input's share of the variance:")
        print_table(text.head(MOST_ROWS), len(text))


def print_validation(results: Results, validation: Validation) -> None:
    """Print how each data set compares with the model, any virtual experiment, and the verdict."""
    for kind, rows in validation.parts.groupby("kind", sort=False):
        for title, text in text_tables.summary_tables(validation, str(kind)).items():
            print(f"\n{KINDS[str(kind)]}: {title}")
            figures = text.drop(columns="Computed by", errors="ignore")  # the lines below say it
            print_table(figures, inputs=["Points", "Tolerance %"], keep=["Mean error %", "Verdict"])
        for name, parts in rows.groupby("data_set", sort=False):
            for remark in text_tables.remarks(validation, str(name)):
                print(f"{name}: {remark}")
            for part, computed_by in zip(parts["part"], parts["computed_by"], strict=True):
                if computed_by not in ("", MODELS[results.manifest.model].computed_by):
                    print(f"{name}: {part}: computed by {computed_by}.")
    if validation.virtual:
        print(f"\nVirtual experiment. {text_tables.VIRTUAL_LEGEND}")
        virtual = text_tables.virtual_text(validation.virtual_experiment)
        conditions = list(virtual.loc[:, :"Re"].columns)
        print_table(virtual.head(MOST_ROWS), len(virtual), inputs=conditions[::-1])
    print()
    print_notes([[] if case.status == "converged" else case.alerts for case in results.cases], MOST_NOTES)
    print(text_tables.describe_outcome(validation))
    print(f"Errors are the model's value less the reference. Every point: {results.path / 'validation.csv'}")
    _print_ending(results)


def print_plan(plan: pd.DataFrame) -> None:
    """Print the cases of a plan, with their textbook estimates and notes."""
    model = MODELS[plan.attrs["model"]]
    known = {name: label for name, label in model.headline.items() if name in plan}
    print(f"{plan.attrs['name']}: {len(plan)} case{'' if len(plan) == 1 else 's'}")
    known = known or {name: name for name in plan.columns[:-1] if plan[name].nunique() > 1}
    labels = known | _PLANNED | model.estimates
    if "pressure_drop_Pa" in known and plan["pressure_drop_Pa"].notna().all():  # it is given, and needs no estimate
        del labels["estimated_pressure_drop_Pa"]
    _print_cases(plan, plan.attrs["swept_columns"], labels, 25 * MOST_ROWS)
    print_notes([note.split("; ") if note else [] for note in plan["note"]], 25 * MOST_NOTES)
    legend = "≈ marks textbook estimates. " if any(name in plan for name in _PLANNED | model.estimates) else ""
    print(f"{legend}Nothing was solved.")


def print_notes(notes_by_row: Sequence[Sequence[str]], most: int) -> None:
    """Print each distinct note once, with the rows that have it. Stop after `most` notes."""
    notes = text_tables.rows_by_note(notes_by_row)
    for note, rows in list(notes.items())[:most]:
        print(f"! {rows}: {note}")
    if len(notes) > most:
        print(f"! and {len(notes) - most} more notes")


def _print_cases(
    table: pd.DataFrame, swept: Sequence[str], labels: Mapping[str, str], most: int, keep: Sequence[str] = ()
) -> None:
    """Print the first `most` cases: the `swept` columns, then those that `labels` gives headings for.

    Swept angles are shown in degrees, and empty columns are left out. The columns in `keep` stay even in a narrow
    terminal.
    """
    head = table.head(most).copy()
    angles = {name: f"{name.removesuffix('_rad')} [°]" for name in swept if name.endswith("_rad") and name in table}
    head[list(angles)] = head[list(angles)].astype("float64") * 180 / math.pi
    labels = {**labels, **angles}
    shown = [name for name in (*swept, *labels) if name in table and table[name].notna().any()]
    cells = {name: list(map(number, head[name], text_tables.absolute_uncertainty(head, name))) for name in shown}
    text = {labels.get(name, name): cells[name] for name in shown}
    inputs = [labels.get(name, name) for name in (*_CONDITIONS, *swept)]
    kept = [labels.get(name, name) for name in keep]
    print_table(pd.DataFrame({"#": range(1, len(head) + 1), **text}), len(table), inputs=inputs, keep=kept)


def _print_ending(results: Results) -> None:
    """Print how the cases were computed, how many have each status, and where the results are."""
    counts = ", ".join(f"{count} {status}" for status, count in results.table["status"].value_counts().items())
    if unanswered := results.design.unanswered:
        counts += f", but {unanswered} {'search has' if unanswered == 1 else 'searches have'} no answer"
    elif not results.ok and all(case.status == "converged" for case in results.cases):
        counts += ", but the run left work undone: `foamflow status` lists it"
    print(f"Computed by {count_methods(case.computed_by for case in results.cases)}.")
    warned = sum(case.status == "converged" and bool(case.alerts) for case in results.cases)
    if warned:
        counts += f". {warned} converged {'row has' if warned == 1 else 'rows have'} warnings"
    print(f"{counts}.")
    print(f"Summary: {results.path / 'summary.csv'}")
    print(f"Full table: {results.path / 'results.csv'}")
    for label, name in (("Every trial", "trials"), ("Shares of the uncertain inputs", "uncertainty")):
        if not getattr(results, name).empty:
            print(f"{label}: {results.path / name}.csv")
    print(f"For a report: foamflow report {shlex.quote(str(results.path))}")
