"""One row of the table of methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

from problems.equations import BOUNDARY_LAYER
from problems.errors import unknown
from problems.specs import Spec

Kind = Literal["exact", "numeric", "formula"]


@dataclass(frozen=True)
class Method:
    """`solver` names a function (problem, positions, quantity, **settings).

    It returns a Profile, or for a formula the bare values, whose error is then measured. `field_solver` names one
    of (problem, points, regions, **settings), and `box` one of the problem that cuts an unbounded fluid short.
    """

    name: str
    kind: Kind
    solver: str
    equations: str
    source: str
    range: str
    settings: Mapping[str, Spec] = field(default_factory=dict)
    quantities: tuple[str, ...] | None = None  # None: all that the problem has
    field_solver: str = ""
    box: str = ""
    accuracy: float | None = None  # that a mesh solver states, if it is not the problem's
    checks_accuracy: bool = False  # whether the solver warns of a missed accuracy itself, on a scale of its own
    scan: tuple[float, float] | None = None  # where a formula's range is looked for, if not where the problem is shown
    # Where the set-up's boundary values are the solution's own, this names a function that keeps those of one problem
    # and solves another: (the first, the second, points, regions, quantity).
    with_sides_of: str = ""
    details: str = ""  # names a function (problem, method's name, **settings) that gives further results
    envelope_solver: str = ""  # names a function of a transient problem that gives its Envelope from one coarse march

    def function(self, named: str = "") -> Callable[..., Any]:
        """The one of that name; by default the `solver`."""
        module, _, name = (named or self.solver).rpartition(".")
        return getattr(import_module(module), name)

    def parse(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        for name in settings:
            if name not in self.settings:
                raise unknown(f"{self.name} setting", name, self.settings)
        return {name: self.settings[name].parse(name, value) for name, value in settings.items()}

    def select_settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return those of `values` that are settings of this method."""
        return {name: value for name, value in values.items() if name in self.settings}


def pair_kind(
    method: Method,
    reference: Method,
    settings: Mapping[str, Any] | None = None,
    reference_settings: Mapping[str, Any] | None = None,
) -> str:
    """Return which of the three kinds of error the difference between two methods is.

    A setting that both have changes the equations, unless it is a count, such as `cells`, or `rtol`. It is compared
    only if `reference_settings` are given.
    """
    settings = settings or {}
    equations = _get_equations(method, settings)
    if method is not reference and equations != _get_equations(reference, reference_settings or {}):
        return "model"
    if reference_settings is not None:
        shared = [name for name, spec in method.settings.items() if name in reference.settings and not spec.integer]
        if any(settings.get(name) != reference_settings.get(name) for name in shared if name != "rtol"):
            return "model"
    return "truncation" if "formula" in (method.kind, reference.kind) else "discretisation"


def _get_equations(method: Method, settings: Mapping[str, Any]) -> str:
    return BOUNDARY_LAYER if settings.get("streamwise") == "off" else method.equations
