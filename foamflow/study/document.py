"""A study's or cluster file's YAML as plain data, with the line of every key."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from foamflow.core.source import Source
from foamflow.core.values import Key
from foamflow.errors import FoamflowError, StudyError
from foamflow.study import lists, syntax
from postproc.io.text import EncodingError, decode

MAX_BYTES = 5_000_000
_MAX_VALUES = 1_000_000  # aliases can multiply a small file
_MAX_DEPTH = 12
_OPENFOAM_TEXT = (("overrides",), ("commands",))  # under these keys a list is a vector or a row of words


def read_document(
    path: Path, kind: str = "study", init: str = "foamflow init", fault: type[FoamflowError] = StudyError
) -> tuple[Any, Source]:
    """Read a YAML file as plain data.

    Every scalar stays text, so that each key's own rule, and not YAML's, decides what `1e3`, `no` or `010` is.

    Args:
        path: The file.
        kind: What messages call the file.
        init: The command that writes such a file, which messages suggest.
        fault: The class of the error to raise if the file cannot be read.

    Returns:
        The data, and the source that knows the line of each key.
    """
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
    text = re.sub(r"(?m)^```\w* *$", "", text)  # the fence of a block that was copied from a manual
    try:
        documents, shared_units = syntax.compose(text)
    except MarkedYAMLError as error:
        line, message = syntax.explain(text, error)
        raise fault(f"{path}:{line}: {message}") from error
    except (YAMLError, RecursionError) as error:
        raise fault(f"{path}: this is not a YAML text file") from error
    if not documents:
        raise fault(f"{path}: the {kind} is empty. `{init}` writes one to start from.")
    if len(documents) > 1:
        raise fault(f"{path}:{documents[1].start_mark.line + 1}: a second {kind} follows '---'; keep one a file")
    return _Reader(source, text, shared_units).to_data(documents[0], ()), source


def without_blanks(data: dict[str, Any]) -> dict[str, Any]:
    """Drop the keys that have no value. A key whose lines are all commented out is as good as absent."""
    return {key: value for key, value in data.items() if value not in ("", None)}


@dataclass(frozen=True)
class _Reader:
    """A converter of the nodes that were parsed from `text` into plain data, which notes their lines in `source`.

    `shared_units` holds each unit that follows a closing bracket, by the index at which that bracket ends.
    """

    source: Source
    text: str
    shared_units: dict[int, str]

    def to_data(self, node: Node, key: Key) -> Any:
        """Return the node at `key` as dicts, lists and texts."""
        self.source.lines.setdefault(key, node.start_mark.line + 1)
        if len(key) > _MAX_DEPTH or len(self.source.lines) > _MAX_VALUES:
            raise self.source.error(key[:2], "too many or too deeply nested values")
        if isinstance(node, MappingNode):
            return self._with_unit(self._mapping(node, key), node, key)
        if isinstance(node, SequenceNode):
            self._refuse_commas_in_numbers(node, key)
            items = [self.to_data(item, (*key, index)) for index, item in enumerate(node.value)]
            return self._with_unit(items, node, key)
        return self._scalar(node, key)

    def _scalar(self, node: Any, key: Key) -> Any:
        """Return a scalar's text without typographic quotes, None for a null, or the items of a bare list."""
        if node.value and node.tag == "tag:yaml.org,2002:null":
            return None
        if not node.style:  # it has no quotes
            if self._stands_where_a_key_would(node, key):
                self._refuse_missing_space(node, key)
            if key[:-1] == ("parameters",) and (items := lists.without_brackets(node.value)):
                return items
        return re.sub(r"^[“”‘’„](.*)[“”‘’]$", r"\1", node.value.strip())

    def _mapping(self, node: MappingNode, key: Key) -> dict[str, Any]:
        """Return a mapping with its `<<` merges applied. Refuse duplicate keys and common slips."""
        source = self.source
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for name_node, value_node in node.value:
            name, line = name_node.value, name_node.start_mark.line + 1
            if not isinstance(name_node, ScalarNode):
                message = 'a key must be a word; check the braces. A value that starts with {{ needs "quotes"'
                raise source.error(key, message)
            if name in own:
                message = f"duplicate key: it stands on line {source.lines[*key, name]} too. Keep one, or use a list."
                source.lines[*key, name] = line
                raise source.error((*key, name), message)
            lacks_value = node.flow_style and value_node.value == ""
            if lacks_value or re.search(r":[{\[]", name):
                self._refuse_missing_space(name_node, key)
            if lacks_value and name[:1].isdigit():
                advice = "write decimals with a point (0.5), and no thousands mark"
                raise source.error(key, f"a comma splits a number before '{name}'; {advice}")
            source.lines[*key, name] = line
            value = self.to_data(value_node, (*key, name))
            if name == "<<" and isinstance(value, dict):
                merged |= value
            else:
                own[name] = value
        return merged | own

    def _with_unit(self, value: Any, node: MappingNode | SequenceNode, key: Key) -> Any:
        """Give a list or a range the unit that follows its closing bracket, if there is one."""
        unit = self.shared_units.get(node.end_mark.index) if node.flow_style else None
        if not unit:
            return value
        if key[:1] in _OPENFOAM_TEXT:
            raise self.source.error(key, f"'{unit}' follows the closing bracket; put the whole value in \"quotes\"")
        try:
            return lists.with_shared_unit(value, unit)
        except ValueError as error:
            raise self.source.error(key, str(error)) from None

    def _stands_where_a_key_would(self, node: Node, key: Key) -> bool:
        """Tell whether the text starts its line, or a row of `cases` or `validate`."""
        start = node.start_mark
        before = self.text[start.index - start.column : start.index].strip()
        return not before or (before == "-" and key[:1] in (("cases",), ("validate",)))

    def _refuse_missing_space(self, node: Node, key: Key) -> None:
        """Raise if a colon lacks its space, since YAML reads `length:50 mm` as one piece of text."""
        written = self.text[node.start_mark.index : node.end_mark.index].partition("\n")[0]
        if advice := syntax.missing_space(written):
            self.source.lines[key] = node.start_mark.line + 1
            raise self.source.error(key, advice)

    def _refuse_commas_in_numbers(self, node: SequenceNode, key: Key) -> None:
        """Raise if a comma in a list may be part of a number.

        YAML reads `[0,5 mm, 1,5 mm]` as four values, and `[1,000]` as two.
        """
        if not node.flow_style or not all(isinstance(item, ScalarNode) for item in node.value):
            return
        items = [item.value for item in node.value]
        tight = [after.start_mark.index - before.end_mark.index == 1 for before, after in pairwise(node.value)]
        if split := lists.number_split_by_comma(items, tight, is_sweep=key[:1] not in _OPENFOAM_TEXT):
            advice = "write decimals with a point, no thousands marks, and a space after each comma of a list"
            raise self.source.error(key, f"'{split}' could be one number or two; {advice}")
