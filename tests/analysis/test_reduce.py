"""Tests of `foamflow.reduce`. Raw readings are made from a known f and h, and reduced again."""

import io
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from support import CP, LIQUID, MU, PRANDTL, RHO, K, cli, is_text_in_workbook
from typer.testing import CliRunner
from uncertainties import ufloat, umath

import foamflow
from foamflow import StudyError
from foamflow.cli import app
from postproc.fluid import Fluid
from postproc.laboratory.rig import reduce_reading
from postproc.laboratory.uncertain import UncertainArray
from postproc.laboratory.wilson import wilson_plot
from postproc.report.exports import to_file

D, OUTER = 1e-3, 2e-3  # m
L = 0.2  # m
K_WALL = 13.4  # W/(m K)
INLET, BATH = 294.0, 324.0  # K
WALL = D * math.log(OUTER / D) / (2 * K_WALL)
RIG = {"fluid": LIQUID, "diameter": D, "length": L}
WALLED = RIG | {"outer_diameter": OUTER, "wall_conductivity": "steel"}
NOISE = {"temperature": "0.1 K", "flow": "1 %", "pressure_drop": "2 %", "diameter": 0, "length": 0}
NOISE |= {"outer_diameter": 0, "properties": 0}
REYNOLDS = np.geomspace(3000, 30000, 12)


def film(reynolds):
    """Return the true inner coefficient h of the made-up rig [W/(m² K)]."""
    return 0.023 * reynolds**0.8 * PRANDTL**0.33 * K / D


def readings(reynolds, resistance=WALL, random=None, offset=0.0):
    """Return the readings of a rig with f = 0.03, the h of `film`, and this outside resistance [m² K/W].

    The generator `random` adds noise. The stated uncertainties are at 95 %, so the noise has half their size.
    `offset` is a constant error of the outlet's thermocouple [K].
    """

    def noise(size):
        return random.normal(0, size / 1.96, len(reynolds)) if random else 0.0

    mass_flow = reynolds * MU * math.pi * D / 4
    velocity = reynolds * MU / (RHO * D)
    outlet = BATH - (BATH - INLET) * np.exp(-math.pi * D * L / (mass_flow * CP * (1 / film(reynolds) + resistance)))
    columns = {
        "mdot [g/s]": 1000 * mass_flow * (1 + noise(0.01)),
        "dP [Pa]": (0.03 * L / D + 1.8) * RHO * velocity**2 / 2 * (1 + noise(0.02)),
        "T_in [K]": INLET + noise(0.1),
        "T_out [K]": outlet + noise(0.1) + offset,
        "T_bath [K]": BATH + noise(0.1),
    }
    return pd.DataFrame(columns)


