"""What a run stores, and what a rerun reuses."""

import json
import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from PyFoam.RunDictionary.ParsedParameterFile import ParsedParameterFile
from support import EDITED_TEMPLATE, QUICK, case_of, solve

import foamflow
from foamflow.execution import case as case_module
from foamflow.models.channel.columns import GROUPS
from postproc.fields.wedge import WedgeGrid, WedgeState

HEATED = QUICK | {"inlet_profile": "uniform", "wall_temperature": "305 K"}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("results") / "ölçüm 'ı' \"İş\" $(x); a", **HEATED, reynolds=[300, 100, 300])


@pytest.fixture
def copy(stored, tmp_path):
    return shutil.copytree(stored.path, tmp_path / "moved")


@pytest.fixture
def solver_starts(tmp_path, sabotage):
    """The cases for which a solver has been started."""
    log = tmp_path / "starts"
    log.touch()
    sabotage("rhoSimpleFoam", f'basename "$(readlink "$2")" >> {log}')
    return lambda: set(log.read_text().split())


def test_the_table_is_stored_at_full_precision_in_study_order(stored):
    assert stored.ok
    assert stored.table.reynolds.tolist() == [300, 100, 300]
    assert stored.table.columns[:3].tolist() == ["diameter_m", "length_m", "reynolds"]
    assert len(list((stored.path / "cases").iterdir())) == 2
    pd.testing.assert_frame_equal(pd.read_parquet(stored.path / "results.parquet"), stored.table)
    pd.testing.assert_frame_equal(foamflow.load(stored.path).table, stored.table)
    text = pd.read_csv(stored.path / "results.csv", dtype=str)
    assert [float(cell) for cell in text.pressure_drop_Pa] == stored.table.pressure_drop_Pa.tolist()


def test_every_empty_result_has_its_reason(stored):
    groups = {column: group for group, columns in GROUPS.items() for column in columns}
    for _, row in stored.table.iterrows():
        for column in stored.manifest.result_columns:
            assert np.isfinite(row[column]) or groups.get(column, column) in row.note


def test_a_rerun_solves_only_what_is_new(stored, copy, solver_starts):
    again = solve(copy, **HEATED, reynolds=[100, 200, 300])
    assert solver_starts() == {again.cases[1].name}
    assert again.cases[0].row == stored.cases[1].row


def test_new_reduction_code_costs_no_solve(stored, copy, solver_starts, monkeypatch):
    monkeypatch.setattr(case_module, "own_digest", lambda: "newer")
    again = solve(copy, **HEATED, reynolds=300).cases[0]
    assert json.loads((again.path / "foamflow.result.json").read_text())["reduced_by"].startswith("newer")
    assert again.row == stored.cases[0].row
    assert solver_starts() == set()


@pytest.mark.parametrize(
    ("damaged", "solved_again"),
    [("foamflow.result.json", False), ("profiles.csv", False), ("foamflow.solve.json", True)],
)
def test_a_damaged_record_is_mended(stored, copy, solver_starts, damaged, solved_again):
    for path in (copy / "cases" / stored.cases[0].name).glob(damaged):
        os.truncate(path, 20)
    again = solve(copy, **HEATED, reynolds=300).cases[0]
    assert again.row["pressure_drop_Pa"] == stored.cases[0].row["pressure_drop_Pa"]
    assert bool(solver_starts()) == solved_again
    assert again.profiles.equals(stored.cases[0].profiles)


def test_a_case_that_failed_for_any_reason_starts_afresh(tmp_path):
    tube = HEATED | {"reynolds": 300, "template": EDITED_TEMPLATE}  # its start is written to once it is solved
    case = solve(tmp_path, **tube).cases[0].path
    for name in ("0/U", "profiles.csv"):
        (case / name).unlink()
    assert "0/U" in solve(tmp_path, **tube).cases[0].note
    assert solve(tmp_path, **tube).ok


