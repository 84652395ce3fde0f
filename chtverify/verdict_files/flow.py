"""A solver's velocity and pressure, made ready to be held against the reference."""

from dataclasses import dataclass, replace

import numpy as np

from chtverify.cases.case import Case
from chtverify.cases.reference import Reference
from compare.measuring.mesh import Places
from compare.measuring.notes import Note, NoteCode
from compare.measuring.sample import Sample
from problems.errors import require
from problems.protocols import HasFlow
from problems.si import Inputs
from problems.solution import FLUID, Array

FLOW = ("u", "v", "pressure")
SIX_DIGITS = 1e-5  # of the domain: how far they can move a place on its boundary


def in_fluid(case: Case, groups: list[list[Sample]]) -> tuple[list[list[Sample]], list[Note]]:
    """Each mesh's samples without their rows in the solid, which mean nothing, whether they are zero or empty."""
    grid = case.with_field.field_grid().reshape(-1, 2)
    centre = grid[case.with_field.locate(grid) == FLUID].mean(axis=0) * case.stride
    notes = []
    for group in groups:
        for sample in group:
            require(sample.points.shape[1] > 1, f"{sample.source}: a flow's values need the columns x and y")
            points = sample.points[:, :2]
            moved_inwards = points + SIX_DIGITS * (centre - points)
            outside = int((case.locate(moved_inwards) < 0).sum())
            if outside:
                notes.append(Note(NoteCode.FLOW_OUTSIDE, {"count": outside}, sample.source))
    return [_fluid_part(case, group) for group in groups], notes


def _fluid_part(case: Case, samples: list[Sample]) -> list[Sample]:
    parts = [sample.select(case.locate(sample.points[:, :2]) == FLUID) for sample in samples]
    largest = max(parts, key=lambda part: len(part.values))
    require(len(largest.values), f"{samples[0].source}: none of its points lies in the fluid")
    # The solid's side of the interface may have its values from another column.
    parts = [part for part in parts if len(part.values) and part.value_column == largest.value_column]
    for part in parts:
        require(np.isfinite(part.values).all(), f"{part.source}: a value in the fluid is NaN, infinite or empty")
    return parts


@dataclass(frozen=True, eq=False)
class _Offset:
    """What a convention adds to the pressure at each point, and the spread of the error that it leaves."""

    values: Array
    misfit: float


def remove_pressure_offset(reference: Reference, groups: list[list[Sample]]) -> tuple[list[list[Sample]], Note]:
    """Takes a constant from each mesh, and that weight of the fluid which brings the finest mesh closest."""
    offsets = [_offsets_by_convention(reference, group) for group in groups]
    counts = [sum(len(sample.values) for sample in group) for group in groups]
    of_finest = offsets[int(np.argmax(counts))]
    convention = min(of_finest, key=lambda name: of_finest[name].misfit)

    levelled = [_less(group, each[convention].values) for group, each in zip(groups, offsets, strict=True)]
    if convention:
        return levelled, Note(NoteCode.PRESSURE_OFFSET_AND_WEIGHT, {"convention": convention})
    return levelled, Note(NoteCode.PRESSURE_OFFSET)


def _offsets_by_convention(reference: Reference, samples: list[Sample]) -> dict[str, _Offset]:
    points = np.concatenate([sample.points for sample in samples])
    values = np.concatenate([sample.values for sample in samples])
    places = Places(points, np.full(len(points), FLUID))
    error = values - reference.at(places).values
    offsets = {}
    for convention, weight in _weights_of_fluid(reference, places).items():
        left = error - weight
        offsets[convention] = _Offset(weight + left.mean(), misfit=float(left.std()))
    return offsets


def _weights_of_fluid(reference: Reference, places: Places) -> dict[str, Array]:
    """In the case's units, by the name of each convention. Without gravity there is one, which has no name."""
    case = reference.case
    scales = case.in_si().scales
    assert scales
    scaled = replace(places, points=places.points / case.stride)
    theta = replace(reference, case=replace(case, scales=None), quantity="temperature").at(scaled).values
    given = Inputs(case.problem.name, dict(scales.inputs))
    weights = case.problem.require(HasFlow).weights_of_fluid(given, scaled.points[:, 1], theta)
    if not weights:
        return {"": np.zeros(len(theta))}
    factor = case.unit("pressure").factor_at(places.points)
    return {convention: factor * weight for convention, weight in weights.items()}


def _less(samples: list[Sample], offset: Array) -> list[Sample]:
    """`offset` runs through the rows of all of them."""
    ends = np.cumsum([len(sample.values) for sample in samples])
    parts = np.split(offset, ends[:-1])
    return [replace(sample, values=sample.values - part) for sample, part in zip(samples, parts, strict=True)]
