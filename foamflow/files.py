"""Finds the files that ship with foamflow, and writes its own safely."""

import errno
import hashlib
import json
import os
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from foamflow.errors import StorageError

_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO)
_PROBE_BYTES = 1 << 20
_INDENTED_BYTES = 100_000  # indenting is ten times as slow


def bundled(name: str) -> Path:
    """Return a data folder, which lies inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def cache_folder() -> Path:
    """Return the folder of the cache: FOAMFLOW_CACHE, or else the user's cache folder for foamflow."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("FOAMFLOW_CACHE") or user_cache_path("foamflow"))


def code_hash(files: Iterable[Path]) -> str:
    """Return a short hash of the files' bytes."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


def user_path(path: str | os.PathLike[str]) -> Path:
    """Expand `~`. A name such as `~draft` stays as it is, where pathlib would raise."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that readers see the old content or the new, and never a part."""
    partial = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def make_runnable_if_script(path: Path, content: bytes) -> None:
    """Let a file be executed if its content starts with `#!`."""
    if content.startswith(b"#!"):
        path.chmod(path.stat().st_mode | 0o111)


def is_disk_fault(error: BaseException) -> bool:
    """Return whether an error means that the disk is full, read-only or broken."""
    return isinstance(error, OSError) and error.errno in _DISK_FAULTS


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn the error of a full or broken disk into StorageError, since no further case could be stored either."""
    try:
        yield
    except OSError as error:
        if not is_disk_fault(error):
            raise
        raise StorageError(f"cannot write to {folder}: {error.strerror}") from error


def probe_disk(folder: Path) -> None:
    """Raise OSError if there is no room. OpenFOAM does not say so, and the free space does not show a quota."""
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(os.urandom(_PROBE_BYTES))  # some file systems compress
        probe.flush()
        os.fsync(probe.fileno())


def write_json(path: Path, content: Any) -> None:
    """Write JSON atomically. It is indented unless it is long."""
    text = json.dumps(content, allow_nan=False)
    write_atomically(path, (text if len(text) > _INDENTED_BYTES else json.dumps(content, indent=1)).encode())


def read_json(path: Path) -> Any:
    """Return a JSON file's content, or None if the file is missing or damaged."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
