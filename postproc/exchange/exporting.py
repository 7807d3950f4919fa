"""The export of a case's mesh and fields in the format of another program."""

import contextlib
import io
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import meshio
import numpy as np
import pyvista

from postproc.exchange.cells import MIRRORED, orient_cells
from postproc.fields.vtk_fields import SYMMETRIC_FOR_VTK, Fields
from postproc.io.text import fold, suggest

_KINDS = {
    pyvista.CellType.HEXAHEDRON: "hexahedron",
    pyvista.CellType.WEDGE: "wedge",
    pyvista.CellType.PYRAMID: "pyramid",
    pyvista.CellType.TETRA: "tetra",
}
FORMATS = {
    **{"vtu": ".vtu", "vtk": ".vtk", "xdmf": ".xdmf", "gmsh": ".msh", "med": ".med"},
    **{"abaqus": ".inp", "exodus": ".exo", "medit": ".mesh", "su2": ".su2", "tecplot": ".dat"},
}
CELL_NUMBER = "openfoam_cell"  # the name of the array that holds each cell's number in OpenFOAM


class ExportError(ValueError):
    """The format is unknown, or cannot hold this mesh."""


@dataclass(frozen=True)
class Export:
    """The outcome of an export.

    Attributes:
        files: The contents of each file, by its name. The main file comes first.
        losses: What reading the file back did not reproduce, in phrases such as `rounds the coordinates`.
    """

    files: dict[str, bytes]
    losses: list[str]


def find_format(word: str) -> str:
    """Return the key of FORMATS that a format's name or suffix stands for. Raise ExportError if there is none."""
    names = {suffix[1:]: name for name, suffix in FORMATS.items()} | {"xmf": "xdmf"} | {n: n for n in FORMATS}
    if name := names.get(fold(word).lstrip(".")):
        return name
    raise ExportError(f"'{word}' is no format of meshes. {suggest(word.lstrip('.'), FORMATS)}")


def export(fields: Fields, name: str, form: str, *, boundaries: bool = False) -> Export:
    """Convert a case to the files of a format, and read them back to find what the format loses.

    Args:
        fields: The mesh and its cell values.
        name: The name of the main file.
        form: The format, a key of FORMATS.
        boundaries: Whether to write the named patches in place of the fields. Only `gmsh` can.

    Raises:
        ExportError: The format cannot hold this mesh, or its boundaries cannot be exported.
    """
    mesh = _with_boundaries(fields) if boundaries else _to_meshio(fields, form)
    if boundaries and form != "gmsh":
        raise ExportError("only the format gmsh keeps the names of boundaries")
    if form == "gmsh" and not boundaries:
        _adapt_to_gmsh(mesh)
    # meshio prints its doubts, and exits where it cannot read.
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        path = Path(folder, name)
        try:
            meshio.write(path, mesh.copy(), "gmsh22" if boundaries else form)
            losses = _find_losses(mesh, meshio.read(path, form))
        except OSError:
            raise
        except (Exception, SystemExit) as error:
            kinds = ", ".join(dict.fromkeys(block.type.rstrip("0123456789") for block in mesh.cells))
            raise ExportError(f"{form} cannot hold this mesh of {kinds} cells ({error!r}); vtu can") from error
        return Export({file.name: file.read_bytes() for file in (path, *Path(folder).iterdir())}, losses)


