"""What a custom study may say, without solving."""

import math

import pytest
from foamlib import FoamFile
from hypothesis import given
from hypothesis import strategies as st
from support import channel, cli, edit

import foamflow
from foamflow.core.formulas import Formula
from foamflow.models.custom import quoting
from foamflow.openfoam import dictionary
from postproc.units.dimensions import Dimensions, kind_of_column, kind_of_unit


def test_an_undefined_variable_is_named_with_its_file_and_line(tmp_path):
    assert cli("init", "channel", cwd=tmp_path).returncode == 0
    edit(tmp_path / "channel/constant/transportProperties", "{{ viscosity }}", "{{ viscosty }}")
    done = cli("run", "study.yaml", cwd=tmp_path)
    assert done.returncode == 2
    assert "transportProperties:10: the variable 'viscosty' is undefined. Did you mean 'viscosity'?" in done.stderr
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("value", "column", "expected"),
    [
        ("20 degC", "x_K", 293.15),
        ("30°", "x_rad", math.pi / 6),
        ("60 rpm", "x_rad_s", 2 * math.pi),
        ("2 cSt", "x_m2_s", 2e-6),
        ("5 1/min", "x_per_s", 5 / 60),
        ("3 cm2/s3", "x_m2_per_s3", 3e-4),
        ("72 mN/m", "x_kg_per_s2", 0.072),
        ("0.6 W/mK", "x_W_mK", 0.6),
        ("-5mm", "x_m", -0.005),
        ("5 %", "x", 0.05),
        ("1e3", "x", 1000),
        ("off", "x", False),
        ("2D", "x", "2D"),
        ("1; 2", "x", "1; 2"),
    ],
)
def test_a_parameter_is_what_its_value_shows(tmp_path, value, column, expected):
    assert foamflow.plan(channel(tmp_path, parameters={"x": value}))[column][0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"parameters": {"speed": [1, 2]}}, "parameters.speed: nothing uses 'speed'"),
        ({"parameters": {"gap": ["1 mm", "2 kg"]}}, "'2 kg' is not a length"),
        ({"parameters": {"x": "5 m/zz"}}, "'m/zz' is no unit"),
        ({"parameters": {"x": "0,5"}}, "ambiguous"),
        ({"parameters": {"cells": 5}}, "the name 'cells' is taken"),
        ({"parameters": {"c_s": 5}}, "would be taken for a time"),
        ({"parameters": {"x": "a\\"}}, "no backslash"),
        ({"derived": {"x": "gap + 1"}}, "derived.x: it adds or compares m and plain numbers"),
        ({"derived": {"x": "exp(gap)"}}, "takes plain numbers, not m"),
        ({"derived": {"x": "gap / (length - length)"}}, "divides by zero at gap = 0.001"),
        ({"derived": {"x": "lenght"}}, "Did you mean 'length'"),
        ({"derived": {"x": "__import__('os').getpid()"}}, "cannot stand in a formula"),
        ({"derived": {"x": "flux(inlet)"}}, "move it under 'outputs'"),
        ({"outputs": {"dp [Pa]": "average(p, inlet)"}}, "gives m²/s², not Pa.*multiply by a density"),
        ({"outputs": {"x": "flux()"}}, r"write flux\(PATCH\)"),
        ({"outputs": {"x": "avrage(p)"}}, "Did you mean 'average'"),
        ({"overrides": {"0/T": {"a": 1}}}, "has no file 0/T"),
        ({"overrides": {"0/p": {"boundaryField/inlt/value": 1}}}, "0/p has no entry 'inlt' in boundaryField. Did you"),
        ({"overrides": {"constant/transportProperties": {"mu": 1}}}, "no entry 'mu'.*A '\\+' before the key"),
        ({"overrides": {"0/p": {"internalField": "{{ level }}"}}}, "overrides.0/p.internalField: the variable 'level'"),
        ({"overrides": {"0/p": {"internalField": "{{ gap.__class__() }}"}}}, "unsafe"),
        ({"overrides": {"0/p": {"internalField": '#calc "{{ x }}"'}}, "parameters": {"x": "a;"}}, "would be code"),
        ({"commands": ["blockMesh > log"]}, "No shell reads them"),
        ({"commands": ["simpleFoam -parallel"]}, "needs the number of ranks"),
        ({"commands": ["./Allrun"]}, "has no ./Allrun"),
        ({"template": "$NO_SUCH_PLACE/case"}, r"\$NO_SUCH_PLACE is not set"),
        ({"case_folder": "."}, "give one of 'case_folder'"),
        ({"correlations": "all"}, "this key is for 'model: tube'"),
        ({"model": "tube"}, "this key is for 'model: custom'"),
    ],
)
def test_mistakes_are_named(tmp_path, keys, message):
    with pytest.raises(foamflow.StudyError, match=message):
        foamflow.plan(channel(tmp_path, **keys))


