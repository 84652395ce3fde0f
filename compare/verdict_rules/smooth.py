"""Applies the rule to the parts of a result, and says what its outcome amounts to."""

import math
from dataclasses import replace

import numpy as np

from compare.measuring.mesh import rms
from compare.verdict_rules import rule
from compare.verdict_rules.evidence import Evidence
from compare.verdict_rules.findings import Code, Finding, Remedy
from compare.verdict_rules.limit import extrapolation_weights
from compare.verdict_rules.parts import COARSE, FINE, MEDIUM, Norm, Part, Side, about_the_limit, in_local_means
from compare.verdict_rules.question import CLOSE, Demand
from compare.verdict_rules.rule import Fault
from compare.verdict_rules.scatter import is_explained_by_scatter

FALLS_SHORT = (Code.ORDER_FALLS_SHORT, Code.LARGEST_FALLS_SHORT)
LARGEST_BIAS = 0.1  # that is tried
BIAS_STEP = math.sqrt(2)
BIAS_BISECTIONS = 3  # within one step, which leaves 4 %


def judge_convergence(evidence: Evidence, demand: Demand) -> Finding:
    parts = evidence.parts
    if demand.largest_order < demand.mean_order:
        parts = [in_local_means(parts[0], evidence.meshes[-3:], evidence.require_series().scale)]
    whole = parts[0]
    bias = _detectable_bias(parts, demand) if whole.has_shape else None
    if rule.is_at_floor(whole, demand):
        return Finding(Code.AT_FLOOR, left=whole.error(Norm.L2, FINE), detectable_bias=bias)
    finding = _failure(evidence, parts, demand) or _doubt(evidence, parts, demand)
    if finding and finding.code in FALLS_SHORT and is_explained_by_scatter(evidence.finest, whole, demand):
        finding = _doubt(evidence, parts, replace(demand, tolerates_scatter=True))
    if finding is None and (_distance_of_limit(parts) if bias is None else bias) > CLOSE:
        finding = Finding(Code.BIAS_COULD_HIDE, remedy=evidence.remedy())
    if finding is None:
        finding = Finding(Code.CONVERGES, left=_left_below_floor(whole, demand))
    return replace(finding, detectable_bias=bias)


def judge_one_direction(evidence: Evidence, demand: Demand) -> Finding:
    """Where only the step is refined, or only the mesh, the other's error stays, and can only be asked to be small.

    So the rule is applied to the distance of each run from the runs' own limit.
    """
    limit = evidence.require_limit()
    left = float(abs(limit.values).max())
    finding = None
    if limit.order is not None and evidence.settles:
        weighty = evidence.require_series().weights > 0
        parts = [about_the_limit(evidence.parts[0], limit.values[weighty])]
        exactly = replace(demand, floor=0.0)
        if rule.fault_of(parts[0], exactly, Side.FOR_THE_SOLVER):
            return low_order(evidence, demand)
        finding = _doubt(evidence, parts, exactly)
    if left > CLOSE and evidence.limit_differs:
        return other_limit(evidence)
    if limit.order is None:
        return Finding(Code.RUNS_AGREE)
    if not evidence.settles:
        return Finding(Code.NOT_SETTLED, remedy=Remedy.FINER_MESH)
    if finding is None and left + limit.uncertainty > CLOSE:
        return Finding(Code.BIAS_COULD_HIDE, remedy=Remedy.FINER_MESH)
    return finding or Finding(Code.CONVERGES_IN_ONE_DIRECTION, {"order": limit.order, "left": left})


def other_limit(evidence: Evidence) -> Finding:
    return Finding(Code.OTHER_LIMIT, limit=evidence.require_limit())


def low_order(evidence: Evidence, demand: Demand) -> Finding:
    """The last change between the meshes stands for the slow part of the error."""
    slow_term = None
    if evidence.limit:
        errors = evidence.require_series().errors
        slow_term = errors[MEDIUM] - errors[FINE]
    return Finding(Code.LOW_ORDER, {"expected": demand.l2_order}, slow_term=slow_term)


def _failure(evidence: Evidence, parts: list[Part], demand: Demand) -> Finding | None:
    faulty = [part for part in parts if rule.fault_of(part, demand, Side.FOR_THE_SOLVER)]
    if not faulty:
        return None
    part = faulty[0]
    fault = rule.fault_of(part, demand, Side.FOR_THE_SOLVER)
    if not part.has_shape:
        names = tuple(each.name for each in faulty if each.name)
        return _restrict_to_parts(evidence, other_limit(evidence), names)
    names = () if part.is_whole else (part.name,)
    if evidence.error_grows:
        return Finding(Code.DIVERGES)
    if fault is Fault.SLOW_AT_A_PLACE:
        numbers = {"expected": demand.largest_order, **_orders(part, Norm.LARGEST)}
        return Finding(Code.LOW_ORDER_AT_A_PLACE, numbers)
    if rule.remainder_stays(part, demand):
        return _restrict_to_parts(evidence, _limit_from_remainders(evidence, part, demand), names)
    limit = evidence.require_limit()
    limit_is_near = limit.distance < max(evidence.errors[-1] / 2, limit.uncertainty)
    if fault is Fault.SETTLED_ELSEWHERE or (fault is Fault.SLOW_IN_L2 and not limit_is_near):
        return _restrict_to_parts(evidence, other_limit(evidence), names)
    reaches_the_order = rule.doubt_about(part, part, demand, Side.AS_WRITTEN) is not Code.ORDER_FALLS_SHORT
    if evidence.finest.at.only and reaches_the_order:  # what is not given may be refined at another rate
        return Finding(Code.FIRST_ORDER_IN_A_PART)
    _, finer = rule.remainders_of(part, demand).of(evidence.require_series().errors)
    return replace(low_order(evidence, demand), slow_term=finer)


