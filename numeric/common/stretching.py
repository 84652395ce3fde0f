"""Smoothly graded one-dimensional meshes."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from problems.solution import Array


@dataclass(frozen=True)
class Stretch:
    """An interval whose mesh is uniform in a stretched coordinate.

    `start` and `end` are the inner lengths at each end, or None for no grading there. Within an inner
    length the nodes go as index^power, and beyond it they spread geometrically. `even` adds a uniform part.
    """

    length: float
    start: float | None = None
    end: float | None = None
    powers: tuple[float, float] = (2.0, 2.0)
    even: float = 0.0

    def coordinate(self, distance: Array) -> Array:
        total = self.even * np.maximum(distance, 0) / self.length
        ends = (self.start, 1, distance), (self.end, -1, self.length - distance)
        for (inner, sign, span), power in zip(ends, self.powers, strict=True):
            if inner:
                total = total + sign * power * np.arcsinh((np.maximum(span, 0) / inner) ** (1 / power))
        return total

    @property
    def extent(self) -> float:
        return float(np.ptp(self.coordinate(np.array([0, self.length]))))

    def cells(self, density: float, least: int) -> int:
        """The count that gives `density` cells to each unit of the coordinate."""
        return max(math.ceil(density * self.extent), least)

    def nodes(self, cells: int) -> Array:
        # Linear interpolation in a dense table puts each node within a small part of a cell of its place.
        marks, distances = _table(self, cells > 256)
        return np.interp(np.linspace(marks[0], marks[-1], cells + 1), marks, distances)


@lru_cache(maxsize=64)
def _table(stretch: Stretch, dense: bool) -> tuple[Array, Array]:
    distances = stretch.length * np.sin(np.linspace(0, np.pi / 2, 400)) ** 8
    for size in (
        (1000, 4000, 30_000) if dense else (500, 4000)
    ):  # each pass spaces the table more evenly in the coordinate
        marks = stretch.coordinate(distances)
        distances = np.interp(np.linspace(marks[0], marks[-1], size), marks, distances)
    return stretch.coordinate(distances), distances


def doubled(line: Array) -> Array:
    """The rising nodes, continued in steps like the last to twice the last one's distance from zero."""
    step = line[-1] - line[-2]
    return np.append(line, line[-1] + step * np.arange(1, np.ceil(line[-1] / step) + 1))
