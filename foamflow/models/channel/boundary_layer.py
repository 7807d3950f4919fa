"""A laminar channel's state to start from: the boundary-layer equations, marched over the solver's own cells.

They lack diffusion along the flow and any pressure change across it, so they are exact in developed flow and about
1 % off in the entry. Each digit that the start has right saves the solver some 15 iterations.
"""

from dataclasses import dataclass

import numpy as np

from foamflow.models.channel.design import Design
from foamflow.numerics.section import Section
from postproc.fields.channel import ChannelGrid
from postproc.fluid import Array

_CLOSE, _MOST_TURNS = 3e-3, 5  # of the mean velocity: a station whose guess was farther off is solved again


@dataclass(frozen=True)
class Start:
    """By (along, across) cell. The flows are those through the faces, as the solver will interpolate them."""

    velocity: list[Array]
    p: Array
    t: Array
    axial_flow: Array
    outward_flow: Array

    def fields(self) -> dict[str, Array]:
        return {"U": np.stack(self.velocity, axis=-1).reshape(-1, 3), "p": self.p.ravel(), "T": self.t.ravel()}


def marched(design: Design, grid: ChannelGrid, section: Section, inlet_flux: Array) -> Start:
    """`inlet_flux` is the mass flux of each cell of the section."""
    stations = _Stations(design, section, inlet_flux)
    rows = [stations.next(x, length) for x, length in zip(grid.x.tolist(), grid.dx.tolist(), strict=True)]
    u, t, flows = np.array([values for values, _ in rows]).transpose(1, 0, 2)
    t, drops = t.clip(*stations.fitted), np.array([drop for _, drop in rows])

    between = flows[:-1] + np.diff(flows, axis=0) * (grid.dx[:-1] / 2 / np.diff(grid.x))[:, None]
    axial = np.vstack([inlet_flux * section.areas, between, flows[-1]])
    outward = -np.diff(axial, axis=0) @ section.to_outward.T
    across = [flux / design.fluid.density(t) for flux in section.cross_fluxes(outward / grid.dx[:, None])]
    p = (drops[::-1].cumsum()[::-1] - drops / 2)[:, None].repeat(len(section.areas), axis=1)
    return Start([u, *across], p, t, axial, outward)


class _Stations:
    """Holds velocity, temperature and mass flow: in the last cells, on their downstream faces, and their slopes."""

    def __init__(self, design: Design, section: Section, inlet_flux: Array) -> None:
        geometry, feed = design.geometry, np.full_like(section.areas, design.channel.inlet_temperature)
        self._design, self._section, self.fitted = design, section, (max(design.fit.low, 1.0), design.fit.high)
        self._polynomials = np.array([[*each.coefficients, *[0.0] * 8][:8] for each in vars(design.fluid).values()])
        self._powers, self._close = np.arange(8.0)[:, None], _CLOSE * design.velocity
        self._grip = section.grip(geometry.slip.length)
        self._imposed = section.of_wall @ section.wall_widths * geometry.inner_heat_flux
        self._last = self._face = np.array([inlet_flux / design.fluid.density(feed), feed, inlet_flux * section.areas])
        self._slope, self._position, self._count = np.zeros_like(self._last), 0.0, 0

    def next(self, x: float, length: float) -> tuple[Array, float]:
        """The three values in the cells at `x`, and the fall of pressure over them. Faces are second-order upwind."""
        section, last, face, step = self._section, self._last, self._face, x - self._position
        reach = length / 2 / step if self._count > 1 else 0.0
        here = last + self._slope * step
        density, viscosity, capacity, conductivity = self._polynomials @ here[1].clip(*self.fitted) ** self._powers
        friction, drag = section.conductances(viscosity * length), viscosity * self._grip * length
        carried, forces = density * section.areas, np.array([section.areas, section.areas])
        for _ in range(_MOST_TURNS):
            leaving = np.maximum(here[2] + reach * (here[2] - last[2]), 0.0)
            outward, pushed = section.to_outward @ (face[2] - leaving), leaving * reach
            taken, (forces[0], warmth) = face[2] + pushed, face[2] * face[:2] + pushed * last[:2]
            speeds = section.solve(taken + drag, outward, friction, forces.T)
            coasting, per_pascal = carried @ speeds
            drop = (self._design.mass_flow - coasting) / per_pascal
            u = speeds[:, 0] + drop * speeds[:, 1]
            miss, here[0], here[2] = abs(u - here[0]).max(), u, carried * u
            if miss < self._close:
                break

        contact, heat = self._from_wall(conductivity, length)
        if self._design.channel.viscous_heating:
            heat += section.of_faces @ (friction * (u[section.outer] - u[section.inner]) ** 2) + drag * u**2
        conduction, outward = section.conductances(conductivity * length), outward * capacity[section.outer]
        here[1] = section.solve(taken * capacity + contact, outward, conduction, warmth * capacity + heat)

        self._slope, self._face = (here - last) * (reach and 1 / step), here + reach * (here - last)
        self._face[2] = np.maximum(self._face[2], 0.0)
        self._last, self._position, self._count = here, x, self._count + 1
        return here, drop

    def _from_wall(self, conductivity: Array, length: float) -> tuple[Array | float, Array]:
        """Each cell's conductance to the outside, and the heat that it would get at 0 K."""
        section, outside = self._section, self._design.channel.outside_temperature
        if outside is None:
            return 0.0, self._imposed * length
        resistance = section.wall_gaps / conductivity[section.wall_cells] + self._design.outer_resistance
        contact = section.of_wall @ (section.wall_widths * length / resistance)
        return contact, contact * outside
