"""A case: one problem, named on the command line or read from a file."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chtverify.units import convert_positions
from compare.evaluate import evaluate, evaluate_field
from compare.methods import METHODS, find_method
from problems.catalogue import PROBLEMS
from problems.errors import InputError, require, unknown
from problems.protocols import Banded, HasField, HasSetUp, Scalable, Similar, refusal
from problems.set_up.formulas import Unstatable
from problems.set_up.record import SetUp
from problems.si import Inputs, Scales, Unit
from problems.solution import Array, Field, Profile, Solution
from problems.statement import Problem, as_points, as_positions

COEFFICIENT = "heat-transfer-coefficient"  # a quantity of a case in SI units
# This names no value, so that a history or an export, which joins many results, says it once.
BELOW_ZERO = (
    "a temperature lies below 0 K, which no body can reach. "
    "The values solve the stated equations, but the case is not physical"
)
COMPLETE_METHOD = "boundary-layer"  # of a problem whose other methods solve a simplified model
COARSE_SETTINGS = {"cells": 32, "rtol": 1e-2}  # a method takes the first that it has


@dataclass(frozen=True)
class Case:
    """With `scales`, positions and values are in SI units on the way in and out.

    Attributes:
        method: The method that the case states, or that `chtverify.analysis.model_selection` chose for it.
        method_reason: Why that choice is not the problem's default method.
        is_method_automatic: Whether the user named no method. An unphysical result is then refused, not warned of.
        is_on_any_scale: Whether its temperatures need not be in kelvin.
        fluid_limits: The speed of sound and the temperatures of phase change, by dotted name, where they are known.
    """

    name: str
    problem: Problem
    title: str = ""
    scales: Scales | None = None
    method: str | None = None
    method_reason: str = ""
    is_method_automatic: bool = False
    is_on_any_scale: bool = False
    fluid_limits: Mapping[str, float] = dataclasses.field(default_factory=dict)

    def choose_method(self, method: str | None) -> str:
        return method or self.method or self.problem.default_method

    @property
    def complete_method(self) -> str:
        """The method with the fewest assumptions that is cheap enough to judge the default one by."""
        return COMPLETE_METHOD if COMPLETE_METHOD in METHODS[self.problem.name] else self.problem.default_method

    @property
    def coordinate(self) -> str:
        return "{} ({})".format(*self.scales.position) if self.scales else self.problem.coordinate

    @property
    def axis_scale(self) -> str:
        return "linear" if self.scales else self.problem.axis_scale

    @property
    def _similar_plate(self) -> bool:
        """Whether positions are those along a plate, although the problem's own are a similarity variable."""
        return isinstance(self.problem, Similar) and self.scales is not None

    @property
    def stride(self) -> float:
        """A unit of the problem's position, in the case's units."""
        return self.scales.stride if self.scales else 1.0

    @property
    def wall(self) -> tuple[float, float] | None:
        """The two ends of the wall, if it has any, over `stride`."""
        return (0.0, 1.0) if self._similar_plate else self.problem.wall

    @property
    def time(self) -> float:
        """In seconds, for a case in SI units."""
        values = self.scales.inputs if self.scales else self.problem.parameters
        return next((float(value) for name, value in values.items() if name.rpartition(".")[2] == "time"), 0.0)

    def in_si(self) -> Case:
        """The case itself, or a standard set-up with the same dimensionless groups."""
        if self.scales:
            return self
        problem, scales = self.problem.from_si(self.problem.standard_si())
        problem = problem if isinstance(problem, Similar) else self.problem
        # The case still asks about its equations, whatever a real body with these values would do.
        return replace(self, problem=problem, scales=scales, method=self.choose_method(None), is_method_automatic=False)

    def with_values(self, changes: Mapping[str, Any]) -> Case:
        """Its SI values by dotted name, or else its parameters, changed; None removes one."""
        if self.scales is None:
            return replace(self, problem=replace(self.problem, **changes))
        problem: Any
        problem, scales = self.problem.restated(self.scales.inputs, changes)
        if depth := self.problem.parameters.get("below"):
            problem = replace(problem, below=depth)
        return replace(self, problem=problem, scales=scales, is_method_automatic=False)

    def without_depth(self) -> Case:
        """Return the case whose temperatures are those of the wall, and not of the depth `below` it."""
        problem: Any = self.problem
        return replace(self, problem=replace(problem, below=None)) if "below" in problem.specs() else self

    def at_time(self, time: float | None) -> Case:
        timed = "time" in self.problem.specs()
        require(timed or self.scales, f"{self.problem.name} has no time in this form, so it has no history")
        require(timed or self._similar_plate, f"{self.problem.name} is steady")
        return self.with_values({self.problem.time_key() if self.scales else "time": time})

    def unit(self, quantity: str) -> Unit:
        if isinstance(quantity, str) and quantity == COEFFICIENT:
            in_flow = isinstance(self.problem, Scalable)
            require(self.scales and in_flow, f"{COEFFICIENT} needs a wall and a fluid in SI units")
            return Unit("heat-flux", "W/(m² K)")
        in_field = self.problem.field_quantities if isinstance(self.problem, HasField) else ()
        if not isinstance(quantity, str) or quantity not in (*self.problem.quantities, *in_field):
            raise unknown(f"{self.problem.name} quantity", quantity, self.problem.quantities)
        return self.scales.units[quantity] if self.scales else Unit(quantity, "")

    def label(self, quantity: str) -> str:
        symbol = self.unit(quantity).symbol
        return f"{quantity} ({symbol})" if symbol else quantity

    def below_zero(self, found: Profile, quantity: str = "temperature") -> tuple[str, ...]:
        """Refuse kelvin temperatures that are negative by more than their errors; for a named method, warn of them."""
        upper_bound = float((found.values + found.error).min())
        if self.is_on_any_scale or self.unit(quantity).symbol != "K" or upper_bound >= 0:
            return ()
        require(
            not self.is_method_automatic,
            f"the temperature reaches {found.values.min():.5g} K, below 0 K: more heat is drawn than can arrive. "
            "Name a method to solve the equations regardless",
        )
        return (BELOW_ZERO,)

    def grid(self, quantity: str, points: int) -> Array:
        quantity = "heat-flux" if quantity == COEFFICIENT else quantity
        if self.scales and self._similar_plate:
            return np.linspace(0, self.scales.length, points)[1:]
        return self.problem.regular_grid(quantity, points) * self.stride

    def complete_settings(self, method: str | None, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return `settings`, with those further settings of `method` that follow from the case's SI values."""
        accepted = find_method(self.problem.name, self.choose_method(method)).settings
        derived = self.scales.method_settings if self.scales else {}
        return {name: value for name, value in derived.items() if name in accepted} | dict(settings)

    def parse_positions(self, at: Any) -> Array:
        """Return `at` as numbers in the case's units. In an SI case, a position may be text with a unit."""
        entries = [at] if isinstance(at, str) else at
        if self.scales and isinstance(entries, list | tuple) and any(isinstance(entry, str) for entry in entries):
            at = convert_positions(entries, self.scales.position[1])
        return as_positions(at)

    def get_coarse_settings(self, method: str) -> dict[str, Any]:
        """Return the settings with which `method` is quick, and right to about 1 % of the temperature rise."""
        accepted = find_method(self.problem.name, method).settings
        return next(({name: value} for name, value in COARSE_SETTINGS.items() if name in accepted), {})

    def estimate(self, method: str, at: Array, quantity: str = "temperature") -> Solution:
        """Return a temperature by `method` with its coarse settings."""
        return self.solve(method, at, quantity, self.get_coarse_settings(method))

    def solve_hottest_wall(self, method: str | None, at: Array, settings: Mapping[str, Any]) -> Profile:
        """Return at each position the highest temperature among the walls in the fluid, with the largest error."""
        walls = [self.solve(method, at, quantity, settings) for quantity in self.problem.wetted_temperatures]
        return Profile(np.max([wall.values for wall in walls], axis=0), np.max([wall.error for wall in walls], axis=0))

    def solve(self, method: str | None, at: Any, quantity: str, settings: Mapping[str, Any]) -> Solution:
        unit, scales, method = self.unit(quantity), self.scales, self.choose_method(method)
        x = self.grid(quantity, 21) if at is None else self.parse_positions(at)
        if scales is None:
            return evaluate(self.problem, method, x, quantity, settings)
        if quantity == COEFFICIENT:
            flux, wall = (
                self.solve(method, x, name, settings) for name in ("heat-flux", self.problem.wall_excess()[0])
            )
            found = _per_kelvin(flux, wall, scales.ambient)
            return replace(found, quantity=quantity)
        low, high = self.stride * np.array((0, 1) if self._similar_plate else self.problem.limits)
        outside = ~((x >= low) & (x <= high + 1e-12 * abs(high)))
        if outside.any():
            name, symbol = scales.position
            raise InputError(f"{name} must be from {round(low, 12):g} to {high:g} {symbol}, not {x[outside][0]:g}")
        settings = self.complete_settings(method, settings)
        found = evaluate(self.problem, method, scales.coordinate(np.minimum(x, high)), unit.source, settings)
        si = Profile(found.values, found.error).scaled(unit.factor_at(x), unit.offset)
        notes = tuple(dict.fromkeys(scales.cautions + found.warnings + self.below_zero(si, quantity)))
        return replace(found, at=x, values=si.values, error=si.error, quantity=quantity, warnings=notes)

    def kelvin(self, problem: Problem, points: Array, region: Array, quantity: str = "temperature") -> Array:
        """The reference of a problem with this case's scales, at dimensionless points."""
        unit, theta = self.unit(quantity), evaluate_field(problem, None, points, region, {}, quantity).values
        return unit.offset + unit.factor_at(theta) * theta

    def require_set_up(self, method: str | None = None, started: bool = True) -> SetUp:
        """For that method's equations, or else `Unstatable` with the reason. Unless `started`, it solves nothing."""
        if not isinstance(self.problem, HasSetUp):
            raise Unstatable("this case is not stated on a bounded domain")
        case, equations = self.in_si(), find_method(self.problem.name, self.choose_method(method)).equations
        assert case.scales
        given = Inputs(self.problem.name, dict(case.scales.inputs))
        return self.problem.set_up(given, equations, case.kelvin if started else None)

    def set_up(self, method: str | None = None, started: bool = True) -> SetUp | None:
        try:
            return self.require_set_up(method, started)
        except Unstatable:
            return None

    def shape(self, method: str | None = None) -> SetUp | None:
        """What a mesher needs: the set-up, or else bare regions with no terms."""
        if set_up := self.set_up(method, started=False):
            return set_up
        bands, scales = self.problem.bands if isinstance(self.problem, Banded) else None, self.in_si().scales
        return SetUp(bands.geometry(scales.length), {}, {}) if bands and scales else None

    def field_grid(self) -> Array:
        grid = self.with_field.field_grid()
        return self.scales.in_metres(grid) if self.scales else grid

    @property
    def with_field(self) -> HasField:
        """Its problem, or a refusal that names those which have a field."""
        if not isinstance(self.problem, HasField):
            # `issubclass` does not take a protocol that has data members.
            offered = ", ".join(name for name, statement in PROBLEMS.items() if hasattr(statement, "locate"))
            raise InputError(f"{refusal(self.problem.name, HasField)}; these have a field: {offered}")
        return self.problem

    def locate(self, points: Array) -> Array:
        return self.with_field.locate(self.scales.dimensionless(points) if self.scales else points)

    def field(
        self, method: str | None, points: Any, settings: Mapping[str, Any], quantity: str = "temperature"
    ) -> Field:
        """At the points, or by default on the grid that shows it."""
        problem, scales = self.with_field, self.scales
        require(not self.problem.parameters.get("below"), "a field takes its depths from the points: omit below")
        require(
            quantity in problem.field_quantities, f"a field gives {' or '.join(problem.field_quantities)}, and velocity"
        )
        if points is None:
            points = (grid := self.field_grid()).reshape(-1, grid.shape[-1])
            points = points[self.locate(points) >= 0]
        at = as_points(points, self.problem.axes)
        scaled = scales.dimensionless(at) if scales else at
        region = problem.locate(scaled)
        for index in np.flatnonzero(region < 0)[:1]:
            where, extent = (
                ", ".join(f"{value:.12g}" for value in at[index]),
                problem.extent(scales.length if scales else 1),
            )
            raise InputError(f"point {index + 1}, ({where}), lies outside the domain, which has {extent}")
        found = evaluate_field(self.problem, self.choose_method(method), scaled, region, settings, quantity)
        if scales is None:
            return found
        unit = self.unit(quantity)
        si = Profile(found.values, found.error).scaled(unit.factor_at(at), unit.offset)
        found.velocity[:] *= scales.velocity
        found.velocity_error[:] *= scales.velocity
        notes = tuple(dict.fromkeys(scales.cautions + found.warnings + self.below_zero(si, quantity)))
        return replace(found, at=at, values=si.values, error=si.error, warnings=notes)

    def field_columns(self, found: Field) -> dict[str, Array]:
        """The field as a table, with a row for each point at each time."""
        metres, own, speed, seconds = (
            f" ({unit})" * bool(self.scales) for unit in ("m", self.unit(found.quantity).symbol, "m/s", "s")
        )
        columns = {} if found.time is None else {f"time{seconds}": found.time[:, None]}
        columns |= {f"{name}{metres}": part for name, part in zip("xyz", found.at.T, strict=False)}
        columns |= {f"{found.quantity}{own}": found.values, f"error{own}": found.error}
        columns |= {f"{name}{speed}": part for name, part in zip("uvw", found.velocity.T, strict=False)}
        columns |= {f"velocity error{speed}": found.velocity_error, "region": np.array(found.regions)[found.region]}
        return {name: np.broadcast_to(part, found.values.shape).ravel() for name, part in columns.items()}


def _per_kelvin(flux: Solution, wall: Solution, ambient: float) -> Solution:
    margin = abs(wall.values - ambient) - wall.error
    for x in wall.at[margin <= 0][:1]:
        raise InputError(f"{COEFFICIENT} is undefined at {x:g}: the wall is at the fluid's temperature")
    ratio, notes = flux.values / (wall.values - ambient), tuple(dict.fromkeys(flux.warnings + wall.warnings))
    return replace(flux, values=ratio, error=(flux.error + abs(ratio) * wall.error) / margin, warnings=notes)


@dataclass(frozen=True)
class History:
    """One case at each time. Unless `several` were asked for, results are those of its one case."""

    cases: list[Case]
    several: bool

    def solve(self, method: str | None, at: Any, quantity: str, settings: Mapping[str, Any]) -> Solution:
        at = min(self.cases, key=lambda case: case.time).grid(quantity, 21) if at is None and self.several else at
        return self._stacked([case.solve(method, at, quantity, settings) for case in self.cases])

    def field(
        self, method: str | None, points: Any, settings: Mapping[str, Any], quantity: str = "temperature"
    ) -> Field:
        return self._stacked([case.field(method, points, settings, quantity) for case in self.cases])

    def _stacked[Result: Solution](self, found: list[Result]) -> Result:
        if not self.several:
            return found[0]
        return replace(
            found[0],
            values=np.array([each.values for each in found]),
            error=np.array([each.error for each in found]),
            warnings=tuple(dict.fromkeys(note for each in found for note in each.warnings)),
            time=np.array([case.time for case in self.cases]),
        )
