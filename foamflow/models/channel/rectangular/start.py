"""The start of a rectangular channel, in the form of a solved state."""

import numpy as np

from foamflow.models.channel.boundary_layer import Start
from foamflow.models.channel.design import Design
from foamflow.models.channel.wall import Wall
from postproc.fields.box import Box, X, Y, Z
from postproc.fields.box_state import BoxState
from postproc.fields.channel import MixedCondition, Scalar
from postproc.fluid import Array


def as_state(start: Start, design: Design, box: Box) -> BoxState:
    """Return the marched fields with the values on their patches, and with the wall's condition that the march had."""
    channel, t = design.channel, start.t

    def field(cells: Array, inlet: Array | None = None, wall: Array | None = None) -> Scalar:
        """Return a field whose patches have zero gradient, unless their values are given."""
        return Scalar(
            cells, cells[0] if inlet is None else inlet, cells[-1], box.at_wall(cells) if wall is None else wall
        )

    beside = box.at_wall(t)
    inside = box.wall_distance / design.fluid_along(box.x).conductivity(beside.T).T  # from the wall to its cells
    if channel.outside_temperature is None:
        flux = design.geometry.inner_heat_flux * box.between(*channel.heated_stretch)[:, None]
    else:
        outside = Wall.estimated(design, box).outer_resistance[:, None]
        flux = (channel.outside_temperature - beside) / (inside + outside)
    at_wall = beside + flux * box.heated_faces * inside
    temperature = field(t, np.full_like(t[0], channel.inlet_temperature), at_wall)
    condition = MixedCondition(np.ones_like(at_wall), at_wall)

    u, v, w = (field(component, wall=np.zeros_like(at_wall)) for component in start.velocity)
    along_y, along_z = np.split(start.outward_flow, [box.block[Z] * (box.block[Y] - 1)], axis=1)
    outward = along_y.reshape(box.block[X], box.block[Z], box.block[Y] - 1)
    sideways = along_z.reshape(box.block[X], box.block[Z] - 1, box.block[Y])
    none = field(np.zeros_like(t))
    return BoxState(
        box, u, v, field(start.p), temperature, start.axial_flow, outward, condition, none, none, w, sideways
    )