def _restrict_to_parts(evidence: Evidence, finding: Finding, names: tuple[str, ...]) -> Finding:
    """Quote the limit's distance in the first of the parts that failed, which the mean over the whole would dilute."""
    if not names:
        return finding
    assert finding.limit
    series = evidence.require_series()
    if series.places.region is None:
        rows = evidence.finest.at.parts[names[0]]
    else:
        rows = series.places.region == evidence.target.region_names.index(names[0])
    return replace(finding, numbers={"distance": rms(finding.limit.values[rows], series.weights[rows])}, parts=names)


def _limit_from_remainders(evidence: Evidence, part: Part, demand: Demand) -> Finding:
    """A remainder that stays is the limit itself, but for what still changes, which is of third or fourth order."""
    series = evidence.require_series()
    remainders = rule.remainders_of(part, demand)
    coarser, finer = remainders.of(series.errors)
    still_to_go = (coarser - finer) / (remainders.shrinkage_at(3.5) - 1)
    limit = replace(
        evidence.require_limit(),
        values=finer - still_to_go,
        distance=series.norm(finer - still_to_go),
        uncertainty=rule.SAFETY_FACTOR * series.norm(still_to_go) + series.noise,
    )
    return Finding(Code.OTHER_LIMIT, limit=limit)


def _first_doubt(parts: list[Part], demand: Demand, side: Side) -> Finding | None:
    for part in parts:
        code = rule.doubt_about(part, parts[0], demand, side)
        if code is not None:
            numbers = {"expected": rule.demanded_order(demand, Norm.L2), **_orders(part, Norm.L2)}
            return Finding(code, numbers, parts=() if part.is_whole else (part.name,))
    return None


def _doubt(evidence: Evidence, parts: list[Part], demand: Demand) -> Finding | None:
    as_written = _first_doubt(parts, demand, Side.AS_WRITTEN)
    at_worst = _first_doubt(parts, demand, Side.AGAINST_THE_SOLVER)
    doubt = as_written or at_worst
    if doubt is None:
        return None
    gone_at_best = _first_doubt(parts, demand, Side.FOR_THE_SOLVER) is None
    if evidence.errors[-1] <= evidence.resolution or (at_worst and gone_at_best):
        return Finding(Code.ERRORS_HIDDEN, remedy=evidence.remedy(hidden=True))
    return replace(doubt, remedy=evidence.remedy())


def _orders(part: Part, norm: Norm) -> dict[str, float]:
    return {"coarser": part.order(norm, COARSE, MEDIUM), "finer": part.order(norm, MEDIUM, FINE)}


def _left_below_floor(whole: Part, demand: Demand) -> float | None:
    """The size of a remainder that stays, if the digits show one."""
    size = rule.remainders_of(whole, demand).size(Side.FOR_THE_SOLVER)
    if rule.remainder_stays(whole, demand) and demand.floor / 10 < size <= demand.floor:
        return size
    return None


def _distance_of_limit(parts: list[Part]) -> float:
    """Single numbers have no shape that would show a bias, so their limit is extrapolated with the orders 1 and 2."""
    whole = parts[0]
    return float(np.abs(extrapolation_weights(whole.sizes, 1, 2) @ whole.probed).max())


def _detectable_bias(parts: list[Part], demand: Demand) -> float:
    """The least value from which one that is added to the whole result fails it, whichever its sign."""

    def fails_with(bias: float) -> bool:
        if rule.is_at_floor(parts[0].with_bias(bias), demand):
            return False
        return any(rule.fault_of(part.with_bias(bias), demand, Side.FOR_THE_SOLVER) for part in parts)

    def is_detected(size: float) -> bool:
        return fails_with(size) and fails_with(-size)

    detected = LARGEST_BIAS
    if not is_detected(detected):
        return math.inf
    while detected > demand.floor / BIAS_STEP and is_detected(detected / BIAS_STEP):
        detected /= BIAS_STEP
    missed = detected / BIAS_STEP
    for _ in range(BIAS_BISECTIONS):
        middle = math.sqrt(missed * detected)
        if is_detected(middle):
            detected = middle
        else:
            missed = middle
    return detected
