"""The table of methods. Solvers are named as text, so that listing them imports none."""

from collections.abc import Mapping

from compare.methods import smooth, thin, thin_exact_2d, two_dimensional
from compare.methods.method import Method
from problems.errors import unknown

METHODS: dict[str, dict[str, Method]] = {
    problem: {method.name: method for method in [*methods, *thin_exact_2d.TABLE.get(problem, [])]}
    for problem, methods in (thin.TABLE | two_dimensional.TABLE | smooth.TABLE).items()
}


def find_method(problem: str, name: str, formulas: Mapping[str, Method] | None = None) -> Method:
    """Return the method `name` of `problem`, which may be one of a user's `formulas`."""
    methods = {**METHODS[problem], **formulas} if formulas else METHODS[problem]
    if not isinstance(name, str) or name not in methods:
        raise unknown(f"{problem} method", name, methods)
    return methods[name]
