"""A solved case as a PyVista data set."""

from collections.abc import Iterable
from pathlib import Path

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
    mesh = reader.read()["internalMesh"]
    for name, file in files.items():
        vector = file.entries["FoamFile"]["class"] == "volVectorField"
        mesh.cell_data[name] = np.asarray(file.internal(mesh.n_cells, *([3] if vector else [])))
    return mesh  # type: ignore[no-any-return]
