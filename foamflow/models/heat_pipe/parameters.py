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


class HeatPipeParameters(Parameters):
    symbols: ClassVar[dict[str, str]] = {"D": "diameter", "T": "temperature", "N": "pipes", "Q": "heat_load"}
    alternatives = (("diameter", "outer_diameter"), ("mesh_number", "particle_diameter", "pore_radius"))

    fluid: BoilingFluid = Field("Water", description="A CoolProp name")
    temperature: Annotated[float, quantity(units.TEMPERATURE)] = Field(description="Of the vapour, with its unit")
    diameter: Length | None = Field(None, description="Inside the wall")
    outer_diameter: Length | None = Field(None, description="With wall_thickness")
    wall_thickness: Length | None = Field(None, description="With outer_diameter")
    evaporator_length: Length = Field(description="Heated")
    adiabatic_length: Annotated[float, quantity(units.LENGTH, zero=True)] = Field(0.0, description="In between")
    condenser_length: Length = Field(description="Cooled")
    tilt: Annotated[float, quantity(units.ANGLE, zero=True, negative=True)] = Field(
        0.0, description="From the horizontal; positive lifts the evaporator, against the wick"
    )
    pipes: Annotated[int, count()] = Field(1, description="Side by side")
    wall_material: Annotated[str, choice(*WALLS, spellings=_SPELLINGS)] = Field(
        "copper", description="Of wall and wick"
    )
    wick_thickness: Length = Field(description="Radial")
    mesh_number: Annotated[float, quantity(units.NUMBER)] | None = Field(None, description="A screen's wires per inch")
    wire_diameter: Length | None = Field(None, description="Of a screen")
    particle_diameter: Length | None = Field(None, description="Of a sintered wick")
    pore_radius: Length | None = Field(None, description="Effective, of any other wick")
    permeability: Annotated[float, quantity(units.AREA)] | None = Field(None, description="Replaces the wick's own")
    porosity: Annotated[float, quantity(units.FRACTION)] | None = Field(None, description="Of any wick but a screen")
    wick_conductivity: Annotated[float, quantity(units.CONDUCTIVITY)] | None = Field(
        None, description="Effective, when full of liquid; replaces the wick's own"
    )
    contact_angle: Annotated[float, quantity(units.ANGLE, zero=True)] = Field(0.0, description="Of the liquid")
    nucleation_radius: Length = Field(2.54e-7, description="For the boiling limit")
    heat_load: Annotated[float, quantity(units.POWER)] | None = Field(
        None, description="Of all pipes; by default the most that they carry"
    )
    liquid_viscosity: Annotated[float, quantity(units.VISCOSITY)] | None = Field(
        None, description="Replaces CoolProp's"
    )
    vapour_viscosity: Annotated[float, quantity(units.VISCOSITY)] | None = Field(
        None, description="Replaces CoolProp's"
    )
    surface_tension: Annotated[float, quantity(units.TENSION)] | None = Field(None, description="Replaces CoolProp's")
    liquid_conductivity: Annotated[float, quantity(units.CONDUCTIVITY)] | None = Field(
        None, description="Replaces CoolProp's"
    )

    @property
    def bore(self) -> float:
        return self.diameter or units.rounded((self.outer_diameter or 0.0) - 2 * (self.wall_thickness or 0.0))

    @property
    def wick(self) -> Wick:
        if self.mesh_number and self.wire_diameter:
            wick = Wick.screen(self.mesh_number, self.wire_diameter)
        elif self.particle_diameter and self.porosity:
            wick = Wick.sintered(self.particle_diameter, self.porosity)
        else:
            wick = Wick(self.pore_radius or 0.0, 0.0, self.pore_radius or 0.0, self.porosity)
        return replace(wick, permeability=self.permeability) if self.permeability else wick

    def check(self) -> None:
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
