"""The fin-resistance estimate of a heat sink. It serves `plan` and the property fit, and gives no result."""

import math
from dataclasses import replace

from ht import Nu_laminar_rectangular_Shan_London

from foamflow.core.model import Row
from foamflow.models.channel.design import Design
from foamflow.models.channel.geometry import Shape
from foamflow.models.channel.textbook import leveque_nusselt
from foamflow.models.heat_sink.parameters import HeatSinkParameters


def fin_efficiency(sink: HeatSinkParameters, coefficient: float, temperature: float) -> float:
    """Return tanh(m·H)/(m·H), where m² = 2·h/(k_s·fin width), for h [W/(m² K)] and k_s at this temperature [K]."""
    conductivity = sink.material.conductivity_at(temperature)
    reach = sink.channel_height * math.sqrt(2 * coefficient / (conductivity * sink.fin_width))
    return math.tanh(reach) / reach


def effective_perimeter(sink: HeatSinkParameters, efficiency: float) -> float:
    """Return W + 2·η·H [m]: the wall at the floor's temperature that would pass as much heat as floor and fins do."""
    return sink.channel_width + 2 * efficiency * sink.channel_height


def shape_of(sink: HeatSinkParameters) -> Shape:
    """Return the figures with which the channel's own estimate gives the temperature of the floor.

    Fin theory takes the fluid as mixed. Beside a poor fin it is not, and far downstream its layers all warm alike. The
    floor then lies above the bulk by q′·(1/(h·P) + H/(3·(k_s·t + k·W))). The property fit reaches that far.
    """
    section, inlet = sink.cross_section, sink.inlet_temperature
    conductivity = sink.fluid_state().fit(inlet, inlet).fluid.conductivity(inlet)
    nusselt = Nu_laminar_rectangular_Shan_London(section.flatness)
    coefficient = nusselt * conductivity / sink.hydraulic_diameter
    perimeter = effective_perimeter(sink, fin_efficiency(sink, coefficient, inlet))
    share = perimeter / (2 * (section.width + section.height))

    upward = sink.material.conductivity_at(inlet) * sink.fin_width + conductivity * section.width
    unmixed = 1 / (coefficient * effective_perimeter(sink, 1.0)) + section.height / (3 * upward)
    margin = max(1.5 * unmixed * coefficient * perimeter - 1, 0.5)
    return replace(section.shape(), flux_nusselt=nusselt * share, entry_nusselt_ratio=share, wall_margin=margin)


def estimated_columns(sink: HeatSinkParameters, design: Design) -> Row:
    """Return the three resistances in series [K/W], their sum, and the peak temperature that follows.

        R = t/(k_s·A) + 1/(h·N·L·(W + 2·η·H)) + 1/(ṁ·cp)

    h is that of developed flow with four walls at one temperature (H1), or Lévêque's at the outlet if that is larger.
    """
    mean, fluid = design.mean_temperature, design.fit.fluid
    graetz = design.reynolds(mean) * fluid.prandtl(mean) * sink.hydraulic_diameter / sink.heated_length
    nusselt = max(Nu_laminar_rectangular_Shan_London(sink.cross_section.flatness), leveque_nusselt(graetz))
    coefficient = nusselt * fluid.conductivity(mean) / sink.hydraulic_diameter
    floor = design.estimate.hottest
    efficiency = fin_efficiency(sink, coefficient, floor)
    parts = {
        "conduction": sink.base_thickness / (sink.material.conductivity_at(floor) * sink.heated_area),
        "convection": 1 / (coefficient * sink.channels * sink.heated_length * effective_perimeter(sink, efficiency)),
        "caloric": 1 / (design.mass_flow * sink.area_ratio * fluid.heat_capacity(mean)),
    }
    total = sum(parts.values())
    return {
        "estimated_thermal_resistance_K_W": total,
        **{f"estimated_{part}_resistance_K_W": value for part, value in parts.items()},
        "estimated_fin_efficiency": efficiency,
        "estimated_max_temperature_K": sink.inlet_temperature + total * sink.power,
    }
