"""Cases that are slow, diverge or break, with real OpenFOAM and injected faults."""

import math

import numpy as np
import pytest
from support import EDITED_TEMPLATE, QUICK, solve

from foamflow.core.cases import Monitor
from foamflow.execution.convergence import remaining_change, unsettled_reasons

UNIFORM = QUICK | {"inlet_profile": "uniform", "reynolds": 500, "template": EDITED_TEMPLATE}
WALLED = {"outer_diameter": "200 um", "wall_conductivity": 15}


def test_a_slow_creep_is_not_taken_for_rest():
    creep = [Monitor(1 + 1e-3 * 0.95**step, 1) for step in range(3)]
    assert creep[1].value - creep[2].value < 1e-4
    assert remaining_change(*creep) == pytest.approx(creep[2].value - 1)
    assert remaining_change(Monitor(1, 1), Monitor(2, 1), Monitor(2, 1)) == 1
    assert remaining_change(None, Monitor(1, 1), Monitor(1, 1)) == math.inf


def steps(before, last):
    return Monitor(1, 1), Monitor(1 + before, 1), Monitor(1 + before + last, 1)


def test_changes_that_do_not_shrink_have_no_limit():
    for before, last in [(1e-6, 5e-6), (1e-6, -5e-6), (0, 1e-6), (2**-20, 2**-20)]:
        assert remaining_change(*steps(before, last)) == math.inf
    assert remaining_change(*steps(1e-6, 0.999e-6)) == pytest.approx(1e-3, rel=0.01)  # the geometric series
    assert remaining_change(*steps(1e-14, 5e-14)) < 1e-13  # round-off


def test_only_fields_that_settle_excuse_a_growing_step():
    class State:
        def __init__(self, monitor, field):
            self.monitors, self.settling_fields, self.imbalances = lambda: {"ΔP": monitor}, lambda: [field], dict

    def reasons(decay, is_early):
        *earlier, latest = map(State, steps(1e-6, 5e-6), (np.array([1, 2.0]) + 1e-5 * decay**n for n in range(3)))
        return unsettled_reasons(latest, earlier, 1e-4, is_early=is_early)

    assert not reasons(0.5, is_early=True)
    assert "do not shrink" in reasons(0.5, is_early=False)[0]
    assert "do not shrink" in reasons(1.1, is_early=True)[0]
    assert reasons(0.98, is_early=True)[0].startswith("ΔP may still change by 2.")  # 5e-6 × 0.98 / 0.02


def test_converged_values_are_within_the_tolerance(tmp_path):
    case = UNIFORM | {"fluid": "water", "length": "20 mm", "wall_temperature": "60 degC"}
    usual, tight = (solve(tmp_path, solver={"tolerance": tolerance}, **case).cases[0] for tolerance in (1e-4, 1e-7))
    assert usual.status == tight.status == "converged"
    assert usual.row["iterations"] < tight.row["iterations"]
    for column in ("pressure_drop_Pa", "poiseuille", "temperature_rise_K", "nusselt_mean", "nusselt_outlet"):
        assert usual.row[column] == pytest.approx(tight.row[column], rel=1e-4)


def test_an_unsettled_case_is_reported_and_later_continued(tmp_path):
    early = solve(tmp_path, solver={"max_iterations": 24}, **UNIFORM).cases[0]
    assert early.status == "unconverged"
    assert "balance is off by" in early.note
    assert "at iteration 24 the residuals were Ux" in early.note
    assert early.row["pressure_drop_Pa"] > 0

    later = solve(tmp_path, **UNIFORM).cases[0]
    assert (later.status, later.name) == ("converged", early.name)
    assert (later.path / "log.rhoSimpleFoam").read_text().count("\nTime = 1\n") == 1
    uninterrupted = solve(tmp_path / "cases" / "uninterrupted", **UNIFORM).cases[0]
    assert later.row["pressure_drop_Pa"] == uninterrupted.row["pressure_drop_Pa"]


def test_a_plateau_is_not_convergence(tmp_path, sabotage):
    """With velocity all but frozen every reported value holds still, at the wrong level."""
    sabotage("rhoSimpleFoam", "sed -i 's/^\\( *U  *\\)0[.0-9]*;/\\11e-12;/' $2/system/fvSolution")
    case = solve(tmp_path / "out", solver={"max_iterations": 100}, **UNIFORM).cases[0]
    assert case.status == "unconverged"
    assert "momentum balance" in case.note


