"""What a solved tube's fields say: profiles along it, totals, and how well its balances close."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from postproc.fluid import Array, Fluid
from postproc.wedge import Grid, State

ROUND_OFF_K = 1e-9  # well above the noise that property polynomials put on a temperature near 300 K


@dataclass(frozen=True)
class TubeFlow:
    """A solved tube, fed at `feed_temperature`. Arrays hold one value for each cell along the tube.

    `heat_flux` is the flux that the wall imposes, if it does; otherwise the flux is read from the field.
    """

    state: State
    fluid: Fluid
    feed_temperature: float
    heat_flux: float | None = None
    viscous_heating: bool = True

    @property
    def grid(self) -> Grid:
        return self.state.grid

    @property
    def diameter(self) -> float:
        return 2 * self.grid.radius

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
        t = self.state.t
        bounds = np.append(t.wall, self.feed_temperature)
        lift = self.fluid.self_heating(self.mass_flux, bounds)
        interior = min(t.cells.max(), bounds.max() + self.viscous_heating * lift.max())
        return float(bounds.min()), float(max(bounds.max(), interior))

    def _mixing_cup_rise(self, temperatures: Array, flows: Array) -> Array:
        enthalpy = self.fluid.enthalpy_rise(np.full_like(temperatures, self.feed_temperature), temperatures)
        return self.fluid.temperature_rise(self.feed_temperature, (enthalpy * flows).sum(axis=1) / flows.sum(axis=1))

    @cached_property
    def wall_shear(self) -> Array:
        u = self.state.u
        return self.fluid.viscosity(self.state.t.wall) * (u.cells[:, -1] - u.wall) / self.grid.wall_distance

    @cached_property
    def wall_heat_flux(self) -> Array:
        """Into the fluid. The solver diffuses enthalpy, with k/cp at the wall."""
        wall, first = self.state.t.wall, self.state.t.cells[:, -1]
        if self.heat_flux is not None:
            return np.full_like(wall, self.heat_flux)
        diffusivity = self.fluid.conductivity(wall) / self.fluid.heat_capacity(wall)
        return diffusivity * self.fluid.enthalpy_rise(first, wall) / self.grid.wall_distance

    @property
    def heat_flow(self) -> float:
        return float(self.wall_heat_flux @ self.grid.wall_areas)

    @property
    def local_friction_factor(self) -> Array:
        return 8 * self.wall_shear * self.fluid.density(self.bulk_temperature) / self.mass_flux**2

    @cached_property
    def _viscosity_volumes(self) -> Array:
        return self.fluid.viscosity(self.state.t.cells) * self.grid.volumes

    @cached_property
    def cell_dissipation(self) -> Array:
        """[W] in each cell."""
        return self._viscosity_volumes * self.state.dissipation()

    @property
    def dissipation(self) -> float:
        return float(self.cell_dissipation.sum())

    @property
    def mechanical_energy_loss(self) -> float:
        """Flow work and kinetic energy that enter, less those that leave [W]. At constant density it is dissipated."""
        state, density = self.state, self.fluid.density
        entering = state.p.inlet / density(state.t.inlet) + (state.u.inlet**2 + state.v.inlet**2) / 2
        leaving = state.p.outlet / density(state.t.outlet) + (state.u.outlet**2 + state.v.outlet**2) / 2
        return float(state.axial_flow[0] @ entering - state.axial_flow[-1] @ leaving)

    @property
    def viscous_temperature_rise(self) -> float:
        return self.dissipation / self._capacity_rate

    @cached_property
    def missing_heat(self) -> Array:
        """The heat [W] in each cell by which rhoSimpleFoam with `viscousDissipation` misses the thermal equation."""
        missing = self.state.kinetic_energy_gain()
        if self.viscous_heating:
            missing += self.cell_dissipation - self._viscosity_volumes * self.state.dissipation_at_centres()
        return missing

    @property
    def entropy_by_friction(self) -> float:
        """∫ μΦ/T dV."""
        return float((self.cell_dissipation / self.state.t.cells).sum())

    @property
    def entropy_by_heat(self) -> float:
        """∫ k(∇T)²/T² dV."""
        t = self.state.t
        local = self.fluid.conductivity(t.cells) * self.grid.squared_gradient(t) / t.cells**2
        return float((local * self.grid.volumes).sum())

    @property
    def heat_scale(self) -> float:
        """The power [W] against which an error in energy is measured: all heat that enters or leaves."""
        exchanged = float(np.abs(self.wall_heat_flux) @ self.grid.wall_areas) + self.dissipation
        return max(exchanged, self._capacity_rate * 1e3 * ROUND_OFF_K)

    @property
    def temperature_scale(self) -> float:
        """The same for the temperature rise [K], which is all of it unless the wall takes the dissipation away."""
        if self.heat_flux is None and self.viscous_heating:
            return max(abs(self.temperature_rise), 1e3 * ROUND_OFF_K, 1e-3 * self.viscous_temperature_rise)
        return self.heat_scale / self._capacity_rate

    @property
    def _capacity_rate(self) -> float:
        return self.state.mass_flow * self.fluid.heat_capacity(self.mean_temperature)

    @property
    def mass_imbalance(self) -> float:
        """The worst of all cross-sections against the inlet."""
        return float(np.abs(self.state.axial_flow.sum(axis=1) / self.state.mass_flow - 1).max())

    @property
    def energy_imbalance(self) -> float:
        """Enthalpy gained since the feed, less wall heat and dissipation, over `heat_scale`."""
        outlet = self.state.t.outlet
        gained = self.state.axial_flow[-1] @ self.fluid.enthalpy_rise(
            np.full_like(outlet, self.feed_temperature), outlet
        )
        return abs(float(gained) - self.heat_flow - self.viscous_heating * self.dissipation) / self.heat_scale

    @property
    def momentum_imbalance(self) -> float:
        """Pressure force, less wall friction, momentum gained and the viscous stress on the ends, over the first."""
        state, grid = self.state, self.grid
        dv_dx, dv_dr = grid.gradient(state.v)
        hoop = state.v.cells / grid.r
        at_inlet = (state.u.cells[0] - state.u.inlet) / grid.x[0]
        inlet_stress = self.fluid.viscosity(state.t.inlet) * (4 * at_inlet - 2 * (dv_dr + hoop)[0]) / 3
        outlet_stress = self.fluid.viscosity(state.t.outlet) * -2 * (dv_dr + hoop)[-1] / 3
        gained = state.axial_flow[-1] @ state.u.outlet - state.axial_flow[0] @ state.u.inlet
        wall_stress = self.wall_shear - self.fluid.viscosity(state.t.wall) * dv_dx[:, -1]
        resisted = wall_stress @ grid.wall_areas + (inlet_stress - outlet_stress) @ grid.ring_areas
        push = self.pressure_drop * grid.ring_areas.sum()
        return float(abs(push - resisted - gained) / max(abs(push), abs(resisted)))
