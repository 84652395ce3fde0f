"""Finds the radius in a result for a cylinder: across a section, or along one axis of an r–z mesh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chtverify.cases.case import Case
from chtverify.readers.names import Claim, claims_of
from compare.measuring.mesh import distinct
from compare.measuring.sample import Sample
from problems.errors import require
from problems.protocols import HasField
from problems.solution import Array

SECTION = "xy"  # the radius of a mesh whose axis is z
RADII = (SECTION, "x", "y", "z", "xz", "yz")  # the axes whose coordinates make the radius
SAME_RADIUS = 1e-5  # of the outer one; coordinates are often written with six digits
CHORD = 0.03  # of the inner radius: how far inside it the cells of a coarse section may lie
CORNER = 0.2  # of a rectangle's sides: each corner has a point within this


def cylinder_radii(case: Case) -> tuple[float, float] | None:
    return case.problem.cylinder_radii if isinstance(case.problem, HasField) else None


def about_the_z_axis(case: Case, samples: list[Sample], asked: str | None) -> list[Sample]:
    """The samples of one mesh, turned so that the cylinder's axis is z, as the reference has it."""
    span = cylinder_radii(case)
    require(asked is None or span is not None, "--radius is for layers of the shape cylinder")
    require(asked is None or asked in RADII, f"--radius must be one of {', '.join(RADII)}")
    width = min(sample.points.shape[1] for sample in samples)
    if span is None or width < 2:
        return samples
    points = np.vstack([sample.points[:, :width] for sample in samples])
    axes = asked or _only_plausible(points, span, samples[0])
    require(set(axes) <= set("xyz"[:width]), f"--radius {axes}: {samples[0].source} has no z")
    return [_turned(sample, axes) for sample in samples]


def _columns(axes: str) -> list[int]:
    return ["xyz".index(letter) for letter in axes]


def _radii(points: Array, axes: str) -> Array:
    return np.linalg.norm(points[:, _columns(axes)], axis=1)


def _only_plausible(points: Array, span: tuple[float, float], first: Sample) -> str:
    """By the points alone. Where no reading is plausible, that of a section gives the refusal."""
    if claims_of(first.x_column).get("radius") is Claim.STATES:
        return "x"
    plausible: list[str] = []
    for axes in RADII:
        if max(_columns(axes)) < points.shape[1] and _is_plausible(points, axes, span):
            radii = _radii(points, axes)
            if not any(abs(radii - _radii(points, other)).max() <= SAME_RADIUS * span[1] for other in plausible):
                plausible.append(axes)
    if len(plausible) > 1:  # a structured mesh has its points in rows of one radius
        plausible = [axes for axes in plausible if _lie_in_rows(_radii(points, axes))] or plausible
    choices = " or ".join(_in_words(axes, "xyz") for axes in plausible)
    flags = " or ".join(f"--radius {axes}" for axes in plausible)
    require(len(plausible) < 2, f"{first.source}: the radius could be {choices}. Choose with {flags}")
    return plausible[0] if plausible else SECTION


def _is_plausible(points: Array, axes: str, span: tuple[float, float]) -> bool:
    inner, outer = span
    slack = SAME_RADIUS * outer
    radii = _radii(points, axes)
    lowest = inner * (1 - CHORD) if len(axes) == 2 else inner - slack
    if radii.min() < lowest or radii.max() > outer + slack:
        return False
    if axes == SECTION:
        return True
    rows = np.unique(radii)
    cell = max(np.diff(rows).max(initial=0), np.ptp(rows) / len(radii) ** 0.5)
    if len(rows) < 3 or rows[0] - inner > cell or outer - rows[-1] > cell:
        return False
    if len(axes) == 2:
        return True
    (column,) = _columns(axes)
    others = np.delete(points, column, axis=1)
    along = others[:, np.ptp(others, axis=0).argmax()]
    return points[:, column].min() >= -slack and _fill_a_rectangle(radii, along)


def _fill_a_rectangle(first: Array, second: Array) -> bool:
    """A sector of a section leaves a corner of its bounding box empty."""
    shares = [(values - values.min()) / (np.ptp(values) or 1) for values in (first, second)]
    for corner in ((0, 0), (0, 1), (1, 0), (1, 1)):
        distances = np.maximum(abs(shares[0] - corner[0]), abs(shares[1] - corner[1] * shares[1].max()))
        if distances.min() > CORNER:
            return False
    return True


def _lie_in_rows(radii: Array) -> bool:
    return len(distinct(radii, radii.max())[0]) <= len(radii) / 2


def _in_words(axes: str, names: Sequence[str]) -> str:
    parts = [names[column] for column in _columns(axes)]
    return parts[0] if len(parts) == 1 else f"√({parts[0]}² + {parts[1]}²)"


def _turned(sample: Sample, axes: str) -> Sample:
    width = sample.points.shape[1]
    sample = replace(sample, radius=_in_words(axes, sample.axis_columns or "xyz"))
    if axes == SECTION:
        return sample
    radial = _columns(axes)
    others = sorted(set(range(width)) - set(radial), key=lambda column: -np.ptp(sample.points[:, column]))
    # An r–z mesh lies in the plane y = 0, which is an added column of zeros.
    order = [*radial, *others] if len(radial) == 2 else [radial[0], width, others[0]]
    points = np.pad(sample.points, ((0, 0), (0, 1)))[:, order]
    rounding = np.zeros(width + 1)
    rounding[: len(sample.axis_rounding)] = sample.axis_rounding

    def sizes() -> Array | None:
        found = sample.sizes()
        is_an_area = found is not None and len(radial) == 1 and sample.dimension == 2
        return found * np.maximum(points[:, 0], SAME_RADIUS * points[:, 0].max()) if is_an_area else found

    return replace(sample, points=points, axis_rounding=tuple(rounding[order].tolist()), sizes=sizes)
