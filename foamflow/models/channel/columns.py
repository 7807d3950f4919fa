"""A solved channel's row of the results table. The `columns.toml` files say what each column means."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from foamflow.core.model import Reduction, Row
from foamflow.core.model_uncertainty import uncertainty_columns
from foamflow.models.channel.design import Design
from foamflow.models.channel.flow_rate import reference_state, reynolds_at
from foamflow.models.channel.parameters import ChannelParameters
from foamflow.models.channel.slip import mean_free_path
from postproc.fields import channel_numbers
from postproc.fields.channel import Solid
from postproc.fields.channel_flow import AnyFlow
from postproc.fields.channel_numbers import UndefinedError
from postproc.fluid import Array, Fluid
from postproc.units import rounded

OVERALL_COEFFICIENT = "overall_coefficient_W_m2K"
NUSSELT = ("nusselt_mean", "nusselt_lmtd", "nusselt_outlet")
END_NUSSELTS = ("nusselt_lmtd", "nusselt_outlet")  # those that rest on the state at the outlet
AXIAL_CONDUCTION = ("axial_conduction_number", "axial_conduction_share")
_FRICTION = ("pressure_drop_Pa", "friction_factor", "friction_factor_developed")
_DEVELOPED = ("friction_factor_developed", "poiseuille", "poiseuille_local")
_RISES = ("temperature_rise_K", "viscous_temperature_rise_K")
_TEMPERATURES = ("outlet_temperature_K", "min_temperature_K", "max_temperature_K")
_MEAN_NUSSELT = ("nusselt_mean", "nusselt_mean_length_m", "heat_transfer_coefficient_W_m2K")
_HEATED = (*_MEAN_NUSSELT[:2], "nusselt_lmtd", "nusselt_outlet", "brinkman", "eckert")
_FLOW_NUMBERS = ("prandtl", "peclet", "graetz", "reynolds_outlet", "reynolds_mean", "prandtl_mean")
_ENTROPY = ("entropy_generation_W_K", "entropy_generation_friction_W_K", "entropy_generation_heat_W_K")
_LOST_WORK = ("lost_work_W", "lost_work_friction_W", "lost_work_heat_W")
_LOSSES = ("entropy_generation_W_K", "lost_work_W")
_GAS = ("mach", "total_temperature_rise_K", "knudsen_mean")
_ADDED_RESULTS = ("inlet_pressure_Pa", "heat_transfer_coefficient_W_m2K", *_GAS)

UNCERTAIN_COLUMNS = (*_FRICTION, *NUSSELT)  # those that have a model uncertainty
# Columns whose laminar and turbulent bounds a transitional case reports too.
BOUNDED = (*_FRICTION, *_RISES, *NUSSELT, "mass_flow_kg_s")
# Columns that only some cases have.
GROUPS = {
    "turbulence": ("y_plus", "y_plus_max", "roughness_reynolds"),
    "transition": tuple(f"{name}_{bound}" for name in BOUNDED for bound in ("laminar", "turbulent")),
    "laminar-roughness": ("equivalent_diameter_m", "roughness_friction_ratio", "roughness_nusselt_ratio"),
    "solid-wall": (OVERALL_COEFFICIENT, "axial_conduction_number", "maranzana_number", "axial_conduction_share"),
}

MAIN_COLUMNS = (*_FRICTION, "poiseuille", *_RISES, *NUSSELT, OVERALL_COEFFICIENT, *_LOSSES)
RESULT_COLUMNS = (
    "pressure_drop_Pa",
    "friction_factor",
    *_DEVELOPED,
    *_RISES,
    "isenthalpic_temperature_rise_K",
    *_TEMPERATURES,
    "heat_flow_W",
    *_HEATED,
    *_FLOW_NUMBERS,
    "heat_capacity_mean_J_kgK",
    "viscosity_ratio",
    "pumping_power_W",
    "mechanical_energy_loss_W",
    *_ENTROPY,
    "entropy_generation_number",
    *_LOST_WORK,
    *(name for group in GROUPS.values() for name in group),
    "mass_imbalance",
    "energy_imbalance",
    "cells",
    *_ADDED_RESULTS,
    *uncertainty_columns(UNCERTAIN_COLUMNS),
)
ADDED_COLUMNS = (
    *("pressure_work", "accommodation"),
    *("heat_rate_W", "heated_from_m", "heated_to_m"),
    *("particles", "particle_fraction", "viscosity_rule", "conductivity_rule"),
    *("particle_density_kg_m3", "particle_heat_capacity_J_kgK", "particle_conductivity_W_mK"),
    *_ADDED_RESULTS,
    *("roughness_type", "pipe_material", "turbulence_model", "turbulent_prandtl", "transition_from", "transition_to"),
    *uncertainty_columns(UNCERTAIN_COLUMNS),
)
# Columns that grow with the area of the cross-section.
_EXTENSIVE = ("volume_flow_m3_s", "mass_flow_kg_s", *(name for name in RESULT_COLUMNS if name.endswith(("_W", "_W_K"))))


def flow_rates(design: Design, mass_flow: float, mean_temperature: float, pressure_drop: float) -> Row:
    """Return the four columns that state the flow rate, for the reference area.

    The one that the study gave keeps its digits. The flow's mean temperature [K] and pressure drop [Pa] decide the
    properties on which the others rest.
    """
    channel = design.channel
    volume_flow = mass_flow / design.fit.isobars.at(pressure_drop).density(channel.inlet_temperature)
    reference = reference_state(channel, mean_temperature, pressure_drop)
    return {
        "reynolds": channel.reynolds or reynolds_at(channel, design.fit, mass_flow, *reference),
        "velocity_m_s": channel.velocity or volume_flow / channel.reference_area,
        "volume_flow_m3_s": channel.reference_flows["volume_flow"] or volume_flow,
        "mass_flow_kg_s": channel.reference_flows["mass_flow"] or mass_flow,
    }


def for_real_section(channel: ChannelParameters, row: Row) -> Row:
    """Scale a row's flows and powers from the reference area to the real cross-section. Parallel plates have none."""
    if channel.area_ratio == math.inf:
        return {name: value for name, value in row.items() if name not in _EXTENSIVE}
    given = {"volume_flow_m3_s": channel.volume_flow, "mass_flow_kg_s": channel.mass_flow}
    return row | {name: given.get(name) or row[name] * channel.area_ratio for name in _EXTENSIVE if name in row}


