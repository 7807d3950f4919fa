"""The inputs of a straight channel, apart from its cross-section."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from foamflow.core.fluid_choice import (
    FluidChoice,
    ParticleChoice,
    fluid_columns,
    liquid_of_prandtl,
    particle_columns,
    particle_properties,
)
from foamflow.core.parameters import MESHES, Parameters
from foamflow.core.turbulence_choice import turbulence_choice
from foamflow.core.values import Switch, choice, quantity, quantity_or_word
from foamflow.models.channel.pipe_materials import height_or_material, roughness_heights
from foamflow.models.channel.regime import TURBULENT_REYNOLDS, TransitionRange, critical_reynolds
from foamflow.models.channel.rough_wall import COMMERCIAL, SAND_GRAIN
from foamflow.openfoam.turbulence_models import K_OMEGA_SST, SPALART_ALLMARAS
from foamflow.properties.fluid_state import FluidState
from foamflow.properties.materials import MATERIALS
from foamflow.properties.suspension import CONDUCTIVITY_RULES, VISCOSITY_RULES, Suspension
from postproc import units

FLOW_RATES = ("reynolds", "velocity", "volume_flow", "mass_flow", "pressure_drop", "inlet_pressure")
_PITCH_RATIO = 10  # the default pitch over the roughness height
_ZERO_IS_NONE = (
    "roughness",
    "relative_roughness",
    "wall_heat_flux",
    "heat_rate",
    "heated_from",
    "knudsen",
    "slip_length",
)
# These have columns only in a study that uses them.
_OPTIONAL = (
    *("pressure_drop", "inlet_pressure", "heat_rate", "heated_from", "heated_to", "accommodation"),
    *("transition_from", "transition_to"),
)
_NANOFLUID = ("particles", "particle_fraction", "viscosity_rule", "conductivity_rule")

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
RoughnessType = Annotated[
    str, choice(SAND_GRAIN, COMMERCIAL, spellings=dict.fromkeys(("sand grain", "sand-grain"), SAND_GRAIN))
]
Number = Annotated[float, quantity(units.NUMBER)]
InletProfile = Annotated[str, choice("uniform", "developed")]


class ChannelParameters(Parameters):
    """The inputs that straight channels share. A subclass adds those of its cross-section, and checks them all.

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
        ("wall_temperature", "wall_heat_flux", "bath_temperature", "heat_rate"),
        ("knudsen", "slip_length"),
    )
    often_measured = ("pressure_drop", "inlet_pressure", "heat_rate")
    qualifiers: ClassVar[dict[str, str]] = {"reynolds_at": "reynolds"}
    stand_ins: ClassVar[dict[str, tuple[str, Callable[[float], Any]]]] = {"prandtl": ("fluid", liquid_of_prandtl)}

    length: Length = Field(description="Length from inlet to outlet")
    reynolds: Annotated[float, quantity(units.NUMBER)] | None = Field(None, description="Reynolds number")
    velocity: Annotated[float, quantity(units.VELOCITY)] | None = Field(None, description="Mean velocity at the inlet")
    volume_flow: VolumeFlow | None = Field(None, description="Volume flow rate at the inlet")
    mass_flow: Annotated[float, quantity(units.MASS_FLOW)] | None = Field(None, description="Mass flow rate")
    reynolds_at: ReynoldsAt = Field("inlet", description="The bulk state at which the Reynolds number holds")
    roughness: Annotated[float | str, height_or_material()] | None = Field(
        None, description="Roughness height, from peak to valley; or a pipe material, such as commercial steel"
    )
    relative_roughness: Fraction | None = Field(None, description="Roughness height over diameter")
    roughness_model: RoughnessModel = Field("resolved", description="How roughness is modelled in laminar flow")
    roughness_pitch: Length | None = Field(
        None, description="Wavelength of resolved roughness; by default ten times its height"
    )
    regime: Regime = Field("auto", description="Flow regime; auto chooses it by the Reynolds number and the roughness")
    fluid: FluidChoice = Field("Water", description="The fluid: a CoolProp name, four constant properties, or a table")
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
    pressure_drop: Annotated[float, quantity(units.PRESSURE_DROP)] | None = Field(
        None, description="Static pressure, inlet minus outlet, in place of a flow rate"
    )
    inlet_pressure: Pressure | None = Field(
        None, description="Absolute static pressure at the inlet, in place of a flow rate"
    )
    heat_rate: Annotated[float, quantity(units.POWER, zero=True, negative=True)] | None = Field(
        None, description="Heat into the wall's outside, spread evenly over the heated stretch; negative cools"
    )
    heated_from: LengthOrZero | None = Field(None, description="Distance from the inlet at which heating starts")
    heated_to: Length | None = Field(None, description="Distance from the inlet at which heating ends")
    pressure_work: Switch = Field(
        True, description="Whether a real fluid cools as it expands, and a liquid's properties follow pressure"
    )
    accommodation: Annotated[float, quantity(units.FRACTION)] | None = Field(
        None, description="A gas's accommodation of tangential momentum, σ: it slips by (2 − σ)/σ mean free paths"
    )
    particles: ParticleChoice | None = Field(None, description="A nanofluid's solid: a name, or three properties")
    particle_fraction: Fraction | None = Field(None, description="The particles' share of a nanofluid's volume")
    viscosity_rule: Annotated[str, choice(*VISCOSITY_RULES)] = Field(
        "brinkman", description="The mixture rule for a nanofluid's viscosity"
    )
    conductivity_rule: Annotated[str, choice(*CONDUCTIVITY_RULES)] = Field(
        "maxwell", description="The mixture rule for a nanofluid's conductivity"
    )
    roughness_type: RoughnessType | None = Field(
        None, description="What turbulent flow meets: by default sand_grain, but commercial for a named material"
    )
    turbulence_model: Annotated[str, turbulence_choice(SPALART_ALLMARAS, K_OMEGA_SST)] | None = Field(
        None, description="The model of turbulent flow; by default spalart_allmaras"
    )
    turbulent_prandtl: Number | None = Field(None, description="Turbulent Prandtl number; by default it follows Pr")
    transition_from: Number | None = Field(None, description="The Re up to which the flow in your rig is laminar")
    transition_to: Number | None = Field(None, description="The Re from which the flow in your rig is turbulent")

    def columns(self) -> dict[str, Any]:
        """Return the values under their column names, with the properties of particles and of a constant fluid.

        Parameters that few studies use, such as a heater's, have columns only if the study gives them.
        """
        unused = [key for key in _OPTIONAL if getattr(self, key) is None]
        unused += () if self.particles else _NANOFLUID
        left_out = {self.column_names()[key] for key in unused}
        row = {name: value for name, value in super().columns().items() if name not in left_out}
        if self.pipe_material:
            row |= {"roughness_m": self.roughness_height, "pipe_material": self.pipe_material}
        return row | fluid_columns(self.fluid) | particle_columns(self.particles)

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

    def fluid_state(self) -> FluidState:
        """Return the fluid at the inlet's temperature and the outlet's pressure, or raise FluidStateError."""
        state = FluidState.at(self.fluid, self.inlet_temperature, self.outlet_pressure)
        if not (self.particles and self.particle_fraction):
            return state
        solid = particle_properties(self.particles)
        properties = solid.density, solid.heat_capacity, solid.conductivity
        rules = self.viscosity_rule, self.conductivity_rule
        return state.with_particles(Suspension(self.particle_fraction, *properties, *rules))

    @property
    def given_drop(self) -> float | None:
        """The pressure drop [Pa], if the study gives it or the inlet's pressure in place of a flow rate."""
        return units.rounded(self.inlet_pressure - self.outlet_pressure) if self.inlet_pressure else self.pressure_drop

    def with_mass_flow(self, mass_flow: float) -> Self:
        """Return the same channel, driven by this mass flow [kg/s] through the reference area."""
        return self.model_copy(update=dict.fromkeys(FLOW_RATES) | {"mass_flow": mass_flow * self.area_ratio})

    @property
    def reynolds_at_mean(self) -> bool:
        """Whether the study gives Re at the mean temperature, so that the mass flow depends on the solution."""
        return self.reynolds_at == "mean" and self.reynolds is not None

    @property
    def adiabatic(self) -> bool:
        """Whether no heat passes the wall's outside."""
        return self.outside_temperature is None and not (self.wall_heat_flux or self.heat_rate)

    @property
    def heated_stretch(self) -> tuple[float, float]:
        """The positions [m] between which the wall's condition holds. Elsewhere the wall's outside is adiabatic."""
        if self.adiabatic:
            return 0.0, self.length
        end = self.heated_to or self.length
        return self.heated_from or 0.0, end if units.rounded(end / self.length) < 1 else self.length

    @property
    def heated_length(self) -> float:
        """The length [m] of the heated stretch."""
        start, end = self.heated_stretch
        return end - start

    @property
    def partly_heated(self) -> bool:
        """Whether the wall's condition holds on only a part of the length."""
        return self.heated_length < self.length

    @property
    def has_solid(self) -> bool:
        """Whether a solid is solved together with the fluid."""
        return bool(self.outer_diameter)

    def solid_resistance(self, bore: float) -> float:
        """Return the resistance [K m/W] of the solid around this `bore` [m]: ln(D_outer/bore)/(2π·k_s), or zero."""
        if not (self.outer_diameter and self.wall_conductivity):
            return 0.0
        return math.log(self.outer_diameter / bore) / (2 * math.pi * self.wall_conductivity)

    @property
    def heated_share(self) -> float:
        """The share of the fluid's perimeter through which heat can pass."""
        return 1.0

    @property
    def outer_perimeter(self) -> float:
        """The perimeter [m] of the wall's outside on which its condition holds, for the reference area."""
        return math.pi * (self.outer_diameter or self.hydraulic_diameter)

    @property
    def outer_heat_flux(self) -> float:
        """The heat flux [W/m²] that is imposed on the heated stretch, whichever way the study gives it."""
        if self.heat_rate:
            return units.rounded(self.heat_rate / (self.outer_perimeter * self.area_ratio * self.heated_length))
        return self.wall_heat_flux or 0.0

    @property
    def outside_temperature(self) -> float | None:
        """The temperature [K] of the wall's outside or of the bath, if the study gives one."""
        return self.wall_temperature or self.bath_temperature

    @property
    def roughness_height(self) -> float:
        """The roughness height ε [m], whichever way the study gives it. It is zero for a smooth wall."""
        height = roughness_heights()[self.roughness] if isinstance(self.roughness, str) else self.roughness
        return height or units.rounded((self.relative_roughness or 0.0) * self.hydraulic_diameter)

    @property
    def roughness_ratio(self) -> float:
        """The relative roughness ε/D, whichever way the study gives it."""
        return self.relative_roughness or units.rounded(self.roughness_height / self.hydraulic_diameter)

    @property
    def pipe_material(self) -> str:
        """The name of the material that the study gives as its roughness, or an empty string."""
        return self.roughness if isinstance(self.roughness, str) else ""

    @property
    def wall_roughness_type(self) -> str:
        """The type of roughness that turbulent flow meets, whether the study gives it or not."""
        return self.roughness_type or (COMMERCIAL if self.pipe_material else SAND_GRAIN)

    @property
    def eddy_model(self) -> str:
        """The turbulence model, whether the study gives it or not."""
        return self.turbulence_model or SPALART_ALLMARAS

    @property
    def transition(self) -> TransitionRange:
        """The range of Re in which the flow is transitional."""
        start = self.transition_from or critical_reynolds(self.roughness_ratio)
        return TransitionRange(start, self.transition_to or TURBULENT_REYNOLDS)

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
