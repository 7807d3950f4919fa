"""Writes fields, and changes their patches in place."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from foamlib import DimensionSet, FoamFile

from foamflow.files import write_atomically
from postproc.fluid import Array
from postproc.foam_files import read_file, readable


def write_scalar_field(path: Path, dimensions: tuple[int, ...], cells: Array, patches: Mapping[str, Any]) -> None:
    entries: Any = {
        "FoamFile": {"version": 2.0, "format": "binary", "class": "volScalarField", "object": path.name},
        "dimensions": DimensionSet(*dimensions),
        "internalField": cells,
        "boundaryField": patches,
    }
    write_atomically(path, FoamFile.dumps(entries))


def write_points(path: Path, points: Array) -> None:
    header = {"version": 2.0, "format": "binary", "class": "vectorField", "object": "points"}
    entries: Any = {"FoamFile": header, None: points}
    path.parent.mkdir(exist_ok=True)
    write_atomically(path, FoamFile.dumps(entries))


def set_entry(path: Path, key: str, value: float | Array) -> None:
    entries: Any = read_file(path) | {key: value}
    write_atomically(path, FoamFile.dumps(entries))


def set_patch(path: Path, patch: str, cells: Array | None = None, **values: Array) -> None:
    """Replaces those of the entries that the patch has, and the `cells` if given.

    A run that is killed meanwhile leaves the file whole.
    """
    draft = path.with_name(f".{path.name}.partial")
    draft.write_bytes(readable(path.read_bytes()))
    with FoamFile(draft) as field:
        if cells is not None:
            field["internalField"] = cells
        for key, value in values.items():
            if field.get(("boundaryField", patch, key)) is not None:
                # foamlib knows a field by its key, and would write this one as a bare list.
                spelled = ("nonuniform", "List<scalar>", value) if key == "valueFraction" else value
                field["boundaryField", patch, key] = spelled
    draft.replace(path)
