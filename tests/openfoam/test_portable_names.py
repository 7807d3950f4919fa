"""A finished case can be copied to Windows, opened in ParaView, and still be solved."""

import re
import shutil
import subprocess

import pytest
import pyvista
from support import EDITED_TEMPLATE, QUICK, channel, solve, unpack_stored, write_script

import foamflow

WALL = {"outer_diameter": "200 um", "wall_conductivity": "steel", "wall_temperature": "305 K"}


def refused_by_windows(folder):
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*")]
    folded = [name.lower() for name in names]
    return [name for name in names if re.search(r'[<>:"\\|?*]|[. ]$', name) or folded.count(name.lower()) > 1]


@pytest.mark.parametrize("templates", ["today's", "format-1-templates"])
def test_no_name_holds_a_colon_before_or_after_allrun(tmp_path, templates):
    keys = {} if templates == "today's" else {"template": unpack_stored(templates, tmp_path)}
    for name in ("duct", "finned_flow", "finned_heat", "script", "decomposition") if keys else ():
        shutil.rmtree(keys["template"] / name)
    study = foamflow.Study(parameters=QUICK | {"reynolds": 100}, cases=[{}, WALL], **keys)
    results = foamflow.run(study, out=tmp_path / "out")
    assert results.ok
    assert refused_by_windows(results.path) == []
    for case in results.cases:
        copy = shutil.copytree(case.path, tmp_path / f"copy of {case.name}", ignore=shutil.ignore_patterns("[1-9]*"))
        subprocess.run(["sh", f"{copy.name}/Allrun"], cwd=tmp_path, check=True, capture_output=True)
        assert list(copy.glob("[1-9]*/**/jouleHeatingSource_sigma"))
        assert refused_by_windows(copy) == []

    reader = pyvista.OpenFOAMReader(next(results.cases[0].path.glob("*.foam")))  # ParaView's own reader
    reader.set_active_time_value(reader.time_values[-1])
    assert reader.read()["internalMesh"].cell_data["U"][:, 0].max() == pytest.approx(2, rel=0.01)


def test_a_failing_allrun_says_so_and_puts_the_names_back(tmp_path):
    (case,) = solve(tmp_path, **QUICK, reynolds=100).cases
    (case.path / "system/fvSchemes").unlink()
    assert subprocess.run([case.path / "Allrun"], capture_output=True).returncode == 1
    assert refused_by_windows(case.path) == []


def test_an_unconverged_case_is_portable_and_goes_on(tmp_path):
    tube = QUICK | {
        "inlet_profile": "uniform",
        "reynolds": 300,
        "wall_temperature": "305 K",
        "template": EDITED_TEMPLATE,
    }
    (early,) = solve(tmp_path, solver={"max_iterations": 30}, **tube).cases
    assert (early.status, refused_by_windows(tmp_path)) == ("unconverged", [])
    (case,) = solve(tmp_path, **tube).cases
    assert (case.status, refused_by_windows(tmp_path)) == ("converged", [])
    assert "safer settings" not in case.note


def test_a_rerun_renames_the_fields_of_a_stored_case(tmp_path):
    folder = unpack_stored("format-1", tmp_path) / "tube"
    assert refused_by_windows(folder)
    (tmp_path / "study.yaml").write_text(foamflow.load(folder).manifest.study_text)
    for case in foamflow.run(tmp_path / "study.yaml", out=folder).cases:
        assert refused_by_windows(case.path) == []


def test_a_users_own_field_keeps_its_name_with_a_remark(tmp_path):
    study = channel(tmp_path, commands=["blockMesh", "simpleFoam", "./copy"], steady=False)
    write_script(tmp_path / "channel/copy", "cp 400/p 400/mean:p")
    (case,) = foamflow.run(study, out=tmp_path / "out").cases
    assert "mean:p cannot be copied to Windows" in case.note
