"""Evaluates the methods of one case in one system of units. Checks, ranges and sweeps all go through it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from compare.evaluate import require_quantity, run_method
from compare.methods.method import Method
from compare.methods.user_formula import POSITION_VARIABLE, UserFormula
from problems.errors import require, unknown
from problems.solution import Array, Profile
from problems.statement import Problem

Interval = tuple[float, float]


class Evaluator(ABC):
    """Positions, values and parameters are all in the units of the subclass. An instance can be pickled."""

    @property
    @abstractmethod
    def problem(self) -> Problem: ...

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The values that identify the case in a table."""

    @property
    @abstractmethod
    def coordinate(self) -> str: ...

    @abstractmethod
    def with_parameters(self, changes: Mapping[str, Any]) -> Self: ...

    @abstractmethod
    def build_grid(self, quantity: str, point_count: int, span: Interval | None = None) -> Array:
        """Return ascending positions over `span` or the whole wall, without those where `quantity` is singular."""

    @abstractmethod
    def validate_positions(self, quantity: str, at: Any) -> Array: ...

    @abstractmethod
    def get_measure(self, at: Array) -> Array:
        """Return the coordinate whose length weights each position in a norm."""

    @abstractmethod
    def get_unit(self, quantity: str) -> str:
        """Return the symbol of the quantity's unit. Raise InputError if the case has no such quantity."""

    @abstractmethod
    def get_datum(self, quantity: str) -> float:
        """Return the value from which the quantity's size is measured, such as the free-stream temperature."""

    @abstractmethod
    def get_variables(self, at: Array) -> dict[str, Array | float]:
        """Return the variables of a user's formula at these positions."""

    @abstractmethod
    def _validate_built_in(self, method: Method, quantity: str) -> None: ...

    @abstractmethod
    def _run_built_in(self, method: Method, at: Array, quantity: str, settings: Mapping[str, Any]) -> Profile: ...

    def validate_method(self, method: Method, quantity: str) -> None:
        """Raise InputError unless `method` gives `quantity` for this case. Nothing is solved."""
        self.get_unit(quantity)
        if not isinstance(method, UserFormula):
            self._validate_built_in(method, quantity)
            return
        require(quantity == method.quantity, f"formula {method.name} gives {method.quantity}, not {quantity}")
        method.validate_variables(self.get_variables(np.zeros(1)))

    def run_method(self, method: Method, at: Array, quantity: str, settings: Mapping[str, Any]) -> Profile:
        """Return the values with the method's own error estimate, which is zero for a formula."""
        if isinstance(method, UserFormula):
            return Profile(method.compute_values(self.get_variables(at)), np.zeros_like(at))
        return self._run_built_in(method, at, quantity, settings)

    def compute_scale(self, reference: Profile, quantity: str, relative_to: str) -> Array:
        """Return the divisor of the error at each position: the reference's "local" size, or its "peak"."""
        size = abs(reference.values - self.get_datum(quantity))
        return size if relative_to == "local" else np.full_like(size, size.max())


@dataclass(frozen=True)
class DimensionlessEvaluator(Evaluator):
    """In the problem's own coordinate and quantities. `constants` are further variables for a user's formula."""

    statement: Problem
    constants: Mapping[str, Any]

    @property
    def problem(self) -> Problem:
        return self.statement

    @property
    def parameters(self) -> dict[str, Any]:
        return self.problem.parameters

    @property
    def coordinate(self) -> str:
        return self.problem.coordinate

    def with_parameters(self, changes: Mapping[str, Any]) -> Self:
        specs = self.problem.specs()
        for name in changes:
            if name not in specs:
                raise unknown("parameter", name, specs)
        return replace(self, statement=replace(self.problem, **changes))

    def build_grid(self, quantity: str, point_count: int, span: Interval | None = None) -> Array:
        return self.problem.regular_grid(quantity, point_count, span)

    def validate_positions(self, quantity: str, at: Any) -> Array:
        return self.problem.positions(quantity, at)

    def get_measure(self, at: Array) -> Array:
        return self.problem.measure(at)

    def get_unit(self, quantity: str) -> str:
        if quantity not in self.problem.quantities:
            raise unknown(f"{self.problem.name} quantity", quantity, self.problem.quantities)
        return ""

    def get_datum(self, quantity: str) -> float:
        return 0.0

    def get_variables(self, at: Array) -> dict[str, Array | float]:
        return {POSITION_VARIABLE: at, **select_numbers({**self.constants, **self.parameters})}

    def _validate_built_in(self, method: Method, quantity: str) -> None:
        require_quantity(self.problem, method, quantity)

    def _run_built_in(self, method: Method, at: Array, quantity: str, settings: Mapping[str, Any]) -> Profile:
        profile = run_method(self.problem, method, at, quantity, settings)
        return Profile(profile.values, profile.error, (*self.problem.cautions(method.equations), *profile.notes))


def select_numbers(values: Mapping[str, Any]) -> dict[str, float]:
    """Return those of `values` that are numbers, as floats."""
    return {
        name: float(value)
        for name, value in values.items()
        if isinstance(value, int | float) and not isinstance(value, bool)
    }
