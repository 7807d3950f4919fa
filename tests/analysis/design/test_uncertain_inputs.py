"""`uncertain`."""

import math

import pytest
from scipy.stats import chi2
from support import QUICK

import foamflow

ONE_SIGMA = "±1.959964"  # the uncertainty at 95 % of an input whose standard deviation is 1


def shares(results, column, kind="share"):
    table = results.uncertainty
    return table[table.column == column].set_index("input")[kind].to_dict()


def test_one_per_cent_of_the_diameter_is_four_of_the_laminar_pressure_drop(tmp_path, within):
    study = foamflow.Study(parameters=QUICK | {"mass_flow": 1e-5}, uncertain={"D": "1 um", "mass_flow": "3 %"})
    results = foamflow.run(study, out=tmp_path)
    within("ΔP's uncertainty from D and ṁ", results[0].row["pressure_drop_Pa_input_uncertainty"], 0.05, 0.5)
    assert shares(results, "pressure_drop_Pa") == pytest.approx({"diameter": 16 / 25, "mass_flow": 9 / 25}, abs=0.005)
    assert len(list(tmp_path.glob("cases/*"))) == 6
    assert (len(results), results.ok) == (1, True)
    assert "pressure_drop_Pa_input_uncertainty" in results.summary


def test_a_linear_response_takes_two_cases_for_each_input(ask):
    results = ask("sum", uncertain={"x": "±0.3", "y": "±0.2", "z": "0 %"})
    assert results[0].row["value_input_uncertainty"] == pytest.approx(0.5 / 24)
    assert set(results.uncertainty.method) == {"linear"}
    assert len(results.manifest.case_names) == 6


def test_sobol_indices_match_the_exact_ones(ask):
    """For N(0, 1), Var(sin x) = (1 − e⁻²)/2, Var(2 sin² y) = (1 − e⁻⁴)²/2 and Var(z·sin x) = Var(sin x)."""
    results = ask("waves", dict.fromkeys("xyz", 0), uncertain=dict.fromkeys("xyz", ONE_SIGMA))
    of_x, of_y = (1 - math.exp(-2)) / 2, (1 - math.exp(-4)) ** 2 / 2
    variance = 2 * of_x + of_y
    first, total = (of_x, of_y, 0), (2 * of_x, of_y, of_x)
    for kind, parts in (("share", first), ("total_share", total)):
        assert list(shares(results, "value", kind).values()) == pytest.approx([p / variance for p in parts], abs=0.015)
    assert dict(zip(results.uncertainty.column, results.uncertainty.method, strict=True)) == {
        "value": "sampled",
        "total": "linear",
    }


def test_a_result_at_its_minimum_has_the_interval_of_chi_squared(ask):
    """Its slope is zero there, so a linear estimate would claim no uncertainty at all."""
    results = ask("valley", {"x": 2}, uncertain={"x": ONE_SIGMA})
    (effect,) = results.uncertainty.query("column == 'value'").itertuples()
    assert [effect.low, effect.high] == pytest.approx(1 + chi2(1).ppf([0.025, 0.975]), rel=0.01)
    assert "move value unevenly" in results[0].row["note"]


def test_an_interaction_is_noticed_although_each_input_alone_does_nothing(ask):
    results = ask("product", {"x": 0, "y": 0, "metal": "steel"}, uncertain={"x": "±0.2", "y": "±0.2"})
    assert shares(results, "value", "total_share") == pytest.approx({"x": 1, "y": 1}, abs=0.03)


def test_a_curve_that_only_rises_takes_the_ends_of_the_interval(ask):
    (effect,) = ask("cube", {"x": 2}, uncertain={"x": "50 %"}).uncertainty.query("column == 'value'").itertuples()
    assert (effect.low, effect.high, effect.method) == (1, 27, "interval ends")


def test_a_changed_case_that_fails_is_a_warning_and_no_failure(ask):
    results = ask("sum", {"fails_above": 1.05}, uncertain={"x": "10 %"})
    assert results.ok
    assert results[0].row["value_input_uncertainty"] == pytest.approx(0.1 / 24)
    assert "1 of the cases with changed inputs failed" in results[0].row["warnings"]


def test_a_found_value_has_the_uncertainty_of_its_target_and_of_the_other_inputs(ask):
    find, uncertain = {"x": {"from": 0.5, "to": 9}}, {"value": "4 %", "y": "3 %"}
    results = ask("product", find=find, target={"value": 10}, uncertain=uncertain)
    assert results[0].row["x_input_uncertainty"] == pytest.approx(0.05, rel=1e-3)
    assert shares(results, "x") == pytest.approx({"y": 0.36, "value": 0.64}, abs=1e-3)
