"""A correction that brings a tube's fluid and solid wall into agreement faster than the solver does."""

from dataclasses import replace

import numpy as np

from foamflow.numerics.sources import feed_share
from postproc.fields.channel import MixedCondition, Scalar
from postproc.fields.channel_flow import ChannelFlow
from postproc.fields.solid_wall import SolidWall
from postproc.fields.wedge import WedgeState
from postproc.fluid import Array

TubeFlow = ChannelFlow[WedgeState]


def couple_regions(flow: TubeFlow, wall: SolidWall, heat_to_come: Array) -> tuple[TubeFlow, SolidWall]:
    """Return the fluid and the solid wall with the temperatures to which their exchange of heat is heading.

    The solver takes one region at a time, with the other held still, and can need many thousands of iterations to
    make their fluxes agree. One linear solve over both, driven by that disagreement and by `heat_to_come`, removes
    most of the error. Once the fluxes agree it changes nothing.

    Args:
        flow: The fluid as the solver has left it.
        wall: The solid at the same iteration.
        heat_to_come: The heat [W] that the source of each fluid cell still lacks.
    """
    # SciPy is slow to import, so it stays out of start-up.
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import spsolve

    state, grid = flow.state, flow.state.grid
    rings = grid.shape[1]
    fluid_resistance = grid.wall_distance / flow.conductivity.wall
    resistance = fluid_resistance + flow.contact_resistance + wall.inner_resistance
    temperatures = np.hstack([state.t.cells, wall.cells])

    def interface_flux() -> Array:
        """Return the flux [W/m²] from the solid into the fluid, for `temperatures` as they are now."""
        return np.asarray((temperatures[:, rings] - temperatures[:, rings - 1]) / resistance)

    source = np.hstack([heat_to_come, np.zeros_like(wall.cells)])
    source[:, rings - 1] += (interface_flux() - flow.wall_heat_flux) * grid.wall_areas
    source[:, rings] += (wall.inner_flux - interface_flux()) * grid.wall_areas

    # What each cell takes [W/K] from its four neighbours: conduction, and convection from upwind.
    along, across = grid.conductances(flow.conductivity)
    along = np.hstack([along, wall.conductances[0]])
    across = np.column_stack([across, grid.wall_areas / resistance, wall.conductances[1]])
    upstream, downstream, inside, outside = np.zeros((4, *temperatures.shape))
    upstream[1:], downstream[:-1], inside[:, 1:], outside[:, :-1] = along, along, across, across
    capacity = flow.fluid.heat_capacity(state.t.cells)
    upstream[:, :rings] += np.maximum(state.axial_flow[:-1], 0) * np.vstack([capacity[:1], capacity[:-1]])
    inside[:, 1:rings] += np.maximum(state.outward_flow, 0) * capacity[:, :-1]
    outside[:, : rings - 1] += np.maximum(-state.outward_flow, 0) * capacity[:, 1:]
    own = upstream + downstream + inside + outside
    if isinstance(wall.outer, MixedCondition):
        own[:, -1] += wall.outer.fraction * wall.conductivity * wall.grid.wall_areas / wall.grid.wall_distance
    width = temperatures.shape[1]
    bands = [own.ravel(), -inside.ravel()[1:], -outside.ravel()[:-1], -upstream[1:].ravel(), -downstream[:-1].ravel()]
    matrix = diags_array(bands, offsets=[0, -1, 1, -width, width], format="csc")
    change = spsolve(matrix, source.ravel()).reshape(temperatures.shape)

    temperatures += change
    cells, solid = temperatures[:, :rings], temperatures[:, rings:]
    at_wall = cells[:, -1] + interface_flux() * fluid_resistance
    fed = feed_share(grid, state.axial_flow[0] / grid.ring_areas * capacity[0], flow.conductivity.inlet)
    t = Scalar(cells, state.t.inlet + (1 - fed) * change[0, :rings], cells[-1], at_wall)
    inner = MixedCondition(np.ones_like(at_wall), solid[:, 0] - interface_flux() * wall.inner_resistance)
    state = replace(state, t=t, wall_condition=MixedCondition(np.ones_like(at_wall), at_wall))
    return replace(flow, state=state), replace(wall, cells=solid, inner=inner)
