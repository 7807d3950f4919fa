"""The sizes of units that are spelled as products of powers, such as `W**1 * cm**-2`."""

from functools import cache
from typing import Any

STANDARD_GRAVITY = 9.80665  # m/s²
HEAD_OF_WATER = 1000 * STANDARD_GRAVITY  # Pa/m, for the conventional water of 1000 kg/m³

# pint takes longer to load than a case to solve, so it is left for the units that are not here.
# The keys are the powers of metre, kilogram, second and kelvin, and the sizes are in SI.
_BY_POWERS = {
    (1, 0, 0, 0): {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "inch": 0.0254, "ft": 0.3048},
    (3, 0, 0, 0): {"l": 1e-3, "ml": 1e-6},
    (0, 1, 0, 0): {"kg": 1.0, "g": 1e-3},
    (0, 0, 1, 0): {"s": 1.0, "min": 60.0, "h": 3600.0},
    (0, 0, 0, 1): {"K": 1.0},
    (1, 1, -2, 0): {"N": 1.0, "mN": 1e-3},
    (-1, 1, -2, 0): {"Pa": 1.0, "mPa": 1e-3, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "atm": 101325.0},
    # A head is a height times this weight per volume. Conventional mercury has 13595.1 kg/m³.
    (-2, 1, -2, 0): {"head_of_water": HEAD_OF_WATER, "head_of_mercury": 13595.1 * STANDARD_GRAVITY},
    (2, 1, -2, 0): {"J": 1.0, "kJ": 1e3},
    (2, 1, -3, 0): {"W": 1.0, "kW": 1e3},
}
_EVERYDAY = {name: (size, powers) for powers, sizes in _BY_POWERS.items() for name, size in sizes.items()}


def conversion(spelling: str, other: str) -> tuple[float, float] | None:
    """Return the factor and the offset that take one unit to the other, or None if their dimensions differ.

    A number x in the first unit is factor × x + offset in the other. `degC` is always taken to kelvins.
    """
    if spelling == "degC":
        return 1.0, 273.15
    if (given := _size_and_powers(spelling)) and (wanted := _size_and_powers(other)):
        return (given[0] / wanted[0], 0.0) if given[1:] == wanted[1:] else None
    return _convert_with_pint(spelling, other)


def _size_and_powers(spelling: str) -> list[float] | None:
    """Return a unit's size in SI, then its powers of m, kg, s and K. Return None if it is no everyday unit."""
    size = 1.0
    powers = [0.0] * 4
    for name, _, power in (factor.partition("**") for factor in spelling.split(" * ")):
        if name not in _EVERYDAY:
            return None
        size *= _EVERYDAY[name][0] ** int(power or 1)
        powers = [total + int(power or 1) * each for total, each in zip(powers, _EVERYDAY[name][1], strict=True)]
    return [size, *powers]


def _convert_with_pint(spelling: str, other: str) -> tuple[float, float] | None:
    """Return the factor and the offset from pint's conversions of 0 and 100, or None if it cannot convert them."""
    import pint

    try:
        if any(_registry().Unit(factor).dimensionless for factor in spelling.split(" * ")):
            return None  # a stray angle or percent would pass for a factor
        zero, hundred = (float(_registry().Quantity(number, spelling).m_as(other)) for number in (0.0, 100.0))
    except (pint.PintError, ValueError):
        return None
    return (hundred - zero) / 100, zero


@cache
def base_powers(spelling: str) -> dict[str, float] | None:
    """Return the dimensions, such as `{"[length]": 2}`, of a unit as pint spells it, or None if it is no unit."""
    import pint

    try:
        return dict(_registry().Unit(spelling).dimensionality)
    except (pint.PintError, ValueError, AssertionError):
        return None


@cache
def _registry() -> Any:
    """Return pint's registry of units, which is loaded on first use."""
    import pint

    return pint.UnitRegistry()
