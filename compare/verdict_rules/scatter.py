"""The part of an error that varies from cell to cell, as on an unstructured mesh, and the part that persists."""

from itertools import combinations

import numpy as np

from compare.measuring.mesh import Mesh, rms
from compare.verdict_rules.interpolation import interpolated
from compare.verdict_rules.parts import COARSE, FINE, Norm, Part, Side
from compare.verdict_rules.question import Demand
from compare.verdict_rules.rule import demanded_order, removed_order
from problems.solution import Array

MAX_SAMPLES = 1000  # per region
# Linear elements on unrelated meshes lie in this range. A smooth fault lowers the fraction, and noise raises it.
SCATTER_FRACTIONS = (0.35, 0.6)
MAX_PERSISTENT_ENERGY = 0.25  # of the finest error's, so half of it in norm
MIN_ORDER_RATIO = 0.7  # of the demanded order, over all three meshes; a first-order fault has 0.5


def is_explained_by_scatter(finest: Mesh, whole: Part, demand: Demand) -> bool:
    """Whether the quality of unrelated meshes, and no fault, is what makes the L2 order fall short.

    Much of the error must then vary from cell to cell, which no wrong term causes, and little of it may persist.
    """
    if finest.at.chart is None:
        return False
    order = whole.order(Norm.L2, COARSE, FINE, Side.AGAINST_THE_SOLVER)
    return (
        order >= MIN_ORDER_RATIO * demanded_order(demand, Norm.L2)
        and estimate_persistent_energy(whole, removed_order(demand)) <= MAX_PERSISTENT_ENERGY
        and SCATTER_FRACTIONS[0] <= compute_scatter_fraction(finest) <= SCATTER_FRACTIONS[1]
    )


def compute_fit_residuals(mesh: Mesh) -> tuple[Array, Array]:
    """Return some rows of a field, and their errors less a local quadratic fit, which removes any smooth error."""
    chart, region = mesh.at.chart, mesh.at.places.region
    assert chart is not None and region is not None
    all_rows, residuals = [], []
    for index in np.unique(region[mesh.at.judged]):
        members = np.flatnonzero(mesh.at.judged & (region == index))
        rows = np.random.default_rng(0).permutation(members)[:MAX_SAMPLES]
        all_rows.append(rows)
        residuals.append(mesh.error[rows] - interpolated(chart[members], mesh.error[members], chart[rows]))
    return np.concatenate(all_rows), np.concatenate(residuals)


def compute_scatter_fraction(mesh: Mesh) -> float:
    """Return the L2 norm of the fit residuals, less the file's rounding, over that of the error."""
    rows, residuals = compute_fit_residuals(mesh)
    weights = mesh.at.weights[rows]
    variance = rms(residuals, weights) ** 2 - (mesh.noise / mesh.scale) ** 2
    return float(np.sqrt(max(variance, 0.0)) / rms(mesh.error[rows], weights))


def estimate_persistent_energy(part: Part, order: float) -> float:
    """Return ‖b‖² over ‖e‖² on the finest mesh, where each mesh's error is e = b + a hᵖ + scatter, and p is `order`.

    The scatter of two unrelated meshes is uncorrelated, so it drops out of the inner product of their errors. The three
    pairs give three equations for ‖b‖², ⟨a, b⟩ and ‖a‖². Chance can make the estimate negative.
    """
    products = (part.probed * part.weights) @ part.probed.T
    powers = (part.sizes / part.sizes[FINE]) ** order
    pairs = list(combinations(range(len(powers)), 2))
    matrix = [[1.0, powers[i] + powers[j], powers[i] * powers[j]] for i, j in pairs]
    return float(np.linalg.solve(matrix, [products[pair] for pair in pairs])[0] / products[FINE, FINE])
