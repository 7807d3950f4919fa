"""The values of a dictionary's entries as OpenFOAM reads them: with `$macros` expanded, and the last one counting."""

import re

from foamflow.openfoam import dictionary

EntryPath = tuple[str, ...]  # the keys that lead to an entry, from the outermost dictionary inward
_Values = dict[EntryPath, str]

_MACRO = re.compile(r"\$(?:\{(?:\[\w+\])?([^{}]+)\}|([\w:!./]*\w))")


def expanded_values(text: str) -> dict[EntryPath, str]:
    """Map the path of each entry that is no dictionary to its value. A macro that names nothing here stays as it is."""
    values: _Values = {}
    for entry in dictionary.entries(text):
        if entry.value is None:
            continue
        scope, key = entry.path[:-1], entry.path[-1]
        macro = _MACRO.fullmatch(entry.value or key)
        if macro and not entry.value:  # as in `pFinal { $p; }`
            values |= _copy_dictionary(values, macro, scope, scope)
        elif macro and (copy := _copy_dictionary(values, macro, scope, entry.path)):
            values |= copy
        else:
            values[entry.path] = _expand_macros(entry.value, values, scope)
    return values


def _expand_macros(value: str, values: _Values, scope: EntryPath) -> str:
    """Return a value with each macro replaced by the entry that it names, as seen from `scope`."""

    def substitute(macro: re.Match[str]) -> str:
        return next((values[path] for path in _candidates(macro, scope) if path in values), macro[0])

    return _MACRO.sub(substitute, value)


def _copy_dictionary(values: _Values, macro: re.Match[str], scope: EntryPath, target: EntryPath) -> _Values:
    """Return the entries of the dictionary that a macro names, moved to `target`, or none if it names none."""
    for source in _candidates(macro, scope):
        if source in values:
            break
        inner = {path[len(source) :]: value for path, value in values.items() if path[: len(source)] == source}
        if inner:
            return {(*target, *path): value for path, value in inner.items()}
    return {}


def _candidates(macro: re.Match[str], scope: EntryPath) -> list[EntryPath]:
    """Return the paths that a macro may stand for, from the innermost dictionary outward."""
    name = macro[1] or macro[2]
    scopes = [()] if name[0] in ":/!" else [scope[:depth] for depth in range(len(scope), -1, -1)]
    name = name.lstrip(":/!.")
    spellings = dict.fromkeys([(name,), tuple(re.split(r"[./]+", name))])  # a keyword may hold a dot: alpha.water
    return [(*outer, *spelling) for outer in scopes for spelling in spellings]
