"""Everything about one solution of a channel that is known before it is solved."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from foamflow.errors import ParameterError
from foamflow.models.channel import turbulence
from foamflow.models.channel.estimate import Estimate, march, required_mass_flow, reynolds_at, turbulent_friction
from foamflow.models.channel.geometry import EffectiveGeometry
from foamflow.models.channel.parameters import FLOW_RATES, ChannelParameters
from foamflow.properties.fluid_state import Fit, FluidState
from postproc.fluid import Fluid, Polynomial
from postproc.units import rounded

_TURBULENT_ENTRY = 50  # diameters


@dataclass(frozen=True)
class Design:
    """The geometry, fluid and flow rate of one solution, from which its mesh and its OpenFOAM case follow.

    Attributes:
        geometry: The straight channel that is solved, and its regime.
        fluid_state: The fluid, in the phase that it has at the inlet.
        fit: The property polynomials, over the temperatures that the case is expected to reach.
        mass_flow: The mass flow [kg/s] through the reference area (see `ChannelParameters`).
        estimate: The textbook estimate of pressure and temperatures.
    """

    geometry: EffectiveGeometry
    fluid_state: FluidState
    fit: Fit
    mass_flow: float
    estimate: Estimate

    @classmethod
    def build(cls, geometry: EffectiveGeometry, fluid_state: FluidState) -> Self:
        """Return the design, with a property fit that spans the estimated temperatures.

        The estimate itself needs a fit, so the two are made in turns. If the wider range cannot be fitted the narrower
        one stays, and the case is warned that it leaves its fit.
        """
        inlet = geometry.channel.inlet_temperature
        outside = geometry.channel.outside_temperature or inlet
        design = cls._with_fit(geometry, fluid_state, fluid_state.fit(inlet, inlet))
        for _ in range(2):
            extremes = design.estimate.coldest, design.estimate.hottest
            # Room for the estimate's error. It cannot err past the outside's temperature.
            ends = [end if end == outside else inlet + 1.25 * (end - inlet) for end in extremes]
            try:
                wider = fluid_state.fit(min(*ends, outside), max(*ends, outside))
            except ParameterError:
                break
            if wider == design.fit:
                break
            design = cls._with_fit(geometry, fluid_state, wider)
        return design

    @classmethod
    def _with_fit(cls, geometry: EffectiveGeometry, fluid_state: FluidState, fit: Fit) -> Self:
        """Return the design for one fit. Raise ParameterError if its Re is absurd."""
        channel = geometry.channel
        mass_flow = rounded(required_mass_flow(geometry, fit))
        reynolds = reynolds_at(channel, fit, mass_flow, channel.inlet_temperature)
        if not 1e-9 <= reynolds <= 1e9:
            message = f"this gives a Re of {reynolds:.3g}, which no {channel.noun} has"
            raise ParameterError(f"{message}. Check the units: a bare number is SI", *FLOW_RATES)
        return cls(geometry, fluid_state, fit, mass_flow, march(geometry, fit, mass_flow))

    @property
    def channel(self) -> ChannelParameters:
        """The study's parameters for this case."""
        return self.geometry.channel

    @cached_property
    def fluid(self) -> Fluid:
        """The fluid as the solver gets it, with the geometry's factor on its conductivity."""
        fluid, factor = self.fit.fluid, self.geometry.conductivity_factor
        return replace(fluid, conductivity=Polynomial(tuple(factor * term for term in fluid.conductivity.coefficients)))

    def reynolds(self, temperature: float) -> float:
        """Return Re on the hydraulic diameter, with the viscosity at this temperature [K]."""
        return reynolds_at(self.channel, self.fit, self.mass_flow, temperature)

    @property
    def inlet_reynolds(self) -> float:
        """The Reynolds number at the inlet's temperature."""
        return self.reynolds(self.channel.inlet_temperature)

    @property
    def fitted_range(self) -> tuple[float, float]:
        """The lowest and highest temperature [K] that a start state may have: those of the fit, and at least 1 K."""
        return max(self.fit.low, 1.0), self.fit.high

    @property
    def reference_temperature(self) -> float:
        """The temperature [K] that `reynolds_at` names: the inlet's, or the estimated mean."""
        return self.estimate.mean_temperature if self.channel.reynolds_at == "mean" else self.channel.inlet_temperature

    @property
    def mean_temperature(self) -> float:
        """The estimated mean bulk temperature [K], held within the fit."""
        return self.fit.clamp(self.estimate.mean_temperature)

    @property
    def velocity(self) -> float:
        """The mean velocity [m/s] in the bore, at the inlet."""
        return self.mass_flow / (self.geometry.area * self.fluid.density(self.channel.inlet_temperature))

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
        """Return Colebrook's Darcy factor at this temperature [K]. It sizes the wall's cells in turbulent flow."""
        return turbulent_friction(self.reynolds(temperature), self.channel.roughness_ratio)

    def friction_reynolds(self, temperature: float) -> float:
        """Return the diameter in wall units, D·u_τ/ν = Re·√(f/8), at this temperature [K]."""
        return self.reynolds(temperature) * math.sqrt(self.friction(temperature) / 8)

    @cached_property
    def outer_resistance(self) -> float:
        """The thermal resistance [m² K/W] from the fluid at the wall to the outside."""
        return self.contact_resistance + self.geometry.outside_resistance * (math.pi * self.geometry.bore)

    @cached_property
    def contact_resistance(self) -> float:
        """The thermal resistance [m² K/W] between solid and fluid.

        In laminar flow it is a gas's temperature jump: the jump length over k. In turbulent flow it is the sublayer of
        the roughness: ΔT⁺/(ρ·cp·u_τ).
        """
        channel, fluid, mean = self.channel, self.fit.fluid, self.mean_temperature
        if not self.geometry.turbulent:
            at_wall = self.fit.clamp(self.estimate.mean_wall)
            return rounded(self.geometry.slip.jump_length / fluid.conductivity(at_wall))
        height = channel.roughness_ratio * self.friction_reynolds(mean)
        step = turbulence.sublayer_resistance(height, fluid.prandtl(mean))
        capacity_flux = self.mass_flow / channel.reference_area * fluid.heat_capacity(mean)
        return float(f"{step / (capacity_flux * math.sqrt(self.friction(mean) / 8)):.6g}")
