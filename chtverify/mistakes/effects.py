"""What a change of the case does to the reference at a result's places, and what it costs to find that out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chtverify.cases.case import Case
from chtverify.cases.reference import Reference
from chtverify.mistakes.case_values import Changes
from compare.measuring.mesh import Places
from compare.measuring.suspects import Work
from problems.solution import Array

LOOK_UP = 0.02  # the price of a solution in closed form, or of other places in one that is known
COSTLY = 0.1  # from this price on, a solve may cost far more for values that are far off


def price_of_solve(case: Case, needs: frozenset[str]) -> float:
    """About its seconds of CPU, as measured on the rungs and the plates."""
    if "variable-density" in needs:
        return 0.4
    if "varying-boundary" in needs:
        return 0.2
    if "momentum" in needs or not case.problem.smooth:
        return 0.12
    if "transient" in needs and needs & {"nonlinear", "radiation", "gap-radiation"}:
        return COSTLY
    return LOOK_UP


@dataclass(frozen=True, eq=False)
class Effects:
    """All values are in the units of the files. `stated` is the case as the user gave it, which may be in others."""

    reference: Reference
    stated: Case
    places: Places
    work: Work
    price: float  # of one solve

    @cached_property
    def base(self) -> Array:
        """The reference itself."""
        return self.reference.at(self.places).values

    @property
    def offset(self) -> float:
        """The value at which the driving difference is zero."""
        return self.reference.case.unit(self.reference.quantity).offset

    def of_changes(self, case: Case, changes: Changes) -> Array:
        return self.solved(case.with_values(changes)) - self.base

    def solved(self, case: Case, places: Places | None = None) -> Array:
        places = places or self.places
        self._pay(self.price, places)
        ours = self.reference.case
        if case.scales is None:
            case = replace(case, scales=ours.scales)
        elif ours.scales is None:
            return self._dimensionless(case, places)
        return self.reference.of(case).at(_within(case, places)).values

    def elsewhere(self, places: Places) -> Array:
        """The reference at other places."""
        self._pay(LOOK_UP if places.times is None else self.price, places)
        return self.reference.at(_within(self.reference.case, places)).values

    def _pay(self, price: float, places: Places) -> None:
        self.work.spend(price if places.times is None else price * len(places.times))

    def _dimensionless(self, case: Case, places: Places) -> Array:
        """The solution of a case in SI units, for files that are dimensionless."""
        standard = self.stated.in_si()
        assert standard.scales
        if places.region is not None:
            places = replace(places, points=standard.scales.in_metres(places.points))
        unit = standard.unit(self.reference.quantity)
        values = self.reference.of(case).at(_within(case, places)).values
        return (values - unit.offset) / unit.factor_at(places.points[:, 0])


def _within(case: Case, places: Places) -> Places:
    """A changed plate may be shorter than the solver's."""
    if places.region is not None or places.times is not None or not case.wall:
        return places
    low, high = np.multiply(case.wall, case.stride)
    margin = 1e-9 * (high - low)
    return replace(places, points=places.points.clip(low + margin, high - margin))
