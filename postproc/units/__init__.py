"""Quantities as people type them, converted to SI."""

import math
import numbers
import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from postproc.units import spellings
from postproc.units.numerals import grouped_digits, read_numeral
from postproc.units.sizes import conversion


class UnitError(ValueError):
    """A value is not a quantity of the expected kind. The message says what would be right."""


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, such as length.

    Attributes:
        name: Its name in messages, with the article.
        unit: Its SI unit, which is empty for a plain number.
        suffix: The ending of the names of its columns in tables, such as `_m`.
        example: A valid value to show in messages.
    """

    name: str
    unit: str
    suffix: str
    example: str


NUMBER = Kind("a plain number", "", "", "800")
RATIO = Kind("a plain number", "", "", "0.04")
FRACTION = Kind("a fraction", "", "", "2 %")
LENGTH = Kind("a length", "m", "_m", "100 um")
TIME = Kind("a time", "s", "_s", "10 min")
TEMPERATURE = Kind("a temperature", "K", "_K", "22 degC")
TEMPERATURE_DIFFERENCE = Kind("a temperature difference", "K", "_K", "0.2 K")
PRESSURE_DROP = Kind("a pressure difference", "Pa", "_Pa", "2 bar")
PRESSURE = Kind("an absolute pressure", "Pa", "_Pa", "1 bar")
VELOCITY = Kind("a velocity", "m/s", "_m_s", "2 m/s")
VOLUME_FLOW = Kind("a volume flow", "m^3/s", "_m3_s", "5 ml/min")
MASS_FLOW = Kind("a mass flow", "kg/s", "_kg_s", "0.1 g/s")
HEAT_FLUX = Kind("a heat flux", "W/m^2", "_W_m2", "10 W/cm^2")
DENSITY = Kind("a density", "kg/m^3", "_kg_m3", "998 kg/m^3")
VISCOSITY = Kind("a dynamic viscosity", "Pa*s", "_Pa_s", "1 mPa s")
HEAT_CAPACITY = Kind("a specific heat capacity", "J/kg/K", "_J_kgK", "4180 J/(kg K)")
CONDUCTIVITY = Kind("a thermal conductivity", "W/m/K", "_W_mK", "0.6 W/(m K)")
TRANSFER_COEFFICIENT = Kind("a heat transfer coefficient", "W/m^2/K", "_W_m2K", "5000 W/(m^2 K)")
POWER = Kind("a power", "W", "_W", "2 W")
ENTROPY_RATE = Kind("an entropy rate", "W/K", "_W_K", "1e-4 W/K")
KINDS = [value for value in list(globals().values()) if isinstance(value, Kind)]
# These are known only where they are asked for, and are not guessed from a table's headings.
KELVINS = Kind("a temperature or a difference, in kelvins", "K", "_K", "300 K")
ANGLE = Kind("an angle", "rad", "_rad", "30 deg")
ROTATION = Kind("a rate of rotation", "rad/s", "_rad_s", "600 rpm")
AREA = Kind("an area", "m^2", "_m2", "1e-10 m^2")
MASS_FLUX = Kind("a mass flux", "kg/m^2/s", "_kg_m2s", "300 kg/(m^2 s)")
KINEMATIC_VISCOSITY = Kind("a kinematic viscosity", "m^2/s", "_m2_s", "1e-6 m^2/s")
TENSION = Kind("a surface tension", "N/m", "_N_m", "20 mN/m")
_PRESSURE_GRADIENT = Kind("a pressure gradient", "Pa/m", "_Pa_m", "2 kPa/m")
_POWER_PER_LENGTH = Kind("a power per length", "W/m", "_W_m", "800 W/m")
_PRIMING_FACTOR = Kind("a priming factor", "m^3/s^2", "_m3_s2", "5e-6 m^3/s^2")
_RESISTANCES = (
    Kind("a thermal resistance", "K/W", "_K_W", "0.1 K/W"),
    Kind("a thermal resistance of an area", "m^2*K/W", "_m2K_W", "1e-5 m^2 K/W"),
)
# The built-in models have columns of these kinds. A custom study's quantities of the same dimensions are named by
# their base units.
FURTHER_KINDS = (AREA, MASS_FLUX, TENSION, _PRESSURE_GRADIENT, _POWER_PER_LENGTH, _PRIMING_FACTOR, *_RESISTANCES)

_FACTOR = re.compile(r"([^\W\d]+)(?:\^?(-?[1-4]))?")
_SCALE = re.compile(r"(?:°|o|deg(?:rees?)?)?[ _]?(c|celsius|f|fahrenheit|k|kelvin)", re.IGNORECASE)
_SCALES = {"c": "degC", "f": "degF", "k": "K"}
_INCHES = ("in", "in.", "inch", "inches", *spellings.INCH_MARKS)
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "°"), math.pi / 180)
_LISTED_UNITS = {
    KELVINS: {"K": 1.0},
    ANGLE: {"rad": 1.0, **_DEGREES},
    ROTATION: {"rad/s": 1.0, "rpm": math.pi / 30, **{f"{name}/s": size for name, size in _DEGREES.items()}},
}
_FRACTIONS = {"%": 1e-2, "percent": 1e-2, "-": 1.0}
_DECIMALS_AND_LISTS = "decimals with a point (0.5), and a list in brackets ([1, 2])"
_ATMOSPHERE = 101325.0  # Pa
_STANDARD_AIR = 1.293  # kg/m³, at 0 °C and 1 atm


@dataclass(frozen=True)
class Spread:
    """An uncertainty, as a `relative` share of the value and an `absolute` size in SI."""

    relative: float = 0.0
    absolute: float = 0.0

    def size_at(self, value: float) -> float:
        """Return the uncertainty of this value in SI: absolute + relative |value|."""
        return self.absolute + self.relative * abs(value)


def to_spread(value: object, kind: Kind) -> Spread:
    """Read the uncertainty of a quantity of this kind, such as `5 %`, `2 um` or `0.2 degC`.

    A bare number could be a share or a size, so it needs its `±`, and is then a size in SI.

    Raises:
        UnitError: The value is negative, ambiguous, not of this kind, or a percentage of a temperature.

    Example:
        >>> to_spread("5 %", LENGTH)
        Spread(relative=0.05, absolute=0.0)
        >>> to_spread("0.2 degC", TEMPERATURE)
        Spread(relative=0.0, absolute=0.2)
    """
    text = re.sub(r"^(±|\+/?-)\s*", "", str(value).strip())
    number, has_unit = written_number(text)
    if number < 0:
        raise UnitError(f"'{value}' is impossible: an uncertainty is not negative")
    if text.endswith(("%", "percent")):
        if kind is TEMPERATURE:
            raise UnitError("give a temperature's uncertainty in kelvins, such as '0.2 K'")
        return Spread(relative=to_si(text, FRACTION))
    if number and not has_unit and text == str(value).strip():
        size = f"its unit, as in '{kind.example}'" if kind.unit and kind is not TEMPERATURE else f"'±{text}'"
        raise UnitError(f"'{text}' could be a share or a size: write a percentage, such as '5 %', or {size}")
    return Spread(absolute=to_si(text, TEMPERATURE_DIFFERENCE if kind is TEMPERATURE else kind))


def to_si(value: object, kind: Kind) -> float:
    """Convert a quantity to SI, rounded to 12 significant digits.

    Args:
        value: A number, a text such as `5 ml/min`, or a pint quantity. A bare number is taken as SI, but a temperature
            needs its unit, and so does an angle other than zero.
        kind: The kind of quantity that the value must be.

    Raises:
        UnitError: The value is ambiguous or not of this kind. The message says what to write.

    Example:
        >>> to_si("6 ml/min", VOLUME_FLOW)
        1e-07
        >>> to_si("22 °C", TEMPERATURE)
        295.15
        >>> to_si("5 kg", LENGTH)
        Traceback (most recent call last):
        postproc.units.UnitError: '5 kg' is not a length: check the unit 'kg'; an example is '100 um'
    """
    if isinstance(value, bool) or not (isinstance(value, str | numbers.Real) or hasattr(value, "units")):
        raise UnitError(f"expected {kind.name}, such as '{kind.example}'")
    if hasattr(value, "units") and hasattr(value, "magnitude"):
        value = f"{value.magnitude} {value.units:D}".removesuffix("dimensionless")  # its own text may be rounded
    text = str(value).strip()
    if not (numeral := read_numeral(text)):
        raise UnitError(f"'{text}' is not {kind.name}; write a number, such as '{kind.example}'")
    number, unit = numeral.number, numeral.unit
    if re.match(r"[,.]?\d", unit) and (digits := grouped_digits(text)):
        plain = text.replace(digits, re.sub("[., '’]", "", digits), 1).replace(",", ".")
        advice = f"if it holds a thousands mark, write '{plain}'. Write {_DECIMALS_AND_LISTS}"
        raise UnitError(f"'{text}' is not {kind.name}, but ambiguous: {advice}")
    if re.match(r",\s*\d", unit):
        raise UnitError(f"'{text}' is ambiguous: write {_DECIMALS_AND_LISTS}")
    if re.match(r"/ *\d", unit) or (numeral.is_fraction and unit.lower() not in _INCHES):
        advice = "write decimals. Only inches take a fraction, as in '1/16 in' or '1 1/2 in'"
        raise UnitError(f"'{text}' is not {kind.name}: {advice}")
    if not unit and kind is TEMPERATURE:
        raise UnitError(f"a temperature needs its unit: write '{text} K' or '{text} degC'")
    if number and not unit and kind is ANGLE:
        raise UnitError(f"an angle needs its unit: write '{text} deg' or '{text} rad'")
    if unit:
        if not (found := _convert_any_case(unit, kind)):
            advice = how_to_write(number, unit, kind) or f"check the unit '{unit}'; an example is '{kind.example}'"
            raise UnitError(f"'{text}' is not {kind.name}: {advice}")
        number = number * found[0] + found[1]
    if not math.isfinite(number):
        raise UnitError(f"'{text}' is too large a number")
    return rounded(number)


def how_to_write(number: float, unit: str, kind: Kind) -> str:
    """Return advice for a unit that takes a further fact to convert, and an empty string for any other.

    A gauge pressure needs the ambient pressure. A flow of gas at a standard state needs a density, and so does a
    kinematic viscosity. The advice converts `number` for a typical case.
    """
    unit = _normalize_letters(unit)
    if kind is PRESSURE and spellings.is_gauge(unit):
        plain = spellings.without_reference(unit)
        if size := _convert_any_case(plain, PRESSURE):
            absolute = f"{number + _ATMOSPHERE / size[0]:.6g} {plain}"
            return f"{unit} is a gauge pressure, so add the ambient one. Under 1 atm, write '{absolute}'"
    if kind in (VOLUME_FLOW, MASS_FLOW) and (volume_flow := _standard_flow_size(unit)):
        mass_flow = f"{number * volume_flow * _STANDARD_AIR:.4g} kg/s"
        problem = f"{unit} counts gas at a standard state, which differs among meters"
        example = f"for air at 0 °C and 1 atm ({_STANDARD_AIR} kg/m³), 'mass_flow: {mass_flow}'"
        return f"{problem}. Multiply by the gas's density in that state, and give a mass flow: {example}"
    if kind is VISCOSITY and (size := _convert_any_case(unit, KINEMATIC_VISCOSITY)):
        dynamic = f"{number * size[0] * 900 * 1e3:.6g} mPa s"
        return f"{unit} is a kinematic viscosity, so multiply by the density. At 900 kg/m³, write '{dynamic}'"
    return ""


def written_number(value: object) -> tuple[float, bool]:
    """Return the number as it was typed, and whether a unit follows it. What is no number gives `(0.0, False)`."""
    numeral = read_numeral(str(value))
    return (numeral.number, bool(numeral.unit)) if numeral else (0.0, False)


def is_unit(text: str, kind: Kind | None = None) -> bool:
    """Return whether the text is a unit of this kind, or of any.

    One that `how_to_write` explains counts too, so that a column in `barg` gets that advice and is not passed over.
    """
    kinds = [kind] if kind else (*KINDS, *FURTHER_KINDS, ANGLE)
    return any(_convert_any_case(text, each) or how_to_write(1.0, text, each) for each in kinds)


def can_convert(unit: str, kind: Kind, *, mend_case: bool) -> bool:
    """Return whether the unit can be converted to this kind, with or without mending its letter case."""
    return bool(_convert_any_case(unit, kind) if mend_case else _convert_as_typed(unit, kind))


def ratio_of(unit: str, other: str) -> float | None:
    """Return how many of the `other` make one `unit`.

    Return None if they are of different kinds, or if only one is a gauge pressure.

    Example:
        >>> ratio_of("bar", "kPa")
        100.0
    """
    if spellings.is_gauge(unit) != spellings.is_gauge(other):
        return None
    pairs = ((_convert_any_case(unit, kind), _convert_any_case(other, kind)) for kind in KINDS)
    return next((one[0] / two[0] for one, two in pairs if one and two), None)


def rounded(value: float) -> float:
    """Round to 12 significant digits. That removes float noise, so that 0.1 mm and 100 um are the same number."""
    return float(f"{value:.12g}") + 0.0


def _standard_flow_size(unit: str) -> float | None:
    """Return the size [m³/s at the standard state] of a unit such as `sccm`, and None for any other."""
    plain = spellings.standard_volume_flow(unit)
    size = _convert_any_case(plain, VOLUME_FLOW) if plain else None
    return size[0] if size else None


def _normalize_letters(unit: str) -> str:
    """Replace superscripts and look-alike signs by those that the patterns expect, such as `µ` by `u`."""
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°"))
    return unit.replace("−", "-").replace("μ", "u")


@cache
def _convert_any_case(unit: str, kind: Kind) -> tuple[float, float] | None:
    """Return the factor and the offset to SI for the unit as typed, or else in the only letter case that fits."""
    if found := _convert_as_typed(unit, kind):
        return found
    unit = _normalize_letters(unit)
    if kind in _LISTED_UNITS:
        return _conversion(unit.lower(), kind)
    if not kind.unit or kind in (TEMPERATURE, TEMPERATURE_DIFFERENCE) or _standard_flow_size(unit):
        return None
    if not (product := spell_as_product(unit.lower(), kind)):
        return None
    readings = {found for spelling in spellings.case_variants(product) if (found := _product_to_si(spelling, kind))}
    return readings.pop() if len(readings) == 1 else None


def _convert_as_typed(unit: str, kind: Kind) -> tuple[float, float] | None:
    """Return the factor and the offset to SI for the unit as typed. One in capitals is also tried in lower case."""
    unit = _normalize_letters(unit)
    if _standard_flow_size(unit):  # pint would take slpm for a power, and NL/MIN for nanolitres
        return None
    return _conversion(unit, kind) or (_conversion(unit.lower(), kind) if unit.isupper() else None)


def _product_to_si(product: str, kind: Kind) -> tuple[float, float] | None:
    """Return the factor and the offset that take a unit, spelled for pint, to the SI unit of this kind."""
    return conversion(product, spell_as_product(kind.unit, NUMBER) or "")


@cache
def _conversion(unit: str, kind: Kind) -> tuple[float, float] | None:
    """Return the factor and the offset in SI = factor × number + offset, or None if the unit is of another kind."""
    if not kind.unit:
        return (_FRACTIONS[unit], 0.0) if unit in _FRACTIONS and (kind is FRACTION or unit == "-") else None
    if kind in _LISTED_UNITS:
        return (_LISTED_UNITS[kind][unit], 0.0) if unit in _LISTED_UNITS[kind] else None
    if kind is TEMPERATURE_DIFFERENCE:
        return (found[0], 0.0) if (found := _conversion(unit, TEMPERATURE)) else None
    if kind is TEMPERATURE:
        scale = _SCALE.fullmatch(unit)
        spelling = _SCALES[scale[1][0].lower()] if scale else None
    else:
        spelling = spell_as_product(unit, kind)
    return _product_to_si(spelling, kind) if spelling else None


def spell_as_product(unit: str, kind: Kind) -> str | None:
    """Spell a unit such as `W/m2K` or `kJ/(kg °C)` as a product of powers. Return None if that is not possible.

    All that follows the first slash divides. The `kind` settles ambiguous spellings, such as `mK`.

    Example:
        >>> spell_as_product("W/mK", CONDUCTIVITY)
        'W**1 * m**-1 * K**-1'
    """
    if whole := spellings.expand_abbreviation(unit):
        return whole
    if kind is PRESSURE and spellings.is_gauge(unit):
        return None
    if kind in (PRESSURE, PRESSURE_DROP):
        unit = spellings.without_reference(unit)
    unit = re.sub(r"\s*(\*\*|\^)\s*", "^", re.sub(r"^1\s*/", "/", unit))
    unit = re.sub(r"(?i)(°|deg ?)([CKF])", lambda scale: " rankine" if scale[2] in "Ff" else " K", unit)
    unit = re.sub(r"(?<=Pa)s\b", " s", unit)  # pint would read a plural
    unit = re.sub(r"(?<=N)m\b", " m", unit)  # pint would read a yarn's count
    if kind in (HEAT_CAPACITY, CONDUCTIVITY):
        unit = re.sub(r"(?<=[mg])[KkC]\b", " K", unit)  # W/mK is per metre and kelvin, not per millikelvin
    if kind is TRANSFER_COEFFICIENT:
        unit = re.sub(r"(?<=2)-?[KkC]\b", " K", unit)
    if kind is MASS_FLUX:
        unit = re.sub(r"(?<=2)-?(?=[sh])", " ", unit)
    if kind is VISCOSITY:
        unit = re.sub(r"^(?!MPa)(?i:mpa)", "mPa", unit)  # a slip of case is likelier than a million Pa s
        unit = re.sub(r"(?i)(?<=Pa)s|(?<=/m)s|(?<=N)s", " s", unit)
    unit = re.sub(r"(?<=[^\W\d])-(?=[^\W\d])", " ", unit)
    factors = []
    for sign, part in zip((1, -1), unit.split("/", 1), strict=False):
        for word in filter(None, re.split(r"[\s*.·⋅/()]+", part)):
            if not (match := _FACTOR.fullmatch(word)):
                return None
            factors.append(f"{spellings.usual_name(match[1])}**{sign * int(match[2] or 1)}")
    return " * ".join(factors) if 0 < len(factors) <= 6 else None
