"""The straight tube that one solution sees, with the resistances around it."""

import math
from dataclasses import dataclass, field

from foamflow.models.channel.parameters import ChannelParameters
from foamflow.models.channel.slip import Slip


@dataclass(frozen=True)
class Shape:
    """How laminar flow in a cross-section differs from that in a round one, for estimates.

    Po, and Nu at one wall temperature, are higher by the first two. The next two give Nu at the hottest spot of a wall
    at a flux. The entry is `entry[0] + entry[1]·Re` diameters long. Only a round wall `can_slip`.
    """

    extra_poiseuille: float = 0.0
    extra_nusselt: float = 0.0
    flux_nusselt: float = 48 / 11
    entry_nusselt_ratio: float = 1.0
    entry: tuple[float, float] = (2, 0.1)
    can_slip: bool = True


@dataclass(frozen=True)
class EffectiveGeometry:
    """Laminar flow meets roughness as a narrower `bore`, and as a factor on the fluid's conductivity."""

    channel: ChannelParameters
    slip: Slip
    turbulent: bool
    bore: float
    conductivity_factor: float = 1.0
    shape: Shape = field(default_factory=Shape)

    @property
    def area(self) -> float:
        return math.pi * self.bore**2 / 4

    @property
    def sand_grain(self) -> float:
        """The roughness that the wall's turbulence conditions stand for."""
        return self.channel.roughness_height if self.turbulent else 0.0

    @property
    def heat_per_length(self) -> float:
        """An imposed flux counts on the outermost surface."""
        return (self.channel.wall_heat_flux or 0.0) * self._outer_perimeter

    @property
    def inner_heat_flux(self) -> float:
        """The same heat on the bore's surface."""
        return self.heat_per_length / (math.pi * self.bore)

    @property
    def outside_resistance(self) -> float:
        """[K m/W] of the solid wall and the bath."""
        channel = self.channel
        resistance = 0.0
        if channel.outer_diameter and channel.wall_conductivity:
            resistance += math.log(channel.outer_diameter / self.bore) / (2 * math.pi * channel.wall_conductivity)
        if channel.bath_coefficient:
            resistance += 1 / (channel.bath_coefficient * self._outer_perimeter)
        return resistance

    @property
    def _outer_perimeter(self) -> float:
        return math.pi * (self.channel.outer_diameter or self.channel.hydraulic_diameter)
