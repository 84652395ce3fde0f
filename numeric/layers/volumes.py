"""Linear layers by cell-centred finite volumes, graded to each face, and a second-order L-stable scheme in time."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg.lapack import dpttrs

from numeric.common.backward_difference import differentiate_at_end
from numeric.common.refinement import Refiner, Sampler
from numeric.layers import nonlinear
from problems.errors import SolverError, require
from problems.layers.stack import Layers
from problems.protocols import RATE_OF_CHANGE
from problems.solution import Array, FieldProfile, Profile

DIAGONAL = 1 - math.sqrt(0.5)  # of the two-stage diagonally implicit scheme
MOST_CELLS = 1024  # in each linear layer, when it refines by itself; twice that in a nonlinear one
MOST_WORK = 400_000_000  # cells × steps, about a minute


@dataclass(frozen=True)
class LayerMesh:
    """Temperatures count from the problem's datum, and heat flows towards the last face."""

    problem: Layers
    cells: int  # in each layer

    @cached_property
    def lines(self) -> Array:
        return nonlinear.lines_of(self.problem, self.cells)

    @cached_property
    def faces(self) -> Array:
        return np.append(self.lines[:, :-1], self.lines[-1, -1])

    @cached_property
    def areas(self) -> Array:
        return self.faces**self.problem.power

    @cached_property
    def volumes(self) -> Array:
        low, high, n = self.faces[:-1], self.faces[1:], self.problem.power
        return (high - low) * sum(low**k * high ** (n - k) for k in range(n + 1)) / (n + 1)

    def per_cell(self, name: str) -> Array:
        return np.repeat([getattr(layer, name) or 0.0 for layer in self.problem.layer], self.cells)

    def on_contacts(self, name: str) -> Array:
        values = np.zeros_like(self.faces)
        values[self.cells :: self.cells] = [getattr(layer, name) for layer in self.problem.layer]
        return values

    @cached_property
    def links(self) -> tuple[Array, Array, Array]:
        """For each face, its conductance per area, and the given flux on its near side and on its far side."""
        p, half = self.problem, np.diff(self.faces) / (2 * self.per_cell("conductivity"))
        before, after, contact = np.append(0, half), np.append(half, 0), self.on_contacts("resistance")
        conductance, released = 1 / (before + contact + after), self.on_contacts("contact_heat")
        onward = released * (before + contact / 2) * conductance
        near = onward - released
        for end, face, inward in ((0, p.first, 1), (-1, p.last, -1)):
            if face.temperature is None:
                conductance[end] = face.h / (1 + face.h / conductance[end]) if face.h else 0
                near[end] = onward[end] = inward * (face.heat_flux or 0)
        return conductance, near, onward

    @cached_property
    def outside(self) -> list[float]:
        return [sum(face.levels) - self.problem.datum for face in (self.problem.first, self.problem.last)]

    def fluxes(self, theta: Array) -> tuple[Array, Array]:
        """On the near and on the far side of each face."""
        conductance, near, far = self.links
        conducted = -conductance * np.diff(theta, prepend=self.outside[0], append=self.outside[1])
        return conducted + near, conducted + far

    def _released(self, theta: Array) -> Array:
        near, far = self.fluxes(theta)
        return (self.areas * far)[:-1] - (self.areas * near)[1:] + self.per_cell("generation") * self.volumes

    @cached_property
    def drift(self) -> float:
        """The steady warming of a solid that no face ties down. It is kept apart, or it would swamp the differences."""
        if self.links[0][[0, -1]].any():
            return 0.0
        return float(self._released(np.zeros_like(self.volumes)).sum() / (self.per_cell("capacity") @ self.volumes))

    @cached_property
    def load(self) -> Array:
        """The heat that each cell gains at zero temperature, beyond what the drift takes."""
        return self._released(np.zeros_like(self.volumes)) - self.drift * self.per_cell("capacity") * self.volumes


Stage = Callable[[Array], Array]
Scheme = Callable[[LayerMesh, float], Stage]  # one implicit Euler step of that length; infinite for the steady state


def tridiagonal_stage(mesh: LayerMesh, step: float) -> Stage:
    links, inertia = mesh.links[0] * mesh.areas, mesh.per_cell("capacity") * mesh.volumes / step
    # Each pivot is the next link plus all that lies before it in series. LAPACK would find that by a subtraction,
    # which loses the small heat capacity of a thin, well conducting cell.
    pivots, behind = [], links[0]
    for stored, link in zip(inertia.tolist(), links[1:].tolist(), strict=True):
        pivots.append(behind + stored + link)
        behind = (behind + stored) * link / pivots[-1]
    diagonal = np.array(pivots)
    lower, load = -links[1:-1] / diagonal[:-1], mesh.load
    return lambda old: dpttrs(diagonal, lower, load + inertia * old)[0]


