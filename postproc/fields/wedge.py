"""Fields on a structured wedge of a straight tube, and the solver's own finite-volume operators on them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from postproc.fields.channel import ChannelGrid, ChannelState, MixedCondition, Scalar, extrapolate_to_mirror
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile, read_bytes, read_points


@dataclass(frozen=True)
class WedgeGrid(ChannelGrid):
    """The mesh of a tube, or of its solid wall: a wedge whose cells stand for whole rings.

    Attributes:
        r_edges: The radii [m] of the cells' edges, from the inside.
        share: The part of the full circle that the wedge covers.
    """

    noun = "tube"
    r_edges: Array
    share: float

    @classmethod
    def read(cls, case: Path, region: str = "") -> Self:
        """Read the mesh of a case, or of one of its regions.

        It must be one block along x, with a flat wall at y = radius and the radial index running fastest.
        """
        return cls._read_cached(case, region, hash(read_bytes(case / "constant" / region / "polyMesh/points")))

    @classmethod
    @lru_cache(maxsize=32)
    def _read_cached(cls, case: Path, region: str, _points_hash: int) -> Self:
        """Find the edges from the points. `_points_hash` is only part of the cache's key, as the file may change."""
        points = read_points(case, region)
        side = points[points[:, 2] > 0]
        radius, half_width = side[:, 1].max(), side[:, 2].max()
        x_edges = np.sort(side[side[:, 1] > radius * (1 - 1e-9), 0])
        r_edges = np.sort(side[side[:, 0] < x_edges[1] / 2, 1])
        if len(points) > 2 * len(side):  # the points on the axis belong to neither side
            r_edges = np.append(0.0, r_edges)
        return cls(x_edges, r_edges, float(half_width / (np.pi * radius)))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of cells along the tube and across it."""
        return len(self.x_edges) - 1, len(self.r_edges) - 1

    @property
    def radius(self) -> float:
        return float(self.r_edges[-1])

    @cached_property
    def r(self) -> Array:
        """The radii [m] of the cells' centroids: ⅔·(r_outer³ − r_inner³)/(r_outer² − r_inner²)."""
        return 2 / 3 * np.diff(self.r_edges**3) / np.diff(self.r_edges**2)

    @cached_property
    def ring_areas(self) -> Array:
        """The area [m²] of each ring of a cross-section."""
        return np.pi * np.diff(self.r_edges**2)

    @property
    def section_areas(self) -> Array:
        return self.ring_areas

    @property
    def wall_distance(self) -> float:
        return self.radius - float(self.r[-1])

    def at_wall(self, cells: Array) -> Array:
        return cells[:, -1]

    def perimeter_mean(self, faces: Array) -> Array:
        return faces

    def into_cells(self, per_area: Array) -> Array:
        cells = np.zeros(self.shape)
        cells[:, -1] = per_area * self.wall_areas
        return cells

    def to_wall_patch(self, along: Array) -> Array:
        return along

    def on_axis(self, cells: Array) -> Array:
        return extrapolate_to_mirror(cells, self.r)

    def on_axial_faces(self, field: Scalar) -> Array:
        """Interpolate a field linearly to the faces at `x_edges`. Inlet and outlet keep their own values."""
        weight = ((self.x_edges[1:-1] - self.x[:-1]) / np.diff(self.x))[:, None]
        between = field.cells[:-1] + weight * np.diff(field.cells, axis=0)
        return np.vstack([field.inlet, between, field.outlet])

    def on_radial_faces(self, field: Scalar) -> Array:
        """Interpolate a field linearly to the faces at `r_edges`. The innermost face takes its cell's value."""
        weight = (self.r_edges[1:-1] - self.r[:-1]) / np.diff(self.r)
        between = field.cells[:, :-1] + weight * np.diff(field.cells, axis=1)
        return np.column_stack([field.cells[:, 0], between, field.wall])

    def gradient(self, field: Scalar) -> tuple[Array, Array]:
        """Return the axial and radial derivatives in the cells, as `Gauss linear` forms them."""
        along = np.diff(self.on_axial_faces(field), axis=0) / self.dx[:, None]
        outward = np.diff(self.on_radial_faces(field) * self.r_edges, axis=1) - field.cells * np.diff(self.r_edges)
        return along, outward / (np.diff(self.r_edges**2) / 2)

    def squared_gradient(self, field: Scalar, weight: Scalar) -> Array:
        along = np.diff(np.vstack([field.inlet, field.cells, field.outlet]), axis=0)
        along = (along / np.diff(np.concatenate([[0.0], self.x, [self.length]]))[:, None]) ** 2
        along *= self.on_axial_faces(weight)
        across = np.diff(np.column_stack([field.cells, field.wall])) / np.diff(np.append(self.r, self.radius))
        across = across**2 * self.on_radial_faces(weight)[:, 1:] * 2 * np.pi * self.r_edges[1:]
        rings = across * (self.r_edges[1:] - self.r)
        rings[:, 1:] += across[:, :-1] * (self.r - self.r_edges[:-1])[1:]
        return np.asarray((along[:-1] + along[1:]) / 2 + rings / self.ring_areas)

    def conductances(self, conductivity: Scalar) -> tuple[Array, Array]:
        """Return k·A/d [W/K] for the inner faces along the tube, and for those across it.

        A is a face's area, and d the distance between the centres of its two cells.
        """
        along = self.on_axial_faces(conductivity)[1:-1] * self.ring_areas / np.diff(self.x)[:, None]
        areas = 2 * np.pi * np.outer(self.dx, self.r_edges[1:-1])
        return along, self.on_radial_faces(conductivity)[:, 1:-1] * areas / np.diff(self.r)


