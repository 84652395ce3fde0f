"""The exact solution of the heated pipe: its developed state, θ = a x² + B(r) x + C(r), holds throughout."""

import numpy as np

from problems.pipe.heated import HeatedPipe, Radial
from problems.solution import FLUID, SOLID, Array, FieldProfile, Profile

ROUNDING = 32 * np.finfo(float).eps  # of the sum of the terms' sizes


def _size(part: Radial, r: Array) -> Array:
    return np.polynomial.polynomial.polyval(np.maximum(r, 1), np.abs(part.polynomial.coef)) + abs(part.logarithm) * (
        1 + r
    )


def field(problem: HeatedPipe, points: Array, region: Array) -> FieldProfile:
    (a, slopes, levels), (values, error) = problem.developed, np.empty((2, len(points)))
    for side in (FLUID, SOLID):
        here = region == side
        x, r = points[here, 0], problem.radius_of(points[here])
        values[here] = a * x**2 + slopes[side](r) * x + levels[side](r)
        sizes = (_size(slopes[k], at) * abs(x) + _size(levels[k], at) for k, at in ((FLUID, 1 + 0 * r), (side, r)))
        error[here] = ROUNDING * (a * x**2 + sum(sizes))
    return FieldProfile(values, error, velocity=problem.velocity(points, region))


def exact(problem: HeatedPipe, at: Array, quantity: str) -> Profile:
    if quantity == "temperature":
        return field(problem, np.column_stack([at, np.ones_like(at)]), np.full(len(at), FLUID))
    rising, first = (Radial(parts[FLUID].polynomial.deriv()) for parts in problem.developed[1:])
    wall = np.ones_like(at)
    return Profile(first(wall) + rising(wall) * at, ROUNDING * (_size(first, wall) + _size(rising, wall) * at))
