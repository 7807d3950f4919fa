"""A solved heat sink's own columns. `columns.toml` says what each means."""

import numpy as np

from foamflow.core.model import Reduction, Row
from foamflow.models.heat_sink import plenums
from foamflow.models.heat_sink.parameters import PROBES, HeatSinkParameters
from foamflow.models.heat_sink.temperatures import Temperatures
from postproc.fields.channel_flow import AnyFlow
from postproc.fields.solid_block import SolidBlock

RESISTANCES = (
    "thermal_resistance_K_W",
    *("conduction_resistance_K_W", "convection_resistance_K_W", "caloric_resistance_K_W"),
    *("inlet_resistance_m2K_W", "outlet_resistance_m2K_W"),
)
TEMPERATURES = (
    *("max_temperature_K", "max_temperature_rise_K", "mean_base_temperature_K"),
    *("base_temperature_spread_K", "max_fluid_temperature_K"),
)
PROBE_RISES = tuple(f"{probe}_rise_K" for probe in PROBES)
PLENUMS = ("plenum_pressure_drop_Pa", "total_pressure_drop_Pa", "plenum_share")
_MOSTLY_CONDUCTED = 0.5  # the share of the heat that runs along the solid, above which its ends matter


def add_sink(result: Reduction, sink: HeatSinkParameters, flow: AnyFlow, solid: SolidBlock) -> None:
    """Add the sink's own columns to those of its channel, and count the solid in those that concern the whole."""
    values = result.columns
    heated = solid.mesh.outer_between(*sink.heated_stretch) > 0
    base = solid.on_outer[heated]
    values |= {
        "max_fluid_temperature_K": values["max_temperature_K"],
        "max_temperature_K": max(values["max_temperature_K"], float(base.max())),
        "mean_base_temperature_K": float(np.average(base, weights=solid.mesh.outer.areas[heated])),
        "base_temperature_spread_K": float(np.ptp(base)),
    }
    values["max_temperature_rise_K"] = values["max_temperature_K"] - sink.inlet_temperature
    _add_entropy(values, sink, flow, solid.entropy_generation)
    temperatures = Temperatures(solid)
    if sink.adiabatic:
        result.gaps.append("no thermal resistances or fin_efficiency: there is no heat")
    else:
        values |= _resistances(sink, flow, temperatures)
        _add_fin_efficiency(result, flow, temperatures)
        if values["axial_conduction_share"] > _MOSTLY_CONDUCTED:
            cause = f"{values['axial_conduction_share']:.0%} of the heat runs along the solid"
            result.warnings.append(f"{cause}: its ends are solved as insulated, but real ones touch the plenums")
    _add_probes(result, sink, flow, temperatures)
    _add_plenums(result, sink, flow)


def _add_entropy(values: Row, sink: HeatSinkParameters, flow: AnyFlow, in_solid: float) -> None:
    """Add the entropy [W/K] that the solid generates, which like the channel's is given for the reference area."""
    for name in ("entropy_generation_W_K", "entropy_generation_heat_W_K"):
        values[name] += in_solid
    for name in ("lost_work_W", "lost_work_heat_W"):
        values[name] += sink.inlet_temperature * in_solid
    values["entropy_generation_number"] = values["entropy_generation_W_K"] / flow.capacity_rate
    values["entropy_generation_solid_W_K"] = in_solid * sink.area_ratio


def _resistances(sink: HeatSinkParameters, flow: AnyFlow, temperatures: Temperatures) -> Row:
    """Return the thermal resistance, from the underside's peak to the inlet, and its three parts.

    The parts are the steps from the peak to the floor above it, from there to the outlet's bulk, and on to the inlet.
    """
    solid, inlet = temperatures.solid, sink.inlet_temperature
    hottest = int(solid.on_outer.argmax())
    peak = float(solid.on_outer[hottest])
    floor = float(temperatures.below_floor(0.0)[solid.mesh.columns[solid.mesh.outer.cells[hottest]]])
    outlet = inlet + flow.temperature_rise
    base = solid.outer_temperature
    return {
        "thermal_resistance_K_W": (peak - inlet) / sink.power,
        "conduction_resistance_K_W": (peak - floor) / sink.power,
        "convection_resistance_K_W": (floor - outlet) / sink.power,
        "caloric_resistance_K_W": flow.temperature_rise / sink.power,
        "inlet_resistance_m2K_W": float(base[0] - inlet) / sink.outer_heat_flux,
        "outlet_resistance_m2K_W": float(base[-1] - inlet) / sink.outer_heat_flux,
    }


def _add_fin_efficiency(result: Reduction, flow: AnyFlow, temperatures: Temperatures) -> None:
    """Add ∫(T_fin − T_bulk) dx / ∫(T_root − T_bulk) dx: a fin's heat, over that of one at its root's temperature."""
    lengths = flow.grid.dx * flow.heated
    fin, root = (
        float((each - flow.bulk_temperature) @ lengths) for each in (temperatures.fin_surface, temperatures.fin_root)
    )
    if 0 < fin <= root:
        result.columns["fin_efficiency"] = fin / root
    else:
        result.gaps.append("no fin_efficiency: viscous heating or conduction along the fin outweighs the base's heat")


def _add_probes(result: Reduction, sink: HeatSinkParameters, flow: AnyFlow, temperatures: Temperatures) -> None:
    """Add each probe's temperature above the inlet's."""
    along = temperatures.below_floor(sink.probe_depth or 0.0)
    for probe, position in sink.probes.items():
        result.columns[f"{probe}_rise_K"] = float(np.interp(position, flow.grid.x, along)) - sink.inlet_temperature
    if unplaced := [name for name in PROBE_RISES if name not in result.columns]:
        result.gaps.append(f"no {', '.join(unplaced)}: no such probe is placed")


def _add_plenums(result: Reduction, sink: HeatSinkParameters, flow: AnyFlow) -> None:
    """Add the loss of the plenums, which stays out of every other column."""
    if sink.plenum_height is None:
        result.gaps.append(f"no {', '.join(PLENUMS)}: plenum_height is not given")
        return
    densities = flow.local_fluid.density(flow.bulk_temperature)
    loss = plenums.plenum_pressure_drop(sink.plenum_area_ratio, flow.mass_flux, densities[0], densities[-1])
    total = flow.pressure_drop + loss
    result.columns |= zip(PLENUMS, (loss, total, loss / total), strict=True)
    result.gaps.append(plenums.SOURCE)
    if sink.given_drop:
        result.warnings.append("the given pressure drives the channels alone: the plenums' loss comes on top of it")
    if sink.inlet_profile == "developed":
        result.warnings.append("total_pressure_drop_Pa lacks the entry's loss, since the inlet's profile is developed")