def _to_meshio(fields: Fields, form: str) -> Any:
    """Return the cells and their values as a meshio mesh for this format.

    Cells come in a block for each kind, so CELL_NUMBER gives their order in OpenFOAM.
    meshio mirrors prisms for VTK, whose versions differ in what they expect. They are written for the installed one.
    MED winds every cell the other way round, and meshio leaves that to its caller.
    """
    grid = fields.mesh
    points = np.array(grid.points)
    for_vtk = form in ("vtu", "vtk")
    if set(grid.celltypes) <= set(_KINDS):
        starts, corners = np.asarray(grid.cell_offsets), np.asarray(grid.cell_connectivity, dtype=np.int64)
        groups = {kind: np.flatnonzero(grid.celltypes == code) for code, kind in _KINDS.items()}
        groups = {kind: cells for kind, cells in groups.items() if len(cells)}
        blocks: list[Any] = []
        for kind, cells in groups.items():
            size = starts[cells[0] + 1] - starts[cells[0]]
            own = corners[starts[cells, None] + np.arange(size)]
            is_prism_for_vtk = for_vtk and kind == "wedge"
            own = own if is_prism_for_vtk else orient_cells(kind, own, points)
            blocks.append((kind, own[:, MIRRORED[kind]] if is_prism_for_vtk or form == "med" else own))
    else:  # meshio takes polyhedra only among their own, by their number of corners
        polyhedra = [[np.array(face.point_ids) for face in cell.faces] for cell in grid.cell]
        sizes = np.diff(grid.cell_offsets)
        groups = {f"polyhedron{size}": np.flatnonzero(sizes == size) for size in np.unique(sizes)}
        blocks = [(kind, [polyhedra[cell] for cell in cells]) for kind, cells in groups.items()]
    arrays: dict[str, Any] = {name: np.asarray(values, dtype=np.float64) for name, values in grid.cell_data.items()}
    if not for_vtk:
        order = np.argsort(SYMMETRIC_FOR_VTK)
        arrays |= {name: values[:, order] for name, values in arrays.items() if values.shape[1:] == (6,)}
    arrays[CELL_NUMBER] = np.arange(grid.n_cells)
    cell_data = {name: [values[cells] for cells in groups.values()] for name, values in arrays.items()}
    return meshio.Mesh(points, blocks, cell_data=cell_data)


def _adapt_to_gmsh(mesh: Any) -> None:
    """Change the mesh in place to suit Gmsh.

    Gmsh has no symmetric tensors, and wants an entity for each block of cells, with a point of its own.
    """
    for name, blocks in mesh.cell_data.items():
        if blocks[0].shape[1:] == (6,):
            mesh.cell_data[name] = [block[:, [0, 1, 2, 1, 3, 4, 2, 4, 5]] for block in blocks]
    for tag in ("gmsh:physical", "gmsh:geometrical"):
        mesh.cell_data[tag] = [np.full(len(block), entity) for entity, block in enumerate(mesh.cells, 1)]
    entities = np.minimum(np.arange(len(mesh.points)) + 1, len(mesh.cells))
    mesh.point_data["gmsh:dim_tags"] = np.column_stack([np.full_like(entities, 3), entities])


def _with_boundaries(fields: Fields) -> Any:
    """Return a meshio mesh without fields, in which the volume and each patch are a physical group of Gmsh."""
    piece, *others = fields.pieces
    if others:
        raise ExportError("boundaries can be exported only from a case of one region that is not decomposed")
    mesh = _to_meshio(fields, "gmsh")
    blocks = list(mesh.cells)
    tags = [1] * len(blocks)
    names = {"internal": np.array([1, 3])}  # each physical group's tag and dimension
    sizes = np.diff(piece.offsets)
    for tag, (name, patch) in enumerate(piece.patches.items(), 2):
        faces = np.arange(patch.faces.start, patch.faces.stop)
        for kind, size in (("triangle", 3), ("quad", 4)):
            if len(own := faces[sizes[faces] == size]):
                blocks.append(meshio.CellBlock(kind, piece.labels[piece.offsets[own, None] + np.arange(size)]))
                tags.append(tag)
                names[name] = np.array([tag, 2])
    groups = [np.full(len(block), tag) for block, tag in zip(blocks, tags, strict=True)]
    cell_data = dict.fromkeys(("gmsh:physical", "gmsh:geometrical"), groups)
    return meshio.Mesh(mesh.points, blocks, cell_data=cell_data, field_data=names)


def _find_losses(given: Any, read: Any) -> list[str]:
    """Compare the mesh as written and as read back, and return what differs. Raise ValueError if cells are lost."""

    def flatten(mesh: Any, blocks: list[Any]) -> Any:
        order = sorted(range(len(blocks)), key=lambda index: mesh.cells[index].type)
        return np.concatenate([np.asarray(blocks[index], dtype=np.float64).ravel() for index in order])

    def is_kept(name: str) -> bool:
        before, after = given.cell_data[name], read.cell_data.get(name)
        return after is not None and np.array_equal(flatten(given, before), flatten(read, after), equal_nan=True)

    if sum(map(len, given.cells)) != sum(map(len, read.cells)):
        raise ValueError("cells are lost")
    losses = [] if np.array_equal(given.points, read.points) else ["rounds the coordinates"]
    if lost := [name for name in given.cell_data if not is_kept(name) and name != CELL_NUMBER]:
        losses.append(f"does not keep {', '.join(lost)}")
    return losses
