"""Numbers as people type them: `1.5e4`, `2×10⁴`, `10'000`, and the `1 1/2` of `1 1/2 in`."""

import re
import unicodedata
from dataclasses import dataclass


def _compile_form(number: str) -> re.Pattern[str]:
    """Compile the pattern for one form of number, with a sign before it and a unit after it."""
    return re.compile(rf"(?P<sign>[+-]?){number}\s*(?P<unit>.*)", re.DOTALL | re.ASCII)


_DIGITS = r"\d{1,3}(?:['’]\d{3})+(?!\d)\.?\d*|\d+(?:_\d{3})*\.?\d*|\.\d+"
_EXPONENT = r"[+-]?\d+|[({][+-]?\d+[)}]"
_FRACTION = _compile_form(r"(?:(?P<whole>\d{1,9})(?: +|-))?(?P<over>\d{1,9}) */ *(?P<under>\d{1,9})(?![\d.,])")
_POWER_OF_TEN = _compile_form(rf"(?:(?P<digits>{_DIGITS}) *[xX×*·⋅] *)?10 *(?:\^|\*\*) *(?P<power>{_EXPONENT})")
_DECIMAL = _compile_form(rf"(?P<digits>{_DIGITS})(?:[eE](?P<power>[+-]?\d+))?")
_RAISED_POWER = re.compile(r"(?<=10)[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRACTION_SIGN = re.compile(r"[¼-¾⅐-⅞]")
_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}(?P<mark>[., '’])\d{3}(?:(?P=mark)\d{3})*(?!\d)")


@dataclass(frozen=True)
class Numeral:
    """A number, and the text that follows it."""

    number: float
    unit: str
    is_fraction: bool = False


def read_numeral(text: str) -> Numeral | None:
    """Split a text into its leading number and the rest. Return None if it starts with no number.

    Example:
        >>> read_numeral("2×10⁴ Pa")
        Numeral(number=20000.0, unit='Pa', is_fraction=False)
    """
    text = _normalize_signs(text.strip())
    if match := _FRACTION.fullmatch(text):
        over, under = int(match["over"]), int(match["under"])
        if over < under:  # `11/2` may be `1 1/2` without its space
            size = int(match["whole"] or 0) + over / under
            return Numeral(-size if match["sign"] == "-" else size, match["unit"], is_fraction=True)
    if match := _POWER_OF_TEN.fullmatch(text) or _DECIMAL.fullmatch(text):
        digits = re.sub("['’]", "", match["digits"] or "1")
        power = (match["power"] or "0").strip("(){}")
        return Numeral(float(f"{match['sign']}{digits}e{power}"), match["unit"])
    return None


def is_bare_number(text: str) -> bool:
    """Return whether the text is one number, in any of its forms, with nothing after it."""
    numeral = read_numeral(text)
    return numeral is not None and not numeral.unit


def grouped_digits(text: str) -> str:
    """Return the start of a text if it has the shape of `1,500`, `1.500` or `1 500 000`, and else an empty string."""
    match = _GROUPED.match(text.strip())
    return match[0] if match else ""


def _normalize_signs(text: str) -> str:
    """Rewrite raised powers of ten, fraction signs such as `½`, and typographic minus signs in ASCII."""
    if text.isascii():
        return text
    text = _RAISED_POWER.sub(lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text)
    text = _FRACTION_SIGN.sub(lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
    text = text.replace("−", "-").replace("–", "-").replace("⁄", "/")
    return re.sub(r"- (?=\d+/)", "-", text.strip())
