"""Keeps a parameter's text a value, wherever a template puts it.

While a template runs, the signs in such text are masked as private characters. Afterwards it is plain whether each
stands in a string, in a comment or bare, and it can be escape to suit.
"""

import re

_BASE = 0xF0000  # the start of a private-use area of Unicode
_MASK = f"[{chr(_BASE)}-{chr(_BASE + 127)}]"
_SIGN = re.compile(r"(?![\w.+-])[ -~]")
_PLACES = re.compile(
    r"""(?sx) (?P<code> \#\{.*?\#\} | \#(?:calc|eval|s?include\w*) \s* (?: "(?:\\.|[^"\\])*" | \{.*?\} ) )
    | (?P<comment> //[^\n]* | /\*.*?\*/ )
    | (?P<string> "(?:\\.|[^"\\])*" )
    | (?: [^\s;(){}"/] | /(?![/*]) )+"""
)


class UnsafeTextError(ValueError):
    """A parameter's text holds signs, and stands where it would be read as code."""


class Text(str):
    """Masked text, which compares in a template as the text that it stands for."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and unmask(self) == unmask(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(unmask(self))

    def __contains__(self, other: object) -> bool:
        return unmask(str(other)) in unmask(self)


def mask(text: str) -> Text:
    """Replace each ASCII character other than letters, digits and `_.+-` by a private one."""
    return Text(_SIGN.sub(lambda sign: chr(_BASE + ord(sign[0])), text))


def unmask(text: str) -> str:
    """Turn the masked characters back into the signs that they stand for."""
    return re.sub(_MASK, lambda sign: chr(ord(sign[0]) - _BASE), "".join(text))


def escape_dictionary(text: str) -> str:
    """Unmask a rendered dictionary, and escape each masked text to suit its place.

    Words such as `Gauss linearUpwind grad(U)` stay bare, and all else outside comments becomes a string.

    Raises:
        UnsafeTextError: Masked text stands in code, such as that of `#calc`.
    """

    def escape(place: re.Match[str]) -> str:
        if not re.search(_MASK, place[0]):
            return place[0]
        if place["code"]:
            return check_code(place[0])
        plain = unmask(place[0])
        if place["comment"]:
            return re.sub(_MASK, lambda sign: unmask(sign[0]).replace("*", "∗").replace("/", "∕"), place[0])
        quoted = re.sub(_MASK, lambda sign: unmask(sign[0]).replace('"', r"\""), place[0])
        return quoted if place["string"] or _is_words(plain) else f'"{quoted}"'

    return _PLACES.sub(escape, text) if re.search(_MASK, text) else text


def check_code(text: str) -> str:
    """Return the text of a script, or of another program's file, whose rules for quoting are unknown.

    Raises:
        UnsafeTextError: The text holds a masked sign.
    """
    if re.search(_MASK, text):
        value = unmask(re.findall(rf"[\w.+-]*(?:{_MASK}[\w.+-]*)+", text)[0])
        advice = "Pass it as an argument under 'commands'"
        raise UnsafeTextError(f"the text '{value}' holds signs, and would be code here. {advice}")
    return text


def _is_words(text: str) -> bool:
    """Return whether the text can stand without quotes: it has only harmless signs, and balanced parentheses."""
    depth = 0
    for char in text:
        depth += (char == "(") - (char == ")")
        if depth < 0:
            return False
    return depth == 0 and bool(re.fullmatch(r"[\w .,:+()|-]+", text))
