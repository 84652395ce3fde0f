"""A part of a mesh with its values. Its point data and its cell data are a zone each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from chtverify.readers.cells import Cells
from chtverify.readers.times import Chosen
from chtverify.readers.zone import Column, Zone
from compare.measuring.notes import ReaderNote
from problems.solution import Array

GHOSTS = "vtkGhostType"  # marks what another piece owns


@dataclass(frozen=True, eq=False)
class Block:
    name: str
    cells: Cells
    point_data: dict[str, Array]
    cell_data: dict[str, Array]
    when: Chosen | None = None  # where each array of the file has its own times
    unreadable: dict[str, str] = field(default_factory=dict)  # the cause, for each array that cannot be read

    def zones(self, form: str, time: float | None = None, notes: tuple[ReaderNote, ...] = ()) -> list[Zone]:
        cells = self.cells
        cells.require_whole()
        if self.when:
            time, notes = self.when[0], (*notes, *self.when[1])
        # An unreadable array keeps its name, so that no other array is taken in its place.
        readable = self.point_data | self.cell_data
        lacking = {name: np.full(len(cells.points), np.nan) for name in self.unreadable if name not in readable}
        kinds: tuple[tuple[str, dict[str, Array], int, Callable[[], Array], Callable[[], Array]], ...] = (
            ("point", self.point_data | lacking, len(cells.points), lambda: cells.points, cells.point_sizes),
            ("cell", self.cell_data, len(cells.types), lambda: cells.measures[0], lambda: cells.measures[1]),
        )
        zones = []
        for location, data, count, where, sizes in kinds:
            # A file with neither kind of data still has points, at which a field may be asked for.
            if not count or not (data or (location == "point" and not self.cell_data)):
                continue
            kept = self._kept(location)
            names = list("xyz")
            columns: list[Column] = [partial(_part, where, kept, axis) for axis in range(3)]
            for name, values in data.items():
                table = values.reshape(count, -1)
                names += [name] if table.shape[1] == 1 else [f"{name}:{i}" for i in range(table.shape[1])]
                columns += [partial(_part, table.view, kept, i) for i in range(table.shape[1])]
            zone = Zone(
                form,
                names,
                columns,
                f"{self.name} {location} data".strip(),
                faults={i: self.unreadable[name] for i, name in enumerate(names) if name in lacking},
                notes=notes,
                block=self.name,
                location=location,
                dimension=cells.dimension,
                time=time,
                bounds=lambda: self._bounds,
                **({"sizes": partial(_part, sizes, kept, ...)} if cells.dimension else {}),  # type: ignore[arg-type]
            )
            zones.append(zone)
        return zones

    @cached_property
    def _bounds(self) -> Array:
        """A block may list the points of the whole mesh, so only those of its cells count."""
        is_used = np.full(len(self.cells.points), not len(self.cells.types))
        is_used[self.cells.nodes.members] = True
        points = self.cells.points[is_used]
        return np.array([points.min(axis=0), points.max(axis=0)], float)

    def _kept(self, location: str) -> Array | slice:
        """Without ghosts, and without the boundary faces that some writers put among the cells."""
        ghosts = (self.point_data if location == "point" else self.cell_data).get(GHOSTS)
        kept = np.array(True) if ghosts is None else ghosts.ravel() == 0
        if location == "cell":
            kept = kept & (self.cells.dimensions == self.cells.dimension)
        return slice(None) if kept.all() else kept


# Of a mesh file: its blocks, their time, and notes.
Contents = tuple[list[Block], float | None, tuple[ReaderNote, ...]]


def _part(table: Callable[[], Array], rows: Array | slice, column: object) -> Array:
    with np.errstate(invalid="ignore"):
        return np.asarray(table()[rows, column], dtype=float)  # type: ignore[index]
