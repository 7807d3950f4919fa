"""The files of constant/polyMesh for a mesh made elsewhere, and what checkMesh says of it."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from postproc.exchange.importing import FaceMesh

# A solver can still work on cells that are only long, skewed or oblique.
_BLEMISHES = re.compile(r"aspect ratio|skewness|severely non-orthogonal|Number of regions|not connected|too small")


def polymesh_files(mesh: "FaceMesh", types: Mapping[str, str]) -> dict[str, bytes]:
    """Return the mesh's files by path, in ASCII, which every build reads. `types` holds each patch's type."""
    patches = []
    start = len(mesh.neighbour)
    for name, count in mesh.patches.items():
        patches.append(f"{name} {{ type {types[name]}; nFaces {count}; startFace {start}; }}")
        start += count
    faces = ([str(label) for label in face if label >= 0] for face in mesh.faces.tolist())
    lists: dict[str, tuple[str, Iterable[object]]] = {
        "points": ("vectorField", (f"({x!r} {y!r} {z!r})" for x, y, z in mesh.points.tolist())),
        "faces": ("faceList", (f"{len(face)}({' '.join(face)})" for face in faces)),
        "owner": ("labelList", mesh.owner.tolist()),
        "neighbour": ("labelList", mesh.neighbour.tolist()),
        "boundary": ("polyBoundaryMesh", patches),
    }
    if mesh.zones:
        zones = {name: _foam_list(cells.tolist()) for name, cells in mesh.zones.items()}
        entries = (f"{name} {{ type cellZone; cellLabels List<label> {cells}; }}" for name, cells in zones.items())
        lists["cellZones"] = "regIOobject", entries
    header = "FoamFile\n{{\n    version 2.0;\n    format ascii;\n    class {};\n    object {};\n}}\n\n"
    texts = {name: f"{header.format(kind, name)}{_foam_list(items)}\n" for name, (kind, items) in lists.items()}
    return {f"constant/polyMesh/{name}": text.encode() for name, text in texts.items()}


def count_cells(case: Path) -> int | None:
    """Return the number of cells that a mesh program has noted in the case's mesh, or None if there is no note."""
    owner = case / "constant/polyMesh/owner"
    note = re.search(rb"nCells:\s*(\d+)", owner.read_bytes()) if owner.is_file() else None
    return int(note[1]) if note else None


def mesh_findings(log: str) -> tuple[list[str], list[str]]:
    """Return the faults that make a mesh unusable, and its blemishes, in the words of checkMesh's log."""
    found = re.findall(r"(?m)^\s*\*+ ?(\w.*?)\.?\s*$", log.rpartition("\nExec ")[2].partition("Checking topology")[2])
    lines = [" ".join(line.split()) for line in found]
    lines = [re.sub(r"\d\.\d{5,}(e[-+]\d+)?", lambda number: f"{float(number[0]):.3g}", line) for line in lines]
    faults = [line for line in lines if not _BLEMISHES.search(line)]
    return faults, [line for line in lines if line not in faults]


def _foam_list(items: Iterable[object]) -> str:
    """Return the items as an OpenFOAM list: their number, and then one a line in parentheses."""
    lines = list(map(str, items))
    return f"{len(lines)}\n(\n" + "\n".join(lines) + "\n)"
