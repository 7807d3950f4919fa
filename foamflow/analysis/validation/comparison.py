"""Sets solved cases against their reference values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from foamflow.analysis.validation.data_sets import OWN_SETS, DataSet
from foamflow.analysis.validation.expectations import bounds_of, expectation
from foamflow.analysis.validation.references import Reference
from foamflow.analysis.validation.virtual import virtual_experiment
from foamflow.errors import ParameterError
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
_NO_GCI = f"A value that has no GCI must be within {100 * EXACT_WITHOUT_GCI:g} % of its exact solution."


@dataclass(frozen=True)
class _Request:
    """The batch's keys of a reference's case, and of a pair of cases for each uncertain input."""

    reference: Reference
    case: str
    sensitivities: list[tuple[str, str]]


class Comparison:
    """Making it adds the cases that it needs to the batch."""

    def __init__(self, batch: Batch, sets: list[DataSet]) -> None:
        self._batch = batch
        self._sets = [(each, [self._request(reference) for reference in each.references]) for each in sets]

    def compare(self, results: StoredResults, *, with_theory: bool) -> Validation:
        """`with_theory` adds the exact solutions and correlations that hold for the study's own rows."""
        own = against_theory(results) if with_theory else Validation([], {}, [])
        points, sets = list(own.points), dict(own.sets)
        virtual = []
        for data_set, requests in self._sets:
            for request in requests:
                case = results.case_of(self._batch.row(request.case), [request.reference.column])
                points.append(point := self._point(results, data_set, request, case))
                if rig := _virtual(data_set, request.reference, case):
                    virtual.append({name: point[name] for name in ("data_set", "point")} | rig)
                    point["note"] = _joined(point["note"], "" if rig["resolved"] else "the rig could not resolve it")
            sets[data_set.name] = _about(data_set, results)
        return Validation(points, sets, virtual, solved=results.ok)

    def _request(self, reference: Reference) -> _Request:
        point, pairs = reference.point, []
        # A sensitivity needs no fine mesh.
        meshes = point.parameters.on_three_meshes() if self._batch.mesh_study else []
        base = replace(point, parameters=meshes[0]) if meshes else point
        for name, step in reference.input_uncertainties.items():
            pairs.append(
                (self._batch.add(base, one_mesh=True), self._batch.add(_moved(base, name, step), one_mesh=True))
            )
        return _Request(reference, self._batch.add(point), pairs)

    def _point(self, results: StoredResults, data_set: DataSet, request: _Request, case: CaseResult) -> dict[str, Any]:
        reference, column, row = request.reference, request.reference.column, case.row
        pairs = [
            [_value(results.case_of(self._batch.row(key)), column) for key in pair] for pair in request.sensitivities
        ]
        changes = [high - low for low, high in pairs if low is not None and high is not None]
        remark = (
            "" if len(changes) == len(pairs) else "an input's uncertainty is left out: the changed case has no value"
        )
        computed_by = case.computed_by
        if column in MODELS[results.manifest.model].correlated_columns:
            computed_by = "correlation"
            remark = _joined(remark, f"{column} comes from a correlation, not from CFD")

        regime, part = row.get("regime", "all points"), reference.part
        # Each measured quantity gets its own verdict. An exact solution is judged point by point anyway.
        several = data_set.choice.kind != "exact" and len(data_set.quantities[part.name if part else None]) > 1
        given = reference.point.parameters.columns()
        written = {
            name + getattr(reference.point.parameters.kind_of(name), "suffix", "") for name in reference.point.entries
        }
        point = {
            "kind": data_set.choice.kind,
            "data_set": data_set.name,
            "part": (part.name if part else regime) + f", {column}" * several,
            "point": reference.row,
            **{
                name: row[name]
                for name in (*given, "prandtl")
                if name in row and name in {*written, "reynolds", "regime", "prandtl"}
            },
            "tolerance": (part and part.tolerance) or data_set.choice.tolerance,
            "computed_by": computed_by,
            **_compared(
                case, column, reference.value, reference.uncertainty, math.hypot(*changes) if changes else None, remark
            ),
        }
        return point | expectation(part, row, point)


