"""The exact solutions that hold for a row of results."""

from collections.abc import Iterator, Mapping
from typing import Any

from postproc.correlations import conditions_of, rectangles

GRAETZ_NUSSELT = 3.65679  # developed laminar flow in a tube, at a uniform wall temperature
FLUX_NUSSELT = 48 / 11  # developed laminar flow in a tube, at a uniform wall heat flux
_ISOTHERMAL_K = 1e-3
_ISOBARIC = 1e-3  # a gas's pressure drop over its pressure
_ISOBARIC_LIQUID_PA = 2e5


def exact_solutions(row: Mapping[str, Any]) -> Iterator[tuple[str, str, float]]:
    """Yield the name, column and value of each exact solution that holds for a round tube's row.

    All need laminar flow, a smooth wall and constant properties.

    - Po = f·Re = 64/(1 + 8·s), where s is the slip length over D, which in a gas is Kn·(2 − σ)/σ. It needs a
      developed inlet, or L/D > 20 + 0.3·Re.
    - The viscous temperature rise is ΔT = ΔP/(ρ·cp) = 32·U²·(L/D)/(Re·cp) [K]. It needs a developed inlet and no slip.
    - Nu at the outlet is 3.65679 at a uniform wall temperature, and 48/11 at a uniform heat flux. It needs Gz < 4,
      Re·Pr > 300 and Pr > 1, and no slip, viscous heating or solid wall.
    """
    case = conditions_of(row)
    if "reynolds" not in case or row.get("regime") != "laminar" or case.get("relative_roughness"):
        return
    if not _has_constant_properties(row):
        return
    slip = case["knudsen"] * (2 / row.get("accommodation", 1.0) - 1) + row.get("slip_length_m", 0.0) / row["diameter_m"]
    developed = row["inlet_profile"] == "developed"
    if "poiseuille" in row and (developed or case["length_ratio"] > 20 + 0.3 * case["reynolds"]):
        yield "Hagen–Poiseuille", "poiseuille", 64 / (1 + 8 * slip)
    if developed and not slip:
        rise = 32 * case["velocity"] ** 2 * case["length_ratio"] / (case["reynolds"] * case["heat_capacity"])
        yield "ΔT = ΔP/(ρ·cp)", "viscous_temperature_rise_K", rise
    # The thermal entry has died away, and neither axial conduction nor dissipation shifts Nu by 0.01 %.
    settled = case["graetz"] < 4 and case["reynolds"] * case["prandtl"] > 300 and case["prandtl"] > 1
    if settled and "nusselt_outlet" in row and not (slip or row["viscous_heating"] or "outer_diameter_m" in row):
        yield from _developed_nusselt(row, GRAETZ_NUSSELT, FLUX_NUSSELT)


def duct_solutions(row: Mapping[str, Any]) -> Iterator[tuple[str, str, float]]:
    """Yield the name, column and value of each exact solution that holds for a rectangular duct or parallel plates.

    All need constant properties. The values are Shah and London's, from `postproc.correlations.rectangles`.

    - Po = f·Re follows from the aspect ratio. It needs a developed inlet, or L/Dh > 100 + 0.5·Re.
    - Between plates, Nu at the outlet is 7.54070 at a uniform wall temperature, and 140/17 at a uniform heat flux. With
      one plate insulated it is 4.8608 and 70/13. It needs Gz < 4, Pe > 300 and Pr > 1, and no viscous heating or solid.
    """
    if not _has_constant_properties(row):
        return
    ratio = row["aspect_ratio"]
    length = row["length_m"] / row["hydraulic_diameter_m"]
    flatness = min(ratio, 1 / ratio) if ratio else 0.0
    if "poiseuille" in row and (row["inlet_profile"] == "developed" or length > 100 + 0.5 * row["reynolds"]):
        yield "Shah and London", "poiseuille", rectangles.poiseuille(flatness)
    settled = row["graetz"] < 4 and row["peclet"] > 300 and row["prandtl"] > 1
    if not settled or ratio or "nusselt_outlet" not in row or row["viscous_heating"] or "wall_thickness_m" in row:
        return
    if row.get("heated_walls", "").startswith("bottom"):
        yield from _developed_nusselt(row, rectangles.ONE_PLATE_NUSSELT, rectangles.ONE_PLATE_FLUX_NUSSELT)
    else:
        yield from _developed_nusselt(row, rectangles.PLATES_NUSSELT, rectangles.PLATES_FLUX_NUSSELT)


def _developed_nusselt(row: Mapping[str, Any], isothermal: float, flux: float) -> Iterator[tuple[str, str, float]]:
    """Yield whichever of the two Nusselt numbers belongs to the row's wall condition, if either does."""
    if "wall_temperature_K" in row:
        yield "developed Nu, wall temperature", "nusselt_outlet", isothermal
    if "wall_heat_flux_W_m2" in row:
        yield "developed Nu, wall flux", "nusselt_outlet", flux


def _has_constant_properties(row: Mapping[str, Any]) -> bool:
    """Return whether the fluid's properties are fixed, or its state varies too little to change them."""
    if row["fluid"] == "constant":
        return True
    if row["max_temperature_K"] - row["min_temperature_K"] > _ISOTHERMAL_K:
        return False
    if "mach" in row:
        return bool(row["pressure_drop_Pa"] <= _ISOBARIC * row["outlet_pressure_Pa"])
    return bool(not row.get("pressure_work") or row["pressure_drop_Pa"] <= _ISOBARIC_LIQUID_PA)
