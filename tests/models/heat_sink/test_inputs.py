"""What a heat sink takes and refuses, and what `plan` makes of it."""

import math

import pytest
from support import CP, LIQUID, MU, K, cli

import foamflow
from foamflow.models.heat_sink.plenums import plenum_pressure_drop
from foamflow.properties.materials import SOLIDS

SINK = {
    **{"fluid": LIQUID, "channels": 100, "channel_width": "50 um", "channel_height": "400 um", "fin_width": "50 um"},
    **{"base_thickness": "200 um", "length": "10 mm", "solid": 148, "heat_rate": "100 W", "reynolds": 100},
}


def plan(**changes):
    return foamflow.plan(foamflow.Study(model="heat_sink", parameters=SINK | changes))


def test_plan_gives_the_fin_resistance_estimate():
    diameter = 2 * 50e-6 * 400e-6 / 450e-6
    coefficient = 6.49 * K / diameter  # Shah and London's H1 value at an aspect ratio of 8
    reach = 400e-6 * math.sqrt(2 * coefficient / (148 * 50e-6))
    convection = 1 / (coefficient * 100 * 0.01 * (50e-6 + 800e-6 * math.tanh(reach) / reach))
    mass_flow = 100 * MU / diameter * 100 * 50e-6 * 400e-6
    resistance = 200e-6 / (148 * 1e-4) + convection + 1 / (mass_flow * CP)
    row = plan().iloc[0]
    assert row.mass_flow_kg_s == pytest.approx(mass_flow)
    assert row.heat_flux_W_m2 == pytest.approx(1e6)
    assert row.estimated_thermal_resistance_K_W == pytest.approx(resistance, rel=1e-3)
    assert row.estimated_max_temperature_K == pytest.approx(295 + 100 * resistance, abs=0.02)


def test_the_command_prints_the_estimate(tmp_path):
    cli("init", "kawano", cwd=tmp_path)
    assert "R [K/W] ≈" in cli("plan", "study.yaml", cwd=tmp_path).stdout


def test_a_flux_on_a_stretch_gives_the_power_of_that_area():
    assert plan(heat_rate=None, heat_flux="100 W/cm2", heated_to="4 mm").heat_rate_W[0] == pytest.approx(40)


def test_materials_keep_their_names():
    table = plan(solid=["Silicon", "copper", "20 W/mK"])
    assert table.solid.tolist() == ["silicon", "copper", "constant"]
    assert table.solid_conductivity_W_mK.tolist() == [148, 401, 20]


@pytest.mark.parametrize(("temperature", "tabulated"), [(200.0, 264), (300.0, 148), (400.0, 98.9)])
def test_silicon_meets_incroperas_table(temperature, tabulated):
    assert SOLIDS["silicon"].conductivity_at(temperature) == pytest.approx(tabulated, rel=0.012)


def test_plenums_as_narrow_as_the_channels_lose_nothing():
    assert plenum_pressure_drop(1.0, 1000.0, 1000.0, 900.0) == 0


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"heat_rate": None}, "the heat is missing"),
        ({"heat_flux": 1e5}, "conflict"),
        ({"heat_rate": -5}, "at least zero"),
        ({"wall_temperature": "320 K"}, "heat_flux or heat_rate on its underside"),
        ({"wall_conductivity": 20}, "given as solid"),
        ({"solid": "silicone"}, "silicon"),
        ({"channels": 2.5}, "whole number"),
        ({"reynolds": 4000}, "a heat sink is laminar only"),
        ({"roughness": "1 um"}, "walls are smooth"),
        ({"fin_width": 50}, "a bare number is in metres"),
        ({"channel_height": 400}, "100 times the other"),
        ({"probe_depth": "1 mm"}, "outside a base"),
        ({"probe_1_at": "5 mm"}, "needs probe_depth"),
        ({"probe_depth": 0, "probe_2_at": 5}, "past the outlet"),
        ({"plenum_height": "100 um"}, "lower than the channels"),
    ],
)
def test_what_is_impossible_is_refused(changes, reason):
    with pytest.raises(foamflow.StudyError, match=reason):
        plan(**changes)
