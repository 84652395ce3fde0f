"""The domain that a result must cover: a box for each region, in the coordinates of the problem's chart."""

import math
from dataclasses import dataclass

import numpy as np

from compare.measuring.coverage import Window
from compare.measuring.target import Target
from problems.solution import FLUID, Array

OVERHANG = 0.25  # of half a wave, by which ghost cells may pass a whole number of waves
OUTWARD_STEP = 1e-3  # of a box; a point this far beyond a side tells whether the region ends there


@dataclass(frozen=True, eq=False)
class RegionBox:
    """The bounds of region `index` on each coordinate of the chart that the solution depends on."""

    index: int
    low: Array
    high: Array


def compute_region_boxes(target: Target, chart: Array, region: Array, window: Window | None) -> list[RegionBox]:
    """Return the box of each region in which the quantity exists, clipped to `window`.

    `chart` and `region` describe the samples. They set each side on which the problem's own domain has no end.
    """
    dimension = min(len(target.problem.axes), chart.shape[1])
    outline_region = target.field.locate(target.outline)
    outline = target.chart(target.outline)
    outline = np.pad(outline, ((0, 0), (0, max(dimension - outline.shape[1], 0))))[:, :dimension]
    along_range = window or compute_wall_range(target, chart[:, 0])
    is_in_all_regions = target.quantity in target.problem.quantities  # only the fluid has a flow

    boxes = []
    for index in np.unique(outline_region[outline_region >= 0]).tolist() if is_in_all_regions else [FLUID]:
        corners = outline[outline_region == index]
        box = RegionBox(index, corners.min(axis=0), corners.max(axis=0))
        if dimension == 3 and box.low[2] == box.high[2]:
            box.low[2], box.high[2] = _round_to_periods(chart[:, 2], target.field.z_extent)
        if target.wall is None and target.problem.smooth:
            box.low[0], box.high[0] = along_range
        elif not target.problem.smooth and is_chart_cartesian(target):
            box = _clip_open_sides(target, box, chart[region == index, :dimension])
        if window:
            box.low[0], box.high[0] = max(box.low[0], window[0]), min(box.high[0], window[1])
        if (box.low < box.high).all():
            boxes.append(box)
    return boxes


def compute_wall_range(target: Target, along: Array) -> Window:
    """Return the range of the wall's dimensionless coordinate that samples at `along` must cover."""
    if target.wall:
        return target.wall
    first, last = float(along.min()), float(along.max())
    low, high = target.problem.least_covered(first)
    if not target.problem.smooth or low == high:
        return min(low, first), max(high, last)
    half_wave = high - low
    start, stop = _round_to_periods(along, half_wave)
    # Half a wave is a domain of its own only by symmetry, which a flow breaks.
    if round((stop - start) / half_wave) % 2 and "advection" in target.suspects.needs:
        return _round_to_periods(along, 2 * half_wave, OVERHANG / 2)
    return start, stop


def is_chart_cartesian(target: Target) -> bool:
    """Whether the chart's coordinates are the points' own, so that `locate` accepts them."""
    return np.array_equal(target.chart(target.outline), target.outline)


def _round_to_periods(positions: Array, period: float, overhang: float = OVERHANG) -> Window:
    """Return the shortest range of whole periods that holds `positions`: from 0 if they fit, or else centred."""
    first, last = float(positions.min()), float(positions.max())
    length = period * max(math.ceil((last - first) / period - overhang), 1)
    if first >= 0 and last <= length:
        return 0.0, length
    centre = (first + last) / 2
    return min(first, centre - length / 2), max(last, centre + length / 2)


def _clip_open_sides(target: Target, box: RegionBox, samples: Array) -> RegionBox:
    """Move each side beyond which the region continues to the outermost of `samples`: the solver's box ends there."""
    if not len(samples):
        return box
    centre = (box.low + box.high) / 2
    steps = np.diag((box.high - box.low) * (0.5 + OUTWARD_STEP))
    low = np.where(target.field.locate(centre - steps) == box.index, samples.min(axis=0), box.low)
    high = np.where(target.field.locate(centre + steps) == box.index, samples.max(axis=0), box.high)
    return RegionBox(box.index, np.maximum(low, box.low), np.minimum(high, box.high))
