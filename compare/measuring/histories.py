"""Values at one point through time, set beside the reference."""

import numpy as np

from compare.measuring.coverage import Window
from compare.measuring.mesh import Compared, Layout, Mesh, Places, without_empty
from compare.measuring.notes import passed_on
from compare.measuring.sample import Sample
from compare.measuring.sparing import sparingly
from compare.measuring.target import Target
from compare.measuring.units import require_right_units
from compare.norms import cell_sizes
from problems.errors import naming, require
from problems.solution import Array

MOST_TIMES = 600  # at which the reference is solved
START = 0.1  # of a history: after a sudden start the first steps have an error that no smaller step removes
SAME_PROBE = 1e-5  # coordinates are often written with six digits


def history_mesh(target: Target, sample: Sample, window: Window | None, judge_all: bool) -> Mesh:
    """The window is in the file's time. With `judge_all`, the start is judged too."""
    with naming(sample.source):
        require(sample.points.shape[1], "it is a history that does not say where it was taken: give --probe")
        probe = sample.points[:1]
        sample = _in_the_window(sample, window)
        times = sample.times
        assert times is not None

        def places_at(some_times: Array) -> Places:
            return Places(probe.repeat(some_times.size, axis=0), times=some_times)

        reference = sparingly(lambda some_times: target.evaluate(places_at(some_times)), times, MOST_TIMES)
        judged = times >= (0.0 if judge_all else START * times[-1])
        layout = Layout(
            places=places_at(times),
            x=times,
            weights=cell_sizes(times),
            judged=judged,
            parts=without_empty({"history": judged, "start": ~judged}),
        )
        compared = Compared(
            values=sample.values - target.offset,
            reference=reference.values - target.offset,
            doubt=reference.error,
            rounding=sample.rounding,
        )
        mesh = Mesh(sample.source, times.size, 1 / times.size, layout, compared, notes=passed_on(reference.notes))
        require_right_units(target, mesh, sample.value_unit)
    return mesh


def _in_the_window(sample: Sample, window: Window | None) -> Sample:
    """With its times rising."""
    assert sample.times is not None
    times, rows = np.unique(sample.times, return_index=True)
    require(len(times) == len(sample.times), "it holds the same time twice, as after a restart")
    low, high = window or (0, np.inf)
    kept = (times > 0) & (times >= low) & (times <= high)
    require(kept.sum() >= 3, "fewer than three times lie after the start")
    return sample.select(rows[kept])


def by_probe(groups: list[list[Sample]]) -> dict[str, list[list[Sample]]]:
    """The histories of each point apart, by its name. Empty unless the files follow several points."""
    if not are_histories(groups):
        return {}
    first = max((sample for (sample,) in groups), key=lambda sample: len(np.unique(sample.points, axis=0)))
    if not np.ptp(first.points, axis=0).any():
        return {}
    probes = {}
    for point in np.unique(first.points, axis=0):
        histories = []
        for (sample,) in groups:
            rows = np.flatnonzero(np.isclose(sample.points, point, rtol=SAME_PROBE, atol=0).all(axis=1))
            require(rows.size, f"{sample.source}: its probes are not those of {first.source}")
            histories.append([sample.select(rows)])
        coordinates = ", ".join(f"{coordinate:g}" for coordinate in point)
        probes[f"the probe at ({coordinates})"] = histories
    return probes


def are_histories(groups: list[list[Sample]]) -> bool:
    return all(len(group) == 1 and group[0].times is not None for group in groups)
