"""The report, in a real browser, and its files."""

import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from support import COMMAND, OPENFOAM, QUICK, cli, is_text_in_workbook

import foamflow
from foamflow.models import MODELS
from postproc.labels import heading, number
from postproc.report import exports
from postproc.report.sweep_charts import sweep_charts
from postproc.report.validation_charts import validation_charts
from postproc.validation.comparison import Validation

NAME = "<script>document.title='run'</script> $x^$ & 流"
QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)
# The width of each table that is shown, and the room that it has.
TABLE_WIDTHS = """
return Array.from(document.querySelectorAll("table"), (table) => [table.offsetWidth, table.parentElement.clientWidth]);
"""
# The texts of charts that leave their figure, cross a frame or run into another text. Figures and frames are white.
MISPLACED_TEXTS = """
const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
  && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
const inside = (a, b) => a.left > b.left - 1 && a.right < b.right + 1 && a.top > b.top - 1 && a.bottom < b.bottom + 1;
return Array.from(document.querySelectorAll("svg")).flatMap((svg) => {
  const whites = svg.querySelectorAll("path[style='fill: #ffffff']");
  const [figure, ...frames] = Array.from(whites, (path) => path.getBoundingClientRect());
  const texts = Array.from(svg.querySelectorAll("text"), (text) => [text.textContent, text.getBoundingClientRect()]);
  return texts.filter(([, box]) => !inside(box, figure)
    || frames.some((frame) => overlap(box, frame) && !inside(box, frame))
    || texts.some(([, other]) => other !== box && overlap(box, other))).map(([text]) => text);
});
"""
LABELS = """
const labels = document.querySelectorAll("svg text, th, dt, dd, h3, figcaption, td:not(.note)");
return Array.from(labels, (label) => label.textContent);
"""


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
    return shutil.copy(results.report(), tmp_path_factory.mktemp("alone") / "report.html")


@pytest.fixture(scope="module")
def wordy(tmp_path_factory):
    """The reports of a validation and of a sweep, whose columns, values and parts have long names."""
    boiling = {"fluid": "R134a", "diameter": "8 mm", "saturation_temperature": "15 degC", "heat_flux": "10 kW/m2"}
    boiling |= {"mass_flux": 300, "quality": 0.3, "outlet_quality": 0.6}
    frictions = ["muller_steinhagen_heck", "lockhart_martinelli", "mishima_hibiki", "kim_mudawar", "zhang_webb"]
    measured = {"mass_flux": 300, "heat_transfer_coefficient_W_m2K": 3000, "pressure_drop_Pa": 5000}
    study = foamflow.Study(
        model="flow_boiling",
        parameters=boiling | {"friction_correlation": frictions[:2]},
        validate={"name": "rig", "table": [measured], "tolerance": "50 %"},
    )
    swept = foamflow.Study(model="flow_boiling", parameters=boiling | {"friction_correlation": frictions})
    folder = tmp_path_factory.mktemp("wordy")
    return foamflow.validate(study, out=folder / "set").report(), foamflow.run(swept, out=folder / "swept").report()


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
    assert "Hausen" in texts(page, "#correlation")[0]
    assert "Hausen" not in texts(page, "#exact")[0] + texts(page, "#measurement")[0]
    assert f"openfoam\n{OPENFOAM.version}" in texts(page, "#provenance")[0]


def test_rows_that_warn_are_marked_and_counted(results, page):
    assert [bool(case.alerts) for case in results.cases] == [False, True, True]
    assert "1 row has warnings" in texts(page, ".verdict")[0]
    assert texts(page, "#table > :first-child tr.warns td:first-child") == ["2"]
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


def test_all_parts_of_the_table_sort_by_number_and_filter(page):
    parts = len(page.find_elements(By.CSS_SELECTOR, "#table table"))
    assert parts > 1
    for rows in (["2", "1", "3"], ["3", "1", "2"]):  # Re is 1000, 90 and 10000
        page.find_element(By.XPATH, "//*[@id='table']//button[.='Re']").click()
        assert texts(page, "#table td:first-child") == rows * parts
    page.find_element(By.ID, "filter").send_keys("failed")
    assert texts(page, "#table td:first-child") == ["3"] * parts


@pytest.mark.parametrize("width", [1366, 768, 360])
def test_no_table_is_cut_off_and_no_column_is_lost(page, alone, width):
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    try:
        page.execute_script("for (const each of document.querySelectorAll('details')) each.open = true")
        page.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0], 50))")
        assert [needed for needed, room in page.execute_script(TABLE_WIDTHS) if needed > room] == []
        assert page.execute_script("return document.documentElement.scrollWidth") <= width
        shown = page.execute_script("return Array.from(document.querySelectorAll('th'), (th) => th.textContent)")
    finally:
        page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    written = re.findall('<button type="button">(.*?)</button>', alone.read_text(encoding="utf-8"))
    assert set(shown) == set(written)


