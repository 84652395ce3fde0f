"""Chooses the method of an SI case, so that a default never rests on an assumption that its own values violate.

A case that names no method gets the cheapest model that holds, or is refused. One that names a method gets that
method, with a warning for each assumption that fails.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chtverify.analysis.flow_limits import (
    Violation,
    compute_plate_groups,
    find_flow_violations,
)
from chtverify.analysis.history_peak import compute_envelope, list_switch_times
from chtverify.cases.case import Case, History
from chtverify.cases.fluids import estimate_limits
from compare.methods import METHODS, find_method
from problems.common.stream import MIN_BOUNDARY_LAYER_PECLET, describe_low_peclet
from problems.equations import ELLIPTIC, NAVIER_STOKES
from problems.errors import InputError, SolverError
from problems.protocols import Scalable
from problems.solution import Array, Profile

MAX_MODEL_ERROR = 0.05  # of the largest temperature rise
# Below this Reynolds number a boundary layer's wall temperature is over 5 % of the rise from that by Navier–Stokes.
MIN_THICK_PLATE_REYNOLDS = 1000.0
FULL_FLOW_METHOD = "navier-stokes"
FULL_FLOW_REYNOLDS, FULL_FLOW_PRANDTL = 10.0, (0.01, 100.0)  # the least, and the range, that it takes
STATIONS = np.linspace(0.05, 1, 20)  # over the length; at these a model is judged, and at those asked for
MAX_POSITIONS, MAX_TIMES = 200, 5  # of those asked for, at which it is judged


def select_model(case: Case, method: str | None = None, at: Any = None) -> Case:
    """Return `case` with its method set, and with a warning for each assumption that a named method violates.

    Args:
        case: Any case. A dimensionless one asks about its equations, and keeps its problem's default.
        method: The method that the user named, if any.
        at: The positions that the result is for, if they are not the default ones.

    Raises:
        InputError: No method is named, and no model holds.
    """
    return select_history_model(History([case], several=False), method, at).cases[0]


def select_history_model(history: History, method: str | None = None, at: Any = None) -> History:
    """As `select_model`, with one method for all the times of `history`."""
    last = max(history.cases, key=lambda case: case.time)
    is_automatic = not (method or last.method)
    method, reason, violations = find_method(last.problem.name, last.choose_method(method)).name, "", []
    if last.scales and isinstance(last.problem, Scalable):
        limits = _collect_fluid_limits(last)
        violations = find_flow_violations(last.scales.inputs, limits)
        if is_automatic:
            method, reason = _choose_flow_model(last)
        violations += _check_boundary_layer(last, method)
        _require_none(violations, is_automatic)
        if is_automatic and (error := _measure_model_error(history, method, at)) > MAX_MODEL_ERROR:
            reason = f"{_describe_model_error(last, method, error)}, above the limit of {100 * MAX_MODEL_ERROR:g} %"
            method = last.complete_method
        elif not is_automatic:
            violations += _check_named_model(history, method, at)
        violations += _check_wall_temperatures(replace(last, is_method_automatic=is_automatic), method, limits)
        _require_none(violations, is_automatic)
    elif last.scales and is_automatic and not last.is_on_any_scale:
        replace(last, is_method_automatic=True).solve(method, None, "temperature", {})  # refuses one below 0 K
    cautions = tuple(violation.message for violation in violations)
    cases = [
        replace(
            case,
            scales=case.scales and replace(case.scales, cautions=case.scales.cautions + cautions),
            method=method,
            method_reason=reason,
            is_method_automatic=is_automatic,
        )
        for case in history.cases
    ]
    return replace(history, cases=cases)


def require_valid_default(case: Case) -> None:
    """Refuse `case` if it fits no model. A method that follows from the solver is not one that the user has named."""
    select_model(case)


def describe_method_choice(case: Case) -> str:
    return f"the method is {case.method}, since {case.method_reason}"


def require_valid_flow(inputs: dict[str, Any], fluid_limits: dict[str, float]) -> None:
    """Refuse SI `inputs` that violate an assumption about the flow which they do not state."""
    _require_none(find_flow_violations(inputs, fluid_limits), is_automatic=True)


def _require_none(violations: Sequence[Violation], is_automatic: bool) -> None:
    for violation in violations:
        if is_automatic and not violation.is_stated:
            remedy = violation.remedy or "name a method to solve its equations regardless"
            raise InputError(f"{violation.message}: {remedy}")


def _collect_fluid_limits(case: Case) -> dict[str, float]:
    """Return the stated limits. A plate, film or tube is a real body, so its fluid's properties imply others."""
    assert case.scales
    is_real_body = not case.scales.inputs.keys().isdisjoint({"plate.thickness", "pipe.radius"})
    return (estimate_limits(case.scales.inputs) if is_real_body else {}) | dict(case.fluid_limits)


