"""The properties of solids, at 300 K unless they are said to follow temperature.

Incropera et al., Fundamentals of Heat and Mass Transfer, 7th ed., 2011, tables A.1 and A.2.
"""

from dataclasses import dataclass

from postproc.fluid import Values

REFERENCE_TEMPERATURE = 300.0  # K
# The conductivity [W/(m K)] of walls.
MATERIALS = {
    **dict.fromkeys(("steel", "stainless steel", "316l"), 13.4),  # AISI 316
    **dict.fromkeys(("silica", "fused silica"), 1.38),
    **dict.fromkeys(("aluminium", "aluminum"), 237.0),
    "copper": 401.0,
    "nickel": 90.7,
}
# For each formula of a nanofluid's particles: its other names, and its ρ [kg/m³], cp [J/(kg K)] and k [W/(m K)].
PARTICLES = {
    "Al2O3": (("alumina", "aluminium oxide", "aluminum oxide"), (3970.0, 765.0, 36.0)),  # polycrystalline
    "TiO2": (("titania", "titanium dioxide"), (4157.0, 710.0, 8.4)),  # polycrystalline
    "SiO2": (("silica", "silicon dioxide"), (2220.0, 745.0, 1.38)),  # fused
    "Cu": (("copper",), (8933.0, 385.0, 401.0)),
    "Ag": (("silver",), (10500.0, 235.0, 429.0)),
    "Au": (("gold",), (19300.0, 129.0, 317.0)),
}


@dataclass(frozen=True)
class Material:
    """A solid whose conductivity is k = `conductivity`·(T/300 K)^`exponent` [W/(m K)], between the `valid` T [K]."""

    conductivity: float
    exponent: float = 0.0
    valid: tuple[float, float] = (0.0, float("inf"))

    def conductivity_at(self, temperature: Values) -> Values:
        """Return k [W/(m K)] at a temperature [K]."""
        factor: Values = (temperature / REFERENCE_TEMPERATURE) ** self.exponent
        return self.conductivity * factor


# The solids of a rectangular channel. Silicon's law meets the table's 264, 148 and 98.9 at 200, 300 and 400 K within
# 1.2 %. At 600 K it is 9 % below the table's 61.9.
SOLIDS = {
    "silicon": Material(148.0, -1.4, (200.0, 450.0)),
    **{name: Material(conductivity, valid=(200.0, 400.0)) for name, conductivity in MATERIALS.items()},
}
