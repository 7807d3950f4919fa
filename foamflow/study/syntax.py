"""YAML text as a tree of nodes, and plain words for the slips that people make in it."""

import re
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.nodes import Node

_MAX_SHARED_UNITS = 100  # each one costs another pass over the text
_UNIT = re.compile(r"[^\s,#:\[\]{}][^,#:\[\]{}\n]*")
# `INCOMP::MEG`, `C:\cases` and `tcp://host` are values.
_TIGHT_KEY = re.compile(r"(?P<key>(?:[^\W\d]|\+|\d[\w.]*/)(?:[\w./+-]| (?=\[)|\[[^\]:]*\])*):(?![\s:\\]|//|$)")


def compose(text: str) -> tuple[list[Node], dict[int, str]]:
    """Return the documents, and each unit that follows a closing bracket, by the index at which that bracket ends.

    YAML has no place for the unit of `[50, 100] um`. So where the parser stops at one, it is noted and blanked out.
    """
    units: dict[int, str] = {}
    while True:
        try:
            return [node for node in YAML(typ="safe", pure=True).compose_all(text) if node.value != ""], units
        except MarkedYAMLError as error:
            is_inch_mark = "quoted scalar" in (error.context or "")  # it seems to open a text
            start = (error.context_mark if is_inch_mark else error.problem_mark).index
            before = text[:start].rstrip(" ")
            unit = _UNIT.match(text, start)
            if not (unit and before.endswith(("]", "}"))) or before.endswith("}}") or len(units) > _MAX_SHARED_UNITS:
                raise
            units[len(before)] = unit[0].strip()
            text = text[:start] + " " * len(unit[0]) + text[unit.end() :]


def missing_space(text: str) -> str:
    """Say how to mend a text that starts like `length:50 mm`. Return an empty string for any other."""
    match = _TIGHT_KEY.match(text)
    if not match:
        return ""
    value = re.sub(r"\s+#.*", "", text[match.end() :]).strip()
    return f"a space must follow the colon: write '{match['key']}: {value}'"


def explain(text: str, error: Any) -> tuple[int, str]:
    """Return the line and the message for an error of the parser."""
    lines = [*text.split("\n"), ""]
    line = error.problem_mark.line + 1
    opened = f" ({error.context} on line {error.context_mark.line + 1})" if error.context and error.context_mark else ""
    if re.match(r" *\t", lines[line - 1]):
        return line, f"{error.problem}{opened}. Indent with spaces: YAML does not allow tabs."

    # The parser takes a key without its space for text, and stops only on that line or the next that holds anything.
    filled = [number for number in range(1, line + 1) if lines[number - 1].strip()[:1] not in ("", "#")]
    for number in filled[-2:]:
        if advice := missing_space(lines[number - 1].lstrip(" -")):
            return number, advice
    return line, f"{error.problem}{opened}. Check the indentation, the brackets, and that a space follows each colon."
