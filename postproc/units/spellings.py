"""Ways to spell units that pint lacks, or takes for something else."""

import itertools
import re
from collections.abc import Iterator

# pint takes gr for a grain, Min for a million inches, and Mm and Mbar for units that no laboratory uses.
_NAMES = {"gr": "g", "lt": "l", "cp": "cP", "Mpa": "MPa", "MPA": "MPa", "Mm": "mm", "Mbar": "mbar"}
_NAMES |= {name.lower(): name for name in ("bar", "torr", "kg", "kPa", "kW", "kJ", "ml", "Pa", "min")}
_NAMES |= {"psia": "psi", "psid": "psi"}
_NAMES |= {"dak": "min", "dk": "min", "sn": "s", "sa": "h", "saat": "h", "mikron": "um"}  # Turkish

INCH_MARKS = ('"', "''", "”", "“", "’’", "′′", "″")
_ABBREVIATIONS = {
    **dict.fromkeys(INCH_MARKS, "inch"),
    "lps": "l * s**-1",
    "lpm": "l * min**-1",
    "lph": "l * h**-1",
    **dict.fromkeys(("mlpm", "ccm"), "ml * min**-1"),
    "cmh": "m**3 * h**-1",
    "cfm": "ft**3 * min**-1",
    "cfh": "ft**3 * h**-1",
    **dict.fromkeys(("gpm", "usgpm"), "US_liquid_gallon * min**-1"),
    "gph": "US_liquid_gallon * h**-1",
    **dict.fromkeys(("igpm", "ukgpm"), "imperial_gallon * min**-1"),
}
# Water column, water gauge, Wassersäule, su sütunu, colonne d'eau and columna de agua are all a head of water.
_HEAD = re.compile(
    r"""(?x) (?P<height>mm|cm|m|in|inch|inches|"|ft|feet) [ ._-]* (?:of[ ])?
    (?: (?P<mercury>hg) | h2[o0] | water | w\.?[cg]\.? | ws | ss | c\.?[ea]\.? | aq )"""
)
_REFERENCE = r"(?P<gauge>g|gauge|gage|ü)|a|abs\.?|absolute|d|diff"  # gauge, absolute or differential
_MARKED_PRESSURE = re.compile(rf"(?i)(?P<unit>m?bar|psi|[hkm]?pa|atm)[ _,-]*[(\[]?(?:{_REFERENCE})[)\]]?")
_STANDARD_FLOWS = {
    "sccm": "ml/min",
    "sccs": "ml/s",
    "scfm": "cfm",
    "scfh": "cfh",
    "scmh": "m3/h",
    **dict.fromkeys(("slm", "slpm", "nlpm"), "l/min"),
    **dict.fromkeys(("slph", "nlph"), "l/h"),
}
# Only a capital N means normal: nl is a nanolitre.
_STANDARD_VOLUME = re.compile(r"(?:N|[Ss](?:td)?) ?((?i:m?l|c?m\^?3|cc) ?/.+)|((?i:m?l|m3))[ns]( ?/.+)")

# The names whose letter case is mended. Both mW and MW are here, so `mw` has two readings and is refused.
_EVERYDAY_NAMES = (
    *("km", "m", "cm", "mm", "um", "micron", "in", "inch", "ft"),
    *("l", "ml", "ul", "cc", "gal", "liter", "litre"),
    *("kg", "g", "mg", "lb", "lbm"),
    *("s", "sec", "min", "h", "hr", "hour"),
    *("Pa", "mPa", "hPa", "kPa", "MPa", "bar", "mbar", "psi", "atm", "torr"),
    *("K", "N", "mN", "J", "kJ", "W", "mW", "kW", "MW", "cP", "cSt"),
)


def usual_name(name: str) -> str:
    """Return pint's name for one word of a unit."""
    return _NAMES.get(name) or _NAMES.get(name.lower(), name)


def expand_abbreviation(unit: str) -> str | None:
    """Spell out a unit such as `gpm` or `mmH2O` as a product of powers. Return None for any other."""
    if head := _HEAD.fullmatch(unit.lower()):
        height = {"in": "inch", "inches": "inch", '"': "inch", "feet": "ft"}.get(head["height"], head["height"])
        return f"{height} * head_of_{'mercury' if head['mercury'] else 'water'}"
    return _ABBREVIATIONS.get(unit.lower().replace(" ", ""))


def without_reference(unit: str) -> str:
    """Return `bar` for `bara`, `bar (abs)` or `barg`, and any other unit as it is."""
    match = _MARKED_PRESSURE.fullmatch(unit)
    return match["unit"] if match else unit


def is_gauge(unit: str) -> bool:
    """Return whether the unit is of a pressure above the ambient one, such as `barg` or `kPa(g)`."""
    match = _MARKED_PRESSURE.fullmatch(unit)
    return bool(match and match["gauge"])


def standard_volume_flow(unit: str) -> str | None:
    """Return `ml/min` for `sccm`, and the like for other flows of gas at a standard state. Return None otherwise."""
    if match := _STANDARD_VOLUME.fullmatch(unit):
        return "".join(filter(None, match.groups()))
    return _STANDARD_FLOWS.get(unit.lower())


def case_variants(product: str) -> Iterator[str]:
    """Yield each way to read a product of powers whose names may be in the wrong letter case."""
    readings = []
    for factor in product.split(" * "):
        typed, sign, power = factor.partition("**")
        names = [name for name in _EVERYDAY_NAMES if name.lower() == typed.lower()]
        if typed in names or not names:
            names = [typed]
        readings.append([f"{name}{sign}{power}" for name in names])
    return map(" * ".join, itertools.product(*readings))
