"""heatrapy's one-dimensional SingleObject, whose implicit solvers take Crank-Nicolson steps."""

from itertools import pairwise
from pathlib import Path

import heatrapy
import numpy as np

from benchmarks.libraries.body import Body, Case, Field, value


def solve(case: Case, level: int, solver: str = "implicit_general") -> Field:
    # Its insulated face copies the next point's last value, which is first order by design.
    body = Body(
        case,
        able="transient source varying-boundary nonlinear",
        unable="steady 2d *-regions insulated conductivity-varies-* capacity-varies-*",
    )
    [x] = body.edges
    ambient = body.constant("initial")
    dt = float(body.times[1])
    material = _material(body, Path(case["folder"]))
    rod = heatrapy.SingleObject1D(
        ambient,
        materials=(material.name,),
        materials_path=f"{material.parent}/",
        borders=(1, len(x) - 1),
        dx=float(x[1] - x[0]),
        dt=dt,
        draw=[],
    )
    start = body.inside("initial", [x])
    start[[0, -1]] = _fixed_temperatures(body, 0.0)
    rod.object.temperature = [[T, T] for T in start]

    for before, after in pairwise(body.times):
        # Its source is Q0 + Q (T − ambient).
        below, Q0, above = (body.inside("source", [x], (before + after) / 2, T=ambient + rise) for rise in (-9, 0, 9))
        Q = (above - Q0) / 9
        if not np.allclose(Q0 - below, above - Q0):
            raise NotImplementedError
        for point in range(1, len(x) - 1):
            rod.change_power("Q0", float(Q0[point]), point, point + 1)
            rod.change_power("Q", float(Q[point]), point, point + 1)
        rod.change_boundaries(_fixed_temperatures(body, after))
        rod.compute(dt, 1, solver=solver, verbose=False)
    return x, np.array(rod.object.temperature)[:, 0]


def _fixed_temperatures(body: Body, t: float) -> tuple[float, float]:
    fixed = {side.is_upper: float(value(side.terms, "temperature", [side.place], t)) for side in body.sides()}
    return fixed[False], fixed[True]


def _material(body: Body, folder: Path) -> Path:
    """An entry of its database: a table for each property, with and without a magnetic field."""
    material = folder / "material"
    material.mkdir(exist_ok=True)
    for stem, key in (("k", "conductivity"), ("rho", "density"), ("cp", "heat_capacity")):
        for state in "0a":
            (material / f"{stem}{state}.txt").write_text(f"300 {body.constant(key)}\n")
    for name in ("tadi", "tadd"):
        (material / f"{name}.txt").write_text("300 0\n")
    for name in ("lheat0", "lheata"):
        (material / f"{name}.txt").write_text("")
    return material
