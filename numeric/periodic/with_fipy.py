"""The periodic channel by FiPy, on the mesh of `numeric.periodic.volumes`.

Heating that is periodic in time is solved for its cosine and sine parts together, as two coupled equations.
"""

from functools import partial
from typing import Any

import numpy as np

from numeric.common.fipy_energy import fipy, solve_quietly
from numeric.periodic import volumes
from numeric.periodic.mesh import PeriodicMesh
from problems.errors import SolverError
from problems.solution import Array


def _solver(mesh: PeriodicMesh, steps: int, mean: bool, spanwise: float | None) -> Array:
    p, rows = mesh.problem, len(mesh.heights)
    grid = fipy.PeriodicGrid2DLeftRight(dx=np.full(mesh.cells, mesh.step), dy=mesh.heights)

    def in_cells(per_row: Array) -> Any:
        return fipy.CellVariable(mesh=grid, value=np.repeat(per_row, mesh.cells))

    def on_faces(across: Array, along: Array) -> Array:
        return np.append(np.repeat(across, mesh.cells), np.repeat(along, mesh.cells + 1))  # FiPy's order of faces

    # FiPy weights its harmonic mean by distance. The contact lies in series with the two half cells at the wall.
    harmonic = in_cells(mesh.conductivity).harmonicFaceValue.value[: (rows + 1) * mesh.cells : mesh.cells].copy()
    gap = mesh.heights[mesh.wall_row - 1 : mesh.wall_row + 1].mean()
    harmonic[mesh.wall_row] = 1 / (1 / harmonic[mesh.wall_row] + p.resistance / gap)
    conductivity = fipy.FaceVariable(
        mesh=grid, value=on_faces(harmonic, mesh.conductivity * mesh.per_row(1, mesh.anisotropy))
    )
    speed = on_faces(0 * harmonic, mesh.per_row(p.signed_peclet * p.speed(mesh.centres), 0))
    velocity = fipy.FaceVariable(mesh=grid, rank=1, value=np.array([speed, 0 * speed]))

    def balance(heated: Array, source: Array) -> tuple[Any, Any]:
        """An unknown with that value, or that flux, at the heated face; and its equation."""
        theta, gain = fipy.CellVariable(mesh=grid, value=0.0), np.outer(source, np.ones(mesh.cells))
        theta.constrain(0.0, grid.facesBottom)
        if mesh.fixed_flux:
            gain[-1] += heated / mesh.heights[-1]
        else:
            value = np.zeros(grid.numberOfFaces)
            value[grid.facesTop.value] = heated
            theta.constrain(fipy.FaceVariable(mesh=grid, value=value), grid.facesTop)
        return theta, (
            fipy.CentralDifferenceConvectionTerm(velocity, var=theta)
            - fipy.DiffusionTerm(conductivity, var=theta)
            + fipy.ImplicitSourceTerm(in_cells((spanwise or 0) ** 2 * mesh.conductivity), var=theta)
            - fipy.CellVariable(mesh=grid, value=gain.ravel())
        )

    def settled(equation: Any, theta: Any) -> Array:
        solve_quietly(equation)
        if not (np.isfinite(theta.value).all() and np.any(theta.value)):
            raise SolverError("FiPy did not solve the energy equation")
        return np.array(theta.value).reshape(rows, -1)

    wave = np.exp(1j * (p.wavenumber * mesh.along - p.frequency * p.time)) * (spanwise is not None)
    if spanwise is None or not p.frequency:
        theta, equation = balance(mean + wave.real, mean * mesh.source)
        return settled(equation, theta)
    (cosine, first), (sine, second) = (balance(part, 0 * mesh.source) for part in (wave.real, wave.imag))
    rate = p.frequency * mesh.capacity
    coupled = (first + _Coupling(in_cells(rate), var=sine)) & (second + _Coupling(in_cells(-rate), var=cosine))
    return settled(coupled, cosine) + (_solver(mesh, steps, True, None) if mean else 0)


class _Coupling(fipy.ImplicitSourceTerm):  # type: ignore[misc]
    """Always implicit: FiPy would lag a source whose sign weakens the diagonal."""

    def _getWeight(self, *args: Any, **keywords: Any) -> dict[str, float]:
        return {"diagonal": 1.0, "old value": 0.0, "b vector": 0.0, "new value": 0.0}


solve = partial(volumes.solve, solver=_solver)
field = partial(volumes.field, solver=_solver)
