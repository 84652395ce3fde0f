"""The absolute tolerance of each quantity: what a rounded σ and a solver tolerance of 1e-6 can leave in it.

Both perturbations are propagated through the case. The result is at least `FLOOR`, and has an upper limit.
"""

import math
from collections.abc import Sequence

import numpy as np

from chtverify.cases.case import Case
from chtverify.cases.reference import Reference
from chtverify.mistakes.case_values import CaseValues, times
from chtverify.verdict_files.exact_totals import compute_largest_conductance, exact_totals
from chtverify.verdict_files.request import Request
from chtverify.verdict_files.whole_case import sample_whole_case
from compare.judgement import Judgement
from compare.measuring.measurement import Measurement
from compare.measuring.mesh import Mesh, Places, distinct
from compare.verdict_rules.findings import Code
from compare.verdict_rules.question import FLOOR
from compare.verdict_rules.scatter import compute_fit_residuals
from problems.layers.parts import SIGMA
from problems.protocols import MadeUp

SOLVER_TOLERANCE = 1e-6  # of the temperature as the solver holds it, which may be in kelvin
SIGMA_ERROR = 1 - 5.67e-8 / SIGMA
EMISSIVITY_STEP = 0.01  # large against the reference's own error, and small enough to act linearly
SAFETY_FACTOR = 1.5  # on the effect of σ, which is sampled at a few points only
STENCIL_GAIN = 4.0  # the sum of the absolute weights of the one-sided difference (−3, 4, −1) / 2
FIT_LOSS = 2.0  # a local fit absorbs up to half of an error in one cell
# A pass must be able to detect 1 %. The higher limit holds where the temperatures show an error of the iteration alone.
MAX_TOLERANCE = 5e-4
MAX_TOLERANCE_WITH_EVIDENCE = 2e-3


def compute_absolute_tolerance(request: Request, measurement: Measurement, earlier: Sequence[Judgement]) -> float:
    """Return the tolerance as a fraction of the quantity's scale. `earlier` are the judgements of the same results."""
    if request.options.floor is not None or not request.case.problem.smooth:
        return request.question.floor
    quantity = measurement.target.quantity
    if quantity.endswith("temperature"):
        tolerance = _compute_temperature_tolerance(request, measurement)
    elif quantity.endswith("heat-flux"):
        tolerance = _compute_flux_tolerance(request, measurement, earlier)
    elif quantity == "totals":
        tolerance = _compute_totals_tolerance(request, measurement, earlier)
    else:
        tolerance = FLOOR
    temperature = _find_temperature_field(earlier)
    has_evidence = temperature is not None and temperature.finding.code is Code.AT_FLOOR
    limit = MAX_TOLERANCE_WITH_EVIDENCE if has_evidence else MAX_TOLERANCE
    return float(f"{min(max(tolerance, FLOOR), limit):.2g}")  # as it is printed


def _find_temperature_field(judgements: Sequence[Judgement]) -> Judgement | None:
    return next((each for each in judgements if each.name == "temperature" and not each.measurement.numbers), None)


def _compute_temperature_tolerance(request: Request, measurement: Measurement) -> float:
    target = measurement.target
    rise = _get_scale(measurement)
    level = abs(target.offset) + rise
    if not _has_radiation(measurement):
        return SOLVER_TOLERANCE * level / rise
    if isinstance(target.problem, MadeUp):
        # Its reference does not respond to an emissivity. A surface that only radiates responds by T/4 per unit of σ.
        return (SOLVER_TOLERANCE * level + SIGMA_ERROR * max(level / 4, rise)) / rise
    return (SOLVER_TOLERANCE * level + _compute_sigma_effect(request, measurement)) / rise


def _compute_flux_tolerance(request: Request, measurement: Measurement, earlier: Sequence[Judgement]) -> float:
    """A heat flux inherits the temperature's errors through the conductance of a region."""
    case = request.case.in_si()
    set_up = case.set_up(started=False)
    if set_up is None:
        return FLOOR
    scale = _get_scale(measurement)
    si_factor = 1.0 if measurement.target.unit else float(np.mean(case.unit("heat-flux").factor_at(np.ones(1))))
    _, across_region = _estimate_temperature_errors(request, measurement, earlier)
    tolerance = compute_largest_conductance(case, set_up) * across_region / abs(si_factor * scale)
    if not _has_radiation(measurement):
        return tolerance
    if isinstance(case.problem, MadeUp):
        return tolerance + SIGMA_ERROR
    return tolerance + _compute_sigma_effect(request, measurement) / scale


