"""Steady incompressible flow on a staggered tensor mesh, by Newton's method with a sparse direct solver.

The unknown is the stream function ψ at the vertices, so every cell conserves mass exactly, and the pressure
drops out when the momentum balances are summed around each vertex. Convection is linear upwind along the
stream and central across it. The outlet, and an open top, have zero pressure and zero normal gradients.
Arrays are indexed [row, column], rows from the floor.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from problems.errors import SolverError
from problems.solution import Array

MAX_FACTORISATIONS = 40
TOLERANCE = 1e-8  # on the last change of velocity, in units of the free stream


class _Axis:
    """Operators along one direction. `Stations` are the cell centres followed by the far boundary."""

    def __init__(self, nodes: Array) -> None:
        self.widths, count = np.diff(nodes), len(nodes) - 1
        self.centres = (nodes[1:] + nodes[:-1]) / 2
        self.spans = np.diff(np.concatenate([nodes[:1], self.centres, nodes[-1:]]))  # around each node
        self.nodes, self.cells = np.eye(count + 1), np.eye(count)
        self.difference = np.diff(self.nodes, axis=0)
        self.slope = self.difference / self.widths[:, None]
        self.mean = (self.nodes[1:] + self.nodes[:-1]) / 2

        # From nodes to stations, and the net of a flux at the stations around each node.
        self.to_stations = np.vstack([self.mean, self.nodes[-1]])
        self.slope_at_stations = np.vstack([self.slope, np.zeros(count + 1)])
        self.net = self.nodes - np.eye(count + 1, k=-1)
        self.upwind_to_stations = self.to_stations.copy()
        self.upwind_to_stations[1:-1] = self.nodes[1:-1] + self.widths[1:, None] / 2 * self.slope[:-1]

        # From cells to nodes. The value at the near boundary is zero, and the gradient at the far one.
        self.slope_at_nodes = np.vstack([np.diff(self.cells, axis=0, prepend=0), np.zeros(count)]) / self.spans[:, None]
        reach = np.append(self.widths[:-1] / 2, 0)[:, None]
        self.to_nodes, self.upwind_to_nodes = (
            np.vstack([np.zeros(count), self.cells + reach * slopes])
            for slopes in (self.slope_at_nodes[1:], self.slope_at_nodes[:-1])
        )


def _both(across: Array, along: Array) -> Any:
    """The Kronecker product. SciPy's own takes longer than a coarse mesh's whole solve."""
    (i, j), (k, m) = np.nonzero(across), np.nonzero(along)
    rows, columns = (
        (a[:, None] * size + b).ravel().astype(np.int32)
        for a, b, size in ((i, k, along.shape[0]), (j, m, along.shape[1]))
    )
    shape = len(across) * len(along), across.shape[1] * along.shape[1]
    return sparse.csr_array((np.outer(across[i, j], along[k, m]).ravel(), (rows, columns)), shape=shape)


def _rows_times(factors: Array, matrix: Any) -> Any:
    scaled = matrix.copy()
    scaled.data *= np.repeat(factors, np.diff(matrix.indptr))
    return scaled


def _dissected(block: Array, reach: tuple[int, int] = (2, 3)) -> list[Array]:
    """Nested dissection, which factorises a third faster than minimum degree. `reach` is that of the stencil."""
    if block.size <= 32:
        return [block.ravel()]
    axis = int(block.shape[1] * reach[0] >= block.shape[0] * reach[1])
    start = (block.shape[axis] - reach[axis]) // 2
    first, cut, second = np.split(block, [start, start + reach[axis]], axis)
    return [*_dissected(first), *_dissected(second), cut.ravel()]


@dataclass(frozen=True, eq=False)
class Channel:
    x: Array
    y: Array
    reynolds: float
    no_slip: Array  # for each cell of the floor
    open_top: bool = False


class MomentumBalance:
    """The residual is gather·(carrier·ψ × carried·ψ − stress·ψ), over all the momentum fluxes."""

    def __init__(self, channel: Channel) -> None:
        x, y = self.x, self.y = _Axis(channel.x), _Axis(channel.y)
        self.u, self.v = _both(y.slope, x.nodes), _both(y.nodes, -x.slope)
        # What each vertex's equation takes from the four fluxes: u along, u across, v along, v across.
        u_along = _both(y.slope.T * y.widths, x.net)
        u_across = _both(y.slope.T @ y.difference, x.nodes)
        v_along = _both(y.nodes, -x.slope.T @ x.difference)
        v_across = _both(y.net, -x.slope.T * x.widths)
        sheared = np.tile(x.spans, (len(channel.y), 1))
        sheared[0] = x.mean.T @ (x.widths * channel.no_slip)
        fluxes = [  # gather, carrier, carried, gradient
            (
                u_along,
                _both(y.slope, x.to_stations),
                _both(y.slope, x.upwind_to_stations),
                _both(y.slope, x.slope_at_stations),
            ),
            (
                u_across,
                _both(y.nodes, -x.mean.T @ x.difference),
                _both(y.to_nodes @ y.slope, x.nodes),
                _rows_times(sheared.ravel(), _both(y.slope_at_nodes @ y.slope, x.nodes)),
            ),
            (
                v_along,
                _both(y.mean.T @ y.difference, x.nodes),
                _both(y.nodes, -x.upwind_to_nodes @ x.slope),
                _both(np.diag(y.spans), -x.slope_at_nodes @ x.slope),
            ),
            (v_across, *[_both(y.to_stations, -x.slope)] * 2, _both(y.slope_at_stations, -x.slope)),
        ]
        gathers, *parts = zip(*fluxes, strict=True)
        self.gather = sparse.hstack(gathers, format="csr")
        self.carrier, self.carried, self.stress = (sparse.vstack(part, format="csr") for part in parts)
        self.stress /= channel.reynolds
        vertices = np.arange(len(channel.y) * len(channel.x)).reshape(len(channel.y), -1)
        self.free = np.concatenate(_dissected(vertices[1 : None if channel.open_top else -1, 1:]))

    def residual(self, stream: Array) -> Array:
        return self.gather @ ((self.carrier @ stream) * (self.carried @ stream) - self.stress @ stream)

    def jacobian(self, stream: Array) -> Any:
        convection = _rows_times(self.carried @ stream, self.carrier) + _rows_times(self.carrier @ stream, self.carried)
        return (self.gather @ (convection - self.stress))[self.free][:, self.free]

    def load(self, force_x: Array, force_y: Array) -> Array:
        """The residual that body forces at the points of u and of v balance."""
        volumes = np.outer(self.y.widths, self.x.spans), np.outer(self.y.spans, self.x.widths)
        return self.u.T @ (force_x * volumes[0]).ravel() + self.v.T @ (force_y * volumes[1]).ravel()

    def solve(self, guess: Array, load: Array | float = 0.0) -> Array:
        """`guess` also holds ψ at the inlet, on the floor and on a closed top."""
        stream, step = guess.flatten(), np.zeros(guess.size)
        for _ in range(MAX_FACTORISATIONS):
            jacobian = self.jacobian(stream)
            scale = abs(jacobian.diagonal()) ** -0.5
            scaled = _rows_times(scale, jacobian)
            scaled.data *= scale[scaled.indices]
            try:
                factors = splu(scaled.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=1e-4, relax=8, panel_size=8)
            except RuntimeError:
                break
            # A factorisation is used again for as long as each step at least halves the last.
            previous = np.inf
            while True:
                step[self.free] = -scale * factors.solve(scale * (self.residual(stream) - load)[self.free])
                change = abs(self.u @ step).max()
                if not change < previous / 2:
                    break
                stream += step * min(1, 0.5 / max(change, 1e-300))
                if change < TOLERANCE:
                    return stream.reshape(guess.shape)
                if change > 0.6:  # a finer mesh changes the leading edge by up to 0.5, which needs no new one
                    break
                previous = change
            if not np.isfinite(change):
                break
        raise SolverError("Newton's method did not converge on the Navier–Stokes equations")
