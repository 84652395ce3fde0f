"""What a diagnosis needs of a case: the mistakes that a solver may make on it. `chtverify.mistakes` supplies them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from compare.causes import Cause, Kind
from compare.measuring.mesh import Places
from problems.solution import Array

STEP = 0.02  # an amount that is small enough to act linearly


class OutOfWorkError(Exception):
    """A solve would cost more than is left."""


@dataclass
class Work:
    """What may still be spent on solving changed cases. It is counted and not timed, so that a diagnosis repeats.

    Its unit is about a second of CPU.
    """

    left: float

    def spend(self, price: float) -> None:
        if price > self.left:
            raise OutOfWorkError
        self.left -= price


@dataclass(frozen=True)
class Suspect:
    """One way in which a solver's problem may differ from the reference's.

    `change` gives, for an amount, what the mistake adds to the reference. An amount of 0 adds nothing, unless the
    suspect `is_switch`. `value_at` turns an amount into the value that the solver used.
    """

    cause: Cause
    change: Callable[[float], Array]
    value_at: Callable[[float], float] | None = None
    step: float | None = STEP  # the first amount to try; None if there is none to fit
    is_switch: bool = False
    is_factor: bool = False  # whether the amount is the logarithm of a factor
    reach: float = math.inf  # the largest amount that is worth solving for
    lookalikes: tuple[Kind, ...] = ()  # faults that have no shape of their own, and look like this one
    at_interface: bool = False  # whether a first-order treatment of the interface would look like it

    @classmethod
    def switch(cls, cause: Cause, change: Callable[[], Array]) -> Suspect:
        """A mistake that is there or not."""
        return cls(cause, lambda _: change(), step=None, is_switch=True)


class Candidates(Protocol):
    @property
    def needs(self) -> frozenset[str]:
        """The terms that the case has, by the names of a set-up's needs."""

    def groups(self, places: Places, work: Work) -> Iterable[Sequence[Suspect]]:
        """The likelier suspects first. A later group is tried only if none before it fits."""
