"""A field that is costly to sum, tabulated once and interpolated, with the error that this adds."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline, make_lsq_spline
from scipy.ndimage import map_coordinates, maximum_filter

from problems.solution import Array

DEGREE = 5


def _on_even_knots(values: Array) -> Array:
    """The not-a-knot spline down the first axis, as coefficients of the even B-splines that `map_coordinates` sums."""
    count = len(values)
    dense = np.linspace(0, count - 1, 2 * count - 1)
    spline = make_interp_spline(np.arange(count), values, k=DEGREE)
    return make_lsq_spline(dense, spline(dense), np.arange(-DEGREE, count + DEGREE), k=DEGREE).c


def _between(values: Array) -> Array:
    """What a spline through every other row gives for all rows."""
    rows = np.arange(len(values))
    kept = np.union1d(rows[::2], rows[-1:])
    return make_interp_spline(kept, values[kept], k=DEGREE)(rows)


@dataclass(frozen=True, eq=False)
class Tabulated:
    u: Array
    v: Array
    coefficients: Array
    error: Array

    @classmethod
    def of(cls, u: Array, v: Array, values: Array, error: Array) -> Tabulated:
        """From values[u, v] on evenly spaced axes. What half the table misses bounds what the whole misses."""
        missed = abs(_between(values) - values) + abs(_between(values.T).T - values)
        coefficients = np.ascontiguousarray(_on_even_knots(_on_even_knots(values.T).T))
        return cls(u, v, coefficients, maximum_filter(error + missed, 5) + 1e-12 * abs(values).max())

    def __call__(self, u: Array, v: Array) -> tuple[Array, Array]:
        index = np.array([(at - axis[0]) / (axis[1] - axis[0]) for at, axis in ((u, self.u), (v, self.v))])
        values = map_coordinates(self.coefficients, index + DEGREE // 2, order=DEGREE, mode="nearest", prefilter=False)
        return values, map_coordinates(self.error, index, order=0, mode="nearest")
