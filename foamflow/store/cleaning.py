"""Frees space in a results folder. It removes only what foamflow made."""

import re
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from foamflow.store.case_folder import CaseFolder
from foamflow.store.folder import Workspace

_CASE = re.compile(r".+_[0-9a-f]{12}")
_JOB_LOG = re.compile(r"foamflow(-\d+)+\.(out|err)|foamflow\.[oe]\d+|\d+\..+\.(OU|ER)")


@dataclass
class Cleaning:
    """The counts of what a cleaning removes. `kept` lists the folders of stale cases that hold a user's own files."""

    stale_cases: int = 0
    stripped_cases: int = 0
    job_logs: int = 0
    files: int = 0
    size: int = 0
    kept: list[Path] = field(default_factory=list)

    def count(self, files: list[Path]) -> None:
        """Add these files to the number and the size [bytes]."""
        self.files += len(files)
        self.size += sum(file.stat().st_size for file in files)


def clean(workspace: Workspace, *, fields: bool, dry_run: bool) -> Cleaning:
    """Remove the cases that the last study does not use, and the logs of batch jobs.

    With `fields`, the meshes and fields of converged cases go too. A `dry_run` only counts.
    """
    if not workspace.was_claimed():
        workspace.manifest()  # any other folder must not even get a lock file
    done = Cleaning()
    with workspace.claimed():
        manifest = workspace.stored_manifest()
        if manifest:
            _clean_cases(workspace, {*manifest.case_names, *manifest.kept_cases}, done, fields=fields, dry_run=dry_run)
        files = [path for path in workspace.job_logs.glob("*") if _JOB_LOG.fullmatch(path.name) and path.is_file()]
        done.job_logs = len(files)
        if manifest and not manifest.closed_form and workspace.table_store.files[0].exists():
            files += filter(Path.exists, workspace.table_store.files)
        done.count(files)
        if not dry_run:
            for file in files:
                file.unlink()
    return done


def _clean_cases(workspace: Workspace, current: set[str], done: Cleaning, *, fields: bool, dry_run: bool) -> None:
    """Remove the cases that are not `current`, and if asked the fields of the others. Count them in `done`."""
    for path in sorted(workspace.cases.glob("*")):
        if path.is_symlink() or not _CASE.fullmatch(path.name) or not any(path.glob("**/foamflow.*.json")):
            continue
        folder = CaseFolder(path)
        stale = path.name not in current
        if not stale and not (fields and folder.converged_result()):
            continue
        with nullcontext(True) if dry_run else folder.locked(timeout=0) as free:
            if not free:  # a worker of a run that was killed still holds it
                continue
            done.count(files := folder.own_files() if stale else folder.field_files())
            done.stale_cases += stale
            done.stripped_cases += bool(files) and not stale
            folder.remove([] if dry_run else files)
        if stale and not dry_run and not folder.remove_if_empty():
            done.kept.append(path)
