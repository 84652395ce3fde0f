"""The heated pipe by finite volumes around the nodes of a mesh, with central differences."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy import sparse

from numeric.common.field_sampling import by_region, tensor_spline
from numeric.common.refinement import Refiner, Sampler
from numeric.pipe import entrance
from numeric.pipe.cross_section import build_conduction_matrix, build_cross_section
from numeric.pipe.iterative_refinement import solve_balances
from problems.pipe.heated import HeatedPipe
from problems.solution import FLUID, SOLID, Array, FieldProfile, Profile

MOST_CELLS = 256  # when it refines by itself
THICK_LAYER = 0.7  # over the radius; an even mesh resolves it


def _radii(problem: HeatedPipe, cells: int) -> Array:
    """Those of a thick wall spread with the radius, and those of a fast flow close in on the wall.

    The solution has no thin layer, but the mesh's error has one, which grows from the inlet as in Lévêque's problem.
    Meshes that miss it agree with each other, and hide that error from the estimate.
    """
    layer = (problem.length / problem.peclet) ** (1 / 3)
    depths = np.linspace(1, 0, cells + 1)
    if layer < THICK_LAYER:
        grading = np.log(THICK_LAYER / layer)
        depths = np.sinh(grading * depths) / np.sinh(grading)
    return np.append(1 - depths, np.geomspace(1, 1 + problem.thickness, cells + 1)[1:])


@dataclass(frozen=True, eq=False)
class _Balances:
    """The nodes' heat balances, per length of pipe. Arrays are [radius, x], without the inlet's nodes."""

    across: Array  # the conductance from each radius to the next
    along: Array  # each radius's conductance to the next node along
    carried: Array  # its flow over twice the step
    supplied: Array
    inlet: Array
    outlet_rise: Array  # of θ over two steps, from the node before the outlet to its mirror image beyond

    def surplus(self, theta: Array) -> Array:
        """The heat that each node gains. Differences come first, so a strong link cannot round a weak one away."""
        inwards = self.across[:, None] * np.diff(theta, axis=0)
        behind = np.diff(theta, axis=1, prepend=self.inlet[:, None])
        ahead = np.column_stack([behind[:, 1:], self.outlet_rise - behind[:, -1]])
        in_row = self.along[:, None] * (ahead - behind) - self.carried[:, None] * (ahead + behind)
        return self.supplied + in_row + np.diff(inwards, axis=0, prepend=0, append=0)

    def matrix(self) -> Any:
        """How the surplus falls as θ rises."""
        cells, across = self.supplied.shape[1], build_conduction_matrix(self.across)
        same = sparse.eye_array(cells)
        behind = sparse.eye_array(cells, k=-1).tolil()
        ahead = sparse.eye_array(cells, k=1).tolil()
        ahead[-1, -2] = 1  # the mirror image
        conducted = sparse.kron(sparse.diags_array(self.along), 2 * same - behind - ahead)
        carried = sparse.kron(sparse.diags_array(self.carried), ahead - behind)
        return sparse.kron(across, same) + conducted + carried


def _balances(problem: HeatedPipe, cells: int) -> _Balances:
    r, x, m = _radii(problem, cells), np.linspace(0, problem.length, cells + 1), problem.power
    section, step = build_cross_section(problem, r), problem.length / cells

    def by_side(part: Callable[[int], Callable[[Array], Array]]) -> Array:
        return np.where(r > 1, part(SOLID)(np.maximum(r, 1)), part(FLUID)(np.minimum(r, 1)))

    supplied = np.outer(section.generation, np.ones(cells))
    supplied[-1] += r[-1] ** m * (1 + problem.ramp * x[1:] / problem.length)
    return _Balances(
        across=section.radial_conductances,
        along=section.axial_conductances / step**2,
        carried=section.flows / (2 * step),
        supplied=supplied,
        inlet=by_side(problem.inlet_temperature),
        outlet_rise=2 * step * by_side(problem.outlet_slope),
    )


@lru_cache(maxsize=12)
def _temperatures(problem: HeatedPipe, cells: int) -> Array:
    """[radius, x], with that many cells along the pipe and across each region."""
    balances = _balances(problem, cells)
    initial = np.outer(balances.inlet, np.ones(cells))
    theta, correction = solve_balances(balances.matrix(), balances.surplus, initial, cells)
    return np.column_stack([balances.inlet, theta + correction])


def _sampler(problem: HeatedPipe, quantity: str, cells: int) -> Sampler:
    """It takes rows of (x, radius, region)."""
    r, x, theta = _radii(problem, cells), np.linspace(0, problem.length, cells + 1), _temperatures(problem, cells)
    fluid, solid = (tensor_spline(x, r[rows], theta[rows]) for rows in (slice(cells + 1), slice(cells, None)))
    return by_region(fluid, solid) if quantity == "temperature" else lambda places: fluid(places[:, :2], nu=(0, 1))


def _refined(problem: HeatedPipe, quantity: str, probes: Array, places: Array, cells: int | None) -> Profile:
    refiner = Refiner(probes, 64, MOST_CELLS, everywhere=True, extrapolate=True)
    return refiner.run(partial(_sampler, problem, quantity), places, cells)


def solve(problem: HeatedPipe, at: Array, quantity: str, cells: int | None = None) -> Profile:
    if problem.has_entrance:
        return entrance.solve_wall(problem, at, quantity, cells)
    probes, places = (np.column_stack([x, np.ones_like(x), np.full_like(x, FLUID)]) for x in (problem.grid(65), at))
    return _refined(problem, quantity, probes, places, cells)


def field(problem: HeatedPipe, points: Array, region: Array, cells: int | None = None) -> FieldProfile:
    places = np.column_stack([points[:, 0], problem.radius_of(points), region])
    if problem.has_entrance:
        found = entrance.solve_field(problem, places, cells)
    else:
        grid = problem.field_grid()[::2, ::4].reshape(-1, 2)
        found = _refined(problem, "temperature", np.column_stack([grid, problem.locate(grid)]), places, cells)
    return FieldProfile(found.values, found.error, found.notes, velocity=problem.velocity(points, region))
