"""The thermal entrance of the heated pipe."""

import json
import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import hyp1f1

import chtverify
from benchmarks.solvers.__main__ import adapter
from chtverify.cases.opening import open_case
from numeric.common.stretching import Stretch
from numeric.pipe import entrance
from problems.set_up.formulas import evaluated
from tests.support.drawn_cases import assert_sound
from tests.support.programs import needs_openfoam

METHODS = ["exact", "numeric"]
SHAPES = [("round", 1), ("flat", 0)]
WATER_TUBE = {
    "problem": "heated-pipe",
    "fluid": {"temperature": 293.15, "density": 998, "viscosity": 1e-3, "conductivity": 0.6}
    | {"heat_capacity": 4180, "velocity": 0.05},
    "solid": {"thickness": 0.001, "conductivity": 16, "heat_flux": 5000},
    "pipe": {"radius": 0.005, "length": 0.5},
}
AIR_TUBE = {
    "problem": "heated-pipe",
    "fluid": {"temperature": 298.15, "density": 1.18, "viscosity": 1.85e-5, "conductivity": 0.026}
    | {"heat_capacity": 1006, "velocity": 1.2},
    "solid": {"thickness": 0.002, "conductivity": 1.3, "heat_flux": 300},
    "pipe": {"radius": 0.004, "length": 0.09},
}
# A fast flow in a thin, insulating wall: axial conduction is negligible, as Graetz and Lévêque assume.
BOUNDARY_LAYER_LIMIT = {"peclet": 9e4, "k_ratio": 30, "thickness": 0.002}


def build_case(**parameters):
    return {"problem": "heated-pipe", "parameters": {"heating": "uniform", "inlet": "uniform"} | parameters}


