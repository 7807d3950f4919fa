"""Takes the lists out of a binary field file, and puts them back.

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


def spelled(values: Array, *, binary: bool) -> bytes:
    """As the list of a field, without the word `nonuniform`."""
    kind = next(kind for kind, width in _WIDTHS.items() if width == values[0].size)
    if binary:
        return b"List<%s>\n%d\n(%s)" % (kind, len(values), values.astype("<f8").tobytes())
    line = "%r\n" if values.ndim == 1 else f"({' '.join(['%r'] * values[0].size)})\n"
    return b"List<%s> %d\n(\n%s)" % (kind, len(values), (line * len(values) % tuple(values.ravel().tolist())).encode())


@dataclass
class Outline:
    """`text` has a word in the place of each of the `lists`, which come with the word before them, if any."""

    text: bytes
    lists: list[tuple[bytes, Array]]
    binary: bool

    @classmethod
    def parse(cls, content: bytes) -> Self:
        """ASCII stays whole, and so does a file of another precision or byte order. Raises ValueError."""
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
            word = outline.mark(values.reshape(count, width) if width > 1 else values, found[1] or b"")
            parts += [content[position : found.start()], word]
            position = found.end() + values.nbytes + 1
            if content[position - 1 : position] != b")":
                raise ValueError("a list is not closed")
        outline.text = b"".join([*parts, content[position:]])
        return outline

    def mark(self, values: Array, before: bytes = b"nonuniform ") -> bytes:
        """Adds a list, and returns the word for it."""
        self.lists.append((before, values))
        return f"{_MARK}{len(self.lists) - 1}".encode()

    def insert_lists(self, entries: Any) -> Any:
        """A copy of what was parsed from the text, with the lists in their places."""
        if isinstance(entries, str) and entries.startswith(_MARK):
            return self.lists[int(entries.removeprefix(_MARK))][1]
        return (
            {key: self.insert_lists(value) for key, value in entries.items()} if isinstance(entries, dict) else entries
        )

    def content(self) -> bytes:
        def restore(word: re.Match[bytes]) -> bytes:
            before, values = self.lists[int(word[1])]
            return before + spelled(values, binary=self.binary)

        return re.sub(rb"\b%s(\d+)" % _MARK.encode(), restore, self.text)
