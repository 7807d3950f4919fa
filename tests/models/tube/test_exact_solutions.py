"""The tube on its default mesh, through real OpenFOAM, against theory. docs/verification.md shows the figures."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import CP, LIQUID, MU, PRANDTL, RHO, K, solve

from postproc.correlations import shah_apparent_friction

D, T_IN = 1e-4, 295.0
HEATED, COOLED = {"wall_temperature": "305 K"}, {"wall_temperature": "285 K"}


def tube(ratio, reynolds, **more):
    return {"length": ratio * D, "reynolds": reynolds, **more}


def at_graetz_length(x_star, reynolds, **more):
    return tube(x_star * reynolds * PRANDTL, reynolds, **more)


@pytest.fixture(scope="module")
def converged(tmp_path_factory):
    """Solves in one folder, so that tests share their cases."""
    out = tmp_path_factory.mktemp("exact")

    def run(*cases, **parameters):
        results = solve(out, *cases, **{"fluid": LIQUID, "diameter": D} | parameters)
        assert results.ok, list(results.table.note)
        assert (results.table[["mass_imbalance", "energy_imbalance"]] < 1e-4).all(axis=None)
        return results

    return run


SPAN = [
    tube(10, 20),
    tube(10, 2000),
    tube(100, 200),
    tube(120, 1000),
    tube(1000, 2000),
    tube(10_000, 20),
    tube(10_000, 2000),
]


@pytest.mark.parametrize("inlet", ["uniform", "developed"])
def test_poiseuille_number(converged, within, inlet):
    for row in converged(*SPAN, inlet_profile=inlet).table.itertuples():
        if inlet == "uniform" and row.length_m / D < 0.1 * row.reynolds:
            assert math.isnan(row.poiseuille)
            assert "the tube ends before the flow is developed" in row.note
        else:
            within("Po against 64", row.poiseuille, 64, 0.3)
            assert row.poiseuille == pytest.approx(row.friction_factor_developed * row.reynolds)


def test_developed_inlet_loses_hagen_poiseuille_pressure(converged, within):
    for row in converged(*SPAN, inlet_profile="developed").table.itertuples():
        within(
            "ΔP against Hagen-Poiseuille", row.pressure_drop_Pa, 32 * MU * row.velocity_m_s * row.length_m / D**2, 0.3
        )


def test_developing_flow_follows_shah(converged, within):
    at_the_limit = [tube(20, 399), tube(50, 999), tube(100, 1999)]
    for row in converged(*at_the_limit, tube(20, 20), tube(200, 2000), *SPAN[2:]).table.itertuples():
        shah = shah_apparent_friction(row.reynolds, row.length_m / D)
        within("apparent f against Shah, L/D ≥ 20", row.friction_factor, shah, 1.5)


def test_very_short_tubes_lose_more_than_boundary_layer_theory(converged, record_property):
    """Shah leaves out axial diffusion. That is a loss at the inlet, so its share halves when the length doubles."""
    table = converged(tube(10, 20), tube(10, 199), tube(20, 20)).table
    excess = [
        row.friction_factor / shah_apparent_friction(row.reynolds, row.length_m / D) - 1 for row in table.itertuples()
    ]
    assert min(excess) > 0
    assert excess[0] / excess[2] == pytest.approx(2, rel=0.1)
    for share in excess[:2]:
        record_property("apparent f against Shah, L/D = 10 (no limit is asserted)", 100 * share)


@pytest.mark.parametrize("inlet", ["uniform", "developed"])
def test_adiabatic_rise_is_the_mechanical_energy_lost(converged, within, inlet):
    for row in converged(*SPAN, inlet_profile=inlet).table.itertuples():
        lost = row.mechanical_energy_loss_W / (row.mass_flow_kg_s * CP)
        within("adiabatic ΔT against the mechanical energy lost", row.temperature_rise_K, lost, 0.3)
        assert row.viscous_temperature_rise_K == pytest.approx(row.temperature_rise_K, rel=2e-4)
        if inlet == "developed" or row.length_m / D >= 100:
            # A parabola carries twice the kinetic energy of a plug.
            gained = RHO * row.velocity_m_s**2 / 2 if inlet == "uniform" else 0
            by_hand = (row.pressure_drop_Pa - gained) / (RHO * CP)
            within("adiabatic ΔT against (ΔP − gain in ρU²/2)/(ρ·cp)", row.temperature_rise_K, by_hand, 0.3)


def test_accelerating_core_keeps_its_temperature(converged):
    """Left to itself the solver cools the core by its gain in kinetic energy, here 0.04 K."""
    case = converged(tube(10, 2000)).cases[0]
    assert case.profiles.centre_velocity_m_s.iloc[-1] > 1.25 * 20
    assert np.abs(case.profiles.centre_temperature_K - T_IN).max() < 1e-4


def test_without_viscous_heating_an_adiabatic_tube_stays_as_it_is(converged):
    row = converged(tube(100, 2000), viscous_heating=False).table.iloc[0]
    assert abs(row.temperature_rise_K) < 1e-4 * row.viscous_temperature_rise_K


def test_entropy_of_friction(converged, within):
    for row in converged(*SPAN[:-1], inlet_profile="developed").table.itertuples():
        exact = row.mass_flow_kg_s * row.pressure_drop_Pa / (RHO * T_IN)
        within("entropy generation against ṁ·ΔP/(ρT)", row.entropy_generation_W_K, exact, 1)
        assert row.lost_work_W == pytest.approx(T_IN * row.entropy_generation_W_K)


def test_entropy_of_heat_closes_the_second_law(converged, within):
    """The tube is long enough for a uniform outlet, whose entropy follows from its bulk temperature."""
    row = converged(at_graetz_length(0.5, 100, **HEATED), viscous_heating=False, inlet_profile="developed").table.iloc[
        0
    ]
    exact = row.mass_flow_kg_s * CP * math.log(row.outlet_temperature_K / T_IN) - row.heat_flow_W / 305
    within("entropy generation by heat against the entropy balance", row.entropy_generation_heat_W_K, exact, 1)


@pytest.mark.parametrize("inlet", ["uniform", "developed"])
def test_developed_nusselt_numbers(converged, within, inlet):
    walls = [HEATED, COOLED, {"wall_heat_flux": 1e4}, {"wall_heat_flux": -1e4}]
    cases = [at_graetz_length(0.3, 200, **wall) for wall in walls] + [at_graetz_length(1, 1000, **HEATED)]
    for row in converged(*cases, viscous_heating=False, inlet_profile=inlet).table.itertuples():
        if math.isnan(row.wall_heat_flux_W_m2):
            within("developed Nu against 3.657", row.nusselt_outlet, 3.657, 0.5)
        else:
            within("developed Nu against 4.364", row.nusselt_outlet, 4.364, 0.5)
            heat = row.wall_heat_flux_W_m2 * math.pi * D * row.length_m
            assert row.temperature_rise_K == pytest.approx(heat / (row.mass_flow_kg_s * CP), rel=1e-4)


def test_graetz_mean_nusselt_numbers(converged, within):
    exact = {0.001: 15.384, 0.01: 7.155, 0.1: 4.156}
    cases = [at_graetz_length(x_star, 1000, **HEATED) for x_star in exact]
    table = converged(*cases, viscous_heating=False, inlet_profile="developed").table
    for row, (x_star, nusselt) in zip(table.itertuples(), exact.items(), strict=True):
        assert row.graetz == pytest.approx(1 / x_star)
        within("mean Nu against Graetz", row.nusselt_mean, nusselt, 1)
        within("Nu from the LMTD against Graetz", row.nusselt_lmtd, nusselt, 1)


def test_dissipation_sets_the_far_nusselt_number(converged, within):
    results = converged(*(at_graetz_length(2, 500, **wall) for wall in (HEATED, COOLED, {"wall_temperature": "295 K"})))
    for nusselt in results.table.nusselt_outlet:
        within("far Nu with dissipation against 9.6", nusselt, 9.6, 1)
    passed = results.table.iloc[0]
    assert passed.outlet_temperature_K - 305 == pytest.approx(5 / 6 * MU * 5**2 / K, rel=0.01)
    assert math.isnan(passed.nusselt_lmtd)
    assert "no nusselt_lmtd: the outlet has passed the wall's temperature" in passed.note
    assert 0 < passed.nusselt_mean_length_m < passed.length_m
    assert passed.nusselt_mean > 0


def test_flux_wall_with_dissipation(converged, within):
    row = converged(at_graetz_length(0.3, 1000, wall_heat_flux=1e4), inlet_profile="developed").table.iloc[0]
    assert row.brinkman == pytest.approx(MU * 10**2 / (1e4 * D))
    within("Nu at a flux with dissipation against 48/(11 + 48·Br)", row.nusselt_outlet, 48 / (11 + 48 * 0.1), 0.5)


def test_nusselt_numbers_near_their_pole_are_flagged(converged):
    """At a flux the pole lies at Br = −11/48. At a wall temperature it lies where the bulk passes the wall's."""
    flux = -MU * 10**2 / D
    cases = [at_graetz_length(0.3, 1000, wall_heat_flux=flux / brinkman) for brinkman in (0.05, 0.2, 0.4)]
    table = converged(*cases, at_graetz_length(0.22, 1000, **HEATED), inlet_profile="developed").table
    assert table.note.str.contains("nusselt_outlet is ill-conditioned").tolist() == [False, True, False, True]
    assert table.nusselt_mean.isna().tolist() == [False, False, True, False]


