"""A solved case as a PyVista data set."""

import tempfile
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from numpy.typing import NDArray

from postproc.fields.polymesh import PolyMesh
from postproc.fields.snapshot import Snapshot
from postproc.fluid import Array
from postproc.io.foam_files import UnreadableFieldError
from postproc.units.dimensions import Dimensions

SOLID = "solid"
_TITLES = {"U": "velocity", "p": "pressure", "T": "temperature"}
SYMMETRIC_FOR_VTK = [0, 3, 5, 1, 4, 2]  # OpenFOAM's xx xy xz yy yz zz as xx yy zz xy yz xz
_KINEMATIC = Dimensions.from_powers(0, 2, -2)


@dataclass
class Fields:
    """A mesh with the fields in its cells, and what is needed to draw or export it.

    Attributes:
        mesh: The PyVista grid, which holds each field as an array of cell data.
        pieces: The OpenFOAM meshes, in the order of the cells.
        labels: The title and unit of each array, by its name.
        remark: What a viewer must know of the geometry.
        length_unit: The unit of the mesh's coordinates.
        periods: How often a periodic mesh is to be drawn.
        cut_at_z: The z of the lengthwise cut. By default that passes through the middle of the thinnest direction.
    """

    mesh: pyvista.UnstructuredGrid
    pieces: list[PolyMesh]
    labels: dict[str, tuple[str, str]]
    remark: str = ""
    length_unit: str = "m"
    periods: int = 1
    cut_at_z: float | None = None

    def add(self, name: str, values: Array, title: str, unit: str) -> None:
        """Add an array of cell values with its title and unit. If there are too few values, the last cells get NaN."""
        missing = np.full((self.mesh.n_cells - len(values), *values.shape[1:]), np.nan)
        self.mesh.cell_data.set_array(np.concatenate([values, missing]), name)
        self.labels[name] = title, unit


def read_fields(snapshot: Snapshot, only: Collection[str] = ()) -> Fields:
    """Read all regions of a snapshot into one data set.

    The cells of solid regions follow the fluid's. The array `solid` marks them, and they hold only T.

    Args:
        snapshot: The case and time to read.
        only: The names of the fields to read. If it is empty, all are read.

    Raises:
        UnreadableFieldError: The time folder holds no fields, or a file is missing or damaged.
    """
    regions = list(snapshot.regions.values())
    if not regions:
        raise UnreadableFieldError(f"the time folder {snapshot.time} holds no fields")
    grids = [_join([_to_vtk_grid(piece) for piece in region.pieces], merge=True) for region in regions]
    fields = Fields(_join(grids, merge=False), [piece for region in regions for piece in region.pieces], {})
    solid = [regions[0].has("U") and not region.has("U") for region in regions]
    names_by_region = [_names_to_read(region, only, is_solid) for region, is_solid in zip(regions, solid, strict=True)]
    names = dict.fromkeys(name for each in names_by_region for name in each)
    for name in [*(name for name in _TITLES if name in names), *(name for name in names if name not in _TITLES)]:
        values = {index: region.cells(name) for index, region in enumerate(regions) if name in names_by_region[index]}
        first = min(values)
        blanks = (np.full((grid.n_cells, *values[first].shape[1:]), np.nan) for grid in grids)
        dimensions = regions[first].dimensions(name)
        title = "pressure over density" if name == "p" and dimensions == _KINEMATIC else _TITLES.get(name, name)
        unit = str(dimensions) if dimensions and any(dimensions.powers) else ""
        joined = np.concatenate([values.get(index, blank) for index, blank in enumerate(blanks)])
        fields.add(name, joined[:, SYMMETRIC_FOR_VTK] if joined.shape[1:] == (6,) else joined, title, unit)
    if any(solid):
        fields.mesh.cell_data.set_array(np.repeat(solid, [grid.n_cells for grid in grids]), SOLID)
    fields.mesh.set_active_scalars(next(iter(fields.labels), None), preference="cell")
    return fields


def _names_to_read(region: Snapshot, only: Collection[str], is_solid: bool) -> list[str]:
    """Return the names of a region's fields that are wanted. Of a solid's fields, only T is."""
    return [name for name in region.field_names if (not only or name in only) and (name == "T" or not is_solid)]


def _join(grids: list[pyvista.UnstructuredGrid], *, merge: bool) -> pyvista.UnstructuredGrid:
    """Combine grids into one. With `merge`, points that coincide become one point."""
    return pyvista.MultiBlock(grids).combine(merge_points=merge) if len(grids) > 1 else grids[0]


def _to_vtk_grid(mesh: PolyMesh) -> pyvista.UnstructuredGrid:
    """Convert a mesh to a PyVista grid without data.

    VTK's reader makes the cells. It is shown a plain copy of the mesh, since it cannot read every layout of the files,
    and its float32 points are replaced.
    """
    with tempfile.TemporaryDirectory() as folder:
        _write_mesh(mesh, Path(folder, "constant/polyMesh"))
        Path(folder, "mesh.foam").touch()
        reader = pyvista.OpenFOAMReader(Path(folder, "mesh.foam"))
        reader.disable_all_patch_arrays()
        reader.enable_patch_array("internalMesh")
        blocks: Any = reader.read()
    grid: pyvista.UnstructuredGrid | None = blocks["internalMesh"] if len(blocks) else None
    if grid is None or (grid.n_cells, grid.n_points) != (mesh.cells, len(mesh.points)):
        raise UnreadableFieldError("the mesh is damaged")
    grid.clear_data()
    grid.points = mesh.points.copy()
    _turn_prisms_outward(grid)
    return grid


def _write_mesh(mesh: PolyMesh, folder: Path) -> None:
    """Write a mesh in binary, with 32-bit labels and double precision, and with all its outer faces as one patch."""

    def listed(values: NDArray[Any], dtype: str = "<i4") -> bytes:
        return b"%d\n(%s)\n" % (len(values), values.astype(dtype).tobytes())

    inner = len(mesh.neighbour)
    patch = b"1\n(\nouter { type patch; nFaces %d; startFace %d; }\n)\n" % (len(mesh.owner) - inner, inner)
    files = {
        "points": ("vectorField", listed(mesh.points, "<f8")),
        "faces": ("faceCompactList", listed(mesh.offsets) + listed(mesh.labels)),
        "owner": ("labelList", listed(mesh.owner)),
        "neighbour": ("labelList", listed(mesh.neighbour)),
        "boundary": ("polyBoundaryMesh", patch),
    }
    folder.mkdir(parents=True)
    for name, (kind, body) in files.items():
        header = f"FoamFile\n{{ version 2.0; format binary; class {kind}; object {name}; }}\n"
        (folder / name).write_bytes(header.encode() + body)


def _turn_prisms_outward(mesh: pyvista.UnstructuredGrid) -> None:
    """Turn any prism with a negative volume the right way out.

    Some VTK versions read the prisms on a wedge's axis inside out, which would spoil every volume integral.
    """
    volumes = mesh.compute_cell_sizes(length=False, area=False)["Volume"]
    inverted = np.flatnonzero((mesh.celltypes == pyvista.CellType.WEDGE) & (volumes < 0))
    if inverted.size:
        cells = np.array(mesh.cells)
        first = (np.asarray(mesh.cell_offsets, dtype=np.intp)[inverted] + inverted + 1)[:, None]
        cells[first + np.arange(6)] = cells[first + np.array([3, 4, 5, 0, 1, 2])]
        mesh.cells = cells
