"""Factorises the tridiagonal matrices of a marching scheme, one for each station."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs, dpttrf, dpttrs

from problems.solution import Array

# Takes the right-hand side and `overwrite_b`, and returns the solution and LAPACK's status.
Solver = Callable[..., tuple[Array, Any]]

MAX_LOG_SCALE, MAX_LOG_DECLINE = 200.0, 100.0
TINY = 1e-300


def factorise_stations(below: Array, above: Array, excess: Array) -> tuple[Array, list[Solver]]:
    """Return the scale [station, row] by which to multiply a right-hand side, and a solver for each station.

    A matrix has −`below` and −`above` beside its diagonal, and their sum plus `excess` on it. All three are
    nonnegative, and the first two may have one row for all stations.

    Scaling its rows makes a matrix symmetric, and LAPACK then solves it twice as fast. A solution that is driven from
    the first row decays as the inverse of the scale, so it has vanished in the rows that the limit on the scale
    changes. Strong convection away from the first row would make the scale underflow; such a matrix stays as it is.
    """
    log_ratios = np.log(np.maximum(above[:, :-1], TINY)) - np.log(np.maximum(below[:, 1:], TINY))
    is_saturated = np.maximum.accumulate(np.cumsum(log_ratios, axis=1), axis=1) > MAX_LOG_SCALE
    log_ratios = np.where(is_saturated, np.minimum(log_ratios, 0), log_ratios)
    log_scales = np.pad(np.cumsum(log_ratios, axis=1), ((0, 0), (1, 0)))
    is_symmetric = (np.maximum.accumulate(log_scales, axis=1) - log_scales).max(axis=1) < MAX_LOG_DECLINE
    scales = np.exp(log_scales * is_symmetric[:, None])

    diagonals = scales * (below + above + excess)
    lower, upper = (np.broadcast_to(-scales * part, excess.shape) for part in (below, above))
    solvers: list[Solver] = []
    for i, symmetric in enumerate(np.broadcast_to(is_symmetric, len(excess))):
        if symmetric:
            solvers.append(partial(dpttrs, *dpttrf(diagonals[i], lower[i, 1:])[:2]))
        else:
            solvers.append(partial(dgttrs, *dgttrf(lower[i, 1:], diagonals[i], upper[i, :-1])[:5]))
    return np.broadcast_to(scales, excess.shape), solvers
