"""The one function that takes a case from its parameters to a stored result."""

import math
import time
import traceback
from contextlib import suppress
from dataclasses import replace

import numpy as np

from foamflow.core.cases import Case, FoamCase, OutputError, ScriptedCase, Solved
from foamflow.core.model import ImpossibleError, Reduction
from foamflow.errors import StudyError
from foamflow.execution.code_digest import own_digest, plug_in_digest
from foamflow.execution.job import Job
from foamflow.execution.scripted_steps import ScriptedSteps
from foamflow.execution.solve_loop import CaseSteps, Clock, PausedError, solve_case
from foamflow.execution.templated_steps import TemplatedSteps
from foamflow.files import is_disk_fault, write_atomically, writing_to
from foamflow.openfoam.runner import CancelledError, Runner
from foamflow.store.case_folder import CaseFolder
from foamflow.store.records import ResultRecord, SolveRecord

_LOCK_SECONDS = 120


def is_current(job: Job, result: ResultRecord | None) -> bool:
    """Whether the case converged, and was reduced by today's code."""
    return result is not None and result.status == "converged" and result.reduced_by == _reducer(job)


def outdated_by(job: Job, result: ResultRecord) -> str:
    """Return what has changed since a converged result was reduced, or an empty string."""
    if is_current(job, result):
        return ""
    if result.reduced_by.startswith(_code_of(job)):
        return f"{job.model.reduced_with_name} have changed"
    return (
        "the model's code has changed" if result.reduced_by.startswith(own_digest()) else "foamflow's code has changed"
    )


def finished_result(job: Job, folder: CaseFolder, fields: bool | None) -> ResultRecord | None:
    """The stored result, if it is current and whole, and has any wanted fields."""
    result = folder.result_record()
    if not result or not is_current(job, result) or folder.damaged_file(result):
        return None
    if fields and not folder.holds_converged_fields():
        return None
    if not result.in_order:  # what called for another solve has been taken back
        folder.store(result := replace(result, outdated="", retry_failure=""))
    return result


def run_case(
    job: Job, folder: CaseFolder, runner: Runner, fields: bool | None, spent: float = 0.0, pause: float = math.inf
) -> ResultRecord:
    """Solves what is missing and reduces it. Whatever goes wrong becomes this case's status, except for a disk fault.

    `fields` says whether a converged case must keep its fields, or must not. `spent` is how much of its time limit
    is gone. If it takes longer than `pause` seconds, PausedError is raised at its next stored state.
    """
    for _ in range(_LOCK_SECONDS * 5):
        with writing_to(folder.path.parent), folder.locked(timeout=0.2) as mine:
            if mine:
                now, limit = time.monotonic(), job.solver.time_limit
                clock = Clock(limit and now + limit - spent, now + pause)
                return finished_result(job, folder, fields) or _stored_result(job, folder, runner, fields, clock)
        runner.raise_if_cancelled()
    return ResultRecord("unconverged", "a worker of an earlier run is still at work in its folder; end that job")


def _stored_result(job: Job, folder: CaseFolder, runner: Runner, fields: bool | None, clock: Clock) -> ResultRecord:
    try:
        if _failed_in_solving(folder.result_record()):
            folder.restart(with_parts=True)
        folder.forget_unconverged_result()
        result = folder.store_result(_solve_and_reduce(_Parts(job, folder, runner, clock)))
        if fields is False and result.in_order:
            folder.remove(folder.field_files())
    except (CancelledError, PausedError):
        raise
    except Exception as error:
        if is_disk_fault(error):
            raise
        cause = error if isinstance(error, OSError | StudyError) else repr(error)
        result = ResultRecord("failed", reason=f"{cause} (see log.foamflow)")
        with suppress(OSError):
            folder.path.mkdir(parents=True, exist_ok=True)
            (folder.path / "log.foamflow").write_text(traceback.format_exc(), encoding="utf-8")
            result = folder.store_result(result)
    return result


