"""Solves a `Conjugate` problem with FiPy: central differences, and harmonic means of the conductivity."""

import os
import warnings
from typing import Any

import numpy as np

from numeric.common.conjugate import Conjugate
from problems.errors import SolverError
from problems.solution import Array

os.environ.setdefault("FIPY_SOLVERS", "scipy")  # FiPy would prefer PETSc, if it found one
with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    import fipy


__all__ = ["fipy", "solve", "solve_quietly"]


def solve_quietly(equation: Any, unknown: Any = None) -> None:
    # The default tolerance can skip the solve altogether and report success.
    solver = fipy.LinearLUSolver(criterion="initial", tolerance=1e-10, iterations=3)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        equation.solve(var=unknown, solver=solver)


def solve(problem: Conjugate) -> Array:
    widths, heights, row = np.diff(problem.x), np.diff(problem.y), problem.wall_row
    mesh = fipy.Grid2D(dx=widths, dy=heights)
    volumes = np.outer(heights, widths)
    flow, rise = np.diff(problem.stream, axis=0), -np.diff(problem.stream, axis=1)

    def on_faces(horizontal: Array, vertical: Array) -> Array:
        return np.concatenate([horizontal.ravel(), vertical.ravel()])  # FiPy's order of faces

    def per_volume(heat: Array) -> fipy.CellVariable:
        return fipy.CellVariable(mesh=mesh, value=(heat / volumes).ravel())

    open_across, open_along = np.ones_like(rise), np.ones_like(flow)
    open_across[row], open_along[row:] = ~problem.held, problem.streamwise_conduction
    harmonic = fipy.CellVariable(mesh=mesh, value=problem.conductivity.ravel()).harmonicFaceValue.value
    conductivity = fipy.FaceVariable(mesh=mesh, value=harmonic * on_faces(open_across, open_along))
    velocity = [on_faces(0 * rise, flow / heights[:, None]), on_faces(rise / widths, 0 * flow)]

    # FiPy passes no heat through an unconstrained boundary, so what flows out is a sink in the last cells.
    gain, loss = problem.sources
    outflow = np.zeros_like(loss)
    outflow[:, -1] += flow[:, -1]
    outflow[-1] += np.maximum(rise[-1], 0)

    theta = fipy.CellVariable(mesh=mesh, value=0.0)
    convection = fipy.CentralDifferenceConvectionTerm(fipy.FaceVariable(mesh=mesh, rank=1, value=np.array(velocity)))
    equation = convection - fipy.DiffusionTerm(conductivity) + fipy.ImplicitSourceTerm(per_volume(loss + outflow))
    solve_quietly(equation == per_volume(gain), theta)
    result = np.array(theta.value).reshape(volumes.shape)
    if not abs(problem.imbalance(result)) < 1e-5:
        raise SolverError("FiPy's solution does not close the energy balance")
    return result
