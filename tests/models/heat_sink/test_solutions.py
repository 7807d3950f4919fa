"""Solved heat sinks against theory, Qu and Mudawar (2002) and Kawano (1998). The meshes are coarse, to be quick."""

import math

import numpy as np
import pytest
from ruamel.yaml import YAML
from support import CP, LIQUID, MU, ROOT, K, reference

import foamflow

WIDTH, FIN, BASE, LENGTH, CHANNELS, FLUX = 100e-6, 50e-6, 100e-6, 60e-3, 10, 4e4
AREA = CHANNELS * (WIDTH + FIN) * LENGTH
MASS_FLOW = CHANNELS * 100 * MU * WIDTH  # Re 100
LONG = {
    **{"fluid": LIQUID, "channels": CHANNELS, "channel_width": WIDTH, "channel_height": WIDTH, "fin_width": FIN},
    **{"base_thickness": BASE, "length": LENGTH, "solid": 50, "heat_flux": FLUX, "mass_flow": MASS_FLOW},
    **{"inlet_profile": "developed", "viscous_heating": False, "mesh": "coarse", "probe_depth": 0.3 * BASE},
}
THREE_WALLS_NUSSELT = 3.556  # Shah and London's H1 value for a square duct with one insulated wall


def run(out, parameters, *cases):
    study = foamflow.Study(model="heat_sink", parameters=parameters, cases=list(cases) or None)
    results = foamflow.run(study, out=out)
    assert results.ok, list(results.table.note)
    return results


def example(name, **changes):
    return YAML(typ="safe").load(ROOT / f"studies/{name}.yaml")["parameters"] | {"mesh": "coarse"} | changes


def at(case, column, x):
    return np.interp(x, case.profiles.x_m, case.profiles[column])


@pytest.fixture(scope="module")
def sinks(tmp_path_factory):
    """A long sink; one of silicon with a thick, hot base; and one with poor fins that a given pressure drives."""
    hot = {"solid": "silicon", "base_thickness": "2 mm", "probe_depth": 0, "heat_flux": 4e6}
    hot["fluid"] = LIQUID | {"heat_capacity": 400 * CP}
    poor = {"solid": 13.4, "mass_flow": None, "pressure_drop": "1 bar", "plenum_height": "large"}
    return run(tmp_path_factory.mktemp("sinks"), LONG, {"probe_1_at": "45 mm"}, hot, poor)


def test_the_resistance_and_its_parts_are_those_of_developed_flow(sinks, within):
    row = sinks[0].row
    coefficient = THREE_WALLS_NUSSELT * K / WIDTH
    reach = WIDTH * math.sqrt(2 * coefficient / (50 * FIN))
    efficiency = math.tanh(reach) / reach
    parts = {
        "conduction": BASE / (50 * AREA),
        "convection": 1 / (coefficient * CHANNELS * LENGTH * WIDTH * (1 + 2 * efficiency)),
        "caloric": 1 / (MASS_FLOW * CP),
    }
    within("sink's resistance against fin theory", row["thermal_resistance_K_W"], sum(parts.values()), 0.5)
    for (part, exact), percent in zip(parts.items(), (2, 3, 0.02), strict=True):
        within(f"sink's {part} resistance", row[f"{part}_resistance_K_W"], exact, percent)
    assert sum(row[f"{part}_resistance_K_W"] for part in parts) == pytest.approx(row["thermal_resistance_K_W"])
    assert row["max_temperature_K"] == pytest.approx(295 + FLUX * AREA * row["thermal_resistance_K_W"])
    assert row["outlet_resistance_m2K_W"] == pytest.approx(row["thermal_resistance_K_W"] * AREA, rel=1e-3)
    within("sink's Nu against three heated walls", at(sinks[0], "nusselt", 0.05), THREE_WALLS_NUSSELT, 1.5)
    within("sink's fin efficiency", row["fin_efficiency"], efficiency, 2)  # the theory takes h as uniform