def _about(data_set: DataSet, results: StoredResults) -> dict[str, Any]:
    notes = list(data_set.notes)
    if any(reference.uncertainty is None for reference in data_set.references):
        notes.append(_UNSTATED)
    if _on_one_mesh(results):
        notes.append(_ONE_MESH)
    return {"source": data_set.choice.source, "notes": notes, "empty_parts": data_set.empty_parts, "judged": True}


def _on_one_mesh(results: StoredResults) -> bool:
    return not (results.manifest.mesh_study or results.manifest.closed_form)


def _moved(point: Point, name: str, step: float) -> Point:
    parameters = point.parameters.model_copy(update={name: getattr(point.parameters, name) + step})
    try:
        parameters.check()
    except ParameterError as problem:
        raise point.error(ParameterError(f"with its uncertainty added to {name}, {problem}", *problem.keys)) from None
    return replace(point, parameters=parameters)


def _value(case: CaseResult, column: str) -> float | None:
    return case.row.get(column) if case.status == "converged" else None


def _compared(
    case: CaseResult, column: str, reference: float, stated: float | None, inputs: float | None = None, remark: str = ""
) -> dict[str, Any]:
    row, value = case.row, _value(case, column)
    numerical = row[f"{column}_gci"] * abs(row[column]) if f"{column}_gci" in row else None
    # Of what the mesh study says, only this column's part matters here.
    notes = [alert for alert in case.alerts if not alert.startswith(DOUBT)]
    if (state := case.convergence_of(column)) not in ("", ASYMPTOTIC, SETTLED):
        notes.append(f"{DOUBT} {state}")
    if value is None and case.status == "converged":
        notes = [gap for gap in case.note.split("; ") if gap not in case.alerts and column in gap] or [
            f"no {column}: {case.note}"
        ]
    if bounds := bounds_of(row, column):
        notes.append(f"the reference lies {'between' if bounds[0] <= reference <= bounds[1] else 'outside'} the bounds")
    return {
        "quantity": column,
        **compare(value, reference, stated=stated, numerical=numerical, inputs=inputs),
        "case": case.name,
        "status": case.status,
        "note": _joined(*notes, remark),
    }


def against_theory(results: StoredResults) -> Validation:
    """A study's own rows against the exact solutions and correlations that hold for them. Only the first can fail."""
    points = list(_theory_points(results))
    sets = {}
    for kind in dict.fromkeys(point["kind"] for point in points):
        notes = [_ONE_MESH] if _on_one_mesh(results) else []
        if kind == "exact" and any(
            each["kind"] == kind and each.get("numerical_uncertainty") is None for each in points
        ):
            notes.append(_NO_GCI)
        sets[OWN_SETS[kind]] = {"source": "", "notes": notes, "judged": kind == "exact"}
    return Validation(points, sets, [])


def _theory_points(results: StoredResults) -> Iterator[dict[str, Any]]:
    for number, case in enumerate(results.cases, 1):
        if case.status != "converged":
            continue
        row = case.row
        shared = {name: row.get(name) for name in (*results.manifest.swept_columns, "reynolds", "regime")}
        shared |= {"point": number, "expected": "", "tolerance": None, "computed_by": case.computed_by}
        for name, column, value in MODELS[results.manifest.model].exact_solutions(row):
            yield {
                "kind": "exact",
                "data_set": OWN_SETS["exact"],
                "part": name,
                **shared,
                **_compared(case, column, value, None),
            }
        for name, value in estimates(row).items():
            if (column := CORRELATIONS[name].column) in row:
                point = {"kind": "correlation", "data_set": OWN_SETS["correlation"], "part": name, **shared}
                yield point | _compared(case, column, value, None) | {"within_uncertainty": None}


def _virtual(data_set: DataSet, reference: Reference, case: CaseResult) -> dict[str, Any] | None:
    if data_set.choice.thermocouples and reference.column == "nusselt_lmtd" and case.status == "converged":
        return virtual_experiment(case.row, data_set.choice.thermocouples, reference.value)
    return None


def _joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))
