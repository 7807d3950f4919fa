"""A slip in a user's template ends in an error with its place, and not in a hang."""

from pathlib import Path

import jinja2
import pytest
from support import channel

import foamflow
from foamflow.openfoam import sandbox
from foamflow.openfoam.templates import BUILT_IN

GROWING = "{{% set ns = namespace(x={}) %}}{{% for _ in range(200) %}}{{% set ns.x = {} %}}{{% endfor %}}{{{{ ns.x }}}}"


def render(text):
    """Render a text as the user's template `case/U`, with the variable n = 9."""
    return BUILT_IN.with_overlay(Path("case"), {"U": text}).text("U", {"n": 9})


@pytest.mark.parametrize(
    "line",
    [
        "{{ 9**(9**9) }}",
        "{{ n**(n**n) }}",
        "{% if 9**(9**9) > 1 %}{% endif %}",
        "{{ 9.0**(9**9) }}",
        "{{ 'x' * 10**10 }}",
        "{{ 9999999999 * [0] }}",
        "{{ ['x' * 10**6] * 10**5 }}",
        "{{ 'x' | center(9999999999) }}",
        "{{ 'x' | indent(width=9999999999) }}",
        "{{ 'x'.ljust(10**10) }}",
        "{{ 1.5 | round(999999999, 'ceil') }}",
        "{{ [1] | batch(9999999999, 0) | list }}",
        "{{ ['x'] | map('center', 9999999999) | list }}",
        "{{ '%9999999999d' % 1 }}",
        "{{ '%.*f' % (999999999, 1) }}",
        "{{ '%.999999999f' | format(1) }}",
        "{{ '{:>9999999999}'.format(1) }}",
        "{{ '{:{}}'.format(1, 9999999999) }}",
        "{{ ('x' * 10**6).replace('x', 'y' * 10**6) }}",
        "{{ range(10**5) | join('x' * 10**6) }}",
        "{{ lipsum(10**9) }}",
        "{% for i in range(10**9) %}{% endfor %}",
        "{% for i in range(10**5) %}{{ 'x' * 10**6 }}{% endfor %}",
        "{% set l = [0] %}{% for _ in range(99) %}{% set _ = l.extend(l) %}{% endfor %}",
        GROWING.format(3, "ns.x * ns.x"),
        GROWING.format("'x'", "ns.x ~ ns.x"),
        GROWING.format("'x'", "ns.x + ns.x"),
        GROWING.format("[]", "[ns.x, ns.x]"),
    ],
)
def test_a_huge_value_is_refused(line):
    with pytest.raises(foamflow.StudyError, match=r"^case/U:2: .*(too large|too big|larger than)"):
        render(f"first\n{line}\nlast")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{% for i in range(10**5) %}{% for j in range(10**5) %}{% endfor %}{% endfor %}", "still running"),
        ("{% set l = [0] %}{% for i in l %}{% set _ = l.append(i) %}{% endfor %}", "still running"),
        ("{% macro f(n) %}{% if n %}{{ f(n - 1) ~ f(n - 1) }}{% endif %}{% endmacro %}{{ f(60) }}", "still running"),
        ("{% macro f() %}{{ f() }}{% endmacro %}{{ f() }}", "calls itself"),
        ("{% for i in [1] recursive %}{{ loop([1]) }}{% endfor %}", "calls itself"),
        ("{% include 'U' %}", "calls itself"),
    ],
)
def test_work_without_end_is_stopped(monkeypatch, line, cause):
    if cause == "still running":
        monkeypatch.setattr(sandbox, "MAX_SECONDS", 0.1)
    with pytest.raises(foamflow.StudyError, match=rf"^case/U:2: .*{cause}"):
        render(f"first\n{line}\nlast")


def test_honest_templates_render_as_in_plain_jinja():
    text = (
        "{{ 2**10 }} {{ 2**-1 }} {{ 1**(10**9) }} {{ '-' * 8 }} {{ [0] * 3 + [1] }} {{ 7 % 4 }} {{ 'a' ~ n }}"
        "{{ '%8.3f %d, 1000000' % (1, 10**6) }} {{ '{:>6} {}'.format(n, 10**6) }} {{ '%d' | format(10**6) }}"
        "{{ 1234567.8 | round(-3) }} {{ 'a b' | replace(' ', '_') | center(9) }}"
        "{{ [1, 2] | map('string') | join(',') }}"
        "{% for i in range(200) %}"
        "{% for j in range(100) if j > i %}{{ loop.length }}{% else %}.{% endfor %}{% endfor %}"
        "{% macro f(k) %}{{ k }}{{ f(k - 1) if k }}{% endmacro %}{{ f(9) }}"
        "{% set block %}{{ n }}{% endset %}{{ block }}"
    )
    assert render(text) == jinja2.Template(text).render(n=9)


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"overrides": {"system/controlDict": {"endTime": "{{ 9**(9**9) }}"}}}, "overrides.system/controlDict.endTime"),
        ({"commands": ["blockMesh", "simpleFoam {{ 9**(9**9) }}"]}, r"commands\[2\]"),
    ],
)
def test_overrides_and_commands_are_limited_too(tmp_path, keys, place):
    with pytest.raises(foamflow.StudyError, match=f"{place}: this is too large a number"):
        foamflow.plan(channel(tmp_path, **keys))
