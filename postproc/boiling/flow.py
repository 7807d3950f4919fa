"""A tube's bore, the two-phase flow at one place in it, and the form that correlations take."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from postproc.correlations.base import describe_range, holds
from postproc.saturation import Saturated


@dataclass(frozen=True)
class Bore:
    """The inside of a tube, smooth or with helical micro-fins of triangular section.

    Attributes:
        diameter: The inner diameter, at the roots of any fins [m].
        roughness: The roughness of the wall [m].
        fins: The number of fins, which is 0 for a smooth tube.
        fin_height: The height of the fins [m].
        helix: The angle between the fins and the tube's axis [rad].
        apex: The angle at the tip of a fin [rad].
    """

    diameter: float
    roughness: float = 0.0
    fins: int = 0
    fin_height: float = 0.0
    helix: float = 0.0
    apex: float = 0.0

    @property
    def fin_width(self) -> float:
        """The width of a fin at its root [m]."""
        return 2 * self.fin_height * math.tan(self.apex / 2)

    @cached_property
    def area(self) -> float:
        """The area of the cross-section that is open to the flow [m²]."""
        return math.pi * self.diameter**2 / 4 - self.fins * self.fin_height * self.fin_width / 2

    @cached_property
    def perimeter(self) -> float:
        """The wetted surface per length of tube, fins included [m]."""
        flanks = 2 * self.fin_height / (math.cos(self.apex / 2) * math.cos(self.helix))
        return math.pi * self.diameter + self.fins * (flanks - self.fin_width)

    @cached_property
    def hydraulic_diameter(self) -> float:
        """The hydraulic diameter, 4·area/perimeter [m]."""
        return 4 * self.area / self.perimeter

    @cached_property
    def equivalent_diameter(self) -> float:
        """The diameter of a circle with the same open area [m]."""
        return math.sqrt(4 * self.area / math.pi)


class Flow(NamedTuple):
    """The two-phase flow at one place in a tube.

    Attributes:
        fluid: The saturated liquid and vapour at the local pressure.
        bore: The inside of the tube.
        mass_flow: The mass flow of both phases together [kg/s].
        quality: The vapour's share of the mass flow.
        heat: The heat that enters through the wall, per length of tube [W/m].
    """

    fluid: Saturated
    bore: Bore
    mass_flow: float
    quality: float
    heat: float

    @property
    def mass_flux(self) -> float:
        """The mass flux G on the open area [kg/(m² s)]."""
        return self.mass_flow / self.bore.area

    @property
    def heat_flux(self) -> float:
        """The heat flux q on the wetted surface [W/m²]."""
        return self.heat / self.bore.perimeter

    @property
    def boiling_number(self) -> float:
        """The boiling number, Bo = q/(G·h_fg)."""
        return self.heat_flux / (self.mass_flux * self.fluid.latent_heat)

    @property
    def martinelli(self) -> float:
        """The Martinelli parameter of two turbulent phases, X_tt = ((1 − x)/x)^0.9·(ρ_v/ρ_l)^0.5·(μ_l/μ_v)^0.1."""
        densities = self.fluid.vapour_density / self.fluid.liquid_density
        viscosities = self.fluid.liquid_viscosity / self.fluid.vapour_viscosity
        return float(((1 - self.quality) / self.quality) ** 0.9 * (densities**0.5 * viscosities**0.1))

    def conditions(self) -> dict[str, float]:
        """Return the quantities in which the ranges of correlations are stated."""
        fluid, bore = self.fluid, self.bore
        return {
            "hydraulic_diameter": bore.hydraulic_diameter,
            "mass_flux": self.mass_flux,
            "heat_flux": self.heat_flux,
            "quality": self.quality,
            "pressure": fluid.pressure,
            "reduced_pressure": fluid.reduced_pressure,
            "viscosity_ratio": fluid.liquid_viscosity / fluid.vapour_viscosity,
            "liquid_reynolds": self.mass_flux * bore.hydraulic_diameter / fluid.liquid_viscosity,
            "fin_height": bore.fin_height,
            "helix_degrees": math.degrees(bore.helix),
        }


@dataclass(frozen=True)
class Method:
    """A two-phase correlation with its source and its range.

    Attributes:
        function: The correlation, which gives its value for a flow and does not check the range.
        citation: The source of the correlation.
        ranges: The lower and upper limits of the data behind it, by the names of `Flow.conditions`.
    """

    function: Callable[[Flow], float]
    citation: str
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def missed_ranges(self, *places: Mapping[str, float]) -> str:
        """Return in words the ranges that any of the places lies outside, or an empty string if there are none.

        Each place is a result of `Flow.conditions`.
        """
        missed = (name for name, limits in self.ranges.items() if not all(holds(each[name], limits) for each in places))
        return ", ".join(describe_range(name, self.ranges[name]) for name in missed)
