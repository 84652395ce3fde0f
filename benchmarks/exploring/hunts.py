"""Runs `study all` and `explore` on a solver with one bug.

Where the bug changes nothing on a case's coarsest mesh, the sound solver's verdict stands for it. That saves most of
the time. It would hide a bug that acts on finer meshes alone, such as a fixed time step.
"""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

import chtverify
from benchmarks.zoo.elements import Array
from benchmarks.zoo.hidden_bugs import HiddenBug, Host
from benchmarks.zoo.solver import Terms
from chtverify.exploring.bench import Bench
from chtverify.exploring.faults import Fault
from chtverify.exploring.features import toggled
from chtverify.exploring.materials import Draw
from chtverify.exploring.search import Search
from chtverify.exploring.vocabulary import OF_OUR_MESH, ON_REQUEST
from chtverify.studying.jobs import Task
from chtverify.studying.planning import Meshing, Running
from chtverify.studying.record import Trial
from chtverify.verdict_files.options import Options

SEED = 0
CASES = 100  # the default of `explore`
SAME = 1e-11  # of a temperature

_tasks: dict[tuple[Host, Draw, str], Task | None] = {}
_sound_trials: dict[tuple[Host, Draw, str], Trial | None] = {}


class _Unchanged(NotImplementedError):
    """The bug does not act in this case. To chtverify, the solver declines it."""


@dataclass
class _Watched:
    """A solver with a bug. While it `skips`, it declines the cases in which the bug does not act."""

    bug: HiddenBug
    skips: bool = False

    def __call__(self, case: Terms, level: int) -> tuple[Array, Array]:
        found = self.bug.solved(case)
        if self.skips and level == 0 and _are_same(found, self.bug.host.solve(case, ())):
            raise _Unchanged
        return found


def _are_same(first: tuple[Array, Array], second: tuple[Array, Array]) -> bool:
    return all(np.allclose(ours, theirs, rtol=SAME, atol=0) for ours, theirs in zip(first, second, strict=True))


@cache
def _sound_rungs(host: Host) -> dict[str, str]:
    study = chtverify.study("all", lambda case, level: host.solve(case, ()), mesh=host.mesh)
    return {rung.name: rung.verdict for rung in study.rungs}


def rungs_against(bug: HiddenBug) -> list[str]:
    """Those of `all` that the solver with that bug runs, and does not pass."""
    verdicts = dict(_sound_rungs(bug.host))
    study = chtverify.study("all", _Watched(bug, skips=True), mesh=bug.host.mesh, experiments=False)
    verdicts |= {rung.name: rung.verdict for rung in study.rungs if rung.verdict != "skipped"}
    return [name for name, verdict in verdicts.items() if verdict not in ("pass", "skipped")]


def rungs_run_by(host: Host) -> int:
    return sum(verdict != "skipped" for verdict in _sound_rungs(host).values())


@dataclass(frozen=True)
class _SharedBench(Bench):
    """Shares its cases, and the verdicts on which its bug has no bearing, with the benches of other bugs."""

    watched: _Watched
    keys: dict[int, tuple[Host, Draw, str]]  # by the identity of a task

    def task(self, draw: Draw, name: str) -> Task | None:
        key = self.watched.bug.host, draw, name
        if key not in _tasks:
            _tasks[key] = super().task(draw, name)
        self.keys[id(_tasks[key])] = key
        return _tasks[key]

    def trial(self, task: Task) -> Trial | None:
        key = self.keys.get(id(task))  # an experiment has a task of its own, and is always run
        if key is None or self._bug_acts(task):
            return super().trial(task)
        if key not in _sound_trials:
            _sound_trials[key] = super().trial(task)
        return _sound_trials[key]

    def _bug_acts(self, task: Task) -> bool:
        self.watched.skips = True
        answer = self.accepts(task)
        self.watched.skips = False
        return answer.verdict != "skipped"


class _Found(Exception):
    """Ends a search. What comes later cannot change its first finding."""


@dataclass(frozen=True)
class Hunt:
    """`fault` is the first finding, if there is one, and `cases` counts the drawn cases up to it."""

    bug: HiddenBug
    rungs_against: list[str]
    fault: Fault | None = None
    cases: int = 0
    seconds: float = 0.0

    @property
    def is_right(self) -> bool:
        return self.fault is not None and self.bug.is_named_by(self.fault.features)

    @property
    def further_choices(self) -> list[str]:
        """Those that the finding's case could lose, and still have the bug's features."""
        if self.fault is None:
            return []
        smaller = {name: toggled(self.fault.draw.features, [name]) for name in self.fault.choices}
        return [name for name, rest in smaller.items() if rest and name not in rest and self.bug.is_named_by(rest)]


def hunted(bug: HiddenBug, seed: int = SEED, cases: int = CASES) -> Hunt:
    start = time.process_time()
    hunt = Hunt(bug, rungs_against(bug))
    if not hunt.rungs_against:
        search = searched(bug, seed, cases)
        hunt = replace(hunt, fault=next(iter(search.faults), None), cases=len(search.accepted))
    return replace(hunt, seconds=time.process_time() - start)


def searched(bug: HiddenBug, seed: int = SEED, cases: int = CASES) -> Search:
    """The search of `explore` with its defaults, as far as the first finding."""
    left_out = set(ON_REQUEST) - {bug.with_}
    if bug.host.mesh is None:
        left_out.update(OF_OUR_MESH)

    def progress(_: Any) -> None:
        if search.faults:
            raise _Found

    watched = _Watched(bug)
    running = Running.of(out=None, jobs=None, scheduler=None, timeout=600, resume=False, suffix=".csv")
    with running.opened(watched, takes_mesh=bug.host.mesh is not None, progress=lambda runs: None) as runner:
        meshing = Meshing.of(None, bug.host.mesh, "both")
        bench = _SharedBench(runner, meshing, Options.of(), may_add_level=True, watched=watched, keys={})
        search = Search(bench, seed, frozenset(left_out), shrinks=True, progress=progress)
        with suppress(_Found):
            search.run(cases)
    return search
