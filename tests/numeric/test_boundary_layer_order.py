"""The order of accuracy of the 2D model: by self-convergence, by a manufactured solution, and against FiPy."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.speed.transient_plate import CASES, solve_with_boundary_layer, solve_with_fipy
from numeric.thick_plate.boundary_layer import march_flow, normal_mesh
from numeric.thick_plate.extrapolation import estimate_profile
from numeric.thick_plate.plate_mesh import get_mesh
from numeric.thick_plate.plate_solver import solve_on_mesh
from numeric.thick_plate.thermal_layer import ThermalLayer
from numeric.thick_plate.tridiagonal import factorise_stations
from problems.common.heating import as_heating
from problems.thick_plate.conjugate_plate import ConjugatePlate, Face, FreeStream

# An observed order differs from 2 by the ratio of the higher-order terms, which is below 0.2 on these meshes.
SECOND_ORDER = pytest.approx(2, abs=0.2)
WATER = FreeStream(prandtl=6.1, coupling=0.7, reynolds=4e4, transit_time=0.6)
TURBULENT = replace(WATER, coupling=0.05, reynolds=2e6, transition_reynolds=0.0)
HEATED = ConjugatePlate(axial_conduction=3e-3, upper=Face(stream=WATER), heat_flux=1.7, time=1.3, capacity=0.8)
PULSE = as_heating({"patches": [{"from": 0.3, "to": 0.55, "level": 2.5, "on": 0.2, "off": 0.9}, {"level": 0.4}]})
PLATES = {
    "heated": HEATED,
    "turbulent": replace(HEATED, upper=Face(stream=TURBULENT)),
    "transition": replace(HEATED, upper=Face(stream=replace(TURBULENT, transition_reynolds=7e5))),
    "pulse": replace(HEATED, heating=PULSE),
    "function": replace(HEATED, heating=as_heating(lambda x, t: (1.2 + np.cos(3 * x)) * np.exp(0.7 * t))),
    "cooling": replace(HEATED, heat_flux=0.0, initial_temperature=2.3, lower=Face(biot=0.3, fluid_temperature=-0.4)),
    "fixed bottom": replace(HEATED, heat_flux=0.0, bottom_temperature=1.9, initial_temperature=0.6, time=0.4),
    "radiating": replace(
        HEATED,
        upper=Face(stream=WATER, radiation=0.02, ambient=1.4, surroundings=0.3),
        lower=Face(stream=replace(WATER, coupling=0.4, transit_time=1.8, temperature=0.5)),
    ),
}
STATIONS = np.linspace(0.06, 0.96, 16)


def sample_wall(plate, cells, steps):
    """Return the upper face's temperature and reduced flux at STATIONS."""
    mesh = get_mesh(plate)
    solution = solve_on_mesh(mesh, cells, 2 * cells, steps)
    variables = solution.face_temperatures[0], solution.reduced_flux
    return np.array([mesh.build_interpolant(solution.grid.x, v)(mesh.map_axial(STATIONS)) for v in variables])


def compute_orders(coarse, medium, fine):
    return np.log2(abs(medium - coarse).max(axis=1) / abs(fine - medium).max(axis=1))


@pytest.mark.slow
@pytest.mark.parametrize("name", PLATES)
def test_second_order_in_space(name):
    coarsest = 64 if name == "fixed bottom" else 32  # its front from the leading edge is sharp at this early time
    assert compute_orders(*(sample_wall(PLATES[name], k * coarsest, 4) for k in (1, 2, 4))) == SECOND_ORDER


@pytest.mark.slow
@pytest.mark.parametrize("name", PLATES)
def test_second_order_in_time(name):
    assert compute_orders(*(sample_wall(PLATES[name], 16, steps) for steps in (16, 32, 64))) == SECOND_ORDER


REYNOLDS, PRANDTL, STORAGE_RATE = 2e4, 2.6, 3.5


def differentiate(function, axis):
    """Return the partial derivative of function(s, η) by central differences, which is good to about 1e-8."""
    ds, deta = 1e-4 * np.eye(2)[axis]
    return lambda s, eta: (function(s + ds, eta + deta) - function(s - ds, eta - deta)) / 2e-4


def compute_slope(s):
    return 0.55 + 0.25 * s**2


def compute_velocity(s, eta):
    return np.tanh(compute_slope(s) * eta)


def compute_stream_function(s, eta):
    return np.log(np.cosh(compute_slope(s) * eta)) / compute_slope(s)


def compute_temperature(s, eta):
    return s**2 * (1.5 - 0.4 * s) * np.exp(-0.7 * eta - 0.1 * s * eta**2)


