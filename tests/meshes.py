"""Meshes made by Gmsh and by hand, and a study that imports one."""

import signal

import meshio
import numpy as np
import pytest
from support import channel

gmsh = pytest.importorskip("gmsh")
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]], float)


def write_tube(path, size, *, layers=True, order=1, named=("inlet", "outlet", "walls")):
    """1 mm wide and 10 mm long, in millimetres."""
    gmsh.initialize(interruptible=False)
    try:
        for option, value in {"General.Verbosity": 0, "Mesh.MeshSizeMax": size, "Mesh.ElementOrder": order}.items():
            gmsh.option.setNumber(option, value)
        disc = gmsh.model.occ.addDisk(0, 0, 0, 0.5, 0.5)
        outlet, volume, wall = gmsh.model.occ.extrude([(2, disc)], 0, 0, 10, [4] * layers, recombine=layers)
        gmsh.model.occ.synchronize()
        for name, (dimension, tag) in {"inlet": (2, disc), "outlet": outlet, "walls": wall, "water": volume}.items():
            if name in named or dimension == 3:
                gmsh.model.addPhysicalGroup(dimension, [tag], name=name)
        gmsh.model.mesh.generate(3)
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)  # Gmsh resets it, and a closed socket would then end pytest
    return path


def study_on(mesh, **keys):
    outputs = {"poiseuille": "2 * inlet_pressure * gap**2 / (length * viscosity * velocity)"}
    return channel(
        mesh.parent, import_mesh={"file": mesh, "unit": "mm"} | keys.pop("more", {}), outputs=outputs, **keys
    )


def mixed_cells(apex=(2, 0.5, 0.5)):
    """A cube with a pyramid on one side, a tetrahedron on that, and a mirrored prism on top."""
    points = np.vstack([CORNERS, apex, (1.6, -0.6, 0.5), (0, 0.5, 2), (1, 0.5, 2)])
    cells = {
        "hexahedron": [range(8)],
        "pyramid": [[1, 2, 6, 5, 8]],
        "tetra": [[1, 5, 8, 9]],
        "wedge": [[5, 6, 11, 4, 7, 10]],
    }
    return meshio.Mesh(
        points, {kind: np.array(each) for kind, each in cells.items()}, point_sets={"inlet": np.array([0, 3, 4, 7])}
    )
