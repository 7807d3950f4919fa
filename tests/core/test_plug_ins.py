"""Models from other packages: the example in examples/fin_plugin, installed by pip, and some that are faulty."""

import math
import shutil
import subprocess
import sys
from typing import Annotated

import pandas as pd
import pytest
from distributed import LocalCluster
from support import ROOT, cli, edit, write_study
from sweep import assert_same

import foamflow
from postproc import units

EXAMPLE = ROOT / "examples/fin_plugin"
STUDY = EXAMPLE / "study.yaml"
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "install", "--target", folder]
    subprocess.run([*pip, "--no-deps", "--no-build-isolation", "--no-index", EXAMPLE], check=True, capture_output=True)
    return folder


@pytest.fixture
def site(installed, tmp_path, monkeypatch):
    """A copy of the installed package, which the commands of a test can import and the test may change."""
    folder = shutil.copytree(installed, tmp_path / "site", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setenv("PYTHONPATH", f"{folder}:{ROOT}")
    monkeypatch.chdir(tmp_path)
    return folder


def run(*options, study=STUDY, out="out"):
    done = cli("run", study, "--out", out, *options)
    assert done.returncode == 0, done.stdout + done.stderr
    return pd.read_parquet(f"{out}/results.parquet"), done.stdout


def test_the_example_gives_the_exact_efficiency_locally_and_on_dask(site):
    table, _ = run()
    fin_numbers = table.length_m * math.sqrt(2 * 50 / (200 * 1e-3))
    assert table.efficiency.tolist() == pytest.approx([math.tanh(each) / each for each in fin_numbers], rel=1e-3)
    assert_same(run("--cluster", "local", out="dask")[0], table)
    assert "all solved already" in run()[1]


def test_the_other_commands_know_the_model_and_its_data_set(site):
    done = cli("validate", STUDY, "--out", "out")
    assert "The validation passed" in done.stdout
    assert pd.read_csv("out/validation.csv").data_set.tolist() == ["thin-fin"] * 3
    assert pd.read_csv("out/results.csv").efficiency_order[2] == pytest.approx(2, abs=0.2)  # the longest fin
    for command in (["report", "out"], ["export", "out", "1"], ["status", "out"], ["plan", STUDY]):
        assert cli(*command).returncode == 0, command
    assert "h·t/(2k)" in cli("describe", "fin").stdout
    assert '"fin.air_coefficient"' in cli("schema").stdout
    assert "model fin: blockMesh, laplacianFoam" in cli("doctor").stdout
    shutil.rmtree(site)
    assert "the model 'fin' is not installed" in cli("report", "out").stderr


def test_a_user_can_edit_the_plug_ins_templates(site, tmp_path):
    study = write_study(tmp_path, STUDY.read_text() + "template: templates\n")
    assert "files of fin, shared" in cli("init", "--template", "fin", "--to", study).stdout
    edit(tmp_path / "templates/fin/system/fvSolution", "1e-12", "{{ tolerance }}")
    assert "templates/fin/system/fvSolution:6: the variable 'tolerance' is undefined" in cli("plan", study).stderr


def test_a_change_in_the_plug_ins_code_renews_the_results_without_a_solve(site, sabotage):
    before, _ = run()
    edit(site / "foamflow_fin/__init__.py", "/ (2 * fin.conductivity)", "/ fin.conductivity")
    sabotage("laplacianFoam", "echo FOAM FATAL: this case is stored; exit 1")
    after, said = run()
    assert after.biot.tolist() == (2 * before.biot).tolist()
    assert "3 cases are reduced again from stored fields: the model's code has changed" in said


@pytest.mark.parametrize(
    ("fault", "message"), [("absent", "'fin' is not installed"), ("edited", "'fin' has other code")]
)
def test_a_worker_without_the_same_plug_in_gets_no_case(site, tmp_path, fault, message):
    other = shutil.copytree(site, tmp_path / "other")
    edit(other / "foamflow_fin/__init__.py", "_CELLS_RATIO = 10", "_CELLS_RATIO = 11")
    with pytest.MonkeyPatch.context() as patch:
        if fault == "edited":
            patch.syspath_prepend(other)  # a worker takes the path of the process that starts it
        cluster = LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK)
    with cluster:
        done = cli("run", STUDY, "--out", "out", "--cluster", cluster.scheduler_address)
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


