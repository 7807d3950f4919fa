"""A custom case's files, held in memory by their paths."""

import gzip
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from foamflow.core.named_files import as_text
from foamflow.openfoam import digests, includes, macros

CONTROL = "system/controlDict"
_SPARE_COPY = re.compile(r"\.(orig|org)(?=/|$)")


def file_text(files: Mapping[str, bytes], name: str) -> str | None:
    """Return a file's text, or None if it is absent or binary. An absolute path names a file outside the case."""
    if name.startswith("/"):
        with suppress(OSError):
            return as_text(Path(name).read_bytes())
        return None
    content = files.get(name) or (gzip.decompress(files[f"{name}.gz"]) if f"{name}.gz" in files else None)
    return as_text(content) if content else None


def file_reader(files: Mapping[str, bytes]) -> includes.Reader:
    """Return a function that gives the text of one of these files by its name."""
    return partial(file_text, files)


def entry_values(files: Mapping[str, bytes], name: str) -> dict[macros.EntryPath, str]:
    """Return a dictionary's values by their paths, with its includes and macros followed."""
    return macros.expanded_values(includes.with_includes(file_reader(files), name))


def working_name(name: str) -> str:
    """Return the name under which the solver reads a file: `0/U` for `0.orig/U`, `0/U.orig` or `0/U.gz`."""
    return _SPARE_COPY.sub("", name.removesuffix(".gz"))


def dictionary_names(files: Mapping[str, bytes]) -> list[str]:
    """Return the names of the files that may be dictionaries or fields, without `.gz` and without the mesh."""
    names = (name.removesuffix(".gz") for name in files if digests.in_dictionary_folder(name))
    return [name for name in names if ("polyMesh/" not in name and "triSurface/" not in name) or "Dict" in name]


def scripts_in(files: Mapping[str, bytes], commands: list[list[str]]) -> dict[str, bytes]:
    """Return the case's scripts that the commands run, directly or through one another."""
    scripts = {name: content for name, content in files.items() if content.startswith(b"#!") or name.endswith(".sh")}
    found: dict[str, bytes] = {}
    unsearched = [" ".join(word for command in commands for word in command).encode()]
    while unsearched:
        text = unsearched.pop()
        for name in sorted(scripts.keys() - found.keys()):
            if re.search(rb"(?<![\w.])%s(?![\w.])" % re.escape(name.rpartition("/")[2].encode()), text):
                found[name] = scripts[name]
                unsearched.append(scripts[name])
    return found
