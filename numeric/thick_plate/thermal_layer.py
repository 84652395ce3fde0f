"""The energy equation of `numeric.thick_plate.boundary_layer`, marched over a given flow."""

from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgtsv

from numeric.thick_plate.boundary_layer import TURBULENT_PRANDTL, Layer, backward_weights, neighbour_weights
from numeric.thick_plate.tridiagonal import factorise_stations
from problems.solution import Array

MODES = 16
VANISHED = 1e-20  # θ in response to a unit wall temperature


class ThermalLayer:
    """The fluid in one implicit stage: its storage term is x·rate·(θ − θ*), for a known field θ*.

    `rate` is the transit time L/U over the stage's time step. A field is θ [station, node] from the wall to the last
    node below the outer edge, where θ = 0.
    """

    def __init__(self, layer: Layer, prandtl: float, rate: float = 0.0) -> None:
        self.layer, self.prandtl, self.velocity = layer, prandtl, layer.velocity[:, 1:-1]
        self.weights = [backward_weights(layer.s, i) for i in range(len(layer.s))]
        self.storage = rate * layer.s**2
        # The half cell at the wall stores heat too, without which the wall's gradient would be first order.
        self.wall_storage = prandtl * self.storage * layer.eta[1] / 2
        rows = slice(1 if layer.similar else None)
        parts = neighbour_weights(layer.eta, 1 / prandtl + layer.eddy[rows] / TURBULENT_PRANDTL, layer.transport[rows])
        self.below, self.above = (np.broadcast_to(part, self.velocity.shape) for part in parts)
        excess = np.array(self.weights)[:, :1] * self.velocity + self.storage[:, None]
        self.row_scales, self.solvers = factorise_stations(*parts, excess)

    @cached_property
    def _upstream_weights(self) -> tuple[Array, Array]:
        """The weights [station, node] of θ at the last station, and at the one before, in the right-hand side."""
        weights, advection = np.array(self.weights), self.row_scales * self.velocity
        return -weights[:, 1:2] * advection, -weights[:, 2:] * advection

    def compute_field(self, wall: Array, known: Array) -> Array:
        """Return the field for the temperatures `wall`, with θ* = `known`."""
        loads = self.storage[:, None] * self.row_scales * known[:, 1:]
        loads[:, 0] += self.below[:, 0] * wall
        previous = earlier = np.zeros(loads.shape[1])
        profiles = []
        for load, last, before, solve in zip(loads, *self._upstream_weights, self.solvers, strict=True):
            load += last * previous
            load += before * earlier
            previous, earlier = solve(load, overwrite_b=True)[0], previous
            profiles.append(previous)
        return np.column_stack([wall, np.array(profiles)])

    def compute_gradient(self, field: Array, known: Array) -> Array:
        """Return −θ′(0) = Nu_x θ/√Re_x at each station of `field`, with θ* = `known`."""
        return (field[:, 0] - field[:, 1]) / self.layer.eta[1] + self.wall_storage * (field[:, 0] - known[:, 0])

    def compute_response(self) -> Array:
        """Return the lower triangular matrix that gives −θ′(0) from the wall temperatures, with θ* = 0."""
        count = len(self.weights)
        nearest = np.zeros((count, count))
        previous, earlier = np.zeros((2, count, self.velocity.shape[1]))
        first = 0  # storage absorbs the response to a station; that to the stations before this one has vanished
        for i, (last, before) in enumerate(zip(*self._upstream_weights, strict=True)):
            active = slice(first, i + 1)
            load = last * previous[active]
            load += before * earlier[active]
            load[-1, 0] += self.below[i, 0]
            earlier[active] = self.solvers[i](load.T, overwrite_b=True)[0].T
            previous, earlier = earlier, previous
            nearest[i, active] = previous[active, 0]
            while self.storage[i] and first < i and abs(previous[first]).max() + abs(earlier[first]).max() < VANISHED:
                first += 1
        return (np.eye(count) - nearest) / self.layer.eta[1] + np.diag(self.wall_storage)

    def march(self, walls: Array) -> Array:
        """Return −θ′(0) at each station for each column of wall temperatures, with θ* = 0."""
        zero = np.zeros((len(walls), len(self.layer.eta) - 1))
        return np.column_stack([self.compute_gradient(self.compute_field(wall, zero), zero) for wall in walls.T])

    def rough_response(self) -> Array:
        """Close to `compute_response` of a steady layer, at a small part of the cost."""
        unit = np.eye(len(self.weights))
        if not self.layer.similar:
            return ThermalLayer(self.layer.thinned(24), self.prandtl).compute_response()
        # Every station has the same operator, so a few of its modes are marched in place of the nodes.
        rates, shares = self._modes()
        nearest = np.zeros_like(unit)
        previous, earlier = np.zeros((2, len(unit), rates.size))
        for i, (now, last, before) in enumerate(self.weights):
            load = -last * previous - before * earlier
            load[i] += shares
            previous, earlier = load / (rates + now), previous
            nearest[i] = previous @ shares
        return (unit - self.below[0, 0] / self.velocity[0, 0] * nearest) / self.layer.eta[1]

    def _modes(self) -> tuple[Array, Array]:
        """Ritz values, and vectors' first entries, on the profiles that powers of x at the wall produce."""
        below, above, velocity = self.below[0], self.above[0], self.velocity[0]
        middle, side = (below + above) / velocity, -np.sqrt(below[1:] * above[:-1] / (velocity[1:] * velocity[:-1]))
        wall, powers = np.eye(1, velocity.size)[0], np.geomspace(0.1, 10 * len(self.weights), MODES)
        basis = np.linalg.qr(np.transpose([dgtsv(side, middle + power, side, wall)[3] for power in powers]))[0]
        coupling = basis[:-1].T * side @ basis[1:]
        rates, vectors = np.linalg.eigh(basis.T * middle @ basis + coupling + coupling.T)
        return rates, basis[0] @ vectors