def test_mean_nusselt_number_behind_a_uniform_inlet_hardly_depends_on_the_mesh(converged):
    normal, fine = converged(
        tube(20, 2000, **HEATED), viscous_heating=False, mesh=["normal", "fine"]
    ).table.nusselt_mean
    assert normal == pytest.approx(fine, rel=0.005)


def test_outlet_nusselt_number_in_creeping_flow(converged, within):
    """At Pe 1 the outlet's boundary condition is felt many diameters upstream."""
    table = converged(tube(20, 0.1), tube(100, 0.03), tube(5, 0.1), wall_heat_flux=10, viscous_heating=False).table
    for nusselt in table.nusselt_outlet[:2]:
        within("developed Nu against 4.364", nusselt, 4.364, 0.5)
    assert "no nusselt_outlet: at so low a Péclet number" in table.note[2]


def test_extreme_temperatures_obey_the_maximum_principle(converged):
    table = converged(tube(100, 500, **HEATED), tube(100, 500, **COOLED), viscous_heating=False).table
    assert table[["min_temperature_K", "max_temperature_K"]].to_numpy().tolist() == [[295, 305], [285, 295]]


def test_nusselt_numbers_are_empty_once_wall_and_bulk_have_met(converged):
    row = converged(at_graetz_length(5, 20, **HEATED), viscous_heating=False, inlet_profile="developed").table.iloc[0]
    assert math.isnan(row.nusselt_outlet)
    assert math.isnan(row.nusselt_lmtd)
    assert "no nusselt_outlet: the fluid has reached the wall's temperature" in row.note


