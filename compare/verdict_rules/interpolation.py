"""Values between the scattered points of a field."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.spatial import cKDTree

from compare.measuring.mesh import distinct
from problems.solution import Array

NEIGHBOURS = {1: 6, 2: 20, 3: 60}  # to which a quadratic is fitted, by the dimension: about four points across


def interpolated(known: Array, values: Array, asked: Array) -> Array:
    """At the asked points, from the values at the known ones."""
    lines = {}
    for axis in range(min(known.shape[1], asked.shape[1])):
        line = distinct(known[:, axis], abs(known).max())[0]
        if len(line) > 1:
            lines[axis] = line
    if not lines:
        return np.full(len(asked), values.mean())
    is_grid = np.prod([float(len(line)) for line in lines.values()]) <= 4 * len(known)
    if not is_grid:
        return _fitted(known[:, list(lines)], values, asked[:, list(lines)])
    # By the numbers of its lines, even a graded grid's points lie equally far apart each way.
    return _fitted(_line_numbers(known, lines), values, _line_numbers(asked, lines))


def _line_numbers(points: Array, lines: dict[int, Array]) -> Array:
    columns = []
    for axis, line in lines.items():
        extended = np.concatenate([[2 * line[0] - line[1]], line, [2 * line[-1] - line[-2]]])
        columns.append(np.interp(points[:, axis], extended, np.arange(len(extended))))
    return np.column_stack(columns)


def _fitted(known: Array, values: Array, asked: Array) -> Array:
    """By a quadratic through the neighbours. Their weights fall to zero, so no tie between them decides anything."""
    count = min(NEIGHBOURS[known.shape[1]] + 1, len(known))
    tree = cKDTree(known, balanced_tree=False, compact_nodes=False)
    distances, near = tree.query(asked, np.arange(count) + 1)
    reach = np.maximum(distances[:, -1:], 1e-300)
    if count == len(known):  # so that the furthest of so few points counts too
        reach = 2 * reach
    offsets = np.moveaxis((known[near] - asked[:, None]) / reach[..., None], -1, 0)
    factors = [np.ones(distances.shape), *offsets]
    basis = np.stack([a * b for a, b in combinations_with_replacement(factors, 2)], axis=-1)
    weights = (1 - (distances / reach) ** 2) ** 2 + 1e-12
    weighted = basis.swapaxes(1, 2) * weights[:, None]
    # The ridge keeps a slope at zero in a direction in which the points do not spread.
    ridge = 1e-7 * np.diag(np.arange(basis.shape[-1]) > 0)
    coefficients = np.linalg.solve(weighted @ basis + ridge, weighted @ values[near][..., None])
    return coefficients[:, 0, 0]
