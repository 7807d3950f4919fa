"""The `#include` directives of a case's dictionaries, and the files to which they lead.

`#includeEtc` and `#includeFunc` name files of the installation, which a run that only submits jobs may not have. They
are left as they are.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

# Returns the text of a file by its path from the case, or by its absolute path. None means that there is no such text.
Reader = Callable[[str], str | None]

_INCLUDE_OR_OTHER = re.compile(
    r"""(?sx) \#(?:s?include|includeIfPresent) \s* "(?P<file>[^"]*)" (?:[ \t]*;)?
    | //[^\n]* | /\*.*?\*/ | \#\{.*?\#\} | "(?:\\.|[^"\\])*" """
)
_CASE_PREFIX = re.compile(r"(\$FOAM_CASE|\$\{FOAM_CASE\}|<case>|<(?P<folder>system|constant)>)/")
_HEADER = re.compile(r"FoamFile\s*\{[^}]*\}")


@dataclass(frozen=True)
class Include:
    """A directive that spans `start` to `end` in its text, and the `file` that it names."""

    file: str
    start: int
    end: int


def includes_in(text: str, name: str) -> Iterator[Include]:
    """Yield the directives in the text of the file `name`."""
    if "include" not in text:  # spares a slow search of large fields
        return
    for found in _INCLUDE_OR_OTHER.finditer(text):
        if (written := found["file"]) is None:
            continue
        if prefix := _CASE_PREFIX.match(written):
            path = posixpath.join(prefix["folder"] or "", written[prefix.end() :])
        else:
            path = posixpath.join(posixpath.dirname(name), posixpath.expanduser(posixpath.expandvars(written)))
        yield Include(posixpath.normpath(path), found.start(), found.end())


def included_files(read: Reader, name: str) -> list[str]:
    """Return all files that this one includes, directly or through others."""
    found: list[str] = []
    unread = [name]
    while unread:
        including = unread.pop()
        for include in includes_in(read(including) or "", including):
            if include.file not in (name, *found) and read(include.file) is not None:
                found.append(include.file)
                unread.append(include.file)
    return found


def with_includes(read: Reader, name: str, _including: tuple[str, ...] = ()) -> str:
    """Return a file's text with that of each included file in the place of its directive."""
    text = read(name) or ""
    chain = (*_including, name)
    for include in reversed(list(includes_in(text, name))):
        if include.file not in chain and read(include.file) is not None:
            included = _HEADER.sub("", with_includes(read, include.file, chain), count=1)
            text = f"{text[: include.start]}\n{included}\n{text[include.end :]}"
    return text
