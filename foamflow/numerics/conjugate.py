"""The temperatures of a fluid and a solid, solved at once, in a frozen flow of constant properties.

chtMultiRegionSimpleFoam takes turns between the two, and needs thousands of turns for aluminium in air. This module
repeats its equations in one matrix, to give it a state to start from. Results are read from what OpenFOAM then writes.

The unknowns are the temperature rises of the fluid's cells, followed by those of the solid's: `total` in all.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from postproc.fields.orthogonal_mesh import OrthogonalMesh, PatchFaces
from postproc.fields.polymesh import Indices
from postproc.fluid import Array


class Rises(NamedTuple):
    """The temperatures above the inlet's [K].

    Attributes:
        fluid: The rises in the fluid's cells.
        solid: The rises in the solid's cells.
        heated: The rises on the faces where the regions meet, in the order of the fluid's patch.
        wetted: The rises on the same faces, in the order of the solid's patch.
    """

    fluid: Array
    solid: Array
    heated: Array
    wetted: Array


class Conductivities(NamedTuple):
    """The conductivities [W/(m K)] of a case.

    Attributes:
        fluid: The fluid's own.
        eddies: That of the eddies, in each of the fluid's cells.
        wall: That of the fluid and any eddies, between each face of the patch `heated` and its cell's centre.
        solid: The solid's.
    """

    fluid: float
    eddies: Array
    wall: Array
    solid: float


def conjugate_rises(
    fluid: OrthogonalMesh, solid: OrthogonalMesh, flows: Array, conductivities: Conductivities, heat_flux: float
) -> Rises:
    """Solve ∇·(ρ·cp·U·T) = ∇·(k∇T) in the fluid and ∇·(k∇T) = 0 in the solid, and return the temperature rises.

    Args:
        fluid: The fluid's mesh, with the patches `inlet` and `heated`.
        solid: The solid's mesh, with the patches `wetted`, which meets `heated` face by face, and `heater`.
        flows: The heat capacity rates ṁ·cp [W/K] through the fluid's inner faces.
        conductivities: Those of the fluid and the solid.
        heat_flux: The flux [W/m²] that enters the patch `heater`.
    """
    k_fluid, k_eddy, k_wall, k_solid = conductivities
    count = fluid.mesh.cells
    total = count + solid.mesh.cells
    heated, wetted, heater = fluid.patch("heated"), solid.patch("wetted"), solid.patch("heater")
    facing = KDTree(wetted.centres).query(heated.centres)[1]  # the solid's face that touches each of the fluid's
    # `near`, `far` and `surface` turn the unknowns into the rises in the fluid's cell, the solid's, and between them.
    near, far = _select(heated.cells, total), _select(count + wetted.cells[facing], total)
    inside, outside = heated.distances / k_wall, wetted.distances[facing] / k_solid  # resistances [m² K/W]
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
    """Return the matrix that picks the values of these `cells` out of the unknowns."""
    return sparse.csr_array((np.ones(len(cells)), (np.arange(len(cells)), cells)), shape=(len(cells), total))


def _scale_rows(factors: Array, rows: sparse.csr_array) -> sparse.csr_array:
    """Multiply each row of a matrix by its factor."""
    return sparse.csr_array(sparse.diags_array(factors) @ rows)


def _conduction(region: OrthogonalMesh, conductivity: Array, first: int, total: int) -> sparse.csr_array:
    """Return the matrix [W/K] of conduction through a region's inner faces. Its first cell is the unknown `first`."""
    vectors, _, distances, _ = region.inner_faces
    owner, neighbour = region.owner, region.mesh.neighbour
    on_faces = region.between_cells(conductivity)
    step = _select(first + neighbour, total) - _select(first + owner, total)
    return sparse.csr_array(step.T @ _scale_rows(on_faces * np.linalg.norm(vectors, axis=1) / distances, step))


def _convection(fluid: OrthogonalMesh, flows: Array, heated: PatchFaces, surface: sparse.csr_array) -> sparse.csr_array:
    """Return the matrix [W/K] of convection by `bounded Gauss linearUpwind`. What enters at the inlet has no rise.

    A face's value is its upstream cell's, extrapolated with that cell's Gauss gradient. The gradient needs the rises on
    the `heated` faces, which the matrix `surface` gives.
    """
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
