"""From a measured quantity to its finding and its causes. `compare.wording` makes the sentences."""

from dataclasses import dataclass, replace

import numpy as np

from compare.causes import Cause, Kind
from compare.diagnosis.diagnose import diagnose
from compare.measuring.measurement import Measurement
from compare.verdict_rules.decide import decide, excusing_model_error
from compare.verdict_rules.evidence import Evidence
from compare.verdict_rules.findings import Finding
from compare.verdict_rules.question import FLOOR, Question

VERDICTS = ("fail", "inconclusive", "pass")  # the worst first


@dataclass(frozen=True, eq=False)
class Judgement:
    measurement: Measurement
    question: Question
    evidence: Evidence
    finding: Finding
    causes: list[Cause]

    @property
    def name(self) -> str:
        return self.measurement.name

    @property
    def verdict(self) -> str:
        return self.finding.verdict


def judge(measurement: Measurement, question: Question, fit_causes: bool = True) -> Judgement:
    question = replace(
        question,
        in_time=question.in_time or measurement.in_time,
        one_direction=question.one_direction or measurement.one_direction,
    )
    # A solver's values may be of any size, and an overflow then fails it.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        evidence = Evidence.of(measurement.target, measurement.meshes, question.floor)
        if evidence.identical and question.floor > FLOOR:
            # One result that is given twice cannot show whether its error comes from the mesh or from the iteration.
            question, evidence = replace(question, floor=FLOOR), replace(evidence, floor=FLOOR)
        finding = decide(evidence, question)
        causes = diagnose(measurement, evidence, question, finding, fit_causes)
    if causes and causes[0].kind is Kind.MODEL_ERROR:
        finding = excusing_model_error(evidence, question, finding)
    return Judgement(measurement, question, evidence, finding, causes)


def worst_of(judgements: list[Judgement]) -> Judgement:
    """Of those that fail, one with a wrong limit is worse than one that is only too slow."""
    return min(judgements, key=lambda each: (VERDICTS.index(each.verdict), each.finding.limit_may_be_right))
