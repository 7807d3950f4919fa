"""The temperatures of a fluid and a solid, solved at once, in a frozen flow of constant properties.

chtMultiRegionSimpleFoam takes turns between the two, and needs thousands of them for aluminium in air. This repeats its
equations in one matrix, to give it a state to start from. Results are read from what OpenFOAM then writes.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from postproc.fields.flat_mesh import FlatMesh, PatchFaces
from postproc.fields.polymesh import Indices
from postproc.fluid import Array


class Rises(NamedTuple):
    """Temperatures above the inlet's: in the cells, and on the faces where the regions meet."""

    fluid: Array
    solid: Array
    heated: Array
    wetted: Array


def conjugate_rises(
    fluid: FlatMesh, solid: FlatMesh, flows: Array, conductivities: tuple[float, Array, float], heat_flux: float
) -> Rises:
    """`flows` [W/K] pass the fluid's inner faces.

    `conductivities` are the fluid's own, that of the eddies in each of its cells, and the solid's.
    The fluid has the patches `inlet` and `heated`, and the solid `wetted` and `heater`.
    """
    k_fluid, k_eddy, k_solid = conductivities
    count = fluid.mesh.cells
    total = count + solid.mesh.cells
    heated, wetted, heater = fluid.patch("heated"), solid.patch("wetted"), solid.patch("heater")
    facing = KDTree(wetted.centres).query(heated.centres)[1]  # the solid's face that touches each of the fluid's
    # `near`, `far` and `surface` turn the unknowns into the rises in the fluid's cell, the solid's, and between them.
    near, far = _select(heated.cells, total), _select(count + wetted.cells[facing], total)
    inside, outside = heated.distances / k_fluid, wetted.distances[facing] / k_solid  # resistances [m² K/W]
    surface = near + _scale_rows(inside / (inside + outside), far - near)

    matrix = (near - far).T @ _scale_rows(heated.areas / (inside + outside), near - far)
    matrix += _conduction(fluid, k_fluid + k_eddy, 0, total)
    matrix += _conduction(solid, np.full(solid.mesh.cells, k_solid), count, total)
    matrix += _convection(fluid, flows, heated, surface)
    source = np.bincount(count + heater.cells, heat_flux * heater.areas, total)
    rises = spsolve(sparse.csc_array(matrix), source)
    on_wetted = np.empty(len(facing))
    on_wetted[facing] = surface @ rises
    return Rises(rises[:count], rises[count:], surface @ rises, on_wetted)


def _select(cells: Indices, total: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(cells)), (np.arange(len(cells)), cells)), shape=(len(cells), total))


def _scale_rows(factors: Array, rows: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(factors) @ rows)


def _conduction(region: FlatMesh, conductivity: Array, first: int, total: int) -> sparse.csr_array:
    vectors, _, distances, weight = region.inner_faces
    owner, neighbour = region.owner, region.mesh.neighbour
    on_faces = conductivity[owner] + weight * (conductivity[neighbour] - conductivity[owner])
    step = _select(first + neighbour, total) - _select(first + owner, total)
    return sparse.csr_array(step.T @ _scale_rows(on_faces * np.linalg.norm(vectors, axis=1) / distances, step))


def _convection(fluid: FlatMesh, flows: Array, heated: PatchFaces, surface: sparse.csr_array) -> sparse.csr_array:
    """`bounded Gauss linearUpwind`. What enters through the inlet has no rise."""
    total = surface.shape[1]
    vectors, centres, _, weight = fluid.inner_faces
    owner, neighbour, beside = (_select(cells, total) for cells in (fluid.owner, fluid.mesh.neighbour, heated.cells))
    upstream = np.where(flows > 0, fluid.owner, fluid.mesh.neighbour)
    on_face = _select(upstream, total)
    for axis in (0, 1):
        sums = owner.T @ _scale_rows(vectors[:, axis] * weight, neighbour - owner)
        sums += neighbour.T @ _scale_rows(vectors[:, axis] * (1 - weight), neighbour - owner)
        sums += beside.T @ _scale_rows(heated.areas * heated.normals[:, axis], surface - beside)
        reach = (centres - fluid.mesh.centres[upstream])[:, axis] / fluid.mesh.volumes[upstream]
        on_face += _scale_rows(reach, _select(upstream, total) @ sums)
    inlet = fluid.patch("inlet").cells
    leaving = np.bincount(fluid.owner, flows, total) - np.bincount(fluid.mesh.neighbour, flows, total)
    entering = _select(inlet, total).T @ _scale_rows(leaving[inlet].astype(np.float64), _select(inlet, total))
    inner = owner.T @ _scale_rows(flows, on_face - owner) - neighbour.T @ _scale_rows(flows, on_face - neighbour)
    return sparse.csr_array(inner + entering)
