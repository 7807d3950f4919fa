"""Friction factors and Nusselt numbers of a solved channel. Each raises `UndefinedError` where it has no value.

In the equations G is the mass flux, L the length and D the hydraulic diameter. For a rough tube, friction factors
are converted from the mesh's narrower bore to the nominal diameter: at a given mass flow and ΔP, f goes as D⁵.
"""

import math

import numpy as np

from postproc.fields.channel_flow import ROUND_OFF_K, AnyFlow
from postproc.fluid import Array

MEASURABLE = 0.01  # the mean Nu stops where T_wall − T_bulk falls below this share of its largest value


class UndefinedError(ValueError):
    """A quantity has no value in this case. The message gives the reason."""


def apparent_friction_factor(flow: AnyFlow, density: float) -> float:
    """Return Darcy's factor from the whole pressure drop, f = 2·ρ·ΔP·D/(G²·L), with ρ the `density` [kg/m³]."""
    return (
        2 * density * flow.pressure_drop * flow.diameter / (flow.grid.length * flow.mass_flux**2 * flow.bore_ratio**5)
    )


def local_friction_factor(flow: AnyFlow) -> Array:
    """Return Darcy's factor from the wall's shear, f = 8·τ·ρ/G², with ρ at the local bulk state."""
    density = flow.local_fluid.density(flow.bulk_temperature)
    return 8 * flow.wall_shear * density / (flow.mass_flux**2 * flow.bore_ratio**5)


def developed_friction(flow: AnyFlow, entry_length: float) -> tuple[float, float]:
    """Return Darcy's factor of the developed flow, and Re = G·D/μ where it is measured.

    f = 2·(−dp/dx)·D/(G²·v), with the specific volume v. Like v and μ, the gradient is a mean over a stretch in the
    second half of the channel, past `entry_length` [m]. The stretch stops short of the outlet, and does not depend on
    the mesh. The part of the gradient that accelerates a gas is taken off.
    """
    start = max(entry_length, flow.grid.length / 2)
    end = flow.grid.length - max(flow.grid.length / 8, _outlet_reach(flow))
    if end - start < flow.grid.length / 100:
        raise UndefinedError(f"the {flow.grid.noun} ends before the flow is developed")
    stretch = np.linspace(start, end, 33)
    pressure, bulk = (np.interp(stretch, flow.grid.x, values) for values in (flow.pressure, flow.bulk_temperature))
    fluid = flow.isobars.at(pressure)
    volume = float(np.trapezoid(1 / fluid.density(bulk), stretch)) / (end - start)
    viscosity = float(np.trapezoid(fluid.viscosity(bulk), stretch)) / (end - start)
    if flow.compressible:
        pressure += np.interp(stretch, flow.grid.x, flow.momentum_flux)
    factor = 2 * (pressure[0] - pressure[-1]) / (end - start) * flow.diameter / (flow.mass_flux**2 * volume)
    return float(factor) / flow.bore_ratio**5, flow.mass_flux * flow.diameter * flow.bore_ratio / viscosity


def local_nusselt(flow: AnyFlow) -> Array:
    """Return Nu = q·D/(k·(T_wall − T_bulk)) for each cell along the channel, with k at the bulk temperature.

    It is NaN where the temperature difference is not resolved, and outside the heated stretch.
    """
    difference = np.where(np.abs(_wall_excess(flow)) > _resolution(flow), _wall_excess(flow), np.nan)
    return flow.wall_heat_flux * flow.diameter / (_bulk_conductivity(flow) * difference)


