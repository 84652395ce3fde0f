"""Layers with k(T), c(T), radiation, and faces that vary in time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import chtverify
from tests.support.nonlinear_values import LAYERS

SIGMA = 5.670374419e-8
KNOWN = 1e-9  # the accuracy of the outside values
WALL = {"problem": "layers", "first": {"temperature": 900}, "last": {"temperature": 310}}
each_case = pytest.mark.parametrize("row", LAYERS, ids=[row["name"] for row in LAYERS])


@pytest.mark.slow
@each_case
@pytest.mark.parametrize(("quantity", "key"), [("temperature", "values"), ("heat-flux", "heat_flux")])
def test_exact_has_the_outside_values(row, quantity, key):
    found, scale = chtverify.solve(row["case"], at=row["at"], quantity=quantity), abs(np.array(row[key])).max()
    assert (abs(found.values - row[key]) <= found.error + KNOWN * scale).all()
    assert found.error.max() < 1e-8 * scale or quantity == "heat-flux"
    assert found.values == pytest.approx(row[key], abs=1e-8 * scale)


@pytest.mark.slow
@each_case
def test_numeric_reaches_its_accuracy_and_covers_its_error(row):
    found, scale = chtverify.solve(row["case"], at=row["at"], method="numeric"), max(row["values"])
    assert (abs(found.values - row["values"]) <= found.error + KNOWN * scale).all()
    assert found.values == pytest.approx(row["values"], abs=1e-4 * scale)


def test_the_nafems_benchmarks_have_their_published_targets():
    assert chtverify.solve("nafems-t2", at=[0.1]).values == pytest.approx([927], abs=0.5)
    assert chtverify.solve("nafems-t3", at=[0.08]).values == pytest.approx([273.15 + 36.6], abs=0.05)


@settings(max_examples=10)
@given(st.floats(2, 60), st.floats(-5e-4, 4e-3), st.floats(0.1, 0.95), st.floats(500, 1600), st.floats(0.005, 0.3))
def test_a_radiating_wall_agrees_with_kirchhoffs_transform(k, slope, emissivity, hot, thickness):
    def potential(T):
        return k * (T + slope * T**2 / 2)

    def imbalance(T):
        return (potential(hot) - potential(T)) / thickness - emissivity * SIGMA * (T**4 - 280.0**4)

    case = WALL | {"first": {"temperature": hot}, "last": {"emissivity": emissivity, "surroundings": 280}}
    case["layer"] = [{"thickness": thickness, "conductivity": f"{k!r}*(1 + {slope!r}*T)"}]
    found = chtverify.solve(case, at=[thickness]).values
    assert found == pytest.approx([brentq(imbalance, 280, hot, xtol=1e-11)], abs=1e-8 * hot)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "numeric"])
@pytest.mark.parametrize(
    ("layer", "more", "cause"),
    [
        ({"conductivity": "20 - 0.04*T"}, {}, "conductivity"),
        ({"conductivity": "12 + x"}, {}, "x"),
        ({"conductivity": "__import__('os').getpid()"}, {}, "conductivity"),
        ({"conductivity": 12}, {"last": {"emissivity": 1.3, "surroundings": 300}}, "emissivity"),
        ({"conductivity": 12}, {"last": {"temperature": "300 + t"}}, "time"),
        (
            {"conductivity": 12, "density": 2700, "heat_capacity": "900 - 1.7*T", "initial_temperature": 310},
            {"time": 400},
            "heat capacity of layer 1",
        ),
        ({"conductivity": "4e4/T^2", "generation": 5e7}, {}, ""),  # no steady state can carry that heat away
    ],
)
def test_what_has_no_solution_is_refused(method, layer, more, cause):
    with pytest.raises(ValueError, match=cause or "converge|no solution|steady"):
        chtverify.solve(WALL | more | {"layer": [{"thickness": 0.07, **layer}]}, method=method)


@pytest.mark.parametrize("method", ["exact", "numeric"])
def test_a_face_takes_a_constant_flux_and_a_film_together(method):
    face = {"heat_flux": 5.2e4, "h": 240, "ambient": 295}
    case = WALL | {"first": face, "layer": [{"thickness": 0.03, "conductivity": 4.1}]}
    # The flux and the film's heat together cross the layer, whose far face is at 310 K.
    conductance = 4.1 / 0.03
    expected = (5.2e4 + 240 * 295 + conductance * 310) / (240 + conductance)
    found = chtverify.solve(case, at=[0], method=method)
    assert found.values == pytest.approx([expected], rel=1e-9)  # both methods are exact for a straight profile
