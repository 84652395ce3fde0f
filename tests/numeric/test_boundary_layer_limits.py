"""The method boundary-layer in SI units, against values that do not come from its solver."""

import math

import numpy as np
import pytest
from scipy.special import erfcx

from chtverify import InputError, solve
from chtverify.cases.opening import open_case

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
ACCURACY = 1e-3  # of the rise, as the method states
AMBIENT = 293.15
WATER = {"temperature": AMBIENT, "density": 998, "viscosity": 1e-3, "conductivity": 0.6, "heat_capacity": 4180}
AIR = {"temperature": 298.15, "density": 1.18, "viscosity": 1.85e-5, "conductivity": 0.026, "heat_capacity": 1006}
COPPER = {"conductivity": 390, "density": 8900, "heat_capacity": 385}
GLASS = {"conductivity": 1.1, "density": 2500, "heat_capacity": 820}
GLASS_PANE = {"length": 0.08, "thickness": 4e-3, "conductivity": 1.1, "heat_flux": 900}
FOIL = COPPER | {"length": 0.08, "thickness": 5e-5, "heat_flux": 2e4, "time": 0.4}


def build_case(problem, fluid, velocity, plate, **sections):
    return {"problem": problem, "fluid": fluid | {"velocity": velocity}, "plate": plate, **sections}


def solve_case(case, x, quantity="temperature", method="boundary-layer", **settings):
    """Return the solution by `method`, without the choice and the checks of a model that `solve` adds."""
    return open_case(case, {})[0].solve(method, x, quantity, settings)


def assert_accurate(solution, expected, datum=0.0, expected_error=0.0):
    """Assert that `solution` meets the stated accuracy, and that its error estimate covers its error."""
    error = abs(solution.values - expected)
    assert error.max() <= ACCURACY * np.max(abs(expected - datum))
    assert (error <= solution.error + expected_error).all()
    assert not [warning for warning in solution.warnings if "cannot be met" in warning or "accuracy" in warning]


# By a Laplace transform in time and polynomials in √x, for a plate at one temperature across its thickness.
SHEET = {"length": 0.12, "thickness": 4e-4, "conductivity": 200, "density": 2700, "heat_capacity": 900}
REFERENCES = [
    (build_case("thin-plate", WATER, 0.3, FOIL), [0.008, 0.036, 0.072], [299.11508, 301.10642, 300.97937]),
    (
        build_case("thin-plate", AIR, 4, SHEET | {"heat_flux": 1500, "sides": 2, "time": 25}),
        [0.012, 0.054, 0.108],
        [315.30506, 321.21954, 324.85994],
    ),
]


@pytest.mark.parametrize(("case", "x", "expected"), REFERENCES, ids=["foil in water", "sheet in air"])
def test_reference_values(case, x, expected):
    plate = case["plate"]
    drop_across = plate["heat_flux"] * plate["thickness"] / (2 * plate["conductivity"])
    assert_accurate(solve_case(case, x), np.array(expected), case["fluid"]["temperature"], drop_across)


def test_step_heating_is_the_same_plate_as_thin_plate():
    _, x, expected = REFERENCES[0]
    solution = solve_case(build_case("step-heating", WATER, 0.3, FOIL | {"sides": 1}), x)
    assert solution.values == pytest.approx(expected, abs=ACCURACY * (max(expected) - AMBIENT))