def add_entry_points(site, *lines):
    (folder := site / "more-1.dist-info").mkdir()
    (folder / "METADATA").write_text("Metadata-Version: 2.1\nName: more\nVersion: 1\n")
    (folder / "entry_points.txt").write_text("\n".join(["[foamflow.models]", *lines]))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("odd = nowhere:Model", "cannot be imported from nowhere:Model: ModuleNotFoundError"),
        ("odd = math:pi", "is no subclass of foamflow.Model"),
        ("odd = foamflow:ClosedForm", "lacks Parameters, result_columns, main_columns, evaluate"),
        ("fin = math:pi", "is both foamflow_fin:Fin and math:pi"),
    ],
)
def test_a_faulty_plug_in_is_named_and_harms_no_other_model(site, entry, message):
    add_entry_points(site, entry, "tube = math:pi")
    assert message in cli("describe", entry.split()[0]).stderr
    assert cli("init").returncode == 0
    assert cli("plan", "study.yaml").returncode == 0


def test_a_closed_form_plug_in_needs_only_its_formula(site, tmp_path):
    (site / "wall.py").write_text(
        """
from typing import Annotated
import numpy
import foamflow
from postproc import units

class Wall(foamflow.ClosedForm):
    class Parameters(foamflow.Parameters):
        thickness: Annotated[float, foamflow.quantity(units.LENGTH)]

    result_columns = main_columns = ("layers",)

    def evaluate(self):
        return foamflow.Reduction({"layers": numpy.int64(round(self.parameters.thickness / 1e-3))})
"""
    )
    add_entry_points(site, "wall = wall:Wall")
    table, said = run(study=write_study(tmp_path, "model: wall\nparameters: {thickness: [2 mm, 1 cm]}"))
    assert table.layers.tolist() == [2, 10]
    assert "layers" in said


@pytest.mark.parametrize(
    ("right", "wrong", "status", "message"),
    [
        ("return self.along * self.across", "return self.along", "converged", "has 360 cells, but its model counts 60"),
        ('"biot": biot}', '"biot": biot, "bio": 1}', "converged", "bio is not among the model's result_columns"),
        ("biot}, warnings)", 'biot}, "one whole text")', "converged", "one whole text"),
        ("scale=self.efficiency", "scale=0", "unconverged", "the monitor efficiency has a scale of zero"),
        ("abs(self.face_temperature / self.efficiency - 1)", "-0.5", "unconverged", "energy balance is off"),
        ("solve(FinCase(fin))", "solve(FinCase(fin)) and solve(FinCase(fin))", "failed", "needs a name of its own"),
    ],
)
def test_a_slip_in_a_model_shows_in_its_row(site, tmp_path, right, wrong, status, message):
    edit(site / "foamflow_fin/__init__.py", right, wrong)
    fin = "{length: 2 cm, thickness: 1 mm, conductivity: 200, air_coefficient: 50}"
    study = write_study(tmp_path, f"model: fin\nparameters: {fin}\nsolver: {{max_iterations: 200}}")
    cli("run", study, "--out", "out")
    (row,) = pd.read_parquet("out/results.parquet").itertuples()
    assert (row.status, message in row.note) == (status, True), row.note


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("    dimensions = 2\n", "", "lacks dimensions"),
        ('"biot", "cells")', '"length_m")', "a result and a parameter that both give the column length_m"),
    ],
)
def test_a_model_that_would_mislead_is_refused(site, right, wrong, message):
    edit(site / "foamflow_fin/__init__.py", right, wrong)
    assert message in cli("plan", STUDY).stderr


def test_a_default_may_carry_a_unit():
    class Wall(foamflow.Parameters):
        thickness: Annotated[float, foamflow.quantity(units.LENGTH)] = "2 mm"

    assert Wall().thickness == pytest.approx(2e-3)


def test_a_change_in_the_plug_ins_data_file_renews_the_results(site):
    (data := site / "foamflow_fin/coefficients.csv").write_text("1\n")
    run()
    data.write_text("2\n")
    assert "3 cases are reduced again from stored fields" in run()[1]
