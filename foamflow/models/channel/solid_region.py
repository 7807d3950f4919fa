"""What the solutions of all channels with a solid region share."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from foamflow.core.cases import DivergedError, Monitor
from foamflow.core.model import Row
from foamflow.models.channel.design import Design
from postproc.fields.channel import Solid
from postproc.fields.channel_flow import ROUND_OFF_K, AnyFlow, ChannelFlow, Solved
from postproc.fluid import Array

FLUID, SOLID = "fluid", "solid"
COMMANDS = (f"blockMesh -region {FLUID}", f"blockMesh -region {SOLID}", "chtMultiRegionSimpleFoam")
_RESOLVED = 1e-5  # the exchange between the regions magnifies round-off


def beside_solid(design: Design, flow: ChannelFlow[Solved], solid: Solid) -> ChannelFlow[Solved]:
    """Return the flow with the noise levels that a solid's round-off sets. Raise DivergedError if it has diverged."""
    if not ((solid.cells > 0) & (solid.cells < 1e30)).all():
        raise DivergedError("the solid's temperatures are not a state that it can have")
    # The last digit of the solid's temperature carries this much heat, over the default tolerance.
    least_heat = 5 * ROUND_OFF_K * solid.inner_conductance
    flux_outside = bool(design.channel.outer_heat_flux)
    return replace(flow, flux_outside=flux_outside, resolved_share=_RESOLVED, least_heat=least_heat)


def imbalances_with_solid(
    errors: Mapping[str, float], flow: AnyFlow, solid: Solid, monitors: Mapping[str, Monitor], corrected: Row
) -> dict[str, float]:
    """Return the fluid's `errors`, with the energy balance over both regions and the error in their exchange of heat.

    The solver's own steps are too short to show how far the regions are from agreeing. So that error is the distance
    from the `monitors` to the `corrected` columns, which are those of temperatures that do agree.
    """
    changes = [abs(corrected.get(name, math.inf) - now.value) / now.scale for name, now in monitors.items()]
    energy = abs(flow.heat_gained - solid.outer_heat.sum()) / flow.heat_scale
    return {**errors, "energy": max(errors["energy"], energy), "wall's heat": max(changes)}


def near_the_fit(design: Design, solved: Array, corrected: Array) -> Array:
    """Return a fluid's `corrected` temperatures [K], held within 5 K of the property fit or of the `solved` ones.

    An early state's correction can overshoot to where the property polynomials fail.
    """
    low, high = min(design.fit.low, solved.min()), max(design.fit.high, solved.max())
    return np.asarray(np.clip(corrected, max(low - 5, low / 2), high + 5))
