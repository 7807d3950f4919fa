"""The examples of the tutorial and the how-to pages, taken from the pages themselves."""

import re
import runpy
import shlex

import matplotlib
import pytest
from matplotlib import pyplot
from support import ICOFOAM_TUTORIALS, ROOT, edit
from typer.main import get_command
from typer.testing import CliRunner

import foamflow
from foamflow.cli import app

TUTORIAL = ROOT / "docs/tutorial.md"
PAGES = [TUTORIAL, *sorted((ROOT / "docs/how-to").glob("*.md"))]
DEBIAN_ICOFOAM = "/usr/share/doc/openfoam-examples/examples/incompressible/icoFoam"


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def files_of(page):
    """The files that a page has its reader save, by their names."""
    return dict(re.findall(r"(?s)\sas\s`([\w.]+)`:\n\n```\w+\n(.*?)```", page.read_text(encoding="utf-8")))


def commands_of(page):
    lines = (shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines())
    return [words[1:] for words in lines if words[0] == "foamflow"]


def invoke(*words):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder that holds the files of all pages."""
    monkeypatch.chdir(tmp_path)
    for page in PAGES:
        for name, text in files_of(page).items():
            (tmp_path / name).write_text(text.replace(DEBIAN_ICOFOAM, str(ICOFOAM_TUTORIALS)), encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_each_command_is_accepted_and_each_study_can_be_planned(page, folder):
    """Commands that solve nothing are run. Of the others, the options are parsed and the study is planned."""
    assert {*blocks(page, "yaml"), *blocks(page, "python")} <= set(files_of(page).values())
    assert commands_of(page)
    for name, *arguments in commands_of(page):
        get_command(app).commands[name].make_context(name, list(arguments))
        if name in ("init", "plan", "reduce", "fit") or "--dry-run" in arguments:
            invoke(name, *arguments)
        elif name in ("run", "validate"):
            planned = foamflow.plan(arguments[0])
            assert len(planned) > 0
            assert not planned["note"].str.contains("will not be solved").any()


def test_the_job_script_has_the_lines_shown(folder):
    page = ROOT / "docs/how-to/cluster.md"
    script = invoke(*next(words for words in commands_of(page) if "--dry-run" in words))
    assert set(blocks(page, "text")[0].splitlines()) <= set(script.splitlines())


def test_the_tutorial_gives_its_table_and_its_figure(folder):
    table = next(block for block in blocks(TUTORIAL, "text") if "converged" in block)
    row = next(line.split() for line in table.splitlines() if " 400 " in line)
    for study in ("entry.yaml", "textbook.yaml"):  # one case and one measured point are enough
        edit(folder / study, "[100, 200, 400, 800, 1600]", "400")
    edit(folder / "textbook.yaml", "to: 1000", "to: 120")

    solved = foamflow.run("entry.yaml", jobs=1)[0].row
    columns = ["pressure_drop_Pa", "friction_factor", "temperature_rise_K", "nusselt_mean"]
    assert [solved[name] for name in columns] == pytest.approx([float(shown) for shown in row[3:7]], rel=0.003)
    assert foamflow.validate("textbook.yaml", jobs=1).validation.passed
    matplotlib.use("agg")
    script = runpy.run_path("figure.py")
    pyplot.close("all")
    assert len(script["measured"]) == 1
    assert (folder / "figure.png").exists()
