"""The report, in a real browser, and its files."""

import os
import shutil
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from support import COMMAND, OPENFOAM, QUICK, cli, is_text_in_workbook

import foamflow
from postproc.labels import number
from postproc.report import exports
from postproc.report.sweep_charts import sweep_charts

NAME = "<script>document.title='run'</script> $x^$ & 流"
QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    measured = [{"reynolds": reynolds, "poiseuille": 64 + reynolds / 500} for reynolds in (90, 1000)]
    heated = {"wall_temperature": "305 K"}
    short = {"inlet_profile": "uniform", "length": "1 mm"}  # it warns of the inlet's corner
    cases = [
        {"reynolds": 1000, **heated},
        {"reynolds": 90, **heated, **short},
        {"reynolds": 1e4, "slip_length": "5 um"},
    ]
    study = foamflow.Study(
        name=NAME,
        parameters=QUICK,
        cases=cases,
        validate={"name": NAME, "source": "=1+1", "table": measured, "parameters": heated, "uncertainty": "5 %"},
    )
    return foamflow.validate(study, out=tmp_path_factory.mktemp("report"))


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or shutil.which("chromium-browser")
    for flag in QUIET.split() + ["no-sandbox"] * (os.geteuid() == 0) + ["disable-dev-shm-usage"]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        yield browser


@pytest.fixture(scope="module")
def alone(results, tmp_path_factory):
    """The file alone, in a folder of its own."""
    return shutil.copy(results.report(), tmp_path_factory.mktemp("alone"))


@pytest.fixture
def page(browser, alone):
    browser.get(f"file://{alone}")
    return browser


def texts(page, selector):
    return [element.text for element in page.find_elements(By.CSS_SELECTOR, selector)]


def test_the_page_stands_alone_and_a_name_stays_text(page):
    assert page.title == NAME
    assert texts(page, "h1") == [NAME]
    assert len(page.find_elements(By.TAG_NAME, "script")) == 1
    assert page.execute_script("return performance.getEntriesByType('resource')") == []
    assert page.get_log("browser") == []


def test_failures_come_first_and_the_kinds_stay_apart(page):
    headings = texts(page, "h2")
    assert headings[:2] == ["Summary", "Failures"]
    assert headings[-7:-4] == ["Exact solutions", "Correlations", "Measurements"]
    assert headings[-4:] == ["Profiles", "Fields", "Convergence", "Provenance"]
    assert "2 of 3 cases converged" in texts(page, "#summary")[0]
    assert "slip is modelled only in laminar flow" in texts(page, "#failures")[0]
    assert "hausen" in texts(page, "#correlation")[0]
    assert "hausen" not in texts(page, "#exact")[0] + texts(page, "#measurement")[0]
    assert f"openfoam\n{OPENFOAM.version}" in texts(page, "#provenance")[0]


def test_rows_that_warn_are_marked_and_counted(results, page):
    assert [bool(case.alerts) for case in results.cases] == [False, True, True]
    assert "1 row has warnings" in texts(page, ".verdict")[0]
    assert texts(page, "#table tr.warns td:first-child") == ["2"]
    marked, plain = (
        page.find_element(By.CSS_SELECTOR, f"#table tbody tr{kind}") for kind in (".warns", ":not(.warns)")
    )
    assert marked.value_of_css_property("background-color") != plain.value_of_css_property("background-color")
    warning = results.cases[1].alerts[0]
    assert warning in texts(page, marked.find_element(By.TAG_NAME, "a").get_dom_attribute("href"))[0]
    assert page.execute_script("return document.body.textContent").count(warning) == 1


def test_a_blend_is_not_called_plain_cfd(results):
    blend = "blend of two CFD solutions"
    table = results.table.assign(computed_by=[blend, "CFD", "CFD"])
    captions = [chart.caption for chart in sweep_charts(table, ["reynolds"], ["pressure_drop_Pa"], [], "computed_by")]
    assert [blend in caption for caption in captions] == [True] * 4


def test_a_report_is_quiet_without_a_terminal(results, tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "TERM"}
    command = [*COMMAND, "report", results.path, "--out", tmp_path / "a.html"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "a-figures/residuals.svg").exists()


