"""The finite volumes on parameters outside the suite, and with heating that varies."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chtverify import InputError, solve, wall_temperature
from tests.support.plates import FLOWS, assert_honest, flows
from tests.support.strategies import decades

AT = np.array([0, 1e-6, 1e-3, 0.05, 0.29, 0.4, 0.6, 0.9, 0.999, 1])
PATCH = {"from": 0.3, "to": 0.5, "level": 2}


@pytest.mark.slow
@given(flows, st.just(0) | decades(-7, 6), st.none() | decades(-4, 2))
def test_plate_is_accurate_and_knows_it(flow, alpha, time):
    plate = {"flow": flow, "alpha": alpha, "time": time, "at": AT}
    assert_honest(solve("thin-plate", method="numeric", **plate), solve("thin-plate", **plate))


@given(
    flows,
    st.sampled_from(["luikov", "display", "step-heating", "cooling"]),
    st.lists(decades(-1, 3), min_size=1, max_size=3),
)
@settings(max_examples=20)
def test_self_similar_problems_are_accurate_at_any_positions(flow, problem, at):
    at = [*at, 2.0] if problem == "cooling" else at
    assert_honest(solve(problem, flow=flow, at=at, method="numeric"), solve(problem, flow=flow, at=at))


def test_a_display_with_a_nearly_still_lower_stream_loses_no_digits():
    display = {"flow": "turbulent", "ratio": 3e5, "at": [1e-8, 2e-8], "quantity": "lower-temperature"}
    # So far downstream the mesh's error has died out, and the estimate is its floor for rounding.
    assert_honest(solve("display", method="numeric", **display), solve("display", **display), 1e-11)


@pytest.mark.slow
@FLOWS
def test_a_patch_without_conduction_follows_the_wall_law(flow):
    at = [0.1, 0.3, 0.31, 0.4, 0.5, 0.52, 1]
    truth = wall_temperature(lambda x: 2.0 * (0.3 < x < 0.5), at, flow=flow, jumps=[0.3, 0.5])
    assert_honest(solve("thin-plate", flow=flow, alpha=0, heating={"patches": [PATCH]}, at=at), truth)


@FLOWS
def test_manufactured_solution_in_space_and_time(flow):
    from analytic.thin_plate.wall_law import power_response
    from problems.common.wall_law import LAWS

    law, alpha = LAWS[flow], 0.2

    def heating(x, t):  # for θ = sin τ (3χ² − 2χ³)
        flux = 3 * power_response(law, 2) * x ** (2 - law.nu) - 2 * power_response(law, 3) * x ** (3 - law.nu)
        return np.cos(t) * (3 * x**2 - 2 * x**3) + np.sin(t) * (flux - alpha * (6 - 12 * x))

    solution = solve("thin-plate", flow=flow, alpha=alpha, time=1.3, heating=heating, at=AT)
    error = abs(solution.values - np.sin(1.3) * (3 * AT**2 - 2 * AT**3))
    assert (error <= solution.error).all()
    assert error.max() < 1e-4


def test_a_pulse_is_the_difference_of_two_steps():
    def step(time):
        return solve("thin-plate", alpha=0.3, time=time, at=AT).values

    for heating in ({"patches": [{"on": 0.2, "off": 0.9}]}, lambda x, t: 1.0 if 0.2 < t < 0.9 else 0.0):
        pulse = solve("thin-plate", alpha=0.3, time=1, heating=heating, at=AT)
        assert (abs(pulse.values - (step(0.8) - step(0.1))) <= pulse.error).all()
        assert pulse.error.max() < 1e-4


def test_patches_tables_and_functions_agree():
    def plate(heating, **more):
        return solve("thin-plate", alpha=0.02, heating=heating, at=AT, **more)

    assert_honest(plate(lambda x: 2.0 if 0.3 < x < 0.5 else 0.0), plate({"patches": [PATCH]}), 1e-9)
    table = {"x": [0, 1], "times": [0, 2], "values": [[0, 0], [2, 6]]}
    assert_honest(plate(table, time=1.5), plate(lambda x, t: t * (1 + 2 * x), time=1.5), 1e-9)


@pytest.mark.parametrize(
    ("heating", "cause"),
    [
        ({"patches": [{"from": 0.6, "to": 0.2}]}, "from < to"),
        ({"patches": [{"levl": 1}]}, "Did you mean 'level'"),
        ({"patches": [{"off": 1}]}, "needs the parameter time"),
        ({"x": [0, 0.5], "values": [1, 1]}, "one end of the plate"),
        ({"x": [0, 1], "values": [1, float("nan")]}, "finite"),
        (lambda x: np.nan * x, "not finite"),
        ("__import__('os')", "must be a function"),
    ],
)
def test_bad_heating_is_refused(heating, cause):
    with pytest.raises(InputError, match=cause):
        solve("thin-plate", alpha=1, heating=heating)


def test_exact_refuses_heating_that_varies():
    with pytest.raises(InputError, match="only the method numeric"):
        solve("thin-plate", alpha=1, heating={"patches": [PATCH]}, method="exact")
