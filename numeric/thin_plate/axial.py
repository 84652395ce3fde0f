"""The thin plate with axial conduction, any heating, a second stream, a convective back face and radiation."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from numeric.common.refinement import Refiner, Sampler
from numeric.thin_plate.grading import THINNEST, Grading, Mesh, build_mesh
from numeric.thin_plate.plate_volumes import PlateVolumes
from numeric.thin_plate.stepping import Period, PlateEquation, Resolution, choose_resolution
from problems.common.heating import Heating
from problems.errors import require
from problems.solution import Array, Envelope, Profile
from problems.thin_plate import ThinPlate

SHORTEST = 1e-9  # a period, over the time at which it ends; within a shorter one the steps' times drown in rounding
MIN_SEGMENT_CELLS = 16  # between two jumps in the heating, on the finest of the first three meshes
MAX_CELLS = 131_072
MAX_WORK = 1e8  # cells × steps on one mesh, which is about half a minute
MAX_REFINEMENT_WORK = 1e7  # a mesh that needs more is not refined to
NEWTON_WORK = 4  # linear solves to a stage
FACTORISATION_WORK = 8  # in steps
ROUNDING_PER_CELL = 2e-14  # of the largest value; four times the most that was measured, up to 100,000 cells
ENVELOPE_CELLS, ENVELOPE_TIMES, ENVELOPE_STEPS = 64, 16, 4
CHECKPOINT_COUNT = 32  # a further time changes the steps of the last 16 periods of equal length


@dataclass(frozen=True, eq=False)
class _Plan:
    """What all meshes of one problem share."""

    problem: ThinPlate
    grading: Grading
    times: list[float]  # zero, the switches and the end; empty if it is steady

    def list_periods(self, resolution: Resolution) -> list[Period]:
        """An early period needs fewer steps than `resolution` has: its errors die away for longer."""
        periods = []
        for start, end in pairwise(self.times):
            share = math.ceil(16 * (end - start) / (self.times[-1] - start)) / 16
            periods.append(Period(start, end, resolution._replace(step_count=math.ceil(resolution.step_count * share))))
        return periods


@lru_cache(maxsize=8)
def _plan(problem: ThinPlate) -> _Plan:
    heating, end = problem.heating, problem.time
    edges = [0.0]
    for edge in sorted(heating.edges(end) if heating else []):
        if edges[-1] + 1e-9 < edge < 1 - 1e-9:
            edges.append(float(edge))
    times = [] if end is None else _find_period_ends(heating, end) if heating else [0.0, end]
    time_scale = _estimate_time_scale(problem, times)
    return _Plan(problem, Grading.fit_to_layers(problem.law, problem.alpha, (*edges, 1.0), time_scale), times)


def _find_period_ends(heating: Heating, end: float) -> list[float]:
    """Zero, the switches and `end`. Switches too close to step between count as one, if no heat is lost by that."""
    switches = sorted({0.0, end, *(float(time) for time in heating.switches(end) if 0 < time < end)})

    def estimate_heat(start: float, stop: float) -> float:
        return float((stop - start) * abs(heating.total(np.linspace(0, 1, 65), (start + stop) / 2)).max())

    times, lost_heat = [0.0], 0.0
    for start, stop in pairwise(switches):
        if stop - start > SHORTEST * stop:
            times.append(stop)
        elif stop - start > 1e-14 * stop:  # below this, two times differ by rounding only
            lost_heat += estimate_heat(start, stop)
    require(
        not lost_heat or lost_heat <= 1e-6 * sum(estimate_heat(*period) for period in pairwise(switches)),
        f"a pulse of the heating lasts less than {SHORTEST:g} of the time at which it ends, too short to step through: "
        "spread its heat over a longer time",
    )
    return [*times[:-1], end]


def _estimate_time_scale(problem: ThinPlate, times: list[float]) -> float | None:
    """Return the time since the last switch, or the time constant of the surface loss if that is shorter.

    It is rounded down to a power of 4, so that the times of one history share their meshes.
    """
    rate = problem.back_convection or 0.0
    if problem.radiation:
        x = np.linspace(0, 1, 513)
        heat = problem.heating.total(x, sum(times[-2:]) / 2) if problem.heating else x
        radiating = (max(np.diff(heat).max() / x[1], 0) / problem.radiation) ** 0.25
        levels = (0.0, problem.surroundings, problem.lower_temperature, problem.back_temperature)
        hottest = (problem.ambient or 0.0) + max(level or 0.0 for level in levels)
        rate += 4 * problem.radiation * max(radiating, hottest) ** 3
    if times:
        rate = max(rate, 1 / (times[-1] - times[-2]))
    return 4.0 ** math.floor(-math.log2(rate) / 2) if rate > 1e-30 else None


def _discretise(problem: ThinPlate, mesh: Mesh) -> PlateEquation:
    heating, plate = problem.heating, PlateVolumes(problem.law, mesh.nodes)
    cuts = np.union1d(plate.faces, mesh.grading.edges[1:-1])
    face_indices = np.searchsorted(cuts, plate.faces)
    lower_stream = problem.integrate_lower_stream(plate.faces)

    def integrate_heating(time: float) -> Array:
        return lower_stream + (heating.total(cuts, time)[face_indices] if heating else plate.faces)

    has_loss = problem.radiation or problem.back_convection
    return PlateEquation(plate, integrate_heating, problem.alpha, problem.compute_surface_loss if has_loss else None)


@dataclass(eq=False)
class _History:
    """A transient on one mesh. A march resumes from the last checkpoint of the periods that it shares with the last."""

    equation: PlateEquation
    periods: list[Period] = field(default_factory=list)
    checkpoints: dict[int, Array] = field(default_factory=dict)  # the state after that number of `periods`

    def march(self, periods: list[Period]) -> tuple[Array, Array]:
        """Return the state at the end of `periods`, and ∂θ/∂τ at the nodes then."""
        shared_count = 0
        while shared_count < min(len(periods) - 1, len(self.periods)):
            if periods[shared_count] != self.periods[shared_count]:
                break
            shared_count += 1
        self.checkpoints = {count: state for count, state in self.checkpoints.items() if count <= shared_count}
        self.periods = periods
        done_count = max(self.checkpoints, default=0)
        state = self.checkpoints[done_count] if done_count else np.zeros_like(self.equation.plate.nodes)
        for count, period in enumerate(periods[done_count:], done_count + 1):
            state, rate = self.equation.advance(state, period)
            self.checkpoints[count] = state
            self.checkpoints.pop(count - CHECKPOINT_COUNT, None)
        return state, rate


@lru_cache(maxsize=8)
def _get_history(problem: ThinPlate, mesh: Mesh) -> _History:
    return _History(_discretise(problem, mesh))


def compute_envelope(problem: ThinPlate) -> Envelope:
    """Return the extreme θ of a transient at each switch and at evenly spaced times, from one coarse march."""
    plan = _plan(problem)
    equation = _discretise(problem, build_mesh(plan.grading, ENVELOPE_CELLS, MIN_SEGMENT_CELLS // 4))
    times = [0.0]
    for start, end in pairwise(plan.times):
        times += np.linspace(start, end, 1 + math.ceil(ENVELOPE_TIMES * (end - start) / plan.times[-1]))[1:].tolist()
    state, extremes = np.zeros_like(equation.plate.nodes), [(0.0, 0.0)]
    for start, end in pairwise(times):
        state = equation.advance(state, Period(start, end, Resolution(ENVELOPE_STEPS)))[0]
        theta = state.cumsum()
        extremes.append((theta.min(), theta.max()))
    return Envelope(np.array(times), *np.transpose(extremes))


@dataclass(frozen=True, eq=False)
class _Solution:
    """The solution on one mesh, as functions of χ."""

    problem: ThinPlate
    mesh: Mesh
    state: Array
    rate: Array
    centroids: Array
    reduced_flux: Array

    @cached_property
    def temperature(self) -> Sampler:
        return self.mesh.interpolate(self.mesh.nodes, self.state.cumsum())

    @cached_property
    def temperature_rate(self) -> Sampler:
        return self.mesh.interpolate(self.mesh.nodes, self.rate, skip=1)

    @cached_property
    def bounded_flux(self) -> Sampler:
        """The flux into both streams, times (χ/(χ + the leading layer's width))^ν. That is bounded for every α."""
        grading, z = self.mesh.grading, self.centroids
        x, net_flux = z ** (1 / grading.nu), self.reduced_flux - self.problem.mixed_temperature
        values = net_flux / (x + grading.leading) ** grading.nu
        # A volume around an edge averages over the jump, so it is left out.
        return self.mesh.interpolate(z, values, skip=1)


@lru_cache(maxsize=32)  # all quantities, and any further positions, share a march
def _solve_on_mesh(plan: _Plan, mesh: Mesh, resolution: Resolution) -> _Solution:
    problem = plan.problem
    if plan.times:
        history = _get_history(replace(problem, time=1.0), mesh)  # its equation is the same for every time
        equation = history.equation
        state, rate = history.march(plan.list_periods(resolution))
    else:
        equation = _discretise(problem, mesh)
        state = equation.solve_steady()
        rate = np.zeros_like(state)
    return _Solution(problem, mesh, state, rate, *equation.plate.compute_reduced_flux(state))


class _MeshSequence:
    """The meshes and time steps that one call refines through."""

    def __init__(self, problem: ThinPlate, cells: int | None, steps: int | None) -> None:
        self.plan, self.cells = _plan(problem), cells
        segment_count = len(self.plan.grading.edges) - 1
        least_cells = MIN_SEGMENT_CELLS * segment_count
        require(
            least_cells <= MAX_CELLS,
            f"the heating has {segment_count - 1} jumps or steep rows, which need {least_cells} cells; "
            f"the limit is {MAX_CELLS} cells",
        )
        self.start = cells or 2 ** math.ceil(math.log2(max(128, min(2 * least_cells, 1024), least_cells)))
        self.start_steps = steps if cells else steps * self.start // 128 if steps else min(self.start // 4, 64)
        work = self._estimate_work(self.start)
        require(
            cells or work <= MAX_WORK,
            f"{segment_count - 1} jumps and {len(self.plan.times) - 2} switches of the heating need cells × steps = "
            f"{work:.1e}, above the limit of {MAX_WORK:.0e}: give fewer of them, or set cells and steps",
        )

    def _estimate_work(self, cell_count: int) -> int:
        periods = self.plan.list_periods(choose_resolution(cell_count, self.start, self.start_steps))
        step_work = NEWTON_WORK if self.plan.problem.radiation else 1
        return cell_count * sum(step_work * period.resolution.step_count + FACTORISATION_WORK for period in periods)

    def solve(self, cell_count: int) -> _Solution:
        # Even the shortest segment is refined with the rest, or its error would escape the estimate.
        mesh = build_mesh(self.plan.grading, cell_count, round(MIN_SEGMENT_CELLS * cell_count / self.start))
        return _solve_on_mesh(self.plan, mesh, choose_resolution(cell_count, self.start, self.start_steps))

    def estimate_peak(self, name: str) -> float:
        """Return the largest magnitude of the `_Solution` attribute `name` on the coarsest mesh."""
        return float(abs(getattr(self.solve(self.start // 4), name)(self.probes)).max())

    def refine(self, name: str, at: Array, least_scale: float = 0.0) -> Profile:
        """Return the `_Solution` attribute `name` at the positions `at`, with its estimated error.

        The tolerance is relative to its largest value, or to `least_scale` if that is larger.
        """
        grading = self.plan.grading
        limit = min(32 * self.start, MAX_CELLS)
        while limit > self.start and self._estimate_work(limit) > MAX_REFINEMENT_WORK:
            limit //= 2
        # Conduction spreads the error along the plate; only a jump in the heating keeps it local.
        scale = max(least_scale, self.estimate_peak(name)) if least_scale else None
        refiner = Refiner(self.probes, self.start, limit, least_scale=scale, everywhere=len(grading.edges) == 2)
        profile = refiner.run(lambda cell_count: getattr(self.solve(cell_count), name), at, self.cells)
        return replace(profile, error=profile.error + ROUNDING_PER_CELL * self.start * abs(profile.values).max())

    @cached_property
    def probes(self) -> Array:
        grading = self.plan.grading
        nodes = build_mesh(grading, min(max(self.cells or 0, 128), 1024), MIN_SEGMENT_CELLS).nodes ** (1 / grading.nu)
        return ((nodes[1:] + nodes[:-1]) / 2)[:: 1 + len(nodes) // 20_000]


def solve(problem: ThinPlate, at: Array, quantity: str, cells: int | None = None, steps: int | None = None) -> Profile:
    law, meshes = problem.law, _MeshSequence(problem, cells, steps)
    grading, name = meshes.plan.grading, "temperature" if quantity == "temperature" else "bounded_flux"
    # Between two streams the net flux may vanish, and that into each stream sets the scale.
    profile = meshes.refine(name, at, 0.0 if quantity == "temperature" else abs(problem.mixed_temperature))
    if problem.radiation:
        _require_above_absolute_zero(problem, meshes.refine("temperature", meshes.probes))
    if grading.layer < THINNEST:
        unresolved = np.full_like(at, grading.layer)
        jumps = np.array([-np.inf, *grading.edges[1:-1], np.inf])
        index = np.searchsorted(jumps, at)
        close = (at - jumps[index - 1] < THINNEST) | ((jumps[index] - at < THINNEST) & (problem.alpha > 0))
        unresolved[close] = THINNEST**law.beta if quantity == "temperature" else 1
        profile = replace(profile, error=profile.error + meshes.estimate_peak(name) * unresolved)
    if quantity == "temperature":
        return profile
    return profile.scaled((1 + grading.leading / at) ** law.nu, problem.mixed_temperature * at**-law.nu)


def solve_rate(problem: ThinPlate, at: Array, cells: int | None = None, steps: int | None = None) -> Profile:
    """Return ∂θ/∂τ, from the last time levels of the march."""
    meshes = _MeshSequence(problem, cells, steps)
    # A rate that has died out is not refined for: it counts against the flux.
    flux_scale = max(meshes.estimate_peak("bounded_flux"), abs(problem.mixed_temperature))
    return meshes.refine("temperature_rate", at, flux_scale)


def _require_above_absolute_zero(problem: ThinPlate, temperature: Profile) -> None:
    coldest = (temperature.values + temperature.error).min() + (problem.ambient or 0.0)
    require(
        coldest >= 0, "the radiating plate falls below absolute zero: the heating removes more heat than can arrive"
    )
