"""Continuous piecewise polynomials in σ = √x, and their discrete cosine modes."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import block_diag, lapack

from problems.errors import SolverError
from problems.solution import Array


@dataclass(frozen=True, eq=False)
class ReferenceElement:
    """Quadrature nodes and weights on 0 ≤ t ≤ 1, and matrices that act on values at those nodes."""

    nodes: Array
    weights: Array
    derivative: Array
    to_legendre: Array


@cache
def build_reference_element(degree: int, has_left_node: bool = True) -> ReferenceElement:
    """Return the Gauss–Lobatto element of `degree`, or without the left node the Gauss–Radau element."""
    node_polynomial = np.zeros(degree + 2)
    node_polynomial[[degree - 1 if has_left_node else degree, degree + 1]] = -1, 1
    nodes = np.sort(legendre.legroots(node_polynomial).real)
    nodes[-1] = 1.0
    if has_left_node:
        nodes[0] = -1.0
    to_legendre = np.linalg.inv(legendre.legvander(nodes, degree))
    derivative = legendre.legvander(nodes, degree - 1) @ legendre.legder(to_legendre, scl=2)
    derivative -= np.diag(derivative.sum(axis=1))
    return ReferenceElement((1 + nodes) / 2, to_legendre[0], derivative, to_legendre)


@dataclass(frozen=True, eq=False)
class AxialMesh:
    """Elements of one `degree` between `edges`, which rise in σ from 0 to 1.

    An array of element values has degree + 1 entries for each element, and may jump at an edge. An array of node
    values has one entry for each distinct node. The first element has no node at σ = 0, where dx/dσ vanishes.
    """

    edges: Array
    degree: int

    @cached_property
    def elements(self) -> list[ReferenceElement]:
        return [build_reference_element(self.degree, index > 0) for index in range(len(self.edges) - 1)]

    @cached_property
    def sigma(self) -> Array:
        """σ, as element values."""
        nodes = np.array([element.nodes for element in self.elements])
        return (self.edges[:-1, None] + np.diff(self.edges)[:, None] * nodes).ravel()

    @cached_property
    def weights(self) -> Array:
        """The quadrature weights of ∫ dσ, as element values."""
        return (np.diff(self.edges)[:, None] * np.array([element.weights for element in self.elements])).ravel()

    @cached_property
    def scatter(self) -> Array:
        """The matrix that turns node values into element values."""
        element_count = len(self.elements)
        node_indices = self.degree * np.arange(element_count)[:, None] + np.arange(self.degree + 1)
        return np.eye(self.degree * element_count + 1)[node_indices.ravel()]

    @cached_property
    def mass(self) -> Array:
        """The quadrature weights of ∫ dx, as node values."""
        return (2 * self.sigma * self.weights) @ self.scatter

    def compute_modes(self) -> tuple[Array, Array]:
        """Return the eigenvalues of −d²/dx² with adiabatic ends, and the orthonormal eigenvectors √mass·θ as columns.

        The eigenvalues span many decades, so they come from Jacobi's SVD, which has a high relative accuracy.
        """
        widths = np.diff(self.edges)
        derivative = block_diag(*(each.derivative / width for each, width in zip(self.elements, widths, strict=True)))
        gradient = np.sqrt(self.weights / (2 * self.sigma))[:, None] * (derivative @ self.scatter) / np.sqrt(self.mass)
        # joba=2 allows for scaled rows and columns, and jobu=3 omits the left singular vectors.
        singular_values, _, vectors, work, _, status = lapack.dgejsv(gradient, joba=2, jobu=3, jobv=0, jobr=0)
        if status:
            raise SolverError(f"the SVD of the slab's axial modes failed with LAPACK status {status}")
        eigenvalues = (singular_values * work[0] / work[1]) ** 2
        eigenvalues[-1] = 0.0  # the uniform mode
        return eigenvalues, vectors

    def locate(self, sigma: Array) -> Array:
        """Return the index of the element that holds each of `sigma`."""
        return np.searchsorted(self.edges[1:-1], sigma)

    def interpolate(self, values: Array, sigma: Array) -> Array:
        """Return the polynomials with the element values `values` at `sigma`."""
        by_element = values.reshape(len(self.elements), -1)
        series = np.array([each.to_legendre @ row for each, row in zip(self.elements, by_element, strict=True)])
        index = self.locate(sigma)
        local = (sigma - self.edges[index]) / np.diff(self.edges)[index]
        return legendre.legval(2 * local - 1, series[index].T, tensor=False)
