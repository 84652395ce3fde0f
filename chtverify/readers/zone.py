"""One table of numbers from a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from compare.measuring.notes import ReaderNote
from compare.measuring.sample import unknown_sizes
from problems.solution import Array

Column = Array | Callable[[], Array]  # a function where it is costly to find


@dataclass(frozen=True, eq=False)
class Zone:
    """`names` is empty where the file has no header. `faults` holds the first unreadable cell of a column."""

    format: str
    names: Sequence[str]
    columns: Sequence[Column]
    name: str = ""
    length_unit: str = ""
    faults: dict[int, str] = field(default_factory=dict)
    notes: tuple[ReaderNote, ...] = ()
    words: dict[int, Array] = field(default_factory=dict)  # the columns that hold text
    block: str = ""  # the part of a mesh that it belongs to
    location: str = ""  # "point" or "cell"
    dimension: int | None = None
    sizes: Callable[[], Array | None] = unknown_sizes
    time: float | None = None
    step: float | None = None  # where the file counts its steps, and states no time
    bounds: Callable[[], Array] | None = None  # of a mesh: a row of its least coordinates, and one of its largest
    foreign: frozenset[int] = frozenset()  # the columns that belong to other blocks or times

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def rows(self) -> int:
        return len(self.column(self.width - 1))

    def column(self, index: int) -> Array:
        column = self.columns[index]
        return column() if callable(column) else column


def columns_of(table: Array) -> list[Column]:
    return list(table.T)
