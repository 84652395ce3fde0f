"""The reference at more positions or times than it is worth solving for."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator

from problems.solution import Array, Profile


def sparingly(evaluate: Callable[[Array], Profile], x: Array, most: int) -> Profile:
    """At very many rising positions, interpolates between `most` of them. The error says what that costs."""
    if x.size <= most:
        return evaluate(x)
    knots = _knots(x, most // 3)
    known = evaluate(knots)
    with np.errstate(all="ignore"):
        values = PchipInterpolator(knots, known.values)(x)
        from_half_the_knots = PchipInterpolator(knots[::2], known.values[::2])(x)
    change = abs(values - from_half_the_knots)
    change_at_knots = np.interp(knots, x, change)
    missed = np.maximum(change, np.interp(x, knots, change_at_knots))
    missed[np.isin(x, knots)] = 0.0
    return Profile(values, np.interp(x, knots, known.error) + missed, known.notes)


def _knots(x: Array, count: int) -> Array:
    """That many each which crowd towards the ends, are even in x, and are even in their row."""
    from_an_end = np.geomspace(1, x.size, count // 2).astype(int) - 1
    even_in_x = np.searchsorted(x, np.linspace(x[0], x[-1], count)[:-1])
    even_in_row = np.linspace(0, x.size - 1, count).astype(int)
    return x[np.unique(np.concatenate([from_an_end, x.size - 1 - from_an_end, even_in_x, even_in_row]))]
