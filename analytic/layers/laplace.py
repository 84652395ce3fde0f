"""Exact solution of linear layers: a Laplace transform in time, and Legendre series on pieces that shrink to each face.

Each piece is reduced to a link between its ends and an admittance at each. That ladder is solved without a
subtraction, so neither early times, late times nor thin layers cost digits. The transform is inverted on
Talbot's contour. The error estimate compares two degrees and two contours.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from analytic.common.piecewise import Piecewise, in_blocks
from analytic.common.slab import unit_rule
from analytic.layers import spectral
from problems.layers.parts import Face
from problems.layers.stack import Layers
from problems.protocols import RATE_OF_CHANGE
from problems.solution import Array, FieldProfile, Profile

RESOLUTIONS = ((20, 26), (24, 28))  # the degree, and the points on the contour
GROWTH = 1.7  # of the distance from a face over one piece; more would leave the tail of erfc unresolved
ROUNDING = 8 * np.finfo(float).eps


def _contour(time: float | None, points: int) -> tuple[Array, Array]:
    """The nodes s and the weights w for which f(t) = Re Σ w·s·F(s). The steady state is s·F at s = 0."""
    if time is None:
        return np.zeros(1), np.ones(1)
    # The parameters are from Trefethen, Weideman & Schmelzer, "Talbot quadratures and rational approximations".
    angle = (2 * np.arange(points // 2) + 1) * np.pi / points
    cotangent = 1 / np.tan(0.6407 * angle)
    z = points * (0.5017 * angle * cotangent - 0.6122 + 0.2645j * angle)
    slope = 0.5017 * (cotangent - 0.6407 * angle * (1 + cotangent**2)) + 0.2645j
    return z / time, -2j * np.exp(z) * slope / z


def _pieces(problem: Layers) -> tuple[Array, Array]:
    """The edges of all pieces, and the layer of each. They grow away from each face, and with the radius."""
    edges = [problem.start]
    owners: list[int] = []
    for index, layer in enumerate(problem.layer):
        low, high = problem.edges[index : index + 2]
        depth, half = 2 * problem.depth_reached(layer), layer.thickness / 2
        steps = (
            np.geomspace(depth, half, math.ceil(math.log(half / depth, GROWTH)) + 1) if depth < 0.9 * half else [half]
        )
        for end in (*(low + np.array(steps)), *(high - np.array(steps)[-2::-1]), high):
            count = math.ceil(math.log2(end / edges[-1])) if problem.power and edges[-1] else 1
            edges += [*np.geomspace(edges[-1], end, count + 1)[1:]] if count > 1 else [end]
        owners += [index] * (len(edges) - 1 - len(owners))
    return np.array(edges), np.array(owners)


@cache
def _shapes(degree: int) -> Array:
    """The Legendre series of two ramps, and of the polynomials that vanish at both ends: [term, shape]."""
    shapes = np.eye(degree + 1) - np.eye(degree + 1, k=2)
    shapes[:2, :2] = [[0.5, 0.5], [-0.5, 0.5]]
    return shapes / np.append([1, 1], np.sqrt(4 * np.arange(2, degree + 1) - 2))


def _bases(problem: Layers) -> Array:
    """Each layer's temperature counts from its initial one, so that what has not changed yet is exactly zero."""
    return np.array([layer.initial_temperature if problem.time else problem.datum for layer in problem.layer])


def _condition(face: Face, area: float, base: float) -> tuple[float, float, float]:
    """(a, y, f) in a·Q = f − y·T, where Q is the heat that enters."""
    if face.temperature is not None:
        return 0, 1, face.temperature - base
    if face.h and face.ambient is not None:
        return 1, area * face.h, area * face.h * (face.ambient - base)
    return 1, 0, area * (face.heat_flux or 0)


def _seen_from(end: tuple[float, float, float], links: Array, shunts: Array, loads: Array, jumps: Array) -> Array:
    """The condition (a, y, f) that all the ladder before each link sets at both its ends: [link, end, 3, s]."""
    seen = np.empty((len(links), 2, 3, links.shape[1]), links.dtype)
    a, y, f = (np.full(links.shape[1], part, links.dtype) for part in end)
    for i, (resistance, shunt, load, jump) in enumerate(zip(links, shunts, loads, jumps, strict=True)):
        seen[i, 0] = a, y, f
        y, f = y + a * shunt[0], f + a * load[0]
        a, f = a + y * resistance, f - y * jump
        y, f = y + a * shunt[1], f + a * load[1]
        size = abs(a) + abs(y)
        seen[i, 1] = a, y, f = a / size, y / size, f / size
    return seen


