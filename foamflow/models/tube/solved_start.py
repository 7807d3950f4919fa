"""The start of a tube's solver from fields that already solve its discrete equations."""

from pathlib import Path

import numpy as np

from foamflow.models.channel.discrete import ChannelEquations, DiscreteChannel, Unknowns
from foamflow.models.channel.solid_region import FLUID, SOLID
from foamflow.models.channel.solution import write_conditions
from foamflow.models.tube.solution import Feed
from foamflow.models.tube.start import PATCHES
from foamflow.models.tube.walled import write_contact_resistance
from foamflow.numerics.flow_equations import NU_TILDA
from foamflow.openfoam.fields import set_entry, set_patch, write_flows
from foamflow.openfoam.roughness_eddies import write_transport_terms
from postproc.fields.wedge import WedgeState, owned_faces


def write_solved_start(case: Path, tube: DiscreteChannel[WedgeState], feed: Feed, solved: Unknowns) -> None:
    """Write the solved fields into the time folder 0 of a case, with all the conditions that follow from them."""
    equations = ChannelEquations(tube, solved)
    design, flow = equations.design, equations.channel_flow(solved.flow)
    region = FLUID if tube.solid else ""
    folder = case / "0" / region
    _write_fields(folder, flow.state)
    write_conditions(folder, design, flow, equations.pressure, PATCHES)
    feed.write(folder, design, flow, solved.mass_flow, equations.pressure, flow.state.t.inlet)
    if design.geometry.turbulent:
        set_entry(folder / "nuTilda", "internalField", solved.flow[NU_TILDA].ravel())
    if design.eddies_follow_flow:
        write_transport_terms(case / "constant" / region, design.solver_isobars, design.roughness_eddies.damping)
    if tube.solid:
        set_patch(case / "0" / SOLID / "T", "inner", equations.solid_temperature.ravel(), value=flow.wall_temperature)
        if design.contact_follows_flow:
            write_contact_resistance(case / "0", design.contact_resistance)


def _write_fields(folder: Path, state: WedgeState) -> None:
    """Write the velocity, the pressure, the temperature and the faces' mass flows into the fluid's time folder."""
    grid = state.grid
    velocity = np.stack([state.u.cells, state.v.cells, np.zeros(grid.shape)], axis=-1)
    set_entry(folder / "U", "internalField", velocity.reshape(-1, 3))
    for path in (folder / name for name in ("p", "p_rgh") if (folder / name).exists()):
        set_entry(path, "internalField", state.p.cells.ravel())
    set_patch(folder / "T", "wall", state.t.cells.ravel(), value=state.t.wall)

    axial, outward = state.axial_flow * grid.share, np.pad(state.outward_flow, ((0, 0), (0, 1))) * grid.share
    inner = np.stack([outward, axial[1:]], axis=-1)[owned_faces(grid)]
    patches = {"inlet": -axial[0], "outlet": axial[-1], "wall": 0.0, "front": "wedge", "back": "wedge"}
    write_flows(folder / "phi", inner, patches)
