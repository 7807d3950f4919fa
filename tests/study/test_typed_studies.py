"""Studies as people type them: thousands marks, one unit for a list, inches, and colons without a space."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, write_study

from foamflow import Study, StudyError
from foamflow.study.document import read_document
from foamflow.study.sweep import expand

SAMPLES = ROOT / "tests/samples/studies"
TUBE = {"diameter": "100 um", "length": "500 mm", "reynolds": "500"}
CONSTANTS = "{{density: {}, viscosity: {}, heat_capacity: {}, conductivity: 0.6}}"


def swept(path, key):
    return [getattr(point.parameters, key) for point in expand(Study.from_file(path))]


def tube(folder, key, value):
    lines = "".join(f"  {name}: {text}\n" for name, text in (TUBE | {key: value}).items())
    return write_study(folder, f"parameters:\n{lines}")


def custom(folder, key, value):
    lines = (
        "model: custom",
        f"template: {ROOT / 'studies/channel'}",
        f"commands: ['echo {{{{ {key} }}}}']",
        f"parameters:\n  {key}: {value}",
    )
    return write_study(folder, "\n".join(lines))


def test_samples_that_are_read_as_meant():
    assert swept(SAMPLES / "inch_fraction.yaml", "diameter") == [0.0254 / 16]
    assert swept(SAMPLES / "list_then_unit.yaml", "diameter") == [50e-6, 100e-6, 200e-6]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("re_thousands_point", r":4: .*'1\.000' could be a thousands mark.*write '1000' or '1'"),
        ("re_commas", ":4: .*'1,500' could be one number or two.*thousands mark"),
        ("no_space", ":2: .*a space must follow the colon: write 'diameter: 1 mm'"),
    ],
)
def test_samples_that_are_refused(name, message):
    with pytest.raises(StudyError, match=message):
        swept(SAMPLES / f"{name}.yaml", "reynolds")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("reynolds", value) for value in ("1.500", "2.345", "'1.500'", "100.000", "1,500", "1 500", "1.000.000")),
        *(
            ("reynolds", value)
            for value in ("[1.000, 2.000]", "[1, 10, 100, 1.000]", "[50, 10.000]", "\n  - 500\n  - 1.250")
        ),
        *(("reynolds", value) for value in ("[2,300]", "[12,500]", "[1,200,1,500]", "[500,1,500,2000]", "[1, 000]")),
        *(("reynolds", value) for value in ("[500, 1,500]", "[1,500.5]", "[500, 1 500]", "[100,500,200,500]")),
        ("reynolds", "{from: 200, to: 2.000, count: 3}"),
        ("reynolds", "{from: 200, to: 2,500, count: 3}"),
        ("reynolds", "{from: 200, to: 2000, count: 1.000}"),
        ("diameter", "1.250 um"),
        ("diameter", "[500, 1.000] um"),
        ("diameter", "[500,1,500] um"),
        ("diameter", "200, 500, 1.250 um"),
        ("length", "1.500 mm"),
        ("length", "[500 mm, 1.250 mm]"),
        ("outlet_pressure", "101.325 Pa"),
        ("outlet_pressure", "1.013 mbar"),
        ("wall_heat_flux", "12.345 W/m2"),
        ("wall_temperature", "1.000 degC"),
        ("fluid", CONSTANTS.format("1.050", "1 mPa s", "4180")),
        ("fluid", CONSTANTS.format("998", "1 mPa s", "4.182 J/kgK")),
    ],
)
def test_a_thousands_mark_is_named(tmp_path, key, value):
    with pytest.raises(StudyError, match=rf"parameters\.{key}.*thousands mark"):
        swept(tube(tmp_path, key, value), key)


@pytest.mark.parametrize("cases", ["\n- {reynolds: 500}\n- reynolds: 1.250", " [{reynolds: 1,500}]", " runs.csv"])
def test_a_thousands_mark_is_named_in_listed_cases(tmp_path, cases):
    (tmp_path / "runs.csv").write_text("Re,L\n500,0.5\n1.500,0.5\n")
    path = write_study(tmp_path, f"parameters: {{diameter: 1 mm, length: 1 m}}\ncases:{cases}")
    with pytest.raises(StudyError, match="thousands"):
        swept(path, "reynolds")


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("diameter", "1.250 mm", [1.25e-3]),
        ("diameter", "[1.000 mm, 1.500 mm]", [1e-3, 1.5e-3]),
        ("diameter", "[500 um, 1.250 mm]", [5e-4, 1.25e-3]),
        ("diameter", "0.001", [1e-3]),
        ("diameter", "100.000 um", [1e-4]),
        ("length", "1.250 mm", [1.25e-3]),
        ("length", "1.500 m", [1.5]),
        ("roughness", "1.500 um", [1.5e-6]),
        ("outlet_pressure", "[101.325 kPa, 1.000 bar]", [101325, 1e5]),
        ("wall_temperature", "[293.150 K, 22.500 degC]", [293.15, 295.65]),
        ("relative_roughness", "1.500 %", [0.015]),
        ("reynolds", "[100,200,300]", [100, 200, 300]),
        ("reynolds", "[300,100,200]", [300, 100, 200]),
        ("reynolds", "[500,1000,1500]", [500, 1000, 1500]),
        ("reynolds", "[1,10,100,1000]", [1, 10, 100, 1000]),
        ("reynolds", "[50,100]", [50, 100]),
        ("reynolds", "[0.5, 1.000, 1.500]", [0.5, 1, 1.5]),
        ("reynolds", "[812.345, 1.500e3]", [812.345, 1500]),
        ("reynolds", "[1'500, 10^3, 2x10^3, 10³]", [1500, 1000, 2000, 1000]),
        ("diameter", "[50,100,200]µm  # bores", [5e-5, 1e-4, 2e-4]),
        ("diameter", "[50,\n    100] um", [5e-5, 1e-4]),
        ("diameter", "{from: 50, to: 150, count: 3} um", [5e-5, 1e-4, 1.5e-4]),
        ("diameter", "50, 100, 200 um", [5e-5, 1e-4, 2e-4]),
        ("diameter", "0.5, 1 mm", [5e-4, 1e-3]),
        ("diameter", "50 um, 1 mm", [5e-5, 1e-3]),
        ("diameter", '[1/16", 1 1/2 in, ½ in]', [0.0015875, 0.0381, 0.0127]),
        ("diameter", "[1/16, 1/8] in", [0.0015875, 0.003175]),
        ("diameter", '[1/16, 1/8]"', [0.0015875, 0.003175]),
        ("relative_roughness", "[1, 2] %", [0.01, 0.02]),
        ("wall_temperature", "[null, 30, 40] °C", [None, 303.15, 313.15]),
        ("fluid", "\n    INCOMP::T66", ["INCOMP::T66"]),
    ],
)
def test_honest_values_read_as_written(tmp_path, key, value, expected):
    assert swept(tube(tmp_path, key, value), key) == expected


def test_the_density_of_a_gas_has_three_decimals(tmp_path):
    (air,) = swept(tube(tmp_path, "fluid", CONSTANTS.format("1.225", "1.8e-5", "1.005 kJ/kgK")), "fluid")
    assert (air.density, air.heat_capacity) == (1.225, 1005)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("[50 mm, 100] um", "a unit for bare numbers, and '50 mm' is none"),
        ("[50, 100] kg", "'50 kg' is not a length"),
        ("1, 5 mm", "ambiguous"),
        ("1, 500 um", "ambiguous"),
        ("50,100,200 um", "ambiguous"),
        ("11/2 in", "Only inches take a fraction"),
    ],
)
def test_doubtful_lists_and_fractions_are_refused(tmp_path, value, message):
    with pytest.raises(StudyError, match=message):
        swept(tube(tmp_path, "diameter", value), "diameter")


@given(st.lists(st.integers(100, 99_999), min_size=2, max_size=4), st.sampled_from(".,' ’\u202f"))
def test_a_marked_list_is_read_rightly_or_refused(tmp_path_factory, numbers, mark):
    """A lone [41,100] is rightly two numbers, as [50,100] is."""
    items = ", ".join(f"{number:,}".replace(",", mark) for number in numbers)
    try:
        assert swept(tube(tmp_path_factory.mktemp("marks"), "reynolds", f"[{items}]"), "reynolds") == numbers
    except StudyError as error:
        assert max(numbers) >= 1000
        assert "thousands mark" in str(error)


@pytest.mark.parametrize(
    "value",
    ["1.000", "1.250", "[500, 1.234]", "1,000", "1,000,000", "1.000.000", "1 000", "1 500 rpm", "1.450 rpm", "[2,500]"],
)
def test_a_thousands_mark_is_named_in_a_custom_study(tmp_path, value):
    with pytest.raises(StudyError, match="thousands mark"):
        swept(custom(tmp_path, "amount", value), "amount")


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("1.667", [1.667]),
        ("[1, 1.500, 2]", [1, 1.5, 2]),
        ("1.500 mm", [1.5e-3]),
        ("[1'000, 2x10^4, 10⁴]", [1000, 2e4, 1e4]),
        ("[1, 2] m/s", [1, 2]),
        ("1, 2, 3 m/s", [1, 2, 3]),
        ('[1/16", ½ in]', [0.0015875, 0.0127]),
        ("6 mL/Min", [1e-7]),
        ("32 cSt", [32e-6]),
        ("2 bara", [2e5]),
        *((text, [text]) for text in ("2D", "100 100 100", "20x10", "1/2", "1, 2", "alpha:water")),
    ],
)
def test_values_of_a_custom_study(tmp_path, value, expected):
    assert swept(custom(tmp_path, "amount", value), "amount") == expected


@pytest.mark.parametrize(
    ("value", "message"), [("2 barg", r"'2 bar' if.*'3\.01325 bar'"), ("5 slpm", "standard state")]
)
def test_a_custom_study_takes_no_unit_that_needs_a_further_fact(tmp_path, value, message):
    with pytest.raises(StudyError, match=message):
        swept(custom(tmp_path, "amount", value), "amount")


def test_a_vector_in_an_override_is_no_sweep(tmp_path):
    data, _ = read_document(write_study(tmp_path, "overrides:\n  system/setup: {cells: [20,100,1]}"))
    assert data["overrides"]["system/setup"]["cells"] == ["20", "100", "1"]


SPACED = """\
name: spaced
parameters:
  fluid:
    density: 1000
    viscosity: 1 mPa s

  # the sweep
  diameter: [1 mm, 2 mm]
  reynolds: {from: 100, to: 200, count: 2}
  length: 50 mm
solver:
  ranks: 2
sample: {count: 2}
cases:
  - wall_temperature: 300 K
  - {mesh: fine}
  - mesh: fine
    regime: laminar
overrides:
  0/U:
    inlet/value: uniform (1 0 0)
outputs:
  drag [N]: last(forces, total_x)
model: tube
"""
SPACES = [match.end() - 1 for match in re.finditer(": ", SPACED)]


def assert_a_missing_space_is_named(folder, dropped):
    text = "".join(char for index, char in enumerate(SPACED) if index not in dropped)
    with pytest.raises(StudyError, match="a space must follow the colon") as refusal:
        read_document(write_study(folder, text))
    line = int(re.search(r"yaml:(\d+):", str(refusal.value))[1])
    assert line in {SPACED.count("\n", 0, index) + 1 for index in dropped}


@pytest.mark.parametrize("space", SPACES)
def test_one_missing_space_is_named_with_its_line(tmp_path, space):
    assert_a_missing_space_is_named(tmp_path, {space})


@given(st.sets(st.sampled_from(SPACES), min_size=2))
def test_one_of_several_missing_spaces_is_named_with_its_line(tmp_path_factory, spaces):
    assert_a_missing_space_is_named(tmp_path_factory.mktemp("spaces"), spaces)
