"""Newton's method on a channel's discrete equations, which leaves the solver next to nothing to do.

OpenFOAM's SIMPLE loop takes hundreds of iterations over a uniform inlet's corner, and thousands over a solid wall.
Here each step solves for the whole flow at once, then for all temperatures, and then corrects the flow rate. The
derivatives are kept while the flow changes little, and Anderson's method makes up for what they leave out.
"""

import math
from typing import Any

import numpy as np

from foamflow.models.channel.design import Design
from foamflow.models.channel.discrete import ChannelEquations, DiscreteChannel, Unknowns
from foamflow.models.channel.flow_rate import stated_mass_flow
from foamflow.numerics.anderson import Anderson
from foamflow.numerics.flow_equations import NU_TILDA
from foamflow.numerics.jacobian import Jacobian
from postproc.fields.channel_flow import ROUND_OFF_K, AnyFlow
from postproc.fluid import Array

_MOST_STEPS = 48
_LONGEST_KEPT = 16  # steps, after which the derivatives are taken anew in any case
# Both pairs are for laminar and for turbulent flow, and are relative to the unknowns' scales.
_TOLERANCES = 3e-5, 3e-6  # the root mean square of the last step; the solver magnifies errors in a turbulent corner
_STALE = 0.8, 0.3  # the change of the flow after which the derivatives are taken anew
_LEAST_SPREAD = 1e5 * ROUND_OFF_K  # of the temperatures, so that round-off passes the tolerance
_LINEAR = np.array(1e6)  # K: the thermal equation is linear, so a large nudge only saves digits


def solve_by_newton(channel: DiscreteChannel[Any], start: Unknowns) -> Unknowns | None:
    """Return the solution that lies near the `start`, or None if the method does not find it."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return _iterate(channel, start)
    except (ArithmeticError, ValueError):  # a step has led to where the fluid has no properties
        return None


def _iterate(channel: DiscreteChannel[Any], now: Unknowns) -> Unknowns | None:
    """Take steps until they are negligible. Return None if that takes too many."""
    design = channel.design
    tolerance, stale = _TOLERANCES[design.geometry.turbulent], _STALE[design.geometry.turbulent]
    moved = 0.0
    for count in range(_MOST_STEPS):
        equations = ChannelEquations(channel, now)
        if is_stale := moved > stale or count % _LONGEST_KEPT == 0:
            flow_scales = _flow_scales(design, now.flow)
            flow_jacobian = Jacobian(equations.flow.errors, now.flow, flow_scales)
            anderson = Anderson()
            moved = 0.0
        values = _limited(design, now.flow, flow_jacobian.step(equations.flow.errors(now.flow)))
        moved += np.quantile(np.abs(values - now.flow) / flow_scales, 0.98)

        flow, heat = equations.heat(values)
        if is_stale:
            heat_jacobian = Jacobian(heat.errors, now.heat, _LINEAR)
        temperatures = now.heat + heat_jacobian.step(heat.errors(now.heat))

        new = Unknowns(values, temperatures, _next_mass_flow(design, flow))
        if is_stale:
            scales = _all_scales(design, new, flow_scales)
        step = (new.as_vector() - now.as_vector()) / scales
        if not np.isfinite(step).all():  # LAPACK raises no error
            return None
        now = new.from_vector(anderson.improve(new.as_vector(), step))
        if design.geometry.turbulent:  # a combination of positive values may be negative
            now.flow[NU_TILDA] = np.maximum(now.flow[NU_TILDA], values[NU_TILDA] / 2)
        if np.sqrt(np.mean(step**2)) < tolerance:
            return now
    return None


def _flow_scales(design: Design, values: Array) -> Array:
    """Return the size against which a change of each of the flow's `values` counts."""
    scales = np.empty_like(values)
    components = values.ndim - 1
    scales[:components] = design.velocity
    scales[components] = np.abs(values[components]).max()
    if design.geometry.turbulent:
        molecular = design.velocity * design.channel.hydraulic_diameter / design.inlet_reynolds
        scales[NU_TILDA] = values[NU_TILDA] + molecular
    return scales


def _all_scales(design: Design, unknowns: Unknowns, flow_scales: Array) -> Array:
    """Return the scale of each unknown, as one row. The mass flow weighs as much as a whole field."""
    spread = max(np.abs(unknowns.heat - design.channel.inlet_temperature).max(), _LEAST_SPREAD)
    heat = np.full_like(unknowns.heat, spread)
    return Unknowns(flow_scales, heat, unknowns.mass_flow / math.sqrt(heat.size)).as_vector()


def _limited(design: Design, values: Array, step: Array) -> Array:
    """Return the flow's values after a step, in which ν̃ may only fall to a third, or rise by twice its scale."""
    result = values + step
    if design.geometry.turbulent:
        old = values[NU_TILDA]
        highest = old + 2 * _flow_scales(design, values)[NU_TILDA]
        result[NU_TILDA] = result[NU_TILDA].clip(old / 3, highest)
    return result


def _next_mass_flow(design: Design, flow: AnyFlow) -> float:
    """Return the mass flow [kg/s] that comes closer to what the study asks for than that of the `flow`."""
    channel, mass_flow, drop = design.channel, flow.state.mass_flow, flow.pressure_drop
    if not design.flow_follows_solution:
        return design.mass_flow
    if not channel.given_drop:
        return stated_mass_flow(channel, design.fit, flow.mean_temperature, drop)
    if design.blend:
        drop = design.blend(mass_flow, drop)
    exponent = 1.8 if design.geometry.turbulent else 1.3  # about d(ln ΔP)/d(ln ṁ)
    return mass_flow * math.pow(channel.given_drop / drop, 1 / exponent)