def test_profiles_are_those_of_developed_flow(converged):
    case = converged(
        at_graetz_length(0.3, 200, wall_heat_flux=1e4), viscous_heating=False, inlet_profile="developed"
    ).cases[0]
    along, row = case.profiles, case.row
    share = along.x_m / row["length_m"]
    assert share.iloc[[0, -1]].tolist() == pytest.approx([0, 1])
    assert np.allclose(
        along.pressure_Pa - 101325, row["pressure_drop_Pa"] * (1 - share), atol=1e-3 * row["pressure_drop_Pa"]
    )
    assert np.allclose(
        along.bulk_temperature_K, T_IN + share * row["temperature_rise_K"], atol=2e-3 * row["temperature_rise_K"]
    )
    assert np.allclose(along.friction_factor[1:], 64 / 200, rtol=0.003)

    outlet = case.sections[case.sections.x_m == case.sections.x_m.max()]
    r, scale = outlet.r_m / (D / 2), 1e4 * D / 2 / K
    assert np.allclose(outlet.velocity_m_s, 4 * (1 - r**2), atol=0.01)
    below_wall = outlet.temperature_K.iloc[-1] - outlet.temperature_K
    assert np.allclose(below_wall, scale * (0.75 - r**2 + r**4 / 4), atol=0.005 * scale)
    assert (along.wall_temperature_K - along.centre_temperature_K).iloc[-1] == pytest.approx(0.75 * scale, rel=0.005)


