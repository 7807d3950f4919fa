"""The files of a decomposed case that OpenFOAM's collated file handler has written.

It keeps a file for all ranks together, in `processors4`, or for a group of them, in `processors4_0-1`. Callers still
name a rank's part as the usual handler would store it, as in `processor1/20/U`.
"""

import re
from pathlib import Path
from typing import BinaryIO

_RANK = re.compile(r"processor(\d+)")
_COLLATED = re.compile(r"processors(\d+)(?:_(\d+)-(\d+))?")
_HEAD_BYTES = 4096
_HEADER = re.compile(rb"FoamFile\s*\{[^}]*\}")
_BLOCK = re.compile(rb"[^()]*?(\d+)\s*\(")  # its length in bytes follows a remark or keyword that names the rank


def rank_folders(case: Path) -> list[Path]:
    """Return the folders `processor0`, `processor1` and so on of a decomposed case. If collated, they do not exist."""
    names = [path.name for path in case.glob("processor*/")]
    ranks = {int(own[1]) for name in names if (own := _RANK.fullmatch(name))}
    ranks.update(*(range(int(shared[1])) for name in names if (shared := _COLLATED.fullmatch(name))))
    return [case / f"processor{rank}" for rank in sorted(ranks)]


def locations(path: Path) -> list[tuple[Path, int | None]]:
    """Return the places where a file or folder may lie: its own path, and those that collate it with other ranks'.

    Each of the latter comes with the number of this rank's block in a file there.
    """
    places: list[tuple[Path, int | None]] = [(path, None)]
    parts = path.parts
    at = next((index for index in reversed(range(len(parts))) if _RANK.fullmatch(parts[index])), None)
    if at is None:
        return places
    rank = int(parts[at].removeprefix("processor"))
    for folder in sorted(Path(*parts[:at]).glob("processors*")):
        if shared := _COLLATED.fullmatch(folder.name):
            first, last = int(shared[2] or 0), int(shared[3] or int(shared[1]) - 1)
            if first <= rank <= last:
                places.append((folder.joinpath(*parts[at + 1 :]), rank - first))
    return places


def locate(path: Path) -> tuple[Path, int | None]:
    """Return the first of the `locations` that exists, or else the path itself."""
    return (path, None) if path.exists() else next((at for at in locations(path) if at[0].exists()), (path, None))


def on_disk(path: Path) -> Path:
    """Return the file or folder that holds what this path names."""
    return locate(path)[0]


def read_block(path: Path, number: int) -> bytes:
    """Return one rank's part of a collated file, as a file of its own. One that was only copied there serves all ranks.

    Raises:
        EOFError: The file is cut short.
    """
    with path.open("rb") as file:
        header = _HEADER.search(file.read(_HEAD_BYTES))
        if not header or b"decomposedBlockData" not in header[0]:
            return path.read_bytes()
        file.seek(header.end())
        for index in range(number + 1):
            size = _enter_block(file)
            start = file.tell()
            if index == 0:  # only this block has the data's own header
                header = _HEADER.search(file.read(min(size, _HEAD_BYTES)))
            file.seek(start if index == number else start + size + 1)
        block = file.read(size)
        if file.read(1) != b")" or not header:
            raise EOFError(path)
    return block if _HEADER.search(block, 0, _HEAD_BYTES) else header[0] + b"\n" + block


def _enter_block(file: BinaryIO) -> int:
    """Move to the first byte of the next block, and return its length."""
    start = file.tell()
    if not (found := _BLOCK.match(file.read(_HEAD_BYTES))):
        raise EOFError(file.name)
    file.seek(start + found.end())
    return int(found[1])
