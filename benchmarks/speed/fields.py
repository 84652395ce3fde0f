"""Exact fields at very many points, and the smooth problems' mesh solvers at their defaults."""

import time
import tracemalloc

import numpy as np

import chtverify
from benchmarks.speed.timing import cpu_time
from chtverify.cases.opening import open_case
from chtverify.cases.rungs import RUNGS
from compare.tables import Table

CASES = ("coated-rod", "ladder-5-advection", "ladder-8-unsteady", "thick-plate-flux", "hot-film-isothermal")


def _warm(name: str, count: int) -> list[str]:
    """The time, and the memory beyond the points themselves."""
    grid = open_case(name, {})[0].field_grid()
    nodes, random = grid.reshape(-1, grid.shape[-1]), np.random.default_rng(0)
    # Scattered between neighbouring nodes.
    first = random.integers(len(nodes) // 20, len(nodes) - len(nodes) // 20, count)
    points = nodes[first] + random.random((count, 1)) * (nodes[first + 1] - nodes[first])
    points = points[open_case(name, {})[0].locate(points) >= 0]
    chtverify.field(name, points)
    start = time.process_time()
    chtverify.field(name, points)
    seconds = time.process_time() - start
    tracemalloc.start()
    chtverify.field(name, points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [f"{seconds:.2f}", f"{peak / 2**20:.0f}"]


def exact_fields() -> Table:
    rows = [[name, *_warm(name, 10**6), *_warm(name, 10**7)] for name in CASES]
    return Table("Exact fields, warm.", ["Case", "1e6 points (s)", "MB", "1e7 points (s)", "MB"], rows)


def default_solves() -> Table:
    def seconds(name: str) -> str:
        return f"{cpu_time(lambda: chtverify.field(name, method='numeric'))[0]:.2f}"

    return Table(
        "The field by numeric, at its defaults.", ["Case", "CPU time (s)"], [[r.case, seconds(r.case)] for r in RUNGS]
    )
