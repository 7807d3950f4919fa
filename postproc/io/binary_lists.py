"""The lists of numbers in a binary file of any precision and label size, taken out of its text and put back.

The text that is left is short and the same at every iteration, so it need be parsed only once.
"""

import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from postproc.fluid import Array

_WIDTHS = {b"scalar": 1, b"vector": 3, b"symmTensor": 6, b"tensor": 9}
_LIST = re.compile(rb"(nonuniform\s+)?List<(%s)>\s*([1-9]\d*)\s*\(" % b"|".join(_WIDTHS))
_HEADER = re.compile(rb"FoamFile\s*\{[^}]*\}")
_MARK = "_list_"
# The classes of a mesh's files, which hold only lists: the kind of their numbers, the numbers in a row, and the lists.
_BARE_CLASSES = {b"vectorField": ("scalar", 3, 1), b"labelList": ("label", 1, 1), b"faceCompactList": ("label", 1, 2)}
_BARE_LIST = re.compile(rb"\n(\d+)\s*(\(?)")
_ENTRY_END = re.compile(rb"\)\s*[;)]")
_BARE_END = re.compile(rb"\)\s*\Z|\)\n\s*(//|\d+\s*\()")
_USUAL_BYTES = {"scalar": (8, 4), "label": (4, 8)}


def format_list(values: Array, *, binary: bool, dtype: str = "<f8") -> bytes:
    """Format the values as the list of an OpenFOAM field, without the word `nonuniform`.

    In binary they are of the NumPy type `dtype`.

    Example:
        >>> format_list(np.array([1.0, 2.5]), binary=False).split()
        [b'List<scalar>', b'2', b'(', b'1.0', b'2.5', b')']
    """
    kind = next(kind for kind, width in _WIDTHS.items() if width == values[0].size)
    if binary:
        return b"List<%s>\n%d\n(%s)" % (kind, len(values), values.astype(dtype).tobytes())
    line = "%r\n" if values.ndim == 1 else f"({' '.join(['%r'] * values[0].size)})\n"
    return b"List<%s> %d\n(\n%s)" % (kind, len(values), (line * len(values) % tuple(values.ravel().tolist())).encode())


def read_bare_lists(content: bytes) -> list[NDArray[Any]]:
    """Return the lists of a binary mesh file, such as `points` or `owner`, in 64 bits. Any other file has none.

    Raises:
        ValueError: A list is missing or cut short.
    """
    header = _binary_header(content)
    named = re.search(rb"\bclass\s+(\w+)", header)
    if not named or named[1] not in _BARE_CLASSES:
        return []
    kind, width, list_count = _BARE_CLASSES[named[1]]
    lists = []
    position = content.index(header) + len(header)
    for _ in range(list_count):
        if not (found := _BARE_LIST.search(content, position)):
            raise ValueError("a list is missing")
        values = _read_numbers(content, found.end(), int(found[1]) * width, _number_types(header, kind), _BARE_END)
        position = found.end() + values.nbytes
        wide = values.astype(np.float64 if kind == "scalar" else np.int64, copy=False)
        lists.append(wide.reshape(-1, width) if width > 1 else wide)
    return lists


def _binary_header(content: bytes) -> bytes:
    """Return a file's FoamFile header if it says that the file is binary, and else nothing."""
    found = _HEADER.search(content, 0, 4096)
    return found[0] if found and re.search(rb"\bformat\s+binary", found[0]) else b""


def _number_types(header: bytes, kind: str) -> list[str]:
    """Return the NumPy types that a file's numbers of the kind `scalar` or `label` may have, the likeliest first.

    openfoam.com's header states the sizes of the build that wrote it. That of openfoam.org does not.
    """
    stated = re.search(rb"\b%s=(\d+)" % kind.encode(), header)
    sizes = [int(stated[1]) // 8] if stated else _USUAL_BYTES[kind]
    return [f"{'>' if b'MSB' in header else '<'}{'f' if kind == 'scalar' else 'i'}{size}" for size in sizes]


def _read_numbers(content: bytes, start: int, count: int, types: list[str], ending: re.Pattern[bytes]) -> NDArray[Any]:
    """Return `count` numbers, of the first of the `types` with which the list's `ending` follows them."""
    for dtype in types:
        if not count or ending.match(content, start + count * np.dtype(dtype).itemsize):
            return np.frombuffer(content, dtype, count, start)
    raise ValueError("a list is cut short or not closed")


@dataclass
class Outline:
    """The content of a field file, split into its text and its lists of numbers.

    Attributes:
        text: The content, with a placeholder such as `_list_0` for each list.
        lists: For each list, the word `nonuniform` if that stands before it, and its values.
        binary: Whether the lists are written in binary.
        dtype: The NumPy type of the numbers in a binary file. The `lists` are always in double precision.
    """

    text: bytes
    lists: list[tuple[bytes, Array]]
    binary: bool
    dtype: str = "<f8"

    @classmethod
    def parse(cls, content: bytes) -> Self:
        """Take the binary lists out of a file's content. An ASCII file stays whole.

        Raises:
            ValueError: A list is cut short or is not closed.
        """
        header = _binary_header(content)
        types = _number_types(header, "scalar")
        outline = cls(content, [], bool(header), types[0])
        parts = []
        position = 0
        while header and (found := _LIST.search(content, position)):
            width, count = _WIDTHS[found[2]], int(found[3])
            stored = _read_numbers(content, found.end(), width * count, types, _ENTRY_END)
            outline.dtype = stored.dtype.str
            types = [outline.dtype]
            values = stored.astype(np.float64, copy=False)
            word = outline.add_list(values.reshape(count, width) if width > 1 else values, found[1] or b"")
            parts += [content[position : found.start()], word]
            position = found.end() + stored.nbytes + 1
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
            return before + format_list(values, binary=self.binary, dtype=self.dtype)

        return re.sub(rb"\b%s(\d+)" % _MARK.encode(), restore, self.text)
