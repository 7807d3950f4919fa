"""A study's fluid on its saturation line."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator

from foamflow.errors import FluidStateError
from foamflow.properties import coolprop
from foamflow.properties.names import coolprop_name
from postproc.saturation import OffTheLineError, Saturated, SaturationLine

_GLIDE = 0.01  # of the pressure, between the bubble and the dew point


def _parse_name(value: Any) -> str:
    """Return CoolProp's name for a fluid that can boil. Raise ValueError for any other value."""
    if not isinstance(value, str):
        raise ValueError("expected a CoolProp name, such as R134a: four constants do not describe a boiling fluid")
    name = coolprop_name(value)
    if name.startswith("INCOMP::"):
        raise ValueError(f"CoolProp knows {name} only as a liquid; name a fluid that boils, such as water or R134a")
    return name


BoilingFluid = Annotated[str, BeforeValidator(_parse_name)]


@cache
def saturation_line(fluid: str) -> SaturationLine:
    """Return the saturation line of the fluid with this CoolProp name. A property that it lacks is NaN."""
    rows = coolprop.saturation(fluid)["states"]
    return SaturationLine([Saturated._make(math.nan if value is None else value for value in row) for row in rows])


def saturated_state(fluid: str, key: str, *, temperature: float | None, pressure: float | None = None) -> Saturated:
    """Return the saturated state at the `temperature` [K] if that is given, and else at the `pressure` [Pa].

    Raises:
        FluidStateError: The state is off the saturation line. The error points to the study's parameter `key`.
    """
    line = saturation_line(fluid)
    try:
        return line.at_temperature(temperature) if temperature else line.at_pressure(pressure or 0.0)
    except OffTheLineError as error:
        given = f"{temperature:g} K" if temperature else f"{pressure:g} Pa"
        raise FluidStateError(f"{fluid} is not saturated at {given}: {error}", "fluid", key) from None


def require(fluid: str, state: Saturated, names: Sequence[str], advice: str) -> None:
    """Raise FluidStateError, with the `advice`, if the state lacks any of the properties with these `names`."""
    if missing := state.lacks(names):
        message = f"CoolProp has no {', '.join(missing)} for {fluid} at {state.temperature:.5g} K"
        raise FluidStateError(f"{message}. {advice}", "fluid")


def blend_warnings(fluid: str, state: Saturated) -> list[str]:
    """Return a warning if the fluid is a blend whose dew pressure is over 1 % below its bubble pressure."""
    warning = f"{fluid} is a blend with a temperature glide, but is treated as a pure fluid at its bubble point"
    return [warning] if state.dew_pressure < (1 - _GLIDE) * state.pressure else []
