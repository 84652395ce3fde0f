"""One mesh of a solver, beside the reference at its points."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from compare.measuring.notes import Note
from problems.solution import Array

SAME = 1e-6  # of the domain: single precision cannot tell closer coordinates apart


@dataclass(frozen=True, eq=False)
class Places:
    """Where values are, in the user's units: along the wall, throughout a field, or at one point at many times."""

    points: Array  # a row for each
    region: Array | None = None  # for a field
    times: Array | None = None  # for a history

    def __getitem__(self, rows: Array) -> Places:
        region = None if self.region is None else self.region[rows]
        times = None if self.times is None else self.times[rows]
        return Places(self.points[rows], region, times)


@dataclass(frozen=True)
class Gap:
    """The uncovered `fraction` of a region or of the wall, and a sample beside it in the user's coordinates."""

    region: str
    fraction: float
    nearest_point: tuple[float, ...]

    @property
    def is_whole_region(self) -> bool:
        return not self.nearest_point


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a solver's values lie, what each weighs, and which of them are judged."""

    places: Places
    x: Array  # the coordinate along the wall, or the time
    weights: Array  # the length, area or volume that each point stands for
    judged: Array
    parts: dict[str, Array] = field(default_factory=dict)  # the points of each part that is reported
    clearance: Array | float = np.inf  # along a wall, from the nearest singular point
    chart: Array | None = None  # of a field: coordinates along the wall and across it
    only: str = ""  # words for the part of a field that the values cover, unless that is all of it
    gaps: tuple[Gap, ...] = ()  # in the domain that the values must cover
    are_numbers: bool = False  # whether the values are single numbers, such as totals, with a part for each


@dataclass(frozen=True, eq=False)
class Compared:
    """One quantity. `values` and `reference` count from the zero of the driving difference."""

    values: Array
    reference: Array
    doubt: Array  # the reference's own error, and what the solver's finite box may do
    rounding: Array  # of the file's digits


@dataclass(frozen=True, eq=False)
class Mesh:
    """Each quantity of a result has its own, since a staggered grid holds each at other points."""

    file: str
    points: int
    size: float
    at: Layout
    data: Compared
    given_as: int = 0  # its place among the results that the user gave
    notes: list[Note] = field(default_factory=list)
    common_scale: float | None = None  # of all meshes, once `apply_common_scale` has set it

    @cached_property
    def scale(self) -> float:
        """What errors are divided by. Single numbers come divided by their own scales."""
        if self.at.are_numbers:
            return 1.0
        return self.common_scale or float(abs(self.data.reference[self.at.judged]).max())

    @cached_property
    def error(self) -> Array:
        return (self.data.values - self.data.reference) / self.scale

    @cached_property
    def noise(self) -> float:
        """The L2 size of the rounding, which is spread evenly up to its bound."""
        return self.rms(self.data.rounding) / 3**0.5

    def rms(self, values: Array, among: Array | None = None) -> float:
        """Over what is judged, unless told otherwise."""
        among = self.at.judged if among is None else among
        return rms(values[among], self.at.weights[among])


def rms(values: Array, weights: Array) -> float:
    return float(np.sqrt(np.average(np.square(values), weights=weights if weights.any() else None)))


def without_empty(parts: dict[str, Array]) -> dict[str, Array]:
    return {name: members for name, members in parts.items() if members.any()}


def distinct(coordinate: Array, extent: float) -> tuple[Array, Array]:
    """The different values of a coordinate, and each point's index among them. Rounding makes no value different."""
    values, index = np.unique(coordinate, return_inverse=True)
    steps = np.diff(values)
    # A fine mesh far from the origin has true steps below single precision, so its largest step sets a bound too.
    least_step = min(SAME * extent, 1e-3 * steps.max(initial=0)) + 1e-12 * extent
    varies = np.ptp(values) > SAME * extent
    is_new = np.append(True, (steps > least_step) & varies)
    return values[is_new], (np.cumsum(is_new) - 1)[index]


def place_numbers(lines: Sequence[tuple[Array, Array]]) -> Array:
    """From each coordinate's `distinct`, a number that coinciding points share, whatever the order of the rows."""
    place = np.zeros(len(lines[0][1]), np.int64)
    for values, index in lines:
        _, place = np.unique(place * len(values) + index, return_inverse=True)
    return place
