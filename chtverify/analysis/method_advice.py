"""Which methods hold for one case, by their measured errors."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from chtverify.cases.case import Case
from compare.methods import METHODS
from compare.methods.method import Method, pair_kind
from problems.errors import InputError, SolverError, require
from problems.solution import Array, Solution
from problems.statement import as_positions

MAX_POSITIONS = 1000


@dataclass(frozen=True)
class Advice:
    """`error` is the largest difference from the reference, plus its uncertainty, over its largest value."""

    method: str
    equations: str
    verdict: str
    kind: str | None = None
    error: float | None = None
    within_1_percent: list[tuple[float, float]] = field(default_factory=list)  # of each position's own value
    notes: tuple[str, ...] = ()


def advise(case: Case, at: Any, quantity: str, settings: Mapping[str, Any]) -> tuple[Solution, list[Advice]]:
    """The reference, and every method of the problem, best first. Each takes those settings that it has."""
    methods, zero = METHODS[case.problem.name], case.unit(quantity).offset
    x = case.grid(quantity, 21) if at is None else np.unique(as_positions(at))
    require(x.size <= MAX_POSITIONS, f"--advise takes at most {MAX_POSITIONS} positions")
    own = {m.name: m.parse({key: settings[key] for key in m.settings if key in settings}) for m in methods.values()}
    best = methods[case.choose_method(None)]
    reference = case.solve(best.name, x, quantity, own[best.name])
    size = abs(reference.values - zero)
    require(size.max() > 0, "the reference is zero at these positions, so there is no relative error")

    def judged(method: Method) -> Advice:
        values, notes = (reference.values, ()) if method is best else _values(case, method, x, quantity, own)
        answered, blank = ~np.isnan(values), Advice(method.name, method.equations, "does not apply", notes=notes)
        if not answered.any():
            return blank
        distance = abs(values - reference.values) + reference.error
        error = float(distance[answered].max() / max(size[answered].max(), 1e-300))
        verdict = "within 1 %" if error <= 0.01 else "within 5 %" if error <= 0.05 else "off by over 5 %"
        if not answered.all():
            verdict += f" at the {answered.sum()} positions it takes"
        kind = reference.error_kind if method is best else pair_kind(method, best, own[method.name])
        within = _runs(x, distance <= 0.01 * size)
        verdict = "reference" if method is best else verdict
        return replace(blank, verdict=verdict, kind=kind, error=error, within_1_percent=within)

    advice = sorted(map(judged, methods.values()), key=lambda a: (a.method != best.name, a.error is None, a.error))
    return reference, advice


def _values(
    case: Case, method: Method, x: Array, quantity: str, settings: Mapping[str, Any]
) -> tuple[Array, tuple[str, ...]]:
    """NaN where the method refuses. A formula may hold for only some of the positions."""
    values, refusals = np.full_like(x, np.nan), []
    singly = [slice(index, index + 1) for index in range(x.size) if method.kind == "formula"]
    for part in (slice(None), *singly):
        try:
            found = case.solve(method.name, x[part], quantity, settings[method.name])
        except (InputError, SolverError) as fault:
            refusals.append(str(fault))
            continue
        values[part] = found.values
        if not refusals:
            return values, tuple(note for note in found.warnings if "is outside its range" not in note)
    return values, tuple(refusals[:1])


def _runs(x: Array, inside: Array) -> list[tuple[float, float]]:
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return [(float(x[first]), float(x[last - 1])) for first, last in edges.reshape(-1, 2)]