def mean_nusselt(flow: AnyFlow) -> tuple[float, float, float]:
    """Return the length average of local Nu, the length [m] that it covers, and the average of local h [W/(m² K)].

    It covers the first heated stretch in which wall and bulk differ measurably and Nu keeps its sign. Where viscous
    heating carries the bulk past the wall's temperature, Nu falls through zero to a pole, and an average over that is
    void.
    """
    nusselt = local_nusselt(flow)
    difference = np.abs(_wall_excess(flow))
    margin = difference / max(MEASURABLE * difference.max(), _resolution(flow)) - 1
    if not (margin > 0).any():
        raise UndefinedError("wall and bulk temperatures do not differ")
    first = int(np.argmax(margin > 0))
    side = np.sign(_wall_excess(flow))
    if _has_imposed_flux(flow) and (side[first:] == -side[first]).any():
        raise UndefinedError("local Nu has a pole where wall and bulk temperatures cross")
    inside = (margin > 0) & (nusselt * nusselt[first] > 0) & (side == side[first])
    end = flow.grid.length
    if not inside[first:].all():
        # The end lies between two cells. Interpolating it keeps the result smooth in the inputs and the mesh.
        after = first + int(np.argmin(inside[first:]))
        pair = slice(after - 1, after + 1)
        ends = [a / (a - b) for a, b in (margin[pair], flow.wall_heat_flux[pair]) if a * b < 0]
        end = flow.grid.x[after - 1] + min(ends, default=0.0) * np.diff(flow.grid.x[pair])[0]
        if not flow.heated[after]:
            end = flow.grid.x_edges[after]
        nusselt = np.where(inside, nusselt, nusselt[after - 1])
    weights = np.diff(np.clip(flow.grid.x_edges, flow.grid.x_edges[first], end))
    used = weights > 0
    coefficient = nusselt * _bulk_conductivity(flow) * flow.bore_ratio / flow.diameter
    mean, mean_coefficient = (float(each[used] @ weights[used] / weights.sum()) for each in (nusselt, coefficient))
    return mean, float(weights.sum()), mean_coefficient


def outlet_nusselt(flow: AnyFlow) -> float:
    """Return local Nu at the outlet, extrapolated from the cells that the outlet's condition does not disturb."""
    last = _last_undisturbed_cell(flow)
    if not flow.heated[last - 1 :].all():
        raise UndefinedError("the wall is not heated next to the outlet; the profiles have local Nu")
    if _conduction_reach(flow) > flow.grid.length / 2:
        noun = flow.grid.noun
        raise UndefinedError(f"at so low a Péclet number the outlet's boundary is felt through most of the {noun}")
    if np.isnan(local_nusselt(flow)[last - 1 :]).any():
        raise UndefinedError("the fluid has reached the wall's temperature")
    if len(set(np.sign(_wall_excess(flow)[last - 1 :]))) > 1:
        raise UndefinedError("the fluid passes the wall's temperature at the outlet")
    return extrapolate_to_outlet(flow, local_nusselt(flow))


def outlet_is_near_pole(flow: AnyFlow) -> bool:
    """Return whether viscous heating and wall heat so nearly cancel at the outlet that small errors move Nu a lot."""
    if not flow.viscous_heating:
        return False
    last = _last_undisturbed_cell(flow)
    x, nusselt = flow.grid.x, local_nusselt(flow)
    # In a thermal entry Nu falls no faster than x^(-1/2).
    steep = abs(nusselt[last] - nusselt[last - 1]) / (x[last] - x[last - 1]) > abs(nusselt[last]) / x[last]
    if flow.heat_flux is None:
        return bool(steep)
    bulk = float(flow.bulk_temperature[last])
    recovery = flow.fluid.self_heating(flow.mass_flux, bulk, turbulent=bool(flow.state.eddy_viscosity.cells.any()))
    return bool(steep or (flow.heat_flux < 0 and abs(_wall_excess(flow)[last]) < recovery / 3))


