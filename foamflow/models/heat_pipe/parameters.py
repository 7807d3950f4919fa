"""The inputs of a set of equal heat pipes."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from foamflow.core.parameters import Parameters
from foamflow.core.values import choice, count, quantity
from foamflow.errors import ParameterError
from foamflow.models.heat_pipe.limits import Wick
from foamflow.properties.saturated import BoilingFluid
from postproc import units

WALLS = ("copper", "aluminium", "steel", "nickel")
OWN_PROPERTIES = ("liquid_viscosity", "vapour_viscosity", "surface_tension", "liquid_conductivity")
_SPELLINGS = {"aluminum": "aluminium", "stainless steel": "steel", "316l": "steel"}
Length = Annotated[float, quantity(units.LENGTH)]
LengthOrZero = Annotated[float, quantity(units.LENGTH, zero=True)]
Tilt = Annotated[float, quantity(units.ANGLE, zero=True, negative=True)]
Wall = Annotated[str, choice(*WALLS, spellings=_SPELLINGS)]
Area = Annotated[float, quantity(units.AREA)]
Fraction = Annotated[float, quantity(units.FRACTION)]
Power = Annotated[float, quantity(units.POWER)]
Viscosity = Annotated[float, quantity(units.VISCOSITY)]
Tension = Annotated[float, quantity(units.TENSION)]
Conductivity = Annotated[float, quantity(units.CONDUCTIVITY)]


class HeatPipeParameters(Parameters):
    """The parameters of a set of equal heat pipes, in SI."""

    symbols: ClassVar[dict[str, str]] = {"D": "diameter", "T": "temperature", "N": "pipes", "Q": "heat_load"}
    alternatives = (("diameter", "outer_diameter"), ("mesh_number", "particle_diameter", "pore_radius"))

    fluid: BoilingFluid = Field("Water", description="A CoolProp name")
    temperature: Annotated[float, quantity(units.TEMPERATURE)] = Field(description="Vapour temperature, with its unit")
    diameter: Length | None = Field(None, description="Inner diameter of the wall")
    outer_diameter: Length | None = Field(None, description="Outer diameter of the wall; needs wall_thickness")
    wall_thickness: Length | None = Field(None, description="Thickness of the wall; needs outer_diameter")
    evaporator_length: Length = Field(description="Length of the heated section")
    adiabatic_length: LengthOrZero = Field(0.0, description="Length of the section between evaporator and condenser")
    condenser_length: Length = Field(description="Length of the cooled section")
    tilt: Tilt = Field(0.0, description="Angle from the horizontal; positive lifts the evaporator, against the wick")
    pipes: Annotated[int, count()] = Field(1, description="Number of equal pipes that work side by side")
    wall_material: Wall = Field("copper", description="Material of the wall and the wick")
    wick_thickness: Length = Field(description="Radial thickness of the wick that lines the wall")
    mesh_number: Annotated[float, quantity(units.NUMBER)] | None = Field(None, description="A screen's wires per inch")
    wire_diameter: Length | None = Field(None, description="Diameter of the wires of a screen wick")
    particle_diameter: Length | None = Field(None, description="Diameter of the particles of a sintered wick")
    pore_radius: Length | None = Field(None, description="Effective pore radius of any other kind of wick")
    permeability: Area | None = Field(None, description="Permeability of the wick; replaces the computed one")
    porosity: Fraction | None = Field(None, description="Share of the wick's volume that is pores; not for a screen")
    wick_conductivity: Conductivity | None = Field(None, description="Wet wick's conductivity; by default computed")
    contact_angle: Annotated[float, quantity(units.ANGLE, zero=True)] = Field(0.0, description="Liquid's wetting angle")
    nucleation_radius: Length = Field(2.54e-7, description="Radius of the vapour nuclei that set the boiling limit")
    heat_load: Power | None = Field(None, description="Heat through all pipes; by default the most that they carry")
    liquid_viscosity: Viscosity | None = Field(None, description="Dynamic viscosity of the liquid; replaces CoolProp's")
    vapour_viscosity: Viscosity | None = Field(None, description="Dynamic viscosity of the vapour; replaces CoolProp's")
    surface_tension: Tension | None = Field(None, description="Surface tension of the liquid; replaces CoolProp's")
    liquid_conductivity: Conductivity | None = Field(None, description="Liquid's conductivity; replaces CoolProp's")

    @property
    def bore(self) -> float:
        """The inner diameter of the wall [m]."""
        return self.diameter or units.rounded((self.outer_diameter or 0.0) - 2 * (self.wall_thickness or 0.0))

    @property
    def wick(self) -> Wick:
        """The screen, sintered or other wick that the parameters describe."""
        if self.mesh_number and self.wire_diameter:
            wick = Wick.screen(self.mesh_number, self.wire_diameter)
        elif self.particle_diameter and self.porosity:
            wick = Wick.sintered(self.particle_diameter, self.porosity)
        else:
            wick = Wick(self.pore_radius or 0.0, 0.0, self.pore_radius or 0.0, self.porosity)
        return replace(wick, permeability=self.permeability) if self.permeability else wick

    def check(self) -> None:
        """Raise ParameterError if the bore or the wick is incomplete, or if a size or an angle is impossible."""
        super().check()
        self.require_one_of("the bore", "diameter", "outer_diameter")
        self.require_one_of("the wick", "mesh_number", "particle_diameter", "pore_radius")
        self.needs("outer_diameter", "wall_thickness")
        self.needs("wall_thickness", "outer_diameter", " in place of diameter")
        self.needs("mesh_number", "wire_diameter")
        self.needs("wire_diameter", "mesh_number")
        self.needs("particle_diameter", "porosity")
        self.needs("pore_radius", "permeability")
        sizes = ("diameter", "outer_diameter", "wall_thickness", "wick_thickness")
        if self.bore <= 2 * self.wick_thickness:
            raise ParameterError("wall and wick leave no room for the vapour. A bare number is in metres", *sizes)
        if self.bore > self.evaporator_length + self.adiabatic_length + self.condenser_length:
            raise ParameterError("the pipe is wider than it is long. A bare number is in metres", *sizes[:2])
        if abs(self.tilt) > math.pi / 2 + 1e-9:
            raise ParameterError("a tilt runs from -90 deg, with the evaporator at the bottom, to 90 deg", "tilt")
        if self.contact_angle >= math.pi / 2 - 1e-9:
            raise ParameterError("at 90 deg or more the liquid does not wet the wick", "contact_angle")
        self._check_wick()

    def _check_wick(self) -> None:
        """Raise ParameterError if the wick's porosity, wires or pores are impossible."""
        if self.mesh_number and self.porosity:
            raise ParameterError("a screen's porosity follows from its wires: leave it out", "mesh_number", "porosity")
        if (self.porosity or 0.0) >= 1:
            raise ParameterError("a porosity is below 1: write 0.5 or 50 %", "porosity")
        wick = self.wick
        if wick.surface_radius <= 0:
            message = "the wires are thicker than their spacing. mesh_number counts wires per inch"
            raise ParameterError(message, "wire_diameter", "mesh_number")
        if wick.pore_radius > 2 * self.wick_thickness:
            message = f"pores of radius {wick.pore_radius:.3g} m are far larger than the wick is thick. Check the units"
            raise ParameterError(message, "wick_thickness", "mesh_number", "particle_diameter", "pore_radius")
