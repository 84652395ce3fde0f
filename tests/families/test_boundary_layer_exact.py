"""The method boundary-layer-exact against reference values and the thin plates' exact solutions."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import chtverify
from compare.methods import METHODS
from compare.pairs import run_check
from numeric.thick_plate import plate_solver
from problems.common.wall_law import LAWS
from problems.errors import InputError
from tests.support.suite import CHECKS

METHOD = "boundary-layer-exact"
BLASIUS_SHEAR = 0.332057336215196  # f″(0), which is Nu_x/√Re_x of an isothermal wall at Pr = 1


# From an independent solution for a plate at one temperature across its thickness.
FOIL_IN_WATER = (
    {"temperature": 293.15, "density": 998, "viscosity": 1e-3, "conductivity": 0.6, "heat_capacity": 4180},
    {"length": 0.08, "thickness": 5e-5, "conductivity": 390, "density": 8900, "heat_capacity": 385},
    {"velocity": 0.3, "heat_flux": 2e4, "sides": 1, "time": 0.4},
    [299.11508, 301.10642, 300.97937],
)
SHEET_IN_AIR = (
    {"temperature": 298.15, "density": 1.18, "viscosity": 1.85e-5, "conductivity": 0.026, "heat_capacity": 1006},
    {"length": 0.12, "thickness": 4e-4, "conductivity": 200, "density": 2700, "heat_capacity": 900},
    {"velocity": 4, "heat_flux": 1500, "sides": 2, "time": 25},
    [315.30506, 321.21954, 324.85994],
)


@pytest.mark.slow
@pytest.mark.parametrize(("fluid", "plate", "load", "expected"), [FOIL_IN_WATER, SHEET_IN_AIR], ids=["water", "air"])
def test_transient_si_plate_matches_reference_values(fluid, plate, load, expected):
    load = dict(load)
    case = {"problem": "thin-plate", "fluid": fluid | {"velocity": load.pop("velocity")}, "plate": plate | load}
    at = plate["length"] * np.array([0.1, 0.45, 0.9])
    result = chtverify.compare_methods(case, METHOD, lambda x: np.array(expected), at=at, rtol=1e-4)
    # The reference values neglect the drop across the plate, which is at most q b/(2 k).
    drop = load["heat_flux"] * plate["thickness"] / (2 * plate["conductivity"])
    assert_allclose(result.values, expected, rtol=0, atol=drop)


# At Pr → ∞ Lighthill's integral is exact, with this constant in place of the papers' 0.332.
LEVEQUE_FACTOR = (BLASIUS_SHEAR / 12) ** (1 / 3) / math.gamma(4 / 3) / LAWS["laminar"].isothermal_nusselt


@pytest.mark.parametrize(
    ("problem", "parameters", "at", "at_factor", "value_factor"),
    [
        ("luikov", {}, [0.2, 3.0, 40.0], LEVEQUE_FACTOR, 1.0),
        ("display", {"ratio": 2.5}, [0.2, 3.0, 40.0], LEVEQUE_FACTOR, 1 / LEVEQUE_FACTOR),
        ("step-heating", {"sides": 2}, [0.3, 1.2, 6.0], LEVEQUE_FACTOR, 1 / LEVEQUE_FACTOR),
        ("cooling", {}, [0.3, 2.0, 50.0], LEVEQUE_FACTOR**-2, 1.0),
    ],
)
def test_high_prandtl_limit_is_superposition_integral(problem, parameters, at, at_factor, value_factor):
    expected = value_factor * chtverify.solve(problem, at=at_factor * np.array(at), **parameters).values
    settings = METHODS[problem][METHOD].select_settings({"biot": 1e-12})
    solution = chtverify.solve(problem, method=METHOD, at=at, prandtl=1e5, **parameters, **settings)
    # The first correction to the limit is of order 0.02/Pr, and the method's own tolerance is 1e-6.
    assert_allclose(solution.values, expected, rtol=0, atol=2e-6 * expected.max())


def test_high_prandtl_limit_with_axial_conduction_is_superposition_integral():
    at = [0, 0.3, 1]
    expected = chtverify.solve("thin-plate", at=at, alpha=0.06 / LEVEQUE_FACTOR, time=0.8 * LEVEQUE_FACTOR).values
    solution = chtverify.solve("thin-plate", method=METHOD, at=at, alpha=0.06, time=0.8, prandtl=1e5)
    assert_allclose(solution.values, expected / LEVEQUE_FACTOR, rtol=0, atol=2e-6 * expected.max())


@pytest.mark.parametrize(
    ("problem", "values", "message"),
    [
        ("luikov", {"flow": "turbulent"}, "needs laminar flow"),
        ("cooling", {"reynolds": 8e5, "transition": 5e5}, r"turbulent from Re_x = 5e\+05"),
        ("thin-plate", {"alpha": 0.2, "radiation": 0.1, "ambient": 3}, "radiation"),
        ("thin-plate", {"alpha": 0.2, "heating": {"patches": [{"to": 0.5}]}}, "over the whole plate"),
        ("thin-plate", {"alpha": 0.2, "heating": {"x": [0, 1], "values": [2, 3]}}, "over the whole plate"),
        (
            "thin-plate",
            {"alpha": 0.2, "time": 20, "heating": {"patches": [{"on": on} for on in range(1, 10)]}},
            "switches 9 times",
        ),
        ("luikov", {"at": [1e-20, 1e15]}, "above its limit of 50"),
    ],
)
def test_unsupported_case_raises_input_error(problem, values, message):
    with pytest.raises(InputError, match=message):
        chtverify.solve(problem, method=METHOD, **values)


@pytest.mark.parametrize("problem", ["luikov", "display", "step-heating", "cooling", "thin-plate"])
def test_method_has_equations_and_physical_settings_of_numeric_model(problem):
    exact, numeric = METHODS[problem][METHOD], METHODS[problem]["boundary-layer"]
    assert (exact.kind, exact.equations) == ("exact", numeric.equations)
    assert exact.settings.keys() - {"rtol"} == numeric.settings.keys() - {"cells", "steps", "rtol"}


@pytest.mark.slow
def test_order_check_in_time_fails_for_first_order_tableau(monkeypatch):
    monkeypatch.setattr(plate_solver, "DIAGONAL", 0.9)
    plate_solver.solve_on_mesh.cache_clear()
    result = run_check(CHECKS["thin-plate-boundary-layer/boundary-layer order in time"])
    plate_solver.solve_on_mesh.cache_clear()
    assert result.verdict == "fail"
    assert result.order == pytest.approx(1, abs=0.2)  # four steps are not yet asymptotic
