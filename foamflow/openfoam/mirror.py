"""A copy of a case to work in, whose changes go back to the case."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def working_copy(case: Path, copy: Path, open_log: str) -> Iterator[Path]:
    """Copy a case to `copy` and yield that path. Afterwards, apply the changes in the copy to the case.

    The log named `open_log` is not copied, since it is written in the case itself meanwhile.
    """
    shutil.copytree(case, copy, symlinks=True, ignore=shutil.ignore_patterns(open_log, "*foamflow.*"))
    before = _stamps(copy)
    yield copy
    after = _stamps(copy)
    for name in sorted(before.keys() - after.keys(), reverse=True):
        with suppress(OSError):
            remove = Path.unlink if before[name] else Path.rmdir
            remove(case / name)
    for name in sorted(name for name in after if name not in before or after[name] != before[name]):
        if after[name]:
            (case / name).unlink(missing_ok=True)
            shutil.copy2(copy / name, case / name, follow_symlinks=False)
        else:
            (case / name).mkdir(exist_ok=True)


def _stamps(folder: Path) -> dict[Path, tuple[int, int] | None]:
    """Map each path within a folder to its modification time [ns] and size, or to None if it is a folder."""
    stats = {path: None if path.is_dir() and not path.is_symlink() else path.lstat() for path in folder.rglob("*")}
    return {path.relative_to(folder): (s.st_mtime_ns, s.st_size) if s else None for path, s in stats.items()}
