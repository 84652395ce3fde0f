"""Measures how much of a wall, an interface or a field's domain the samples leave uncovered."""

import numpy as np

from compare.measuring.coverage import Window, is_one_plane
from compare.measuring.domain import RegionBox, compute_region_boxes, is_chart_cartesian
from compare.measuring.gaps import (
    compute_cover_radii,
    find_gaps_on_line,
    find_uncovered_probes,
    generate_probes,
    is_within_radii,
)
from compare.measuring.mesh import Gap, distinct
from compare.measuring.nodes import Nodes
from compare.measuring.target import Target
from problems.solution import Array

MIN_UNCOVERED_FRACTION = 1e-3  # of a region; four of the probes
MIN_UNCOVERED_CELLS = 2  # of the mean size; skewed, stretched cells can leave a sliver that is no hole
MAX_RADIUS_QUERIES = 50_000  # samples whose cell size is measured in the space of the points
MAX_CORRELATION = 0.99  # of two coordinates; above it the samples lie on an oblique line


def find_gaps_on_wall(x: Array, low: float, high: float) -> tuple[Gap, ...]:
    """Return the gap that the sorted positions `x` leave between `low` and `high`, in the same units."""
    gaps = find_gaps_on_line(x, low, high)
    if not len(gaps):
        return ()
    widths = gaps[:, 1] - gaps[:, 0]
    nearest = x[abs(x - gaps[widths.argmax()].mean()).argmin()]
    return (Gap("wall", float(widths.sum() / (high - low)), (float(nearest),)),)


def find_gaps_in_field(target: Target, nodes: Nodes, window: Window | None) -> tuple[Gap, ...]:
    """Return a gap for each region that `nodes` do not fill. A node on an interface counts for both its sides."""
    has_volume = nodes.weights > 0
    if not has_volume.all():
        nodes = nodes.select(has_volume)
    if is_one_plane(target, nodes.scaled):
        return (Gap("range of z", 1.0, tuple(nodes.points[0].tolist())),)
    free_axes = _find_free_axes(target, nodes)
    gaps = []
    for box in compute_region_boxes(target, nodes.chart, nodes.region, window):
        name = target.region_names[box.index]
        is_member = (nodes.region <= box.index) & (nodes.other_region >= box.index)
        is_outer = box.index in (0, len(target.region_names) - 1)
        is_own = is_member & (nodes.region == nodes.other_region) if is_outer else is_member
        if not is_own.any():
            gaps.append(Gap(name, 1.0, ()))
            continue
        axes = [*range(len(box.low)), *free_axes]
        if len(axes) == 1:
            fraction, location = _measure_gaps_on_line(nodes, is_member, axes[0], box.low[0], box.high[0])
        else:
            fraction, location = _measure_gaps_in_region(target, nodes, is_member, box, axes)
        if fraction > MIN_UNCOVERED_FRACTION:
            gaps.append(Gap(name, fraction, _get_nearest_point(nodes, axes, location)))
    return tuple(gaps)


def find_gaps_on_interface(target: Target, nodes: Nodes, window: Window | None) -> tuple[Gap, ...]:
    """Return the gap that `nodes` leave on the interface. In three dimensions, one line of it is a result too."""
    boxes = compute_region_boxes(target, nodes.chart, nodes.region, window)
    low = np.max([box.low for box in boxes], axis=0)
    high = np.min([box.high for box in boxes], axis=0)
    # The boxes on the two sides of a plane interface overlap on every axis but the one across it.
    axes = np.flatnonzero(high - low > 1e-6 * abs(high - low).max()).tolist()
    is_plane = len(axes) < len(low)
    if 2 in axes and is_one_plane(target, nodes.scaled):
        axes.remove(2)

    if not is_plane:
        fraction, location = _measure_gaps_on_curve(target, nodes, window)
    elif len(axes) == 1:
        everywhere = np.ones(len(nodes), bool)
        fraction, location = _measure_gaps_on_line(nodes, everywhere, axes[0], low[axes[0]], high[axes[0]])
    else:
        extents = (high - low)[axes]
        probes = generate_probes(len(axes))
        uncovered = find_uncovered_probes((nodes.chart[:, axes] - low[axes]) / extents, probes, extents)
        fraction, location = len(uncovered) / len(probes), low[axes] + extents * uncovered
    if fraction <= MIN_UNCOVERED_FRACTION:
        return ()
    return (Gap("wall", fraction, _get_nearest_point(nodes, axes, location)),)


def _find_free_axes(target: Target, nodes: Nodes) -> list[int]:
    """Return the axes of a mesh for plane layers that run along the layers, and have at least three lines."""
    if len(target.problem.axes) > 1 or target.curved:
        return []
    extent = abs(nodes.chart).max()
    axes = []
    for axis in range(1, nodes.chart.shape[1]):
        column = nodes.chart[:, axis]
        if len(distinct(column, extent)[0]) >= 3 and abs(np.corrcoef(nodes.along, column)[0, 1]) < MAX_CORRELATION:
            axes.append(axis)
    return axes


