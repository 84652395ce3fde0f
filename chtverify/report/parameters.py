"""The parameters of a figure or a case, on one line."""

from collections.abc import Iterable, Mapping
from typing import Any

from chtverify.cases.plans import Plan
from problems.statement import Problem


def stated(variants: Iterable[Mapping[str, Any]]) -> str:
    """Each parameter once, with every value that it takes."""
    taken: dict[str, list[str]] = {}
    for parameters in variants:
        for name, value in parameters.items():
            taken.setdefault(name, []).append(_shown(value))
    return "; ".join(f"{name} = {', '.join(dict.fromkeys(values))}" for name, values in taken.items())


def parameters_of(*problems: Problem) -> str:
    return stated(problem.parameters for problem in problems)


def parameters_in(plan: Plan, problems: Iterable[Problem]) -> str:
    """With the case's heating, which is no parameter."""
    heating = {"heating": plan.heating} if plan.heating else {}
    return stated(problem.parameters | heating for problem in problems)


def by_case(statements: Mapping[str, str]) -> str:
    return ". ".join(f"{name}: {statement}" for name, statement in statements.items())


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return "(" + ", ".join(f"{name} {_shown(part)}" for name, part in value.items()) + ")"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_shown, value)) + "]"
    if isinstance(value, float):
        return f"{value:.7g}"
    return " ".join(str(value).split())
