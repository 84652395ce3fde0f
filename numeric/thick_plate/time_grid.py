"""The periods of constant time step of a transient `ConjugatePlate`, and its heating within one step."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from problems.solution import Array
from problems.thick_plate.conjugate_plate import ConjugatePlate

GAUSS_POINTS = (0.5 - math.sqrt(3) / 6, 0.5 + math.sqrt(3) / 6)
MAX_HALVINGS = 2  # of the step count; the coarsest default mesh then has one step in a period
TIME_ROUNDING = 1e-13  # two times that differ by less than this fraction are the same


@dataclass(frozen=True)
class TimeGrid:
    """`switches` are 0, the times at which the heating jumps or bends, and the final time."""

    switches: tuple[float, ...]
    period_ends: tuple[float, ...]

    @property
    def age(self) -> float:
        """The time from the last switch to the final time."""
        return self.switches[-1] - self.switches[-2]

    def list_periods(self, steps: int) -> list[tuple[float, float, int]]:
        """Return the start, end and step count of each period. The last has `steps`.

        A period that is short against the time after it needs fewer, since its errors decay for longer.
        """
        periods = []
        for start, end in pairwise(self.period_ends):
            share = (end - start) / (self.period_ends[-1] - start)
            halvings = min(math.floor(-math.log2(share)), MAX_HALVINGS)
            periods.append((start, end, math.ceil(steps / 2**halvings)))
        return periods

    def list_switches(self, start: float, end: float) -> tuple[float, ...]:
        """Return the switches that lie strictly between `start` and `end`."""
        return self.switches[bisect_right(self.switches, start) : bisect_left(self.switches, end)]

    def project_load(self, compute_load: Callable[[float], Array], start: float, end: float) -> tuple[Array, Array]:
        """Return the mean and the change over one step of the linear function of time that is closest to the load.

        That function has the load's integral and first moment, however often the heating switches within the step.
        """
        mean = change = np.zeros(1)
        for first, last in pairwise((start, *self.list_switches(start, end), end)):
            share, offset = (last - first) / (end - start), (first - start) / (end - start)
            for point in GAUSS_POINTS:
                weighted_load = share / 2 * compute_load(first + point * (last - first))
                mean = mean + weighted_load
                change = change + 12 * (offset + point * share - 0.5) * weighted_load
        return mean, change


def build_time_grid(plate: ConjugatePlate) -> TimeGrid:
    """Return periods that end at the heating's switches.

    The response to heat that was released long ago is smooth in the time of release. So a period may span several
    switches if it is no longer than the time that remains after it, and the number of periods grows only as the
    logarithm of the number of switches. That argument is linear, so a radiating plate keeps every switch.
    """
    assert plate.time
    end, heating = plate.time, plate.heating
    switches = [0.0]
    for time in sorted(heating.switches(end) if heating else ()):
        if switches[-1] * (1 + TIME_ROUNDING) < time < end * (1 - TIME_ROUNDING):
            switches.append(float(time))
    switches.append(end)
    if any(face.radiation for face in plate.faces):
        return TimeGrid(tuple(switches), tuple(switches))

    indices = [len(switches) - 1]
    while indices[-1]:
        earliest = bisect_left(switches, 2 * switches[indices[-1]] - end)
        indices.append(min(earliest, indices[-1] - 1))
    return TimeGrid(tuple(switches), tuple(switches[index] for index in reversed(indices)))