def test_results_do_not_depend_on_the_number_of_workers(stored, tmp_path):
    study = foamflow.Study(parameters=HEATED | {"reynolds": [300, 100, 300]})
    alone = foamflow.run(study, out=tmp_path, jobs=1).table
    pd.testing.assert_frame_equal(
        *(table.drop(columns="solve_time_s") for table in (alone, stored.table)), check_exact=True
    )


def test_a_newer_format_is_refused_and_left_alone(copy):
    manifest = copy / "foamflow.json"
    manifest.write_text(newer := manifest.read_text().replace('"format": 1', '"format": 99'))
    with pytest.raises(foamflow.SetupError, match="from a newer foamflow"):
        solve(copy, **HEATED, reynolds=100)
    assert manifest.read_text() == newer


def test_someone_elses_folder_is_refused(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(foamflow.SetupError, match="holds other files"):
        solve(tmp_path, **HEATED, reynolds=100)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_case_solves_from_its_own_allrun(stored, tmp_path):
    original = stored.cases[0]
    case = shutil.copytree(
        original.path, tmp_path / "şu 'kopya'", ignore=shutil.ignore_patterns("polyMesh", "[1-9]*", "log.*")
    )
    environment = dict(os.environ)
    if environment["WM_PROJECT_DIR"] == "/usr/share/openfoam":
        environment = {"PATH": "/usr/bin:/bin"}
    subprocess.run([case / "Allrun"], env=environment, check=True, capture_output=True)
    time = str(original.row["iterations"])
    ours, theirs = WedgeState.read(original.path / time), WedgeState.read(case / time)
    assert theirs.p.inlet.mean() == pytest.approx(ours.p.inlet.mean(), rel=1e-4)
    assert theirs.t.outlet == pytest.approx(ours.t.outlet, abs=1e-3)


def test_a_case_that_its_user_solved_anew_is_not_taken_for_damaged(stored, copy, caplog):
    case = copy / "cases" / stored.cases[0].name
    subprocess.run([case / "Allrun"], check=True, capture_output=True)
    (clock,) = case.glob("[1-9]*/uniform/time")
    clock.write_text(clock.read_text().replace("  ", " "))
    solve(copy, **HEATED, reynolds=300)
    assert "cut short" not in caplog.text


def test_a_case_is_ordinary_openfoam(stored):
    case = stored.cases[0].path
    control = ParsedParameterFile(str(case / "system/controlDict"))
    assert control["application"] == "rhoSimpleFoam"
    assert "functions" not in control
    assert ParsedParameterFile(str(case / "0/T"))["boundaryField"]["wall"]["type"] == "fixedValue"
    assert len(list(case.glob("*.foam"))) == 1


def test_the_mesh_is_the_one_that_was_planned(stored):
    planned = case_of(**HEATED, reynolds=300).mesh.grid
    made = WedgeGrid.read(stored.cases[0].path)
    assert made.x_edges == pytest.approx(planned.x_edges, rel=1e-9, abs=0)
    assert made.r_edges == pytest.approx(planned.r_edges, rel=1e-9, abs=0)


def test_fields_open_in_pyvista(stored):
    case = stored.cases[0]
    mesh = case.fields()
    assert mesh.n_cells == case.row["cells"]
    assert {mesh[name].dtype for name in ("U", "p", "T")} == {np.dtype("float64")}
    volumes = mesh.compute_cell_sizes()["Volume"]
    assert volumes.sum() == pytest.approx(5e-3 * 50e-6**2 * np.tan(np.radians(1)), rel=1e-5)
    assert np.average(mesh["U"][:, 0], weights=volumes) == pytest.approx(3, rel=1e-3)


def test_long_cases_start_first(tmp_path, capsys):
    cases = [{"mesh": "coarse"}, {"mesh": "coarse", "reynolds": 1e4}, {"mesh": "normal"}]
    shared = {key: value for key, value in QUICK.items() if key != "mesh"}
    study = foamflow.Study(parameters=shared, cases=[{"reynolds": 100} | case for case in cases])
    names = [case.name for case in foamflow.run(study, out=tmp_path, jobs=1, progress=True).cases]
    printed = capsys.readouterr().out
    assert sorted(names, key=printed.index) == [names[1], names[2], names[0]]
