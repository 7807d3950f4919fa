"""The comparison of solved cases with their reference values."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from foamflow.analysis.design.rounds import Rounds, together
from foamflow.analysis.design.uncertainty import Findings, Propagation
from foamflow.analysis.validation.data_sets import OWN_SETS, DataSet
from foamflow.analysis.validation.expectations import expectation, transition_bounds
from foamflow.analysis.validation.references import Reference
from foamflow.analysis.validation.virtual import virtual_experiment
from foamflow.execution.batch import Batch
from foamflow.models import MODELS
from foamflow.store.case_result import CaseResult
from foamflow.store.mesh_study import DOUBT
from foamflow.store.results import StoredResults
from foamflow.study.sweep import Point
from postproc.correlations import CORRELATIONS, estimates
from postproc.validation.comparison import Validation, compare
from postproc.validation.gci import ASYMPTOTIC, SETTLED
from postproc.validation.verdicts import EXACT_WITHOUT_GCI

_UNSTATED = "No experimental uncertainty is stated, so the share within uncertainty counts the numerical one alone."
_ONE_MESH = "Without a mesh study there is no numerical uncertainty."
_INPUT_LEFT_OUT = "an input's uncertainty is left out: the changed case has no value"
_NO_GCI = f"A value that has no GCI must be within {100 * EXACT_WITHOUT_GCI:g} % of its exact solution."


@dataclass
class _Request:
    """One reference value, with the key of the `case` that reproduces it, and what its uncertain inputs do to that."""

    reference: Reference
    case: str
    findings: Findings = field(default_factory=Findings)


class Comparison:
    """The comparison of data sets with their cases. Creating it adds those cases to the batch."""

    def __init__(self, batch: Batch, sets: list[DataSet]) -> None:
        self._batch = batch
        self._sets = [(each, [_Request(own, batch.add(own.point)) for own in each.references]) for each in sets]

    def rounds(self) -> Rounds[None]:
        """Find what the uncertain conditions of the reference values do to their cases."""
        requests = (request for _, requests in self._sets for request in requests)
        yield from together(self._carry_through(each) for each in requests if each.reference.input_uncertainties)

    def compare(self, results: StoredResults, *, with_theory: bool) -> Validation:
        """Compare each reference value with its case, once the batch is solved.

        `with_theory` adds the exact solutions and correlations that hold for the study's own rows.
        """
        own = compare_with_theory(results) if with_theory else Validation([], {}, [])
        points = list(own.points)
        sets = dict(own.sets)
        virtual = []
        for data_set, requests in self._sets:
            for request in requests:
                case = results.case_of(self._batch.row(request.case), [request.reference.column])
                point = self._point(results, data_set, request, case)
                points.append(point)
                if rig := _virtual_rig(data_set, request.reference, case):
                    virtual.append({name: point[name] for name in ("data_set", "point")} | rig)
                    if not rig["resolved"]:
                        point["note"] = _join_notes(point["note"], "the rig could not resolve it")
            sets[data_set.name] = _describe_set(data_set, results)
        return Validation(points, sets, virtual, solved=results.ok)

    def _carry_through(self, request: _Request) -> Rounds[None]:
        """Find the effect of one reference value's uncertain conditions. That needs no fine mesh."""
        reference = request.reference
        meshes = reference.point.parameters.on_three_meshes() if self._batch.mesh_study else []
        point = replace(reference.point, parameters=meshes[0]) if meshes else reference.point
        propagation = Propagation(self._batch, point, reference.input_uncertainties)
        request.findings = yield from propagation.rounds([reference.column], self._batch.study.chosen_model.zero_beside)

    def _point(self, results: StoredResults, data_set: DataSet, request: _Request, case: CaseResult) -> dict[str, Any]:
        """Return the row of the validation table for one reference value and its solved case."""
        reference = request.reference
        column = reference.column
        effect = request.findings.effects.get(column)
        input_uncertainty = effect.size if effect else None
        is_left_out = bool(reference.input_uncertainties) and not effect
        remark = _join_notes(_INPUT_LEFT_OUT if is_left_out else "", *request.findings.warnings)
        computed_by = case.computed_by
        if column in MODELS[results.manifest.model].correlated_columns:
            computed_by = "correlation"
            remark = _join_notes(remark, f"{column} comes from a correlation, not from CFD")

        part = reference.part
        part_name = part.name if part else case.row.get("regime", "all points")
        # Each measured quantity gets its own verdict. An exact solution is judged point by point anyway.
        several = data_set.choice.kind != "exact" and len(data_set.quantities[part.name if part else None]) > 1
        point = {
            "kind": data_set.choice.kind,
            "data_set": data_set.name,
            "part": f"{part_name}, {column}" if several else part_name,
            "point": reference.row,
            **_condition_columns(reference.point, case),
            "tolerance": (part.tolerance if part else None) or data_set.choice.tolerance,
            "computed_by": computed_by,
            **_compare_value(case, column, reference.value, reference.uncertainty, input_uncertainty, remark),
        }
        return point | expectation(part, case.row, point)


