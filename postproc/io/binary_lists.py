"""The lists of numbers in a binary field file, taken out of its text and put back.

The text that is left is short and the same at every iteration, so it need be parsed only once.
"""

import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from postproc.fluid import Array

_WIDTHS = {b"scalar": 1, b"vector": 3, b"symmTensor": 6, b"tensor": 9}
_LIST = re.compile(rb"(nonuniform\s+)?List<(%s)>\s*([1-9]\d*)\s*\(" % b"|".join(_WIDTHS))
_HEADER = re.compile(rb"FoamFile\s*\{[^}]*\}")
_BARE = re.compile(rb"\n([1-9]\d*)\n\(")
_MARK = "_list_"


def format_list(values: Array, *, binary: bool) -> bytes:
    """Format the values as the list of an OpenFOAM field, without the word `nonuniform`.

    Example:
        >>> format_list(np.array([1.0, 2.5]), binary=False).split()
        [b'List<scalar>', b'2', b'(', b'1.0', b'2.5', b')']
    """
    kind = next(kind for kind, width in _WIDTHS.items() if width == values[0].size)
    if binary:
        return b"List<%s>\n%d\n(%s)" % (kind, len(values), values.astype("<f8").tobytes())
    line = "%r\n" if values.ndim == 1 else f"({' '.join(['%r'] * values[0].size)})\n"
    return b"List<%s> %d\n(\n%s)" % (kind, len(values), (line * len(values) % tuple(values.ravel().tolist())).encode())


@dataclass
class Outline:
    """The content of a field file, split into its text and its lists of numbers.

    Attributes:
        text: The content, with a placeholder such as `_list_0` for each list. It is empty if the file is one bare list,
            as that of a mesh's points is.
        lists: For each list, the word `nonuniform` if that stands before it, and its values.
        binary: Whether the lists are written in binary.
    """

    text: bytes
    lists: list[tuple[bytes, Array]]
    binary: bool

    @classmethod
    def parse(cls, content: bytes) -> Self:
        """Take the binary lists out of a file's content.

        An ASCII file stays whole, and so does one that is not in little-endian double precision.

        Raises:
            ValueError: A list is cut short or is not closed.
        """
        header = found[0] if (found := _HEADER.search(content, 0, 4096)) else b""
        binary = re.search(rb"format\s+binary", header) and not re.search(rb"scalar=32|MSB", header)
        if binary and re.search(rb"class\s+vectorField", header) and (bare := _BARE.search(content)):
            points = np.frombuffer(content, "<f8", 3 * int(bare[1]), bare.end()).reshape(-1, 3)
            return cls(b"", [(b"", points)], True)
        outline = cls(content, [], bool(binary))
        parts = []
        position = 0
        while binary and (found := _LIST.search(content, position)):
            width, count = _WIDTHS[found[2]], int(found[3])
            values = np.frombuffer(content, "<f8", width * count, found.end())
            word = outline.add_list(values.reshape(count, width) if width > 1 else values, found[1] or b"")
            parts += [content[position : found.start()], word]
            position = found.end() + values.nbytes + 1
            if content[position - 1 : position] != b")":
                raise ValueError("a list is not closed")
        outline.text = b"".join([*parts, content[position:]])
        return outline

    def add_list(self, values: Array, before: bytes = b"nonuniform ") -> bytes:
        """Add a list that follows the word `before`, and return the placeholder to put in the text."""
        self.lists.append((before, values))
        return f"{_MARK}{len(self.lists) - 1}".encode()

    def insert_lists(self, entries: Any) -> Any:
        """Return a copy of the entries that were parsed from the text, with the lists for their placeholders."""
        if isinstance(entries, str) and entries.startswith(_MARK):
            return self.lists[int(entries.removeprefix(_MARK))][1]
        if isinstance(entries, dict):
            return {key: self.insert_lists(value) for key, value in entries.items()}
        return entries

    def content(self) -> bytes:
        """Return the whole file, with the lists written back into the text."""

        def restore(word: re.Match[bytes]) -> bytes:
            before, values = self.lists[int(word[1])]
            return before + format_list(values, binary=self.binary)

        return re.sub(rb"\b%s(\d+)" % _MARK.encode(), restore, self.text)