def test_what_cannot_be_guessed_is_asked_for(tmp_path):
    study = channel(tmp_path, mesh_study=True, parameters={"x": "$(id)"})
    for name, text, message in (
        ("system/setFieldsDict", "regions ();", "has system/setFieldsDict, so it needs more than a solver"),
        ("Allmesh", "#!/bin/sh\necho {{ x }}", r"Allmesh: the text '\$\(id\)' holds signs"),
        (
            "system/blockMeshDict",
            "blocks (hex (0 1 2 3 4 5 6 7) ($n $n 1));",
            "mesh_study: this case has only one mesh",
        ),
        ("0/p", "\n{% if gap %}", "0/p:2: this is no valid Jinja2"),
    ):
        (tmp_path / "channel" / name).write_text(text)
        with pytest.raises(foamflow.StudyError, match=message):
            foamflow.plan(study)


@given(st.text(st.sampled_from("ab1 ;{}()$#\"/*'<>,.-é"), min_size=1, max_size=12).filter(str.strip))
def test_any_text_stays_within_its_entry(text):
    value = quoting.mask(text)
    written = quoting.escape_dictionary(f'a {value}; b "x{value}"; /* {value} */ // {value}\nc 1;')
    assert [entry.path for entry in dictionary.entries(written)] == [("a",), ("b",), ("c",)]
    string = text.replace('"', r"\"")
    assert dictionary.value_of(written, "b") == f'"x{string}"'
    bare = dictionary.value_of(written, "a")
    assert bare == f'"{string}"' or (bare.split() == text.split() and not set(text) & set(';{}$#"/*'))
    assert value == text
    assert {text: 1}[value]


TREES = st.recursive(
    st.integers(0, 9), lambda inner: st.dictionaries(st.sampled_from(["a", "b", "div(phi,U)"]), inner, min_size=1)
).filter(lambda tree: isinstance(tree, dict))


@given(TREES, st.data())
def test_an_override_changes_one_entry(tree, data):
    def spelled(tree):
        parts = (
            f"{key} {{ {spelled(each)} }}" if isinstance(each, dict) else f"{key} {each};" for key, each in tree.items()
        )
        return " /* a 0; } */ // b {\n".join(parts)

    text, path, node = spelled(tree), [], tree
    while isinstance(node, dict):
        path.append(data.draw(st.sampled_from(sorted(node))))
        parent, node = node, node[path[-1]]
    parent[path[-1]], parent["new"] = 42, 43
    text = dictionary.with_entry(dictionary.with_entry(text, path, "42"), [*path[:-1], "new"], "43", add=True)
    assert FoamFile.loads(text) == tree


@given(st.tuples(*[st.integers(-3, 3)] * 4))
def test_any_dimensions_have_a_column_and_a_unit(powers):
    kind = Dimensions.from_powers(*powers).kind
    assert kind_of_column(f"value{kind.suffix}").unit == kind.unit
    assert not kind.unit or Dimensions.from_kind(kind_of_unit(kind.unit)) == Dimensions.from_powers(*powers)


def test_formulas_follow_the_usual_rules():
    assert Formula("-2^2 + 3 * a / 2 / 3 + max(1, sqrt(16)) + cos(pi)", "").value({"a": 4}) == 1
    epsilon = Formula("0.09**0.75 * k**(3/2) / length", "")
    assert epsilon.dimensions(
        {"k": Dimensions.from_powers(0, 2, -2), "length": Dimensions.from_powers(0, 1)}
    ) == Dimensions.from_powers(0, 2, -3)
