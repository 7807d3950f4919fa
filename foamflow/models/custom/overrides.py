"""Puts a study's overrides into a case's files, wherever the solver may come to read the entry from."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from foamflow.models.custom.case_files import dictionary_names, file_reader, file_text, working_name
from foamflow.openfoam import dictionary, includes
from postproc.fields.snapshot import is_time


@dataclass(frozen=True)
class Override:
    """A change to one entry of one of the case's dictionaries.

    Attributes:
        file: The file's path in the case.
        path: The keys that lead to the entry.
        value: The new value in OpenFOAM's syntax, or None to remove the entry.
        add: Whether the entry may be a new one.
        place: Where the study states the override, for messages.
    """

    file: str
    path: tuple[str, ...]
    value: str | None
    add: bool
    place: str

    def __str__(self) -> str:
        return f"{'/'.join(self.path)} in {self.file}"


def changed_files(files: Mapping[str, bytes], override: Override) -> dict[str, bytes]:
    """Return the new content of each file that the override reaches. Raises EntryError if it reaches none.

    Scripts restore files from spare copies such as `0.orig`, and changeDictionary sets entries anew, so those get the
    value too.
    """
    copies = [name.removesuffix(".gz") for name in files if working_name(name) == working_name(override.file)]
    changed: dict[str, str] = {}
    errors = []
    for name in sorted(set(copies)):
        try:
            changed |= _changed_through_includes(files, name, override)
        except dictionary.EntryError as error:
            errors.append(error)
    if not changed:
        raise errors[0] if errors else dictionary.EntryError("no text: it is binary or empty")
    changed |= _changed_change_dictionaries(files, override)
    return {name: text.encode() for name, text in changed.items()}


def replace_files(files: Mapping[str, bytes], changed: Mapping[str, bytes]) -> dict[str, bytes]:
    """Return the files with the `changed` ones in their places. A changed file replaces its `.gz` form too."""
    return {name: content for name, content in files.items() if name.removesuffix(".gz") not in changed} | dict(changed)


def _changed_through_includes(files: Mapping[str, bytes], name: str, override: Override) -> dict[str, str]:
    """Return the new text of this file, or of the included files that define the entry."""
    read = file_reader(files)
    if (own := read(name)) is None:
        return {}
    whole = includes.with_includes(read, name)
    matches = _count(whole, override.path)
    if matches and matches == _count(own, override.path):
        return {name: _with_override(own, override)}
    if not matches:  # it is new, or a mistake that the message should explain from all entries
        parent_is_own = not override.path[:-1] or _count(own, override.path[:-1])
        return {name: _with_override(own if override.add and parent_is_own else whole, override)}

    # A variable is there to be shared, so it changes where it is defined, and every file that uses it follows.
    texts = {each: read(each) or "" for each in (name, *includes.included_files(read, name))}
    homes = {each: text for each, text in texts.items() if _count(text, override.path)}
    is_in_case = not any(each.startswith("/") for each in homes)
    accounts_for_all = sum(_count(text, override.path) for text in homes.values()) == matches
    if is_in_case and accounts_for_all and _is_variable(files, override.path[0]):
        return {each: _with_override(text, override) for each, text in homes.items()}
    # Any other included entry, such as a condition that two fields share, changes for this file alone.
    return {name: _with_override(whole, override)}


def _changed_change_dictionaries(files: Mapping[str, bytes], override: Override) -> dict[str, str]:
    """Return the new text of each changeDictionaryDict that sets the same entry of a field."""
    time, *region, field = working_name(override.file).split("/") if "/" in override.file else ("", "")
    if not is_time(time) or override.value is None:
        return {}
    pattern = re.compile(rf"system/{re.escape(region[0]) + '/' if region else '([^/]+/)?'}changeDictionaryDict[^/]*")
    changed = {}
    for name in filter(pattern.fullmatch, dictionary_names(files)):
        for path in ((field, *override.path), ("dictionaryReplacement", field, *override.path)):
            with suppress(dictionary.EntryError):
                changed[name] = dictionary.with_entry(file_text(files, name) or "", path, override.value)
    return changed


def _with_override(text: str, override: Override) -> str:
    """Return a dictionary's text with the override in it."""
    return dictionary.with_entry(text, override.path, override.value, add=override.add)


def _count(text: str, path: tuple[str, ...]) -> int:
    """Return how often the text defines the entry at this path."""
    bare = tuple(part.strip('"') for part in path)
    return sum(entry.path == bare for entry in dictionary.entries(text))


def _is_variable(files: Mapping[str, bytes], key: str) -> bool:
    """Return whether any dictionary refers to this top entry by a macro."""
    if key in ("internalField", "boundaryField"):
        return False
    return any(dictionary.refers_to(file_text(files, name) or "", key) for name in dictionary_names(files))
