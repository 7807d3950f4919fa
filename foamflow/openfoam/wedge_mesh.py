"""The mesh that blockMesh makes of a tube's wedge, without the start of a process: that is a sixth of a quick case."""

import numpy as np

from foamflow.openfoam.fields import header, points_file
from postproc.fields.polymesh import Indices
from postproc.fields.wedge import WedgeGrid, owned_faces

_PATCHES = {"inlet": "patch", "outlet": "patch", "wall": "wall", "front": "wedge", "back": "wedge", "axis": "empty"}


def wedge_files(grid: WedgeGrid) -> dict[str, bytes]:
    """Return the files of constant/polyMesh by path, in binary with 32-bit labels.

    The cells, the inner faces and the faces of each patch are in blockMesh's order.
    """
    along, rings = grid.shape
    radii = np.concatenate([grid.r_edges, grid.r_edges[1:]])
    sides = np.pi * grid.share * radii * np.where(np.arange(len(radii)) > rings, -1, 1)
    points = np.stack(np.broadcast_arrays(grid.x_edges[:, None], radii, sides), axis=-1).reshape(-1, 3)
    labels = np.arange(len(points)).reshape(along + 1, -1)
    front, back = labels[:, : rings + 1], np.column_stack([labels[:, 0], labels[:, rings + 1 :]])

    # Each cell owns its outward face (towards the wall) and its onward face (towards the outlet).
    outward = np.stack([back[:-1, 1:], front[:-1, 1:], front[1:, 1:], back[1:, 1:]], axis=-1)
    onward = np.stack([back[:, :-1], back[:, 1:], front[:, 1:], front[:, :-1]], axis=-1)
    onward[:, 0, 3] = -1  # triangles at the axis
    cells = np.arange(along * rings).reshape(along, rings)
    owned = owned_faces(grid)
    parts = {
        "inner": (np.stack([outward, onward[1:]], axis=2)[owned], np.stack([cells, cells], axis=2)[owned]),
        "inlet": (onward[0, :, ::-1], cells[0]),
        "outlet": (onward[-1], cells[-1]),
        "wall": (outward[:, -1], cells[:, -1]),
        "front": (_side(front), cells.ravel()),
        "back": (_side(back)[:, ::-1], cells.ravel()),
        "axis": (np.empty((0, 4), dtype=np.int64), cells[0, :0]),
    }
    faces, owners = map(np.concatenate, zip(*parts.values(), strict=True))
    counts = [len(owner) for _, owner in parts.values()]
    spans = zip(_PATCHES.items(), counts[1:], np.cumsum(counts), strict=False)
    patches = (f"    {name} {{ type {kind}; nFaces {n}; startFace {start}; }}\n" for (name, kind), n, start in spans)
    face_starts = np.append(0, (faces >= 0).sum(axis=1).cumsum())
    files = {
        "points": points_file(points),
        "faces": header("faceCompactList", "faces") + _labels(face_starts) + _labels(faces[faces >= 0]),
        "owner": header("labelList", "owner") + _labels(owners),
        "neighbour": header("labelList", "neighbour") + _labels(np.stack([cells + 1, cells + rings], axis=2)[owned]),
        "boundary": header("polyBoundaryMesh", "boundary") + f"\n{len(_PATCHES)}\n(\n{''.join(patches)})\n".encode(),
    }
    return {f"constant/polyMesh/{name}": content for name, content in files.items()}


def _side(corners: Indices) -> Indices:
    """Return the four point labels of each face on one side of the wedge, from that side's grid of labels."""
    return np.stack([corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]], axis=-1).reshape(-1, 4)


def _labels(values: Indices) -> bytes:
    """Return a binary list of 32-bit labels."""
    return b"\n%d\n(%s)\n" % (len(values), values.astype("<i4").tobytes())
