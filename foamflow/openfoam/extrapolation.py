"""Reduced-rank extrapolation, which jumps a slowly settling periodic flow ahead from its last states."""

from pathlib import Path

import numpy as np

from foamflow.openfoam.fields import set_entry, set_patch
from postproc.fields.periodic import driving_gradient
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile

_FARTHEST = 300  # the largest weight: a longer jump would magnify noise


def extrapolate(latest: Path, cells: int, rings: int) -> None:
    """Overwrite the state in the time folder `latest` with an estimate of the settled one.

    From the velocity fields U_0 ... U_n of the evenly spaced time folders that lead up to `latest`, the weights w_i
    solve

        minimise |Σ w_i (U_i - U_(i-1))|  subject to  Σ w_i = 1,  for i = 1 ... n.

    U, p, phi and the driving pressure gradient each become Σ w_i times their value in state i. Nothing changes if there
    are fewer than three folders, or if a weight is too large.

    Args:
        latest: The newest time folder.
        cells: The number of cells in the mesh.
        rings: The number of faces on the inlet, and on the outlet.
    """
    numbered = (path for path in latest.parent.iterdir() if path.name.isdecimal())
    earlier = (path for path in numbered if 0 < int(path.name) <= int(latest.name))
    times = sorted(earlier, key=lambda path: int(path.name))
    if len(times) < 3:
        return
    velocities = np.array([FieldFile.read(time / "U").internal(cells, 3) for time in times])
    steps = np.diff(velocities.reshape(len(times), -1), axis=0)
    # The weights sum to one, and make the steps cancel as nearly as they can.
    weights = np.linalg.lstsq((steps[:-1] - steps[-1]).T, -steps[-1])[0]
    weights = np.append(weights, 1 - weights.sum())
    if np.abs(weights).max() > _FARTHEST:
        return

    def combine(values: "list[Array] | list[float] | Array") -> Array:
        return np.tensordot(weights, np.array(values[-len(weights) :]), axes=1)

    pressures, fluxes = ([FieldFile.read(time / name) for time in times[1:]] for name in ("p", "phi"))
    set_entry(latest / "U", "internalField", combine(velocities))
    set_entry(latest / "p", "internalField", combine([file.internal(cells) for file in pressures]))
    set_entry(latest / "phi", "internalField", combine([file.entries["internalField"] for file in fluxes]))
    for end in ("inlet", "outlet"):
        set_patch(latest / "phi", end, value=combine([file.patch(end, np.zeros(rings)) for file in fluxes]))
    gradient = float(combine([driving_gradient(time) for time in times]))
    set_entry(latest / "uniform/driveProperties", "gradient", gradient)
