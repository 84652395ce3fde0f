"""What a sweep asks for: a grid of parameters, and what to measure at each point of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np

from compare.evaluator import DimensionlessEvaluator, Evaluator
from compare.methods import find_method
from compare.methods.method import Method
from compare.methods.user_formula import UserFormula
from problems.catalogue import problem_type
from problems.specs import Spec

POSITION = "at"


def axis_specs(problem: str) -> dict[str, Spec]:
    """What a sweep may vary: the parameters, what may stand for one, and the position."""
    statement = problem_type(problem)
    position = {POSITION: Spec(statement.coordinate, *statement.domain)}
    return statement.specs() | position | {name: spec for name, (_, spec) in statement.alternatives.items()}


@dataclass(frozen=True)
class Study:
    """What is measured at every point. `methods` holds each method's settings.

    A point holds parameters, the position, and the settings that `setting_axes` names. With an `si_evaluator`, its
    parameters override the SI values of that case, which `case_definition` states.
    """

    problem: str
    methods: dict[str, dict[str, Any]]
    reference: str | None = None
    quantity: str = "temperature"
    span: tuple[float, float] | None = None
    points: int = 41
    relative_to: str = "peak"
    reference_settings: Mapping[str, Any] = field(default_factory=dict)
    setting_axes: tuple[str, ...] = ()
    formulas: Mapping[str, UserFormula] = field(default_factory=dict)
    si_evaluator: Evaluator | None = None
    case_definition: str | None = None

    def create_evaluator(self, point: dict[str, Any]) -> Evaluator:
        values = {name: value for name, value in point.items() if name != POSITION}
        parameters = {name: value for name, value in values.items() if name not in self.setting_axes}
        if self.si_evaluator:
            return self.si_evaluator.with_parameters(parameters)
        problem = problem_type(self.problem).create_from(parameters)
        return DimensionlessEvaluator(problem, {**self.reference_settings, **values})

    def find_method(self, name: str) -> Method:
        return find_method(self.problem, name, self.formulas)

    def get_settings(self, method: Method, fixed: Mapping[str, Any], point: dict[str, Any]) -> dict[str, Any]:
        """Return the settings of `method` at `point`. Those that are `fixed` do not follow an axis."""
        return method.select_settings({name: point[name] for name in self.setting_axes}) | dict(fixed)

    @property
    def calls_functions(self) -> bool:
        """Whether a formula is a Python function, so that no stored definition shows whether it has changed."""
        return any(callable(formula.definition) for formula in self.formulas.values())


@dataclass(frozen=True)
class Sweep:
    """`axes` holds every parameter's values, a single one if it is fixed. The last axis varies fastest."""

    name: str
    title: str
    study: Study
    axes: dict[str, tuple[Any, ...]]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def size(self) -> int:
        return prod(self.shape)

    def point(self, index: int) -> dict[str, Any]:
        places = np.unravel_index(index, self.shape)
        return {name: values[place] for (name, values), place in zip(self.axes.items(), places, strict=True)}

    def definition(self) -> dict[str, Any]:
        """All that the results depend on. Lists, because the order of methods and axes counts.

        A key that an earlier release did not write is None unless it is used, and so equals the missing key.
        """
        study = self.study
        return {
            "problem": study.problem,
            "methods": list(study.methods.items()),
            "reference": study.reference,
            "quantity": study.quantity,
            "span": study.span,
            "points": study.points,
            "relative_to": study.relative_to,
            "parameters": list(self.axes.items()),
            "reference_settings": dict(study.reference_settings) or None,
            "formulas": {name: formula.source for name, formula in study.formulas.items()} or None,
            "case": study.case_definition,
        }

    def coarse(self, thinning: int) -> Sweep:
        """The same ranges, with their ends and about one in that many of their values."""

        def thinned(values: tuple[Any, ...]) -> tuple[Any, ...]:
            count = min(max(len(values) // thinning + 1, 2), len(values))
            return tuple(values[round(place)] for place in np.linspace(0, len(values) - 1, count))

        return replace(self, axes={name: thinned(values) for name, values in self.axes.items()})
