"""Checks that the values which a study put into a case are still there after its commands have run.

A command that rewrites a file expands its includes and macros, so the entry that was replace_files may be gone for good
reason. What must hold are all entries whose values follow from it. They are found by marking the study's values, and
expanding the macros.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from foamflow.core.cases import Findings
from foamflow.models.custom.case_files import dictionary_names, entry_values, file_reader, file_text, working_name
from foamflow.models.custom.overrides import Override, changed_files, replace_files
from foamflow.openfoam import controls, dictionary, includes, macros
from foamflow.openfoam.macros import EntryPath
from foamflow.openfoam.written_file import WrittenFile
from postproc.fields.snapshot import is_time
from postproc.io.collated import rank_folders
from postproc.io.foam_files import exists

MARK = "\ue000"  # a character that no dictionary holds
# The states of an expected entry: it has the study's value, it has not, or the file does not tell.
_HELD, _LOST, _UNKNOWN = "held", "lost", "unknown"


@dataclass(frozen=True)
class _Expected:
    """A dictionary entry whose value comes from the study.

    Attributes:
        file: The name under which the solver reads the file.
        path: The keys that lead to the entry.
        override: The override that sets the value, or None if a template does.
        direct: Whether the value stands in the entry itself, and does not come through a macro.
        file_values: All values that the file had before any command ran.
    """

    file: str
    path: EntryPath
    override: Override | None
    direct: bool
    file_values: Mapping[EntryPath, str]

    @property
    def value(self) -> str | None:
        """The value that the entry should have, or None if the override removes the entry."""
        return self.file_values.get(self.path)

    @property
    def binding(self) -> bool:
        """Whether the study demands just this value. It does not for a patch that only starts at `$internalField`."""
        return self.override is not None and (self.direct or self.override.path != ("internalField",))


@dataclass(frozen=True)
class _Found:
    """The `state` of an expected entry in one written file, where its path may be spelt differently."""

    expected: _Expected
    file: WrittenFile
    path: EntryPath
    state: str

    @property
    def hides_an_expression(self) -> bool:
        """Whether a patch's input came from `#eval` or `#calc`, and now stands there as some number."""
        is_on_patch = self.path[0] == "boundaryField" and self.path in self.file.values
        if not is_on_patch or "#" not in (self.expected.value or ""):
            return False
        return self.path[-1] != "value" or self.file.values.get((*self.path[:2], "type")) == "fixedValue"

    def describe(self) -> str:
        """Say, for a message, how the entry differs from what was expected."""
        now = self.file.values.get(self.path)
        if self.path[0] == "boundaryField" and self.path[2:] and self.path[2] != "type":
            kind = self.file.values.get((*self.path[:2], "type"))
            if kind != self.expected.file_values.get((*self.expected.path[:2], "type")):
                return f"the patch {self.path[1]} in {self.file.name} has the type {kind}"
        found = "missing" if now is None else f"'{now[:60]}'"
        wanted = "absent" if self.expected.value is None else f"'{self.expected.value[:60]}'"
        return f"{'/'.join(self.path)} in {self.file.name} is {found}, not {wanted}"


def marked_entries(files: Mapping[str, bytes]) -> dict[str, list[EntryPath]]:
    """Map each dictionary to those of its entries whose values hold the MARK, by themselves or through macros."""
    texts = {name: includes.with_includes(file_reader(files), name) for name in dictionary_names(files)}
    marked = {name: macros.expanded_values(text) for name, text in texts.items() if MARK in text}
    return {name: [path for path, value in values.items() if MARK in value] for name, values in marked.items()}