def _ladder(problem: Layers, owners: Array, links: Array, shunts: Array, loads: Array) -> tuple[Array, Array, Array]:
    """T and the heat flow at both ends of each piece, and the size of the terms that cancel in that flow."""
    areas, after = problem.edges**problem.power, np.flatnonzero(np.diff(owners)) + 1
    resistances = np.array([layer.resistance for layer in problem.layer[:-1]]) / areas[1:-1]
    released = np.array([layer.contact_heat for layer in problem.layer[:-1]]) * areas[1:-1] / 2
    links = np.insert(links, after, resistances[:, None], axis=0)
    shunts, loads = np.insert(shunts, after, 0, axis=0), np.insert(loads, after, released[:, None, None], axis=0)
    bases = _bases(problem)
    jumps = np.insert(np.zeros(len(owners)), after, np.diff(bases))
    first, last = (_condition(face, areas[i], bases[i]) for face, i in ((problem.first, 0), (problem.last, -1)))
    left = _seen_from(first, links, shunts, loads, jumps)
    right = _seen_from(last, links[::-1], shunts[::-1, ::-1], loads[::-1, ::-1], -jumps[::-1])[::-1, ::-1]
    contacts = after + np.arange(len(after))
    (a, y, f), (b, z, g) = (np.delete(side, contacts, axis=0).transpose(2, 0, 1, 3) for side in (left, right))
    total = y * b + z * a
    return (f * b + g * a) / total, (f * z - g * y) / total, (abs(f * z) + abs(g * y)) / abs(total)


@dataclass(frozen=True, eq=False)
class Solved:
    """Values at the same points of every piece, whatever the degree, and a bound on their rounding."""

    values: dict[str, Array]
    rounding: dict[str, Array]


NODES = chebyshev.chebpts1(RESOLUTIONS[-1][0] + 4)


def _solve(problem: Layers, edges: Array, owners: Array, degree: int, points: int) -> Solved:
    (s, factors), n, width = _contour(problem.time, points), problem.power, np.diff(edges)
    # A thin layer far from the origin has more digits in its thickness than in the difference of its faces.
    width *= ([layer.thickness for layer in problem.layer] / np.diff(problem.edges))[owners]
    conductivity, capacity, generation = np.array([(a.conductivity, a.capacity, a.generation) for a in problem.layer])[
        owners
    ].T
    t, weights = unit_rule(degree + 3)
    values, slopes = (legendre.legval(2 * t - 1, legendre.legder(_shapes(degree), k, scl=2)) for k in (0, 1))
    measure = weights * (edges[:-1, None] + np.outer(width, t)) ** n * width[:, None]
    mass = (values * measure[:, None]) @ values.T
    stiffness = (slopes * (measure * (conductivity / width**2)[:, None])[:, None]) @ slopes.T
    volumes, storage = measure @ values.T, np.outer(capacity, s)
    source = np.outer(generation, np.ones_like(s))

    # The polynomials inside follow from the two ends and the source: [piece, s, shape, cause].
    inside, links = np.empty((*storage.shape, degree - 1, 3), s.dtype), np.empty_like(storage)
    for j in range(len(s)):
        matrix = stiffness + storage[:, j, None, None] * mass
        inside[:, j] = np.linalg.solve(matrix[:, 2:, 2:], np.dstack([-matrix[:, 2:, :2], volumes[:, 2:]]))
        links[:, j] = -1 / (matrix[:, 0, 1] + np.einsum("pi,pi->p", inside[:, j, :, 0], matrix[:, 2:, 1]))
    shares = volumes[:, :2, None] + np.einsum("psie,pi->pes", inside[..., :2], volumes[:, 2:])
    ends, flows, cancelling = _ladder(problem, owners, links, storage[:, None] * shares, source[:, None] * shares)
    causes = np.concatenate([ends, source[:, None]], axis=1)
    amplitudes = np.concatenate([ends, np.einsum("psic,pcs->pis", inside, causes)], axis=1)

    # The flux follows from the heat released since the start of the piece, which is smoother than a derivative.
    part = (1 + NODES) / 2
    rates = (amplitudes @ (s * factors)).real
    warming = capacity[:, None] * rates
    released = generation[:, None, None] * factors.sum().real - np.tensordot(
        warming, legendre.legval(2 * np.outer(part, t) - 1, _shapes(degree)), 1
    )
    radii = edges[:-1, None] + np.outer(width, part)
    spread = ((edges[:-1, None, None] + width[:, None, None] * np.outer(part, t)) / radii[..., None]) ** n
    centre = (edges[:-1] == 0) & (n > 0)
    entering = np.where(centre, 0, (flows[:, 0] @ factors).real)[:, None] / radii**n
    flux = entering + np.outer(width, part) * ((released * spread) @ weights)
    base = _bases(problem)[owners]
    temperature = (base - problem.datum)[:, None] + (amplitudes @ factors).real @ legendre.legval(
        NODES, _shapes(degree)
    )
    stored = width * ((abs(source) + abs(storage) * abs(ends).max(axis=1)) @ abs(factors))
    through = np.where(centre, 0, cancelling[:, 0] @ abs(factors)) / radii[:, 0] ** n
    rounding = {"temperature": abs(ends).max(axis=1) @ abs(factors) + abs(base), "heat-flux": stored + through}
    values_by_quantity = {"temperature": temperature, "heat-flux": flux}
    if problem.time:
        specific_heat = np.array([layer.heat_capacity for layer in problem.layer])[owners]
        values_by_quantity[RATE_OF_CHANGE] = specific_heat[:, None] * rates @ legendre.legval(NODES, _shapes(degree))
        rounding[RATE_OF_CHANGE] = specific_heat * (abs(ends).max(axis=1) @ abs(s * factors))
    return Solved(values_by_quantity, rounding)


