"""`find` with `target`."""

import math

import pytest
from support import LIQUID, MU, QUICK, RHO, channel, cli

import foamflow

WIDE = {"x": {"from": 0.5, "to": 5}}
BORES = {"diameter": {"from": "50 um", "to": "500 um"}}
TUBE = {"fluid": LIQUID, "length": "5 mm", "inlet_profile": "developed"}


def test_the_laminar_diameter_is_hagen_and_poiseuilles_and_takes_a_mesh_study(tmp_path, within):
    flows = [1e-8, 4e-8]
    study = foamflow.Study(
        parameters=TUBE | {"volume_flow": flows}, find=BORES, target={"pressure_drop_Pa": "0.2 bar"}, mesh_study=True
    )
    results = foamflow.run(study, out=tmp_path)
    assert results.ok
    for row, flow in zip(results.table.itertuples(), flows, strict=True):
        within("diameter for a laminar ΔP", row.diameter_m, (128 * MU * 5e-3 * flow / (math.pi * 2e4)) ** 0.25, 0.1)
        assert (row.search_outcome, row.warnings) == ("found", "")
        assert row.search_solves <= 5
        assert 0 < row.pressure_drop_Pa_gci < 0.01
    assert results.trials.case[results.trials.is_answer].tolist() == results["case"].tolist()
    assert {"diameter_m", "volume_flow_m3_s", "search_outcome"} < set(results.summary.columns)
    assert "Nothing to remove" in cli("clean", tmp_path).stdout
    assert foamflow.load(tmp_path).table.equals(results.table)


def test_a_turbulent_search_returns_to_the_diameter_that_gave_the_pressure_drop(tmp_path):
    pipe = TUBE | {"length": 1.0, "volume_flow": 2e-3, "mesh": "coarse"}
    drop = foamflow.run(foamflow.Study(parameters=pipe | {"diameter": 0.04}), out=tmp_path / "a")[0].row
    find = {"diameter": {"from": "10 mm", "to": "200 mm"}}
    study = foamflow.Study(parameters=pipe, find=find, target={"ΔP": drop["pressure_drop_Pa"]})
    row = foamflow.run(study, out=tmp_path / "b")[0].row
    assert row["regime"] == "turbulent"
    assert row["diameter_m"] == pytest.approx(0.04, rel=1e-3)
    assert row["search_solves"] <= 8


def test_a_regime_without_a_trial_is_pointed_out(tmp_path):
    """f is 0.08 at Re 800. With turbulence it rises again, and no estimate says how far."""
    find = {"reynolds": {"from": 100, "to": 2600}}
    results = foamflow.run(foamflow.Study(parameters=QUICK, find=find, target={"f": 0.08}), out=tmp_path)
    assert results[0].row["reynolds"] == pytest.approx(800, rel=0.005)
    assert "may also be met in transitional flow" in results[0].row["warnings"]


def test_a_case_of_ones_own_is_searched_too(tmp_path, within):
    study = channel(tmp_path, find={"gap": {"from": "0.5 mm", "to": "3 mm"}}, target={"velocity": "10 mm/s"})
    row = foamflow.run(study, out=tmp_path / "out")[0].row
    within("gap for a velocity, own case", row["gap_m"], math.sqrt(12 * 998e-6 * 0.01 * 0.01 / 0.5), 0.5)
    assert row["search_solves"] <= 5


def test_plan_shows_the_estimated_answer_and_says_that_it_is_none():
    study = foamflow.Study(parameters=QUICK | {"volume_flow": 1e-8}, find=BORES, target={"pressure_drop": "0.2 bar"})
    (row,) = foamflow.plan(study).itertuples()
    assert row.diameter_m == pytest.approx((128 * MU * 5e-3 * 1e-8 / (math.pi * 2e4)) ** 0.25, rel=0.01)
    assert row.reynolds == pytest.approx(4 * RHO * 1e-8 / (math.pi * MU * row.diameter_m), rel=1e-3)
    assert row.note.startswith("this is not the answer")


