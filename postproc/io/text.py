"""Text as editors and spreadsheets save it, and words as users type them."""

import codecs
import difflib
import re
import string
import unicodedata
from collections.abc import Iterable

_BOMS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
_INVISIBLE = {**dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f"), " "), **dict.fromkeys(map(ord, "\u200b\ufeff\x1a"))}
# East Asian keyboards type these wide. The comma and semicolon are left, since they would split a table's cell.
_FULL_WIDTH = {ord(char) + 0xFEE0: char for char in string.ascii_letters + string.digits + ".()[]+-/%:"}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


class EncodingError(ValueError):
    """A file is in an encoding that cannot be read. `line` is where that first shows, counted from 1."""

    def __init__(self, line: int) -> None:
        super().__init__("this is neither Unicode nor Western or Turkish text; save the file as UTF-8")
        self.line = line


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page, and return text with plain spaces and line ends.

    Raises:
        EncodingError: The data are neither Unicode nor Western or Turkish text.
    """
    encoding = next((name for name, marks in _BOMS.items() if data.startswith(marks)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _decode_with_stray_bytes(data) or _decode_code_page(data)
    text = unicodedata.normalize("NFC", text).translate(_INVISIBLE | _FULL_WIDTH)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode_with_stray_bytes(data: bytes) -> str:
    """Read UTF-8 into which a few signs of a code page were pasted. Return an empty string if it is not that."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    well_formed = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    if not 0 < strays <= well_formed:
        return ""
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1254", errors="replace"), text)


def _decode_code_page(data: bytes) -> str:
    """Decode Western or Turkish Windows text. Raise EncodingError if it looks like another script."""
    # The Turkish code page agrees with the Western one in digits, signs and units (µ, °, ²).
    text = data.decode("cp1254", errors="replace")
    # Other scripts come out as runs of accented letters, which of the Latin ones only Turkish has.
    for run in re.finditer("[À-ÿĞİŞğış]{3,}", text):
        if set(fold(run[0])) - set("çğiöşü"):
            raise EncodingError(text.count("\n", 0, run.start()) + 1) from None
    return text


def fold(word: str) -> str:
    """Return the word in lower case, in which the Turkish İ and ı count as i."""
    return word.replace("İ", "i").replace("ı", "i").lower()


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a hint for a misspelled word: the nearest of the choices, or else the list of them.

    Example:
        >>> suggest("diamter", ["diameter", "length"])
        "Did you mean 'diameter'?"
    """
    by_folded = {fold(choice): choice for choice in choices}
    if nearest := difflib.get_close_matches(fold(word), by_folded, n=1):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}."


def comma_separated(given: str | Iterable[str]) -> list[str]:
    """Return the words of one option or of several, each of which may list words between commas."""
    return [word.strip() for each in ([given] if isinstance(given, str) else given) for word in str(each).split(",")]
