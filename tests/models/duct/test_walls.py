"""Ducts with a solid wall, or with some walls insulated, against Shah and London (1978)."""

import math

import pytest
from support import CP, LIQUID, K

import foamflow

LONG = {
    **{"fluid": LIQUID, "height": "100 um", "length": "60 mm", "reynolds": 100},
    **{"inlet_profile": "developed", "viscous_heating": False},
}


def solve(out, *cases, **parameters):
    results = foamflow.run(foamflow.Study(model="duct", parameters=LONG | parameters, cases=list(cases)), out=out)
    assert results.ok, list(results.table.note)
    return results


def test_plates_heated_on_one_side(tmp_path, within):
    cases = [
        {"wall_heat_flux": 1e4},
        {"wall_temperature": "305 K"},
        {"wall_heat_flux": 1e4, "wall_thickness": "20 um", "wall_conductivity": 1},
        {"wall_temperature": "305 K", "wall_thickness": "20 um", "wall_conductivity": 1},
    ]
    results = solve(tmp_path, *cases, width="infinite", heated_walls="bottom")
    table = results.table
    within("one plate's Nu", table.nusselt_outlet[0], 70 / 13, 0.22)
    within("one plate's Nu", table.nusselt_outlet[1], 4.8608, 0.22)
    assert "takes the solid off as a plane wall" in table.warnings[3]
    rise = 1e4 * 0.06 / (1000 * 0.5 * 1e-4 * CP)
    assert table.temperature_rise_K[::2].tolist() == pytest.approx([rise, rise], rel=1e-3)
    for case in results.cases[::2]:  # the heated plate lies above the insulated one by q·H/(2·k)
        across = case.sections.query("x_m > 0.059").temperature_K
        assert across.iloc[0] - across.iloc[-1] == pytest.approx(1e4 * 1e-4 / (2 * K), rel=5e-3)
        assert case.profiles.centre_velocity_m_s.iloc[-1] == pytest.approx(1.5 * 0.5, rel=2e-3)


def test_a_solid_and_a_bath_are_resistances_in_series(tmp_path, within):
    """Behind the resistance 1/h + t/k, Bi is 1 and Nu is (4620 + 561·Bi)/(561 + 74·Bi)."""
    wall = {"wall_thickness": "25 um", "wall_conductivity": 0.1, "bath_temperature": "305 K", "bath_coefficient": 4000}
    heater = {"heated_from": "20 mm", "heated_to": "40 mm"}
    results = solve(tmp_path, {}, heater, width="infinite", **wall)
    within("walled plates' Nu", results.table.nusselt_outlet[0], 8.159, 0.22)
    for row, length in zip(results.table.itertuples(), (0.06, 0.02), strict=True):
        coefficient = 1 / (5e-4 + 2e-4 / (row.nusselt_lmtd * K))
        rise = 10 * (1 - math.exp(-2 * coefficient * length / (1000 * 0.5 * 1e-4 * CP)))
        assert row.temperature_rise_K == pytest.approx(rise, rel=1e-3)
        assert row.overall_coefficient_W_m2K == pytest.approx(1 / (5e-4 + 2e-4 / (8.159 * K)), rel=0.025)
    assert results[1].profiles.query("x_m < 0.019").bulk_temperature_K.max() == pytest.approx(295, abs=1e-3)


def test_a_wall_that_conducts_well_gives_the_h1_value(tmp_path, within):
    wall = {"wall_thickness": "10 um", "wall_conductivity": "copper", "wall_heat_flux": 1e4}
    three = {"heated_walls": 3, "heat_rate": 0.1}
    results = solve(tmp_path, wall, three, aspect_ratio=1, mesh="coarse")
    row = results[0].row
    within("walled duct's Nu against H1", row["nusselt_outlet"], 3.608, 1)
    assert row["heat_flow_W"] == pytest.approx(1e4 * 4 * 120e-6 * 0.06, rel=1e-3)
    assert row["axial_conduction_share"] < 0.005
    assert results[0].fields()["solid"].any()
    assert results[1].row["wall_heat_flux_W_m2"] == pytest.approx(0.1 / (3e-4 * 0.06))
    assert results[1].row["temperature_rise_K"] == pytest.approx(0.1 / (1e-5 * CP), rel=1e-3)
    assert results[1].fields().bounds.y_min == pytest.approx(-50e-6)


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"wall_conductivity": "steel"}, "needs wall_thickness"),
        ({"wall_thickness": "20 um"}, "needs wall_conductivity"),
        ({"wall_thickness": 20, "wall_conductivity": "steel"}, "a bare number is in metres"),
        ({"outer_diameter": "1 mm"}, "give wall_thickness"),
        ({"heated_walls": 2}, "not a choice"),
        ({"heated_walls": "sides", "width": "infinite"}, "no side walls"),
    ],
)
def test_what_is_impossible_is_refused(parameters, reason):
    with pytest.raises(foamflow.StudyError, match=reason):
        foamflow.plan(foamflow.Study(model="duct", parameters=LONG | {"width": "200 um"} | parameters))