@dataclass
class StudyValues:
    """The values that a study put into a case, which can be checked and restored after commands have run.

    Attributes:
        files: The case's files as the study made them.
        overrides: The study's overrides, with this case's values.
        templated: The entries of each dictionary that a template fills in.
    """

    files: Mapping[str, bytes]
    overrides: Sequence[Override]
    templated: Mapping[str, list[EntryPath]]

    def restore(self, case: Path) -> list[str]:
        """Put back each override that a command has reset, and return a description of what had happened."""
        lost = [each for each in self._find_entries(case) if each.state == _LOST and each.expected.binding]
        lost = [each for each in lost if not each.file.is_collated]  # `check` then fails the case
        descriptions = [each.describe() for each in lost]
        for each in lost:
            each.file.set(each.path, each.expected.value)
        return descriptions

    def check(self, case: Path, *, solving_since: float | None = None, skipped: Sequence[str] = ()) -> Findings:
        """Judge the files as they are now.

        A value that was lost in a file written after the time `solving_since` only gives a warning, since a run in
        stages may change it on purpose. Files whose names are `skipped` are not looked at.
        """
        findings = Findings()
        checked = (each for each in self._expected if Path(each.file).name not in skipped)
        states = {each.override: set[str]() for each in checked if each.override}
        for each in self._find_entries(case):
            override = each.expected.override
            if Path(each.file.name).name in skipped:
                continue
            if override and (each.state == _LOST or not self._is_definition(each.expected)):
                states[override].add(each.state)
            if each.state == _UNKNOWN and override and each.hides_an_expression:
                findings.warn(f"a command replaced an expression, whose value cannot be confirmed: {each.describe()}")
            if each.state != _LOST:
                continue
            if solving_since is not None and each.file.changed_at > solving_since:
                findings.warn(f"a command changed a value of the study after the solver had begun: {each.describe()}")
            elif override and each.expected.binding:
                fault = f"{override.place}: the override did not reach the solver: {each.describe()}"
                advice = "override the file that it takes the value from, or list a script's steps under 'commands'"
                findings.fault = findings.fault or f"{fault}. A command sets it anew: {advice}"
            else:
                findings.warn(f"a command replaced a value that follows from the study: {each.describe()}")
        for override in (override for override, found in states.items() if found <= {_UNKNOWN}):
            findings.warn(f"the override of {override} may have had no effect: a command has rewritten or removed it")
        return findings

    def _is_definition(self, expected: _Expected) -> bool:
        """Return whether the entry is a variable that other entries use. It may hold although they do not."""
        key = expected.path[0]
        uses = (each for each in self._expected if each.override == expected.override and not each.direct)
        return key not in ("internalField", "boundaryField") and key in self._variables and any(uses)

    @cached_property
    def _variables(self) -> set[str]:
        """The top-level keys of expected entries to which a macro refers."""
        text = "\n".join(file_text(self.files, name) or "" for name in dictionary_names(self.files))
        return {key for key in {each.path[0] for each in self._expected} if dictionary.refers_to(text, key)}

    @cached_property
    def _expected(self) -> list[_Expected]:
        """All entries whose values come from a template or an override. The last override of an entry counts."""
        expected: dict[tuple[str, EntryPath], _Expected] = {}
        for name, paths in self.templated.items():
            values = entry_values(self.files, name)
            for path in values.keys() & paths:
                expected[working_name(name), path] = _Expected(working_name(name), path, None, True, values)
        for override in self.overrides:
            expected |= {(each.file, each.path): each for each in self._entries_set_by(override)}
        expected.pop(("system/controlDict", ("writePrecision",)), None)  # foamflow sets that itself
        return [expected[key] for key in sorted(expected)]

    def _entries_set_by(self, override: Override) -> Iterator[_Expected]:
        """Yield each entry that the override sets or removes, directly or through macros."""
        path = tuple(part.strip('"') for part in override.path)
        if override.value is None:
            values = entry_values(self.files, override.file)
            if not any(each[: len(path)] == path for each in values):
                yield _Expected(working_name(override.file), path, override, True, values)
            return
        is_dictionary = override.value.startswith("{")
        value = override.value.replace(";", f" {MARK};") if is_dictionary else f"{override.value.rstrip('; ')} {MARK}"
        try:
            marked = replace_files(self.files, changed_files(self.files, replace(override, value=value, add=False)))
        except dictionary.EntryError:  # a later override has replaced what held it
            return
        # The spare copy comes first, so that the file itself counts where there are both.
        for name, paths in sorted(marked_entries(marked).items(), key=lambda item: item[0] == working_name(item[0])):
            values = entry_values(self.files, name)
            unexpanded = dictionary.entries(includes.with_includes(file_reader(marked), name))
            direct = {entry.path for entry in unexpanded if MARK in (entry.value or "")}
            for each in values.keys() & paths:
                yield _Expected(working_name(name), each, override, each in direct, values)

    def _find_entries(self, case: Path) -> Iterator[_Found]:
        """Yield the state of each expected entry, in each copy of its file that the solver may read."""
        by_file = defaultdict[str, list[_Expected]](list)
        for expected in self._expected:
            by_file[expected.file].append(expected)
        for name, entries in by_file.items():
            for copy, is_later in _copies(case, name):
                file = WrittenFile(case, copy)
                for expected in entries:
                    if not is_later or expected.path[0] == "boundaryField":  # its cells have been solved since
                        paths = _paths_in(file, expected)
                        yield from (_Found(expected, file, path, _state(expected, file, path)) for path in paths)


