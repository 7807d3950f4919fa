"""Reading and expanding study files."""

import json
import math

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML
from support import LIQUID, ROOT, write_study

import foamflow
from foamflow import Study, StudyError
from foamflow.study.json_schema import study_schema
from foamflow.study.sweep import expand

BASE = "parameters:\n  diameter: 100 um\n  length: 10 mm\n"
GOOD = BASE + "  reynolds: 500\n"
EXAMPLES = sorted((ROOT / "studies").glob("*.yaml"))


def values(study, *keys):
    return [tuple(getattr(point.parameters, key) for key in keys) for point in expand(study)]


def sweep(**parameters):
    keys = {key: parameters.pop(key) for key in ("cases", "sample") if key in parameters}
    return Study(parameters={"diameter": 1e-4, "length": 0.01} | parameters, **keys)


def test_rows_are_crossed_with_the_grid_in_study_order():
    study = sweep(diameter=["50 um", "100 um"], reynolds=[1, 2], cases=[{}, {"wall_heat_flux": "1 W/cm2"}])
    grid = [(5e-5, 1), (5e-5, 2), (1e-4, 1), (1e-4, 2)]
    assert values(study, "wall_heat_flux", "diameter", "reynolds") == [(q, *p) for q in (None, 1e4) for p in grid]


def test_a_row_replaces_a_fixed_value():
    assert values(sweep(reynolds=5, cases=[{"reynolds": 7}, {}]), "reynolds") == [(7,), (5,)]


def test_ranges():
    assert values(sweep(reynolds={"from": 10, "to": 1000, "count": 3, "spacing": "log"}), "reynolds") == [
        (10,),
        (100,),
        (1000,),
    ]
    warm = sweep(reynolds=1, wall_temperature={"from": "40 degC", "to": "20 degC", "count": 3})
    assert values(warm, "wall_temperature") == [(313.15,), (303.15,), (293.15,)]
    through_zero = sweep(reynolds=1, wall_heat_flux={"from": -0.1, "to": 0.2, "count": 4})
    assert values(through_zero, "wall_heat_flux") == [(-0.1,), (0,), (0.1,), (0.2,)]


def test_bare_numbers_may_stand_beside_units():
    assert values(sweep(reynolds=1, diameter=["100 um", 1e-4, "0.1 mm"]), "diameter") == [(1e-4,)] * 3


def test_python_sequences_and_nulls():
    study = sweep(reynolds=np.array([1.0, 2.0]), wall_temperature=(None, "300 K"))
    assert values(study, "reynolds", "wall_temperature") == [(1, None), (1, 300), (2, None), (2, 300)]


@given(st.lists(st.integers(1, 2000), min_size=1, max_size=5), st.integers(2, 6), st.integers(1, 3))
def test_a_grid_has_every_combination(reynolds, count, rows):
    cases = [{"wall_heat_flux": row} for row in range(rows)]
    study = sweep(reynolds=reynolds, length={"from": "1 mm", "to": "1 m", "count": count}, cases=cases)
    found = values(study, "reynolds", "length", "wall_heat_flux")
    assert len(found) == len(reynolds) * count * rows
    assert len(set(found)) == len(set(reynolds)) * count * rows


@given(st.sampled_from(["lhs", "sobol"]), st.sampled_from([1, 2, 8, 16]), st.integers(0, 2**32))
def test_a_sample_is_stratified_and_repeatable(method, count, seed):
    ranges = {"reynolds": {"from": 100, "to": 200}, "length": {"from": 0.01, "to": 1, "spacing": "log"}}
    sample = {"method": method, "count": count, "seed": seed}
    drawn = values(sweep(**ranges, sample=sample), "reynolds", "length")
    assert sorted(int((reynolds - 100) / 100 * count) for reynolds, _ in drawn) == list(range(count))
    assert sorted(int((math.log10(length) + 2) / 2 * count) for _, length in drawn) == list(range(count))
    reordered = Study(parameters={**dict(reversed(ranges.items())), "diameter": 1e-4}, sample=sample)
    assert values(reordered, "reynolds", "length") == drawn
    assert values(sweep(**ranges, sample=sample | {"seed": seed + 1}), "reynolds", "length") != drawn


