"""The expansion of a study into the checked parameters of each case."""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import ValidationError

from foamflow.core.entries import Entry, parse_entry
from foamflow.core.parameters import Parameters
from foamflow.core.values import Key, first_problem, items_of
from foamflow.errors import ParameterError, StudyError
from foamflow.study.rows import listed_rows
from foamflow.study.schema import Range, Sample, Study
from foamflow.study.thousands import refuse_thousands_points
from postproc import units
from postproc.fluid import Array
from postproc.io.text import suggest

MAX_CASES = 100_000

_Axis = list[dict[str, Entry]]


class SweepRow(NamedTuple):
    """The parameters that a study gives for one row, and the place that an error names if it concerns none of them."""

    entries: dict[str, Entry]
    fallback_place: str


class IncompleteError(StudyError):
    """A case lacks a parameter that has no default."""


@dataclass(frozen=True)
class Point:
    """One case of a study, with the place where each of its parameters was written.

    Attributes:
        parameters: The case's parameters, with the model's defaults.
        entries: The value and the place of each parameter that the study gives.
        fallback_place: The place that an error names if it concerns none of the entries.
    """

    parameters: Parameters
    entries: Mapping[str, Entry]
    fallback_place: str

    @classmethod
    def from_entries(cls, schema: type[Parameters], entries: Mapping[str, Entry], fallback_place: str) -> Self:
        """Build a case from entries that have each passed `parse_parameter`.

        Raises:
            StudyError: A required parameter is missing, or the parameters do not fit together.
        """
        values = {key: entry.value for key, entry in entries.items()}
        point = cls(schema.model_construct(**values), entries, fallback_place)
        try:
            for key, field in schema.model_fields.items():
                if field.is_required() and key not in entries:
                    raise ParameterError(f"the parameter '{key}' is required")
            point.parameters.check()
        except ParameterError as problem:
            raise point.error(problem) from None
        return point

    def error(self, problem: ParameterError) -> StudyError:
        """Return a StudyError that names where the parameters of a problem were written.

        It is an IncompleteError if the problem names no parameter.
        """
        places = [self.entries[key].place for key in problem.keys if key in self.entries] or [self.fallback_place]
        others = f" (see also {'; '.join(places[:-1])})" if places[:-1] else ""
        return (StudyError if problem.keys else IncompleteError)(f"{places[-1]}: {problem}{others}")


def expand(study: Study) -> list[Point]:
    """Return the study's cases in the order of `sweep_rows`, each checked as a whole."""
    return [Point.from_entries(study.chosen_model.Parameters, *row) for row in sweep_rows(study)]


def sweep_rows(study: Study) -> list[SweepRow]:
    """Return the rows of the sweep: listed rows vary slowest, then the parameters as written, then the sample."""
    schema = study.chosen_model.Parameters
    source = study.source
    rows = _parse_rows(schema, listed_rows(study, schema), source.folder)
    lists: dict[str, list[Entry]] = {}
    ranges: dict[str, Range] = {}
    for key, value in study.parameters.items():
        here: Key = ("parameters", key)
        if _is_range(schema, key, value):
            ranges[key] = parse_range(study, here, value)
            continue
        lists[key] = parse_values(study, here, value)

    drawn = {key: span for key, span in ranges.items() if span.count is None}
    if drawn and not study.sample:
        raise source.error(("parameters", next(iter(drawn))), "a range needs a 'count', or a 'sample' to draw from it")
    if study.sample and not drawn:
        raise source.error(("sample",), "there is nothing to draw from: give a parameter '{from, to}' without 'count'")
    sizes = {key: len(entries) for key, entries in lists.items()}
    sizes |= {key: span.count or 1 for key, span in ranges.items()}
    _refuse_oversize(study, {"cases": len(rows), **sizes, "sample": study.sample.count if study.sample else 1})
    for key, entry in itertools.chain.from_iterable(row.items() for row in rows):
        if key in ranges or sizes.get(key, 1) > 1:
            swept = source.place(("parameters", key))
            raise StudyError(f"{entry.place}: a listed case cannot set a parameter that is swept ({swept})")

    for key, span in ranges.items():
        if span.count:
            lists[key] = _range_values(study, key, span, np.linspace(0, 1, span.count))
    axes: list[_Axis] = [[{key: entry} for entry in lists[key]] for key in study.parameters if key in lists]
    if study.sample:
        axes.append(_draw_sample(study, study.sample, drawn))
    return list(_combine(rows, axes, source.place(("parameters",))))


