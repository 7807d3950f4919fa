"""`find` with `minimize` or `maximize`."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import LIQUID, MU, RHO, K

import foamflow
from foamflow.analysis.design.proposals import pareto_front

CUBE = {name: {"from": 0, "to": 4} for name in "xyz"}
PLANE = {name: CUBE[name] for name in "xy"}


def test_least_entropy_generation_of_developed_flow_in_a_heated_tube(tmp_path, within):
    """For each metre, S = π(qD)²/(k·T²·Nu) + 128·μ·ṁ²/(π·ρ²·T·D⁴), with Nu = 48/11."""
    flow, flux, length, temperature = 8e-5, 0.45, 10.0, 300.0
    heat = math.pi * flux**2 / (K * temperature**2 * 48 / 11)
    friction = 128 * MU * flow**2 / (math.pi * RHO**2 * temperature)
    best = (2 * friction / heat) ** (1 / 6)
    tube = {"fluid": LIQUID, "inlet_profile": "developed", "inlet_temperature": "300 K", "mesh": "coarse"}
    study = foamflow.Study(
        parameters=tube | {"length": length, "mass_flow": flow, "wall_heat_flux": flux},
        find={"diameter": {"from": "4 mm", "to": "40 mm"}},
        minimize="entropy_generation_W_K",
        budget=8,
        per_round=2,
    )
    row = foamflow.run(study, out=tmp_path)[0].row
    within("least entropy generation", row["entropy_generation_W_K"], length * 1.5 * heat * best**2, 1)
    assert row["diameter_m"] == pytest.approx(best, rel=0.05)


@pytest.mark.parametrize("seed", [0, 1])
def test_an_optimum_on_a_limit_is_that_of_lagrange(ask, seed):
    results = ask("bowl", find=CUBE, minimize="value", subject_to={"total": {"max": 3}}, seed=seed)
    row = results[0].row
    assert results.ok
    assert row["total"] <= 3
    assert row["value"] == pytest.approx(4, rel=0.01)
    assert len(results.trials) == row["search_solves"] <= 40


def test_whole_numbers_and_words_are_chosen_beside_a_continuous_value(ask):
    find = {"x": CUBE["x"], "teeth": {"from": 1, "to": 20}, "metal": ["steel", "copper", "glass"]}
    row = ask("valley", find=find, maximize="1 / value")[0].row
    assert (row["teeth"], row["metal"]) == (7, "copper")
    assert row["objective"] == pytest.approx(1, rel=0.01)


def test_few_choices_are_each_tried_once(ask):
    results = ask("cube", find={"metal": ["steel", "copper", "glass"], "x": [2, 1]}, minimize="value")
    assert (len(results.trials), results[0].row["value"], results[0].row["search_outcome"]) == (6, 1, "found")


def test_two_objectives_give_rows_along_the_exact_front(ask):
    """At a given x + y, the bowl is lowest where x − 1 = y − 2."""
    results = ask("bowl", find=PLANE, minimize=["value", "total"])
    table = results.table
    inside = table[table.total > 4]
    assert (set(table.search_outcome), len(inside) > 8) == ({"on the front"}, True)
    excess = inside.value / (1 + (6 - inside.total) ** 2 / 2) - 1
    assert (excess.median() < 0.01, excess.max() < 0.05) == (True, True)
    assert table.value.is_monotonic_increasing
    assert table.total.is_monotonic_decreasing


def test_a_larger_budget_repeats_the_trials_and_goes_on(ask):
    short, long = (ask("bowl", find=CUBE, minimize="value", budget=budget) for budget in (10, 18))
    assert short[0].row["search_outcome"] == "budget spent"
    assert "a larger one goes on from here" in short[0].row["warnings"]
    assert long.trials.case.tolist()[:10] == short.trials.case.tolist()
    assert len(long.trials) == 18


def test_an_answer_on_a_bound_is_said(ask):
    row = ask("cube", find={"x": {"from": 1, "to": 2}}, maximize="value")[0].row
    assert (row["x"], row["search_outcome"]) == (2, "on a bound")
    assert row["warnings"].startswith("x is on the upper bound of its range")


def test_limits_that_nothing_meets_leave_no_answer(ask):
    results = ask("bowl", find=PLANE, minimize="total", subject_to={"value": {"max": 0.5}}, budget=20)
    assert (results.ok, results[0].row["search_outcome"]) == (False, "limits not met")
    assert results[0].row["value"] == pytest.approx(1, abs=0.05)
    assert not results.trials.is_answer.any()


@pytest.mark.parametrize("key", ["fails_above", "refused_above"])
def test_the_search_keeps_to_where_cases_can_be_solved(ask, key):
    results = ask("bowl", {key: 1.5}, find=PLANE, minimize="value", budget=24)
    assert results.ok
    assert results[0].row["value"] == pytest.approx(1, rel=0.01)
    assert (results.trials.status[results.trials["round"] > 2] == "converged").mean() > 0.7  # by chance, 0.375


def test_a_column_that_is_always_empty_does_not_use_up_the_budget(ask):
    results = ask("cube", find=PLANE, minimize="value / (z - 3)")
    assert (results.ok, len(results.trials)) == (False, 12)
    assert "it has no number for value / (z - 3)" in results[0].row["warnings"]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1))
def test_the_front_holds_each_point_that_no_other_beats(points):
    unbeaten = {a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)}
    assert [points[row] for row in pareto_front(np.array(points, dtype=float))] == sorted(unbeaten)