BAD_STUDIES = [
    (
        GOOD + "  inlet_temprature: 300 K",
        ":5: parameters.inlet_temprature: unknown parameter. Did you mean 'inlet_temperature'",
    ),
    (GOOD + "slover: {}", ":5: slover: unknown key. Did you mean 'solver'"),
    (GOOD + "solver:\n  tolerence: 1e-3", ":6: solver.tolerence: unknown key. Did you mean 'tolerance'"),
    (GOOD + "solver: {tolerance: 5}", "solver.tolerance: a result this loose"),
    (GOOD + "solver: {max_iterations: 2.5}", "must be a whole number"),
    (GOOD + "mesh: fine", ":5: mesh: this is a parameter: indent it"),
    (GOOD + "model: tub", "Did you mean 'tube'"),
    (GOOD + "  reynolds: 600", ":5: parameters.reynolds: duplicate key: it stands on line 4"),
    (GOOD + "  velocity: 1 m/s", ":5: parameters.velocity: reynolds and velocity conflict"),
    (
        GOOD + "  wall_temperature: 300 K\ncases:\n- {wall_heat_flux: 1}",
        ":7: cases[1].wall_heat_flux: wall_temperature and",
    ),
    (BASE + "  reynolds: [1, 2]\ncases:\n- {reynolds: 3}", ":6: cases[1].reynolds: a listed case cannot set"),
    (GOOD + "cases:\n- {mesh: [fine]}", "expected one value"),
    (GOOD + "cases: nowhere.csv", "there is no table at"),
    (GOOD + "  inlet_temperature: 22", ":5: parameters.inlet_temperature: a temperature needs its unit"),
    (GOOD + "  inlet_temperature: -300 degC", "above absolute zero"),
    (GOOD + "  inlet_temperature: -20 degC", ":5: parameters.inlet_temperature: Water at 253.15 K is frozen"),
    (GOOD + "  wall_temperature:", ":5: parameters.wall_temperature: the value is missing"),
    (GOOD + "  outlet_pressure: 0 bar", "must be above zero"),
    (GOOD + "  fluid: watter", ":5: parameters.fluid: unknown fluid 'watter'. Did you mean 'Water'"),
    (GOOD + "  fluid: INCOMP::MEG", "needs its concentration"),
    (GOOD + "  fluid: {density: 1000}", "parameters.fluid.viscosity: this key is required"),
    (GOOD + "  fluid: {densty: 1000}", "Did you mean 'density'"),
    (GOOD + "  relative_roughness: 5", ":5: parameters.relative_roughness: the roughness is 500 % of the diameter"),
    (GOOD + "  roughness_pitch: 1 um", "roughness_pitch needs relative_roughness or roughness"),
    (GOOD + "  roughness: 1 um\n  roughness_pitch: 2 um", "too steep to mesh"),
    (GOOD + "  roughness: 1 um\n  roughness_pitch: 20", "longer than the tube"),
    (GOOD + "  relative_roughness: [0.1, 0.2, 1 %]", "'0.1' would be SI"),
    (GOOD + "  roughness_model: null", "'null' is not a choice"),
    (GOOD + "  wall_material: steel", "Did you mean 'wall_conductivity'"),
    (GOOD + "  outer_diameter: 1 mm", "outer_diameter needs wall_conductivity"),
    (GOOD + "  wall_conductivity: steel", "wall_conductivity needs outer_diameter"),
    (GOOD + "  outer_diameter: 1 mm\n  wall_conductivity: steal", "Did you mean 'steel'"),
    (GOOD + "  outer_diameter: 90 um\n  wall_conductivity: 15", "must be larger than the diameter"),
    (GOOD + "  bath_temperature: 40 degC", "bath_temperature needs bath_coefficient"),
    (GOOD + "  bath_coefficient: 1000 W/m2K", "bath_coefficient needs bath_temperature"),
    (GOOD + "  bath_temperature: 40 degC\n  wall_temperature: 40 degC", "conflict"),
    (GOOD + "  knudsen: 0.11\n  jump_coefficient: 1", ":5: parameters.knudsen: slip flow ends at Kn 0.1"),
    (GOOD + "  knudsen: auto\n  fluid: air\n  outlet_pressure: 100 Pa", "Slip flow ends at 0.1"),
    (GOOD + "  knudsen: {from: auto, to: 0.1, count: 3}", "knudsen.from"),
    (GOOD + "  knudsen: auto", "a liquid has no mean free path"),
    (GOOD + "  jump_coefficient: 1.667", "jump_coefficient needs knudsen"),
    (GOOD + "  slip_length: 1 um\n  roughness: 1 um", "slip is not modelled on resolved roughness"),
    (GOOD + "  regime: turbulent\n  slip_length: 1 um", "only in laminar flow"),
    (GOOD + "  viscous_heating: maybe", "must be true or false"),
    (GOOD + "  mesh: {from: coarse, to: fine}", "only numbers can form a range"),
    (GOOD + "sample: {count: 3}", "nothing to draw from"),
    (GOOD.replace("100 um", "100"), ":2: parameters.diameter: a length of 0.01 m and a diameter of 100 m"),
    (GOOD.replace("100 um", "100 kg"), ":2: parameters.diameter: '100 kg' is not a length"),
    (GOOD.replace("100 um", "\n  - 1 mm\n  - -1 mm"), ":4: parameters.diameter[2]: '-1 mm' is impossible"),
    (GOOD.replace("100 um", "[0,1 mm, 0,2 mm]"), "'0,1 mm' could be one number or two"),
    (GOOD.replace("  length: 10 mm\n", ""), "the parameter 'length' is required"),
    (GOOD.replace("  length", "\tlength"), ":3: found character '\\t'"),
    (BASE, ":1: parameters: the flow rate is missing"),
    (BASE + "  reynolds: [1,000]", "'1,000' could be one number or two"),
    (BASE + "  reynolds: 100, 200", "a list in brackets"),
    (GOOD + "  wall_heat_flux: [1, 2, 5 W/cm2]", "wall_heat_flux[1]: '1' would be SI, far from '5 W/cm2'"),
    (GOOD.replace("10 mm", "{from: 50, to: 200 mm, count: 3}"), "length.from: '50' would be SI"),
    (BASE + "  reynolds: []", "the list is empty"),
    (BASE + "  reynolds: [1, 2", "Check the indentation, the brackets"),
    (BASE + "  reynolds: {from: 1, to: 2}", "a range needs a 'count'"),
    (BASE + "  reynolds: {from: 0,5, to: 2, count: 2}", "a comma splits a number"),
    (BASE + "  reynolds: {from: 1, to: 2, cuont: 2}", "Did you mean 'count'"),
    (BASE + "  reynolds: {from: 1, to: 2, count: 1e12}", "past the limit of 100,000"),
    (BASE + "  reynolds: {from: 1, to: 2}\nsample: {count: 100001}", ":5: sample: the study has 100,001 cases"),
    (BASE + "  reynolds: 1e29", "Re of 1e+29"),
    (GOOD + "  wall_heat_flux: {from: -1, to: 1, count: 3, spacing: log}", "cannot reach or cross zero"),
    (GOOD + "---\n" + GOOD, "a second study"),
    ("a: &a [*a]", "too deeply nested"),
    ("just words", "expected keys and values"),
    ("# nothing", "the study is empty"),
]


