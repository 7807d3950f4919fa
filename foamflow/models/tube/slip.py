"""Velocity slip and temperature jump, to first order in the Knudsen number."""

import math
from dataclasses import dataclass
from typing import Self

from foamflow.errors import ParameterError
from foamflow.models.tube.parameters import LARGEST_KNUDSEN, TubeParameters
from foamflow.properties.medium import Medium
from postproc.fluid import Fluid
from postproc.units import rounded


@dataclass(frozen=True)
class Slip:
    """The fluid's velocity and temperature meet the wall's at `length` and `jump_length` behind it."""

    length: float = 0.0
    knudsen: float = 0.0
    jump_coefficient: float | None = None

    @classmethod
    def of(cls, tube: TubeParameters, medium: Medium) -> Self:
        if not tube.knudsen:
            return cls(tube.slip_length or 0.0, 0.0, tube.jump_coefficient)
        inlet, pressure = tube.inlet_temperature, tube.outlet_pressure
        fluid, knudsen, jump = medium.fit(inlet, inlet).fluid, tube.knudsen, tube.jump_coefficient
        if medium.phase == "liquid" and (isinstance(knudsen, str) or jump is None):
            message = (
                "a liquid has no mean free path: give slip_length, or both knudsen and jump_coefficient as numbers"
            )
            raise ParameterError(message, "fluid", "knudsen")
        if isinstance(knudsen, str):
            knudsen = rounded(mean_free_path(fluid, inlet, pressure) / tube.diameter)
            if knudsen > LARGEST_KNUDSEN:
                message = f"this gas has Kn {knudsen:.3g} here. Slip flow ends at {LARGEST_KNUDSEN}: beyond it a gas"
                raise ParameterError(f"{message} is no continuum", "diameter", "outlet_pressure", "knudsen")
        if jump is None:
            gamma = heat_capacity_ratio(fluid, inlet, pressure)
            jump = rounded(2 * gamma / (gamma + 1) / fluid.prandtl(inlet))
        return cls(knudsen * tube.diameter, knudsen, jump)

    @property
    def jump_length(self) -> float:
        return (self.jump_coefficient or 0.0) * self.length


def mean_free_path(fluid: Fluid, temperature: float, pressure: float) -> float:
    return fluid.viscosity(temperature) * math.sqrt(math.pi / (2 * fluid.density(temperature) * pressure))


def heat_capacity_ratio(fluid: Fluid, temperature: float, pressure: float) -> float:
    """An ideal gas's, at most 5/3."""
    gas_constant = pressure / (fluid.density(temperature) * temperature)
    return 1 / max(0.6, 1 - gas_constant / fluid.heat_capacity(temperature))
