"""Writers for OpenFOAM's field files, which also change single entries in place."""

import re
from collections.abc import Mapping
from pathlib import Path

from foamflow.files import write_atomically
from postproc.fluid import Array
from postproc.io.binary_lists import Outline, format_list
from postproc.io.foam_files import UnreadableFieldError, read_bytes

ARCH = "LSB;label=32;scalar=64"  # of the binary files written here
_ENTRY = rb"(?m)((?:^|[{;])[ \t]*%s\s+)[^;]*"
_Patch = str | float | Array  # the type of a patch's condition, or its fixed value


def write_scalar_field(path: Path, dimensions: tuple[int, ...], cells: Array, patches: Mapping[str, _Patch]) -> None:
    """Write a volScalarField in binary.

    Args:
        path: The file, whose name is the field's.
        dimensions: The exponents of OpenFOAM's seven base units.
        cells: The value of each cell.
        patches: For each patch, the type of its condition, or its fixed value.
    """
    _write_field(path, "volScalarField", dimensions, cells, patches, "fixedValue")


def write_flows(path: Path, inner: Array, patches: Mapping[str, _Patch]) -> None:
    """Write the mass flows [kg/s] through the `inner` faces in binary. Each patch has its outflows, or a constraint."""
    valued = {name: f"{each}; value uniform 0" if isinstance(each, str) else each for name, each in patches.items()}
    _write_field(path, "surfaceScalarField", (1, 0, -1, 0, 0, 0, 0), inner, valued, "calculated")


def _write_field(
    path: Path, kind: str, dimensions: tuple[int, ...], values: Array, patches: Mapping[str, _Patch], valued: str
) -> None:
    """Write a field of the class `kind`. A patch that is given by its values gets the condition `valued`."""
    lines = [
        header(kind, path.name),
        f"dimensions      [{' '.join(map(str, dimensions))}];\n".encode(),
        *([b"oriented        oriented;\n"] if kind == "surfaceScalarField" else []),  # a turned face changes its sign
        b"internalField   %s;\n" % _binary_value(values),
        b"boundaryField\n{",
    ]
    for name, patch in patches.items():
        condition = patch.encode() if isinstance(patch, str) else f"{valued}; value ".encode() + _binary_value(patch)
        lines.append(b"    %s { type %s; }" % (name.encode(), condition))
    write_atomically(path, b"\n".join([*lines, b"}\n"]))


def points_file(points: Array) -> bytes:
    """Return the binary `points` file of a mesh with these points [m]."""
    return b"%s\n%s\n" % (header("vectorField", "points"), format_list(points, binary=True).partition(b"\n")[2])


def set_entry(path: Path, key: str, value: float | Array) -> None:
    """Replace the value of the first entry with this key in a file."""
    outline = _read_outline(path)
    outline.text = _replace_entries(outline, outline.text, {key: value})
    write_atomically(path, outline.content())


def set_patch(path: Path, patch: str, cells: Array | None = None, **values: str | Array) -> None:
    """Replace those of the entries in `values` that a patch has, and the internal field if `cells` is given.

    A run that is killed meanwhile leaves the file whole.
    """
    outline = _read_outline(path)
    block = rb"(?m)^[ \t]*%s\s*\{(?:[^{}]|\{[^{}]*\})*\}" % patch.encode()
    outline.text = re.sub(block, lambda found: _replace_entries(outline, found[0], values), outline.text, count=1)
    if cells is not None:
        outline.text = _replace_entries(outline, outline.text, {"internalField": cells})
    write_atomically(path, outline.content())


def _read_outline(path: Path) -> Outline:
    """Read a file as text with its lists set apart. Raise UnreadableFieldError if it is damaged."""
    try:
        return Outline.parse(read_bytes(path))
    except ValueError as error:
        raise UnreadableFieldError.for_file(path) from error


def _replace_entries(outline: Outline, text: bytes, values: Mapping[str, str | float | Array]) -> bytes:
    """Return the text with a new value for the first entry of each key. Arrays join the outline's lists."""
    for key, value in values.items():
        word = str(value).encode() if isinstance(value, str | float) else outline.add_list(value)
        text = re.sub(_ENTRY % key.encode(), rb"\g<1>" + word, text, count=1)
    return text


def header(kind: str, name: str) -> bytes:
    """Return the FoamFile header of a binary file that holds the object `name` of the class `kind`."""
    entries = {"version": "2.0", "format": "binary", "class": kind, "arch": f'"{ARCH}"', "object": name}
    return "".join(["FoamFile\n{\n", *(f"    {key:12}{value};\n" for key, value in entries.items()), "}\n"]).encode()


def _binary_value(values: float | Array) -> bytes:
    """Return a number as a uniform value, or an array as a binary list."""
    return (
        b"uniform %r" % float(values)
        if isinstance(values, float)
        else b"nonuniform " + format_list(values, binary=True)
    )
