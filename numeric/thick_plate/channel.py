"""The plate in a channel: the conjugate energy equation on the Navier–Stokes flow, extrapolated over meshes."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common import sparse_energy
from numeric.common.conjugate import Conjugate, solved
from numeric.common.field_sampling import conjugate_sampler, tensor_spline
from numeric.common.refinement import Refiner, Sampler
from numeric.common.store import remembered
from numeric.common.stretching import Stretch
from numeric.thick_plate.channel_flow import FlowBox, solve_flow
from numeric.thick_plate.marching import leading_length
from numeric.thick_plate.plate_in_flow import Stretches, energy_problem, plate_field, wall_table
from problems.errors import SolverError, require
from problems.solution import Array, FieldProfile, Profile
from problems.thick_plate.boundary_layer import ThickPlate
from problems.thick_plate.channel import ChannelPlate

# With these the factorisations stay within 2 GB.
MAX_FLOW_UNKNOWNS = 160_000
MAX_ENERGY_CELLS = 600_000


def _box(plate: ChannelPlate) -> Stretches:
    peclet, powers = plate.reynolds * plate.prandtl, (3.0, 3.0)
    trailing = min(plate.aspect, plate.height, 0.05)
    leading = min(leading_length(plate), trailing, max(30 / peclet, 1e-3))
    layer = np.sqrt(leading / plate.reynolds) * min(plate.prandtl ** (-1 / 3), 1.5 * plate.prandtl**-0.5)
    return Stretches(
        Stretch(plate.upstream, leading, None, powers, even=6.0) if plate.upstream else None,
        Stretch(1.0, leading, trailing, powers, even=10.0 if plate.heating else 2.0),
        Stretch(plate.downstream, trailing, None, powers) if plate.downstream else None,
        Stretch(plate.aspect, leading, None, powers, even=1.0),
        Stretch(plate.height, min(3 * layer, leading), None, powers, even=1.0),
        unit=16,
    )


@lru_cache(maxsize=8)
def solve_field(plate: ChannelPlate, cells: int) -> tuple[Conjugate, Array]:
    x, y = _box(plate).mesh(cells)
    stream = solve_flow(FlowBox.of(plate), cells).on(x, y[y >= 0])
    stream[0] = 0
    problem = energy_problem(plate, x, y, stream)
    if cells >= 64:
        problem = replace(problem, reached=sparse_energy.reached_from(*solve_field(plate, cells // 2), problem))
    theta = solved(problem, sparse_energy.solve)
    if not abs(problem.imbalance(theta)) < 1e-5:
        raise SolverError("the solution does not close the energy balance")
    return problem, theta


def _most_cells(plate: ChannelPlate) -> int:
    x, y = _box(plate).mesh(16)
    room = min(MAX_FLOW_UNKNOWNS / FlowBox.of(plate).unknowns(16), MAX_ENERGY_CELLS / ((x.size - 1) * (y.size - 1)))
    return int(16 * np.sqrt(room))


def _limit(plate: ChannelPlate, cells: int | None, rtol: float | None) -> int:
    limit = _most_cells(plate)
    require(not (cells and rtol), "give either cells or rtol, not both")
    require((cells or 0) <= limit, f"this case fits into memory with at most {limit} cells, not {cells}")
    return limit


def solve(
    plate: ChannelPlate, at: Array, quantity: str, cells: int | None = None, rtol: float | None = None
) -> Profile:
    box, limit = _box(plate), _limit(plate, cells, rtol)

    def on_mesh(count: int) -> Sampler:
        def table() -> Array:
            return wall_table(plate, box, *solve_field(replace(plate, below=None), count))

        where, temperature, flux = remembered(f"{plate!r} {count}", table)
        return CubicSpline(where, temperature if quantity == "temperature" else flux)

    probes = box.plate.coordinate(np.sin(np.linspace(0.1, np.pi / 2 - 0.1, 97)) ** 2)
    # The flux is singular at both corners. Its error there is reported, but would only drive the mesh to its limit.
    clear = (abs(at - 0.5) < 0.499) | (quantity == "temperature")
    refiner = Refiner(probes, 64, limit, rtol or 1e-3, extrapolate=True)
    profile = refiner.run(on_mesh, box.plate.coordinate(at), cells, clear if clear.any() else None)
    return profile if quantity == "temperature" else profile.scaled((at * (1 - at)) ** -0.5)


def solve_thick_plate(
    plate: ThickPlate, at: Array, quantity: str, cells: int | None = None, rtol: float | None = None
) -> Profile:
    return solve(plate.in_channel(), at, quantity, cells, rtol)


def _velocity(plate: ChannelPlate, count: int) -> tuple[Sampler, Sampler]:
    box = _box(plate)
    flow, (x, y) = solve_flow(FlowBox.of(plate), count), box.mesh(count)
    stream, y = tensor_spline(flow.x, flow.y, flow.stream), y[y >= 0]
    nodes = np.stack(np.meshgrid(x, y), axis=-1)
    u, v = stream(nodes, nu=(0, 1)), -stream(nodes, nu=(1, 0))
    return tensor_spline(box.along(x), box.across(y), u), tensor_spline(box.along(x), box.across(y), v)


def mesh_changes(plate: ChannelPlate, cells: int, factors: tuple[int, ...]) -> list[Array]:
    """Of the fluid's temperature and speed and the solid's temperature, over their largest, at the first cells."""
    box, coarse = _box(plate), solve_field(plate, cells)[0]
    x, y = (part[coarse.conductivity > 0] for part in np.meshgrid(*coarse.centres))
    places, fluid = np.column_stack([box.along(x), box.across(y), y < 0]), y > 0

    def fields(count: int) -> list[Array]:
        theta = conjugate_sampler(*solve_field(plate, count), box.along, box.across)(places)
        return [theta[fluid], np.hypot(*(part(places[fluid, :2]) for part in _velocity(plate, count))), theta[~fluid]]

    first = fields(cells)
    return [
        np.array([abs(new - old).max() / abs(new).max() for new, old in zip(fields(k * cells), first, strict=True)])
        for k in factors
    ]


def field(
    plate: ChannelPlate, points: Array, region: Array, cells: int | None = None, rtol: float | None = None
) -> FieldProfile:
    plate, box = replace(plate, below=None), _box(plate)

    limit = _limit(plate, cells, rtol)
    return plate_field(
        box, partial(solve_field, plate), partial(_velocity, plate), points, region, cells, limit, rtol or 1e-3
    )


def thick_plate_field(
    plate: ThickPlate, points: Array, region: Array, cells: int | None = None, rtol: float | None = None
) -> FieldProfile:
    channel = plate.in_channel()
    require(points[:, 1].max() <= channel.height, f"the box of navier-stokes ends {channel.height:g} L above the wall")
    return field(channel, points, region, cells, rtol)
