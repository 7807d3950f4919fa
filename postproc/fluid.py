"""A fluid whose properties are polynomials in temperature, exactly as the solver sees it."""

from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = TypeVar("Values", float, Array)


@dataclass(frozen=True)
class Polynomial:
    """A polynomial in temperature [K], lowest power first."""

    coefficients: tuple[float, ...]

    def __call__(self, temperature: Values) -> Values:
        value = temperature * 0.0
        for coefficient in reversed(self.coefficients):
            value = value * temperature + coefficient
        return value

    def mean(self, start: Values, end: Values) -> Values:
        """The average between two temperatures. Gauss's rule is exact here, and loses no digits when they are close."""
        total = start * 0.0
        for node, weight in _GAUSS:
            total = total + weight / 2 * self(start + (end - start) * (node + 1) / 2)
        return total


_GAUSS = [(float(node), float(weight)) for node, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True)]


@dataclass(frozen=True)
class Fluid:
    """Density [kg/m³], viscosity [Pa s], heat capacity [J/(kg K)] and conductivity [W/(m K)]."""

    density: Polynomial
    viscosity: Polynomial
    heat_capacity: Polynomial
    conductivity: Polynomial

    @classmethod
    def constant(cls, density: float, viscosity: float, heat_capacity: float, conductivity: float) -> Self:
        return cls(*(Polynomial((value,)) for value in (density, viscosity, heat_capacity, conductivity)))

    def prandtl(self, temperature: float) -> float:
        return self.viscosity(temperature) * self.heat_capacity(temperature) / self.conductivity(temperature)

    def self_heating(self, mass_flux: float, temperature: Values, *, turbulent: bool = False) -> Values:
        """μU²/k [K]: how far dissipation keeps an adiabatic wall above the bulk in developed laminar flow.

        In turbulent flow it is roughly √Pr·U²/(2·cp).
        """
        velocity = mass_flux / self.density(temperature)
        if turbulent:
            ratio = self.viscosity(temperature) / (self.heat_capacity(temperature) * self.conductivity(temperature))
            root: Values = abs(ratio) ** 0.5
            return root * velocity**2 / 2
        return self.viscosity(temperature) * velocity**2 / self.conductivity(temperature)

    def enthalpy_rise(self, start: Values, end: Values) -> Values:
        """∫cp dT from `start` to `end` [J/kg]."""
        return self.heat_capacity.mean(start, end) * (end - start)

    def temperature_rise(self, start: float, enthalpy_rise: Array) -> Array:
        """The inverse of `enthalpy_rise`, by Newton's method."""
        base = np.full_like(enthalpy_rise, start)
        rise = enthalpy_rise / self.heat_capacity(start)
        for _ in range(4):
            excess = self.heat_capacity.mean(base, base + rise) * rise - enthalpy_rise
            rise = rise - excess / self.heat_capacity(base + rise)
        return rise
