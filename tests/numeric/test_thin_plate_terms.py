"""The finite volumes with a second stream, a convective back face and radiation, against independent values."""

import math
import tomllib

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from chtverify import InputError, solve
from problems.common.wall_law import LAWS
from tests.support.paths import ROOT
from tests.support.plate_terms import SIGMA, build_si_case, compute_isothermal_h, sum_power_series
from tests.support.plates import FLOWS

AT = np.array([1e-4, 0.05, 0.29, 0.6, 0.9, 1])
UPPER_H = compute_isothermal_h(3.0)
# The plate is then isothermal to 1e-7 of its rise, and a stream's mean h is twice that at the trailing edge.
ISOTHERMAL = {"plate.conductivity_along": 1e9}


def assert_within_estimate(solution, expected, scale):
    assert (abs(solution.values - expected) <= solution.error + 1e-6 * scale).all()  # the references' own accuracy
    assert solution.error.max() <= 1e-4 * scale  # the accuracy that numeric states


@FLOWS
@pytest.mark.parametrize("time", [None, pytest.param(1.3, marks=pytest.mark.slow)])
def test_manufactured_solution_with_radiation_and_back_face(flow, time):
    law, alpha = LAWS[flow], 0.2

    def convect_power(x, power):
        shifted = power / law.gamma
        factor = math.gamma(1 - law.beta) * math.gamma(1 + shifted) / math.gamma(1 - law.beta + shifted)
        return factor * x ** (power - law.nu)

    def compute_heating(x, amplitude, slope):  # for θ = amplitude·(3χ² − 2χ³)
        shape = 3 * x**2 - 2 * x**3
        theta = amplitude * shape
        transport = amplitude * (3 * convect_power(x, 2) - 2 * convect_power(x, 3) - alpha * (6 - 12 * x))
        back = 1.7 * (theta - 0.6)
        return slope * shape + transport + back + 0.04 * ((theta + 2.5) ** 4 - 1.8**4)

    def steady_heating(x):
        return compute_heating(x, 1.6, 0.0)

    def transient_heating(x, t):
        return compute_heating(x, 1.6 * np.sin(t), 1.6 * np.cos(t))

    parameters = {"flow": flow, "alpha": alpha, "time": time, "radiation": 0.04, "ambient": 2.5, "surroundings": -0.7}
    heating = transient_heating if time else steady_heating
    expected = 1.6 * (np.sin(time) if time else 1) * (3 * AT**2 - 2 * AT**3)
    solution = solve("thin-plate", heating=heating, at=AT, back_convection=1.7, back_temperature=0.6, **parameters)
    assert_within_estimate(solution, expected, expected.max())


def test_tables_of_the_shipped_case_are_the_power_series():
    case = tomllib.loads((ROOT / "benchmarks" / "thin-plate-radiating.toml").read_text(encoding="utf-8"))
    checks = [check for check in case["checks"] if "table" in check]
    assert len(checks) == 2
    for check in checks:
        table = check["table"]
        expected = sum_power_series(case["parameters"] | check["parameters"], table["at"])
        assert table["values"] == pytest.approx(expected, abs=table["error"], rel=0)


def test_wall_between_two_streams_passes_the_series_flux():
    case = build_si_case("thin-plate", {"fluid.lower_velocity": 12.0, "fluid.lower_temperature": 350.0})
    x = 0.2 * AT
    # Both coefficients fall as 1/√x, and the lower one is twice the upper, so the wall is 2/3 of the way to 350 K.
    local_h = UPPER_H / np.sqrt(AT)
    expected = {
        "temperature": 330.0,
        "heat-flux": 40 * local_h,
        "heat-transfer-coefficient": local_h,
        "nusselt": local_h * x / 0.026,
    }
    for quantity, values in expected.items():
        solution = solve(case, method="numeric", at=x, quantity=quantity)
        assert solution.values == pytest.approx(values, rel=1e-8)  # the mesh holds a uniform θ exactly


