"""A heat source for each cell, carried by `jouleHeatingSource`: the one standard option that reads it from a field.

It adds sigma·|∇V|², so with V = x it adds sigma, in W/m³.
"""

from collections.abc import Mapping
from pathlib import Path

from foamflow.openfoam.fields import write_scalar_field
from foamflow.openfoam.portable_names import find_field
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile

_HEAT_SOURCE = "jouleHeatingSource:sigma"


def read_heat_source(folder: Path, cells: int) -> Array:
    """Return the heat source [W/m³] of each of so many cells, from a time folder."""
    return FieldFile.read(find_field(folder / _HEAT_SOURCE)).internal(cells)


def write_heat_source(folder: Path, watts_per_volume: Array, patches: Mapping[str, str]) -> None:
    """Write each cell's heat source [W/m³] into a time folder, as the field sigma.

    `patches` gives the type of each patch's condition: zeroGradient, or that of its constraint.
    """
    write_scalar_field(folder / _HEAT_SOURCE, (-1, -3, 3, 0, 0, 2, 0), watts_per_volume.ravel(), patches)


def write_potential(folder: Path, x: Array, patches: Mapping[str, str], **x_of_faces: float | Array) -> None:
    """Write the potential V = x into a time folder.

    Args:
        folder: The time folder.
        x: The position of each cell centre [m].
        patches: The type of each patch's condition, as for `write_heat_source`.
        **x_of_faces: The positions of the faces [m], for every patch that has a face across x.
    """
    write_scalar_field(folder / "jouleHeatingSource:V", (1, 2, -3, 0, 0, -1, 0), x, {**patches, **x_of_faces})
