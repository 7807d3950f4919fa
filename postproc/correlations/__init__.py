"""Published correlations by name: `CORRELATIONS["gnielinski"](reynolds=1e4, prandtl=7)`."""

from collections.abc import Mapping
from typing import Any

from postproc.correlations.base import Correlation, OutOfRangeError
from postproc.correlations.entry_length import ENTRY_LENGTHS
from postproc.correlations.friction import FRICTION, shah_apparent_friction
from postproc.correlations.heat_transfer import HEAT_TRANSFER
from postproc.correlations.microchannels import MICROCHANNELS
from postproc.correlations.viscous_heating import VISCOUS_HEATING

__all__ = [
    "CORRELATIONS",
    "PARLAK",
    "Correlation",
    "OutOfRangeError",
    "conditions_of",
    "estimates",
    "objection",
    "shah_apparent_friction",
]

PARLAK = "Parlak is N. Parlak, PhD thesis, Sakarya University, 2010."
CORRELATIONS = {
    correlation.name: correlation
    for correlation in (*FRICTION, *HEAT_TRANSFER, *MICROCHANNELS, *VISCOUS_HEATING, *ENTRY_LENGTHS)
}
_COLUMNS = {
    "reynolds": "reynolds_mean",
    "prandtl": "prandtl_mean",
    "viscosity_ratio": "viscosity_ratio",
    "heat_capacity": "heat_capacity_mean_J_kgK",
    "diameter": "diameter_m",
    "velocity": "velocity_m_s",
    "temperature": "inlet_temperature_K",
    "relative_roughness": "relative_roughness",
    "brinkman": "brinkman",
    "regime": "regime",
    "phase": "phase",
    "inlet": "inlet_profile",
}


def conditions_of(row: Mapping[str, Any]) -> dict[str, Any]:
    """What correlations ask of a solved round tube, at its mean bulk temperature. `row` holds no empty values."""
    if not row.keys() >= {"reynolds_mean", "prandtl_mean", "diameter_m", "length_m", "regime", "phase"}:
        return {}
    conditions = {name: row[column] for name, column in _COLUMNS.items() if column in row}
    ratio = row["length_m"] / row["diameter_m"]
    held = "wall_temperature_K" in row or "bath_temperature_K" in row
    return conditions | {
        "shape": "round",
        "length_ratio": ratio,
        "graetz": row["reynolds_mean"] * row["prandtl_mean"] / ratio,
        "knudsen": row.get("knudsen", 0.0),
        "wall": "temperature" if held else "flux" if row.get("wall_heat_flux_W_m2") else "adiabatic",
    }


def estimates(row: Mapping[str, Any]) -> dict[str, float]:
    """The value of each correlation that holds for a row of results."""
    conditions = conditions_of(row)
    return {name: each(**conditions) for name, each in CORRELATIONS.items() if not objection(each, conditions)}


def objection(correlation: Correlation, conditions: Mapping[str, Any]) -> str:
    """Why a correlation has no value for a solved case; empty if it has."""
    if correlation.column.startswith("nusselt") and conditions.get("wall") == "adiabatic":
        return "the wall is adiabatic"
    return correlation.objection(conditions)
