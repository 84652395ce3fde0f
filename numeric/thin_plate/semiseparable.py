"""A lower Hessenberg matrix that is stored, applied and factorised in linear time and memory.

Below the diagonal, entry (i, j) is Σₖ left[i, k] · decay[j + 1, k] ⋯ decay[i − 1, k] · right[j, k]. Only the diagonal
blocks are dense. All earlier columns act on a block through one number for each mode k, which is passed from block to
block. This is the sequentially semiseparable form.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from problems.solution import Array

BLOCK_SIZE = 64
MAX_SINGLE_BLOCK = 160  # up to this size, one dense block is faster than a loop over several


@dataclass(frozen=True, eq=False)
class Block:
    """The rows and columns `span` of the matrix."""

    span: slice
    dense: Array
    left: Array  # [row, mode]: from the incoming modes to the rows
    right: Array  # [mode, column]: from the columns to the outgoing modes
    decay: Array  # [mode]: from the incoming modes to the outgoing ones
    coupling: float  # the entry of the last row in the first column of the next block


def split_into_spans(size: int) -> list[slice]:
    """Return the index ranges of the diagonal blocks of a matrix with `size` rows."""
    step = size if size <= MAX_SINGLE_BLOCK else BLOCK_SIZE
    return [slice(start, min(start + step, size)) for start in range(0, size, step)]


def build_block(span: slice, left: Array, right: Array, decay: Array, diagonal: Array, superdiagonal: Array) -> Block:
    """Build a block from the generators of its rows, by merging neighbouring sub-blocks in pairs."""
    size, mode_count = left.shape
    padded_size = 1 << (size - 1).bit_length()
    padding = np.zeros((padded_size - size, mode_count))
    left, right, decay = np.vstack([left, padding]), np.vstack([right, padding]), np.vstack([decay, padding + 1])
    dense = np.zeros((padded_size, padded_size))
    while (pair_count := len(decay) // 2) > 0:
        half = padded_size // len(decay)
        later_rows = left.reshape(pair_count, 2, half, mode_count)[:, 1]
        earlier_columns = right.reshape(pair_count, 2, half, mode_count)[:, 0]
        pairs = np.arange(pair_count)
        quadrants = dense.reshape(pair_count, 2, half, pair_count, 2, half)
        quadrants[pairs, 1, :, pairs, 0] = later_rows @ earlier_columns.mT
        later_rows *= decay[::2, None]
        earlier_columns *= decay[1::2, None]
        decay = decay[::2] * decay[1::2]
    dense = dense[:size, :size] + np.diag(diagonal) + np.diag(superdiagonal[:-1], 1)
    return Block(span, dense, left[:size], right[:size].T, decay[0], superdiagonal[-1])


def add_separable(block: Block, row_terms: Array, column_terms: Array, superdiagonal: Array) -> Block:
    """Return `block` of the matrix plus `superdiagonal`, and plus row_terms[i] − column_terms[j] wherever j ≤ i."""
    rows, columns, above = row_terms[block.span], column_terms[block.span], superdiagonal[block.span]
    size = len(rows)
    dense = block.dense + np.tri(size) * (rows[:, None] - columns)
    dense.flat[1 :: size + 1] += above[:-1]
    ones = np.ones(size)
    left = np.column_stack([block.left, rows, -ones])
    right = np.vstack([block.right, ones, columns])
    return Block(block.span, dense, left, right, np.append(block.decay, [1, 1]), block.coupling + above[-1])


def multiply_blocks(blocks: Iterable[Block], vector: Array) -> Array:
    """Return the product of the matrix and `vector`."""
    product, following, modes = np.empty_like(vector), np.append(vector, 0), None
    for block in blocks:
        modes = np.zeros_like(block.decay) if modes is None else modes
        product[block.span] = block.dense @ vector[block.span] + block.left @ modes
        product[block.span.stop - 1] += block.coupling * following[block.span.stop]
        modes = block.decay * modes + block.right @ vector[block.span]
    return product


class Factorisation:
    """Block LU factors, with pivoting inside each block only. Every leading group of blocks must be regular."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._factors = []
        responses, row_scales = [], []
        mode_response = None  # of the incoming modes to the block's first unknown
        for block in blocks:
            mode_response = np.zeros_like(block.decay) if mode_response is None else mode_response
            dense = np.array(block.dense, order="F")
            dense[:, 0] += block.left @ mode_response
            row_scale = 1 / abs(dense).max(axis=1)  # the rows of a graded mesh span many decades
            dense *= row_scale[:, None]
            lu, pivots, _ = dgetrf(dense, overwrite_a=True)
            load = np.zeros(len(dense))
            load[-1] = -block.coupling * row_scale[-1]
            response = dgetrs(lu, pivots, load)[0]  # of the block's unknowns to the next block's first
            passed_response = block.decay * mode_response
            left = block.left * row_scale[:, None]
            right = block.right.copy()
            right[:, 0] += passed_response
            mode_response = right @ response
            self._factors.append((block.span, lu, pivots, left, right, block.decay))
            responses.append(response)
            row_scales.append(row_scale)
        self._sizes = [len(response) for response in responses]
        self._starts = np.cumsum([0, *self._sizes[:-1]])
        self._response, self._row_scale = np.concatenate(responses), np.concatenate(row_scales)

    def solve(self, load: Array) -> Array:
        """Return the vector whose product with the matrix is `load`."""
        solution = self._row_scale * load
        if len(self._factors) == 1:
            _, lu, pivots, *_ = self._factors[0]
            return dgetrs(lu, pivots, solution)[0]
        modes = np.zeros_like(self._factors[0][-1])
        for span, lu, pivots, left, right, decay in self._factors:
            solution[span] = part = dgetrs(lu, pivots, solution[span] - left.dot(modes))[0]
            modes = decay * modes + right.dot(part)
        # Back substitution involves only the first unknown of each block.
        firsts, responses = solution[self._starts].tolist(), self._response[self._starts].tolist()
        following = [0.0] * len(firsts)
        for index in range(len(firsts) - 1, 0, -1):
            following[index - 1] = firsts[index] + responses[index] * following[index]
        return solution + self._response * np.repeat(following, self._sizes)
