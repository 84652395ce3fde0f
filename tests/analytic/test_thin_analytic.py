"""The exact solutions against independent series, and the papers' printed numbers."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chtverify
from analytic.thin_plate import joneydi, trevino
from analytic.thin_plate.wall_law import power_response
from chtverify import InputError, RangeWarning, solve
from problems.common.wall_law import LAWS
from tests.support.plates import FLOWS, flows, long_series
from tests.support.strategies import decades

LAMINAR = LAWS["laminar"]


@pytest.mark.parametrize(
    ("flow", "brun"), [("laminar", b) for b in (0.4, 2, 30, 1e4)] + [("turbulent", b) for b in (25, 90, 1e4)]
)
def test_luikov_error_estimate_covers_the_series(flow, brun):
    solution = solve("luikov", flow=flow, at=brun)
    series = long_series(flow, 1 / (LAWS[flow].isothermal_nusselt * brun), lambda n: 1)
    assert abs(solution.values - series) <= solution.error <= 1e-12 * series


@FLOWS
def test_luikov_keeps_relative_accuracy_at_small_brun(flow):
    law, brun = LAWS[flow], 1e-7
    first = law.isothermal_nusselt * brun
    expected = first - power_response(law, -law.nu) * first**2 - (flow == "laminar") * 0.072322 * brun**2.5
    assert solve("luikov", flow=flow, at=brun).values == pytest.approx(expected, rel=1e-13, abs=0)


@FLOWS
@pytest.mark.parametrize(
    ("problem", "span"),
    [
        ("luikov", (1e-4, 1e4)),
        ("display", (1e-4, 1e4)),
        ("step-heating", (1e-3, 100)),
        ("cooling", (0.1, 1e4)),
    ],
)
def test_exact_is_monotonic_and_claims_its_accuracy(flow, problem, span):
    solution = solve(problem, flow=flow, at=np.geomspace(*span, 10_000))
    assert (solution.error <= 1e-10 * solution.values).all()
    assert (np.diff(solution.values) >= -2 * solution.error[1:]).all()


def test_cooling_says_when_its_value_is_lost():
    with pytest.warns(RangeWarning, match="zero within its error"):
        solution = solve("cooling", at=1e-6)
    assert solution.values <= solution.error < 1e-40


@pytest.mark.slow
@FLOWS
@pytest.mark.parametrize("alpha", [1e-3, 0.03, 7, 1e6])
@pytest.mark.parametrize("quantity", ["temperature", "heat-flux"])
def test_steady_plate_equals_the_converged_power_series(flow, alpha, quantity):
    at = np.array([1e-9, 1e-4, 0.01, 0.3, 0.5, 0.97, 1])
    exact = solve("thin-plate", flow=flow, alpha=alpha, at=at, quantity=quantity)
    series = solve("thin-plate", flow=flow, alpha=alpha, at=at, quantity=quantity, method="dtm", order=400)
    assert (abs(exact.values - series.values) <= exact.error).all()
    assert (exact.error <= 1e-10 * exact.values).all()


@FLOWS
def test_a_transient_starts_as_time_and_ends_steady(flow):
    def plate(**more):
        return solve("thin-plate", flow=flow, alpha=0.05, at=[0.3, 0.8], **more).values

    assert plate(time=200) == pytest.approx(plate(), rel=1e-10)
    # θ = τ − τ² χ^(−ν)/2 + O(τ³) away from the edges
    expected = 1e-6 - 1e-12 / 2 * np.array([0.3, 0.8]) ** -LAWS[flow].nu
    assert plate(time=1e-6) == pytest.approx(expected, rel=1e-10, abs=0)


@FLOWS
def test_a_transient_with_little_conduction_meets_the_similarity_solution(flow):
    little, none = (solve("thin-plate", flow=flow, alpha=a, time=0.7, at=[0.2, 0.6]).values for a in (1e-10, 0))
    assert little == pytest.approx(none, abs=1e-8)  # the difference is of order α θ″


@pytest.mark.parametrize(
    ("problem", "method", "at", "more", "value"),
    [
        ("luikov", "small-br", 1, {"cut": 20}, 0.2786),
        ("step-heating", "small-k", 1, {"sides": 1}, 0.3822),
        ("display", "large-br", 3.2, {}, 0.44336),
    ],
)
def test_corrected_series_give_the_errata_values(problem, method, at, more, value):
    assert solve(problem, method=method, at=at, **more).values == pytest.approx(value, abs=5e-5)


def test_trevino_constants():
    _, first, second = trevino.large_alpha_terms(LAMINAR, 3)
    beta = lambda a, b: math.gamma(a) * math.gamma(b) / math.gamma(a + b)  # noqa: E731
    assert first[0][1] == pytest.approx(4 / 15 * beta(8 / 3, 2 / 3) - beta(2, 2 / 3) / 3)
    assert second[0][1] == pytest.approx(0.031907, abs=1e-6)
    assert trevino.leading_layer("laminar", np.zeros(1)) == pytest.approx(0.5020237575, abs=1e-9)
    assert trevino.trailing_rate(LAMINAR) == pytest.approx(1.199482442)
    alpha = 1e6
    edge = solve("thin-plate", alpha=alpha, time=0.5, at=0, method="large-alpha-transient").values
    assert alpha * (edge + np.expm1(-1) / 2) == pytest.approx(-0.064385, abs=1e-6)


def test_differential_transform_reproduces_equation_24():
    _, (free, forced) = joneydi.transform(LAWS["turbulent"], 1.0, 9)
    printed_free = [0.7719409502, 0.5360701043, 0.0682215913, 0.00365322472, 0.0001085, 2.058733474e-6]
    printed_forced = [-0.5, -0.05651356282, -0.00280642202, -0.000078859278]
    assert list(map(float, free.temperature)) == pytest.approx(printed_free, abs=1e-9)
    assert list(map(float, forced.temperature)) == pytest.approx(printed_forced, abs=1e-9)


def test_a_formula_outside_its_range_warns_and_reports_its_true_error():
    with pytest.warns(RangeWarning, match="outside its range"):
        series = solve("thin-plate", alpha=0.2, method="large-alpha")
    assert series.error == pytest.approx(abs(series.values - solve("thin-plate", alpha=0.2).values), abs=1e-9)
    assert series.error_kind == "truncation"
    with pytest.raises(InputError, match="overflows"):
        solve("luikov", method="large-br", at=1e-4)


@given(flows, st.floats(0, 3), decades(-3, 2))
def test_wall_law_is_diagonal_on_powers(flow, power, x):
    law = LAWS[flow]
    flux = power_response(law, power) * x ** (power - law.nu)
    assert chtverify.wall_heat_flux(lambda s: s**power, x, flow=flow).values == pytest.approx(flux, rel=1e-7)
    back = chtverify.wall_temperature(lambda s: flux * (s / x) ** (power - law.nu), x, flow=flow)
    assert back.values == pytest.approx(x**power, rel=1e-8)


@FLOWS
def test_unheated_starting_length(flow):
    law, x = LAWS[flow], np.array([0.2, 0.31, 0.9])
    flux = chtverify.wall_heat_flux(lambda s: float(s > 0.3), x, flow=flow, jumps=[0.3]).values
    assert flux[0] == 0
    assert flux[1:] == pytest.approx(x[1:] ** -law.nu * (1 - (0.3 / x[1:]) ** law.gamma) ** -law.beta, rel=1e-9)


@given(st.floats(0.05, 3), st.floats(-0.4, 3), decades(-2, 2))
def test_fractional_integral_of_a_power_is_equation_36(order, power, z):
    expected = math.gamma(power + 1) / math.gamma(power + order + 1) * z ** (power + order)
    assert chtverify.riemann_liouville(lambda s: s**power, z, order=order).values == pytest.approx(expected, rel=1e-8)


@FLOWS
def test_the_trailing_layer_has_the_width_of_the_exact_solution(flow):
    at = 1 - np.array([0, 2e-4, 1e-3]) * (1 if flow == "laminar" else 3)
    exact, layer, outer = (
        solve("thin-plate", flow=flow, alpha=1e-6, at=at, method=m).values for m in ("exact", "trailing-edge", "outer")
    )
    assert outer - layer == pytest.approx(outer - exact, abs=3e-3 * (outer - exact)[0])  # α over the width


@FLOWS
def test_the_early_formula_leaves_no_error_of_first_order(flow):
    early, exact = (solve("step-heating", flow=flow, at=[1e-2, 1e-3], method=m).values for m in ("early", "exact"))
    larger, smaller = abs(early / exact - 1)
    assert math.log10(larger / smaller) > 1.95  # a wrong second term leaves order 1


def test_the_constant_coefficient_is_the_papers():
    with pytest.warns(RangeWarning):
        one_time_constant = solve("step-heating", sides=1, at=1 / 0.46, method="constant-h")
    assert one_time_constant.values == pytest.approx(1 - 1 / math.e)
