"""Whether samples are pieces of a field, and which of them make up one mesh."""

from itertools import combinations

import numpy as np

from compare.measuring.located import Located
from compare.measuring.target import Target
from problems.errors import require
from problems.protocols import HasField
from problems.solution import Array

FEWEST_IN_A_FIELD = 8  # values
MIN_WALL_DISTANCES = 3  # at one x of a field
SPANWISE_NOISE = 1e-4  # of the values' range; what an iterative solver may leave across the span of a wall
MOST_STRETCHES = 64  # along the wall, whose means make the curve that a field's values scatter about
SURVEYED = 2000  # points of a piece, which tell the space that it fills


def are_a_field(target: Target, pieces: list[Located]) -> bool:
    problem = target.problem
    if not isinstance(problem, HasField):
        return False
    has_coordinates = pieces[0].sample.points.shape[1] >= min(len(problem.axes), 2)
    has_reference = target.quantity in problem.field_quantities or len(problem.axes) == 1
    return has_coordinates and has_reference and any(_is_no_wall(piece) for piece in pieces)


def _is_no_wall(piece: Located) -> bool:
    problem, chart = piece.target.problem, piece.chart
    if problem.only_fields or len(problem.axes) == 1 or piece.target.quantity not in problem.quantities:
        return True
    if leaves_the_plane(piece):
        return True
    if chart.shape[1] < 2 or np.ptp(chart[:, 1]) <= 2 * piece.slack or len(chart) < FEWEST_IN_A_FIELD:
        return False
    return _scatters_along_x(piece) or _varies_with_wall_distance(piece)


def leaves_the_plane(piece: Located) -> bool:
    """Whether the problem depends on z, and the piece has points off the plane z = 0, where its wall values are."""
    return "z" in piece.target.problem.axes and piece.chart.shape[1] > 2 and bool(piece.chart[:, 2].any())


def _varies_with_wall_distance(piece: Located) -> bool:
    """Whether some x has several distances from the wall, inside the domain, whose values differ.

    A wall whose span runs along y has several such distances too, but one value at each x.
    """
    (positions, x_index), (distances, distance_index) = piece.lines[:2]
    crossings = np.unique(x_index * len(distances) + distance_index)
    has_several = np.bincount(crossings // len(distances)) >= MIN_WALL_DISTANCES
    if not has_several.any() or (piece.sides_by_position.first < 0).any():
        return False
    values = piece.sample.values
    lowest, highest = np.full(len(positions), np.inf), np.full(len(positions), -np.inf)
    np.minimum.at(lowest, x_index, values)
    np.maximum.at(highest, x_index, values)
    noise = 2 * piece.sample.rounding.max() + SPANWISE_NOISE * np.ptp(values)
    return bool(np.median((highest - lowest)[has_several]) > noise)


def _scatters_along_x(piece: Located) -> bool:
    """A wall's values depend on x alone, whatever the other coordinates do. A field's scatter about any curve."""
    positions, index = piece.lines[0]
    values = piece.sample.values[np.lexsort((piece.chart[:, 1], index))]
    stretches = min(len(values) // 4, len(positions), MOST_STRETCHES)
    means = [stretch.mean() for stretch in np.array_split(values, stretches)]
    variation = abs(np.diff(values)).sum()
    variation_of_means = abs(np.diff(means)).sum()
    return bool(variation > 2 * variation_of_means + 4 * piece.sample.rounding.sum())


def whole_meshes(groups: list[list[Located]]) -> list[list[Located]]:
    """The pieces of each mesh, from those that each of the user's arguments holds."""
    for group in groups:
        _require_one_mesh(group)
    return _joined([_without_outer_patches(group) for group in groups])


def _require_one_mesh(pieces: list[Located]) -> None:
    """A series given as one mesh's files would be judged for closeness only."""
    if len(pieces) < 2:
        return
    regions = {piece: piece.regions for piece in pieces}
    surveyed = {piece: _some_rows(piece.chart) for piece in pieces}
    for one, other in combinations(pieces, 2):
        if one.sample.source != other.sample.source and regions[one] & regions[other]:
            require(
                not _fill_the_same_space(surveyed[one], surveyed[other]),
                f"{one.sample.source} and {other.sample.source} cover the same space, so they are not parts of one "
                "mesh: give each mesh as an argument of its own",
            )


def _some_rows(points: Array) -> Array:
    return points[np.random.default_rng(0).integers(len(points), size=SURVEYED)]


def _fill_the_same_space(first: Array, second: Array) -> bool:
    """Cut into four along each axis, they share over half of the boxes. Neighbours share those on their border."""
    width = min(first.shape[1], second.shape[1])  # one file may have a z that the other lacks
    axes = [axis for axis in range(width) if np.ptp(first[:, axis]) > 0 and np.ptp(second[:, axis]) > 0]
    if not axes:
        return False
    box = np.zeros(len(first) + len(second), int)
    for axis in axes:
        coordinate = np.append(first[:, axis], second[:, axis])
        quarter = np.digitize(coordinate, np.quantile(coordinate, [0.25, 0.5, 0.75]))
        box = 4 * box + quarter
    of_first = set(box[: len(first)].tolist())
    of_second = set(box[len(first) :].tolist())
    return len(of_first & of_second) > len(of_first | of_second) / 2


def _without_outer_patches(pieces: list[Located]) -> list[Located]:
    highest = max(piece.sample.dimension or 0 for piece in pieces)
    return [piece for piece in pieces if (piece.sample.dimension or highest) == highest or piece.on_wall.all()]


def _joined(groups: list[list[Located]]) -> list[list[Located]]:
    """Files that hold different regions belong together, by their rank in size."""
    by_regions: dict[frozenset[int], list[list[Located]]] = {}
    for group in groups:
        regions = frozenset(region for piece in group for region in piece.regions)
        by_regions.setdefault(regions, []).append(group)
    named = [region for regions in by_regions for region in regions]
    share_a_region = len(named) > len(set(named))
    if len(by_regions) == 1 or share_a_region:
        return groups
    require(
        len({len(series) for series in by_regions.values()}) == 1,
        "the regions differ in their number of files: join those of one mesh with a comma, as in fluid.vtu,solid.vtu",
    )
    ranked = [sorted(series, key=_point_count) for series in by_regions.values()]
    joined = []
    for of_one_rank in zip(*ranked, strict=True):
        joined.append([piece for group in of_one_rank for piece in group])
    given_as = {piece: index for index, group in enumerate(groups) for piece in group}
    return sorted(joined, key=lambda pieces: given_as[pieces[0]])


def _point_count(pieces: list[Located]) -> int:
    return sum(len(piece.points) for piece in pieces)
