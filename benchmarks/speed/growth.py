"""Start-up, and how time and memory grow with the mesh and with the size of a sweep."""

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.speed.error_and_time import TRIALS, Trial
from benchmarks.speed.timing import chtverify, cpu_time, forget_solutions, whole_process
from compare.evaluate import run_method
from compare.methods import METHODS
from compare.tables import Table
from problems.thin_plate import ThinPlate

_TRIALS = {trial.problem.name: trial for trial in TRIALS}
THIN_TRIALS = (_TRIALS["luikov"], _TRIALS["thin-plate"], _TRIALS["cooling"], Trial(ThinPlate(alpha=1, time=0.5)))
THIN_CELL_COUNTS = ((128, 1280), (1000, 10_000), (10_000, 100_000))
# The cells along the wall of a mesh, and of ten times that mesh. A 2D mesh has ten times the cells at √10 along.
MESHES = (
    *((trial, "numeric", counts) for trial in THIN_TRIALS for counts in THIN_CELL_COUNTS),
    (_TRIALS["thick-plate"], "numeric", (64, 640)),
    (_TRIALS["thick-plate"], "elliptic", (64, 200)),
    (_TRIALS["hot-film"], "numeric", (64, 200)),
    (_TRIALS["channel-plate"], "numeric", (64, 208)),
)
SWEEP = """problem = "hot-film"
methods = ["leading"]
span = [10, 1000]
parameters = {{ depth = 1, cole = {{ log = [0.1, 100], points = {} }} }}
"""


def start_up() -> Table:
    commands = ("--help", "solve luikov", "solve thin-plate alpha=1", "solve hot-film cole=1 depth=1")
    plate = "solve thick-plate reynolds=1e4 prandtl=0.71 k_ratio=0.02 aspect=0.25"
    rows = []
    for command in (*commands, plate):
        seconds, memory = min(whole_process(chtverify(*command.split())) for _ in range(5))
        rows.append([" ".join(command.split()[:2]), f"{seconds:.2f}", f"{memory:.0f}"])
    return Table("Whole processes, the best of five.", ["Command", "Wall time (s)", "Memory (MB)"], rows)


def measure_array_memory(task: Callable[[], object]) -> float:
    """Return the peak memory, in MB, that `task` allocates through Python and NumPy, with no solution cached."""
    forget_solutions()
    tracemalloc.start()
    try:
        task()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def measure_growth(trial: Trial, method: str, cell_counts: tuple[int, int]) -> list[str]:
    """Return one row of `meshes`."""
    problem = trial.problem
    solve = partial(run_method, problem, METHODS[problem.name][method], trial.at, "temperature")
    tasks = [partial(solve, {"cells": cells}) for cells in cell_counts]
    times = [cpu_time(task)[0] for task in tasks]
    arrays = [measure_array_memory(task) for task in tasks]
    args = ["solve", problem.name, *(f"{key}={value}" for key, value in problem.parameters.items()), "--method", method]
    processes = [whole_process(chtverify(*args, f"cells={cells}"))[1] for cells in cell_counts]
    return [
        f"{problem.name} {method}" + ", transient" * problem.transient,
        "{} → {}".format(*cell_counts),
        "{:.2g} → {:.2g}".format(*times),
        f"{times[1] / times[0]:.0f}",
        "{:.3g} → {:.3g}".format(*arrays),
        f"{arrays[1] / arrays[0]:.0f}",
        "{:.0f} → {:.0f}".format(*processes),
    ]


def meshes() -> Table:
    header = ["Solver", "cells", "CPU time (s)", "Ratio", "Arrays (MB)", "Ratio", "Memory of the process (MB)"]
    return Table("A mesh, and ten times that.", header, [measure_growth(*entry) for entry in MESHES])


def sweeps() -> Table:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for points in (1000, 10_000):
            file = Path(folder) / f"{points}.toml"
            file.write_text(SWEEP.format(points))
            seconds, memory = whole_process(chtverify("sweep", str(file), "--out", str(file.with_suffix(""))))
            rows.append([str(points), f"{seconds:.1f}", f"{1e3 * seconds / points:.1f}", f"{memory:.0f}"])
    header = ["Points", "Wall time (s)", "Per point (ms)", "Largest process (MB)"]
    return Table("A sweep of the hot film on the local cores.", header, rows)
