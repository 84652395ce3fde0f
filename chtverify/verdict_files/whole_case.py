"""The reference over the whole case, wherever a solver's own samples lie."""

import numpy as np

from chtverify.cases.reference import Reference
from compare.measuring.mesh import Places
from problems.protocols import HasField
from problems.solution import Array

WALL_POINT_COUNT = 33
FIELD_LINE_COUNT = 13  # along each axis of the problem's own grid
TIME_FRACTIONS = (1 / 16, 1 / 4, 1.0)  # of a history's last time


def sample_whole_case(reference: Reference, places: Places) -> Array:
    """Return the reference throughout the field if `places` lie in a field, and otherwise along the whole wall."""
    problem = reference.case.problem
    has_field = isinstance(problem, HasField) and reference.quantity in problem.field_quantities
    is_field = has_field and len(problem.axes) > 1 and places.points.shape[1] > 1
    sample = _sample_field if is_field else _sample_wall
    if places.times is None:
        return sample(reference)
    times = places.times.max() * np.array(TIME_FRACTIONS)
    return np.concatenate([sample(reference.of(reference.case.at_time(time))) for time in times.tolist()])


def _sample_wall(reference: Reference) -> Array:
    positions = reference.case.grid(reference.quantity, WALL_POINT_COUNT)
    return reference.at(Places(positions[:, None])).values


def _sample_field(reference: Reference) -> Array:
    grid = reference.case.field_grid()
    rows, columns = (np.linspace(0, count - 1, FIELD_LINE_COUNT).astype(int) for count in grid.shape[:2])
    points = grid[np.ix_(rows, columns)].reshape(-1, grid.shape[-1])
    region = reference.case.locate(points)
    return reference.at(Places(points, region)[region >= 0]).values