def parse_values(study: Study, here: Key, value: Any) -> list[Entry]:
    """Return the one value or the listed values of the parameter whose name ends the key `here`."""
    schema, source, key = study.chosen_model.Parameters, study.source, str(here[-1])
    items = items_of(value)
    if items == []:
        raise source.error(here, "the list is empty, which would leave no case")
    placed = [(here, value)] if items is None else [((*here, index), item) for index, item in enumerate(items)]
    written = [Entry(item, source.place(where)) for where, item in placed]
    entries = [parse_parameter(schema, key, entry, source.folder) for entry in written]
    refuse_thousands_points(schema, key, written)
    _refuse_lost_units([entry.value for entry in written], entries)
    return entries


def _parse_rows(schema: type[Parameters], written: _Axis, folder: Path) -> _Axis:
    """Return the listed rows with their values read and checked."""
    rows = [{key: parse_parameter(schema, key, entry, folder) for key, entry in row.items()} for row in written]
    for key in dict.fromkeys(key for row in written for key in row):
        refuse_thousands_points(schema, key, [row[key] for row in written if key in row])
    return rows


def _combine(rows: _Axis, axes: list[_Axis], fallback_place: str) -> Iterator[SweepRow]:
    """Yield each combination of a listed row with one choice from each axis. A row's own values win."""
    for row, *choices in itertools.product(rows, *axes):
        entries = {key: entry for part in (*choices, row) for key, entry in part.items()}
        place = next(iter(row.values())).place.rpartition(": ")[0] if row else fallback_place
        yield SweepRow(entries, place)


def is_swept(schema: type[Parameters], key: str, value: Any) -> bool:
    """Return whether a parameter's written value is a list or a range."""
    return _is_range(schema, key, value) or items_of(value) is not None


def _is_range(schema: type[Parameters], key: str, value: Any) -> bool:
    """Return whether a written value is a range, and not another mapping such as a fluid's properties."""
    return isinstance(value, Mapping) and bool(schema.kind_of(key) or {"from", "to"} & set(value))


def parse_parameter(schema: type[Parameters], key: str, entry: Entry, folder: Path | None = None) -> Entry:
    """Return the entry with its value read as the parameter `key`. Raise StudyError if the key or value is wrong.

    A path in the value counts from the `folder`.
    """
    if key not in schema.model_fields:
        hint = f"Unindent it: '{key}' is a key of the study." if key in Study.names() else None
        usable = [name for name in schema.model_fields if name not in schema.refused]
        hint = f"Did you mean '{schema.symbols[key]}'?" if schema.symbols.get(key) in usable else hint
        raise StudyError(f"{entry.place}: unknown parameter. {hint or suggest(str(key), usable)}")
    return parse_entry(schema, key, entry, folder)


def _refuse_lost_units(written: list[Any], entries: list[Entry]) -> None:
    """Raise StudyError if a bare number seems to have lost the unit that its neighbours have.

    A bare number is SI, but in `[1, 2, 5 W/cm2]` it plainly was not meant so.
    """
    bare: list[tuple[Any, float, Entry]] = []
    with_unit: list[tuple[Any, float, Entry]] = []
    for text, entry in zip(written, entries, strict=True):
        number, has_unit = units.written_number(text)
        if number and isinstance(entry.value, float):
            (with_unit if has_unit else bare).append((text, number, entry))
    if not with_unit:
        return
    other_text, other_number, other = with_unit[-1]
    for text, number, entry in bare:
        apart_in_si, apart_as_typed = (abs(math.log10(abs(number / size))) for size in (other.value, other_number))
        # A percentage is only two decades from its fraction.
        if apart_in_si > apart_as_typed + (-0.2 if "%" in str(other_text) else 1.5):
            advice = "give each value its unit, or put one unit after the closing bracket"
            raise StudyError(f"{entry.place}: '{text}' would be SI, far from '{other_text}'; {advice}")


