"""Velocity slip and temperature jump, to first order in the Knudsen number."""

import math
from dataclasses import dataclass
from typing import Self

from foamflow.errors import ParameterError
from foamflow.models.channel.parameters import LARGEST_KNUDSEN, ChannelParameters
from foamflow.properties.fluid_state import FluidState
from postproc.fluid import Fluid
from postproc.units import rounded


@dataclass(frozen=True)
class Slip:
    """The fluid's velocity and temperature meet the wall's at `length` and `jump_length` behind it."""

    length: float = 0.0
    knudsen: float = 0.0
    jump_coefficient: float | None = None

    @classmethod
    def from_parameters(cls, channel: ChannelParameters, fluid_state: FluidState) -> Self:
        if not channel.knudsen:
            return cls(channel.slip_length or 0.0, 0.0, channel.jump_coefficient)
        inlet, pressure = channel.inlet_temperature, channel.outlet_pressure
        fluid = fluid_state.fit(inlet, inlet).fluid
        knudsen, jump = channel.knudsen, channel.jump_coefficient
        if fluid_state.phase == "liquid" and (isinstance(knudsen, str) or jump is None):
            advice = "give slip_length, or both knudsen and jump_coefficient as numbers"
            raise ParameterError(f"a liquid has no mean free path: {advice}", "fluid", "knudsen")
        if isinstance(knudsen, str):
            knudsen = rounded(mean_free_path(fluid, inlet, pressure) / channel.hydraulic_diameter)
            if knudsen > LARGEST_KNUDSEN:
                message = f"this gas has Kn {knudsen:.3g} here. Slip flow ends at {LARGEST_KNUDSEN}: beyond it a gas"
                raise ParameterError(f"{message} is no continuum", "diameter", "outlet_pressure", "knudsen")
        if jump is None:
            gamma = heat_capacity_ratio(fluid, inlet, pressure)
            jump = rounded(2 * gamma / (gamma + 1) / fluid.prandtl(inlet))
        return cls(knudsen * channel.hydraulic_diameter, knudsen, jump)

    @property
    def jump_length(self) -> float:
        return (self.jump_coefficient or 0.0) * self.length


def mean_free_path(fluid: Fluid, temperature: float, pressure: float) -> float:
    return fluid.viscosity(temperature) * math.sqrt(math.pi / (2 * fluid.density(temperature) * pressure))


def heat_capacity_ratio(fluid: Fluid, temperature: float, pressure: float) -> float:
    """An ideal gas's, at most 5/3."""
    gas_constant = pressure / (fluid.density(temperature) * temperature)
    return 1 / max(0.6, 1 - gas_constant / fluid.heat_capacity(temperature))
