"""What a solved tube's fields say: profiles along it, totals, and how well its balances close."""

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from postproc.fields.channel import ChannelGrid, ChannelState, Scalar
from postproc.fluid import Array, Fluid

ROUND_OFF_K = 1e-9  # well above the noise that property polynomials put on a temperature near 300 K
Solved = TypeVar("Solved", bound=ChannelState, covariant=True)


@dataclass(frozen=True)
class ChannelFlow(Generic[Solved]):
    """A solved tube or duct, fed at `feed_temperature`. Arrays hold one value for each cell along it.

    `heat_flux` is the flux that the wall imposes, if it does; otherwise the flux is read from the field.
    `contact_resistance` [m² K/W] lies between the solid's surface and the fluid next to it.
    A mesh that stands for a rough tube has a narrower bore than its `nominal_diameter`, on which f and Nu are based,
    and its `fluid` has the real conductivity times `conductivity_factor`.
    """

    state: Solved
    fluid: Fluid
    feed_temperature: float
    heat_flux: float | None = None
    viscous_heating: bool = True
    contact_resistance: float | Array = 0.0
    nominal_diameter: float | None = None
    conductivity_factor: float = 1.0
    flux_outside: bool = False  # a flux is imposed, but on the far side of a solid wall
    resolved_share: float = 1e-7  # of the largest difference between wall and bulk: below it, that is noise
    least_heat: float = 0.0  # [W]: against less, an error in energy would show only round-off

    @property
    def grid(self) -> ChannelGrid:
        return self.state.grid

    @property
    def diameter(self) -> float:
        return 2 * self.grid.radius

    @property
    def narrowing(self) -> float:
        """The bore over the nominal diameter."""
        return self.diameter / (self.nominal_diameter or self.diameter)

    @property
    def mass_flux(self) -> float:
        return self.state.mass_flow / (np.pi * self.grid.radius**2)

    @cached_property
    def pressure(self) -> Array:
        """Area-averaged, above the outlet's."""
        return self.grid.area_mean(self.state.p.cells)

    @cached_property
    def pressure_drop(self) -> float:
        return float(self.grid.area_mean(self.state.p.inlet - self.state.p.outlet))

    @cached_property
    def bulk_temperature(self) -> Array:
        flows = (self.state.axial_flow[1:] + self.state.axial_flow[:-1]) / 2
        return self.feed_temperature + self._mixing_cup_rise(self.state.t.cells, flows)

    @cached_property
    def temperature_rise(self) -> float:
        return float(self._mixing_cup_rise(self.state.t.outlet[None], self.state.axial_flow[-1:])[0])

    @property
    def mean_temperature(self) -> float:
        return self.feed_temperature + self.temperature_rise / 2

    @property
    def temperature_range(self) -> tuple[float, float]:
        """The coldest and hottest temperature, without the convection scheme's overshoot at the wall's leading edge.

        Extremes lie at the feed or the wall, except that dissipation can lift the interior by about μU²/k.
        """
        bounds = np.append(self._face_temperature, self.feed_temperature)
        lift = self.fluid.self_heating(self.mass_flux, bounds)
        interior = min(self.state.t.cells.max(), bounds.max() + self.viscous_heating * lift.max())
        return float(bounds.min()), float(max(bounds.max(), interior))

    def _mixing_cup_rise(self, temperatures: Array, flows: Array) -> Array:
        enthalpy = self.fluid.enthalpy_rise(np.full_like(temperatures, self.feed_temperature), temperatures)
        return self.fluid.temperature_rise(self.feed_temperature, (enthalpy * flows).sum(axis=1) / flows.sum(axis=1))

    @cached_property
    def viscosity(self) -> Scalar:
        """Molecular plus turbulent."""
        mu, rho = self.fluid.viscosity, self.fluid.density
        return Scalar.apply(lambda t, eddy: mu(t) + rho(t) * eddy, self.state.t, self.state.eddy_viscosity)

    @cached_property
    def conductivity(self) -> Scalar:
        """Molecular plus turbulent."""
        k, cp = self.fluid.conductivity, self.fluid.heat_capacity
        return Scalar.apply(lambda t, eddy: k(t) + cp(t) * eddy, self.state.t, self.state.eddy_diffusivity)

    @cached_property
    def _face_shear(self) -> Array:
        u = self.state.u
        return self.viscosity.wall * (self.grid.at_wall(u.cells) - u.wall) / self.grid.wall_distance

    @cached_property
    def wall_shear(self) -> Array:
        return self.grid.around(self._face_shear)

    @cached_property
    def friction_velocity(self) -> Array:
        return np.sqrt(np.abs(self.wall_shear) / self.fluid.density(self.state.t.wall))

    @cached_property
    def wall_viscosity(self) -> Array:
        """Kinematic and molecular."""
        return self.fluid.viscosity(self.state.t.wall) / self.fluid.density(self.state.t.wall)

    @cached_property
    def face_heat_flux(self) -> Array:
        if self.heat_flux is not None:
            return np.full_like(self.state.t.wall, self.heat_flux)
        step = self.state.wall_condition.step(self.grid.at_wall(self.state.t.cells))
        return self.conductivity.wall * step / self.grid.wall_distance

    @cached_property
    def wall_heat_flux(self) -> Array:
        """Into the fluid."""
        return self.grid.around(self.face_heat_flux)

    @cached_property
    def _face_temperature(self) -> Array:
        return self.state.t.wall + self.face_heat_flux * self.contact_resistance

    @cached_property
    def wall_temperature(self) -> Array:
        """Of the solid's surface."""
        return self.grid.around(self._face_temperature)

    @property
    def heat_flow(self) -> float:
        return float(self.wall_heat_flux @ self.grid.wall_areas)

    @cached_property
    def cell_dissipation(self) -> Array:
        """[W] in each cell. It includes what eddies take from the mean flow, and the friction of slip at the wall."""
        slip = self.grid.into_cells(self._face_shear * self.state.u.wall)
        return self.state.dissipation(self.viscosity) * self.grid.volumes + slip

    @property
    def dissipation(self) -> float:
        return float(self.cell_dissipation.sum())

    @property
    def mechanical_energy_loss(self) -> float:
        """Flow work and kinetic energy that enter, less those that leave [W]. At constant density it is dissipated."""
        entering = self.state.p.inlet / self.fluid.density(self.state.t.inlet) + self.state.kinetic_energy.inlet
        leaving = self.state.p.outlet / self.fluid.density(self.state.t.outlet) + self.state.kinetic_energy.outlet
        return float(self.state.axial_flow[0] @ entering - self.state.axial_flow[-1] @ leaving)

    @property
    def viscous_temperature_rise(self) -> float:
        return self.dissipation / self.capacity_rate

    @property
    def entropy_by_friction(self) -> float:
        """∫ μΦ/T dV."""
        return float((self.cell_dissipation / self.state.t.cells).sum())

    @property
    def conduction_entropy(self) -> Array:
        """k(∇T)²/T² [W/(m³ K)] in each cell."""
        logarithm = Scalar.apply(lambda values: np.log1p(values / self.feed_temperature - 1), self.state.t)
        return self.grid.squared_gradient(logarithm, self.conductivity)

    @property
    def entropy_by_heat(self) -> float:
        """∫ k(∇T)²/T² dV, and the same across the contact resistance."""
        inside = self.conduction_entropy * self.grid.volumes
        contact = self.face_heat_flux**2 * self.contact_resistance / (self.state.t.wall * self._face_temperature)
        return float(inside.sum() + self.grid.around(contact) @ self.grid.wall_areas)

    @property
    def exchanged_heat(self) -> float:
        """All heat [W] that enters or leaves."""
        return float(np.abs(self.wall_heat_flux) @ self.grid.wall_areas) + self.dissipation

    @property
    def heat_scale(self) -> float:
        """The power [W] against which an error in energy is measured."""
        return max(self.exchanged_heat, self.capacity_rate * 1e3 * ROUND_OFF_K, self.least_heat)

    @property
    def temperature_scale(self) -> float:
        """The same for the temperature rise [K], which is all of it unless the wall takes the dissipation away."""
        if self.heat_flux is None and self.viscous_heating:
            least = max(1e3 * ROUND_OFF_K, self.least_heat / self.capacity_rate)
            return max(abs(self.temperature_rise), least, 1e-3 * self.viscous_temperature_rise)
        return self.heat_scale / self.capacity_rate

    @property
    def capacity_rate(self) -> float:
        return self.state.mass_flow * self.fluid.heat_capacity(self.mean_temperature)

    @property
    def mass_imbalance(self) -> float:
        """The worst of all cross-sections against the inlet."""
        return float(np.abs(self.state.axial_flow.sum(axis=1) / self.state.mass_flow - 1).max())

    @property
    def heat_gained(self) -> float:
        """Enthalpy gained since the feed, less dissipation [W]."""
        rise = self.fluid.enthalpy_rise(np.full_like(self.state.t.outlet, self.feed_temperature), self.state.t.outlet)
        return float(self.state.axial_flow[-1] @ rise) - self.viscous_heating * self.dissipation

    @property
    def energy_imbalance(self) -> float:
        return abs(self.heat_gained - self.heat_flow) / self.heat_scale

    @property
    def momentum_imbalance(self) -> float:
        """Pressure force, less wall friction, momentum gained and the viscous stress on the ends, over the first."""
        state, grid = self.state, self.grid
        divergence, wall_slope = state.cross_strain
        at_inlet = (state.u.cells[0] - state.u.inlet) / grid.x[0]
        inlet_stress = self.viscosity.inlet * (4 * at_inlet - 2 * divergence[0]) / 3
        outlet_stress = self.viscosity.outlet * -2 * divergence[-1] / 3
        gained = state.axial_flow[-1] @ state.u.outlet - state.axial_flow[0] @ state.u.inlet
        wall_stress = grid.around(self._face_shear - self.viscosity.wall * wall_slope)
        viscous_force = wall_stress @ grid.wall_areas + (inlet_stress - outlet_stress) @ grid.section_areas
        pressure_force = self.pressure_drop * grid.section_areas.sum()
        return float(abs(pressure_force - viscous_force - gained) / max(abs(pressure_force), abs(viscous_force)))


AnyFlow = ChannelFlow[ChannelState]
