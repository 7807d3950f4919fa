"""The solid around a rectangular channel, solved as a region of its own, with the solver's own operators."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from postproc.fields.box import Box
from postproc.fields.channel import MixedCondition
from postproc.fields.orthogonal_mesh import OrthogonalMesh, PatchFaces
from postproc.fields.polymesh import Indices
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile, UnreadableFieldError


@dataclass(frozen=True)
class BlockMesh(OrthogonalMesh):
    """The mesh of a solid, whose patch `inner` meets the patch `wall` of the fluid's `box` face by face.

    Heat enters through the patch `outer`. All its other faces are insulated.
    """

    box: Box

    @cached_property
    def inner(self) -> PatchFaces:
        """The faces that touch the fluid."""
        return self.patch("inner")

    @cached_property
    def outer(self) -> PatchFaces:
        """The faces on which the outside's condition holds."""
        return self.patch("outer")

    @cached_property
    def facing(self) -> tuple[Indices, Indices]:
        """For each `inner` face, the place of the fluid's face: its index along the channel, and that around it."""
        offsets = self.inner.centres[:, None, 1:] - self.box.wall_faces.centres
        if len(offsets) != len(self.box.wall_patches["wall"]) or len(self.x) != len(self.box.x):
            raise UnreadableFieldError("the meshes of fluid and solid do not meet face by face")
        return self.columns[self.inner.cells], np.abs(offsets).sum(axis=2).argmin(axis=1)

    def outer_between(self, start: float, end: float) -> Array:
        """Return 1 for each `outer` face that lies between two positions [m] along the channel, and 0 for the rest."""
        return self.box.between(start, end)[self.columns[self.outer.cells]]

    def mean_along(self, cells: Indices, areas: Array, values: Array) -> Array:
        """Return for each cross-section the mean of `values` on faces with these `areas`, beside these `cells`."""
        columns = self.columns[cells]
        return np.asarray(np.bincount(columns, areas * values) / np.bincount(columns, areas))


@dataclass(frozen=True)
class SolidBlock:
    """The solved temperatures of the solid around a rectangular channel.

    The properties that `Solid` lists are scaled to the round tube, as the fluid's are. The others are the mesh's own.

    Attributes:
        mesh: The solid's mesh.
        conductivity: The function that gives k [W/(m K)] for temperatures [K].
        cells: The temperature [K] of each cell.
        on_inner: The temperature [K] of each face that touches the fluid.
        on_outer: The temperature [K] of each face of the outside.
        outer: The temperature condition on the outside, or the flux [W/m²] that is imposed on each face there.
    """

    mesh: BlockMesh
    conductivity: Callable[[Array], Array]
    cells: Array
    on_inner: Array
    on_outer: Array
    outer: MixedCondition | Array

    @classmethod
    def read(
        cls, folder: Path, mesh: BlockMesh, conductivity: Callable[[Array], Array], outer_flux: Array | None
    ) -> Self:
        """Read the region's time folder. If the `outer_flux` [W/m²] is None, the outside's condition is read too."""
        file = FieldFile.read(folder / "T")
        cells = file.internal(mesh.mesh.cells)
        at_inner, at_outer = cells[mesh.inner.cells], cells[mesh.outer.cells]
        outer = MixedCondition.read(file, "outer", at_outer) if outer_flux is None else outer_flux
        return cls(mesh, conductivity, cells, file.patch("inner", at_inner), file.patch("outer", at_outer), outer)

    @cached_property
    def conductances(self) -> Array:
        """The conductance [W/K] of each face between two cells."""
        vectors, _, distances, _ = self.mesh.inner_faces
        areas = np.linalg.norm(vectors, axis=1)
        return np.asarray(self.mesh.between_cells(self.conductivity(self.cells)) * areas / distances)

    @cached_property
    def face_heat(self) -> Array:
        """The heat [W] that each face between two cells passes from its neighbour to its owner."""
        return np.asarray(self.conductances * (self.cells[self.mesh.mesh.neighbour] - self.cells[self.mesh.owner]))

    @cached_property
    def inner_resistance(self) -> Array:
        """The thermal resistance [m² K/W] from each face that touches the fluid to its cell's centre."""
        return self.mesh.inner.distances / self.conductivity(self.on_inner)

    @cached_property
    def outer_resistance(self) -> Array:
        """The thermal resistance [m² K/W] from each face of the outside to its cell's centre."""
        return self.mesh.outer.distances / self.conductivity(self.on_outer)

    @cached_property
    def outer_flux(self) -> Array:
        """The heat flux [W/m²] that enters through each face of the outside."""
        if isinstance(self.outer, MixedCondition):
            return self.outer.step(self.cells[self.mesh.outer.cells]) / self.outer_resistance
        return self.outer

    @property
    def outer_heat(self) -> Array:
        """The heat [W] that enters through each face of the outside."""
        return self.outer_flux * self.mesh.outer.areas / self.mesh.box.share

    @property
    def outer_temperature(self) -> Array:
        """The mean temperature [K] of the outside, for each cross-section of cells."""
        return self.mesh.mean_along(self.mesh.outer.cells, self.mesh.outer.areas, self.on_outer)

    @property
    def axial_heat(self) -> Array:
        """The heat [W] that is conducted upstream through each cross-section between cells."""
        return self.mesh.section_flows(self.face_heat) / self.mesh.box.share

    @property
    def axial_conductance(self) -> float:
        """The conductance k·A/L [W/K] from end to end, with the mean conductivity."""
        box = self.mesh.box
        return float(self.conductivity(self.cells) @ self.mesh.mesh.volumes) / (box.length**2 * box.share)

    @property
    def inner_conductance(self) -> float:
        """About the conductance [W/K] from the cells that touch the fluid to the next."""
        return float((self.mesh.inner.areas / self.inner_resistance).sum()) / (2 * self.mesh.box.share)

    @property
    def entropy_generation(self) -> float:
        """The entropy [W/K] that conduction generates, scaled to the round tube.

        It is ∫k(∇T)²/T² dV, summed as G·(T₁ − T₂)²/(T₁·T₂) over each conductance G between two temperatures.
        """
        mesh, cells = self.mesh, self.cells
        links = (
            (self.conductances, cells[mesh.owner], cells[mesh.mesh.neighbour]),
            (mesh.inner.areas / self.inner_resistance, cells[mesh.inner.cells], self.on_inner),
            (mesh.outer.areas / self.outer_resistance, cells[mesh.outer.cells], self.on_outer),
        )
        return sum(float(each @ ((one - other) ** 2 / (one * other))) for each, one, other in links) / mesh.box.share
