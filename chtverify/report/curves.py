"""Curves of a method's values and of its error, for the figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chtverify.report.drawing import Curve
from compare.evaluate import run_method
from compare.methods import find_method
from problems.solution import Array
from problems.statement import Problem


def values(problem: Problem, method: str, at: Array, quantity: str = "temperature", **settings: Any) -> Array:
    return run_method(problem, find_method(problem.name, method), at, quantity, settings).values


def curve(
    problem: Problem, method: str, at: Array, label: str | None = None, quantity: str = "temperature", **settings: Any
) -> Curve:
    """A line; a numeric method is drawn as about a dozen points, so that the line beneath it shows."""
    numeric = find_method(problem.name, method).kind == "numeric"
    if numeric:
        at = at[np.linspace(0, at.size - 1, 13).astype(int)]
    label = method if label is None else label
    return Curve(label, at, values(problem, method, at, quantity, **settings), "points" if numeric else "line")


def limits_around(reference: ArrayLike, others: Sequence[ArrayLike]) -> tuple[float, float] | None:
    """Of an axis that shows the reference, if one of the others strays so far that it would flatten it."""
    low, high = _compute_extent(reference)
    span = max(high - low, 0.1 * abs(high), 0.1 * abs(low))
    if not span or all(
        low - span <= least and greatest <= high + span for least, greatest in map(_compute_extent, others)
    ):
        return None
    return low - span / 4, high + span / 4


def _compute_extent(values: ArrayLike) -> tuple[float, float]:
    array = np.asarray(values, float)
    return float(array.min()), float(array.max())
