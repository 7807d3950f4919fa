"""The inputs of a straight channel, apart from its cross-section."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from pydantic import Field

from foamflow.core.fluid_choice import FluidChoice, fluid_columns, liquid_of_prandtl
from foamflow.core.parameters import MESHES, Parameters
from foamflow.core.values import Switch, choice, quantity, quantity_or_word
from foamflow.errors import ParameterError
from foamflow.properties.materials import MATERIALS
from postproc import units

FLOW_RATES = ("reynolds", "velocity", "volume_flow", "mass_flow")
LARGEST_KNUDSEN = 0.1
_SHORTEST, _LONGEST = 1, 1e6  # L/D
_ROUGHEST = 0.2  # ε/D
_PITCH_RATIO, _STEEPEST_PITCH_RATIO = 10, 3  # pitch over roughness height: the default, and the least
_ZERO_IS_NONE = ("roughness", "relative_roughness", "wall_heat_flux", "knudsen", "slip_length")

Length = Annotated[float, quantity(units.LENGTH)]
Temperature = Annotated[float, quantity(units.TEMPERATURE)]
Pressure = Annotated[float, quantity(units.PRESSURE)]
VolumeFlow = Annotated[float, quantity(units.VOLUME_FLOW)]
LengthOrZero = Annotated[float, quantity(units.LENGTH, zero=True)]
RatioOrZero = Annotated[float, quantity(units.RATIO, zero=True)]
Fraction = Annotated[float, quantity(units.FRACTION, zero=True)]
HeatFlux = Annotated[float, quantity(units.HEAT_FLUX, zero=True, negative=True)]
Coefficient = Annotated[float, quantity(units.TRANSFER_COEFFICIENT)]
Conductivity = Annotated[float, quantity_or_word(units.CONDUCTIVITY, MATERIALS)]
Knudsen = Annotated[float | str, quantity_or_word(units.RATIO, {"auto": "auto"}, zero=True)]
ReynoldsAt = Annotated[str, choice("inlet", "mean")]
RoughnessModel = Annotated[str, choice("resolved", "constricted", "none")]
Regime = Annotated[str, choice("auto", "laminar", "turbulent")]
InletProfile = Annotated[str, choice("uniform", "developed")]


class ChannelParameters(Parameters):
    """The inputs that straight channels share. A subclass adds those of its cross-section.

    Channels of one hydraulic diameter have the same wall area for each unit of flow area. So all sums are formed for
    one `reference_area`, and `columns.for_real_section` scales the flows and powers to the real cross-section.
    """

    noun: ClassVar[str]  # what messages call the channel
    symbols: ClassVar[dict[str, str]] = {
        "L": "length",
        "Re": "reynolds",
        "U": "velocity",
        "T_in": "inlet_temperature",
        "T_wall": "wall_temperature",
        "T_bath": "bath_temperature",
        "Kn": "knudsen",
        "wall_material": "wall_conductivity",
        "mdot": "mass_flow",
        "Q": "volume_flow",
    }
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (
        FLOW_RATES,
        ("roughness", "relative_roughness"),
        ("wall_temperature", "wall_heat_flux", "bath_temperature"),
        ("knudsen", "slip_length"),
    )
    qualifiers: ClassVar[dict[str, str]] = {"reynolds_at": "reynolds"}
    stand_ins: ClassVar[dict[str, tuple[str, Callable[[float], Any]]]] = {"prandtl": ("fluid", liquid_of_prandtl)}

    length: Length = Field(description="Length from inlet to outlet")
    reynolds: Annotated[float, quantity(units.NUMBER)] | None = Field(None, description="Reynolds number")
    velocity: Annotated[float, quantity(units.VELOCITY)] | None = Field(None, description="Mean velocity at the inlet")
    volume_flow: VolumeFlow | None = Field(None, description="Volume flow rate at the inlet")
    mass_flow: Annotated[float, quantity(units.MASS_FLOW)] | None = Field(None, description="Mass flow rate")
    reynolds_at: ReynoldsAt = Field("inlet", description="The bulk temperature at which the Reynolds number holds")
    roughness: LengthOrZero | None = Field(None, description="Roughness height, from peak to valley")
    relative_roughness: Fraction | None = Field(None, description="Roughness height over diameter")
    roughness_model: RoughnessModel = Field("resolved", description="How roughness is modelled in laminar flow")
    roughness_pitch: Length | None = Field(
        None, description="Wavelength of resolved roughness; by default ten times its height"
    )
    regime: Regime = Field("auto", description="Flow regime; auto chooses it by the Reynolds number and the roughness")
    fluid: FluidChoice = Field("Water", description="The fluid: a CoolProp name, or four constant properties")
    inlet_temperature: Temperature = Field(295.0, description="Temperature of the entering fluid, with its unit")
    outlet_pressure: Pressure = Field(101325.0, description="Absolute pressure at the outlet")
    inlet_profile: InletProfile = Field("uniform", description="Velocity profile at the inlet")
    wall_temperature: Temperature | None = Field(None, description="Temperature of the wall's outside, with its unit")
    wall_heat_flux: HeatFlux | None = Field(None, description="Heat flux into the wall's outside; negative cools")
    bath_temperature: Temperature | None = Field(None, description="Temperature of a surrounding bath, with its unit")
    bath_coefficient: Coefficient | None = Field(None, description="Heat transfer coefficient from bath to wall")
    outer_diameter: Length | None = Field(None, description="Outer diameter of a solid wall")
    wall_conductivity: Conductivity | None = Field(None, description="Thermal conductivity of a solid wall")
    knudsen: Knudsen | None = Field(None, description="Mean free path over diameter; auto works it out for a gas")
    jump_coefficient: RatioOrZero | None = Field(
        None, description="Temperature-jump length over mean free path; by default that of the gas"
    )
    slip_length: LengthOrZero | None = Field(None, description="Slip length of a liquid at the wall")
    viscous_heating: Switch = Field(True, description="Whether dissipation warms the fluid")
    mesh: Annotated[str, choice(*MESHES)] = Field("normal", description="Mesh density")

    def columns(self) -> dict[str, Any]:
        """Return the values under their column names, with the properties of a fluid that is given by constants."""
        return super().columns() | fluid_columns(self.fluid)

    def identity(self) -> dict[str, Any]:
        """Return the values that tell cases apart. A zero is left out where it means the same as no value."""
        return {key: value for key, value in super().identity().items() if value != 0 or key not in _ZERO_IS_NONE}

    @property
    @abstractmethod
    def hydraulic_diameter(self) -> float:
        """Four times the cross-section's area over its perimeter [m]."""

    @property
    def area_ratio(self) -> float:
        """The real cross-section over the reference area. It is infinite between parallel plates."""
        return 1.0

    @property
    def reference_flows(self) -> dict[str, float | None]:
        """The parameters `volume_flow` and `mass_flow`, as the parts of them that pass the reference area."""
        given = {"volume_flow": self.volume_flow, "mass_flow": self.mass_flow}
        return {key: flow / self.area_ratio if flow else None for key, flow in given.items()}

    @property
    def reference_area(self) -> float:
        """The area [m²] of the circle that has the hydraulic diameter."""
        return math.pi * self.hydraulic_diameter**2 / 4

    @property
    def reynolds_at_mean(self) -> bool:
        """Whether the study gives Re at the mean temperature, so that the mass flow depends on the solution."""
        return self.reynolds_at == "mean" and self.reynolds is not None

    @property
    def adiabatic(self) -> bool:
        """Whether no heat passes the wall's outside."""
        return self.outside_temperature is None and not self.wall_heat_flux

    @property
    def outside_temperature(self) -> float | None:
        """The temperature [K] of the wall's outside or of the bath, if the study gives one."""
        return self.wall_temperature or self.bath_temperature

    @property
    def roughness_height(self) -> float:
        """The roughness height ε [m], whichever way the study gives it. It is zero for a smooth wall."""
        return self.roughness or units.rounded((self.relative_roughness or 0.0) * self.hydraulic_diameter)

    @property
    def roughness_ratio(self) -> float:
        """The relative roughness ε/D, whichever way the study gives it."""
        return self.relative_roughness or units.rounded((self.roughness or 0.0) / self.hydraulic_diameter)

    @property
    def pitch(self) -> float:
        """The wavelength [m] of resolved roughness, which is 10·ε unless the study gives it."""
        return self.roughness_pitch or units.rounded(_PITCH_RATIO * self.roughness_height)

    @property
    def corrugated(self) -> bool:
        """Whether laminar flow meets the roughness as resolved waves."""
        return self.roughness_model == "resolved" and self.roughness_height > 0

    @property
    def slips(self) -> bool:
        """Whether the study asks for slip at the wall."""
        return bool(self.knudsen or self.slip_length)

    def check(self) -> None:
        """Raise ParameterError if the flow rate is missing, or if sizes, roughness, wall or slip conflict."""
        super().check()
        self.require_one_of("the flow rate", *FLOW_RATES)
        ratio = units.rounded(self.length / self.hydraulic_diameter)
        if not _SHORTEST <= ratio <= _LONGEST:
            sizes = f"a length of {self.length:g} m and a diameter of {self.hydraulic_diameter:g} m"
            problem = f"{sizes} give L/D = {ratio:.3g}, outside {_SHORTEST} to {_LONGEST:,.0f}"
            message = f"{problem}. Check the units: a bare number is in metres"
            raise ParameterError(message, *(("length", "diameter") if ratio < 1 else ("diameter", "length")))
        self._check_roughness()
        self._check_wall()
        self._check_slip()

    def _check_roughness(self) -> None:
        if self.roughness_ratio > _ROUGHEST:
            message = f"the roughness is {100 * self.roughness_ratio:.3g} % of the diameter, beyond {_ROUGHEST:.0%}"
            raise ParameterError(f"{message}. Check the unit, as in '2 um' or '2 %'", "roughness", "relative_roughness")
        if self.roughness is None:
            self.needs("roughness_pitch", "relative_roughness", " or roughness")
        if not self.corrugated or not self.roughness_pitch:
            return
        if units.rounded(self.pitch / self.roughness_height) < _STEEPEST_PITCH_RATIO:
            message = f"a pitch below {_STEEPEST_PITCH_RATIO} times the roughness is too steep to mesh"
            raise ParameterError(f"{message}: use 'roughness_model: constricted'", "roughness_pitch")
        if self.pitch > self.length:
            raise ParameterError("the pitch is longer than the tube. A bare number is in metres", "roughness_pitch")

    def _check_wall(self) -> None:
        self.needs("outer_diameter", "wall_conductivity", f": a value, or one of {', '.join(MATERIALS)}")
        self.needs("wall_conductivity", "outer_diameter")
        self.needs("bath_coefficient", "bath_temperature")
        self.needs("bath_temperature", "bath_coefficient", "; for a perfectly stirred bath, give wall_temperature")
        if self.outer_diameter and not 1.0001 < self.outer_diameter / self.hydraulic_diameter < 1000:
            limits = f"larger than the diameter of {self.hydraulic_diameter:g} m, and by less than 1000 times"
            message = f"an outer diameter of {self.outer_diameter:g} m must be {limits}"
            raise ParameterError(message, "diameter", "outer_diameter")

    def _check_slip(self) -> None:
        self.needs("jump_coefficient", "knudsen")
        if isinstance(self.knudsen, float) and self.knudsen > LARGEST_KNUDSEN:
            raise ParameterError(f"slip flow ends at Kn {LARGEST_KNUDSEN}: beyond it a gas is no continuum", "knudsen")
        if (self.slip_length or 0.0) > 10 * self.hydraulic_diameter:
            raise ParameterError("it is over 10 diameters. Check the unit: a bare number is in metres", "slip_length")
        if self.slips and self.regime == "turbulent":
            raise ParameterError("slip is modelled only in laminar flow", "regime", "knudsen", "slip_length")
        if self.slips and self.corrugated:
            message = "slip is not modelled on resolved roughness: set roughness_model to constricted or none"
            raise ParameterError(message, "roughness", "relative_roughness", "knudsen", "slip_length")
