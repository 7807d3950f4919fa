"""Developed laminar flow and heat transfer in a straight tube, as the solver finds them on given rings."""

import numpy as np

from postproc.fields.wedge import Grid
from postproc.fluid import Array


def straight_flows(grid: Grid) -> Array:
    """The volume flow of each ring, as the solver finds it for a unit of pressure gradient over viscosity."""
    return _solve_radial_diffusion(grid, grid.ring_areas) * grid.ring_areas


def straight_nusselt(grid: Grid) -> float:
    """The solver's value on these rings for the exact 48/11."""
    shares = straight_flows(grid) / straight_flows(grid).sum()
    return float(1 / (np.pi * _solve_radial_diffusion(grid, shares) @ shares))


def _solve_radial_diffusion(grid: Grid, sources: Array) -> Array:
    """A field that is zero at the wall, and diffuses each ring's source per length to it."""
    steps = sources.cumsum() / (2 * np.pi * grid.r_edges[1:]) * np.diff(np.append(grid.r, grid.radius))
    return np.asarray(steps[::-1].cumsum()[::-1])
