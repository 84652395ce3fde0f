"""The exact temperature throughout the thick plate and its boundary layer, from the wall's Legendre series."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import CubicSpline
from scipy.ndimage import maximum_filter

from analytic.common import slab
from analytic.common.piecewise import in_blocks
from analytic.common.tabulated import Tabulated
from analytic.thick_plate import blasius, bottom_heating
from analytic.thick_plate.galerkin import collocation_points, converged_walls
from problems.solution import FLUID, Array, Box, FieldProfile
from problems.thick_plate.boundary_layer import ThickPlate

ANGLES = np.linspace(0, np.pi, 801)  # x = sin⁴(angle/2), in which every Legendre mode is a plain wave
MODES = (1000, 2000)  # of the plate's cosine series, for the rough wall and the fine one
SKIN = 1e-7  # the depth over L below which the table's rows are evenly spaced
BOX_COST = 1e-7  # under the accuracy of the series


def _in_layer(prandtl: float, wall: Array, t: Array) -> Array:
    points = collocation_points(len(wall) - 1)
    profiles = blasius.profiles(prandtl, wall, points)
    series = chebyshev.chebfit(chebyshev.chebpts2(points + 1), profiles.T, points)
    return slab.basis(np.sin(ANGLES / 2) ** 2, len(wall) - 1) @ chebyshev.chebval(t, series)


def _in_plate(plate: ThickPlate, wall: Array, depths: Array, count: int) -> Array:
    """A smooth cut makes the series converge fast away from the corners. What it cuts dies out just under the wall."""
    s, (level, amplitudes) = np.sin(ANGLES / 2) ** 2, slab.depth_series(wall, plate.aspect, plate.bottom, depths, count)
    modes = np.arange(1, count + 1)
    summed = level + (np.cos(np.pi * np.outer(s**2, modes)) * np.exp(-36 * (modes / count) ** 8)) @ amplitudes
    missing = slab.basis(s, len(wall) - 1) @ wall - summed[:, 0]
    return summed + np.outer(missing, np.exp(-np.pi * count * depths))


@lru_cache(maxsize=8)
def _tables(plate: ThickPlate) -> tuple[Tabulated, Tabulated, tuple[str, ...]]:
    walls, notes = converged_walls(plate, by_wall_law=False)
    t, sunk = np.linspace(-1, 1, 241), np.linspace(0, np.arcsinh(plate.aspect / SKIN), 161)
    layer = [_in_layer(plate.prandtl, wall.temperature, t) for wall in walls]
    solid = [_in_plate(plate, w.temperature, SKIN * np.sinh(sunk), n) for w, n in zip(walls, MODES, strict=True)]

    def table(rows: Array, rough: Array, fine: Array) -> Tabulated:
        # As on the wall: the difference oscillates, and near the ends it is a third of the error at least.
        error = 3 * maximum_filter(abs(fine - rough), (41, 9)) + 1e-9 * abs(fine).max()
        return Tabulated.of(ANGLES, rows, fine, error)

    return table(t, *layer), table(sunk, *solid), notes


@cache
def _flow() -> CubicSpline:
    """f′ and η f′ − f, to 1e-11."""
    f, eta = blasius.stream_function(), np.linspace(0, blasius.EDGE, 4001)
    return CubicSpline(eta, np.column_stack([f.deriv()(eta), eta * f.deriv()(eta) - f(eta)]))


def exact(plate: ThickPlate, points: Array, region: Array) -> FieldProfile:
    plate.require_laminar()
    layer, solid, notes = _tables(replace(plate, below=None))
    inner, rate = blasius.stretching(plate.prandtl)

    def block(points: Array, region: Array) -> tuple[Array, Array, Array]:
        x, y, fluid = np.clip(points[:, 0], 0, 1), points[:, 1], region == FLUID
        angle, root = 2 * np.arcsin(x**0.25), np.sqrt(plate.reynolds * np.maximum(x[fluid], 1e-200))
        eta = np.maximum(y[fluid], 0) * plate.reynolds / root
        values, error, velocity = np.empty_like(x), np.empty_like(x), np.zeros((len(x), 2))
        values[fluid], error[fluid] = layer(angle[fluid], np.minimum(np.arcsinh(eta / inner) / rate - 1, 1))
        values[~fluid], error[~fluid] = solid(angle[~fluid], np.arcsinh(-y[~fluid] / SKIN))
        more, doubt = bottom_heating.beyond_uniform(plate, x[~fluid], -y[~fluid])
        values[~fluid] += more
        error[~fluid] += doubt
        velocity[fluid] = _flow()(np.minimum(eta, blasius.EDGE))
        velocity[fluid, 1] *= (x[fluid] > 0) / (2 * root)  # at the inlet the stream is still undisturbed
        return values, error, velocity

    values, error, velocity = in_blocks(block, points, region)
    return FieldProfile(values, error, notes, velocity, 1e-10 * np.hypot(*velocity.T))


def box(plate: ThickPlate) -> Box:
    """By the maximum principle, holding the top at θ = 0 costs no more than the θ that it removes there."""
    x, heights = np.linspace(0, 1, 21), plate.layer_height * np.geomspace(0.1, 2, 60)
    points = np.stack(np.meshgrid(x, np.append(0, heights)), axis=-1).reshape(-1, 2)
    found = exact(plate, points, np.full(len(points), FLUID))
    wall, *above = (abs(found.values) + found.error).reshape(-1, x.size).max(axis=1)
    costs = np.array(above) / wall
    first = int(np.argmax(costs <= max(BOX_COST, 2 * costs.min())))
    return Box(0.0, 1.0, float(heights[first]), float(costs[first]))
