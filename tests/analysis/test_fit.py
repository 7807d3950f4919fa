"""Tests of `foamflow.fit` and of the power laws behind it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import linregress, t
from support import cli

import foamflow
from foamflow import StudyError
from postproc.laboratory.power_law import fit_power_law


def sample(seed=0, scatter=0.0, rows=20, law=(0.023, 0.8, 0.4)):
    """Return random rows of Nu = C·Re^a·Pr^b. `law` is (C, a, b), and `scatter` the standard deviation of ln Nu."""
    random = np.random.default_rng(seed)
    reynolds = 10 ** random.uniform(4, 5, rows)
    prandtl = random.uniform(1, 10, rows)
    nusselt = law[0] * reynolds ** law[1] * prandtl ** law[2] * np.exp(random.normal(0, scatter, rows))
    return pd.DataFrame({"Re": reynolds, "Pr": prandtl, "Nu": nusselt})


@given(law=st.tuples(st.floats(1e-3, 10), st.floats(-2, 2), st.floats(-2, 2)), fixed=st.booleans())
def test_an_exact_law_is_found(law, fixed):
    found = fit_power_law(sample(law=law), "Nu", {"Re": None, "Pr": law[2] if fixed else None})
    assert [term.value for term in (found.constant, *found.exponents.values())] == pytest.approx(law, abs=1e-8)
    assert found.held_out.mean < 1e-8
    assert (found.exponents["Pr"].low is None) == fixed


def test_the_interval_is_students():
    table = sample(scatter=0.1)
    line = linregress(np.log(table.Re), np.log(table.Nu))
    found = fit_power_law(table, "Nu", {"Re": None})
    assert found.exponents["Re"].high == pytest.approx(line.slope + t.ppf(0.975, 18) * line.stderr)
    assert found.constant.low == pytest.approx(np.exp(line.intercept - t.ppf(0.975, 18) * line.intercept_stderr))


def test_a_held_out_row_and_its_repeats_have_no_say_in_their_prediction():
    table = sample(scatter=0.1, rows=6)
    table = pd.concat([table, table[:1].assign(Nu=1.3 * table.Nu[0])], ignore_index=True)
    exponents = {"Re": None, "Pr": None}
    without = fit_power_law(table[1:6], "Nu", exponents)
    errors = fit_power_law(table, "Nu", exponents).rows.held_out_error
    assert errors[[0, 6]].tolist() == pytest.approx([without(table.loc[row]) / table.Nu[row] - 1 for row in (0, 6)])

    half = fit_power_law(sample(scatter=0.1), "Nu", exponents, hold_out=0.5, seed=3)
    alone = fit_power_law(half.rows[half.rows.held_out_error.isna()], "Nu", exponents)
    assert (half.held_out.rows, half.constant.value) == (10, pytest.approx(alone.constant.value))


def test_table_7_1_against_parlaks_laminar_correlation(within):
    laminar = {"where": {"Re": {"from": 300, "to": 1600}}, "compare": ["parlak_laminar"]}
    free = foamflow.fit("parlak-table-7.1", "Nu", {"Re": None, "Pr": 0.33}, **laminar)
    assert free.law.exponents["Re"].low < 0.67 < free.law.exponents["Re"].high
    assert free.correlations["parlak_laminar"].rows == free.law.fitted.rows == 19
    hers = foamflow.fit("parlak-table-7.1", "Nu", {"Re": 0.67, "Pr": 0.33}, **laminar).law.constant
    assert hers.low < 0.0214 < hers.high
    within("The constant fitted to table 7.1 against Parlak's 0.0214", hers.value, 0.0214, 15)


def test_the_command_with_units_ratios_and_unfit_rows(tmp_path):
    cases = [(re, d, length) for re in (100, 900) for d, length in ((100, 10), (200, 50), (50, 40))]
    rows = [f"{re};{d};{length};{2 * re**0.5 * (1000 * length / d) ** -0.25};converged" for re, d, length in cases]
    text = "\n".join(["RE;D [µm];L [mm];Nu;status", *rows, "500;100;10;99;unconverged", "500;100;10;;converged"])
    (tmp_path / "t.csv").write_text(text.replace(".", ","), encoding="utf-16")
    done = cli("fit", tmp_path / "t.csv", "-x", "re", "-x", "L/D=-1/4", "--out", tmp_path / "rows.csv", PATH="/nowhere")
    assert done.stdout.startswith("Nu = 2 · RE^0.5 · (L/D)^-0.25\n")
    assert "1 row where the case is unconverged" in done.stdout
    assert "1 row where Nu is empty" in done.stdout
    assert pd.read_csv(tmp_path / "rows.csv").row.tolist() == [2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (sample().assign(Pr=7), {"x": ["Re", "Pr"]}, "Pr does not vary"),
        (sample().assign(Pe=lambda t: t.Re * t.Pr), {"x": ["Re", "Pr", "Pe"]}, "Pe follows from Re, Pr"),
        (sample(rows=3), {"x": ["Re", "Pr"]}, "need at least 4 rows"),
        (sample(), {"x": ["Rey"]}, "there is no column 'Rey'. Did you mean 'Re'"),
        (sample(), {"x": ["Nu"]}, "Nu stands twice"),
        (sample().assign(Re="high"), {}, "column 'Re': 'high' is not a number"),
        (sample(), {"where": {"Re": {"to": 1}}}, "leaves no row"),
        (sample(), {"compare": "hausen"}, "it needs length_ratio"),
        (sample(), {"compare": "blasius"}, "cannot be compared with Nu"),
        (sample(), {"x": {"Pr": "a third"}}, "is not an exponent"),
    ],
)
def test_a_law_that_the_rows_do_not_fix_is_refused(table, arguments, message):
    with pytest.raises(StudyError, match=message):
        foamflow.fit(table, **arguments)
