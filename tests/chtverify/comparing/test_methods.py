"""compare_methods, assert_methods_agree and the command compare."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import chtverify
from chtverify import InputError, assert_methods_agree, compare_methods
from tests.support.comparisons import (
    AIR,
    AMBIENT,
    FOIL,
    HEAT_FLUX,
    ISOTHERMAL_NUSSELT,
    NUSSELT_EXPRESSION,
    SLAB,
    SLAB_TOML,
    STEADY_FACTOR,
    compute_foil_nusselt,
    compute_scaled_temperature,
    compute_slab_temperature,
)

FOIL_POSITIONS = np.array([0.13, 0.03, 0.17])
FOIL_TOLERANCE = 1e-6  # far above the effect of α = 4e-12, and far below that of any wrong factor


def test_temperature_error_is_relative_to_the_rise():
    result = compare_methods(SLAB, lambda x: compute_slab_temperature(x) + 3, tolerance=0.02, at=["30 mm", 0])
    assert_allclose(result.at, [0.03, 0])
    assert_allclose(result.reference_values, [335, 410])
    assert_allclose(result.values, [338, 413])
    assert result.error == pytest.approx(3 / 100)
    assert (result.verdict, bool(result)) == ("fail", False)


def test_local_error_is_relative_to_the_local_rise():
    result = compare_methods(SLAB, lambda x: compute_slab_temperature(x) - 3, at=[0.03, 0], relative_to="local")
    assert_allclose(result.difference, [-3 / 25, -3 / 100])
    assert (result.verdict, bool(result)) == (None, False)


def test_span_and_points_give_the_positions():
    result = compare_methods(SLAB, compute_slab_temperature, span=("10 mm", "3 cm"), points=3)
    assert_allclose(result.at, [0.01, 0.02, 0.03])


def test_rise_of_a_luikov_plate_is_measured_from_the_fluid():
    plate = {"length": 0.2, "thickness": 0.004, "conductivity": 0.7, "bottom_temperature": 350}
    case = FOIL | {"problem": "luikov", "plate": plate}
    wall = chtverify.solve(case, method="exact", at=FOIL_POSITIONS).values
    result = compare_methods(case, lambda x: wall + 0.6, at=FOIL_POSITIONS)
    assert result.error == pytest.approx(0.6 / (wall.max() - AMBIENT))


@given(gain=st.floats(0.5, 2), tolerance=st.floats(1e-3, 0.9), relative_to=st.sampled_from(["peak", "local"]))
def test_verdict_follows_a_known_error(gain, tolerance, relative_to):
    def compute_temperature(x):
        return compute_scaled_temperature(x, gain=gain)

    keywords = {"at": [0.9, 0.2, 0.4], "relative_to": relative_to, "alpha": 0}
    result = compare_methods("thin-plate", compute_temperature, tolerance=tolerance, **keywords)
    assert result.error == pytest.approx(abs(gain - 1), abs=1e-10)  # the accuracy of exact
    if abs(abs(gain - 1) - tolerance) > 1e-9:
        assert result.verdict == ("pass" if abs(gain - 1) < tolerance else "fail")


@pytest.mark.parametrize(
    ("quantity", "expression", "compute_expected"),
    [
        ("nusselt", "NU", compute_foil_nusselt),
        (
            "heat-transfer-coefficient",
            "NU * fluid_conductivity / x",
            lambda x: compute_foil_nusselt(x) * AIR["conductivity"] / x,
        ),
        (
            "temperature",
            "temperature + heat_flux * x / (fluid_conductivity * NU)",
            lambda x: AMBIENT + HEAT_FLUX * x / (AIR["conductivity"] * compute_foil_nusselt(x)),
        ),
        ("heat-flux", "plate_heat_flux * Pe_x * length / (Pr * Re_L * x)", lambda x: HEAT_FLUX + 0 * x),
    ],
)
def test_formula_gives_each_quantity_in_si_units(quantity, expression, compute_expected):
    formula = {"expression": expression.replace("NU", NUSSELT_EXPRESSION), "quantity": quantity}
    case = FOIL | {"formulas": {"mine": formula}}
    result = assert_methods_agree(case, "mine", tolerance=FOIL_TOLERANCE, at=FOIL_POSITIONS, quantity=quantity)
    assert_allclose(result.values, compute_expected(FOIL_POSITIONS), rtol=1e-12)


def test_function_receives_variables_and_may_be_the_reference():
    def compute_nusselt(x, *, Re_x, Pr):
        x[:] = -1
        return ISOTHERMAL_NUSSELT / STEADY_FACTOR * Re_x**0.5 * Pr ** (1 / 3)

    result = assert_methods_agree(
        FOIL, "exact", compute_nusselt, FOIL_TOLERANCE, at=FOIL_POSITIONS, quantity="nusselt", velocity=12
    )
    assert_allclose(result.reference_values, 2 * compute_foil_nusselt(FOIL_POSITIONS))
    assert_allclose(result.at, FOIL_POSITIONS)


@pytest.mark.parametrize("tolerance", [None, 1e9])
@pytest.mark.parametrize("side", ["method", "reference"])
@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: np.where(x > 0.02, np.nan, 400), "is nan at x = 0.021 m"),
        (lambda x: 400 / x, "is inf at x = 0 m"),
        (lambda x: np.ma.masked_greater(400 + x, 400.02), "is nan"),
        (lambda x: 400.0, "shape ()"),
        (lambda x: compute_slab_temperature(x)[:, None], "shape (41, 1)"),
        (lambda x: compute_slab_temperature(x) + 0j, "complex"),
        (lambda x: None, "real numbers"),
        (lambda x: {}["key"], "raised KeyError"),
        (lambda x: chtverify.solve("nothing"), "raised InputError"),
    ],
)
def test_broken_function_fails(function, cause, side, tolerance):
    result = compare_methods(SLAB, **{"method": "exact", "reference": "exact", side: function}, tolerance=tolerance)
    assert result.verdict == "fail"
    assert cause in result.message
    assert cause in str(result)


def test_inaccurate_reference_is_inconclusive():
    keywords = {"alpha": 0.7, "cells": 16, "at": FOIL_POSITIONS}
    coarse = chtverify.solve("thin-plate", method="numeric", **keywords)
    tolerance = 0.5 * coarse.error.max() / coarse.values.max()
    result = compare_methods("thin-plate", lambda x: coarse.values, "numeric", tolerance, **keywords)
    assert (result.verdict, result.error) == ("inconclusive", 0)


def test_zero_rise_is_inconclusive():
    result = compare_methods(SLAB, compute_slab_temperature, tolerance=0.1, relative_to="local", at=0.04)
    assert result.verdict == "inconclusive"


def test_prefix_sends_a_setting_to_one_side():
    result = compare_methods("thin-plate", "numeric", "numeric", at=0.3, alpha=0.7, cells=16, reference_cells=64)
    for cells, actual in ((16, result.values), (64, result.reference_values)):
        assert actual == chtverify.solve("thin-plate", method="numeric", at=0.3, alpha=0.7, cells=cells).values


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"method": "exact"}, "against itself"),
        ({"method": "numeric", "reference": "numeric", "cells": 32}, "against itself"),
        ({"method": np.sqrt, "reference": np.sqrt}, "against itself"),
        ({"method": "numric"}, "Did you mean 'numeric'"),
        ({"method": 3.5}, "a name or a function"),
        ({"method": lambda x, *, alpa: x}, "Did you mean 'alpha'"),
        ({"terms": 3}, "terms is not a setting of numeric or exact"),
        ({"reference_cells": 32}, "cells is not a setting of exact"),
        ({"alpa": 3}, "Did you mean 'alpha'"),
        ({"tolerance": -0.1}, "tolerance must be"),
        ({"tolerance": np.inf}, "tolerance must be"),
        ({"tolerance": np.nan}, "tolerance must be"),
        ({"at": []}, "positions"),
        ({"at": [0.5, np.nan]}, "not nan"),
        ({"at": 1.5}, "must be from 0 to 1"),
        ({"at": 0.5, "span": (0.2, 0.7)}, "not both"),
        ({"at": 0, "quantity": "heat-flux"}, "singular"),
        ({"quantity": "heat-transfer-coefficient"}, "SI units"),
        ({"relative_to": "mean"}, "relative_to"),
    ],
)
def test_bad_request_is_refused(keywords, cause):
    with pytest.raises(InputError, match=cause):
        compare_methods("thin-plate", **{"method": "numeric", "alpha": 0.7} | keywords)


@pytest.mark.parametrize(
    ("formulas", "cause"),
    [
        ({"mine": "__import__('os').getcwd()"}, "only numbers, variables"),
        ({"mine": "conductivity * x"}, "unknown variable 'conductivity'"),
        ({"mine": " "}, "empty"),
        ({"mine": 3}, "in quotes"),
        ({"mine": {"expresion": "x"}}, "Did you mean 'expression'"),
        ({"mine": {"expression": "x", "quantity": "nusselt"}}, "gives nusselt, not temperature"),
        ({"mine": "x", "dtm": "x"}, "built-in"),
        ({"mine": "x", "$a$": "x"}, "must start with a letter"),
    ],
)
def test_bad_formula_is_refused(formulas, cause):
    with pytest.raises(InputError, match=cause):
        compare_methods(FOIL | {"formulas": formulas}, "mine")


def test_failed_assertion_prints_the_worst_of_many_stations():
    positions = np.linspace(0, 0.04, 5001)
    with pytest.raises(AssertionError) as failure:
        assert_methods_agree(SLAB, lambda x: compute_slab_temperature(x) + 7 * (x == positions[1250]), at=positions)
    rows = [line.split() for line in str(failure.value).splitlines()]
    assert ["0.01", "385", "392", "+7"] in rows
    assert len(rows) < 70


def test_assertion_needs_a_tolerance():
    with pytest.raises(InputError, match="not None"):
        assert_methods_agree(SLAB, compute_slab_temperature, tolerance=None)


@pytest.fixture
def compare_slab(cli):
    Path("slab.toml").write_text(SLAB_TOML)
    return lambda *args: cli("compare", "slab.toml", "--at", "10 mm,0", "--method=correct", *args)


@pytest.mark.parametrize(("args", "status"), [((), 0), (("--tolerance=0.04",), 0), (("--tolerance=0.02",), 1)])
def test_command_prints_a_table_and_exits_by_the_worst_verdict(compare_slab, args, status):
    outcome = compare_slab("--method=too-warm", *args)
    (row,) = (line.split() for line in outcome.stdout.splitlines() if line.startswith("0.01 "))
    assert [*row[:3], *row[4:]] == ["0.01", "385", "385", "388", "+3"]
    assert outcome.returncode == status


def test_command_writes_csv_and_json(compare_slab):
    first_row = next(csv.DictReader(io.StringIO(compare_slab("--method=too-warm", "--format=csv").stdout)))
    assert float(first_row["too-warm (K)"]) == pytest.approx(388)
    assert float(first_row["too-warm difference (%)"]) == pytest.approx(3)
    data = compare_slab("--method=too-warm", "--tolerance=0.02", "--format=json").json
    assert [data["verdict"], *(each["verdict"] for each in data["comparisons"])] == ["fail", "pass", "fail"]
    assert data["comparisons"][1]["reference_values"] == pytest.approx([385, 410])


@pytest.mark.parametrize(
    ("arg", "cause"),
    [("--method=correct", "given twice"), ("--reference=correct", "against itself"), ("--points=5", "not both")],
)
def test_command_refuses_bad_input(compare_slab, arg, cause):
    compare_slab(arg).assert_refused(cause)
