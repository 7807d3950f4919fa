"""Turbulent and transitional tubes against correlations and measurements."""

import math

import numpy as np
import pytest
from fluids import Colebrook
from ht import turbulent_Dipprey_Sabersky, turbulent_Gnielinski
from support import CP, LIQUID, MU, RHO, plan, reference, solve

PIPE = {"fluid": LIQUID, "diameter": 0.05, "length": 1.0, "inlet_profile": "developed"}


def with_prandtl(prandtl):
    return LIQUID | {"conductivity": MU * CP / prandtl}


def rows(results):
    assert results.ok, list(results.table.note)
    return list(results.table.itertuples())


def test_smooth_friction_and_heat_transfer(tmp_path, within):
    walls = [{"fluid": with_prandtl(0.7), "wall_temperature": "320 K"}, {"wall_heat_flux": 1e4}]
    pipe = PIPE | {"length": 5.0, "viscous_heating": False}
    for row in rows(solve(tmp_path, *walls, **pipe, reynolds=[1e4, 1e5, 1e6])):
        friction = Colebrook(row.reynolds, 0)
        within("Smooth turbulent f against Colebrook", row.friction_factor_developed, friction, 5)
        gnielinski = turbulent_Gnielinski(row.reynolds, row.prandtl, friction)
        within(f"Smooth turbulent Nu against Gnielinski, Pr {row.prandtl:.2g}", row.nusselt_outlet, gnielinski, 12)
        assert row.regime == "turbulent"
        assert 0.1 < row.y_plus <= row.y_plus_max < 1


def test_friction_against_nikuradse(tmp_path, within):
    """Four points spread over each roughness. `benchmarks/validation.py` solves them all."""
    groups = reference("nikuradse1933_rough_pipe").sort_values("Re").groupby("k_over_D")
    for roughness, points in groups:
        chosen = points.iloc[np.linspace(0, len(points) - 1, 4).round().astype(int)]
        solved = rows(solve(tmp_path, **PIPE, reynolds=chosen.Re.to_numpy(), relative_roughness=roughness))
        friction = np.array([row.friction_factor_developed for row in solved])
        for value, measured in zip(friction, chosen.f_darcy, strict=True):
            within(f"Rough f against Nikuradse, R/k {0.5 / roughness:.0f}", value, measured, 12)
        assert np.abs(friction / chosen.f_darcy - 1).mean() <= 0.06


def test_fully_rough_friction_and_heat_transfer(tmp_path, within):
    pipe = PIPE | {"length": 3.0, "fluid": with_prandtl(4.4), "wall_heat_flux": 1e4, "viscous_heating": False}
    for row in rows(solve(tmp_path, **pipe, reynolds=4e5, relative_roughness=[0.5 / 252, 0.5 / 30.6])):
        law = (1.74 + 2 * math.log10(0.5 / row.relative_roughness)) ** -2
        within("Fully rough f against Nikuradse's law, R/k 30.6 and 252", row.friction_factor_developed, law, 8)
        # Their sublayer is part of the model, so this shows that it is applied, not that it is right.
        theirs = turbulent_Dipprey_Sabersky(row.reynolds, row.prandtl, law, row.relative_roughness)
        within("Rough Nu against Dipprey and Sabersky (not independent)", row.nusselt_outlet, theirs, 15)
        assert row.roughness_reynolds == pytest.approx(4e5 * row.relative_roughness * math.sqrt(law / 8), rel=0.05)


def test_a_vanishing_roughness_is_the_smooth_wall(tmp_path):
    heights = [0, 1e-7, 5e-4, 1.05e-3, 1.06e-3]  # the last two lie either side of ε⁺ = 5, where the sublayer starts
    table = solve(tmp_path, **PIPE, reynolds=1e5, relative_roughness=heights, wall_temperature="320 K").table
    for column in ("friction_factor_developed", "nusselt_mean"):
        steps = table[column].pct_change()[1:]
        assert (steps[[1, 2, 4]].abs() < [1e-4, 0.01, 0.005]).all()
    assert table.friction_factor_developed[1:].is_monotonic_increasing
    assert table.friction_factor_developed.iloc[-1] > 1.03 * table.friction_factor_developed[0]


def test_viscous_heating_includes_the_turbulent_dissipation(tmp_path, within):
    cases = [{"reynolds": 2e4}, {"reynolds": 3e5, "relative_roughness": 0.05}]
    results = solve(tmp_path, *cases, fluid=LIQUID, diameter="5 mm", length="1 m")
    for row, case in zip(rows(results), results.cases, strict=True):
        lost = row.mechanical_energy_loss_W / (row.mass_flow_kg_s * CP)
        within("Turbulent adiabatic ΔT against the mechanical energy lost", row.temperature_rise_K, lost, 1)
        # The profile is nearly flat, so little of ΔP goes into kinetic energy.
        assert row.temperature_rise_K == pytest.approx(row.pressure_drop_Pa / (RHO * CP), rel=0.025)
        assert {"k", "omega", "nut"} <= set(case.fields().cell_data)
        assert case.profiles.y_plus.iloc[-1] < 1


def test_a_uniform_inlet_develops_to_the_flow_of_a_developed_one(tmp_path):
    pipe = PIPE | {"length": 4.0, "inlet_profile": ["uniform", "developed"]}
    uniform, developed = rows(solve(tmp_path, **pipe, reynolds=3e4))
    assert uniform.friction_factor_developed == pytest.approx(developed.friction_factor_developed, rel=0.01)
    assert uniform.friction_factor > 1.01 * developed.friction_factor


