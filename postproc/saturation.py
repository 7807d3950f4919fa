"""A fluid's liquid and vapour on its saturation line, in SI units."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

GRAVITY = 9.80665  # m/s²
# The properties of `Saturated` that may be unknown for a fluid.
TRANSPORT = ("liquid_viscosity", "vapour_viscosity", "liquid_conductivity", "vapour_conductivity", "surface_tension")


class Saturated(NamedTuple):
    """The saturated liquid and vapour at one temperature. A property that is not known is NaN.

    Attributes:
        temperature: The saturation temperature [K].
        pressure: The pressure [Pa] at the bubble point.
        dew_pressure: The pressure [Pa] at the dew point, which differs from `pressure` only for a blend.
        liquid_enthalpy: The liquid's specific enthalpy [J/kg].
        latent_heat: The vapour's specific enthalpy less the liquid's [J/kg].
        liquid_density, vapour_density: The densities [kg/m³].
        liquid_heat_capacity, vapour_heat_capacity: The specific heat capacities at constant pressure [J/(kg K)].
        ideal_heat_capacity: The vapour's specific heat capacity as an ideal gas [J/(kg K)].
        liquid_viscosity, vapour_viscosity: The dynamic viscosities [Pa s].
        liquid_conductivity, vapour_conductivity: The thermal conductivities [W/(m K)].
        surface_tension: The surface tension [N/m].
        molar_mass: The molar mass [kg/mol].
        critical_pressure: The pressure [Pa] at the critical point.
    """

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
        """The liquid's Prandtl number, μ·cp/k."""
        return self.liquid_viscosity * self.liquid_heat_capacity / self.liquid_conductivity

    @property
    def reduced_pressure(self) -> float:
        """The pressure over the critical pressure."""
        return self.pressure / self.critical_pressure

    def lacks(self, names: Sequence[str]) -> list[str]:
        """Return the names, among those given, of the properties that are not known."""
        return [name for name in names if math.isnan(getattr(self, name))]


class OffTheLineError(ValueError):
    """The fluid has no saturated state at this temperature or pressure."""


@dataclass(frozen=True)
class SaturationLine:
    """A table of closely spaced saturated states, from the coldest, between which it interpolates linearly."""

    states: Sequence[Saturated]

    def at_temperature(self, temperature: float) -> Saturated:
        """Return the saturated state at a temperature [K]. Raise OffTheLineError if that lies outside the table."""
        return self._interpolate(0, temperature, "K")

    def at_pressure(self, pressure: float) -> Saturated:
        """Return the saturated state at a pressure [Pa]. Raise OffTheLineError if that lies outside the table."""
        return self._interpolate(1, pressure, "Pa")

    def _interpolate(self, index: int, value: float, unit: str) -> Saturated:
        """Return the state whose field number `index` has this value. `unit` is for the message."""
        states = self.states
        if not states[0][index] <= value <= states[-1][index]:
            raise OffTheLineError(f"it boils only from {states[0][index]:.5g} to {states[-1][index]:.5g} {unit}")
        after = min(bisect_right(states, value, key=itemgetter(index)), len(states) - 1)
        low, high = states[after - 1], states[after]
        share = (value - low[index]) / (high[index] - low[index])
        return Saturated._make([a + share * (b - a) for a, b in zip(low, high, strict=True)])