def known_inputs(design: Design) -> Row:
    """Return the flow rates, pressures and heat flux that follow from the parameters without solving."""
    channel = design.channel
    known: Row = {"wall_heat_flux_W_m2": channel.outer_heat_flux} if channel.heat_rate else {}
    if drop := channel.given_drop:
        inlet = channel.inlet_pressure or rounded(channel.outlet_pressure + drop)
        return known | {"pressure_drop_Pa": drop, "inlet_pressure_Pa": inlet}
    if design.flow_follows_solution or design.isobars.follow_pressure:
        return known
    rates = for_real_section(channel, flow_rates(design, design.mass_flow, channel.inlet_temperature, 0.0))
    return known | rates | ({"reynolds": None} if channel.reynolds_at == "mean" else {})


def measure(design: Design, flow: AnyFlow, *, with_end_nusselts: bool = True) -> Reduction:
    """Return the columns that come from the fields alone, with their notes. Flows and powers are per reference area."""
    channel, geometry = design.channel, design.geometry
    reference, pressure = reference_state(channel, flow.mean_temperature, flow.pressure_drop)
    fluid = design.fit.isobars.at(pressure)
    result = Reduction(_basic_columns(design, flow, fluid, reference))
    if flow.compressible:
        result.columns |= _gas_columns(design, flow)
    else:
        result.gaps.append(f"no {', '.join(_GAS)}: they are for a real gas")
    with _gap_if_undefined(result, *_DEVELOPED):
        factor, local_reynolds = channel_numbers.developed_friction(flow, design.entry_length)
        values = factor, factor * result.columns["reynolds"], factor * local_reynolds
        result.columns |= zip(_DEVELOPED, values, strict=True)
    if geometry.turbulent:
        weights = flow.grid.dx / channel.length
        result.columns["y_plus"] = float(y_plus(flow) @ weights)
        result.columns["y_plus_max"] = float(y_plus(flow).max())
        height = y_plus(flow) * channel.roughness_height / flow.grid.wall_distance
        result.columns["roughness_reynolds"] = float(height @ weights)
    if channel.bath_temperature and not channel.has_solid:
        _add_overall(result, design, flow, flow.heat_flow, channel.bath_temperature)
        if "outer_diameter" not in channel.refused:
            result.gaps.append(f"no {', '.join(GROUPS['solid-wall'][1:])}: the wall has no thickness")
    if channel.adiabatic:
        result.gaps.append("no Nusselt, Brinkman or Eckert number: the wall is adiabatic")
        return result
    with _gap_if_undefined(result, *_MEAN_NUSSELT):
        result.columns |= zip(_MEAN_NUSSELT, channel_numbers.mean_nusselt(flow), strict=True)
    if with_end_nusselts:
        with _gap_if_undefined(result, "nusselt_lmtd"):
            outside = channel.outside_temperature
            result.columns["nusselt_lmtd"] = channel_numbers.lmtd_nusselt(flow, outside, geometry.outside_resistance)
        with _gap_if_undefined(result, "nusselt_outlet"):
            result.columns["nusselt_outlet"] = channel_numbers.outlet_nusselt(flow)
    with _gap_if_undefined(result, "brinkman", "eckert"):
        brinkman = _brinkman(design, flow, fluid, reference)
        result.columns |= {"brinkman": brinkman, "eckert": brinkman / fluid.prandtl(reference)}
    _add_nusselt_notes(result, channel, flow)
    return result


