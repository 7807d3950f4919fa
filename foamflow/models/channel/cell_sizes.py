"""The sizes of a channel's cells along the flow and at the wall, from its entry lengths and wall layers."""

import math

from foamflow.models.channel.design import Design
from foamflow.openfoam.grading import Grading, grade

REFINEMENT = {"coarse": 1 / 1.5, "normal": 1.0, "fine": 1.5}  # the factor on the cell count in each direction
GROWTH = 0.12  # the fraction by which a cell is larger than its neighbour


def axial_cells(design: Design) -> Grading:
    """Return the grading along the flow.

    Cells are fine at the inlet, and fine enough over each entry length. They are long only where nothing changes.
    """
    channel, turbulent = design.channel, design.geometry.turbulent
    diameter = channel.hydraulic_diameter
    limits = [(channel.length / (20 if channel.adiabatic and not turbulent else 30), channel.length)]
    if design.entry_length:
        limits.append((min(design.entry_length / 25, channel.length / 30), design.entry_length))
    if not channel.adiabatic:
        # The distance over which the bulk closes in on the wall by a factor e: Pe·D/14.6 in laminar flow.
        laminar = 14.6 + 4 * design.geometry.shape.extra_nusselt
        decay = design.estimate.decay_length if turbulent else design.peclet * diameter / laminar
        capacity_rate = design.mass_flow * design.fit.fluid.heat_capacity(channel.inlet_temperature)
        for length in {decay, decay + capacity_rate * design.geometry.outside_resistance}:
            limits.append((0.05 * diameter + 0.22 * length, 3 * diameter + 14.6 * length))
    refinement = REFINEMENT[channel.mesh]
    return grade(channel.length, first=first_cell(design), growth=GROWTH, limits=limits, refinement=refinement)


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
    graetz = design.peclet * channel.hydraulic_diameter / channel.length
    leading_edge = channel.inlet_profile == "uniform" and not channel.adiabatic
    return float(min(0.02, max(1e-3, 0.12 / graetz ** (2 / 3 if leading_edge else 1 / 3))))
