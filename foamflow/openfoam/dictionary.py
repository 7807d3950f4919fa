"""An editor for the text of an OpenFOAM dictionary, which changes single entries and leaves all else as it is.

It reads only braces and semicolons. foamlib, which parses values too, refuses some valid dictionaries.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from postproc.io.text import suggest

_TOKEN = re.compile(
    r"""(?sx) (?P<comment> //[^\n]* | /\*.*?\*/ )
    | (?P<include> \#s?include\w* \s* "[^"]*" )
    | (?P<directive> \#(?:if\w*|el\w+|endif|s?include\w*|remove|inputMode)\b [^\n}]* )
    | \#\{.*?\#\} | "(?:\\.|[^"\\])*" | [{};]
    | (?: \$\{[^\s;]*\} | [^\s{};"/] | /(?![/*]) )+"""
)


class EntryError(ValueError):
    """The dictionary has no such entry."""


@dataclass(frozen=True)
class Entry:
    """One entry of a dictionary, and its place in the text.

    Attributes:
        path: The keys that lead to it, from the outermost dictionary inward, without quotes.
        start: The index at which its key starts.
        after_key: The index at which its key ends.
        end: The index after its semicolon or closing brace.
        value: Its words, joined by single spaces, or None if it is a dictionary.
    """

    path: tuple[str, ...]
    start: int
    after_key: int
    end: int
    value: str | None


def entries(text: str) -> list[Entry]:
    """Return the entries at every depth. A dictionary comes after those that it holds."""
    return list(_entries((token for token in _TOKEN.finditer(text) if not token.lastgroup), ()))


def value_of(text: str, *path: str) -> str | None:
    """Return the value at a path, or None if it is absent or a dictionary. As for OpenFOAM, the last one counts."""
    return next((entry.value for entry in reversed(entries(text)) if entry.path == path), None)


def with_entry(text: str, path: Sequence[str], value: str | None, *, add: bool = False) -> str:
    """Return the text with an entry changed, added or removed.

    Args:
        text: The dictionary.
        path: The keys that lead to the entry.
        value: The new value as OpenFOAM's own text, or None to remove the entry.
        add: Whether an entry that is absent may be added to its dictionary.

    Raises:
        EntryError: The entry is absent and may not be added, or the dictionary that should hold it is absent.
    """
    everything = entries(text)
    bare = tuple(part.strip('"') for part in path)
    written = ""
    if value is not None:
        written = f" {value}" if value.startswith("{") else f" {value.rstrip('; ')};"
    if found := [entry for entry in everything if entry.path == bare]:
        for entry in reversed(found):
            text = text[: entry.after_key if written else entry.start] + written + text[entry.end :]
        return text
    parents = [entry for entry in everything if entry.path == bare[:-1] and entry.value is None]
    if add and (parents or not bare[:-1]):
        at = parents[-1].end - 1 if parents else len(text)
        indent = "    " * len(bare[:-1])
        # A macro only sees what stands above it.
        siblings = (entry for entry in everything if entry.path[:-1] == bare[:-1] and entry.end <= at)
        at = next((entry.start for entry in siblings if refers_to(text[entry.start : entry.end], bare[-1])), at)
        return f"{text[:at]}\n{indent}{path[-1]}{written}\n{indent[4:]}{text[at:]}" if written else text
    known = {entry.path for entry in everything}
    depth = next((end for end in range(len(bare)) if bare[: end + 1] not in known), len(bare) - 1)
    others = [entry.path[-1] for entry in everything if entry.path[:-1] == bare[:depth] and entry.path != ("FoamFile",)]
    within = f" in {'/'.join(bare[:depth])}" if depth else ""
    hint = suggest(bare[depth], others) if others else "That holds no entries."
    raise EntryError(f"no entry '{bare[depth]}'{within}. {hint}")


def refers_to(text: str, key: str) -> bool:
    """Return whether the text holds a macro that names this key."""
    return bool(re.search(rf"\$\{{?(?:\[\w+\])?[:/!.]*{re.escape(key)}(?!\w)", text))


def key_matches(key: str, name: str) -> bool:
    """Return whether a key, which may be a regular expression, stands for this name."""
    try:
        return bool(re.fullmatch(key, name))
    except re.error:
        return False


def _entries(tokens: Iterator[re.Match[str]], parent: tuple[str, ...]) -> Iterator[Entry]:
    """Yield the entries up to the brace that closes `parent`, and last a marker whose `end` is that brace's."""
    for key in tokens:
        if key[0] == "}":
            if parent:
                yield Entry(parent, -1, -1, key.end(), None)
                return
        elif key[0] != ";":
            path = (*parent, key[0].strip('"'))
            words: list[str] = []
            depth = 0  # of the braces within the value
            for token in tokens:
                if token[0] == "{" and not words:
                    *inner, closing = list(_entries(tokens, path)) or [Entry(path, -1, -1, token.end(), None)]
                    yield from inner
                    yield Entry(path, key.start(), key.end(), closing.end, None)
                    break
                if token[0] == ";" and depth <= 0:
                    yield Entry(path, key.start(), key.end(), token.end(), " ".join(words))
                    break
                words.append(token[0])
                depth += (token[0] == "{") - (token[0] == "}")
