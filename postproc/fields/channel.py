"""What a mesh and a solution of a straight channel provide, whatever its cross-section.

Cell arrays have the shape (along, across). Areas, volumes and flows are those of a whole round tube. For another
cross-section, they are those of the tube with the same hydraulic diameter and mass flux.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from postproc.fluid import Array
from postproc.io.foam_files import FieldFile


class Scalar(NamedTuple):
    """A scalar field's values in the cells and on the three patches."""

    cells: Array
    inlet: Array
    outlet: Array
    wall: Array

    @classmethod
    def apply(cls, function: Callable[..., Array], *fields: "Scalar") -> Self:
        """Return the field that `function` makes of `fields`. It is called for the cells, and then for each patch."""
        return cls._make(map(function, *fields))

    def spread(self, along: Array) -> "Scalar":
        """Return a field of this one's shape that has one value in each cross-section. The ends take their cells'."""
        cells, wall = ((np.zeros(each.shape).T + along).T for each in (self.cells, self.wall))
        return Scalar(cells, cells[0], cells[-1], wall)


@dataclass(frozen=True)
class MixedCondition:
    """A temperature condition of OpenFOAM's `mixed` form: T_patch = T_cell + fraction·(reference − T_cell) [K]."""

    fraction: Array
    reference: Array

    @classmethod
    def read(cls, file: FieldFile, patch: str, cells: Array) -> Self:
        """Read a patch's condition, given the values in the `cells` next to it.

        A condition that is not mixed is taken as a fixed value, with a fraction of 1.
        """
        if file.patch_has(patch, "refValue"):
            return cls(file.patch(patch, cells, "valueFraction"), file.patch(patch, cells, "refValue"))
        return cls(np.ones_like(cells), file.patch(patch, cells))

    def step(self, cells: Array) -> Array:
        """Return T_patch − T_cell [K], given the temperatures of the `cells` next to the patch.

        It is computed here because the value that a mixed patch stores is an iteration old.
        """
        return self.fraction * (self.reference - cells)


def extrapolate_to_mirror(values: Array, centres: Array) -> Array:
    """Extrapolate cell values along their last axis to the tube's axis or to a mirror plane.

    By symmetry a field is a parabola a + b·s² there, at the distance s. It is laid through the first two cells.
    `centres` are the cells' distances [m].
    """
    if len(centres) == 1:
        return values[..., 0]
    inner, outer = centres[:2] ** 2
    return np.asarray((values[..., 0] * outer - values[..., 1] * inner) / (outer - inner))


@dataclass(frozen=True)
class ChannelGrid(ABC):
    """The mesh of a straight channel along x, whose cells have their edges at `x_edges` [m]."""

    noun: ClassVar[str]  # what messages call the channel
    x_edges: Array

    @property
    @abstractmethod
    def radius(self) -> float:
        """Half the hydraulic diameter [m]."""

    @property
    @abstractmethod
    def section_areas(self) -> Array:
        """The area [m²] of each cell of a cross-section."""

    @property
    @abstractmethod
    def wall_distance(self) -> float | Array:
        """The distance [m] from the wall to the centres of the cells next to it."""

    @abstractmethod
    def at_wall(self, cells: Array) -> Array:
        """Return the value in the cell next to each face of the wall."""

    @abstractmethod
    def perimeter_mean(self, faces: Array) -> Array:
        """Average values on the wall's faces over the perimeter, which leaves one for each cross-section."""

    @property
    def heated_faces(self) -> float | Array:
        """1 for each face around a cross-section through which heat can pass, and 0 for an insulated one."""
        return 1.0

    @property
    def heated_share(self) -> float:
        """The share of the perimeter through which heat can pass."""
        return 1.0

    def heated_mean(self, faces: Array) -> Array:
        """Average values on the wall's faces over that part of the perimeter through which heat can pass."""
        return self.perimeter_mean(faces * self.heated_faces) / self.heated_share

    @abstractmethod
    def into_cells(self, per_area: Array) -> Array:
        """Return what each cell receives of a flux through the wall's faces, such as W for W/m²."""

    @abstractmethod
    def to_wall_patch(self, along: Array) -> Array:
        """Return a value for each face of the patch `wall`, in OpenFOAM's order, given one for each section."""

    @abstractmethod
    def on_axis(self, cells: Array) -> Array:
        """Extrapolate the cell values of each cross-section to the channel's axis."""

    @abstractmethod
    def squared_gradient(self, field: Scalar, weight: Scalar) -> Array:
        """Return weight·|∇field|² in the cells, from the differences across their faces."""

    @property
    def length(self) -> float:
        """The length of the channel [m]."""
        return float(self.x_edges[-1])

    @cached_property
    def x(self) -> Array:
        """The positions [m] of the cells' centres along the channel."""
        return (self.x_edges[1:] + self.x_edges[:-1]) / 2

    @cached_property
    def dx(self) -> Array:
        """The lengths [m] of the cells along the channel."""
        return np.diff(self.x_edges)

    @cached_property
    def wall_areas(self) -> Array:
        """The area [m²] of the wall around each cross-section of cells."""
        return 2 * np.pi * self.radius * self.dx

    @property
    def heated_areas(self) -> Array:
        """The part of the `wall_areas` [m²] through which heat can pass."""
        return self.wall_areas * self.heated_share

    @cached_property
    def volumes(self) -> Array:
        """The volume [m³] of each cell."""
        return np.outer(self.dx, self.section_areas)

    def between(self, start: float, end: float) -> Array:
        """Return 1 for each cross-section of cells whose centre lies between two positions [m], and 0 for the rest."""
        return ((start < self.x) & (self.x < end)).astype(np.float64)

    def area_mean(self, values: Array) -> Array:
        """Return the area-weighted mean over each cross-section."""
        return np.asarray(values @ self.section_areas / self.section_areas.sum())


