"""The layers by FiPy, on the mesh of `numeric.layers.volumes`. Two of its implicit steps make one of second order."""

from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from numeric.common.fipy_energy import fipy, solve_quietly
from numeric.layers import volumes
from numeric.layers.volumes import LayerMesh, Stage
from problems.errors import SolverError
from problems.solution import Array

CLOSURE = 1e-6  # of each step's heat balance; beyond it FiPy's linear solve has lost too many digits


def _stage(mesh: LayerMesh, step: float) -> Stage:
    widths = np.diff(mesh.faces)
    grid = fipy.Grid1D(dx=widths)

    def per_width(amount: Array) -> Any:
        return fipy.CellVariable(mesh=grid, value=amount / widths)

    gaps = np.convolve(widths, [0.5, 0.5])
    harmonic = fipy.CellVariable(mesh=grid, value=mesh.per_cell("conductivity")).harmonicFaceValue.value
    conductivity = mesh.areas / (1 / harmonic + mesh.on_contacts("resistance") / gaps)
    # FiPy passes no heat through an unconstrained face, so the outer conditions are sources in the end cells.
    inertia = mesh.per_cell("capacity") * mesh.volumes / step
    loss, gain = inertia.copy(), mesh.load
    loss[[0, -1]] += (mesh.links[0] * mesh.areas)[[0, -1]]
    theta = fipy.CellVariable(mesh=grid, value=0.0)
    diffusion = fipy.DiffusionTerm(fipy.FaceVariable(mesh=grid, value=conductivity), var=theta)
    equation = fipy.ImplicitSourceTerm(per_width(loss), var=theta) - diffusion == per_width(gain)
    equation.cacheMatrix()
    solve_quietly(equation)
    # FiPy would assemble and factorise this same matrix anew for every step.
    matrix = equation.matrix.matrix.tocsc()
    factors = splu(matrix)

    def stage(old: Array) -> Array:
        heat = gain + inertia * old
        new = factors.solve(heat)
        new += factors.solve(heat - matrix @ new)
        if not abs(loss @ new - heat.sum()) <= CLOSURE * abs(heat).sum():
            raise SolverError("FiPy's solution does not close the energy balance")
        return new

    return stage


solve = partial(volumes.solve, scheme=_stage)
solve_rate = partial(volumes.solve_rate, scheme=_stage)
field = partial(volumes.field, scheme=_stage)
