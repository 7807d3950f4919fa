"""Tables of a solved tube, along it and across it."""

import numpy as np
import pandas as pd

from postproc.fluid import Array
from postproc.tube_flow import TubeFlow
from postproc.tube_numbers import UndefinedError, at_outlet, local_nusselt, outlet_nusselt

SECTIONS_AT = (0.01, 0.1, 0.25, 0.5, 0.75)  # shares of the length; the outlet is added


def along(flow: TubeFlow, outlet_pressure: float, *, adiabatic: bool = False, **further: Array) -> pd.DataFrame:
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
    centre_temperature, centre_velocity = _on_axis(flow, state.t.cells), _on_axis(flow, state.u.cells)
    return pd.DataFrame(
        {
            "x_m": column(0.0, grid.x, grid.length),
            "pressure_Pa": outlet_pressure + column(flow.pressure_drop, flow.pressure, 0.0),
            "bulk_temperature_K": column(feed, flow.bulk_temperature, feed + flow.temperature_rise),
            "wall_temperature_K": column(wall[0], wall, wall[-1]),
            "centre_temperature_K": column(feed, centre_temperature, centre_temperature[-1]),
            "centre_velocity_m_s": column(float(_on_axis(flow, state.u.inlet)), centre_velocity, centre_velocity[-1]),
            # Wall gradients are singular at the inlet.
            "wall_heat_flux_W_m2": column(np.nan, flow.wall_heat_flux * flow.narrowing),
            "friction_factor": column(np.nan, flow.local_friction_factor),
            "nusselt": column(np.nan, nusselt, last_nusselt),
            **{name: column(values[0], values, values[-1]) for name, values in further.items()},
        }
    )


def across(flow: TubeFlow) -> pd.DataFrame:
    """Velocity and temperature from the axis to the wall, at a few cross-sections and the outlet."""
    state, grid = flow.state, flow.grid
    nearest = {int(np.abs(grid.x[:-2] - share * grid.length).argmin()) for share in SECTIONS_AT}
    sections = []
    for cell, x in [*((cell, grid.x[cell]) for cell in sorted(nearest)), (-1, grid.length)]:
        u, v, t = state.u.cells[cell], state.v.cells[cell], state.t.cells[cell]
        section = {
            "x_m": x,
            "r_m": [0.0, *grid.r, grid.radius],
            "velocity_m_s": [float(_on_axis(flow, u)), *u, state.u.wall[cell]],
            "radial_velocity_m_s": [0.0, *v, 0.0],
            "temperature_K": [float(_on_axis(flow, t)), *t, state.t.wall[cell]],
        }
        sections.append(pd.DataFrame(section))
    return pd.concat(sections, ignore_index=True)


def _on_axis(flow: TubeFlow, values: Array) -> Array:
    """By symmetry a field is a parabola in r near the axis."""
    inner, outer = flow.grid.r[:2] ** 2
    return np.asarray((values[..., 0] * outer - values[..., 1] * inner) / (outer - inner))
