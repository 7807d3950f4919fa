"""The sizes of a channel's cells along the flow and at the wall, from its entry lengths and wall layers."""

import math
from dataclasses import dataclass
from itertools import pairwise

from foamflow.models.channel.design import Design
from foamflow.openfoam.grading import Grading, grade

REFINEMENT = {"coarse": 1 / 1.5, "normal": 1.0, "fine": 1.5}  # the factor on the cell count in each direction
GROWTH = 0.12  # the fraction by which a cell is larger than its neighbour


@dataclass(frozen=True)
class AxialNeeds:
    """How a kind of channel's cells along the flow differ from a tube's, whose values are the defaults.

    Attributes:
        growth: The fraction by which a cell is larger than its neighbour.
        inlet_factor: The factor on the length of the first cells.
        outlet_share: The most that the last cells may take of the length.
        thermal_entry: Whether the cells must resolve the length over which the bulk closes in on the wall.
    """

    growth: float = GROWTH
    inlet_factor: float = 1.0
    outlet_share: float = math.inf
    thermal_entry: bool = True


USUAL_NEEDS = AxialNeeds()


def axial_cells(design: Design, needs: AxialNeeds = USUAL_NEEDS) -> Grading:
    """Return the grading along the flow.

    Cells are fine at the inlet, at both ends of a heater, and where a gas expands at the outlet. They are fine enough
    over each entry length, and long only where nothing changes.
    """
    channel = design.channel
    at_step = _first_cell_after_step(design)
    parts = []
    for start, end in pairwise(sorted({0.0, *channel.heated_stretch, channel.length})):
        limits = [(size, reach - start) for size, reach in _flow_limits(design) if reach > start]
        if needs.thermal_entry and not channel.adiabatic and start >= channel.heated_stretch[0]:
            limits += _thermal_limits(design)
        if (start, end) == channel.heated_stretch and channel.partly_heated:
            limits.append((channel.heated_length / 30, channel.heated_length))
        first = at_step if start else needs.inlet_factor * first_cell(design)
        last = at_step if end < channel.length else min(needs.outlet_share * channel.length, _outlet_cell(design))
        cells = grade(
            end - start, first=first, growth=needs.growth, limits=limits, refinement=REFINEMENT[channel.mesh], last=last
        )
        parts.append((end - start, cells))
    return Grading.join(parts)


def _flow_limits(design: Design) -> list[tuple[float, float]]:
    """Return the largest cells [m] that the flow allows, each with the distance from the inlet up to which it holds."""
    channel = design.channel
    limits = [(channel.length / (20 if channel.adiabatic and not design.geometry.turbulent else 30), channel.length)]
    if design.entry_length:
        limits.append((min(design.entry_length / 25, channel.length / 30), design.entry_length))
    return limits


def _thermal_limits(design: Design) -> list[tuple[float, float]]:
    """Return the largest cells [m] of a thermal entry, each with the distance up to which it holds."""
    channel, diameter = design.channel, design.channel.hydraulic_diameter
    # The distance over which the bulk closes in on the wall by a factor e: Pe·D/14.6 in laminar flow.
    laminar = 14.6 + 4 * design.geometry.shape.extra_nusselt
    decay = design.estimate.decay_length if design.geometry.turbulent else design.peclet * diameter / laminar
    capacity_rate = design.mass_flow * design.fit.fluid.heat_capacity(channel.inlet_temperature)
    lengths = {decay, decay + capacity_rate * design.geometry.outside_resistance}
    return [(0.05 * diameter + 0.22 * length, 3 * diameter + 14.6 * length) for length in lengths]


def _first_cell_after_step(design: Design) -> float:
    """Return the length [m] of the cells on both sides of a heater's start or end."""
    channel, diameter = design.channel, design.channel.hydraulic_diameter
    entry = (50 if design.geometry.turbulent else 0.1 * design.peclet) * diameter
    return max(0.02 * diameter, min(channel.heated_length, entry) / 2000)


def _outlet_cell(design: Design) -> float:
    """Return the length [m] of the last cells, over which a gas expands by 0.4 %. A liquid sets no limit."""
    estimate = design.estimate
    if not (design.geometry.compressible and design.isobars.follow_pressure):
        return math.inf
    before, last = (
        design.isobars.at(estimate.pressure[at]).density(design.fit.clamp(estimate.bulk[at])) for at in (-2, -1)
    )
    gradient = abs(math.log(before / last)) / (estimate.x[-1] - estimate.x[-2])
    return max(0.05 * design.channel.hydraulic_diameter, 0.004 / max(gradient, 1e-30))


def first_cell(design: Design) -> float:
    """Return the length [m] of the cells at the inlet.

    Short cells in a uniform inlet's corner slow the solver most, so they are only as short as the totals need.
    """
    channel, reynolds = design.channel, design.inlet_reynolds
    if design.geometry.turbulent:
        reach = design.entry_length / channel.hydraulic_diameter
    elif channel.inlet_profile == "developed":
        reach = 0.1 * min(reynolds, design.peclet)
    else:
        reach = min(5 * reynolds, math.inf if channel.adiabatic else 0.3 * design.peclet)
    return max(0.02 * channel.hydraulic_diameter, min(channel.length, reach * channel.hydraulic_diameter) / 2000)


def laminar_wall_cell(design: Design) -> float:
    """Return the height of the cells at the wall in laminar flow, over the radius: 0.12·Gz^(−1/3), from 0.001 to 0.02.

    In a short channel it thus follows the thermal layer. Behind a uniform inlet much of the heat enters at the leading
    edge, where the layer is thinner still, so the exponent is −2/3.
    """
    channel = design.channel
    graetz = design.peclet * channel.hydraulic_diameter / channel.heated_length
    leading_edge = channel.inlet_profile == "uniform" and not (channel.adiabatic or channel.heated_from)
    return float(min(0.02, max(1e-3, 0.12 / graetz ** (2 / 3 if leading_edge else 1 / 3))))
