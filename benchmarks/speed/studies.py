"""What a study and an exploration cost beside their solver: references, meshes and judging."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import chtverify
from benchmarks.speed.timing import forget_solutions
from benchmarks.zoo.trials import solved
from chtverify.cases.rungs import ALL, TRACKS
from compare.tables import Table


@dataclass
class Timed:
    """The zoo's finite-element code without a bug, and the CPU time of one job on it."""

    in_solver: float = 0.0
    in_all: float = 0.0

    def solver(self, case: dict[str, Any], level: int) -> Any:
        start = time.process_time()
        try:
            return solved(case)
        finally:
            self.in_solver += time.process_time() - start

    def run(self, job: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        forget_solutions()
        start = time.process_time()
        found = job(*arguments, self.solver, mesh="uniform", **options)
        self.in_all = time.process_time() - start
        return found

    @property
    def own(self) -> float:
        return self.in_all - self.in_solver


def own_share() -> Table:
    rows = []
    for track in (*(name for name in TRACKS if name != ALL), ALL):
        timed = Timed()
        found = timed.run(chtverify.study, track)
        count = sum(trial.result is not None for trial in found.rungs)
        rows.append(
            [track, str(count), f"{timed.own / count:.2f}", f"{timed.own / timed.in_solver:.2f}", found.verdict]
        )
    caption = "CPU time of a study outside its solver, which is the zoo's finite-element code without a bug."
    return Table(caption, ["Track", "Rungs", "Seconds a rung", "Over the solver's time", "Verdict"], rows)


def exploring() -> Table:
    studied = Timed()
    studied.run(chtverify.study, ALL)
    explored = Timed()
    with tempfile.TemporaryDirectory() as out:
        found = explored.run(chtverify.explore, out=out)
    figures = explored.own / len(found.cases), explored.in_all, studied.in_all, explored.in_all / studied.in_all
    caption = (
        "CPU time of `explore` at its defaults and of `study all`, on the zoo's finite-element code without a bug."
    )
    header = ["Own seconds a case", "Seconds in all", "Seconds of study all", "Ratio", "Verdict"]
    return Table(caption, header, [[*(f"{figure:.2f}" for figure in figures), found.verdict]])
