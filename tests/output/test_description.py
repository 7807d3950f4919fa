"""`foamflow describe` covers every parameter and column."""

import re

import pytest
from support import ROOT, cli

import foamflow
from foamflow.models import MODELS

EXAMPLES = {
    "tube": "graetz",
    "duct": "micro-duct",
    "heat_sink": "qu-mudawar",
    "finned_duct": "bayer-fins",
    "heat_pipe": "heat-pipe",
    "flow_boiling": "evaporator",
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_parameter_and_column_has_a_meaning(name):
    model, text = MODELS[name], foamflow.describe(name)
    parameters, _, columns = text.partition("Further columns")
    keys = [key for key in model.Parameters.model_fields if key not in model.Parameters.refused]
    assert re.findall(r"(?m)^  (\w+)", parameters) == ["name", *keys]
    start = columns.splitlines()[1].index("meaning")
    explained = {line.split()[0] for line in columns.splitlines()[2:] if line[start:]}
    own = {key + getattr(model.Parameters.kind_of(key), "suffix", "") for key in keys}
    inputs = set(foamflow.plan(ROOT / f"studies/{EXAMPLES[name]}.yaml").filter(regex="^(?!estimated|mesh_dimensions)"))
    assert {*inputs, *model.result_columns, "status", "warnings"} - own - explained == set()


def test_the_command_gives_units_defaults_and_choices():
    text = cli("describe", "Tube").stdout
    assert re.search(r"\n  outlet_pressure +Pa +101325 ", text)
    assert re.search(r"\n  mesh +normal .*coarse, normal, fine", text)
    assert re.search(r"\n  pressure_drop_Pa \* +Pa ", text)
    assert all(f"\n  {name} " in cli("describe").stdout for name in ("tube", "custom"))
    wrong = cli("describe", "dukt")
    assert (wrong.returncode, "Did you mean 'duct'?" in wrong.stderr) == (2, True)
