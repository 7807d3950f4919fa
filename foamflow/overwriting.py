"""Writes output files without ever replacing a file that foamflow did not write.

Each folder of outputs has a hidden list of their checksums. A file that is not on the list, or that has changed since,
is the user's.
"""

import hashlib
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path

from foamflow.errors import SetupError
from foamflow.files import read_json, write_atomically, write_json

_CHECKSUMS = ".foamflow.written.json"

# Tells from an unlisted file's content that foamflow wrote it: an earlier release did, or it was copied here.
Recogniser = Callable[[bytes], bool]


def is_replaceable(path: Path, recognise: Recogniser | None = None) -> bool:
    """Return whether nothing of the user's would be lost by writing to this path."""
    if not path.is_file():
        return not path.exists()
    content = path.read_bytes()
    if not content:
        return True
    if listed := _checksums(path.parent).get(path.name):
        return _checksum(content) in listed
    return recognise is not None and recognise(content)


def require_replaceable(path: Path, recognise: Recogniser | None = None) -> None:
    """Raise SetupError if writing to this path would replace something of the user's."""
    if is_replaceable(path, recognise):
        return
    if path.is_dir():
        raise SetupError(f"{path} is a folder. Name a file.")
    was_ours = path.name in _checksums(path.parent)
    cause = "was changed after foamflow wrote it" if was_ours else "exists, and foamflow did not write it"
    raise SetupError(f"{path} {cause}, so it is not replaced. Name another file, or move this one away.")


def write_outputs(files: Mapping[Path, bytes], recognise: Recogniser | None = None) -> None:
    """Write all of the files, or raise SetupError and write none if one would replace a file of the user's."""
    for path, content in files.items():
        if not _holds(path, content):
            require_replaceable(path, recognise)
    for path, content in files.items():
        _write(path, content)


def set_aside(path: Path) -> Path:
    """Give a file of the user's a free name beside its own, and return that path."""
    candidates = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    return path.rename(next(candidate for candidate in candidates if not candidate.exists()))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    checksums = _checksums(path.parent)
    # The old file's checksum stays listed, in case this process ends before the new file is in place.
    old = [_checksum(path.read_bytes())] if path.is_file() else []
    checksums[path.name] = [*old, _checksum(content)]
    write_json(path.parent / _CHECKSUMS, checksums)
    write_atomically(path, content)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _checksums(folder: Path) -> dict[str, list[str]]:
    stored = read_json(folder / _CHECKSUMS)
    return stored if isinstance(stored, dict) else {}


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
