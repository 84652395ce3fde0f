"""CPU time to reach 1e-4 in the cavity's temperature field, beside OpenFOAM."""

import re
import shutil
import tempfile
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import RectBivariateSpline

import chtverify
from benchmarks.speed.timing import cpu_time, time_at
from chtverify.readers.samples import Reading, read_sample
from compare.tables import Table
from problems.solution import Array

CASE, TARGET, LEVELS, RISE = "heated-cavity", 1e-4, 4, 10.0


def _run(folder: Path) -> tuple[float, Array, Array]:
    """Its CPU time, and the fluid's cell centres and θ as [x, y]."""
    seconds = float(re.findall(r"ExecutionTime = (\S+)", next(folder.glob("log.*")).read_text())[-1])
    found = read_sample(folder, Reading(zone="fluid/internalMesh cell"))
    order, side = np.lexsort(found.points[:, 1::-1].round(5).T), round(len(found.values) ** 0.5)
    return seconds, found.points[order, :2], ((found.values[order] - 300) / RISE).reshape(side, side)


def _error(points: Array, theta: Array) -> float:
    return float(np.sqrt(np.mean((theta.ravel() - chtverify.field(CASE, points).values) ** 2)))


def _extrapolated(coarse: Array, fine: Array) -> Array:
    """At the coarse cells' centres, to which the fine values are carried by cubics."""
    at, lines = ((np.arange(len(each)) + 0.5) / len(each) for each in (coarse, fine))
    return (4 * RectBivariateSpline(lines, lines, fine)(at, at) - coarse) / 3


def comparison() -> Table:
    grid = np.stack(np.meshgrid(*[np.linspace(0.01, 0.99, 48)] * 2), axis=-1).reshape(-1, 2)
    ours: dict[str, dict[str, Any]] = {"exact at degree 16": {"degree": 16}, "exact at its defaults": {}}
    rows = []
    for name, settings in ours.items():
        seconds, found = cpu_time(partial(chtverify.field, CASE, grid, **settings))
        rows.append((f"{name}, good to {found.error.max():.0e}", seconds))
    if shutil.which("chtMultiRegionSimpleFoam"):
        with tempfile.TemporaryDirectory() as out:
            chtverify.study(CASE, "openfoam", levels=LEVELS, out=out, experiments=False)
            runs = [_run(folder) for folder in sorted(Path(out).glob("runs/*/level-?"))]
        plain = [(seconds, _error(points, theta)) for seconds, points, theta in runs]
        pairs = [(a[0] + b[0], _error(a[1], _extrapolated(a[2], b[2]))) for a, b in pairwise(runs)]
        rows += [("OpenFOAM", time_at(TARGET, plain)), ("OpenFOAM, two levels extrapolated", time_at(TARGET, pairs))]
    table = [[name, f"{seconds:.3g}", f"{seconds / rows[0][1]:.0f}"] for name, seconds in rows]
    return Table(f"CPU time to an L2 error of {TARGET:g} in the fluid's θ on {CASE}.", ["Solver", "s", "Ratio"], table)
