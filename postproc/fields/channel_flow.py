"""What follows from a solved channel's fields: profiles along it, totals, and how well its balances close."""

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from postproc.fields.channel import ChannelGrid, ChannelState, Scalar
from postproc.fluid import Array, Fluid
from postproc.isobars import Isobar, Isobars

ROUND_OFF_K = 1e-9  # well above the noise that property polynomials put on a temperature near 300 K
Solved = TypeVar("Solved", bound=ChannelState, covariant=True)


@dataclass(frozen=True)
class ChannelFlow(Generic[Solved]):
    """A solved tube or duct.

    Arrays hold one value for each cell along the channel, unless they are said to be of each cell or face.

    Attributes:
        state: The solved fields.
        isobars: The properties that the solver used. Each cross-section has them at its mean pressure.
        feed_temperature: The temperature [K] of the fluid that is fed to the inlet.
        heat_flux: The flux [W/m²] that the wall imposes. If it is None, the flux is read from the field.
        viscous_heating: Whether dissipation heats the fluid.
        contact_resistance: The resistance [m² K/W] between the solid's surface and the fluid next to it.
        nominal_diameter: The diameter [m] on which f and Nu are based. A mesh that stands for a rough tube has a
            narrower bore than this.
        conductivity_factor: The `isobars`' conductivity over the real one, in a mesh that stands for a rough tube.
        flux_outside: Whether a flux is imposed, but on the far side of a solid wall.
        resolved_share: The share of the largest difference between wall and bulk below which a difference is noise.
        least_heat: The least power [W] against which an error in energy is measured. Against less, it would show
            only round-off.
        pressure_work: Whether the fluid cools as it expands.
        compressible: Whether the fluid is a real gas, or supercritical.
        heated_stretch: The positions [m] between which the wall's condition holds.
        roughness_viscosity: The constant viscosity [Pa s] of the eddies that a rough wall sheds.
        roughness_conductivity: The constant conductivity [W/(m K)] of the same eddies.
    """

    state: Solved
    isobars: Isobars
    feed_temperature: float
    heat_flux: float | None = None
    viscous_heating: bool = True
    contact_resistance: float | Array = 0.0
    nominal_diameter: float | None = None
    conductivity_factor: float = 1.0
    flux_outside: bool = False
    resolved_share: float = 1e-7
    least_heat: float = 0.0
    pressure_work: bool = False
    compressible: bool = False
    heated_stretch: tuple[float, float] = (0.0, np.inf)
    roughness_viscosity: float = 0.0
    roughness_conductivity: float = 0.0

    @property
    def fluid(self) -> Fluid:
        """The properties at the outlet's pressure. The solver's enthalpy is that of this fluid at every pressure."""
        return self.isobars.fluids[0]

    @cached_property
    def local_fluid(self) -> Isobar:
        """The properties at the pressure of each cross-section. They take one temperature for each."""
        return self.isobars.at(self.pressure)

    @cached_property
    def mean_fluid(self) -> Isobar:
        """The properties at the mean of the inlet's and the outlet's pressure."""
        return self.isobars.at(self.pressure_drop / 2)

    def property_field(self, name: str) -> Scalar:
        """Return the field of the fluid's property of this name, at the local temperature and pressure."""
        t, along = self.state.t, getattr(self.local_fluid, name)
        first, last = (getattr(self.isobars.at(float(self.pressure[end])), name) for end in (0, -1))
        return Scalar(along(t.cells.T).T, first(t.inlet), last(t.outlet), along(t.wall.T).T)

    @cached_property
    def density(self) -> Scalar:
        """The field of density [kg/m³]."""
        return self.property_field("density")

    @cached_property
    def heated(self) -> Array:
        """1 for each cross-section within the heated stretch, and 0 for the others."""
        return self.grid.between(*self.heated_stretch)

    @property
    def grid(self) -> ChannelGrid:
        """The mesh."""
        return self.state.grid

    @property
    def diameter(self) -> float:
        """The hydraulic diameter [m] of the mesh."""
        return 2 * self.grid.radius

    @property
    def bore_ratio(self) -> float:
        """The mesh's diameter over the nominal one."""
        return self.diameter / (self.nominal_diameter or self.diameter)

    @property
    def mass_flux(self) -> float:
        """The mass flow per area of the mesh's cross-section [kg/(m² s)]."""
        return self.state.mass_flow / (np.pi * self.grid.radius**2)

    @cached_property
    def pressure(self) -> Array:
        """The area-averaged pressure above the outlet's [Pa]."""
        return self.grid.area_mean(self.state.p.cells)

    @cached_property
    def pressure_drop(self) -> float:
        """The area-averaged static pressure of the inlet, less that of the outlet [Pa]."""
        return float(self.grid.area_mean(self.state.p.inlet - self.state.p.outlet))

    @cached_property
    def bulk_temperature(self) -> Array:
        """The mixing-cup temperature [K]."""
        flows = (self.state.axial_flow[1:] + self.state.axial_flow[:-1]) / 2
        return self.feed_temperature + self._mixing_cup_rise(self.state.t.cells, flows)

    @cached_property
    def temperature_rise(self) -> float:
        """The outlet's mixing-cup temperature, less the feed's [K]."""
        return float(self._mixing_cup_rise(self.state.t.outlet[None], self.state.axial_flow[-1:])[0])

    @property
    def mean_temperature(self) -> float:
        """The mean of the feed's and the outlet's temperature [K]."""
        return self.feed_temperature + self.temperature_rise / 2

    @property
    def temperature_range(self) -> tuple[float, float]:
        """The coldest and the hottest temperature [K].

        The convection scheme's overshoot at the wall's leading edge is left out. Extremes lie at the feed or the wall,
        except that dissipation can lift the interior by about μU²/k, and expansion can cool it by β·T·u²/cp.
        """
        bounds = np.append(self._face_temperature, self.feed_temperature)
        lift = self.fluid.self_heating(self.mass_flux, bounds)
        interior = min(self.state.t.cells.max(), bounds.max() + self.viscous_heating * lift.max())
        coldest = bounds.min()
        if self.pressure_work and self.compressible:
            dip = self._expansion * self.state.u.cells**2 / self.fluid.heat_capacity(self.state.t.cells)
            coldest = min(coldest, max(self.state.t.cells.min(), coldest - dip.max()))
        return float(coldest), float(max(bounds.max(), interior))

    def _mixing_cup_rise(self, temperatures: Array, flows: Array) -> Array:
        """Return for each cross-section the rise [K] above the feed that gives its flow-weighted mean enthalpy."""
        enthalpy = self.fluid.enthalpy_rise(np.full_like(temperatures, self.feed_temperature), temperatures)
        return self.fluid.temperature_rise(self.feed_temperature, (enthalpy * flows).sum(axis=1) / flows.sum(axis=1))

    @cached_property
    def viscosity(self) -> Scalar:
        """The field of molecular plus turbulent viscosity, μ + ρ·ν_t [Pa s]."""
        parts = self.property_field("viscosity"), self.density, self.state.eddy_viscosity
        return Scalar.apply(lambda mu, rho, eddy: mu + rho * eddy + self.roughness_viscosity, *parts)

    @cached_property
    def conductivity(self) -> Scalar:
        """The field of molecular plus turbulent conductivity, k + cp·α_t [W/(m K)]."""
        parts = self.property_field("conductivity"), self.state.t, self.state.eddy_diffusivity
        return Scalar.apply(
            lambda k, t, eddy: k + self.fluid.heat_capacity(t) * eddy + self.roughness_conductivity, *parts
        )

    @cached_property
    def _face_shear(self) -> Array:
        """The shear stress [Pa] on each face of the wall."""
        u = self.state.u
        return self.viscosity.wall * (self.grid.at_wall(u.cells) - u.wall) / self.grid.wall_distance

    @cached_property
    def wall_shear(self) -> Array:
        """The wall's shear stress τ [Pa], averaged over the perimeter."""
        return self.grid.perimeter_mean(self._face_shear)

    @cached_property
    def friction_velocity(self) -> Array:
        """The friction velocity √(|τ|/ρ) [m/s], with the density at the wall."""
        return np.sqrt(np.abs(self.wall_shear) / self.density.wall)

    @cached_property
    def wall_viscosity(self) -> Array:
        """The molecular kinematic viscosity [m²/s] on each face of the wall."""
        return self.property_field("viscosity").wall / self.density.wall

    @cached_property
    def face_heat_flux(self) -> Array:
        """The heat flux [W/m²] into the fluid through each face of the wall."""
        if self.heat_flux is not None:
            return self.state.t.spread(self.heat_flux * self.heated).wall * self.grid.heated_faces
        step = self.state.wall_condition.step(self.grid.at_wall(self.state.t.cells))
        return self.conductivity.wall * step / self.grid.wall_distance

    @cached_property
    def wall_heat_flux(self) -> Array:
        """The heat flux [W/m²] into the fluid, averaged over the heated part of the perimeter."""
        return self.grid.heated_mean(self.face_heat_flux)

    @cached_property
    def _face_temperature(self) -> Array:
        """The temperature [K] of the solid's surface at each face of the wall, beyond the contact resistance."""
        return self.state.t.wall + self.face_heat_flux * self.contact_resistance

    @cached_property
    def wall_temperature(self) -> Array:
        """The temperature [K] of the solid's surface, averaged over the heated part of the perimeter."""
        return self.grid.heated_mean(self._face_temperature)

    @property
    def heat_flow(self) -> float:
        """The net heat [W] that enters the fluid through the wall."""
        return float(self.wall_heat_flux @ self.grid.heated_areas)

    @cached_property
    def cell_dissipation(self) -> Array:
        """The power [W] that is dissipated in each cell.

        It includes what eddies take from the mean flow, and the friction of slip at the wall.
        """
        slip = self.grid.into_cells(self._face_shear * self.state.u.wall)
        return self.state.dissipation(self.viscosity) * self.grid.volumes + slip

    @property
    def dissipation(self) -> float:
        """The power [W] that is dissipated in the whole channel, ∫μΦ dV."""
        return float(self.cell_dissipation.sum())

    @cached_property
    def _expansion(self) -> Array:
        """β·T in each cell."""
        return self.property_field("expansion").cells

    @cached_property
    def pressure_heat(self) -> Array:
        """The heat [W] that each cell gets because a real fluid's enthalpy depends on its pressure.

        One part is the pressure work, β·T·u·∇p. In each cross-section, ∫u·∇p dV is taken as what pays for the
        dissipation and the gain in kinetic energy, and is shared out by volume flow. A gas thus keeps its total
        enthalpy on any mesh. The other part makes up for the solver's use of the outlet's cp at every pressure.
        """
        state = self.state
        heat = np.zeros_like(state.t.cells)
        if self.pressure_work:
            spent = (self.cell_dissipation + state.kinetic_energy_gain).sum(axis=1, keepdims=True)
            volume_flows = state.u.cells * self.grid.section_areas
            heat -= self._expansion * spent * volume_flows / volume_flows.sum(axis=1, keepdims=True)
        if self.isobars.follow_pressure:
            excess = self.property_field("heat_capacity").cells - self.fluid.heat_capacity(state.t.cells)
            heat -= excess * state.convection(state.t)
        return heat

    @cached_property
    def momentum_flux(self) -> Array:
        """The flow of axial momentum per area [Pa] through each cross-section of cells."""
        flows = (self.state.axial_flow[1:] + self.state.axial_flow[:-1]) / 2
        return np.asarray((flows * self.state.u.cells).sum(axis=1) / self.grid.section_areas.sum())

    @property
    def kinetic_energy_rise(self) -> float:
        """The flow of kinetic energy [W] that leaves, less that which enters."""
        flows, kinetic = self.state.axial_flow, self.state.kinetic_energy
        return float(flows[-1] @ kinetic.outlet - flows[0] @ kinetic.inlet)

    @property
    def mechanical_energy_loss(self) -> float:
        """The flow work and kinetic energy, ṁ·(p/ρ + K), that enter, less those that leave [W].

        At constant density all of this is dissipated. Where density follows pressure, the flow work is ṁ·∫dp/ρ.
        """
        if self.isobars.follow_pressure:
            volume = 1 / self.local_fluid.density(self.bulk_temperature)
            work = -np.trapezoid([volume[0], *volume, volume[-1]], [self.pressure_drop, *self.pressure, 0.0])
            return float(self.state.mass_flow * work) - self.kinetic_energy_rise
        entering = self.state.p.inlet / self.density.inlet + self.state.kinetic_energy.inlet
        leaving = self.state.p.outlet / self.density.outlet + self.state.kinetic_energy.outlet
        return float(self.state.axial_flow[0] @ entering - self.state.axial_flow[-1] @ leaving)

    @property
    def viscous_temperature_rise(self) -> float:
        """The temperature rise [K] that the dissipation would cause if the fluid kept all of it."""
        return self.dissipation / self.capacity_rate

    @property
    def entropy_by_friction(self) -> float:
        """The entropy that friction generates, ∫μΦ/T dV [W/K]."""
        return float((self.cell_dissipation / self.state.t.cells).sum())

    @property
    def conduction_entropy(self) -> Array:
        """The entropy that conduction generates in each cell, k(∇T)²/T² = k(∇ln T)² [W/(m³ K)]."""
        logarithm = Scalar.apply(lambda values: np.log1p(values / self.feed_temperature - 1), self.state.t)
        return self.grid.squared_gradient(logarithm, self.conductivity)

    @property
    def entropy_by_heat(self) -> float:
        """The entropy that heat transfer generates [W/K].

        It is ∫k(∇T)²/T² dV in the fluid, plus ∫q²R/(T_fluid·T_solid) dA across the contact resistance R.
        """
        inside = self.conduction_entropy * self.grid.volumes
        contact = self.face_heat_flux**2 * self.contact_resistance / (self.state.t.wall * self._face_temperature)
        return float(inside.sum() + self.grid.perimeter_mean(contact) @ self.grid.wall_areas)

    @property
    def exchanged_heat(self) -> float:
        """All the heat [W] that enters or leaves: ∫|q| dA over the wall, plus the dissipation."""
        return float(np.abs(self.wall_heat_flux) @ self.grid.heated_areas) + self.dissipation

    @property
    def heat_scale(self) -> float:
        """The power [W] against which an error in energy is measured."""
        return max(self.exchanged_heat, self.capacity_rate * 1e3 * ROUND_OFF_K, self.least_heat)

    @property
    def temperature_scale(self) -> float:
        """The temperature difference [K] against which an error in the temperature rise is measured.

        It is the rise that `heat_scale` would cause, unless the wall can take the dissipation away. Then it is the
        actual rise, with a lower limit.
        """
        if self.heat_flux is None and self.viscous_heating:
            least = max(1e3 * ROUND_OFF_K, self.least_heat / self.capacity_rate)
            return max(abs(self.temperature_rise), least, 1e-3 * self.viscous_temperature_rise)
        return self.heat_scale / self.capacity_rate

    @property
    def capacity_rate(self) -> float:
        """The heat capacity rate ṁ·cp [W/K], at the mean temperature and pressure."""
        return self.state.mass_flow * self.mean_fluid.heat_capacity(self.mean_temperature)

    @property
    def mass_imbalance(self) -> float:
        """The largest relative difference between the mass flow of a cross-section and that of the inlet."""
        return float(np.abs(self.state.axial_flow.sum(axis=1) / self.state.mass_flow - 1).max())

    @property
    def heat_gained(self) -> float:
        """The enthalpy gained [W], less viscous heating and `pressure_heat`. It should equal `heat_flow`."""
        rise = self.fluid.enthalpy_rise(np.full_like(self.state.t.outlet, self.feed_temperature), self.state.t.outlet)
        within = self.viscous_heating * self.dissipation + float(self.pressure_heat.sum())
        return float(self.state.axial_flow[-1] @ rise) - within

    @property
    def energy_imbalance(self) -> float:
        """The difference between `heat_gained` and `heat_flow`, relative to `heat_scale`."""
        return abs(self.heat_gained - self.heat_flow) / self.heat_scale

    @property
    def momentum_imbalance(self) -> float:
        """The relative error in the balance of axial momentum.

        The error is the pressure force, less wall friction, the viscous stress on the ends and the momentum gained. It
        is divided by the pressure force, or by the viscous force if that is larger.
        """
        state, grid = self.state, self.grid
        divergence, wall_slope = state.cross_strain
        at_inlet = (state.u.cells[0] - state.u.inlet) / grid.x[0]
        inlet_stress = self.viscosity.inlet * (4 * at_inlet - 2 * divergence[0]) / 3
        outlet_stress = self.viscosity.outlet * -2 * divergence[-1] / 3
        gained = state.axial_flow[-1] @ state.u.outlet - state.axial_flow[0] @ state.u.inlet
        wall_stress = grid.perimeter_mean(self._face_shear - self.viscosity.wall * wall_slope)
        viscous_force = wall_stress @ grid.wall_areas + (inlet_stress - outlet_stress) @ grid.section_areas
        pressure_force = self.pressure_drop * grid.section_areas.sum()
        return float(abs(pressure_force - viscous_force - gained) / max(abs(pressure_force), abs(viscous_force)))


AnyFlow = ChannelFlow[ChannelState]
