"""Runs one check and gives its verdict."""

from dataclasses import replace
from typing import Any

import numpy as np

from compare.evaluate import evaluate_field, run_method
from compare.evaluator import Evaluator
from compare.faults import InternalError, is_internal
from compare.methods.method import pair_kind
from compare.norms import norms, observed_order, richardson
from compare.plan import Check, Refinement
from compare.record import CheckResult, Convergence
from compare.tables import format_position
from problems.errors import InputError
from problems.protocols import HasBalance, HasField
from problems.solution import Array, Field, Profile
from problems.statement import Problem

# The reference at its positions, by the reference's name, for checks that differ only in their method.
ReferenceCache = dict[str, tuple[Array, Profile]]


def run_check(check: Check) -> CheckResult:
    """Never raises: a solver that fails makes this check fail, and no other."""
    try:
        return evaluate_check(check, {})
    except Exception as error:
        return _record_exception(check, error)


def evaluate_check(check: Check, references: ReferenceCache) -> CheckResult:
    """Return a failure if a solver fails. An InputError, a MemoryError and an internal error propagate."""
    try:
        if check.reference == "energy":
            return _judge(replace(_create_result(check), error=_imbalance(check)), [])
        return _compare(check, references)
    except Exception as error:
        if is_internal(error) or isinstance(error, InputError | MemoryError):
            raise
        return _record_exception(check, error)


def get_error_kind(check: Check) -> str:
    method = check.find_method(check.problem, check.method)
    if check.reference == "energy" or check.table:
        return pair_kind(method, method, check.settings, check.settings)
    reference = check.find_method(check.problem, check.reference)
    return pair_kind(method, reference, check.settings, check.reference_settings)


def _create_result(check: Check) -> CheckResult:
    evaluator = check.create_evaluator(check.problem)
    return CheckResult(
        name=check.name,
        problem=check.problem.name,
        parameters=check.problem.parameters,
        method=check.method,
        reference=check.reference,
        settings=check.omit_derived(check.settings),
        reference_settings=check.omit_derived(check.reference_settings),
        formulas=check.get_expressions(check.method, check.reference),
        quantity=check.quantity,
        coordinate=evaluator.coordinate,
        unit=evaluator.get_unit(check.quantity),
        kind=get_error_kind(check),
        relative_to="heat input" if check.reference == "energy" else "term" if check.without else check.relative_to,
        tolerance=check.tolerance,
        reason=check.reason,
        verdict="fail",
    )


def _record_exception(check: Check, error: Exception) -> CheckResult:
    trace = InternalError.of(error).trace if is_internal(error) else ""
    return replace(_create_result(check), message=f"{type(error).__name__}: {error}", traceback=trace)


def _imbalance(check: Check) -> float:
    problem, method = check.problem, check.find_method(check.problem, check.method)

    def output(statement: Problem, at: Array, quantity: str) -> Array:
        return run_method(statement, method, at, quantity, check.settings).values

    def field(points: Array) -> Field:
        return evaluate_field(problem, method.name, points, problem.require(HasField).locate(points), check.settings)

    balanced = problem.require(HasBalance)
    in_fluid = balanced.imbalance_in_fluid(output, field, method.equations) if method.field_solver else 0.0
    return float(np.max([balanced.imbalance(output), in_fluid]))


def _solve_reference(check: Check, evaluator: Evaluator) -> tuple[Array, Profile]:
    if check.table:
        return check.table
    at = evaluator.build_grid(check.quantity, check.points, check.span) if check.at is None else check.at
    reference = check.find_method(check.problem, check.reference)
    return at, evaluator.run_method(reference, at, check.quantity, check.reference_settings)