def lmtd_nusselt(flow: AnyFlow, outside_temperature: float | None, outside_resistance: float = 0.0) -> float:
    """Return Nu from the logarithmic mean temperature difference, with properties at the mean temperature.

    The conductance per length is C = ṁ·cp·ln(ΔT_in/ΔT_out)/L, where ΔT is the outside temperature less the bulk's,
    and L is the heated length. Then Nu = 1/(s·π·k·(1/C − R)), where s is the heated share of the perimeter.

    Args:
        flow: The solved channel.
        outside_temperature: The temperature [K] of the wall or the bath, or None if there is no single one.
        outside_resistance: R [K m/W], the resistance of the solid wall and the bath, which a laboratory takes off.
    """
    if outside_temperature is None:
        raise UndefinedError("it needs one wall temperature")
    entering = outside_temperature - flow.feed_temperature
    leaving = entering - flow.temperature_rise
    if abs(entering) <= ROUND_OFF_K:
        raise UndefinedError("wall and inlet have the same temperature")
    if abs(leaving) <= _resolution(flow):
        raise UndefinedError("the outlet has reached the wall's temperature")
    if entering * leaving < 0:
        raise UndefinedError("the outlet has passed the wall's temperature")
    if abs(leaving) >= abs(entering):
        raise UndefinedError("viscous heating outweighs the wall's cooling")
    start, end = flow.heated_stretch
    conductance = flow.capacity_rate * math.log(entering / leaving) / (min(end, flow.grid.length) - start)
    inside_resistance = 1 / conductance - outside_resistance
    if inside_resistance < 0.01 * outside_resistance:
        raise UndefinedError("the wall and the bath hold over 99 % of the resistance")
    conductivity = flow.mean_fluid.conductivity(flow.mean_temperature) / flow.conductivity_factor
    return 1 / (flow.grid.heated_share * math.pi * conductivity * inside_resistance)


def extrapolate_to_outlet(flow: AnyFlow, values: Array) -> float:
    """Extrapolate a local quantity linearly to the outlet, from the last two cells that it does not disturb."""
    last, x = _last_undisturbed_cell(flow), flow.grid.x
    slope = (values[last] - values[last - 1]) / (x[last] - x[last - 1])
    return float(values[last] + slope * (flow.grid.length - x[last]))


def _outlet_reach(flow: AnyFlow) -> float:
    """Return how far [m] upstream the outlet's zero gradient is felt by diffusion."""
    return min(flow.diameter, flow.grid.length / 5)


def _conduction_reach(flow: AnyFlow) -> float:
    """Return how far [m] upstream the outlet disturbs the temperature, if the wall imposes a flux.

    The temperature then keeps rising, against the outlet's zero gradient. The disturbance fades as exp(−Pe·x/D), and
    is taken to end at x = 8·D/Pe.
    """
    if not _has_imposed_flux(flow):
        return 0.0
    outlet = float(flow.bulk_temperature[-1])
    return 8 * flow.fluid.conductivity(outlet) / (flow.mass_flux * flow.fluid.heat_capacity(outlet))


def _last_undisturbed_cell(flow: AnyFlow) -> int:
    """Return the index of the last cell that is out of the outlet's reach. The outlet always disturbs two cells."""
    reach = _outlet_reach(flow) + min(_conduction_reach(flow), flow.grid.length / 2)
    return min(len(flow.grid.x) - 3, int(np.searchsorted(flow.grid.x, flow.grid.length - reach)) - 1)


def _wall_excess(flow: AnyFlow) -> Array:
    """Return T_wall − T_bulk [K] within the heated stretch, and zero outside it."""
    return (flow.wall_temperature - flow.bulk_temperature) * flow.heated


def _has_imposed_flux(flow: AnyFlow) -> bool:
    return bool(flow.heat_flux) or flow.flux_outside


def _bulk_conductivity(flow: AnyFlow) -> Array:
    """Return the conductivity [W/(m K)] at the local bulk state, without the factor that stands for roughness."""
    return flow.local_fluid.conductivity(flow.bulk_temperature) / flow.conductivity_factor


def outlet_mach(flow: AnyFlow) -> float:
    """Return the Mach number G/(ρ·a) of a compressible fluid, at the outlet's pressure and bulk temperature."""
    return flow.isobars.at(0.0).mach(flow.mass_flux, flow.feed_temperature + flow.temperature_rise)


def _resolution(flow: AnyFlow) -> float:
    """Return the smallest difference [K] between wall and bulk that is not noise."""
    return max(flow.resolved_share * float(np.abs(_wall_excess(flow)).max()), ROUND_OFF_K)