def parse_range(study: Study, here: Key, value: Mapping[str, Any]) -> Range:
    """Return in SI the range of the parameter whose name ends the key `here`. Raise StudyError if it is not valid."""
    schema, source, key = study.chosen_model.Parameters, study.source, str(here[-1])
    if key in schema.model_fields and not schema.kind_of(key):
        raise source.error(here, "only numbers can form a range; list the choices in brackets")
    try:
        span = Range.model_validate(dict(value))
    except ValidationError as error:
        inner, message = first_problem(error)
        raise source.error((*here, *inner), message) from None
    places = {name: source.place((*here, name)) for name in ("from", "to")}
    written = [Entry("" if value[name] is None else value[name], place) for name, place in places.items()]
    ends = [parse_parameter(schema, key, entry) for entry in written]
    for entry in ends:
        if isinstance(entry.value, str):
            raise StudyError(f"{entry.place}: a range runs between numbers, not from or to '{entry.value}'")
    refuse_thousands_points(schema, key, written)
    _refuse_lost_units([span.start, span.end], ends)
    start, end = (entry.value for entry in ends)
    if start == end:
        raise source.error(here, "'from' and 'to' are equal; give one value instead")
    if span.spacing == "log" and start * end <= 0:
        raise source.error(here, "a log range cannot reach or cross zero")
    return span.model_copy(update={"start": start, "end": end})


def _refuse_oversize(study: Study, sizes: dict[str, int]) -> None:
    """Raise StudyError if the product of the sweep's sizes exceeds `MAX_CASES`."""
    total = math.prod(sizes.values())
    if total > MAX_CASES:
        factors = " × ".join(f"{size:,} ({key})" for key, size in sizes.items() if size > 1)
        largest = max(sizes, key=lambda key: sizes[key])
        message = f"the study has {total:,} cases, past the limit of {MAX_CASES:,}: {factors}. Use fewer, or a sample."
        raise study.source.error((largest,) if largest in Study.model_fields else ("parameters", largest), message)


def _range_values(study: Study, key: str, span: Range, shares: Array) -> list[Entry]:
    """Return the values at these `shares` of a range, from 0 to 1.

    With the ends a and b, the share s gives a (1 - s) + b s, or a (b/a)^s for log spacing. Counts are rounded to whole
    numbers.
    """
    if span.spacing == "log":
        values = span.start * (span.end / span.start) ** shares
    else:
        values = span.start * (1 - shares) + span.end * shares
        values[np.abs(values) < 1e-14 * min(abs(span.start), abs(span.end))] = 0  # a range that crosses zero
    rounding: Any = round if study.chosen_model.Parameters.is_count(key) else units.rounded
    place = study.source.place(("parameters", key))
    return [Entry(rounding(value), place) for value in values.tolist()]


def _draw_sample(study: Study, sample: Sample, ranges: dict[str, Range]) -> _Axis:
    """Draw the sample from the ranges, by a Latin hypercube or a Sobol sequence."""
    from scipy.stats import qmc

    engine = qmc.LatinHypercube if sample.method == "lhs" else qmc.Sobol
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # Sobol prefers a power of two
        shares = engine(len(ranges), rng=sample.seed).random(sample.count)
    keys = sorted(ranges)  # so that reordering a study's lines draws the same cases
    columns = [_range_values(study, key, ranges[key], shares[:, i]) for i, key in enumerate(keys)]
    return [dict(zip(keys, entries, strict=True)) for entries in zip(*columns, strict=True)]
