"""Copies of mesh files without the results that they carry.

meshio reads every field along with the mesh, and stops at one that it cannot place, such as a field on the volume
cells only.
"""

import re
import shutil
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

# Cell data under these names say which group a cell is in. They belong to the mesh.
TAGS = re.compile(r"cell_tags|gmsh:physical|medit:ref|\w+:(tag|ref|index|material|boundary_condition)|CellEntityIds")


def strip_results(path: Path, form: str, folder: Path) -> Path | None:
    """Write the mesh alone to a file in the folder, and return its path.

    `form` is meshio's name of the format. Return None if there is no way to strip that format.
    """
    strip = _STRIPPERS.get(form)
    if not strip:
        return None
    target = folder / f"bare{path.suffix}"
    strip(path, target)
    return target


def _strip_med(path: Path, target: Path) -> None:
    import h5py  # type: ignore[import-untyped]

    with h5py.File(path, "r") as whole, h5py.File(target, "w") as bare:
        for name in whole.keys() - {"CHA"}:  # champs, the fields
            whole.copy(name, bare)


def _strip_gmsh(path: Path, target: Path) -> None:
    fields = rb"(?ms)^\$(NodeData|ElementData|ElementNodeData)\s.*?^\$End\1\s*"
    target.write_bytes(re.sub(fields, b"", path.read_bytes()))


def _strip_exodus(path: Path, target: Path) -> None:
    import netCDF4

    shutil.copyfile(path, target)
    with netCDF4.Dataset(target, "a") as bare:
        for name in [name for name in bare.variables if re.match(r"(vals|name)_\w+_var", name)]:
            bare.renameVariable(name, f"unused_{name}")  # netCDF cannot delete one


def _strip_vtk(path: Path, target: Path) -> None:
    import pyvista

    with pyvista.vtk_verbosity("off"):
        grid = pyvista.UnstructuredGrid(path)
    if not grid.n_cells:
        raise ValueError("VTK cannot read it either")
    tags = {name: grid.cell_data[name] for name in grid.cell_data if TAGS.fullmatch(name)}
    grid.clear_data()
    for name, values in tags.items():
        grid.cell_data[name] = values
    grid.save(target)


def _strip_xdmf(path: Path, target: Path) -> None:
    """Keep only the grid that holds the cells. A time series repeats that grid, or refers to it."""
    root = ElementTree.parse(path).getroot()
    grids = [grid for grid in root.iter("Grid") if grid.find("Topology") is not None]
    series = [grid for grid in root.iter("Grid") if grid.get("CollectionType") == "Temporal"]
    steps = [step for each in series for step in each.iter("Grid")]
    meshes = [grid for grid in grids if grid not in steps] or grids[:1]
    if len(meshes) != 1:
        raise ValueError("it holds several meshes")
    bare = ElementTree.Element("Xdmf", root.attrib)
    grid = ElementTree.SubElement(ElementTree.SubElement(bare, "Domain"), "Grid")
    for part in meshes[0]:
        if part.tag in ("Topology", "Geometry") or TAGS.fullmatch(part.get("Name", "")):
            grid.append(part)
    for item in grid.iter("DataItem"):
        if item.get("Format") in ("HDF", "Binary"):  # its file is named relative to the original
            item.text = str(path.resolve().parent / (item.text or "").strip())
    ElementTree.ElementTree(bare).write(target)


_STRIPPERS: dict[str, Callable[[Path, Path], None]] = {
    "med": _strip_med,
    "gmsh": _strip_gmsh,
    "exodus": _strip_exodus,
    "vtk": _strip_vtk,
    "vtu": _strip_vtk,
    "xdmf": _strip_xdmf,
}
