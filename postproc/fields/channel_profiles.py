"""Tables of a solved tube, along it and across it."""

import numpy as np
import pandas as pd

from postproc.fields.channel_flow import AnyFlow
from postproc.fields.channel_numbers import UndefinedError, at_outlet, local_nusselt, outlet_nusselt
from postproc.fluid import Array

SECTIONS_AT = (0.01, 0.1, 0.25, 0.5, 0.75)  # shares of the length; the outlet is added


def along(flow: AnyFlow, outlet_pressure: float, *, adiabatic: bool = False, **further: Array) -> pd.DataFrame:
    """A row for the inlet, the outlet, and each cell centre but those that their zero gradients disturb.

    `further` columns have a value for each cell.
    """
    state, grid, feed = flow.state, flow.grid, flow.feed_temperature
    nusselt = local_nusselt(flow) if not adiabatic else np.full_like(grid.x, np.nan)

    def column(inlet: float, cells: Array, outlet: float | None = None) -> Array:
        return np.concatenate([[inlet], cells[1:-2], [at_outlet(flow, cells) if outlet is None else outlet]])

    try:
        last_nusselt = outlet_nusselt(flow) if not adiabatic else np.nan
    except UndefinedError:
        last_nusselt = np.nan
    wall = flow.wall_temperature
    centre_temperature, centre_velocity = grid.on_axis(state.t.cells), grid.on_axis(state.u.cells)
    return pd.DataFrame(
        {
            "x_m": column(0.0, grid.x, grid.length),
            "pressure_Pa": outlet_pressure + column(flow.pressure_drop, flow.pressure, 0.0),
            "bulk_temperature_K": column(feed, flow.bulk_temperature, feed + flow.temperature_rise),
            "wall_temperature_K": column(wall[0], wall, wall[-1]),
            "centre_temperature_K": column(feed, centre_temperature, centre_temperature[-1]),
            "centre_velocity_m_s": column(float(grid.on_axis(state.u.inlet)), centre_velocity, centre_velocity[-1]),
            # Wall gradients are singular at the inlet.
            "wall_heat_flux_W_m2": column(np.nan, flow.wall_heat_flux * flow.narrowing),
            "friction_factor": column(np.nan, flow.local_friction_factor),
            "nusselt": column(np.nan, nusselt, last_nusselt),
            **{name: column(values[0], values, values[-1]) for name, values in further.items()},
        }
    )


def across(flow: AnyFlow) -> pd.DataFrame:
    """Velocity and temperature from the axis to the wall, at a few cross-sections and the outlet."""
    state, grid = flow.state, flow.grid
    nearest = {int(np.abs(grid.x[:-2] - share * grid.length).argmin()) for share in SECTIONS_AT}
    places = [*((cell, grid.x[cell]) for cell in sorted(nearest)), (-1, grid.length)]
    lines = [state.traverse(cell) for cell, _ in places]
    columns = {name: np.concatenate([line[name] for line in lines]) for name in lines[0]}
    return pd.DataFrame({"x_m": np.repeat([x for _, x in places], len(lines[0]["velocity_m_s"])), **columns})
