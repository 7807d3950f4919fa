"""A custom study's case folder, overrides and commands, filled in for one case."""

import re
import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import meta

from foamflow.core.named_files import as_text, named_path, read_folder
from foamflow.core.study_keys import StudyKeys
from foamflow.core.values import Key
from foamflow.errors import StudyError
from foamflow.models.custom import quoting
from foamflow.models.custom.case_files import CONTROL, entry_values, scripts_in, working_name
from foamflow.models.custom.overrides import Override, changed_files, replace_files
from foamflow.models.custom.study_values import MARK, marked_entries
from foamflow.openfoam import dictionary, digests
from foamflow.openfoam.macros import EntryPath
from foamflow.openfoam.templates import Templates
from postproc.fields.snapshot import is_time
from postproc.io.text import suggest

_RESULTS = re.compile(r"processors?\d+.*|postProcessing|dynamicCode|VTK|log(\..+)?|logs|.+\.(foam|OpenFOAM)")
_CASE_PARTS = re.compile(r"constant|system|shared|All.+|[\d.]+(orig|org)?")
_SHELL = re.compile(r"[|&;<>]+|\d?>.*")
_JINJA = re.compile(r"\{\{.*?\}\}|\{%.*?%\}", re.DOTALL)
_JINJA_COMMENT = re.compile(r"\{#[-\s].*?#\}", re.DOTALL)
_RESTORE = re.compile(rb"(?m)^[^#\n]*(restore0Dir|\b(cp|mv)\b.*\b0\.orig/? +(\./)?0(?![\w./]))")
_SUFFIX = re.compile(r"\.(jinja2?|j2)$")


class _OwnTemplates(Templates):
    """The templates of a custom case: its files, and the snippets of text in the study."""

    def place(self, name: str, line: int | None) -> str:
        """Return where a template is, for messages. A snippet's name starts with its place in the study."""
        return name.partition("\n")[0] if "\n" in name else super().place(name, line)

    @cached_property
    def environment(self) -> jinja2.Environment:
        """The Jinja environment, which writes values in OpenFOAM's syntax."""
        environment = Templates(self.own).environment
        environment.finalize = _format_expression
        return environment


@dataclass(frozen=True)
class RenderedCase:
    """One case's `files`, which include its `overrides`. `given` holds the files before the overrides."""

    files: dict[str, bytes]
    given: dict[str, bytes]
    overrides: list[Override]


