"""The start state of a channel: the boundary-layer equations, marched over the solver's own cells.

    ρ·u·∇u = −dp/dx + ∇·(μ∇u)        ρ·cp·u·∇T = ∇·(k∇T) + μΦ + β·T·u·dp/dx

Here diffusion acts only across the flow, and the pressure changes only along it. So the equations are exact in
developed flow and about 1 % off in the entry.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from foamflow.models.channel.design import Design
from foamflow.numerics.section import Section
from postproc.fields.channel import ChannelGrid
from postproc.fluid import Array

_TOLERANCE = 3e-3  # over the mean velocity: a station whose guess was farther off is solved again
_MOST_ITERATIONS = 5  # at one station


@dataclass(frozen=True)
class Start:
    """The fields from which the solver starts, indexed by cell as (along, across).

    Attributes:
        velocity: The three components [m/s], the axial one first.
        p: The pressure above the outlet's [Pa].
        t: The temperature [K].
        axial_flow: The mass flow [kg/s] through the faces between stations, as the solver will interpolate it.
        outward_flow: The mass flow [kg/s] through the faces within a cross-section.
    """

    velocity: list[Array]
    p: Array
    t: Array
    axial_flow: Array
    outward_flow: Array

    def fields(self) -> dict[str, Array]:
        """Return the cell values under OpenFOAM's field names, in its order of cells."""
        return {"U": np.stack(self.velocity, axis=-1).reshape(-1, 3), "p": self.p.ravel(), "T": self.t.ravel()}


class Station(NamedTuple):
    """One cross-section of cells: their `length` [m], `inflow` [kg/s], `density` and molecular `viscosity` [Pa s]."""

    length: float
    inflow: Array
    density: Array
    viscosity: Array


class Eddies(Protocol):
    """A turbulence model that is marched with the flow."""

    def viscosity(self, station: Station) -> Array:
        """Return the dynamic eddy viscosity [Pa s] of the present cross-section."""

    def update(self, station: Station, velocity: Array, outward: Array) -> float:
        """Solve the model for this axial `velocity` and these `outward` flows, and return its relative change."""

    def advance(self) -> None:
        """Keep the present cross-section, and go on to the next."""


def march_boundary_layer(
    design: Design, grid: ChannelGrid, section: Section, inlet_flux: Array, eddies: Eddies | None = None
) -> Start:
    """March from inlet to outlet. `inlet_flux` is the mass flux [kg/(m² s)] into each cell of the section.

    The properties are taken at the estimated pressure. Without `eddies`, the flow is laminar.
    """
    stations = _Stations(design, section, inlet_flux, section.wall_widths * grid.heated_faces, eddies)
    places = zip(grid.x.tolist(), grid.dx.tolist(), design.estimate.pressure_at(grid.x).tolist(), strict=True)
    rows = [stations.advance(*place) for place in places]
    u, t, flows = np.array([values for values, _ in rows]).transpose(1, 0, 2)
    t = t.clip(*design.fitted_range)
    drops = np.array([drop for _, drop in rows])

    between = flows[:-1] + np.diff(flows, axis=0) * (grid.dx[:-1] / 2 / np.diff(grid.x))[:, None]
    axial = np.vstack([inlet_flux * section.areas, between, flows[-1]])
    outward = -np.diff(axial, axis=0) @ section.to_outward.T
    density = design.fluid_along(grid.x).density(t.T).T
    across = [flux / density for flux in section.cross_fluxes(outward / grid.dx[:, None])]
    p = (drops[::-1].cumsum()[::-1] - drops / 2)[:, None].repeat(len(section.areas), axis=1)
    return Start([u, *across], p, t, axial, outward)


