"""A flat mesh of rectangular blocks, one cell and one metre deep, as blockMesh's vertices, blocks and patches."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from foamflow.openfoam.grading import Grading
from postproc.fluid import Array
from postproc.units import rounded

Block = tuple[int, int]


@dataclass(frozen=True)
class Axis:
    """One direction of the mesh: consecutive intervals from `start` [m], each with its length [m] and its cells."""

    start: float
    intervals: Sequence[tuple[float, Grading]]

    @property
    def knots(self) -> list[float]:
        """The positions at which the intervals start and end [m]."""
        ends = np.cumsum([self.start, *(length for length, _ in self.intervals)])
        return [rounded(round(end, 14)) for end in ends]

    def centres(self, interval: int) -> Array:
        """Return the positions of the cell centres in the interval of this index [m]."""
        length, grading = self.intervals[interval]
        edges = self.knots[interval] + grading.edges(length)
        return (edges[1:] + edges[:-1]) / 2


@dataclass(frozen=True)
class Blocks:
    """A mesh on two axes. It fills the `blocks`, each of which indexes an interval of `x` and one of `y`."""

    x: Axis
    y: Axis
    blocks: Sequence[Block]

    @property
    def cells(self) -> int:
        """The number of cells in all blocks."""
        return sum(self.x.intervals[i][1].cells * self.y.intervals[j][1].cells for i, j in self.blocks)

    def centres(self) -> tuple[Array, Array]:
        """Return x and y of the cell centres [m], in blockMesh's order."""
        grids = [np.meshgrid(self.x.centres(i), self.y.centres(j)) for i, j in self.blocks]
        return np.concatenate([x.ravel() for x, _ in grids]), np.concatenate([y.ravel() for _, y in grids])

    def context(self, patch_towards: Callable[[Block], str]) -> dict[str, Any]:
        """Return the `vertices`, the `blocks` and each patch's `faces`, for the template of blockMeshDict.

        `patch_towards` takes a block that the mesh does not fill, and names the patch that borders on it.
        """
        xs, ys = self.x.knots, self.y.knots
        labels: dict[tuple[int, int, int], int] = {}
        blocks, faces = [], defaultdict(list)
        for i, j in self.blocks:
            ring = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
            corners = [labels.setdefault((*corner, z), len(labels)) for z in (0, 1) for corner in ring]
            blocks.append({"corners": corners, "x": self.x.intervals[i][1], "y": self.y.intervals[j][1]})
            for side, beyond in enumerate([(i, j - 1), (i + 1, j), (i, j + 1), (i - 1, j)]):
                if beyond not in self.blocks:
                    a, b = side, (side + 1) % 4
                    faces[patch_towards(beyond)].append([corners[index] for index in (a, b, b + 4, a + 4)])
        return {"vertices": [(xs[i], ys[j], z - 0.5) for i, j, z in labels], "blocks": blocks, "faces": dict(faces)}
