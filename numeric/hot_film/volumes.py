"""The hot film on a finite domain, whose truncation is measured by solving on a larger one too."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common import sparse_energy
from numeric.common.conjugate import Conjugate, solved
from numeric.common.field_sampling import FieldRefiner, conjugate_sampler
from numeric.common.refinement import Refiner, Sampler
from numeric.common.stretching import Stretch, doubled
from problems.errors import require
from problems.hot_film.film import HotFilm
from problems.solution import FLUID, Array, Box, FieldProfile, Profile

DECAY_LENGTHS = 10  # of domain beyond the last position at each end
MOST_EDGES = 16  # each has its own graded mesh
Solver = Callable[[Conjugate], Array]


@dataclass(frozen=True)
class Domain:
    upstream: Stretch
    edges: tuple[float, ...]
    films: tuple[Stretch, ...]  # from each edge to the next
    downstream: Stretch
    slab: Stretch
    fluid: Stretch

    def coordinate(self, x: Array) -> Array:
        """A continuous coordinate in which the mesh is uniform along each stretch."""
        between = [
            s.coordinate(np.clip(x - edge, 0, s.length)) for edge, s in zip(self.edges, self.films, strict=False)
        ]
        return (
            sum(between) + self.downstream.coordinate(x - self.edges[-1]) - self.upstream.coordinate(self.edges[0] - x)
        )

    def across(self, y: Array) -> Array:
        return self.fluid.coordinate(y) - self.slab.coordinate(-y)


def domain_for(film: HotFilm, first: float, last: float) -> Domain:
    peclet, edges = film.peclet or 1.0, film.edges
    require(
        len(edges) <= MOST_EDGES,
        f"a method on a mesh takes heating that jumps at {MOST_EDGES} places at most: use exact",
    )
    # Upstream the temperature decays over the slab's depth, its fin length, or the fluid's diffusion length.
    decay = 0.7 * film.depth + (1.4 * film.depth / film.cole) ** 0.6 + (peclet**-0.5 if film.peclet else 0)
    ahead, behind = (DECAY_LENGTHS * decay + max(reach, 1) * 1.2 for reach in (-first, last))
    height = (150 * (ahead + behind + edges[-1] - edges[0] - 1) / peclet) ** (1 / 3) + (
        DECAY_LENGTHS * decay if film.peclet else 0
    )
    inner = min(np.diff(edges).min() / 4, film.depth, 3 * film.cole**-1.5)
    # The held film's flux is singular as 1/√distance at both edges.
    powers = (4.0, 4.0) if film.source == "isothermal" else (2.5, 2.5)
    thickness = min((inner / peclet) ** (1 / 3), inner if film.peclet else np.inf)
    return Domain(
        Stretch(ahead, inner, None, powers),
        edges,
        tuple(Stretch(width, inner, inner, powers, even=1.0) for width in np.diff(edges).tolist()),
        Stretch(behind, inner, None, powers),
        Stretch(film.depth, inner, None, powers),
        Stretch(height, thickness, None, powers if film.peclet else (1.5, 1.5), even=2.0),
    )


@lru_cache(maxsize=8)
def solve_field(film: HotFilm, domain: Domain, cells: int, solver: Solver, enlarged: bool) -> tuple[Conjugate, Array]:
    """The cell temperatures. `cells` are those on the first film; the other stretches are as dense."""

    def nodes(stretch: Stretch, open_ended: bool = False) -> Array:
        # Counts in proportion to `cells` keep a family of meshes similar.
        line = stretch.nodes(max(round(cells * stretch.cells(8 / domain.films[0].extent, 1) / 8), 2))
        return doubled(line) if open_ended and enlarged else line

    x = np.concatenate(
        [
            domain.edges[0] - nodes(domain.upstream, True)[:0:-1],
            domain.edges[0] + domain.films[0].nodes(cells)[:-1],
            *(edge + nodes(stretch)[:-1] for edge, stretch in zip(domain.edges[1:], domain.films[1:], strict=False)),
            domain.edges[-1] + nodes(domain.downstream, True),
        ]
    )
    y = np.append(-nodes(domain.slab)[:0:-1], nodes(domain.fluid, True))
    # Without streamwise conduction in the fluid, every Péclet number gives the same wall temperature.
    peclet = film.peclet or 1.0
    fluid, heated, held = film.cole * peclet ** (-1 / 3), abs(x[1:] + x[:-1]) < 1, film.source == "isothermal"
    problem = Conjugate(
        x,
        y,
        conductivity=np.outer(np.where(y[1:] > 0, fluid, 1.0), np.ones(len(x) - 1)),
        stream=np.outer(fluid * peclet * np.maximum(y, 0) ** 2 / 2, np.ones_like(x)),
        streamwise_conduction=film.peclet is not None,
        wall_heat=None if held else np.diff(film.release.total(x, 0.0)),
        wall_held=heated if held else None,
    )
    return problem, solved(problem, solver)


def _power(problem: Conjugate, theta: Array) -> float:
    """What makes the power of a held film one."""
    return float(np.sum(problem.wall(theta)[1:])) if problem.held.any() else 1.0


def _sampler(domain: Domain, problem: Conjugate, theta: Array, quantity: str) -> Sampler:
    (wall, fluid, _), power, x = problem.wall(theta), _power(problem, theta), problem.centres[0]
    if quantity == "fluid-share":
        released = problem.held if problem.wall_heat is None else problem.wall_heat
        share = fluid[abs(1.0 * released) > 1e-14 * abs(1.0 * released).max()].sum() / np.sum(problem.wall(theta)[1:])
        return lambda t: np.full_like(t, share)
    values = (wall if quantity == "temperature" else fluid / np.diff(problem.x)) / power
    where, parts = domain.coordinate(x), [np.searchsorted(domain.edges, x) == k for k in range(len(domain.edges) + 1)]
    edges, stretches = domain.coordinate(np.array(domain.edges)), [(where[part], values[part]) for part in parts]
    if quantity == "temperature" and problem.held.any():  # the temperature at both edges is known
        stretches[0] = np.append(stretches[0][0], edges[0]), np.append(stretches[0][1], 1 / power)
        stretches[2] = np.append(edges[1], stretches[2][0]), np.append(1 / power, stretches[2][1])
    splines = [CubicSpline(*stretch) for stretch in stretches]
    return lambda t: np.piecewise(
        t, [np.searchsorted(edges, t) + (t == edges[0]) == k for k in range(len(parts))], splines
    )


def _reaches(film: HotFilm, at: Array) -> tuple[float, float]:
    """Upstream and downstream, rounded up to powers of four so that nearby requests share their meshes."""
    first, last = (
        4.0 ** np.ceil(np.log(max(reach, 16)) / np.log(4))
        for reach in (-min(at.min(), film.shown[0]), max(at.max(), film.shown[1]))
    )
    return first, last


def _solve(film: HotFilm, at: Array, quantity: str, cells: int | None, solver: Solver) -> Profile:
    first, last = _reaches(film, at)
    domain = domain_for(film, -first, last)

    def on_mesh(count: int, enlarged: bool = False) -> Sampler:
        return _sampler(domain, *solve_field(film, domain, count, solver, enlarged), quantity)

    ends = domain.coordinate(np.array([-min(first, domain.upstream.length), last]))
    probes, where, hot = (
        np.linspace(ends[0], ends[1], 401),
        domain.coordinate(at),
        domain.coordinate(np.linspace(domain.edges[:-1], domain.edges[1:], 11)[2:-2:3].ravel()),
    )
    coarse = (cells or 64) // 4
    rough = on_mesh(coarse)
    peak = float(abs(rough(hot)).max())
    tolerance = film.accuracy_of(quantity)
    profile = Refiner(probes, 64, 128, tolerance, peak, extrapolate=True).run(on_mesh, where, cells)
    truncation = 2 * abs(on_mesh(coarse, True)(where) - rough(where))
    return Profile(profile.values, profile.error + truncation + 1e-7 * peak, profile.notes)


def solve(film: HotFilm, at: Array, quantity: str, cells: int | None = None) -> Profile:
    return _solve(film, at, quantity, cells, sparse_energy.solve)


def solve_with_fipy(film: HotFilm, at: Array, quantity: str, cells: int | None = None) -> Profile:
    from numeric.common import fipy_energy

    return _solve(film, at, quantity, cells, fipy_energy.solve)


def field(film: HotFilm, points: Array, region: Array, cells: int | None = None) -> FieldProfile:
    first, last = _reaches(film, points[:, 0])
    domain, y = domain_for(film, -first, last), points[:, 1]

    def on_mesh(count: int, enlarged: bool = False) -> Sampler:
        problem, theta = solve_field(film, domain, count, sparse_energy.solve, enlarged)
        sampler, power = (
            conjugate_sampler(problem, theta, domain.coordinate, domain.across),
            _power(problem, theta),
        )
        return lambda places: sampler(places) / power

    coarse = (cells or 64) // 4
    mesh = solve_field(film, domain, coarse, sparse_energy.solve, False)[0]
    places = np.column_stack([domain.coordinate(points[:, 0]), domain.across(np.minimum(y, mesh.y[-1])), region])
    refiner = FieldRefiner.on_cells(mesh, domain.coordinate, domain.across, 64, 128, 1e-3)
    found, rough = refiner.field(on_mesh, None, places, cells), on_mesh(coarse)(places)
    truncation = 2 * abs(on_mesh(coarse, True)(places) - rough) + abs(rough) * (y > mesh.y[-1])
    velocity = np.column_stack([y * (region == FLUID), 0 * y])
    return FieldProfile(found.values, found.error + truncation, found.notes, velocity)


def box(film: HotFilm) -> Box:
    """A box for the wall that is shown, against the same coarse mesh continued to twice the size."""
    domain = domain_for(film, *film.shown)
    where = domain.coordinate(film.grid(101))
    small, large = (
        _sampler(domain, *solve_field(film, domain, 32, sparse_energy.solve, enlarged), "temperature")(where)
        for enlarged in (False, True)
    )
    cost = float(2 * abs(large - small).max() / large.max())
    return Box(
        film.edges[0] - domain.upstream.length, film.edges[-1] + domain.downstream.length, domain.fluid.length, cost
    )
