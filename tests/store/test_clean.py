"""Freeing space, and keeping results without their fields."""

import json
import shutil

import pytest
from support import QUICK, cli, solve
from sweep import assert_same

import foamflow
from foamflow.store.cleaning import clean
from foamflow.store.folder import Workspace

ROUGH = QUICK | {"roughness": "2 um"}  # so that a case has a part


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("results"), **ROUGH, reynolds=[10, 20, 30])


@pytest.fixture
def out(stored, tmp_path):
    return shutil.copytree(stored.path, tmp_path / "out")


def files_in(folder):
    return {path for path in folder.rglob("*") if path.is_file()}


def test_clean_removes_stale_cases_and_nothing_of_the_users(stored, out, tmp_path):
    current, stale, annotated = (out / "cases" / case.name for case in stored.cases)
    last = str(stored.cases[2].row["iterations"])
    shutil.copytree(stale, out / "cases" / f"{stale.name} copy")
    outside = shutil.copytree(stale, tmp_path / "elsewhere")
    (out / "cases" / "linked_0123456789ab").symlink_to(outside)
    (annotated / "constant/linked").symlink_to(outside)
    names = (
        "notes.txt",
        "log.txt",
        "log.checkMesh",
        "mine.csv",
        "system/sampleDict",
        f"{last}/vorticity",
        "parts/roughness/plot.png",
    )
    mine = {annotated / name for name in names} | {
        out / "plot.py",
        out / "jobs/mine.err",
        out / "cases/mine_0123456789ab/0/U",
    }
    for path in mine:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    table = solve(out, **ROUGH, reynolds=10).table
    before = files_in(tmp_path)

    assert "Would remove 2 stale cases" in cli("clean", out, "--dry-run").stdout
    assert files_in(tmp_path) == before
    assert f"Kept {annotated}: it holds files" in cli("clean", out).stdout
    assert not stale.exists()
    assert files_in(tmp_path) == before - {path for path in before - mine if {stale, annotated} & set(path.parents)}
    assert current.is_dir()
    assert_same(foamflow.load(out).table, table)


@pytest.mark.parametrize("listed", [True, False], ids=["with a list of files", "from before there was one"])
def test_results_outlive_their_fields(stored, out, sabotage, listed):
    for path in [] if listed else out.rglob("foamflow.solve.json"):
        record = json.loads(path.read_text())
        path.write_text(json.dumps({key: record[key] for key in record.keys() - {"files", "fed_back"}}))
    assert "Removed the fields of 3 cases" in cli("clean", out, "--fields").stdout
    assert {path.name.split(".")[0] for path in files_in(out / "cases")} == {
        "",
        "foamflow",
        "log",
        "profiles",
        "sections",
    }
    assert cli("status", out).returncode == 0
    sabotage("blockMesh", "case $1 in -case) exit 1;; esac")
    assert_same(solve(out, **ROUGH, reynolds=[10, 20, 30]).table, stored.table)


def test_damage_to_a_part_is_mended_too(stored, out):
    (field,) = (out / "cases" / stored.cases[0].name).glob("parts/roughness/[1-9]*/U")
    field.write_bytes(b"")
    assert "damaged: parts/roughness/" in cli("status", out).stdout
    assert_same(solve(out, **ROUGH, reynolds=[10, 20, 30]).table, stored.table)
    assert field.stat().st_size


def test_a_run_drops_fields_or_brings_them_back_on_request(stored, tmp_path):
    study = foamflow.Study(parameters=ROUGH | {"reynolds": 10})
    with pytest.raises(foamflow.FoamflowError, match="they were not kept"):
        foamflow.run(study, out=tmp_path, fields=False).cases[0].fields()
    results = foamflow.run(study, out=tmp_path, fields=True)
    assert results.cases[0].fields().n_cells
    assert_same(results.table, stored.table.head(1))


@pytest.mark.parametrize("cluster", [None, {"scheduler": "local", "shared_filesystem": False, "checkpoint": "1 ms"}])
def test_added_files_outlive_every_rerun_and_cleaning(tmp_path, cluster):
    parameters = QUICK | {"inlet_profile": "uniform", "reynolds": 300}
    case = solve(tmp_path, solver={"max_iterations": 24}, **parameters).cases[0]
    mine = {case.path / name for name in ("system/sampleDict", "mine.foam", "2026/notes", "24/vorticity", "72/Q")}
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    for _ in range(2):  # it goes on, and then starts afresh
        results = foamflow.run(foamflow.Study(parameters=parameters), out=tmp_path, fields=True, cluster=cluster)
        assert results.cases[0].fields().n_cells
        clean(Workspace(tmp_path), fields=True, dry_run=False)
        assert {path for path in files_in(case.path) if path.parent != case.path or path.suffix == ".foam"} == mine


def test_clean_leaves_any_other_folder_as_it_is(tmp_path):
    (tmp_path / "cases").mkdir()
    done = cli("clean", tmp_path)
    assert done.returncode == 2
    assert "is not a results folder" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["cases"]
