"""What decides a custom case's solution: the files that its commands read, without their comments."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from foamflow.core.cases import Script
from foamflow.files import user_path
from foamflow.models.custom.case_files import file_reader, scripts_in
from foamflow.openfoam import digests, includes
from postproc.fields.snapshot import is_time

# OpenFOAM's own programs, which read no file that their dictionaries and arguments do not name.
_OPENFOAM_PROGRAM = re.compile(
    r"\w+Foam|foam\w*Run|\w+Mesh|\w+Par|topoSet|(set|map)\w*Fields|changeDictionary|postProcess|transformPoints"
)
_OUTSIDE_PATH = re.compile(rb'"([/~$][^"\n\0]*)"')
_LARGE_BYTES = 20_000


class Digests:
    """The maker of the identities of a study's cases. It digests each large file once, however many cases share it."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, bytes], str] = {}

    def digest_script(self, script: Script) -> dict[str, str]:
        """Return a digest for each file that counts, and for the commands."""
        files, words = script.files, [word for command in script.commands for word in command]
        runs_scripts = not all(_OPENFOAM_PROGRAM.fullmatch(command[0]) for command in script.commands)
        lines = [" ".join(command).encode() for command in script.commands]
        comments_count = digests.edits_by_comments([*lines, *scripts_in(files, script.commands).values()])
        used = digests.files_in_use(files, words, runs_scripts=runs_scripts)
        identity = {name: self._digest_file("" if comments_count else name, files[name]) for name in used}
        for path in _outside_files({name: files[name] for name in used}, words):
            with suppress(OSError):  # it may exist only where the case is solved
                status = path.stat()
                identity[str(path)] = _digest_outside_file(path, status.st_mtime_ns, status.st_size)
        identity["the commands"] = digests.digest(json.dumps(script.commands).encode())
        return identity | {"whether it is steady": str(script.steady)}

    def _digest_file(self, name: str, content: bytes) -> str:
        """Return the digest of a file's content. If `name` is empty, every byte counts, also those of comments."""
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
    """Return the files that a command or a dictionary names by an absolute path, also through a variable.

    Another case, as the source of mapFields, stands for its mesh and fields.
    """
    names = list(words)
    for name, content in files.items():
        if digests.in_dictionary_folder(name) and (quoted := _OUTSIDE_PATH.findall(content, 0, _LARGE_BYTES)):
            names += [os.path.expandvars(os.fsdecode(each)) for each in quoted]
            names += includes.included_files(file_reader(files), name)
    paths = {path for path in map(user_path, names) if path.is_absolute()}
    for case in [path for path in paths if os.path.isdir(path / "system")]:  # noqa: PTH112  (never raises)
        folders = (folder for folder in case.iterdir() if folder.name == "constant" or is_time(folder.name))
        paths |= {path for folder in folders for path in folder.rglob("*")}
    return sorted(filter(os.path.isfile, paths))


@lru_cache(maxsize=1024)
def _digest_outside_file(path: Path, changed_at: int, size: int) -> str:
    """Return the digest of a file outside the case. The time and the size only make the cache notice an edit."""
    return digests.file_digest(path.name, path.read_bytes())
