"""The reference that a user's data are held against."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from compare.measuring.mesh import Places
from compare.measuring.suspects import Candidates
from problems.protocols import HasField, Similar
from problems.solution import Array, Profile
from problems.statement import Problem

CELSIUS = 273.15
SCALES: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "Celsius": ("degC", lambda values: values + CELSIUS),
    "Fahrenheit": ("degF", lambda values: (values + 459.67) / 1.8),
    "kelvin": ("K", lambda values: values - CELSIUS),
}


@dataclass(frozen=True)
class Target:
    """`evaluate` takes and gives the user's units. `offset` is the value at which the driving difference is zero."""

    problem: Problem
    equations: str
    description: str
    quantity: str
    evaluate: Callable[[Places], Profile]
    suspects: Candidates
    dimensionless: Callable[[Array], Array]  # the points of a field
    compute_outline: Callable[[], Array]  # dimensionless points that reach every side of each region
    compute_largest_value: Callable[[Places], float]  # less the offset, over the whole case that those places are in
    length: float = 1.0  # a unit of the problem's position along the wall
    offset: float = 0.0
    ceiling: float | None = None  # the value, less the offset, that no solution can pass
    wall: tuple[float, float] | None = (0.0, 1.0)  # its ends over `length`, if it has any
    kelvin: bool = False
    unit: str = ""  # of the values, and of their positions; empty if they are dimensionless
    length_unit: str = ""

    @property
    def in_similarity_variable(self) -> bool:
        """Whether positions are that variable, and no length along a plate."""
        return isinstance(self.problem, Similar) and self.wall is None

    @cached_property
    def outline(self) -> Array:
        return self.compute_outline()

    @property
    def field(self) -> HasField:
        return self.problem.require(HasField)

    @property
    def region_names(self) -> tuple[str, ...]:
        return self.problem.region_names if isinstance(self.problem, HasField) else ()

    def chart(self, points: Array) -> Array:
        return self.problem.chart(points) if isinstance(self.problem, HasField) else points

    @property
    def curved(self) -> bool:
        return isinstance(self.problem, HasField) and self.problem.curved
