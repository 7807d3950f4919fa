"""A study's or cluster file's YAML as plain data, with the line of every key."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from foamflow.errors import FoamflowError, StudyError
from foamflow.study.values import Key
from postproc.text import EncodingError, decode

MAX_BYTES = 5_000_000
_MAX_VALUES = 1_000_000  # aliases can multiply a small file
_MAX_DEPTH = 12


@dataclass(frozen=True)
class Source:
    """Where a document came from. One built in Python has no path. `fault` is raised for what is wrong in it."""

    path: Path | None = None
    text: str = ""
    lines: dict[Key, int] = field(default_factory=dict)
    kind: str = "study"
    fault: type[FoamflowError] = StudyError

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    def place(self, key: Key) -> str:
        """Such as `study.yaml:5: parameters.diameter`."""
        line = next((self.lines[key[:end]] for end in range(len(key), -1, -1) if key[:end] in self.lines), 1)
        name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")
        return ": ".join(filter(None, [f"{self.path}:{line}" if self.path else self.kind.split()[0], name]))

    def error(self, key: Key, message: str) -> FoamflowError:
        return self.fault(f"{self.place(key)}: {message}")


def read_document(
    path: Path, kind: str = "study", init: str = "foamflow init", fault: type[FoamflowError] = StudyError
) -> tuple[Any, Source]:
    """Every scalar stays text, so that each key's own rule, and not YAML's, decides what `1e3`, `no` or `010` is."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise fault(f"{path}: a {kind} may hold at most {MAX_BYTES // 10**6} MB; list cases in a table")
        source = Source(path, decode(path.read_bytes()), kind=kind, fault=fault)
    except OSError as error:
        raise fault(f"{path}: cannot read the {kind}: {error.strerror}. `{init}` writes one.") from error
    except EncodingError as error:
        raise fault(f"{path}:{error.line}: {error}") from None

    # Tabs after the indentation are only spacing, but the parser refuses them.
    text = re.sub(r"(?m)^[ \t]+$|(?<=[^\s])[ \t]+", lambda match: match[0].replace("\t", " "), source.text)
    try:
        documents = [node for node in YAML(typ="safe", pure=True).compose_all(text) if node.value != ""]
    except MarkedYAMLError as error:
        raise fault(_syntax_error(path, text, error)) from error
    except (YAMLError, RecursionError) as error:
        raise fault(f"{path}: this is not a YAML text file") from error
    if not documents:
        raise fault(f"{path}: the {kind} is empty. `{init}` writes one to start from.")
    if len(documents) > 1:
        raise fault(f"{path}:{documents[1].start_mark.line + 1}: a second {kind} follows '---'; keep one a file")
    return _plain(documents[0], (), source), source


def without_blanks(data: dict[str, Any]) -> dict[str, Any]:
    """A key whose lines are all commented out is as good as absent."""
    return {key: value for key, value in data.items() if value not in ("", None)}


def _syntax_error(path: Path, text: str, error: Any) -> str:
    line = error.problem_mark.line + 1
    opened = f" ({error.context} on line {error.context_mark.line + 1})" if error.context and error.context_mark else ""
    hint = "Check the indentation, the brackets, and that a space follows each colon."
    if re.match(r" *\t", [*text.split("\n"), ""][line - 1]):
        hint = "Indent with spaces: YAML does not allow tabs."
    return f"{path}:{line}: {error.problem}{opened}. {hint}"


def _plain(node: Node, key: Key, source: Source) -> Any:
    source.lines.setdefault(key, node.start_mark.line + 1)
    if len(key) > _MAX_DEPTH or len(source.lines) > _MAX_VALUES:
        raise source.error(key[:2], "too many or too deeply nested values")
    if isinstance(node, MappingNode):
        return _mapping(node, key, source)
    if isinstance(node, SequenceNode):
        _refuse_commas_in_numbers(node, key, source)
        return [_plain(item, (*key, index), source) for index, item in enumerate(node.value)]
    if node.value and node.tag == "tag:yaml.org,2002:null":
        return None
    return re.sub(r"^[“”‘’„](.*)[“”‘’]$", r"\1", node.value.strip())


def _mapping(node: MappingNode, key: Key, source: Source) -> dict[str, Any]:
    own: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for name_node, value_node in node.value:
        name, line = name_node.value, name_node.start_mark.line + 1
        if not isinstance(name_node, ScalarNode):
            raise source.error(
                key, 'a key must be a word; check the braces. A value that starts with {{ needs "quotes"'
            )
        if name in own:
            first, source.lines[*key, name] = source.lines[*key, name], line
            raise source.error((*key, name), f"duplicate key: it stands on line {first} too. Keep one, or use a list.")
        if node.flow_style and name[:1].isdigit() and value_node.value == "":
            raise source.error(key, f"a comma splits a number before '{name}'; write decimals with a point (0.5)")
        source.lines[*key, name] = line
        value = _plain(value_node, (*key, name), source)
        if name == "<<" and isinstance(value, dict):
            merged |= value
        else:
            own[name] = value
    return merged | own


def _refuse_commas_in_numbers(node: SequenceNode, key: Key, source: Source) -> None:
    """YAML reads `[0,5 mm, 1,5 mm]` as four values, and `[1,000]` as two."""
    if not node.flow_style or not all(isinstance(item, ScalarNode) for item in node.value):
        return
    pairs = [(a.value, b.value, b.start_mark.index - a.end_mark.index == 1) for a, b in pairwise(node.value)]
    spaced = not all(tight for _, _, tight in pairs)
    for before, after, tight in pairs:
        if tight and re.fullmatch(r"[-+]?\d+", before) and re.match(r"\d+(?![\d.])", after):
            with_unit_or_zeros = not re.fullmatch(r"[1-9]\d*|0", after)
            if spaced or with_unit_or_zeros:
                advice = "write decimals with a point, no thousands marks, and a space after each comma of a list"
                raise source.error(key, f"'{before},{after}' could be one number or two; {advice}")