def test_every_figure_is_drawn(page):
    figures = {
        f.get_attribute("id"): f.find_element(By.TAG_NAME, "svg").size
        for f in page.find_elements(By.TAG_NAME, "figure")
    }
    wanted = ("moody", "nusselt", "viscous-heating", "against-reynolds", "profiles", "sections", "residuals", "meshes")
    assert {f"figure-{name}" for name in wanted} <= figures.keys()
    assert all(size["width"] > 300 and size["height"] > 100 for size in figures.values())
    assert "Po, measured" in texts(page, "#measurement figure")[0]


def test_the_table_sorts_by_number_and_filters(page):
    column = texts(page, "#table th").index("Re") + 1
    for expected in (["90", "1000", "10000"], ["10000", "1000", "90"]):
        page.find_element(By.CSS_SELECTOR, f"#table th:nth-child({column}) button").click()
        assert texts(page, f"#table td:nth-child({column})") == expected
    page.find_element(By.ID, "filter").send_keys("failed")
    assert list(filter(None, texts(page, f"#table td:nth-child({column})"))) == ["10000"]


def test_the_command_writes_figures_and_tables(results, tmp_path):
    foreign = tmp_path / "paper-figures/mine.svg"
    foreign.parent.mkdir()
    foreign.write_text("<svg/>")
    done = cli("report", results.path, "--out", tmp_path / "paper.html", "--tables", "excel,latex", "--tables", "md")
    assert done.returncode == 0
    assert foreign.exists()
    assert ElementTree.parse(tmp_path / "paper-figures/moody.svg").getroot().tag.endswith("svg")
    assert is_text_in_workbook(tmp_path / "paper.xlsx", NAME)
    assert pd.read_excel(tmp_path / "paper.xlsx").poiseuille[0] == pytest.approx(results.table.poiseuille[0], rel=1e-14)
    assert r"\textless{}script\textgreater{}" in (tmp_path / "paper.tex").read_text(encoding="utf-8")
    assert r"\<script\>" in (tmp_path / "paper.md").read_text(encoding="utf-8")
    assert cli("report", results.path, "--tables", "pdf").returncode == 2


def test_a_study_named_like_a_formula_with_no_converged_case(tmp_path):
    study = foamflow.Study(name="=1+1", parameters=QUICK | {"reynolds": 1e4, "slip_length": "5 um"})
    page = foamflow.run(study, out=tmp_path).report(tables=["xlsx"])
    assert "0 of 1 case converged" in page.read_text(encoding="utf-8")
    assert is_text_in_workbook(page.with_suffix(".xlsx"), "=1+1")


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers():
    table = pd.DataFrame({"@a": ["=1+1", "-5", "-x", "ok"], "b": [-1.5] * 4})
    assert exports.to_csv(table).decode().split() == ["'@a,b", "'=1+1,-1.5", "-5,-1.5", "'-x,-1.5", "ok,-1.5"]


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (613774.0, 912.0, "613770 ± 910"),
        (3.65679, 0.00996, "3.657 ± 0.010"),
        (-1.2342e-7, 4.2e-9, "(-1.234 ± 0.042)e-7"),
        (1234567.0, None, "1234600"),
        (float("nan"), 1.0, ""),
    ],
)
def test_a_number_has_the_digits_that_its_uncertainty_allows(value, uncertainty, text):
    assert number(value, uncertainty) == text


def test_a_search_shows_its_front_its_shares_and_any_lack_of_an_answer(browser, tmp_path):
    pipe = {"temperature": "60 degC", "evaporator_length": 0.04, "condenser_length": 0.08, "wick_thickness": 1e-3}
    study = foamflow.Study(
        model="heat_pipe",
        parameters=pipe | {"particle_diameter": "100 um", "porosity": 0.5, "tilt": ["0 deg", "90 deg"], "pipes": 1},
        find={"diameter": {"from": "4 mm", "to": "12 mm"}},
        maximize="max_heat_W",
        minimize="diameter",
        subject_to={"gravity_head_Pa": {"max": "500 Pa"}},
        budget=4,
        uncertain={"porosity": "2 %", "particle_diameter": "5 um"},
    )
    browser.get(f"file://{foamflow.run(study, out=tmp_path).report()}")
    assert "1 search has no answer" in texts(browser, ".verdict.bad")[0]
    assert [text.partition(".")[0] for text in texts(browser, "#search figcaption, #uncertain figcaption")] == [
        "Pareto front",
        "The course of the search",
        "The trials",
        "Shares of the uncertain inputs",
    ]
    assert texts(browser, "#uncertain th")[-2:] == ["from particle diameter", "from porosity"]