def test_tables_are_cut_to_fit_the_paper(page):
    least_widths = """
    addEventListener("beforeprint", () => {
      const tables = Array.from(document.querySelectorAll(".grid table")).filter((table) => !table.closest("details"));
      for (const table of tables) table.style.width = "min-content";
      window.printed = tables.map((table) => table.offsetWidth);
    });
    """
    page.execute_script(least_widths)
    page.execute_cdp_cmd("Page.printToPDF", {"pageRanges": "1"})
    a4_inside_margins = (210 - 2 * 12) / 25.4 * 96 - 40  # pixels, less the page's own padding
    assert 400 < max(page.execute_script("return printed")) <= a4_inside_margins


def test_labels_are_words_and_stay_clear_of_frames(browser, alone, wordy):
    labels = []
    for path in (alone, *wordy):
        browser.get(f"file://{path}")
        assert browser.execute_script(MISPLACED_TEXTS) == []
        labels += browser.execute_script(LABELS)
    # A case's name is that of its folder, and a formula may have a subscript.
    words = [label for label in labels if not re.search(r"_[0-9a-f]{12}$|[·^]", label)]
    assert [label for label in words if "_" in label] == []
    assert {"Lockhart–Martinelli", "velocity along x", "all points, ΔP"} <= set(words)


def test_long_names_and_colebrooks_labels_stay_clear_of_frames(browser, tmp_path):
    long = "a_parameter_of_my_own_whose_name_goes_on_for_much_longer_than_a_panel_is_wide_or_even_high"
    results = [f"{long}_{index}_m" for index in range(3)]
    table = pd.DataFrame(
        {"reynolds": [5e3, 1e4, 1e5, 1e6], "relative_roughness": [0, 1e-7, 0.03, 0.0312], "friction_factor": 0.03}
    )
    table = table.assign(**dict.fromkeys(results, 1.0), turbulent_share=1.0, status="converged", computed_by="CFD")
    table[long] = [f"{'WIDE ' * 20}{index}" for index in range(4)]
    moody, *others = sweep_charts(table, [long, "relative_roughness"], results, [], "computed_by")
    (tmp_path / "charts.html").write_text("".join(chart.svg() for chart in (moody, *others)), encoding="utf-8")
    browser.get(f"file://{tmp_path / 'charts.html'}")
    assert browser.execute_script(MISPLACED_TEXTS) == []
    assert "0.03, 0.0312" in browser.execute_script(LABELS)


def test_every_models_columns_have_labels_without_raw_names():
    for model in MODELS.usable().values():
        kinds = {name: model.Parameters.kind_of(name) for name in model.Parameters.model_fields}
        columns = [*(name + (kind.suffix if kind else "") for name, kind in kinds.items()), *model.result_columns]
        raw = re.compile(r"_|reynolds|nusselt|prandtl|poiseuille| (Pa|kg|K)\b(?![^\[]*\])")
        assert [heading(column) for column in columns if raw.search(heading(column))] == []
    assert heading("pressure_drop_Pa_laminar") == "ΔP, laminar [Pa]"


def test_captions_and_legends_name_only_the_bars_that_are_drawn(results):
    def sweep(table):
        return list(sweep_charts(table, ["reynolds"], ["pressure_drop_Pa"], [], "computed_by"))

    def has_bars(chart):
        return any(each.has_xerr or each.has_yerr for axes in chart.figure.axes for each in axes.containers)

    only_friction = results.table.drop(columns=results.table.filter(regex="^(?!friction).*_gci$"))
    charts = sweep(only_friction)
    assert [("GCI" in chart.caption, has_bars(chart)) for chart in charts] == [(True, True), *[(False, False)] * 3]

    validation = results.validation
    bare = [point | {name: None for name in point if name.endswith("_uncertainty")} for point in validation.points]
    for each, expected in ((validation, True), (Validation(bare, validation.sets, []), False)):
        charts = [chart for name in (NAME, "theory") for chart in validation_charts(each, name)]
        assert [("uncertainty" in chart.caption, has_bars(chart)) for chart in charts] == [(expected, expected)] * 2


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
    assert {"from particle diameter", "from porosity"} <= set(texts(browser, "#uncertain th"))
    assert browser.execute_script(MISPLACED_TEXTS) == []
