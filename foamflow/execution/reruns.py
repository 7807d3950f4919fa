"""The reasons why a case that a results folder has seen before is solved or reduced again."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from foamflow.execution.case import outdated_by
from foamflow.execution.job import Job
from foamflow.store.case_folder import CaseFolder
from foamflow.store.folder import Manifest, Workspace

_MOST_NAMES = 4


def rerun_notices(jobs: list[Job], workspace: Workspace, earlier: Manifest | None, current: Manifest) -> list[str]:
    """Return a line for each reason why these `jobs` are worked on again, with the number of cases that it holds for.

    New cases need no reason.
    """
    if not jobs:
        return []
    replaced = _replaced_cases(workspace, earlier, current)
    reasons = (_reason_in_folder(job, workspace.case(job.name)) or _reason_for_new_name(job, replaced) for job in jobs)
    return count_reasons(filter(None, reasons))


def count_reasons(reasons: Iterable[str]) -> list[str]:
    """Turn reasons such as `solved again: ...` into lines such as `3 cases are solved again: ...`."""
    return [f"{count} {'case is' if count == 1 else 'cases are'} {why}" for why, count in Counter(reasons).items()]


def _reason_in_folder(job: Job, folder: CaseFolder) -> str:
    """Return why what the case's own folder holds will not do, or an empty string."""
    result = folder.result_record()
    if damaged := folder.damaged_file(result):
        return f"mended: {folder.path.name}/{damaged} is cut short or missing"
    if result is None:
        return "taken up again: an earlier run was stopped" if folder.solve_record() else ""
    if result.status == "failed":
        if result.solved:
            return "reduced again: an output could not be read last time"
        return "tried again from the start, after failing last time" if job.model.cases() else ""
    if result.status != "converged":
        return "taken up again, after not converging last time"
    if not (cause := outdated_by(job, result)):
        return "solved again: fields are asked for, and were not kept"
    if folder.holds_converged_fields():
        return f"reduced again from stored fields: {cause}"
    return f"solved again: {cause}, and no fields were kept"


def _replaced_cases(workspace: Workspace, earlier: Manifest | None, current: Manifest) -> dict[str, Mapping[str, Any]]:
    """Map the last study's cases that this one lacks to their identities, each by the hash of its parameters.

    One that has no stored identity goes by the readable part of its name.
    """
    dropped = set(earlier.case_names if earlier else ()) - set(current.case_names)
    stored = {name: result.identity for name in sorted(dropped) if (result := workspace.case(name).result_record())}
    return {identity.get("parameters", name.rpartition("_")[0]): identity for name, identity in stored.items()}


def _reason_for_new_name(job: Job, replaced: Mapping[str, Mapping[str, Any]]) -> str:
    """Return what has changed since the same parameters were solved under another name, or an empty string."""
    now, before = job.identity, replaced.get(job.identity["parameters"])
    if before is None:
        reason = "solved again: inputs, files or solver settings differ from those of the stored results"
        return reason if job.model.label() in replaced else ""
    changes = []
    if before["openfoam"] != now["openfoam"]:
        changes.append(f"OpenFOAM is v{now['openfoam']}, and was v{before['openfoam']}")
    if before["tolerance"] != now["tolerance"]:
        changes.append(f"solver.tolerance is {now['tolerance']:g}, and was {before['tolerance']:g}")
    if before.get("ranks") != now.get("ranks"):
        changes.append(f"solver.ranks is {now.get('ranks', 1)}, and was {before.get('ranks', 1)}")
    lines = set(before["files"].splitlines()) ^ set(now["files"].splitlines())
    if names := sorted({line.partition(" ")[2] for line in lines}):
        more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
        changes.append(f"there is a change in {', '.join(names[:_MOST_NAMES])}{more}")
    return f"solved again: {'; '.join(changes)}" if changes else ""
