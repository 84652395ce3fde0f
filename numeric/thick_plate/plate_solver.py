"""Solves a `ConjugatePlate` on one mesh: steady, or by a two-stage L-stable SDIRK method of second order."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from numeric.thick_plate.coupling import Discretisation, StageSolver, State
from numeric.thick_plate.plate_mesh import PlateMesh
from problems.solution import Array

DIAGONAL = 1 - math.sqrt(0.5)  # of the Butcher tableau
# The two stages give a linear load only this share of its first moment in a step. That is a second-order error if the
# load is smooth, but a first-order one if a pulse lies within the step.
MOMENT_SHARE = 12 * DIAGONAL * (2 * (1 - DIAGONAL) * (0.5 - DIAGONAL) - DIAGONAL / 2)


@dataclass(frozen=True, eq=False)
class PlateSolution:
    """The final `state`, and the largest |θ| that each face had at the end of any time step."""

    grid: Discretisation
    state: State
    peak_temperatures: Array

    @property
    def face_temperatures(self) -> Array:
        """θ [face, node]"""
        return self.grid.compute_temperature(self.state, [0, -1])

    @property
    def reduced_flux(self) -> Array:
        """√x times the heat flux into the upper stream."""
        return self.grid.plate.streams[0].coupling * self.state.gradient


@lru_cache(maxsize=16)
def solve_on_mesh(mesh: PlateMesh, cells: int, normal_cells: int, steps: int = 0) -> PlateSolution:
    """Solve with `normal_cells` cells across each boundary layer, and `steps` time steps in the last period."""
    plate, time_grid, grid = mesh.plate, mesh.time_grid, Discretisation(mesh, cells, normal_cells)
    state, peaks = grid.build_initial_state(), np.full(2, abs(plate.initial_temperature))
    if time_grid is None:
        return PlateSolution(grid, StageSolver(grid, 0.0).solve(state, grid.compute_load(0.0)), peaks)

    constant_load = None if plate.heating and plate.heating.timed else (grid.compute_load(0.0), 0.0)
    solver = None
    for start, end, step_count in time_grid.list_periods(steps):
        rate = step_count / (DIAGONAL * (end - start))
        if solver is None or not math.isclose(rate, solver.rate, rel_tol=1e-10):
            solver = StageSolver(grid, rate)
        change_factor = 1 / MOMENT_SHARE if time_grid.list_switches(start, end) else 1.0
        for step_start, step_end in pairwise(np.linspace(start, end, step_count + 1)):
            mean, change = constant_load or time_grid.project_load(grid.compute_load, step_start, step_end)
            change = change_factor * change
            stage = solver.solve(state, mean + (DIAGONAL - 0.5) * change)
            state = solver.solve(state.extrapolate(stage, 1 / DIAGONAL - 1), mean + change / 2)
            peaks = np.maximum(peaks, abs(grid.compute_temperature(state, [0, -1])).max(axis=1))
    return PlateSolution(grid, state, peaks)