@pytest.mark.slow
def test_turbulent_oil_plate_equals_thick_plate():
    oil = {"temperature": 300, "density": 860, "viscosity": 0.0086, "conductivity": 0.14, "heat_capacity": 2000}
    plate = {"length": 1, "thickness": 1e-3, "conductivity": 200, "heat_flux": 2e4}
    thin, thick = (build_case(name, oil | {"flow": "turbulent"}, 15, plate) for name in ("thin-plate", "thick-plate"))
    expected = solve_case(thick, [0.1, 0.9], method="numeric")
    assert_accurate(solve_case(thin, [0.1, 0.9]), expected.values, 300, expected.error)
    assert expected.values[1] == pytest.approx(306.6, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("quantity", ["temperature", "heat-flux", "nusselt"])
@pytest.mark.parametrize(
    ("problem", "drive"),
    [("luikov", {"bottom_temperature": 277}), ("thin-plate", {"heat_flux": -3100})],
    ids=["luikov", "thin-plate"],
)
def test_steady_anisotropic_plate_equals_exact_thick_plate(problem, drive, quantity):
    """Stretching the depth by √(k_along/k) turns the plate into an isotropic one of conductivity √(k k_along)."""
    plate = {"length": 0.07, "thickness": 3e-3, "conductivity": 4.0} | drive
    isotropic = plate | {"thickness": 2.5 * 3e-3, "conductivity": 2.5 * 4.0}
    is_temperature = quantity == "temperature"
    x = 0.07 * np.array([0, 1e-4, 0.01, 0.3, 0.8, 1] if is_temperature else [0.01, 0.3, 0.8])
    expected = solve_case(build_case("thick-plate", WATER, 0.2, isotropic), x, quantity, "exact")
    solution = solve_case(build_case(problem, WATER, 0.2, plate | {"conductivity_along": 2.5**2 * 4.0}), x, quantity)
    assert_accurate(solution, expected.values, AMBIENT * is_temperature, expected.error)


@pytest.mark.slow
def test_display_with_equal_streams_is_symmetric_and_antisymmetric_half_plates():
    """The mean of the faces is that of a half plate with an adiabatic middle, which takes half of the heating."""
    plate = {"length": 0.05, "thickness": 2e-4, "conductivity": 150, "heat_flux": 900}
    x, display = 0.05 * np.array([0, 1e-6, 0.2, 1]), build_case("display", AIR, 3, plate)
    upper, lower = (solve_case(display, x, f"{face}-temperature").values for face in ("upper", "lower"))
    half = solve_case(
        build_case("thick-plate", AIR, 3, plate | {"thickness": 1e-4, "heat_flux": 450}), x, method="exact"
    )
    assert (upper + lower) / 2 == pytest.approx(half.values, abs=ACCURACY * (half.values.max() - 298.15))
    # Half of the heating crosses the plate. The Biot number of 1e-5 and the corner's √x term change that by 1 %.
    assert lower - upper == pytest.approx(450 * 2e-4 / 150, rel=0.01)


# At Pr = 9500 Lighthill's integral is exact, with the constant (f″(0)/12)^(1/3)/Γ(4/3). The thin models have
# 1.605 (3/4) sin(π/3)/π instead, which a faster stream makes up for. This fluid stores almost no heat.
VELOCITY_FACTOR = ((0.332057336 / 12) ** (1 / 3) / math.gamma(4 / 3) / (1.605 * 0.75 * 3**0.5 / (2 * math.pi))) ** 2
VISCOUS = {"temperature": 310, "density": 0.9, "viscosity": 2e-4, "conductivity": 2e-5, "heat_capacity": 950}
STRIP = {"length": 0.03, "thickness": 7e-4, "conductivity": 60, "density": 7000, "heat_capacity": 450}
INSULATOR = {"length": 0.03, "thickness": 4e-3, "conductivity": 0.002, "conductivity_along": 4e-9}
TRANSVERSE = STRIP | {"thickness": 2e-5, "conductivity": 0.6, "conductivity_along": 1e-6, "time": 54}
PULSES = [{"from": 0.004, "to": 0.013, "level": 300, "on": 23 * i, "off": 23 * i + 2.1} for i in range(90)]
THIN_LIMITS = {
    "luikov": ("luikov", INSULATOR | {"bottom_temperature": 352}, {}, {}),
    "display": ("display", INSULATOR | {"heat_flux": -17}, {"lower_velocity": 13}, {}),
    "step-heating": ("step-heating", TRANSVERSE | {"heat_flux": 21, "sides": 2}, {}, {}),
    "cooling": ("cooling", TRANSVERSE | {"initial_temperature": 271, "sides": 2}, {}, {}),
    "two streams and radiation": (
        "thin-plate",
        STRIP | {"conductivity_along": 0.3, "heat_flux": 140, "emissivity": 0.07, "surroundings": 420, "time": 1500},
        {"lower_velocity": 13, "lower_temperature": 335},
        {},
    ),
    "convective back": (
        "thin-plate",
        STRIP | {"conductivity_along": 0.3, "heat_flux": 35, "back_h": 0.8, "back_temperature": 288},
        {},
        {},
    ),
    "steady radiation": (
        "thin-plate",
        STRIP | {"conductivity_along": 0.3, "heat_flux": 2600, "emissivity": 0.6, "surroundings": 280},
        {},
        {},
    ),
    "pulse train": (
        "thin-plate",
        STRIP | {"conductivity_along": 0.3, "time": 2060},
        {},
        {"heating": {"patches": PULSES}},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", THIN_LIMITS)
def test_thin_limit_at_high_prandtl_number(name):
    problem, plate, lower_stream, sections = THIN_LIMITS[name]
    case = build_case(problem, VISCOUS | lower_stream, 70, plate, **sections)
    faster = {key: value * VELOCITY_FACTOR for key, value in case["fluid"].items() if key.endswith("velocity")}
    thin, x = case | {"fluid": case["fluid"] | faster}, 0.03 * np.array([0.06, 0.2, 0.35, 0.6, 0.9])
    for quantity in [q for q in open_case(case, {})[0].problem.quantities if q != "nusselt"]:
        expected = solve_case(thin, x, quantity, "numeric" if problem == "thin-plate" else "exact").values
        scale = abs(expected - 310 * quantity.endswith("temperature")).max()
        assert solve_case(case, x, quantity).values == pytest.approx(expected, abs=ACCURACY * scale), quantity


def compute_effusivity(material):
    return math.sqrt(material["conductivity"] * material["density"] * material["heat_capacity"])


def test_early_cooling_is_the_contact_of_two_half_spaces():
    time, x = 3e-5, np.array([0.02, 0.06])
    plate = GLASS | {"length": 0.08, "thickness": 5e-3, "initial_temperature": 341, "time": time}
    case, water, glass = build_case("cooling", WATER, 0.3, plate), compute_effusivity(WATER), compute_effusivity(GLASS)
    rise = (341 - AMBIENT) * glass / (water + glass)
    assert_accurate(solve_case(case, x), AMBIENT + rise, AMBIENT)
    assert_accurate(solve_case(case, x, "heat-flux"), water * rise / math.sqrt(math.pi * time))


def test_early_heating_of_a_foil_is_that_of_a_heat_capacity_on_still_fluid():
    time, water, capacity = 2e-3, compute_effusivity(WATER), 8900 * 385 * 2e-5
    case = build_case(
        "step-heating", WATER, 0.3, FOIL | {"thickness": 2e-5, "conductivity": 4e4, "time": time, "sides": 2}
    )
    root = 2 * water * math.sqrt(time) / capacity
    rise = 2e4 * capacity / (2 * water) ** 2 * (2 * root / math.sqrt(math.pi) - 1 + erfcx(root))
    assert_accurate(solve_case(case, [0.03, 0.07]), AMBIENT + rise, AMBIENT, expected_error=2e4 * 2e-5 / (2 * 4e4))


def test_flash_on_the_lower_face_follows_parkers_series():
    """The gas is so thin that the upper face is adiabatic to 1e-5."""
    gas, flash = AIR | {"conductivity": 2e-8, "heat_capacity": 8e-4}, {"level": 4e9, "on": 0.3, "off": 0.300005}
    plate = GLASS | {"length": 0.08, "thickness": 2e-3, "time": 1.6}
    fourier, n = 1.1 / (2500 * 820) * 1.3 / 2e-3**2, np.arange(1, 30)
    rise = 4e9 * 5e-6 / (2500 * 820 * 2e-3) * (1 + 2 * np.sum((-1.0) ** n * np.exp(-((n * np.pi) ** 2) * fourier)))
    solution = solve_case(build_case("thin-plate", gas, 3, plate, heating={"patches": [flash]}), [0.01, 0.07])
    assert_accurate(solution, 298.15 + rise, 298.15, expected_error=1e-5 * rise)


@pytest.mark.slow
def test_transient_energy_balance():
    nodes, weights = np.polynomial.legendre.leggauss(40)
    x, weights = 0.08 * ((nodes + 1) / 2) ** 2, weights * (nodes + 1) / 2  # the rule is Gauss's in √x

    def compute_mean(quantity, time):
        return weights @ solve_case(build_case("thin-plate", WATER, 0.3, FOIL | {"time": time}), x, quantity).values

    stored = 8900 * 385 * 5e-5 * (compute_mean("temperature", 0.105) - compute_mean("temperature", 0.095)) / 0.01
    assert stored > 0.1 * 2e4
    assert stored + compute_mean("heat-flux", 0.1) == pytest.approx(2e4, rel=ACCURACY)


@pytest.mark.slow
def test_flow_is_laminar_ahead_of_the_transition_point_and_turbulent_behind_it():
    plate = {"length": 2.6, "thickness": 2e-4, "conductivity": 200, "bottom_temperature": 330}  # isothermal
    x = np.array([0.05, 0.15, 1.8, 2.5])
    reynolds, prandtl = 1.18 * 21 * x / 1.85e-5, 1.85e-5 * 1006 / 0.026
    nusselt = solve_case(build_case("luikov", AIR | {"transition_reynolds": 3.6e5}, 21, plate), x, "nusselt").values
    # Pohlhausen's 0.29416 at Pr = 0.71, carried to this Pr; and a correlation that is itself good to about 10 %.
    assert nusselt[:2] == pytest.approx(0.294165 * (prandtl / 0.71) ** 0.35 * reynolds[:2] ** 0.5, rel=2 * ACCURACY)
    assert nusselt[2:] == pytest.approx(0.0287 * reynolds[2:] ** 0.8 * prandtl**0.6, rel=0.1)


def test_default_method_of_a_foil_in_water():
    assert solve(REFERENCES[0][0], at=0.072).values == pytest.approx(300.98, abs=0.005)


@pytest.mark.parametrize(
    ("problem", "values", "message"),
    [
        ("luikov", {"trailing_edge": 0.4, "at": [0.3, 2]}, "Br_x = 0.3 lies behind trailing_edge = 0.4"),
        ("cooling", {"trailing_edge": 7, "at": [2, 9]}, "η = 9 lies behind trailing_edge = 7"),
        ("display", {"flow": "turbulent", "ratio": 1e-4}, "above the limit of 1e.10"),
        ("thin-plate", {"alpha": 0.2, "time": 3, "cells": 1024, "steps": 4096}, "exceeds the work limit"),
        ("thin-plate", {"alpha": 0.2, "prandtl": -3}, "prandtl must be"),
        (
            build_case("luikov", WATER, 0.3, INSULATOR | {"bottom_temperature": 320}),
            {"at": 0, "quantity": "heat-flux"},
            "singular",
        ),
        (
            build_case("thin-plate", WATER | {"flow": "laminar", "transition_reynolds": 2e4}, 0.3, FOIL),
            {},
            "omit fluid.flow",
        ),
        (
            build_case("thick-plate", WATER | {"transition_reynolds": 2e4}, 0.3, GLASS_PANE),
            {},
            "does not take",
        ),
    ],
)
def test_bad_input_is_refused(problem, values, message):
    with pytest.raises(InputError, match=message):
        solve(problem, method="boundary-layer", **values)