def _compute_totals_tolerance(request: Request, measurement: Measurement, earlier: Sequence[Judgement]) -> float:
    """A heat flow inherits the temperature's errors through a conductance, and the stored heat through a capacity."""
    case = request.case.in_si()
    smooth_error, across_region = _estimate_temperature_errors(request, measurement, earlier)
    numbers = measurement.numbers
    tolerance = max((each.conductance * across_region + each.capacity * smooth_error) / each.scale for each in numbers)
    if not _has_radiation(measurement):
        return tolerance
    if isinstance(case.problem, MadeUp):
        return tolerance + SIGMA_ERROR
    before, after = (exact_totals(each, each.require_set_up()) for each in (case, _lower_emissivities(case)))
    changes = [abs(after[name].value - total.value) / total.scale for name, total in before.items() if total.scale]
    return tolerance + _scale_to_sigma(max(changes))


def _estimate_temperature_errors(
    request: Request, measurement: Measurement, earlier: Sequence[Judgement]
) -> tuple[float, float]:
    """Return in kelvin the temperature's admissible smooth error, and its admissible slope × a region's depth."""
    case = request.case.in_si()
    reference = Reference(case, request.method.name, "temperature", request.settings_for("temperature"))
    in_field = Places(np.zeros((1, len(case.problem.axes))), times=measurement.meshes[0].at.places.times)
    temperatures = sample_whole_case(reference, in_field)
    rise = float(abs(temperatures - case.unit("temperature").offset).max())
    iteration_error = SOLVER_TOLERANCE * (float(abs(temperatures).max()) if measurement.target.unit else rise)

    cell_error = iteration_error
    mesh = min(measurement.meshes, key=lambda each: each.size)
    if temperature := _find_temperature_field(earlier):
        mesh = temperature.evidence.finest
        cell_error = min(cell_error, _estimate_iteration_error(temperature) * rise)
    smooth_error = max(FLOOR * rise, iteration_error)
    # A smooth error varies by half a wave across a region. An error in one cell acts across that cell.
    return smooth_error, math.pi * smooth_error + STENCIL_GAIN * cell_error * _estimate_cell_count(mesh)


def _estimate_iteration_error(temperature: Judgement) -> float:
    """Return the largest error of the finest mesh that is neither the discretisation's nor the file's rounding."""
    mesh = temperature.evidence.finest
    rounding = float(mesh.data.rounding.max()) / mesh.scale
    if temperature.finding.code is Code.AT_FLOOR or mesh.at.chart is None:
        return max(temperature.evidence.largest_error - rounding, 0.0)
    roughness = float(abs(compute_fit_residuals(mesh)[1]).max())
    return max(FIT_LOSS * (roughness - rounding), 0.0)


def _estimate_cell_count(mesh: Mesh) -> float:
    """Return the largest number of cells along an axis. Single numbers show nothing of their mesh."""
    if mesh.at.chart is None:
        return 0 if mesh.at.are_numbers else mesh.points
    line_counts = [len(distinct(column, abs(mesh.at.chart).max())[0]) for column in mesh.at.chart.T]
    if math.prod(line_counts) <= 4 * mesh.points:
        return max(line_counts)
    return float(mesh.points ** (1 / sum(count > 2 for count in line_counts)))


def _get_scale(measurement: Measurement) -> float:
    return measurement.numbers[0].scale if measurement.numbers else measurement.meshes[0].scale


def _has_radiation(measurement: Measurement) -> bool:
    return not measurement.target.suspects.needs.isdisjoint({"radiation", "gap-radiation"})


def _compute_sigma_effect(request: Request, measurement: Measurement) -> float:
    """Return the largest change that σ = 5.67e-8 makes in the quantity, anywhere in the case."""
    quantity = measurement.target.quantity
    reference = Reference(request.case, request.method.name, quantity, request.settings_for(quantity))
    changed = reference.of(_lower_emissivities(request.case))
    places = measurement.meshes[0].at.places
    difference = sample_whole_case(changed, places) - sample_whole_case(reference, places)
    return _scale_to_sigma(float(abs(difference).max()))


def _lower_emissivities(case: Case) -> Case:
    """σ multiplies every emissivity, so lowering those by `EMISSIVITY_STEP` shows how the case responds to it."""
    values, factor = CaseValues(case), 1 - EMISSIVITY_STEP
    changes = {name: times(value, factor) for name, value in values.stated.items() if name.endswith("emissivity")}
    return case.with_values(changes | {name: [factor * each for each in pair] for name, pair in values.gaps.items()})


def _scale_to_sigma(change: float) -> float:
    return SAFETY_FACTOR * abs(change) * SIGMA_ERROR / EMISSIVITY_STEP
