"""Makes a case of a draw, runs the solver on it, and judges the result."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from chtverify.cases.case import Case
from chtverify.cases.migrations import SIMPLEST_MODEL
from chtverify.cases.opening import open_case
from chtverify.exploring.features import MADE_UP, MESH_KINDS
from chtverify.exploring.made_up_cases import made_up_case
from chtverify.exploring.materials import Draw
from chtverify.exploring.plain_cases import plain_case
from chtverify.studying.climb import Climb, Plan
from chtverify.studying.course import Stage
from chtverify.studying.jobs import Task
from chtverify.studying.planning import Meshing, plan_of
from chtverify.studying.record import Trial
from chtverify.studying.solvers import Solver
from chtverify.verdict_files.options import Options
from problems.errors import InputError, SolverError, Unsolvable
from problems.set_up.features import features_of

MOST_TRIES = 12  # of one draw's values


@lru_cache(maxsize=8)
def case_of(draw: Draw) -> Case | None:
    """Now and then a derived value has the other sign than was meant, or no real root. Other values are then drawn."""
    make = made_up_case if MADE_UP in draw else plain_case
    for attempt in range(MOST_TRIES):
        contents = make(replace(draw, seed=f"{draw.seed} {attempt}"))
        # A generated case tests equations, so it may have any temperature above 0 K.
        case = open_case({"method": SIMPLEST_MODEL, "temperature_unit": "K", **contents}, {})[0]
        with suppress(InputError):
            if set(features_of(case.require_set_up(), mesh_of(draw))) == draw.features:
                return case
    return None


def mesh_of(draw: Draw) -> str:
    return next((kind.removesuffix("-mesh") for kind in MESH_KINDS if kind in draw), "uniform")


@dataclass(frozen=True)
class Bench:
    solver: Solver
    meshing: Meshing
    options: Options
    may_add_level: bool

    def task(self, draw: Draw, name: str) -> Task | None:
        """None if no values were found for it."""
        case = case_of(draw)
        if case is None:
            return None
        return self._plan(replace(case, name=name), mesh_of(draw)).task

    def accepts(self, task: Task) -> Trial:
        """One run on the coarsest mesh, which is not judged."""
        ((ending, _),) = self.solver.run([replace(task, levels=1)])[0]
        return Trial(task.case.name, "", "skipped" if ending.status == "skipped" else "accepted", ending.cause)

    def trial(self, task: Task) -> Trial | None:
        """None if the case has no reference, so that it shows nothing about the solver."""
        plan = replace(self._plan(task.case, task.mesh), task=task)
        name = task.case.name
        climb = Climb(
            self.solver,
            {name: plan},
            set(),
            needs_whole_field=True,
            may_add_level=self.may_add_level,
            doubts_faint_failures=True,
        )
        try:
            climb.run([name])
            (trial,) = climb.rungs()
            if trial.verdict == "error":
                task.case.solve(None, None, "temperature", {})
        except SolverError, Unsolvable:
            return None
        return trial

    def _plan(self, case: Case, mesh: str) -> Plan:
        plan = plan_of(Stage(case), self.solver, replace(self.meshing, kind=mesh), self.options)
        return replace(plan, request=replace(plan.request, fit_causes=False))
