"""What three meshes converge to, how sure that is, and at which order. The reference plays no part in the limit."""

import math
from dataclasses import dataclass

import numpy as np

from compare.gci import three_mesh_order
from compare.verdict_rules.series import Series
from problems.solution import Array

ROUND_OFF = 1e-9  # of the largest value: direct solvers leave this much, whatever digits are written
ABOVE_NOISE = 5  # times the files' rounding, from which a difference between meshes shows an order
SETTLES = 0.5  # the least order at which meshes are taken to converge
# The share of the last extrapolation step that stays in doubt. Near singular points the error holds many powers of h
# that three meshes cannot tell apart.
SMOOTH_DOUBT = 0.1
SINGULAR_DOUBT = 0.5


@dataclass(frozen=True, eq=False)
class Limit:
    """The error that refining would leave. `distance` is its L2 size."""

    values: Array
    distance: float
    uncertainty: float
    order: float | None  # None where the meshes agree to within their digits


def extrapolation_weights(sizes: Array, *powers: float) -> Array:
    """Those that give the constant in e = e₀ + Σ aₖ h^pₖ from the finest meshes."""
    used = sizes[-1 - len(powers) :] / sizes[-1]
    return np.pad(np.linalg.inv(used[:, None] ** np.array([0, *powers]))[0], (len(sizes) - len(used), 0))


def mesh_order(series: Series) -> float | None:
    """From the differences between the meshes, in which the reference and any common error cancel."""
    before, last = (series.norm(step) for step in np.diff(series.errors, axis=0))
    if last <= ABOVE_NOISE * series.noise + ROUND_OFF:
        return None
    order = three_mesh_order(series.sizes[::-1], before / last)
    return math.copysign(math.inf, before - last) if math.isnan(order) else order


def limit_of(series: Series, smooth: bool) -> Limit:
    """The uncertainty is how far another plausible form of the error would move it, plus all that blurs it."""
    order = mesh_order(series)
    # Near singular points, a fall faster than h² is two errors that cancel.
    highest = 20.0 if smooth else 2.0
    assumed = 2.0 if order is None else min(max(order, SETTLES), highest)
    weights = extrapolation_weights(series.sizes, assumed)
    values = weights @ series.errors
    step = series.norm(values - series.errors[-1])
    spread = step
    if order is not None:
        other_orders = (1.0, 2.0) if assumed < 2.5 else (assumed - 1,)
        other_values = extrapolation_weights(series.sizes, *other_orders) @ series.errors
        spread = series.norm(other_values - values) + (SMOOTH_DOUBT if smooth else SINGULAR_DOUBT) * step
    rounding = 2 * float(np.linalg.norm(weights)) * series.noise
    return Limit(values, series.norm(values), spread + rounding + series.doubt + ROUND_OFF, order)