def test_finer_meshes_come_closer(converged):
    table = converged(tube(100, 200), inlet_profile="developed", mesh=["coarse", "normal", "fine"]).table
    errors = np.abs(table.poiseuille.to_numpy() - 64)
    assert errors[:-1] / errors[1:] == pytest.approx(1.5**2, rel=0.25)  # second order


def test_real_water_warms_and_thins(converged, within):
    case = {"fluid": "water", "inlet_temperature": "22 degC", "diameter": "50.7 um", "length": "11 cm", "reynolds": 800}
    row = converged(**case).table.iloc[0]
    rho, mu = (PropsSI(key, "T", 295.15, "P", 101325, "water") for key in "DV")
    at_inlet_viscosity = 32 * mu * (800 * mu / (rho * 50.7e-6)) * 0.11 / 50.7e-6**2
    assert 4 < row.temperature_rise_K < 5
    assert 0.94 < row.pressure_drop_Pa / at_inlet_viscosity < 0.96
    within("50.7 µm tube: ΔP against Hagen-Poiseuille at inlet viscosity", row.pressure_drop_Pa, at_inlet_viscosity, 6)

    enthalpy = PropsSI("H", "T", 295.15, "P", 101325 + row.pressure_drop_Pa, "water")
    throttled = PropsSI("T", "H", enthalpy, "P", 101325, "water") - 295.15
    assert row.isenthalpic_temperature_rise_K == pytest.approx(throttled, rel=1e-3)


def test_reynolds_number_holds_at_the_mean_temperature_on_request(converged):
    heated = {"fluid": "water", "length": "30 mm", "reynolds": 500, "wall_temperature": "70 degC"}
    for row in converged(**heated, reynolds_at=["inlet", "mean"]).table.itertuples():
        temperature = T_IN + (row.temperature_rise_K / 2 if row.reynolds_at == "mean" else 0)
        viscosity = PropsSI("V", "T", temperature, "P", 101325, "water")
        assert 4 * row.mass_flow_kg_s / (math.pi * D * viscosity) == pytest.approx(500, rel=3e-4)


def test_slow_heated_gas_keeps_its_flow_rate_and_all_of_its_heat(converged):
    """At Pe 7 conduction reaches the inlet, where it thins the gas and could leak away."""
    air = {"fluid": "air", "diameter": "2 mm", "length": "20 mm", "reynolds": 10, "wall_heat_flux": 100}
    row = converged(**air).table.iloc[0]
    mass_flow = 10 * math.pi * 2e-3 * PropsSI("V", "T", T_IN, "P", 101325, "air") / 4
    entering, leaving = (PropsSI("H", "T", t, "P", 101325, "air") for t in (T_IN, row.outlet_temperature_K))
    assert mass_flow * (leaving - entering) == pytest.approx(100 * math.pi * 2e-3 * 20e-3, rel=5e-4)
