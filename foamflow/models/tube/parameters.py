"""The inputs of a round tube."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field

from foamflow.errors import ParameterError
from foamflow.properties.medium import FluidChoice
from foamflow.study.parameters import Parameters
from foamflow.study.values import Switch, choice, quantity
from postproc import units

FLOW_RATES = ("reynolds", "velocity", "volume_flow", "mass_flow")
_LENGTH_RATIOS = (1, 1e6)


class TubeParameters(Parameters):
    symbols: ClassVar[dict[str, str]] = {
        "D": "diameter",
        "L": "length",
        "Re": "reynolds",
        "U": "velocity",
        "T_in": "inlet_temperature",
        "T_wall": "wall_temperature",
    }

    diameter: Annotated[float, quantity(units.LENGTH)] = Field(description="Inner diameter")
    length: Annotated[float, quantity(units.LENGTH)] = Field(description="Length")
    reynolds: Annotated[float, quantity(units.NUMBER)] | None = Field(None, description="Reynolds number")
    velocity: Annotated[float, quantity(units.VELOCITY)] | None = Field(None, description="Mean velocity at the inlet")
    volume_flow: Annotated[float, quantity(units.VOLUME_FLOW)] | None = Field(None, description="At the inlet")
    mass_flow: Annotated[float, quantity(units.MASS_FLOW)] | None = Field(None, description="Mass flow rate")
    reynolds_at: Annotated[str, choice("inlet", "mean")] = Field(
        "inlet", description="The bulk temperature at which the Reynolds number holds"
    )
    roughness: Annotated[float, quantity(units.LENGTH, zero=True)] | None = Field(
        None, description="Roughness height; only 0 is modelled"
    )
    relative_roughness: Annotated[float, quantity(units.FRACTION, zero=True)] | None = Field(
        None, description="Roughness height over diameter; only 0 is modelled"
    )
    regime: Annotated[str, choice("auto", "laminar", "turbulent")] = Field(
        "auto", description="Only laminar flow is modelled"
    )
    fluid: FluidChoice = Field("Water", description="A CoolProp name, or four constant properties")
    inlet_temperature: Annotated[float, quantity(units.TEMPERATURE)] = Field(295.0, description="With its unit")
    outlet_pressure: Annotated[float, quantity(units.PRESSURE)] = Field(101325.0, description="Absolute")
    inlet_profile: Annotated[str, choice("uniform", "developed")] = Field("uniform", description="Velocity profile")
    wall_temperature: Annotated[float, quantity(units.TEMPERATURE)] | None = Field(None, description="With its unit")
    wall_heat_flux: Annotated[float, quantity(units.HEAT_FLUX, zero=True, negative=True)] | None = Field(
        None, description="Into the fluid; negative cools it"
    )
    viscous_heating: Switch = Field(True, description="Whether dissipation warms the fluid")
    mesh: Annotated[str, choice("coarse", "normal", "fine")] = Field("normal", description="Mesh density")

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4

    @property
    def adiabatic(self) -> bool:
        return self.wall_temperature is None and not self.wall_heat_flux

    def columns(self) -> dict[str, Any]:
        if isinstance(self.fluid, str):
            return super().columns()
        return super().columns() | {"fluid": "constant"} | self.fluid.columns()

    def identity(self) -> dict[str, Any]:
        """A roughness or heat flux of zero is the same as none."""
        return {key: value for key, value in super().identity().items() if value != 0 or key == "viscous_heating"}

    def check(self) -> None:
        self.refuse_several(*FLOW_RATES)
        self.refuse_several("roughness", "relative_roughness")
        self.refuse_several("wall_temperature", "wall_heat_flux")
        if all(getattr(self, key) is None for key in FLOW_RATES):
            raise ParameterError(f"the flow rate is missing: give one of {', '.join(FLOW_RATES)}")
        ratio = units.rounded(self.length / self.diameter)
        if not _LENGTH_RATIOS[0] <= ratio <= _LENGTH_RATIOS[1]:
            message = (
                f"a length of {self.length:g} m and a diameter of {self.diameter:g} m give L/D = {ratio:.3g}, outside "
                f"{_LENGTH_RATIOS[0]} to {_LENGTH_RATIOS[1]:,.0f}. Check the units: a bare number is in metres"
            )
            raise ParameterError(message, *(("length", "diameter") if ratio < 1 else ("diameter", "length")))
        if self.roughness or self.relative_roughness:
            raise ParameterError("only smooth tubes are modelled: set it to 0", "roughness", "relative_roughness")
        if self.regime == "turbulent":
            raise ParameterError("only laminar flow is modelled: use auto or laminar", "regime")
