"""When a study adds a level, and which failures keep it from the rungs that come after."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import chtverify

RUNG = "conduction-source"


def with_errors(case, level, size):
    """The exact solution, and an error of that share of its range."""
    thickness = sum(layer["thickness"] for layer in case["si"]["layer"])
    x = case["si"].get("start", 0) + thickness * (np.arange(37 * 2**level) + 0.5) / (37 * 2**level)
    exact = chtverify.solve(case["name"], at=x).values
    return x, exact + size * np.ptp(exact) * np.cos(1.1 * x / thickness)


class LateToConverge:
    """Its order is 1.0 and 2.0 on three levels, and 2.0 from there on."""

    def __init__(self, on_the_fourth=None):
        self.levels, self.on_the_fourth = [], on_the_fourth

    def __call__(self, case, level):
        self.levels.append(level)
        if level == 3 and self.on_the_fourth:
            return self.on_the_fourth(case)
        return with_errors(case, level, (4e-3, 2e-3, 5e-4, 1.25e-4)[level])


def test_a_study_runs_the_finer_mesh_that_it_needs():
    solver = LateToConverge()
    found = chtverify.study(RUNG, solver)
    assert (found.verdict, solver.levels) == ("pass", [0, 1, 2, 3])
    assert [grid.file for grid in found.rungs[0].result.grids] == [f"level-{level}" for level in range(4)]


def test_stated_levels_are_kept():
    solver = LateToConverge()
    found = chtverify.study(RUNG, solver, levels=3)
    assert (found.verdict, solver.levels) == ("inconclusive", [0, 1, 2])
    assert "half the cell size of level-2" in found.explanation


def test_one_level_is_added_at_most():
    solver = LateToConverge(lambda case: with_errors(case, 3, 2.3e-4))
    assert (chtverify.study(RUNG, solver).verdict, solver.levels) == ("inconclusive", [0, 1, 2, 3])


def test_no_level_is_added_for_want_of_digits():
    levels = []

    def few_digits(case, level):
        levels.append(level)
        x, values = with_errors(case, level, 1e-3 / 4**level)
        return x, values.round(0)

    assert (chtverify.study(RUNG, few_digits).verdict, levels) == ("inconclusive", [0, 1, 2])


def _raising(fault):
    def run(case):
        raise fault

    return run


@pytest.mark.parametrize(
    "on_the_fourth",
    [
        _raising(MemoryError),
        _raising(NotImplementedError),
        lambda case: (np.zeros(3), np.full(3, np.nan)),
        lambda case: with_errors(case, 2, 5e-4),
    ],
    ids=["crash", "declined", "NaN", "the last mesh again"],
)
def test_the_verdict_stays_if_the_solver_cannot_run_the_added_level(on_the_fourth):
    found = chtverify.study(RUNG, LateToConverge(on_the_fourth))
    assert (found.verdict, len(found.rungs[0].result.grids)) == ("inconclusive", 3)
    assert "gave no finer result" in str(found)


@pytest.mark.slow
def test_a_command_gets_the_added_level_too(cli):
    for level, size in enumerate((4e-3, 2e-3, 5e-4, 1.25e-4)):
        case = {"name": RUNG, "si": {"layer": [{"thickness": 0.037}]}}
        np.savetxt(f"{level}.csv", np.column_stack(with_errors(case, level, size)), delimiter=",", header="x,T")
    copying = f"import shutil, sys; shutil.copy({str(Path.cwd())!r} + '/' + sys.argv[1] + '.csv', sys.argv[2])"
    command = "--", sys.executable, "-c", copying, "{level}", "{out}"
    assert cli("study", RUNG, "--levels=3", *command).returncode == 1
    assert cli("study", RUNG, "--resume", *command).returncode == 0
    assert json.loads(Path("reports/study.json").read_text())["reused"] == 3


def on_rungs(solvers):
    """A solver that declines all but those rungs of the track `conduction`."""

    def solver(case, level):
        name = case["name"].removeprefix("conduction-")
        if name not in solvers:
            raise NotImplementedError
        return solvers[name](case, level)

    found = chtverify.study("conduction", solver, experiments=False)
    return found, {trial.name.removeprefix("conduction-"): trial for trial in found.rungs}


def sound(case, level):
    return with_errors(case, level, 3e-3 / 4**level)


def first_order(case, level):
    return with_errors(case, level, 3e-3 / 2**level)


def first_order_and_wrong(case, level):
    return with_errors(case, level, 3e-3 / 2**level + 2e-3)


def crashing(case, level):
    raise ZeroDivisionError


@pytest.mark.slow
def test_too_low_an_order_fails_but_lets_the_later_limits_be_judged():
    solvers = dict.fromkeys(("two-layers", "source", "contact-heat"), first_order) | {"contact": first_order_and_wrong}
    found, trials = on_rungs(solvers)
    assert [trials[name].verdict for name in solvers] == ["fail", "fail", "skipped", "fail"]
    assert "--order 1 would accept" in trials["two-layers"].explanation
    assert "limit differs" in trials["contact"].explanation
    assert [trial.name for trial in found.failures] == ["conduction-two-layers", "conduction-contact"]
    assert "1 more fail only by too low an order" in found.explanation


@pytest.mark.slow
@pytest.mark.parametrize("faulty", [first_order_and_wrong, crashing])
def test_a_fault_blocks_each_rung_that_comes_after_it_and_not_only_its_children(faulty):
    _, trials = on_rungs({"two-layers": sound, "source": faulty, "cylinder": sound, "rod-source": sound})
    assert trials["cylinder"].verdict == "pass"
    assert "builds on conduction-source" in trials["rod-source"].explanation
