"""The names under which `analytic` and `numeric` export the solvers of the table of methods."""

from dataclasses import dataclass

from compare.methods import METHODS
from compare.methods.method import Method


@dataclass(frozen=True)
class SolverExport:
    """`name` is the attribute of the package, and `target` the function's dotted path."""

    name: str
    target: str
    problem: str
    method: Method


def list_solver_exports(package: str) -> list[SolverExport]:
    """Return what `package` must export. It cannot import this table, so it lists them itself, and a test compares."""
    exports = []
    for problem, methods in METHODS.items():
        for method in methods.values():
            parts = ["solve", problem] if method.name in ("exact", "numeric") else ["solve", problem, method.name]
            name = "_".join(parts).replace("-", "_")
            for suffix, target in (("", method.solver), ("_field", method.field_solver)):
                if target.startswith(f"{package}."):
                    exports.append(SolverExport(name + suffix, target, problem, method))
    return exports
