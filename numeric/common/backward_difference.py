"""The rate of change at the end of a march, from its last time levels."""

from collections.abc import Sequence

import numpy as np

from problems.solution import Array


def differentiate_at_end(step_sizes: Sequence[float], levels: Sequence[Array]) -> Array:
    """Return the slope, at the last of `levels`, of the polynomial in time through all of them.

    `step_sizes` ends with the steps between the levels. The result uses no coefficient of the scheme that made them.
    """
    ages = np.cumsum(step_sizes[::-1][: len(levels) - 1])
    rate = np.zeros_like(levels[-1])
    for index, age in enumerate(ages):
        other_ages = np.delete(ages, index)
        rate += np.prod(other_ages / (other_ages - age)) * (levels[-1] - levels[-2 - index]) / age
    return rate
