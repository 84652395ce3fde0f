"""A solver's values along a wall, and where they came from."""

from dataclasses import dataclass

from compare.measuring.notes import ReaderNote
from problems.solution import Array


@dataclass(frozen=True, eq=False)
class WallData:
    source: str
    x: Array
    values: Array
    rows: int
    format: str = "arrays"
    zone: str = ""
    x_column: str = ""
    value_column: str = ""
    x_unit: str = ""
    value_unit: str = ""
    notes: tuple[ReaderNote, ...] = ()
    time: float | None = None
    position_rounding: float = 0.0
    rounding: float = 0.0  # the largest of any value
