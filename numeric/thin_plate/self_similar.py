"""The self-similar problems, solved as plates: nothing here uses their similarity.

The plate is made long enough for its nodes to span the distances asked for, and transients run to τ = 1.
"""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common.refinement import Refiner, Sampler
from numeric.thin_plate.plate_volumes import PlateVolumes
from numeric.thin_plate.stepping import Period, PlateEquation, choose_resolution
from problems.solution import Array, Profile
from problems.thin_plate import Cooling, Display, Luikov, SelfSimilar, StepHeating

Curve = tuple[Array, Array]  # z and values


def _solve(
    problem: SelfSimilar,
    at: Array,
    curve: Callable[[PlateVolumes], Curve],
    cells: int | None,
    inner: float,
    least_scale: float = 0.0,
) -> Profile:
    """`inner` is the z below which the mesh turns from geometric to uniform."""
    z = problem.distance(at)
    # The trailing half volume is less accurate, so the plate goes on past the last position.
    extent = np.arcsinh(max(z.max() / inner, 2.0))
    length = 1.1 * extent + 0.3

    def solve(count: int) -> Sampler:
        where, values = curve(PlateVolumes(problem.law, inner * np.sinh(np.linspace(0, length, count + 1))))
        return CubicSpline(np.arcsinh(where / inner), values)

    probes = np.linspace(0, extent, 121)
    return Refiner(probes, start=128, limit=2048, least_scale=least_scale).run(solve, np.arcsinh(z / inner), cells)


def luikov(problem: Luikov, at: Array, quantity: str, cells: int | None = None) -> Profile:
    def curve(plate: PlateVolumes) -> Curve:
        state = plate.factorise(sink=1.0)(plate.convect(plate.build_uniform_state()))
        return plate.nodes, np.cumsum(state)

    return _solve(problem, at, curve, cells, inner=0.5)


def display(problem: Display, at: Array, quantity: str, cells: int | None = None) -> Profile:
    ratio = problem.ratio

    def curve(plate: PlateVolumes) -> Curve:
        drop = plate.factorise(sink=1 + ratio)(ratio * plate.faces)
        if quantity == "heat-flux":
            return plate.nodes, np.cumsum(drop)
        wall_temperature = plate.factorise()
        state = drop
        if quantity == "upper-temperature":
            state = wall_temperature(plate.integrate(np.cumsum(drop)))
        elif quantity == "lower-temperature":
            # The lower face's own flux is a difference that loses as many digits as the ratio has.
            state = wall_temperature(plate.integrate(np.cumsum(drop))) + drop
        return plate.nodes[1:], np.cumsum(state)[1:] / np.cumsum(wall_temperature(plate.faces))[1:]

    # A ratio of two temperatures that both vanish at the leading edge needs nodes ahead of each position.
    inner = np.clip((1 + ratio) * problem.distance(at).min(), 1e-3, 0.3) / (1 + ratio)
    return _solve(problem, at, curve, cells, inner)


def _march_unit_time(plate: PlateVolumes, state: Array, heating: Array, cells: int | None, steps: int | None) -> Array:
    period = Period(0.0, 1.0, choose_resolution(len(plate.nodes) - 1, cells or 128, steps))
    return PlateEquation(plate, lambda _: heating).advance(state, period)[0]


def step_heating(
    problem: StepHeating, at: Array, quantity: str, cells: int | None = None, steps: int | None = None
) -> Profile:
    def curve(plate: PlateVolumes) -> Curve:
        state = _march_unit_time(plate, np.zeros_like(plate.nodes), plate.faces, cells, steps)
        if quantity == "heat-flux":
            z, reduced = plate.compute_reduced_flux(state)
            return z, reduced / z
        steady = plate.factorise()(plate.faces)
        return plate.nodes[1:], np.cumsum(state)[1:] / np.cumsum(steady)[1:]

    return _solve(problem, at, curve, cells, inner=0.2)


def cooling(problem: Cooling, at: Array, quantity: str, cells: int | None = None, steps: int | None = None) -> Profile:
    def curve(plate: PlateVolumes) -> Curve:
        state = _march_unit_time(plate, plate.build_uniform_state(), 0 * plate.faces, cells, steps)
        return plate.compute_reduced_flux(state) if quantity == "heat-flux" else (plate.nodes, np.cumsum(state))

    # θ falls faster than any power towards the leading edge, where no mesh holds a relative tolerance.
    return _solve(problem, at, curve, cells, inner=0.2, least_scale=0.05)
