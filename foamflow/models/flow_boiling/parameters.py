"""The inputs of a horizontal tube in which a saturated fluid boils."""

import math
from typing import Annotated, ClassVar

from pydantic import Field

from foamflow.core.parameters import Parameters
from foamflow.core.values import choice, count, quantity
from foamflow.errors import ParameterError
from foamflow.properties.saturated import BoilingFluid
from postproc import units
from postproc.boiling.flow import Bore

# These are only the names, since the correlations' libraries are slow to import. A test keeps them in step.
HEAT_TRANSFER = ("gungor_winterton", "shah", "liu_winterton", "lazarek_black", "li_wu", "sun_mishima")
_SMALL_TUBE_FRICTION = ("kim_mudawar", "mishima_hibiki", "tran", "chen", "zhang_webb")
FRICTION = ("muller_steinhagen_heck", "friedel", "gronnerud", "chisholm", "lockhart_martinelli", *_SMALL_TUBE_FRICTION)
VOID = ("steiner", "homogeneous", "zivi", "smith", "baroczy", "yashar")
MICROFIN_HEAT_TRANSFER = ("cavallini", "hamilton")
MICROFIN_FRICTION = ("choi", "goto")

MICROFIN_METHODS = ("microfin_heat_transfer_correlation", "microfin_friction_correlation")
_FLOW_RATES = ("mass_flux", "mass_flow")
FIN_SHAPE = ("fin_height", "helix_angle", "apex_angle")
Length = Annotated[float, quantity(units.LENGTH)]
Quality = Annotated[float, quantity(units.FRACTION, zero=True)]
Angle = Annotated[float, quantity(units.ANGLE, zero=True)]
MassFlux = Annotated[float, quantity(units.MASS_FLUX)]
Temperature = Annotated[float, quantity(units.TEMPERATURE)]
Pressure = Annotated[float, quantity(units.PRESSURE)]
HeatFlux = Annotated[float, quantity(units.HEAT_FLUX, zero=True, negative=True)]
HeatTransfer = Annotated[str, choice(*HEAT_TRANSFER)]
Friction = Annotated[str, choice(*FRICTION)]
FinHeatTransfer = Annotated[str, choice(*MICROFIN_HEAT_TRANSFER)]
FinFriction = Annotated[str, choice(*MICROFIN_FRICTION)]


class BoilingParameters(Parameters):
    """The parameters of a smooth or micro-fin tube in which a fluid boils, in SI."""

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
    alternatives = (_FLOW_RATES, ("saturation_temperature", "inlet_pressure"), ("length", "outlet_quality"))
    methods = ("heat_transfer_correlation", "friction_correlation", "void_correlation", *MICROFIN_METHODS)

    fluid: BoilingFluid = Field("R134a", description="A CoolProp name")
    diameter: Length = Field(description="Inner diameter, at the roots of any fins")
    length: Length | None = Field(None, description="Tube length; without it or outlet_quality, results are local ones")
    mass_flux: MassFlux | None = Field(None, description="G: the mass flow rate over the area π·diameter²/4")
    mass_flow: Annotated[float, quantity(units.MASS_FLOW)] | None = Field(None, description="Mass flow rate")
    quality: Quality = Field(description="Vapour quality (the vapour's share of the mass flow) at the inlet")
    outlet_quality: Quality | None = Field(None, description="Vapour quality at the outlet, which sets the length")
    saturation_temperature: Temperature | None = Field(None, description="Saturation temperature at the inlet")
    inlet_pressure: Pressure | None = Field(None, description="Absolute pressure at the inlet")
    heat_flux: HeatFlux = Field(0.0, description="Uniform heat flux into the fluid, on the area π·diameter·length")
    roughness: Annotated[float, quantity(units.LENGTH, zero=True)] = Field(0.0, description="Smooth tube's roughness")
    fin_count: Annotated[int, count(zero=True)] = Field(0, description="Number of fins around the bore; 0 is smooth")
    fin_height: Length | None = Field(None, description="Radial height of the fins, from root to tip")
    helix_angle: Angle | None = Field(None, description="Angle between the fins and the tube's axis")
    apex_angle: Angle | None = Field(None, description="Angle between the two flanks of a fin")
    heat_transfer_correlation: HeatTransfer = Field(HEAT_TRANSFER[0], description="Correlation for a smooth tube's h")
    friction_correlation: Friction = Field(FRICTION[0], description="Correlation for a smooth tube's friction")
    void_correlation: Annotated[str, choice(*VOID)] = Field(VOID[0], description="Correlation for the void fraction")
    microfin_heat_transfer_correlation: FinHeatTransfer = Field("cavallini", description="Correlation for h with fins")
    microfin_friction_correlation: FinFriction = Field("choi", description="Correlation for the friction with fins")

    @property
    def finned_bore(self) -> Bore:
        """The cross-section of the tube with its micro-fins."""
        shape = {"fin_height": self.fin_height or 0.0, "helix": self.helix_angle or 0.0, "apex": self.apex_angle or 0.0}
        return Bore(self.diameter, self.roughness, fins=self.fin_count, **shape)

    def check(self) -> None:
        """Raise ParameterError if the flow rate or the inlet's state is missing, or a value is out of range."""
        super().check()
        self.require_one_of("the flow rate", *_FLOW_RATES)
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
        """Raise ParameterError if the fins are incomplete, do not fit, or do not suit the friction correlation."""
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
            message = "the fins do not fit in the bore. A bare number is in metres"
            raise ParameterError(message, "fin_count", "fin_height")
        if self.microfin_friction_correlation == "choi" and not self.heat_flux:
            message = "choi's friction needs a heat_flux: give one, or 'microfin_friction_correlation: goto'"
            raise ParameterError(message, "fin_count", "heat_flux")
