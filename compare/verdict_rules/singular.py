"""The rule for three meshes of a singular problem. Its corners lower every order, so only the limit can be judged."""

from compare.verdict_rules.evidence import DIFFERS, Evidence
from compare.verdict_rules.findings import Code, Finding
from compare.verdict_rules.limit import SETTLES
from compare.verdict_rules.question import CLOSE, Demand
from compare.verdict_rules.smooth import low_order, other_limit

GROSS = 0.25  # an error in temperature that not even a singular edge excuses


def judge_limit(evidence: Evidence, demand: Demand) -> Finding:
    limit = evidence.require_limit()
    if evidence.error_grows:
        return Finding(Code.DIVERGES)
    if evidence.limit_differs:
        return other_limit(evidence)
    if evidence.plainly_first_order and not demand.allows_first_order:
        return low_order(evidence, demand)
    if is_gross_at_an_edge(evidence):
        return report_gross_edge(evidence)

    bias = max(DIFFERS * limit.uncertainty, demand.floor)
    is_limit_close = evidence.limit_agrees or limit.distance <= demand.floor
    is_error_falling = _is_error_falling(evidence)
    if is_error_falling and not (evidence.settles and is_limit_close):
        bias += limit.distance
    if not evidence.settles and not is_error_falling:
        code = Code.NOT_SETTLED
    elif not is_limit_close and not is_error_falling:
        code = Code.LIMIT_UNDECIDED
    elif bias > CLOSE:
        code = Code.BIAS_COULD_HIDE
    else:
        return Finding(Code.CONVERGES, detectable_bias=bias)
    return Finding(code, remedy=evidence.remedy(hidden=limit.order is None), detectable_bias=bias)


def _is_error_falling(evidence: Evidence) -> bool:
    """Whether the error against the reference still falls on the finest pair, towards a limit within its uncertainty.

    Errors of opposite sign from the two edges can hide the order among the meshes. A wrong limit stalls this error too.
    """
    limit = evidence.require_limit()
    falls = evidence.pair_orders(evidence.errors)[-1] > SETTLES and evidence.errors[-1] < min(evidence.errors[:-1])
    return falls and limit.order is not None and limit.distance <= limit.uncertainty


def report_gross_edge(evidence: Evidence) -> Finding:
    error = float(abs(evidence.finest.error[evidence.finest.at.parts["singular edges"]]).max())
    return Finding(Code.GROSS_AT_AN_EDGE, {"error": error, "tolerance": GROSS})


def is_gross_at_an_edge(evidence: Evidence) -> bool:
    edges = evidence.finest.at.parts.get("singular edges")
    if edges is None or evidence.target.quantity == "heat-flux":
        return False
    return bool(abs(evidence.finest.error[edges]).max() > GROSS)