def test_a_probe_lies_on_the_straight_line_through_the_base(sinks):
    case = sinks[0]
    probe = at(case, "probe_temperature_K", 0.045)
    assert at(case, "base_temperature_K", 0.045) - probe == pytest.approx(FLUX * 0.7 * BASE / 50, rel=5e-3)
    assert case.row["probe_1_rise_K"] == pytest.approx(probe - 295)


def test_silicon_follows_kirchhoffs_transform(sinks, within):
    """∫k dT across the base is q·t, with k = 148·(T/300)^−1.4. A constant k would be 15 % off."""
    floor, underside = (at(sinks[1], column, 0.03) / 300 for column in ("probe_temperature_K", "base_temperature_K"))
    assert underside > 1.2
    within("silicon's ∫k dT", 148 * 300 * (floor**-0.4 - underside**-0.4) / 0.4, 4e6 * 2e-3, 0.3)


def test_energy_and_entropy_balance_over_both_regions(sinks, within):
    for row in sinks.table.itertuples():
        assert row.energy_imbalance < 1e-3
        assert row.heat_flow_W == pytest.approx(row.heat_flux_W_m2 * AREA, rel=1e-3)
    for case in sinks.cases[::2]:
        row, profiles = case.row, case.profiles
        carried_off = row["mass_flow_kg_s"] * CP * math.log(row["outlet_temperature_K"] / 295)
        brought_in = FLUX * AREA / LENGTH * np.trapezoid(1 / profiles.base_temperature_K, profiles.x_m)
        within("sink's entropy balance", row["entropy_generation_heat_W_K"], carried_off - brought_in, 2)
        assert 0 < row["entropy_generation_solid_W_K"] < row["entropy_generation_heat_W_K"]


def test_a_given_pressure_drives_all_channels_and_leaves_the_plenums_apart(sinks, within):
    row = sinks[2].row
    velocity = 1e5 * 2 * WIDTH**2 / (56.908 * MU * LENGTH)
    within("sink's flow at a given pressure", row["volume_flow_m3_s"], velocity * CHANNELS * WIDTH**2, 2)
    assert row["pressure_drop_Pa"] == 1e5
    assert row["pumping_power_W"] == pytest.approx(1e5 * row["volume_flow_m3_s"], rel=1e-3)
    # A sharp entry from a large plenum loses 0.57 velocity heads, and the jet into another loses all of its own.
    assert row["plenum_pressure_drop_Pa"] == pytest.approx(1.57 * 1000 * row["velocity_m_s"] ** 2 / 2, rel=1e-3)
    assert row["total_pressure_drop_Pa"] == pytest.approx(1e5 + row["plenum_pressure_drop_Pa"], rel=1e-4)
    assert "not CFD" in row["note"]
    assert "drives the channels alone" in row["warnings"]


def test_fields_and_report_show_fluid_and_solid(sinks):
    fields = sinks[0].fields().compute_cell_sizes()
    solid = fields["solid"].astype(bool)
    assert fields["Volume"][~solid].sum() == pytest.approx(LENGTH * WIDTH**2 / 2)
    assert fields["Volume"][solid].sum() == pytest.approx(LENGTH * (BASE * (WIDTH + FIN) + WIDTH * FIN) / 2)
    assert fields["T"][solid].max() > fields["T"][~solid].max()
    page = sinks.report().read_text()
    assert "R [K/W]" in page
    assert "underside" in page


def test_kawano(tmp_path):
    stations = reference("kawano1998_heat_sink").set_index("station")
    row = run(tmp_path, example("kawano", cover_thickness="270 um"))[0].row
    for name, station in stations.iterrows():
        assert station.R_low_K_m2_W < row[f"{name}_resistance_m2K_W"] < station.R_high_K_m2_W


def test_qu_and_mudawar(tmp_path, within):
    measured = reference("qu_mudawar2002_heat_sink").set_index("Re_inlet").loc[890.4]
    row = run(tmp_path, example("qu-mudawar", reynolds=None, mass_flow=measured.mdot_total_kg_s))[0].row
    for number in range(1, 5):
        within("Qu and Mudawar's thermocouples", row[f"probe_{number}_rise_K"], measured[f"dT_tc{number}_K"], 15)
    within("Qu and Mudawar's water", row["temperature_rise_K"], measured.dT_water_K, 5)
