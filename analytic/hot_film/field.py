"""The exact temperature throughout the hot film's slab and fluid (Stein & Johansson, eqs. 10 and 23).

Each wave of the wall temperature goes on into the fluid as an Airy function, and into the slab as a cosine.
"""

from functools import lru_cache

import numpy as np
from scipy.special import airye

from analytic.common.piecewise import in_blocks
from analytic.common.tabulated import Tabulated
from analytic.hot_film.film_source import on_film
from analytic.hot_film.inversion import beside_film, converged_sources, from_given_release, overheat
from analytic.hot_film.transform import transfer
from problems.hot_film.film import HotFilm
from problems.solution import FLUID, Array, FieldProfile

MOST_LINES = 300  # up to this many different x and y, the integrals are summed for each
CORE = 1e-10  # the distance from the film's edges below which a table's lines are evenly spaced
SPACING = 0.1  # of a table's lines, in the logarithm of that distance
LARGE = 200.0  # from here, three terms give the scaled Airy function to rounding


def _scaled_airy(z: Array) -> Array:
    """Ai(z) exp(2 z^(3/2)/3)"""
    far, result = abs(z) > LARGE, np.empty_like(z)
    t = 1.5 * z[far] ** -1.5
    result[far] = (1 - t * (5 / 72 - t * (385 / 10368 - t * 85085 / 2239488))) / (2 * np.sqrt(np.pi) * z[far] ** 0.25)
    result[~far] = airye(z[~far] + 0j)[0]
    return result


def _continuation(film: HotFilm, p: Array, y: Array) -> Array:
    """Each wave's amplitude at each height, over that at the wall: [wave, height]."""
    result, p, below = np.zeros((p.size, y.size), complex), p[:, None], y < 0
    result[:, below] = (np.exp(-1j * p * y[below]) + np.exp(1j * p * (2 * film.depth + y[below]))) / (
        1 + np.exp(2j * p * film.depth)
    )
    wall = -(p ** (4 / 3)) / film.peclet ** (2 / 3) if film.peclet else 0 * p
    rise = ((film.peclet or 1.0) * p) ** (1 / 3) * y[~below]
    start, end = np.sqrt(wall + 0j), np.sqrt(wall + rise + 0j)
    # Where the two roots are close, their difference is taken without cancellation.
    apart = np.divide(rise, start + end, out=end - start, where=abs(start + end) > abs(end - start))
    exponent = -2 / 3 * apart * (start**2 + start * end + end**2)
    alive, ratio = exponent.real > -45, np.zeros_like(rise)
    ratio[alive] = _scaled_airy((wall + rise)[alive]) * np.exp(exponent[alive])
    result[:, ~below] = ratio / _scaled_airy(wall)
    return result


def _on_grid(film: HotFilm, x: Array, y: Array) -> tuple[Array, Array]:
    """θ[x, y] and its error."""

    def response(p: Array) -> Array:
        return transfer(film, p)[:, None] * _continuation(film, p, y)

    if film.source == "uniform":
        return from_given_release(film, x, response, y.size)
    found, heated = [], abs(x) <= 0.5
    for source in converged_sources(film):
        values, error = beside_film(film, source, x, response, y.size)
        if heated.any():
            values[heated] = on_film(source, x[heated], response)
        found.append(values)
    level, doubt = overheat(film)
    # On the film the modes left out make the series ripple. That dies out within a film length of it.
    lines = 0.5 * np.cos(np.linspace(0, np.pi, 1001))
    ripple = abs(on_film(source, lines, lambda p: transfer(film, p)[:, None])[:, 0] - level)
    ripple = np.lib.stride_tricks.sliding_window_view(np.pad(ripple, 40, "edge"), 81).max(axis=1)
    close = np.hypot(np.maximum(abs(x) - 0.5, 0)[:, None], y) < 1
    error += (
        2 * abs(values - found[0]) + abs(values) * 2 * doubt / level + close * np.interp(-x, -lines, ripple)[:, None]
    )
    values[np.ix_(heated, y == 0)] = level
    return values, error


def _stretched(film: HotFilm, x: Array) -> Array:
    return np.sum([np.arcsinh((x - edge) / CORE) for edge in film.edges], axis=0)


def _even(first: float, last: float) -> Array:
    return np.linspace(first, last, int((last - first) / SPACING) + 2)


@lru_cache(maxsize=4)
def _tables(film: HotFilm, ahead: float, behind: float, height: float) -> tuple[Tabulated, Tabulated]:
    u = _even(*_stretched(film, np.array([-ahead, behind])))
    x, step = np.full_like(u, -ahead), ahead + behind
    for _ in range(110):  # the inverse of `_stretched`, by bisection
        step /= 2
        x += step * (_stretched(film, x + step) <= u)

    def table(reach: float, side: int) -> Tabulated:
        v = _even(0, np.arcsinh(reach / CORE))
        return Tabulated.of(u, v, *_on_grid(film, x, side * CORE * np.sinh(v)))

    return table(height, 1), table(film.depth, -1)


def exact(film: HotFilm, points: Array, region: Array) -> FieldProfile:
    x, y = points[:, 0], points[:, 1]
    velocity = np.column_stack([np.where(region == FLUID, y, 0), np.zeros_like(y)])
    if all(np.unique(part[:10_000]).size <= MOST_LINES and np.unique(part).size <= MOST_LINES for part in (x, y)):
        (columns, i), (rows, j) = (np.unique(part, return_inverse=True) for part in (x, y))
        values, error = (part[i, j] for part in _on_grid(film, columns, rows))
        return FieldProfile(values, error, velocity=velocity)

    # Rounded up to powers of four, so that nearby requests share their tables.
    reaches = (
        4.0 ** np.ceil(np.log(max(reach, 16)) / np.log(4))
        for reach in (-min(x.min(), film.shown[0]), max(x.max(), film.shown[1]), y.max())
    )
    tables = _tables(film, *reaches)

    def block(x: Array, y: Array) -> tuple[Array, Array]:
        values, error = np.empty_like(x), np.empty_like(x)
        for table, here in zip(tables, (y >= 0, y < 0), strict=True):
            values[here], error[here] = table(_stretched(film, x[here]), np.arcsinh(abs(y[here]) / CORE))
        return values, error

    values, error = in_blocks(block, x, y)
    return FieldProfile(values, error, velocity=velocity)