class Sources:
    """All that the files and commands of a case are made from.

    Each override's value, each word of a command and the name of an imported mesh is a small template too, called a
    snippet.

    Attributes:
        folder: The folder that the study names as `case_folder` or `template`.
        names: The paths of its files, without a suffix such as `.jinja`.
    """

    def __init__(self, study: StudyKeys) -> None:
        source = study.source
        if bool(study.template) == bool(study.case_folder):
            kinds = "'case_folder' for an OpenFOAM case as it is, or 'template' for one that holds Jinja2"
            raise source.error(("template",) if study.template else ("model",), f"give one of {kinds}")
        key: Key = ("template" if study.template else "case_folder",)
        self.folder = named_path(source, key, study.template or study.case_folder or "")
        found = read_folder(source, key, self.folder, lambda name: self._is_case_part(study, name))
        found = _without_later_times(found, study.commands)
        texts = {name: text for name, content in found.items() if study.template and (text := as_text(content))}
        self._jinja_files = [name for name, text in texts.items() if _holds_jinja(name, text)]
        self._files = {name: content for name, content in found.items() if name not in self._jinja_files}
        if study.template:
            self._files = {name: content for name, content in self._files.items() if not name.startswith("shared/")}
        self.names = [_SUFFIX.sub("", name) for name in (*self._files, *self._jinja_files)]
        if CONTROL not in self.names and f"{CONTROL}.gz" not in self.names:
            raise source.error(key, f"{self.folder} is no OpenFOAM case: it has no {CONTROL}")

        self._snippets: dict[str, str] = {}
        self._overrides: list[Override] = []
        for file, entries in study.overrides.items():
            self._overrides += self._parse_overrides(study, file, entries, ("overrides", file), ())
        self._commands = [self._parse_command(study, index, line) for index, line in enumerate(study.commands)]
        place = source.place(("import_mesh", "file"))
        self._mesh = self._add_snippet(place, study.import_mesh.file) if study.import_mesh else None
        self._templates = _OwnTemplates(texts | self._snippets, dict.fromkeys(self._files | texts, self.folder))

    @cached_property
    def variables(self) -> set[str]:
        """The names of all variables that the templates use."""
        names = set()
        for name in (*self._jinja_files, *self._snippets):
            try:
                tree = self._templates.environment.parse(self._templates.own[name], name)
                names |= meta.find_undeclared_variables(tree)
            except jinja2.TemplateSyntaxError as error:
                raise self._templates.study_error(name, error, ()) from None
        return names

    @cached_property
    def sketch(self) -> dict[str, bytes]:
        """The files as far as they are known without a case's values, with 1 in place of each Jinja expression."""
        return self._with_jinja_replaced(lambda _: "1")

    @cached_property
    def templated(self) -> dict[str, list[EntryPath]]:
        """The entries of each dictionary whose values a template fills in."""
        if not self._jinja_files:
            return {}
        return marked_entries(self._with_jinja_replaced(lambda found: MARK if found[0].startswith("{{") else " "))

    def holds_jinja(self, name: str) -> bool:
        """Return whether this file of the case comes from a template."""
        return any(_SUFFIX.sub("", each) == name for each in self._jinja_files)

    def _with_jinja_replaced(self, replacement: Callable[[re.Match[str]], str]) -> dict[str, bytes]:
        """Return the files without Jinja comments, and with each expression and statement replaced."""
        bare = {name: _JINJA_COMMENT.sub(" ", self._templates.own[name]) for name in self._jinja_files}
        texts = {name: _JINJA.sub(replacement, text).encode() for name, text in bare.items()}
        return {_SUFFIX.sub("", name): content for name, content in (self._files | texts).items()}

    def render_files(self, context: Mapping[str, Any]) -> RenderedCase:
        """Render the files with one case's variables, and apply the overrides. An empty rendering gives no file."""
        files = {_SUFFIX.sub("", name): content for name, content in self._files.items()}
        for name in (name for name in self._jinja_files if not name.startswith("shared/")):
            text = self._templates.text(name, context)
            is_dictionary = not text.startswith("#!") and ("FoamFile" in text or _in_dictionary_folder(name))
            if text.strip():
                files[_SUFFIX.sub("", name)] = self._escape(name, text, is_dictionary).encode()
        given = files
        overrides = [self._render_override(override, context) for override in self._overrides]
        for override in overrides:
            try:
                files = replace_files(files, changed_files(files, override))
            except dictionary.EntryError as error:
                new = " A '+' before the key adds an entry." if "no entry" in str(error) and not override.add else ""
                raise StudyError(f"{override.place}: {self.folder / override.file} has {error}{new}") from None
        return RenderedCase(files, given, overrides)

    def _render_override(self, override: Override, context: Mapping[str, Any]) -> Override:
        """Return the override with its value rendered. Until then, the value is the name of a snippet."""
        name = override.value
        return replace(override, value=self._escape(name, self._templates.text(name, context), True) if name else None)

    def render_commands(self, context: Mapping[str, Any]) -> list[list[str]]:
        """Render the commands word by word, so that a value stays one argument. No shell reads them."""
        return [[quoting.unmask(self._templates.text(word, context)) for word in words] for words in self._commands]

    def render_mesh_name(self, context: Mapping[str, Any]) -> str:
        """Return the name of the mesh file to import, or an empty string if the study imports none."""
        return quoting.unmask(self._templates.text(self._mesh, context)) if self._mesh else ""

    def _escape(self, name: str, text: str, is_dictionary: bool) -> str:
        """Escape the parameters' text in the rendered template `name`. Raise StudyError if it would be code."""
        try:
            return quoting.escape_dictionary(text) if is_dictionary else quoting.check_code(text)
        except quoting.UnsafeTextError as error:
            raise StudyError(f"{self._templates.place(name, None)}: {error}") from None

    def _is_case_part(self, study: StudyKeys, name: str) -> bool:
        """Return whether a file or folder at the top of the case belongs to it.

        Results of earlier runs do not. Nor do the tables and pictures beside a study that lies in its case.
        """
        inside = study.source.path and study.source.folder.resolve() == self.folder.resolve()
        named = any(name in command for command in study.commands)
        return bool(_CASE_PARTS.fullmatch(name) or named) if inside else not _RESULTS.fullmatch(name)

    def _add_snippet(self, place: str, text: str) -> str:
        """Register a text from this place in the study as a template, and return the template's name."""
        self._snippets[name := f"{place}\n{len(self._snippets)}"] = text
        return name

    def _parse_overrides(self, study: StudyKeys, file: str, value: Any, key: Key, path: Key) -> Iterator[Override]:
        """Yield an override for each value in the nested mapping `value`.

        `key` leads to that mapping in the study, and `path` to the matching entry in the `file`.
        """
        source, name = study.source, working_name(file.removeprefix("./"))
        if name not in map(working_name, self.names):
            raise source.error(key, f"{self.folder} has no file {file}. {suggest(file, self.names)}")
        if isinstance(value, Mapping) and value:
            for inner, item in value.items():
                parts = re.findall(r'(?:"[^"]*"|\([^)]*\)|[^/])+', str(inner))
                yield from self._parse_overrides(study, file, item, (*key, inner), (*path, *parts))
        elif not path or value in ("", {}):
            raise source.error(key, "expected entries and their values, such as 'boundaryField/inlet/value: uniform 1'")
        else:
            words = [str(part) for part in path]
            place = source.place(key)
            snippet = None if value is None else self._add_snippet(place, _format_override(value))
            yield Override(name, tuple(w.lstrip("+") for w in words), snippet, any(w[0] == "+" for w in words), place)

    def _parse_command(self, study: StudyKeys, index: int, line: str) -> list[str]:
        """Split a command into words, and return their snippets' names. Raise StudyError if it needs a shell."""
        key: Key = ("commands", index)
        expressions = iter(_JINJA.findall(line))
        try:
            words = shlex.split(_JINJA.sub("\0", line))
        except ValueError:
            raise study.source.error(key, "a quote is not closed") from None
        if not words or any(map(_SHELL.fullmatch, words)) or words[0] in ("cd", "source", ".", "export"):
            advice = "put pipes, redirections and the like into a script in the case, and name that: ./myScript"
            raise study.source.error(key, f"expected one program and its arguments. No shell reads them: {advice}")
        if Path(words[0]).name in ("mpirun", "mpiexec", "srun", "runParallel", "runApplication"):
            raise study.source.error(key, f"leave out {words[0]}: 'solver: {{ranks: 4}}' runs the solver in parallel")
        place = study.source.place(key)
        return [self._add_snippet(place, re.sub("\0", lambda _: next(expressions), word)) for word in words]


