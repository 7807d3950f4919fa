"""What a mesh and a solution of a straight channel provide, whatever its cross-section.

Cell arrays have the shape (along, across). Areas, volumes and flows are those of a whole round tube; for another
section, of the tube with the same hydraulic diameter and mass flux.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from postproc.fluid import Array
from postproc.io.foam_files import FieldFile


class Scalar(NamedTuple):
    """A scalar's values in the cells and on the three patches."""

    cells: Array
    inlet: Array
    outlet: Array
    wall: Array

    @classmethod
    def apply(cls, function: Callable[..., Array], *fields: "Scalar") -> Self:
        return cls._make(map(function, *fields))


@dataclass(frozen=True)
class MixedCondition:
    """A temperature condition: a patch lies the `fraction` of the way from its cells to the `reference`."""

    fraction: Array
    reference: Array

    @classmethod
    def read(cls, file: FieldFile, patch: str, cells: Array) -> Self:
        if file.patch_has(patch, "refValue"):
            return cls(file.patch(patch, cells, "valueFraction"), file.patch(patch, cells, "refValue"))
        return cls(np.ones_like(cells), file.patch(patch, cells))

    def step(self, cells: Array) -> Array:
        """Patch minus cells. A mixed patch's stored value would be an iteration old."""
        return self.fraction * (self.reference - cells)


def extrapolate_to_mirror(values: Array, centres: Array) -> Array:
    if len(centres) == 1:
        return values[..., 0]
    inner, outer = centres[:2] ** 2
    return np.asarray((values[..., 0] * outer - values[..., 1] * inner) / (outer - inner))


@dataclass(frozen=True)
class ChannelGrid(ABC):
    noun: ClassVar[str]  # what messages call the channel
    x_edges: Array

    @property
    @abstractmethod
    def radius(self) -> float:
        """Half the hydraulic diameter."""

    @property
    @abstractmethod
    def section_areas(self) -> Array: ...

    @property
    @abstractmethod
    def wall_distance(self) -> float | Array:
        """Of the cells at the wall."""

    @abstractmethod
    def at_wall(self, cells: Array) -> Array:
        """The value next to each face of the wall."""

    @abstractmethod
    def around(self, faces: Array) -> Array:
        """The mean over the wall's perimeter."""

    @abstractmethod
    def into_cells(self, per_area: Array) -> Array:
        """What each cell gets of a flux through the wall's faces."""

    @abstractmethod
    def on_axis(self, cells: Array) -> Array: ...

    @abstractmethod
    def squared_gradient(self, field: Scalar, weight: Scalar) -> Array:
        """weight·|∇field|² in the cells, from the differences across their faces."""

    @property
    def length(self) -> float:
        return float(self.x_edges[-1])

    @cached_property
    def x(self) -> Array:
        return (self.x_edges[1:] + self.x_edges[:-1]) / 2

    @cached_property
    def dx(self) -> Array:
        return np.diff(self.x_edges)

    @cached_property
    def wall_areas(self) -> Array:
        return 2 * np.pi * self.radius * self.dx

    @cached_property
    def volumes(self) -> Array:
        return np.outer(self.dx, self.section_areas)

    def area_mean(self, values: Array) -> Array:
        return np.asarray(values @ self.section_areas / self.section_areas.sum())


@dataclass(frozen=True)
class ChannelState(ABC):
    """Axial velocity, pressure above the outlet's, temperature, and mass flows [kg/s] through the faces at `x_edges`.

    `eddy_viscosity` [m²/s] and `eddy_diffusivity` [kg/(m s)] are zero in laminar flow.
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
        return float(self.axial_flow[0].sum())

    @cached_property
    def kinetic_energy(self) -> Scalar:
        return Scalar.apply(lambda u, v: (u**2 + v**2) / 2, self.u, self.v)

    @property
    @abstractmethod
    def cross_strain(self) -> tuple[Array, Array]:
        """Of the flow across the channel: its divergence in the cells, and its change along x at the wall's faces."""

    @abstractmethod
    def dissipation_at_centres(self) -> Array:
        """Φ [1/s²] from cell-centre gradients, as `viscousDissipation` forms it. μΦ is heat per volume."""

    @abstractmethod
    def dissipation(self, viscosity: Scalar) -> Array:
        """μΦ [W/m³] with squared gradients taken at the faces, where the momentum equation's stresses do their work.

        Centre gradients miss up to 2 % of that work in the thin layer behind a uniform inlet.
        """

    @abstractmethod
    def kinetic_energy_gain(self) -> Array:
        """The power [W] that goes into each cell's kinetic energy: div(phi,K) by `bounded Gauss upwind`."""

    @abstractmethod
    def traverse(self, cell: int) -> dict[str, Array]:
        """Columns of a table from the axis to the wall, in one cross-section."""
