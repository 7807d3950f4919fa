"""The inputs of a micro-channel heat sink."""

import math
from functools import cache
from typing import Annotated, Any, ClassVar

from pydantic import Field

from foamflow.core.parameters import Parameters
from foamflow.core.values import count, quantity, quantity_or_word
from foamflow.errors import ParameterError
from foamflow.models.channel.checks import check_position
from foamflow.models.channel.parameters import FLOW_RATES, Length, LengthOrZero
from foamflow.models.channel.rectangular.cross_section import CrossSection
from foamflow.models.channel.rectangular.parameters import RectangularParameters, SolidChoice, refusals
from postproc import units
from postproc.fields.box import BOTTOM, SIDE, TOP

LARGE = "large"
PROBES = tuple(f"probe_{number}" for number in range(1, 5))
_OPTIONAL = ("cover_thickness", "plenum_height", "probe_depth", *(f"{probe}_at" for probe in PROBES))
_HEATED_FROM_BELOW = "a heat sink takes heat_flux or heat_rate on its underside, and is insulated elsewhere"
_AT = "Distance from the inlet of a probe at probe_depth"

PlenumHeight = Annotated[float | str, quantity_or_word(units.LENGTH, {LARGE: LARGE})]


class _Block(Parameters):
    """A base of its own, so that the geometry comes first among the parameters and columns."""

    channels: Annotated[int, count()] = Field(description="Number of parallel channels")
    channel_width: Length = Field(description="Distance between two fins")
    channel_height: Length = Field(description="Height of the channels, and of the fins")
    fin_width: Length = Field(description="Thickness of the wall between two channels")
    base_thickness: Length = Field(description="Distance from the underside to the channels' floor")
    solid: SolidChoice = Field(description="The block's material or conductivity. That of silicon follows temperature")
    heat_flux: Annotated[float, quantity(units.HEAT_FLUX, zero=True)] | None = Field(
        None, description="Heat flux into the underside"
    )


class HeatSinkParameters(RectangularParameters, _Block):
    """The inputs of a block with parallel channels. Flow rates and powers are those of all channels together."""

    noun = "heat sink"
    symbols: ClassVar[dict[str, str]] = {
        "L": "length",
        "Re": "reynolds",
        "U": "velocity",
        "T_in": "inlet_temperature",
        "mdot": "mass_flow",
        "Q": "volume_flow",
    }
    alternatives = (FLOW_RATES, ("heat_flux", "heat_rate"))
    refusals = refusals(noun) | {
        **dict.fromkeys(("wall_temperature", "wall_heat_flux"), _HEATED_FROM_BELOW),
        **dict.fromkeys(("bath_temperature", "bath_coefficient"), _HEATED_FROM_BELOW),
        "wall_conductivity": "a heat sink's material or conductivity is given as solid",
        "outer_diameter": "a heat sink has no diameter: give fin_width and base_thickness",
    }
    refused = tuple(refusals)

    heat_rate: Annotated[float, quantity(units.POWER, zero=True)] | None = Field(
        None, description="Heat into the underside, spread evenly over the heated stretch"
    )
    cover_thickness: LengthOrZero | None = Field(
        None, description="Thickness of a cover of the same solid; by default the cover insulates"
    )
    plenum_height: PlenumHeight | None = Field(
        None, description="Height of the plenums at both ends, as wide as the block, for an estimate of their loss"
    )
    probe_depth: LengthOrZero | None = Field(None, description="Depth of probes below the channels' floor")
    probe_1_at: LengthOrZero | None = Field(None, description=_AT)
    probe_2_at: LengthOrZero | None = Field(None, description=_AT)
    probe_3_at: LengthOrZero | None = Field(None, description=_AT)
    probe_4_at: LengthOrZero | None = Field(None, description=_AT)

    @property
    def cross_section(self) -> CrossSection:
        """One channel, with half a fin on either side."""
        solid = {BOTTOM: self.base_thickness, SIDE: self.fin_width / 2}
        if self.cover_thickness:
            solid[TOP] = self.cover_thickness
        return CrossSection(self.channel_width, self.channel_height, (BOTTOM,), solid)

    @property
    def solid_choice(self) -> float | str:
        return self.solid

    @property
    def area_ratio(self) -> float:
        return self.channels * super().area_ratio

    @property
    def block_width(self) -> float:
        """The width [m] of all channels and fins. The two outermost fins are half as thick as the others."""
        return self.channels * (self.channel_width + self.fin_width)

    @property
    def heated_area(self) -> float:
        """The area [m²] of the underside through which the heat enters."""
        return self.block_width * self.heated_length

    @property
    def adiabatic(self) -> bool:
        return not (self.heat_flux or self.heat_rate)

    @property
    def outer_heat_flux(self) -> float:
        return units.rounded(self.heat_rate / self.heated_area) if self.heat_rate else self.heat_flux or 0.0

    @property
    def power(self) -> float:
        """The heat [W] that enters the underside, whichever way the study gives it."""
        return self.heat_rate or units.rounded(self.outer_heat_flux * self.heated_area)

    @property
    def probes(self) -> dict[str, float]:
        """The distance [m] from the inlet of each probe that the study places, by the probe's name."""
        positions = {probe: getattr(self, f"{probe}_at") for probe in PROBES}
        return {probe: position for probe, position in positions.items() if position is not None}

    @property
    def plenum_area_ratio(self) -> float:
        """The channels' cross-section over a plenum's."""
        height = self.plenum_height if isinstance(self.plenum_height, float) else math.inf
        return self.channels * self.channel_width * self.channel_height / (self.block_width * height)

    @classmethod
    @cache
    def column_names(cls) -> dict[str, str]:
        return super().column_names() | {"solid": "solid_conductivity_W_mK"}

    def columns(self) -> dict[str, Any]:
        """Return the values under their column names. Cover, plenums and probes have columns only if they are given."""
        unused = {self.column_names()[key] for key in _OPTIONAL if getattr(self, key) is None}
        row: dict[str, Any] = {}
        for name, value in super().columns().items():
            if name == "solid_conductivity_W_mK":
                row["solid"] = self.solid if isinstance(self.solid, str) else "constant"
                row[name] = self.material.conductivity
            elif name not in unused:
                row[name] = None if value == LARGE else value
        return row | {"plenum_area_ratio": units.rounded(self.plenum_area_ratio)} if self.plenum_height else row

    def check(self) -> None:
        """Raise ParameterError if the heat is missing, or if the sizes are impossible together."""
        self.check_refusals()
        self.require_one_of("the heat", "heat_flux", "heat_rate")
        self.check_sizes(("channel_height", "channel_width"), ("fin_width", "base_thickness", "cover_thickness"))
        if units.rounded((self.probe_depth or 0.0) / self.base_thickness) > 1:
            message = f"{self.probe_depth:g} m below the floor is outside a base of {self.base_thickness:g} m"
            raise ParameterError(message, "base_thickness", "probe_depth")
        for probe, position in self.probes.items():
            self.needs(f"{probe}_at", "probe_depth")
            check_position(self, f"{probe}_at", position)
        if isinstance(self.plenum_height, float) and units.rounded(self.plenum_height / self.channel_height) < 1:
            message = f"a plenum cannot be lower than the channels, which are {self.channel_height:g} m high"
            raise ParameterError(message, "channel_height", "plenum_height")
        super().check()
