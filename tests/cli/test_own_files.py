"""`report`, `export`, `view` and `init` replace what foamflow wrote, and nothing of the user's."""

import io
import shutil
import subprocess
import sys

import openpyxl
import pytest
from support import cli, unpack_stored

import foamflow
from foamflow import SetupError
from foamflow.store.report_files import is_report, remove_report

MINE = b"a week of my work\n"
TABLES = ["xlsx", "latex", "markdown"]
REPORT = ["report.html", "report.xlsx", "report.tex", "report.md", "report-figures/moody.svg"]


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = unpack_stored("format-1", tmp_path_factory.mktemp("own")) / "tube"
    foamflow.load(folder).report(tables=TABLES)
    return folder


@pytest.fixture
def results(reported, tmp_path):
    return foamflow.load(shutil.copytree(reported, tmp_path / "tube"))


def forget_checksums(folder):
    """Leave the files as the first release did, which kept no list of them."""
    for path in folder.rglob(".foamflow.written.json"):
        path.unlink()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["a.html", "a.xlsx", "a.tex", "a.md", "a-figures", "a-figures/moody.svg"])
def test_a_report_writes_nothing_where_a_file_of_the_users_is_in_the_way(results, tmp_path, name):
    mine = tmp_path / "paper" / name
    mine.parent.mkdir(parents=True)
    mine.write_bytes(MINE)
    with pytest.raises(SetupError, match=mine.name):
        results.report(tmp_path / "paper/a.html", tables=TABLES)
    assert contents(tmp_path / "paper") == {mine: MINE}


def test_a_report_without_checksums_is_renewed_and_its_old_figures_go(results):
    forget_checksums(results.path)
    figures = results.path / "report-figures"
    shutil.copy(figures / "moody.svg", figures / "of-another-study.svg")
    (figures / "mine.svg").touch()
    for name in ("report.html", "report.tex", "report.md"):
        (results.path / name).write_bytes((results.path / name).read_bytes().replace(b"tube", b"earlier"))
    results.report(tables=TABLES)
    assert b"earlier:" not in (results.path / "report.md").read_bytes()
    assert ((figures / "of-another-study.svg").exists(), (figures / "mine.svg").exists()) == (False, True)


def test_a_table_that_the_user_has_added_to_is_no_report(reported):
    assert [name for name in REPORT if not is_report((reported / name).read_bytes())] == []
    for name in ("report.md", "report.tex"):
        assert not is_report((reported / name).read_bytes() + MINE)
    book = openpyxl.load_workbook(reported / "report.xlsx")
    book.create_sheet("my sums", 0)
    book.save(saved := io.BytesIO())
    assert not any(map(is_report, (saved.getvalue(), b"", b"PK, but no archive", b"<!DOCTYPE html>\n<p>foamflow")))


@pytest.mark.parametrize("listed", [True, False])
def test_removing_a_report_leaves_the_results(results, listed):
    if not listed:
        forget_checksums(results.path)
    assert {results.path / name for name in REPORT} <= set(remove_report(results.path))
    assert list(results.path.glob("report*")) == []
    assert (results.path / "results.csv").exists()


def test_removing_a_report_leaves_what_the_user_changed_or_added(results):
    kept = [results.path / name for name in ("report.html", "report-figures/moody.svg", "report-figures/mine.svg")]
    for path in kept[:2]:
        path.write_bytes(path.read_bytes().replace(b"Re", b"Reynolds", 1))
    kept[2].touch()
    remove_report(results.path)
    assert [path.exists() for path in (*kept, results.path / "report.md")] == [True, True, True, False]


def test_telling_a_report_needs_no_matplotlib():
    check = "import sys, foamflow.store.report_files; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


@pytest.mark.parametrize(("out", "name"), [("a.vtu", "a.vtu"), ("a.xdmf", "a.h5"), (None, "{}.vtu")])
def test_an_export_writes_nothing_where_a_file_of_the_users_is_in_the_way(results, out, name):
    folder = results.path / "export"
    folder.mkdir()
    mine = folder / name.format(results.cases[0].name)
    mine.write_bytes(b"\x89HDF" + MINE if name == "a.h5" else MINE)
    before = contents(folder)
    with pytest.raises(SetupError, match="foamflow did not write it"):
        results.export(1, out=out and folder / out)
    assert contents(folder) == before


def test_exports_without_checksums_are_renewed(results, tmp_path):
    forms = ("vtu", "vtk", "xdmf", "gmsh", "med", "abaqus", "exodus", "medit", "su2", "tecplot")
    choices = [*({"format": form} for form in forms), {"boundaries": True}, {"out": tmp_path / "a.xdmf"}]
    for choice in choices:
        (path,) = results.export(1, **choice)
        forget_checksums(tmp_path)
        fresh = path.read_bytes()
        path.write_bytes(fresh + b"of an earlier solution")
        results.export(1, **choice)
        assert len(path.read_bytes()) == len(fresh)


def test_a_screenshot_replaces_only_an_earlier_one(results, tmp_path):
    picture = tmp_path / "view.png"
    results.view(1, field="U", screenshot=picture)
    first = picture.read_bytes()
    results.view(1, field="T", screenshot=picture)
    assert picture.read_bytes() != first
    (tmp_path / "photo.png").write_bytes(MINE)
    done = cli("view", results.path, "--screenshot", tmp_path / "photo.png")
    assert (done.returncode, (tmp_path / "photo.png").read_bytes()) == (2, MINE)


def test_init_keeps_a_schema_of_the_users(tmp_path):
    schema = tmp_path / ".foamflow.schema.json"
    schema.write_bytes(MINE)
    assert cli("init", cwd=tmp_path).returncode == 0
    assert schema.read_bytes() == MINE
    schema.write_text('{"title": "foamflow study"}')
    cli("init", "--to", "second.yaml", cwd=tmp_path)
    assert "$defs" in schema.read_text(encoding="utf-8")
