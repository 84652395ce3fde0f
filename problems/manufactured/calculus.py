"""Derivatives and substitutions of SymPy expressions that fold numbers, and simplify nothing else.

SymPy's own ask about the sign and the kind of every part. On a stack's formulas that takes several times as long.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from sympy import Add, Float, Mul, Pow, S, Symbol, log

from problems.common.formulas import values_of


def total(terms: Iterable[Any]) -> Any:
    parts = [part for term in terms for part in Add.make_args(_expression(term))]
    constant = math.fsum(float(part) for part in parts if part.is_Number)
    others = [part for part in parts if not part.is_Number]
    if constant:
        others.insert(0, _expression(constant))
    return Add(*others, evaluate=False)


def product(*factors: Any) -> Any:
    parts = [part for factor in factors for part in Mul.make_args(_expression(factor))]
    constant = math.prod(float(part) for part in parts if part.is_Number)
    if not constant:
        return S.Zero
    others = [part for part in parts if not part.is_Number]
    if constant != 1:
        others.insert(0, _expression(constant))
    return Mul(*others, evaluate=False)


def power(base: Any, exponent: Any) -> Any:
    base, exponent = _expression(base), _expression(exponent)
    if exponent.is_Number and float(exponent) in (0, 1):
        return base if float(exponent) else S.One
    return _folded(Pow(base, exponent, evaluate=False))


def difference(first: Any, second: Any) -> Any:
    return total([first, product(-1, second)])


def quotient(first: Any, second: Any) -> Any:
    return product(first, power(second, -1))


def _expression(value: Any) -> Any:
    if not isinstance(value, int | float):
        return value
    return Float(value) if value else S.Zero


def _folded(expression: Any) -> Any:
    if all(part.is_Number for part in expression.args):
        return _expression(float(values_of(expression, {})))
    return expression


@lru_cache(maxsize=4096)
def slope_of(expression: Any, variable: str) -> Any:
    if expression.is_Atom:
        return S.One if expression == Symbol(variable) else S.Zero
    arguments = expression.args
    slopes = {index: slope_of(part, variable) for index, part in enumerate(arguments)}
    return total(product(_partial(expression, index), slope) for index, slope in slopes.items() if slope is not S.Zero)


def _partial(expression: Any, index: int) -> Any:
    """The derivative by its argument of that index."""
    arguments = expression.args
    if expression.is_Add:
        return S.One
    if expression.is_Mul:
        return product(*arguments[:index], *arguments[index + 1 :])
    if not expression.is_Pow:
        return expression.fdiff(index + 1)
    if index == 0:
        return product(expression.exp, power(expression.base, difference(expression.exp, 1)))
    return product(expression, log(expression.base))


def substituted(expression: Any, variable: str, value: Any) -> Any:
    known = {Symbol(variable): _expression(value)}

    def rebuilt(part: Any) -> Any:
        if part not in known:
            arguments = [rebuilt(each) for each in part.args]
            if all(new is old for new, old in zip(arguments, part.args, strict=True)):
                return part
            known[part] = _with_arguments(part, arguments)
        return known[part]

    return rebuilt(expression)


def _with_arguments(expression: Any, arguments: list[Any]) -> Any:
    if expression.is_Add:
        return total(arguments)
    if expression.is_Mul:
        return product(*arguments)
    if expression.is_Pow:
        return power(*arguments)
    return _folded(expression.func(*arguments, evaluate=False))


def over_variable(expression: Any, variable: str) -> Any:
    """The variable is cancelled where each term has it as a factor, so that zero gets a value and not 0/0."""
    cancelled = _without_factor(expression, Symbol(variable))
    return quotient(expression, Symbol(variable)) if cancelled is None else cancelled


def _without_factor(expression: Any, factor: Any) -> Any:
    """The quotient, or None if that is not plainly a factor."""
    base, exponent = expression.args if expression.is_Pow else (expression, S.One)
    if expression is S.Zero:
        return expression
    if base == factor and exponent.is_Number and float(exponent) >= 1:
        return power(base, float(exponent) - 1)
    if expression.is_Add:
        terms = [_without_factor(term, factor) for term in expression.args]
        return None if any(term is None for term in terms) else total(terms)
    if expression.is_Mul:
        for index, part in enumerate(expression.args):
            cancelled = _without_factor(part, factor)
            if cancelled is not None:
                return product(*expression.args[:index], cancelled, *expression.args[index + 1 :])
    return None


def polynomial(variable: str, origin: float, coefficients: Iterable[float]) -> Any:
    """In the variable's distance from that origin, with the lowest power first."""
    distance = difference(Symbol(variable), origin)
    return total(product(factor, power(distance, degree)) for degree, factor in enumerate(coefficients))