def compute_eddy_viscosity(s, eta):
    """Return ν_t/ν of the manufactured velocity by Cebeci & Smith's model, with its two layers blended."""
    slope, root_reynolds = compute_slope(s), s * np.sqrt(REYNOLDS)
    mixing_length = 0.41 * eta * (1 - np.exp(-eta * np.sqrt(root_reynolds * slope) / 26))
    inner, outer = mixing_length**2 * slope / np.cosh(slope * eta) ** 2, 0.0168 * np.log(2) / slope
    return root_reynolds * inner / (1 + (inner / outer) ** 4) ** 0.25


def compute_residual(field, prandtl, turbulent_prandtl, s, eta):
    """Return diffusion minus advection of `field` in the manufactured flow."""

    def compute_flux(s, eta):
        return (1 / prandtl + compute_eddy_viscosity(s, eta) / turbulent_prandtl) * differentiate(field, 1)(s, eta)

    transport = compute_stream_function(s, eta) + s * differentiate(compute_stream_function, 0)(s, eta)
    advection = s / 2 * compute_velocity(s, eta) * differentiate(field, 0)(s, eta)
    return differentiate(compute_flux, 1)(s, eta) + transport * differentiate(field, 1)(s, eta) / 2 - advection


def measure_manufactured_errors(cells):
    """Return the largest errors of the velocity, the wall shear, the temperature and its gradient at the wall."""
    s, eta = np.linspace(0, 1, cells + 1), normal_mesh(4 * cells, PRANDTL, REYNOLDS)
    stations, heights = s[:, None], eta[:-1]
    flow = march_flow(s, eta, REYNOLDS, source=compute_residual(compute_velocity, 1, 1, stations, eta))
    # The energy equation's source enters through θ* in its storage term. Both vanish at s = 0.
    expected = compute_temperature(stations, heights)
    residual = compute_residual(compute_temperature, PRANDTL, 0.9, stations, heights)
    known = expected - residual / (STORAGE_RATE * np.maximum(stations, s[1]) ** 2)
    layer = ThermalLayer(flow, PRANDTL, STORAGE_RATE)
    field = layer.compute_field(expected[:, 0], known)
    differences = (
        flow.velocity - compute_velocity(stations, eta),
        flow.wall_shear - compute_slope(s),
        field - expected,
        layer.compute_gradient(field, known) - 0.7 * expected[:, 0],
    )
    return np.array([abs(difference).max() for difference in differences])


def test_turbulent_layer_converges_to_manufactured_solution_at_second_order():
    assert compute_eddy_viscosity(1.0, np.linspace(0, 5, 51)).max() > 1.5  # so the eddy terms dominate somewhere
    coarse, fine = measure_manufactured_errors(32), measure_manufactured_errors(64)
    assert np.log2(coarse / fine) == SECOND_ORDER
    assert fine.max() < 1e-3


@pytest.mark.slow
def test_fipy_converges_to_the_same_solution():
    case = CASES["steel sheet"]
    coarse, fine = solve_with_fipy(case, 32), solve_with_fipy(case, 64)
    expected = fine + (fine - coarse) / 3
    # The extrapolation leaves less than half of its correction.
    assert solve_with_boundary_layer(case) == pytest.approx(expected, abs=abs(fine - coarse).max() / 6)


@pytest.mark.parametrize("counts", [(32, 48, 64), (48, 64, 96)])
@pytest.mark.parametrize("extrapolate", [True, False])
@pytest.mark.parametrize("order", [1, 1.5, 3, 4])
def test_estimate_covers_an_error_term_of_another_order(counts, extrapolate, order):
    probes, at = np.linspace(0, 1, 161), np.array([0.25, 0.5, 0.8])
    x = np.append(probes, at)
    samples = [np.exp(x) + 7 * np.sin(2 * np.pi * x) / n**2 + (1.3 + x) * (9 / n) ** order / 50 for n in counts]
    profile = estimate_profile(samples, counts, probes, at, extrapolate)
    error = abs(profile.values - np.exp(at))
    assert (error <= profile.error).all()
    assert profile.error.max() < 20 * error.max()  # a fourth-order term changes by about five times its size


def test_station_solvers_equal_dense_solves_under_strong_convection():
    """The scale that makes a matrix symmetric stays moderate, overflows and underflows in these three stations."""
    below, above = (np.outer(weights, np.linspace(2, 3, 90)) for weights in ([1.3, 1e-5, 7.0], [1.9, 6.0, 1e-5]))
    excess, load = np.full((3, 90), 0.02), 4.0 * np.eye(90)[0]
    scales, solvers = factorise_stations(below, above, excess)
    for i, solve in enumerate(solvers):
        matrix = np.diag(below[i] + above[i] + excess[i]) - np.diag(below[i, 1:], -1) - np.diag(above[i, :-1], 1)
        assert solve(scales[i] * load)[0] == pytest.approx(np.linalg.solve(matrix, load), abs=1e-12)
