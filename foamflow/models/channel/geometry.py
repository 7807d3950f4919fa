"""The straight channel that one solution sees, with the thermal resistances around it."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from foamflow.models.channel.parameters import ChannelParameters
from foamflow.models.channel.slip import Slip


@dataclass(frozen=True)
class Shape:
    """How laminar flow in a cross-section differs from that in a round one, for estimates. The defaults are round.

    Attributes:
        extra_poiseuille: The developed f·Re, minus a round tube's.
        extra_nusselt: The developed Nu at one wall temperature, minus a round tube's.
        flux_nusselt: The developed Nu at the hottest spot of a wall with a heat flux.
        entry_nusselt_ratio: The Nu of that spot near the inlet, over a round tube's.
        entry: The entry is `entry[0] + entry[1]·Re` diameters long.
        wall_margin: At a heat flux, the wall's hottest spot may be this many times further from the bulk than the
            estimate says, on top of its usual error. The property fit reaches that far.
        can_slip: Whether slip is modelled, as it is only at a round wall.
    """

    extra_poiseuille: float = 0.0
    extra_nusselt: float = 0.0
    flux_nusselt: float = 48 / 11
    entry_nusselt_ratio: float = 1.0
    entry: tuple[float, float] = (2, 0.1)
    wall_margin: float = 0.0
    can_slip: bool = True


@dataclass(frozen=True)
class EffectiveGeometry:
    """The straight channel that is solved in the place of the study's, in one regime.

    Attributes:
        channel: The study's parameters.
        slip: The velocity slip and temperature jump at the wall.
        turbulent: Whether the flow is solved as turbulent.
        bore: The hydraulic diameter [m] of the mesh. Roughness narrows it in laminar flow.
        conductivity_factor: The factor on the fluid's conductivity that stands for roughness in laminar flow.
        shape: How the cross-section differs from a round one.
        compressible: Whether the fluid is a real gas, or supercritical.
    """

    channel: ChannelParameters
    slip: Slip
    turbulent: bool
    bore: float
    conductivity_factor: float = 1.0
    shape: Shape = field(default_factory=Shape)
    compressible: bool = False

    @property
    def area(self) -> float:
        """The area [m²] of the circle that has the bore. It is the reference area, unless roughness narrows it."""
        return math.pi * self.bore**2 / 4

    @cached_property
    def heat_per_length(self) -> float:
        """The imposed heat [W/m] on the heated stretch, for the reference area."""
        return self.channel.outer_heat_flux * self.channel.outer_perimeter

    @property
    def heated_perimeter(self) -> float:
        """The part of the bore's perimeter [m] through which heat can pass."""
        return math.pi * self.bore * self.channel.heated_share

    @property
    def inner_heat_flux(self) -> float:
        """The imposed heat flux [W/m²], spread evenly over the `heated_perimeter`."""
        return self.heat_per_length / self.heated_perimeter

    @cached_property
    def outside_resistance(self) -> float:
        """The thermal resistance [K m/W] of solid wall and bath. That of the bath is 1/(h·outer perimeter)."""
        channel = self.channel
        resistance = channel.solid_resistance(self.bore)
        if channel.bath_coefficient:
            resistance += 1 / (channel.bath_coefficient * channel.outer_perimeter)
        return resistance

    @property
    def pressure_work(self) -> bool:
        """Whether the energy equation has the work of expansion. It comes and goes with the viscous heating."""
        return self.channel.pressure_work and self.channel.viscous_heating