def _condition_columns(point: Point, case: CaseResult) -> dict[str, Any]:
    """Return the columns of a case that identify its point: the parameters that were written, Re, regime and Pr."""
    shown = {name + getattr(point.parameters.kind_of(name), "suffix", "") for name in point.entries}
    shown |= {"reynolds", "regime", "prandtl"}
    names = (*point.parameters.columns(), "prandtl")
    return {name: case.row[name] for name in names if name in case.row and name in shown}


def _describe_set(data_set: DataSet, results: StoredResults) -> dict[str, Any]:
    """Return a data set's entry in `Validation.sets`."""
    notes = list(data_set.notes)
    if any(reference.uncertainty is None for reference in data_set.references):
        notes.append(_UNSTATED)
    if _on_one_mesh(results):
        notes.append(_ONE_MESH)
    return {"source": data_set.choice.source, "notes": notes, "empty_parts": data_set.empty_parts, "judged": True}


def _on_one_mesh(results: StoredResults) -> bool:
    """Return whether the results come from a mesh, but not from a mesh study."""
    return not (results.manifest.mesh_study or results.manifest.closed_form)


def _converged_value(case: CaseResult, column: str) -> float | None:
    """Return the case's value in this column, or None if it has none or has not converged."""
    return case.row.get(column) if case.status == "converged" else None


def _compare_value(
    case: CaseResult, column: str, reference: float, stated: float | None, inputs: float | None = None, remark: str = ""
) -> dict[str, Any]:
    """Return the columns that compare one value of a case with its reference.

    Args:
        case: The solved case.
        column: The result that is compared.
        reference: The reference value.
        stated: The absolute uncertainty of the reference value, if it has one.
        inputs: The absolute uncertainty that uncertain inputs cause in the case's value, if there are any.
        remark: Text to add to the note.
    """
    row = case.row
    value = _converged_value(case, column)
    numerical = row[f"{column}_gci"] * abs(row[column]) if f"{column}_gci" in row else None
    # Of what the mesh study says, only this column's part matters here.
    notes = [alert for alert in case.alerts if not alert.startswith(DOUBT)]
    if (state := case.convergence_of(column)) not in ("", ASYMPTOTIC, SETTLED):
        notes.append(f"{DOUBT} {state}")
    if value is None and case.status == "converged":
        gaps = [gap for gap in case.note.split("; ") if gap not in case.alerts and column in gap]
        notes = gaps or [f"no {column}: {case.note}"]
    if bounds := transition_bounds(row, column):
        notes.append(f"the reference lies {'between' if bounds[0] <= reference <= bounds[1] else 'outside'} the bounds")
    return {
        "quantity": column,
        **compare(value, reference, stated=stated, numerical=numerical, inputs=inputs),
        "case": case.name,
        "status": case.status,
        "note": _join_notes(*notes, remark),
    }


def compare_with_theory(results: StoredResults) -> Validation:
    """Compare a study's own rows with the exact solutions and correlations that hold for them.

    Only the comparison with an exact solution can fail.
    """
    points = list(_theory_points(results))
    sets = {}
    for kind in dict.fromkeys(point["kind"] for point in points):
        notes = [_ONE_MESH] if _on_one_mesh(results) else []
        lacks_gci = any(each["kind"] == kind and each.get("numerical_uncertainty") is None for each in points)
        if kind == "exact" and lacks_gci:
            notes.append(_NO_GCI)
        sets[OWN_SETS[kind]] = {"source": "", "notes": notes, "judged": kind == "exact"}
    return Validation(points, sets, [])


def _theory_points(results: StoredResults) -> Iterator[dict[str, Any]]:
    """Yield a row of the validation table for each exact solution and correlation of each converged case."""
    for number, case in enumerate(results.cases, 1):
        if case.status != "converged":
            continue
        row = case.row
        shared = {name: row.get(name) for name in (*results.manifest.varied_columns, "reynolds", "regime")}
        shared |= {"point": number, "expected": "", "tolerance": None, "computed_by": case.computed_by}
        for name, column, value in MODELS[results.manifest.model].exact_solutions(row):
            point = {"kind": "exact", "data_set": OWN_SETS["exact"], "part": name, **shared}
            yield point | _compare_value(case, column, value, None)
        for name, value in estimates(row).items():
            if (column := CORRELATIONS[name].column) in row:
                point = {"kind": "correlation", "data_set": OWN_SETS["correlation"], "part": name, **shared}
                yield point | _compare_value(case, column, value, None) | {"within_uncertainty": None}


def _virtual_rig(data_set: DataSet, reference: Reference, case: CaseResult) -> dict[str, Any] | None:
    """Return the virtual experiment for a measured Nu by LMTD, or None if it does not apply to this reference."""
    if data_set.choice.thermocouples and reference.column == "nusselt_lmtd" and case.status == "converged":
        return virtual_experiment(case.row, data_set.choice.thermocouples, reference.value)
    return None


def _join_notes(*notes: str) -> str:
    return "; ".join(filter(None, notes))
