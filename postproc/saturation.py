"""A fluid's liquid and vapour on its saturation line, in SI."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

GRAVITY = 9.80665
TRANSPORT = ("liquid_viscosity", "vapour_viscosity", "liquid_conductivity", "vapour_conductivity", "surface_tension")


class Saturated(NamedTuple):
    """A property that is not known is NaN. `ideal_heat_capacity` is the vapour's as an ideal gas."""

    temperature: float
    pressure: float
    dew_pressure: float
    liquid_enthalpy: float
    latent_heat: float
    liquid_density: float
    vapour_density: float
    liquid_heat_capacity: float
    vapour_heat_capacity: float
    ideal_heat_capacity: float
    liquid_viscosity: float
    vapour_viscosity: float
    liquid_conductivity: float
    vapour_conductivity: float
    surface_tension: float
    molar_mass: float
    critical_pressure: float

    @property
    def liquid_prandtl(self) -> float:
        return self.liquid_viscosity * self.liquid_heat_capacity / self.liquid_conductivity

    @property
    def reduced_pressure(self) -> float:
        return self.pressure / self.critical_pressure

    def lacks(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if math.isnan(getattr(self, name))]


class OffTheLineError(ValueError):
    """There is no saturated state here."""


@dataclass(frozen=True)
class SaturationLine:
    """Closely spaced states, from the coldest, between which it interpolates."""

    states: Sequence[Saturated]

    def at_temperature(self, temperature: float) -> Saturated:
        return self._interpolate(0, temperature, "K")

    def at_pressure(self, pressure: float) -> Saturated:
        return self._interpolate(1, pressure, "Pa")

    def _interpolate(self, index: int, value: float, unit: str) -> Saturated:
        states = self.states
        if not states[0][index] <= value <= states[-1][index]:
            raise OffTheLineError(f"it boils only from {states[0][index]:.5g} to {states[-1][index]:.5g} {unit}")
        after = min(bisect_right(states, value, key=itemgetter(index)), len(states) - 1)
        low, high = states[after - 1], states[after]
        share = (value - low[index]) / (high[index] - low[index])
        return Saturated._make([a + share * (b - a) for a, b in zip(low, high, strict=True)])
