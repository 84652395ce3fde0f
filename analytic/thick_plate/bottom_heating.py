"""What a bottom flux that varies adds to the slab's cosine series."""

import numpy as np

from analytic.common import slab
from problems.solution import Array
from problems.thick_plate.slab import Slab

MOST_MODES = 8192
DECAYED = 8.0  # a mode m is below 1e-11 at this distance over m from the bottom


def _amplitudes(plate: Slab, count: int) -> tuple[Array, Array, float]:
    """The waves λ, 2∫q cos λx dx for each, and the mean of q."""
    waves, total = np.pi * np.arange(1, count + 1), np.zeros(count)
    for begin, end, first, last in plate.heating.pieces():
        middle, half = waves * (begin + end) / 2, (end - begin) / 2
        total += last * np.sin(waves * end) - first * np.sin(waves * begin)
        total -= (last - first) * np.sin(middle) * np.sinc(waves * half / np.pi)
    return waves, 2 * total / waves, float(plate.heating.total(np.ones(1), 0.0)[0])


def _arriving(plate: Slab) -> tuple[float, Array]:
    """The cosine series of the flux into a wall at θ = 0: each mode is damped by cosh aλ."""
    waves, amplitudes, mean = _amplitudes(plate, int(DECAYED / plate.aspect) + 1)
    return mean, amplitudes / np.cosh(np.minimum(plate.aspect * waves, 700))


def flux_at_cold_wall(plate: Slab, at: Array) -> Array | float:
    if plate.heating is None:
        return 1.0
    mean, amplitudes = _arriving(plate)
    return mean + slab.cosine_sum(amplitudes, at)


def load(plate: Slab, degree: int) -> Array:
    """That flux, tested against each basis function."""
    if plate.heating is None:
        return slab.means(degree)
    mean, amplitudes = _arriving(plate)
    return mean * slab.means(degree) + amplitudes @ slab.cosine_coefficients(len(amplitudes), degree)


def beyond_uniform(plate: Slab, x: Array, depth: Array) -> tuple[Array, Array]:
    """The temperature under a wall at θ = 0, less that of uniform heating; and a bound on the modes left out."""
    values, error, aspect = np.zeros_like(x), np.zeros_like(x), plate.aspect
    if plate.heating is None:
        return values, error
    waves, amplitudes, mean = _amplitudes(plate, MOST_MODES)
    height, variation = np.maximum(aspect - depth, 0), abs(amplitudes * waves).max()
    counts = 2 ** np.ceil(np.log2(np.clip(DECAYED / np.maximum(height, 1e-300), 8, MOST_MODES))).astype(int)
    # sinh λd/cosh λa = (exp(−λ(a − d)) − exp(−λ(a + d)))/(1 + exp(−2λa))
    series = np.append(0, amplitudes / (aspect * waves * (1 + np.exp(-2 * aspect * waves))))
    for count in np.unique(counts):
        here = counts == count
        for sign, distance in ((1, height[here]), (-1, aspect + depth[here])):
            z = np.exp(np.pi * (1j * x[here] - distance))
            values[here] += sign * np.polynomial.polynomial.polyval(z, series[: count + 1]).real
        error[here] = 2 * variation * np.exp(-np.pi * count * height[here]) / (aspect * np.pi**2 * count)
    return values + (mean - 1) * depth / aspect, error


def interior(plate: Slab, wall: Array, at: Array) -> tuple[Array, Array]:
    """The temperature at the depth `below`, and a bound on the modes left out."""
    assert plate.below
    values, tail = slab.interior(wall, plate.aspect, plate.bottom, at, plate.below)
    more, doubt = beyond_uniform(plate, at, np.full_like(at, plate.below * plate.aspect))
    return values + more, tail + doubt
