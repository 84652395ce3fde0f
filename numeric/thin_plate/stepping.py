"""The steady solve and the time steps of a thin plate, with Newton's method for a nonlinear surface loss."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from numeric.common.backward_difference import differentiate_at_end
from numeric.thin_plate.plate_volumes import PlateVolumes
from problems.errors import SolverError
from problems.solution import Array

# Alexander's two-stage method: second order, and L-stable for the stiff cells at the leading edge.
DIAGONAL = 1 - np.sqrt(0.5)
MAX_PLAIN_CELLS = 512  # above it, default steps in proportion to the cells would make the cost quadratic
EXTRAPOLATED_STEPS = 8  # of the coarsest march that is extrapolated
EXTRAPOLATED_MARCHES = 4
MAX_NEWTON_ITERATIONS = 400  # from far above the solution, each one removes only a quarter of the excess
NEWTON_TOLERANCE = 1e-11  # of the largest θ
MAX_SLOPE_DRIFT = 0.02  # of the loss's derivative over the stage's stiffness; beyond it the Jacobian is renewed


class Resolution(NamedTuple):
    """Marches of `step_count` steps, twice that and so on. Several are combined by Richardson extrapolation."""

    step_count: int
    march_count: int = 1


class Period(NamedTuple):
    """A time interval within which the heating is smooth."""

    start: float
    end: float
    resolution: Resolution


def choose_resolution(cell_count: int, base_cell_count: int, steps: int | None) -> Resolution:
    """Return the time resolution for a mesh of `cell_count` cells, if `steps` go with `base_cell_count` cells."""
    if not steps and base_cell_count > MAX_PLAIN_CELLS:
        return Resolution(round(EXTRAPOLATED_STEPS * cell_count / base_cell_count), EXTRAPOLATED_MARCHES)
    return Resolution(max(round(cell_count * steps / base_cell_count) if steps else cell_count // 4, 1))


@dataclass(frozen=True, eq=False)
class PlateEquation:
    """∂θ/∂τ = αθ″ + q − Hθ − loss(θ) on one mesh."""

    plate: PlateVolumes
    integrate_heating: Callable[[float], Array]  # from τ to the integral of q up to each face
    alpha: float = 0.0
    compute_loss: Callable[[Array], tuple[Array, Array]] | None = None  # from θ to the loss and its derivative

    def solve_steady(self) -> Array:
        """Return the steady state."""
        return _StageSolver(self, 0.0).solve(self.integrate_heating(0.0), np.zeros_like(self.plate.nodes))

    def advance(self, state: Array, period: Period) -> tuple[Array, Array]:
        """Return the state at the end of `period`, and ∂θ/∂τ at the nodes then."""
        step_count, march_count = period.resolution
        marches = [self._march(state, period, step_count * 2**level) for level in range(march_count)]
        states = [state for state, _ in marches]
        for order in range(2, march_count + 1):
            states = [fine + (fine - coarse) / (2**order - 1) for coarse, fine in pairwise(states)]
        return states[0], marches[-1][1]

    def _march(self, state: Array, period: Period, step_count: int) -> tuple[Array, Array]:
        step = (period.end - period.start) / step_count
        solver = _StageSolver(self, 1 / (DIAGONAL * step))
        theta = state.cumsum()
        levels = deque([theta], maxlen=4)
        for time in (period.start + step * np.arange(step_count)).tolist():
            stage = solver.solve(self.integrate_heating(time + DIAGONAL * step), theta).cumsum()
            previous = theta + (1 - DIAGONAL) / DIAGONAL * (stage - theta)
            # Just inside the period, in case the heating switches at its end.
            state = solver.solve(self.integrate_heating(time + step * (1 - 1e-7)), previous)
            theta = state.cumsum()
            levels.append(theta)
        return state, differentiate_at_end([step] * len(levels), levels)


class _StageSolver:
    """Solves inertia·(θ − previous) + Hθ − αθ″ + loss(θ) = q. It keeps its Jacobian while that converges fast."""

    def __init__(self, equation: PlateEquation, inertia: float) -> None:
        self.equation, self.inertia = equation, inertia
        self.loss_slope: Array | float = 0.0
        self.solve_linear: Callable[[Array], Array] | None = None

    def solve(self, heating: Array, previous: Array) -> Array:
        """Return the state. `heating` is the integral of q up to each face, and `previous` is θ at the nodes."""
        compute_loss, stored = self.equation.compute_loss, self.inertia * previous
        if compute_loss is None:
            return self._solve_linearised(heating, stored)
        theta, last_error = previous, np.inf
        loss, slope = compute_loss(theta)
        for _ in range(MAX_NEWTON_ITERATIONS):
            if self.solve_linear is None:
                self.loss_slope = slope
            intercept = loss - self.loss_slope * theta
            state = self._solve_linearised(heating, stored - intercept)
            theta = state.cumsum()
            loss, slope = compute_loss(theta)
            # The residual of the linearised loss is tested, since θ itself has rounding noise in the thinnest cells.
            stiffness = 1 + self.inertia + slope
            error = (abs(loss - intercept - self.loss_slope * theta) / stiffness).max()
            if error <= NEWTON_TOLERANCE * (abs(theta) + abs(loss) / stiffness).max():
                return state
            drift = (abs(slope - self.loss_slope) / stiffness).max()
            if drift > MAX_SLOPE_DRIFT or error > last_error / 2:
                self.solve_linear = None
            last_error = error
        raise SolverError(f"Newton's method for the radiation does not converge in {MAX_NEWTON_ITERATIONS} iterations")

    def _solve_linearised(self, heating: Array, source: Array) -> Array:
        plate = self.equation.plate
        if self.solve_linear is None:
            self.solve_linear = plate.factorise(self.equation.alpha, self.inertia + self.loss_slope)
        return self.solve_linear(heating + plate.integrate(source))
