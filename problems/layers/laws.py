"""A value of a layer or a face: a number, or a formula or a table in the temperature or the time."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from problems.common.bounds import bounds_of_parts
from problems.common.formulas import as_function, parse
from problems.common.sampling import Fineness, revealing_samples
from problems.errors import Unsolvable
from problems.set_up.formulas import filled, printed, step, summed
from problems.solution import Array

Rows = tuple[tuple[float, float], ...]
Stated = float | str | Rows | None

FINENESS = Fineness(first_cells=1024, share=1 / 32, most_cells=20_000, follow_tails=True)
NEGLIGIBLE = 1e-9  # of the area under a formula, which a feature too narrow to be sampled may have


class Law(ABC):
    @abstractmethod
    def at(self, x: Array) -> Array: ...

    @abstractmethod
    def for_set_up(self) -> float | str: ...

    @property
    def is_smooth(self) -> bool:
        """Whether it can have no kink."""
        return True

    def kinks(self, low: float, high: float) -> Array:
        """The places between those two at which its slope jumps."""
        return np.zeros(0)

    def samples(self, low: float, high: float) -> Array:
        """Rising places from low to high, between which it hides nothing."""
        return np.unique([low, *self.kinks(low, high), high])

    def values(self, low: float, high: float) -> Array:
        return self.at(self.samples(low, high))


@dataclass(frozen=True)
class Constant(Law):
    value: float

    def at(self, x: Array) -> Array:
        return np.full(np.shape(x), self.value)

    def for_set_up(self) -> float:
        return self.value


@dataclass(frozen=True, eq=False)
class Table(Law):
    """Linear between its rows, and constant beyond them."""

    places: Array
    entries: Array
    variable: str

    def at(self, x: Array) -> Array:
        return np.interp(x, self.places, self.entries)

    @property
    def is_smooth(self) -> bool:
        return False

    def kinks(self, low: float, high: float) -> Array:
        return self.places[(self.places > low) & (self.places < high)]

    def for_set_up(self) -> str:
        """Each row's line, times a factor that is 1 up to the next row and exactly 0 elsewhere."""
        steps = [step(self.variable, place) for place in self.places]
        slopes = np.diff(self.entries) / np.diff(self.places)
        terms = [filled("{}*(1.0 - {})", self.entries[0], steps[0])]
        for row, (begun, ended) in enumerate(pairwise(steps)):
            line = filled("{} + {}*({} - {})", self.entries[row], slopes[row], self.variable, self.places[row])
            terms.append(f"({line})*({begun} - {ended})")
        terms.append(filled("({})*{}", self.entries[-1], steps[-1]))
        return summed(terms)


@dataclass(frozen=True)
class Formula(Law):
    text: str
    variable: str

    @cached_property
    def expression(self) -> Any:
        return parse("", self.text, [self.variable])

    @cached_property
    def _function(self) -> Any:
        return as_function(self.expression)

    def at(self, x: Array) -> Array:
        return self._function(x)

    @cached_property
    def _extremes(self) -> set[Any]:
        from problems.common.formula_functions import extremes_in

        return extremes_in(self.expression)

    @property
    def is_smooth(self) -> bool:
        return not self._extremes

    def for_set_up(self) -> str:
        return printed(self.expression)

    def samples(self, low: float, high: float) -> Array:
        return _samples(self, float(low), float(high))

    def kinks(self, low: float, high: float) -> Array:
        """Where a min or a max passes from one of its values to the other."""
        places = self.samples(low, high)
        found = [np.zeros(0)]
        for call in self._extremes:
            found.append(_sign_changes(as_function(call.args[0] - call.args[1]), places))
        kinks = np.unique(np.concatenate(found))
        return kinks[(kinks > low) & (kinks < high)]


def _sign_changes(function: Any, places: Array) -> Array:
    positive = function(places) > 0
    changes = np.flatnonzero(positive[1:] != positive[:-1])
    before, after = places[changes], places[changes + 1]
    for _ in range(52):
        middle = (before + after) / 2
        unchanged = (function(middle) > 0) == positive[changes]
        before = np.where(unchanged, middle, before)
        after = np.where(unchanged, after, middle)
    return after


@lru_cache(maxsize=256)
def _samples(formula: Formula, low: float, high: float) -> Array:
    found = revealing_samples(formula.expression, {formula.variable: (low, high)}, FINENESS)
    places = np.unique([low, *found.points[:, 0], high])
    if not len(found.rough.low):
        return places
    # A step or a root's infinite slope is never resolved, but the cells that are left hold next to no area.
    bounds = bounds_of_parts(formula.expression, {formula.variable: found.rough})[formula.expression]
    widths = found.rough.high - found.rough.low
    with np.errstate(all="ignore"):
        doubtful = np.nan_to_num((bounds.high - bounds.low) * widths, posinf=0.0)
        area = np.trapezoid(np.nan_to_num(abs(formula.at(places)), posinf=0.0), places)
    if doubtful.sum() > NEGLIGIBLE * area:
        where = f"{formula.variable} = {found.rough.low[doubtful.argmax(), 0]:.6g}"
        raise Unsolvable(f"{formula.text!r:.60} changes too fast near {where} to be resolved")
    return places


@lru_cache(maxsize=1024)
def law(value: Stated, variable: str) -> Law:
    if isinstance(value, str):
        return Formula(value, variable)
    if isinstance(value, tuple):
        places, entries = np.transpose(value)
        return Table(places.copy(), entries.copy(), variable)
    return Constant(value or 0.0)


def varies(value: Stated) -> bool:
    return isinstance(value, str | tuple)


def history(value: Stated, end: float) -> Array:
    """Values from the start to the end, among which are its highest and its lowest, or nearly so."""
    return law(value, "t").values(0.0, end)


def require_positive(value: Stated, name: str, low: float, high: float) -> None:
    temperatures = law(value, "T").samples(low, high)
    found = law(value, "T").at(temperatures)
    unsound = temperatures[~((found > 0) & np.isfinite(found))]
    if unsound.size:
        raise Unsolvable(f"{name} is not positive at T = {unsound[0]:.6g}, which is reached: check its formula")
