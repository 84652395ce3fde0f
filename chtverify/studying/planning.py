"""What `study` and `explore` share before any run: their options, the solver, and the plan of one case."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from chtverify.analysis.model_selection import require_valid_default
from chtverify.studying.climb import Plan, require_runnable
from chtverify.studying.course import Stage
from chtverify.studying.folders import holding
from chtverify.studying.jobs import Task
from chtverify.studying.pools import Pool
from chtverify.studying.solvers import Solver, solver_of
from chtverify.verdict_files.options import Options
from chtverify.verdict_files.request import Request
from compare.workers import local_cores
from problems.errors import require
from problems.set_up.record import MESH_KINDS
from problems.specs import Spec

USUAL_LEVELS = 3


@dataclass(frozen=True)
class Meshing:
    levels: int
    kind: str
    refine: str

    @classmethod
    def of(cls, levels: int | None, kind: str | None, refine: str) -> Meshing:
        return cls(
            levels=Spec("", 1, 10, integer=True).parse("levels", USUAL_LEVELS if levels is None else levels),
            kind=Spec("", choices=MESH_KINDS).parse("mesh", MESH_KINDS[0] if kind is None else kind),
            refine=Spec("", choices=("both", "space", "time")).parse("refine", refine),
        )


@dataclass(frozen=True)
class Running:
    """Where and how the solver runs."""

    out: Path | None
    cores: int
    scheduler: str | None
    timeout: float
    resume: bool
    suffix: str

    @classmethod
    def of(
        cls,
        out: str | os.PathLike[str] | None,
        jobs: int | None,
        scheduler: str | None,
        timeout: float,
        resume: bool,
        suffix: str,
    ) -> Running:
        timeout = Spec("", 0.01, 1e7).parse("timeout", timeout)
        require(re.fullmatch(r"(\.\w+)*", str(suffix)), "suffix must be a file's ending, such as .vtu")
        require(jobs is None or scheduler is None, "give either --jobs or --scheduler, not both")
        cores = Spec("", 1, 256, integer=True).parse("jobs", local_cores() if jobs is None else jobs)
        return cls(None if out is None else Path(out), cores, scheduler, timeout, resume, suffix)

    @contextmanager
    def opened(self, given: Any, takes_mesh: bool, progress: Callable[[int], None]) -> Iterator[Solver]:
        """The user's solver, with its folders held. `takes_mesh` is for a function; a command shows it itself."""
        with tempfile.TemporaryDirectory() as scratch, holding(self.out) if self.out else nullcontext():
            pool = Pool((self.out or Path(scratch)) / "runs", self.cores, self.scheduler, self.resume, progress)
            yield solver_of(given, pool, self.timeout, self.suffix, takes_mesh, Path(scratch))


def plan_of(stage: Stage, solver: Solver, meshing: Meshing, options: Options) -> Plan:
    method = options.method or solver.method(stage.case)
    if method and not options.method:
        require_valid_default(stage.case)
    request = Request.of_case(stage.case, replace(options, method=method), stage.settings)
    question = request.question
    step_ratio = 2.0
    if question.time_order and meshing.refine == "both":
        # The step must shrink fast enough for its error to fall as the mesh's does.
        step_ratio = 2 ** max(question.demand.l2_order / question.time_order, 1)
    refine = meshing.refine
    if refine == "space" and not stage.case.problem.transient:
        refine = "both"
    task = Task(
        request.case,
        meshing.levels,
        stage.own_mesh or meshing.kind,
        method,
        refine,
        step_ratio=step_ratio,
        meshed=solver.takes_mesh,
    )
    require_runnable(task, solver)
    # A solver that makes its own mesh is not tested on any of ours.
    tested_mesh = task.mesh if solver.takes_mesh or stage.own_mesh else "uniform"
    needs = task.set_up.needs(tested_mesh) if task.set_up else []
    question = replace(question, in_time=refine == "time", one_direction=refine != "both")
    return Plan(stage, task, replace(request, question=question), needs)


def require_reference(plan: Plan) -> None:
    """Solve the reference before any run, so that its own refusal is never taken for a fault in the solver's output."""
    case, method = plan.request.case, plan.request.method
    if not case.problem.only_fields:
        case.estimate(method.name, case.grid("temperature", 5))
