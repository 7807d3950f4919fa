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
from foamflow.models.custom.case_files import CONTROL, scripts_in, values_of, working_name
from foamflow.models.custom.overrides import Override, changed_files, overridden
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
    """A piece of the study itself goes by its place there."""

    def place(self, name: str, line: int | None) -> str:
        return name.partition("\n")[0] if "\n" in name else super().place(name, line)

    @cached_property
    def environment(self) -> jinja2.Environment:
        environment = Templates(self.own).environment
        environment.finalize = _written
        return environment


@dataclass(frozen=True)
class Filled:
    """One case's `files`, with its `overrides` in them. `given` are the files before those."""

    files: dict[str, bytes]
    given: dict[str, bytes]
    overrides: list[Override]


class Sources:
    """All that the files of a case are made from. Pieces of the study are templates too."""

    def __init__(self, study: StudyKeys) -> None:
        source = study.source
        if bool(study.template) == bool(study.case_folder):
            kinds = "'case_folder' for an OpenFOAM case as it is, or 'template' for one that holds Jinja2"
            raise source.error(("template",) if study.template else ("model",), f"give one of {kinds}")
        key: Key = ("template" if study.template else "case_folder",)
        self.folder = named_path(source, key, study.template or study.case_folder or "")
        found = read_folder(source, key, self.folder, lambda name: self._belongs(study, name))
        found = _at_its_start(found, study.commands)
        texts = {name: text for name, content in found.items() if study.template and (text := as_text(content))}
        self._rendered = [name for name, text in texts.items() if _holds_jinja(name, text)]
        self._files = {name: content for name, content in found.items() if name not in self._rendered}
        if study.template:
            self._files = {name: content for name, content in self._files.items() if not name.startswith("shared/")}
        self.names = [_SUFFIX.sub("", name) for name in (*self._files, *self._rendered)]
        if CONTROL not in self.names and f"{CONTROL}.gz" not in self.names:
            raise source.error(key, f"{self.folder} is no OpenFOAM case: it has no {CONTROL}")

        self._pieces: dict[str, str] = {}
        self._overrides = [
            override
            for file, entries in study.overrides.items()
            for override in self._overrides_of(study, file, entries, ("overrides", file), ())
        ]
        self._commands = [self._words(study, index, line) for index, line in enumerate(study.commands)]
        place = source.place(("import_mesh", "file"))
        self._mesh = self._piece(place, study.import_mesh.file) if study.import_mesh else None
        self._templates = _OwnTemplates(texts | self._pieces, dict.fromkeys(self._files | texts, self.folder))

    @cached_property
    def variables(self) -> set[str]:
        """All that any template uses."""
        names = set()
        for name in (*self._rendered, *self._pieces):
            try:
                tree = self._templates.environment.parse(self._templates.own[name], name)
                names |= meta.find_undeclared_variables(tree)
            except jinja2.TemplateSyntaxError as error:
                raise self._templates.fault(name, error, ()) from None
        return names

    @cached_property
    def sketch(self) -> dict[str, bytes]:
        """The files before any case is known, with 1 for each expression."""
        return self._with_jinja_replaced(lambda _: "1")

    @cached_property
    def templated(self) -> dict[str, list[EntryPath]]:
        """The entries of each dictionary whose values a template fills in."""
        if not self._rendered:
            return {}
        return marked_entries(self._with_jinja_replaced(lambda found: MARK if found[0].startswith("{{") else " "))

    def holds_jinja(self, name: str) -> bool:
        return any(_SUFFIX.sub("", each) == name for each in self._rendered)

    def _with_jinja_replaced(self, replacement: Callable[[re.Match[str]], str]) -> dict[str, bytes]:
        bare = {name: _JINJA_COMMENT.sub(" ", self._templates.own[name]) for name in self._rendered}
        texts = {name: _JINJA.sub(replacement, text).encode() for name, text in bare.items()}
        return {_SUFFIX.sub("", name): content for name, content in (self._files | texts).items()}

    def filled(self, context: Mapping[str, Any]) -> Filled:
        files = {_SUFFIX.sub("", name): content for name, content in self._files.items()}
        for name in (name for name in self._rendered if not name.startswith("shared/")):
            text = self._templates.text(name, context)
            is_dictionary = not text.startswith("#!") and ("FoamFile" in text or _in_dictionary_folder(name))
            if text.strip():
                files[_SUFFIX.sub("", name)] = self._safe(name, text, is_dictionary).encode()
        given, overrides = files, [self._filled(override, context) for override in self._overrides]
        for override in overrides:
            try:
                files = overridden(files, changed_files(files, override))
            except dictionary.EntryError as error:
                new = " A '+' before the key adds an entry." if "no entry" in str(error) and not override.add else ""
                raise StudyError(f"{override.place}: {self.folder / override.file} has {error}{new}") from None
        return Filled(files, given, overrides)

    def _filled(self, override: Override, context: Mapping[str, Any]) -> Override:
        """Until now, the override's value was the name of its template."""
        piece = override.value
        return replace(override, value=piece and self._safe(piece, self._templates.text(piece, context), True))

    def commands(self, context: Mapping[str, Any]) -> list[list[str]]:
        """Each word is filled in by itself, so a value stays one argument. No shell reads them."""
        return [[quoting.unmasked(self._templates.text(word, context)) for word in words] for words in self._commands]

    def mesh_file(self, context: Mapping[str, Any]) -> str | None:
        return self._mesh and quoting.unmasked(self._templates.text(self._mesh, context))

    def _safe(self, name: str, text: str, is_dictionary: bool) -> str:
        try:
            return quoting.in_dictionary(text) if is_dictionary else quoting.in_code(text)
        except quoting.UnsafeTextError as error:
            raise StudyError(f"{self._templates.place(name, None)}: {error}") from None

    def _belongs(self, study: StudyKeys, name: str) -> bool:
        """Beside a study that lies in its case there are tables and pictures, which must not count as the case's."""
        inside = study.source.path and study.source.folder.resolve() == self.folder.resolve()
        named = any(name in command for command in study.commands)
        return bool(_CASE_PARTS.fullmatch(name) or named) if inside else not _RESULTS.fullmatch(name)

    def _piece(self, place: str, text: str) -> str:
        self._pieces[name := f"{place}\n{len(self._pieces)}"] = text
        return name

    def _overrides_of(self, study: StudyKeys, file: str, value: Any, key: Key, path: Key) -> Iterator[Override]:
        source, name = study.source, working_name(file.removeprefix("./"))
        if name not in map(working_name, self.names):
            raise source.error(key, f"{self.folder} has no file {file}. {suggest(file, self.names)}")
        if isinstance(value, Mapping) and value:
            for inner, item in value.items():
                parts = re.findall(r'(?:"[^"]*"|\([^)]*\)|[^/])+', str(inner))
                yield from self._overrides_of(study, file, item, (*key, inner), (*path, *parts))
        elif not path or value in ("", {}):
            raise source.error(key, "expected entries and their values, such as 'boundaryField/inlet/value: uniform 1'")
        else:
            words, place = [str(part) for part in path], source.place(key)
            piece = None if value is None else self._piece(place, _spelled(value))
            yield Override(name, tuple(w.lstrip("+") for w in words), piece, any(w[0] == "+" for w in words), place)

    def _words(self, study: StudyKeys, index: int, line: str) -> list[str]:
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
        return [self._piece(place, re.sub("\0", lambda _: next(expressions), word)) for word in words]


