"""Chooses the rule that answers the user's question, and then tests an order that the user requires."""

import math
from dataclasses import replace

from compare.measuring.mesh import Gap, Mesh
from compare.verdict_rules.closeness import judge_closeness
from compare.verdict_rules.evidence import Evidence
from compare.verdict_rules.findings import TOO_SLOW, Code, Finding
from compare.verdict_rules.question import CLOSE, USUAL_ORDER, Allowance, Question
from compare.verdict_rules.singular import judge_limit
from compare.verdict_rules.smooth import judge_convergence, judge_one_direction

ORDER_MARGIN = 0.2  # below a required order
STEADY = 0.3  # by which the orders of two pairs of meshes may differ, where an error below the floor is to fail


def asks_for_closeness(evidence: Evidence, question: Question) -> bool:
    return question.closeness or len(evidence.meshes) < 3


def decide(evidence: Evidence, question: Question) -> Finding:
    finding = _answer(evidence, question)
    has_gaps = [bool(select_required_gaps(mesh, question)) for mesh in evidence.meshes]
    # Cell sizes come from counts of points, so a gap in only some of the meshes falsifies every order.
    is_unreliable = any(has_gaps) and not all(has_gaps) and finding.code is not Code.NOT_CLOSE
    if is_unreliable or (any(has_gaps) and finding.verdict != "fail"):
        return Finding(Code.DOMAIN_NOT_COVERED)
    if finding.code in TOO_SLOW and question.allowance is not Allowance.GRADIENT:
        return _with_lower_orders_tried(evidence, question, finding)
    return finding


def select_required_gaps(mesh: Mesh, question: Question) -> list[Gap]:
    return [gap for gap in mesh.at.gaps if not (gap.is_whole_region and question.selects_regions)]


def excusing_model_error(evidence: Evidence, question: Question, finding: Finding) -> Finding:
    """The finding, given that the reference's simpler equations explain the limit's distance from it."""
    if finding.verdict == "pass":
        return finding
    is_close = evidence.largest_error + evidence.largest_doubt <= CLOSE
    is_covered = not any(select_required_gaps(mesh, question) for mesh in evidence.meshes)
    if finding.code is Code.OTHER_LIMIT and is_close and is_covered:
        return replace(finding, code=Code.CLOSE_BUT_FOR_MODEL_ERROR)
    return replace(finding, code=Code.MODEL_ERROR)


def _answer(evidence: Evidence, question: Question) -> Finding:
    if asks_for_closeness(evidence, question):
        finding = judge_closeness(evidence, question)
    elif evidence.limit is None or (evidence.identical and evidence.errors[-1] > question.floor):
        finding = _without_series(evidence, question)
    elif question.one_direction:
        finding = judge_one_direction(evidence, question.demand)
    elif evidence.target.problem.smooth:
        finding = judge_convergence(evidence, question.demand)
    else:
        finding = judge_limit(evidence, question.demand)
    if finding.verdict != "pass":
        return finding
    if evidence.finest.at.are_numbers:
        only_temperatures = evidence.target.quantity.endswith("temperature")
        return Finding(Code.TOO_FEW_POINTS) if only_temperatures and not question.closeness else finding
    return _with_required_order(evidence, question, finding) if question.required else finding


def _without_series(evidence: Evidence, question: Question) -> Finding:
    finding = judge_closeness(evidence, question)
    if finding.verdict != "pass":
        return finding
    return Finding(Code.IDENTICAL_MESHES if evidence.identical else Code.NO_SERIES)


def _with_required_order(evidence: Evidence, question: Question, passed: Finding) -> Finding:
    """Whether an order can be measured depends on the digits and on the reference's error, and not on the floor."""
    meshes = len(evidence.meshes) if evidence.distinct else 1
    if meshes < 3:
        return replace(passed, code=Code.TOO_FEW_MESHES, numbers={"meshes": meshes})
    least = question.demand.l2_order - ORDER_MARGIN
    order = evidence.mesh_order if question.one_direction else evidence.order
    if order is not None and order >= least:
        return replace(passed, order=order)
    # A difference below the floor spoils the order against the reference, but not that between the meshes.
    limit = evidence.limit
    if limit and limit.distance <= question.floor and limit.order is not None and least <= limit.order < math.inf:
        return replace(passed, order=limit.order)
    if order is None or (not question.one_direction and _is_unsteady_below_floor(evidence)):
        return replace(passed, code=Code.NO_ORDER)
    return Finding(Code.BELOW_REQUIRED_ORDER, {"order": order, "least": least}, limit=passed.limit)


def _is_unsteady_below_floor(evidence: Evidence) -> bool:
    """A solver's own tolerance may be what bends such an order."""
    coarser, finer = evidence.pair_orders(evidence.errors)[-2:]
    return evidence.errors[-1] <= evidence.floor and abs(coarser - finer) > STEADY


def _with_lower_orders_tried(evidence: Evidence, question: Question, too_slow: Finding) -> Finding:
    """Asks for each lower whole order in turn, to tell whether the limit is right."""
    finding = too_slow
    for order in range(math.ceil(question.required or USUAL_ORDER) - 1, 0, -1):
        asked = replace(question, time_order=order) if question.in_time else replace(question, order=order)
        finding = _answer(evidence, asked)
        if finding.verdict == "pass":
            return replace(too_slow, accepted_order=order, limit_may_be_right=True)
    if finding.code is Code.OTHER_LIMIT:
        return finding
    return replace(too_slow, limit_may_be_right=finding.verdict != "fail")
