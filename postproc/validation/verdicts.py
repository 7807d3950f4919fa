"""The rules by which the points of one part agree or fail. Errors and uncertainties are relative here."""

from typing import NamedTuple

import pandas as pd

AGREES = "agrees"
EXPECTED = "disagrees as expected"
NOT_JUDGED = "not judged"
DISAGREES = "DISAGREES"
UNSOLVED = "NOT SOLVED"
NO_VALUE = "NO VALUE"
NO_POINTS = "NO POINTS"
TOO_UNCERTAIN = "TOO UNCERTAIN"
FAILURES = (DISAGREES, UNSOLVED, NO_VALUE, NO_POINTS, TOO_UNCERTAIN)
WORST_FIRST = (*FAILURES, EXPECTED, AGREES, NOT_JUDGED)

WIDEST_UNCERTAINTY = 0.5  # a wider one would cover nearly any value
WIDEST_FACTOR = 10  # a value that is further from its reference is not even of the right size
_WIDEST_EXACT_UNCERTAINTY = 0.1  # the limit on the uncertainty where the reference is an exact solution
EXACT_WITHOUT_GCI = 0.02  # twice the error of the coarsest built-in mesh, a duct's
_OUTLIER = 3  # times what a point allows; six standard deviations, where that is an uncertainty at 95 %

_BAND_ADVICE = (
    "'expected' alone excuses no miss, so the part is judged as usual. State the errors that its reason explains "
    "beside it, as 'band: 30 %' or 'band: {from: -30 %, to: -10 %}'"
)


class Verdict(NamedTuple):
    """The outcome for one part of a data set: one of WORST_FIRST, and the reason for it, which may be empty."""

    verdict: str
    reason: str = ""


def judge(points: pd.DataFrame, *, judged: bool = True) -> Verdict:
    """Return the verdict on one part, from its rows of `Validation.table`.

    A part that is not `judged` can fail only by a case that did not converge.
    """
    unsolved = points[points["status"] != "converged"]
    if len(unsolved):
        return Verdict(UNSOLVED, unsolved["note"].iloc[0])
    if not judged:
        return Verdict(NOT_JUDGED)

    absent = points[points["value"].isna()]
    compared = points[points["value"].notna()]
    allowed = _allowed_error(compared)
    vague = compared[allowed.isna()]
    findings = [_judge_errors(compared[allowed.notna()], allowed.dropna())]
    if len(absent):
        gap = f"there is no computed value for {len(absent)} of the points ({absent['note'].iloc[0]})"
        findings.append(Verdict(NO_VALUE, gap))
    if len(vague):
        findings.append(Verdict(TOO_UNCERTAIN, _explain_vague(vague)))

    reasons = [finding.reason for finding in findings]
    if ((points["expected"] != "") & points["within_band"].isna() & points["value"].notna()).any():
        reasons.append(_BAND_ADVICE)
    worst = min((finding.verdict for finding in findings), key=WORST_FIRST.index)
    return Verdict(worst, "; ".join(filter(None, reasons)))


def relative_uncertainty(points: pd.DataFrame) -> "pd.Series[float]":
    """Return each point's combined uncertainty over its reference value."""
    return points["combined_uncertainty"] / points["reference_value"].abs()


def is_vague(points: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the points whose uncertainty covers the error, but is so wide that this shows nothing."""
    uncertainty = relative_uncertainty(points)
    return (uncertainty > _widest_uncertainty(points)) & (points["relative_error"].abs() <= uncertainty)


def _widest_uncertainty(points: pd.DataFrame) -> "pd.Series[float]":
    """Return, for each point, the widest uncertainty that still tests something."""
    return pd.Series(WIDEST_UNCERTAINTY, points.index).mask(points["kind"] == "exact", _WIDEST_EXACT_UNCERTAINTY)


def _allowed_error(points: pd.DataFrame) -> "pd.Series[float]":
    """Return the larger of each point's uncertainty and tolerance; NaN where neither can judge it.

    Where the combined uncertainty is too wide, the reference's own stands in for it, unless that is too wide as well.
    """
    combined = relative_uncertainty(points)
    stated = points["reference_uncertainty"] / points["reference_value"].abs()
    stated = stated.where((stated > 0) & (stated <= _widest_uncertainty(points)))
    uncertainty = combined.mask(is_vague(points), stated)
    allowed = pd.concat([uncertainty, points["tolerance"]], axis=1).max(axis=1)
    lacks_gci = (points["kind"] == "exact") & combined.isna()
    return allowed.mask(lacks_gci & allowed.isna(), EXACT_WITHOUT_GCI)


def _explain_vague(points: pd.DataFrame) -> str:
    """Return the reason for the verdict TOO_UNCERTAIN on these points."""
    widest = _widest_uncertainty(points).iloc[0]
    return (
        f"{len(points)} of the points have no uncertainty, or one above {100 * widest:.0f} %, which tests nothing: "
        "give a 'tolerance', or leave them out with 'where'"
    )


def _judge_errors(points: pd.DataFrame, allowed: "pd.Series[float]") -> Verdict:
    """Judge the points by their errors against the `allowed` ones.

    A miss counts as expected only if every point that is beyond its allowed error lies in its expected band.
    """
    ratios = (points["relative_error"].abs() / allowed).fillna(0)  # 0/0: a value that had to be exact, and is
    is_far = ~(points["value"] / points["reference_value"]).between(1 / WIDEST_FACTOR, WIDEST_FACTOR)
    miss = _describe_miss(points, ratios, is_far)
    if not miss:
        return Verdict(AGREES)

    missed = points[(ratios > 1) | is_far]
    banded = missed[missed["within_band"].notna()]
    if banded.empty:
        return Verdict(DISAGREES, miss)
    expected = banded["expected"].iloc[0].rstrip(".")
    outside = missed[~missed["within_band"].fillna(False).astype(bool)]
    if outside.empty:
        return Verdict(EXPECTED, expected)
    worst = _name_point(outside, outside["relative_error"].abs())
    return Verdict(DISAGREES, f"{len(outside)} of the points miss the expected band ({expected}); {worst}")


def _describe_miss(points: pd.DataFrame, ratios: "pd.Series[float]", is_far: "pd.Series[bool]") -> str:
    """Return how the points miss, or an empty string. `ratios` are their errors over what they allow.

    Measurements scatter, so their mean counts, as long as it hides no outlier. An exact solution must be met at
    every point.
    """
    if points.empty:
        return ""
    if is_far.any():
        return f"{_name_point(points[is_far], ratios[is_far])}, which is not even of the right size"
    if ratios.max() > (1 if points["kind"].iloc[0] == "exact" else _OUTLIER):
        times = f", {ratios.max():.2g} times what it allows" if ratios.max() < 100 else ""
        return _name_point(points, ratios) + times
    if ratios.mean() > 1:
        return f"the errors average {ratios.mean():.3g} times what the points allow"
    return ""


def _name_point(points: pd.DataFrame, badness: "pd.Series[float]") -> str:
    """Name the worst of the points, with its value and its reference."""
    worst = points.iloc[int(badness.to_numpy().argmax())]
    return f"point {worst['point']} is {worst['value']:.4g} against {worst['reference_value']:.4g}"