def _basic_columns(design: Design, flow: AnyFlow, fluid: Fluid, reference: float) -> Row:
    """Return the columns that every case has.

    Re and Pr are those of the `fluid` at the `reference` temperature [K]. f has the density at that temperature and at
    the mean pressure.
    """
    channel, isobars, mean = design.channel, design.fit.isobars, design.fit.isobars.at(flow.pressure_drop / 2)
    mass_flow = flow.state.mass_flow if design.flow_follows_solution else design.mass_flow
    rates = flow_rates(design, mass_flow, flow.mean_temperature, flow.pressure_drop)
    reynolds, prandtl = rates["reynolds"], fluid.prandtl(reference)
    outlet = channel.inlet_temperature + flow.temperature_rise
    mean_wall = float(np.average(flow.grid.heated_mean(flow.state.t.wall), weights=flow.grid.dx * flow.heated))
    pumping_power = flow.pressure_drop * rates["volume_flow_m3_s"]
    if isobars.follow_pressure:
        pumping_power = mass_flow * isobars.compression_work(channel.inlet_temperature, flow.pressure_drop)
    return rates | {
        "pressure_drop_Pa": flow.pressure_drop,
        "inlet_pressure_Pa": channel.outlet_pressure + flow.pressure_drop,
        "friction_factor": channel_numbers.apparent_friction_factor(flow, mean.density(reference)),
        "temperature_rise_K": flow.temperature_rise,
        "viscous_temperature_rise_K": flow.viscous_temperature_rise,
        "outlet_temperature_K": outlet,
        "min_temperature_K": flow.temperature_range[0],
        "max_temperature_K": flow.temperature_range[1],
        "heat_flow_W": flow.heat_flow,
        "prandtl": prandtl,
        "peclet": reynolds * prandtl,
        "graetz": reynolds * prandtl * channel.hydraulic_diameter / channel.heated_length,
        "reynolds_outlet": reynolds_at(channel, design.fit, flow.state.mass_flow, outlet),
        "reynolds_mean": reynolds * fluid.viscosity(reference) / mean.viscosity(flow.mean_temperature),
        "prandtl_mean": mean.prandtl(flow.mean_temperature),
        "heat_capacity_mean_J_kgK": mean.heat_capacity(flow.mean_temperature),
        "viscosity_ratio": mean.viscosity(flow.mean_temperature) / mean.viscosity(mean_wall),
        "pumping_power_W": pumping_power,
        "mechanical_energy_loss_W": flow.mechanical_energy_loss,
        **_entropy_columns(design, flow),
        "mass_imbalance": flow.mass_imbalance,
        "energy_imbalance": flow.energy_imbalance,
    }


def _gas_columns(design: Design, flow: AnyFlow) -> Row:
    """Return the columns of a real gas or a supercritical fluid."""
    pressure = design.channel.outlet_pressure + flow.pressure_drop / 2
    free_path = mean_free_path(flow.mean_fluid, flow.mean_temperature, pressure)
    return {
        "mach": channel_numbers.outlet_mach(flow),
        "total_temperature_rise_K": flow.temperature_rise + flow.kinetic_energy_rise / flow.capacity_rate,
        "knudsen_mean": free_path / design.channel.hydraulic_diameter,
    }


def _entropy_columns(design: Design, flow: AnyFlow) -> Row:
    """Return the entropy generation and the lost work, T_in·S_gen, each in total and by its cause."""
    parts = {"friction": flow.entropy_by_friction, "heat": flow.entropy_by_heat}
    total = sum(parts.values())
    return {
        "entropy_generation_W_K": total,
        "entropy_generation_number": total / flow.capacity_rate,
        "lost_work_W": design.channel.inlet_temperature * total,
        **{f"entropy_generation_{part}_W_K": value for part, value in parts.items()},
        **{f"lost_work_{part}_W": design.channel.inlet_temperature * value for part, value in parts.items()},
    }


