"""Values along the wall, set beside the reference."""

from dataclasses import replace

import numpy as np

from compare.measuring.coverage import END_GAP, Window, require_coverage, window_of
from compare.measuring.domain import compute_wall_range
from compare.measuring.extent import box_doubt, clearance, near_box, near_singularity, unjudged_parts
from compare.measuring.filling import find_gaps_on_wall
from compare.measuring.mesh import SAME, Compared, Gap, Layout, Mesh, Places, without_empty
from compare.measuring.notes import Note, NoteCode, passed_on
from compare.measuring.rounding import effect_on_a_line
from compare.measuring.sparing import sparingly
from compare.measuring.target import Target
from compare.measuring.units import require_right_units
from compare.measuring.wall_data import WallData
from compare.norms import cell_sizes
from problems.errors import naming, require
from problems.protocols import Similar
from problems.solution import Array

MOST_POSITIONS = 3000  # at which the reference is solved
OVERSHOOT = 0.002  # of the length, as a digitised curve has


def wall_mesh(target: Target, data: WallData, window: Window | None, judge_all: bool) -> Mesh:
    """With `judge_all`, singular points and the ends of the box are judged too."""
    with naming(data.source):
        wall, notes = _on_the_plate(target, data)
        low, high = window_of(target, data.x, window)
        if not target.in_similarity_variable:
            require_coverage(target, wall.x, (low, high))
        kept = (wall.x >= low) & (wall.x <= high) & ~_is_infinite(target, wall.x)
        require(kept.sum() >= 3, "fewer than three points lie in the window")
        x = wall.x[kept]

        reference = sparingly(lambda at: target.evaluate(Places(at[:, None])), x, MOST_POSITIONS)
        doubt = reference.error
        if not judge_all:
            doubt = doubt + box_doubt(target, x / target.length, np.zeros_like(x), reference.values)
        compared = Compared(
            values=wall.values[kept] - target.offset,
            reference=reference.values - target.offset,
            doubt=doubt,
            rounding=wall.rounding + effect_on_a_line(reference.values, x, wall.position_rounding),
        )
        gaps = _find_gaps(target, wall.x, window)
        layout = replace(_layout(target, wall, kept, judge_all), gaps=gaps, only="a part of the wall" if gaps else "")
        mesh = Mesh(wall.source, wall.x.size, 1 / x.size, layout, compared, notes=notes + passed_on(reference.notes))
        require_right_units(target, mesh, wall.value_unit)
    return mesh


def _find_gaps(target: Target, x: Array, window: Window | None) -> tuple[Gap, ...]:
    """A digitised curve or a marching scheme may omit the very ends, so `END_GAP` of each is not required."""
    if target.in_similarity_variable:
        return ()
    low, high = np.multiply(window or compute_wall_range(target, x / target.length), target.length)
    margin = END_GAP * (high - low)
    return find_gaps_on_wall(x, low + margin, high - margin)


def _is_infinite(target: Target, x: Array) -> Array:
    """Marks the positions at which the reference has no value."""
    if target.quantity == "temperature":
        return np.zeros(x.shape, bool)
    infinite = target.problem.singular(target.quantity, x / target.length)
    if isinstance(target.problem, Similar):
        return infinite | (x == 0)
    return infinite


def _layout(target: Target, wall: WallData, kept: Array, judge_all: bool) -> Layout:
    x = wall.x[kept]
    along = x / target.length
    singular = near_singularity(target, along)
    boxed = near_box(target, wall.x / target.length)[kept]  # the box ends where the data do, whatever the window
    judged = ~singular & ~boxed
    if judge_all or judged.sum() < 3:
        judged = np.ones(x.shape, bool)
        parts = {"wall": judged}
    else:
        parts = without_empty({"wall": judged} | unjudged_parts(singular, boxed))
    return Layout(
        places=Places(x[:, None]),
        x=x,
        weights=cell_sizes(np.log(x) if target.in_similarity_variable else x),
        judged=judged,
        parts=parts,
        clearance=clearance(target, along) * target.length,
    )


def _on_the_plate(target: Target, data: WallData) -> tuple[WallData, list[Note]]:
    """A solver's wall may go on before and behind the plate."""
    if not target.wall:
        return data, []
    start = target.wall[0] * target.length
    end = target.wall[1] * target.length
    shares = (data.x - start) / (end - start)
    on_plate = (shares >= -SAME) & (shares <= 1 + SAME)
    notes = []
    if shares[0] < -OVERSHOOT or shares[-1] > 1 + OVERSHOOT:
        _require_right_positions(data.x, start, end)
        values = {"first": data.x[0], "last": data.x[-1], "start": start, "end": end, "count": int((~on_plate).sum())}
        notes.append(Note(NoteCode.OFF_THE_PLATE, values, data.source))
    x, rows = np.unique(np.clip(data.x[on_plate], start, end), return_index=True)
    return replace(data, x=x, values=data.values[on_plate][rows]), notes


def _require_right_positions(x: Array, start: float, end: float) -> None:
    """For positions that pass the plate's ends. It refuses those that a unit or an origin explains better."""
    length = end - start
    lengths_covered = np.ptp(x) / length
    starts_before = x[0] < start
    extent = f"x runs from {x[0]:g} to {x[-1]:g}, but the plate from {start:g} to {end:g}"
    require(lengths_covered < 20, f"{extent}: if x is in another unit, such as mm, give --x-unit")
    require(lengths_covered > 1.02, f"{extent}: give the position of the leading edge with --origin")
    looks_scaled = 0.9 < x[-1] < 1.001 and not starts_before and not 0.9 < length < 1.1
    require(not looks_scaled, f"{extent}: if x is x/L, give --dimensionless")
    require(starts_before or lengths_covered < 9, f"{extent}: if x is in another unit, give --x-unit")
