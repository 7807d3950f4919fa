"""Meshes that meshio cannot read but one of OpenFOAM's converters can, and how a study calls that converter."""

import gzip
import re
import shlex
from pathlib import Path

_HEAD_BYTES = 20_000
_FLUENT_SECTION = re.compile(rb"\s*\(\d+[\s(]")
_FLUENT_2D = re.compile(rb"\(2\s+2\s*\)")


def converter_advice(path: Path, scale: float, solver: str) -> str:
    """Say how to convert a Fluent or I-DEAS mesh whose unit is `scale` metres. Return an empty string for others."""
    name, file = path.name.lower().removesuffix(".gz"), shlex.quote(path.name)
    if name.endswith((".msh.h5", ".cas.h5")):
        return f"{path} is in Fluent's HDF5 format, which OpenFOAM cannot convert. Save it as a legacy ASCII .msh file"
    if name.endswith(".unv"):
        kind, commands = "an I-DEAS universal mesh", [f"ideasUnvToFoam {file}"]
        if scale != 1:
            commands.append(f"transformPoints -scale '({scale:g} {scale:g} {scale:g})'")
        remark = (
            "On openfoam.org, transformPoints takes 'scale=(x y z)' in place of -scale '(x y z)'. "
            "The converter also applies a unit that the file states, so check the bounding box in log.checkMesh. "
            "It skips the groups that Gmsh writes: from Gmsh, import a .msh file instead"
        )
    elif name.endswith((".msh", ".cas")) and _is_fluent(head := _head(path)):
        program = "fluentMeshToFoam" if _FLUENT_2D.search(head) else "fluent3DMeshToFoam"
        kind, commands = "a Fluent mesh", [f"{program} {file} -scale {scale:g}"]
        remark = "Fluent must have saved it as ASCII"
    else:
        return ""
    steps = ", ".join([*(f'"{command}"' for command in commands), "checkMesh", solver])
    advice = f"Put the file in the case's folder, and in place of 'import_mesh' write\ncommands: [{steps}]"
    return f"{path} is {kind}, which OpenFOAM converts itself. {remark}. {advice}"


def _is_fluent(head: bytes) -> bool:
    """Return whether Fluent wrote the file. Fluent lists faces; meshio's form lists cells, and meshio reads it back."""
    return bool(_FLUENT_SECTION.match(head)) and not head.startswith(b'(1 "meshio')


def _head(path: Path) -> bytes:
    """Return the first bytes of a file, decompressed and without a byte order mark."""
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            return file.read(_HEAD_BYTES).removeprefix(b"\xef\xbb\xbf")
    except (OSError, EOFError):
        return b""  # reading it as a mesh says what is wrong
