"""What decides a custom case's solution: the files that its commands read, without their comments."""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from foamflow.models.cases import Script
from foamflow.models.custom.case_files import reader_of, scripts_in
from foamflow.openfoam import digests, includes

# OpenFOAM's own programs, which read no file that their dictionaries and arguments do not name.
_OPENFOAM_PROGRAM = re.compile(
    r"\w+Foam|foam\w*Run|\w+Mesh|\w+Par|topoSet|(set|map)\w*Fields|changeDictionary|postProcess|transformPoints"
)
_OUTSIDE_INCLUDE = re.compile(rb'include\w*\s*"/')
_LARGE_BYTES = 20_000


class Digests:
    """Forms the identities of a study's cases. It reads each large file once, however many cases share it."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, bytes], str] = {}

    def of(self, script: Script) -> dict[str, str]:
        """Return a digest for each file that counts, and for the commands."""
        files, words = script.files, [word for command in script.commands for word in command]
        runs_scripts = not all(_OPENFOAM_PROGRAM.fullmatch(command[0]) for command in script.commands)
        lines = [" ".join(command).encode() for command in script.commands]
        comments_count = digests.edits_by_comments([*lines, *scripts_in(files, script.commands).values()])
        used = digests.files_in_use(files, words, runs_scripts=runs_scripts)
        identity = {name: self._of_file("" if comments_count else name, files[name]) for name in used}
        for path in _outside_files({name: files[name] for name in used}, words):
            with suppress(OSError):  # it may exist only where the case is solved
                status = path.stat()
                identity[str(path)] = _of_outside_file(path, status.st_mtime_ns, status.st_size)
        return identity | {
            "the commands": digests.digest(json.dumps(script.commands).encode()),
            "whether it is steady": str(script.steady),
        }

    def _of_file(self, name: str, content: bytes) -> str:
        """Without a `name`, every byte counts."""
        if known := self._known.get((name, content)):
            return known
        found = digests.file_digest(name, content) if name else digests.digest(content)
        if len(content) > _LARGE_BYTES:
            self._known[name, content] = found
        return found


def first_release_digest(files: Mapping[str, bytes]) -> str:
    """Return the digest by which foamflow 0.1.0 named a case. Every byte of every file counted."""
    parts = (name.encode() + hashlib.sha256(content).digest() for name, content in sorted(files.items()))
    return hashlib.sha256(b"".join(parts)).hexdigest()


def _outside_files(files: Mapping[str, bytes], words: list[str]) -> list[Path]:
    """Return the files that a command or an `#include` names by an absolute path."""
    including = [name for name, content in files.items() if _OUTSIDE_INCLUDE.search(content, 0, _LARGE_BYTES)]
    included = [each for name in including for each in includes.included_files(reader_of(files), name)]
    paths = {Path(name) for name in (*words, *included) if name.startswith("/")}
    return sorted(path for path in paths if path.is_file())


@lru_cache(maxsize=64)
def _of_outside_file(path: Path, changed_at: int, size: int) -> str:
    """The time and size only make the cache notice an edit."""
    return digests.file_digest(path.name, path.read_bytes())
