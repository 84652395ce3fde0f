"""The values on the open sides of a stagnation flow, from its ordinary differential equations."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.integrate import solve_bvp

from numeric.flow.balances import Opening
from problems.errors import SolverError
from problems.flow.stagnation import POWER_LAW, Stagnation
from problems.solution import Array

FAR = 12.0  # η, beyond the boundary layer


def _solved(slopes: Any, conditions: Any, x: Array, guess: Array) -> Any:
    found = solve_bvp(slopes, conditions, x, guess, tol=1e-7, max_nodes=50_000)
    if not found.success:
        raise SolverError("the values on the open sides of the stagnation flow did not converge")
    return found.sol


@lru_cache(maxsize=8)
def opening_of(problem: Stagnation) -> Opening:
    m, reynolds, peclet, depth = problem.spread, problem.reynolds, problem.reynolds * problem.prandtl, problem.thickness
    eta, x = np.linspace(0, FAR, 60), np.linspace(0, 1, 80)
    unbounded = _solved(
        lambda _, f: [f[1], f[2], f[1] ** 2 - 1 - m * f[0] * f[2]],
        lambda wall, far: [wall[0], wall[1], far[1] - 1],
        eta,
        np.array([eta - 1 + np.exp(-eta), 1 - np.exp(-eta), np.exp(-eta)]),
    )
    f = unbounded(np.minimum(x * reynolds**0.5, FAR))

    def slopes(_: Array, state: Array) -> list[Array]:
        """Of ρu, V, μV', g0, μ g0', g2 and g2'."""
        flow, V, shear, level, flux, bend, rate = state
        hot = np.maximum(1 + problem.overheat * level, 0.05)
        dV, warming = shear / hot**POWER_LAW, flux / hot**POWER_LAW
        heat = peclet * flow * warming - 2 * m * bend, rate, peclet * (flow * rate + 2 * V * bend)
        return [-m * V / hot, dV, reynolds * (flow * dV + V**2 / hot - 1), warming, *heat]

    def in_slab(wall: Array, x: Array | float) -> tuple[Array, Array]:
        bend, rate = wall[5], problem.k_ratio * wall[6]
        return wall[3] + problem.k_ratio * wall[4] * x - m * bend * x**2 - m * rate * x**3 / 3, bend + rate * x

    def conditions(wall: Array, far: Array) -> list[Array]:
        level, bend = in_slab(wall, -depth)
        return [wall[0], wall[1], far[1] - f[1, -1], far[3], far[5], level - 1, bend - problem.curvature]

    guess = [-m * f[0] / reynolds**0.5, f[1], f[2] * reynolds**0.5, (1 - f[1]) / 2, *np.zeros((3, len(x)))]
    state = _solved(slopes, conditions, x, np.array(guess))
    return Opening(
        lambda x: state(x)[0],
        lambda x: state(x)[0] * (1 + problem.overheat * state(x)[3]),
        lambda x: state(x)[1],
        lambda x: np.where(x > 0, state(abs(x))[[3, 5]].sum(axis=0), sum(in_slab(state(0.0), x))),
        lambda x: 2 * np.where(x > 0, state(abs(x))[5], in_slab(state(0.0), x)[1]),
    )
