"""Evaluates the methods of a case file in SI units."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np

from chtverify.cases.case import COEFFICIENT, Case
from compare.evaluate import require_quantity
from compare.evaluator import Evaluator, Interval, select_numbers
from compare.methods.method import Method
from compare.methods.user_formula import POSITION_VARIABLE
from problems.errors import require
from problems.si import Scales
from problems.solution import Array, Profile
from problems.statement import Problem, as_positions

POSITION_ROUNDING = 1e-12  # relative; the end of a wall is the product of two rounded numbers


class CaseDocument(Protocol):
    """The contents of a case file."""

    @property
    def temperature_unit(self) -> str | None: ...

    def case(self, path: Path, overrides: Mapping[str, Any]) -> Case: ...


@dataclass(frozen=True)
class CaseSource:
    """A case, as its file and overrides. Unlike a `Case`, whose scales hold closures, it can be pickled."""

    document: CaseDocument
    path: Path
    overrides: Mapping[str, Any]

    @cached_property
    def case(self) -> Case:
        return self.document.case(self.path, self.overrides)

    def validate(self) -> Self:
        """Open the case now, so that invalid values raise their InputError here."""
        _ = self.case
        return self

    def with_overrides(self, changes: Mapping[str, Any]) -> CaseSource:
        return replace(self, overrides={**self.overrides, **changes})

    def __reduce__(self) -> tuple[Any, ...]:
        return CaseSource, (self.document, self.path, self.overrides)


@dataclass(frozen=True)
class SIEvaluator(Evaluator):
    """Positions are in metres, and temperatures in kelvin. The case completes each method's settings."""

    source: CaseSource

    @property
    def scales(self) -> Scales:
        scales = self.source.case.scales
        assert scales
        return scales

    @property
    def problem(self) -> Problem:
        return self.source.case.problem

    @property
    def parameters(self) -> dict[str, Any]:
        return {"case": self.source.path.stem, **self.source.overrides}

    @property
    def coordinate(self) -> str:
        return self.source.case.coordinate

    def with_parameters(self, changes: Mapping[str, Any]) -> Self:
        return replace(self, source=self.source.with_overrides(changes).validate())

    def build_grid(self, quantity: str, point_count: int, span: Interval | None = None) -> Array:
        case = self.source.case
        if span is None:
            return case.grid(quantity, point_count)
        if self.problem.wall is None:
            at = np.linspace(*span, point_count)
        else:
            at = case.stride * self.problem.grid(point_count, (span[0] / case.stride, span[1] / case.stride))
        return at[~self._find_singular(quantity, at)]

    def validate_positions(self, quantity: str, at: Any) -> Array:
        case, positions = self.source.case, as_positions(at)
        limits = case.wall if self.problem.wall is None and case.wall else self.problem.limits
        low, high = (case.stride * limit for limit in limits)
        name, symbol = self.scales.position
        for position in positions[~((positions >= low) & (positions <= high + POSITION_ROUNDING * abs(high)))][:1]:
            require(False, f"{name} must be from {round(low, 12):g} to {high:g} {symbol}, not {position:g}")
        for position in positions[self._find_singular(quantity, positions)][:1]:
            require(False, f"{quantity} is singular at {name} = {position:g} {symbol}: leave that position out")
        return positions

    def _find_singular(self, quantity: str, at: Array) -> Array:
        return self.problem.singular(self.source.case.unit(quantity).source, self.scales.coordinate(at))

    def get_measure(self, at: Array) -> Array:
        return at if self.problem.wall is None else self.problem.measure(at / self.scales.stride)

    def get_unit(self, quantity: str) -> str:
        has_unit = quantity not in self.problem.quantities or quantity in self.scales.units
        require(has_unit, f"{quantity} has no form in SI units")
        return self.source.case.unit(quantity).symbol

    def get_datum(self, quantity: str) -> float:
        return self.scales.ambient if self.get_unit(quantity) == "K" else 0.0

    def get_variables(self, at: Array) -> dict[str, Array | float]:
        inputs = select_numbers(self.problem.listed(self.scales.inputs))
        key_counts = Counter(name.rpartition(".")[2] for name in inputs)
        groups = select_numbers({**self.scales.groups, **self.problem.parameters})
        variables: dict[str, Array | float] = {POSITION_VARIABLE: at, self.scales.position[0]: at}
        variables |= _compute_flow_groups(inputs, at)
        for name, value in inputs.items():
            variables[name.replace(".", "_")] = value
            key = name.rpartition(".")[2]
            if key_counts[key] == 1:
                variables.setdefault(key, value)
        # A key such as `time` means the SI value, and never the dimensionless parameter of the same name.
        return variables | {name: value for name, value in groups.items() if name not in key_counts}

    def _validate_built_in(self, method: Method, quantity: str) -> None:
        require_quantity(self.problem, method, self.source.case.unit(quantity).source)
        if quantity == COEFFICIENT:
            require_quantity(self.problem, method, self.problem.wall_excess()[0])

    def _run_built_in(self, method: Method, at: Array, quantity: str, settings: Mapping[str, Any]) -> Profile:
        solution = self.source.case.solve(method.name, at, quantity, settings)
        # The conversion rounds each value, which matters where a small rise is added to an absolute temperature.
        error = np.zeros_like(at) if method.kind == "formula" else solution.error + np.spacing(abs(solution.values))
        return Profile(solution.values, error, solution.warnings)


def _compute_flow_groups(inputs: Mapping[str, float], at: Array) -> dict[str, Array | float]:
    """Return those of Pr, Re_x, Pe_x and Re_L that the fluid's stated values define."""
    density, velocity, viscosity, heat_capacity, conductivity = (
        inputs.get(f"fluid.{key}") for key in ("density", "velocity", "viscosity", "heat_capacity", "conductivity")
    )
    groups: dict[str, Array | float] = {}
    if viscosity and heat_capacity and conductivity:
        groups["Pr"] = viscosity * heat_capacity / conductivity
    if density and velocity and viscosity:
        groups["Re_x"] = density * velocity * at / viscosity
        if length := inputs.get("plate.length"):
            groups["Re_L"] = density * velocity * length / viscosity
    if density and velocity and heat_capacity and conductivity:
        groups["Pe_x"] = density * heat_capacity * velocity * at / conductivity
    return groups
