"""Finds the part of an interval or a box that a set of sample points leaves uncovered.

Each sample covers a neighbourhood of a few local cell sizes. The cell size comes from its nearest neighbours, so a mesh
may be graded, anisotropic or unstructured, and needs no connectivity.
"""

from functools import cache

import numpy as np
from scipy.spatial import cKDTree

from problems.solution import Array

# On a line.
GAP_RATIO = 3.5  # of a gap to the adjacent steps: three missing points give 4, and no usable grading exceeds 3
ADJACENT_STEPS = 3  # on each side of a gap
REGULAR_RATIO = 2.5  # between consecutive steps of a mesh line; the centroids of triangles alternate by 2
MAX_ABRUPT_FRACTION = 0.25  # of the steps of a mesh line that break that ratio; for random positions 0.57 do
MIN_GAP = 0.005  # of the interval

# In a box.
COVER_RADIUS = 2.0  # in local cell sizes, so the last cell of a graded mesh may be twice as large as its neighbour
FLAT_RATIO = 0.4  # of the neighbours' offset along an axis to their distance; below it they do not resolve that axis
GRID_COVER_RADIUS = 1.25  # on a tensor grid, whose line indices remove all grading
MIN_GRID_FILL = 0.6  # of the crossings of the samples' lines, from which they form a tensor grid
MAX_SINGLE_CELL_ASPECT = 4.0  # of a cell that spans the box, with nodes on its two faces only
MAX_ASPECT_RATIO = 2**14  # of a cell, in the initial metric
PROBE_COUNT = 4096
MAX_EXACT_SAMPLES = 20_000  # more samples are merged by voxel, which bounds the cost
# Per axis. The counts are prime, so that the lines of a uniform mesh do not lie on the faces of the voxels.
COARSE_VOXELS = {2: 127, 3: 31}  # by dimension
FINE_VOXELS = 4093  # merges only the points that are repeated


