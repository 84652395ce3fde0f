"""Takes a solver through the stages of a study, and keeps the trial of each."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import partial

from chtverify.export.meshes import require_fitting
from chtverify.studying.confirming import with_causes_tested
from chtverify.studying.course import Stage
from chtverify.studying.jobs import OPENFOAM, Task
from chtverify.studying.judging import trial_of
from chtverify.studying.record import BLOCKED, DECLINED, LEFT_OUT, Trial
from chtverify.studying.solvers import Outcome, Solver
from chtverify.verdict_files.request import Request
from compare.verdict_rules.findings import Code
from problems.errors import InputError, SolverError


@dataclass(frozen=True)
class Plan:
    stage: Stage
    task: Task
    request: Request
    needs: list[str]

    @property
    def name(self) -> str:
        return self.stage.case.name


def require_runnable(task: Task, solver: Solver) -> None:
    """Refuses a task whose finest mesh cannot be made for that solver."""
    if solver.takes_mesh and (task.shape or solver.name != OPENFOAM):
        require_fitting(task.require_shape().geometry, task.mesh_level(task.all_levels[-1]), task.mesh)


@dataclass
class Climb:
    """A study under way."""

    solver: Solver
    plans: dict[str, Plan]
    left_out: set[str]  # needs
    needs_whole_field: bool
    may_add_level: bool
    doubts_faint_failures: bool = False  # for cases whose meshes nobody has tried a sound code on
    only: Collection[str] | None = None  # the rungs that are asked for, unless all are
    ended: Callable[[Trial], None] = lambda trial: None  # is told of each rung, once its verdict stands
    trials: dict[str, Trial] = field(default_factory=dict)

    def run(self, names: list[str]) -> int:
        """Runs the rungs, and returns how many were skipped."""
        running = []
        for name in names:
            skipped = self._skipped(self.plans[name])
            if skipped:
                self.trials[name] = skipped
                self.ended(skipped)
            else:
                running.append(self.plans[name])
        unsettled = {}

        def judge(index: int, outcomes: list[Outcome]) -> None:
            plan = running[index]
            trial = self._judge(plan.task, plan.request, outcomes)
            self.trials[plan.name] = trial
            if self.may_add_level and self._wants_finer_mesh(trial):
                unsettled[plan.name] = outcomes
            else:
                self.ended(trial)

        self.solver.run([plan.task for plan in running], ended=judge)
        self._add_level([plan for plan in running if plan.name in unsettled], unsettled)
        for name in unsettled:
            self.ended(self.trials[name])
        return len(names) - len(running)

    def _judge(self, task: Task, request: Request, outcomes: list[Outcome]) -> Trial:
        trial = trial_of(task, request, outcomes, self.needs_whole_field)
        return replace(trial, seconds=sum(ending.seconds for ending, _ in outcomes))

    def _wants_finer_mesh(self, trial: Trial) -> bool:
        return trial.wants_finer_mesh or (self.doubts_faint_failures and trial.fails_faintly)

    def _skipped(self, plan: Plan) -> Trial | None:
        def skipped(reason: str, state: str) -> Trial:
            return Trial(plan.name, "", "skipped", reason, skipped_as=state)

        if self.only is not None and plan.name not in self.only:
            return skipped("it is not among the rungs that were asked for.", LEFT_OUT)
        lacking = sorted(self.left_out.intersection(plan.needs))
        if lacking:
            return skipped(f"it is left out, since it needs {' and '.join(lacking)}.", LEFT_OUT)
        for earlier in plan.stage.builds_on:
            if self.trials[earlier].blocks:
                return skipped(f"it is not run, since it builds on {earlier}, which failed.", BLOCKED)
        if plan.stage.own_mesh and not self.solver.takes_mesh:
            return skipped("it tests a kind of mesh, and the solver takes no {mesh}.", DECLINED)
        if plan.task.refine == "time" and not plan.task.case.problem.transient:
            return skipped("it is steady, so it has no time step to refine.", LEFT_OUT)
        return None

    def _add_level(self, plans: list[Plan], outcomes: dict[str, list[Outcome]]) -> None:
        """Runs one finer level of each. Where that gives nothing to judge, the verdict stays."""
        tasks = {}
        for plan in plans:
            task = replace(plan.task, added_levels=1)
            try:
                require_runnable(task, self.solver)
            except InputError:
                continue
            tasks[plan.name] = task
        finer = self.solver.run(list(tasks.values()), only_finest=True)
        for (name, task), outcome in zip(tasks.items(), finer, strict=True):
            trial = self._judge(task, self.plans[name].request, outcomes[name] + outcome)
            if _has_finer_mesh(trial):
                self.trials[name] = trial
            else:
                earlier = self.trials[name]
                said = f"{earlier.explanation} The solver was asked for a finer mesh, and gave no finer result."
                self.trials[name] = replace(earlier, explanation=said, log=trial.log)

    def experiment(self, names: list[str]) -> None:
        for name in names:
            run = partial(self._tried, self.plans[name].request)
            self.trials[name] = with_causes_tested(self.trials[name], run)

    def _tried(self, request: Request, task: Task) -> Trial | None:
        (outcomes,) = self.solver.run([task])
        try:
            return trial_of(task, replace(request, fit_causes=False), outcomes)
        except SolverError:  # the changed case has no reference, so the experiment shows nothing
            return None

    def rungs(self) -> list[Trial]:
        rungs = []
        for name, plan in self.plans.items():
            trial = self.trials[name]
            inherits = trial.is_only_slow and any(self.trials[earlier].is_only_slow for earlier in plan.stage.builds_on)
            task = trial._task or plan.task
            rungs.append(replace(trial, term=plan.stage.term, needs=plan.needs, inherits_order=inherits, _task=task))
        return rungs


def _has_finer_mesh(trial: Trial) -> bool:
    """A solver may fail on the added level, decline it, or solve it on its last mesh again."""
    if not trial._judgements:
        return False
    first = trial._judgements[0]
    return first.evidence.limit is not None and first.finding.code is not Code.IDENTICAL_MESHES