def test_exact_readings_give_back_what_made_them():
    table = foamflow.reduce(readings(REYNOLDS), **WALLED).table
    velocity = REYNOLDS * MU / (RHO * D)
    rise = table.outlet_temperature_K - INLET
    lost = 0.03 * L / D * velocity**2 / 2 * table.mass_flow_kg_s
    expected = {
        "reynolds": REYNOLDS,
        "friction_factor": 0.03,
        "poiseuille": 0.03 * REYNOLDS,
        "heat_transfer_coefficient_W_m2K": film(REYNOLDS),
        "nusselt_lmtd": film(REYNOLDS) * D / K,
        "lmtd_K": rise / np.log((BATH - INLET) / (BATH - INLET - rise)),
        "graetz": REYNOLDS * PRANDTL * D / L,
        "brinkman": MU * velocity**2 / (K * (BATH - INLET)),
        "entropy_generation_W_K": table.mass_flow_kg_s * CP * (np.log(1 + rise / INLET) - rise / BATH) + lost / BATH,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(table[name], values, rtol=1e-8, err_msg=name)


def test_noisy_readings_lie_within_their_stated_uncertainty_19_times_in_20():
    reynolds = np.tile(REYNOLDS, 50)
    table = foamflow.reduce(readings(reynolds, random=np.random.default_rng(1)), uncertainty=NOISE, **WALLED).table
    for name, truth in (("heat_transfer_coefficient_W_m2K", film(reynolds)), ("friction_factor", 0.03)):
        assert 0.92 < ((table[name] - truth).abs() <= table[f"{name}_uncertainty"]).mean() < 0.98


@pytest.mark.parametrize("exponent", [0.8, "fit"])
@pytest.mark.parametrize("by_flow", [False, True])
def test_a_wilson_plot_of_exact_readings(exponent, by_flow):
    table = readings(REYNOLDS, 5e-5)
    line = foamflow.reduce(table, wilson=exponent, wilson_by_flow=by_flow, uncertainty=NOISE, **RIG).wilson
    assert (line.exponent.value, line.resistance.value) == pytest.approx((0.8, 5e-5), rel=1e-5)
    assert [each.value for each in line.coefficients] == pytest.approx(film(REYNOLDS), rel=1e-5)
    assert by_flow or line.constant.value == pytest.approx(0.023, rel=1e-4)


@pytest.mark.parametrize("exponent", [0.8, "fit"])
def test_a_wilson_plot_recovers_h_within_its_uncertainty(exponent):
    random = np.random.default_rng(2)
    scores = []
    for _ in range(40):
        line = foamflow.reduce(readings(REYNOLDS, 5e-5, random), wilson=exponent, uncertainty=NOISE, **RIG).wilson
        pairs = [(line.coefficients[5], film(REYNOLDS[5])), (line.resistance, 5e-5)]
        if exponent == "fit":
            pairs.append((line.exponent, 0.8))
        scores.append([abs(found.value - truth) / found.uncertainty for found, truth in pairs])
    assert (np.mean(np.array(scores) <= 1, axis=0) >= 0.85).all()  # 19 in 20, less three deviations of 40 draws
    assert (np.max(scores, axis=0) > 0.4).all(), "the uncertainty is needlessly wide"


def test_a_thermocouple_that_is_always_off_does_not_average_out():
    reynolds = np.tile(REYNOLDS, 10)
    line = foamflow.reduce(readings(reynolds, 5e-5, offset=0.095), wilson=0.8, uncertainty=NOISE, **RIG).wilson
    assert 0.3 < abs(line.resistance.value - 5e-5) / line.resistance.uncertainty < 1


def test_kline_mcclintock_by_hand_and_f_from_the_temperature_rise():
    # Hagen–Poiseuille at Re 1000 in 100 µm by 0.1 m: U = 10 m/s, ΔP = 3.2 MPa and ΔT = 0.8 K.
    mass_flow = RHO * 10 * math.pi * 1e-8 / 4
    table = pd.DataFrame({"mdot": [mass_flow], "dP [MPa]": 3.2, "T_in [K]": 295, "T_out [K]": 295.8})
    row = foamflow.reduce(table, fluid=LIQUID, diameter="100 um", length=0.1, inlet_loss=0, outlet_loss=0).table.iloc[0]
    assert (row.friction_factor, row.friction_factor_thermal, row.poiseuille) == pytest.approx((0.064, 0.064, 64))
    assert row.entropy_generation_W_K == pytest.approx(row.entropy_generation_thermal_W_K, rel=1e-5)
    # f ∝ ΔP·D⁵·ρ/(L·ṁ²)
    by_hand = math.hypot(0.023, 5 * 0.02, 0.001, 0.01, 2 * 0.0285)
    assert row.friction_factor_uncertainty / row.friction_factor == pytest.approx(by_hand)
    assert row.temperature_rise_K_uncertainty == pytest.approx(0.2 * math.sqrt(2))


def test_water_is_taken_at_its_mean_temperature():
    table = pd.DataFrame({"mdot [g/s]": [1.0], "T_in [°C]": 10, "T_out [°C]": 30, "T_bath [°C]": 50})
    row = foamflow.reduce(table, diameter=D, length=L).table.iloc[0]
    assert row.reynolds == pytest.approx(4e-3 / (math.pi * D * 1.0016e-3), rel=1e-3)  # IAPWS, at 20 °C


@pytest.mark.parametrize(
    ("outlet", "has_value", "note"),
    [
        (323.8, True, "closer to the bath than the thermocouples resolve"),
        (324.0, False, "reached or passed"),
        (324.3, False, "reached or passed"),
        (293.9, False, "did not get closer"),
    ],
)
def test_what_the_rig_cannot_tell_is_said(outlet, has_value, note):
    table = foamflow.reduce(readings(REYNOLDS[:1]).assign(**{"T_out [K]": outlet}), **RIG).table
    assert ("nusselt_lmtd" in table) == has_value
    assert note in table.note[0]


def test_results_that_no_tube_gives_are_flagged():
    table = readings(REYNOLDS[:1])
    assert "bath temperature missing" in foamflow.reduce(table.drop(columns="T_bath [K]"), **RIG).table.note[0]
    note = foamflow.reduce(table, **RIG | {"length": 200}).table.note[0]
    assert "Po is far from" in note
    assert "Nu is far below" in note


ROWS = "A,4.5,2.05,21.2,42.31,44.3\nB,6,3.25,21.3,39.45,44.4\n"
CLEAN = "Run,Q [ml/min],dP [bar],T_in (°C),T_out (°C),T_bath (°C)\n" + ROWS
EUROPEAN_ROWS = ROWS.replace(",", ";").replace(".", ",")
TURKISH = "Deney 3\n\nNo;Debi [ml/dak];dP [bar];T_giriş [°C];T_ÇIKIŞ [°C];T_banyo [°C]\n" + EUROPEAN_ROWS
WITH_AVERAGE = CLEAN + "Average,5.25,2.65,21.25,40.88,44.35\n"
TUBE = {"fluid": LIQUID, "diameter": "180 um", "length": "10 cm"}
READ = [[7.5e-8, 2.05e5, 294.35, 315.46, 317.45], [1e-7, 3.25e5, 294.45, 312.6, 317.55]]


def read(folder, data, **options):
    """Save the text or bytes as rig.csv, reduce it, and return the readings in SI as they were understood."""
    (folder / "rig.csv").write_bytes(data.encode() if isinstance(data, str) else data)
    return foamflow.reduce(folder / "rig.csv", **TUBE | options).table.iloc[:, 4:9].to_numpy().tolist()


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.upper(),
        CLEAN.replace("Run", "").replace("A", "0").replace("B", "1"),
        CLEAN.replace("Run", "Q [W]").replace("A", "5.9").replace("B", "7").replace("°C", "oC"),
        CLEAN.replace("Run", "U [V]").replace("A", "5.9").replace("B", "7").replace("ml/min", "ccm"),
        CLEAN.replace("ml/min", "ML/min"),
        CLEAN + "Total,10.5,5.3,42.5,81.76,88.7\n",
        CLEAN.replace("dP", "∆P").replace("T_in (", "T in (").replace("T_out (°C)", "Tout（°C）"),
        "Run,Q_ml_min,dP_bar,T_in_C,T_out_degC,T_bath_C\n" + ROWS,
        TURKISH.encode("cp1254"),
    ],
)
def test_readings_as_people_save_them(tmp_path, data):
    assert read(tmp_path, data) == READ


