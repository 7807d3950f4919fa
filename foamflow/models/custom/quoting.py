"""Keeps a parameter's text a value, wherever a template puts it.

While a template runs, the signs in such text are masked as private characters. Afterwards it is plain whether each
stands in a string, in a comment or bare, and it can be escaped to suit.
"""

import re

_BASE = 0xF0000
_MASK = f"[{chr(_BASE)}-{chr(_BASE + 127)}]"
_SIGN = re.compile(r"(?![\w.+-])[ -~]")
_PLACES = re.compile(
    r"""(?sx) (?P<code> \#\{.*?\#\} | \#(?:calc|eval|s?include\w*) \s* (?: "(?:\\.|[^"\\])*" | \{.*?\} ) )
    | (?P<comment> //[^\n]* | /\*.*?\*/ )
    | (?P<string> "(?:\\.|[^"\\])*" )
    | (?: [^\s;(){}"/] | /(?![/*]) )+"""
)


class UnsafeTextError(ValueError):
    """Text with signs stands where it would be code."""

    def __init__(self, text: str) -> None:
        value = unmasked(re.findall(rf"[\w.+-]*(?:{_MASK}[\w.+-]*)+", text)[0])
        super().__init__(
            f"the text '{value}' holds signs, and would be code here. Pass it as an argument under 'commands'"
        )


class Text(str):
    """Masked, but equal to the text that it stands for."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and unmasked(self) == unmasked(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(unmasked(self))

    def __contains__(self, other: object) -> bool:
        return unmasked(str(other)) in unmasked(self)


def masked(text: str) -> Text:
    return Text(_SIGN.sub(lambda sign: chr(_BASE + ord(sign[0])), text))


def unmasked(text: str) -> str:
    return re.sub(_MASK, lambda mask: chr(ord(mask[0]) - _BASE), "".join(text))


def in_dictionary(text: str) -> str:
    """Words such as `Gauss linearUpwind grad(U)` stay bare, and all else becomes a string."""

    def escaped(place: re.Match[str]) -> str:
        if not re.search(_MASK, place[0]):
            return place[0]
        if place["code"]:
            return in_code(place[0])
        plain = unmasked(place[0])
        if place["comment"]:
            return re.sub(_MASK, lambda mask: unmasked(mask[0]).replace("*", "∗").replace("/", "∕"), place[0])
        quoted = re.sub(_MASK, lambda mask: unmasked(mask[0]).replace('"', r"\""), place[0])
        return quoted if place["string"] or _is_words(plain) else f'"{quoted}"'

    return _PLACES.sub(escaped, text) if re.search(_MASK, text) else text


def in_code(text: str) -> str:
    """For a script, or a file of another program, whose quoting is unknown."""
    if re.search(_MASK, text):
        raise UnsafeTextError(text)
    return text


def _is_words(text: str) -> bool:
    depth = 0
    for char in text:
        depth += (char == "(") - (char == ")")
        if depth < 0:
            return False
    return depth == 0 and bool(re.fullmatch(r"[\w .,:+()|-]+", text))
