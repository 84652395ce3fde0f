"""A stack that a user writes: values that follow by hand, its derivatives, and its refusals."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import chtverify
from chtverify.cases.opening import open_case
from problems.common.formulas import parse, values_of
from problems.manufactured.calculus import slope_of, substituted
from problems.set_up.data import set_up_data
from problems.set_up.formulas import evaluated
from tests.support.residuals import RESIDUAL, Stated

BALL = {
    "problem": "manufactured",
    "coordinates": "spherical",
    "layer": [{"thickness": 0.04, "temperature": "640 - 5e4*x^2", "conductivity": 7}],
    "faces": {"last": {"h": 350, "ambient": "derived"}},
}
TWO_LAYERS = {
    "problem": "manufactured",
    "across": "y",
    "along": [[0.01, 0.06]],
    "layer": [
        {"thickness": 0.02, "temperature": "500 - 900*y + 9*cos(40*x)", "conductivity": "11 + T/90"},
        {"thickness": 0.03, "temperature": "400 + 3e3*x*y", "conductivity": [4, 6]},
    ],
    "faces": {
        name: {"temperature": "derived"}
        for name in ("last", "layer1_xmin", "layer1_xmax", "layer2_xmin", "layer2_xmax")
    },
}


def test_a_parabola_in_a_ball_needs_an_even_source_and_the_ambient_that_carries_it_off():
    set_up = open_case(BALL, {})[0].require_set_up()
    source = evaluated(set_up.regions["layer1"]["source"], np.array([[0.0], [0.013]]))
    assert source == pytest.approx([6 * 7 * 5e4] * 2)
    flux = 6 * 7 * 5e4 * 0.04 / 3
    assert float(set_up.boundaries["last"]["ambient"]) == pytest.approx(560 - flux / 350)
    assert chtverify.solve(BALL, at=[0.02]).values == pytest.approx([620])


@pytest.mark.parametrize(
    "contact",
    [{}, {"contact_heat": "4e3 + 9e4*x"}, {"resistance": 2e-3}, {"gap_width": 0.004, "emissivities": [0.8, 0.35]}],
    ids=["perfect", "heated", "resistance", "gap"],
)
def test_temperatures_that_do_not_fit_are_joined(contact):
    case = TWO_LAYERS | {"layer": [TWO_LAYERS["layer"][0] | contact, TWO_LAYERS["layer"][1]]}
    assert max(Stated(case, {}).residuals().values()) < RESIDUAL
    # The far faces keep the temperatures that were chosen.
    top = 0.05 + contact.get("gap_width", 0)
    found = chtverify.field(case, [[0.03, 0], [0.03, top]]).values
    assert found == pytest.approx([500 + 9 * np.cos(1.2), 400 + 90 * top])


def test_values_along_x_lie_in_the_first_layer_where_the_middle_is_a_gap():
    first, second = TWO_LAYERS["layer"]
    case = TWO_LAYERS | {"layer": [first | {"gap_width": 0.012, "emissivities": [0.8, 0.35]}, second]}
    found = chtverify.solve(case)
    assert found.values == pytest.approx(chtverify.field(case, [[x, 0.01] for x in found.at]).values)


def test_its_geometry_lists_x_first_whichever_axis_crosses_the_layers():
    geometry = set_up_data(open_case(TWO_LAYERS, {})[0].require_set_up())["geometry"]
    assert geometry["dimension"] == 2
    assert geometry["regions"]["layer2"] == [[0.01, 0.06], [0.02, 0.05]]
    assert geometry["boundaries"]["layer1_xmax"] == [[0.06, 0.06], [0.0, 0.02]]


@pytest.mark.parametrize(
    ("case", "changes", "cause"),
    [
        (BALL, {"faces": {"last": {"h": 350, "ambient": 300}}}, "exactly one of"),
        (BALL, {"faces": {"first": {"temperature": "derived"}}}, "face 'first'"),
        (BALL, {"faces": {"last": {"heat_flux": "derived"}}}, "a steady state needs"),
        (BALL, {"faces": {"last": {"emissivity": 0.2, "surroundings": "derived"}}}, "no real surroundings"),
        (BALL, {"layer.1.temperature": "600 + cos(30*x)"}, "in the radius squared"),
        (BALL, {"layer.1.conductivity": "T - 600"}, "conductivity must be positive"),
        (BALL, {"layer.1.temperature": "600 + t"}, "unknown variable 't'"),
        (BALL, {"layer.1.conductivity": "max(3, T/90)"}, "must be smooth"),
        (BALL, {"time": 30}, "density and heat_capacity"),
        (BALL, {"along": [[0, 1]]}, "its radius alone"),
        (BALL, {"layer.1.resistance": 1e-3}, "no contact after it"),
        (BALL, {"resolution": {"across": [4, 5]}}, "a list of 1 counts"),
        (BALL, {"box": [[0, 1]]}, "box"),
        (TWO_LAYERS, {"faces": {"last": {"temperature": "derived"}}}, "heat crosses the face layer1_xmin"),
        (TWO_LAYERS, {"rotation": 20}, "a rotated layer takes one"),
        (TWO_LAYERS, {"across": "z"}, "across must be one of x, y"),
    ],
)
def test_a_stack_that_cannot_be_is_refused(case, changes, cause):
    with pytest.raises(chtverify.InputError, match=cause):
        open_case(case, changes)[0].require_set_up()


FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "1.7", "(x + 0.4)"]),
    lambda parts: st.builds(
        str.format,
        st.sampled_from(
            ["({} + {})", "({}*{})", "({}/(2 + {}^2))", "sin({} - {})", "atan2({}, 3 + {}^2)", "(2 + {}^2)^{}"]
        ),
        parts,
        parts,
    ),
    max_leaves=6,
)


@given(FORMULAS)
def test_slopes_and_substitutions_are_sympys(text):
    expression, (x, y) = parse("", text, "xy"), sympy.symbols("x y")
    ours = substituted(slope_of(slope_of(expression, "x"), "y"), "y", 0.63)
    expected = values_of(expression.diff(x, y), {"x": 0.37, "y": 0.63})
    assert values_of(ours, {"x": 0.37}) == pytest.approx(expected, rel=1e-10, abs=1e-12)
