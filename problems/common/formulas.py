"""A user's formula as a SymPy expression, and its values. It is built from a list of what is allowed, and never run."""

import ast
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from problems.errors import InputError, naming, require, unknown
from problems.solution import Array

# With these, deriving a source takes seconds at most.
LONGEST, DEEPEST, LARGEST_EXPONENT, LARGEST_NUMBER = 1000, 16, 50, 1e30
_ARC = ("asin", "acos", "atan", "atan2")
FUNCTIONS = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "log10", "sqrt", *_ARC)
EXTREMES = ("min", "max")  # of two values or more; unlike the other functions, they have kinks
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


def numpy_function(name: str) -> Any:
    if name in _ARC:
        return getattr(np, f"arc{name[1:]}")
    return getattr(np, f"{name}imum" if name in EXTREMES else name)


def parse(name: str, text: Any, variables: Sequence[str]) -> Any:
    import sympy

    with naming(name):
        require(isinstance(text, str | int | float) and not isinstance(text, bool), "it must be a formula in quotes")
        require(len(str(text)) <= LONGEST, f"a formula may have {LONGEST} characters at most")
        for sign in re.findall(r"[^\s\x00-\x7f]", str(text)):
            raise InputError(f"{sign!r} (U+{ord(sign):04X}) is not allowed in a formula: write + - * / ^ and pi")
        try:
            tree = ast.parse(" ".join(str(text).replace("^", "**").split()), mode="eval")
            require("#" not in str(text), "a formula may not hold a comment")
            with np.errstate(all="ignore"):
                expression = _symbolic(_build(tree.body, variables, 0))
        except SyntaxError, UnicodeError, RecursionError, MemoryError, OverflowError:
            raise InputError(f"{text!r:.60} is not a formula; write products with *") from None
        require(not expression.has(sympy.zoo, sympy.nan, sympy.I), "it is not a finite real number")
        largest = max((abs(power.exp) for power in expression.atoms(sympy.Pow) if power.exp.is_Number), default=0)
        require(largest <= LARGEST_EXPONENT, f"an exponent may be {LARGEST_EXPONENT} at most")
        return expression


def is_list_as_text(value: Any) -> bool:
    return isinstance(value, str) and value.lstrip().startswith("[")


def is_formula(value: Any) -> bool:
    """Whether text is a formula, and not a number with or without a unit."""
    if not isinstance(value, str):
        return False
    after_number = re.sub(r"^[-+]?[\d.]+([eE][-+]?\d+)?\s*", "", value.strip())
    if re.match(r"[-+*/^]|\(\s*[-+\d.(]", after_number):
        return True
    # "min" alone is the minute.
    return bool(re.search(rf"\b([Ttxyz]|pi|{'|'.join(FUNCTIONS)})\b|\b(min|max)\s*\(", value.strip()))


def _symbolic(part: Any) -> Any:
    import sympy

    if not isinstance(part, float):
        return part
    return sympy.Integer(int(part)) if part.is_integer() and abs(part) <= LARGEST_EXPONENT else sympy.Float(part, 17)


def _number(value: Any) -> float:
    require(abs(value) <= LARGEST_NUMBER, f"each number in a formula must be real and within {LARGEST_NUMBER:g}")
    return np.float64(value)


def _build(node: ast.expr, variables: Sequence[str], depth: int) -> Any:
    """Constants are worked out as floats, so that no tower of them can grow without bound."""
    import sympy

    from problems.common.formula_functions import apply

    require(depth <= DEEPEST, f"products, powers and functions may be nested {DEEPEST} deep at most")
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return _number(value)
        case ast.Name(id="pi"):
            return _number(np.pi)
        case ast.Name(id=name):
            if name not in variables:
                raise unknown("variable", name, [*variables, "pi"])
            return sympy.Symbol(name)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return (-1 if isinstance(sign, ast.USub) else 1) * _build(operand, variables, depth + 1)
        case ast.BinOp(op=sign, left=left, right=right) if type(sign) in _OPERATORS:
            deeper = depth + (not isinstance(sign, ast.Add | ast.Sub))
            parts = [_build(side, variables, deeper) for side in (left, right)]
            if isinstance(sign, ast.Pow) and isinstance(exponent := _symbolic(parts[1]), sympy.Number):
                require(abs(exponent) <= LARGEST_EXPONENT, f"an exponent may be {LARGEST_EXPONENT} at most")
            numeric = symbolic = _OPERATORS[type(sign)]
        case ast.Call(func=ast.Name(id=name), args=[first, second, *more], keywords=[]) if name in EXTREMES:
            rest = ast.Call(ast.Name(name), [second, *more], []) if more else second
            parts = [_build(argument, variables, depth + 1) for argument in (first, rest)]
            numeric, symbolic = numpy_function(name), partial(apply, name)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            require(name not in EXTREMES, f"{name} needs two values or more")
            if name not in FUNCTIONS:
                raise unknown("function", name, [*FUNCTIONS, *EXTREMES])
            require(len(arguments) == 1 + (name == "atan2"), f"{name} has the wrong number of arguments")
            parts = [_build(argument, variables, depth + 1) for argument in arguments]
            numeric, symbolic = numpy_function(name), partial(apply, name)
        case _:
            raise InputError("a formula holds only numbers, variables, + - * / ^ and functions such as sin")
    if all(isinstance(part, float) for part in parts):
        return _number(numeric(*parts))
    result = symbolic(*map(_symbolic, parts))
    require(not result.has(sympy.zoo, sympy.nan, sympy.I), "it is not a finite real number")
    for number in result.atoms(sympy.Number):
        _number(float(number))  # SymPy's own comparison takes far longer
    return _number(result) if result.is_number else result


def values_of(expression: Any, variables: Mapping[str, Array | float]) -> Array | float:
    known: dict[Any, Any] = {}

    def value(part: Any) -> Any:
        if part.is_Symbol:
            return variables[part.name]
        if part.is_Atom:
            return np.float64(part if part.is_extended_real else np.nan)
        if part not in known:
            arguments = [value(argument) for argument in part.args]
            combine = np.add if part.is_Add else np.multiply if part.is_Mul else np.power if part.is_Pow else None
            known[part] = reduce(combine, arguments) if combine else numpy_function(type(part).__name__)(*arguments)
        return known[part]

    with np.errstate(all="ignore"):
        return value(expression)


def as_function(expression: Any) -> Callable[[Array], Array]:
    """Of its one variable. SymPy's tree is walked once, for a solver that calls this many thousand times."""

    def built(part: Any) -> Callable[[Array], Any]:
        if part.is_Atom:
            number = np.float64(0 if part.is_Symbol else part)
            return (lambda x: x) if part.is_Symbol else (lambda x: number)
        first, *rest = map(built, part.args)
        if not (part.is_Add or part.is_Mul):
            function = np.power if part.is_Pow else numpy_function(type(part).__name__)
            return lambda x: function(first(x), *(other(x) for other in rest))
        combine = operator.add if part.is_Add else operator.mul
        return lambda x: reduce(combine, [other(x) for other in rest], first(x))

    function = built(expression)

    def quietly(x: Array) -> Array:
        with np.errstate(all="ignore"):
            return function(x) + np.zeros(np.shape(x))

    return quietly
