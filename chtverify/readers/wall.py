"""Values along a wall, from a file or from arrays: sorted, and one to each position."""

from pathlib import Path
from typing import Any

import numpy as np

from chtverify.readers.numbers import rounding_of, rounding_of_axes
from chtverify.readers.samples import UNITS, Reading, read_sample, si_factor
from compare.measuring.sample import Sample
from compare.measuring.wall_data import WallData
from problems.errors import naming, require
from problems.statement import as_points, as_positions

SPAN_SPREAD = 0.05  # of the values' range: rows that share an x and differ by more are not one wall


def read_wall(path: Path, reading: Reading) -> WallData:
    return wall_of(read_sample(path, reading))


def sample_from_arrays(name: str, pair: Any, reading: Reading) -> Sample:
    require(
        isinstance(pair, tuple | list | np.ndarray) and len(pair) == 2,
        f"{name}: give a file, or a pair of positions and values",
    )
    with naming(name):
        x, values = as_points(pair[0], "x"), as_positions(pair[1])
        require(len(x) == values.size, f"{len(x)} positions but {values.size} values")
        require(np.isfinite(values).all(), "a position or value is NaN or infinite")
    stride = si_factor(reading.x_unit or "", "m", "--x-unit")[0]
    factor, offset = si_factor(reading.value_unit or "", UNITS[reading.role], "--value-unit")
    points = reading.placed(x * stride)
    converted = (values * factor + offset) * (-1 if reading.negate else 1)
    return Sample(
        name,
        points,
        converted,
        rounding_of(values) * factor,
        tuple(rounding * stride for rounding in rounding_of_axes(x)),
        value_unit=reading.value_unit or "",
    )


def wall_of(sample: Sample, reduction: np.ufunc = np.minimum) -> WallData:
    """Return `sample` sorted by x. Of the rows that share an x, `reduction` keeps the least or the largest value."""
    with naming(sample.source):
        require(sample.times is None, "it is a time series at one point, not data along a wall")
        order, notes = np.argsort(sample.points[:, 0], kind="stable"), list(sample.notes)
        x, values = sample.points[order, 0], sample.values[order]
        require(x[-1] > x[0], "the coordinate does not vary, so this is not data along a wall; see --x")

        # Rows across the span share an x, up to the rounding of single precision.
        gaps = np.diff(x)
        repeated = gaps <= np.minimum(2e-7 * abs(x[1:]), 1e-3 * gaps.max()) + 1e-14 * np.ptp(x)
        starts = np.flatnonzero(np.append(True, ~repeated))
        if starts.size < x.size:
            spread = np.maximum.reduceat(values, starts) - np.minimum.reduceat(values, starts)
            worst = spread.argmax()
            where = f"at x = {x[starts[worst]]:g} they differ by {spread[worst]:.3g}"
            require(
                spread[worst] <= SPAN_SPREAD * np.ptp(values) + 1e-6 * abs(values).max(),
                f"rows share an x but not a value ({where}): the file holds several surfaces or times, or a volume. "
                "Name any further column with --y, --z or --time",
            )
            if spread[worst]:
                notes.append(f"{x.size} rows share {starts.size} positions, and {where}; the worst row is judged")
            x, values = x[starts], reduction.reduceat(values, starts)
    if x.size > 20 and abs(np.diff(values)).sum() > 10 * np.ptp(values) > 0:
        notes.append("the values zigzag along x: the file may hold two surfaces, or the solution oscillates")
    described = {
        name: getattr(sample, name)
        for name in ("format", "zone", "x_column", "value_column", "x_unit", "value_unit", "time")
    }
    return WallData(
        sample.source,
        x,
        values,
        len(order),
        **described,
        notes=tuple(notes),
        rounding=float(sample.rounding.max()),
        position_rounding=sample.position_rounding,
    )
