"""A session: one results folder and one pool, which solve cases in as many rounds as their caller asks for."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from foamflow.errors import StorageError
from foamflow.execution.batch import Batch
from foamflow.execution.pool import Pool
from foamflow.execution.progress import Progress
from foamflow.execution.result_cache import FolderCache, ResultCache, TableCache
from foamflow.files import writing_to
from foamflow.openfoam.release import ABSENT
from foamflow.store.case_result import CaseResult
from foamflow.store.folder import Manifest, Workspace
from foamflow.store.results import StoredResults
from foamflow.store.takeover import takeover_notices

_Results = TypeVar("_Results", bound=StoredResults)


class Session:
    """A run that solves a batch, which may grow between rounds. Get one from `open_session`.

    The pool starts when the first case needs it, and keeps its workers from round to round. Each round adds to the
    folder's manifest, so `status` and `clean` know the cases of all rounds. Until the last, it also lists those of the
    run before, to which a search that was stopped may come again.
    """

    def __init__(
        self, batch: Batch, workspace: Workspace, pool: Pool, cache: ResultCache, progress: Progress, stack: ExitStack
    ) -> None:
        self._batch = batch
        self._workspace = workspace
        self._pool = pool
        self._cache = cache
        self._progress = progress
        self._stack = stack
        self._earlier = workspace.stored_manifest()
        self._is_pool_started = False
        self.manifest: Manifest | None = None  # None until the first round has taken the folder over

    def solve_round(self, keys: Sequence[str]) -> list[CaseResult]:
        """Solve what the batch has gained, and return the results of the cases with these keys, in their order."""
        results = StoredResults(self._workspace, self.solve(), self._cache.records)
        return [results.case_of(self._batch.row(key)) for key in keys]

    def solve(self, *, is_last: bool = False) -> Manifest:
        """Solve the batch's cases that have no result yet, and return the manifest of all so far.

        In a round that `is_last`, a cluster's jobs are given back as soon as they run out of work.
        """
        cache = self._cache
        manifest = self._batch.manifest(self._workspace, self._look_up())
        if self._earlier and not is_last and not manifest.closed_form:
            earlier = {*self._earlier.case_names, *self._earlier.kept_cases}
            manifest = replace(manifest, kept_cases=sorted(earlier - set(manifest.case_names)))
        notices = cache.notices(self._earlier, manifest)
        takeover = [] if self.manifest else takeover_notices(self._workspace, self._earlier, manifest)
        for notice in (*takeover, *notices):
            self._progress.notice(notice)
        cache.mark_outdated()
        self._workspace.store(manifest)
        self.manifest = manifest
        tasks = cache.tasks()
        self._progress.begin(manifest, len(cache.missing), self._pool.describe(len(tasks)), is_last=is_last)
        if tasks:
            self._pool.solve(tasks, self._workspace, partial(cache.add_outcome, self._progress), is_last=is_last)
        return manifest

    def write_results(self, kind: type[_Results]) -> _Results:
        """Write the tables of all rounds so far, and return the results as an instance of `kind`."""
        assert self.manifest
        self._cache.flush()
        results = kind(self._workspace, self.manifest, self._cache.records)
        for notice in results.write():
            self._progress.notice(notice)
        return results

    def _look_up(self) -> str:
        """Find out which cases are missing, start the pool if any is, and return the version of OpenFOAM to use.

        If the folder's own version leaves nothing to do, no job need be submitted to ask a cluster for another.
        """
        batch, cache, pool, earlier = self._batch, self._cache, self._pool, self._earlier
        versions = earlier.versions if earlier and not (earlier.closed_form or batch.closed_form) else {}
        stored = versions.get("openfoam", "")
        version = ABSENT.version if batch.closed_form else pool.version or stored
        if version:
            cache.look_up(batch.jobs(self._workspace, version))
        if not self._is_pool_started and (not version or cache.missing):
            tasks = len(cache.tasks()) if version else len(batch)
            self._stack.enter_context(pool.start(self._workspace, tasks, stored, self._progress))
            self._is_pool_started = True
        if stored and pool.version not in (None, stored) and not self.manifest:
            self._progress.notice(f"the folder was last solved with OpenFOAM v{stored}, whose cases are not reused")
        if pool.version and pool.version != version:
            cache.look_up(batch.jobs(self._workspace, pool.version))
        return str(pool.version or version)


@contextmanager
def open_session(
    batch: Batch, folder: Path, pool: Pool, *, fields: bool | None = None, progress: bool = False
) -> Iterator[Session]:
    """Claim a results folder, and yield a session in it. The pool ends with the block.

    Call `write_results` before the block ends. If an error or Ctrl-C ends it, the tables so far are written anyway.

    Args:
        batch: The cases to solve. More can be added between rounds.
        folder: The results folder.
        pool: The place where the cases are solved.
        fields: If true, a stored case without its fields is solved again.
        progress: Whether to print progress.
    """
    workspace = Workspace(folder)
    try:
        with writing_to(folder), workspace.claimed(), Progress(enabled=progress) as display, ExitStack() as stack:
            cache = TableCache(workspace) if batch.closed_form else FolderCache(workspace, fields)
            session = Session(batch, workspace, pool, cache, display, stack)
            try:
                yield session
            except BaseException:
                if session.manifest:
                    with suppress(OSError):
                        session.write_results(StoredResults)
                raise
    except StorageError as error:
        raise StorageError(f"{error}. Finished cases are kept: make room, and run the study again.") from error