def test_a_solver_that_ignores_the_heat_source_is_caught(tmp_path, sabotage):
    sabotage("rhoSimpleFoam", "sed -i 's/active  *yes/active no/' $2/constant/fvOptions")
    case = solve(tmp_path / "out", solver={"max_iterations": 150}, **UNIFORM).cases[0]
    assert case.status == "unconverged"
    assert "energy balance" in case.note


def test_a_diverged_case_is_retried_with_safer_settings(tmp_path, sabotage):
    expected = solve(tmp_path / "plain", **UNIFORM).cases[0].row
    sabotage("rhoSimpleFoam", "grep -q 'U  *0.93;' $2/system/fvSolution && kill -FPE $$")
    case = solve(tmp_path / "out", **UNIFORM).cases[0]
    assert case.status == "converged"
    assert "safer settings" in case.note
    assert case.row["pressure_drop_Pa"] == pytest.approx(expected["pressure_drop_Pa"], rel=2e-3)


def test_a_case_that_always_diverges_fails_with_its_log(tmp_path, sabotage):
    sabotage("rhoSimpleFoam", "kill -FPE $$")
    case = solve(tmp_path / "out", **UNIFORM).cases[0]
    assert case.status == "failed"
    assert "log.rhoSimpleFoam); safer settings did not help" in case.note


@pytest.mark.parametrize("model", ["k_omega_sst", "spalart_allmaras"])
def test_turbulence_that_dies_is_not_taken_for_a_solution(tmp_path, sabotage, model):
    edit = "s/turbulence  *on;/turbulence on; a1 1e-9;/; s/Cv1 [^;]*;/Cv1 1e5;/"
    sabotage("rhoSimpleFoam", f"sed -i '{edit}' $2/constant/turbulenceProperties")
    case = solve(tmp_path / "out", **UNIFORM | {"reynolds": 1e4, "turbulence_model": model}).cases[0]
    assert case.status == "failed"
    assert "the turbulence died out" in case.note


def test_one_impossible_case_does_not_stop_the_rest(tmp_path):
    results = solve(tmp_path, **QUICK, reynolds=100, wall_heat_flux=[1e4, -1e10, 2e4])
    assert results.table.status.tolist() == ["converged", "failed", "converged"]
    failed = results.table.iloc[1]
    assert "temperature" in failed.note
    assert math.isnan(failed.pressure_drop_Pa)
    assert failed.wall_heat_flux_W_m2 == -1e10


@pytest.mark.parametrize(
    ("program", "fault", "note"),
    [
        ("blockMesh", "rm -f $2/system/fluid/blockMeshDict", "blockMesh exited with status 1: FOAM FATAL"),
        ("rhoSimpleFoam", "rm -f $2/system/fvSchemes", "fvSchemes"),
        ("rhoSimpleFoam", "exit 0", "missing or damaged"),
        ("rhoSimpleFoam", '$real "$@"; truncate -s 3000 $2/8/T; exit 0', "cannot read 8/T"),
    ],
)
def test_a_broken_case_is_reported_and_mended_by_a_rerun(tmp_path, sabotage, program, fault, note):
    sabotage(program, fault)
    tube = QUICK | {"reynolds": 100} | (WALLED if program == "blockMesh" else {})
    case = solve(tmp_path / "out", **tube).cases[0]
    assert case.status == "failed"
    assert note in case.note
    sabotage(program, "")
    assert solve(tmp_path / "out", **tube).ok


def test_the_time_limit_ends_a_solver_that_hangs(tmp_path, sabotage):
    sabotage("rhoSimpleFoam", "sleep 600")
    case = solve(tmp_path / "out", solver={"time_limit": "1 s"}, **QUICK, reynolds=100).cases[0]
    assert case.status == "unconverged"
    assert "time limit of 1 s" in case.note


def test_steep_properties_do_not_drown_the_balance_in_round_off(tmp_path):
    near_boiling = {"fluid": "CO2", "outlet_pressure": "50 bar"}
    near_boiling |= {"inlet_temperature": "280 K", "wall_temperature": "286 K"}
    assert solve(tmp_path, solver={"max_iterations": 300}, **QUICK | near_boiling, reynolds=10).ok


def test_a_solved_case_carries_its_warnings(tmp_path):
    case = solve(tmp_path, **QUICK | {"fluid": "water"}, reynolds=200, wall_temperature="110 degC").cases[0]
    assert case.status == "converged"
    assert "boiling is not modelled" in case.note