def _brinkman(design: Design, flow: AnyFlow, fluid: Fluid, reference: float) -> float:
    """Return Br = μ·U²/(k·ΔT), where ΔT is the outside's temperature minus the inlet's, or q·D/k at a flux.

    Raises:
        UndefinedError: ΔT is zero.
    """
    channel = design.channel
    by_flux = design.geometry.heat_per_length / (math.pi * channel.heated_share * fluid.conductivity(reference))
    difference = (channel.outside_temperature or channel.inlet_temperature) - channel.inlet_temperature + by_flux
    if not difference:
        raise UndefinedError("wall and inlet have the same temperature")
    return fluid.self_heating(flow.state.mass_flow / channel.reference_area, reference) / difference


def _add_nusselt_notes(result: Reduction, channel: ChannelParameters, flow: AnyFlow) -> None:
    """Add a note for each Nusselt number that may mislead."""
    if "nusselt_outlet" in result.columns and channel_numbers.outlet_is_near_pole(flow):
        cause = "viscous heating or axial conduction nearly cancels the wall's heat"
        result.warnings.append(f"nusselt_outlet is ill-conditioned: {cause}")
    mean, lmtd = result.columns.get("nusselt_mean"), result.columns.get("nusselt_lmtd")
    if channel.viscous_heating and flow.dissipation > flow.exchanged_heat / 3:
        result.warnings.append("viscous heating rivals the wall's heat: Nu is not comparable with correlations")
    elif mean and lmtd and abs(lmtd / mean - 1) > 0.2:
        result.warnings.append("nusselt_lmtd is far from nusselt_mean: viscous heating or axial conduction distorts it")
    covered = result.columns.get("nusselt_mean_length_m", channel.heated_length) / channel.heated_length
    if covered < 0.99:
        part = f"the {covered:.1%} of the {'heated stretch' if channel.partly_heated else channel.noun}"
        result.gaps.append(f"nusselt_mean covers {part} where wall and bulk differ measurably")


def y_plus(flow: AnyFlow) -> Array:
    """Return y⁺ = y·u_τ/ν of the first cell centres, along the wall."""
    return flow.friction_velocity * flow.grid.wall_distance / flow.wall_viscosity


def add_solid(result: Reduction, flow: AnyFlow, solid: Solid) -> None:
    """Add the columns of conduction along a solid, and take the energy balance over both regions.

    Chiou's axial conduction number is k_s·A_s/(L·ṁ·cp), with the solid's cross-section A_s.
    """
    result.columns |= {
        "axial_conduction_number": solid.axial_conductance / flow.capacity_rate,
        "axial_conduction_share": float(np.abs(solid.axial_heat).max()) / flow.exchanged_heat,
        "energy_imbalance": abs(flow.heat_gained - float(solid.outer_heat.sum())) / flow.exchanged_heat,
    }
    if flow.least_heat > 20 * flow.exchanged_heat:
        result.warnings.append("so little heat flows that round-off in the solid shows in temperature_rise_K")


def add_overall_through(result: Reduction, design: Design, flow: AnyFlow, solid: Solid) -> None:
    """Add the overall coefficient from the outside of a solid to the bulk, or the reason why there is none."""
    outside = design.channel.outside_temperature or solid.outer_temperature
    _add_overall(result, design, flow, float(solid.outer_heat.sum()), outside)


def _add_overall(result: Reduction, design: Design, flow: AnyFlow, heat: float, outside: float | Array) -> None:
    """Add the overall coefficient K = Q/(π·D·∫(T_outside − T_bulk) dx) [W/(m² K)], or the reason why there is none.

    π·D stands for the heated perimeter. K comes from the solved `heat` [W] and temperatures. From the LMTD it would
    count viscous heat as the wall's.
    """
    perimeter = math.pi * design.channel.hydraulic_diameter * design.channel.heated_share
    lengths = flow.grid.dx * flow.heated
    difference = float((outside - flow.bulk_temperature) @ lengths)
    swing = float(np.abs(outside - flow.bulk_temperature) @ lengths)
    if design.channel.adiabatic:
        result.gaps.append(f"no {OVERALL_COEFFICIENT}: the wall is adiabatic")
    elif difference * heat <= 0 or abs(difference) < swing / 10:
        result.gaps.append(f"no {OVERALL_COEFFICIENT}: viscous heating reverses the flow of heat")
    else:
        result.columns[OVERALL_COEFFICIENT] = heat / (perimeter * difference)


@contextmanager
def _gap_if_undefined(result: Reduction, *names: str) -> Iterator[None]:
    """Turn an UndefinedError into a note that says why the named columns are empty."""
    try:
        yield
    except UndefinedError as reason:
        result.gaps.append(f"no {', '.join(names)}: {reason}")
