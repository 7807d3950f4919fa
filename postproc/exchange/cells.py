"""meshio's linear cells, and their faces."""

import numpy as np

from postproc.fields.polymesh import Faces, Indices
from postproc.fluid import Array

# Each face's corners run anticlockwise, seen from outside.
FACES = {
    "tetra": ((0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)),
    "pyramid": ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
    "wedge": ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)),
    "hexahedron": ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)),
}
# The order of corners that turns a cell inside out.
MIRRORED = {
    "tetra": (0, 2, 1, 3),
    "pyramid": (0, 3, 2, 1, 4),
    "wedge": (0, 2, 1, 3, 5, 4),
    "hexahedron": (0, 3, 2, 1, 4, 7, 6, 5),
}


def orient_cells(kind: str, cells: Indices, points: Array) -> Indices:
    """Return the corners of each cell in the order that gives it a positive volume. Formats disagree on that order.

    By the divergence theorem, 3·V = Σ A·(c − m), over the faces with area vectors A and centres c, for any point m.

    Args:
        kind: meshio's name of the cells, a key of FACES.
        cells: A row of indices into `points` for each cell. A cell of higher order keeps only its corners.
        points: The coordinates of the mesh's points.
    """
    cells = cells[:, : len(MIRRORED[kind])]
    middles = points[cells].mean(axis=1)
    volumes = np.zeros(len(cells))
    for face in FACES[kind]:
        areas, centres = Faces(points, np.arange(len(cells) + 1) * len(face), cells[:, face].ravel()).geometry
        volumes += (areas * (centres - middles)).sum(axis=1)
    return np.where(volumes[:, None] < 0, cells[:, MIRRORED[kind]], cells)
