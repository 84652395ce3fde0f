"""After a failure, tests its causes by experiments, and keeps those that are borne out."""

from dataclasses import dataclass, replace

import numpy as np

from chtverify.mistakes.changed_cases import perturbed_case
from chtverify.studying.experiments import Experiments, Run
from chtverify.studying.jobs import Task
from chtverify.studying.judging import with_judgements
from chtverify.studying.record import Trial
from chtverify.studying.removals import removals
from compare.causes import Cause, Change, Experiment, Kind
from compare.diagnosis import symptoms
from compare.diagnosis.diagnose import search_limit
from compare.judgement import Judgement, worst_of
from compare.verdict_rules.decide import asks_for_closeness
from compare.verdict_rules.findings import TOO_SLOW
from compare.verdict_rules.limit import Limit

MOST_EXPERIMENTS = 4  # after one failure, each with as many runs as there are levels, or fewer
REFITTING_WORK = 2.0
# Two fits of one mistake agree to within their limits' uncertainties, as a share of the mistake's size.
LEAST_BLUR = 0.02
MOST_BLUR = 0.25
MOST_APART = 0.05  # of the value, however large the mistake is
OPPOSITE = -0.5  # the correlation of two errors, below which one has the other's sign reversed
NO_FAULT_OF_THE_SOLVER = {Kind.UNREFINED_CELL, Kind.STRAIGHT_EDGES, Kind.MODEL_ERROR}


def with_causes_tested(trial: Trial, run: Run) -> Trial:
    """The failed trial, with the causes that experiments bear out in place of those that merely fit."""
    task = trial._task
    if task is None or task.set_up is None or not trial._judgements:
        return trial
    failed = worst_of(trial._judgements)
    if failed.name != "temperature" or asks_for_closeness(failed.evidence, failed.question):
        return trial
    if any(cause.kind in NO_FAULT_OF_THE_SOLVER for cause in failed.causes):
        return trial
    experiments = Experiments(run, MOST_EXPERIMENTS)
    tested = replace(failed, causes=Inquiry(task, failed, experiments).causes())
    judgements = [tested if each is failed else each for each in trial._judgements]
    return replace(with_judgements(trial, judgements), explanation=trial.explanation, experiments=experiments.count)


