"""Spalart–Allmaras's ν̃ in the march of a tube's boundary layer."""

import numpy as np

from foamflow.models.channel.boundary_layer import Station
from foamflow.numerics.nu_tilda import CB2, SIGMA, eddy_viscosity, source_rates
from foamflow.numerics.section import Section
from postproc.fields.wedge import WedgeGrid
from postproc.fluid import Array

_RELAXATION = 0.7  # without it, ν̃ and the shear overshoot each other
_WEIGHT = 0.05  # a change of ν̃ counts this much beside one of the velocity


class MarchedEddies:
    """The model's equation on one cross-section after another. `inlet` is ν̃ [m²/s] there, and `damping` is c_v1.

    Attributes:
        stations: ν̃ in each cross-section that is finished.
    """

    def __init__(self, grid: WedgeGrid, section: Section, inlet: Array, damping: float) -> None:
        self._grid, self._section, self._damping = grid, section, damping
        self._last = self._here = inlet
        self.stations: list[Array] = []

    def viscosity(self, station: Station) -> Array:
        """Return the dynamic eddy viscosity [Pa s] of the present cross-section."""
        return station.density * eddy_viscosity(self._here, station.viscosity / station.density, self._damping)

    def update(self, station: Station, velocity: Array, outward: Array) -> float:
        """Solve for ν̃ with this axial `velocity` and these `outward` flows, and return how much it has changed."""
        section, old = self._section, self._here
        molecular = station.viscosity / station.density
        distance = self._grid.radius - self._grid.r
        made, destroyed = source_rates(old, molecular, np.abs(self._slope(velocity)), distance, self._damping)
        mass = station.density * section.areas * station.length
        # Destruction goes as ν̃², and is linearised about the old value.
        diagonal = station.inflow + section.wall_drag() * station.viscosity * station.length / SIGMA
        diagonal += 2 * mass * destroyed
        source = station.inflow * self._last + mass * ((made + destroyed) * old + CB2 / SIGMA * self._slope(old) ** 2)
        conductances = section.conductances((station.density * old + station.viscosity) * station.length / SIGMA)
        new = section.solve(diagonal, outward, conductances, source)
        self._here = old + _RELAXATION * (new - old)
        return _WEIGHT * float((np.abs(new - old) / (old + molecular)).max())

    def advance(self) -> None:
        """Keep the present cross-section, and go on to the next."""
        self._last = self._here
        self.stations.append(self._here)

    def _slope(self, cells: Array) -> Array:
        """Return the radial derivative of a field that is zero on the wall."""
        grid = self._grid
        faces = np.append(np.interp(grid.r_edges[:-1], grid.r, cells), 0.0)
        return np.asarray((faces[1:] - faces[:-1]) / (grid.r_edges[1:] - grid.r_edges[:-1]))
