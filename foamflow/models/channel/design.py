"""Everything about one solution of a channel that is known before it is solved."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from foamflow.errors import ParameterError
from foamflow.models.channel import rough_wall, turbulence
from foamflow.models.channel.estimate import Estimate, march
from foamflow.models.channel.flow_rate import Blend, follows_solution, reference_state, required_mass_flow, reynolds_at
from foamflow.models.channel.geometry import EffectiveGeometry
from foamflow.models.channel.parameters import FLOW_RATES, ChannelParameters
from foamflow.models.channel.spalart_allmaras import RoughnessEddies
from foamflow.openfoam.turbulence_models import K_OMEGA_SST
from foamflow.properties.fluid_state import Fit, FluidState
from postproc.fluid import Array, Fluid
from postproc.isobars import Isobar, Isobars
from postproc.units import rounded

_LEAST_PRESSURE_EFFECT = 1e-3  # the change of ρ or μ from outlet to inlet, below which they keep the outlet's pressure
_MOST_FITS = 8
_TURBULENT_ENTRY = 50  # diameters


@dataclass(frozen=True)
class Design:
    """The geometry, fluid and flow rate of one solution, from which its mesh and its OpenFOAM case follow.

    Attributes:
        geometry: The straight channel that is solved, and its regime.
        fluid_state: The fluid, in the phase that it has at the inlet.
        fit: The property polynomials, over the temperatures and pressures that the case is expected to reach.
        mass_flow: The mass flow [kg/s] through the reference area (see `ChannelParameters`).
        estimate: The textbook estimate of pressure and temperatures.
        blend: How this solution's pressure drop enters the given one, if that drives a transitional flow.
        fit_failure: Why the fit does not span what the estimate reaches, or an empty string.
    """

    geometry: EffectiveGeometry
    fluid_state: FluidState
    fit: Fit
    mass_flow: float
    estimate: Estimate
    blend: Blend | None = None
    fit_failure: str = ""

    @classmethod
    def build(cls, geometry: EffectiveGeometry, fluid_state: FluidState, blend: Blend | None = None) -> Self:
        """Return the design, with a property fit that spans the estimated temperatures and pressures.

        The estimate itself needs a fit, so the two are made in turns. If the wider range cannot be fitted the narrower
        one stays, and the case is warned that it leaves its fit.
        """
        geometry = replace(geometry, compressible=fluid_state.compressible)
        inlet = geometry.channel.inlet_temperature
        outside = geometry.channel.outside_temperature or inlet
        fit = fluid_state.fit(inlet, inlet)
        if fluid_state.compressible:  # at the outlet's density throughout, the first estimate could be far off
            with suppress(ParameterError):
                fit = fluid_state.fit(inlet, inlet, geometry.channel.given_drop or 0.02 * fluid_state.pressure)
        design = cls._with_fit(geometry, fluid_state, fit, blend)
        for turn in range(_MOST_FITS):
            extremes = design.estimate.coldest, design.estimate.hottest
            # Room for the estimate's error. It cannot err past the outside's temperature.
            ends = [end if end == outside else inlet + 1.25 * (end - inlet) for end in extremes]
            if geometry.channel.outside_temperature is None:
                bulks = min(design.estimate.bulk), max(design.estimate.bulk)
                margins = (geometry.shape.wall_margin * (end - bulk) for end, bulk in zip(extremes, bulks, strict=True))
                ends = [end + margin for end, margin in zip(ends, margins, strict=True)]
            span = design.pressure_span()
            if turn >= 2 and not span:
                break
            try:
                wider = fluid_state.fit(min(*ends, outside), max(*ends, outside), span)
            except ParameterError as error:
                return replace(design, fit_failure=str(error))
            if wider == design.fit:
                break
            design = cls._with_fit(geometry, fluid_state, wider, blend, (design.mass_flow, design.estimate))
        return design

    @classmethod
    def _with_fit(
        cls,
        geometry: EffectiveGeometry,
        fluid_state: FluidState,
        fit: Fit,
        blend: Blend | None,
        near: tuple[float, Estimate] | None = None,
    ) -> Self:
        """Return the design for one fit. Raise ParameterError if its Re is absurd."""
        channel = geometry.channel
        mass_flow, estimate = required_mass_flow(geometry, fit, blend=blend, near=near)
        # A flow that was searched for keeps only the digits that every machine agrees on.
        mass_flow = float(f"{mass_flow:.7g}") if follows_solution(channel, fit) else rounded(mass_flow)
        reynolds = reynolds_at(channel, fit, mass_flow, channel.inlet_temperature)
        if not 1e-9 <= reynolds <= 1e9:
            message = f"this gives a Re of {reynolds:.3g}, which no {channel.noun} has"
            raise ParameterError(f"{message}. Check the units: a bare number is SI", *FLOW_RATES)
        return cls(geometry, fluid_state, fit, mass_flow, estimate, blend)

    def pressure_span(self) -> float:
        """Return how far [Pa] above the outlet's pressure the properties must follow it, or zero if they need not."""
        state, channel = self.fluid_state, self.channel
        if not state.knows_pressure or not (state.compressible or channel.pressure_work):
            return 0.0
        drop = self.estimate.pressure_drop
        if drop <= 0 or ((effect := state.throttling(drop)) and effect.property_change < _LEAST_PRESSURE_EFFECT):
            return 0.0
        return channel.given_drop if channel.given_drop and not self.blend else 1.05 * drop

    def at_flow(self, mass_flow: float) -> Self:
        """Return the design with another mass flow [kg/s] and its estimate, but with the same fit."""
        return replace(self, mass_flow=mass_flow, estimate=march(self.geometry, self.fit, mass_flow, self.estimate))

    @property
    def channel(self) -> ChannelParameters:
        """The study's parameters for this case."""
        return self.geometry.channel

    @cached_property
    def isobars(self) -> Isobars:
        """The fluid as the solver gets it, with the geometry's factor on its conductivity."""
        return self.fit.isobars.with_conductivity_times(self.geometry.conductivity_factor)

    @cached_property
    def fluid(self) -> Fluid:
        """The solver's fluid at the outlet's pressure."""
        return self.isobars.fluids[0].fluid

    @cached_property
    def inlet_fluid(self) -> Isobar:
        """The solver's fluid at the estimated pressure of the inlet."""
        return self.isobars.at(self.estimate.pressure_drop)

    def fluid_along(self, x: Array) -> Isobar:
        """Return the solver's fluid at the estimated pressure of each position [m]."""
        return self.isobars.at(self.estimate.pressure_at(x))

    @property
    def pressure_work(self) -> bool:
        """Whether the energy equation has the work of expansion, which a fluid given by constants does not do."""
        return self.geometry.pressure_work and self.fluid_state.name != "constant"

    @property
    def flow_follows_solution(self) -> bool:
        """Whether `mass_flow` is only an estimate, which the solution will correct."""
        return follows_solution(self.channel, self.fit)

    @property
    def contact_follows_flow(self) -> bool:
        """Whether the `contact_resistance` must be formed anew for the flow that a given pressure drives."""
        return bool(self.channel.given_drop and self.contact_resistance)

    @property
    def eddies_follow_flow(self) -> bool:
        """Whether the `roughness_eddies` must be formed anew for the flow that a given pressure drives."""
        is_rough = self.geometry.turbulent and self.channel.roughness_height and not self.uses_sst
        return bool(self.channel.given_drop and is_rough)

    @property
    def uses_sst(self) -> bool:
        """Whether the flow is solved as turbulent, with k-ω SST."""
        return self.geometry.turbulent and self.channel.eddy_model == K_OMEGA_SST

    def reynolds(self, temperature: float, pressure: float = 0.0) -> float:
        """Return Re, with the viscosity at this temperature [K] and this pressure above the outlet's [Pa]."""
        return reynolds_at(self.channel, self.fit, self.mass_flow, temperature, pressure)

    @property
    def inlet_reynolds(self) -> float:
        """The Reynolds number at the inlet's temperature and pressure."""
        return self.reynolds(self.channel.inlet_temperature, self.estimate.pressure_drop)

    @property
    def reference_reynolds(self) -> float:
        """The estimated Reynolds number at the state that `reynolds_at` names."""
        return self.reynolds(
            *reference_state(self.channel, self.estimate.mean_temperature, self.estimate.pressure_drop)
        )

    @property
    def fitted_range(self) -> tuple[float, float]:
        """The lowest and highest temperature [K] that a start state may have: those of the fit, and at least 1 K."""
        return max(self.fit.low, 1.0), self.fit.high

    def start_temperature(self, x: Array) -> Array:
        """Return the estimated bulk temperature [K] at these positions [m], held within the fit."""
        return np.asarray(np.clip(np.interp(x, self.estimate.x, self.estimate.bulk), *self.fitted_range))

    @property
    def mean_temperature(self) -> float:
        """The estimated mean bulk temperature [K], held within the fit."""
        return self.fit.clamp(self.estimate.mean_temperature)

    @property
    def velocity(self) -> float:
        """The mean velocity [m/s] in the bore, at the inlet."""
        return self.mass_flow / (self.geometry.area * self.inlet_fluid.density(self.channel.inlet_temperature))

    @property
    def peclet(self) -> float:
        """The Péclet number Re·Pr at the inlet."""
        return self.inlet_reynolds * self.fit.fluid.prandtl(self.channel.inlet_temperature)

    @property
    def entry_length(self) -> float:
        """The length [m] after which the pressure gradient is within 0.2 % of the developed one.

        In a laminar tube that is twice the usual 0.05·Re·D. In turbulent flow the gradient is then within 1 %.
        """
        if self.channel.inlet_profile == "developed":
            return 0.0
        least, per_reynolds = self.geometry.shape.entry
        laminar = least + per_reynolds * self.inlet_reynolds
        return (_TURBULENT_ENTRY if self.geometry.turbulent else laminar) * self.channel.hydraulic_diameter

    def friction(self, temperature: float) -> float:
        """Return the turbulent Darcy factor at this temperature [K], by Colebrook's or Nikuradse's law."""
        channel = self.channel
        return rough_wall.pipe_friction(
            channel.wall_roughness_type, self.reynolds(temperature), channel.roughness_ratio
        )

    def friction_reynolds(self, temperature: float) -> float:
        """Return the diameter in wall units, D·u_τ/ν = Re·√(f/8), at this temperature [K]."""
        return self.reynolds(temperature) * math.sqrt(self.friction(temperature) / 8)

    @cached_property
    def turbulent_prandtl(self) -> float:
        """The turbulent Prandtl number: the study's, or else that which suits the fluid at the mean temperature."""
        mean = self.mean_temperature
        prandtl = self.fit.isobars.at(self.estimate.pressure_drop / 2).prandtl(mean)
        default = turbulence.default_turbulent_prandtl(self.channel.eddy_model, prandtl, self.friction_reynolds(mean))
        return self.channel.turbulent_prandtl or float(f"{default:.4g}")

    @cached_property
    def roughness_eddies(self) -> RoughnessEddies:
        """The eddies that a rough wall sheds under Spalart–Allmaras, for the estimated mean state."""
        wall = self.mean_temperature if self.channel.adiabatic else self.fit.clamp(self.estimate.mean_wall)
        return self.roughness_eddies_at(self.mean_temperature, wall, self.estimate.pressure_drop / 2)

    def roughness_eddies_at(self, bulk: float, wall: float, pressure: float) -> RoughnessEddies:
        """Return the eddies of a rough wall at these temperatures [K], and this pressure above the outlet's [Pa]."""
        channel, fluid = self.channel, self.fit.isobars.at(pressure)
        if self.uses_sst or not (self.geometry.turbulent and channel.roughness_height):
            return RoughnessEddies()
        shear = self.friction(bulk) / 8 * (self.mass_flow / channel.reference_area) ** 2 / fluid.density(bulk)
        height = channel.roughness_height * math.sqrt(shear * fluid.density(wall)) / fluid.viscosity(wall)
        properties = fluid.viscosity(wall), fluid.heat_capacity(bulk), fluid.prandtl(wall)
        return RoughnessEddies.for_wall(channel.wall_roughness_type, height, *properties, self.turbulent_prandtl)

    @cached_property
    def solver_isobars(self) -> Isobars:
        """The `isobars` as the case's files hold them, with the `roughness_eddies` added."""
        return self.isobars.with_transport_plus(self.roughness_eddies.viscosity, self.roughness_eddies.conductivity)

    @cached_property
    def outer_resistance(self) -> float:
        """The thermal resistance [m² K/W] from the fluid at the wall to the outside."""
        return self.contact_resistance + self.geometry.outside_resistance * self.geometry.heated_perimeter

    @cached_property
    def contact_resistance(self) -> float:
        """The thermal resistance [m² K/W] between solid and fluid.

        In laminar flow it is a gas's temperature jump: the jump length over k, at the mean state. Under k-ω SST it
        is the sublayer of the roughness: ΔT⁺/(ρ·cp·u_τ).
        """
        channel, mean, slip = self.channel, self.mean_temperature, self.geometry.slip
        pressure = self.estimate.pressure_drop / 2
        fluid = self.fit.isobars.at(pressure)
        if not self.geometry.turbulent:
            at_wall = self.fit.clamp(self.estimate.mean_wall)
            jump = slip.jump_ratio * slip.length_at(fluid, at_wall, channel.outlet_pressure + pressure)
            resistance = jump / fluid.conductivity(at_wall)
            return float(f"{resistance:.6g}") if self.fit.isobars.follow_pressure else rounded(resistance)
        if not self.uses_sst:
            return 0.0
        height = channel.roughness_ratio * self.friction_reynolds(mean)
        step = rough_wall.fully_rough_share(height) * rough_wall.sublayer_resistance(height, fluid.prandtl(mean))
        capacity_flux = self.mass_flow / channel.reference_area * fluid.heat_capacity(mean)
        return float(f"{step / (capacity_flux * math.sqrt(self.friction(mean) / 8)):.6g}")
