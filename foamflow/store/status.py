"""Tells how far the cases of a results folder are, also during a run."""

from collections import Counter
from dataclasses import dataclass

from foamflow.store.case_folder import CaseFolder
from foamflow.store.design import DesignRecord
from foamflow.store.folder import Activity, Workspace
from foamflow.store.records import ResultRecord


@dataclass(frozen=True)
class Status:
    """The lines that `foamflow status` prints, and whether every case has converged or is still in hand."""

    lines: list[str]
    in_order: bool


def status_of(workspace: Workspace) -> Status:
    """Return a headline with the counts of cases, and a line for each case that has something to say."""
    activity = workspace.activity()
    running = f" A run is in progress. {activity.summary}".rstrip() if activity else ""
    if activity and not workspace.stored_manifest():
        return Status([f"No case has started.{running}"], True)
    manifest = workspace.manifest()
    counts: Counter[str] = Counter()
    table_store = workspace.table_store.records() if manifest.closed_form else None
    design = manifest.design_record
    trials, needed = set(manifest.trial_cases), set()
    lines = _search_lines(design, is_running=bool(activity))
    for number, name in enumerate(manifest.case_names, 1):
        state, detail = (
            _state_of_folder(workspace.case(name), activity)
            if table_store is None
            else _state_of_result(table_store.get(name), activity)
        )
        counts[state] += 1
        if name not in trials:
            needed.add(state)
        if number <= len(manifest.cases) and detail:
            lines.append(f"#{number} {name} {state}: {detail}")
        elif detail and state != "converged":
            lines.append(f"{name} {state}: {detail}")
    tally = ", ".join(f"{count} {state}" for state, count in counts.most_common())
    headline = f"{manifest.name}: {counts.total()} {'case' if counts.total() == 1 else 'cases'}: {tally}.{running}"
    in_order = needed <= {"converged", "solving", "waiting"} and (bool(activity) or design.is_in_order)
    return Status([headline, *lines], in_order)


def _search_lines(design: DesignRecord, *, is_running: bool) -> list[str]:
    """Return how far the searches are, or else the warnings with which they have ended."""
    if design.progress:
        return [design.progress if is_running else f"{design.progress} It was stopped: run the study again to go on."]
    return [f"#{number}: {text}" for number, row in enumerate(design.rows, 1) for text in row["warnings"]]


def _state_of_folder(folder: CaseFolder, activity: Activity | None) -> tuple[str, str]:
    """Return a word for how far a case in a folder is, and the detail that matters."""
    if activity and (worker := activity.solving.get(folder.path.name)) is not None:
        return "solving", f"iteration {folder.iterations()}" + (f" on {worker}" if worker else "")
    result = folder.result_record()
    if damaged := folder.damaged_file(result):
        return ("waiting", "") if activity else ("damaged", f"{damaged} is cut short or missing; run the study again")
    return _state_of_result(result, activity)


def _state_of_result(result: ResultRecord | None, activity: Activity | None) -> tuple[str, str]:
    """Return that word and detail as far as the case's result alone tells them."""
    if result and result.outdated:
        return ("waiting", "") if activity else ("outdated", "; ".join(result.alerts))
    if result and result.retry_failure and not activity:
        return "not renewed", "; ".join(result.alerts)
    if result:
        return result.status, "; ".join(result.alerts)
    return "waiting" if activity else "unfinished", ""