def find_gaps_on_line(positions: Array, low: float, high: float, dimension: int = 2) -> Array:
    """Return a row (start, stop) for each gap that the sorted, distinct `positions` leave between `low` and `high`.

    Irregular positions may be the projection of a mesh of that `dimension`, whose cells exceed their steps.
    """
    length = high - low
    if len(positions) == 1:  # the centre of a single cell
        is_central = abs(positions[0] - (low + high) / 2) <= length / 4
        return np.empty((0, 2)) if is_central else np.array([[low, high]])

    edges = np.concatenate([[min(low, positions[0])], positions, [max(high, positions[-1])]])
    widths = np.diff(edges)
    widths[[0, -1]] *= 2  # a cell centre lies half a cell from the end
    steps = np.pad(np.diff(positions), ADJACENT_STEPS + 1, constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(steps, 2 * ADJACENT_STEPS + 1).copy()
    windows[:, ADJACENT_STEPS] = np.nan
    largest_step = np.fmax.reduce(windows, axis=1)
    is_irregular = _is_abrupt(windows).any(axis=1)
    # A few steps of a scattered set can look regular by chance, so the whole line must be regular too.
    is_irregular |= _is_abrupt(np.diff(positions)).sum() > MAX_ABRUPT_FRACTION * len(positions)
    projected_cell = length / len(positions) ** (1 / dimension)
    cell_size = np.where(is_irregular, np.fmax(largest_step, projected_cell), largest_step)

    gaps = np.column_stack([edges[:-1], edges[1:]]).clip(low, high)
    return gaps[(widths > GAP_RATIO * cell_size) & (gaps[:, 1] - gaps[:, 0] > MIN_GAP * length)]


def _is_abrupt(steps: Array) -> Array:
    """Mark the consecutive `steps`, along the last axis, that differ by more than `REGULAR_RATIO`."""
    return np.asarray(abs(np.diff(np.log(steps))) > np.log(REGULAR_RATIO))


@cache
def generate_probes(dimension: int) -> Array:
    """Return evenly distributed points in the unit box, by the additive recurrence of the generalised golden ratio."""
    ratio = max(np.roots([1, *[0] * (dimension - 1), -1, -1]).real)
    return (0.5 + np.arange(PROBE_COUNT)[:, None] / ratio ** np.arange(1, dimension + 1)) % 1


def find_uncovered_probes(samples: Array, probes: Array, extents: Array) -> Array:
    """Return the rows of `probes` that no sample covers. Both lie in the unit box; `extents` are its true lengths."""
    dimension = samples.shape[1]
    voxel_count = FINE_VOXELS if len(samples) <= MAX_EXACT_SAMPLES else COARSE_VOXELS[dimension]
    shape = (voxel_count,) * dimension
    occupied = _compute_voxel_indices(samples, shape)
    occupied = np.unique(occupied) if voxel_count == FINE_VOXELS else np.flatnonzero(np.bincount(occupied))
    probes = probes[~np.isin(_compute_voxel_indices(probes, shape), occupied)]
    if not len(probes):
        return probes
    centres = (np.column_stack(np.unravel_index(occupied, shape)) + 0.5) / voxel_count

    lines = [np.unique(column) for column in centres.T]
    if _is_tensor_grid(lines, len(centres), extents):
        return probes[_is_uncovered_on_grid(centres, probes, lines, voxel_count)]
    # Cells are most often square in true lengths, or equal in number along each axis. Nodes show those numbers.
    metrics = [extents, np.ones(dimension), _count_cells_on_edges(centres, voxel_count)]
    for metric in metrics:
        if metric.min() > 0:
            probes = _remove_covered_probes(centres, probes, metric / metric.max())
    return probes


def is_within_radii(probes: Array, centres: Array, radii: Array) -> Array:
    """Mark the probes that lie in at least one of the balls with those `centres` and `radii`."""
    # With the extra coordinate √(R² − r²), being within r of a centre means being within R of its lifted point.
    largest = radii.max()
    tree = cKDTree(np.column_stack([centres, np.sqrt((largest - radii) * (largest + radii))]))
    distances, _ = tree.query(np.pad(probes, ((0, 0), (0, 1))), distance_upper_bound=largest)
    return np.asarray(np.isfinite(distances))


def compute_cover_radii(points: Array, rows: Array) -> Array:
    """Return the radius that each of those `rows` of `points` covers, if the cells are isotropic."""
    distances, _ = _build_tree(points).query(points[rows], [min(4, len(points))])
    return np.asarray(COVER_RADIUS * distances[:, 0])


def _build_tree(points: Array) -> cKDTree:
    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def _compute_voxel_indices(points: Array, shape: tuple[int, ...]) -> Array:
    return np.asarray(np.ravel_multi_index((points.T * shape[0]).astype(int), shape, mode="clip"))


def _count_cells_on_edges(samples: Array, voxel_count: int) -> Array:
    """Return for each axis the largest number of cells on an edge of the box along it. Cell centres give none."""
    sides = np.sign(samples - 0.5) * (np.minimum(samples, 1 - samples) < 1 / voxel_count)
    counts = []
    for axis in range(samples.shape[1]):
        other_sides = np.delete(sides, axis, axis=1)
        _, per_edge = np.unique(other_sides[other_sides.all(axis=1)], axis=0, return_counts=True)
        counts.append(per_edge.max(initial=0) - 1)
    return np.array(counts, float)


def _is_tensor_grid(lines: list[Array], sample_count: int, extents: Array) -> bool:
    """Whether the samples fill most crossings of their `lines`. Two distant faces with nothing between do not count."""
    counts = np.array([len(line) for line in lines])
    has_faces_only = np.array([len(line) == 2 and np.ptp(line) > 0.9 for line in lines])
    is_too_long = extents > MAX_SINGLE_CELL_ASPECT * (extents / counts)[~has_faces_only].max(initial=0.0)
    if (has_faces_only & is_too_long).any() and not has_faces_only.all():
        return False
    return bool(sample_count >= MIN_GRID_FILL * counts.prod(dtype=float))


def _is_uncovered_on_grid(samples: Array, probes: Array, lines: list[Array], voxel_count: int) -> Array:
    """Mark the probes in a gap between the `lines` of a tensor grid, or among its empty crossings."""
    is_in_gap = np.zeros(len(probes), bool)
    for column, line in zip(probes.T, lines, strict=True):
        for start, stop in find_gaps_on_line(line, 0.5 / voxel_count, 1 - 0.5 / voxel_count):
            is_in_gap |= (column > start) & (column < stop)
    sample_indices, probe_indices = (_convert_to_line_indices(points, lines) for points in (samples, probes))
    distances, _ = _build_tree(sample_indices).query(sample_indices, [min(len(lines) + 1, len(samples))])
    radii = GRID_COVER_RADIUS * np.maximum(distances[:, 0], 1.0)
    return is_in_gap | ~is_within_radii(probe_indices, sample_indices, radii)


def _convert_to_line_indices(points: Array, lines: list[Array]) -> Array:
    """Two lines that are far closer to each other than to their neighbours are one line, split by rounding."""
    columns = []
    for column, line in zip(points.T, lines, strict=True):
        steps = np.pad(np.diff(line), 1)
        increments = np.minimum(GAP_RATIO * steps[1:-1] / np.maximum(steps[:-2], steps[2:]).clip(1e-300), 1.0)
        columns.append(np.interp(column, line, np.append(0, np.cumsum(increments))))
    return np.column_stack(columns)


def _remove_covered_probes(samples: Array, probes: Array, metric: Array) -> Array:
    """Return the probes that stay uncovered. `metric` is the initial factor on each coordinate.

    Where a sample's neighbours all lie in one layer, its cell is longer across that layer than they show. The factor on
    that axis is then halved until the next layer, or the sample's mirror image in the boundary, is a neighbour.
    """
    dimension = samples.shape[1]
    neighbour_count = min(2 * dimension, len(samples) - 1)
    if not neighbour_count:
        return probes
    mirror_distances = 2 * np.minimum(samples, 1 - samples)
    pending = {(0,) * dimension: np.arange(len(samples))}  # rows of the samples, by the halvings of each factor
    while pending and len(probes):
        halvings = min(pending, key=sum)
        rows = pending.pop(halvings)
        factors = metric / 2.0 ** np.array(halvings)
        scaled = samples * factors
        distances, neighbours = _build_tree(scaled).query(scaled[rows], neighbour_count + 1)
        to_mirror = mirror_distances[rows] * factors

        offsets = abs(scaled[neighbours] - scaled[rows, None]).max(axis=1)
        is_flat = offsets < FLAT_RATIO * distances[:, -1:]

        # A sample at the edge of a regular mesh lacks one of its 2 × dimension neighbours.
        cell_sizes = distances[:, min(2 * dimension - 1, neighbour_count)]
        mirror_limits = np.where(is_flat | (np.array(halvings) > 0), to_mirror, np.inf)
        cell_sizes = np.minimum(cell_sizes, mirror_limits.min(axis=1))
        probes = probes[~is_within_radii(probes * factors, scaled[rows], COVER_RADIUS * cell_sizes)]

        is_flat &= to_mirror > distances[:, -1:]
        patterns = is_flat @ 2 ** np.arange(dimension)
        for pattern in np.unique(patterns[patterns > 0]):
            members = patterns == pattern
            key = tuple((halvings + is_flat[members.argmax()]).tolist())
            if min(key) == 0 and 2 ** max(key) <= MAX_ASPECT_RATIO:
                pending[key] = np.append(pending.get(key, rows[:0]), rows[members])
    return probes
