"""A virtual experiment: what a rig would make of a solved case's outlet temperature."""

import math
from collections.abc import Mapping

from postproc.fluid import Fluid
from postproc.laboratory.rig import THERMOCOUPLES, outside_resistance, reduce_reading
from postproc.units import Spread


def virtual_reading(
    reading: Mapping[str, float], fluid: Fluid, thermocouple: float, reported_nusselt: float
) -> dict[str, float | bool | None]:
    """Return the Nu that a rig would find from solved temperatures, and its limits if the rig misreads them.

    The gap from the outlet to the bath is the difference of two thermocouples, so it is uncertain by √2 times the
    uncertainty of one. The limits are Nu with the gap misread by that much.

    Args:
        reading: The solved case in SI, by the names of `rig.READINGS`, with its mass flow and its three temperatures.
        fluid: The fluid's properties.
        thermocouple: The uncertainty of one thermocouple [K].
        reported_nusselt: The Nu that the real rig reported.

    Returns:
        The columns of the virtual experiment. A Nu that cannot be reduced is None. `resolved` says whether the gap
        exceeds its uncertainty. `reported_gap_K` is the gap that the reported Nu implies: |T_bath − T_in|·exp(−NTU).
    """
    inlet, bath = reading["inlet_temperature"], reading["bath_temperature"]
    side = math.copysign(1.0, bath - inlet)
    gap = side * (bath - reading["outlet_temperature"])
    gap_uncertainty = math.sqrt(2) * thermocouple
    spreads = dict.fromkeys(THERMOCOUPLES, Spread(absolute=thermocouple))

    def reduce_at(outlet_gap: float) -> dict[str, float]:
        return reduce_reading({**reading, "outlet_temperature": bath - side * outlet_gap}, fluid, spreads).columns()

    # Run the reduction backwards, to find the gap that the rig must have read to report its Nu.
    mean = (inlet + reading["outlet_temperature"]) / 2
    resistance = reading["diameter"] / (reported_nusselt * fluid.conductivity(mean)) + outside_resistance(reading)
    surface = math.pi * reading["diameter"] * reading["length"]
    transfer_units = surface / (resistance * reading["mass_flow"] * fluid.heat_capacity(mean))
    solved = reduce_at(gap)
    return {
        "outlet_gap_K": gap,
        "resolved": gap > gap_uncertainty,
        "rig_nusselt": solved.get("nusselt_lmtd"),
        "rig_nusselt_uncertainty": solved.get("nusselt_lmtd_uncertainty"),
        "rig_nusselt_lowest": reduce_at(gap + gap_uncertainty).get("nusselt_lmtd"),
        "rig_nusselt_highest": reduce_at(gap - gap_uncertainty).get("nusselt_lmtd"),
        "reported_nusselt": reported_nusselt,
        "reported_gap_K": abs(bath - inlet) * math.exp(-transfer_units),
    }
