"""A correlation: its formula, its source, and the range that is checked whenever it is used."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from postproc.units import rounded

ANY = math.inf  # the upper limit of a range that has none
Ranges = Mapping[str, tuple[float, float] | str]


class OutOfRangeError(ValueError):
    """A correlation does not hold here, or lacks an input."""


@dataclass(frozen=True)
class Correlation:
    """A published formula with its source and its range. Call it to get its value.

    Attributes:
        name: Its key in `CORRELATIONS`.
        column: The column of the results table that it estimates.
        formula: The equation, as text.
        citation: The source of the equation.
        ranges: For each condition, its lower and upper limit in SI, or a word that must match.
        function: The equation without any check. Its arguments are named for the conditions.
    """

    name: str
    column: str
    formula: str
    citation: str
    ranges: Ranges
    function: Callable[..., float] = field(repr=False)

    def __call__(self, *, extrapolate: bool = False, **conditions: Any) -> float:
        """Return the value of the correlation under these conditions.

        Args:
            extrapolate: Whether to give a value outside the range too.
            conditions: Keywords in SI, such as `reynolds`, `prandtl` and `length_ratio` (L/D). `inputs` lists those
                that the formula uses. Every one that is given and has an entry in `ranges` is checked against it.
                Any other keyword is ignored.

        Returns:
            The estimate of `column`, in SI.

        Raises:
            OutOfRangeError: The formula needs a condition that is not given, or a condition is outside its range.

        Example:
            Blasius's f is 0.3164/Re^0.25.

            >>> from postproc.correlations import CORRELATIONS
            >>> blasius = CORRELATIONS["blasius"]
            >>> round(blasius(reynolds=10**4), 5)
            0.03164
            >>> blasius(reynolds=4**4)
            Traceback (most recent call last):
            postproc.correlations.base.OutOfRangeError: blasius: it holds for reynolds 3000 to 200000
            >>> round(blasius(reynolds=4**4, extrapolate=True), 5)
            0.0791
        """
        if problem := self.objection(conditions, extrapolate=extrapolate):
            raise OutOfRangeError(f"{self.name}: {problem}")
        return float(self.function(**{name: conditions[name] for name in self.inputs if name in conditions}))

    def objection(self, conditions: Mapping[str, Any], *, extrapolate: bool = False) -> str:
        """Return why there is no value under these conditions, or an empty string if there is one.

        With `extrapolate`, only a missing input counts.
        """
        if missing := [name for name, needed in self.inputs.items() if needed and name not in conditions]:
            return f"it needs {', '.join(missing)}"
        if extrapolate:
            return ""
        for name, limits in self.ranges.items():
            if name in conditions and not holds(conditions[name], limits):
                return f"it holds for {describe_range(name, limits)}"
        return ""

    @property
    def table_column(self) -> str:
        """The name of the correlation's own column in a table of CFD results."""
        return f"correlation_{self.name}_{self.column}"

    @property
    def validity(self) -> str:
        """The whole range in words, such as `reynolds 3000 to 200000, relative_roughness 0`."""
        return ", ".join(describe_range(name, limits) for name, limits in self.ranges.items())

    @cached_property
    def inputs(self) -> dict[str, bool]:
        """The conditions that the formula uses. Each maps to True if it is required, and to False if optional."""
        parameters = inspect.signature(self.function).parameters
        return {name: parameter.default is parameter.empty for name, parameter in parameters.items()}


def holds(value: Any, limits: tuple[float, float] | str) -> bool:
    """Return whether a value lies within its limits, give or take a millionth, or equals the required word."""
    if isinstance(limits, str):
        return bool(value == limits)
    low, high = limits
    return bool(low * (1 - 1e-6) <= rounded(value) <= high * (1 + 1e-6) and (value > 0 or low == 0))


def describe_range(name: str, limits: tuple[float, float] | str) -> str:
    """Return the range of one condition in words, such as `reynolds up to 2300`."""
    if isinstance(limits, str):
        return f"{name} {limits}"
    low, high = limits
    if high in (0, ANY):
        return f"{name} from {low:g}" if high else f"{name} 0"
    return f"{name} {low:g} to {high:g}" if low else f"{name} up to {high:g}"