def _choose_flow_model(case: Case) -> tuple[str, str]:
    """Return the default method, or the one that solves the whole flow with the reason for it."""
    assert case.scales
    if FULL_FLOW_METHOD in METHODS[case.problem.name] and case.scales.inputs.get("fluid.flow") != "turbulent":
        reynolds, _, prandtl = compute_plate_groups(case.scales.inputs)
        is_needed = reynolds < MIN_THICK_PLATE_REYNOLDS or reynolds * prandtl < MIN_BOUNDARY_LAYER_PECLET
        if is_needed and reynolds >= FULL_FLOW_REYNOLDS and FULL_FLOW_PRANDTL[0] <= prandtl <= FULL_FLOW_PRANDTL[1]:
            return FULL_FLOW_METHOD, (
                f"a boundary layer needs Re above {MIN_THICK_PLATE_REYNOLDS:g} and Re·Pr above "
                f"{MIN_BOUNDARY_LAYER_PECLET:g}, but they are {reynolds:.3g} and {reynolds * prandtl:.3g}"
            )
    return case.problem.default_method, ""


def _check_boundary_layer(case: Case, method: str) -> Iterator[Violation]:
    assert case.scales
    is_elliptic = find_method(case.problem.name, method).equations in (ELLIPTIC, NAVIER_STOKES)
    if "plate.length" in case.scales.inputs and not is_elliptic:
        reynolds, _, prandtl = compute_plate_groups(case.scales.inputs)
        if message := describe_low_peclet(reynolds, prandtl):
            yield Violation(message)


def _measure_model_error(history: History, method: str, at: Any) -> float:
    """Return the largest difference of `method` from the complete model, over the rise at the same time."""
    cases = sorted((case for case in history.cases if case.time or not history.several), key=lambda case: case.time)
    if not cases or cases[0].complete_method == cases[0].problem.default_method:
        return 0.0
    indices = np.unique(np.geomspace(1, len(cases), MAX_TIMES).round().astype(int) - 1)
    errors = [0.0]
    for case in (cases[index] for index in indices):
        assert case.scales
        positions = _list_judged_positions(case, at)
        simple, complete = (
            np.array([case.estimate(name, positions, face).values for face in case.problem.wetted_temperatures])
            for name in (method, case.complete_method)
        )
        if rise := abs(complete - case.scales.ambient).max():
            errors.append(float(abs(simple - complete).max() / rise))
    return max(errors)


def _list_patch_centres(case: Case) -> Array:
    """Return the midpoints between the jumps and bends of the heating, in the problem's coordinate."""
    bends = np.unique(case.problem.bends)
    return (bends[1:] + bends[:-1]) / 2


def _list_judged_positions(case: Case, at: Any) -> Array:
    stations = np.concatenate([STATIONS, _list_patch_centres(case)]) * case.stride
    requested = np.unique([] if at is None else case.parse_positions(at))
    indices = np.linspace(0, requested.size - 1, min(requested.size, MAX_POSITIONS)).round().astype(int)
    return np.concatenate([stations, requested[indices]])


def _describe_model_error(case: Case, method: str, error: float) -> str:
    equations = find_method(case.problem.name, method).equations
    return f"the model “{equations}” differs from the 2D model by {100 * error:.3g} % of the temperature rise"


def _check_named_model(history: History, method: str, at: Any) -> Iterator[Violation]:
    case = history.cases[0]
    default = find_method(case.problem.name, case.problem.default_method)
    if find_method(case.problem.name, method).equations != default.equations:
        return
    try:
        error = _measure_model_error(history, default.name, at)
    except (InputError, SolverError) as cause:
        yield Violation(f"the model error is unknown, since the 2D model does not take this case: {cause}")
        return
    if error > MAX_MODEL_ERROR:
        yield Violation(f"{_describe_model_error(case, method, error)}: use the method {case.complete_method}")


def _check_wall_temperatures(case: Case, method: str, limits: dict[str, float]) -> Iterator[Violation]:
    """Yield each phase change that the wall reaches at some time. For an automatic method, refuse one below 0 K."""
    assert case.scales
    phase_changes = {key: value for key, value in limits.items() if key.endswith("temperature")}
    if not phase_changes and (case.problem.bounded or not case.is_method_automatic):
        return
    if find_method(case.problem.name, method).kind == "formula":
        method = case.problem.default_method
    wall = case.without_depth()
    extra = np.concatenate([wall.problem.bends, _list_patch_centres(wall), wall.problem.singular_points]) * wall.stride
    positions = np.union1d(wall.grid("temperature", 65), extra)
    earlier = []
    if wall.time and list_switch_times(wall).size:  # without a switch, a plate tends steadily to its final state
        envelope = compute_envelope(wall)
        earlier = [wall.at_time(envelope.times[i]) for i in {envelope.minimum.argmin(), envelope.maximum.argmax()}]
    faces = wall.problem.wetted_temperatures
    temperatures = np.ravel(
        [each.estimate(method, positions, face).values for each in (wall, *earlier) for face in faces]
    )
    wall.below_zero(Profile(temperatures, np.zeros_like(temperatures)))
    ambient = case.scales.ambient
    temperatures = np.append(temperatures, case.scales.inputs.get("plate.initial_temperature", ambient))
    for key, limit in phase_changes.items():
        extreme = temperatures.max() if limit > ambient else temperatures.min()
        if (extreme - limit) * (limit - ambient) > 0:
            name = key.removeprefix("fluid.").replace("_", " ")
            change = "freezes" if "freezing" in key else "boils" if limit > ambient else "condenses"
            yield Violation(
                f"the wall reaches about {extreme:.4g} K, beyond the fluid's {name} of {limit:.5g} K, so the fluid "
                f"{change}, and no model has a phase change",
                f"change the case, or state {key} if the fluid has another",
            )
