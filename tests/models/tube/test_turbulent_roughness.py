"""Rough turbulent tubes: sand grain, commercial pipe, and named materials."""

import math
import re

import numpy as np
import pytest
from fluids import Colebrook, material_roughness
from ht import turbulent_Dipprey_Sabersky
from hypothesis import given
from hypothesis import strategies as st
from support import PIPE, plan, reference, rows, solve, with_prandtl

import foamflow
from foamflow.models.channel.pipe_materials import height_or_material, roughness_heights

SHORT = PIPE | {"length": 0.25}
STEEL_PIPE = PIPE | {"diameter": "25 mm", "reynolds": 1e5}


def test_friction_against_nikuradse(tmp_path, within):
    """Four points spread over each roughness. `benchmarks/validation.py` solves them all."""
    groups = reference("nikuradse1933_rough_pipe").sort_values("Re").groupby("k_over_D")
    for roughness, points in groups:
        chosen = points.iloc[np.linspace(0, len(points) - 1, 4).round().astype(int)]
        solved = rows(solve(tmp_path, **SHORT, reynolds=chosen.Re.to_numpy(), relative_roughness=roughness))
        friction = np.array([row.friction_factor_developed for row in solved])
        for value, measured in zip(friction, chosen.f_darcy, strict=True):
            within(f"Rough f against Nikuradse, R/k {0.5 / roughness:.0f}", value, measured, 8)
        assert np.abs(friction / chosen.f_darcy - 1).mean() <= 0.034


def test_fully_rough_friction_and_heat_transfer(tmp_path, within):
    pipe = PIPE | {"length": 3.0, "fluid": with_prandtl(4.4), "wall_heat_flux": 1e4, "viscous_heating": False}
    for row in rows(solve(tmp_path, **pipe, reynolds=1e6, relative_roughness=[0.5 / 252, 0.5 / 30.6])):
        assert row.roughness_reynolds > 70
        law = (1.74 + 2 * math.log10(0.5 / row.relative_roughness)) ** -2
        within("Fully rough f against Nikuradse's law, R/k 30.6 and 252", row.friction_factor_developed, law, 5)
        # Their sublayer is part of the model, so this shows that it is applied, not that it is right.
        theirs = turbulent_Dipprey_Sabersky(row.reynolds, row.prandtl, law, row.relative_roughness)
        within("Rough Nu against Dipprey and Sabersky (not independent)", row.nusselt_outlet, theirs, 15)
        assert row.roughness_reynolds == pytest.approx(1e6 * row.relative_roughness * math.sqrt(law / 8), rel=0.05)


def test_a_vanishing_roughness_is_the_smooth_wall(tmp_path):
    heights = [0, 1e-7, 5e-4, 1.05e-3, 1.06e-3]  # the last two lie either side of ε⁺ = 5, where the sublayer starts
    table = solve(tmp_path, **PIPE, reynolds=1e5, relative_roughness=heights, wall_temperature="320 K").table
    for column in ("friction_factor_developed", "nusselt_mean"):
        steps = table[column].pct_change()[1:]
        assert (steps[[1, 2, 4]].abs() < [1e-4, 0.01, 0.005]).all()
    friction = table.friction_factor_developed
    assert friction[2] == pytest.approx(friction[0], rel=1e-6)  # at ε⁺ 2.4, Nikuradse's sand is hydraulically smooth
    assert 1.01 * friction[0] < friction[3] < friction[4]


def test_commercial_roughness_follows_colebrook(tmp_path, within):
    results = solve(
        tmp_path, **SHORT, reynolds=[1e4, 1e6], relative_roughness=[1e-4, 3e-3, 0.03], roughness_type="commercial"
    )
    for row in rows(results):
        expected = Colebrook(row.reynolds, row.relative_roughness)
        within("Commercial f against Colebrook (not independent)", row.friction_factor_developed, expected, 5)


def test_sst_has_both_types_of_roughness(tmp_path):
    pipe = STEEL_PIPE | {"length": 0.1, "roughness": "45 um", "turbulence_model": "sst", "mesh": "coarse"}
    sand, commercial = rows(solve(tmp_path, **pipe, roughness_type=["sand grain", "commercial"]))
    assert commercial.friction_factor_developed == pytest.approx(Colebrook(1e5, 0.0018), rel=0.05)
    assert sand.friction_factor_developed < 0.9 * commercial.friction_factor_developed


@pytest.mark.parametrize("wall", [{}, {"outer_diameter": "60 mm", "wall_conductivity": "steel"}], ids=["bare", "solid"])
def test_the_roughness_follows_the_flow_that_a_pressure_drives(tmp_path, wall):
    """Behind a uniform inlet the estimated flow is some percent off, and the wall must not keep that flow's eddies."""
    pipe = (
        PIPE
        | wall
        | {"inlet_profile": "uniform", "relative_roughness": 0.01, "wall_temperature": "300 K", "mesh": "coarse"}
    )
    (by_flow,) = rows(solve(tmp_path, **pipe, reynolds=1e5))
    (by_pressure,) = rows(solve(tmp_path, **pipe, pressure_drop=by_flow.pressure_drop_Pa))
    assert by_pressure.reynolds == pytest.approx(1e5, rel=1e-3)
    assert by_pressure.nusselt_mean == pytest.approx(by_flow.nusselt_mean, rel=3e-3)


def test_an_unstated_type_is_warned_of_with_both_values():
    cases = [{"roughness": "45 um"}, {"roughness": "45 um", "roughness_type": "sand_grain"}, {"roughness": "0.1 um"}]
    table = plan(*cases, {"roughness": "0.8 mm"}, {"roughness": "45 um", "regime": "laminar"}, **STEEL_PIPE)
    assert table.note.str.contains("roughness_type is not given").tolist() == [True, False, False, False, False]
    sand, commercial = map(float, re.findall(r"0\.0\d+", table.note[0]))
    assert sand == pytest.approx((2.14 + 2 * math.log10(12.5e-3 / 45e-6)) ** -2, rel=0.005)  # Nikuradse's, at ε⁺ 9
    assert commercial == pytest.approx(Colebrook(1e5, 0.0018), rel=0.005)


def test_a_named_material_is_commercial_roughness():
    table = plan(**STEEL_PIPE, roughness=["cast-iron", "Commercial steel", "steel", "45 um"])
    assert table.roughness_m.tolist() == pytest.approx(
        [material_roughness("Cast iron"), 0.00015 * 0.3048, 1.52e-6, 45e-6]
    )
    assert table.roughness_type.tolist() == ["commercial"] * 3 + ["sand_grain"]
    assert table.pipe_material[:3].tolist() == ["Cast iron", "Commercial steel", "Steel"]
    assert table.note.str.contains("drawn tubing").tolist() == [False, False, True, False]


def test_part_of_a_name_is_refused_with_the_whole_ones():
    with pytest.raises(foamflow.StudyError, match="Did you mean 'Galvanized iron'"):
        plan(**STEEL_PIPE, roughness="galvanized")


@given(st.sampled_from(sorted(roughness_heights())), st.sampled_from([str, str.lower, str.upper]))
def test_each_material_is_found_by_its_own_name_in_any_case(name, spell):
    assert height_or_material().parse(spell(name)) == name
    assert 1e-7 < roughness_heights()[name] < 2
