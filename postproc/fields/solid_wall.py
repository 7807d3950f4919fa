"""A tube's solid wall, solved as a region of its own, and how well it is coupled to the fluid."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from postproc.fields.channel import MixedCondition, Scalar
from postproc.fields.wedge import WedgeGrid
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile


@dataclass(frozen=True)
class SolidWall:
    """The solved temperatures of a tube's solid wall.

    Attributes:
        grid: The solid's mesh.
        conductivity: The solid's conductivity [W/(m K)].
        cells: The temperatures [K], by (axial, radial) cell.
        inner: The temperature condition on the surface that faces the fluid.
        outer: The temperature condition on the outside, or the flux [W/m²] that is imposed on each face there.
    """

    grid: WedgeGrid
    conductivity: float
    cells: Array
    inner: MixedCondition
    outer: MixedCondition | Array

    @classmethod
    def read(cls, time: Path, region: str, conductivity: float, outer_flux: Array | None) -> Self:
        """Read a region with the patches `inner` and `outer` from a time folder.

        `outer_flux` [W/m²] is the flux imposed on the outside. If it is None, the condition there is read.
        """
        grid, file = WedgeGrid.read(time.parent, region), FieldFile.read(time / region / "T")
        cells = file.internal(grid.volumes.size).reshape(grid.shape)
        outer = MixedCondition.read(file, "outer", cells[:, -1]) if outer_flux is None else outer_flux
        return cls(grid, conductivity, cells, MixedCondition.read(file, "inner", cells[:, 0]), outer)

    @property
    def inner_resistance(self) -> float:
        """The thermal resistance [m² K/W] from the inner surface to the centres of the first cells."""
        return float(self.grid.r[0] - self.grid.r_edges[0]) / self.conductivity

    @property
    def inner_flux(self) -> Array:
        """The heat flux [W/m²] out of the solid through each inner face."""
        return -self.inner.step(self.cells[:, 0]) / self.inner_resistance

    @property
    def outer_heat(self) -> Array:
        """The heat [W] that enters through each outer face."""
        if not isinstance(self.outer, MixedCondition):
            return self.outer * self.grid.wall_areas
        return self.conductivity * self.outer.step(self.cells[:, -1]) / self.grid.wall_distance * self.grid.wall_areas

    @property
    def outer_temperature(self) -> Array:
        """The temperature [K] of each outer face."""
        flux = self.outer_heat / self.grid.wall_areas
        return self.cells[:, -1] + flux * self.grid.wall_distance / self.conductivity

    @cached_property
    def conductances(self) -> tuple[Array, Array]:
        """The conductances [W/K] between the cells along the tube, and between those across it."""
        cells = np.full_like(self.cells, self.conductivity)
        return self.grid.conductances(Scalar(cells, cells[0], cells[-1], cells[:, -1]))

    @property
    def axial_heat(self) -> Array:
        """The heat [W] that is conducted upstream through each cross-section between cells."""
        return np.asarray((self.conductances[0] * np.diff(self.cells, axis=0)).sum(axis=1))

    @property
    def axial_conductance(self) -> float:
        """The conductance k·A/L [W/K] from end to end."""
        return self.conductivity * float(self.grid.ring_areas.sum()) / self.grid.length

    @property
    def inner_conductance(self) -> float:
        """The conductance [W/K] from the innermost cells to the next."""
        return float(self.conductances[1][:, 0].sum())
