"""The derivatives of equations on a structured mesh, and the step of Newton's method that follows from them."""

from collections.abc import Callable

import numpy as np

from foamflow.numerics.block_tridiagonal import BlockTridiagonal
from postproc.fluid import Array

_NUDGE = 1e-4  # of an unknown's scale, for a derivative
_MOST_DIRECT = 130  # unknowns in a cross-section; with more, the approximate solver is quicker


class Jacobian:
    """The factorised derivatives of equations in which each cell depends only on itself and its nearest neighbours.

    Args:
        errors: Returns the equations' errors for some values. Both hold a block of cells for each variable.
        values: The values at which the derivatives are taken.
        scales: The usual size of each value.

    Raises:
        numpy.linalg.LinAlgError: The matrix is singular.
    """

    def __init__(self, errors: Callable[[Array], Array], values: Array, scales: Array) -> None:
        self._scales = np.broadcast_to(scales, values.shape)
        derivatives = _derivatives(errors, values, self._scales)
        if values.ndim == 3 and values[:, 0].size <= _MOST_DIRECT:
            self._row_sizes = np.abs(derivatives).max(axis=(0, -1))
            self._solve = _direct_solver(derivatives / self._row_sizes[..., None]).solve
        else:
            from foamflow.numerics.two_level import TwoLevel  # it imports SciPy

            # Its sums over cells need one size for all cells of a cross-section.
            self._row_sizes = np.abs(derivatives).max(axis=(0, *range(2, values.ndim), -1), keepdims=True)[0, ..., 0]
            self._solve = TwoLevel(derivatives / self._row_sizes[..., None]).solve

    def step(self, errors: Array) -> Array:
        """Return the change of the values that would remove these errors, if the equations were linear.

        It is only approximate if the cross-sections are large.
        """
        wanted = -np.moveaxis(errors, 0, -1) / self._row_sizes
        change = self._solve(wanted.reshape(len(wanted), -1)).reshape(wanted.shape)
        return np.asarray(np.moveaxis(change, -1, 0) * self._scales)


def _derivatives(errors: Callable[[Array], Array], values: Array, scales: Array) -> Array:
    """Return the derivatives of each cell's errors by the scaled values, from finite differences.

    They are indexed as (neighbour, *cell, equation, variable). The neighbours are the cell itself, and then for each
    axis the cell before it and the cell after it.
    """
    count, *shape = values.shape
    strides = range(1, len(shape) + 1)
    neighbours = [0, *(sign * stride for stride in strides for sign in (-1, 1))]
    cells = np.indices(shape)
    # No two cells of one colour share a neighbour, so they can be nudged at once.
    colours = np.tensordot(strides, cells, 1) % len(neighbours)
    unchanged = errors(values)
    by_colour = np.empty((len(neighbours), *shape, count, count))
    for colour, variable in np.ndindex(len(neighbours), count):
        nudged = values.copy()
        nudged[variable] += _NUDGE * scales[variable] * (colours == colour)
        by_colour[colour, ..., variable] = np.moveaxis(errors(nudged) - unchanged, 0, -1) / _NUDGE
    return np.array([by_colour[(colours + offset) % len(neighbours), *cells] for offset in neighbours])


def _direct_solver(derivatives: Array) -> BlockTridiagonal:
    """Return the factorised matrix of the derivatives on a mesh of two axes."""
    own, upstream, downstream, inner, outer = derivatives
    along, across, count, _ = own.shape
    sections = np.zeros((along, across, count, across, count))
    by_cells, cells = sections.transpose(1, 3, 0, 2, 4), np.arange(across)
    by_cells[cells, cells] = own.swapaxes(0, 1)
    by_cells[cells[1:], cells[:-1]] = inner.swapaxes(0, 1)[1:]
    by_cells[cells[:-1], cells[1:]] = outer.swapaxes(0, 1)[:-1]
    return BlockTridiagonal(upstream, sections.reshape(along, across * count, -1), downstream)
