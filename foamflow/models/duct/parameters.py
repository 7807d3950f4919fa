"""The inputs of a rectangular duct, or of parallel plates."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field

from foamflow.core.parameters import Parameters
from foamflow.core.values import choice, quantity_or_word
from foamflow.errors import ParameterError
from foamflow.models.channel.parameters import FLOW_RATES, ChannelParameters, Length, RatioOrZero
from foamflow.models.channel.rectangular.cross_section import CrossSection
from foamflow.models.channel.rectangular.parameters import RectangularParameters, SolidChoice, refusals
from foamflow.properties.materials import SOLIDS
from postproc.fields.box import BOTTOM, SIDE, TOP
from postproc.units import LENGTH, rounded

_ALL = "all"
_HEATED_WALLS = {
    _ALL: (TOP, SIDE, BOTTOM),
    "bottom_and_sides": (SIDE, BOTTOM),
    "top_and_bottom": (TOP, BOTTOM),
    "sides": (SIDE,),
    "bottom": (BOTTOM,),
}
_SPELLINGS = {
    "4": _ALL,
    "3": "bottom_and_sides",
    "1": "bottom",
    "bottom and sides": "bottom_and_sides",
    "top and bottom": "top_and_bottom",
}

Width = Annotated[float | str, quantity_or_word(LENGTH, dict.fromkeys(("infinite", "inf", "plates"), "infinite"))]


class _Section(Parameters):
    """A base of its own, so that the cross-section comes first among the parameters and columns."""

    width: Width | None = Field(None, description="Distance between the side walls; infinite for parallel plates")
    height: Length = Field(description="Distance between the top and bottom walls")
    aspect_ratio: RatioOrZero | None = Field(None, description="Height over width; 0 for parallel plates")


class DuctParameters(RectangularParameters, _Section):
    """The inputs of a rectangular duct, or of parallel plates."""

    symbols: ClassVar[dict[str, str]] = {"W": "width", "H": "height", **ChannelParameters.symbols}
    noun = "duct"
    alternatives = (*ChannelParameters.alternatives, ("width", "aspect_ratio"))
    refusals = refusals(noun) | {"outer_diameter": "a duct has no diameter: for a solid wall, give wall_thickness"}
    refused = tuple(refusals)

    wall_conductivity: SolidChoice | None = Field(  # type: ignore[assignment]
        None, description="Thermal conductivity of a solid wall. That of silicon follows temperature"
    )
    wall_thickness: Length | None = Field(None, description="Thickness of a solid wall all round")
    heated_walls: Annotated[str, choice(*_HEATED_WALLS, spellings=_SPELLINGS)] = Field(
        _ALL, description="The walls on which the thermal condition holds; the others are insulated"
    )

    @property
    def breadth(self) -> float:
        """The width [m] as a number, whichever way the study gives it. It is infinite between parallel plates."""
        if self.aspect_ratio:
            return rounded(self.height / self.aspect_ratio)
        return self.width if isinstance(self.width, float) else math.inf

    @property
    def cross_section(self) -> CrossSection:
        solid = dict.fromkeys(_HEATED_WALLS[_ALL], self.wall_thickness) if self.wall_thickness else {}
        return CrossSection(self.breadth, self.height, _HEATED_WALLS[self.heated_walls], solid)

    @property
    def solid_choice(self) -> float | str | None:
        return self.wall_conductivity

    def solid_resistance(self, bore: float) -> float:
        """Return the resistance [K m/W] of the solid as a plane wall, whose area is the mean of inside and outside."""
        section = self.cross_section
        inside = CrossSection(section.width, section.height, section.heated).outside_share
        perimeter = math.pi * bore * (inside + section.outside_share) / 2
        conductivity = self.material.conductivity_at(self.outside_temperature or self.inlet_temperature)
        return (self.wall_thickness or 0.0) / (conductivity * perimeter)

    def columns(self) -> dict[str, Any]:
        """Return the values under their column names. Those of a solid and of `heated_walls` only stand where used."""
        row = super().columns()
        if isinstance(self.width, str):
            row["width_m"] = None
        if isinstance(self.wall_conductivity, str):
            row |= {"wall_conductivity_W_mK": self.material.conductivity, "solid": self.wall_conductivity}
        if not self.has_solid:
            del row["wall_conductivity_W_mK"], row["wall_thickness_m"]
        if "heated_walls" not in self.model_fields_set:
            del row["heated_walls"]
        return row

    def check(self) -> None:
        """Raise ParameterError if the width is missing, or if the study asks for what a duct does not model."""
        self.require_one_of("the width (infinite for parallel plates)", "width", "aspect_ratio")
        self.check_refusals()
        self.needs("wall_thickness", "wall_conductivity", f": a value, or one of {', '.join(SOLIDS)}")
        self.needs("wall_conductivity", "wall_thickness")
        if self.cross_section.plates:
            self._check_plates()
        self.check_sizes(("height", "width", "aspect_ratio"), ("wall_thickness",), ", or give 'width: infinite'")
        super().check()

    def _check_plates(self) -> None:
        if self.volume_flow or self.mass_flow:
            raise ParameterError("parallel plates have no width to carry this: give reynolds or velocity", *FLOW_RATES)
        if self.heat_rate:
            raise ParameterError("parallel plates have no width to spread this over: give wall_heat_flux", "heat_rate")
        if self.heated_walls == "sides":
            raise ParameterError("parallel plates have no side walls: give all or bottom", "heated_walls")
