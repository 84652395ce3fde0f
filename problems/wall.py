"""The line along which every problem has values: usually a wall, and for layers the way across them."""

from typing import ClassVar

import numpy as np

from problems.solution import Array


class HasWall:
    coordinate: ClassVar[str]
    domain: ClassVar[tuple[float, float]] = (0.0, 1.0)
    span: ClassVar[tuple[float, float]] = (0.0, 1.0)  # where it is shown by default
    axis_scale: ClassVar[str] = "linear"  # or "log", of a plot along it
    flux_direction: ClassVar[str] = "from the wall into the fluid"
    smooth: ClassVar[bool] = False  # whether a sound code reaches its design order on it
    only_fields: ClassVar[bool] = False  # whether this line is arbitrary, so that only fields can be judged

    @property
    def limits(self) -> tuple[float, float]:
        """The positions that may be asked for: the `domain`, unless the parameters narrow it."""
        return self.domain

    @property
    def shown(self) -> tuple[float, float]:
        return self.span

    @property
    def scanned(self) -> tuple[float, float]:
        """Where the range of a formula is looked for."""
        return self.shown

    @property
    def wall(self) -> tuple[float, float] | None:
        """The two ends of the wall, if it has any."""
        return 0.0, 1.0

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """Stretches between those ends that have no values."""
        return []

    def least_covered(self, first: float) -> tuple[float, float]:
        """The part of a wall without ends that a solver's values must cover, if they begin at `first`."""
        return first, first

    def grid(self, points: int, span: tuple[float, float] | None = None) -> Array:
        """Positions spaced as this problem's features ask."""
        return np.linspace(*(span or self.shown), points)

    def measure(self, at: Array) -> Array:
        """The coordinate whose length weighs a position in a norm."""
        return at

    def singular(self, quantity: str, at: Array) -> Array:
        """Marks the positions where the quantity has no finite value."""
        return np.zeros(at.shape, dtype=bool)

    def regular_grid(self, quantity: str, points: int, span: tuple[float, float] | None = None) -> Array:
        at = self.grid(points, span)
        return at[~self.singular(quantity, at)]

    @property
    def singular_points(self) -> tuple[float, ...]:
        """Where on the wall the solution is not smooth, over the length."""
        return ()

    @property
    def bends(self) -> tuple[float, ...]:
        """Where the heating jumps or changes its slope. A search or a quadrature could miss what lies between two."""
        return ()

    @property
    def switch_fractions(self) -> tuple[float, ...]:
        """The times at which the heating or a boundary condition jumps or bends, over the problem's time."""
        return ()

    @property
    def smooth_spans(self) -> list[tuple[float, float]]:
        """The stretches between which the temperature may jump, if it does."""
        return []

    def corner_order(self, equations: str) -> float:
        """The order to which those points can hold a sound code's temperature, everywhere."""
        return 2.0

    @property
    def reach(self) -> float:
        """The length over which an end of a solver's finite box disturbs an unbounded wall."""
        return 0.0

    @property
    def bounded(self) -> bool:
        """Whether no temperature can pass the driving one, θ = 1."""
        return False

    @property
    def wetted_temperatures(self) -> tuple[str, ...]:
        """The quantities that are temperatures of a wall in the fluid. The highest of them is the wall's peak."""
        return ("temperature",)

    def resolve_quantity(self, quantity: str, equations: str) -> str:
        """Return the quantity that a solver of those `equations` computes for `quantity`."""
        return quantity

    def wall_excess(self) -> tuple[str, float, float]:
        """The quantity, factor and offset that give the wall's temperature above the fluid's."""
        return "temperature", 1.0, 0.0
