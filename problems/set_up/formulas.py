"""The set-up's formulas: text in x, y, z, t and T that is valid as it stands in both Python and C."""

import ast
import operator
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from problems.errors import InputError
from problems.solution import Array

LONGEST = 200_000  # characters
MOST_DEGREE = 160  # each degree nests one bracket, and Python allows 200
EXACT, ENOUGH = 1e-12, 1e-9  # what a polynomial aims at, and what it must reach, over the spread of the values
ROUNDING = 2e-14  # of the values, in a Chebyshev coefficient
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_FUNCTIONS = {name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")}
_FUNCTIONS |= {"pow": np.power, "atan2": np.arctan2}
_BY_ATAN2 = {
    "atan": "atan2({0}, 1.0)",
    "asin": "atan2({0}, sqrt(1.0 - pow({0}, 2.0)))",
    "acos": "atan2(sqrt(1.0 - pow({0}, 2.0)), {0})",
}


class Unstatable(InputError):
    """The set-up's format cannot hold this case."""


def number(value: float) -> str:
    """With a decimal point, so that C does not divide whole numbers."""
    digits, e, exponent = repr(float(value)).partition("e")
    return f"{digits}{'.0' * ('.' not in digits)}{e}{exponent}"


def filled(template: str, *values: float | str) -> str:
    text = template.format(*(value if isinstance(value, str) else number(value) for value in values))
    return text.replace(" - -", " + ").replace(" + -", " - ")


def summed(terms: Sequence[str]) -> str:
    """In halves, since a compiler's stack grows with a long flat sum."""
    half = len(terms) // 2
    return " + ".join(terms) if len(terms) <= 50 else f"({summed(terms[:half])}) + ({summed(terms[half:])})"


def step(variable: str, at: float) -> str:
    """0 up to that value, and 1 beyond it."""
    return filled("atan2(0.0, {} - {})/{}", at, variable, np.pi)


def polynomials(functions: Callable[[Array], Array], variable: str, low: float, high: float) -> list[str]:
    """Smooth functions of the variable, which give a row of values each, to `ENOUGH` of their spread or better."""

    def scaled(s: Array) -> Array:
        return functions((low + high + s * (high - low)) / 2)

    at, found = chebyshev.chebpts1(MOST_DEGREE + 1), []
    series = abs(chebyshev.chebfit(at, scaled(at).T, MOST_DEGREE))
    noise, size = ROUNDING * series[0].max(), series[1:].sum()
    for row, terms in enumerate(series.T):
        if not terms[-10:].max() <= ENOUGH * size + noise:
            raise Unstatable("the initial temperature is too steep to be written as one polynomial")
        count = int(np.flatnonzero(terms > max(EXACT * size, noise)).max(initial=0)) + 1
        nodes = _leja_points(count)
        found.append(
            _newton_form(
                nodes, scaled(nodes)[row], filled("({} - {})*{}", variable, (low + high) / 2, 2 / (high - low))
            )
        )
    return found


def _leja_points(count: int) -> Array:
    """Chebyshev points, each as far as can be from those before it. Newton's form then keeps its digits."""
    points, distances, order = chebyshev.chebpts1(count), np.ones(count), []
    for _ in range(count):
        order.append(distances.argmax())
        distances *= abs(points - points[order[-1]])
    return points[order]


def _newton_form(nodes: Array, values: Array, variable: str) -> str:
    for k in range(1, len(nodes)):
        values[k:] = (values[k:] - values[k - 1]) / (nodes[k:] - nodes[k - 1])
    text = number(values[-1])
    for node, coefficient in zip(nodes[-2::-1], values[-2::-1], strict=True):
        text = filled("{} + ({} - {})*({})", coefficient, variable, node, text)
    return text


def printed(expression: Any) -> str:
    """Of a SymPy expression."""
    from problems.common.formula_functions import without_extremes

    known: dict[Any, str] = {}

    def text(part: Any) -> str:
        if part.is_Atom:
            return part.name if part.is_Symbol else number(part)
        if part not in known:
            name, arguments = type(part).__name__.lower(), [text(argument) for argument in part.args]
            if sum(map(len, arguments)) > LONGEST:
                raise Unstatable(f"a formula would have over {LONGEST:,} characters")
            if part.is_Mul:
                known[part] = "*".join(f"({a})" if b.is_Add else a for a, b in zip(arguments, part.args, strict=True))
            elif part.is_Add:
                known[part] = summed(arguments)
            else:
                known[part] = _BY_ATAN2.get(name, name + "({0})").format(", ".join(arguments))
        return known[part]

    return text(without_extremes(expression))


def variables_of(formula: Any) -> set[str]:
    """Of one formula, or of a list of them."""
    return set(re.findall(r"\b[xyztT]\b", str(formula)))


@lru_cache(maxsize=256)
def _tree(formula: str) -> ast.expr:
    return ast.parse(formula, mode="eval").body


def evaluated(formula: str, points: Array, time: float = 0.0, temperature: Array | float = np.nan) -> Array:
    """A value for each row of coordinates."""
    names = {"y": 0.0, "z": 0.0, "t": time, "T": temperature} | dict(zip("xyz", points.T, strict=False))

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=float() as constant):
                return constant
            case ast.Name(id=name):
                return names[name]
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -value(operand)
            case ast.BinOp(left=left, op=sign, right=right):
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return _FUNCTIONS[name](*map(value, arguments))
        raise ValueError(f"{formula!r:.60} is not a formula that a set-up may hold")

    return value(_tree(formula)) + np.zeros(len(points))
