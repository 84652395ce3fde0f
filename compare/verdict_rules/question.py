"""What the user asks of a solver, and the orders that follow from it for each quantity."""

from dataclasses import dataclass
from enum import Enum, auto

CLOSE = 0.01  # the default tolerance, and the largest bias that a pass may leave unseen
FLOOR = 1e-5  # the least default absolute tolerance; a case that amplifies a solver's own tolerance gets more
USUAL_ORDER = 2.0


class Allowance(Enum):
    """By how much a quantity may fall short of the order that is asked of the temperature."""

    NONE = auto()
    PRESSURE = auto()
    GRADIENT = auto()  # a heat flux or a total that is reported beside the temperatures


@dataclass(frozen=True)
class Demand:
    """The orders that one quantity must reach, and the difference from the reference that counts as none."""

    mean_order: float  # of the error's mean over any stretch of the domain
    l2_order: float
    largest_order: float
    floor: float
    tolerates_scatter: bool = False  # whether an order may fall short on one pair of meshes, or in one region

    @property
    def allows_first_order(self) -> bool:
        """Whether a first-order part of the error is no fault in itself. A required order is tested apart."""
        return self.mean_order <= 1.5


@dataclass(frozen=True)
class Question:
    """`order` and `time_order` are those that the user requires, in space and in time."""

    tolerance: float = CLOSE
    closeness: bool = False  # whether a tolerance was given
    order: float | None = None
    time_order: float | None = None
    floor: float = FLOOR
    in_time: bool = False  # whether the sizes are time steps
    one_direction: bool = False  # whether only the mesh is refined, or only the step
    allowance: Allowance = Allowance.NONE
    selects_regions: bool = False  # whether the user named the blocks to judge, so that the others may be absent

    @property
    def required(self) -> float | None:
        """The order that the user has stated for what is refined."""
        if self.allowance is Allowance.GRADIENT:
            return None
        if self.in_time and self.time_order:
            return self.time_order
        return self.order

    @property
    def demand(self) -> Demand:
        order = 1.0 if self.allowance is Allowance.GRADIENT else self.required or USUAL_ORDER
        if self.allowance is not Allowance.PRESSURE:
            return Demand(mean_order=order, l2_order=order, largest_order=order, floor=self.floor)
        # Finite volumes lose one order in their boundary cells, which costs half an order in L2 and none in a mean.
        # Stable finite elements have the pressure one degree below the velocity.
        return Demand(
            mean_order=min(order, USUAL_ORDER),
            l2_order=max(order - 1, min(order, 1.5)),
            largest_order=min(order, 1.0),
            floor=self.floor,
        )
