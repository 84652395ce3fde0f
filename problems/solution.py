"""What a method returns."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
FLUID, SOLID = 0, 1  # the regions of a problem that has these two


@dataclass(frozen=True, eq=False)
class Profile:
    """A solver's values, the absolute error of each, and anything the user must be told."""

    values: Array
    error: Array
    notes: tuple[str, ...] = ()

    def scaled(self, factor: Array | float, offset: Array | float = 0.0) -> Profile:
        return Profile(offset + factor * self.values, abs(factor) * self.error, self.notes)


@dataclass(frozen=True, eq=False)
class FieldProfile(Profile):
    """Temperatures at points, with the velocity there, a row to each point. None is a velocity or an error of zero."""

    velocity: Array | None = None
    velocity_error: Array | None = None


@dataclass(frozen=True, eq=False)
class Envelope:
    """The lowest and the highest temperature of a body at each of the rising `times`."""

    times: Array
    minimum: Array
    maximum: Array


@dataclass(frozen=True)
class Box:
    """A finite part of an unbounded fluid. `cost` is the error that its edges cause, over the largest wall value."""

    inlet: float
    outlet: float
    top: float
    cost: float


@dataclass(frozen=True, eq=False)
class Solution:
    """One quantity of one problem by one method.

    Attributes:
        at: The positions.
        values: The quantity at each position. A history has a row for each time.
        error: An estimate of each value's absolute error.
        method: The method's name.
        quantity: The quantity's name.
        error_kind: "evaluation" for an exact solution, else "discretisation", "truncation" or "model".
        warnings: The text of each warning.
        time: The times of a history, or None.
    """

    at: Array
    values: Array
    error: Array
    method: str
    quantity: str = "temperature"
    error_kind: str = "evaluation"
    warnings: tuple[str, ...] = ()
    time: Array | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Field(Solution):
    """A `Solution` at points of solid and fluid, whose `at` has a row for each point.

    Attributes:
        velocity: A row for each point.
        velocity_error: The length of each velocity's error.
        region: For each point, an index into `regions`.
        regions: The names of the regions.
    """

    velocity: Array
    velocity_error: Array
    region: Array
    regions: tuple[str, ...]
