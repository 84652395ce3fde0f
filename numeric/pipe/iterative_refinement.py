"""Solves the pipe's heat balances, whose conductances can differ by many decades."""

from collections.abc import Callable
from typing import Any

from scipy.sparse.linalg import splu

from problems.errors import SolverError
from problems.solution import Array

MAX_CORRECTIONS = 30
TOLERANCE = 1e-12  # a last correction over the largest θ; it is below the least error that a mesh solver states


def solve_balances(
    matrix: Any, compute_residual: Callable[[Array], Array], initial: Array, cells: int
) -> tuple[Array, Array]:
    """Return the θ at which `compute_residual` is zero, from `initial`. `matrix` is minus the residual's Jacobian.

    The LU factors lose digits to rounding. Corrections from an accurate residual recover them. The last correction
    is returned beside θ and not added, since it holds digits of θ's differences that the sum would round away.
    """
    # In a fast flow the pivots leave the diagonal. COLAMD's order bounds the fill whichever rows they are in.
    factors = splu(matrix.tocsc(), permc_spec="COLAMD")
    theta = initial.copy()
    for _ in range(MAX_CORRECTIONS):
        correction = factors.solve(compute_residual(theta).ravel()).reshape(theta.shape)
        if abs(correction).max() <= TOLERANCE * abs(theta).max():
            return theta, correction
        theta += correction
    raise SolverError(
        f"the energy equation is too ill-conditioned on the mesh of {cells} cells: rounding hides the heat that "
        "moves along the pipe beside that which crosses it. Use the method exact"
    )
