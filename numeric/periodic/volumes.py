"""The periodic channel and the annulus by cell-centred finite volumes: central differences and Crank–Nicolson.

Heating that is periodic in time is marched through one whole period, from the periodic state that the mesh itself
has when time is continuous. A spanwise wave is a sink in proportion to θ, so it needs no third dimension.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft
from scipy.linalg.lapack import zgttrf, zgttrs

from numeric.common.refinement import Refiner, Sampler
from numeric.periodic.mesh import PeriodicMesh
from problems.errors import SolverError
from problems.periodic.base import Periodic
from problems.solution import Array, FieldProfile, Profile

MOST_CELLS = 256  # when it refines by itself
MOST_CORRECTIONS = 20
SETTLED = 1e-9  # a last correction over the largest θ: a tenth of the least error of a refined result
# Takes the mesh, the steps in a period, whether the mean is on, and the wave's spanwise wavenumber or None for no wave.
Solver = Callable[[PeriodicMesh, int, bool, float | None], Array]


@dataclass(frozen=True, eq=False)
class _Conductances:
    """The coefficients of the cells' heat balances, as columns: all cells of a row have the same."""

    across: Array  # through each face between rows, and through the cold and the heated face
    along: Array  # to the next cell of the row
    carried: Array  # half the flow through a cell
    sink: Array  # in proportion to the cell's own θ
    cells: int

    def leaving(self, theta: Array) -> Array:
        """The heat that leaves each cell. Differences come first, so a strong link cannot round a weak one away."""
        through_rows = self.across * np.diff(theta, axis=0, prepend=0, append=0)
        ahead = np.roll(theta, -1, axis=1) - theta
        behind = np.roll(ahead, 1, axis=1)
        in_row = self.along * (behind - ahead) + self.carried * (behind + ahead)
        return in_row + self.sink * theta - np.diff(through_rows, axis=0)

    def factorised(self) -> Callable[[Array], Array]:
        """The inverse of `leaving`. A Fourier transform along the wall leaves a tridiagonal system for each mode."""
        angle = 2 * math.pi * fft.fftfreq(self.cells)
        in_row = 4 * self.along * np.sin(angle / 2) ** 2 + 2j * self.carried * np.sin(angle)
        diagonal = self.across[1:] + self.across[:-1] + self.sink + in_row
        # The modes' systems stand one after the other, with a zero between each two.
        beside = np.tile(np.append(-self.across[1:-1], 0j), self.cells)[:-1]
        factors = zgttrf(beside, diagonal.T.ravel(), beside)[:5]

        def solve(load: Array) -> Array:
            modes = zgttrs(*factors, fft.fft(load).T.ravel())[0]
            theta = fft.ifft(modes.reshape(self.cells, -1).T)
            return theta if np.iscomplexobj(load) else theta.real

        return solve

    def with_sink(self, more: Array) -> _Conductances:
        return replace(self, sink=self.sink + more)

    def solved(self, load: Array) -> Array:
        """The factors lose digits where links differ by many decades, and repeated corrections win them back."""
        solve = self.factorised()
        theta = solve(load)
        for _ in range(MOST_CORRECTIONS):
            correction = solve(load - self.leaving(theta))
            theta = theta + correction
            if abs(correction).max() <= SETTLED * abs(theta).max():
                return theta
        raise SolverError("the energy equation is too ill-conditioned on this mesh: use the method exact")


def _volumes(mesh: PeriodicMesh) -> Array:
    return mesh.radius(mesh.centres) * mesh.heights * mesh.step


def _conductances(mesh: PeriodicMesh, spanwise: float) -> _Conductances:
    problem, heights = mesh.problem, mesh.heights
    half = heights / (2 * mesh.conductivity)
    resistances = np.append(half, 0) + np.append(0, half)
    resistances[mesh.wall_row] += problem.resistance
    across = mesh.radius(mesh.faces) * mesh.step / resistances
    if mesh.fixed_flux:
        across[-1] = 0
    along = mesh.conductivity * mesh.per_row(1, mesh.anisotropy) * heights / (mesh.radius(mesh.centres) * mesh.step)
    carried = mesh.per_row(problem.signed_peclet * problem.speed(mesh.centres), 0) * heights / 2
    sink = spanwise**2 * mesh.conductivity * _volumes(mesh)
    return _Conductances(across[:, None], along[:, None], carried[:, None], sink[:, None], mesh.cells)


