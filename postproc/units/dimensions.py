"""Physical dimensions as OpenFOAM counts them, and the kind of quantity that any of them makes."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Self

from postproc import units
from postproc.units.sizes import base_powers

_BASES = {"kg": "mass", "m": "length", "s": "time", "K": "temperature", "mol": "substance", "A": "current"}
_POWER = rf"({'|'.join(sorted(_BASES, key=len, reverse=True))})(\d*)"
_SUFFIX = re.compile(rf"(?:_(?P<over>(?:{_POWER})+))?(?:_per_(?P<under>(?:{_POWER})+))?$")
_RAISED = str.maketrans("0123456789.", "⁰¹²³⁴⁵⁶⁷⁸⁹·")
_NAMED = (
    *(kind for kind in units.KINDS if kind.unit and kind is not units.PRESSURE),
    units.KINEMATIC_VISCOSITY,
    units.Kind("a kinematic pressure", "m^2/s^2", "_m2_s2", "1 m^2/s^2"),
    units.Kind("an acceleration", "m/s^2", "_m_s2", "9.81 m/s^2"),
    units.Kind("a power per volume", "W/m^3", "_W_m3", "1 MW/m^3"),
    units.Kind("a force", "N", "_N", "2 N"),
    units.Kind("an energy or torque", "J", "_J", "2 J"),
    units.Kind("a mass", "kg", "_kg", "2 g"),
)
_TURNS = (units.ANGLE, units.ROTATION)


@dataclass(frozen=True)
class Dimensions:
    """The dimensions of a quantity, as the powers of kg, m, s, K, mol and A.

    Example:
        >>> velocity = Dimensions.from_powers(0, 1, -1)
        >>> print(Dimensions.from_kind(units.DENSITY) * velocity**2)
        Pa
    """

    powers: tuple[float, ...] = (0.0,) * len(_BASES)

    @classmethod
    def from_powers(cls, *powers: float) -> Self:
        """Make dimensions from powers in OpenFOAM's order. Missing ones are zero, and a seventh is dropped."""
        return cls(tuple(round(float(power), 6) + 0.0 for power in (*powers, *[0] * len(_BASES))[: len(_BASES)]))

    @classmethod
    def from_kind(cls, kind: units.Kind) -> Self:
        """Return the dimensions of a kind of quantity."""
        found = base_powers(kind.unit) or {}
        return cls.from_powers(*(found.get(f"[{name}]", 0) for name in _BASES.values()))

    def __mul__(self, other: Self) -> Self:
        return self.from_powers(*(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __pow__(self, exponent: float) -> Self:
        return self.from_powers(*(power * exponent for power in self.powers))

    def __str__(self) -> str:
        return format_unit(self.kind.unit) or "plain numbers"

    @property
    def kind(self) -> units.Kind:
        """The kind of quantity that has these dimensions: a named one if there is one, else one in base units."""
        if not any(self.powers):
            return units.FRACTION
        return next((kind for kind in _NAMED if self.from_kind(kind) == self), None) or self._kind_in_base_units

    @property
    def _kind_in_base_units(self) -> units.Kind:
        """A kind that is named by its base units, with a unit such as `kg/m^4` and the suffix `_kg_per_m4`."""
        powers = dict(zip(_BASES, self.powers, strict=True))
        over = [f"{base}^{power:g}" for base, power in powers.items() if power > 0]
        under = [f"{base}^{-power:g}" for base, power in powers.items() if power < 0]
        unit = re.sub(r"\^1\b(?!\.)", "", "/".join(["*".join(over) or "1", *under]))
        top, _, bottom = re.sub(r"[*^]", "", unit).partition("/")
        if not bottom and not re.search(r"\d", top):  # `_A` or `_ms` would be taken for a part of the name
            top = "".join(over).replace("^", "")
        suffix = (f"_{top}" if over else "") + (f"_per_{bottom.replace('/', '')}" if under else "")
        return units.Kind(f"a quantity in {format_unit(unit)}", unit, suffix, f"1 {unit}")


def kind_of_unit(unit: str) -> units.Kind | None:
    """Return the kind of quantity that a unit measures, as people type it, or None if it is no unit.

    Example:
        >>> kind_of_unit("mL/min").name
        'a volume flow'
    """
    named = (units.FRACTION, *_TURNS, *_NAMED)
    if known := next((kind for kind in named if units.can_convert(unit, kind, mend_case=False)), None):
        return known
    powers = base_powers(units.spell_as_product(unit, units.NUMBER) or "") or {}
    # With no kind to go by, a word that is a unit as it stands stays that: mM is millimolar, not mm.
    may_be_slip = not (powers and unit.isalpha())
    if may_be_slip and (known := next((kind for kind in named if units.can_convert(unit, kind, mend_case=True)), None)):
        return known
    if units.is_unit(unit, units.MASS_FLOW):  # such as sccm, which `to_si` explains
        return units.MASS_FLOW
    kind = Dimensions.from_powers(*(powers.get(f"[{name}]", 0) for name in _BASES.values())).kind
    return kind if units.can_convert(unit, kind, mend_case=False) else None


@cache
def kind_of_column(name: str) -> units.Kind:
    """Return the kind of a column of results, by the unit that ends its name.

    A column in kelvins is a temperature difference, unless its name ends in `temperature_K`.
    """
    kinds = [kind for kind in (units.NUMBER, *_NAMED, *units.FURTHER_KINDS, *_TURNS) if name.endswith(kind.suffix)]
    found = _SUFFIX.search(name)
    if found and re.search(r"_per_|\d", found[0]):
        powers = {base: int(power or 1) for base, power in re.findall(_POWER, found["over"] or "")}
        powers |= {base: -int(power or 1) for base, power in re.findall(_POWER, found["under"] or "")}
        unnamed = Dimensions.from_powers(*(powers.get(base, 0) for base in _BASES))._kind_in_base_units
        if name.endswith(unnamed.suffix):
            kinds.append(unnamed)
    kind = max(kinds, key=lambda kind: len(kind.suffix))
    if kind is units.TEMPERATURE and not name.endswith("temperature_K"):
        return units.TEMPERATURE_DIFFERENCE
    return kind


def format_unit(unit: str) -> str:
    """Format a unit for a reader: `W/m^2/K` becomes `W/(m² K)`."""
    over, *under = re.sub(r"\^([\d.]+)", lambda power: power[1].translate(_RAISED), unit).replace("*", " ").split("/")
    return f"{over}/({' '.join(under)})" if under[1:] else "/".join([over, *under])
