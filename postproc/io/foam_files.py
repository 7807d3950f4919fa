"""Readers of OpenFOAM's field and mesh files, ASCII or binary, which give float64 arrays."""

import gzip
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from postproc.fluid import Array
from postproc.io.binary_lists import Outline, read_bare_lists
from postproc.io.collated import locate, on_disk, read_block

_OUTLINE_BYTES = 10_000  # a longer text still holds its lists, and is not worth caching


class UnreadableFieldError(ValueError):
    """A field or mesh file is missing, cut short or of the wrong size."""

    @classmethod
    def for_file(cls, path: Path) -> "UnreadableFieldError":
        """Return the error that says this file is missing or damaged."""
        return cls(f"cannot read {path.parent.name}/{path.name}: missing or damaged")


def exists(path: Path) -> bool:
    """Return whether the file exists, plain, collated or as `.gz`. OpenFOAM accepts each."""
    return on_disk(path).is_file() or path.with_name(f"{path.name}.gz").is_file()


def read_header(path: Path, key: str) -> str:
    """Return one entry of a file's `FoamFile` header, or an empty string if there is no such entry."""
    stored, block = locate(path)
    with suppress(gzip.BadGzipFile, EOFError), gzip.open(stored) if path.suffix == ".gz" else stored.open("rb") as file:
        head = file.read(4096) if block is None else read_block(stored, 0)[:4096]
        found = re.search(rb"(?s)FoamFile\s*\{[^}]*?\b%s\s+([^;]+);" % key.encode(), head)
        return found[1].decode(errors="replace") if found else ""
    return ""


def read_file(path: Path) -> dict[Any, Any]:
    """Return all entries of a file, with its header under `FoamFile` and a bare list under `None`.

    Raises:
        UnreadableFieldError: The file is missing or damaged.
    """
    try:
        content = read_bytes(path)
        if lists := read_bare_lists(content):
            return {None: lists[0] if len(lists) == 1 else tuple(lists)}
        outline = Outline.parse(content)
        if len(outline.text) > _OUTLINE_BYTES:
            return dict(outline.insert_lists(_parse_text.__wrapped__(outline.text)))
        text = re.sub(rb'(?m)^    location    ".*";$', b"", outline.text, count=1)  # it would defeat the cache
        return dict(outline.insert_lists(_parse_text(text)))
    except ValueError as error:
        raise UnreadableFieldError.for_file(path) from error


@lru_cache(maxsize=128)
def _parse_text(text: bytes) -> Any:
    """Parse the text with foamlib. The result is cached, so copy it before changing it."""
    from foamlib import FoamFile

    return FoamFile.loads(text, include_header=True)


def read_bytes(path: Path) -> bytes:
    """Return the content of a file, of its collated block or of its `.gz` copy. Raise UnreadableFieldError if none."""
    stored, block = locate(path)
    try:
        if block is not None:
            return read_block(stored, block)
        return path.read_bytes() if path.is_file() else gzip.decompress(Path(f"{path}.gz").read_bytes())
    except (FileNotFoundError, EOFError, gzip.BadGzipFile) as error:
        raise UnreadableFieldError.for_file(path) from error


def read_faces(path: Path) -> tuple[Any, Any]:
    """Return a mesh's faces as offsets and point labels: face `i` is `labels[offsets[i] : offsets[i + 1]]`.

    An ASCII list is parsed here, since foamlib can take minutes over one that has faces of five corners or more.
    """
    content = read_bytes(path)
    if re.search(rb"class\s+faceCompactList", content[:4096]):
        offsets, labels = read_file(path)[None]
        return offsets, labels
    listed = re.sub(rb"(?s)//[^\n]*|/\*.*?\*/", b"", content).partition(b"}")[2].partition(b"(")[2]
    try:
        numbers = np.fromstring(listed.replace(b"(", b" -1 ").replace(b")", b" ").decode(), dtype=np.int64, sep=" ")
    except ValueError as error:
        raise UnreadableFieldError.for_file(path) from error
    opens = np.flatnonzero(numbers < 0)  # a face is now its number of corners, -1 for its bracket, and its labels
    offsets = np.append(0, numbers[opens - 1].cumsum())
    labels = np.delete(numbers, [*opens - 1, *opens])
    if offsets[-1] != len(labels) or not len(labels):
        raise UnreadableFieldError.for_file(path)
    return offsets, labels


def read_points(case: Path, region: str = "") -> Array:
    """Return the points of the mesh of a case, or of one of its regions, as rows of x, y and z [m]."""
    points = np.array(read_file(case / "constant" / region / "polyMesh/points").get(None), dtype=np.float64)
    if points.ndim != 2:
        raise UnreadableFieldError("polyMesh/points holds no points")
    return points


@dataclass(frozen=True)
class FieldFile:
    """The file of one field at one time. Uniform values are broadcast to the shape that is asked for.

    Values that are missing or do not fit that shape raise UnreadableFieldError.
    """

    path: Path
    entries: dict[Any, Any]

    @classmethod
    def read(cls, path: Path) -> "FieldFile":
        """Read the field's file at this path."""
        return cls(path, read_file(path))

    def internal(self, *shape: int) -> Array:
        """Return the values in the cells, as an array of this shape."""
        return self._broadcast(self.entries.get("internalField"), shape)

    def patch_has(self, name: str, key: str) -> bool:
        """Return whether the boundary condition of the patch `name` has the entry `key`."""
        return key in self.entries.get("boundaryField", {}).get(name, {})

    def patch(self, name: str, adjacent: Array, key: str = "value") -> Array:
        """Return the values on a patch, given those in the `adjacent` cells.

        Three conditions store no values: `zeroGradient` has the cells' own, `noSlip` has zeros, and `partialSlip` has
        (1 - valueFraction) times the cells' tangential velocity. Any other gives its entry `key`.
        """
        entry = self.entries.get("boundaryField", {}).get(name, {})
        match entry.get("type"):
            case "zeroGradient":
                return adjacent
            case "noSlip":
                return np.zeros_like(adjacent)
            case "partialSlip":  # along a wall that faces y
                slip = 1 - self._broadcast(entry.get("valueFraction"), adjacent.shape[:1])
                return slip[:, None] * adjacent * [1, 0, 1]
        return self.patch_entry(name, key, adjacent.shape)

    def patch_entry(self, patch: str, key: str, shape: tuple[int, ...]) -> Array:
        """Return the entry `key` of a patch as the file stores it, as an array of this shape."""
        return self._broadcast(self.entries.get("boundaryField", {}).get(patch, {}).get(key), shape)

    def _broadcast(self, value: Any, shape: tuple[int, ...]) -> Array:
        try:
            if value is None:
                raise ValueError("no value")
            return np.array(np.broadcast_to(value, shape), dtype=np.float64)
        except ValueError as error:
            name = f"{self.path.parent.name}/{self.path.name}"
            raise UnreadableFieldError(f"{name} is incomplete or does not fit the mesh") from error
