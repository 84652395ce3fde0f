"""py-pde's Laplacian and boundary conditions, in its Poisson solver or under SciPy's integrator."""

import os

os.environ.setdefault("NUMBA_DISABLE_JIT", "1")  # compiling for each grid takes longer than solving

import numpy as np
import pde

from benchmarks.libraries.body import Body, Case, Field, Side, field, lattice, value


def solve(case: Case, level: int) -> Field:
    body = Body(
        case,
        able="radial transient source flux film",
        unable="2d *-regions conductivity-varies-* film-varies-* source-varies-in-time",
    )
    [edges] = body.edges
    bounds = (edges[0], edges[-1])
    if "cartesian" in body.features:
        grid = pde.CartesianGrid([bounds], len(edges) - 1)
    elif "cylindrical" in body.features:
        grid = pde.PolarSymGrid(bounds, len(edges) - 1)
    else:
        grid = pde.SphericalSymGrid(bounds, len(edges) - 1)
    points = lattice(body.centres)
    k = body.constant("conductivity")
    conditions = {grid.axes[0] + sign: {"derivative": 0} for sign in "-+"}
    for side in body.sides():
        conditions[grid.axes[0] + "-+"[side.is_upper]] = _condition(side, k)
    source = pde.ScalarField(grid, body.inside("source", points))
    if body.times is None:
        # It solves ∇²u = f, although its docstring says −f.
        return field(points, pde.solve_poisson_equation(-source / k, conditions).data)

    constants = {"k": k, "source": source, "capacity": pde.ScalarField(grid, body.capacity(points))}
    equation = pde.PDE({"T": "(k * laplace(T) + source) / capacity"}, bc=conditions, consts=constants)
    start = pde.ScalarField(grid, body.inside("initial", points))
    end = equation.solve(
        start,
        body.times[-1],
        solver="scipy",
        backend="numpy",
        tracker=None,
        method="LSODA",
        rtol=1e-10,
        lband=1,
        uband=1,
    )
    return field(points, end.data)


def _condition(side: Side, k: float) -> dict[str, np.ndarray | str]:
    fixed, flux, h, ambient = (
        value(side.terms, key, [side.place]) for key in ("temperature", "heat_flux", "h", "ambient")
    )
    if "temperature" in side.terms:
        return {"value": fixed}
    return {"type": "mixed", "value": h / k, "const": (flux + h * ambient) / k}
