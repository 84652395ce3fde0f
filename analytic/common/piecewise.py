"""Piecewise polynomials, and their evaluation at very many points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from problems.solution import Array

BLOCK = 16_384  # points at a time: the temporaries then stay in the cache, and memory stays flat


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A Chebyshev series, or a power series, in t from −1 to 1 between each two rising edges."""

    edges: Array
    coefficients: Array  # [degree, piece]
    chebyshev: bool = False

    def __call__(self, at: Array, piece: Array | None = None) -> Array:
        """Beyond the ends, the outer pieces go on."""
        piece = np.searchsorted(self.edges[1:-1], at) if piece is None else piece
        low, high = self.edges[piece], self.edges[piece + 1]
        t = ((at - low) - (high - at)) / (high - low)
        total = later = np.zeros(at.shape, self.coefficients.dtype)
        if not self.chebyshev:
            for row in self.coefficients[::-1]:
                total = total * t + row[piece]
            return total
        for row in self.coefficients[:0:-1]:
            total, later = 2 * t * total - later + row[piece], total
        return t * total - later + self.coefficients[0][piece]


def in_blocks(function: Callable[..., tuple[Array, ...]], *arrays: Array) -> tuple[Array, ...]:
    """The function's results for all rows of the arrays."""
    count, results = len(arrays[0]), None
    for start in range(0, count, BLOCK):
        parts = function(*(array[start : start + BLOCK] for array in arrays))
        results = results or tuple(np.empty((count, *part.shape[1:])) for part in parts)
        for result, part in zip(results, parts, strict=True):
            result[start : start + BLOCK] = part
    assert results
    return results
