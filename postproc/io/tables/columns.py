"""A column's heading, split into its name and its unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from postproc import units
from postproc.io.tables.unit_labels import is_unit_label

_COMMENT_MARK = re.compile(r"^(#+|//|% )")
_IN_BRACKETS = r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)"
_HEADING = re.compile(rf"(.*?)\s*(?:{_IN_BRACKETS}|(?:,|\s/|\sin\s)\s*([^\s(\[].*))")
_OVER_UNIT = re.compile(r"([^\W\d][^/,;\[(]*?) ?/ ?(.+)")
_POWER_OF_TEN = re.compile(r"^10\S+ ")
# After a slash any other single letter is a symbol, as in L/D or y/h.
_ONE_LETTER_UNITS = ("m", "s", "K", "C", "%")


@dataclass(frozen=True)
class Column:
    """The name and the unit of a table's column. The unit is empty if the heading gives none."""

    name: str
    unit: str

    @property
    def heading(self) -> str:
        """The heading in the form `name [unit]`, or the name alone if there is no unit."""
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@lru_cache(maxsize=4096)
def parse_heading(heading: str) -> Column:
    """Split a heading such as `D [mm]`, `D (mm)`, `D, mm`, `D in mm` or `D/mm` into its name and its unit.

    Example:
        >>> parse_heading("Q/(ml/min)")
        Column(name='Q', unit='ml/min')
        >>> parse_heading("L/D")
        Column(name='L/D', unit='')
    """
    heading = " ".join(_COMMENT_MARK.sub("", heading).split())
    if column := _split_at_slash(heading):
        return column
    if not (match := _HEADING.fullmatch(heading)):
        return Column(heading, "")
    unit = (match[2] or match[3] or match[4] or "").strip()
    return Column(match[1], "kPa" if unit.lower() == "k pa" else unit)


def strip_brackets(text: str) -> str:
    """Return the text without the brackets that enclose it."""
    return text[1:-1].strip() if re.fullmatch(_IN_BRACKETS, text) else text


def _split_at_slash(heading: str) -> Column | None:
    """Read the style of physics texts, `Q/(ml/min)` or `dP/bar`. Return None for a ratio such as `L/D`."""
    if not (match := _OVER_UNIT.fullmatch(heading)):
        return None
    name, unit = match[1], strip_brackets(match[2])
    if unit == match[2] and len(unit) == 1 and unit not in _ONE_LETTER_UNITS:
        return None
    if not is_unit_label(_POWER_OF_TEN.sub("", unit)):
        return None
    if any(units.is_unit(heading, kind) for kind in (units.VOLUME_FLOW, units.MASS_FLOW, units.VELOCITY)):
        return None  # the whole heading is a unit, such as ml/min
    return Column(name, unit)
