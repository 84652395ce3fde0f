"""Exact solution of the thin plate with axial conduction under uniform heating.

    ∂θ/∂τ = α θ″ + 1 − Hθ,   θ′(0) = θ′(1) = 0,   θ = 0 at τ = 0

The power series of `analytic.thin_plate.joneydi` converges for every α, but needs digits in proportion to the
inverse width of the edge layers. So θ′ is expanded in Legendre polynomials on intervals that shrink
geometrically towards both edges, which converges exponentially in double precision whatever that width.
Time is handled by the Laplace transform. The error estimate compares two degrees and two contours.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse import csr_array
from scipy.special import roots_jacobi

from analytic.thin_plate import mellin
from analytic.thin_plate.wall_law import power_response
from problems.common.wall_law import WallLaw
from problems.errors import InputError
from problems.solution import Array, Profile
from problems.thin_plate import ThinPlate

DEGREES = (19, 22)
SHIFT = 10.0  # the Laplace variable, times τ, at which the matrix is factorised
RATIO = 3.0  # between neighbouring intervals
ROUNDING = 2e-12  # relative to the largest value; the contour sum amplifies rounding about a hundredfold

_gauss = cache(legendre.leggauss)


def exact(problem: ThinPlate, at: Array, quantity: str) -> Profile:
    problem.require_uniform()
    law = problem.law
    if problem.alpha == 0:
        return _without_conduction(law, problem.time, at, quantity)
    return conducting(law, problem.alpha, problem.time, at, quantity)


def exact_rate(problem: ThinPlate, at: Array) -> Profile:
    """Return ∂θ/∂τ."""
    problem.require_uniform()
    law, time = problem.law, problem.time
    if not time:
        raise InputError("a rate of change needs a time after 0")
    if problem.alpha == 0:
        return mellin.integral(law, mellin.DECAY, np.where(at > 0, at**law.nu / time, 1.0)).scaled(1.0 * (at > 0))
    rough, fine = (_expand(law, problem.alpha, time, 0.0, degree, is_rate=True) for degree in DEGREES)
    return _sum_series(law, rough, fine, at, "temperature")


def conducting(law: WallLaw, alpha: float, time: float | None, at: Array, quantity: str, leak: float = 0.0) -> Profile:
    """For α > 0. A steady plate may also lose the heat leak·θ."""
    rough, fine = (_expand(law, alpha, time, leak, degree) for degree in DEGREES)
    return _sum_series(law, rough, fine, at, quantity)


def _sum_series(law: WallLaw, rough: _Expansion, fine: _Expansion, at: Array, quantity: str) -> Profile:
    series, other = (e.temperature if quantity == "temperature" else e.reduced_flux for e in (fine, rough))
    change = series.copy()
    change[:, : other.shape[1]] -= other
    # The sum of the coefficients' changes bounds the change anywhere in an interval.
    bound = 2 * abs(change).sum(axis=1) + ROUNDING * abs(series[:, 0]).max()
    ends = fine.ends
    interval = np.clip(np.searchsorted(ends, at) - 1, 0, len(ends) - 2)
    local = 2 * (at - ends[interval]) / np.diff(ends)[interval] - 1
    values = np.empty_like(at)
    for index in np.unique(interval):
        values[interval == index] = legendre.legval(local[interval == index], series[index])
    profile = Profile(values, bound[interval])
    return profile if quantity == "temperature" else profile.scaled(at**-law.nu)


def _without_conduction(law: WallLaw, time: float | None, at: Array, quantity: str) -> Profile:
    """Treviño & Liñán, eqs. 21 and 45."""
    z = at**law.nu
    if time is None:
        values = z / power_response(law, law.nu) if quantity == "temperature" else np.ones_like(z)
        return Profile(values, 1e-14 * values)
    y = np.where(at > 0, z / time, 1.0)
    if quantity == "temperature":
        return mellin.integral(law, mellin.RAMP, y).scaled(time * (at > 0))
    return mellin.integral(law, mellin.DECAY, y, minus=1).scaled(-1)


@dataclass(frozen=True, eq=False)
class _Expansion:
    """Legendre coefficients, one row per interval, of θ and of x^ν Hθ."""

    ends: Array
    temperature: Array
    reduced_flux: Array


def _interval_ends(law: WallLaw, alpha: float, time: float | None) -> Array:
    diffusion = min(np.sqrt(alpha * time), 1.0) if time else 1.0
    # θ has a term x^(2−ν) at the leading edge; five decades below the layer it is under the rounding.
    leading = 1e-5 * min(alpha ** (1 / (2 - law.nu)), diffusion)
    # The trailing layer is as high as it is wide, so one under 1e-12 can go unresolved.
    trailing = max(min(alpha ** (1 / (2 - law.beta)), diffusion), 1e-12)
    left, right = (
        0.5 / RATIO ** np.arange(max(np.log(0.5 / width) / np.log(RATIO), 0) + 1) for width in (leading, trailing)
    )
    return np.concatenate([[0], left[::-1], 1 - right[1:], [1]])


@dataclass(frozen=True, eq=False)
class _Galerkin:
    """What α and time leave alone. `values` are the basis and the Legendre polynomials at the nodes, for θ and Hθ."""

    convection: Array
    mass: Array
    load: Array
    values: tuple[tuple[Array, Array], ...]


@lru_cache(maxsize=24)  # about 6 MB each; a scan of α comes back to the same intervals
def _galerkin(law: WallLaw, edges: tuple[float, ...], degree: int) -> _Galerkin:
    ends = np.array(edges)
    widths, count = np.diff(ends), len(ends) - 1
    nodes, weights = (np.tile(rule, (count, 1)) for rule in _gauss(degree + 1))
    gauss = nodes.copy()
    plain = _basis(ends, nodes, degree)
    lengths = (weights * widths[:, None] / 2).ravel()
    # The flux term carries x^(−ν), which the first interval's rule takes as its weight.
    nodes[0], weights[0] = roots_jacobi(degree + 1, 0, -law.nu)
    weights[0] *= (1 + nodes[0]) ** law.nu
    x = ends[:-1, None] + widths[:, None] * (1 + nodes) / 2
    bracket = _bracket(law, ends, nodes, degree)
    tested = _basis(ends, nodes, degree).T * (weights * widths[:, None] / 2 * x**-law.nu).ravel()
    values = (csr_array(plain), legendre.legvander(gauss, degree)), (bracket, legendre.legvander(nodes, degree))
    # A basis function varies on one interval, and most are zero elsewhere.
    return _Galerkin(csr_array(tested) @ bracket, csr_array(plain.T * lengths) @ plain, lengths @ plain, values)


@lru_cache(maxsize=256)
def _expand(
    law: WallLaw, alpha: float, time: float | None, leak: float, degree: int, is_rate: bool = False
) -> _Expansion:
    """With `is_rate`, the expansion is that of ∂θ/∂τ."""
    ends = _interval_ends(law, alpha, 1 / leak if leak else time)
    system = _galerkin(law, tuple(ends), degree)
    conduction = np.append(0, alpha / np.outer(np.diff(ends), 2 * np.arange(degree) + 1))
    matrix = system.convection + np.diag(conduction) + (SHIFT / time if time else leak) * system.mass
    scale = abs(matrix.diagonal()) ** -0.5
    factors = lu_factor(matrix * np.outer(scale, scale))
    solution = lu_solve(factors, scale * system.load)
    if time:
        inertia = system.mass * np.outer(scale, scale) / time
        solution = _invert(lambda v: lu_solve(factors, inertia @ v), solution, degree, is_rate) / time**is_rate
    series = (
        np.linalg.solve(polynomials, (at_nodes @ (scale * solution)).reshape(len(ends) - 1, -1, 1))[..., 0]
        for at_nodes, polynomials in system.values
    )
    return _Expansion(ends, *series)


def _invert(apply: Callable[[Array], Array], start: Array, degree: int, is_rate: bool) -> Array:
    """Inverts the transform (1 + (s − SHIFT) K)⁻¹ start/s at unit time, where `apply` is K. A rate lacks the 1/s.

    One Krylov space serves every s on the contour, so one factorisation does too.
    """
    size = min(3 * degree, len(start) // 2)
    basis, hessenberg = np.zeros((size + 1, len(start))), np.zeros((size + 1, size))
    basis[0] = start / np.linalg.norm(start)
    for k in range(size):
        vector = apply(basis[k])
        for _ in range(2):
            overlap = basis[: k + 1] @ vector
            hessenberg[: k + 1, k] += overlap
            vector -= overlap @ basis[: k + 1]
        hessenberg[k + 1, k] = np.linalg.norm(vector)
        basis[k + 1] = vector / max(hessenberg[k + 1, k], 1e-300)
    points, factors = _contour(1.9 / degree)
    systems = np.eye(size) + (points - SHIFT)[:, None, None] * hessenberg[:size]
    reduced = (factors if is_rate else factors / points) @ np.linalg.solve(systems, np.eye(size)[0])
    return np.linalg.norm(start) * reduced.imag @ basis[:size]


def _contour(step: float) -> tuple[Array, Array]:
    """A hyperbola for unit time that clears the spectrum, which lies within βπ/2 of the negative axis."""
    u = np.arange(0, 3.3, step)
    points = 6 * (1 + np.sin(1j * u - 0.55))
    factors = np.exp(points) * 6j * np.cos(1j * u - 0.55) * step / np.pi
    factors[0] /= 2
    return points, factors


def _with_constant(ends: Array, ramps: Array) -> Array:
    """Adds the constant, and takes it from the ramps of the first half so that each acts at its own edge."""
    ramps[..., ends[1:] <= 0.5, 0] -= 1
    flat = ramps.reshape(ramps.shape[0] * ramps.shape[1], -1)
    return np.column_stack([np.ones(len(flat)), flat])


def _basis(ends: Array, nodes: Array, degree: int) -> Array:
    """The functions whose slope is Pₖ/width on one interval, at each interval's nodes."""
    count = len(nodes)
    values = np.zeros((count, nodes.shape[1], count, degree))
    integrals = legendre.legint(np.eye(degree), lbnd=-1) / 2
    for i, polynomials in enumerate(legendre.legvander(nodes, degree)):
        values[i, :, i] = polynomials @ integrals
        values[i, :, :i, 0] = 1
    return _with_constant(ends, values)


