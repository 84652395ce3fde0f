"""The sum of a series formula, or NaN where double precision cannot give it. The caller then refuses that position."""

import numpy as np

from problems.solution import Array

TOLERANCE = 1e-3  # a tenth of the error within which a formula counts as inside its range
ROUNDING = 8 * np.finfo(float).eps  # of a term, over its magnitude


def discard_inaccurate(total: Array, magnitude: Array, remainder: Array | float = 0.0) -> Array:
    """Return `total`, with NaN where its error may exceed TOLERANCE. The true value is of order 1.

    `magnitude` is the sum of the terms' absolute values. `remainder` estimates the terms of an infinite series that
    were left out.
    """
    is_accurate = ROUNDING * magnitude + remainder <= TOLERANCE
    return np.where(is_accurate, total, np.nan)
