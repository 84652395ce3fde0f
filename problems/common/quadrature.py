"""The rule that integrates along a wall, for means and energy balances."""

from itertools import pairwise

import numpy as np

from problems.solution import Array


def wall_rule(edges: list[float], points: int = 60) -> tuple[Array, Array]:
    """Nodes and weights that integrate a flux with algebraic singularities at the edges."""
    t, weights = np.polynomial.legendre.leggauss(points)
    t = (1 + t) / 2
    # x ~ t⁴ at a stretch's start and 1 − (1 − t)² at its end
    x, slope = t**4 * (5 - 4 * t), 10 * t**3 * (1 - t) * weights
    stretches = list(pairwise(edges))
    return np.concatenate([a + (b - a) * x for a, b in stretches]), np.concatenate(
        [(b - a) * slope for a, b in stretches]
    )
