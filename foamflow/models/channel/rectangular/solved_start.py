"""The fields of a rectangular channel that already solve its discrete equations, written as the solver's start."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from foamflow.openfoam.fields import set_entry, set_patch, write_flows
from postproc.fields.box import X, Y, Z
from postproc.fields.box_state import BoxState
from postproc.fluid import Array


def write_fields(folder: Path, state: BoxState, patches: Mapping[str, str]) -> None:
    """Write the velocity, the pressure, the temperature and the faces' mass flows into a time folder.

    `patches` holds the conditions of a field that nothing flows into.
    """
    box = state.grid
    velocity = np.stack([state.u.cells, state.v.cells, state.w.cells], axis=-1)
    set_entry(folder / "U", "internalField", velocity.reshape(-1, 3))
    set_entry(folder / "p", "internalField", state.p.cells.ravel())
    set_patch(folder / "T", "wall", state.t.cells.ravel(), value=state.t.wall.ravel()[box.wall_patches["wall"]])

    owned = np.zeros(box.owned_faces.shape)
    owned[:, :, : box.block[Y] - 1, 0] = state.outward_flow
    owned[:, : box.block[Z] - 1, :, 1] = state.sideways_flow
    owned[..., 2] = state.axial_flow[1:].reshape(box.block)
    ends = state.axial_flow[[0, box.block[X]]][:, box.end_order] * box.share
    outflows: dict[str, str | float | Array] = {
        name: 0.0 if condition == "zeroGradient" else condition for name, condition in patches.items()
    }
    write_flows(folder / "phi", owned[box.owned_faces] * box.share, outflows | {"inlet": -ends[0], "outlet": ends[1]})