def owned_faces(grid: WedgeGrid) -> NDArray[np.bool_]:
    """Return a mask of the inner faces, by (along, across, direction), which selects them in OpenFOAM's order.

    Each cell owns its outer face, then its downstream one, wherever these are not on a patch.
    """
    owned = np.ones((*grid.shape, 2), dtype=bool)
    owned[:, -1, 0] = owned[-1, :, 1] = False
    return owned


def read_flows(folder: Path, grid: WedgeGrid) -> tuple[Array, Array]:
    """Read `phi`, and return the flows through the faces at `x_edges` and through those between the rings.

    They are scaled to the whole tube, and count positive downstream and outward. `folder` holds the file.
    """
    owned = owned_faces(grid)
    phi = FieldFile.read(folder / "phi")
    flows = np.zeros(owned.shape)
    flows[owned] = phi.internal(int(owned.sum()))
    axial = np.vstack([-phi.patch("inlet", grid.r), flows[:-1, :, 1], phi.patch("outlet", grid.r)])
    return axial / grid.share, flows[:, :-1, 0] / grid.share


@dataclass(frozen=True)
class WedgeState(ChannelState):
    """The fields of a tube at one iteration."""

    grid: WedgeGrid

    @classmethod
    def read(cls, time: Path, region: str = "", *, turbulent: bool = False) -> Self:
        """Read a time folder of a case with the patches `inlet`, `outlet` and `wall`.

        `region` names the fluid's region, if the case has several. `nut` and `alphat` are read only if `turbulent`.
        """
        grid, folder = WedgeGrid.read(time.parent, region), time / region

        def read_values(file: FieldFile, *components: int) -> list[Array]:
            """Return the values in the cells, and on inlet, outlet and wall."""
            cells = file.internal(grid.volumes.size, *components).reshape(*grid.shape, *components)
            next_to_patch = {"inlet": cells[0], "outlet": cells[-1], "wall": cells[:, -1]}
            return [cells, *(file.patch(name, adjacent) for name, adjacent in next_to_patch.items())]

        def read_scalar(name: str) -> Scalar:
            return Scalar(*read_values(FieldFile.read(folder / name)))

        velocity = read_values(FieldFile.read(folder / "U"), 3)
        t_file = FieldFile.read(folder / "T")
        t = Scalar(*read_values(t_file))
        eddies = [read_scalar(name) if turbulent else Scalar.apply(np.zeros_like, t) for name in ("nut", "alphat")]
        u, v = (Scalar(*(part[..., axis] for part in velocity)) for axis in (0, 1))
        condition = MixedCondition.read(t_file, "wall", t.cells[:, -1])
        return cls(grid, u, v, read_scalar("p"), t, *read_flows(folder, grid), condition, *eddies)

    @property
    def cross_strain(self) -> tuple[Array, Array]:
        dv_dx, dv_dr = self._velocity_gradient[2:4]
        return dv_dr + self.v.cells / self.grid.r, dv_dx[:, -1]

    def dissipation_at_centres(self) -> Array:
        du_dx, du_dr, dv_dx, dv_dr, hoop = self._velocity_gradient
        return 2 * (du_dx**2 + dv_dr**2 + hoop**2 - (du_dx + dv_dr + hoop) ** 2 / 3) + (du_dr + dv_dx) ** 2

    def dissipation(self, viscosity: Scalar) -> Array:
        at_centres = sum(derivative**2 for derivative in self._velocity_gradient[:4])
        at_faces = self.grid.squared_gradient(self.u, viscosity) + self.grid.squared_gradient(self.v, viscosity)
        return viscosity.cells * (self.dissipation_at_centres() - at_centres) + at_faces

    @cached_property
    def _velocity_gradient(self) -> tuple[Array, ...]:
        """The derivatives ∂u/∂x, ∂u/∂r, ∂v/∂x and ∂v/∂r, and the hoop strain rate v/r, in the cells [1/s]."""
        hoop = self.v.cells / ((self.grid.r_edges[1:] + self.grid.r_edges[:-1]) / 2)
        return *self.grid.gradient(self.u), *self.grid.gradient(self.v), hoop

    def convection(self, field: Scalar) -> Array:
        along = np.diff(np.vstack([field.inlet, field.cells]), axis=0)
        across = np.diff(field.cells, axis=1)
        gain = np.maximum(self.axial_flow[:-1], 0) * along
        gain[:-1] += np.minimum(self.axial_flow[1:-1], 0) * along[1:]
        gain[:, 1:] += np.maximum(self.outward_flow, 0) * across
        gain[:, :-1] += np.minimum(self.outward_flow, 0) * across
        return np.asarray(gain)

    def traverse(self, cell: int) -> dict[str, Array]:
        def line(field: Scalar) -> Array:
            return np.array([self.grid.on_axis(field.cells[cell]), *field.cells[cell], field.wall[cell]])

        r = np.array([0.0, *self.grid.r, self.grid.radius])
        v = np.array([0.0, *self.v.cells[cell], 0.0])
        return {"r_m": r, "velocity_m_s": line(self.u), "radial_velocity_m_s": v, "temperature_K": line(self.t)}
