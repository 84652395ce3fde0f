"""Interval arithmetic: bounds of a formula over whole cells, so that nothing can hide between two samples.

The bounds may be wider than the formula's range, and are not rounded outwards. Both are NaN in a cell where the
formula has no real value.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from problems.common.formulas import numpy_function
from problems.solution import Array


@dataclass(frozen=True)
class Bounds:
    low: Array
    high: Array

    def holds(self, value: Array | float) -> Array:
        return (self.low <= value) & (value <= self.high)

    def holds_periodic(self, value: float, period: float) -> Array:
        """Whether they hold that value plus some whole number of periods."""
        return value + period * np.ceil((self.low - value) / period) <= self.high

    def within(self, low: float, high: float) -> Bounds:
        """The part that lies in a function's domain."""
        outside = (self.high < low) | (self.low > high)
        return Bounds(
            np.where(outside, np.nan, np.maximum(self.low, low)), np.where(outside, np.nan, np.minimum(self.high, high))
        )

    def reaching(self, value: float, where: Array) -> Bounds:
        """Widened to hold the value, in those cells."""
        return Bounds(
            np.where(where, np.fmin(self.low, value), self.low), np.where(where, np.fmax(self.high, value), self.high)
        )


def _hull(*values: Array) -> Bounds:
    """It leaves out a NaN, such as 0 × ∞."""
    return Bounds(reduce(np.fmin, values), reduce(np.fmax, values))


def _at_ends(function: Callable[[Array], Array], a: Bounds) -> Bounds:
    return _hull(function(a.low), function(a.high))


def _at_corners(function: Callable[[Array, Array], Array], a: Bounds, b: Bounds) -> Bounds:
    return _hull(function(a.low, b.low), function(a.low, b.high), function(a.high, b.low), function(a.high, b.high))


def _sum(a: Bounds, b: Bounds) -> Bounds:
    return Bounds(a.low + b.low, a.high + b.high)


def _product(a: Bounds, b: Bounds) -> Bounds:
    return _at_corners(np.multiply, a, b)


def _whole_power(base: Bounds, exponent: int) -> Bounds:
    found = _at_ends(lambda x: x ** float(exponent), base)
    at_zero = base.holds(0.0)
    if exponent > 0:
        return found.reaching(0.0, at_zero)
    found = found.reaching(np.inf, at_zero)
    if exponent % 2:
        return found.reaching(-np.inf, at_zero & (base.low < 0))
    return found


def _function(name: str, a: Bounds) -> Bounds:
    if name == "log":
        a = a.within(0.0, np.inf)
    if name in ("asin", "acos"):
        a = a.within(-1.0, 1.0)
    found = _at_ends(numpy_function(name), a)
    if name in ("sin", "cos"):
        crest = np.pi / 2 if name == "sin" else 0.0
        found = found.reaching(1.0, a.holds_periodic(crest, 2 * np.pi))
        return found.reaching(-1.0, a.holds_periodic(crest + np.pi, 2 * np.pi))
    if name == "tan":
        at_pole = a.holds_periodic(np.pi / 2, np.pi)
        return found.reaching(np.inf, at_pole).reaching(-np.inf, at_pole)
    if name == "cosh":
        return found.reaching(1.0, a.holds(0.0))
    return found


def _angle(y: Bounds, x: Bounds) -> Bounds:
    on_cut = (x.low < 0) & (y.low < 0) & (y.high >= 0)
    return _at_corners(np.arctan2, y, x).reaching(np.pi, on_cut).reaching(-np.pi, on_cut)


def _of_operation(part: Any, arguments: list[Bounds]) -> Bounds:
    name = type(part).__name__
    if part.is_Add:
        return reduce(_sum, arguments)
    if part.is_Mul:
        return reduce(_product, arguments)
    if part.is_Pow and part.exp.is_Number and float(part.exp).is_integer():
        return _whole_power(arguments[0], int(part.exp))
    if part.is_Pow:
        return _at_corners(np.power, arguments[0].within(0.0, np.inf), arguments[1])
    if name == "atan2":
        return _angle(*arguments)
    if name in ("min", "max"):
        return _at_corners(numpy_function(name), *arguments)
    return _function(name, *arguments)


def bounds_of_parts(expression: Any, variables: Mapping[str, Bounds]) -> dict[Any, Bounds]:
    """The bounds of the SymPy expression, and of every expression within it."""
    known: dict[Any, Bounds] = {}

    def visit(part: Any) -> Bounds:
        if part in known:
            return known[part]
        if part.is_Symbol:
            known[part] = variables[part.name]
        elif part.is_Atom:
            known[part] = Bounds(np.array(float(part)), np.array(float(part)))
        else:
            known[part] = _of_operation(part, [visit(argument) for argument in part.args])
        return known[part]

    with np.errstate(all="ignore"):
        visit(expression)
    return known
