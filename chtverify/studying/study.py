"""The function behind `chtverify study`."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from chtverify.cases.opening import CaseLike
from chtverify.cases.rungs import TRACKS
from chtverify.studying.climb import Climb
from chtverify.studying.course import course_of, parse_names, stages_of, waves_of
from chtverify.studying.identity import identify
from chtverify.studying.planning import Meshing, Running, plan_of, require_reference
from chtverify.studying.record import Study, Trial
from chtverify.studying.solvers import Function
from chtverify.verdict_files.options import Options
from problems.set_up.record import NEEDS


def study(
    case: CaseLike,
    solver: Function | Sequence[str | os.PathLike[str]] | str,
    /,
    *,
    levels: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = 600,
    resume: bool = False,
    mesh: str | None = None,
    suffix: str = ".csv",
    parameters: Mapping[str, Any] | None = None,
    without: Sequence[str] | str = (),
    strict: bool = False,
    refine: str = "both",
    experiments: bool = True,
    only: Sequence[str] | str | None = None,
    about: str = "",
    progress: Callable[[int, int], None] = lambda done, total: None,
    ended: Callable[[Trial], None] = lambda trial: None,
    **options: Any,
) -> Study:
    """Runs a solver on each level of a case or of many rungs, and judges its results against the exact solutions.

    Args:
        case: "all", one of its tracks, "ladder", or one case: a name, a case file, or its contents as a dict.
        solver: A command as a list of words, "openfoam", or a function of the dict `{case}` and the level. A function
            returns a file or a pair of arrays, and raises NotImplementedError for a case that it does not support. It
            runs in this process, with no time limit.
        levels: The number of meshes, each with half the cell size of the last. By default there are three, and a
            fourth where the verdict needs it.
        out: The folder that keeps each run's files. Without it they are deleted.
        jobs: How many runs of a command may go at once. By default, one for each core.
        scheduler: The address of a Dask cluster to run a command on, in place of `jobs`.
        timeout: The seconds that each run of a command may take.
        resume: Whether to keep the runs under `out` that the same command has finished.
        suffix: The ending of the file that a command writes, such as ".vtu".
        refine: What each level refines: "both", "space" or "time".
        about: Your own words on the solver and its version, for the record.
        mesh: The kind of mesh: "uniform", "distorted", "non-matching" or "simplex". A function gets a Gmsh file only
            if this is given.
        parameters: Other values for one case's parameters.
        without: The needs whose rungs are left out.
        strict: Whether a rung that the solver declines fails the study.
        experiments: Whether a failure is followed by runs on changed cases that test its causes.
        only: The names of the rungs to run. The others are left out.
        progress: Is called with the runs that are done, and with their total.
        ended: Is called with the record of each case, as soon as it has its verdict.
        **options: The keywords of `check`, such as `time_order` or `value`.

    Returns:
        The study, with its `verdict`, `explanation`, `failures`, `untested`, `tested` and `rungs`.
    """
    meshing = Meshing.of(levels, mesh, refine)
    running = Running.of(out, jobs, scheduler, timeout, resume, suffix)
    course = course_of(case)
    stages = stages_of(case, parameters)
    left_out = parse_names(without, "need", NEEDS)
    asked_for = None if only is None else parse_names(only, "rung", [stage.case.name for stage in stages])
    verdict_options = Options.of(**options)
    counter = RunCounter(progress, planned=meshing.levels * len(stages))

    with running.opened(solver, takes_mesh=mesh is not None, progress=counter.advance) as runner:
        tested = identify(runner.name, runner.files(), str(about))
        plans = [plan_of(stage, runner, meshing, verdict_options) for stage in stages]
        if course is None:
            require_reference(plans[0])
        climb = Climb(
            runner,
            {plan.name: plan for plan in plans},
            left_out,
            needs_whole_field=course in TRACKS,
            may_add_level=levels is None,
            only=asked_for,
            ended=ended,
        )
        for wave in waves_of(stages):
            skipped = climb.run([stage.case.name for stage in wave])
            counter.advance(meshing.levels * skipped)
        is_partial = asked_for is not None and len(asked_for) < len(stages)
        found = Study(runner.name, climb.rungs(), course, bool(strict), tested, is_partial)
        if experiments and runner.reads_case and meshing.refine == "both":
            climb.experiment([trial.name for trial in found.failures])
    return replace(found, rungs=climb.rungs())


@dataclass
class RunCounter:
    """Added levels and experiments take it past what was planned."""

    report: Callable[[int, int], None]
    planned: int
    done: int = 0

    def advance(self, runs: int) -> None:
        self.done += runs
        self.report(self.done, max(self.done, self.planned))
