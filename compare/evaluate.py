"""Runs one method and gives every value its error."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compare.derived import derive, is_derived
from compare.intervals import intervals_within
from compare.methods import METHODS, find_method
from compare.methods.method import Method, pair_kind
from problems.equations import THIN_PLATE
from problems.errors import InputError, SolverError, require, unknown
from problems.protocols import RATE_OF_CHANGE, HasField, HasInitialState, Similar
from problems.solution import Array, Field, Profile, Solution
from problems.statement import Problem, as_positions

FORMULA_RANGE = 0.01  # a formula is within its range where it is this close to the exact solution
QUOTIENT_LOSS = 10  # a mean, or a quotient whose divisor is above a tenth of its peak, loses this factor at most
NOTHING = 1e-12  # the error of a quantity that vanishes


def evaluate(
    problem: Problem,
    method: str | None = None,
    at: Any = None,
    quantity: str = "temperature",
    settings: Mapping[str, Any] | None = None,
) -> Solution:
    """The error of a formula is measured against the problem's reference, at the same positions."""
    chosen, best = (
        find_method(problem.name, method or problem.default_method),
        find_method(problem.name, problem.default_method),
    )
    require_quantity(problem, chosen, quantity)
    positions = _parse_positions(problem, quantity, problem.regular_grid(quantity, 21) if at is None else at)
    parsed = chosen.parse(settings or {})
    profile = run_method(problem, chosen, positions, quantity, parsed)
    error, notes = profile.error, [*problem.cautions(chosen.equations), *profile.notes]
    kind = "evaluation" if chosen.kind == "exact" else "discretisation"
    if chosen.kind == "formula":
        is_undefined = ~np.isfinite(profile.values)
        if is_undefined.any():
            where = f"{problem.coordinate} = {positions[is_undefined][0]:g}"
            raise InputError(
                f"{chosen.name} overflows or cannot be summed at {where}, far outside its range ({chosen.range})"
            )
        reference, kind = run_method(problem, best, positions, quantity), pair_kind(chosen, best)
        error = abs(profile.values - reference.values) + reference.error
        for note in _range_note(problem, chosen, positions, profile.values, reference):
            notes.append(f"{note}. {_measured_range(problem, chosen, best, quantity, parsed)}")
    elif not (np.isfinite(profile.values).all() and np.isfinite(error).all()):
        raise SolverError(f"{chosen.name} gave a value that is not finite")
    elif chosen.kind == "numeric":
        notes += _accuracy_note(problem, chosen, positions, quantity, parsed, profile)
    return Solution(positions, profile.values, error, chosen.name, quantity, kind, tuple(notes))


def _parse_positions(problem: Problem, quantity: str, at: Any) -> Array:
    """Return validated positions. A similarity variable may also have its value at time 0, outside its domain."""
    if not isinstance(problem, Similar):
        return problem.positions(quantity, at)
    positions = as_positions(at)
    is_later = np.isnan(problem.compute_initial_values(positions))
    if is_later.any():
        problem.positions(quantity, positions[is_later])
    return positions


def require_quantity(problem: Problem | type[Problem], method: Method, quantity: str) -> None:
    if quantity not in problem.quantities:
        raise unknown(f"{problem.name} quantity", quantity, problem.quantities)
    offered = method.quantities or tuple(problem.quantities)
    require(quantity in offered, f"{method.name} gives only {', '.join(offered)}")


def run_method(
    problem: Problem, method: Method, at: Array, quantity: str, settings: Mapping[str, Any] | None = None
) -> Profile:
    """The solver's own answer. A formula's comes with no error, and may overflow."""
    quantity = problem.resolve_quantity(quantity, method.equations)
    if is_derived(quantity):
        return derive(problem, lambda x, name: run_method(problem, method, x, name, settings), at, quantity)
    if quantity == RATE_OF_CHANGE:
        return _run_rate_solver(problem, method, at, settings or {})
    initial_values = problem.compute_initial_values(at) if isinstance(problem, HasInitialState) else None
    if initial_values is None or np.isnan(initial_values).all():
        return _run_solver(problem, method, at, quantity, settings or {})
    is_later, error = np.isnan(initial_values), np.zeros_like(at)
    require(
        quantity.endswith("temperature") or method.equations == THIN_PLATE or not initial_values[~is_later].any(),
        f"{quantity} by {method.name} is singular at time 0, when the fluid at the wall is still cold",
    )
    if not is_later.any():
        return Profile(initial_values, error)
    later = _run_solver(problem, method, at[is_later], quantity, settings or {})
    initial_values[is_later], error[is_later] = later.values, later.error
    return Profile(initial_values, error, later.notes)


def _run_solver(problem: Problem, method: Method, at: Array, quantity: str, settings: Mapping[str, Any]) -> Profile:
    if method.kind != "formula":
        return method.function()(problem, at, quantity, **settings)
    with np.errstate(all="ignore"):
        return Profile(method.function()(problem, at, quantity, **settings), np.zeros_like(at))