def _holds_jinja(name: str, text: str) -> bool:
    """A README may quote a template's variables, and is copied as it is."""
    if digests.is_document(name) and not _SUFFIX.search(name):
        return False
    return "{{" in text or bool(_JINJA.search(text) or _JINJA_COMMENT.search(text))


def _in_dictionary_folder(name: str) -> bool:
    return digests.in_dictionary_folder(name) and not re.search(r"\.(m4|geo|py|sh|[CH])$", name)


def _at_its_start(files: dict[str, bytes], commands: list[str]) -> dict[str, bytes]:
    """Leave out the times of an earlier run.

    `0.orig` stands in for a missing `0`, unless the commands restore it themselves: their earlier steps may fail on
    fields whose patches the mesh does not have yet.
    """
    scripts = scripts_in(files, [line.split() for line in commands]).values()
    restores_start = _RESTORE.search(b"\n".join([*(line.encode() for line in commands), *scripts]))
    tops = {name.partition("/")[0] for name in files}
    if "0" not in tops and not restores_start:
        files |= {f"0/{name[7:]}": content for name, content in files.items() if name.startswith("0.orig/")}
    control = values_of(files, CONTROL)
    times = sorted(filter(is_time, {name.partition("/")[0] for name in files}), key=float)
    start = control.get(("startTime",), "") if control.get(("startFrom",)) == "startTime" else ""
    first = [] if restores_start and "0" not in tops else times[:1]
    later = [time for time in times[len(first) :] if not (start and is_time(start) and float(time) == float(start))]
    return {name: content for name, content in files.items() if name.partition("/")[0] not in later}


def _spelled(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"({' '.join(map(_spelled, value))})"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _written(value: Any) -> Any:
    """As a dictionary spells it."""
    if isinstance(value, list | tuple):
        return f"({' '.join(str(_written(item)) for item in value)})"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else value
