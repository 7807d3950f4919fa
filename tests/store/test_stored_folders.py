"""Results folders as earlier releases wrote them, less their logs. Never write these anew: add the next format's."""

import math

import pandas as pd
import pytest
from support import CP, MU, OPENFOAM, cli, unpack_stored

import foamflow
from foamflow.store.records import FORMAT

FORMATS = [f"format-{number}" for number in range(1, FORMAT + 1)]


@pytest.fixture(params=FORMATS)
def stored(request, tmp_path):
    return unpack_stored(request.param, tmp_path)


@pytest.mark.parametrize("name", ["tube", "boiling"])
def test_every_stored_column_and_profile_is_read(stored, name):
    results, then = foamflow.load(stored / name), pd.read_parquet(stored / name / "results.parquet")
    pd.testing.assert_frame_equal(results.table[then.columns], then, check_dtype=False, rtol=1e-12)
    assert results.cases[0].profiles.x_m.iloc[-1] == pytest.approx(then.length_m[0])
    assert {"tube": "3 converged, 3 failed.", "boiling": "1 converged."}[name] in cli("status", stored / name).stdout
    assert name in results.report().read_text()


def test_fields_error_bars_and_validation_are_read(stored):
    results = foamflow.load(stored / "tube")
    solved, impossible = results.cases
    assert solved.row["pressure_drop_Pa"] == pytest.approx(32 * MU * 1.0 * 5e-3 / 1e-4**2, rel=0.003)
    heat = 1e4 * math.pi * 1e-4 * 5e-3 + solved.row["pumping_power_W"]
    assert solved.row["temperature_rise_K"] == pytest.approx(heat / (solved.row["mass_flow_kg_s"] * CP), rel=1e-3)
    assert 0 < solved.row["pressure_drop_Pa_gci"] < 0.01
    assert solved.fields()["U"][:, 0].max() == pytest.approx(2, rel=0.01)
    assert solved.sections.velocity_m_s.max() == pytest.approx(2, rel=0.01)
    assert "hagen_poiseuille" in set(results.validation.summary.part)
    assert impossible.status == "failed"


def test_a_stored_case_keeps_its_name_and_is_not_solved_again(stored, sabotage):
    then = foamflow.load(stored / "tube")
    if then.manifest.versions["openfoam"] != OPENFOAM.version:
        pytest.skip("a case is reused only on the release of OpenFOAM that solved it")
    (stored / "study.yaml").write_text(then.manifest.study_text.replace("mesh_study: true", ""))
    sabotage("rhoSimpleFoam", "echo FOAM FATAL: this case is stored; exit 1")
    for _ in range(2):
        now = foamflow.run(stored / "study.yaml", out=stored / "tube").cases[0]
        assert (now.name, now.status, now.alerts) == (then.cases[0].name, "converged", [])
        assert now.row["pressure_drop_Pa"] == pytest.approx(then.cases[0].row["pressure_drop_Pa"], rel=1e-12)


@pytest.mark.parametrize("name", ["tube", "boiling"])
def test_the_stored_study_runs_again_in_its_folder(stored, name):
    then = foamflow.load(stored / name)
    (stored / "study.yaml").write_text(then.manifest.study_text)
    now = foamflow.run(stored / "study.yaml", out=stored / name)
    assert now.table.status.tolist() == then.table.status.tolist()
    assert now.table.pressure_drop_Pa[0] == pytest.approx(then.table.pressure_drop_Pa[0], rel=0.003)