@lru_cache(maxsize=12)
def _temperatures(mesh: LayerMesh, steps: int, scheme: Scheme) -> tuple[Array, Array]:
    """Return θ in each cell and its rate of change, both without the drift."""
    p = mesh.problem
    if p.time is None:
        return scheme(mesh, math.inf)(np.zeros_like(mesh.volumes)), np.zeros_like(mesh.volumes)
    require(
        mesh.volumes.size * steps <= MOST_WORK, "this number of cells and time steps would take too long: use fewer"
    )
    stage, theta = scheme(mesh, DIAGONAL * p.time / steps), mesh.per_cell("initial_temperature") - p.datum
    levels = deque([theta], maxlen=4)
    for _ in range(steps):
        theta = stage(theta + (1 / DIAGONAL - 1) * (stage(theta) - theta))
        levels.append(theta)
    return theta, differentiate_at_end([p.time / steps] * len(levels), levels)


def _sampler(mesh: LayerMesh, theta: Array, rate: Array, quantity: str) -> Sampler:
    """Takes rows of (position, layer)."""
    where = (mesh.lines[:, 1:] + mesh.lines[:, :-1]) / 2
    if quantity == "temperature":
        values = (theta + mesh.drift * (mesh.problem.time or 0)).reshape(-1, mesh.cells)
    elif quantity == RATE_OF_CHANGE:
        values = (mesh.per_cell("heat_capacity") * (rate + mesh.drift)).reshape(-1, mesh.cells)
    else:
        near, far = mesh.fluxes(theta)
        where, values = mesh.lines, np.column_stack([far[:-1].reshape(-1, mesh.cells), near[mesh.cells :: mesh.cells]])
    if not np.isfinite(values).all():
        raise SolverError("the discrete solution is not finite")
    return nonlinear.by_layer(where, values)


def _in_layers(
    problem: Layers, at: Array, index: Array, quantity: str, cells: int | None, steps: int | None, scheme: Scheme
) -> Profile:
    if problem.time == 0:
        return Profile(problem.initial(index, quantity), np.zeros_like(at))
    require(problem.linear or scheme is tridiagonal_stage, "fipy takes linear layers only: use exact or numeric")
    cells = cells or (steps and 256)

    def steps_on(count: int) -> int:
        return max(count * steps // cells, 1) if steps and cells else count // (1 + problem.linear)

    def on_mesh(count: int) -> Sampler:
        if not problem.linear:
            return nonlinear.sampler(problem, count, steps_on(count), quantity)
        mesh = LayerMesh(problem, count)
        return _sampler(mesh, *_temperatures(mesh, steps_on(count), scheme), quantity)

    lines = LayerMesh(problem, 48).lines
    probes = np.column_stack([lines.ravel(), np.repeat(np.arange(len(lines)), lines.shape[1])])
    peak = abs(on_mesh((cells or 64) // 4)(probes)).max()
    if quantity != "temperature" and problem.time:
        peak = max(peak, problem.least_size(quantity))
    # A kink falls elsewhere in its cell on each mesh, so its error has no expansion to extrapolate.
    most_cells = MOST_CELLS if problem.linear else 2 * MOST_CELLS
    refiner = Refiner(probes, 64, most_cells, least_scale=peak, everywhere=True, extrapolate=not problem.has_kinks)
    found = refiner.run(on_mesh, np.column_stack([at, index]), cells)
    if problem.linear:
        return found
    count = cells or refiner.start
    return replace(found, notes=found.notes + nonlinear.warnings(problem, count, steps_on(count)))


def solve(
    problem: Layers,
    at: Array,
    quantity: str,
    cells: int | None = None,
    steps: int | None = None,
    scheme: Scheme = tridiagonal_stage,
) -> Profile:
    return _in_layers(problem, at, problem.layer_at(at, quantity), quantity.removeprefix("next-"), cells, steps, scheme)


def solve_rate(
    problem: Layers, at: Array, cells: int | None = None, steps: int | None = None, scheme: Scheme = tridiagonal_stage
) -> Profile:
    """Return the rate of change of the enthalpy per unit mass, from the last time levels of the march."""
    return solve(problem, at, RATE_OF_CHANGE, cells, steps, scheme)


def field(
    problem: Layers,
    points: Array,
    region: Array,
    cells: int | None = None,
    steps: int | None = None,
    scheme: Scheme = tridiagonal_stage,
) -> FieldProfile:
    found = _in_layers(problem, problem.position_of(points), region, "temperature", cells, steps, scheme)
    return FieldProfile(found.values, found.error, found.notes)
