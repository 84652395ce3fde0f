"""Reads one quantity of a solver's results, and sets it beside the reference on each mesh."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chtverify.cases.case import Case
from chtverify.cases.reference import Reference
from chtverify.readers.samples import Known, Reading
from chtverify.verdict_files.flow import FLOW, in_fluid, remove_pressure_offset
from chtverify.verdict_files.kinds import measure_by_kind
from chtverify.verdict_files.meshes import at_probe, read_samples
from chtverify.verdict_files.request import Request
from chtverify.verdict_files.revolution import about_the_z_axis, cylinder_radii
from chtverify.verdict_files.stated_sizes import sizes_of_options, with_stated_sizes
from chtverify.verdict_files.target import target_of
from compare.measuring.copies import notes_on_copies
from compare.measuring.coverage import Window, window_of
from compare.measuring.faces import values_at_faces
from compare.measuring.histories import by_probe
from compare.measuring.measurement import Measurement, meshes_of_numbers
from compare.measuring.notes import Note, NoteCode, passed_on
from compare.measuring.sample import Sample
from compare.measuring.taken import Taken
from compare.measuring.target import Target
from problems.errors import require
from problems.protocols import HasField, HasFlow, Scalable
from problems.statement import as_positions

Groups = list[list[Sample]]  # the samples of each of the user's results


def measure_quantity(
    request: Request, results: Sequence[Any], reading: Reading, beside: Measurement | None = None
) -> list[Measurement]:
    """One measurement, or one for each probe of a history. `beside` is another quantity on the same meshes."""
    groups = _read(request, results, reading)
    named = by_probe(groups) or {reading.quantity: groups}
    return [replace(_measure(request, reading.quantity, each, beside), name=name) for name, each in named.items()]


def _read(request: Request, results: Sequence[Any], reading: Reading) -> Groups:
    case, probe = request.case, request.options.probe
    case_times = _list_case_times(case)
    known = Known(
        time=case.time if case.problem.transient else None,
        field_dimension=len(case.problem.axes) if isinstance(case.problem, HasField) else 0,
        is_radial=cylinder_radii(case) is not None,
        has_flow=isinstance(case.problem, HasFlow),
    )
    groups = []
    for number, (result, step_size) in enumerate(zip(results, _step_sizes(request, len(results)), strict=True), 1):
        own = replace(reading, known=replace(known, step_size=step_size))
        samples = read_samples(result, f"mesh {number}", own, case_times)
        if case_times and request.levels is None and reading.time is None:  # a study's runs end at the case's time
            _require_timed_steps(samples, case.time)
        if probe is not None:
            samples = [at_probe(sample, probe) for sample in samples]
        groups.append(about_the_z_axis(case, samples, reading.radius))
    return groups


def _list_case_times(case: Case) -> list[float]:
    """Return the time of a transient case in its own units, and in the other units that a file may have."""
    if not case.problem.transient or not case.time:
        return []
    if not isinstance(case.problem, Scalable):
        return [case.time]
    converted = replace(case, scales=None) if case.scales else case.in_si()
    return [time for time in dict.fromkeys([case.time, converted.time]) if time]


def _require_timed_steps(samples: list[Sample], case_time: float) -> None:
    for sample in samples:
        require(
            not any(isinstance(note, Note) and note.code is NoteCode.TOOK_STEP for note in sample.notes),
            f"{sample.source}: it holds several steps and states no time, so none is known to be at the case's time, "
            f"{case_time:.10g}. Give each file's time step with --steps, or choose a step with --time NUMBER or "
            "--time last",
        )


def _step_sizes(request: Request, count: int) -> list[float | None]:
    """That of each result, where --steps has one for each."""
    steps = [] if request.options.steps is None else as_positions(request.options.steps).tolist()
    return steps if len(steps) == count else [None] * count


def _measure(request: Request, quantity: str, groups: Groups, beside: Measurement | None) -> Measurement:
    samples = [sample for group in groups for sample in group]
    window = request.window(of_history=samples[0].times is not None)
    settings = request.settings_for(quantity)
    dimensionless = bool(request.options.dimensionless)
    by_size = sorted(samples, key=lambda sample: (len(sample.values), sample.source))  # the last tells the units
    target, notes = target_of(request.case, by_size, quantity, request.method, settings, dimensionless)

    if quantity in FLOW:
        case = replace(request.case, scales=None) if dimensionless else request.case
        groups, notes_on_points = in_fluid(case, groups)
        notes += notes_on_points
        if quantity == "pressure":
            groups, note = remove_pressure_offset(Reference(case, request.method.name, quantity, settings), groups)
            notes.append(note)
    for group in groups:
        for sample in group:
            notes += passed_on(sample.notes, sample.source)

    measurement = _of_single_values(request, target, groups, beside) or _of_points(request, target, groups, window)
    notes += notes_on_copies(measurement)
    taken = [Taken.of(sample, target) for sample in samples]
    return replace(measurement, notes=notes + measurement.notes, taken=taken)


def _of_points(request: Request, target: Target, groups: Groups, window: Window | None) -> Measurement:
    judge_all = request.question.closeness or window is not None
    measurement = measure_by_kind(target, groups, window, judge_all)
    meshes = [replace(mesh, given_as=index) for index, mesh in enumerate(measurement.meshes)]
    notes = measurement.notes + [note for mesh in meshes for note in mesh.notes]
    is_history = groups[0][0].times is not None
    measurement = with_stated_sizes(request, replace(measurement, meshes=meshes, notes=notes), is_history)

    finest = min(measurement.meshes, key=lambda mesh: mesh.size)
    x = np.sort(finest.at.x)
    low, high = (x[0], x[-1]) if is_history else window_of(target, x, window)
    return replace(measurement, window=(float(low), float(high)))


def _of_single_values(
    request: Request, target: Target, groups: Groups, beside: Measurement | None
) -> Measurement | None:
    sizes = [mesh.size for mesh in beside.meshes] if beside else None
    stated = sizes or sizes_of_options(request, len(groups))
    numbers = values_at_faces(target, groups, len(groups) - 1 if stated is None else int(np.argmin(stated)))
    if not numbers:
        return None
    require(
        stated is not None or request.levels is not None or len(groups) == 1,
        "single values show nothing of their meshes: give the cell count of each with --cells",
    )
    halved = [0.5**index for index in range(len(groups))]
    meshes = meshes_of_numbers(numbers, sizes or halved, [group[0].source for group in groups])
    measurement = Measurement(target.quantity, target, meshes, numbers=numbers)
    if not sizes:
        measurement = replace(measurement, size_from="the levels, each twice as fine as the last")
    return with_stated_sizes(request, measurement)