def compute_graetz_wall_temperature(power, x_over_peclet):
    """Return θ on the wall under a unit flux, by Kummer's functions. `power` is that of r in an area."""
    half_power = (power + 1) / 2
    nodes, weights = np.polynomial.legendre.leggauss(120)
    radii = (nodes + 1) / 2
    weights = weights * radii**power * (1 - radii**2)

    def evaluate_mode(beta, r):
        return np.exp(-beta * r**2 / 2) * hyp1f1(half_power / 2 - beta / 4, half_power, beta * r**2)

    def evaluate_wall_slope(beta):
        a = half_power / 2 - beta / 4
        return np.exp(-beta / 2) * (
            2 * a / half_power * hyp1f1(a + 1, half_power + 1, beta) - hyp1f1(a, half_power, beta)
        )

    def evaluate_developed(r):
        return (power + 3) * r**2 / 4 - (power + 1) * r**4 / 8

    developed_bulk = np.average(evaluate_developed(radii), weights=weights)
    theta = (power + 1) * x_over_peclet + evaluate_developed(1.0) - developed_bulk
    for n in range(1, 16):  # the next term is below 1e-12 for x/peclet > 0.015
        beta = brentq(evaluate_wall_slope, 4 * n - 0.5, 4 * n + 2.5)
        mode = evaluate_mode(beta, radii)
        amplitude = -weights @ (evaluate_developed(radii) * mode) / (weights @ mode**2)
        theta += amplitude * evaluate_mode(beta, 1.0) * np.exp(-2 * beta**2 * x_over_peclet / (power + 3))
    return theta


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("case", "at", "expected"),
    [
        (WATER_TUBE, [0.125, 0.25, 0.5], [306.65039, 310.87148, 316.68934]),
        (AIR_TUBE, [0.0225, 0.045, 0.09], [322.3141, 329.48555, 338.20163]),
    ],
    ids=["water", "air"],
)
def test_si_default_matches_values_computed_outside_the_project(method, case, at, expected):
    solution = chtverify.solve(case, at=at, method=method)
    assert (abs(solution.values - expected) <= solution.error + 1e-5).all()  # the last digit of the expected values
    assert solution.error.max() < 1e-4 * (expected[-1] - case["fluid"]["temperature"])  # the stated accuracy
    assert not solution.warnings


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("shape", "power"), SHAPES)
def test_fast_flow_matches_graetz_series(method, shape, power):
    at = np.array([1500, 4000, 8000])
    expected = 1.002**power * compute_graetz_wall_temperature(power, at / 9e4)
    solution = chtverify.solve(build_case(**BOUNDARY_LAYER_LIMIT, length=9000, shape=shape), at=at, method=method)
    # Axial conduction acts at order 1/(x √peclet)^(4/3), which is 3e-8 here.
    assert (abs(solution.values - expected) <= solution.error + 1e-7 * expected).all()
    assert solution.error.max() < 1e-4 * expected.max()  # the stated accuracy


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("shape", "power"), SHAPES)
def test_thin_thermal_layer_matches_leveque(method, shape, power):
    at = np.array([0.2, 0.7])
    layer_thickness = np.cbrt(9 * at / ((power + 3) * 9e4))
    expected = 1.002**power * layer_thickness / math.gamma(2 / 3)
    solution = chtverify.solve(build_case(**BOUNDARY_LAYER_LIMIT, length=1.3, shape=shape), at=at, method=method)
    # Lévêque omits the curvature of the wall and of the velocity profile, which act at first order in the layer.
    assert (abs(solution.values / expected - 1) < layer_thickness / 2).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("shape", "power", "diameter", "nusselt"), [("round", 1, 2, 48 / 11), ("flat", 0, 4, 140 / 17)]
)
def test_far_from_both_ends_the_nusselt_number_is_the_developed_one(method, shape, power, diameter, nusselt):
    peclet, k_ratio, outer, generation, x = 7, 0.3, 1.4, 0.6, 130
    fluid_area, wall_area = 1 / (power + 1), (outer ** (power + 1) - 1) / (power + 1)
    flux = outer**power + generation * wall_area
    slope = flux / (peclet * fluid_area)
    # No heat leaves by the inlet, so the stream also carries all that fluid and wall conduct upstream.
    bulk = slope * (x + (fluid_area + wall_area / k_ratio) / (peclet * fluid_area))
    case = build_case(peclet=peclet, k_ratio=k_ratio, thickness=0.4, length=210, generation=generation, shape=shape)
    for quantity, expected in (("temperature", bulk + flux * diameter / nusselt), ("heat-flux", flux)):
        solution = chtverify.solve(case, at=x, method=method, quantity=quantity)
        assert abs(solution.values[0] - expected) <= solution.error[0] < 2e-4 * expected  # 1e-4 of the outlet's θ


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("shape", "area_per_flow_area"), [("round", 2 * 0.006 / 0.004**2), ("flat", 1 / 0.004)])
def test_outlet_carries_all_the_heat(method, shape, area_per_flow_area):
    nodes, weights = np.polynomial.legendre.leggauss(60)
    radii = 0.004 * (nodes + 1) / 2
    points = np.column_stack([np.full_like(radii, 0.09), radii])
    outlet = chtverify.field(AIR_TUBE, points, method=method, shape=shape, heating="rising")
    bulk = np.average(outlet.values, weights=weights * radii ** (shape == "round") * outlet.velocity[:, 0])
    expected = 298.15 + 1.5 * 300 * 0.09 * area_per_flow_area / (1.18 * 1006 * 1.2)
    assert abs(bulk - expected) <= outlet.error.max() < 1e-4 * (outlet.values.max() - 298.15)


@pytest.mark.slow
@pytest.mark.parametrize(
    "parameters",
    [
        {"peclet": 93100, "k_ratio": 0.263, "thickness": 0.0649, "length": 4430, "heating": "rising"},
        {"peclet": 0.00138, "k_ratio": 64.8, "thickness": 0.00709, "length": 324, "heating": "rising"},
        {"peclet": 0.002, "k_ratio": 3e-3, "thickness": 70, "length": 0.02, "generation": -4},
        {"peclet": 574, "k_ratio": 56.8, "thickness": 0.00467, "length": 5170, "shape": "flat"},
    ],
    ids=["wide spectrum", "rounding in the flux", "nearly zero eigenvalue", "flux at the outlet"],
)
def test_estimates_cover_the_difference_up_to_both_corners(parameters):
    distances = np.append(0, np.geomspace(1e-9, 0.4, 30))
    at = parameters["length"] * np.append(distances, 1 - distances)
    assert assert_sound(build_case(**parameters), quantities=("temperature", "heat-flux"), at=at) is None


