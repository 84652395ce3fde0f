"""Inversion of a Laplace transform on a vertical line, by the trapezoidal rule and Euler summation."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from problems.solution import Array, Profile

AVERAGED_TERMS = 12
TRANSFORM_ROUNDING = 1e-14


@dataclass(frozen=True)
class EulerInversion:
    """The rule with `term_count` nodes s = (damping/2 + iπk)/t. The transform need not exist to their left.

    It returns f(t) + exp(−damping)·f(3t) + …, and magnifies the transform's rounding error by exp(damping/2).
    """

    term_count: int
    damping: float

    def compute_nodes(self, time: float) -> Array:
        return (self.damping / 2 + 1j * np.pi * np.arange(self.term_count)) / time

    def invert(self, transform: Callable[[complex], Array], time: float) -> Profile:
        """Return f(`time`), where `transform` gives s·F(s). The error covers truncation, aliasing and rounding."""
        terms = np.array([transform(s) / s for s in self.compute_nodes(time)])
        early_mean = abs(terms[0]) * self.damping / (2 * time)  # s·F(s) on the real axis
        terms *= math.exp(self.damping / 2) / time
        terms[0] /= 2
        terms[1::2] *= -1
        sums = np.cumsum(terms.real, axis=0)
        for _ in range(AVERAGED_TERMS):
            sums = (sums[1:] + sums[:-1]) / 2
        truncation = abs(sums[-3:-1] - sums[-1]).max(axis=0)
        # This bounds f(3t) if f grows at most linearly, or decays.
        aliasing = math.exp(-self.damping) * (3 * abs(sums[-1]) + early_mean)
        return Profile(sums[-1], truncation + aliasing + TRANSFORM_ROUNDING * abs(terms).sum(axis=0))
