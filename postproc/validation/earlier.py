"""The upgrade of validations that release 0.1.0 stored, so that today's rules can judge them again."""

import re
from collections.abc import Mapping
from typing import Any

_TRANSITIONAL = "transitional values are a blend"


def upgrade_point(point: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of the point with the columns that it lacks, as far as they follow from its note and regime."""
    point = dict(point)
    if "computed_by" in point:
        return point
    note = point.get("note", "")
    if point["data_set"] == "parlak-findings" and point["kind"] == "measurement":
        point["kind"] = "finding"
    if "comes from a correlation" in note:
        point["computed_by"] = "correlation"
    elif point.get("regime") == "transitional":
        point["computed_by"] = "blend of two CFD solutions"
    if point.get("expected", "").startswith(_TRANSITIONAL):
        if "the reference lies" in note:
            point["within_band"] = "the reference lies between the bounds" in note
        else:
            point["expected"] = ""
    return point


def empty_parts(about: Mapping[str, Any]) -> dict[str, str]:
    """Map a data set's parts that hold no point to the reason. Release 0.1.0 named them only in the set's notes.

    `about` is the set's entry in `Validation.sets`.
    """
    if "empty_parts" in about:
        return dict(about["empty_parts"])
    found = (re.fullmatch(r"The part '(.*)' holds no row\.", note) for note in about.get("notes", ()))
    return {match[1]: "it holds no row" for match in found if match}
