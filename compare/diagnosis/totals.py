"""The causes of wrong totals, and of other single numbers."""

from compare.causes import Cause, Kind
from compare.measuring.measurement import Measurement, Number
from compare.verdict_rules.evidence import Evidence
from compare.verdict_rules.findings import Code, Finding
from compare.verdict_rules.question import Question

ONE_FACTOR = 0.1  # the share of the totals' errors that one factor on all may leave unexplained


def wrong_numbers(measurement: Measurement, evidence: Evidence, question: Question, finding: Finding) -> list[Cause]:
    if finding.verdict != "fail":
        return []
    causes = []
    for number, error in zip(measurement.numbers, evidence.finest.error, strict=True):
        is_far = finding.code is Code.NOT_CLOSE and abs(error) > question.tolerance
        if is_far or number.name in finding.parts:
            causes.append(_wrong_number(number, evidence.finest.given_as))
    if causes and measurement.target.quantity == "totals":
        factor = _common_factor(evidence, finding)
        if factor is not None:
            return [Cause(Kind.SCALED_TOTALS, value=factor, stated=1.0), *causes]
    return causes


def _wrong_number(number: Number, mesh: int) -> Cause:
    kind = Kind.UNBALANCED_TOTALS if number.is_balance else Kind.WRONG_NUMBER
    return Cause(kind, which=(number.name,), value=float(number.values[mesh]), stated=number.exact)


def _common_factor(evidence: Evidence, finding: Finding) -> float | None:
    """The one positive factor by which all the totals are off, if there is one."""
    series = evidence.require_series()
    error = finding.limit.values if finding.limit else series.errors[-1]
    exact = series.reference
    if not exact.any():
        return None
    excess = float(exact @ error / (exact @ exact))
    is_common = series.norm(error - excess * exact) <= ONE_FACTOR * series.norm(error)
    return 1 + excess if is_common and excess > -1 else None
