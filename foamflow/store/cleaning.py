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
    """`kept` are the folders of stale cases that hold someone's own files."""

    stale_cases: int = 0
    stripped_cases: int = 0
    job_logs: int = 0
    files: int = 0
    size: int = 0
    kept: list[Path] = field(default_factory=list)

    def count(self, files: list[Path]) -> None:
        self.files += len(files)
        self.size += sum(file.stat().st_size for file in files)


def clean(workspace: Workspace, *, fields: bool, dry_run: bool) -> Cleaning:
    """Cases that the last study does not use, the logs of batch jobs and, if asked, the fields of converged cases."""
    if not workspace.was_claimed():
        workspace.manifest()  # any other folder must not even get a lock file
    done = Cleaning()
    with workspace.claimed():
        manifest = workspace.stored_manifest()
        current = set(manifest.case_names) if manifest else set()
        for path in sorted(workspace.cases.glob("*")) if manifest else []:
            folder, stale = CaseFolder(path), path.name not in current
            if path.is_symlink() or not _CASE.fullmatch(path.name) or not any(path.glob("**/foamflow.*.json")):
                continue
            result = folder.result_record()
            if not stale and not (fields and result and result.status == "converged"):
                continue
            with nullcontext(True) if dry_run else folder.locked(timeout=0) as free:
                if not free:  # a worker of a run that was killed
                    continue
                done.count(files := folder.own_files() if stale else folder.field_files())
                done.stale_cases += stale
                done.stripped_cases += bool(files) and not stale
                folder.remove([] if dry_run else files)
            if stale and not dry_run and not folder.remove_if_empty():
                done.kept.append(path)
        logs = [path for path in workspace.job_logs.glob("*") if _JOB_LOG.fullmatch(path.name) and path.is_file()]
        stale_tables = manifest and not manifest.closed_form and workspace.table_store.files[0].exists()
        done.count(files := [*logs, *filter(Path.exists, workspace.table_store.files if stale_tables else ())])
        done.job_logs = len(logs)
        for file in [] if dry_run else files:
            file.unlink()
    return done
