"""The slab's cosine series, for a wall temperature given as a Legendre series in 2√x − 1.

A wall mode cos λx draws the flux aλ tanh aλ from a slab of aspect a over a bottom flux, and aλ coth aλ
over a bottom temperature (Adair & Alimbayev, eqs. 23–26).
"""

from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_legendre

from problems.solution import Array

BLOCK = 64  # modes that are tabulated at a time


@cache
def unit_rule(points: int) -> tuple[Array, Array]:
    gauss = legendre.leggauss if points <= 40 else roots_legendre  # SciPy's is faster, but slow to load
    nodes, weights = gauss(points)
    return (1 + nodes) / 2, weights / 2


@cache
def clustered_rule(points: int) -> tuple[Array, Array, Array]:
    """Nodes u, 1 − u and weights on (0, 1), for integrands with a weak singularity at each end."""
    t, weights = unit_rule(points)
    u = t**3 * (10 - 15 * t + 6 * t**2)
    return u, u[::-1], 30 * (t * (1 - t)) ** 2 * weights


def basis(s: Array, degree: int) -> Array:
    return legendre.legvander(2 * s - 1, degree)


def slope_moments(s: Array, u: Array, kernel: Array, degree: int) -> Array:
    """Σ over u of kernel(s, u) · d/dσ Pⱼ(2σ − 1) at σ = s u, for every s and j."""
    t = 2 * np.outer(s, u) - 1
    moments, before, term = np.empty((len(s), degree)), np.zeros_like(kernel), kernel.copy()
    for j in range(degree):
        moments[:, j] = term.sum(axis=1)
        before *= -j / (j + 1)
        before += (2 * j + 1) / (j + 1) * t * term
        before, term = term, before
    return moments @ legendre.legder(np.eye(degree + 1), scl=2)


@cache
def _half_plane(degree: int) -> Array:
    """2 Σ λ φ̂ψ̂ over all modes, summed as (1/π) ∬ φ′(x) ψ′(ξ) ln|sin(π(x + ξ)/2)/sin(π(x − ξ)/2)|."""
    u, rest, weights = clustered_rule(2 * degree + 60)
    x, gap = u[:, None] ** 2, u[:, None] ** 2 * rest * (1 + u)
    total = np.minimum(2 * x - gap, 2 * (rest * (1 + u))[:, None] + gap)  # x + ξ, or its distance from 2
    kernel = np.log(np.sin(np.pi * total / 2) / np.sin(np.pi * gap / 2)) * weights
    slopes = basis(u, degree - 1) @ legendre.legder(np.eye(degree + 1), scl=2)
    half = slopes.T * (u * weights) @ slope_moments(u, u, kernel, degree)
    return (half + half.T) / np.pi


def cosine_coefficients(modes: int, degree: int) -> Array:
    """∫ Pⱼ cos mπx dx for m = 1 … modes. Plates of about one aspect share a table."""
    step = 1 << max((modes - 1).bit_length() - 2, 6)
    return _cosine_table(-(-modes // step) * step, degree)[:modes]


@lru_cache(maxsize=64)
def _cosine_table(modes: int, degree: int) -> Array:
    t, weights = unit_rule(64)
    panels = (3 * modes + 2 * degree) // 64 + 1
    angle = np.pi / 2 * (np.arange(panels)[:, None] + t).ravel() / panels  # s = sin(angle) suits both factors
    s = np.sin(angle)
    weighted = basis(s, degree) * (np.pi * s * np.cos(angle) * np.tile(weights, panels) / panels)[:, None]
    # The thinnest plates need 8000 modes at 25,000 nodes, so each block of cosines comes from the first by a rotation.
    phase = np.pi * s**2
    first = np.outer(np.arange(1, BLOCK + 1), phase)
    cosines, sines = np.cos(first), np.sin(first)
    blocks = []
    for shift in range(0, modes, BLOCK):
        rotated = cosines * np.cos(shift * phase)
        rotated -= sines * np.sin(shift * phase)
        blocks.append(rotated @ weighted)
    return np.vstack(blocks)[:modes]


def means(degree: int) -> Array:
    """∫ Pⱼ dx."""
    return np.append([1, 1 / 3], np.zeros(degree - 1))


def conductance(aspect: float, bottom: str, waves: Array) -> Array:
    ratio = np.tanh(aspect * waves)
    return aspect * waves * (ratio if bottom == "flux" else 1 / ratio)


def stiffness(aspect: float, bottom: str, degree: int) -> Array:
    """The flux that each basis function sends into the slab, tested against each."""
    waves = np.pi * np.arange(1, int(5 / aspect) + 2)  # beyond, tanh is 1 within exp(−31)
    modes = cosine_coefficients(len(waves), degree)
    matrix = aspect * _half_plane(degree) + 2 * modes.T * (conductance(aspect, bottom, waves) - aspect * waves) @ modes
    return matrix + (bottom == "temperature") * np.outer(means(degree), means(degree))


def cosine_sum(amplitudes: Array, at: Array) -> Array:
    """Σ amplitudeₘ cos mπx from m = 1."""
    return np.polynomial.chebyshev.chebval(np.cos(np.pi * at), np.append(0, amplitudes))


def depth_series(wall: Array, aspect: float, bottom: str, depths: Array, count: int) -> tuple[Array, Array]:
    """The mean temperature at each depth, and the amplitudes [mode, depth] of its cosines (eq. 26)."""
    degree, sign = len(wall) - 1, 1 if bottom == "flux" else -1
    waves, mean = np.pi * np.arange(1, count + 1)[:, None], means(degree) @ wall
    decay = np.exp(-waves * depths) + sign * np.exp(-waves * (2 * aspect - depths))
    at_wall = 2 * (cosine_coefficients(count, degree) @ wall)[:, None]
    level = mean + depths / aspect * (1 if bottom == "flux" else 1 - mean)
    return level, at_wall * decay / (1 + sign * np.exp(-2 * waves * aspect))


def interior(wall: Array, aspect: float, bottom: str, at: Array, below: float) -> tuple[Array, float]:
    """The temperature at a depth, and a bound on the modes left out."""
    depth = aspect * below
    count = 100 * int(min(np.ceil(0.07 / depth), 20))
    level, amplitudes = (part[..., 0] for part in depth_series(wall, aspect, bottom, np.array([depth]), count))
    # The amplitudes fall at least as m^(−3/2), so the tail is under three times the last octave.
    tail = 3 * abs(amplitudes[count // 2 :]).sum() * np.exp(-np.pi * count * depth / 2)
    return level + cosine_sum(amplitudes, at), tail
