"""The values of a case that a diagnosis may suspect. What each one is follows from what it moves in the set-up."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any

from chtverify.cases.case import Case
from chtverify.cases.si_file import possible_names, unit_of
from problems.common.formulas import is_formula
from problems.common.tables import flattened
from problems.errors import InputError
from problems.protocols import MadeUp
from problems.set_up.record import Place, SetUp

# Places for what a set-up holds beside its terms.
TIME = ("", "", "time")
SHAPE = ("", "", "geometry")
GRAVITY = ("", "", "gravity")

# Keys of terms.
STRAY_TERMS = {"source", "resistance", "heat", "heat_flux", "velocity", "viscosity", "time"}  # that a solver may add
REMOVABLE = STRAY_TERMS - {"time"} | {"h", "emissivity"}
SHARED_PROPERTIES = ("conductivity", "density", "heat_capacity", "source")
# Dividing all these by one factor leaves the temperature as it is, and divides every heat flow by it.
WITH_HEAT_FLOW = {"conductivity", "density", "source", "viscosity", "h", "heat_flux", "emissivity", "heat"}

NUDGE = 1e-3
Changes = dict[str, Any]  # as `Case.with_values` takes them


def times(value: float | str, factor: float) -> float | str:
    """Of a number or a formula."""
    return f"{float(factor)!r}*({value})" if isinstance(value, str) else factor * value


@dataclass(frozen=True, eq=False)
class Value:
    """A number of the case, or a factor on some of its numbers or formulas."""

    name: str
    stated: float  # 0 where the case has none of it, and 1 for a factor
    unit: str
    moves: frozenset[Place]  # empty where the case has no set-up
    scaled: Mapping[str, float | str] = field(default_factory=dict)  # what it is a factor on

    def changes(self, new: float) -> Changes:
        if self.scaled:
            return {name: times(old, new) for name, old in self.scaled.items()}
        return {self.name: new}

    @property
    def keys(self) -> set[str]:
        return {key for _, _, key in self.moves}

    @property
    def is_time(self) -> bool:
        return self.name.rpartition(".")[2] == "time"

    @property
    def is_level(self) -> bool:
        return self.unit == "K"

    @property
    def at_interface(self) -> bool:
        return self.keys == {"resistance"}

    @property
    def is_removable(self) -> bool:
        """Whether it is a term of its own, without which the case is still one."""
        return len(self.keys) == 1 and self.keys <= REMOVABLE


@dataclass(frozen=True)
class CaseValues:
    """In the case's own names and units."""

    case: Case

    @cached_property
    def stated(self) -> dict[str, Any]:
        scales = self.case.scales
        return flattened(scales.inputs) if scales else self.case.problem.parameters

    @cached_property
    def set_up(self) -> SetUp | None:
        """None also where the reference is made up, and so would not answer to a change of the set-up."""
        if isinstance(self.case.problem, MadeUp):
            return None
        try:
            return self.case.set_up(started=False)
        except InputError:
            return None

    @cached_property
    def given(self) -> list[Value]:
        """Those that the case states."""
        return list(takewhile(lambda value: value.stated, self.numbers()))

    @property
    def gaps(self) -> dict[str, list[float]]:
        """The pair of emissivities of each gap, by its name."""
        return {name: list(pair) for name, pair in self.stated.items() if name.endswith("emissivities")}

    def numbers(self) -> Iterator[Value]:
        """Those that the case states, then those that it leaves at zero."""
        numbers: dict[str, float | str] = {}
        for name, value in self.stated.items():
            if isinstance(value, float) or (self.set_up and is_formula(value)):
                numbers[name] = value
        if self.case.scales and self.set_up:
            for name in possible_names(self.case.problem, self.stated):
                if name not in self.stated and self.unit_of(name):
                    numbers[name] = 0.0
        for name in sorted(numbers, key=lambda name: not numbers[name]):
            if name == "below" or name.startswith("heating"):
                continue
            if found := self._value(name, numbers[name]):
                yield found

    def shared(self) -> list[Value]:
        """Each property that several regions have, as one factor on all."""
        if not (self.set_up and self.case.scales):
            return []
        found = []
        for key in SHARED_PROPERTIES:
            own = [value for value in self.given if value.keys == {key}]
            if len(own) > 1:
                moves = frozenset().union(*(value.moves for value in own))
                scaled = {value.name: self.stated[value.name] for value in own}
                found.append(Value(f"every {key.replace('_', ' ')}", 1.0, "", moves, scaled))
        return found

    def unit_of(self, name: str) -> str:
        return unit_of(type(self.case.problem), name) if self.case.scales else ""

    def _value(self, name: str, stated: float | str) -> Value | None:
        """None if it has no effect, or if the case cannot take it as a term of its own."""
        unit = self.unit_of(name)
        if self.set_up is None:
            return Value(name, float(stated), unit, frozenset()) if stated else None
        before = _terms(self.set_up)
        moves = self._moved_by(name, stated, before)
        if not moves:
            return None
        if isinstance(stated, str):
            return Value(name, 1.0, "", moves, {name: stated})
        is_stated_level = name in self.stated and unit == "K"
        adds_a_term = all(place[2] in STRAY_TERMS and not before.get(place) for place in moves)
        makes_transient = TIME in moves and before[TIME] is None
        if stated or is_stated_level or (adds_a_term and not makes_transient):
            return Value(name, stated, unit, moves)
        return None

    def _moved_by(self, name: str, stated: float | str, before: dict[Place, Any]) -> frozenset[Place]:
        for nudge in (NUDGE, -NUDGE):
            try:
                changed = self.case.with_values({name: times(stated, 1 + nudge) if stated else nudge})
                after = _terms(changed.require_set_up(started=False))
            except InputError:
                continue
            return frozenset(place for place in before | after if before.get(place) != after.get(place))
        return frozenset()


def _terms(set_up: SetUp) -> dict[Place, Any]:
    return set_up.terms() | {TIME: set_up.time, SHAPE: set_up.geometry.blocks, GRAVITY: set_up.gravity}
