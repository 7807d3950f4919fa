"""Fields on a structured wedge of a straight tube, and the solver's own finite-volume operators on them.

Cell arrays have the shape (axial, radial). Areas, volumes and fluxes are those of the whole tube.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from postproc.fluid import Array
from postproc.foam_files import FieldFile, read_points


@dataclass(frozen=True)
class Scalar:
    """A scalar's values in the cells and on the three patches."""

    cells: Array
    inlet: Array
    outlet: Array
    wall: Array

    @classmethod
    def apply(cls, function: Callable[..., Array], *fields: "Scalar") -> Self:
        return cls(*(function(*parts) for parts in zip(*(vars(field).values() for field in fields), strict=True)))


@dataclass(frozen=True)
class Pull:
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


@dataclass(frozen=True)
class Grid:
    """Cell edges along and across the tube. `share` is the part of the full circle that the wedge covers."""

    x_edges: Array
    r_edges: Array
    share: float

    @classmethod
    def read(cls, case: Path, region: str = "") -> Self:
        """From the mesh of a case: one block along x, flat wall at y = radius, radial index running fastest."""
        points = read_points(case, region)
        side = points[points[:, 2] > 0]
        radius, half_width = side[:, 1].max(), side[:, 2].max()
        x_edges = np.sort(side[side[:, 1] > radius * (1 - 1e-9), 0])
        r_edges = np.sort(side[side[:, 0] < x_edges[1] / 2, 1])
        on_axis = len(points) > 2 * len(side)
        return cls(x_edges, np.append(0.0, r_edges) if on_axis else r_edges, float(half_width / (np.pi * radius)))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.x_edges) - 1, len(self.r_edges) - 1

    @property
    def radius(self) -> float:
        return float(self.r_edges[-1])

    @property
    def length(self) -> float:
        return float(self.x_edges[-1])

    @cached_property
    def x(self) -> Array:
        return (self.x_edges[1:] + self.x_edges[:-1]) / 2

    @cached_property
    def r(self) -> Array:
        """Radii of the cells' centroids."""
        return 2 / 3 * np.diff(self.r_edges**3) / np.diff(self.r_edges**2)

    @cached_property
    def dx(self) -> Array:
        return np.diff(self.x_edges)

    @cached_property
    def ring_areas(self) -> Array:
        return np.pi * np.diff(self.r_edges**2)

    @cached_property
    def wall_areas(self) -> Array:
        return 2 * np.pi * self.radius * self.dx

    @cached_property
    def volumes(self) -> Array:
        return np.outer(self.dx, self.ring_areas)

    @property
    def wall_distance(self) -> float:
        return self.radius - float(self.r[-1])

    def area_mean(self, values: Array) -> Array:
        return np.asarray(values @ self.ring_areas / self.ring_areas.sum())

    def on_axial_faces(self, field: Scalar) -> Array:
        weight = ((self.x_edges[1:-1] - self.x[:-1]) / np.diff(self.x))[:, None]
        between = field.cells[:-1] + weight * np.diff(field.cells, axis=0)
        return np.vstack([field.inlet, between, field.outlet])

    def on_radial_faces(self, field: Scalar) -> Array:
        weight = (self.r_edges[1:-1] - self.r[:-1]) / np.diff(self.r)
        between = field.cells[:, :-1] + weight * np.diff(field.cells, axis=1)
        return np.column_stack([field.cells[:, 0], between, field.wall])

    def gradient(self, field: Scalar) -> tuple[Array, Array]:
        """Axial and radial derivatives in the cells, as `Gauss linear` forms them."""
        along = np.diff(self.on_axial_faces(field), axis=0) / self.dx[:, None]
        outward = np.diff(self.on_radial_faces(field) * self.r_edges, axis=1) - field.cells * np.diff(self.r_edges)
        return along, outward / (np.diff(self.r_edges**2) / 2)

    def squared_gradient(self, field: Scalar, weight: Scalar) -> Array:
        """weight·|∇field|² in the cells, from the differences across their faces."""
        along = np.diff(np.vstack([field.inlet, field.cells, field.outlet]), axis=0)
        along = (along / np.diff(np.concatenate([[0.0], self.x, [self.length]]))[:, None]) ** 2
        along *= self.on_axial_faces(weight)
        across = np.diff(np.column_stack([field.cells, field.wall])) / np.diff(np.append(self.r, self.radius))
        across = across**2 * self.on_radial_faces(weight)[:, 1:] * 2 * np.pi * self.r_edges[1:]
        rings = across * (self.r_edges[1:] - self.r)
        rings[:, 1:] += across[:, :-1] * (self.r - self.r_edges[:-1])[1:]
        return np.asarray((along[:-1] + along[1:]) / 2 + rings / self.ring_areas)

    def conductances(self, conductivity: Scalar) -> tuple[Array, Array]:
        """[W/K] of the inner faces along and across the tube."""
        along = self.on_axial_faces(conductivity)[1:-1] * self.ring_areas / np.diff(self.x)[:, None]
        areas = 2 * np.pi * np.outer(self.dx, self.r_edges[1:-1])
        return along, self.on_radial_faces(conductivity)[:, 1:-1] * areas / np.diff(self.r)


