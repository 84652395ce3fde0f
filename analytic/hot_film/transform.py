"""The hot film's transfer function (Stein & Johansson, eq. 33) and its poles.

With p = iξ the wall temperature transforms to q̂/G, where

    G = Λ p^(1/3) R − p tan(dp),   R = −Ai′(z)/Ai(z),   z = −p^(4/3)/Pe^(2/3),

and z = 0 without streamwise conduction in the fluid. 1/G has a cut on p ≤ 0 and poles at real p > 0.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import airye

from problems.hot_film.film import HotFilm
from problems.solution import Array

AIRY_SLOPE = 3 ** (1 / 3) * math.gamma(2 / 3) / math.gamma(1 / 3)  # −Ai′(0)/Ai(0)


def fluid_term(film: HotFilm, p: Array) -> Array:
    ratio = np.full(p.shape, AIRY_SLOPE, complex)
    if film.peclet:
        z = -((p + 0j) ** (4 / 3)) / film.peclet ** (2 / 3)
        far = abs(z) > 500
        ratio[far] = (w := z[far]) ** 0.5 + 1 / (4 * w) - 5 / 32 * w**-2.5 + 15 / 64 * w**-4.0
        value, slope, _, _ = airye(z[~far] + 0j)  # adding 0j clears a negative zero, which SciPy mishandles
        ratio[~far] = -slope / value
    return film.cole * p ** (1 / 3) * ratio


def transfer(film: HotFilm, p: Array, quantity: str = "temperature") -> Array:
    """The response to a line source. Of the heat flux, the part `direct_share` is left out."""
    fluid = fluid_term(film, p)
    response = 1 / (fluid - p * np.tan(film.depth * p))
    return response if quantity == "temperature" else fluid * response - direct_share(film)


def direct_share(film: HotFilm) -> float:
    """k_f/(k_f + k_s): the share of the shortest waves' heat that enters the fluid where it is released."""
    return 1 / (1 + film.peclet ** (1 / 3) / film.cole) if film.peclet else 0.0


def _bisect(falling: Callable[[Array], Array], low: Array, high: Array) -> Array:
    for _ in range(64):
        middle = (low + high) / 2
        above = falling(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return (low + high) / 2


def first_pole(film: HotFilm) -> float:
    """η₁, the rate at which the temperature decays upstream."""
    # G is negative from the first zero of Ai′, at p = 1.014 √Pe.
    limit = min(np.pi / (2 * film.depth), 1.02 * math.sqrt(film.peclet or math.inf))
    return float(
        _bisect(lambda p: (fluid_term(film, p) - p * np.tan(film.depth * p)).real, np.zeros(1), np.array([limit]))[0]
    )


def poles_without_fluid_conduction(film: HotFilm, count: int) -> tuple[Array, Array]:
    """The roots ηⱼ of eq. 74, and −G′ at each."""
    start, depth = np.pi * np.arange(count), film.depth

    def tangent(p: Array) -> Array:
        return film.cole * AIRY_SLOPE * p ** (-2 / 3)

    poles = _bisect(lambda p: start + np.arctan(tangent(p)) - depth * p, start / depth, (start + np.pi / 2) / depth)
    return poles, 2 * tangent(poles) / 3 + depth * poles * (1 + tangent(poles) ** 2)
