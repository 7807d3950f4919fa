"""Digests of what OpenFOAM makes of a case's files. Comments, layout and documentation do not count."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

_LITERAL_OR_COMMENT = re.compile(rb'(?s)#\{.*?#\}|"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/')
_SCRIPT_COMMENT = re.compile(
    rb"""(?m)^[ \t]*\#(?![!{}]|s?include|if|el|endif|calc|eval|remove).*
    | ^([^\n'"\\\#]*)[ \t]\#[ \t].*$""",
    re.VERBOSE,
)
_DICTIONARY_FOLDER = re.compile(r"(system|constant|[\d.]+(orig|org)?)/")
_DOCUMENT = re.compile(
    r"(?i)(.*/)?((read_?me|licen[cs]e|copying|notes?|changelog|todo|authors)([._-][^/]*)?"
    r"|[^/]*\.(md|rst|tex|pdf|docx?|odt|pptx?|html?|ipynb|png|jpe?g|gif|svg|eps|mp4|pvsm))"
)
_TEXT_TOOL = re.compile(rb"(?m)^[^#\n]*\b(sed|awk|perl|grep|replace)\b.*(//|/\*|\\/)")
_PLAIN_SUBSTITUTION = re.compile(rb"\bs/[^/\\\n]*/[^/\\\n]*/")  # it may end in two slashes, but cannot match any
_OTHER_LANGUAGE = re.compile(r"(?i)\.(csv|tsv|txt|dat|geo|m4|py|sh|c|h|stl|obj|vtk|msh|inp)$")
_LONGEST_TEXT = 1_000_000
_LONGEST_CACHED = 20_000


def digest(content: bytes) -> str:
    """Return a digest of the bytes as they are."""
    return hashlib.sha256(content).hexdigest()[:32]


def file_digest(name: str, content: bytes) -> str:
    """Return a digest that an edit of the file's comments or spacing leaves as it is."""
    if len(content) > _LONGEST_CACHED:
        return digest(_significant_content(name, content))
    return _cached_digest(name, content)


def is_document(name: str) -> bool:
    """Return whether a file's name shows that it is meant for people, as a README or a picture is."""
    return bool(_DOCUMENT.fullmatch(name))


def in_dictionary_folder(name: str) -> bool:
    """Return whether a file lies where OpenFOAM reads dictionaries and fields."""
    return bool(_DICTIONARY_FOLDER.match(name))


def is_dictionary(name: str, content: bytes) -> bool:
    """Return whether a file is a dictionary or field in plain text, or a fragment that one includes."""
    if content.startswith((b"#!", b"\x1f\x8b")) or b"\0" in content or re.search(rb"format\s+binary", content[:2000]):
        return False
    is_fragment = in_dictionary_folder(name) and b";" in content and not _OTHER_LANGUAGE.search(name)
    return b"FoamFile" in content[:4000] or is_fragment


def edits_by_comments(scripts: Iterable[bytes]) -> bool:
    """Return whether a script may search for a comment, as `sed 's|//marker|...|'` does. Comments then count."""
    return any(_TEXT_TOOL.search(_PLAIN_SUBSTITUTION.sub(b"", script)) for script in scripts)


def files_in_use(files: Mapping[str, bytes], words: Iterable[str], *, runs_scripts: bool) -> list[str]:
    """Return the files that the commands, which consist of `words`, may read.

    A script can read any file without naming it, so beside one only documents are left out. OpenFOAM's own programs
    read only their usual folders and what a dictionary names.
    """
    used = [name for name in files if not is_document(name) and (runs_scripts or in_dictionary_folder(name))]
    others = sorted(files.keys() - used)
    unsearched = [" ".join(words).encode(), *(_searchable_text(name, files[name]) for name in used if others)]
    while unsearched and others:
        text = unsearched.pop()
        named = [name for name in others if _is_named(name, text)]
        others = [name for name in others if name not in named]
        used += named
        unsearched += [_searchable_text(name, files[name]) for name in named]
    return sorted(used)


def _is_named(name: str, text: bytes) -> bool:
    """Return whether the text names a file. A folder's name stands for all that it holds, but for documents."""
    parts = name.removesuffix(".gz").split("/")
    return any(part.encode() in text for part in (parts[-1:] if is_document(name) else parts))


@lru_cache(maxsize=128)
def _searchable_text(name: str, content: bytes) -> bytes:
    """Return the part of a file in which to look for the names of others. A huge file is not searched."""
    return _significant_content(name, content) if len(content) < _LONGEST_TEXT else b""


@lru_cache(maxsize=1024)
def _cached_digest(name: str, content: bytes) -> str:
    return digest(_significant_content(name, content))


def _significant_content(name: str, content: bytes) -> bytes:
    """Return a dictionary or script without comments and layout, and any other or huge file as it is."""
    if len(content) > _LONGEST_TEXT:
        return content
    if is_dictionary(name, content):
        return b" ".join(_LITERAL_OR_COMMENT.sub(_protect_literal, content).split())
    if content.startswith(b"#!") and b"<<" not in content:  # in a here-document, '#' starts no comment
        lines = (line.rstrip() for line in _SCRIPT_COMMENT.sub(rb"\1", content).splitlines())
        return b"\n".join(filter(None, lines))
    return content


def _protect_literal(found: re.Match[bytes]) -> bytes:
    """Replace a comment by a space. Spell out the spaces within a string or within code, since they count."""
    if found[0].startswith(b"/"):
        return b" "
    return found[0].replace(b" ", rb"\s").replace(b"\n", rb"\n")
