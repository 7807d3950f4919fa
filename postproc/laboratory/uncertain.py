"""Arrays that carry their uncertainty through arithmetic, to first order.

The `uncertainties` package does the same for single numbers, but takes tens of kilobytes for each reading.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from uncertainties import UFloat, nominal_value

from postproc.fluid import Array

Mask = NDArray[np.bool_]
Operand: TypeAlias = "UncertainArray | Array | float"


@dataclass(frozen=True, eq=False)
class UncertainArray:
    """An array of values with their uncertainties, kept apart by instrument so that errors stay correlated.

    Attributes:
        value: A value for each reading. NaN stands for one that a reading lacks.
        parts: For each instrument, the signed change that its uncertainty makes in each value.
    """

    value: Array
    parts: Mapping[str, Array] = field(default_factory=dict)

    __array_ufunc__ = None  # so that `array * uncertain` is left to this class

    @classmethod
    def of_numbers(cls, numbers: Sequence[Any]) -> Self:
        """Gather floats and numbers of `uncertainties`, whose tags name the instruments."""
        parts: dict[str, Array] = {}
        for index, number in enumerate(numbers):
            if isinstance(number, UFloat):
                for variable, derivative in number.derivatives.items():
                    parts.setdefault(variable.tag, np.zeros(len(numbers)))[index] += derivative * variable.std_dev
        return cls(np.array([nominal_value(number) for number in numbers], dtype=float), parts)

    @property
    def uncertainty(self) -> Array:
        """The absolute uncertainty of each value, which is the root of the sum of the squared parts."""
        return np.sqrt(sum((part**2 for part in self.parts.values()), self.value * 0))

    @property
    def is_present(self) -> Mask:
        """The mask of the values that are not NaN."""
        return ~np.isnan(self.value)

    def where(self, condition: Mask, otherwise: Operand = np.nan) -> "UncertainArray":
        """Return these values where the condition holds, and `otherwise` elsewhere."""
        other = _as_uncertain(otherwise)
        names = {**self.parts, **other.parts}
        parts = {name: np.where(condition, self.parts.get(name, 0.0), other.parts.get(name, 0.0)) for name in names}
        return UncertainArray(np.where(condition, self.value, other.value), parts)

    def filled(self, otherwise: Operand) -> "UncertainArray":
        """Return these values, with `otherwise` in place of those that are absent."""
        return self.where(self.is_present, otherwise)

    def log(self) -> "UncertainArray":
        """Return the natural logarithm."""
        return _propagate(np.log(self.value), (self, 1 / self.value))

    def __getitem__(self, rows: NDArray[np.intp]) -> "UncertainArray":
        return UncertainArray(self.value[rows], {name: part[rows] for name, part in self.parts.items()})

    def __add__(self, operand: Operand) -> "UncertainArray":
        other = _as_uncertain(operand)
        return _propagate(self.value + other.value, (self, 1.0), (other, 1.0))

    def __sub__(self, operand: Operand) -> "UncertainArray":
        other = _as_uncertain(operand)
        return _propagate(self.value - other.value, (self, 1.0), (other, -1.0))

    def __mul__(self, operand: Operand) -> "UncertainArray":
        other = _as_uncertain(operand)
        return _propagate(self.value * other.value, (self, other.value), (other, self.value))

    def __truediv__(self, operand: Operand) -> "UncertainArray":
        other = _as_uncertain(operand)
        quotient = self.value / other.value
        return _propagate(quotient, (self, 1 / other.value), (other, -quotient / other.value))

    def __pow__(self, exponent: float) -> "UncertainArray":
        return _propagate(self.value**exponent, (self, exponent * self.value ** (exponent - 1)))

    def __rmul__(self, operand: Array | float) -> "UncertainArray":
        return self * operand

    def __rtruediv__(self, operand: Array | float) -> "UncertainArray":
        return _as_uncertain(operand) / self


def _as_uncertain(operand: Operand) -> UncertainArray:
    """Return the operand as an UncertainArray. A plain number or array is exact."""
    return operand if isinstance(operand, UncertainArray) else UncertainArray(np.asarray(operand, dtype=float))


def _propagate(value: Array, *arguments: tuple[UncertainArray, Array | float]) -> UncertainArray:
    """Apply the chain rule. Each argument comes with the derivative of the value with respect to it."""
    parts: dict[str, Array] = {}
    for argument, derivative in arguments:
        for name, part in argument.parts.items():
            parts[name] = parts[name] + derivative * part if name in parts else derivative * part
    return UncertainArray(value, parts)
