"""Single values at the faces and contacts of layers, set beside the reference.

Across layers a wall is one position, so a file of its values holds one number for each face, however many rows it has.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compare.measuring.located import Located
from compare.measuring.measurement import Number
from compare.measuring.mesh import SAME, Places
from compare.measuring.sample import Sample
from compare.measuring.target import Target
from compare.measuring.units import NO_SCALE
from problems.errors import require
from problems.solution import Array

MOST_TEMPERATURES = 2  # three are a field
THICKEST_FACE = 1e-3  # of all the layers; rows that lie further apart are not on one face, however few their digits


@dataclass(frozen=True, eq=False)
class _Face:
    """The rows of one mesh that share a position."""

    position: float  # dimensionless
    values: Array
    rounding: float


@dataclass(frozen=True)
class _Exact:
    value: float
    error: float
    region: int


def values_at_faces(target: Target, groups: Sequence[list[Sample]], finest: int) -> list[Number]:
    """Each group holds one mesh's samples, and `finest` is the index of one. Empty for any other kind of data."""
    is_history = any(sample.times is not None for group in groups for sample in group)
    if is_history or len(target.problem.axes) > 1 or not target.region_names:
        return []
    meshes: list[list[_Face]] = []
    for group in groups:
        faces = _faces_of(target, [Located(target, sample) for sample in group])
        if not faces or (meshes and len(faces) != len(meshes[0])):
            return []
        meshes.append(faces)

    numbers = []
    for on_each_mesh in zip(*meshes, strict=True):
        sides = _exact_on_each_side(target, groups[finest][0], on_each_mesh[finest].position)
        numbers += _numbers_at(target, on_each_mesh, finest, sides)
    scale = max(abs(number.exact - target.offset) for number in numbers)
    scale = max(scale, target.compute_largest_value(Places(groups[finest][0].points)))
    require(scale > 0, NO_SCALE)
    return [replace(number, scale=scale) for number in numbers]


def _faces_of(target: Target, pieces: list[Located]) -> list[_Face]:
    """In rising order. Empty if the rows lie at more positions than the layers have faces."""
    positions = np.concatenate([piece.chart[:, 0] for piece in pieces])
    start, end = target.problem.shown
    tolerance = min(max(piece.rounding_slack for piece in pieces), THICKEST_FACE * (end - start))
    order = np.argsort(positions)
    breaks = np.flatnonzero(np.diff(positions[order]) > tolerance) + 1
    most = 2 * len(target.region_names) if "flux" in target.quantity else MOST_TEMPERATURES
    if len(breaks) >= most:
        return []

    values = np.concatenate([piece.sample.values for piece in pieces])
    rounding = np.concatenate([piece.sample.rounding for piece in pieces])
    slack = max(piece.slack for piece in pieces)
    faces = []
    for rows in np.split(order, breaks):
        if np.ptp(positions[rows]) > 2 * tolerance:
            return []
        position = _on_nearest_face(target, float(np.median(positions[rows])), slack)
        faces.append(_Face(position, values[rows], float(rounding[rows].max())))
    return faces


def _on_nearest_face(target: Target, position: float, slack: float) -> float:
    """A position that misses a face by its rounding, or lies on the chord of a curved one, means that face."""
    faces = [face for span in target.problem.smooth_spans for face in span]
    nearest = min(faces, key=lambda face: abs(face - position), default=position)
    return nearest if abs(nearest - position) <= slack else position


def _exact_on_each_side(target: Target, sample: Sample, position: float) -> list[_Exact]:
    """The lower and the higher value, where the reference jumps at that position; else its one value."""
    point = np.array([[position * target.length]])
    sides = Located(target, replace(sample, points=point)).sides_by_position
    require(sides.first[0] >= 0, f"{sample.source}: a point lies outside the reference's domain")
    regions = np.append(sides.first, sides.last).astype(int)
    found = target.evaluate(Places(point.repeat(2, axis=0), regions))
    before, after = (_Exact(float(found.values[k]), float(found.error[k]), int(regions[k])) for k in (0, 1))
    if abs(after.value - before.value) <= SAME * abs(before.value - target.offset) + before.error + after.error:
        return [before]
    return sorted([before, after], key=lambda side: side.value)


def _numbers_at(target: Target, faces: Sequence[_Face], finest: int, sides: list[_Exact]) -> list[Number]:
    """From one face on each mesh. At a jump the rows may hold either side, or both. The scale is left to be set."""
    name = f"the {target.quantity.replace('-', ' ')} at {faces[finest].position * target.length:.6g}"
    # The meshes' files have one format, and each value shows no more digits than that has.
    rounding = min(face.rounding for face in faces)

    def number(name: str, rows: list[Array], exact: _Exact) -> Number:
        worst = [values[abs(values - exact.value).argmax()] for values in rows]
        return Number(name, np.array(worst), exact.value, scale=0.0, error=exact.error, rounding=rounding)

    lower, higher = sides[0], sides[-1]
    is_higher = faces[finest].values > (lower.value + higher.value) / 2
    if len(sides) == 1 or is_higher.all() or not is_higher.any():
        return [number(name, [face.values for face in faces], higher if is_higher.all() else lower)]

    lower_values = []
    higher_values = []
    for face in faces:
        middle = (face.values.min() + face.values.max()) / 2  # a coarse mesh may be off by more than the jump
        lower_values.append(face.values[face.values <= middle])
        higher_values.append(face.values[face.values >= middle])
    return [
        number(f"{name} in {target.region_names[lower.region]}", lower_values, lower),
        number(f"{name} in {target.region_names[higher.region]}", higher_values, higher),
    ]
