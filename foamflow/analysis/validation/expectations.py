"""The error that is expected of a point which is known to disagree, and whether the point lies in that band."""

from collections.abc import Mapping
from typing import Any

from foamflow.study.bands import ErrorRange
from foamflow.study.data_sets import Part
from postproc.validation.verdicts import WIDEST_UNCERTAINTY

_BLENDED = (
    "transitional values are a blend, not a prediction, so a reference need only lie between the case's laminar and "
    "turbulent bounds"
)


def expectation(part: Part | None, row: Mapping[str, Any], point: Mapping[str, Any]) -> dict[str, Any]:
    """Return a compared point's columns `expected`, `band_from`, `band_to` and `within_band`, or those that apply.

    A transitional point that belongs to no part is expected to miss within its case's bounds.
    """
    if part and part.band is None:
        return {"expected": part.expected}
    if part and isinstance(part.band, ErrorRange):
        band: ErrorRange | None = part.band
        reason = f"{part.expected.rstrip('.')}; its band is {100 * part.band.low:+g} to {100 * part.band.high:+g} %"
    else:
        band = _between_bounds(row, point)
        reason = f"{part.expected.rstrip('.')}; its band is the case's own bounds" if part else _BLENDED
    if band is None or "value" not in point:
        return {"expected": ""}
    is_within = band.low <= point["relative_error"] <= band.high
    return {"expected": reason, "band_from": band.low, "band_to": band.high, "within_band": is_within}


def transition_bounds(row: Mapping[str, Any], column: str) -> list[float]:
    """Return a transitional case's lower and upper bound of this column, or nothing if it has none."""
    names = (f"{column}_laminar", f"{column}_turbulent")
    return sorted(row[name] for name in names) if all(name in row for name in names) else []


def _between_bounds(row: Mapping[str, Any], point: Mapping[str, Any]) -> ErrorRange | None:
    """Return the errors that put the reference between the bounds, give or take its own uncertainty or tolerance."""
    bounds = transition_bounds(row, point["quantity"])
    if not bounds or "value" not in point:
        return None
    size = abs(point["reference_value"])
    stated = (point["reference_uncertainty"] or 0.0) / size
    slack = max(stated if stated <= WIDEST_UNCERTAINTY else 0.0, point["tolerance"] or 0.0)
    return ErrorRange((point["value"] - bounds[1]) / size - slack, (point["value"] - bounds[0]) / size + slack)
