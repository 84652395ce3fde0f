"""Detect a table that holds several results at the same points, such as snapshots whose time column has no name."""

from collections.abc import Mapping

import numpy as np

from chtverify.readers.columns import format_selector
from chtverify.readers.times import SAME
from chtverify.readers.zone import Zone
from problems.errors import Ambiguous, InputError
from problems.solution import Array

SAMPLED_ROWS = 5  # whose points are searched for before the table is sorted
MIN_POINTS = 3  # fewer are single values, such as the two sides of a contact
MAX_JUMP = 0.05  # of the range of the values: what a discontinuous element or a partition may leave at a node


def require_one_value_per_point(
    zone: Zone,
    points: Array,
    values: Array,
    side_count: int,
    unused: Mapping[int, Array],
    case_time: float | None,
    lacks_y: bool,
) -> None:
    """Raise InputError if most `points` have more than `side_count` different `values`.

    The error proposes one of the `unused` columns only if it holds `case_time`, or else if the case needs a y.
    """
    if not points.size or not _has_repeated_sample(points):
        return
    order = np.lexsort((values, *points.T))
    is_new_point = np.append(True, np.diff(points[order], axis=0).any(axis=1))
    starts = np.flatnonzero(is_new_point)
    value_counts = np.add.reduceat(is_new_point | np.append(True, np.diff(values[order]) > 0), starts, dtype=int)
    if len(starts) < MIN_POINTS or np.mean(value_counts > side_count) <= 0.5:
        return
    spread = np.maximum.reduceat(values[order], starts) - values[order][starts]
    repeats_in_order = np.array_equal(points[len(starts) :], points[: -len(starts)])
    if not repeats_in_order and not spread.max() > MAX_JUMP * np.ptp(values):
        return

    x = points[order[starts[spread.argmax()]], 0]
    message = (
        f"rows share a position but not a value (at x = {x:g} they differ by {spread.max():.3g}): the file holds "
        "several times, surfaces or results. Name the column that separates them with --time, --y, --z or --region"
    )
    if len(unused) == 1:
        ((column, entries),) = unused.items()
        if case_time and np.isclose(entries, case_time, rtol=SAME, atol=0).any():
            raise Ambiguous(message, ["--time", f"{format_selector(zone, column)}={case_time:.10g}"])
        if lacks_y and np.ptp(entries) > 0:
            raise Ambiguous(message, ["--y", format_selector(zone, column)])
    raise InputError(message)


def _has_repeated_sample(points: Array) -> bool:
    x = points[:, 0].copy()  # contiguous, since it is searched several times
    rows = [0, -1, *np.random.default_rng(0).integers(len(points), size=SAMPLED_ROWS)]
    return any((points[np.flatnonzero(x == x[row])] == points[row]).all(axis=1).sum() > 1 for row in rows)
