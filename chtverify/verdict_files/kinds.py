"""Tells whether samples are histories, surfaces, fields or walls, and sets them beside the reference as such."""

from dataclasses import replace

import numpy as np

from chtverify.readers.wall import wall_of
from compare.measuring.coverage import Window
from compare.measuring.fields import field_mesh
from compare.measuring.histories import are_histories, history_mesh
from compare.measuring.located import Located
from compare.measuring.measurement import Measurement
from compare.measuring.mesh import Mesh
from compare.measuring.notes import passed_on
from compare.measuring.pieces import are_a_field, whole_meshes
from compare.measuring.sample import Sample
from compare.measuring.sizes import refined_dimensions, with_field_sizes, with_line_sizes
from compare.measuring.surfaces import is_surface, surface_mesh
from compare.measuring.target import Target
from compare.measuring.walls import wall_mesh
from problems.errors import require


def measure_by_kind(target: Target, groups: list[list[Sample]], window: Window | None, judge_all: bool) -> Measurement:
    """Each group holds the samples of one of the user's results. The sizes are those that their points show."""
    if any(sample.times is not None for group in groups for sample in group):
        require(are_histories(groups), "time histories cannot be mixed with other files")
        return _of_histories(target, [sample for (sample,) in groups], window, judge_all)
    located = [[Located(target, sample) for sample in group] for group in groups]
    if any(is_surface(target, pieces) for pieces in located):
        return _of_surfaces(target, located, window)
    fields = [are_a_field(target, pieces) for pieces in located]
    if any(fields):
        require(all(fields), "some files hold a field and some a wall: give one kind")
        return _of_fields(target, located, window, judge_all)
    one_each = all(len(pieces) == 1 for pieces in located)
    require(one_each, "a mesh has several walls: choose one with --zone, or give one file")
    return _of_walls(target, [piece for (piece,) in located], window, judge_all)


def _of_histories(target: Target, samples: list[Sample], window: Window | None, judge_all: bool) -> Measurement:
    meshes = [history_mesh(target, sample, window, judge_all) for sample in samples]
    return Measurement(target.quantity, target, with_line_sizes(meshes), "the number of times in each history")


def _of_fields(target: Target, groups: list[list[Located]], window: Window | None, judge_all: bool) -> Measurement:
    meshes = [field_mesh(target, pieces, window, judge_all) for pieces in whole_meshes(groups)]
    dimension = refined_dimensions(meshes)
    return Measurement(target.quantity, target, with_field_sizes(meshes, dimension), _from_points(dimension))


def _of_surfaces(target: Target, groups: list[list[Located]], window: Window | None) -> Measurement:
    meshes = [surface_mesh(target, pieces, window) for pieces in groups]
    # The points of a curved wall grow in number along more axes than the wall has dimensions.
    dimension = min(refined_dimensions(meshes), len(target.problem.axes) - 1)
    return Measurement(target.quantity, target, with_field_sizes(meshes, dimension), _from_points(dimension))


def _from_points(dimension: int) -> str:
    space = "1 dimension" if dimension == 1 else f"{dimension} dimensions"
    return f"the number of points that are judged, in {space}"


def _of_walls(target: Target, pieces: list[Located], window: Window | None, judge_all: bool) -> Measurement:
    samples = [_along_wall(piece) for piece in pieces]
    walls = [wall_of(sample) for sample in samples]
    notes = [note for wall in walls for note in passed_on(wall.notes, wall.source)]
    meshes = []
    for sample, wall in zip(samples, walls, strict=True):
        mesh = wall_mesh(target, wall, window, judge_all)
        upper = wall_of(sample, np.maximum)
        if not np.array_equal(upper.values, wall.values):
            mesh = _merge_worst_values(mesh, wall_mesh(target, upper, window, judge_all))
        meshes.append(mesh)
    size_from = "the number of points that are judged on the wall"
    return Measurement(target.quantity, target, with_line_sizes(meshes), size_from, notes=notes)


def _merge_worst_values(lower: Mesh, upper: Mesh) -> Mesh:
    """Return `lower` with the values of `upper` wherever those are further from the reference."""
    reference = lower.data.reference
    is_upper_worse = abs(upper.data.values - reference) > abs(lower.data.values - reference)
    values = np.where(is_upper_worse, upper.data.values, lower.data.values)
    return replace(lower, data=replace(lower.data, values=values))


def _along_wall(piece: Located) -> Sample:
    """Points in the plane become their position along a wall that x does not follow: their angle, or their y."""
    points = piece.sample.points
    if points.shape[1] < 2 or not np.ptp(points[:, 1]) > 0:
        return piece.sample
    follows_x = np.array_equal(piece.chart[:, 0], piece.points[:, 0])
    if follows_x:
        return piece.sample
    return replace(piece.sample, points=piece.chart[:, :1] * piece.target.length)
