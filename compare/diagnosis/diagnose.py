"""The causes that go with a finding. Each rests on something in this result; with nothing, only the place is given."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compare.causes import Cause, Kind
from compare.diagnosis import low_order, symptoms
from compare.diagnosis.fitting import WORK, Search, search
from compare.diagnosis.totals import wrong_numbers
from compare.measuring.extent import near_singularity
from compare.measuring.measurement import Measurement
from compare.verdict_rules.evidence import Evidence
from compare.verdict_rules.findings import Code, Finding
from compare.verdict_rules.limit import Limit
from compare.verdict_rules.question import CLOSE, Question

TIGHT_FIT = 0.02  # a cause that leaves less than this is no coincidence with model error
USED_UP = 0.35  # what a true cause leaves of a singular limit's uncertainty, which is a generous bound
ONE_MESH = 0.035  # the share of a single mesh's error that is put down to the mesh when causes are fitted


def diagnose(
    measurement: Measurement, evidence: Evidence, question: Question, finding: Finding, fit_causes: bool
) -> list[Cause]:
    """With `fit_causes`, it may solve changed cases."""
    if measurement.numbers:
        return wrong_numbers(measurement, evidence, question, finding)
    causes = _Diagnosis(evidence, question, finding, fit_causes).causes()
    if finding.verdict == "pass" or question.in_time:
        return causes
    unrefined = symptoms.unrefined_cell(evidence)
    if unrefined is None:
        return causes
    # The meshes make no series, so their limit and their order show nothing. A value that fits still may.
    return [unrefined, *(cause for cause in causes if cause.is_fitted)]


def search_limit(
    evidence: Evidence, limit: Limit, work: float = WORK, wanted: Callable[[Cause], bool] = lambda cause: True
) -> Search:
    """Fits the suspects to the error that refining would leave."""
    uncertainty = limit.uncertainty if evidence.target.problem.smooth else USED_UP * limit.uncertainty
    return search(evidence.target.suspects, evidence.require_series(), limit.values, uncertainty, work, wanted)


@dataclass(frozen=True)
class _Diagnosis:
    evidence: Evidence
    question: Question
    finding: Finding
    fit_causes: bool

    def causes(self) -> list[Cause]:
        evidence, finding = self.evidence, self.finding
        if finding.verdict != "fail" and not finding.limit:
            return []
        pattern = self._pattern()
        if pattern:
            return [pattern]
        if finding.limit:
            return self._of_other_limit(finding.limit)
        if finding.code is Code.NOT_CLOSE:
            return self._of_distance()
        if finding.code is Code.LOW_ORDER:
            return [low_order.first_order(evidence, self.question, finding, self.fit_causes)]
        if finding.code is Code.BELOW_REQUIRED_ORDER:
            return low_order.below_required_order(evidence, self.question, finding)
        if finding.code is Code.GROSS_AT_AN_EDGE:
            return self._of_gross_edge()
        location = symptoms.location_of_error(evidence.finest)
        if finding.code is Code.LOW_ORDER_AT_A_PLACE:
            return [Cause(Kind.SLOW_AT_A_PLACE, numbers=finding.numbers, location=location)]
        numbers = {"error": evidence.errors[-1], "meshes": len(evidence.meshes)}
        return [self._gross_symptom() or Cause(Kind.ERROR_GROWS, numbers=numbers, location=location)]

    def _pattern(self) -> Cause | None:
        """A pattern in the error that no wrong value makes."""
        mesh = self.evidence.finest
        if not self.evidence.largest_error > CLOSE:
            return None
        pattern = symptoms.per_face(self.evidence.target, mesh) or symptoms.oscillation(mesh, CLOSE)
        return pattern or symptoms.ringing_at_a_face(self.evidence, CLOSE)

    def _gross_symptom(self) -> Cause | None:
        """One that a wrong value can make too, so the values are tried first."""
        target, mesh = self.evidence.target, self.evidence.finest
        if not self.evidence.largest_error > CLOSE:
            return None
        return symptoms.uncoupled(target, mesh) or symptoms.flipped_sign(target, mesh)

    def _with_symptom(self, found: Search) -> list[Cause] | None:
        """The gross symptom and its rivals. None if there is none, or if a field shows that a value is behind it."""
        symptom = self._gross_symptom()
        values = [cause for cause in found.causes if cause.kind is not Kind.WRONG_SCALE]
        if symptom is None or (values and self.evidence.finest.at.chart is not None):
            return None
        return [symptom, *values]

    def _fitted_or_located(self, found: Search) -> list[Cause]:
        if found.causes:
            return found.causes
        location = symptoms.location_of_error(self.evidence.finest)
        located = Cause(Kind.UNEXPLAINED, location=location, ruled_out=tuple(found.ruled_out), untried=found.untried)
        if symptoms.faces_differ(self.evidence.finest):
            return [located, Cause(Kind.FAULT_IN_THE_MAPPING)]
        return [located]

    def _of_other_limit(self, limit: Limit) -> list[Cause]:
        evidence, target = self.evidence, self.evidence.target
        found = search_limit(evidence, limit) if self.fit_causes else Search()
        if symptomatic := self._with_symptom(found):
            return symptomatic
        low, high = np.percentile(limit.values, [10, 90])
        numbers = {"low": float(low), "high": float(high)}
        if limit.order is not None and 0 < limit.order < np.inf:
            numbers["order"] = limit.order
        # Model error is nearly a factor on all values, so only a tight fit of another shape speaks against it.
        tight = [cause.kind for cause in found.causes if cause.residual is not None and cause.residual < TIGHT_FIT]
        if evidence.within_model_error and (not tight or Kind.WRONG_SCALE in tight):
            numbers["allowance"] = target.problem.model_allowance(target.equations)
            return [Cause(Kind.MODEL_ERROR, which=(target.equations,), numbers=numbers)]
        return [Cause(Kind.OTHER_LIMIT, numbers=numbers), *self._fitted_or_located(found)]

    def _of_gross_edge(self) -> list[Cause]:
        location = symptoms.location_of_error(self.evidence.finest, judged_only=False)
        return [self._gross_symptom() or Cause(Kind.UNEXPLAINED, location=location)]

    def _of_distance(self) -> list[Cause]:
        """Why the finest mesh is not within the tolerance."""
        evidence = self.evidence
        if not self._gross_symptom():
            if at_the_edges := self._only_at_the_edges():
                return [at_the_edges]
            if evidence.limit_agrees and evidence.settles:
                return [Cause(Kind.TOO_COARSE)]
        found = Search()
        if self.fit_causes and evidence.series:
            uncertainty = ONE_MESH * evidence.errors[-1]
            found = search(evidence.target.suspects, evidence.series, evidence.series.errors[-1], uncertainty)
        if symptomatic := self._with_symptom(found):
            return symptomatic
        if found.causes or evidence.limit:
            return self._fitted_or_located(found)
        return [Cause(Kind.MAYBE_TOO_COARSE), *self._fitted_or_located(found)]

    def _only_at_the_edges(self) -> Cause | None:
        target, mesh = self.evidence.target, self.evidence.finest
        across = 0.0 if mesh.at.chart is None or mesh.at.chart.shape[1] < 2 else mesh.at.chart[:, 1]
        inner = ~near_singularity(target, mesh.at.x / target.length, across)
        if not inner.any():
            return None
        inner_error = float(abs(mesh.error[inner]).max())
        if not inner_error <= self.question.tolerance:
            return None
        x = float(mesh.at.x[abs(mesh.error).argmax()])
        return Cause(Kind.SINGULAR_EDGE, numbers={"x": x, "inner_error": inner_error})