def _failed_in_solving(result: ResultRecord | None) -> bool:
    if result is None:
        return False
    return (result.status == "failed" and not result.solved) or result.retry_failure.startswith("failed")


class _NoSolutionError(Exception):
    pass


class _Parts:
    """Solves the OpenFOAM cases that a model asks for, within one time limit, and keeps their records."""

    def __init__(self, job: Job, folder: CaseFolder, runner: Runner, clock: Clock) -> None:
        self.job, self.folder, self.runner, self.clock = job, folder, runner, clock
        self.records: dict[str, SolveRecord] = {}
        self.solved_again = ""

    def __call__(self, case: Case[Solved], part: str = "", *, feeds: bool = False) -> Solved:
        steps = self._steps_of(case, self.folder.part(part))
        record = self.records[part] = solve_case(steps)
        if steps.latest is None or (feeds and record.status != "converged"):
            raise _NoSolutionError
        return steps.latest

    def _steps_of(self, case: Case[Solved], folder: CaseFolder) -> CaseSteps[Solved]:
        if isinstance(case, ScriptedCase):
            return ScriptedSteps(case, self.job, folder, self.runner, self.clock)
        assert isinstance(case, FoamCase)
        steps = TemplatedSteps(case, self.job, folder, self.runner, self.clock)
        self.solved_again = steps.confirm_for(_code_of(self.job)) or self.solved_again
        return steps

    def verdict(self) -> tuple[str, str]:
        """The status and reason of the part that fared worst."""
        for status in ("failed", "unconverged"):
            for part, record in self.records.items():
                if record.status == status:
                    return status, f"in parts/{part}, {record.reason}" if part else record.reason
        return "converged", ""


def _solve_and_reduce(parts: _Parts) -> ResultRecord:
    job, folder = parts.job, parts.folder
    try:
        reduction = job.model.solve(parts)
        if "cells" not in reduction.columns and (cells := sum(case.cells for case in job.model.cases())):
            reduction.columns["cells"] = cells  # a mesh study needs them
    except ImpossibleError as error:
        return ResultRecord("failed", f"not solved: {error}")
    except OutputError as error:
        return ResultRecord("failed", str(error), solved=True)
    except _NoSolutionError:
        reduction = Reduction(warnings=[f"by estimate, {warning}" for warning in job.model.preview().warnings])
    status, reason = parts.verdict()
    if status != "converged" and folder.converged_result():
        return ResultRecord(status, reason)  # the earlier result stays, and so must its tables
    sizes = {}
    for name, table in reduction.tables.items():
        write_atomically(folder.table_path(name), text := table.to_csv(index=False).encode())
        sizes[name] = len(text)

    records = parts.records.values()
    reduction.columns |= {
        "iterations": sum(record.total_iterations for record in records),
        "solve_time_s": sum(record.solve_time_s for record in records),
    }
    if any(record.attempt and record.iteration for record in records):
        reduction.gaps.append("solved with safer settings")
    reduction.warnings += [warning for record in records for warning in record.warnings]
    reduction.gaps += [remark for record in records for remark in record.remarks]
    result = as_record(job, reduction, status, reason, sizes)
    return replace(result, identity=job.identity, measured=reduction.measured, solved_again=parts.solved_again)


def as_record(job: Job, reduction: Reduction, status: str, reason: str, tables: dict[str, int]) -> ResultRecord:
    values = {name: each.item() if isinstance(each, np.generic) else each for name, each in reduction.columns.items()}
    lost = [name for name, value in values.items() if isinstance(value, float) and not math.isfinite(value)]
    columns = {name: value for name, value in values.items() if name not in lost}
    gaps = [*reduction.gaps, *(f"no {name}: it is not finite" for name in lost)]
    return ResultRecord(status, reason, columns, reduction.warnings, gaps, tables, _reducer(job))


def _reducer(job: Job) -> str:
    return _code_of(job) + job.model.reduced_with()


def _code_of(job: Job) -> str:
    """When this digest changes, stored cases are checked against today's set-up, and reduced again."""
    return own_digest() + plug_in_digest(type(job.model))
