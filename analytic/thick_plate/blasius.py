"""The Blasius flow, f‴ + f f″/2 = 0, and the response of its thermal layer to any wall temperature."""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from problems.solution import Array

EDGE = 16.0  # f″ is below 1e-21 here


@cache
def stream_function() -> Chebyshev:
    """f on 0 ≤ η ≤ EDGE, by Weyl's iteration f″ ∝ exp(−∫f/2)."""
    nodes = chebyshev.chebpts1(90)
    eta, transform = EDGE * (1 + nodes) / 2, np.linalg.inv(chebyshev.chebvander(nodes, 89))
    f = Chebyshev.identity(domain=[0, EDGE])
    for _ in range(45):  # each pass gains a factor of three
        velocity = Chebyshev(transform @ np.exp(-f.integ(lbnd=0)(eta) / 2), [0, EDGE]).integ(lbnd=0)
        f = (velocity / velocity(EDGE)).integ(lbnd=0)
    return f


def stretching(prandtl: float) -> tuple[float, float]:
    """η = inner·sinh(rate·(1 + t)) covers the thermal layer for t from −1 to 1."""
    inner = 0.5 * min(prandtl ** (-1 / 3), 1)
    return inner, np.arcsinh(max(1.73 + 12 * prandtl**-0.5, 12 * prandtl ** (-1 / 3)) / inner) / 2


def _modes(prandtl: float, walls: Array, points: int) -> Iterator[tuple[int, Array, Array]]:
    """Each i, with Gᵢ at the Chebyshev points and −Gᵢ′(0), for the last columns of wall series that reach degree i.

    θ = Σ Gᵢ(η) Pᵢ(2√x − 1). x ∂/∂x is triangular in this basis, so the profiles follow one by one from the highest:
    Gᵢ″ + Pr f Gᵢ′/2 − i Pr f′ Gᵢ/2 = (i + 1/2) Pr f′ Σ_{l>i} G_l.
    """
    t = -np.cos(np.pi * np.arange(points + 1) / points)
    sign = (-1.0) ** np.arange(points + 1) * np.where(abs(t) == 1, 2, 1)
    derivative = np.outer(sign, 1 / sign) / (t[:, None] - t + np.eye(points + 1))
    derivative -= np.diag(derivative.sum(axis=1))

    inner, rate = stretching(prandtl)
    eta = inner * np.sinh(rate * (1 + t))
    derivative /= (inner * rate * np.cosh(rate * (1 + t)))[:, None]
    within = np.minimum(eta, EDGE)
    f, velocity = stream_function()(within) + eta - within, stream_function().deriv()(within)

    transport = derivative @ derivative + (prandtl * f / 2)[:, None] * derivative
    higher = np.zeros((points + 1, walls.shape[1]))
    for i in range(len(walls) - 1, -1, -1):
        reached = slice(min(i, walls.shape[1] - 1), None)
        system = transport - np.diag(i * prandtl * velocity / 2)
        load = (i + 0.5) * prandtl * velocity[:, None] * higher[:, reached]
        system[[0, -1]], load[-1], load[0] = 0, 0, walls[i, reached]
        system[0, 0] = system[-1, -1] = 1
        scale = abs(system).max(axis=1, keepdims=True)
        found = np.linalg.solve(system / scale, load / scale)
        higher[:, reached] += found
        yield i, found, -derivative[0] @ found


@lru_cache(maxsize=128)
def response(prandtl: float, degree: int, points: int) -> Array:
    """R, where a wall at Pⱼ(2√x − 1) gives the flux √(Re/x) Σᵢ Rᵢⱼ Pᵢ(2√x − 1)."""
    matrix = np.zeros((degree + 1, degree + 1))
    for i, _, gradient in _modes(prandtl, np.eye(degree + 1), points):
        matrix[i, i:] = gradient
    return matrix


def profiles(prandtl: float, wall: Array, points: int) -> Array:
    """G[i, Chebyshev point] over a wall with that series."""
    return np.array([found[:, 0] for _, found, _ in _modes(prandtl, wall[:, None], points)])[::-1]
