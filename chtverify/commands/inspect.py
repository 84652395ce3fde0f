"""chtverify inspect"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from chtverify.commands.terminal import warn
from chtverify.output.files import to_json
from chtverify.readers.names import split_unit
from chtverify.readers.regions import read_file
from chtverify.readers.samples import Reading
from chtverify.readers.wall import wall_of
from compare.measuring.sample import Sample
from compare.measuring.wall_data import WallData
from compare.tables import Table, printable
from compare.wording.notes import worded
from problems.errors import InputError
from problems.solution import Array

SHOWN = 9  # rows


def inspect_file(path: Path, reading: Reading, form: str) -> None:
    """Print each sample that `check` reads from `path`. The JSON of a file with several lists them under `blocks`."""
    samples = read_file(path, reading)
    records = []
    for index, sample in enumerate(samples):
        kind, data, columns = _summarise_sample(sample, reading.quantity, may_be_wall=len(samples) == 1)
        data["notes"] = [worded(note) for note in data["notes"]]
        warn(f"{path}: {note}" for note in data["notes"])
        records.append(data)
        if form == "csv":
            header = "" if index else ",".join(columns)
            np.savetxt(sys.stdout, np.column_stack(list(columns.values())), "%.17g", ",", header=header, comments="")
        elif form == "text":
            print("\n" * bool(index), end="")
            _describe(sample, kind, columns)
    if form == "json":
        print(to_json(records[0] if len(records) == 1 else {"source": str(path), "blocks": records}), end="")


def _summarise_sample(sample: Sample, quantity: str, may_be_wall: bool) -> tuple[str, dict[str, Any], dict[str, Array]]:
    """Return the kind of `sample` in words, its JSON record, and its columns by role."""
    columns = dict(zip("xyz", sample.points.T, strict=False)) | {quantity: sample.values}
    if sample.times is not None:
        return "values of a history", _as_field(sample) | {"times": sample.times}, {"time": sample.times} | columns
    if may_be_wall and (wall := _as_wall(sample)):
        return "positions along a wall", dict(vars(wall)), {"x": wall.x, quantity: wall.values}
    return "points of a field", _as_field(sample), columns


def _as_wall(sample: Sample) -> WallData | None:
    """Return None for values that are no function of x."""
    if sample.dimension == 3 or not sample.points.size:
        return None
    try:
        return wall_of(sample)
    except InputError:
        return None


def _as_field(sample: Sample) -> dict[str, Any]:
    kept = {name: value for name, value in vars(sample).items() if name not in ("labels", "times")}
    found = {"x": sample.points[:, :1].ravel(), "rows": len(sample.values), "rounding": sample.rounding.max()}
    return kept | found | {"sizes": sample.sizes(), "x_column": sample.x_column}


def _describe(sample: Sample, kind: str, columns: dict[str, Array]) -> None:
    title = f"{sample.source}: {sample.format}"
    if sample.zone:
        title += f", zone {sample.zone!r}"
    if sample.time is not None:
        title += f", at time {sample.time:.10g}"
    if sample.step is not None:
        title += f", at step {sample.step:.10g}"
    print(printable(title))
    *positions, quantity = columns
    count = len(columns[quantity])
    print(f"{len(sample.values)} rows, {count} {kind}, rounded by up to {sample.rounding.max():.1g}\n")
    column_of = dict(zip("xyz", sample.axis_columns, strict=False)) | {"time": sample.time_column}
    names = [*(column_of[role] for role in positions), sample.value_column]
    units = [*(split_unit(column_of[role])[1] if role == "time" else sample.x_unit for role in positions)]
    units.append(sample.value_unit)
    rows = [
        [role, name, unit or "none stated", f"{part.min():.8g}", f"{part.max():.8g}"]
        for (role, part), name, unit in zip(columns.items(), names, units, strict=True)
    ]
    print(Table("", ["Role", "Column", "Unit in the file", "From (SI)", "To (SI)"], rows).text(), end="\n\n")
    some = np.unique(np.linspace(0, count - 1, SHOWN).astype(int))
    print(Table("", list(columns), [[f"{part[i]:.10g}" for part in columns.values()] for i in some]).text())
