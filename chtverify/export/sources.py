"""A manufactured solution's formulas as functions in C, Fortran or Python."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy.printing.numpy import NumPyPrinter

from problems.errors import InputError, require
from problems.protocols import HasSources
from problems.statement import Problem

ABOUT = (
    "capacity (T_t + u.grad T) - div(conductivity grad T) = source. The fluid is where interface_level < 0.",
    "On the interface, temperature_jump = T_solid - T_fluid, and flux_jump is the heat released per area.",
)
Steps = list[tuple[Any, Any]]


def _c(name: str, arguments: list[str], steps: Steps, result: Any) -> str:
    def code(expression: Any) -> str:
        return sympy.ccode(expression, math_macros={})

    lines = [f"(void){argument};" for argument in arguments]
    lines = [" ".join(lines), *(f"const double {s} = {code(value)};" for s, value in steps), f"return {code(result)};"]
    return f"double {name}(double {', double '.join(arguments)})\n{{\n    " + "\n    ".join(lines) + "\n}\n"


def _with_real_arguments(call: Any) -> Any:
    """Fortran's functions take no integers, and SymPy prints even a real zero as one."""
    return call.func(*(sympy.Symbol("0d0") if part.is_zero else part for part in call.args))


def _fortran(name: str, arguments: list[str], steps: Steps, result: Any) -> str:
    lines = [f"real(kind(1d0)), intent(in) :: {', '.join(arguments)}"]
    lines += [f"real(kind(1d0)) :: {symbol}" for symbol in (name, *(symbol for symbol, _ in steps))]
    for symbol, step in (*steps, (name, result)):
        value = step.replace(lambda part: isinstance(part, sympy.Function), _with_real_arguments)
        lines += sympy.fcode(value, str(symbol), standard=2008, source_format="free").splitlines()
    return f"elemental function {name}({', '.join(arguments)})\n  " + "\n  ".join(lines) + "\nend function\n"


def _python(name: str, arguments: list[str], steps: Steps, result: Any) -> str:
    code = NumPyPrinter().doprint
    lines = [*(f"{symbol} = {code(value)}" for symbol, value in steps), f"return {code(result)} + 0.0 * x"]
    return f"\ndef {name}({', '.join(arguments)}):\n    " + "\n    ".join(lines) + "\n"


# The comment sign, what comes first, one function, and what comes last.
LANGUAGES: dict[str, tuple[str, str, Callable[[str, list[str], Steps, Any], str], str]] = {
    "c": ("//", "#include <math.h>\n", _c, ""),
    "fortran": ("!", "module manufactured\nimplicit none\ncontains\n", _fortran, "\nend module\n"),
    "python": ("#", "import numpy\n", _python, ""),
}


def source_code(problem: Problem, language: str) -> str:
    if not isinstance(problem, HasSources):
        raise InputError(f"--sources is for a manufactured case; the sheet of {problem.name} states all that it needs")
    formulas, (comment, first, function, last) = problem.formulas(), LANGUAGES[language]
    functions = []
    for name, formula in formulas.items():
        undefined = formula.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I)
        require(not undefined, f"{name} has no real value: look for a power or a logarithm of zero or less")
        # Fortran cannot tell T from t, and a large whole number overflows an integer.
        renamed = {sympy.Symbol("T"): sympy.Symbol("temperature")}
        renamed |= {n: sympy.Float(n, 17) for n in formula.atoms(sympy.Rational) if max(abs(n.p), n.q) > 1e6}
        steps, (result,) = sympy.cse(formula.xreplace(renamed), sympy.numbered_symbols("s"))
        arguments = [*"xyzt", *["temperature"] * name.endswith(("conductivity", "capacity"))]
        functions.append(function(name, arguments, steps, result))
    return "".join(f"{comment} {line}\n" for line in ABOUT) + "\n".join([first, *functions]) + last
