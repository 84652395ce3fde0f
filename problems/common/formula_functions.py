"""The functions that a formula may hold, known to SymPy by their derivatives alone.

SymPy's own try to prove their arguments real, in a time that grows exponentially with their nesting. These have the
same names, by which its printers know them.
"""

import math
from typing import Any

from sympy import Float, Function, sqrt

_SLOPES: dict[str, Any] = {
    "sin": lambda a: [apply("cos", a)],
    "cos": lambda a: [-apply("sin", a)],
    "tan": lambda a: [1 + apply("tan", a) ** 2],
    "sinh": lambda a: [apply("cosh", a)],
    "cosh": lambda a: [apply("sinh", a)],
    "tanh": lambda a: [1 - apply("tanh", a) ** 2],
    "exp": lambda a: [apply("exp", a)],
    "log": lambda a: [1 / a],
    "asin": lambda a: [1 / sqrt(1 - a**2)],
    "acos": lambda a: [-1 / sqrt(1 - a**2)],
    "atan": lambda a: [1 / (1 + a**2)],
    "atan2": lambda y, x: [x / (x**2 + y**2), -y / (x**2 + y**2)],
    "min": lambda a, b: [1 - _exceeds(a, b), _exceeds(a, b)],
    "max": lambda a, b: [_exceeds(a, b), 1 - _exceeds(a, b)],
}


def _exceeds(a: Any, b: Any) -> Any:
    """1 where a > b, and otherwise 0."""
    return apply("atan2", 0, b - a) / Float(math.pi, 17)


def _log10(a: Any) -> Any:
    return apply("log", a) / Float(math.log(10), 17)


class _Opaque(Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Any:
        return _SLOPES[type(self).__name__](*self.args)[argindex - 1]

    def _eval_evalf(self, prec: int) -> None:
        """Values are NumPy's business; the Fortran printer would ask for them at every level."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        return apply, (type(self).__name__, *self.args)


_FUNCTIONS = {name: type(name, (_Opaque,), {}) for name in _SLOPES} | {"sqrt": sqrt, "log10": _log10}


def apply(name: str, *arguments: Any) -> Any:
    return _FUNCTIONS[name](*arguments)


def extremes_in(expression: Any) -> set[Any]:
    """Its calls of min and max."""
    return expression.atoms(_FUNCTIONS["min"], _FUNCTIONS["max"])


def without_extremes(expression: Any) -> Any:
    """The same values, by the functions that a set-up may hold and that every language spells alike."""

    def weighted(call: Any) -> Any:
        return sum(argument * call.fdiff(index) for index, argument in enumerate(call.args, 1))

    if not extremes_in(expression):
        return expression
    return expression.replace(lambda part: type(part).__name__ in ("min", "max"), weighted)