def _bracket(law: WallLaw, ends: Array, nodes: Array, degree: int) -> Array:
    """x^ν H of each basis function at each node."""
    count, widths = len(nodes), np.diff(ends)
    offsets = widths[:, None] * (1 + nodes) / 2
    values = np.zeros((count, nodes.shape[1], count, degree))
    jacobi, jacobi_weights = roots_jacobi(degree + 4, 0, -law.beta)
    gauss, gauss_weights = _gauss(2 * degree)
    moments = legendre.legvander(gauss, degree - 1) * gauss_weights[:, None] / 2

    def kernel(gap: Array, x: Array) -> Array:
        return (-np.expm1(law.gamma * np.log1p(np.maximum(-gap / x, 1e-16 - 1)))) ** -law.beta

    for j in range(count):
        offset = offsets[j, :, None]
        gap = offset * (1 + jacobi) / 2
        weight = kernel(gap, ends[j] + offset) * (1 + jacobi) ** law.beta * jacobi_weights * offset / (2 * widths[j])
        polynomials = legendre.legvander(2 * (offset - gap) / widths[j] - 1, degree - 1)
        values[j, :, j] = np.einsum("nq,nqk->nk", weight, polynomials)
        # Over the next interval the kernel is nearly singular; it is smooth in the logarithm of the distance.
        near = ((ends[j + 1 : -1] - ends[j + 1])[:, None] + offsets[j + 1 :])[..., None]
        close, far = near[:1], near[1:]
        extent = np.log1p(widths[j] / close)
        depth = close * np.expm1(extent * (1 + gauss) / 2)
        weight = kernel(close + depth, ends[j + 1] + close) * (close + depth) * extent * gauss_weights
        polynomials = legendre.legvander(1 - 2 * depth / widths[j], degree - 1)
        values[j + 1 : j + 2, :, j] = np.einsum("inq,inqk->ink", weight, polynomials) / (2 * widths[j])
        values[j + 2 :, :, j] = kernel(far + widths[j] * (1 - gauss) / 2, ends[j + 1] + far) @ moments
    return _with_constant(ends, values)
