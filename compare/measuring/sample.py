"""What every reader gives: a solver's values at points, and all that is known about them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from compare.measuring.notes import ReaderNote
from problems.solution import Array


def unknown_sizes() -> Array | None:
    return None


@dataclass(frozen=True, eq=False)
class Sample:
    """In SI units where the file names its own. `points` has a column for each coordinate that the file has."""

    source: str
    points: Array
    values: Array
    rounding: Array  # half a unit of the last digit that each value was written with
    axis_rounding: tuple[float, ...] = ()  # the same for the largest coordinate along each axis
    sizes: Callable[[], Array | None] = unknown_sizes  # each point's length, area or volume; costly, so on demand
    dimension: int | None = None  # of the cells, where the file has any
    location: str = ""  # "point" or "cell", where the file says
    region: str = ""  # the name of its block
    labels: Array | None = None  # each row's region, where a column gives it
    time: float | None = None
    step: float | None = None  # where the file counts its steps, and states no time
    times: Array | None = None  # each row's, for a history
    format: str = "arrays"
    zone: str = ""
    axis_columns: tuple[str, ...] = ()
    radius: str = ""  # of a cylindrical case: what its radius is, in the names of those columns
    value_column: str = ""
    time_column: str = ""
    x_unit: str = ""
    value_unit: str = ""
    notes: tuple[ReaderNote, ...] = ()

    @property
    def x_column(self) -> str:
        return self.axis_columns[0] if self.axis_columns else ""

    @property
    def position_rounding(self) -> float:
        return max(self.axis_rounding, default=0.0)

    def select(self, rows: Array) -> Sample:
        """By a mask, or by row numbers."""

        def sizes() -> Array | None:
            of_all = self.sizes()
            return None if of_all is None else of_all[rows]

        return replace(
            self,
            points=self.points[rows],
            values=self.values[rows],
            rounding=self.rounding[rows],
            sizes=sizes,
            labels=None if self.labels is None else self.labels[rows],
            times=None if self.times is None else self.times[rows],
        )
