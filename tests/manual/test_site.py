"""What the site's hooks make of a page. `scripts/docs`, which `scripts/test` runs, builds the real manual."""

import re
import runpy
from types import SimpleNamespace

import pytest
from support import ROOT

import foamflow
from foamflow.models import MODELS

HOOKS = runpy.run_path(str(ROOT / "scripts/docs_hooks.py"))
BUILT_IN = ["tube", "duct", "heat_sink", "finned_duct", "heat_pipe", "flow_boiling", "custom"]


def for_site(page, markdown=None):
    markdown = markdown or (ROOT / "docs" / page).read_text(encoding="utf-8")
    return HOOKS["on_page_markdown"](markdown, SimpleNamespace(file=SimpleNamespace(src_uri=page)), None, None)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_models_reference_explains_every_parameter_and_column(name):
    model, page = MODELS[name], for_site(f"reference/{name.replace('_', '-')}.md").replace("<wbr>", "")
    meanings = dict(re.findall(r"(?m)^\| <code>(\S+)</code> .*\| (.*) \|$", page))
    parameters = set(model.Parameters.model_fields) - set(model.Parameters.refused)
    wanted = [*parameters, *model.result_columns, "status", "warnings", "search_outcome"]
    assert [key for key in wanted if not meanings.get(key)] == []
    assert ("&lt;column&gt;_gci" in meanings) == (not issubclass(model, foamflow.ClosedForm))


def test_the_api_reference_holds_every_exported_name():
    documented = re.findall(r"(?m)^::: foamflow\.(\w+)", for_site("reference/api.md"))
    assert sorted([*documented, "__version__"]) == sorted(foamflow.__all__)


@pytest.mark.parametrize(
    ("page", "link", "on_site"),
    [
        ("results.md", "../examples/sweep.py", "source/examples/sweep.py.md"),
        ("how-to/cluster.md", "../../README.md#manual", "../source/README.md.md#manual"),
        ("source/README.md.md", "docs/tube.md#mesh", "../tube.md#mesh"),
        ("how-to/cluster.md", "../clusters.md", "../clusters.md"),
        ("results.md", "../examples/missing.py", "../examples/missing.py"),  # so that the strict build fails
        ("results.md", "https://example.org/a.md", "https://example.org/a.md"),
    ],
)
def test_links_that_work_on_github_lead_to_pages_of_the_site(page, link, on_site):
    assert for_site(page, f"[text]({link})") == f"[text]({on_site})"