def _holds_jinja(name: str, text: str) -> bool:
    """Return whether a file is a template. A README may quote a template's variables, and is copied as it is."""
    if digests.is_document(name) and not _SUFFIX.search(name):
        return False
    return "{{" in text or bool(_JINJA.search(text) or _JINJA_COMMENT.search(text))


def _in_dictionary_folder(name: str) -> bool:
    """Return whether the file lies among the dictionaries, and is not the source code of another program."""
    return digests.in_dictionary_folder(name) and not re.search(r"\.(m4|geo|py|sh|[CH])$", name)


def _without_later_times(files: dict[str, bytes], commands: list[str]) -> dict[str, bytes]:
    """Return the files without the time folders of an earlier run.

    `0.orig` stands in for a missing `0`, unless the commands restore it themselves: their earlier steps may fail on
    fields whose patches the mesh does not have yet.
    """
    scripts = scripts_in(files, [line.split() for line in commands]).values()
    restores_start = _RESTORE.search(b"\n".join([*(line.encode() for line in commands), *scripts]))
    tops = {name.partition("/")[0] for name in files}
    if "0" not in tops and not restores_start:
        files |= {f"0/{name[7:]}": content for name, content in files.items() if name.startswith("0.orig/")}
    control = entry_values(files, CONTROL)
    times = sorted(filter(is_time, {name.partition("/")[0] for name in files}), key=float)
    start = control.get(("startTime",), "") if control.get(("startFrom",)) == "startTime" else ""
    first = [] if restores_start and "0" not in tops else times[:1]
    later = [time for time in times[len(first) :] if not (start and is_time(start) and float(time) == float(start))]
    return {name: content for name, content in files.items() if name.partition("/")[0] not in later}


def _format_override(value: Any) -> str:
    """Write an override's YAML value in OpenFOAM's syntax, such as `(1 0 0)` for a list."""
    if isinstance(value, list | tuple):
        return f"({' '.join(map(_format_override, value))})"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _format_expression(value: Any) -> Any:
    """Write the value of a Jinja expression in OpenFOAM's syntax, with 15 digits for a float."""
    if isinstance(value, list | tuple):
        return f"({' '.join(str(_format_expression(item)) for item in value)})"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else value
