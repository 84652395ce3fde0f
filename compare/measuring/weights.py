"""The length, area or volume that each point of a field stands for. Only their ratios matter."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from compare.measuring.located import Located
from compare.measuring.mesh import SAME, place_numbers
from compare.norms import cell_sizes
from problems.solution import Array

NEIGHBOURS = 4  # whose distance tells the volume of a point, where the file has no cells


def weights_of(piece: Located, pieces: Sequence[Located]) -> Array:
    """For one of a mesh's pieces: the file's own cell sizes, or those of its grid, or the room around each point."""
    highest = max(other.sample.dimension or 0 for other in pieces)
    if (piece.sample.dimension or 3) < highest:  # a wall patch that comes with the cells has no volume
        return np.zeros(len(piece.points))
    sizes = piece.sample.sizes()
    if sizes is not None:
        return _from_cells(piece, sizes)
    counts = [len(values) for values, _ in piece.lines]
    axes = [axis for axis, count in enumerate(counts) if count > 2] or [0]
    crossings = np.prod([float(counts[axis]) for axis in axes])
    if crossings <= 4 * len(piece.points):
        return _from_grid(piece, axes)
    return _from_neighbours(piece)


def _from_cells(piece: Located, sizes: Array) -> Array:
    dimension = piece.sample.dimension
    per_metre = piece.extent / abs(piece.sample.points).max()
    if dimension == 1:  # a line of radii stands for shells
        sizes = sizes * piece.target.field.area_at(piece.chart)
    return sizes * per_metre ** (dimension or 1)


def _from_grid(piece: Located, axes: list[int]) -> Array:
    volumes = np.ones(len(piece.points))
    for axis in axes:
        values, index = piece.lines[axis]
        are_nodes = piece.sample.location == "point" or len(values) < 2
        widths = cell_sizes(values) if are_nodes else np.gradient(values)
        volumes *= widths[index]
    return volumes * piece.target.field.area_at(piece.chart)


def _from_neighbours(piece: Located) -> Array:
    varies = np.ptp(piece.points, axis=0) > SAME * piece.extent
    points = piece.points[:, varies]
    _, first_rows = np.unique(place_numbers(piece.lines), return_index=True)  # a repeated point is no neighbour
    tree = cKDTree(points[first_rows], balanced_tree=False, compact_nodes=False)
    distances, _ = tree.query(points, [min(NEIGHBOURS + 1, len(first_rows))], workers=-1)
    return distances[:, 0] ** points.shape[1]
