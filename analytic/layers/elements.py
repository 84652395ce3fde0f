"""Nonlinear layers in space: Lobatto's polynomials on pieces that shrink to each face, with lumped heat capacity.

That leaves dH(θ)/dt = F(t, θ) for the nodes, with θ = T − datum and H the heat that a node holds. On each piece the
polynomial is that of Kirchhoff's potential ∫k dT, which stays smooth where k has a kink or a peak. Arrays of θ may
have leading axes, for stages.
"""

import math
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from problems.layers.laws import law
from problems.layers.parts import SIGMA
from problems.layers.stack import Layers
from problems.solution import Array

GROWTH = 3.0  # of the distance from a face over one piece


@cache
def lobatto(degree: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the matrix that differentiates there."""
    top = legendre.Legendre.basis(degree)
    nodes = np.concatenate([[-1], top.deriv().roots().real, [1]])
    nodes[1:-1] -= top.deriv()(nodes[1:-1]) / top.deriv(2)(nodes[1:-1])
    return (1 + nodes) / 2, 1 / (degree * (degree + 1) * top(nodes) ** 2), differentiation((1 + nodes) / 2)


def differentiation(nodes: Array) -> Array:
    apart = nodes[:, None] - nodes + np.eye(len(nodes))
    matrix = np.outer(apart.prod(axis=1), 1 / apart.prod(axis=1)) / apart
    return matrix - np.diag(matrix.sum(axis=1))


def _pieces(problem: Layers, index: int, even: int, finest: float) -> Array:
    """`even` pieces, of which those at the faces are cut down to that share of the depth that heat reaches."""
    (low, high), depth = problem.spans[index], problem.depth_reached(problem.layer[index], problem.shortest_time)
    width = (high - low) / even
    count = max(math.ceil(math.log(width / (finest * min(depth, high - low)), GROWTH)), 0)
    near = width * GROWTH ** np.arange(-count, 0.0)
    if depth < width:  # where heat has just arrived, the pieces must shrink with the even ones
        near = np.union1d(near, np.linspace(0, min(8 * depth, 0.9 * width), even + 1)[1:])
        near = near[np.diff(np.log(near), append=np.log(width)) > 1e-2]
    inner = [] if problem.power and not low else low + near
    edges = np.concatenate([[low], inner, np.linspace(low, high, even + 1)[1:-1], high - near[::-1], [high]])
    for a, b in pairwise(edges.tolist()) if problem.power and low else ():  # 1/rⁿ must be smooth on each piece
        edges = np.union1d(edges, np.geomspace(a, b, math.ceil(math.log2(b / a)) + 1)[1:-1])
    return edges


class Elements:
    def __init__(self, problem: Layers, degree: int, even: int, finest: float) -> None:
        self.problem, self.degree, (unit, weights, self.derivative) = problem, degree, lobatto(degree)
        edges = [_pieces(problem, index, even, finest) for index in range(len(problem.layer))]
        ends = np.cumsum([0, *(len(line) - 1 for line in edges)])
        self.layers = [slice(*pair) for pair in pairwise(ends.tolist())]
        self.low, self.width = np.concatenate([e[:-1] for e in edges]), np.concatenate([np.diff(e) for e in edges])
        self.radii = self.low[:, None] + np.outer(self.width, unit)
        self.volumes = self.width[:, None] * weights * self.radii**problem.power
        # A layer shares its first node with the last one's, unless the temperature jumps between them.
        apart = np.cumsum([0, *(bool(layer.resistance or layer.gap) for layer in problem.layer[:-1])])
        self.nodes = (degree * np.arange(ends[-1]) + np.repeat(apart, np.diff(ends)))[:, None] + np.arange(degree + 1)
        self.count, self.generation = int(self.nodes[-1, -1]) + 1, self.per_piece("generation")
        self.load = self.summed(self.generation * self.volumes)
        self.before, self.after = self.nodes[ends[1:-1] - 1, -1], self.nodes[ends[1:-1], 0]
        areas = problem.spans[:-1, 1] ** problem.power
        self.conductance, self.exchange, released = problem.contacts * areas
        np.add.at(self.load, np.append(self.before, self.after), np.tile(released / 2, 2))
        self.masses = self.per_piece("density") * self.volumes
        self.integrals = {name: problem.integrals(name) for name in problem.properties}
        # Times the potential at a piece's nodes, this is the heat that each of them loses by conduction.
        self.conduction = (self.derivative.T * (self.volumes / self.width[:, None] ** 2)[:, None]) @ self.derivative
        self.faces = [(0, problem.first), (self.count - 1, problem.last)]
        self.fixed = [node for node, face in self.faces if face.temperature is not None]

    def per_piece(self, name: str) -> Array:
        pairs = zip(self.problem.layer, self.layers, strict=True)
        return np.concatenate([[getattr(layer, name) or 0.0] * (own.stop - own.start) for layer, own in pairs])[:, None]

    def summed(self, on_pieces: Array) -> Array:
        total = np.zeros((*on_pieces.shape[:-2], self.count))
        total[..., self.nodes[:, :-1]] = on_pieces[..., :-1]
        total[..., self.nodes[:, -1]] += on_pieces[..., -1]
        return total

    def material(self, name: str, theta: Array) -> Array:
        """The conductivity or the heat capacity, at the nodes of each piece."""
        found = theta[..., self.nodes]
        for integral, own in zip(self.integrals[name], self.layers, strict=True):
            found[..., own, :] = integral.slope(found[..., own, :])
        return found

    def integrated(self, name: str, theta: Array) -> Array:
        """The integral of that property over the temperature, at the nodes of each piece."""
        found = theta[..., self.nodes]
        for integral, own in zip(self.integrals[name], self.layers, strict=True):
            found[..., own, :] = integral.at(found[..., own, :])
        return found

    def held(self, per_mass: Array) -> Array:
        """For each node, the sum over its mass. The row of a fixed temperature stores nothing."""
        found = self.summed(per_mass * self.masses)
        found[..., self.fixed] = 0
        return found

    def in_layers(self, theta: Array) -> list[Array]:
        return [theta[..., self.nodes[own]] for own in self.layers]

    def _area(self, node: int) -> float:
        return float(self.radii.ravel()[-bool(node)] ** self.problem.power)

    def gain(self, time: Array | float, theta: Array) -> Array:
        """F. The row of a fixed temperature holds how far that is missed."""
        potential = self.integrated("conductivity", theta)
        flux = (potential - potential[..., :1]) @ self.derivative.T * (self.volumes / self.width[:, None] ** 2)
        gain, kelvin = self.load - self.summed(flux @ self.derivative), theta + self.problem.datum
        a, b = kelvin[..., self.before], kelvin[..., self.after]
        drop = theta[..., self.before] - theta[..., self.after]
        crossing = drop * (self.conductance + self.exchange * (a + b) * (a * a + b * b))
        gain[..., self.before] -= crossing
        gain[..., self.after] += crossing
        for node, face in self.faces:
            wall, at = kelvin[..., node], np.asarray(time)
            if face.temperature is not None:
                gain[..., node] = law(face.temperature, "t").at(at) - self.problem.datum - theta[..., node]
                continue
            film = (face.h or 0) * (law(face.ambient, "t").at(at) - self.problem.datum - theta[..., node])
            radiated = (face.emissivity or 0) * SIGMA * (law(face.surroundings, "t").at(at) ** 4 - wall**4)
            gain[..., node] += self._area(node) * (law(face.heat_flux, "t").at(at) + film + radiated)
        return gain

    def stiffness(self, theta: Array) -> Array:
        """−∂F/∂θ in LAPACK's band storage, with room for its pivoting. The diagonal is the row 2·degree."""
        p = self.degree
        blocks = self.conduction * self.material("conductivity", theta)[:, None, :]
        rows, columns = self.nodes[:, :, None], self.nodes[:, None, :]
        places = ((2 * p + rows - columns) * self.count + columns).ravel()
        band = np.bincount(places, blocks.ravel(), (3 * p + 1) * self.count).reshape(-1, self.count)
        kelvin = theta + self.problem.datum
        for own, other in ((self.before, self.after), (self.after, self.before)):
            link = self.conductance + 4 * self.exchange * kelvin[own] ** 3
            band[2 * p, own] += link
            band[2 * p + other - own, own] -= link
        for node, face in self.faces:
            band[2 * p, node] += self._area(node) * (
                (face.h or 0) + 4 * (face.emissivity or 0) * SIGMA * kelvin[node] ** 3
            )
            if face.temperature is not None:
                beside = node + np.arange(p + 1) * (-1 if node else 1)
                band[2 * p + node - beside, beside] = beside == node
        return band
