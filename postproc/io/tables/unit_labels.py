"""Units as tables label them, which includes gauge pressures and heights of water.

`postproc.units.spellings` knows more spellings of both, such as `barü` and `mWS`. The patterns here decide which
readings the laboratory reduction treats specially, by adding the atmosphere or a note.
"""

import math
import re
from contextlib import suppress

from postproc import units
from postproc.units.sizes import HEAD_OF_WATER
from postproc.units.sizes import STANDARD_GRAVITY as STANDARD_GRAVITY

_GAUGE = re.compile(r"(m?bar|psi|[hkM]?Pa)[ _]?(?:g|\(g\)|gauge|\(gauge\))", re.IGNORECASE)
_WATER_COLUMN = re.compile(r"(m|cm|mm|in|ft)[ _.]?(?:H[2₂]O|w\.?[cgs]\.?|ss|(?:of )?water)", re.IGNORECASE)


def is_unit_label(text: str) -> bool:
    """Return whether the text is a unit of any kind."""
    return bool(without_gauge(text) or pascals_of_water(text)) or units.is_unit(text)


def without_gauge(unit: str) -> str | None:
    """Return `bar` for `barg` or `bar(g)`, and None for what is no gauge pressure."""
    match = _GAUGE.fullmatch(unit)
    return match[1] if match else None


def pascals_of_water(unit: str) -> float | None:
    """Return the size [Pa] of a unit such as `mH2O` or `mm w.c.`, and None for any other.

    A height h [m] of water stands for p = ρ g h, with ρ = 1000 kg/m³ and g = 9.80665 m/s².
    """
    match = _WATER_COLUMN.fullmatch(unit)
    return HEAD_OF_WATER * units.to_si(f"1 {match[1].lower()}", units.LENGTH) if match else None


def is_same_unit(one: str, other: str) -> bool:
    """Return whether these are two spellings of one unit, as `Deg C` and `°C` are."""
    if one == other:
        return True
    if not (one and other) or bool(without_gauge(one)) != bool(without_gauge(other)):
        return False
    for kind in units.KINDS:
        with suppress(units.UnitError):
            return math.isclose(units.to_si(f"1 {one}", kind), units.to_si(f"1 {other}", kind))
    return False