@lru_cache(maxsize=32)
def _series(problem: Layers) -> tuple[Array, dict[str, tuple[Piecewise, Array]]]:
    """The layer of each piece, and for each quantity its series and their error on each piece."""
    edges, owners = _pieces(problem)
    rough, fine = (_solve(problem, edges, owners, *resolution) for resolution in RESOLUTIONS)
    transform, found = np.linalg.inv(chebyshev.chebvander(NODES, len(NODES) - 1)), {}
    for quantity, values in fine.values.items():
        coefficients = transform @ values.T
        # Rounding a position moves the value along its slope.
        moved = abs(chebyshev.chebder(coefficients)).sum(axis=0) * abs(edges).max() / np.diff(edges)
        change = abs(values - rough.values[quantity]).max(axis=1)
        change = np.maximum.reduceat(change, np.flatnonzero(np.diff(owners, prepend=-1)))[owners]
        error = 3 * change + abs(coefficients[-2:]).sum(axis=0) + ROUNDING * (fine.rounding[quantity] + moved)
        found[quantity] = Piecewise(edges, coefficients, chebyshev=True), error
    return owners, found


def _in_layers(problem: Layers, at: Array, index: Array, quantity: str) -> Profile:
    if problem.time == 0:
        return Profile(problem.initial(index, quantity), np.zeros_like(at))
    if not problem.linear:
        return spectral.in_layers(problem, at, index, quantity)
    owners, found = _series(problem)
    series, error = found[quantity]
    first, last = (np.searchsorted(owners, np.arange(len(problem.layer)), side) for side in ("left", "right"))

    def block(at: Array, index: Array) -> tuple[Array, Array]:
        piece = np.clip(np.searchsorted(series.edges[1:-1], at), first[index], last[index] - 1)
        return series(at, piece), error[piece]

    values, errors = in_blocks(block, at, index)
    return Profile(values, errors)


def exact(problem: Layers, at: Array, quantity: str) -> Profile:
    return _in_layers(problem, at, problem.layer_at(at, quantity), quantity.removeprefix("next-"))


def exact_rate(problem: Layers, at: Array) -> Profile:
    """Return the rate of change of the enthalpy per unit mass."""
    return exact(problem, at, RATE_OF_CHANGE)


def field(problem: Layers, points: Array, region: Array) -> FieldProfile:
    found = _in_layers(problem, problem.position_of(points), region, "temperature")
    return FieldProfile(found.values, found.error, found.notes)
