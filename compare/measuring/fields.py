"""Values throughout solid and fluid, set beside the reference."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compare.measuring.coverage import Window, describe_covered_regions, is_one_plane, require_coverage, window_of
from compare.measuring.extent import box_doubt, near_box, near_singularity, unjudged_parts
from compare.measuring.filling import find_gaps_in_field, find_gaps_on_interface
from compare.measuring.located import Located
from compare.measuring.mesh import Compared, Gap, Layout, Mesh, distinct, without_empty
from compare.measuring.nodes import Nodes, source_of, with_reference
from compare.measuring.notes import Note, NoteCode, passed_on
from compare.measuring.rounding import effect_in_a_field
from compare.measuring.target import Target
from compare.measuring.units import require_right_units
from problems.errors import InputError, naming, require
from problems.solution import Array, Profile

LEAST_INSIDE = 0.1  # of the points of a solver's box; with fewer, its coordinates must be wrong
BESIDE = 1.5  # times the least distance from the wall: the first row of cells


def field_mesh(target: Target, pieces: Sequence[Located], window: Window | None, judge_all: bool) -> Mesh:
    """From the pieces of one mesh. With `judge_all`, singular points and the ends of the box are judged too."""
    source = source_of(pieces)
    with naming(source):
        nodes, notes = _inside_the_domain(target, Nodes.of(pieces), source)
        is_interface = bool(nodes.on_wall.all()) and nodes.points.shape[1] > 1
        selected = in_the_window(target, nodes, window, is_interface)
        # A sample just outside the window covers its edge.
        gaps = (find_gaps_on_interface if is_interface else find_gaps_in_field)(target, nodes, window)
        nodes, reference = with_reference(target, selected)
        layout = _layout(target, nodes, judge_all, is_interface, gaps)
        compared = compared_at(target, nodes, reference, pieces)
        if not judge_all:
            of_the_box = box_doubt(target, nodes.along, nodes.across, reference.values)
            compared = replace(compared, doubt=compared.doubt + of_the_box)
        mesh = Mesh(source, len(nodes), size=1.0, at=layout, data=compared, notes=notes + passed_on(reference.notes))
        require_right_units(target, mesh, pieces[0].sample.value_unit)
    return mesh


def compared_at(target: Target, nodes: Nodes, reference: Profile, pieces: Sequence[Located]) -> Compared:
    axis_rounding = np.zeros(nodes.points.shape[1])
    for piece in pieces:
        for axis, rounding in enumerate(piece.sample.axis_rounding[: len(axis_rounding)]):
            axis_rounding[axis] = max(axis_rounding[axis], rounding)
    return Compared(
        values=nodes.values - target.offset,
        reference=reference.values - target.offset,
        doubt=reference.error,
        rounding=nodes.rounding + effect_in_a_field(target, nodes.places, reference.values, axis_rounding),
    )


def _inside_the_domain(target: Target, nodes: Nodes, source: str) -> tuple[Nodes, list[Note]]:
    """A solver's box may pass an unbounded problem's field, but nothing can lie outside a bounded one."""
    inside = nodes.region >= 0
    if inside.all():
        return nodes, []
    count = int((~inside).sum())
    example = ", ".join(f"{value:.6g}" for value in nodes.points[np.argmin(inside)])
    if target.problem.smooth or inside.mean() < LEAST_INSIDE:
        raise InputError(
            f"{count} of {len(nodes)} points, such as ({example}), lie outside the reference's domain: "
            "compare the mesh with the exported sheet, and check --x-unit and --origin"
        )
    note = Note(NoteCode.OUTSIDE_THE_REFERENCE, {"count": count, "total": len(nodes), "example": example}, source)
    return nodes.select(inside), [note]


def in_the_window(target: Target, nodes: Nodes, window: Window | None, is_interface: bool) -> Nodes:
    """It refuses nodes that do not cover the window."""
    positions = distinct(nodes.along, abs(nodes.along).max())[0] * target.length
    low, high = window_of(target, positions, window)
    may_run_any_way = is_interface and target.problem.only_fields
    if not may_run_any_way:
        rows = len(nodes) ** (1 / max(len(target.problem.axes), 2))
        cell = float(np.ptp(positions) / rows) if nodes.points.shape[1] > 1 else 0.0
        require_coverage(target, positions, (low, high), cell)
    if window is None:
        return nodes
    x = nodes.along * target.length
    return nodes.select((x >= low) & (x <= high))


def _layout(target: Target, nodes: Nodes, judge_all: bool, is_interface: bool, gaps: tuple[Gap, ...]) -> Layout:
    if judge_all:
        singular = boxed = np.zeros(len(nodes), bool)
    else:
        singular = near_singularity(target, nodes.along, nodes.across)
        boxed = near_box(target, nodes.along)
    regular = ~singular & ~boxed
    judged = regular & (nodes.weights > 0)
    require(judged.sum() >= 3, "fewer than three of its points can be judged")

    parts = {name: judged & (nodes.region == index) for index, name in enumerate(target.region_names)}
    parts["wall"] = _wall_points(target, nodes, among=regular)
    parts |= unjudged_parts(singular, boxed)
    return Layout(
        places=nodes.places,
        x=nodes.along * target.length,
        weights=nodes.weights,
        judged=judged,
        parts=without_empty(parts),
        chart=nodes.chart,
        only="the interface" if is_interface else _describe_covered_part(target, nodes, gaps),
        gaps=gaps,
    )


def _describe_covered_part(target: Target, nodes: Nodes, gaps: tuple[Gap, ...]) -> str:
    if is_one_plane(target, nodes.scaled):
        return "one plane"
    if all(gap.is_whole_region for gap in gaps):
        return describe_covered_regions(target, gaps)
    return "a part of the field"


def _wall_points(target: Target, nodes: Nodes, among: Array) -> Array:
    """Those on the wall; or, where there are none, each region's row of cells beside it."""
    on_wall = nodes.on_wall & among
    if on_wall.any():
        return on_wall
    distance = target.field.wall_distance(nodes.scaled)
    if not np.isfinite(distance).any():  # a single layer has no wall
        return on_wall
    least = np.full(nodes.region.max() + 1, np.inf)
    np.minimum.at(least, nodes.region[among], distance[among])
    return among & (distance <= BESIDE * least[nodes.region])
