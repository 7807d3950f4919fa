"""The start from Newton's method, against OpenFOAM's own solution of the same case."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import EDITED_TEMPLATE, solve

import foamflow
from foamflow.models.channel import newton
from foamflow.models.tube import case as tube_case

SHORT = {"diameter": "200 um", "length": "10 mm", "reynolds": 1000, "wall_temperature": "330 K", "mesh": "coarse"}
GAS = {"fluid": "nitrogen", "diameter": "50 um", "length": "10 mm", "pressure_drop": "1 bar", "mesh": "coarse"}
DUCT = {"height": "100 um", "width": "150 um", "length": "3 mm", "reynolds": 50, "mesh": "coarse"}
COLUMNS = ["pressure_drop_Pa", "mass_flow_kg_s", "temperature_rise_K", "nusselt_mean", "entropy_generation_W_K"]


def by_openfoam_alone(folder, model, parameters):
    study = foamflow.Study(model=model, parameters=parameters, template=EDITED_TEMPLATE, solver={"tolerance": 1e-5})
    table = foamflow.run(study, out=folder / "alone").table
    assert table.status[0] == "converged"
    assert table.iterations[0] > 24
    return table


def assert_agree(table, expected, rtol=5e-5):
    pd.testing.assert_frame_equal(table.filter(COLUMNS), expected.filter(COLUMNS), rtol=rtol, atol=0)


@pytest.fixture(scope="module")
def short_tube(tmp_path_factory):
    return by_openfoam_alone(tmp_path_factory.mktemp("short"), "tube", SHORT)


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("tube", SHORT),
        ("tube", GAS | {"outer_diameter": "150 um", "wall_conductivity": 1.4}),
        ("tube", SHORT | {"outer_diameter": "1 mm", "wall_conductivity": 15, "heated_to": "6 mm"}),
        ("tube", SHORT | {"diameter": "10 mm", "length": 0.4, "reynolds": 2e4, "relative_roughness": 0.01}),
        ("duct", DUCT | {"wall_heat_flux": "5 W/cm2", "heated_walls": "bottom"}),
        ("duct", DUCT | {"width": "inf", "wall_temperature": "320 K", "heated_from": "1 mm"}),
    ],
    ids=["short", "walled gas", "thick wall", "rough turbulent", "duct", "plates"],
)
def test_eight_iterations_give_what_openfoam_finds_alone(tmp_path, model, parameters):
    table = foamflow.run(foamflow.Study(model=model, parameters=parameters), out=tmp_path / "out").table
    assert (table.status[0], table.iterations[0]) == ("converged", 8)
    assert_agree(table, by_openfoam_alone(tmp_path, model, parameters))


def _with_warmer_fluid(solved):
    return replace(solved, heat=295 + 1.001 * (solved.heat - 295))


def _with_flatter_profile(solved):
    flow = solved.flow.copy()
    flow[0] += 1e-3 * (flow[0].mean(axis=1, keepdims=True) - flow[0])
    return replace(solved, flow=flow)


@pytest.mark.parametrize("spoil", [_with_warmer_fluid, _with_flatter_profile, lambda solved: None])
def test_a_start_that_is_a_thousandth_off_or_missing_is_left_to_openfoam(tmp_path, monkeypatch, short_tube, spoil):
    monkeypatch.setattr(tube_case, "solve_by_newton", lambda *given: spoil(newton.solve_by_newton(*given)))
    table = solve(tmp_path, **SHORT).table
    assert table.status[0] == "converged"
    assert table.iterations[0] > 8
    assert_agree(table, short_tube, 1e-4)


def test_a_step_that_overflows_is_no_error(tmp_path, monkeypatch, short_tube):
    monkeypatch.setattr(newton.Jacobian, "step", lambda self, errors: np.full_like(errors, 1e200))
    assert_agree(solve(tmp_path, **SHORT).table, short_tube, 1e-4)