class _Stations:
    """The state of the march, which solves one cross-section of cells (a station) after another.

    Each state array has three rows: velocity, temperature and mass flow. `_last` holds them in the cells of the last
    station, `_face` on those cells' downstream faces, and `_slope` holds their derivatives along x.
    """

    def __init__(
        self, design: Design, section: Section, inlet_flux: Array, heated_widths: Array, eddies: Eddies | None
    ) -> None:
        self._eddies = eddies
        self._design, self._section = design, section
        self._heated_widths = heated_widths  # of the wall's faces; zero for an insulated one
        feed = np.full_like(section.areas, design.channel.inlet_temperature)
        self._powers = np.arange(8.0)[:, None]
        self._tolerance = _TOLERANCE * design.velocity
        self._wall_drag = section.wall_drag(design.geometry.slip.length)
        self._heated_stretch = design.channel.heated_stretch
        self._imposed = section.wall_to_cells @ heated_widths * design.geometry.inner_heat_flux
        self._last = self._face = np.array(
            [inlet_flux / design.inlet_fluid.density(feed), feed, inlet_flux * section.areas]
        )
        self._slope = np.zeros_like(self._last)
        self._position, self._count = 0.0, 0

    def advance(self, x: float, length: float, pressure: float) -> tuple[Array, float]:
        """Solve the station at `x`, whose cells have this `length` and `pressure`. Face values are second-order upwind.

        Returns:
            The state of its cells, and the pressure drop [Pa] over them.
        """
        section, last, face = self._section, self._last, self._face
        step = x - self._position
        reach = length / 2 / step if self._count > 1 else 0.0  # how far the downstream face is extrapolated, in steps
        here = last + self._slope * step
        temperature = here[1].clip(*self._design.fitted_range)
        polynomials = self._design.solver_isobars.coefficients_at(pressure)
        density, viscosity, capacity, conductivity, expansion, _ = polynomials @ temperature**self._powers
        if (slip := self._design.geometry.slip).is_local:
            absolute = self._design.channel.outlet_pressure + pressure
            self._wall_drag = section.wall_drag(
                slip.length_at(self._design.isobars.at(pressure), temperature[-1], absolute)
            )
        station = Station(length, face[2], density, viscosity)
        friction = section.conductances(viscosity * length)
        drag = viscosity * self._wall_drag * length
        flow_per_speed = density * section.areas
        # Momentum is linear in the pressure drop, so solve for the inflow's momentum and for 1 Pa, and add the two.
        forces = np.array([section.areas, section.areas])
        for _ in range(_MOST_ITERATIONS):
            if self._eddies:
                friction = section.conductances((viscosity + self._eddies.viscosity(station)) * length)
            leaving = np.maximum(here[2] + reach * (here[2] - last[2]), 0.0)
            outward = section.to_outward @ (face[2] - leaving)
            extrapolated = leaving * reach
            convection = face[2] + extrapolated
            forces[0], warmth = face[2] * face[:2] + extrapolated * last[:2]
            speeds = section.solve(convection + drag, outward, friction, forces.T)
            coasting, per_pascal = flow_per_speed @ speeds
            drop = (self._design.mass_flow - coasting) / per_pascal
            u = speeds[:, 0] + drop * speeds[:, 1]
            change = abs(u - here[0]).max()
            here[0], here[2] = u, flow_per_speed * u
            if self._eddies:
                change = max(change, self._design.velocity * self._eddies.update(station, u, outward))
            if change < self._tolerance:
                break

        contact, heat = self._wall_heat(conductivity, x, length)
        if self._design.channel.viscous_heating:
            heat += section.faces_to_cells @ (friction * (u[section.outer] - u[section.inner]) ** 2) + drag * u**2
        if self._design.pressure_work:
            heat -= expansion * drop * u * section.areas
        if self._eddies:
            conductivity = conductivity + self._eddies.viscosity(station) * capacity / self._design.turbulent_prandtl
            self._eddies.advance()
        conduction = section.conductances(conductivity * length)
        outward = outward * capacity[section.outer]
        here[1] = section.solve(convection * capacity + contact, outward, conduction, warmth * capacity + heat)

        self._slope = (here - last) * (1 / step if reach else 0.0)
        self._face = here + reach * (here - last)
        self._face[2] = np.maximum(self._face[2], 0.0)
        self._last, self._position = here, x
        self._count += 1
        return here, drop

    def _wall_heat(self, conductivity: Array, x: float, length: float) -> tuple[Array | float, Array]:
        """Return each cell's conductance to the outside [W/K], and the heat [W] that it would get at 0 K."""
        section, outside = self._section, self._design.channel.outside_temperature
        if not self._heated_stretch[0] < x < self._heated_stretch[1]:
            return 0.0, np.zeros_like(section.areas)
        if outside is None:
            return 0.0, self._imposed * length
        resistance = section.wall_gaps / conductivity[section.wall_cells] + self._design.outer_resistance
        contact = section.wall_to_cells @ (self._heated_widths * length / resistance)
        return contact, contact * outside
