"""The keys of a search and of uncertain inputs, as people write them and get them wrong."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import write_study

import foamflow
from foamflow.study.variables import Span, Variables

TUBE = "parameters:\n  length: 50 mm\n  mass_flow: 0.05 g/s\n"
FIND = "find: {diameter: {from: 50 um, to: 500 um}}\n"
TARGET = "target: {pressure_drop_Pa: 2 bar}\n"
LEAST = "minimize: pressure_drop_Pa\n"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (FIND, "4: find: say what to find them for"),
        ("  diameter: 1 mm\n" + TARGET, "5: target: this needs 'find'"),
        (FIND + TARGET + LEAST, "a target leaves nothing to optimise"),
        (FIND + "target: {pressure_drop_Pa: 2 bar, reynolds: 100}", "as many targets"),
        (FIND + "target: {pressure_drp: 2 bar}", "there is no column 'pressure_drp'.*pressure_drop_Pa"),
        (FIND + "target: {pressure_drop_Pa: 2 mm}", "5: target.pressure_drop_Pa: .*mm"),
        (FIND + "target: {pressure_drop_Pa: [1 bar, 2 bar]}", "expected one value"),
        (FIND + "minimize: pressure_drop_Pa + diameter_m", "it adds or compares"),
        (FIND + "minimize: __import__('os')", "there is no function"),
        (FIND + "minimize: regime", "'regime' holds words"),
        (FIND + "minimize: [reynolds, diameter, length]", "one or two objectives"),
        (FIND + LEAST + "maximize: pressure_drop", "named twice"),
        (FIND + LEAST + "subject_to: {reynolds: {min: 900, max: 100}}", "the min below the max"),
        (FIND + LEAST + "subject_to: {reynolds: 100}", "subject_to.reynolds: .*max"),
        (FIND + LEAST + "budget: 0", "budget"),
        ("  diameter: [1 mm, 2 mm]\n" + FIND + TARGET, "both found and swept"),
        ("find: {diamter: {from: 50 um, to: 500 um}}\n" + TARGET, "find.diamter.*diameter"),
        ("find: {diameter: 1 mm}\n" + TARGET, "expected a range"),
        ("find: {diameter: {from: 1 mm, to: 1 mm}}\n" + TARGET, "find.diameter"),
        ("find: {diameter: {from: 1 mm, to: 2 mm, count: 4}}\n" + TARGET, "takes no count"),
        ("  diameter: 1 mm\nfind: {mesh: [coarse, fine]}\n" + LEAST, "the mesh is no part of a design"),
        ("  diameter: 1 mm\nuncertain: {diamter: 2 um}", "uncertain.diamter: unknown parameter.*diameter"),
        ("  diameter: 1 mm\nuncertain: {diameter: 2 K}", "uncertain.diameter"),
        ("  diameter: 1 mm\nuncertain: {diameter: 2 um, D: 1 %}", "given twice"),
        ("  diameter: 1 mm\nuncertain: {fluid: 1 %}", "only a parameter that may take any number"),
        ("  diameter: 1 mm\nuncertain: {velocity: 1 %}", "gives it no value"),
    ],
)
def test_a_wrong_question_is_refused_with_its_place(tmp_path, keys, message):
    with pytest.raises(foamflow.StudyError, match=message):
        foamflow.plan(write_study(tmp_path, TUBE + keys))


@pytest.mark.parametrize(
    "keys",
    [
        "find:\n  diameter: {from: 0.5 mm, to: 50 µm}\ntarget:\n  pressure_drop: 200 kPa\n",
        "  diameter: 1 mm\n" + FIND + "target: {ΔP: 2e5}\nuncertain:\n",
    ],
)
def test_other_spellings_ask_the_same(tmp_path, keys):
    plain, other = (foamflow.plan(write_study(tmp_path, TUBE + text)) for text in (FIND + TARGET, keys))
    assert other.equals(plain)


@given(st.floats(1e-7, 1e3), st.floats(1.0001, 1e4), st.booleans(), st.floats(0, 1), st.floats(0, 1))
def test_values_keep_to_their_range_and_rise_with_the_coordinate(low, factor, logarithmic, first, second):
    span = Span("x", "", low, low * factor, logarithmic, whole=False)
    assert low <= span.value_at(min(first, second)) <= span.value_at(max(first, second)) <= low * factor
    assert (span.value_at(0), span.value_at(1)) == (low, low * factor)


@given(st.integers(1, 50), st.integers(1, 500), st.booleans(), st.floats(0, 1))
def test_snapping_keeps_a_whole_number(low, width, logarithmic, share):
    variables = Variables([Span("n", "", low, low + width, logarithmic, whole=True)])
    place = np.array([share])
    assert variables.entries_at(variables.snap(place[None])[0]) == variables.entries_at(place)
