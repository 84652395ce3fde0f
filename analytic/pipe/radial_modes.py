"""The conduction modes of the pipe's cross-section, by spectral elements that are graded towards the interface."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import solve_triangular, svd

from problems.pipe.heated import HeatedPipe
from problems.solution import Array

MAX_SIZE_RATIO = 2.3  # between the distances of an element's two edges from the surface that it is graded towards


@dataclass(frozen=True, eq=False)
class RadialModes:
    """Modes ψ with ∫ k ψᵢ ψⱼ dA = δᵢⱼ and ∫ k ψᵢ′ ψⱼ′ dA = σᵢ² δᵢⱼ. Mode 0 is the constant.

    Attributes:
        edges: The elements' edges, as r − 1.
        coefficients: The modes' Legendre coefficients, indexed [element, degree, mode].
        wavenumbers: σ of each mode but the constant, in rising order.
        advection: The matrix ∫ peclet·u ψᵢ ψⱼ dA.
        wall_integrals: ∫ ψ dA over the wall.
        interface_fluxes: k dψ/dr at the interface.
    """

    edges: Array
    coefficients: Array
    wavenumbers: Array
    advection: Array
    wall_integrals: Array
    interface_fluxes: Array

    def evaluate(self, offsets: Array) -> Array:
        """Return the modes at r = 1 + `offsets`, indexed [offset, mode]."""
        elements = np.searchsorted(self.edges[1:-1], offsets)
        local = 2 * (offsets - self.edges[elements]) / np.diff(self.edges)[elements] - 1
        polynomials = legendre.legvander(local, self.coefficients.shape[1] - 1)
        values = np.empty((len(offsets), self.coefficients.shape[2]))
        for element in np.unique(elements):
            inside = elements == element
            values[inside] = polynomials[inside] @ self.coefficients[element]
        return values


def _grade_distances(smallest: float, extent: float) -> Array:
    """Return the edges' distances from a surface: 0, then a geometric series from `smallest` to `extent`."""
    count = max(math.ceil(math.log(extent / smallest, MAX_SIZE_RATIO)), 0)
    return np.append(0, np.geomspace(extent, smallest, count + 1)[::-1])


def _build_edges(problem: HeatedPipe, corner_fraction: float) -> Array:
    """Return r − 1 of the edges. The elements at a corner are `corner_fraction` of its length scale."""
    smallest = corner_fraction * problem.corner_scale
    fluid = -_grade_distances(smallest, 1.0)[::-1]
    if not problem.ramp:
        return np.append(fluid, _grade_distances(smallest, problem.thickness)[1:])
    # A rising flux meets the adiabatic ends in singular corners of the outer surface too.
    half = problem.thickness / 2
    inner = _grade_distances(smallest, half)
    outer = _grade_distances(math.sqrt(corner_fraction) * min(half, problem.length), half)
    return np.concatenate([fluid, inner[1:-1], problem.thickness - outer[::-1]])


def _build_basis(edges: Array, degree: int, nodes: Array, conductances: Array) -> Array:
    """Return the Legendre coefficients [element, degree, function] of a basis whose stiffness matrix is the identity.

    Each function is zero at the interface, and has a gradient in one element only. So no difference of large
    stiffnesses is ever formed. `conductances` is k dA at the quadrature `nodes` of each element.
    """
    gradients = legendre.legvander(nodes, degree - 1)
    basis = np.zeros((len(edges) - 1, degree + 1, len(edges) - 1, degree))
    for element, width in enumerate(np.diff(edges)):
        factor = np.linalg.qr(np.sqrt(conductances[element])[:, None] * gradients, mode="r")
        orthonormal = solve_triangular(factor, np.eye(degree))
        is_fluid = edges[element] < 0
        near_edge = 1 if is_fluid else -1
        integrals = legendre.legint(orthonormal, lbnd=near_edge, scl=width / 2)
        beyond = slice(element) if is_fluid else slice(element + 1, None)
        basis[element, :, element] = integrals
        basis[beyond, 0, element] = legendre.legval(-near_edge, integrals)
    return basis.reshape(len(edges) - 1, degree + 1, -1)


def _compute_interface_fluxes(edges: Array, coefficients: Array, k_ratio: float) -> Array:
    """Return k dψ/dr at the interface: the mean of both sides, weighted by 1/k since each side's error grows with k."""
    wall_element = np.count_nonzero(edges < 0)
    fluid_slopes = legendre.legval(1, legendre.legder(coefficients[wall_element - 1])) * -2 / edges[wall_element - 1]
    wall_slopes = legendre.legval(-1, legendre.legder(coefficients[wall_element])) * 2 / edges[wall_element + 1]
    return np.asarray((fluid_slopes + wall_slopes) / (1 + k_ratio))


def compute_radial_modes(problem: HeatedPipe, degree: int, corner_fraction: float) -> RadialModes:
    """Return the modes for elements of that `degree`, the smallest `corner_fraction` of the corner's length scale."""
    edges = _build_edges(problem, corner_fraction)
    nodes, weights = legendre.leggauss(degree + 2)  # exact for u ψ ψ r
    half_widths = np.diff(edges)[:, None] / 2
    offsets = edges[:-1, None] + half_widths * (1 + nodes)
    areas = half_widths * weights * (1 + offsets) ** problem.power
    in_wall = offsets > 0
    conductances = np.where(in_wall, areas / problem.k_ratio, areas)
    polynomials = legendre.legvander(nodes, degree)

    basis = _build_basis(edges, degree, nodes, conductances)
    basis[:, 0] -= np.tensordot(conductances, polynomials @ basis, 2) / conductances.sum()
    # The singular values of the mass matrix's square root are 1/σ. The mass matrix itself would square their range.
    mass_root = np.sqrt(conductances)[..., None] * (polynomials @ basis)
    _, inverse_wavenumbers, rotation = svd(mass_root.reshape(areas.size, -1), full_matrices=False)
    constant = np.zeros((*basis.shape[:2], 1))
    constant[:, 0] = conductances.sum() ** -0.5
    coefficients = np.concatenate([constant, basis @ (rotation.T / inverse_wavenumbers)], axis=2)

    values = polynomials @ coefficients
    flows = problem.peclet * problem.speed(1 + offsets[~in_wall]) * areas[~in_wall]
    advection = values[~in_wall].T @ (flows[:, None] * values[~in_wall])
    return RadialModes(
        edges=edges,
        coefficients=coefficients,
        wavenumbers=1 / inverse_wavenumbers,
        advection=advection,
        wall_integrals=areas[in_wall] @ values[in_wall],
        interface_fluxes=_compute_interface_fluxes(edges, coefficients, problem.k_ratio),
    )
