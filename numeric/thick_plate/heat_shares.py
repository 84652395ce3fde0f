"""Puts heating that varies onto the unknowns of a mesh."""

import numpy as np

from problems.common.heating import Heating
from problems.solution import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def shared_out(heating: Heating, places: Array, time: float = 0.0, volume_ends: Array | None = None) -> Array:
    """Each bit of heat is split between its two nearest places so that its centre stays where it is.

    Plain cell sums would move it by an amount that jumps about as the mesh is refined, which spoils extrapolation.
    Uniform heating is split at `volume_ends`, which lie at or ahead of the midpoints, and by default at them.
    """
    half_widths = np.diff(places) / 2 if volume_ends is None else volume_ends - places[:-1]
    between = places[:-1, None] + half_widths[:, None] * (1 + _NODES)
    totals = heating.total(np.append(between, 1.0), time)
    return np.diff(totals[:-1].reshape(between.shape) @ _WEIGHTS / 2, prepend=0, append=totals[-1])
