"""Flow and heat transfer in one period of a tube, against a straight tube on the same rings."""

from pathlib import Path

import numpy as np

from postproc.fluid import Array
from postproc.foam_files import UnreadableFieldError, read_file
from postproc.wedge import Grid


def driving_gradient(time: Path) -> float:
    """The pressure gradient over density that `meanVelocityForce`, named `drive`, has found."""
    gradient = read_file(time / "uniform/driveProperties").get("gradient")
    if not isinstance(gradient, int | float):
        raise UnreadableFieldError(f"{time.name}/uniform/driveProperties holds no gradient")
    return float(gradient)


def straight_flows(grid: Grid) -> Array:
    """The volume flow of each ring, as the solver finds it for a unit of pressure gradient over viscosity."""
    return _from_the_wall(grid, grid.ring_areas) * grid.ring_areas


def straight_nusselt(grid: Grid) -> float:
    """The solver's value on these rings for the exact 48/11."""
    shares = straight_flows(grid) / straight_flows(grid).sum()
    return float(1 / (np.pi * _from_the_wall(grid, shares) @ shares))


def _from_the_wall(grid: Grid, sources: Array) -> Array:
    """A field that is zero at the wall, and diffuses each ring's source per length to it."""
    steps = sources.cumsum() / (2 * np.pi * grid.r_edges[1:]) * np.diff(np.append(grid.r, grid.radius))
    return np.asarray(steps[::-1].cumsum()[::-1])
