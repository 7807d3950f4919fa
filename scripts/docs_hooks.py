"""MkDocs hooks that fill in the reference pages from the code, and bring linked source files into the site.

A page asks for generated text with a comment, which GitHub does not show: `<!-- generate: parameters tube -->`.
"""

import html
import posixpath
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page
from typer.core import TyperGroup
from typer.main import get_command
from typer.testing import CliRunner

import foamflow
from foamflow.cli import app
from foamflow.models import MODELS
from foamflow.output.description import describe_model

ROOT = Path(__file__).resolve().parents[1]
_MARKER = re.compile(r"<!-- generate: (.+?) -->")
_RELATIVE_LINK = re.compile(r"(?<=\]\()[^\s:#)]+(?=[#)])")
_CODE_SPAN = re.compile(r"`[^`\n]+`")
_SOURCE = "source/"  # the site's folder for files from outside docs/

_API_SECTIONS = {
    "Studies": ["Study", "describe", "plan", "run", "validate", "load"],
    "What a study returns": ["Results", "CaseResult"],
    "Laboratory data": ["reduce", "fit"],
    "Errors": ["FoamflowError", "StudyError", "SetupError"],
}
# These classes have further public members, which serve foamflow's own modules.
_API_OPTIONS = {
    "Study": "members: [from_file], merge_init_into_class: false",
    "Results": "inherited_members: true, merge_init_into_class: false, members: [table, summary, ok, validation, "
    "trials, uncertainty, __getitem__, plot, report, view, export]",
    "CaseResult": "merge_init_into_class: false, members: [status, row, alerts, note, computed_by, path, profiles, "
    "sections, mesh_study, convergence_of, fields, has_fields]",
}


class DoctestExamples(griffe.Extension):
    """Have mkdocstrings show a docstring's `Example:` as code, which it does only under the title `Examples:`."""

    def on_instance(self, *, obj: griffe.Object, **kwargs: Any) -> None:
        if obj.docstring:
            obj.docstring.value = obj.docstring.value.replace("\nExample:\n", "\nExamples:\n")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add a page for each file outside docs/ that the manual links to."""
    unread = list(files.documentation_pages())
    while unread:
        page = unread.pop()
        for link in _RELATIVE_LINK.findall(page.content_string):
            target = _resolve(page.src_uri, link)
            if target and files.get_file_from_path(_site_path(target)) is None and not target.startswith("docs/"):
                content = _source_page(target)
                added = File.generated(config, _site_path(target), content=content, inclusion=InclusionLevel.NOT_IN_NAV)
                files.append(added)
                if target.endswith(".md"):
                    unread.append(added)
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Turn a page that is written for GitHub into one for the site."""
    here = page.file.src_uri
    if here.startswith(_SOURCE) and not _repository_path(here).endswith(".md"):
        return markdown

    def relink(link: re.Match[str]) -> str:
        target = _resolve(here, link[0])
        if not target:
            return link[0]  # MkDocs reports it
        return posixpath.relpath(_site_path(target), posixpath.dirname(here) or ".")

    markdown = _RELATIVE_LINK.sub(relink, markdown)
    markdown = "\n".join(_unescape_pipes(line) if line.startswith("|") else line for line in markdown.split("\n"))
    return _MARKER.sub(lambda marker: _generate(*marker[1].split()), markdown)


def _resolve(page: str, link: str) -> str | None:
    """Return the path in the repository to which a page's link leads, or None if nothing is there."""
    target = posixpath.normpath(posixpath.join(posixpath.dirname(_repository_path(page)), link))
    return target if not target.startswith(("..", "/")) and (ROOT / target).exists() else None


def _site_path(path: str) -> str:
    """Return where a file of the repository stands among the site's sources."""
    return path.removeprefix("docs/") if path.startswith("docs/") else f"{_SOURCE}{path}.md"


def _repository_path(page: str) -> str:
    """Return the file of the repository that a page shows."""
    return page.removeprefix(_SOURCE).removesuffix(".md") if page.startswith(_SOURCE) else f"docs/{page}"


