"""The temperatures of a fluid and a solid, solved at once, in a frozen flow of constant properties.

chtMultiRegionSimpleFoam takes turns between the two, and needs thousands of them for aluminium in air. This repeats its
equations in one matrix, to give it a state to start from. Results are read from what OpenFOAM then writes.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from postproc.fields.flat_mesh import Faces, FlatMesh
from postproc.fields.polymesh import Indices
from postproc.fluid import Array


@dataclass(frozen=True)
class Rises:
    """Temperatures above the inlet's: in the cells, and on the faces where the regions meet."""

    fluid: Array
    solid: Array
    heated: Array
    wetted: Array


def conjugate_rises(
    fluid: FlatMesh,
    solid: FlatMesh,
    capacity_flows: Array,
    conductivities: tuple[float, Array, float],
    heat_flux: float,
) -> Rises:
    """`capacity_flows` [W/K] pass the fluid's inner faces.

    `conductivities` are the fluid's own, that of the eddies in each of its cells, and the solid's.
    The fluid has the patches `inlet` and `heated`, and the solid `wetted` and `heater`.
    """
    own, eddies, of_solid = conductivities
    count, total = fluid.mesh.cells, fluid.mesh.cells + solid.mesh.cells
    heated, wetted, heater = fluid.patch("heated"), solid.patch("wetted"), solid.patch("heater")
    facing = KDTree(wetted.centres).query(heated.centres)[1]
    near, far = _pick(heated.cells, total), _pick(count + wetted.cells[facing], total)
    inside, outside = heated.distances / own, wetted.distances[facing] / of_solid
    surface = near + _scaled(inside / (inside + outside), far - near)

    matrix = (near - far).T @ _scaled(heated.areas / (inside + outside), near - far)
    matrix += _conduction(fluid, own + eddies, 0, total)
    matrix += _conduction(solid, np.full(solid.mesh.cells, of_solid), count, total)
    matrix += _convection(fluid, capacity_flows, heated, surface)
    source = np.bincount(count + heater.cells, heat_flux * heater.areas, total)
    rises = spsolve(sparse.csc_array(matrix), source)
    on_wetted = np.empty(len(facing))
    on_wetted[facing] = surface @ rises
    return Rises(rises[:count], rises[count:], surface @ rises, on_wetted)


def _pick(cells: Indices, total: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(cells)), (np.arange(len(cells)), cells)), shape=(len(cells), total))


def _scaled(factors: Array, rows: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(factors) @ rows)


def _conduction(region: FlatMesh, conductivity: Array, first: int, total: int) -> sparse.csr_array:
    (vectors, _, apart, weight), owner, neighbour = region.inner, region.owner, region.mesh.neighbour
    on_faces = conductivity[owner] + weight * (conductivity[neighbour] - conductivity[owner])
    step = _pick(first + neighbour, total) - _pick(first + owner, total)
    return sparse.csr_array(step.T @ _scaled(on_faces * np.linalg.norm(vectors, axis=1) / apart, step))


def _convection(fluid: FlatMesh, flows: Array, heated: Faces, surface: sparse.csr_array) -> sparse.csr_array:
    """`bounded Gauss linearUpwind`. What enters through the inlet has no rise."""
    mesh, total, (vectors, centres, _, weight) = fluid.mesh, surface.shape[1], fluid.inner
    owner, neighbour, beside = (_pick(cells, total) for cells in (fluid.owner, mesh.neighbour, heated.cells))
    upstream = np.where(flows > 0, fluid.owner, mesh.neighbour)
    carried = _pick(upstream, total)
    for axis in (0, 1):
        sums = owner.T @ _scaled(vectors[:, axis] * weight, neighbour - owner)
        sums += neighbour.T @ _scaled(vectors[:, axis] * (1 - weight), neighbour - owner)
        sums += beside.T @ _scaled(heated.areas * heated.normals[:, axis], surface - beside)
        reach = (centres - mesh.centres[upstream])[:, axis] / mesh.volumes[upstream]
        carried += _scaled(reach, _pick(upstream, total) @ sums)
    inlet = fluid.patch("inlet").cells
    leaving = np.bincount(fluid.owner, flows, total) - np.bincount(mesh.neighbour, flows, total)
    entering = _pick(inlet, total).T @ _scaled(leaving[inlet].astype(np.float64), _pick(inlet, total))
    return sparse.csr_array(
        owner.T @ _scaled(flows, carried - owner) - neighbour.T @ _scaled(flows, carried - neighbour) + entering
    )
