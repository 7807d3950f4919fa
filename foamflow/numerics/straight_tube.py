"""Developed laminar flow and heat transfer in a straight tube, as the solver finds them on given rings."""

import numpy as np

from postproc.fields.wedge import WedgeGrid
from postproc.fluid import Array


def straight_flows(grid: WedgeGrid) -> Array:
    """Return the volume flow of each ring, as the solver finds it for ∇²u = −1.

    The unit is m⁴: multiply by the pressure gradient over the viscosity to get m³/s.
    """
    return _solve_radial_diffusion(grid, grid.ring_areas) * grid.ring_areas


def straight_nusselt(grid: WedgeGrid) -> float:
    """Return the developed Nu at a uniform heat flux, as the solver finds it on these rings. In theory it is 48/11."""
    shares = straight_flows(grid) / straight_flows(grid).sum()
    return float(1 / (np.pi * _solve_radial_diffusion(grid, shares) @ shares))


def _solve_radial_diffusion(grid: WedgeGrid, sources: Array) -> Array:
    """Solve ∇²φ = −s with φ = 0 at the wall. `sources` holds s times the area of each ring."""
    steps = sources.cumsum() / (2 * np.pi * grid.r_edges[1:]) * np.diff(np.append(grid.r, grid.radius))
    return np.asarray(steps[::-1].cumsum()[::-1])