@dataclass(frozen=True)
class Inquiry:
    task: Task
    failed: Judgement
    experiments: Experiments

    def causes(self) -> list[Cause]:
        before = self.failed.causes
        if ringing := self._ringing():
            return [ringing]
        opening = [cause for cause in before if cause.kind is Kind.OTHER_LIMIT]
        fitted = [cause for cause in before if cause.is_fitted]
        if fitted:
            recurring = self._recurring(fitted)
            if recurring is None:
                return before
            if recurring:
                return opening + recurring
        if borne_out := self._ignored_steps() or self._reversed_flow() or self._needed_by_the_fault():
            return opening + borne_out
        if not fitted:
            return before
        location = symptoms.location_of_error(self.failed.evidence.finest)
        return [*opening, Cause(Kind.NOT_RECURRING, location=location, ruled_out=tuple(fitted))]

    def _judged(self, task: Task) -> Judgement | None:
        """Of the same quantity as the failure."""
        trial = self.experiments.trial(task)
        judgements = trial._judgements if trial else []
        return next((each for each in judgements if each.name == self.failed.name), None)

    def _ringing(self) -> Cause | None:
        """A mode that a scheme does not damp stays near the jump that set it off, and turns over with each step."""
        mesh = self.failed.evidence.finest
        if not (self.task.case.problem.transient and symptoms.is_local(mesh)):
            return None
        finest = self.task.all_levels[-1]
        ratio = ((self.task.steps(finest) + 1) / self.task.first_steps) ** (1 / finest)
        again = self._judged(replace(self.task, step_ratio=ratio))
        if again is None or again.evidence.finest.error.shape != mesh.error.shape:
            return None
        if not np.corrcoef(mesh.error, again.evidence.finest.error)[0, 1] < OPPOSITE:
            return None
        return Cause(Kind.RINGING, experiment=Experiment(Change.ONE_MORE_STEP))

    def _recurring(self, fitted: list[Cause]) -> list[Cause] | None:
        """The causes that also fit a case with other values, at the same size. None if that case shows nothing."""
        again = self._judged(replace(self.task, case=perturbed_case(self.task.case)))
        if again is not None and again.verdict == "pass":
            return []
        if again is None or again.finding.limit is None or self.failed.finding.limit is None:
            return None
        firsts = {cause.identity: cause for cause in fitted}
        found = search_limit(again.evidence, again.finding.limit, REFITTING_WORK, lambda c: c.identity in firsts)
        if found.untried:  # one that was not tried again is neither borne out nor ruled out
            return None
        seconds = {cause.identity: cause for cause in found.causes}
        blur = _blur(self.failed.finding.limit) + _blur(again.finding.limit)
        recurring = []
        for identity, first in firsts.items():
            second = seconds.get(identity)
            if second and is_same_mistake(first, second, float(np.clip(blur, LEAST_BLUR, MOST_BLUR))):
                recurring.append(replace(first, experiment=Experiment(Change.OTHER_VALUES, second.residual)))
        return recurring

    def _ignored_steps(self) -> list[Cause]:
        if not (self.failed.finding.limit and self.task.case.problem.transient):
            return []
        again = self._judged(replace(self.task, levels=1, added_levels=0, step_factor=2))
        coarsest = self.failed.evidence.meshes[0]
        if again is None or not np.array_equal(again.evidence.finest.data.values, coarsest.data.values):
            return []
        return [Cause(Kind.STEPS_IGNORED, experiment=Experiment(Change.DOUBLED_STEPS))]

    def _reversed_flow(self) -> list[Cause]:
        """Between an inlet and an outlet, a reversed flow has no reference that could be fitted."""
        regions = self.task.require_shape().regions.values()
        if not (self.failed.finding.limit and any("velocity" in terms for terms in regions)):
            return []
        trial = self.experiments.trial(replace(self.task, reverses_flow=True))
        if trial is None or trial.verdict != "pass":
            return []
        return [Cause(Kind.REVERSED_FLOW, experiment=Experiment(Change.FLOW_REVERSED))]

    def _needed_by_the_fault(self) -> list[Cause]:
        """Each thing without which the solver passes. It goes on after the first, which may have rivals."""
        possible = list(removals(self.task, is_slow=self.failed.finding.code in TOO_SLOW))
        affordable = possible[: self.experiments.left]
        causes = []
        for removal in affordable:
            trial = self.experiments.trial(removal.task)
            if trial and trial.verdict == "pass":
                causes.append(replace(removal.cause, untried=len(possible) - len(affordable)))
        return causes


def _blur(limit: Limit) -> float:
    return limit.uncertainty / limit.distance if limit.distance else np.inf


def is_same_mistake(first: Cause, second: Cause, blur: float) -> bool:
    """Whether two fits show one fault: a wrong amount, a wrong factor, or a value that is not read at all."""
    if not (first.amount and isinstance(first.value, float) and isinstance(second.value, float)):
        return True  # it has no size to differ in
    if first.stated is None or second.stated is None:  # a value of the solver's own, such as a condition's
        return abs(second.value - first.value) <= blur * MOST_BLUR * abs(first.value)
    by_the_same_amount = second.stated + first.value - first.stated
    never_read = first.value
    expected = [by_the_same_amount, never_read]
    if first.stated:
        expected.append(second.stated * first.value / first.stated)
    for value in expected:
        tolerance = blur * abs(value - second.stated)
        if second.stated and first.kind is not Kind.WRONG_LEVEL:  # a temperature may be lost, and so be zero
            tolerance = min(tolerance, MOST_APART * abs(value))
        if abs(second.value - value) <= tolerance:
            return True
    return False
