"""What is made of a sweep's points: the grid of errors and its summary."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from compare.sweep.measure import Measurement
from compare.sweep.plan import Sweep
from problems.solution import Array

Finished = Iterable[tuple[int, list[Measurement]]]


def error_grids(sweep: Sweep, finished: Finished) -> dict[str, Array]:
    """Each method's error, with the reference's uncertainty added. A point that failed is NaN."""
    grids = {method: np.full(sweep.size, np.nan) for method in sweep.study.methods}
    for index, found in finished:
        for measurement in found:
            if measurement.error is not None and measurement.uncertainty is not None:
                grids[measurement.method][index] = measurement.error + measurement.uncertainty
    return {method: grid.reshape(sweep.shape) for method, grid in grids.items()}


def summary(grids: dict[str, Array]) -> list[dict[str, Any]]:
    """For each method, counts of points and the extremes of its error."""
    return [
        {
            "method": method,
            "points": grid.size,
            "within_1_percent": int((grid <= 0.01).sum()),
            "within_5_percent": int((grid <= 0.05).sum()),
            "failed": int(np.isnan(grid).sum()),
            "least_error": float(np.fmin.reduce(grid, axis=None)),
            "greatest_error": float(np.fmax.reduce(grid, axis=None)),
        }
        for method, grid in grids.items()
    ]
