"""The temperatures on level planes through a heat sink's solid, each as a mean over the width."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from postproc.fields.polymesh import Indices, distinct
from postproc.fields.solid_block import SolidBlock
from postproc.fluid import Array


@dataclass(frozen=True)
class Temperatures:
    """The temperatures [K] of a solved block. Each array has a value for each cross-section of cells."""

    solid: SolidBlock

    @cached_property
    def _faces(self) -> tuple[Indices, Array, Array, Array]:
        """All faces of the solid that look up or down: the cell beside each, its area, its y, and its temperature."""
        solid, mesh = self.solid, self.solid.mesh
        vectors, centres, _, _ = mesh.inner_faces
        cells = np.concatenate([mesh.owner, mesh.inner.cells, mesh.outer.cells])
        vectors = np.concatenate([vectors, *(each.normals * each.areas[:, None] for each in (mesh.inner, mesh.outer))])
        heights = np.concatenate([centres, mesh.inner.centres, mesh.outer.centres])[:, 1]
        values = np.concatenate([mesh.between_cells(solid.cells), solid.on_inner, solid.on_outer])
        level = np.abs(vectors).argmax(axis=1) == 1
        return cells[level], np.abs(vectors[level, 1]), heights[level], values[level]

    @cached_property
    def _levels(self) -> Array:
        """The y [m] of each plane of faces, from the underside up."""
        return distinct(self.solid.mesh.mesh.points[:, 1])

    def _on_level(self, y: float, *, fin_only: bool = False) -> Array:
        """Return the mean on the plane of faces that is nearest to `y` [m], or on its part beside the channel."""
        mesh = self.solid.mesh
        cells, areas, heights, values = self._faces
        chosen = np.abs(heights - y) < np.diff(self._levels).min() / 2
        if fin_only:
            chosen &= mesh.mesh.centres[cells, 2] > mesh.box.z_edges[-1]
        return mesh.mean_along(cells[chosen], areas[chosen], values[chosen])

    def below_floor(self, depth: float) -> Array:
        """Return the mean at this depth [m] below the channel's floor, linearly between the planes of faces."""
        place = float(np.interp(self.solid.mesh.box.y_edges[0] - depth, self._levels, np.arange(len(self._levels))))
        lower, upper = (self._on_level(self._levels[index]) for index in (int(np.floor(place)), int(np.ceil(place))))
        return lower + (place % 1) * (upper - lower)

    @property
    def fin_root(self) -> Array:
        """The mean over the fin's width, at the level of the channel's floor."""
        return self._on_level(self.solid.mesh.box.y_edges[0], fin_only=True)

    @property
    def fin_surface(self) -> Array:
        """The mean over the fin's face towards the channel."""
        mesh = self.solid.mesh
        upright = np.abs(mesh.inner.normals[:, 2]) > 0.5
        return mesh.mean_along(mesh.inner.cells[upright], mesh.inner.areas[upright], self.solid.on_inner[upright])
