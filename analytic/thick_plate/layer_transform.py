"""The Laplace transform of the thermal boundary layer in Blasius flow, for any wall temperature.

With σ = √x, primes for ∂/∂η, and z the transform variable times the transit time L/U,

    z σ² θ + (σ/2) f′ ∂θ/∂σ = θ″/Pr + f θ′/2.

The unknown is φ = θ exp(Pr ∫f dη/4), which has the wall value and the wall gradient of θ. It turns the right side into
the symmetric φ″/Pr − (f′/4 + Pr f²/16) φ, so that the wall gradient converges at twice the order of φ.

One Gauss–Lobatto element spans the layer. Along the wall the method is discontinuous Galerkin, element by element.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from analytic.thick_plate import blasius
from analytic.thick_plate.spectral_elements import AxialMesh, ReferenceElement, build_reference_element
from problems.solution import Array

# The layer ends where Pr ∫f dη/2 has this value. θ is below exp(−EDGE_DECAY) of the wall's there.
EDGE_DECAY = 24.0
# Below this value of Pr^(1/3) |z| σ² the storage term changes the wall gradient by less than rounding does.
NEGLIGIBLE_STORAGE = 1e-13


@dataclass(frozen=True)
class NormalGrid:
    """`degree` + 1 nodes at η = wall_scale·sinh(rate·t), for t from 0 to 1. The outer one, where θ = 0, is dropped."""

    prandtl: float
    degree: int
    wall_scale: float

    @cached_property
    def operators(self) -> tuple[Array, Array, Array]:
        """The quadrature weights in η, the velocity f′, and the weak form of −φ″/Pr + (f′/4 + Pr f²/16) φ."""
        element = build_reference_element(self.degree)
        rate = np.arcsinh(_find_edge(self.prandtl) / self.wall_scale)
        eta = self.wall_scale * np.sinh(rate * element.nodes)
        jacobian = self.wall_scale * rate * np.cosh(rate * element.nodes)
        weights, derivative = element.weights * jacobian, element.derivative / jacobian[:, None]
        clipped = np.minimum(eta, blasius.EDGE)
        stream_function = blasius.stream_function()(clipped) + eta - clipped
        velocity = blasius.stream_function().deriv()(clipped)
        diffusion = (derivative.T * weights) @ derivative / self.prandtl
        transport = diffusion + np.diag(weights * (velocity / 4 + self.prandtl * stream_function**2 / 16))
        return weights[:-1], velocity[:-1], transport[:-1, :-1]


def _find_edge(prandtl: float) -> float:
    """Return η at which Pr ∫f dη/2 is about EDGE_DECAY."""
    eta = np.geomspace(1e-2, 1e3, 200)
    clipped = np.minimum(eta, blasius.EDGE)
    excess, stream_function = eta - clipped, blasius.stream_function()
    integral = stream_function.integ(lbnd=0)(clipped) + stream_function(clipped) * excess + excess**2 / 2
    return float(np.interp(2 * EDGE_DECAY / prandtl, integral, eta))


def build_normal_grid(prandtl: float, degree: int, max_storage: float, axial_scale: float) -> NormalGrid:
    """Return a grid for |z| up to `max_storage`, over a wall whose θ varies within a distance of `axial_scale`.

    The penetration depth is 1/√(Pr |z|). The sublayer over that distance is ∛(axial_scale/Pr) thick, but carries little
    heat, so the wall scale is the geometric mean of its thickness and the layer's.
    """
    layer = max(prandtl ** (1 / 6), prandtl ** (1 / 3)) * min(axial_scale, 1) ** (-1 / 6)
    inverse_depth = max(layer, np.sqrt(prandtl * max_storage) / 2)
    return NormalGrid(prandtl, degree, 3 / inverse_depth)


def compute_gradient_matrix(mesh: AxialMesh, grid: NormalGrid, storage: complex) -> Array:
    """Return the matrix from the wall's θ to −θ′(0), both as element values of `mesh`, for z = `storage`."""
    size, count = mesh.sigma.size, mesh.degree + 1
    matrix = np.zeros((size, size), complex if storage else float)
    profiles = np.zeros((grid.degree - 1, 0))  # at the element's inlet, a column for each wall value upstream
    for index, element in enumerate(mesh.elements):
        left, right = mesh.edges[index : index + 2]
        local_storage = storage * right**2
        if abs(local_storage) * max(grid.prandtl, 1) ** (1 / 3) < NEGLIGIBLE_STORAGE:
            local_storage = 0.0
        transfer = _compute_transfer_matrix(element, grid, round(left / right, 15), local_storage)
        outputs = np.hstack([transfer[:, count:] @ profiles, transfer[:, :count]])
        matrix[index * count : (index + 1) * count, : (index + 1) * count] = outputs[:count]
        profiles = outputs[count:]
    return matrix


@lru_cache(maxsize=1024)
def _compute_transfer_matrix(element: ReferenceElement, grid: NormalGrid, inlet: float, storage: complex) -> Array:
    """Return the matrix from (wall values, inlet profile) to (wall gradients, outlet profile) for `inlet` ≤ σ ≤ 1."""
    weights, velocity, transport = grid.operators
    count, inner_count = len(element.nodes), len(weights) - 1
    sigma = inlet + (1 - inlet) * element.nodes
    inflow = inlet / (2 * (1 - inlet) * element.weights[0])
    advection = sigma[:, None] * element.derivative / (2 * (1 - inlet))
    advection[0, 0] += inflow

    # The unknowns are φ[axial node, normal node] off the wall.
    axial, normal = np.arange(count), np.arange(inner_count)
    system = np.zeros((count, inner_count, count, inner_count), complex if storage else float)
    system[axial, :, axial, :] = transport[1:, 1:] / weights[1:, None]
    system[:, normal, :, normal] += velocity[1:, None, None] * advection
    system[axial[:, None], normal, axial[:, None], normal] += storage * sigma[:, None] ** 2
    load = np.zeros((count, inner_count, count + inner_count))
    load[axial, :, axial] = -transport[1:, 0] / weights[1:]
    load[0, normal, count + normal] = inflow * velocity[1:]
    unknown_count = count * inner_count
    phi = np.linalg.solve(system.reshape(unknown_count, -1), load.reshape(unknown_count, -1)).reshape(load.shape)

    # The residual of the wall node's equation is the gradient, to twice the order of the polynomial's own slope.
    residual = transport[0, 1:] @ phi
    residual[axial, axial] += transport[0, 0] + storage * sigma**2 * weights[0]
    return np.vstack([grid.prandtl * residual, phi[-1]])
