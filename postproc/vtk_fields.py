"""A solved case as a PyVista data set."""

from collections.abc import Iterable
from pathlib import Path
from typing import cast

import numpy as np
import pyvista

from postproc.foam_files import FieldFile, UnreadableFieldError


def read_fields(foam_file: Path, iteration: int, names: Iterable[str]) -> pyvista.UnstructuredGrid:
    """VTK's reader makes the mesh. It would give values in float32, so those are read from the field files."""
    case = foam_file.parent
    files = {name: FieldFile.read(case / str(iteration) / name) for name in names}
    if not foam_file.is_file() or not (case / "constant/polyMesh/faces").is_file():
        raise UnreadableFieldError("the mesh is missing")
    reader = pyvista.OpenFOAMReader(foam_file)
    reader.disable_all_cell_arrays()
    mesh = cast(pyvista.UnstructuredGrid, reader.read()["internalMesh"])
    _turn_prisms_outward(mesh)
    for name, file in files.items():
        vector = file.entries["FoamFile"]["class"] == "volVectorField"
        mesh.cell_data[name] = file.internal(mesh.n_cells, *([3] if vector else []))
    return mesh


def _turn_prisms_outward(mesh: pyvista.UnstructuredGrid) -> None:
    """Some VTK versions read the prisms on a wedge's axis inside out, which would spoil every volume integral."""
    volumes = mesh.compute_cell_sizes(length=False, area=False)["Volume"]
    inverted = np.flatnonzero((mesh.celltypes == pyvista.CellType.WEDGE) & (volumes < 0))
    if inverted.size:
        cells = np.array(mesh.cells)
        first = (np.asarray(mesh.cell_offsets, dtype=np.intp)[inverted] + inverted + 1)[:, None]
        cells[first + np.arange(6)] = cells[first + np.array([3, 4, 5, 0, 1, 2])]
        mesh.cells = cells
