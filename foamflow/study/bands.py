"""The band of an expected miss, as a study writes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from postproc import units
from postproc.io.text import fold

BOUNDS: Literal["bounds"] = "bounds"
_LOWEST, _HIGHEST = -0.9, 9.0  # a factor of ten either way
_FORMS = "write '30 %' for either sign, '{from: -30 %, to: -10 %}', or 'bounds' for transitional points"


@dataclass(frozen=True)
class ErrorRange:
    """The lowest and the highest relative error."""

    low: float
    high: float


def _read_band(written: Any) -> ErrorRange | Literal["bounds"]:
    """Read `30 %`, `{from: -30 %, to: -10 %}` or `bounds`. Raise ValueError if the band is empty or too wide."""
    if isinstance(written, ErrorRange):
        return written
    if isinstance(written, str) and fold(written) == BOUNDS:
        return BOUNDS
    if isinstance(written, Mapping):
        if set(written) != {"from", "to"}:
            raise ValueError(f"a band has two ends: {_FORMS}")
        low, high = _read_error(written["from"]), _read_error(written["to"])
    elif str(written).strip().startswith(("-", "−")):
        raise ValueError(f"a band has two ends: {_FORMS}")
    else:
        high = _read_error(written.strip().removeprefix("+/-").lstrip("± ") if isinstance(written, str) else written)
        low = -high
    if low >= high:
        raise ValueError("the band is empty: it must run from the lower error to the higher")
    if low < _LOWEST or high > _HIGHEST:
        raise ValueError("this band would pass anything: it must lie within {from: -90 %, to: 900 %}, a factor of ten")
    return ErrorRange(low, high)


def _read_error(written: Any) -> float:
    """Read a relative error as a fraction. Refuse a bare number of 1 or more, which may mean a percentage."""
    try:
        error = units.to_si(written, units.FRACTION)
    except units.UnitError:
        raise ValueError(f"'{written}' is no relative error: {_FORMS}") from None
    _, has_unit = units.written_number(written)
    if abs(error) >= 1 and not has_unit:
        raise ValueError(f"'{written}' would be {error:.0%}; write a percentage, such as '{written} %'")
    return error


def _write_band(band: ErrorRange | str) -> Any:
    """Return a band as a study would write it."""
    return band if isinstance(band, str) else {"from": f"{100 * band.low:.12g} %", "to": f"{100 * band.high:.12g} %"}


_ERROR_SCHEMA = {"type": ["number", "string"], "examples": ["30 %"]}
_ENDS = {"from": _ERROR_SCHEMA, "to": _ERROR_SCHEMA}
_RANGE_SCHEMA = {"type": "object", "properties": _ENDS, "required": ["from", "to"], "additionalProperties": False}
Band = Annotated[
    ErrorRange | Literal["bounds"],
    PlainValidator(_read_band),
    PlainSerializer(_write_band),
    WithJsonSchema({"anyOf": [{"const": BOUNDS}, _ERROR_SCHEMA, _RANGE_SCHEMA]}),
]
