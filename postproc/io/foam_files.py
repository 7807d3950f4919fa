"""OpenFOAM's field and mesh files, ASCII or binary, as float64 arrays."""

import gzip
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from postproc.fluid import Array
from postproc.io.binary_lists import Outline

_OUTLINE_BYTES = 10_000  # a longer text still holds its lists, and is not worth remembering


class UnreadableFieldError(ValueError):
    """A field or mesh file is missing, cut short or of the wrong size."""

    @classmethod
    def for_file(cls, path: Path) -> "UnreadableFieldError":
        return cls(f"cannot read {path.parent.name}/{path.name}: missing or damaged")


def exists(path: Path) -> bool:
    """OpenFOAM takes a compressed file for the plain one."""
    return path.is_file() or path.with_name(f"{path.name}.gz").is_file()


def read_header(path: Path, key: str) -> str:
    """An entry of the header; empty if the file has none."""
    with suppress(gzip.BadGzipFile, EOFError), gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        found = re.search(rb"(?s)FoamFile\s*\{[^}]*?\b%s\s+([^;]+);" % key.encode(), file.read(4096))
        return found[1].decode(errors="replace") if found else ""
    return ""


def read_file(path: Path) -> dict[Any, Any]:
    """All entries of a file, with its header under `FoamFile` and a bare list under `None`."""
    try:
        outline = Outline.parse(read_bytes(path))
        if outline.lists and not outline.text:  # the file is one list, as that of a mesh's points is
            return {None: outline.lists[0][1]}
        if len(outline.text) > _OUTLINE_BYTES:
            return dict(outline.insert_lists(_parse_text.__wrapped__(outline.text)))
        text = re.sub(rb'(?m)^    location    ".*";$', b"", outline.text, count=1)  # it would defeat the cache
        return dict(outline.insert_lists(_parse_text(text)))
    except ValueError as error:
        raise UnreadableFieldError.for_file(path) from error


@lru_cache(maxsize=128)
def _parse_text(text: bytes) -> Any:
    from foamlib import FoamFile

    return FoamFile.loads(text, include_header=True)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.is_file() else gzip.decompress(Path(f"{path}.gz").read_bytes())
    except (FileNotFoundError, EOFError, gzip.BadGzipFile) as error:
        raise UnreadableFieldError.for_file(path) from error


def read_faces(path: Path) -> tuple[Any, Any]:
    """Offsets and labels. foamlib can take minutes over an ASCII list that has faces of five corners or more."""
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
    points = np.array(read_file(case / "constant" / region / "polyMesh/points").get(None), dtype=np.float64)
    if points.ndim != 2:
        raise UnreadableFieldError("polyMesh/points holds no points")
    return points


@dataclass(frozen=True)
class FieldFile:
    """One field at one time. Uniform values are spread to the shape that is asked for."""

    path: Path
    entries: dict[Any, Any]

    @classmethod
    def read(cls, path: Path) -> "FieldFile":
        return cls(path, read_file(path))

    def internal(self, *shape: int) -> Array:
        return self._broadcast(self.entries.get("internalField"), shape)

    def patch_has(self, name: str, key: str) -> bool:
        return key in self.entries.get("boundaryField", {}).get(name, {})

    def patch(self, name: str, adjacent: Array, key: str = "value") -> Array:
        """A patch's values. A zero-gradient patch stores none and takes those of the `adjacent` cells."""
        entry = self.entries.get("boundaryField", {}).get(name, {})
        match entry.get("type"):
            case "zeroGradient":
                return adjacent
            case "noSlip":
                return np.zeros_like(adjacent)
            case "partialSlip":  # along a wall that faces y
                slip = 1 - self._broadcast(entry.get("valueFraction"), adjacent.shape[:1])
                return slip[:, None] * adjacent * [1, 0, 1]
        return self.stored(name, key, adjacent.shape)

    def stored(self, patch: str, key: str, shape: tuple[int, ...]) -> Array:
        return self._broadcast(self.entries.get("boundaryField", {}).get(patch, {}).get(key), shape)

    def _broadcast(self, value: Any, shape: tuple[int, ...]) -> Array:
        try:
            if value is None:
                raise ValueError("no value")
            return np.array(np.broadcast_to(value, shape), dtype=np.float64)
        except ValueError as error:
            name = f"{self.path.parent.name}/{self.path.name}"
            raise UnreadableFieldError(f"{name} is incomplete or does not fit the mesh") from error
