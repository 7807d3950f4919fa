"""Jumps a slowly settling periodic flow ahead, by reduced-rank extrapolation of its last states."""

from pathlib import Path

import numpy as np

from foamflow.openfoam.fields import set_entry, set_patch
from postproc.fields.periodic import driving_gradient
from postproc.fluid import Array
from postproc.io.foam_files import FieldFile

_FARTHEST = 300  # the largest weight: a longer jump would magnify noise


def extrapolate(latest: Path, cells: int, rings: int) -> None:
    """Uses the evenly spaced time folders that lead up to `latest`, and overwrites it. Does nothing without three."""
    earlier = (path for path in latest.parent.iterdir() if path.name.isdecimal())
    times = sorted(
        (path for path in earlier if 0 < int(path.name) <= int(latest.name)), key=lambda path: int(path.name)
    )
    if len(times) < 3:
        return
    velocities = np.array([FieldFile.read(time / "U").internal(cells, 3) for time in times])
    steps = np.diff(velocities.reshape(len(times), -1), axis=0)
    # The weights sum to one, and make the steps cancel as nearly as they can.
    weights = np.linalg.lstsq((steps[:-1] - steps[-1]).T, -steps[-1])[0]
    weights = np.append(weights, 1 - weights.sum())
    if np.abs(weights).max() > _FARTHEST:
        return

    def combined(values: "list[Array] | list[float] | Array") -> Array:
        return np.tensordot(weights, np.array(values[-len(weights) :]), axes=1)

    pressures, fluxes = ([FieldFile.read(time / name) for time in times[1:]] for name in ("p", "phi"))
    set_entry(latest / "U", "internalField", combined(velocities))
    set_entry(latest / "p", "internalField", combined([file.internal(cells) for file in pressures]))
    set_entry(latest / "phi", "internalField", combined([file.entries["internalField"] for file in fluxes]))
    for end in ("inlet", "outlet"):
        set_patch(latest / "phi", end, value=combined([file.patch(end, np.zeros(rings)) for file in fluxes]))
    set_entry(
        latest / "uniform/driveProperties", "gradient", float(combined([driving_gradient(time) for time in times]))
    )