def sparse_solver(mesh: PeriodicMesh, steps: int, mean: bool, spanwise: float | None) -> Array:
    problem, volumes = mesh.problem, _volumes(mesh)
    balance = _conductances(mesh, spanwise or 0.0)
    # The heat that a unit of the heated face's value gives to a cell beside it.
    heated = mesh.radius(mesh.faces)[-1] * mesh.step if mesh.fixed_flux else balance.across[-1]
    steady = np.zeros((len(volumes), mesh.cells))
    if mean:
        steady += (mesh.source * volumes)[:, None]
        steady[-1] += heated
    wave = np.zeros(steady.shape, complex)
    if spanwise is not None:
        # In one exponent, a late time would round each cell's phase differently, and the wave would gain a mean.
        elapsed = np.exp(-1j * problem.frequency * problem.time)
        wave[-1] = heated * elapsed * np.exp(1j * problem.wavenumber * mesh.along)
    if spanwise is None or not problem.frequency:
        return balance.solved(steady + wave.real)

    storage = (mesh.capacity * volumes)[:, None]
    theta = balance.with_sink(-1j * problem.frequency * storage).solved(wave).real
    if mean:
        theta = theta + balance.solved(steady)
    inertia = storage * problem.frequency * steps / math.pi  # over half a time step
    half_step = balance.with_sink(inertia).factorised()
    for step in range(steps):
        heating = steady + (wave * np.exp(-2j * math.pi * (step + np.array([0, 1])) / steps).mean()).real
        theta += 2 * half_step(heating - balance.leaving(theta))
    return theta


@lru_cache(maxsize=12)
def _temperatures(mesh: PeriodicMesh, steps: int, solver: Solver) -> tuple[Array, Array]:
    """The part that is the same at every z, and the part that goes as the spanwise wave."""
    if mesh.spanwise:
        return solver(mesh, steps, True, None), solver(mesh, steps, False, mesh.spanwise)
    theta = solver(mesh, steps, True, 0.0)
    return theta, np.zeros_like(theta)


def _meshes(
    problem: Periodic, cells: int | None, steps: int | None, solver: Solver
) -> Callable[[int], tuple[Any, ...]]:
    def on_mesh(count: int) -> tuple[Any, ...]:
        mesh = PeriodicMesh(problem if problem.frequency else replace(problem, time=0.0), count)
        return mesh, *_temperatures(mesh, max(count * steps // cells, 2) if steps and cells else count // 2, solver)

    return on_mesh


def solve(
    problem: Periodic,
    at: Array,
    quantity: str,
    cells: int | None = None,
    steps: int | None = None,
    solver: Solver = sparse_solver,
) -> Profile:
    cells = cells or (steps and 128)
    meshes = _meshes(problem, cells, steps, solver)

    def on_mesh(count: int) -> Sampler:
        mesh, uniform, spanwise = meshes(count)
        return mesh.on_wall(uniform + spanwise, quantity)

    probes = np.linspace(0, 2 * math.pi / problem.wavenumber, 33)
    return Refiner(probes, 64, MOST_CELLS, everywhere=True, extrapolate=True).run(on_mesh, at, cells)


def field(
    problem: Periodic,
    points: Array,
    region: Array,
    cells: int | None = None,
    steps: int | None = None,
    solver: Solver = sparse_solver,
) -> FieldProfile:
    cells = cells or (steps and 128)
    meshes, wave = _meshes(problem, cells, steps, solver), 2 * math.pi / problem.wavenumber

    def places(points: Array, region: Array) -> Array:
        along, across = problem.along_and_across(points)
        return np.column_stack([along % wave, across, region, problem.spanwise_factor(points) + 0 * along])

    def on_mesh(count: int) -> Sampler:
        mesh, *parts = meshes(count)
        uniform, spanwise = map(mesh.inside, parts)
        return lambda at: uniform(at[:, :3]) + (at[:, 3] * spanwise(at[:, :3]) if mesh.spanwise else 0)

    lines = PeriodicMesh(problem, 32).faces
    grid = problem.point_at(*np.meshgrid(np.linspace(0, wave, 24), lines)).reshape(-1, 2)
    refiner = Refiner(places(grid, problem.locate(grid)), 64, MOST_CELLS, everywhere=True, extrapolate=True)
    found = refiner.run(on_mesh, places(points, region), cells)
    return FieldProfile(found.values, found.error, found.notes, problem.velocity(points, region))
