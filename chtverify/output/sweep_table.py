"""The tidy CSV of a sweep."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields
from typing import Any

from chtverify.output.table_formats import csv_line
from compare.sweep.measure import Measurement
from compare.sweep.plan import Sweep
from compare.sweep.results import Finished


def csv_lines(sweep: Sweep, finished: Finished) -> Iterator[str]:
    """One row for each method at each point."""

    def line(cells: Iterable[Any]) -> str:
        return csv_line("" if cell is None else str(cell) for cell in cells)

    yield line(["point", *sweep.axes, *(field.name for field in fields(Measurement))])
    for index, found in finished:
        point = sweep.point(index).values()
        yield from (line([index, *point, *asdict(measurement).values()]) for measurement in found)
