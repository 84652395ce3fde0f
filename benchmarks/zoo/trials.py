"""Runs the solver up `all`, with bugs switched on, and grades the causes that each failure gets."""

import copy
import time
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

import chtverify
from benchmarks.zoo.bugs import BUGS, Bug
from benchmarks.zoo.elements import Array
from benchmarks.zoo.flow import Flow
from benchmarks.zoo.solver import Solver, Terms
from benchmarks.zoo.true_causes import TRUE_CAUSES
from chtverify.cases.rungs import TREE
from chtverify.studying.record import Study, Trial
from compare.causes import is_confirmed
from compare.judgement import worst_of
from compare.tables import Table

_sound: dict[str, Array] = {}  # each rung's result on the coarsest mesh


def _table(case: Terms, flaws: Collection[str]) -> Array:
    if "momentum" in case["setup"]["needs"]:
        return Flow(case["setup"], case["mesh"], flaws).solve()
    solver = Solver(case["setup"], case["mesh"], flaws)
    return np.column_stack([solver.nodes, solver.solve(case["steps"])])


def _result(case: Terms, table: Array) -> tuple[Array, Array] | Path:
    if "momentum" not in case["setup"]["needs"]:
        return table[:, :-1], table[:, -1]
    np.savetxt(path := Path(case["folder"], "result.csv"), table, delimiter=",", header="x,y,T,u,v,p", comments="")
    return path


def solved(case: Terms, flaws: Collection[str] = ()) -> tuple[Array, Array] | Path:
    """Points and temperatures; or of a solved flow, a file with velocity and pressure too."""
    return _result(case, _table(case, flaws))


def _with_bugs(case: Terms, bugs: Sequence[Bug]) -> Array:
    case = copy.deepcopy(case)
    for bug in bugs:
        if callable(bug.how):
            bug.how(case["setup"])
    with np.errstate(all="ignore"):
        return _table(case, [bug.how for bug in bugs if isinstance(bug.how, str)])


@dataclass
class BuggySolver:
    """To save time it declines the rungs on which the bugs change nothing, since the sound solver passes those."""

    bugs: Sequence[Bug]
    seconds: float = 0.0  # of CPU, in all its runs

    def __call__(self, case: Terms, level: int) -> tuple[Array, Array] | Path:
        start = time.process_time()
        try:
            found = _with_bugs(case, self.bugs)
            is_first_run = level == 0 and "experiment" not in case["folder"]
            if self.bugs and is_first_run and self._is_sound(case, found):
                raise NotImplementedError("the bugs change nothing")
            return _result(case, found)
        finally:
            self.seconds += time.process_time() - start

    def _is_sound(self, case: Terms, found: Array) -> bool:
        if "time" in case["setup"] and any(bug.how == "fixed step" for bug in self.bugs):
            return False  # that step is the right one on the coarsest mesh only
        if case["name"] not in _sound:
            _sound[case["name"]] = _table(case, ())
        return np.allclose(found, _sound[case["name"]], rtol=1e-11, atol=0)


def studied(bugs: Sequence[Bug], course: str = "all") -> Study:
    return chtverify.study(course, BuggySolver(bugs), mesh="uniform")


@dataclass(frozen=True)
class Outcome:
    """Of one bug, on the first rung that it fails. `rung` is None if it fails none."""

    rung: str | None = None
    grade: str = "missing"  # of its causes; or "right" or "misleading"
    named: tuple[str, ...] = ()  # the causes that blame something
    is_confirmed: bool = False
    seconds: float = 0.0  # of chtverify's own CPU on that rung: meshes, verdict, diagnosis and experiments
    findings: str = ""


def outcome(index: int, own_rung_only: bool = False) -> Outcome:
    """Takes the rungs in the order of `all`, and stops at the first failure, which is the one that `all` blames."""
    bug = BUGS[index]
    for rung in [bug.rung] if own_rung_only else [rung.case for rung in TREE]:
        solver = BuggySolver([bug])
        start = time.process_time()
        (trial,) = chtverify.study(rung, solver, mesh="uniform").rungs
        if trial.failed:
            return _graded(bug, trial, seconds=time.process_time() - start - solver.seconds)
    return Outcome()


def _graded(bug: Bug, trial: Trial, seconds: float) -> Outcome:
    """Causes are right if a true one is among them, since a diagnosis says that it cannot tell its causes apart."""
    causes = worst_of(trial._judgements).causes if trial._judgements else []
    diagnoses = trial.result.diagnoses if trial.result else []
    named = []
    for cause, diagnosis in zip(causes, diagnoses, strict=True):
        if cause.blames:
            named.append(f"{diagnosis.code} {diagnosis.parameter or diagnosis.where or ' '.join(cause.which)}")
    patterns = TRUE_CAUSES.get(bug.what, ())
    if any(fnmatchcase(name, pattern) for name in named for pattern in patterns):
        grade = "right"
    else:
        grade = "misleading" if named else "missing"
    confirmed = any(is_confirmed(cause, causes) for cause in causes)
    return Outcome(trial.name, grade, tuple(named), confirmed, seconds, trial.findings())


def table_of_rungs(outcomes: Mapping[Bug, Outcome]) -> Table:
    """Its rows are the bugs that pass, or whose first blamed rung adds another term."""
    caught = sum(found.rung is not None for found in outcomes.values())
    rows = [[bug.what, bug.rung, found.rung or "none"] for bug, found in outcomes.items() if found.rung != bug.rung]
    caption = (
        f"Of {len(outcomes)} bugs, {caught} fail, and for {len(outcomes) - len(rows)} the first rung that fails adds "
        "the term at fault."
    )
    return Table(caption, ["Other bugs", "Rung of its term", "First rung that fails"], rows)


def table_of_causes(outcomes: Mapping[Bug, Outcome]) -> Table:
    """Its rows are the failures that do not get a right cause."""
    failures = {bug: found for bug, found in outcomes.items() if found.rung}
    counts = Counter(found.grade for found in failures.values())
    confirmed = sum(found.is_confirmed for found in failures.values() if found.grade == "right")
    caption = (
        f"Of {len(failures)} failures, {counts['right']} get a right cause, {counts['missing']} none and "
        f"{counts['misleading']} a misleading one (model-labelled). Of the right ones, {confirmed} are confirmed alone."
    )
    if failures:
        slowest = max(failures, key=lambda bug: failures[bug].seconds)
        caption += f" The costliest takes {failures[slowest].seconds:.1f} s of CPU outside the solver: {slowest.what}."
    rows = [
        [bug.what, found.grade, "; ".join(found.named)] for bug, found in failures.items() if found.grade != "right"
    ]
    return Table(caption, ["Bug", "Its cause is", "Named"], rows)
