"""Chooses the next case: one with as many new pairs of features as can be, for what it costs."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache

from chtverify.exploring.features import CHOICES, MADE_UP, Features, toggled, with_choice
from chtverify.exploring.vocabulary import FEATURES

STARTS = 3  # of the climb to each case
MOST_STARTS = 60  # that must all find no new pair, for none to be left
WANDERING = 30  # random changes, at most, from an accepted case to a start
CANDIDATES = 4  # for a case that needs no new pair
# How many times longer a solver takes with any feature of a group, from the cells, steps and iterations that it brings.
COSTS = (
    (frozenset({"2d"}), 3),
    (frozenset({"3d"}), 15),
    (frozenset({"transient"}), 8),
    (frozenset({"nonlinear", "radiation", "gap-radiation"}), 4),
    (frozenset({"two-regions"}), 1.5),
    (frozenset({"many-regions"}), 2.5),
    (frozenset({"thin-layer"}), 1.6),
    (frozenset({"simplex-mesh"}), 2),
)
OVERHEAD = 100  # of any case, in the same unit. The larger it is, the fewer and costlier the cases that cover all pairs

_INDEX = {name: index for index, name in enumerate(FEATURES)}


@lru_cache(maxsize=200_000)
def _as_bits(features: Features) -> int:
    return sum(1 << _INDEX[name] for name in features)


@cache
def _cases_of_two_choices() -> list[Features]:
    found = []
    for first in CHOICES:
        with_first = with_choice(frozenset(), first)
        if with_first:
            found += [with_choice(with_first, second) for second in CHOICES]
    return [features for features in dict.fromkeys(found) if features]


@dataclass
class Pairs:
    """Those that have occurred together. A feature that has occurred is a pair with itself."""

    partners: dict[str, int] = field(default_factory=lambda: dict.fromkeys(FEATURES, 0))  # as bits

    @classmethod
    def all_but_single_features(cls) -> Pairs:
        """So that a case is new only by a feature that none has had."""
        return cls({name: _as_bits(frozenset(FEATURES) - {name}) for name in FEATURES})

    def add(self, features: Features) -> None:
        for name in features:
            self.partners[name] |= _as_bits(features)

    def count_new(self, features: Features) -> int:
        bits = _as_bits(features)
        return sum((bits & ~self.partners[name]).bit_count() for name in features)

    def copy(self) -> Pairs:
        return Pairs(dict(self.partners))

    def __contains__(self, pair: tuple[str, str]) -> bool:
        return bool(self.partners[pair[0]] >> _INDEX[pair[1]] & 1)

    def __iter__(self) -> Iterator[tuple[str, str]]:
        """Those of two different features, each once."""
        for index, first in enumerate(FEATURES):
            yield from ((first, second) for second in FEATURES[index + 1 :] if (first, second) in self)


@dataclass(frozen=True)
class Chooser:
    random: random.Random
    admits: Callable[[Features], bool]

    def next_case(self, covered: Pairs, starts: Sequence[Features]) -> Features | None:
        """None if no case that is admitted has a new pair. Each climb sets out from near one of the `starts`."""
        starts = [features for features in starts if self.admits(features)]
        best = None
        for attempt in range(MOST_STARTS if starts else 0):
            start = self.random.choice(starts)
            # Most changes make a case manufactured, so the last pairs of plain layers need climbs of their own.
            chooser = self._keeping_problem_of(start) if attempt >= STARTS else self
            found = chooser._climbed(chooser._wandered(start), covered)
            if covered.count_new(found) and (best is None or _worth(found, covered) > _worth(best, covered)):
                best = found
            if best and attempt + 1 >= STARTS:
                break
        return best or self._by_two_choices(covered)

    def _by_two_choices(self, covered: Pairs) -> Features | None:
        """Random climbs can miss a pair that few cases have."""
        for features in _cases_of_two_choices():
            if covered.count_new(features) and self.admits(features):
                return self._climbed(features, covered)
        return None

    def any_case(self, starts: Sequence[Features]) -> Features | None:
        """For when no pair is left. It is the cheapest of a few, so that most are small and show each term clearly."""
        starts = [features for features in starts if self.admits(features)]
        if not starts:
            return None
        candidates = [self._wandered(self.random.choice(starts)) for _ in range(CANDIDATES)]
        return min(candidates, key=_cost)

    def all_pairs(self, covered: Pairs, starts: Sequence[Features]) -> Pairs:
        """Those that are covered, and all others that an admitted case can have."""
        possible = covered.copy()
        while features := self.next_case(possible, starts):
            possible.add(features)
        return possible

    def _keeping_problem_of(self, start: Features) -> Chooser:
        def admits(features: Features) -> bool:
            return (MADE_UP in features) == (MADE_UP in start) and self.admits(features)

        return Chooser(self.random, admits)

    def _changed(self, features: Features, name: str) -> Features | None:
        changed = toggled(features, [name]) if name in features else with_choice(features, name, self.random.choice)
        return changed if changed and self.admits(changed) else None

    def _wandered(self, features: Features) -> Features:
        for name in self.random.sample(CHOICES, self.random.randint(0, WANDERING)):
            features = self._changed(features, name) or features
        return features

    def _climbed(self, features: Features, covered: Pairs) -> Features:
        """Takes each change that loses nothing, until a whole round of them gains nothing."""
        worth = _worth(features, covered)
        while True:
            before = worth
            for name in self.random.sample(CHOICES, len(CHOICES)):
                changed = self._changed(features, name)
                if changed and (new_worth := _worth(changed, covered)) >= worth:
                    features, worth = changed, new_worth
            if worth == before:
                return features


def _worth(features: Features, covered: Pairs) -> float:
    return covered.count_new(features) / (OVERHEAD + _cost(features))


@lru_cache(maxsize=200_000)
def _cost(features: Features) -> float:
    """That of a steady, linear slab is 1."""
    cost = math.prod(factor for group, factor in COSTS if group & features)
    if "transient" in features and MADE_UP not in features:  # plain layers start suddenly, and need more steps
        cost *= 3
    return cost
