"""A solved tube's row of the results table."""

from collections.abc import Callable

from foamflow.models.base import Reduction, Row
from foamflow.models.tube.design import Design
from foamflow.models.tube.estimate import reynolds_at
from postproc import tube_numbers
from postproc.tube_flow import TubeFlow
from postproc.tube_numbers import UndefinedError

_DEVELOPED = ("friction_factor_developed", "poiseuille", "poiseuille_local")
_MEAN_NUSSELT = ("nusselt_mean", "nusselt_mean_length_m")
_HEATED = (*_MEAN_NUSSELT, "nusselt_lmtd", "nusselt_outlet", "brinkman", "eckert")

RESULT_COLUMNS = (
    "pressure_drop_Pa",
    "friction_factor",
    *_DEVELOPED,
    "temperature_rise_K",
    "viscous_temperature_rise_K",
    "isenthalpic_temperature_rise_K",
    "outlet_temperature_K",
    "min_temperature_K",
    "max_temperature_K",
    "heat_flow_W",
    *_HEATED,
    "prandtl",
    "peclet",
    "graetz",
    "reynolds_outlet",
    "pumping_power_W",
    "mechanical_energy_loss_W",
    "entropy_generation_W_K",
    "entropy_generation_friction_W_K",
    "entropy_generation_heat_W_K",
    "entropy_generation_number",
    "lost_work_W",
    "lost_work_friction_W",
    "lost_work_heat_W",
    "mass_imbalance",
    "energy_imbalance",
    "cells",
)


def flow_rates(design: Design, mass_flow: float, reference_temperature: float) -> Row:
    """The four ways to state the flow rate. The one that the study gave keeps its digits."""
    tube, fluid = design.tube, design.fit.fluid
    volume_flow = mass_flow / fluid.density(tube.inlet_temperature)
    return {
        "reynolds": tube.reynolds or reynolds_at(tube, design.fit, mass_flow, reference_temperature),
        "velocity_m_s": tube.velocity or volume_flow / tube.area,
        "volume_flow_m3_s": tube.volume_flow or volume_flow,
        "mass_flow_kg_s": tube.mass_flow or mass_flow,
    }


def measure(design: Design, flow: TubeFlow) -> Reduction:
    """The columns that come from the fields alone."""
    tube, fluid, state = design.tube, flow.fluid, flow.state
    inlet, at_mean = tube.inlet_temperature, tube.reynolds_at == "mean"
    reference = flow.mean_temperature if at_mean else inlet
    rates = flow_rates(design, state.mass_flow if at_mean and tube.reynolds else design.mass_flow, reference)
    reynolds, prandtl, density = rates["reynolds"], fluid.prandtl(reference), fluid.density(reference)
    entropy = {"friction": flow.entropy_by_friction, "heat": flow.entropy_by_heat}
    generated = sum(entropy.values())
    result = Reduction(
        {
            **rates,
            "pressure_drop_Pa": flow.pressure_drop,
            "friction_factor": tube_numbers.apparent_friction_factor(flow, density),
            "temperature_rise_K": flow.temperature_rise,
            "viscous_temperature_rise_K": flow.viscous_temperature_rise,
            "outlet_temperature_K": inlet + flow.temperature_rise,
            "min_temperature_K": flow.temperature_range[0],
            "max_temperature_K": flow.temperature_range[1],
            "heat_flow_W": flow.heat_flow,
            "prandtl": prandtl,
            "peclet": reynolds * prandtl,
            "graetz": reynolds * prandtl * tube.diameter / tube.length,
            "reynolds_outlet": flow.mass_flux * tube.diameter / fluid.viscosity(inlet + flow.temperature_rise),
            "pumping_power_W": flow.pressure_drop * rates["volume_flow_m3_s"],
            "mechanical_energy_loss_W": flow.mechanical_energy_loss,
            "entropy_generation_W_K": generated,
            "entropy_generation_number": generated / (state.mass_flow * fluid.heat_capacity(flow.mean_temperature)),
            "lost_work_W": inlet * generated,
            **{f"entropy_generation_{part}_W_K": value for part, value in entropy.items()},
            **{f"lost_work_{part}_W": inlet * value for part, value in entropy.items()},
            "mass_imbalance": flow.mass_imbalance,
            "energy_imbalance": flow.energy_imbalance,
            "cells": state.t.cells.size,
        }
    )

    def add(names: tuple[str, ...], compute: Callable[[], tuple[float, ...]]) -> None:
        try:
            result.columns |= zip(names, compute(), strict=True)
        except UndefinedError as reason:
            result.gaps.append(f"no {', '.join(names)}: {reason}")

    def developed() -> tuple[float, ...]:
        factor, local_reynolds = tube_numbers.developed_friction(flow, design.entry_length)
        return factor, factor * reynolds, factor * local_reynolds

    def brinkman() -> tuple[float, ...]:
        conductivity = fluid.conductivity(reference)
        imposed = (tube.wall_temperature or inlet) - inlet + (tube.wall_heat_flux or 0.0) * tube.diameter / conductivity
        if not imposed:
            raise UndefinedError("wall and inlet have the same temperature")
        number = fluid.self_heating(flow.mass_flux, reference) / imposed
        return number, number / prandtl

    add(_DEVELOPED, developed)
    if tube.adiabatic:
        result.gaps.append("no Nusselt, Brinkman or Eckert number: the wall is adiabatic")
        return result
    add(_MEAN_NUSSELT, lambda: tube_numbers.mean_nusselt(flow))
    add(("nusselt_lmtd",), lambda: (tube_numbers.lmtd_nusselt(flow, tube.wall_temperature),))
    add(("nusselt_outlet",), lambda: (tube_numbers.outlet_nusselt(flow),))
    add(("brinkman", "eckert"), brinkman)
    if "nusselt_outlet" in result.columns and tube_numbers.outlet_is_near_pole(flow):
        result.warnings.append("nusselt_outlet is ill-conditioned: viscous heating and the wall's heat nearly cancel")
    covered = result.columns.get("nusselt_mean_length_m", tube.length) / tube.length
    if covered < 0.99:
        result.gaps.append(f"nusselt_mean covers the {covered:.1%} of the tube where wall and bulk differ measurably")
    return result
