"""A study's fluid in the phase that it has at the inlet."""

import math
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from foamflow.errors import FluidStateError
from foamflow.properties import coolprop
from postproc import units
from postproc.fluid import Fluid, Polynomial

_RANGE_STEP = 5.0  # K: ranges are widened to it, so that neighbouring cases share a fit
_USELESS_FIT = 0.5  # relative error; beyond it a polynomial may turn negative
_DENSEST_GAS = 20.0  # kg/m³: tells the phase of a fluid given by constants


class ConstantProperties(Protocol):
    """A fluid whose properties, in SI, do not change with temperature."""

    density: float
    viscosity: float
    heat_capacity: float
    conductivity: float


@dataclass(frozen=True)
class Fit:
    """Polynomials that hold from `low` to `high` [K], within the relative `error`."""

    fluid: Fluid
    low: float = 0.0
    high: float = math.inf
    error: float = 0.0

    def clamp(self, temperature: float) -> float:
        """Return the nearest temperature at which the polynomials hold [K]."""
        return min(max(temperature, self.low), self.high)


@dataclass(frozen=True)
class Throttling:
    """The effect of a pressure drop on the real fluid.

    Attributes:
        temperature_rise: The warming at constant enthalpy [K].
        property_change: The larger relative change of the density and the viscosity.
    """

    temperature_rise: float
    property_change: float


@dataclass(frozen=True)
class FluidState:
    """A fluid at the inlet's temperature, and the temperatures over which it keeps its phase.

    Attributes:
        choice: CoolProp's name of the fluid, or its constant properties.
        temperature: The inlet's temperature [K].
        pressure: The absolute pressure at which properties are taken [Pa].
        phase: `liquid`, `gas` or `supercritical`.
        coldest: The temperature at which the phase ends by freezing or condensing [K].
        hottest: The temperature at which the phase ends by boiling [K].
        data_end: The highest temperature to which properties may be fitted [K].
    """

    choice: str | ConstantProperties
    temperature: float
    pressure: float
    phase: str
    coldest: float = 0.0
    hottest: float = math.inf
    data_end: float = math.inf

    @classmethod
    def at(cls, choice: str | ConstantProperties, temperature: float, pressure: float) -> Self:
        """Return the state at a temperature [K] and a pressure [Pa].

        Raises:
            FluidStateError: The fluid is frozen or boiling there, or CoolProp has no data for it.
        """
        if not isinstance(choice, str):
            return cls(choice, temperature, pressure, "gas" if choice.density < _DENSEST_GAS else "liquid")
        try:
            limits = coolprop.phase_limits(choice, pressure)
        except ValueError as error:
            raise _no_data(choice, pressure, error) from error
        keys = ("freezing", "bubble", "dew", "critical", "highest")
        freezing, bubble, dew, critical, highest = (limits[key] for key in keys)
        if not freezing <= temperature <= highest:
            problem = "is frozen, or colder than its data" if temperature < freezing else "is hotter than its data"
            message = f"{choice} at {temperature:g} K {problem}; they run from {freezing:.5g} to {highest:.5g} K"
            raise FluidStateError(message, "fluid", "inlet_temperature")
        if critical is None:  # an INCOMP:: liquid, which has no vapour
            if bubble is not None and temperature >= bubble:
                boils = f"{choice} would be boiling at {temperature:g} K: at {pressure:g} Pa it boils at {bubble:.1f} K"
                advice = "CoolProp knows it only as a liquid. Raise the outlet's pressure, or cool the inlet"
                raise FluidStateError(f"{boils}, and {advice}", "fluid", "inlet_temperature")
            return cls(choice, temperature, pressure, "liquid", freezing, bubble or math.inf, highest)
        if bubble is None:
            return cls(choice, temperature, pressure, "supercritical", freezing, math.inf, highest)
        if temperature < bubble:
            # Past boiling the fit follows the saturation line, until properties turn steep near the critical point.
            return cls(choice, temperature, pressure, "liquid", freezing, bubble, max(bubble, 0.9 * critical))
        if temperature > dew:
            return cls(choice, temperature, pressure, "gas", dew, math.inf, highest)
        message = f"{choice} is boiling at {temperature:g} K and {pressure:g} Pa; the inlet must be liquid or gas"
        raise FluidStateError(message, "fluid", "inlet_temperature")

    @property
    def name(self) -> str:
        """CoolProp's name of the fluid, or `constant`."""
        return self.choice if isinstance(self.choice, str) else "constant"

    def flow_limits(self) -> tuple[float, float]:
        """Return the inlet's speed of sound [m/s], and the pressure at which the data end [Pa].

        Each is infinite if it is unknown.
        """
        if not isinstance(self.choice, str):
            return math.inf, math.inf
        limits = coolprop.flow_limits(self.choice, self.phase, self.temperature, self.pressure)
        return limits["sound"] or math.inf, limits["pressure"] or math.inf

    def fit(self, low: float, high: float) -> Fit:
        """Return the properties from `low` to `high` [K], as far as the phase and the data reach.

        Raises:
            FluidStateError: CoolProp lacks a property, or no polynomial follows it.
        """
        if not isinstance(self.choice, str):
            return Fit(Fluid.constant(**vars(self.choice)))
        low = units.rounded(max(self.coldest + 1e-6, _RANGE_STEP * math.floor((low - 0.5) / _RANGE_STEP)))
        high = units.rounded(min(self.data_end - 1e-6, _RANGE_STEP * math.ceil((high + 0.5) / _RANGE_STEP)))
        try:
            found = coolprop.fit(self.choice, self.phase, self.pressure, low, high)
        except ValueError as error:
            raise _no_data(self.choice, self.pressure, error) from error
        if found["error"] > _USELESS_FIT:
            raise _no_data(self.choice, self.pressure, f"no polynomial follows it from {low:g} to {high:g} K")
        fluid = Fluid(**{name: Polynomial(tuple(terms)) for name, terms in found["polynomials"].items()})
        return Fit(fluid, low, high, found["error"])

    def throttling(self, pressure_drop: float) -> Throttling | None:
        """Return the effect of a pressure drop [Pa], from a parabola through three tabulated drops.

        Return None for constant properties, and where the inlet's pressure is beyond the data.
        """
        if not isinstance(self.choice, str):
            return None
        # A table for each octave of pressure drop serves many cases. Very small drops would show only round-off.
        smallest = 1e5 if self.phase == "liquid" else 0.05 * self.pressure
        octave = 2.0 ** math.ceil(math.log2(max(pressure_drop, smallest)))
        try:
            table = coolprop.throttling(self.choice, self.phase, self.temperature, self.pressure, octave)
        except ValueError:
            return None
        shares = np.array(table["drops"]) / octave
        parabolas = (np.polyfit(shares, table[key], 2) for key in ("warming", "compression"))
        per_pascal = (np.polyval(parabola, pressure_drop / octave) for parabola in parabolas)
        return Throttling(*(float(value * pressure_drop) for value in per_pascal))


def _no_data(name: str, pressure: float, error: ValueError | str) -> FluidStateError:
    """Return the error for a fluid that CoolProp cannot give, with the reason and advice."""
    reason = str(error).partition(" : PropsSI")[0].strip()
    message = f"CoolProp cannot give {name} at {pressure:g} Pa ({reason}); give constant properties instead"
    return FluidStateError(message, "outlet_pressure", "fluid")