def test_si_and_dimensionless_cases_have_their_own_defaults():
    si_case = open_case(AIR_TUBE, {})[0]
    assert (si_case.scales.inputs["pipe.heating"], si_case.scales.inputs["pipe.inlet"]) == ("uniform", "uniform")

    parameters = {"peclet": 37, "k_ratio": 0.3, "thickness": 0.4, "length": 6}
    dimensionless = open_case({"problem": "heated-pipe", "parameters": parameters}, {})[0]
    assert dimensionless.problem.parameters == parameters | {"generation": 0, "shape": "round"}
    inputs = dimensionless.in_si().scales.inputs
    assert (inputs["pipe.heating"], inputs["pipe.inlet"]) == ("rising", "axis")


def test_export_states_the_inlet_as_a_convective_condition(cli, tmp_path):
    assert cli("export", "heated-pipe-entrance", "--out", "sheet", "--levels=1").returncode == 0
    boundaries = json.loads((tmp_path / "sheet/setup.json").read_text())["boundaries"]
    assert boundaries["inlet"]["ambient"] == "300.0"
    assert evaluated(boundaries["inlet"]["h"], np.array([[0, 0.3]])) == pytest.approx(40 * 2 * (1 - 0.3**2))  # ρc·u
    assert boundaries["outlet"] == boundaries["wall_inlet"] == boundaries["wall_outlet"] == {}
    theta = chtverify.solve("heated-pipe-entrance", at=2.3).values
    exported = chtverify.solve(tmp_path / "sheet/case.toml", at=2.3)
    assert exported.values == pytest.approx(300 + 10 * theta)
    assert not exported.warnings


@pytest.mark.slow
def test_check_names_a_wrong_wall_conductivity():
    meshes = []
    for cells in (16, 32, 64):
        x = 0.09 * np.linspace(0, 1, 2 * cells + 1) ** 2
        wrong = AIR_TUBE | {"solid": AIR_TUBE["solid"] | {"conductivity": 1.3 * 1.2}}
        meshes.append((x, chtverify.solve(wrong, at=x, method="numeric", cells=cells).values))
    result = chtverify.check(AIR_TUBE, *meshes)
    assert result.verdict == "fail"
    (cause,) = (diagnosis for diagnosis in result.diagnoses if diagnosis.code == "wrong-parameter")
    assert cause.parameter == "solid.conductivity"
    assert cause.value == pytest.approx(1.3 * 1.2, rel=1e-3)  # the finest mesh is in error by less


@pytest.mark.slow
def test_correct_solver_on_uniform_meshes_does_not_fail():
    """These meshes miss the inlet corner, so the observed order is near 1."""
    case = build_case(peclet=219, k_ratio=0.02, thickness=0.5, length=22)
    problem = open_case(case, {})[0].problem
    uniform = entrance._Grading(*(Stretch(extent, even=1) for extent in (22, 1, 0.5)))
    walls = [
        (uniform.build_stations(cells), entrance._solve_on_mesh(problem, uniform, cells)[0][cells])
        for cells in (16, 32, 64)
    ]
    assert chtverify.check(case, *walls).verdict == "pass"


@pytest.mark.slow
def test_study_passes_finite_elements_at_second_order():
    result = chtverify.study(AIR_TUBE, adapter("with_skfem.py")).rungs[0].result
    assert result.verdict == "pass"
    assert result.order == pytest.approx(2, abs=0.2)  # the margin of a required order


@pytest.mark.slow
@needs_openfoam
@pytest.mark.parametrize("case", [WATER_TUBE, "advection-pipe"], ids=["entrance", "developed"])
def test_openfoam_solves_the_axisymmetric_case(case):
    # Its coarsest mesh has about 20 cells in each direction, and an error of the size of h².
    assert chtverify.study(case, "openfoam", levels=1, tolerance=0.01).verdict == "pass"
