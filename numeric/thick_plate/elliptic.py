"""The thick plate under the Blasius flow, with conduction along the stream in the fluid too, by FiPy.

The stream is uniform ahead of the plate, and the boundary layer goes on behind it over an adiabatic floor.
The domain reaches far enough for the fluid to be unbounded.
"""

from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common import fipy_energy
from numeric.common.conjugate import Conjugate, solved
from numeric.common.refinement import Refiner, Sampler
from numeric.common.stretching import Stretch, doubled
from numeric.thick_plate.boundary_layer import march_flow
from numeric.thick_plate.marching import leading_length
from numeric.thick_plate.plate_in_flow import Stretches, energy_problem, plate_field, wall_table
from problems.solution import FLUID, Array, Box, FieldProfile, Profile
from problems.thick_plate.boundary_layer import ThickPlate

PROFILE_ERROR = 1e-5  # of the velocity: the profile is second order on steps of 0.0025 in η


@cache
def _similarity_profile() -> CubicSpline:
    eta = np.linspace(0, 10, 4001)
    return CubicSpline(eta, march_flow(np.array([0.0, 1.0]), eta).transport[0])


def blasius_stream(x: Array, y: Array, reynolds: float) -> Array:
    thickness = np.sqrt(np.maximum(x, 1e-60) / reynolds)
    eta = y[:, None] / thickness
    return np.where(
        eta < 10,
        thickness * _similarity_profile()(np.minimum(eta, 10)),
        y[:, None] - thickness * (10 - _similarity_profile()(10)),
    )


def _box(plate: ThickPlate) -> Stretches:
    peclet = plate.reynolds * plate.prandtl
    # Heat spreads against the stream over 1/Pe, and further in the slow fluid at the wall.
    reach = 20 / peclet + 20 / (plate.reynolds**0.75 * plate.prandtl**0.5)
    leading = min(leading_length(plate), 0.05, plate.aspect)
    layer = plate.reynolds**-0.5 * min(plate.prandtl ** (-1 / 3), 1)
    height = reach + np.sqrt(1 + reach) * (9 * peclet**-0.5 + 9 * layer)
    trailing, powers = min(plate.aspect, 0.1), (3.0, 3.0)
    return Stretches(
        Stretch(reach, leading, None, powers),
        Stretch(1.0, leading, trailing, powers, even=10.0 if plate.heating else 3.0),
        Stretch(reach, trailing, None, powers),
        Stretch(plate.aspect, leading, None, powers),
        Stretch(height, min(layer * np.sqrt(leading) * 3, leading), None, (2.0, 2.0), even=5.0),
    )


@lru_cache(maxsize=8)
def solve_field(plate: ThickPlate, cells: int, streamwise_conduction: bool = True) -> tuple[Conjugate, Array]:
    x, y = _box(plate).mesh(cells)
    problem = energy_problem(plate, x, y, blasius_stream(x, y[y >= 0], plate.reynolds), streamwise_conduction)
    return problem, solved(problem, fipy_energy.solve)


def solve(plate: ThickPlate, at: Array, quantity: str, cells: int | None = None, streamwise: str = "on") -> Profile:
    plate.require_laminar()
    box = _box(plate)

    def on_mesh(count: int) -> Sampler:
        field = solve_field(replace(plate, below=None), count, streamwise == "on")
        where, temperature, flux = wall_table(plate, box, *field)
        return CubicSpline(where, temperature if quantity == "temperature" else flux)

    probes = box.plate.coordinate(np.linspace(0.02, 0.98, 97))
    profile = Refiner(probes, 64, 128, tolerance=1e-3, extrapolate=True).run(on_mesh, box.plate.coordinate(at), cells)
    return profile if quantity == "temperature" else profile.scaled((at * (1 - at)) ** -0.5)


def field(
    plate: ThickPlate, points: Array, region: Array, cells: int | None = None, streamwise: str = "on"
) -> FieldProfile:
    plate.require_laminar()
    solved = partial(solve_field, replace(plate, below=None), streamwise_conduction=streamwise == "on")
    found = plate_field(_box(plate), solved, None, points, region, cells, 128, 1e-3)
    x, moving = points[:, 0], region == FLUID
    root = np.sqrt(plate.reynolds * np.maximum(x, 1e-200))
    eta, f = np.clip(points[:, 1] * plate.reynolds / root, 0, 10), _similarity_profile()
    velocity = np.column_stack([f(eta, 1), (eta * f(eta, 1) - f(eta)) * (x > 0) / (2 * root)]) * moving[:, None]
    return replace(found, velocity=velocity, velocity_error=PROFILE_ERROR * np.maximum(np.hypot(*velocity.T), moving))


def box(plate: ThickPlate) -> Box:
    """The solver's own box, against the same coarse mesh continued to twice the size."""
    plate.require_laminar()
    x, y = _box(plate).mesh(32)
    wide = np.concatenate([-doubled(-x[x <= 0][::-1])[:0:-1], x[(x >= 0) & (x < 1)], 1 + doubled(x[x >= 1] - 1)])
    walls = []
    for columns, rows in ((x, y), (wide, doubled(y))):
        problem = energy_problem(plate, columns, rows, blasius_stream(columns, rows[rows >= 0], plate.reynolds))
        walls.append(problem.wall(fipy_energy.solve(problem))[0][problem.conductivity[0] > 0])
    return Box(float(x[0]), float(x[-1]), float(y[-1]), float(2 * abs(walls[1] - walls[0]).max() / walls[1].max()))
