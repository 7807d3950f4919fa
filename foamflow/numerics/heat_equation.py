"""The steady thermal equation in a channel and in any solid wall around a tube, as the solver forms it.

The unknowns are one block of temperatures, within an axis for this one variable. A solid's rings follow the fluid's.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from foamflow.numerics.mesh_terms import MeshTerms, forward_faces
from postproc.fields.channel import Scalar
from postproc.fields.channel_flow import AnyFlow
from postproc.fields.wedge import WedgeGrid
from postproc.fluid import Array


@dataclass(frozen=True)
class Outside:
    """The condition on the outermost surface: the flux into it is `flux` + (`temperature` − T)/`resistance`.

    Attributes:
        flux: The imposed flux [W/m²] on each face.
        temperature: The outside's temperature [K].
        resistance: The resistance [m² K/W] from each face to the outside. It is infinite where a flux is imposed.
    """

    flux: Array
    temperature: float
    resistance: Array

    def flux_into(self, cells: Array, inner_resistance: float | Array) -> Array:
        """Return the flux [W/m²] into cells that have these temperatures [K], and this resistance up to the surface."""
        return self.flux + (self.temperature - cells) / (self.resistance + inner_resistance)


@dataclass(frozen=True)
class SolidRings:
    """A tube's solid wall: its mesh, its `conductivity` [W/(m K)], and its `contact` resistance [m² K/W]."""

    grid: WedgeGrid
    conductivity: float
    contact: float

    @property
    def resistance_to_fluid(self) -> float:
        """The resistance [m² K/W] from the centres of the first ring to the fluid at the wall."""
        return self.contact + float(self.grid.r[0] - self.grid.r_edges[0]) / self.conductivity

    def conduction(self, cells: Array, outside: Outside) -> Array:
        """Return the heat [W] that each cell loses to the others and to the outside, at these temperatures [K]."""
        grid = self.grid
        along = -self.conductivity * grid.ring_areas * np.diff(cells, axis=0) / np.diff(grid.x)[:, None]
        shape_factors = 2 * np.pi * np.outer(grid.dx, grid.r_edges[1:-1] / np.diff(grid.r))
        outward = -self.conductivity * shape_factors * np.diff(cells)
        entering = outside.flux_into(cells[:, -1], grid.wall_distance / self.conductivity) * grid.wall_areas
        return np.diff(along, axis=0, prepend=0.0, append=0.0) + np.diff(
            outward, prepend=0.0, append=-entering[:, None]
        )


class HeatEquation:
    """The equation near the temperatures of a flow.

    Terms that reach beyond a cell's nearest neighbours are held, so `errors` suits a `Jacobian`.

    Args:
        terms: The operators on the fluid's mesh.
        flow: The fields that give the properties and the sources.
        mass_flows: The mass flows [kg/s] through the faces across each axis.
        feed_share: The weight of the feed on each face of the inlet.
        outside: The condition on the fluid's wall or, if there is a solid, on its outside.
        solid: The solid wall, if there is one.
    """

    def __init__(
        self,
        terms: MeshTerms[Any],
        flow: AnyFlow,
        mass_flows: list[Array],
        feed_share: Array,
        outside: Outside,
        solid: SolidRings | None,
    ) -> None:
        self._terms, self._feed_share, self._outside, self._solid = terms, feed_share, outside, solid
        temperature, fluid = flow.state.t, flow.fluid
        capacity = Scalar.apply(fluid.heat_capacity, temperature)
        enthalpy = Scalar.apply(lambda t: fluid.enthalpy_rise(np.array(flow.feed_temperature), t), temperature)
        self._temperature, self._capacity, self._enthalpy = temperature.cells, capacity.cells, enthalpy.cells
        conductances = terms.conductances(terms.bounded(Scalar.apply(np.divide, flow.conductivity, capacity)))
        self._coefficients = terms.upwind(mass_flows, conductances, forward_faces(mass_flows))
        self._resistance_to_wall = terms.grid.wall_distance / flow.conductivity.wall
        second_order = terms.second_order(terms.gradient(terms.bounded(enthalpy)), mass_flows)
        sources = flow.viscous_heating * flow.cell_dissipation + flow.pressure_heat
        self._held = second_order.reshape(sources.shape) - sources

    def errors(self, unknowns: Array) -> Array:
        """Return the heat [W] that each cell loses beyond what it gets."""
        terms, grid, solid = self._terms, self._terms.grid, self._solid
        fluid, around = np.split(unknowns.reshape(len(grid.x), -1), [len(grid.section_areas)], axis=1)
        cells = self._enthalpy + self._capacity * (fluid - self._temperature)
        enthalpy = terms.scalar(cells, (1 - self._feed_share) * cells[0])  # the wall's heat is added below
        lost = terms.transport(terms.bounded(enthalpy), self._coefficients).reshape(cells.shape) + self._held
        if not solid:
            lost -= grid.into_cells(self._outside.flux_into(grid.at_wall(fluid), self._resistance_to_wall))
            return np.asarray(lost.reshape(unknowns.shape))
        flux = (around[:, 0] - fluid[:, -1]) / (self._resistance_to_wall + solid.resistance_to_fluid)
        conducted = solid.conduction(around, self._outside)
        conducted[:, 0] += flux * grid.wall_areas
        return np.hstack([lost - grid.into_cells(flux), conducted])[None]