@pytest.mark.parametrize("wanted", [0.2, 8.0, 120.0])
def test_a_model_without_an_estimate_finds_a_root_in_few_trials(ask, wanted):
    row = ask("cube", find=WIDE, target={"value": wanted})[0].row
    assert row["x"] == pytest.approx(wanted ** (1 / 3), rel=2e-5)
    assert row["search_solves"] <= 6


@pytest.mark.parametrize("wanted", [0, -8])
def test_a_target_may_be_zero_or_negative(ask, wanted):
    results = ask("sum", {"y": -8}, find={"x": {"from": -20, "to": 5}}, target={"value": wanted})
    assert results.ok
    assert results[0].row["x"] == pytest.approx(wanted - 3, abs=1e-3)


def test_two_parameters_meet_a_column_and_a_formula(ask):
    find = {"x": {"from": 0.5, "to": 3}, "y": {"from": 3.5, "to": 20}}
    results = ask("product", find=find, target={"value": 10, "total - z": 7})
    assert results.ok
    assert results.table[["x", "y", "target_2"]].iloc[0].tolist() == pytest.approx([2, 5, 7], rel=1e-4)


def test_a_target_out_of_reach_names_the_nearest_value_and_the_bound(ask):
    results = ask("cube", find=WIDE, target={"value": 200})
    row = results[0].row
    assert (results.ok, row["x"], row["search_outcome"]) == (False, 5, "out of reach")
    assert "the nearest trial has value 125, and x is on the upper bound" in row["warnings"]
    assert cli("status", results.path).returncode != 0


def test_a_target_below_a_valley_is_out_of_reach(ask):
    row = ask("valley", find=WIDE, target={"value": 0.5})[0].row
    assert row["search_outcome"] == "out of reach"
    assert row["value"] == pytest.approx(1, abs=0.02)


def test_a_second_root_is_pointed_out(ask):
    row = ask("valley", find=WIDE, target={"value": 1.05})[0].row
    assert abs(row["x"] - 2) == pytest.approx(math.sqrt(0.05), rel=1e-3)
    assert "the target is also met at another value, between x" in row["warnings"]


def test_a_jump_over_the_target_is_no_answer(ask):
    results = ask("step", find=WIDE, target={"value": 2.5})
    row = results[0].row
    assert (results.ok, row["search_outcome"]) == (False, "jump")
    assert row["x"] == pytest.approx(2, rel=1e-3)
    assert "there is a jump from value" in row["warnings"]


@pytest.mark.parametrize(("key", "status"), [("fails_above", "failed"), ("refused_above", "refused")])
def test_trials_without_a_result_steer_the_search_and_do_not_spoil_it(ask, key, status):
    results = ask("cube", {key: 1.0}, find=WIDE, target={"value": 0.9})
    assert results.ok
    assert results[0].row["x"] == pytest.approx(0.9 ** (1 / 3), rel=1e-4)
    assert status in set(results.trials.status)
    beyond = ask("cube", {key: 1.0}, find=WIDE, target={"value": 8})[0].row
    assert beyond["search_outcome"] == "out of reach"
    assert beyond["x"] == pytest.approx(1, rel=0.03)
    assert "trials failed or were refused" in beyond["warnings"]


def test_a_search_whose_trials_all_fail_says_so(ask):
    results = ask("cube", {"fails_above": 0}, find=WIDE, target={"value": 8})
    assert not results.ok
    assert results[0].row["warnings"].startswith("not solved: no such flow; no answer: none of")


def test_a_spent_budget_is_said(ask):
    results = ask("valley", find=WIDE, target={"value": 7}, budget=3)
    assert (results.ok, len(results.trials), results[0].row["search_outcome"]) == (False, 3, "budget spent")


def test_whole_numbers_give_the_nearest(ask):
    find = {"teeth": {"from": 7, "to": 40}}
    exact, between = (ask("cube", find=find, target={"value": value})[0].row for value in (101, 105))
    assert (exact["teeth"], exact["search_outcome"]) == (17, "found")
    assert (between["teeth"], between["search_outcome"]) == (17, "nearest choice")