@given(
    delimiter=st.sampled_from("\t;"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp1254"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Rig 2, March\n", "Q\n\n"]),
    case=st.sampled_from([str, str.upper, str.lower]),
)
def test_any_mix_of_formats_reads_the_same(tmp_path_factory, delimiter, mark, encoding, ending, title, case):
    text = title + case(CLEAN).replace(",", delimiter).replace(".", mark)
    assert read(tmp_path_factory.getbasetemp(), text.replace("\n", ending).encode(encoding)) == READ


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (CLEAN.replace("4.5", "-"), {}, "rig.csv:2: column 'Q': the value is missing"),
        (CLEAN.replace(" [ml/min]", ""), {}, "rig.csv:2: column 'Q': no such tube carries this flow"),
        (CLEAN.replace("T_in (°C)", "T_in"), {}, "rig.csv:2: column 'T_in': a temperature needs its unit"),
        (WITH_AVERAGE, {}, "rig.csv:4: column 'Run': 'Average' looks like a summary"),
        (CLEAN.replace("Run", "ΔP"), {}, "a second column for 'pressure_drop'"),
        (CLEAN, {"diameter": None}, "the diameter is missing; give --diameter"),
        (CLEAN, {"diameter": 180}, "are no tube"),
        (CLEAN, {"outer_diameter": "1 mm"}, "needs its wall_conductivity"),
        (CLEAN, {"uncertainty": {"temperature": "1 %"}}, "in kelvins"),
        (CLEAN, {"uncertainty": {"diamter": "1 um"}}, "Did you mean 'diameter'"),
        (CLEAN, {"wilson": 0.8}, "3 or more flow rates"),
        (CLEAN.replace("42.31", "142.31"), {"fluid": "water"}, "does not stay liquid"),
    ],
)
def test_doubtful_readings_are_refused(tmp_path, data, options, message):
    with pytest.raises(StudyError) as refusal:
        read(tmp_path, data, **options)
    assert message in str(refusal.value)


def test_the_command_keeps_the_users_text_and_table(tmp_path):
    table = tmp_path / "rig.csv"
    readings(REYNOLDS).assign(label="=1+1").to_csv(table, index=False)
    before = table.read_bytes()
    options = ["--diameter", "1 mm", "--length", "20 cm"]
    done = cli("reduce", table, *options, "--wilson", "0.8", "--out", tmp_path / "out.xlsx", PATH="/nowhere")
    assert (done.returncode, "Parlak's rig" in done.stdout, "Wilson plot of 12" in done.stdout) == (0, True, True)
    assert is_text_in_workbook(tmp_path / "out.xlsx", "=1+1")
    assert (tmp_path / "out-wilson.svg").read_text(encoding="utf-8").startswith("<svg")
    assert cli("reduce", table, *options, "--out", table).returncode == 2
    assert table.read_bytes() == before


