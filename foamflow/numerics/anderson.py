"""Anderson's acceleration of a fixed-point iteration (Journal of the ACM 12, 1965, 547)."""

import numpy as np

from postproc.fluid import Array

_MEMORY = 8  # earlier steps that are combined


class Anderson:
    """Of an iteration's last results, the method takes the combination whose steps cancel best."""

    def __init__(self) -> None:
        self._results: list[Array] = []
        self._steps: list[Array] = []

    def improve(self, result: Array, step: Array) -> Array:
        """Return the values to go on from, given an iteration's `result` and its `step`, scaled for comparison."""
        self._results = [*self._results[-_MEMORY:], result]
        self._steps = [*self._steps[-_MEMORY:], step]
        if len(self._steps) == 1:
            return result
        differences = np.diff(self._steps, axis=0)
        weights = np.linalg.lstsq(differences @ differences.T, differences @ step, rcond=1e-12)[0]
        return np.asarray(result - weights @ np.diff(self._results, axis=0))
