"""From what a user gives as one mesh to its samples."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chtverify.readers.regions import read_file
from chtverify.readers.samples import LAST, Reading
from chtverify.readers.times import SAME
from chtverify.readers.wall import sample_from_arrays
from compare.measuring.notes import Note, NoteCode
from compare.measuring.sample import Sample
from problems.errors import Ambiguous, InputError, require
from problems.statement import as_positions


def paths_of(mesh: Any) -> list[Path]:
    """The files of one mesh: a path, several joined by commas or plus signs, or a list. None of them for arrays."""
    if isinstance(mesh, str | os.PathLike):
        parts = re.split(r"[,+]", os.fspath(mesh))
        if not os.path.exists(mesh) and all(os.path.exists(part) for part in parts):
            return [Path(part) for part in parts]
        return [Path(mesh)]
    if isinstance(mesh, list | tuple) and all(isinstance(part, str | os.PathLike) for part in mesh):
        return [Path(part) for part in mesh]
    return []


def read_samples(mesh: Any, name: str, reading: Reading, case_times: Sequence[float]) -> list[Sample]:
    """`name` stands for a mesh that is given as arrays. `case_times` has the case's time in each system of units."""
    paths = paths_of(mesh)
    if not paths:
        return [sample_from_arrays(name, mesh, reading)]
    return [sample for path in paths for sample in _read_at_case_time(path, reading, case_times)]


def _read_at_case_time(path: Path, reading: Reading, case_times: Sequence[float]) -> list[Sample]:
    """Raise InputError if the file states its times, and the case's time is not the one that is read."""
    samples = read_file(path, reading)
    if not case_times:
        return samples
    stated = {sample.time for sample in samples if sample.time is not None}
    others = [time for time in stated if not np.isclose(time, case_times, rtol=SAME, atol=0).any()]
    if not others:
        return samples
    cause, seconds = "", reading.seconds
    is_chosen = reading.time == LAST or (seconds is not None and np.isclose(others, seconds, rtol=SAME, atol=0).any())
    column = reading.time_column or (reading.time if seconds else "")  # a number that is no time is a column
    for time in () if is_chosen else case_times:
        try:
            samples = read_file(path, replace(reading, time=f"{column}={time!r}"))
        except Ambiguous:
            raise
        except InputError as error:
            cause = cause or f" ({str(error).removeprefix(f'{path}: ')})"
        else:
            note = Note(NoteCode.TOOK_CASE_TIME, {"time": time})
            return [replace(sample, notes=(*sample.notes, note)) for sample in samples]
    raise InputError(
        f"{path}: its time is {max(others):.10g}, but the case's time is {case_times[0]:.10g}{cause}. "
        f"Write the result at the case's time, or change the case with time={max(others):.10g}"
    )


def at_probe(sample: Sample, probe: Any) -> Sample:
    """A history, at the point that the user says it was taken at."""
    require(sample.times is not None, f"{sample.source}: --probe is for a history, and this has no column of times")
    point = as_positions(probe)
    require(point.size <= 3 and np.isfinite(point).all(), "--probe takes one to three coordinates")
    return replace(sample, points=np.tile(point, (len(sample.values), 1)))
