"""The method `boundary-layer`: the five thin-plate problems by the 2D model, refined to a tolerance."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.thick_plate.extrapolation import estimate_profile
from numeric.thick_plate.plate_mesh import PlateMesh, estimate_biot, get_mesh
from numeric.thick_plate.plate_solver import PlateSolution, solve_on_mesh
from problems.errors import require
from problems.solution import Array, Profile
from problems.thin_plate.base import WallLawProblem
from problems.thin_plate.conjugate_form import ConjugateForm, FurtherGroups, Variable, build_conjugate_form

TOLERANCE = 1e-3
START_CELLS, MAX_CELLS = 64, 1024
CELLS_PER_STEP = 4
# A wall that has cooled, or that the heat has not reached, is resolved relative to this share of the plate's peak.
MIN_SCALE_FRACTION = 0.05
# In the units of `_Resolutions.estimate_work`, of which one takes about 10 ns.
MAX_REFINEMENT_WORK, MAX_WORK = 1e9, 3e10
MAX_AXIAL_CELLS = 3000
NEGLIGIBLE_NOTE = (
    f"these values are below {MIN_SCALE_FRACTION:g} of the plate's peak in time. The tolerance {TOLERANCE:g} holds "
    "relative to that share of the peak, and cannot be met relative to the values themselves"
)


@dataclass(frozen=True)
class _Resolutions:
    """The members of the family `mesh` by their value of `cells`, with the time steps in proportion."""

    mesh: PlateMesh
    steps_per_cell: float

    def count_steps(self, cells: int) -> int:
        return max(round(cells * self.steps_per_cell), 1) if self.mesh.time_grid else 0

    def solve(self, cells: int) -> PlateSolution:
        return solve_on_mesh(self.mesh, cells, self.mesh.normal_cell_ratio * cells, self.count_steps(cells))

    def estimate_work(self, cells: int) -> float:
        """Return the number of rows that the tridiagonal solves pass over, with their overhead."""
        mesh = self.mesh
        station_count, normal_cells = sum(mesh.count_cells(cells)), mesh.normal_cell_ratio * cells
        if station_count > MAX_AXIAL_CELLS:
            return np.inf
        periods = mesh.time_grid.list_periods(self.count_steps(cells)) if mesh.time_grid else [(0.0, 0.0, 1)]
        response = station_count**2 * (normal_cells + station_count / 20)
        step = 4 * station_count * (2 * normal_cells + 400)
        return len(mesh.plate.streams) * sum(response + step_count * step for *_, step_count in periods)


def solve(
    problem: WallLawProblem, at: Array, quantity: str, cells: int | None = None, steps: int | None = None, **groups: Any
) -> Profile:
    """Return `quantity` of `problem` at `at`. `groups` are the fields of `FurtherGroups`."""
    return solve_form(build_conjugate_form(problem, at, quantity, FurtherGroups(**groups)), cells, steps)


def solve_form(form: ConjugateForm, cells: int | None = None, steps: int | None = None) -> Profile:
    """Return the quantity of `form`. Without `cells`, refine to TOLERANCE and extrapolate."""
    mesh, count = get_mesh(form.plate), cells or START_CELLS
    resolutions = _Resolutions(mesh, steps / count if steps else 1 / CELLS_PER_STEP)
    require(
        resolutions.estimate_work(count) <= MAX_WORK,
        f"cells = {count} gives {sum(mesh.count_cells(count))} axial cells and {resolutions.count_steps(count)} "
        "steps per period, which exceeds the work limit; reduce cells or steps",
    )
    positions = mesh.map_axial(form.x)
    points = np.concatenate([mesh.probes, positions])

    def sample(level_cells: int) -> Array:
        solution = resolutions.solve(level_cells)
        return mesh.build_interpolant(solution.grid.x, _select_variable(solution, form.variable))(points)

    counts = [count // 2, 3 * count // 4, count]
    samples = [sample(level_cells) for level_cells in counts]
    while True:
        estimate = estimate_profile(samples[-3:], counts[-3:], mesh.probes, positions, extrapolate=not cells)
        profile = estimate.scaled(form.factor, form.offset)
        if cells:
            return profile
        min_scale = _compute_min_scale(resolutions.solve(counts[-1]), form.variable)
        plate_error = estimate.error.max() / max(abs(samples[-1]).max(), min_scale)
        # A factor that varies along the plate may magnify an error that is small against the plate's peak.
        requested_error = profile.error.max() / max(abs(profile.values).max(), 1e-300) if form.is_local else 0.0
        is_negligible = abs(estimate.values).max() < min_scale
        next_count = 2 * counts[-2]
        is_last = next_count > MAX_CELLS or resolutions.estimate_work(next_count) > MAX_REFINEMENT_WORK
        if max(plate_error, requested_error) <= TOLERANCE:
            return profile
        if is_negligible and plate_error <= TOLERANCE:
            return replace(profile, notes=(NEGLIGIBLE_NOTE,))
        if is_last:
            return replace(profile, notes=(_describe_error(counts[-1], plate_error, requested_error),))
        counts.append(next_count)
        samples.append(sample(next_count))


def _describe_error(cells: int, plate_error: float, requested_error: float) -> str:
    note = (
        f"the tolerance {TOLERANCE:g} cannot be met: with cells = {cells} the estimated error is "
        f"{plate_error:.1e} of the largest value on the plate"
    )
    if requested_error > TOLERANCE:
        note += f", and {requested_error:.1e} of the largest value at these positions"
    return note


def _compute_min_scale(solution: PlateSolution, variable: Variable) -> float:
    """Return the magnitude of `variable` below which it is negligible against the plate's peak in time."""
    biot, (upper_peak, lower_peak) = estimate_biot(solution.grid.plate.streams[0]), solution.peak_temperatures
    peak = max(upper_peak, lower_peak / (1 + biot))  # the share of the lower face's θ that can reach the upper face
    return max(MIN_SCALE_FRACTION * peak * (biot if variable is Variable.REDUCED_FLUX else 1.0), 1e-300)


def _select_variable(solution: PlateSolution, variable: Variable) -> Array:
    upper, lower = solution.face_temperatures
    return {
        Variable.UPPER_TEMPERATURE: upper,
        Variable.LOWER_TEMPERATURE: lower,
        Variable.TEMPERATURE_DROP: lower - upper,
        Variable.REDUCED_FLUX: solution.reduced_flux,
    }[variable]
