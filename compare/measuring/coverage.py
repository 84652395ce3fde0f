"""Refuses values that miss much of the wall, as with a wrong origin or unit. `filling.py` measures smaller gaps."""

from collections.abc import Sequence

import numpy as np

from compare.measuring.mesh import Gap, distinct
from compare.measuring.target import Target
from problems.errors import InputError, require
from problems.solution import Array

Window = tuple[float, float]

END_GAP = 0.025  # of the window, that data may always stop short of its ends
COARSEST_CELL = 0.17  # of the window: with three cells, their centres stop this short
HOLE = 0.1  # of the window, from which a step between two points may be a hole
HOLE_RATIO = 5  # times the steps beside it, from which it is one


def window_of(target: Target, x: Array, window: Window | None) -> Window:
    """The stretch that is compared, in the units of `x`, which holds the data's rising positions."""
    ends = window or target.wall
    if ends:
        return ends[0] * target.length, ends[1] * target.length
    low, high = target.problem.least_covered(x[0] / target.length)
    return min(x[0], low * target.length), max(x[-1], high * target.length)


def require_coverage(target: Target, x: Array, window: Window, cell: float = 0.0) -> None:
    """`cell` is about the size of a field's cells, whose nodes may share no x."""
    require(x.size >= 3, "fewer than three points lie on the wall")
    _require_both_ends(x, window, cell)
    _require_no_hole(target, x, window, cell)


def _require_both_ends(x: Array, window: Window, cell: float) -> None:
    low, high = window
    width = high - low

    def may_stop_short_by(step: float) -> float:
        one_cell = min(1.01 * max(step, cell), COARSEST_CELL * width)
        return max(END_GAP * width, one_cell)

    reaches_start = x[0] - low <= may_stop_short_by(x[1] - x[0])
    reaches_end = high - x[-1] <= may_stop_short_by(x[-1] - x[-2])
    require(
        reaches_start and reaches_end,
        f"the data cover only part of the wall: x from {x[0]:g} to {x[-1]:g}, not {low:g} to {high:g}; "
        "check --origin and --x-unit, or compare a part with --window",
    )


def _require_no_hole(target: Target, x: Array, window: Window, cell: float) -> None:
    low, high = window
    uncovered = np.diff(np.clip(x, low, high))
    for start, stop in target.problem.gaps:
        uncovered -= np.diff(np.clip(x, start, stop))
    steps = np.diff(x)
    beside = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    is_hole = (uncovered > HOLE * (high - low)) & (steps > HOLE_RATIO * np.maximum(beside, cell))
    if is_hole.any():
        index = is_hole.argmax()
        raise InputError(
            f"the data cover only part of the wall: nothing lies between x = {x[index]:g} and {x[index + 1]:g}"
        )


def describe_covered_regions(target: Target, gaps: Sequence[Gap]) -> str:
    """Return the names of the regions that have samples, unless that is all of them."""
    missing = [gap.region for gap in gaps if gap.is_whole_region]
    return " and ".join(f"the {name}" for name in target.region_names if name not in missing) if missing else ""


def is_one_plane(target: Target, points: Array) -> bool:
    """Whether the solution depends on z, and the dimensionless `points` have a single z."""
    if not target.field.z_extent:
        return False
    return points.shape[1] < 3 or len(distinct(points[:, 2], abs(points).max())[0]) == 1
