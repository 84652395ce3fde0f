"""The thermal entrance of the heated pipe, by vertex-centred finite volumes with central differences.

The mesh is graded towards the interface and both ends. The total flux through the inlet is zero, which is Danckwerts's
condition for a stream at θ = 0, and only advection crosses the outlet.
"""

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline

from numeric.common.field_sampling import by_region, tensor_spline
from numeric.common.refinement import Refiner, Sampler
from numeric.common.stretching import Stretch
from numeric.pipe.cross_section import CrossSection, build_conduction_matrix, build_cross_section
from numeric.pipe.iterative_refinement import solve_balances
from problems.pipe.heated import HeatedPipe
from problems.solution import FLUID, SOLID, Array, Profile

INITIAL_CELLS, MAX_CELLS = 48, 192  # across each region, in automatic refinement
AXIAL_FACTOR = 2  # cells along the pipe for each cell across a region, since both ends are graded
PROBE_CELLS = 48


@dataclass(frozen=True)
class _Grading:
    """The mesh's mappings: of x, and of the distance from the interface in each region."""

    axial: Stretch
    fluid: Stretch
    wall: Stretch

    def build_stations(self, cells: int) -> Array:
        return self.axial.nodes(AXIAL_FACTOR * cells)

    def build_radii(self, cells: int) -> Array:
        return np.append(1 - self.fluid.nodes(cells)[::-1], 1 + self.wall.nodes(cells)[1:])


def _choose_grading(problem: HeatedPipe, quantity: str) -> _Grading:
    """Return the gradings for `quantity`. Their inner lengths and uniform parts gave the least error in a sweep."""
    # At an end the flux goes as x log x. It converges at second order only on nodes that cluster quadratically.
    scale, power = (problem.corner_scale / 10, 2) if quantity == "heat-flux" else (problem.corner_scale, 1)
    outer_scale = problem.length if problem.ramp else None  # a rising flux makes the outer corners singular too
    return _Grading(
        axial=Stretch(problem.length, 0.1 * scale, scale, powers=(power, power), even=3),
        fluid=Stretch(1.0, 0.3 * scale, powers=(power, 1), even=1),
        wall=Stretch(problem.thickness, 0.3 * scale, outer_scale, powers=(power, 1)),
    )


@dataclass(frozen=True, eq=False)
class _Balances:
    """The heat balances of the control volumes. Arrays are indexed [radius, x]."""

    section: CrossSection
    steps: Array
    widths: Array
    sources: Array

    def compute_residual(self, theta: Array) -> Array:
        """Return each volume's net heat gain. Differences of θ come first, so large conductances round nothing away."""
        section = self.section
        radial = section.radial_conductances[:, None] * np.diff(theta, axis=0) * self.widths
        rises = np.diff(theta, axis=1)
        axial = section.axial_conductances[:, None] * rises / self.steps
        conducted = np.diff(radial, axis=0, prepend=0, append=0) + np.diff(axial, axis=1, prepend=0, append=0)
        from_upstream_face = np.column_stack([theta[:, 0], rises / 2])
        to_downstream_face = np.pad(rises / 2, ((0, 0), (0, 1)))
        return self.sources + conducted - section.flows[:, None] * (from_upstream_face + to_downstream_face)

    def build_matrix(self) -> Any:
        """Return minus the Jacobian of the residual."""
        section, halves = self.section, np.full(len(self.steps), 0.5)
        diagonal = np.zeros(len(self.widths))
        diagonal[[0, -1]] = 0.5
        advection = sparse.diags_array([-halves, diagonal, halves], offsets=[-1, 0, 1])
        radial = sparse.kron(build_conduction_matrix(section.radial_conductances), sparse.diags_array(self.widths))
        axial = sparse.kron(sparse.diags_array(section.axial_conductances), build_conduction_matrix(1 / self.steps))
        return radial + axial + sparse.kron(sparse.diags_array(section.flows), advection)


