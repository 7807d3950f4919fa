"""A solved case as a PyVista data set."""

from pathlib import Path
from typing import Any, cast

import numpy as np
import pyvista

from postproc.foam_files import FieldFile, UnreadableFieldError

_FLOW, _TURBULENCE = ("U", "p", "T"), ("k", "omega", "nut")


def read_fields(foam_file: Path, iteration: int) -> pyvista.UnstructuredGrid:
    """VTK's reader makes the mesh. It would give values in float32, so those are read from the field files.

    The cells of a solid region follow the fluid's. The array `solid` marks them, and they hold only T.
    """
    case, time = foam_file.parent, foam_file.parent / str(iteration)
    regions = ("fluid", "solid") if (case / "constant/regionProperties").is_file() else ("",)
    meshed = all((case / "constant" / region / "polyMesh/faces").is_file() for region in regions)
    if not (meshed and foam_file.is_file()):
        raise UnreadableFieldError("the mesh is missing")
    names = (*_FLOW, *(name for name in _TURBULENCE if (time / regions[0] / name).is_file()))
    files = {name: FieldFile.read(time / regions[0] / name) for name in names}
    reader = pyvista.OpenFOAMReader(foam_file)
    reader.disable_all_cell_arrays()
    blocks: Any = reader.read()
    fluid, *solids = (
        cast(pyvista.UnstructuredGrid, (blocks[region] if region else blocks)["internalMesh"]) for region in regions
    )
    _turn_prisms_outward(fluid)
    for name, file in files.items():
        vector = file.entries["FoamFile"]["class"] == "volVectorField"
        fluid.cell_data[name] = file.internal(fluid.n_cells, *([3] if vector else []))
    if not solids:
        return fluid
    solid = solids[0]
    for name in names:
        solid.cell_data[name] = np.full((solid.n_cells, *fluid.cell_data[name].shape[1:]), np.nan)
    solid.cell_data["T"] = FieldFile.read(time / "solid/T").internal(solid.n_cells)
    whole: pyvista.UnstructuredGrid = pyvista.MultiBlock([fluid, solid]).combine(merge_points=False)
    whole.cell_data["solid"] = np.arange(whole.n_cells) >= fluid.n_cells
    return whole


def _turn_prisms_outward(mesh: pyvista.UnstructuredGrid) -> None:
    """Some VTK versions read the prisms on a wedge's axis inside out, which would spoil every volume integral."""
    volumes = mesh.compute_cell_sizes(length=False, area=False)["Volume"]
    inverted = np.flatnonzero((mesh.celltypes == pyvista.CellType.WEDGE) & (volumes < 0))
    if inverted.size:
        cells = np.array(mesh.cells)
        first = (np.asarray(mesh.cell_offsets, dtype=np.intp)[inverted] + inverted + 1)[:, None]
        cells[first + np.arange(6)] = cells[first + np.array([3, 4, 5, 0, 1, 2])]
        mesh.cells = cells