def test_arrays_carry_uncertainty_as_the_uncertainties_package_does():
    first, second = ufloat(3.0, 0.1, "first"), ufloat(5.0, 0.4, "second")
    expected = umath.log(first / second) * first**2 - 2 / (first + second)
    one, two = UncertainArray.of_numbers([first]), UncertainArray.of_numbers([second])
    found = (one / two).log() * one**2 - 2 / (one + two)
    assert (found.value[0], found.uncertainty[0]) == pytest.approx((expected.nominal_value, expected.std_dev))


def test_plain_numbers_are_reduced_one_by_one_and_stay_correlated():
    fluid = Fluid.constant(RHO, MU, CP, K)
    rig = {"diameter": D, "length": L, "inlet_temperature": INLET, "bath_temperature": BATH}
    reduced = [
        reduce_reading(rig | {"mass_flow": grams / 1000, "outlet_temperature": outlet}, fluid)
        for grams, _, _, outlet, _ in readings(REYNOLDS, 5e-5).itertuples(index=False)
    ]
    assert wilson_plot(reduced, 0.8).resistance.value == pytest.approx(5e-5)
    values = reduced[0].values
    slenderness = values["graetz"] / (values["reynolds"] * values["prandtl"])  # D/L, with 2 µm in 1 mm and 1 %
    assert slenderness.std_dev / slenderness.nominal_value == pytest.approx(math.hypot(0.002, 0.01))


def test_each_row_has_the_properties_of_its_own_temperature_and_pressure():
    random = np.random.default_rng(3)
    pressure, temperature = random.uniform(1e5, 1.3e5, 200), random.uniform(291, 299, 200)
    table = pd.DataFrame({"U [m/s]": 10, "T_in [K]": temperature, "outlet_pressure [Pa]": pressure})
    reynolds = foamflow.reduce(table, fluid="nitrogen", diameter=D, length=L).table.reynolds
    density, viscosity = (PropsSI(name, "T", temperature, "P", pressure, "Nitrogen") for name in "DV")
    np.testing.assert_allclose(reynolds, density * 10 * D / viscosity, rtol=1e-4)


def test_the_one_row_that_boils_is_named():
    table = pd.DataFrame({"U [m/s]": 1, "T_in [C]": 20, "T_out [C]": [99.6, 99.7, 100.2, 99.8]})
    with pytest.raises(StudyError, match="table:4: Water does not stay liquid"):
        foamflow.reduce(table, diameter=D, length=L)


@pytest.mark.parametrize(("suffix", "read_back"), [(".csv", pd.read_csv), (".xlsx", pd.read_excel)])
def test_a_long_table_is_written_with_the_same_values(suffix, read_back):
    table = pd.DataFrame({"row": range(5001), "value": np.geomspace(1e-9, 1e9, 5001), "note": 'a, "b" & <c>'})
    table.loc[1, ["value", "note"]] = np.nan
    pd.testing.assert_frame_equal(read_back(io.BytesIO(to_file(table, suffix))), table, rtol=1e-10, atol=0)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Return a function that runs `reduce` or `fit` in this process, beside a table named rig.csv."""
    monkeypatch.chdir(tmp_path)
    readings(REYNOLDS).to_csv("rig.csv", index=False)

    def run(name, *words):
        needed = ["--diameter", "1mm", "--length", "20cm"] if name == "reduce" else ["-y", "dP", "-x", "mdot"]
        return CliRunner().invoke(app, [name, "rig.csv", *needed, *words], catch_exceptions=False)

    return run


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("raw.xlsx", ["reduce", "--out", "raw.xlsx"]),
        ("raw.csv", ["fit", "--out", "raw.csv"]),
        ("rig-reduced.csv", ["reduce"]),
        ("rig-reduced-wilson.svg", ["reduce", "--wilson", "0.8"]),
    ],
)
def test_a_file_of_the_users_is_never_replaced(command, tmp_path, name, words):
    raw = readings(REYNOLDS).assign(fluid="water", note="mine").rename_axis("row").reset_index()
    (tmp_path / name).write_bytes(content := to_file(raw, Path(name).suffix))
    with pytest.raises(foamflow.SetupError, match="foamflow did not write it"):
        command(*words)
    assert {path.name for path in tmp_path.iterdir()} == {"rig.csv", name}
    assert (tmp_path / name).read_bytes() == content


@pytest.mark.parametrize(
    ("words", "change"),
    [
        (["reduce"], ["--wilson", "0.8"]),
        (["reduce", "--out", "out.xlsx", "--wilson", "0.8"], ["--wilson", "0.7"]),
        (["fit", "--out", "rows.csv"], ["--hold-out", "50%"]),
    ],
)
def test_outputs_are_replaced_even_without_their_checksums(command, tmp_path, words, change):
    command(*words)
    (tmp_path / ".foamflow.written.json").unlink()
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.name != "rig.csv"}
    command(*words, *change)
    assert before
    assert all(path.read_bytes() != content for path, content in before.items())