def _run_rate_solver(problem: Problem, method: Method, at: Array, settings: Mapping[str, Any]) -> Profile:
    try:
        solve_rate = method.function(f"{method.solver}_rate")
    except AttributeError:
        raise InputError(f"{method.name} gives no rate of change, which a transient's energy balance needs") from None
    rate: Profile = solve_rate(problem, at, **settings)
    return rate


def _range_note(problem: Problem, method: Method, at: Array, values: Array, reference: Profile) -> list[str]:
    size = abs(reference.values) + reference.error + 1e-300
    with np.errstate(over="ignore"):
        relative = np.maximum(abs(values - reference.values) - reference.error, 0) / size
    worst = int(relative.argmax())
    if relative[worst] <= FORMULA_RANGE:
        return []
    amount = f"{100 * relative[worst]:.3g} %" if relative[worst] < 10 else "more than tenfold"
    return [
        f"{method.name} is outside its range at {(relative > FORMULA_RANGE).sum()} of {at.size} "
        f"positions: it is off by {amount} at {problem.coordinate} = {at[worst]:g}"
    ]


def _measured_range(problem: Problem, method: Method, best: Method, quantity: str, settings: dict[str, Any]) -> str:
    low, high = method.scan or problem.scanned
    grid = np.geomspace(low, high, 161) if low * high > 0 else np.linspace(low, high, 102)[1:-1]

    def errors(at: Array) -> Array:
        reference = run_method(problem, best, at, quantity)
        with np.errstate(all="ignore"):
            distance = abs(run_method(problem, method, at, quantity, settings).values - reference.values)
            return np.clip(np.nan_to_num(distance / abs(reference.values), nan=1e9), 1e-16, 1e9)

    try:
        within = intervals_within(grid, errors(grid), FORMULA_RANGE, errors)
    except InputError:
        return f"It is meant for: {method.range}"
    if not within:
        return f"For these parameters it is within 1 % nowhere; it is meant for: {method.range}"
    spans = " and ".join(f"from {first:.3g} to {last:.3g}" for first, last in within[:4])
    return f"For these parameters it is within 1 % for {problem.coordinate} {spans}"


def _accuracy_note(
    problem: Problem, method: Method, at: Array, quantity: str, settings: dict[str, Any], profile: Profile
) -> list[str]:
    """Whoever sets the mesh asks for no accuracy, and a solver that ran out of meshes has said so itself."""
    if {"cells", "steps"} & set(settings) or any("cannot be met" in note for note in profile.notes):
        return []
    if method.checks_accuracy and not is_derived(quantity):
        return []
    stated = settings.get("rtol") or method.accuracy or problem.accuracy_of(quantity)
    stated *= QUOTIENT_LOSS if is_derived(quantity) else 1
    error, scale = float(profile.error.max()), float(abs(profile.values).max())
    if error > stated * scale and not is_derived(quantity):  # it holds of the largest value on the wall
        whole = run_method(problem, method, problem.regular_grid(quantity, 41), quantity, settings)
        scale = max(scale, float(abs(whole.values).max()))
    if error <= stated * scale or error < NOTHING:
        return []
    return [
        f"{method.name} misses its accuracy of {stated:g} for {quantity}: at {problem.coordinate} = "
        f"{at[profile.error.argmax()]:g} the estimated error is {error / max(scale, 1e-300):.1e} of the largest value"
    ]


def evaluate_field(
    problem: Problem,
    method: str | None,
    points: Array,
    region: Array,
    settings: Mapping[str, Any],
    quantity: str = "temperature",
) -> Field:
    """The velocity has as many components as the points have coordinates."""
    chosen = find_method(problem.name, method or problem.default_method)
    offered = [other.name for other in METHODS[problem.name].values() if other.field_solver]
    require(chosen.field_solver, f"{chosen.name} gives no field; these methods do: {', '.join(offered)}")
    asked = {} if quantity == "temperature" else {"quantity": quantity}
    found = chosen.function(chosen.field_solver)(problem, points, region, **chosen.parse(settings), **asked)
    if not (np.isfinite(found.values).all() and np.isfinite(found.error).all()):
        raise SolverError(f"{chosen.name} gave a value that is not finite")
    velocity = np.zeros_like(points)
    if found.velocity is not None:
        velocity[:, : found.velocity.shape[1]] = found.velocity
    return Field(
        points,
        found.values,
        found.error,
        chosen.name,
        quantity,
        error_kind="evaluation" if chosen.kind == "exact" else "discretisation",
        warnings=(*problem.cautions(chosen.equations), *found.notes),
        velocity=velocity,
        velocity_error=np.zeros(len(points)) if found.velocity_error is None else found.velocity_error,
        region=region,
        regions=problem.require(HasField).region_names,
    )
