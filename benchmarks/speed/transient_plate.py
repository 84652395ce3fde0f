"""CPU time to reach 1e-3 on a transient plate: the method `boundary-layer`, and FiPy on the same equations."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from benchmarks.speed.timing import cpu_time, time_at
from chtverify.cases.opening import open_case
from compare.tables import Table
from numeric.common.fipy_energy import fipy, solve_quietly
from numeric.common.stretching import Stretch
from numeric.thick_plate.elliptic import blasius_stream
from problems.solution import Array

TARGET = 1e-3
STATIONS = np.linspace(0.05, 0.95, 19)  # over the length
FIPY_LADDER = (16, 32, 64, 128)
SDIRK_DIAGONAL = 1 - math.sqrt(0.5)
WATER = {"temperature": 293.15, "density": 998, "viscosity": 1e-3, "conductivity": 0.6, "heat_capacity": 4180}
COPPER = {"conductivity": 390, "density": 8900, "heat_capacity": 385}
STEEL = {"conductivity": 15, "density": 7900, "heat_capacity": 480}
CASES: Mapping[str, dict[str, Any]] = {
    name: {
        "problem": "thin-plate",
        "fluid": WATER | {"velocity": 0.3},
        "plate": material | {"length": 0.08, "thickness": thickness, "heat_flux": 2e4, "time": time},
    }
    for name, material, thickness, time in (("copper foil", COPPER, 5e-5, 0.4), ("steel sheet", STEEL, 2e-3, 3.0))
}


def solve_with_fipy(case: Mapping[str, Any], cells: int) -> Array:
    """Return the wall's temperature rise at STATIONS, in kelvin, by finite volumes in x and y and SDIRK2 in time.

    The case is laminar and uniformly heated, with a stream on one face. The fluid conducts only across the stream.
    """
    fluid, plate = case["fluid"], case["plate"]
    length, fluid_capacity = plate["length"], fluid["density"] * fluid["heat_capacity"]
    reynolds = fluid["density"] * fluid["velocity"] * length / fluid["viscosity"]
    prandtl = fluid["viscosity"] * fluid["heat_capacity"] / fluid["conductivity"]
    layer = length * reynolds**-0.5 * prandtl ** (-1 / 3)
    axial = Stretch(length, 0.02 * length, None, even=4.0)
    x, heights = axial.nodes(cells), Stretch(8 * layer, 0.2 * layer, powers=(1, 1)).nodes(cells)
    wall_row = cells // 8
    y = np.append(np.linspace(-plate["thickness"], 0, wall_row + 1)[:-1], heights)
    dx, dy = np.diff(x), np.diff(y)
    # FiPy's geometry loses digits on cells of micrometres, so its lengths are in units of the layer's thickness.
    mesh, is_fluid = fipy.Grid2D(dx=dx / layer, dy=dy / layer), np.repeat(y[1:] > 0, cells)

    def build_cell_variable(in_fluid: Any, in_solid: Any) -> Any:
        return fipy.CellVariable(mesh=mesh, value=np.where(is_fluid, in_fluid, in_solid).astype(float))

    def join_faces(horizontal: Array, vertical: Array) -> Array:
        return np.concatenate([horizontal.ravel(), vertical.ravel()])

    stream = fluid_capacity * fluid["velocity"] * length * blasius_stream(x / length, heights / length, reynolds)
    stream = np.pad(stream, ((wall_row, 0), (0, 0)))
    axial_flow, normal_flow = np.diff(stream, axis=0), -np.diff(stream, axis=1)
    velocity = [join_faces(0 * normal_flow, axial_flow / dy[:, None]), join_faces(normal_flow / dx, 0 * axial_flow)]
    conducts = join_faces(np.ones_like(normal_flow), (y[1:, None] <= 0) + 0 * axial_flow)
    conductivity = build_cell_variable(fluid["conductivity"], plate["conductivity"]).harmonicFaceValue.value * conducts

    # FiPy passes no heat through an unconstrained boundary, so what flows out is a sink in the last cells.
    volumes = np.outer(dy, dx)
    outflow, heating = np.zeros((2, *volumes.shape))
    outflow[:, -1] += axial_flow[:, -1]
    outflow[-1] += normal_flow[-1]
    heating[0] = plate["heat_flux"] * dx

    step_count = cells // 4
    capacity = np.where(is_fluid, fluid_capacity, plate["density"] * plate["heat_capacity"])
    storage = capacity * step_count / (SDIRK_DIAGONAL * plate["time"])
    theta, source = build_cell_variable(0, 0), build_cell_variable(0, 0)
    equation = (
        fipy.CentralDifferenceConvectionTerm(fipy.FaceVariable(mesh=mesh, rank=1, value=np.array(velocity) / layer))
        - fipy.DiffusionTerm(fipy.FaceVariable(mesh=mesh, value=conductivity / layer**2))
        + fipy.ImplicitSourceTerm(fipy.CellVariable(mesh=mesh, value=storage + (outflow / volumes).ravel()))
    ) == source

    def solve_stage(known: Array) -> Array:
        source.value = storage * known + (heating / volumes).ravel()
        solve_quietly(equation, theta)
        return np.array(theta.value)

    state = np.zeros(volumes.size)
    for _ in range(step_count):
        state = solve_stage(state + (1 / SDIRK_DIAGONAL - 1) * (solve_stage(state) - state))

    beside_wall = slice(wall_row - 1, wall_row + 1)
    conductances = np.array([plate["conductivity"], fluid["conductivity"]]) / dy[beside_wall]
    wall = conductances @ state.reshape(volumes.shape)[beside_wall] / conductances.sum()
    return CubicSpline(axial.coordinate((x[1:] + x[:-1]) / 2), wall)(axial.coordinate(STATIONS * length))


def solve_with_boundary_layer(case: Mapping[str, Any], **settings: int) -> Array:
    """Return the wall's temperature rise at STATIONS, in kelvin."""
    solution = open_case(case, {})[0].solve(
        "boundary-layer", STATIONS * case["plate"]["length"], "temperature", settings
    )
    return solution.values - case["fluid"]["temperature"]


def compare_with_fipy() -> Table:
    rows = []
    for name, case in CASES.items():
        fine, finest = (solve_with_boundary_layer(case, cells=cells) for cells in (96, 192))
        reference = finest + (finest - fine) / 3

        def measure_error(values: Array, reference: Array = reference) -> float:
            return float(abs(values - reference).max() / reference.max())

        fipy_runs = [cpu_time(partial(solve_with_fipy, case, cells), repeats=2) for cells in FIPY_LADDER]
        fipy_seconds = time_at(TARGET, [(seconds, measure_error(values)) for seconds, values in fipy_runs])
        own_runs = [cpu_time(partial(solve_with_boundary_layer, case, cells=cells)) for cells in (32, 48, 64, 96)]
        own_seconds = time_at(TARGET, [(seconds, measure_error(values)) for seconds, values in own_runs])
        default_seconds, default_values = cpu_time(partial(solve_with_boundary_layer, case))
        ratio, default = fipy_seconds / own_seconds, f"{default_seconds:.2g} ({measure_error(default_values):.0e})"
        rows.append([name, f"{fipy_seconds:.2g}", f"{own_seconds:.2g}", f"{ratio:.0f}", default])
    caption = (
        f"CPU time to reach {TARGET:g} of the rise on a transient plate in water. FiPy solves one mesh, and "
        "boundary-layer three, for its error estimate."
    )
    return Table(caption, ["Plate", "FiPy (s)", "boundary-layer (s)", "Ratio", "Default settings (s, error)"], rows)
