"""The forms that arrays take in the templates' variables while a case's identity is rendered."""

import zlib
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from postproc.fluid import Array


class _StandInFields(dict[str, Array]):
    """A mapping that gives each name a short field of its own, so that a template's use of it shows in the text."""

    def __missing__(self, name: str) -> Array:
        values = np.array([1.0, 2.5, 400.0]) + zlib.crc32(name.encode()) % 1000
        return np.outer(values, [1.0, 0.5, 0.25]) if name == "U" else values


STAND_IN_FIELDS: Mapping[str, Array] = _StandInFields()


def in_single_precision(variable: Any) -> Any:
    """Round each array, since its last digits depend on the machine and a case's name must not."""
    if isinstance(variable, np.ndarray):
        return variable.astype(np.float32).astype(np.float64)
    if type(variable) is dict:
        return {name: in_single_precision(value) for name, value in variable.items()}
    return variable


def without_arrays(variable: Any) -> Any:
    """Put a zero in the place of each array, as foamflow 0.1.0 did."""
    if variable is STAND_IN_FIELDS:
        return defaultdict(int)
    if type(variable) is dict:
        return {name: without_arrays(value) for name, value in variable.items()}
    return 0 if isinstance(variable, np.ndarray) else variable
