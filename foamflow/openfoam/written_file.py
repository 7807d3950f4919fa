"""A dictionary or field on disk, which one of OpenFOAM's programs may have rewritten in its own spelling."""

import math
import re
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from foamflow.files import write_atomically
from foamflow.openfoam import dictionary, includes, macros
from postproc.fluid import Array
from postproc.io.binary_lists import Outline
from postproc.io.collated import on_disk
from postproc.io.foam_files import exists, read_bytes

_ASCII_LIST = re.compile(r"nonuniform\s+List<\w+>\s*[1-9]\d*\s*\(([^;]*)\)(?=\s*;)")
_CUT_LIST = re.compile(r"_(list|ascii)_(\d+)")
_DECORATION = re.compile(r"\[[^\]]*\]|\b(?:uniform|constant|nonuniform|List<\w+>)(?=[\s(]|$)|(?<![\w.+-])\d+(?=\()")
_SWITCHES = {"true": "1", "yes": "1", "on": "1", "false": "0", "no": "0", "off": "0"}
_SAME = 1e-5  # foamDictionary writes six digits


class WrittenFile:
    """The file `name` of a case. Its lists of cell and face values are kept apart, since they may be huge."""

    def __init__(self, case: Path, name: str) -> None:
        self.name = name
        self._case = case
        self._path = case / name
        self._ascii_lists: list[re.Match[str]] = []
        content = read_bytes(self._path)
        try:
            self._outline = Outline.parse(content)
        except ValueError:  # the solver will say what is wrong with it
            self._outline = Outline(b"", [], binary=True)
        self._text = _ASCII_LIST.sub(self._cut_out, self._outline.text.decode(errors="surrogateescape"))
        self._text = includes.with_includes(self._read, name)

    @cached_property
    def values(self) -> dict[macros.EntryPath, str]:
        """The entries as the file was first read, with its includes and macros followed."""
        return macros.expanded_values(self._text)

    @property
    def changed_at(self) -> float:
        """The time at which the file, or one that it includes, was last written [s since the epoch]."""
        names = (self.name, *includes.included_files(partial(text_in, self._case), self.name))
        paths = (path for name in names for path in (on_disk(self._case / name), self._case / f"{name}.gz"))
        return max(path.stat().st_mtime for path in paths if path.is_file())

    @property
    def is_collated(self) -> bool:
        """Whether the file is one rank's block of a collated file, which cannot be changed."""
        return on_disk(self._path) != self._path

    def has_value(self, path: macros.EntryPath, value: str) -> bool | None:
        """Return whether an entry has this value, however it is spelt. None means that this cannot be told."""
        found = self.values[path]
        if found == value:
            return True
        if cut := _CUT_LIST.fullmatch(found):
            return _is_among(_words(value), self._numbers(cut)) or None
        if re.search(r"[#$]|nonuniform", found + value):
            return None
        wanted, words = _words(value), _words(found)
        if words[1:] and words[0] == path[-1] != wanted[0]:  # a dimensioned value may repeat its name
            words = words[1:]
        if len(wanted) == len(words):
            return all(map(_same_word, wanted, words))
        # Lists are written with their lengths, which cannot always be told from their values.
        return None if any("(" in each.replace("(", "", 1) for each in (found, value)) else False

    def set(self, path: macros.EntryPath, value: str | None) -> None:
        """Change or remove an entry, and write the file."""
        with suppress(dictionary.EntryError):
            self._text = dictionary.with_entry(self._text, path, value, add=True)
        text = re.sub(r"_ascii_(\d+)", lambda cut: self._ascii_lists[int(cut[1])][0], self._text)
        self._outline.text = text.encode(errors="surrogateescape")
        write_atomically(self._path, self._outline.content())
        Path(f"{self._path}.gz").unlink(missing_ok=True)

    def _cut_out(self, found: re.Match[str]) -> str:
        """Keep an ASCII list apart, and return the placeholder that stands for it in the text."""
        self._ascii_lists.append(found)
        return f"_ascii_{len(self._ascii_lists) - 1}"

    def _numbers(self, cut: re.Match[str]) -> Array:
        """Return the numbers of the list for which a placeholder stands."""
        if cut[1] == "list":
            return self._outline.lists[int(cut[2])][1]
        return np.array(re.sub(r"[()]", " ", self._ascii_lists[int(cut[2])][1]).split(), dtype=np.float64)

    def _read(self, name: str) -> str | None:
        """Return this file's text with its lists cut out, or another file's text from disk."""
        return self._text if name == self.name else text_in(self._case, name)


def text_in(case: Path, name: str) -> str | None:
    """Return the text of a case's file, or None if there is none. Any bytes survive being written back."""
    return read_bytes(case / name).decode(errors="surrogateescape") if exists(case / name) else None


def _words(value: str) -> list[str]:
    """Split a value into words to compare: without dimensions, list lengths or brackets, and switches as 0 or 1."""
    words = re.sub(r'[()"]', " ", _DECORATION.sub(" ", value)).split()
    return [_SWITCHES.get(word, word) for word in words] or [""]


def _same_word(first: str, second: str) -> bool:
    """Return whether two words are equal, or are numbers that agree as far as OpenFOAM writes them."""
    try:
        return math.isclose(float(first), float(second), rel_tol=_SAME)
    except ValueError:
        return first == second


def _is_among(words: list[str], numbers: Array) -> bool:
    """Return whether any cell or face of a list has the uniform value that the words spell.

    A program such as setFields leaves a uniform value in the cells that it does not set.
    """
    try:
        value = np.array(words, dtype=np.float64)
        return bool(np.isclose(numbers.reshape(-1, len(value)), value, rtol=_SAME, atol=0).all(axis=1).any())
    except ValueError:
        return False
