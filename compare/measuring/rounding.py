"""What the rounding of a file's positions does to the values there."""

from dataclasses import replace

import numpy as np

from compare.measuring.mesh import SAME, Places
from compare.measuring.target import Target
from problems.solution import Array

SURVEYED = 50_000  # points that tell whether a field's lines are rounded
SLOPE_POINTS = 200  # at which a field's slope is taken


def effect_on_a_line(reference: Array, x: Array, largest_rounding: float) -> Array:
    """For each value. Small positions are taken to keep their significant digits."""
    if np.ptp(np.diff(x)) < 1e-12 * np.ptp(x):  # evenly spaced, so short because they are exact
        return np.zeros_like(x)
    share = np.minimum(10 * abs(x) / abs(x).max(), 1)
    return abs(np.gradient(reference, x)) * largest_rounding * share


def effect_in_a_field(target: Target, places: Places, reference: Array, axis_rounding: Array) -> float:
    """One size for all values."""
    if not _shows_rounding(places.points, axis_rounding):
        return 0.0
    if target.problem.smooth:
        return float(np.linalg.norm(axis_rounding * _typical_slopes(target, places)))
    # Such a reference is costly, and its slope has no bound.
    extents = np.ptp(places.points, axis=0)
    shortest = extents[extents > 1e-3 * extents.max()].min()
    return float(axis_rounding.max() * np.ptp(reference) / shortest)


def _shows_rounding(points: Array, axis_rounding: Array) -> bool:
    """Whether steps between lines differ by about that much. An even mesh's lines are short because they are exact."""
    least = 1e-13 * abs(points).max()
    some = points[:: len(points) // SURVEYED + 1]
    for column, rounding in zip(some.T, axis_rounding, strict=True):
        steps = np.sort(np.diff(np.unique(column)))
        differences = np.diff(steps)
        if ((differences > least) & (differences < 5 * rounding)).any():
            return True
    return False


def _typical_slopes(target: Target, places: Places) -> Array:
    """The root mean square of the reference's slope along each axis."""
    count, width = places.points.shape
    some = places[np.linspace(0, count - 1, SLOPE_POINTS).astype(int)]
    step = SAME * np.ptp(places.points, axis=0).max()
    here = target.evaluate(some).values
    slopes = []
    for direction in np.eye(width):
        beside = target.evaluate(replace(some, points=some.points + step * direction)).values
        slopes.append(np.sqrt(np.mean((beside - here) ** 2)) / step)
    return np.array(slopes)