def _measure_gaps_on_line(nodes: Nodes, is_member: Array, axis: int, low: float, high: float) -> tuple[float, Array]:
    """Return the uncovered fraction of the range from `low` to `high` on `axis`, and the centres of its gaps."""
    column = nodes.chart[:, axis]
    extent, dimension = abs(column).max(), max(_count_varying_axes(nodes), 2)
    positions, _ = distinct(column[is_member], extent)
    gaps = find_gaps_on_line(positions, low, high, dimension)
    if len(gaps) and len(positions) == 1:  # a layer may be thinner than the step of evenly spaced samples
        gaps = find_gaps_on_line(distinct(column, extent)[0], low, high, dimension)
    return float((gaps[:, 1] - gaps[:, 0]).sum() / (high - low)), gaps.mean(axis=1, keepdims=True)


def _measure_gaps_in_region(
    target: Target, nodes: Nodes, is_member: Array, box: RegionBox, axes: list[int]
) -> tuple[float, Array]:
    """Return the uncovered fraction of the region in `box`, and the uncovered probes as coordinates on `axes`."""
    bounded_count = len(box.low)
    free = nodes.chart[:, axes[bounded_count:]]
    low = np.append(box.low, free.min(axis=0))
    extents = np.append(box.high, free.max(axis=0)) - low
    probes = low + extents * generate_probes(len(axes))
    # The cross-section of plane layers is whatever the mesh has anywhere along them.
    probes[:, bounded_count:] = free[np.random.default_rng(0).integers(len(free), size=len(probes))]
    if is_chart_cartesian(target):  # a region need not fill its box
        probes = probes[target.field.locate(probes) == box.index]

    uncovered = (probes - low) / extents
    # On a non-matching interface, the nodes of the other side add lines that this region's grid lacks.
    for is_used in (is_member, is_member & (nodes.region == nodes.other_region)):
        if len(uncovered):
            samples = _scale_to_unit_box(nodes.chart, is_used, axes, low, extents)
            uncovered = find_uncovered_probes(samples, uncovered, extents) if len(samples) else uncovered
    uncovered = low + extents * uncovered
    if len(uncovered) and _count_varying_axes(nodes) > len(axes):
        uncovered = _remove_probes_within_cells(nodes.select(is_member), axes, uncovered)
    fraction = len(uncovered) / max(len(probes), 1)
    return (fraction if fraction * is_member.sum() > MIN_UNCOVERED_CELLS else 0.0), uncovered


def _scale_to_unit_box(chart: Array, is_used: Array, axes: list[int], low: Array, extents: Array) -> Array:
    """Return the used rows of `chart` on `axes`, without those of an unbounded region that lie far beyond its box."""
    columns = (np.array([chart[:, axis][is_used] for axis in axes]) - low[:, None]) / extents[:, None]
    is_near = (abs(columns - 0.5) <= 1.0).all(axis=0)
    return np.asarray((columns if is_near.all() else columns[:, is_near]).T)


def _remove_probes_within_cells(nodes: Nodes, axes: list[int], probes: Array) -> Array:
    """The projection of an unstructured mesh on `axes` is denser than its cells, so measure those in full."""
    points, rows = np.unique(nodes.scaled, axis=0, return_index=True)
    selected = np.arange(0, len(rows), len(rows) // MAX_RADIUS_QUERIES + 1)
    centres = nodes.chart[rows[selected]][:, axes]
    return probes[~is_within_radii(probes, centres, compute_cover_radii(points, selected))]


def _measure_gaps_on_curve(target: Target, nodes: Nodes, window: Window | None) -> tuple[float, Array]:
    """Probe a curved interface where it passes between two neighbouring points of the problem's own grid."""
    grid = target.field.field_grid()
    region = target.field.locate(grid.reshape(-1, grid.shape[-1])).reshape(grid.shape[:2])
    in_rows = (grid[1:] + grid[:-1])[np.diff(region, axis=0) != 0]
    in_columns = (grid[:, 1:] + grid[:, :-1])[np.diff(region, axis=1) != 0]
    probes = np.vstack([in_rows, in_columns]) / 2
    if window:
        probes = probes[(probes[:, 0] >= window[0]) & (probes[:, 0] <= window[1])]
    points = np.unique(nodes.scaled[:, : grid.shape[-1]], axis=0)
    radii = compute_cover_radii(points, np.arange(len(points))) + np.linalg.norm(grid[1, 1] - grid[0, 0])
    uncovered = probes[~is_within_radii(probes, points, radii)]
    return len(uncovered) / max(len(probes), 1), uncovered


def _count_varying_axes(nodes: Nodes) -> int:
    extents = np.ptp(nodes.scaled, axis=0)
    return int((extents > 1e-6 * extents.max()).sum())


def _get_nearest_point(nodes: Nodes, axes: list[int], locations: Array) -> tuple[float, ...]:
    """Return the sample next to the first of `locations`, in the user's coordinates."""
    offsets = nodes.chart[:, axes] - locations[0, : len(axes)]
    return tuple(nodes.points[np.square(offsets).sum(axis=1).argmin()].tolist())
