"""The examples in docstrings, run in a folder that holds a small study."""

import doctest
import inspect
from importlib import import_module

import matplotlib
import pytest
from matplotlib import pyplot
from support import QUICK_YAML, ROOT, write_study

import foamflow

SOURCES = [path for package in ("foamflow", "postproc") for path in sorted((ROOT / package).rglob("*.py"))]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in SOURCES
    if ">>> " in path.read_text(encoding="utf-8")
]
FUNCTIONS = [name for name in foamflow.__all__ if inspect.isfunction(getattr(foamflow, name))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    write_study(folder, QUICK_YAML + "  reynolds: [100, 200]\n  wall_temperature: 305 K\n")
    return folder


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, folder, monkeypatch):
    monkeypatch.chdir(folder)
    matplotlib.use("agg")
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.testmod(import_module(module), extraglobs={"foamflow": foamflow}, optionflags=flags)
    pyplot.close("all")
    assert (failed, tried > 0) == (0, True)


METHODS = [
    foamflow.Study.from_file,
    *(getattr(foamflow.Results, name) for name in ("plot", "report", "view", "export")),
]


@pytest.mark.parametrize(
    "function", [*(getattr(foamflow, name) for name in FUNCTIONS), *METHODS, foamflow.CaseResult.fields]
)
def test_the_public_api_describes_each_argument(function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    assert [name for name in signature.parameters if name != "self" and f"\n    {name}: " not in text] == []
    assert "\nRaises:\n" in text
    assert "\nExample:\n" in text
    assert ("\nReturns:\n" in text) == (signature.return_annotation is not None)
