"""Vertex-centred finite volumes for the slab, on a tensor mesh, reduced to its faces.

The depth direction is diagonalised, which leaves one tridiagonal system per mode. Those are factorised
without a subtraction, so the thin cells at the corners cost no digits.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import svd
from scipy.linalg.lapack import dpttrs

from problems.solution import Array


@lru_cache(maxsize=32)
def compute_depth_modes(steps: tuple[float, ...], fixed_bottom: bool) -> tuple[Array, Array]:
    """Return the ascending eigenvalues of −∂²/∂ζ² on cells of the sizes `steps`, and the modes [mode, level]."""
    root_heights = np.sqrt((np.append(steps, 0) + np.append(0, steps)) / 2)
    gradient = np.diff(np.eye(len(root_heights)), axis=0) / np.sqrt(steps)[:, None] / root_heights
    # LAPACK finds the small singular values of a square bidiagonal matrix to full relative accuracy.
    square = gradient[:, :-1] if fixed_bottom else np.pad(gradient, ((0, 1), (0, 0)))
    _, singular_values, modes = svd(square, lapack_driver="gesvd")
    return singular_values[::-1] ** 2, np.pad(modes[::-1], ((0, 0), (0, int(fixed_bottom)))) / root_heights


class SlabVolumes:
    """The slab's equations in one implicit stage, as a linear relation between its faces' temperatures and heat.

    The unknowns are the amplitudes [mode, node] of the depth modes. A `source` is their right-hand side.

    The lowest mode may have no path to ground. So it is solved with the conductance `shunt` added on both sides of
    its equation, and its amplitude is then recovered from the temperature of the upper face.
    """

    def __init__(self, links: Array, widths: Array, depth_modes: tuple[Array, Array], rate: float, shunt: Array):
        """`links` are the axial conductances, and `rate` is the heat capacity over the stage's time step."""
        eigenvalues, self.modes = depth_modes
        self.face_modes = self.modes[:, [0, -1]]
        self.storage, self.shunt = rate * widths, shunt
        ground = np.outer(widths, eigenvalues + rate)
        ground[:, 0] += shunt

        # The conductance to ground that each node sees on either side, by continued fractions.
        grounds = np.stack([ground, ground[::-1]], axis=1)
        seen = np.zeros_like(grounds)
        for i, link in enumerate(np.stack([links, links[::-1]], axis=1)[:, :, None]):
            behind = seen[i] + grounds[i]
            seen[i + 1] = link * behind / (link + behind)
        left, right = seen[:, 0], seen[::-1, 1]
        self.green_diagonal = 1 / (left + right + ground)
        self.attenuation = links[:, None] / (links[:, None] + (right + ground)[1:])

        # The factors LDLᵀ of all modes, as those of one tridiagonal matrix.
        next_links = np.append(links, 0)[:, None]
        pivots = left + ground + next_links
        self.factors = pivots.T.ravel(), (-next_links / pivots).T.ravel()[:-1]

    def project_heat(self, heat: Array) -> Array:
        """Return the source of the heat [face, node] that enters the first faces."""
        return self.face_modes[:, : len(heat)] @ heat

    def build_face_relation(self, face_count: int) -> tuple[Array, Array]:
        """Return P and Q in P θ = Q heat + `compute_offset`, for θ and heat on the first `face_count` faces."""
        shapes, count = self.face_modes[:, :face_count], len(self.shunt)
        weights = (shapes[:, :, None] * shapes[:, None, :]).reshape(len(shapes), -1)
        weights[0] = 0
        green = self._sum_green_functions(np.column_stack([np.eye(len(shapes), 1), weights]))
        lowest, higher = green[0], green[1:].reshape(face_count, face_count, count, count)

        temperature_matrix = np.eye(face_count * count)
        temperature_matrix[:count, :count] -= lowest * self.shunt
        heat_matrix = np.block([list(row) for row in higher])
        if face_count == 2:
            # The lowest mode is then uniform in depth, so it drops out of the difference between the faces.
            temperature_matrix[count:, :count] = -np.eye(count)
            heat_matrix[count:] -= heat_matrix[:count]
        heat_matrix[:count] = temperature_matrix[:count, :count] @ heat_matrix[:count]
        heat_matrix[:count] += shapes[0, 0] ** 2 * np.tile(lowest, face_count)
        return temperature_matrix, heat_matrix

    def compute_offset(self, source: Array, temperature_matrix: Array) -> Array:
        """Return the term of the face relation that is due to `source`."""
        amplitudes, count = self._solve_modes(source), len(self.shunt)
        shapes = self.face_modes[1:, : len(temperature_matrix) // count]
        offset = temperature_matrix @ (shapes.T @ amplitudes[1:]).ravel()
        offset[:count] += self.face_modes[0, 0] * amplitudes[0]
        return offset

    def compute_amplitudes(self, source: Array, upper_temperature: Array) -> Array:
        """Return the amplitudes, for a `source` that includes all heat through the faces."""
        amplitudes, shapes = self._solve_modes(source), self.face_modes[:, 0]
        amplitudes[0] = (upper_temperature - shapes[1:] @ amplitudes[1:]) / shapes[0]
        return amplitudes

    def _solve_modes(self, source: Array) -> Array:
        return dpttrs(*self.factors, source.ravel())[0].reshape(source.shape)

    def _sum_green_functions(self, weights: Array) -> Array:
        """Return, for each column of `weights`, the weighted sum of the inverses of the modes' matrices."""
        count = len(self.shunt)
        lower_triangle, row = np.zeros((count, count, weights.shape[1])), self.green_diagonal.copy()
        for i in range(count):
            if i:
                row[:i] *= self.attenuation[i - 1]
            lower_triangle[i, : i + 1] = row[: i + 1] @ weights
        triangles = lower_triangle.transpose(2, 0, 1)
        return triangles + np.tril(triangles, -1).transpose(0, 2, 1)