def _copies(case: Path, name: str) -> Iterator[tuple[str, bool]]:
    """Yield each file that the solver may read in this one's place, and whether it is of a later time."""
    time, _, field = name.partition("/")
    if not is_time(time):
        if exists(case / name):
            yield name, False
        return
    roots = ["", *(f"{folder.name}/" for folder in rank_folders(case))]
    regions = ["", *(f"{mesh.parent.name}/" for mesh in sorted(case.glob("constant/*/polyMesh")) if "/" not in field)]
    for folder in dict.fromkeys([time, controls.start_time(case) or time]):
        copies = (f"{root}{folder}/{region}{field}" for root in roots for region in regions)
        yield from ((copy, folder != time) for copy in copies if exists(case / copy))


def _paths_in(file: WrittenFile, expected: _Expected) -> list[EntryPath]:
    """Return the entry's paths in the file. A rewritten field names each patch that the user's pattern matched."""
    if expected.path[0] != "boundaryField" or len(expected.path) < 2:
        return [expected.path]
    top, patch = expected.path[:2]
    patches = {path[1] for path in file.values if path[0] == top and path[2:]}
    if patch in patches or not re.search(r"[*|(\[+?]", patch):
        return [expected.path]
    stated = list(dict.fromkeys(path[1] for path in expected.file_values if path[0] == top and path[2:]))
    governed = [name for name in sorted(patches) if name not in stated and _last_match(stated, name) == patch]
    return [(top, name, *expected.path[2:]) for name in governed] or [expected.path]


def _last_match(patterns: Sequence[str], name: str) -> str:
    """Return the last pattern that matches the patch's name, or an empty string."""
    return next((pattern for pattern in reversed(patterns) if dictionary.key_matches(pattern, name)), "")


def _state(expected: _Expected, file: WrittenFile, path: EntryPath) -> str:
    """Return whether the expected value is held, lost or unknown at this path of the file."""
    if expected.value is None:
        is_back = any(each[: len(path)] == path for each in file.values)
        return _LOST if is_back and path[0] != "boundaryField" else _HELD  # a condition writes out its defaults
    if path[0] == "boundaryField" and path[2:]:
        return _state_on_patch(expected, file, path)
    if path not in file.values:
        is_dropped_variable = ("boundaryField",) in {each[:1] for each in file.values} and path != ("internalField",)
        return _LOST if expected.direct and not is_dropped_variable else _UNKNOWN
    return _compare(expected.value, file, path)


def _state_on_patch(expected: _Expected, file: WrittenFile, path: EntryPath) -> str:
    """Return the state of an entry of a boundary condition, whose type decides what is written."""
    wanted_type = expected.file_values.get((*expected.path[:2], "type"))
    found_type = file.values.get((*path[:2], "type"))
    if found_type != wanted_type:
        is_pattern = path != expected.path  # constraints and patch groups take precedence over it
        return _LOST if found_type and expected.direct and not is_pattern else _UNKNOWN
    if path not in file.values:  # a condition does not write what it ignores, nor all of its defaults
        return _UNKNOWN
    state = _compare(expected.value or "", file, path)
    is_computed = path[2] == "value" and wanted_type != "fixedValue"
    return _UNKNOWN if state == _LOST and is_computed else state


def _compare(value: str, file: WrittenFile, path: EntryPath) -> str:
    """Return the state that follows from comparing the file's entry with this value."""
    return {True: _HELD, False: _LOST, None: _UNKNOWN}[file.has_value(path, value)]