def read_flows(folder: Path, grid: Grid) -> tuple[Array, Array]:
    """The flows through the faces at `x_edges`, and through those between neighbouring rings."""
    # Each cell owns its outer face, then its downstream one, wherever these are not on a patch.
    owned = np.ones((*grid.shape, 2), dtype=bool)
    owned[:, -1, 0] = owned[-1, :, 1] = False
    phi = FieldFile.read(folder / "phi")
    flows = np.zeros(owned.shape)
    flows[owned] = phi.internal(int(owned.sum()))
    axial = np.vstack([-phi.patch("inlet", grid.r), flows[:-1, :, 1], phi.patch("outlet", grid.r)])
    return axial / grid.share, flows[:, :-1, 0] / grid.share


@dataclass(frozen=True)
class State:
    """A solution: axial and radial velocity, pressure above the outlet's, temperature, and mass flows [kg/s].

    `eddy_viscosity` [m²/s] and `eddy_diffusivity` [kg/(m s)] are zero in laminar flow.
    """

    grid: Grid
    u: Scalar
    v: Scalar
    p: Scalar
    t: Scalar
    axial_flow: Array
    radial_flow: Array
    wall_pull: Pull
    eddy_viscosity: Scalar
    eddy_diffusivity: Scalar

    @classmethod
    def read(cls, time: Path, region: str = "", *, turbulent: bool = False) -> Self:
        """From a time folder of a case with the patches `inlet`, `outlet` and `wall`."""
        grid, folder = Grid.read(time.parent, region), time / region
        nx, nr = grid.shape

        def parts(file: FieldFile, *components: int) -> list[Array]:
            cells = file.internal(nx * nr, *components).reshape(nx, nr, *components)
            return [
                cells,
                file.patch("inlet", cells[0]),
                file.patch("outlet", cells[-1]),
                file.patch("wall", cells[:, -1]),
            ]

        def scalar(name: str) -> Scalar:
            return Scalar(*parts(FieldFile.read(folder / name)))

        velocity, temperature = parts(FieldFile.read(folder / "U"), 3), FieldFile.read(folder / "T")
        t = Scalar(*parts(temperature))
        eddies = [scalar(name) if turbulent else Scalar.apply(np.zeros_like, t) for name in ("nut", "alphat")]
        u, v = (Scalar(*(part[..., axis] for part in velocity)) for axis in (0, 1))

        pull = Pull.read(temperature, "wall", t.cells[:, -1])
        return cls(grid, u, v, scalar("p"), t, *read_flows(folder, grid), pull, *eddies)

    @property
    def mass_flow(self) -> float:
        return float(self.axial_flow[0].sum())

    def dissipation_at_centres(self) -> Array:
        """Φ [1/s²] from cell-centre gradients, as `viscousDissipation` forms it. μΦ is heat per volume."""
        du_dx, du_dr, dv_dx, dv_dr, hoop = self._strain
        return 2 * (du_dx**2 + dv_dr**2 + hoop**2 - (du_dx + dv_dr + hoop) ** 2 / 3) + (du_dr + dv_dx) ** 2

    def dissipation(self, viscosity: Scalar) -> Array:
        """μΦ [W/m³] with squared gradients taken at the faces, where the momentum equation's stresses do their work.

        Centre gradients miss up to 2 % of that work in the thin layer behind a uniform inlet.
        """
        at_centres = sum(derivative**2 for derivative in self._strain[:4])
        at_faces = self.grid.squared_gradient(self.u, viscosity) + self.grid.squared_gradient(self.v, viscosity)
        return viscosity.cells * (self.dissipation_at_centres() - at_centres) + at_faces

    @cached_property
    def _strain(self) -> tuple[Array, ...]:
        hoop = self.v.cells / ((self.grid.r_edges[1:] + self.grid.r_edges[:-1]) / 2)
        return *self.grid.gradient(self.u), *self.grid.gradient(self.v), hoop

    def kinetic_energy_gain(self) -> Array:
        """The power [W] that goes into each cell's kinetic energy: div(phi,K) by `bounded Gauss upwind`."""
        energy = (self.u.cells**2 + self.v.cells**2) / 2
        along = np.diff(np.vstack([(self.u.inlet**2 + self.v.inlet**2) / 2, energy]), axis=0)
        across = np.diff(energy, axis=1)
        gain = np.maximum(self.axial_flow[:-1], 0) * along
        gain[:-1] += np.minimum(self.axial_flow[1:-1], 0) * along[1:]
        gain[:, 1:] += np.maximum(self.radial_flow, 0) * across
        gain[:, :-1] += np.minimum(self.radial_flow, 0) * across
        return np.asarray(gain)
