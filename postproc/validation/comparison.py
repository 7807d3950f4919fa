"""Errors against reference values, and their uncertainty, in the terms of ASME V&V 20-2009.

The error is the simulation less the reference. All uncertainties are at about 95 %.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from postproc.validation import earlier, verdicts
from postproc.validation.verdicts import FAILURES, NO_POINTS, NOT_JUDGED, WORST_FIRST

KINDS = {
    "exact": "Exact solutions",
    "correlation": "Correlations",
    "measurement": "Measurements",
    "finding": "Stated findings",
}
WHOLE_SET = "all"
_NAMES = ("kind", "data_set", "part", "point", "quantity")
_RESULTS = ("value", "error", "relative_error")
_UNCERTAINTIES = ("reference_uncertainty", "numerical_uncertainty", "input_uncertainty", "combined_uncertainty")
_NUMBERS = ("reference_value", *_RESULTS, *_UNCERTAINTIES)
_REMARKS = ("within_uncertainty", "tolerance", "expected", "case", "status", "note", "computed_by")
_BAND = ("band_from", "band_to", "within_band")
_SUMMARY = (
    *("kind", "data_set", "part", "quantity", "points", "compared"),
    *("bias", "median_error", "mean_error", "worst_error", "mean_uncertainty", "share_within_uncertainty"),
    *("verdict", "reason", "computed_by", "tolerance"),
)


def compare(
    value: float | None, reference: float, *, stated: float | None, numerical: float | None, inputs: float | None = None
) -> dict[str, Any]:
    """Return the columns of one point. The absolute uncertainties are independent; one that is unknown is left out."""
    columns: dict[str, Any] = {"reference_value": reference, "reference_uncertainty": stated}
    if value is None or not math.isfinite(value):
        return columns
    error = value - reference
    known = [part for part in (stated, numerical, inputs) if part is not None and not math.isnan(part)]
    combined = math.hypot(*known) if known else None
    return columns | {
        "value": value,
        "error": error,
        "relative_error": error / abs(reference),
        "numerical_uncertainty": numerical,
        "input_uncertainty": inputs,
        "combined_uncertainty": combined,
        "within_uncertainty": None if combined is None else abs(error) <= combined,
    }


def count_methods(computed_by: Iterable[str]) -> str:
    """Say what computed some values: `CFD`, or such as `CFD (8) and blend of two CFD solutions (3)`."""
    counts = Counter(computed_by)
    if len(counts) == 1:
        return next(iter(counts))
    return " and ".join(f"{method} ({count})" for method, count in counts.most_common())


@dataclass(frozen=True)
class Validation:
    """Points set against their references. Verdicts are not stored, so an old validation is judged by today's rules.

    `sets` gives each one's `source`, `notes`, `empty_parts`, and whether it is `judged`.
    `virtual` is the virtual experiment, and `solved` says whether every case of the run converged.
    """

    points: list[dict[str, Any]] = field(repr=False)
    sets: dict[str, dict[str, Any]] = field(repr=False)
    virtual: list[dict[str, Any]] = field(repr=False)
    solved: bool = True

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each point, in the order of `KINDS`."""
        points = sorted(map(earlier.upgrade_point, self.points), key=lambda point: list(KINDS).index(point["kind"]))
        fixed = (*_NUMBERS, *_REMARKS, *_BAND)
        conditions = dict.fromkeys(name for point in points for name in point if name not in (*_NAMES, *fixed))
        table = pd.DataFrame(points, columns=[*_NAMES, *conditions, *fixed])
        table = table.astype(dict.fromkeys((*_NUMBERS, "tolerance", "band_from", "band_to"), "float64"))
        table = table.astype(dict.fromkeys(("within_uncertainty", "within_band"), "boolean"))

        is_absent = ~np.isfinite(table["relative_error"])
        table.loc[is_absent, list(_RESULTS)] = math.nan
        table.loc[is_absent | verdicts.is_vague(table), "within_uncertainty"] = pd.NA
        return table

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each data set of several parts, and below it one for each part. Errors are relative."""
        rows = []
        for name, parts in self._parts.items():
            if len(parts) > 1 and self.sets[name]["judged"]:
                rows.append(self._whole_set(name))
            rows += parts
        return pd.DataFrame(rows, columns=_SUMMARY)

    @cached_property
    def whole_sets(self) -> pd.DataFrame:
        """A row of the summary's columns for each set that is judged, over all of its points."""
        rows = [self._whole_set(name) for name in self._parts if self.sets[name]["judged"]]
        return pd.DataFrame(rows, columns=_SUMMARY)

    @cached_property
    def parts(self) -> pd.DataFrame:
        """The summary without its rows of whole sets."""
        return pd.DataFrame([part for parts in self._parts.values() for part in parts], columns=_SUMMARY)

    @property
    def virtual_experiment(self) -> pd.DataFrame:
        return pd.DataFrame(self.virtual)

    @property
    def passed(self) -> bool:
        """Whether every case converged and no part failed. See also `judged`."""
        return self.solved and not self.parts["verdict"].isin(FAILURES).any()

    @property
    def judged(self) -> bool:
        """Whether any comparison could have failed."""
        return bool((self.parts["verdict"] != NOT_JUDGED).any())

    @cached_property
    def _parts(self) -> dict[str, list[dict[str, Any]]]:
        """The summary's rows of each set's parts."""
        found: dict[str, list[dict[str, Any]]] = {}
        for name, points in self.table.groupby("data_set", sort=False):
            about = self.sets[str(name)]
            shared = {"kind": points["kind"].iloc[0], "data_set": name}
            found[str(name)] = parts = []
            for part, rows in points.groupby("part", sort=False, dropna=False):
                verdict = verdicts.judge(rows, judged=about["judged"])
                parts.append(shared | {"part": str(part)} | _statistics(rows) | verdict._asdict())
            for part, reason in earlier.empty_parts(about).items():
                parts.append(shared | {"part": part, "verdict": NO_POINTS, "reason": reason} | _statistics(points[:0]))
        return found

    def _whole_set(self, name: str) -> dict[str, Any]:
        points = self.table[self.table["data_set"] == name]
        worst = min((part["verdict"] for part in self._parts[name]), key=WORST_FIRST.index)
        names = {"kind": points["kind"].iloc[0], "data_set": name, "part": WHOLE_SET}
        return names | _statistics(points) | {"verdict": worst, "reason": ""}


def _statistics(points: pd.DataFrame) -> dict[str, Any]:
    """Return the figures of some points. The share within uncertainty is of them all, with a value or without."""
    errors = points["relative_error"].dropna()
    within = points["within_uncertainty"]
    tolerances = points["tolerance"].unique()
    has_uncertainty = within.notna().any() or verdicts.is_vague(points).any()
    return {
        "quantity": ", ".join(points["quantity"].unique()),
        "points": len(points),
        "compared": len(errors),
        "bias": errors.mean(),
        "median_error": errors.median(),
        "mean_error": errors.abs().mean(),
        "worst_error": max(errors, key=abs, default=math.nan),
        "mean_uncertainty": verdicts.relative_uncertainty(points).mean(),
        "share_within_uncertainty": within.sum() / len(points) if has_uncertainty else math.nan,
        "computed_by": _describe_methods(points),
        "tolerance": tolerances[0] if len(tolerances) == 1 else math.nan,
    }


def _describe_methods(points: pd.DataFrame) -> str:
    """Say what computed the points. Of an old validation, only those that are not plain CFD are known."""
    methods = points["computed_by"]
    return count_methods(methods.fillna("CFD")) if methods.notna().any() else ""
