"""The OpenFOAM case of half a heat sink's channel with its fin and base, and its solution."""

from pathlib import Path

from foamflow.core.model import Reduction
from foamflow.models.channel.cell_sizes import AxialNeeds
from foamflow.models.channel.rectangular.conjugate import ConjugateCase, ConjugateSolution
from foamflow.models.heat_sink import columns
from foamflow.models.heat_sink.parameters import HeatSinkParameters
from foamflow.models.heat_sink.temperatures import Temperatures
from foamflow.numerics.block_coupling import BoxFlow
from postproc.fields.solid_block import SolidBlock
from postproc.fluid import Array


class HeatSinkCase(ConjugateCase):
    """The case of half a channel, half a fin and the base below them. Both sides are mirror planes."""

    template = "heat_sink"
    cells_across = 0.75  # the whole height is solved, which would otherwise double a duct's cells
    # The solid smooths the temperature along the flow, whose peak lies at the outlet.
    axial_needs = AxialNeeds(growth=0.18, inlet_factor=3.0, outlet_share=1 / 300, thermal_entry=False)
    channel: HeatSinkParameters

    def read(self, time: Path) -> "HeatSinkSolution":
        return HeatSinkSolution(self, time)


class HeatSinkSolution(ConjugateSolution):
    """The solution of a heat sink."""

    # There is no one wall temperature for an LMTD, and Nu at the outlet would show only the block's insulated end.
    with_end_nusselts = False
    settling = ("thermal_resistance_K_W", "inlet_resistance_m2K_W", "fin_efficiency")
    _case: HeatSinkCase

    def _add_columns(self, result: Reduction, flow: BoxFlow, solid: SolidBlock) -> None:
        columns.add_sink(result, self._case.channel, flow, solid)

    def _further_profiles(self) -> dict[str, Array]:
        profiles = {"base_temperature_K": self._solid.outer_temperature}
        if (depth := self._case.channel.probe_depth) is not None:
            profiles["probe_temperature_K"] = Temperatures(self._solid).below_floor(depth)
        return profiles
