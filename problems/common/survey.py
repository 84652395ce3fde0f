"""Finds the jumps and narrow peaks of a Python function, which can only be sampled.

A solver that is told of them cannot step over them. What lies wholly between two samples is still missed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from problems.solution import Array

INTERVALS = 2048
SUSPECT_BATCH_SIZE = 800
MAX_JUMPS = 10_000  # the search stops beyond it; no solver takes as many
MOST_PEAKS = 64
LEAST_JUMP = 1e-6  # over the largest value
SHARP = 1e-3  # a second difference over the largest value; a Gaussian has it if it is narrower than 1/20 of the range
FLANK = 0.01  # a peak reaches as far as its bend is this share of its sharpest
LEAST_GAP = 32  # intervals between two peaks that count as separate

Sampler = Callable[[Array], Array]  # gives a row of values for each place


@dataclass(frozen=True)
class Peak:
    """A stretch in which the function bends sharply."""

    begin: float
    end: float


@dataclass(frozen=True)
class Features:
    jumps: list[float]
    peaks: list[Peak]
    largest: float  # the largest magnitude that was sampled

    @property
    def places(self) -> list[float]:
        """The jumps and both ends of each peak, in rising order."""
        ends = [end for peak in self.peaks for end in (peak.begin, peak.end)]
        return sorted([*self.jumps, *ends])


def survey(sample: Sampler, end: float, interval_count: int = INTERVALS) -> Features:
    """Return the features between 0 and `end`. `interval_count` is a multiple of INTERVALS."""
    grid = np.linspace(1e-12, 1, interval_count + 1) * end
    values = sample(grid)
    # The first sample sets no scale, since the function may be singular at zero.
    largest = float(abs(values[1:]).max())
    jumps = _find_jumps(sample, grid, values, LEAST_JUMP * largest)
    # A wide peak bends sharply only on the coarse grid, and a narrow one shows only on the fine grid.
    strides = sorted({interval_count // INTERVALS, 1}, reverse=True)
    peaks = [peak for stride in strides for peak in _peaks(grid[::stride], values[::stride], jumps, SHARP * largest)]
    return Features(jumps, peaks, largest)


def _find_jumps(sample: Sampler, grid: Array, values: Array, least: float) -> list[float]:
    """Bisect the steepest intervals in batches, until a batch holds no jump."""
    change = np.diff(values, axis=0)
    excess = abs(change[[0, -1]]).max(axis=1)
    # Against its neighbours' mean, so that a jump shows on top of a smooth slope.
    excess = np.insert(excess, 1, abs(np.diff(change, n=2, axis=0)).max(axis=1) / 2)
    suspects = np.flatnonzero(excess > least)
    suspects = suspects[np.argsort(-excess[suspects])]
    jumps: list[float] = []
    for start in range(0, len(suspects), SUSPECT_BATCH_SIZE):
        batch_jumps = _bisect(sample, grid, values, suspects[start : start + SUSPECT_BATCH_SIZE], least)
        jumps += batch_jumps
        if not batch_jumps or len(jumps) > MAX_JUMPS:
            break
    return jumps


def _bisect(sample: Sampler, grid: Array, values: Array, suspects: Array, least: float) -> list[float]:
    """Return the jumps in the intervals `suspects`: the points where the change does not shrink away."""
    low, high = grid[suspects], grid[suspects + 1]
    below, above = values[suspects], values[suspects + 1]
    for _ in range(42):
        middle = (low + high) / 2
        value = sample(middle)
        left = abs(value - below).max(axis=1) > abs(above - value).max(axis=1)
        low, high = np.where(left, low, middle), np.where(left, middle, high)
        below, above = np.where(left[:, None], below, value), np.where(left[:, None], value, above)
    # A singularity at zero draws the bisection to the first sample, and is no jump.
    found = (abs(above - below).max(axis=1) > least) & (high > 2 * grid[0])
    return high[found].tolist()


def _peaks(grid: Array, values: Array, jumps: list[float], least: float) -> list[Peak]:
    """Takes the sharpest bend that is left, with its flanks, until none is sharp."""
    bends = np.zeros(grid.size)
    bends[1:-1] = abs(np.diff(values, n=2, axis=0)).max(axis=1)
    # A jump explains the samples on both of its sides.
    behind = np.searchsorted(grid, np.array(jumps))
    bends[behind] = 0
    bends[behind - 1] = 0
    peaks: list[Peak] = []
    while bends.max() > least and len(peaks) < MOST_PEAKS:
        sharpest = int(bends.argmax())
        marked = np.flatnonzero(bends > FLANK * bends[sharpest])
        runs = np.split(marked, np.flatnonzero(np.diff(marked) > LEAST_GAP) + 1)
        run = next(run for run in runs if sharpest in run)
        margin = 1 + (run[-1] - run[0]) // 6  # for the tails
        first = max(int(run[0] - margin), 0)
        last = min(int(run[-1] + margin), grid.size - 1)
        peaks.append(Peak(float(grid[first]), float(grid[last])))
        bends[first : last + 1] = 0
    return peaks
