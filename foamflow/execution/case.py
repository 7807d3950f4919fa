"""The one function that takes a case from its parameters to a stored result."""

import hashlib
import math
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path

import postproc
from foamflow import models, properties
from foamflow.execution.job import Job
from foamflow.execution.solve import solve
from foamflow.files import write_atomically
from foamflow.models.base import Reduction
from foamflow.openfoam.runner import CancelledError, Runner
from foamflow.workspace.records import CaseFolder, ResultRecord, SolveRecord


def finished_result(folder: CaseFolder) -> ResultRecord | None:
    """The stored result, if the case converged and was reduced by today's code."""
    result = folder.result_record()
    if result and result.status == "converged" and result.reduced_by == _reduction_code() and folder.solve_record():
        return result if all(folder.holds_table(name, result) for name in result.tables) else None
    return None


def run_case(job: Job, folder: CaseFolder, runner: Runner) -> ResultRecord:
    """Solves what is missing and reduces it. Whatever goes wrong becomes this case's status."""
    try:
        if (earlier := folder.result_record()) and earlier.status == "failed":
            folder.forget(SolveRecord)
        folder.forget(ResultRecord)
        result = _reduce(job, folder, solve(job, folder, runner))
        folder.store(result)
    except CancelledError:
        raise
    except Exception as error:
        cause = error if isinstance(error, OSError) else repr(error)
        result = ResultRecord("failed", reason=f"{cause} (see log.foamflow)")
        with suppress(OSError):
            folder.path.mkdir(parents=True, exist_ok=True)
            (folder.path / "log.foamflow").write_text(traceback.format_exc(), encoding="utf-8")
            folder.store(result)
    return result


def _reduce(job: Job, folder: CaseFolder, solved: SolveRecord) -> ResultRecord:
    tables = {}
    if solved.iteration:
        solution = job.model.read(folder.path / str(solved.iteration))
        reduction, tables = solution.reduce(), solution.tables()
    else:
        reduction = Reduction(warnings=[f"by estimate, {warning}" for warning in job.model.preview().warnings])
    sizes = {}
    for name, table in tables.items():
        write_atomically(folder.table_path(name), text := table.to_csv(index=False).encode())
        sizes[name] = len(text)

    columns = reduction.columns | {"iterations": solved.total_iterations, "solve_time_s": solved.solve_time_s}
    for name in [name for name, value in columns.items() if isinstance(value, float) and not math.isfinite(value)]:
        del columns[name]
        reduction.gaps.append(f"no {name}: it is not finite")
    if solved.attempt and solved.iteration:
        reduction.gaps.append("solved with safer settings")
    return ResultRecord(
        solved.status, solved.reason, columns, reduction.warnings, reduction.gaps, sizes, _reduction_code()
    )


@cache
def _reduction_code() -> str:
    """A hash of the code that turns fields into numbers. When it changes, cases are reduced again but not solved."""
    folders = (Path(package.__file__ or "").parent for package in (postproc, models, properties))
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]
