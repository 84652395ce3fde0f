"""The arithmetic behind the speed figures. Nothing here is timed."""

import math
import subprocess
import sys

import numpy as np
import pytest

import chtverify
from benchmarks.speed import against_openfoam, error_and_time
from benchmarks.speed.timing import forget_solutions, time_at
from numeric.thick_plate.plate_solver import solve_on_mesh


def test_the_time_at_an_error_follows_a_power_law_and_is_never_guessed():
    ladder = [(1.0, 1e-2), (100.0, 1e-6)]
    assert time_at(1e-4, ladder) == pytest.approx(10)
    assert time_at(1e-1, ladder) == 1
    assert math.isnan(time_at(1e-7, ladder))


def test_no_solution_is_remembered_between_timings():
    chtverify.solve("thick-plate", method="numeric", reynolds=1e4, prandtl=1, k_ratio=0.02, aspect=0.25)
    assert solve_on_mesh.cache_info().currsize
    forget_solutions()
    assert not solve_on_mesh.cache_info().currsize


def test_every_problem_with_a_mesh_solver_is_timed():
    from compare.methods import METHODS

    def solves_on_a_mesh(method):
        return "cells" in method.settings and "temperature" in (method.quantities or ["temperature"])

    meshed = {name for name, methods in METHODS.items() if any(map(solves_on_a_mesh, methods.values()))}
    assert {trial.problem.name for trial in error_and_time.TRIALS} == meshed


def test_a_pair_of_runs_stops_only_where_both_stay_within_the_target():
    errors = np.array([[0.0, 0, 1], [1, 0, 0], [0, 0, 0]])  # a run may cross the right value on its way
    assert against_openfoam.soonest(np.add.outer([1.0, 2, 3], [10, 20, 30]), errors) == 13
    assert against_openfoam.soonest(np.array([1.0, 2.0]), np.array([0.0, 1.0])) == math.inf


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "spared"),
    [
        (["--help"], ["numpy"]),
        (["solve", "luikov"], ["matplotlib", "fipy", "pint", "chtverify.cases.case_file", "numeric"]),
    ],
)
def test_a_quick_command_loads_nothing_heavy(words, spared):
    command = [sys.executable, "-X", "importtime", "-m", "chtverify", *words]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & set(spared)
