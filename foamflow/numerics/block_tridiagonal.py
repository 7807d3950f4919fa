"""A direct solver for equations that tie each cross-section of a channel only to the one before and the one after."""

import numpy as np

from postproc.fluid import Array


class BlockTridiagonal:
    """The equations Aᵢ·xᵢ₋₁ + Bᵢ·xᵢ + Cᵢ·xᵢ₊₁ = rᵢ, factorised by Thomas's algorithm.

    SciPy's banded solver would do as well, but its import takes as long as a whole case of a tube.

    Args:
        upstream: The matrices A. Each is block-diagonal, and is indexed as (cross-section, block, row, column).
        own: The matrices B, indexed as (cross-section, row, column). They are overwritten.
        downstream: The matrices C, in the form of A.

    Raises:
        numpy.linalg.LinAlgError: The equations are singular.
    """

    def __init__(self, upstream: Array, own: Array, downstream: Array) -> None:
        self._upstream, self._inverses, self._downstream = upstream, own, downstream
        blocks, width = upstream.shape[1:3]
        size = blocks * width
        own[0] = np.linalg.inv(own[0])
        for i in range(1, len(own)):
            left = (upstream[i] @ own[i - 1].reshape(blocks, width, size)).reshape(size, blocks, width)
            eliminated = (left.swapaxes(0, 1) @ downstream[i - 1]).swapaxes(0, 1).reshape(size, size)
            own[i] = np.linalg.inv(own[i] - eliminated)

    def solve(self, right: Array) -> Array:
        """Return x for the right-hand sides r. Both are indexed as (cross-section, row)."""
        x = np.array(right, order="C")
        # Both lists hold views of x. Indexing a list is quicker than indexing an array.
        rows, by_blocks = list(x), list(x.reshape(*self._upstream.shape[:3], 1))
        self._inverses[0].dot(rows[0].copy(), out=rows[0])
        for i in range(1, len(x)):
            self._inverses[i].dot((by_blocks[i] - self._upstream[i] @ by_blocks[i - 1]).ravel(), out=rows[i])
        for i in range(len(x) - 2, -1, -1):
            rows[i] -= self._inverses[i].dot((self._downstream[i] @ by_blocks[i + 1]).ravel())
        return x
