"""Runs the plans of many cases, and draws the figures of their problems."""

import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from chtverify.cases.plans import Plan
from chtverify.report.chapters import Exhibit, exhibit_name, exhibits_of
from chtverify.report.figure_files import Drawn, realise
from chtverify.report.own_case import case_figure
from chtverify.report.sweep_figures import coarse_map
from compare.faults import InternalError, is_internal
from compare.pairs import run_check
from compare.ranges import measure_range
from compare.record import SuiteResult
from compare.sweep.plan import Sweep
from compare.tables import Table
from compare.versions import versions
from compare.workers import run_tasks
from numeric.common.store import keeping_solutions

LONGEST_NAME = 50  # of a user's case, in the name of its figure


@dataclass(frozen=True)
class Wanted:
    """A figure or a table that a run will make."""

    name: str  # of its files
    problem: str
    make: Exhibit
    own_file: str = ""  # of the user's case that it shows
    apart: bool = False  # whether it shares no solutions with the problem's checks


def wanted_exhibits(plans: Sequence[Plan], maps: Sequence[Sweep], quick: bool) -> list[Wanted]:
    """A case of the suite brings its problem's figures, unless the run is quick. Any other case is drawn itself."""
    wanted: list[Wanted] = []
    for plan in plans:
        if plan.own_file:
            name = _unused(f"case-{re.sub(r'[^A-Za-z0-9_-]', '-', plan.name)[:LONGEST_NAME]}", wanted)
            wanted.append(Wanted(name, plan.problem, partial(case_figure, plan), plan.own_file))
    if quick:
        return wanted
    for problem in dict.fromkeys(plan.problem for plan in plans if not plan.own_file):
        wanted += [Wanted(exhibit_name(problem, make), problem, make) for make in exhibits_of(problem)]
    for sweep in maps:
        wanted.append(Wanted(f"map-{sweep.name}", sweep.study.problem, partial(coarse_map, sweep), apart=True))
    return wanted


def _unused(name: str, wanted: Sequence[Wanted]) -> str:
    """Some file systems ignore case."""
    taken = {each.name.lower() for each in wanted}
    candidates = [name, *(f"{name}-{count}" for count in range(2, len(taken) + 2))]
    return next(candidate for candidate in candidates if candidate.lower() not in taken)


@dataclass(frozen=True)
class _Task:
    kind: str
    owner: str
    work: Callable[[], Any]


def _run_batch(store: Path, batch: Sequence[_Task]) -> list[Any]:
    """Each task's result, or the exception that it raised."""
    outcomes = []
    with keeping_solutions(store):
        for task in batch:
            try:
                outcomes.append(task.work())
            except Exception as fault:
                outcomes.append(InternalError.of(fault) if is_internal(fault) else fault)
    return outcomes


def _batches(plans: Sequence[Plan], wanted: Sequence[Wanted], quick: bool, jobs: int) -> list[list[_Task]]:
    """A problem's checks and figures share solutions in memory, so they go to one worker if all still have work."""
    problems, batches = list(dict.fromkeys(plan.problem for plan in plans)), dict[Any, list[_Task]]()
    together = len(problems) >= 3 * jobs
    for index, plan in enumerate(plans):
        tasks = batches.setdefault(plan.problem if together else index, [])
        tasks += [_Task("check", check.name, partial(run_check, check)) for check in plan.checks]
        tasks += [_Task("range", plan.name, partial(measure_range, scan)) for scan in plan.scans if not quick]
    for each in wanted:
        tasks = batches.setdefault(each.name if each.apart else each.problem, [])
        tasks.append(_Task("exhibit", each.name, partial(realise, each.make, each.name)))
    return list(batches.values())


def run_plans(
    plans: Sequence[Plan], wanted: Sequence[Wanted], *, quick: bool, jobs: int, progress: Callable[[int, int], None]
) -> tuple[SuiteResult, dict[str, Drawn | Table]]:
    """The record, and the exhibits by name. A quick run measures no ranges."""
    batches, outcomes = _batches(plans, wanted, quick, jobs), {}
    # Workers share their costly solves through a new folder, so that every run solves afresh.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as store:
        # The queue is served from both ends, so the longest batches stand there.
        rising = sorted(range(len(batches)), key=lambda index: len(batches[index]))
        queue = rising[-1:] + rising[:-1]
        for place, found in run_tasks([partial(_run_batch, Path(store), batches[index]) for index in queue], jobs):
            index = queue[place]
            outcomes[index] = [found] * len(batches[index]) if isinstance(found, BaseException) else found
            progress(sum(map(len, outcomes.values())), sum(map(len, batches)))

    run = SuiteResult([], [], [], {"cases": [plan.name for plan in plans], "quick": quick, "jobs": jobs}, versions())
    exhibits: dict[str, Drawn | Table] = {}
    for index, batch in enumerate(batches):
        for task, outcome in zip(batch, outcomes[index], strict=True):
            if isinstance(outcome, BaseException):
                described = InternalError.of(outcome)
                run.faults.append(f"{task.kind} of {task.owner}: {described}")
                if is_internal(outcome):
                    run.tracebacks.append(described.trace)
            elif task.kind == "exhibit":
                exhibits[task.owner] = outcome
            else:
                (run.checks if task.kind == "check" else run.ranges).append(outcome)
    return run, exhibits
