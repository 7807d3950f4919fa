"""The inputs of a horizontal tube in which a saturated fluid boils."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from foamflow.core.parameters import Parameters
from foamflow.core.values import choice, count, quantity
from foamflow.errors import ParameterError
from foamflow.properties.saturated import BoilingFluid
from postproc import units
from postproc.boiling.flow import Bore

# The names alone, since the correlations' libraries are slow to import. A test keeps them in step.
HEAT_TRANSFER = ("gungor_winterton", "shah", "liu_winterton", "lazarek_black", "li_wu", "sun_mishima")
FRICTION = (
    *("muller_steinhagen_heck", "friedel", "gronnerud", "chisholm", "lockhart_martinelli"),
    *("kim_mudawar", "mishima_hibiki", "tran", "chen", "zhang_webb"),
)
VOID = ("steiner", "homogeneous", "zivi", "smith", "baroczy", "yashar")
MICROFIN_HEAT_TRANSFER, MICROFIN_FRICTION = ("cavallini", "hamilton"), ("choi", "goto")
FIN_SHAPE = ("fin_height", "helix_angle", "apex_angle")
Length = Annotated[float, quantity(units.LENGTH)]
Quality = Annotated[float, quantity(units.FRACTION, zero=True)]
Angle = Annotated[float, quantity(units.ANGLE, zero=True)]


class BoilingParameters(Parameters):
    symbols: ClassVar[dict[str, str]] = {
        "D": "diameter",
        "L": "length",
        "G": "mass_flux",
        "x": "quality",
        "inlet_quality": "quality",
        "T_sat": "saturation_temperature",
        "q": "heat_flux",
        "wall_heat_flux": "heat_flux",
        "mdot": "mass_flow",
    }
    alternatives = (
        ("mass_flux", "mass_flow"),
        ("saturation_temperature", "inlet_pressure"),
        ("length", "outlet_quality"),
    )
    methods = (
        "heat_transfer_correlation",
        "friction_correlation",
        "void_correlation",
        "microfin_heat_transfer_correlation",
        "microfin_friction_correlation",
    )

    fluid: BoilingFluid = Field("R134a", description="A CoolProp name")
    diameter: Length = Field(description="Inner; at the roots of any fins")
    length: Length | None = Field(None, description="Without it or outlet_quality, the results are local ones")
    mass_flux: Annotated[float, quantity(units.MASS_FLUX)] | None = Field(
        None, description="G, on the circle of diameter"
    )
    mass_flow: Annotated[float, quantity(units.MASS_FLOW)] | None = Field(None, description="Mass flow rate")
    quality: Quality = Field(description="At the inlet")
    outlet_quality: Quality | None = Field(None, description="Sets the length")
    saturation_temperature: Annotated[float, quantity(units.TEMPERATURE)] | None = Field(
        None, description="At the inlet"
    )
    inlet_pressure: Annotated[float, quantity(units.PRESSURE)] | None = Field(None, description="Absolute")
    heat_flux: Annotated[float, quantity(units.HEAT_FLUX, zero=True, negative=True)] = Field(
        0.0, description="On the cylinder of diameter"
    )
    roughness: Annotated[float, quantity(units.LENGTH, zero=True)] = Field(0.0, description="Of the smooth tube")
    fin_count: Annotated[int, count(zero=True)] = Field(0, description="Around the bore; 0 is a smooth tube")
    fin_height: Length | None = Field(None, description="Radial")
    helix_angle: Angle | None = Field(None, description="Between fins and axis")
    apex_angle: Angle | None = Field(None, description="Between a fin's flanks")
    heat_transfer_correlation: Annotated[str, choice(*HEAT_TRANSFER)] = Field(
        HEAT_TRANSFER[0], description="Smooth tube"
    )
    friction_correlation: Annotated[str, choice(*FRICTION)] = Field(FRICTION[0], description="Smooth tube")
    void_correlation: Annotated[str, choice(*VOID)] = Field(VOID[0], description="Either tube")
    microfin_heat_transfer_correlation: Annotated[str, choice(*MICROFIN_HEAT_TRANSFER)] = Field(
        MICROFIN_HEAT_TRANSFER[0], description="Micro-fin tube"
    )
    microfin_friction_correlation: Annotated[str, choice(*MICROFIN_FRICTION)] = Field(
        MICROFIN_FRICTION[0], description="Micro-fin tube"
    )

    @property
    def smooth_bore(self) -> Bore:
        return Bore(self.diameter, self.roughness)

    @property
    def finned_bore(self) -> Bore:
        shape = {"fin_height": self.fin_height or 0.0, "helix": self.helix_angle or 0.0, "apex": self.apex_angle or 0.0}
        return replace(self.smooth_bore, fins=self.fin_count, **shape)

    def check(self) -> None:
        super().check()
        self.require_one_of("the flow rate", "mass_flux", "mass_flow")
        self.require_one_of("the inlet's state", "saturation_temperature", "inlet_pressure")
        for key in (key for key in ("quality", "outlet_quality") if (getattr(self, key) or 0.0) > 1):
            raise ParameterError("a quality runs from 0 to 1: write 0.3 or 30 %", key)
        if self.heat_flux < 0:
            raise ParameterError("condensation is not modelled: the flux must be zero or more", "heat_flux")
        if self.outlet_quality is not None and (self.outlet_quality <= self.quality or not self.heat_flux):
            message = "outlet_quality needs a heat_flux, and must be above the inlet's quality"
            raise ParameterError(message, "quality", "outlet_quality")
        if not 1e-5 <= self.diameter <= 0.5 or not 1 <= (self.length or self.diameter) / self.diameter <= 1e6:
            message = "no evaporator has this diameter and length. Check the units: a bare number is in metres"
            raise ParameterError(message, "length", "diameter")
        if self.roughness > 0.05 * self.diameter:
            raise ParameterError("it is over 5 % of the diameter. Check the unit, as in '2 um'", "roughness")
        self._check_fins()

    def _check_fins(self) -> None:
        if "fin_count" not in self.model_fields_set and any(getattr(self, key) is not None for key in FIN_SHAPE):
            raise ParameterError("the fins need a fin_count; 0 makes the tube smooth", *FIN_SHAPE)
        if not self.fin_count:
            return
        if missing := [key for key in FIN_SHAPE if getattr(self, key) is None]:
            raise ParameterError(f"micro-fins need {' and '.join(missing)} too", "fin_count")
        bore = self.finned_bore
        if bore.helix > math.radians(60) or bore.apex > math.radians(150):
            raise ParameterError("helix_angle can be up to 60 deg, and apex_angle up to 150 deg", *FIN_SHAPE[1:])
        if bore.fin_height > 0.2 * self.diameter or bore.fins * bore.fin_width > math.pi * self.diameter:
            raise ParameterError(
                "the fins do not fit in the bore. A bare number is in metres", "fin_count", "fin_height"
            )
        if self.microfin_friction_correlation == "choi" and not self.heat_flux:
            message = "choi's friction needs a heat_flux: give one, or 'microfin_friction_correlation: goto'"
            raise ParameterError(message, "fin_count", "heat_flux")