@FLOWS
@pytest.mark.filterwarnings("ignore:.*zero within its error")
def test_second_stream_warms_a_plate_as_the_first_would_cool_it(flow):
    time, nu = 0.7, LAWS[flow].nu
    plate = {"flow": flow, "alpha": 0, "time": time, "heating": 0, "lower_share": 0.3, "lower_temperature": 4}
    eta = AT / time ** (1 / nu)
    for quantity, factor in (("temperature", np.ones_like(AT)), ("heat-flux", AT**-nu)):
        expected = 1.2 * factor * (1 - solve("cooling", flow=flow, at=eta, quantity=quantity).values)
        assert_within_estimate(solve("thin-plate", at=AT, quantity=quantity, **plate), expected, expected.max())


@pytest.mark.parametrize("heat_flux", [9000.0, -700.0])
@pytest.mark.parametrize("sides", [1, 2])
def test_isothermal_radiating_plate_obeys_its_heat_balance(heat_flux, sides):
    values = {"plate.heat_flux": heat_flux, "plate.sides": sides, "plate.emissivity": 0.8, "plate.surroundings": 260.0}
    back_h = 7.0 if sides == 1 else 0.0
    values |= {"plate.back_h": back_h, "plate.back_temperature": 320.0} if back_h else {}

    def compute_gain(temperature):
        per_side = 2 * UPPER_H * (temperature - 290) + 0.8 * SIGMA * (temperature**4 - 260.0**4)
        return heat_flux - sides * per_side - back_h * (temperature - 320)

    steady = brentq(compute_gain, 100, 1000, xtol=1e-10)
    case = build_si_case("thin-plate", values | ISOTHERMAL)
    assert_within_estimate(solve(case, method="numeric", at=0.13), steady, abs(steady - 290))
    flux = solve(case, method="numeric", at=0.2, quantity="heat-flux")
    assert flux.values == pytest.approx(UPPER_H * (steady - 290), rel=1e-4)  # the accuracy that numeric states

    history = solve_ivp(lambda _, y: compute_gain(y) / (2700 * 900 * 0.002), (0, 80), [290.0], rtol=1e-11, atol=1e-11)
    case["plate"] |= {"density": 2700, "heat_capacity": 900, "time": 80}
    expected = history.y[0, -1]
    assert_within_estimate(solve(case, method="numeric", at=0.13), expected, abs(expected - 290))


def test_newton_converges_where_radiation_dominates():
    solution = solve("thin-plate", alpha=1e9, radiation=3e12, ambient=0, at=0.4)
    expected = brentq(lambda theta: 2 * theta + 3e12 * theta**4 - 1, 0, 1, xtol=1e-16)
    assert_within_estimate(solution, expected, expected)


def test_radiating_plate_below_absolute_zero_is_rejected():
    with pytest.raises(InputError, match="below absolute zero"):
        solve("thin-plate", alpha=0.3, heating=-40, radiation=0.02, ambient=2.5)


@pytest.mark.slow
def test_newton_converges_despite_rounding_noise_beside_a_jump():
    heating = {"patches": [{"from": 0.42444677765597805, "to": 0.5263487395222978, "level": 2.0811646831193347}]}
    back_face = {"back_convection": 74.28638008544462, "back_temperature": -0.5621665235793696}
    plate = {"alpha": 0, "time": 0.2907919630974385, "heating": heating, "at": AT, **back_face}
    coarse, fine = (solve("thin-plate", cells=cells, **plate) for cells in (512, 4096))
    assert (abs(fine.values - coarse.values) <= fine.error + coarse.error).all()


def test_newton_renews_its_jacobian_when_rounding_noise_stalls_it():
    heating = {"patches": [{"from": 0.11, "to": 0.15, "level": 0.4}, {"from": 0.41, "to": 0.71, "level": 0.6}]}
    plate = {"flow": "turbulent", "alpha": 0, "radiation": 0.009, "ambient": 11, "surroundings": -1.5, "at": AT}
    coarse, fine = (solve("thin-plate", heating=heating, cells=cells, **plate) for cells in (512, 8192))
    assert (abs(fine.values - coarse.values) <= fine.error + coarse.error).all()
