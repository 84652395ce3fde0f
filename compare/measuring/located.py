"""A sample in the problem's own terms: where its points lie, and in which region."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compare.measuring.mesh import SAME, distinct
from compare.measuring.sample import Sample
from compare.measuring.target import Target
from problems.solution import Array

MOST_OFF_WALL = 0.03  # of a curved wall's radius; chords that cut deeper belong to no mesh of it
MOST_LABELS = 1000  # more than this name no regions


@dataclass(frozen=True, eq=False)
class Sides:
    """The first and the last region that each point may lie in. They differ on an interface, and are −1 outside."""

    first: Array
    last: Array

    @property
    def are_clear(self) -> Array:
        return (self.first == self.last) & (self.first >= 0)


@dataclass(frozen=True, eq=False)
class Located:
    target: Target
    sample: Sample

    @cached_property
    def points(self) -> Array:
        """Dimensionless, as is all else here."""
        return self.target.dimensionless(self.sample.points)

    @cached_property
    def chart(self) -> Array:
        return self.target.chart(self.points)

    @cached_property
    def extent(self) -> float:
        """The largest coordinate."""
        return max(float(abs(self.points).max()), 1e-300)

    @cached_property
    def lines(self) -> list[tuple[Array, Array]]:
        """For each coordinate of the chart, its different values, and each point's index among them."""
        return [distinct(column, self.extent) for column in self.chart.T]

    @cached_property
    def rounding_slack(self) -> float:
        """How far the file's digits, or single precision before them, may have moved a point."""
        largest = max(float(abs(self.sample.points).max()), 1e-300)
        share = min(2 * self.sample.position_rounding / largest, 100 * SAME) + SAME / 5
        return share * self.extent

    @cached_property
    def slack(self) -> float:
        """How far a point may lie on the wrong side of a face: by its rounding, or on the chord of a curved one."""
        if not self.target.curved or self.points.shape[1] < 2:
            return self.rounding_slack
        return self.rounding_slack + min(self._cell_angle() ** 2 / 4, MOST_OFF_WALL) * self.extent

    def _cell_angle(self) -> float:
        """In radians, and generously: from the lines of a structured mesh, or else from the number of points."""
        axis = self.target.field.angle_axis
        angles, _ = self.lines[axis]
        count, width = self.points.shape
        if len(angles) > 1 and len(angles) ** 2 < 16 * count:
            step = np.median(np.diff(angles))
        else:
            step = np.ptp(self.chart[:, axis]) / count ** (1 / width)
        radian = self.extent if axis else 1.0  # the layers give their angles as lengths
        return float(2 * step / radian)

    @cached_property
    def sides_by_position(self) -> Sides:
        """The regions that lie within the slack of each point."""
        locate = self.target.field.locate
        found = [locate(self.points).astype(np.int8)]
        for axis in range(self.points.shape[1]):
            for step in (self.slack, -self.slack):
                moved = self.points.copy()
                moved[:, axis] += step
                found.append(locate(moved).astype(np.int8))
        regions = np.array(found)
        last = regions.max(axis=0)
        first = np.where(regions < 0, last, regions).min(axis=0)
        return Sides(first, last)

    @cached_property
    def sides(self) -> Sides:
        """A block, or a label, whose clear points all lie in one region settles its points on an interface too."""
        by_position = self.sides_by_position
        first, last = by_position.first.copy(), by_position.last.copy()
        are_clear = by_position.are_clear
        labels = self._label_numbers()
        for label in range(min(labels.max() + 1, MOST_LABELS)):
            members = labels == label
            clear = first[members & are_clear]
            unclear_count = (members & (first != last)).sum()
            if clear.size > unclear_count / 10 and clear.min() == clear.max():
                region = clear[0]
                settled = members & (first <= region) & (last >= region)
                first[settled] = region
                last[settled] = region
        return Sides(first, last)

    def _label_numbers(self) -> Array:
        if self.sample.labels is None:
            return np.zeros(len(self.points), int)
        return np.unique(self.sample.labels.astype(str), return_inverse=True)[1]

    @property
    def regions(self) -> frozenset[int]:
        """Those that it clearly has points in."""
        return frozenset(np.unique(self.sides.first[self.sides.are_clear]).tolist())

    @cached_property
    def on_wall(self) -> Array:
        return self.target.field.wall_distance(self.points) <= self.slack
