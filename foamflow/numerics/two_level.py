"""An approximate solver for the linear equations on a channel's mesh whose cross-sections are large.

It has two levels. The part of the solution that is smooth across the channel is solved exactly, from end to end: it is
the part that the pressure carries upstream. The rest is only carried downstream, so a march from the inlet finds it.
"""

import math

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from foamflow.numerics.block_tridiagonal import BlockTridiagonal
from postproc.fluid import Array

_OWN, _UPSTREAM, _DOWNSTREAM = 0, 1, 2  # a cell's first three neighbours; the others are in its cross-section
# The polynomials along each axis of a cross-section that has one axis, or two. The second number is the pressure's,
# which would have spurious modes with as many.
_MODES = {1: (16, 11), 2: (6, 4)}
_DAMPING = 1e-3  # added to the diagonal, since a long cross-section alone hardly fixes the level of its pressure


class TwoLevel:
    """The solver for one matrix.

    Args:
        matrix: Its entries, indexed as (neighbour, *cell, equation, variable). The neighbours are the cell itself, and
            then for each axis the cell before it and the cell after it. In a flow, p follows the velocity's components.
    """

    def __init__(self, matrix: Array) -> None:
        neighbours, along, *across, count, _ = matrix.shape
        section = math.prod(across)
        cells = along * section
        strides = [math.prod(across[axis:]) for axis in range(len(across) + 1)]
        self._offsets = np.array([0, *(sign * stride for stride in strides for sign in (-1, 1))])  # in a cell's number
        self._within = [_OWN, *range(_DOWNSTREAM + 1, neighbours)]
        entries = matrix.reshape(neighbours, along, section, count, count)
        blocks = matrix.reshape(neighbours, cells, count, count).swapaxes(0, 1).reshape(-1, count, count)
        columns = (np.arange(cells)[:, None] + self._offsets).clip(0, cells - 1)  # beyond a boundary, entries are zero
        self._matrix = sparse.bsr_array((blocks, columns.ravel(), neighbours * np.arange(cells + 1)))

        is_pressure = np.arange(count) == len(strides)
        usual, of_pressure = _MODES[len(across)]
        modes = np.where(is_pressure, of_pressure, usual)
        self._bases = [_polynomials(across, own) for own in modes]
        self._basis = sparse.block_diag(self._bases).toarray().reshape(count, section, -1).swapaxes(0, 1).copy()
        upstream, downstream = (self._project(entries, [each])[:, None] for each in (_UPSTREAM, _DOWNSTREAM))
        self._smooth = BlockTridiagonal(upstream, self._project(entries, self._within), downstream)

        self._carried = entries[_UPSTREAM] * ~is_pressure
        # The band is narrowest if the shorter axis runs fastest.
        numbers = np.arange(section).reshape(across, order="F" if across[-1] > across[0] else "C")
        self._band_rows = numbers.reshape(-1, 1) * count + np.arange(count)
        self._bandwidth = (section // max(across) + 1) * count - 1
        self._factors = self._factorise_sections(entries)

    def solve(self, right: Array) -> Array:
        """Return about the solution for these right-hand sides. Both are indexed as (cross-section, row)."""
        x = self._solve_smooth(right)
        for solve_part in (self._march, self._solve_smooth):
            x += solve_part(right - (self._matrix @ x.ravel()).reshape(x.shape))
        return x

    def _solve_smooth(self, right: Array) -> Array:
        """Return the solution among the polynomials, by Galerkin's method."""
        basis = self._basis.reshape(right.shape[1], -1)
        return np.asarray(self._smooth.solve(right @ basis) @ basis.T)

    def _march(self, right: Array) -> Array:
        """Solve each cross-section in turn, with all but the pressure from the one before."""
        x, width = right.copy(), self._bandwidth
        rows = self._band_rows.ravel()
        order = np.argsort(rows)
        for i, (factors, pivots) in enumerate(self._factors):
            if i:
                x[i] -= (self._carried[i] @ x[i - 1].reshape(len(self._basis), -1, 1)).ravel()
            x[i] = lapack.sgbtrs(factors, width, width, x[i, order], pivots)[0][rows]
        return x

    def _project(self, entries: Array, neighbours: list[int]) -> Array:
        """Return for each cross-section the matrix by which these neighbours' polynomials enter its equations."""
        size = self._basis.shape[-1]
        shifts = (self._offsets[each] if each in self._within else 0 for each in neighbours)
        beside = np.hstack([np.roll(self._basis, -shift, axis=0) for shift in shifts])
        projected = np.empty((entries.shape[1], size, size))
        for i, own in enumerate(np.concatenate(entries[neighbours], axis=-1)):
            applied = own @ beside
            projected[i] = np.vstack([basis.T @ applied[:, variable] for variable, basis in enumerate(self._bases)])
        return projected

    def _factorise_sections(self, entries: Array) -> list[tuple[Array, Array]]:
        """Return the LU factors and the pivots of each cross-section's own equations, in single precision."""
        width, section = self._bandwidth, len(self._band_rows)
        beside = np.arange(section) + self._offsets[self._within, None]
        rows, columns = self._band_rows[..., None], self._band_rows[beside % section, None]
        inside = ((beside >= 0) & (beside < section))[..., None, None] & (np.abs(rows - columns) <= width)
        places = (columns * (3 * width + 1) + 2 * width + rows - columns)[inside]  # in LAPACK's band storage
        factors = []
        for own in entries[self._within].swapaxes(0, 1):
            bands = np.zeros((self._band_rows.size, 3 * width + 1), dtype=np.float32)
            bands.ravel()[places] = own[inside]
            bands[:, 2 * width] *= 1 + _DAMPING
            factors.append(lapack.sgbtrf(bands.T, width, width, overwrite_ab=True)[:2])
        return factors


def _polynomials(across: list[int], count: int) -> Array:
    """Return orthonormal polynomials over a cross-section as columns, with `count` along each of its axes.

    They are polynomials in the cells' numbers, and so resolve the thin cells at a wall too.
    """
    products = np.ones((1, 1))
    for cells in across:
        legendre = np.polynomial.legendre.legvander(np.linspace(-1, 1, cells), min(count, cells) - 1)
        products = np.kron(products, np.linalg.qr(legendre).Q).astype(np.float64)
    return products
