"""A correction that brings a rectangular channel's fluid and solid into agreement faster than the solver does.

The solver takes one region at a time, with the other held still, and needs thousands of iterations to make their fluxes
agree. One linear solve over both, driven by the heat that each cell fails to balance, removes most of the error. Once
every cell balances it changes nothing. The unknowns are the changes in the fluid's cells, and then in the solid's.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from foamflow.numerics.sources import feed_share
from postproc.fields.box import X, Y, Z
from postproc.fields.box_state import BoxState
from postproc.fields.channel import MixedCondition, Scalar
from postproc.fields.channel_flow import ChannelFlow
from postproc.fields.polymesh import Indices
from postproc.fields.solid_block import SolidBlock
from postproc.fluid import Array

BoxFlow = ChannelFlow[BoxState]
# Some cells, the cells to which they are linked, and the heat [W/K] that each gains for a kelvin between the two.
_Links = tuple[Indices, Indices, Array]
_ACCURACY = 1e-4  # of the linear solve: the matrix itself, being of first order, is further off


def couple_block(flow: BoxFlow, solid: SolidBlock, heat_to_come: Array) -> tuple[BoxFlow, SolidBlock]:
    """Return the fluid and the solid with the temperatures to which their exchange of heat is heading.

    Args:
        flow: The fluid, whose cells balance the heat that its own wall's condition gives them.
        solid: The solid at the same iteration.
        heat_to_come: The heat [W] that each fluid cell still lacks, scaled to the round tube.
    """
    state, box, mesh = flow.state, flow.state.grid, solid.mesh
    count = box.volumes.size
    wet = mesh.facing[0] * len(box.section_areas) + box.wall_faces.cells[mesh.facing[1]]
    dry = count + mesh.inner.cells
    fluid_resistance = (box.wall_distance / flow.conductivity.wall)[mesh.facing]
    contact = mesh.inner.areas / (fluid_resistance + solid.inner_resistance)
    temperatures = np.append(state.t.cells, solid.cells)

    lacking = np.append(heat_to_come * box.share, np.zeros_like(solid.cells))
    exchanged = contact * (temperatures[dry] - temperatures[wet])
    for receivers, heat in (
        (wet, exchanged - flow.face_heat_flux[mesh.facing] * mesh.inner.areas),
        (dry, -exchanged),
        (count + mesh.owner, solid.face_heat),
        (count + mesh.mesh.neighbour, -solid.face_heat),
        (count + mesh.outer.cells, solid.outer_flux * mesh.outer.areas),
    ):
        np.add.at(lacking, receivers, heat)

    capacity = flow.property_field("heat_capacity").cells
    to_outside = np.zeros_like(temperatures)  # the conductances to temperatures that do not change
    to_outside[: len(box.section_areas)] = state.axial_flow[0] * capacity[0] * box.share
    if isinstance(solid.outer, MixedCondition):
        np.add.at(
            to_outside, count + mesh.outer.cells, solid.outer.fraction * mesh.outer.areas / solid.outer_resistance
        )
    pairs = (wet, dry, contact), (count + mesh.owner, count + mesh.mesh.neighbour, solid.conductances)
    links = [*_fluid_links(flow, capacity), *pairs, *((other, one, values) for one, other, values in pairs)]
    change = _solve(links, to_outside, lacking)

    temperatures += change
    flux = contact * (temperatures[dry] - temperatures[wet]) / mesh.inner.areas
    on_inner = temperatures[wet] + flux * fluid_resistance
    cells = temperatures[:count].reshape(box.volumes.shape)
    at_wall = box.at_wall(cells)
    at_wall[mesh.facing] = on_inner
    fed = feed_share(box, state.axial_flow[0] / box.section_areas * capacity[0], flow.conductivity.inlet)
    t = Scalar(cells, state.t.inlet + (1 - fed) * (cells[0] - state.t.cells[0]), cells[-1], at_wall)
    state = replace(state, t=t, wall_condition=MixedCondition(np.ones_like(at_wall), at_wall))

    solid = replace(solid, cells=temperatures[count:], on_inner=on_inner)
    on_outer = solid.cells[mesh.outer.cells] + solid.outer_flux * solid.outer_resistance
    return replace(flow, state=state), replace(solid, on_outer=on_outer)


def _fluid_links(flow: BoxFlow, capacity: Array) -> Iterator[_Links]:
    """Yield the links between the fluid's cells: conduction, and convection from upwind with this cp [J/(kg K)]."""
    state, box = flow.state, flow.state.grid
    numbers = np.arange(box.volumes.size).reshape(box.block)
    flows = {X: state.axial_flow[1:-1].reshape(-1, *box.block[1:]), Y: state.outward_flow, Z: state.sideways_flow}
    for axis in box.axes:
        sizes = np.diff(box.edges(axis))
        areas = box.to_block(box.volumes, axis)[..., 1:] * box.share / sizes[1:]
        resistances = sizes / (2 * box.to_block(flow.conductivity.cells, axis))
        conduction = areas / (resistances[..., 1:] + resistances[..., :-1])
        forward = np.moveaxis(flows[axis], axis, -1) * box.to_block(capacity, axis)[..., 1:] * box.share
        cells = np.moveaxis(numbers, axis, -1)
        lower, upper = cells[..., :-1].ravel(), cells[..., 1:].ravel()
        yield upper, lower, (conduction + np.maximum(forward, 0)).ravel()
        yield lower, upper, (conduction + np.maximum(-forward, 0)).ravel()


def _solve(links: list[_Links], to_outside: Array, lacking: Array) -> Array:
    """Return the change [K] of each cell by which it gives off the heat [W] that is `lacking` in its balance.

    It uses algebraic multigrid, since the factors of a direct solver fill in heavily on a three-dimensional mesh.
    """
    # These are slow to import, so they stay out of start-up.
    from pyamg import ruge_stuben_solver
    from scipy.sparse import csr_array, diags_array

    cells, others, conductances = map(np.concatenate, zip(*links, strict=True))
    between = csr_array((conductances, (cells.astype(np.int32), others.astype(np.int32))), shape=(len(lacking),) * 2)
    matrix = csr_array(diags_array(between.sum(axis=1) + to_outside) - between)
    # Conductances and heats are tiny in SI, so both are scaled to about 1.
    scale, size = matrix.diagonal().mean(), np.abs(lacking).max()
    if not size:
        return np.zeros_like(lacking)
    change = ruge_stuben_solver(matrix / scale).solve(lacking / size, tol=_ACCURACY, accel="gmres", maxiter=60)
    return np.asarray(change * size / scale)
