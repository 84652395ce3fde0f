"""The causes of an error that falls too slowly."""

from compare.causes import Cause, Kind
from compare.diagnosis import symptoms
from compare.diagnosis.fitting import sits_at_interface
from compare.verdict_rules.evidence import Evidence
from compare.verdict_rules.findings import Finding
from compare.verdict_rules.question import USUAL_ORDER, Question

NEAR_SECOND_ORDER = 0.5  # how far from 2 the order of a code may be that only straight edges hold back


def first_order(evidence: Evidence, question: Question, finding: Finding, fit_causes: bool) -> Cause:
    mesh = evidence.finest
    target = evidence.target
    is_local = symptoms.is_local(mesh)
    location = symptoms.location_of_error(mesh)
    if question.in_time:
        return Cause(Kind.SLOW_AND_LOCAL_IN_TIME if is_local else Kind.SLOW_IN_TIME, location=location)

    at_interface = None
    if fit_causes and evidence.limit and finding.slow_term is not None:
        at_interface = sits_at_interface(target.suspects, evidence.require_series(), finding.slow_term)
    needs = target.suspects.needs
    # Where only the mesh is refined, the step cannot be what is slow.
    step_shrinks = target.problem.transient and not question.one_direction
    needs = needs | {"transient"} if step_shrinks else needs - {"transient"}
    # A flow that is solved has too many terms of its own for any one to be offered.
    has_given_flow = "advection" in needs and "momentum" not in needs

    if symptoms.faces_differ(mesh):
        kind = Kind.SLOW_IN_THE_MAPPING
    elif at_interface:
        kind = Kind.SLOW_AT_THE_INTERFACE
    elif step_shrinks and not is_local:
        kind = Kind.SLOW_IN_STEP_OR_MESH
    elif at_interface is False and has_given_flow and target.problem.smooth:
        kind = Kind.SLOW_IN_THE_BULK
    else:
        kind = Kind.SLOW
    return Cause(kind, needs=needs, location=location)


def below_required_order(evidence: Evidence, question: Question, finding: Finding) -> list[Cause]:
    errors = {str(level): error for level, error in enumerate(evidence.errors)}
    causes = [Cause(Kind.BELOW_REQUIRED_ORDER, numbers=errors)]
    is_second_order = abs(finding.numbers["order"] - USUAL_ORDER) < NEAR_SECOND_ORDER
    wants_more = question.demand.l2_order > USUAL_ORDER and not question.in_time
    if evidence.target.curved and is_second_order and wants_more:
        causes.append(Cause(Kind.STRAIGHT_EDGES))
    return causes
