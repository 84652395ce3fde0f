"""The specifications of a check and of a range scan."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from compare.evaluator import DimensionlessEvaluator, Evaluator, Interval
from compare.methods import find_method
from compare.methods.method import Method
from compare.methods.user_formula import UserFormula
from problems.solution import Array, Profile
from problems.statement import Problem


@dataclass(frozen=True)
class Refinement:
    """An order test: one setting of the method takes each of the levels."""

    setting: str
    levels: tuple[int, ...]
    expected: float = 2.0
    minimum: float = 1.8


@dataclass(frozen=True, kw_only=True)
class MethodPair:
    """What a check and a range scan share. Without an `si_evaluator`, positions and values are dimensionless."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    reference_settings: Mapping[str, Any] = field(default_factory=dict)
    derived_settings: Mapping[str, Any] = field(default_factory=dict)  # those that follow from a case's SI values
    formulas: Mapping[str, UserFormula] = field(default_factory=dict)
    si_evaluator: Evaluator | None = None

    def create_evaluator(self, problem: Problem) -> Evaluator:
        return self.si_evaluator or DimensionlessEvaluator(problem, {**self.reference_settings, **self.settings})

    def find_method(self, problem: Problem, name: str) -> Method:
        return find_method(problem.name, name, self.formulas)

    def omit_derived(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return those of `settings` that the user stated."""
        return {name: value for name, value in settings.items() if self.derived_settings.get(name) != value}

    def get_expressions(self, *names: str) -> dict[str, str]:
        """Return the source of each of `names` that is a user's formula."""
        return {name: self.formulas[name].source for name in names if name in self.formulas}


@dataclass(frozen=True)
class Check(MethodPair):
    """One method against a reference, which is a method, "energy" for the balance, or "table"."""

    name: str
    problem: Problem
    method: str
    reference: str
    tolerance: float
    reason: str
    quantity: str = "temperature"
    span: Interval | None = None
    points: int = 41
    relative_to: str = "peak"
    refinement: Refinement | None = None
    table: tuple[Array, Profile] | None = None
    without: tuple[str, Mapping[str, Any]] | None = None  # a method and its settings that lack the term under test
    at: Array | None = None  # in place of `span` and `points`


@dataclass(frozen=True)
class Scan(MethodPair):
    """Measures where a method holds, over the coordinate or, if `over` names one, over a parameter or a setting."""

    problem: Problem
    method: str
    span: Interval
    over: str | None = None
    window: Interval | None = None
    reference: str | None = None  # None: the problem's default method
    quantity: str | None = None  # None: the method's first
    relative_to: str | None = None  # None: "local" over the coordinate, else "peak"