@dataclass(frozen=True)
class ChannelState(ABC):
    """The fields of a channel at one iteration.

    Attributes:
        grid: The mesh.
        u: The axial velocity [m/s].
        v: The velocity along y [m/s], which is the radial one in a tube.
        p: The pressure above the outlet's [Pa].
        t: The temperature [K].
        axial_flow: The mass flows [kg/s] through the faces at `x_edges`, inlet and outlet included.
        outward_flow: The mass flows [kg/s] along y through the inner faces. In a tube these lie between the rings.
        wall_condition: The temperature condition on the wall.
        eddy_viscosity: OpenFOAM's `nut` [m²/s], which is zero in laminar flow.
        eddy_diffusivity: OpenFOAM's `alphat` [kg/(m s)], which is zero in laminar flow.
    """

    grid: ChannelGrid
    u: Scalar
    v: Scalar
    p: Scalar
    t: Scalar
    axial_flow: Array
    outward_flow: Array
    wall_condition: MixedCondition
    eddy_viscosity: Scalar
    eddy_diffusivity: Scalar

    @property
    def mass_flow(self) -> float:
        """The mass flow [kg/s] through the inlet."""
        return float(self.axial_flow[0].sum())

    @cached_property
    def kinetic_energy(self) -> Scalar:
        """The kinetic energy K = (u² + v²)/2 [J/kg]."""
        return Scalar.apply(lambda u, v: (u**2 + v**2) / 2, self.u, self.v)

    @property
    @abstractmethod
    def cross_strain(self) -> tuple[Array, Array]:
        """Two strain rates [1/s] of the flow across the channel.

        The first is its divergence in the cells. The second is its derivative along x, next to each face of the wall.
        """

    @abstractmethod
    def dissipation_at_centres(self) -> Array:
        """Return the dissipation function Φ [1/s²] from cell-centre gradients, as `viscousDissipation` forms it.

        Φ = ∇U:(∇U + ∇Uᵀ) − ⅔(∇·U)², and μΦ is the heat per volume.
        """

    @abstractmethod
    def dissipation(self, viscosity: Scalar) -> Array:
        """Return μΦ [W/m³] in the cells, for a dynamic `viscosity` [Pa s].

        The squared gradients are taken at the faces, where the momentum equation's stresses do their work. Centre
        gradients miss up to 2 % of that work in the thin layer behind a uniform inlet.
        """

    @abstractmethod
    def convection(self, field: Scalar) -> Array:
        """Return ∫ρu·∇φ dV for each cell: div(phi,φ) by `bounded Gauss upwind`. For φ in J/kg it is in W."""

    @cached_property
    def kinetic_energy_gain(self) -> Array:
        """The power [W] that goes into each cell's kinetic energy."""
        return self.convection(self.kinetic_energy)

    def rescaled(self, flow_factor: float, speed_factors: Array, pressure_shifts: Array) -> Self:
        """Return the state with all mass flows multiplied by one factor.

        Each cross-section's velocities and eddy viscosity are multiplied by its own factor. Its pressure is raised by
        its shift [Pa].
        """
        scaled = self.u, self.v, self.eddy_viscosity
        u, v, eddies = (Scalar.apply(np.multiply, each, each.spread(speed_factors)) for each in scaled)
        p = Scalar.apply(np.add, self.p, self.p.spread(pressure_shifts))._replace(outlet=self.p.outlet)
        axial, outward = self.axial_flow * flow_factor, self.outward_flow * flow_factor
        return replace(self, u=u, v=v, p=p, eddy_viscosity=eddies, axial_flow=axial, outward_flow=outward)

    @abstractmethod
    def traverse(self, cell: int) -> dict[str, Array]:
        """Return the columns of a table from the axis to the wall, in the cross-section with the index `cell`."""


class Solid(Protocol):
    """What the solved solid around a channel provides. Powers are scaled to the round tube, as the fluid's are."""

    @property
    def cells(self) -> Array:
        """The temperature [K] of each cell."""

    @property
    def outer_heat(self) -> Array:
        """The heat [W] that enters through each face of the outside."""

    @property
    def outer_temperature(self) -> Array:
        """The temperature [K] of the outside on which the condition holds, for each cross-section of cells."""

    @property
    def axial_heat(self) -> Array:
        """The heat [W] that is conducted upstream through each cross-section between cells."""

    @property
    def axial_conductance(self) -> float:
        """The conductance k·A/L [W/K] from end to end."""

    @property
    def inner_conductance(self) -> float:
        """The conductance [W/K] into the solid from its cells that touch the fluid."""
