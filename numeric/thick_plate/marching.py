"""The problem `thick-plate` by the 2D model: a marching boundary layer and a finite-volume slab."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline

from numeric.common.field_sampling import FieldRefiner, by_region, tensor_spline
from numeric.common.refinement import Refiner, Sampler
from numeric.thick_plate.plate_mesh import PlateMesh, compute_leading_length, estimate_laminar_nusselt, get_mesh
from numeric.thick_plate.plate_solver import PlateSolution, solve_on_mesh
from problems.solution import FLUID, SOLID, Array, Box, FieldProfile, Profile
from problems.thick_plate.boundary_layer import ThickPlate
from problems.thick_plate.slab import Slab

NORMAL_CELLS_PER_CELL = 4


def leading_length(plate: Slab) -> float:
    """The distance from the leading edge within which the solid conducts better than the layer convects."""
    biot = plate.k_ratio * plate.aspect * plate.reynolds**0.5 * estimate_laminar_nusselt(plate.prandtl)
    return compute_leading_length(plate.aspect**2, biot)


def _get_mesh(plate: ThickPlate) -> PlateMesh:
    return get_mesh(plate.build_conjugate_plate(), has_exact_count=True)


def _solve_level(plate: ThickPlate, cells: int) -> PlateSolution:
    return solve_on_mesh(_get_mesh(plate), cells, NORMAL_CELLS_PER_CELL * cells)


def _compute_slab_field(solution: PlateSolution) -> tuple[Array, Array]:
    """Return the depths of the slab's levels, and θ[level, node]."""
    depths = np.append(0, np.cumsum(solution.grid.depth_steps))
    return depths, solution.grid.compute_temperature(solution.state, slice(None))


def _interpolate_depth(solution: PlateSolution, below: float) -> Array:
    """Return the temperature at the depth `below`, interpolated between the six nearest levels."""
    depths, temperature = _compute_slab_field(solution)
    first = int(np.clip(np.searchsorted(depths, below) - 3, 0, len(depths) - 6))
    levels = slice(first, first + 6)
    return make_interp_spline(depths[levels], temperature[levels], k=5)(below)


def solve(plate: ThickPlate, at: Array, quantity: str, cells: int | None = None) -> Profile:
    mesh = _get_mesh(plate)

    def on_mesh(count: int) -> Sampler:
        solution = _solve_level(plate, count)
        values = solution.face_temperatures[0] if quantity == "temperature" else solution.reduced_flux
        values = _interpolate_depth(solution, plate.below) if plate.below else values
        return mesh.build_interpolant(solution.grid.x, values)

    refiner = Refiner(mesh.probes, start=64, limit=512, everywhere=bool(plate.below), extrapolate=True)
    profile = refiner.run(on_mesh, mesh.map_axial(at), cells)
    return profile if quantity == "temperature" else profile.scaled(at**-0.5)


def field(plate: ThickPlate, points: Array, region: Array, cells: int | None = None) -> FieldProfile:
    mesh = _get_mesh(plate)
    stream = mesh.plate.streams[0]
    down, heights = mesh.depth_stretch, mesh.build_normal_nodes(stream, 64)

    def up(eta: Array) -> Array:
        return np.arcsinh(np.minimum(eta, heights[-1]) / heights[1])

    def temperature(count: int) -> Sampler:
        solution = _solve_level(plate, count)
        layer, columns = np.pad(solution.state.fluids[0], ((0, 0), (0, 1))), mesh.map_axial(solution.grid.x)
        depths, slab = _compute_slab_field(solution)
        return by_region(
            tensor_spline(columns, up(solution.grid.flows[stream].eta), layer.T),
            tensor_spline(columns, -down.coordinate(depths)[::-1], slab[::-1]),
        )

    def velocity(count: int) -> tuple[Sampler, Sampler]:
        """u, and v times 2√(Re x)."""
        layer = _solve_level(plate, count).grid.flows[stream]
        columns, rows, rising = (
            mesh.map_axial(layer.s**2),
            up(layer.eta),
            layer.eta * layer.velocity - layer.transport,
        )
        return tensor_spline(columns, rows, layer.velocity.T), tensor_spline(columns, rows, rising.T)

    x, y = np.clip(points[:, 0], 0, 1), points[:, 1]
    root = np.sqrt(plate.reynolds * np.maximum(x, 1e-200))
    across = np.where(region == FLUID, up(y * plate.reynolds / root), -down.coordinate(-y / plate.aspect))
    rows = np.append(-down.coordinate(down.nodes(16))[:0:-1], up(heights))
    columns = mesh.map_axial(mesh.build_axial_nodes(64))
    sides = np.repeat(np.where(rows >= 0, FLUID, SOLID)[:, None], len(columns), axis=1)
    refiner = FieldRefiner.over(columns, rows, sides, 64, 512, 1e-4)
    found = refiner.field(temperature, velocity, np.column_stack([mesh.map_axial(x), across, region]), cells)
    assert found.velocity is not None and found.velocity_error is not None
    rising = (x > 0) / (2 * root)  # at the inlet the stream is still undisturbed
    found.velocity[:, 1] *= rising
    return replace(found, velocity_error=found.velocity_error * np.maximum(rising, 1))


def box(plate: ThickPlate) -> Box:
    """By the maximum principle, holding the top at θ = 0 costs no more than the θ that it removes there."""
    top, x = plate.layer_height, np.linspace(0, 1, 21)
    points = np.column_stack([np.tile(x, 2), np.repeat([0, top], x.size)])
    found = field(plate, points, np.full(len(points), FLUID))
    wall, removed = (abs(found.values) + found.error).reshape(2, -1).max(axis=1)
    return Box(0.0, 1.0, top, float(removed / wall))
