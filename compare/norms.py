"""Norms of an error along the wall, orders of convergence and extrapolation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from problems.solution import Array


@dataclass(frozen=True)
class Norms:
    l1: float
    l2: float
    maximum: float
    peak_at: float


def cell_sizes(at: Array) -> Array:
    """The length of wall that each of the ascending positions stands for."""
    if at.size < 2 or at[0] == at[-1]:
        return np.ones_like(at)
    return np.diff(np.concatenate([at[:1], (at[1:] + at[:-1]) / 2, at[-1:]]))


def norms(at: Array, error: Array, measure: Callable[[Array], Array] = np.asarray) -> Norms:
    """Weighted by cell size, so that a cluster of points counts no more than its length. NaN stays NaN."""
    if not at.size:
        return Norms(np.nan, np.nan, np.nan, np.nan)
    weights = cell_sizes(measure(at))
    weights /= weights.sum()
    size = abs(error)
    with np.errstate(over="ignore", invalid="ignore"):
        l1, l2 = float(weights @ size), float(np.sqrt(weights @ size**2))
    return Norms(l1, l2, float(size.max()), float(at[size.argmax()]))


def observed_order(sizes: Sequence[float], errors: Sequence[float]) -> float:
    """The slope of log error over log size; negative if refining makes it worse, NaN if there is none."""
    if len(set(sizes)) < 2 or not all(0 < error < np.inf for error in errors):
        return np.nan
    return float(np.polyfit(np.log(sizes), np.log(errors), 1)[0])


def richardson(coarse: Array, fine: Array, ratio: float, order: float) -> Array:
    """The value on an infinitely fine mesh."""
    return fine + (fine - coarse) / (ratio**order - 1)