@pytest.mark.parametrize(("text", "message"), BAD_STUDIES)
def test_a_bad_study_is_refused_with_its_place_and_cause(tmp_path, text, message):
    path = write_study(tmp_path, text)
    with pytest.raises(StudyError) as refusal:
        foamflow.run(path)
    assert str(refusal.value).startswith(str(path))
    assert message in str(refusal.value)
    assert list(tmp_path.iterdir()) == [path]


def test_a_study_built_in_python_is_checked_too():
    with pytest.raises(StudyError, match="Did you mean 'parameters'"):
        Study(paramters={})


TYPED = "name: ölçüm ş\n" + GOOD.replace("um", "µm") + "  wall_temperature: 34 °C  # ısıtma\n  viscous_heating: no\n"


@pytest.mark.parametrize(
    "data",
    [
        *(TYPED.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1254")),
        TYPED.replace("\n", "\r\n").encode(),
        TYPED.encode().replace("°".encode(), "°".encode("cp1252")),
        TYPED.replace(": no", ": ｎｏ").encode(),
        f"```yaml\n{TYPED}```\n".encode(),
        TYPED.replace(" ", "\u00a0").encode(),
        TYPED.replace(": ", ":\t").encode(),
        TYPED.replace("34 °C", "“34 °C”").encode(),
        f"---\n{TYPED}solver:\n  # tolerance: 1e-5\n---\n".encode(),
    ],
)
def test_a_study_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "s.yaml").write_bytes(data)
    study = Study.from_file(tmp_path / "s.yaml")
    assert study.name == "ölçüm ş"
    assert values(study, "diameter", "wall_temperature", "viscous_heating") == [(1e-4, 307.15, False)]


@given(st.integers(0, len(TYPED)), st.integers(0, 3), st.text(":-[]{},#&*!|>'\"%@? \n\t01e.", max_size=3))
def test_a_slip_of_the_hand_never_crashes(tmp_path_factory, position, deleted, inserted):
    path = write_study(tmp_path_factory.mktemp("slip"), TYPED[:position] + inserted + TYPED[position + deleted :])
    try:
        assert expand(Study.from_file(path))
    except StudyError as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples_fit_the_schema_and_can_be_solved(path):
    jsonschema.validate(YAML(typ="safe").load(path), json.loads(study_schema()))
    notes = foamflow.plan(path).note.str.replace(r"^this is not the answer: [^;]*", "", regex=True)
    assert not notes.str.contains("will not be solved").any()
    across_transition = path.stem == "moody" or (path.stem.startswith("parlak") and path.stem != "parlak-cfd")
    from_a_source = path.stem in ("celen-microfin", "heat-pipe")
    shows_a_warning = path.stem == "nanofluid"
    assert across_transition or from_a_source or shows_a_warning or set(notes) == {""}


@pytest.mark.parametrize(
    "study",
    [
        {"parameters": {"diamter": 1}},
        {"parameters": {"inlet_temperature": 22}},
        {"parameters": {"reynolds": {"from": 1}}},
        {"parameters": {"fluid": LIQUID | {"colour": 1}}},
        {"cases": [{"mesh": "medium"}]},
        {"sample": {"method": "random", "count": 2}},
    ],
)
def test_the_schema_shows_mistakes_in_an_editor(study):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(study, json.loads(study_schema()))


def test_the_published_schema_is_current():
    published = (ROOT / "docs/study.schema.json").read_text(encoding="utf-8")
    assert json.loads(published) == json.loads(study_schema()), "run: foamflow schema > docs/study.schema.json"