def _source_page(target: str) -> str:
    """Return a page that shows a text file, or lists a folder."""
    path = ROOT / target
    if path.is_dir():
        inside = (each.relative_to(path) for each in sorted(path.rglob("*")) if each.is_file())
        text = "\n".join(str(each) for each in inside if not {"__pycache__", "results"}.intersection(each.parts))
    else:
        text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return text
    language = path.suffix.removeprefix(".") or "text"
    return f"---\nsearch: {{exclude: true}}\n---\n# {target}\n\n``````{language}\n{text}\n``````\n"


def _unescape_pipes(row: str) -> str:
    """Remove the backslash that GitHub needs before a pipe in a table's code, and that MkDocs would show."""
    return _CODE_SPAN.sub(lambda code: code[0].replace(r"\|", "|"), row)


def _generate(kind: str, *arguments: str) -> str:
    """Return the text that a marker asks for."""
    generators: dict[str, Callable[..., str]] = {
        "parameters": _parameters,
        "columns": _columns,
        "commands": _commands,
        "api": _api,
    }
    if kind not in generators:
        raise PluginError(f"cannot generate '{kind}'; there are {', '.join(generators)}")
    return generators[kind](*arguments)


def _parameters(name: str) -> str:
    """Return the table of a model's parameters."""
    model = describe_model(MODELS[name])
    groups = (", ".join(f"`{key}`" for key in group) for group in model.alternatives)
    table = _table(["Parameter", "Unit", "Default", "Meaning"], model.parameters)
    return "\n".join([table, "", *(f"- Give only one of {group}." for group in groups)])


def _columns(name: str) -> str:
    """Return the tables of a model's columns."""
    model = describe_model(MODELS[name])
    parts = [_table(["Column", "Unit", "Meaning"], model.columns), "### Columns on request"]
    if model.mesh_study_columns:
        parts.append(f"A mesh study covers {', '.join(f'`{column}`' for column in model.mesh_study_columns)}.")
    parts.append(_table(["Column", "Meaning"], model.on_request))
    if model.profiles:
        parts += ["### Profiles", "Each case has a table of values along the flow: `results[0].profiles` in Python."]
        parts.append(_table(["Column", "Unit", "Meaning"], model.profiles))
    return "\n\n".join(parts)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a Markdown table whose first column is code, and whose others are plain text."""
    lines = [headings, ["---"] * len(headings)]
    for name, *short_cells, meaning in rows:
        unbroken = (_plain(cell).replace(" ", "&nbsp;") for cell in short_cells)
        lines.append([_breakable_code(name), *unbroken, _plain(meaning)])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _breakable_code(name: str) -> str:
    """Return a name as code. A very long one may break before its suffix, so that it does not squeeze its table."""
    return f"<code>{_plain(name).replace('_model_uncertainty', '<wbr>_model_uncertainty')}</code>"


def _plain(text: str) -> str:
    """Keep the signs in a formula from being read as markup."""
    return re.sub(r"[|*]", r"\\\g<0>", html.escape(text, quote=False))


def _commands() -> str:
    """Return the help of each command."""
    group = get_command(app)
    assert isinstance(group, TyperGroup)
    sections = []
    for name in group.commands:
        result = CliRunner().invoke(app, [name, "--help"], prog_name="foamflow", terminal_width=100)
        if result.exit_code:
            raise PluginError(f"foamflow {name} --help failed: {result.output}")
        sections.append(f"## {name}\n\n```text\n{result.output}```")
    return "\n\n".join(sections)


def _api() -> str:
    """Return the instructions by which mkdocstrings documents every name in `foamflow.__all__`."""
    placed = {"__version__", *(name for names in _API_SECTIONS.values() for name in names)}
    sections = _API_SECTIONS | {"Adding a model": [name for name in foamflow.__all__ if name not in placed]}
    parts = []
    for title, names in sections.items():
        parts.append(f"## {title}")
        parts += [f"::: foamflow.{name}\n    options: {{{_API_OPTIONS.get(name, '')}}}" for name in names]
    return "\n\n".join(parts)