def _compare(check: Check, references: ReferenceCache) -> CheckResult:
    evaluator, study = check.create_evaluator(check.problem), check.refinement
    method = check.find_method(check.problem, check.method)
    if check.reference not in references:
        references[check.reference] = _solve_reference(check, evaluator)
    at, reference = references[check.reference]
    levels: list[dict[str, Any]] = [{study.setting: level} for level in study.levels] if study else [{}]
    profiles = [evaluator.run_method(method, at, check.quantity, {**check.settings, **level}) for level in levels]
    finest = profiles[-1]
    # Copies, because a solver may have cached these arrays and the caller may modify them.
    result = replace(
        _create_result(check),
        at=at.copy(),
        values=finest.values.copy(),
        reference_values=reference.values.copy(),
        warnings=list(dict.fromkeys((*reference.notes, *finest.notes))),
    )

    def locate_first(mask: Array) -> str:
        return format_position(evaluator.coordinate, at[mask][0])

    if (invalid := ~np.isfinite(reference.values)).any():
        return replace(result, message=f"the reference is {reference.values[invalid][0]} at {locate_first(invalid)}")
    scale = _compute_scale(check, evaluator, at, reference)
    if (unscaled := ~(scale > 0)).any():
        subject = "the reference's rise" if evaluator.get_datum(check.quantity) else "the reference"
        location = "" if unscaled.all() else f" at {locate_first(unscaled)}"
        return replace(result, verdict="inconclusive", message=f"{subject} is zero{location}, so nothing was compared")

    with np.errstate(over="ignore"):
        differences = [(profile.values - reference.values) / scale for profile in profiles]
    ascending = np.argsort(at, kind="stable")
    measured = norms(at[ascending], differences[-1][ascending], evaluator.get_measure)
    result = replace(
        result,
        error=measured.maximum,
        norms=measured,
        reference_error=float((reference.error / scale).max()),
        difference=differences[-1],
    )
    if (invalid := ~np.isfinite(finest.values)).any():
        return replace(result, message=f"{method.name} is {finest.values[invalid][0]} at {locate_first(invalid)}")
    if check.method == check.reference and np.array_equal(finest.values, reference.values):
        message = f"the settings do not change the values of {method.name}, so it was compared with itself"
        return replace(result, verdict="inconclusive", message=message)

    failures = []
    if method.kind == "numeric":
        result = replace(result, estimate=float((finest.error / scale).max()))
        covered = abs(finest.values - reference.values) <= finest.error + reference.error
        if result.kind == "discretisation" and not covered.all():
            failures.append(f"the error estimate is too small at {locate_first(~covered)}")
    if study:
        order, convergence = _measure_convergence(study, differences)
        result = replace(result, order=order, convergence=convergence)
        if not order >= study.minimum:
            failures.append(f"the observed order {order:.2f} is not at least {study.minimum:g}")
    return _judge(result, failures)


def _compute_scale(check: Check, evaluator: Evaluator, at: Array, reference: Profile) -> Array:
    if not check.without:
        return evaluator.compute_scale(reference, check.quantity, check.relative_to)
    name, settings = check.without
    lacking = evaluator.run_method(check.find_method(check.problem, name), at, check.quantity, settings)
    term = abs(reference.values - lacking.values).max()
    return np.full_like(at, term if np.isfinite(term) else np.nan)


def _measure_convergence(study: Refinement, differences: list[Array]) -> tuple[float, Convergence]:
    errors = [float(abs(difference).max()) for difference in differences]
    order = observed_order([1 / level for level in study.levels], errors)
    limit = richardson(differences[-2], differences[-1], study.levels[-1] / study.levels[-2], study.expected)
    remainder = float(abs(limit).max())
    return order, Convergence(study.setting, list(study.levels), errors, study.expected, study.minimum, remainder)


def _judge(result: CheckResult, failures: list[str]) -> CheckResult:
    # Every comparison is written so that NaN takes the failing branch.
    error, doubt = np.nan if result.error is None else result.error, result.reference_error or 0.0
    if not error - doubt <= result.tolerance:
        failures = [f"the error {error:.2e} is not within {result.tolerance:g}", *failures]
    if failures:
        return replace(result, verdict="fail", message="; ".join(failures))
    if not error + doubt <= result.tolerance:
        message = f"the reference's own error, {doubt:.1e}, is too large to tell"
        return replace(result, verdict="inconclusive", message=message)
    return replace(result, verdict="pass")
