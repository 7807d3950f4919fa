"""The parameters under a study's `find`, as the coordinates of a unit cube."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from foamflow.core.entries import Entry
from foamflow.core.values import items_of
from foamflow.study.schema import Study
from foamflow.study.sweep import is_swept, parse_range, parse_values
from postproc.fluid import Array

_DIGITS = 6  # of a trial's values, so that its name does not depend on a machine's round-off


@dataclass(frozen=True)
class Span:
    """A parameter that may take any value, or any whole one, between two ends.

    Attributes:
        key: The parameter's name.
        place: Where the study writes it.
        low: The lower end, in SI.
        high: The upper end.
        logarithmic: Whether equal steps along the coordinate are equal factors.
        whole: Whether only whole numbers will do.
    """

    key: str
    place: str
    low: float
    high: float
    logarithmic: bool
    whole: bool

    def _values(self, shares: Array) -> Array:
        if self.logarithmic:
            return np.asarray(self.low * (self.high / self.low) ** shares)
        return self.low * (1 - shares) + self.high * shares

    def value_at(self, share: float) -> float | int:
        """Return the value at a coordinate from 0 to 1."""
        value = float(self._values(np.array(share)))
        if self.whole:
            return round(value)
        if not 0 < share < 1:
            return self.high if share > 0 else self.low
        # A narrow range needs more digits.
        digits = _DIGITS + max(0, math.floor(math.log10(max(abs(self.low), abs(self.high)) / (self.high - self.low))))
        return min(max(float(f"{value:.{digits}g}"), self.low), self.high)

    def snap(self, shares: Array) -> Array:
        """Return the nearest coordinates at which the parameter has a value."""
        if not self.whole:
            return shares
        values = self._values(shares).round()
        if self.logarithmic:
            return np.asarray(np.log(values / self.low) / math.log(self.high / self.low))
        return (values - self.low) / (self.high - self.low)

    def encode(self, shares: Array) -> Array:
        """Return the coordinates as a column."""
        return shares[:, None]


@dataclass(frozen=True)
class Choices:
    """A parameter that takes one of some listed values. Each has an equal stretch of the coordinate."""

    key: str
    place: str
    options: Sequence[Any]

    def _indices(self, shares: Array) -> Any:
        return np.minimum((shares * len(self.options)).astype(int), len(self.options) - 1)

    def value_at(self, share: float) -> Any:
        """Return the value at a coordinate from 0 to 1."""
        return self.options[int(self._indices(np.array(share)))]

    def snap(self, shares: Array) -> Array:
        """Return the middle of each coordinate's stretch."""
        return np.asarray((self._indices(shares) + 0.5) / len(self.options))

    def encode(self, shares: Array) -> Array:
        """Return numbers in their order as one column. Words have no order, so each gets a column of its own."""
        if all(_is_number(option) for option in self.options):
            return shares[:, None]
        return np.asarray(np.eye(len(self.options))[self._indices(shares)] / 2)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


@dataclass(frozen=True)
class Variables:
    """All parameters that a search varies. A place is an array with one coordinate for each."""

    each: Sequence[Span | Choices]

    @classmethod
    def from_study(cls, study: Study) -> Self:
        """Read the study's `find`, or raise StudyError. The order of its lines does not matter."""
        return cls([_read_variable(study, key, study.find[key]) for key in sorted(study.find)])

    def __len__(self) -> int:
        return len(self.each)

    @property
    def are_continuous(self) -> bool:
        """Whether none is a whole number or a listed choice."""
        return all(isinstance(each, Span) and not each.whole for each in self.each)

    def entries_at(self, place: Array) -> dict[str, Entry]:
        """Return the parameters' values at a place."""
        pairs = zip(self.each, place.tolist(), strict=True)
        return {each.key: Entry(each.value_at(share), each.place) for each, share in pairs}

    def snap(self, places: Array) -> Array:
        """Return the nearest places that whole numbers and listed choices allow."""
        return np.column_stack([each.snap(shares) for each, shares in zip(self.each, places.T, strict=True)])

    def encode(self, places: Array) -> Array:
        """Return coordinates of the places between which distances make sense."""
        return np.hstack([each.encode(shares) for each, shares in zip(self.each, places.T, strict=True)])


def _read_variable(study: Study, key: str, value: Any) -> Span | Choices:
    """Return one parameter of `find`, or raise StudyError."""
    schema, source, here = study.chosen_model.Parameters, study.source, ("find", key)
    if key in study.parameters and is_swept(schema, key, study.parameters[key]):
        raise source.error(here, f"a parameter cannot be both found and swept ({source.place(('parameters', key))})")
    if key == "mesh":
        raise source.error(here, "the mesh is no part of a design: a search would pick the one whose error suits it")
    if items_of(value) is not None:
        options = [entry.value for entry in parse_values(study, here, value)]
        options = [option for index, option in enumerate(options) if option not in options[:index]]
        if len(options) < 2:
            raise source.error(here, "one value leaves nothing to find: put it under 'parameters'")
        return Choices(key, source.place(here), sorted(options) if all(map(_is_number, options)) else options)
    if not isinstance(value, Mapping):
        raise source.error(here, "expected a range such as '{from: 50 um, to: 500 um}', or a list of choices")
    span = parse_range(study, here, value)
    if span.count:
        raise source.error((*here, "count"), "a search takes no count: 'budget' limits its solves")
    low, high = sorted((span.start, span.end))
    logarithmic = span.spacing == "log" if "spacing" in value else low > 0
    return Span(key, source.place(here), low, high, logarithmic, schema.is_count(key))
