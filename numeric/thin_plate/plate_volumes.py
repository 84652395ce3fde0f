"""Conservative finite volumes for a thin plate under Lighthill's superposition integral.

θ is piecewise linear in z = x^ν, which holds the leading-edge singularity exactly. A state is θ(0) and the rise over
each cell; each equation balances the heat between the leading edge and one face.
In that form conduction is diagonal, so no α is large enough to drown the other terms in rounding.
"""

from collections.abc import Callable

import numpy as np

from numeric.thin_plate.convection import build_convection, compute_log_ratio
from numeric.thin_plate.semiseparable import Factorisation, add_separable, multiply_blocks
from problems.common.wall_law import WallLaw
from problems.solution import Array

_GAUSS, _WEIGHTS = np.polynomial.legendre.leggauss(3)  # x is a polynomial in z of degree 2 or 5


class PlateVolumes:
    def __init__(self, law: WallLaw, nodes: Array) -> None:
        """`nodes` are values of z from 0. Faces lie midway between them, and at the trailing edge."""
        self.law, self.nodes = law, nodes
        self.face_z = np.append((nodes[1:] + nodes[:-1]) / 2, nodes[-1])
        self.faces = self.face_z ** (1 / law.nu)
        self._convection = build_convection(law, nodes, self.face_z)
        self._conductance = np.append(law.nu * self.face_z[:-1] / (self.faces[:-1] * np.diff(nodes)), 0)
        # Integrals over x of the hat functions: each in full, each up to its own face, and the next up to that face.
        cell_means = np.append(0, self._average_x(nodes[:-1], nodes[1:]))
        self._full_hats = np.diff(cell_means, append=self.faces[-1])
        self._next_hats = (self.faces - self._average_x(nodes, self.face_z)) / 2
        self._next_hats[-1] = 0
        self._own_hats = self.faces - cell_means - self._next_hats

    def _average_x(self, low: Array, high: Array) -> Array:
        z = low[:, None] + (high - low)[:, None] * (1 + _GAUSS) / 2
        return z ** (1 / self.law.nu) @ _WEIGHTS / 2

    def integrate(self, values: Array) -> Array:
        """Return the integral over x, up to each face, of the function with `values` at the nodes."""
        integrals = self._own_hats * values
        integrals[1:] += (self._full_hats * values)[:-1].cumsum()
        integrals[:-1] += self._next_hats[:-1] * values[1:]
        return integrals

    def convect(self, state: Array) -> Array:
        """Return the heat that the stream takes up ahead of each face."""
        return multiply_blocks(self._convection, state)

    def factorise(self, alpha: float = 0.0, sink: Array | float = 0.0) -> Callable[[Array], Array]:
        """Return the solver of Hθ − αθ″ + sink·θ = q, from the integral of q up to each face to the state."""
        sink = np.broadcast_to(sink, self.nodes.shape)
        row_terms = self.integrate(sink)
        next_sink = np.append(sink[1:], 0)
        column_terms = np.append(0, (self._full_hats * sink)[:-1].cumsum())
        superdiagonal = self._next_hats * next_sink - alpha * self._conductance
        blocks = (add_separable(block, row_terms, column_terms, superdiagonal) for block in self._convection)
        return Factorisation(blocks).solve

    def build_uniform_state(self) -> Array:
        """Return the state θ = 1."""
        return np.eye(1, len(self.nodes))[0]

    def compute_reduced_flux(self, state: Array) -> tuple[Array, Array]:
        """Return the centroid z of each volume, and the mean of x^ν Hθ over it."""
        m, nu = self.law.m, self.law.nu
        # Differences of powers of x would cancel in the thinnest volumes, and leave their centroids out of order.
        extents = compute_log_ratio(self.face_z, np.append(0, self.face_z[:-1])) / nu
        isothermal_shares = -np.expm1(-m * extents) / m
        centroids = self.face_z * -np.expm1(-extents) / isothermal_shares
        return centroids, np.diff(self.convect(state), prepend=0) / (self.faces**m * isothermal_shares)