@lru_cache(maxsize=12)
def _solve_on_mesh(problem: HeatedPipe, grading: _Grading, cells: int) -> tuple[Array, Array]:
    """Return θ[radius, x] and its excess over the interface's, with `cells` cells across each region."""
    x, radii = grading.build_stations(cells), grading.build_radii(cells)
    faces = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    widths, centroids = np.diff(faces), (faces[1:] + faces[:-1]) / 2
    section = build_cross_section(problem, radii)
    sources = np.outer(section.generation, widths)
    sources[-1] += radii[-1] ** problem.power * (1 + problem.ramp * centroids / problem.length) * widths
    balances = _Balances(section, np.diff(x), widths, sources)
    theta, correction = solve_balances(
        balances.build_matrix(), balances.compute_residual, np.zeros_like(sources), cells
    )
    return theta + correction, (theta - theta[cells]) + (correction - correction[cells])


def _build_temperature_sampler(problem: HeatedPipe, cells: int) -> Sampler:
    """Return θ as a function of rows (x, radius, region). It interpolates where the mesh is uniform."""
    grading = _choose_grading(problem, "temperature")
    theta, _ = _solve_on_mesh(problem, grading, cells)
    columns = grading.axial.coordinate(grading.build_stations(cells))

    def build_region_sampler(stretch: Stretch, values: Array) -> Sampler:
        spline = tensor_spline(columns, stretch.coordinate(stretch.nodes(cells)), values)
        return lambda points: spline(
            np.column_stack([grading.axial.coordinate(points[:, 0]), stretch.coordinate(abs(points[:, 1] - 1))])
        )

    fluid = build_region_sampler(grading.fluid, theta[cells::-1])
    return by_region(fluid, build_region_sampler(grading.wall, theta[cells:]))


def _compute_interface_flux(problem: HeatedPipe, radii: Array, excess: Array) -> Array:
    """Return the flux into the fluid: the mean of both sides, weighted by 1/k since each side's error grows with k."""
    interface = len(radii) // 2
    sides = slice(interface - 3, interface + 1), slice(interface, interface + 4)
    slopes = (CubicSpline(radii[side], excess[side])(1.0, nu=1) for side in sides)
    return np.asarray(sum(slopes) / (1 + problem.k_ratio))


def _build_wall_sampler(problem: HeatedPipe, quantity: str, cells: int) -> Sampler:
    """Return `quantity` on the interface as a function of x."""
    grading = _choose_grading(problem, quantity)
    theta, excess = _solve_on_mesh(problem, grading, cells)
    is_flux = quantity == "heat-flux"
    values = _compute_interface_flux(problem, grading.build_radii(cells), excess) if is_flux else theta[cells]
    spline = CubicSpline(grading.axial.coordinate(grading.build_stations(cells)), values)
    return lambda x: spline(grading.axial.coordinate(x))


def solve_wall(problem: HeatedPipe, at: Array, quantity: str, cells: int | None) -> Profile:
    """Return `quantity` on the interface at the positions `at`; refine and extrapolate unless `cells` is given."""
    probes = _choose_grading(problem, quantity).build_stations(PROBE_CELLS)
    tolerance, is_error_uniform = problem.accuracy_of(quantity), quantity == "temperature"
    refiner = Refiner(probes, INITIAL_CELLS, MAX_CELLS, tolerance, everywhere=is_error_uniform, extrapolate=True)
    return refiner.run(partial(_build_wall_sampler, problem, quantity), at, cells)


def solve_field(problem: HeatedPipe, points: Array, cells: int | None) -> Profile:
    """Return θ at `points`, rows of (x, radius, region); refine and extrapolate unless `cells` is given."""
    grading = _choose_grading(problem, "temperature")
    x, radii = np.meshgrid(grading.build_stations(PROBE_CELLS), grading.build_radii(PROBE_CELLS // 4))
    probes = np.stack([x, radii, np.where(radii > 1, SOLID, FLUID)], axis=-1).reshape(-1, 3)
    refiner = Refiner(probes, INITIAL_CELLS, MAX_CELLS, everywhere=True, extrapolate=True)
    return refiner.run(partial(_build_temperature_sampler, problem), points, cells)
