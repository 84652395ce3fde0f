"""Lighthill's superposition integral as a semiseparable matrix.

The heat that the stream takes up between the leading edge and x is (x^m/m) [θ(0) + ∫₀ˣ (1 − (s/x)^γ)^(1−β) dθ].
The kernel is replaced by a sum of powers of s/x, which are exponentials in ln x. Each of them has a closed-form mean
over a cell, and separates into a factor of s and a factor of x.
"""

from functools import cache

import numpy as np
from scipy.linalg import lstsq

from numeric.thin_plate.semiseparable import Block, build_block, split_into_spans
from problems.common.wall_law import WallLaw
from problems.solution import Array

LOG_RATE_STEP = 1 / 3
MAX_RATE = 1e17
NEGLIGIBLE_EXPONENT = 36.0  # exp(−36) is below the rounding error of 1


@cache
def fit_kernel(exponent: float) -> tuple[Array, Array]:
    """Return rates λ and weights w with (1 − e^(−t))^exponent = Σ w (1 − e^(−λt)), to 2e-12 for t ≥ 1e-15."""
    # The binomial series has every integer rate. The first few are kept, and the rest thin out geometrically.
    log_rates = np.arange(0, np.log(MAX_RATE * LOG_RATE_STEP), LOG_RATE_STEP)
    rates = np.append(np.arange(1, 6), 6 + np.expm1(log_rates) / LOG_RATE_STEP)
    distances = np.geomspace(NEGLIGIBLE_EXPONENT / rates[-1], NEGLIGIBLE_EXPONENT, 4 * len(rates))
    kernel = (-np.expm1(-distances)) ** exponent
    scales = rates**-exponent
    basis = -np.expm1(-np.outer(distances, rates)) * scales / kernel[:, None]
    return rates, scales * lstsq(basis, np.ones_like(distances), cond=1e-16, lapack_driver="gelsy")[0]


def build_convection(law: WallLaw, nodes: Array, face_z: Array) -> list[Block]:
    """Return the matrix from θ(0) and the rise of θ over each cell to the heat taken up ahead of each face.

    `nodes` and `face_z` are values of z = x^ν. Face i lies between nodes i and i + 1, or on the last node.
    """
    rates, weights = fit_kernel(1 - law.beta)
    powers = rates * law.gamma / law.nu  # of z
    isothermal = face_z ** (law.m / law.nu) / law.m
    # Column j is the cell that ends at node j. Column 0 is a step at z = 0, where every power vanishes.
    cell_extents = compute_log_ratio(nodes, np.append(0, nodes[:-1]))
    face_extents = compute_log_ratio(face_z, nodes)
    # A power that dies out between a node and the next face but one acts on the two diagonals only.
    mode_count = int((powers * (cell_extents + face_extents).min() < NEGLIGIBLE_EXPONENT).sum()) or 1
    blocks = []
    for span in split_into_spans(len(nodes)):
        scale = isothermal[span]
        cell_decay, cell_means = _average_powers(powers, cell_extents[span])
        face_decay, face_means = _average_powers(powers, face_extents[span])
        if span.start == 0:
            cell_means[0] = 0
        diagonal = scale * ((1 - face_decay * cell_means) @ weights)
        superdiagonal = scale * ((1 - face_means) @ weights) / 2
        # The last mode is the kernel's constant term.
        left, right, decay = np.ones((3, len(scale), mode_count + 1))
        decay[:, :-1], right[:, :-1] = cell_decay[:, :mode_count], cell_means[:, :mode_count]
        left[:, :-1] = -weights[:mode_count] * face_decay[:, :mode_count] * decay[:, :-1]
        left[:, -1] = weights.sum()
        blocks.append(build_block(span, scale[:, None] * left, right, decay, diagonal, superdiagonal))
    return blocks


def compute_log_ratio(high: Array, low: Array) -> Array:
    """Return ln(high/low) without cancellation. It is infinite where `low` is zero, and never zero."""
    growth = np.divide(high - low, low, out=np.full_like(high, np.inf), where=low > 0)
    return np.maximum(np.log1p(growth), 1e-100)


def _average_powers(powers: Array, extents: Array) -> tuple[Array, Array]:
    """Return (z/end)^power at the start of each interval, and its mean over z. `extents` are ln(end/start)."""
    shrink = np.expm1(-extents)[:, None]
    change = np.expm1(np.maximum(-np.outer(extents, powers), -2 * NEGLIGIBLE_EXPONENT))
    return 1 + change, (change * (1 + shrink) + shrink) / ((powers + 1) * shrink)
