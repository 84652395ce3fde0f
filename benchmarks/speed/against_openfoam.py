"""Time to reach 1e-4 in θ on precice-plate, beside OpenFOAM tuned with hindsight.

OpenFOAM runs alone on the coarsest level that can reach it, or on two levels that are then extrapolated. Its flow is
frozen after whichever count of iterations turns out best, and it stops at the first sample from which it stays within
1e-4. A whole process adds the start-up: for OpenFOAM a run of two iterations, and for us the whole command.
"""

import math
import os
import re
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

import chtverify
from benchmarks.speed.timing import chtverify as command
from benchmarks.speed.timing import cpu_time, whole_process
from compare.tables import Table
from problems.solution import Array

SOLVER, CASE, LEVEL, TARGET = "chtMultiRegionSimpleFoam", "precice-plate", 2, 1e-4
STATIONS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
FREEZE_AFTER, LAST, SAMPLE = (50, 100, 150, 250, 350), 1500, 10
ORDERS = (4 / 3, 2)  # of the corner, and of the scheme
RISE = 10.0  # K, from the inlet to the bottom


def _set(path: Path, **entries: object) -> None:
    text = path.read_text()
    for key, value in entries.items():
        text = re.sub(rf"(?m)^(\s*{key}) [^;]*;", rf"\1 {value};", text, count=1)
    path.write_text(text)


def _run(folder: Path, until: int) -> list[float]:
    """The CPU time of each iteration. The first is taken to cost what the second does."""
    _set(folder / "system/controlDict", endTime=until, writeInterval=until)
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ}
    log = subprocess.check_output([SOLVER], cwd=folder, env=environment, text=True)
    steps = np.diff([float(seconds) for seconds in re.findall(r"ExecutionTime = (\S+)", log)])
    return [steps[0], *steps]


@dataclass(frozen=True)
class History:
    """CPU time and the temperatures at the stations, at every sample."""

    elapsed: Array
    values: Array
    start_up: float


def _history(level: int, freeze: int) -> History:
    with tempfile.TemporaryDirectory() as name:
        folder, export = Path(name), command("export", CASE, "--openfoam", name, "--level", str(level))
        subprocess.run(export, check=True, capture_output=True)
        controls = folder / "system/controlDict"
        controls.write_text(controls.read_text().replace("writeTime;", f"timeStep; writeInterval {SAMPLE};"))
        controls.write_text(controls.read_text().replace("type runTimeControl;", "type runTimeControl; enabled no;"))
        began = time.perf_counter()
        start_up = -sum(_run(folder, 2)) + time.perf_counter() - began
        shutil.rmtree(folder / "2")
        costs = _run(folder, freeze)
        _set(folder / "system/fluid/fvSolution", frozenFlow="yes")
        elapsed, samples = np.cumsum(costs + _run(folder, LAST)), np.arange(freeze + SAMPLE, LAST + 1, SAMPLE)
        walls = [np.loadtxt(next(folder.glob(f"postProcessing/wall/{sample}/*.raw"))) for sample in samples]
        values = np.array([CubicSpline(wall[:, 0], wall[:, 3])(STATIONS) for wall in walls])
        return History(elapsed[samples - 1], values, start_up)


def soonest(costs: Array, errors: Array) -> float:
    """The least cost from which the error stays within the target, however far each run goes on."""
    for axis in range(errors.ndim):
        errors = np.flip(np.maximum.accumulate(np.flip(errors, axis), axis), axis)
    return float(costs[errors <= TARGET].min(initial=math.inf))


def _openfoam(reference: Array) -> dict[str, tuple[float, float]]:
    """For each way to run it: the CPU time, and the start-up."""
    runs = {level: [_history(level, freeze) for freeze in FREEZE_AFTER] for level in range(LEVEL + 1)}

    def off(values: Array) -> Array:
        return abs(values - reference).max(axis=-1) / RISE

    def together(coarse: History, fine: History, order: float) -> tuple[float, float]:
        limit = fine.values + (fine.values - coarse.values[:, None]) / (2**order - 1)
        return soonest(np.add.outer(coarse.elapsed, fine.elapsed), off(limit)), coarse.start_up + fine.start_up

    found = {f"level {LEVEL}": min((soonest(run.elapsed, off(run.values)), run.start_up) for run in runs[LEVEL])}
    for level in range(LEVEL):
        tried = product(runs[level], runs[level + 1], ORDERS)
        found[f"levels {level} and {level + 1}, extrapolated"] = min(together(*choice) for choice in tried)
    return found


def comparison() -> Table:
    reference = chtverify.solve(CASE, at=STATIONS, rtol=1e-5).values
    ours, found = cpu_time(lambda: chtverify.solve(CASE, at=STATIONS))
    whole, memory = min(whole_process(command("solve", CASE)) for _ in range(3))
    error = abs(found.values - reference).max() / RISE
    ours = ours if error <= TARGET else math.nan
    rows = [[f"numeric (error {error:.0e}, {memory:.0f} MB)", f"{ours:.2f}", "1", f"{whole:.2f}", "1"]]
    if not shutil.which(SOLVER):
        rows.append([f"{SOLVER} is not installed", *"––––"])
    else:
        for name, (seconds, start_up) in _openfoam(reference).items():
            total = seconds + start_up
            figures = f"{seconds:.2f}", f"{seconds / ours:.0f}", f"{total:.2f}", f"{total / whole:.1f}"
            rows.append([f"OpenFOAM {name}", *figures])
    header = ["Solver", "CPU time of the solve (s)", "Ratio", "Whole processes (s)", "Ratio"]
    return Table(f"Time to reach {TARGET:g} in θ on {CASE}; inf is never.", header, rows)