def test_a_transitional_case_is_a_blend_of_its_two_bounds(tmp_path, within):
    results = solve(tmp_path, **PIPE, reynolds=2725, regime=["auto", "laminar", "turbulent"], wall_temperature="320 K")
    blend, laminar, turbulent = rows(results)
    assert (blend.regime, blend.turbulent_share) == ("transitional", 0.25)
    assert "transitional" in blend.note
    assert "past transition" in laminar.note
    assert "turbulence is forced" in turbulent.note
    assert blend.friction_factor_developed_laminar == pytest.approx(64 / 2725, rel=0.003)
    for name in ("pressure_drop_Pa", "temperature_rise_K", "viscous_temperature_rise_K", "nusselt_mean"):
        low, high = getattr(laminar, name), getattr(turbulent, name)
        assert (getattr(blend, f"{name}_laminar"), getattr(blend, f"{name}_turbulent")) == pytest.approx((low, high))
        assert low < getattr(blend, name) == pytest.approx(0.75 * low + 0.25 * high)
    case = results.cases[0]
    assert case.profiles.pressure_Pa.iloc[0] - 101325 == pytest.approx(blend.pressure_drop_Pa)
    assert set(case.sections.regime) == {"laminar", "turbulent"}
    assert (case.path / "parts/laminar/Allrun").is_file()

    measured = reference("senecal1951_transition_pipe").query("2600 < Re < 2850").f_darcy.median()
    assert blend.friction_factor_developed_laminar < measured < blend.friction_factor_developed_turbulent
    within(
        "Blended f at Re 2725 against Senecal (a figure, not a target)", blend.friction_factor_developed, measured, 50
    )


@pytest.mark.parametrize(
    ("roughness", "laminar", "transitional"),
    [(0, 2300, 2301), (0.03, 1600, 1750), (0.05, 1400, 1650)],
    ids=["smooth", "Parlak measured 1600-1700", "Parlak measured 1400-1600"],
)
def test_roughness_brings_transition_forward(roughness, laminar, transitional):
    table = plan(**PIPE, relative_roughness=roughness, reynolds=[laminar, transitional, 3999, 4000])
    assert list(table.regime) == ["laminar", "transitional", "transitional", "turbulent"]
    assert laminar <= table.critical_reynolds[0] < transitional


def test_the_regime_follows_the_reynolds_number_however_the_flow_is_given():
    table = plan(fluid=LIQUID, diameter="1 mm", length="1 m", velocity=[2, 3, 4])
    assert list(table.regime) == ["laminar", "transitional", "turbulent"]


def test_heating_that_carries_re_past_transition_is_warned_of():
    assert "past transition" in plan(diameter="1 mm", length="2 m", reynolds=2000, wall_temperature="350 K").note[0]
    cooled = plan(diameter="1 mm", length="2 m", reynolds=4500, inlet_temperature="350 K", wall_temperature="290 K")
    assert "Re falls to" in cooled.note[0]


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        ({"reynolds": 2e4, "relative_roughness": 0.01}, "neither smooth nor fully rough"),
        ({"reynolds": 2e5, "relative_roughness": 0.02}, "measurements at Pr 1.2 to 5.9"),
        ({"reynolds": 2e5, "relative_roughness": 0.05}, "Nikuradse"),
        ({"reynolds": 2e5, "fluid": with_prandtl(0.02)}, "uncertain at Pr 0.02"),
    ],
)
def test_weak_turbulent_models_are_warned_of(case, warning):
    assert warning in plan(case, **PIPE, wall_temperature="320 K").note[0]


def test_impossible_flows_are_told_why_and_stop_no_other_case(tmp_path):
    cases = {
        "chokes at Mach 1": {"diameter": "20 um", "length": "1 mm", "reynolds": 1e6},
        "beyond the fluid's data": {"diameter": "20 um", "length": "100 mm", "reynolds": 8000},
        "boils at 373.1 K": {"diameter": "1 mm", "length": "1 m", "reynolds": 100, "wall_heat_flux": 1e6},
        "below the lowest temperature": {"diameter": "1 mm", "length": "1 m", "reynolds": 100, "wall_heat_flux": -1e5},
        "slip is modelled only": {"diameter": "1 mm", "length": "1 m", "reynolds": 3000, "slip_length": "10 um"},
    }
    table = solve(tmp_path, *cases.values(), {"diameter": "1 mm", "length": "20 mm", "reynolds": 100}).table
    assert list(table.status) == ["failed"] * len(cases) + ["converged"]
    assert table.pressure_drop_Pa[:-1].isna().all()
    for reason, note, planned in zip(cases, table.note, plan(*cases.values()).note, strict=False):
        assert reason in note
        assert reason in planned


@pytest.mark.parametrize(("inlet", "wall", "velocity"), [("360 K", "280 K", 1.6), ("295 K", "365 K", 2.0)])
def test_the_share_agrees_with_re_at_the_mean_temperature(inlet, wall, velocity):
    tube = {"diameter": "1 mm", "length": "200 mm", "reynolds_at": "mean", "velocity": velocity}
    row = plan(**tube, inlet_temperature=inlet, wall_temperature=wall).iloc[0]
    assert 0 < row.turbulent_share == pytest.approx((row.reynolds - 2300) / 1700, abs=1e-4)


def test_bounds_with_different_flow_rates_are_warned_of():
    tube = {"diameter": "1 mm", "length": "200 mm", "reynolds_at": "mean", "wall_temperature": "360 K"}
    assert "their flow rates differ" in plan(**tube, reynolds=3000).note[0]


def test_a_strongly_heated_smooth_wall_settles_at_the_first_attempt(tmp_path):
    tube = {"diameter": "250 um", "length": "8 mm", "reynolds": 5e4, "wall_heat_flux": 2e7}
    (row,) = rows(solve(tmp_path, **tube, solver={"max_iterations": 500}))
    assert row.friction_factor == pytest.approx(Colebrook(5e4, 0), rel=0.1)
