"""The rule for fewer than three meshes, or for a stated tolerance: the finest mesh must be close to the reference."""

from compare.verdict_rules.evidence import Evidence
from compare.verdict_rules.findings import Code, Finding
from compare.verdict_rules.question import Question
from compare.verdict_rules.singular import is_gross_at_an_edge, report_gross_edge
from compare.verdict_rules.smooth import low_order


def judge_closeness(evidence: Evidence, question: Question) -> Finding:
    tolerance = question.tolerance
    # Errors far inside the tolerance are of no account, whatever they do.
    worst = max(abs(mesh.error).max() for mesh in evidence.meshes)
    if (question.required or worst > tolerance / 100) and not question.one_direction:
        if evidence.error_grows:
            return Finding(Code.DIVERGES)
        is_too_slow = evidence.plainly_first_order and not question.demand.allows_first_order
        if is_too_slow and not evidence.limit_differs:
            return low_order(evidence, question.demand)

    error, doubt = evidence.largest_error, evidence.largest_doubt
    if not error - doubt <= tolerance:
        code = Code.NOT_CLOSE
    elif is_gross_at_an_edge(evidence):
        return report_gross_edge(evidence)
    elif error + doubt <= tolerance:
        code = Code.CLOSE
    else:
        code = Code.REFERENCE_TOO_UNCERTAIN
    other_limit = evidence.limit if evidence.limit_differs and not question.one_direction else None
    return Finding(code, {"error": error, "doubt": doubt, "tolerance": tolerance}, limit=other_limit)
