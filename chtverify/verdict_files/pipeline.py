"""The judge from end to end: options → samples → errors on each mesh → findings. `compare.wording` does the rest."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from chtverify.cases.case import Case
from chtverify.mistakes.flow_causes import drop_contradicted_causes
from chtverify.verdict_files.absolute_tolerance import compute_absolute_tolerance
from chtverify.verdict_files.flow import FLOW
from chtverify.verdict_files.measurements import measure_results
from chtverify.verdict_files.request import Request
from chtverify.verdict_files.target import for_differences
from compare.judgement import Judgement, judge
from compare.measuring.measurement import Measurement
from compare.measuring.scale import apply_common_scale
from compare.verdict_rules.findings import Code
from compare.verdict_rules.question import Allowance
from numeric.common.store import keeping_solutions


def judge_results(request: Request, results: Sequence[Any]) -> list[Judgement]:
    """A judgement for each quantity that the results hold. Each result is that of one mesh."""
    with keeping_solutions():
        judgements: list[Judgement] = []
        for measurement in _measure_on_common_scale(request, results):
            floor = compute_absolute_tolerance(request, measurement, judgements)
            question = replace(request.question, floor=floor, allowance=_allowance(request, measurement))
            judgements.append(judge(measurement, question, _fits_causes(request, measurement, judgements)))
        return drop_contradicted_causes(request.case, judgements, partial(_distance_of_flow, request, results))


def _measure_on_common_scale(request: Request, results: Sequence[Any]) -> list[Measurement]:
    has_window = request.options.window is not None
    return [apply_common_scale(measurement, has_window) for measurement in measure_results(request, results)]


def _allowance(request: Request, measurement: Measurement) -> Allowance:
    if measurement.name == "pressure":
        return Allowance.PRESSURE
    flux_is_asked = any(reading.role == "heat-flux" for reading in request.options.readings())
    if measurement.numbers or (measurement.target.quantity == "heat-flux" and not flux_is_asked):
        return Allowance.GRADIENT
    return Allowance.NONE


def _fits_causes(request: Request, measurement: Measurement, earlier: list[Judgement]) -> bool:
    """Only the first wrong limit is fitted, which bounds the work. A pressure has no level to fit."""
    if measurement.name == "pressure" and earlier:
        return False
    return request.fit_causes and not any(each.finding.limit or each.finding.code is Code.NOT_CLOSE for each in earlier)


def _distance_of_flow(request: Request, results: Sequence[Any], case: Case) -> float:
    """How far the limit of the results' velocity and pressure is from those of another case."""
    other = replace(request, case=case, settings=for_differences(request.method, request.settings))
    distances = []
    for measurement in _measure_on_common_scale(other, results):
        if measurement.name in FLOW:
            limit = judge(measurement, other.question, fit_causes=False).evidence.limit
            distances.append(limit.distance if limit else np.inf)
    return max(distances)
