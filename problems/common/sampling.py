"""Points at which a formula shows all that it does, however narrow a pulse or a peak in it is.

A cell is halved while the bounds of a function or a power within the formula are wide, against that part's own
range. So a pulse is found even if it is small beside the formula's other terms. Sums and products need no test,
since they are as smooth as their terms.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from problems.common.bounds import Bounds, bounds_of_parts
from problems.solution import Array

HALVINGS = 44  # beyond these, a cell is as narrow as the rounding of its position
ROUNDING = 1e-13  # of a value
STEEPEST = 4  # the factor by which an exponential or a quotient may rise within a cell
FAINTEST = 1e-10  # of its range, below which it may rise by more

Box = Mapping[str, tuple[float, float]]  # the range of each variable


@dataclass(frozen=True)
class Fineness:
    first_cells: int  # along each axis
    share: float  # of its range, by which a part may change within a cell
    most_cells: int  # that are halved at a time
    follow_tails: bool  # whether an exponential or a quotient is also resolved where it is small


@dataclass(frozen=True)
class Samples:
    """A row for each point. `rough` holds the cells in which the formula was not resolved, a column to each axis."""

    points: Array
    rough: Bounds


def revealing_samples(expression: Any, box: Box, fineness: Fineness) -> Samples:
    """The centres of cells that fill the box, and of their halves wherever those are needed."""
    axes = np.array([low < high for low, high in box.values()])
    lines = [_centres(low, high, fineness.first_cells) for low, high in box.values()]
    centres = np.array(list(product(*lines)))
    reach = np.array([(high - low) / fineness.first_cells / 2 for low, high in box.values()])
    corners = np.array(list(product(*([-1, 1] if varies else [0] for varies in axes))))
    seen: dict[Any, Bounds] = {}
    points, given_up = [], []
    for halvings in range(HALVINGS + 1):
        points.append(centres)
        excess = _excess(expression, list(box), centres, reach, seen, fineness)
        worst_first = np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > 1)]
        halved = fineness.most_cells if halvings < HALVINGS else 0
        left = centres[worst_first[halved:]]
        given_up.append((left - reach, left + reach))
        reach = reach / 2
        centres = (centres[worst_first[:halved], None] + corners * reach).reshape(-1, len(box))
        if not len(centres):
            break
    return Samples(np.concatenate(points), Bounds(*np.concatenate(given_up, axis=1)))


def _centres(low: float, high: float, cells: int) -> Array:
    if low == high:
        return np.array([low])
    return low + (high - low) * (np.arange(cells) + 0.5) / cells


def _excess(
    expression: Any, names: list[str], centres: Array, reach: Array, seen: dict[Any, Bounds], fineness: Fineness
) -> Array:
    """For each cell, how many times too wide its worst part's bounds are. `seen` gathers the range of each part."""

    def bounds_within(distance: Array) -> dict[Any, Bounds]:
        cells = {name: Bounds(centres[:, k] - distance[k], centres[:, k] + distance[k]) for k, name in enumerate(names)}
        return bounds_of_parts(expression, cells)

    at_centres = bounds_within(0 * reach)
    excess = np.zeros(len(centres))
    for part, bounds in bounds_within(reach).items():
        if part.is_Atom or part.is_Add or part.is_Mul:
            continue
        values = np.atleast_1d(at_centres[part].low)
        seen[part] = _widened(seen.get(part), values[np.isfinite(values)])
        with np.errstate(all="ignore"):
            spread = np.maximum(seen[part].high - seen[part].low, 0.0)
            allowed = fineness.share * spread + ROUNDING * abs(np.nan_to_num(values))
            excess = np.fmax(excess, (bounds.high - bounds.low) / allowed)
            if fineness.follow_tails and _has_tails(part):
                largest = np.maximum(abs(bounds.low), abs(bounds.high))
                excess = np.fmax(excess, largest / (STEEPEST * abs(values) + FAINTEST * spread))
    return excess


def _widened(bounds: Bounds | None, values: Array) -> Bounds:
    bounds = bounds or Bounds(np.array(np.inf), np.array(-np.inf))
    return Bounds(np.append(values, bounds.low).min(), np.append(values, bounds.high).max())


def _has_tails(part: Any) -> bool:
    """Whether it can fall by many orders of magnitude, so that one high peak in it would hide a low one."""
    if part.is_Pow:
        return not (part.exp.is_Number and part.exp > 0)
    return type(part).__name__ == "exp"
