"""The layers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import erfc, j0, j1, jn_zeros

from chtverify import InputError, field, solve
from tests.support import oracles
from tests.support.smooth_values import LAYERS
from tests.support.strategies import logarithms, off_or

UNIT = {"thickness": 1, "conductivity": 1, "density": 1, "heat_capacity": 1, "initial_temperature": 0}
SLAB = {"problem": "layers", "time": 1, "first": {"temperature": 1}, "layer": [UNIT]}
FACES = st.sampled_from([{}, {"temperature": 400}, {"heat_flux": 1e4}, {"h": 300, "ambient": 280}])
LAYER = st.fixed_dictionaries(
    {
        "thickness": logarithms(1e-4, 0.1),
        "conductivity": logarithms(0.03, 400),
        "density": logarithms(1, 1e4),
        "heat_capacity": st.just(1e3),
        "initial_temperature": st.sampled_from([300, 500]),
        "generation": off_or(logarithms(1e3, 1e7)),
        "resistance": off_or(logarithms(1e-5, 0.1)),
        "contact_heat": st.sampled_from([0, 1e4]),
    }
)


@st.composite
def stacks(draw):
    layers, shape = draw(st.lists(LAYER, min_size=1, max_size=3)), draw(st.sampled_from(["plane", "sphere"]))
    layers[-1] |= {"resistance": 0, "contact_heat": 0}
    start = draw(off_or(logarithms(1e-4, 1)))
    slowest = max(a["thickness"] ** 2 * a["density"] * 1e3 / a["conductivity"] for a in layers)
    faces = {"first": draw(FACES) if start or shape == "plane" else {}, "last": draw(FACES)}
    time = draw(logarithms(1e-4, 1e6)) * slowest
    return {"problem": "layers", "shape": shape, "start": start, "time": time, "layer": layers, **faces}


@pytest.mark.parametrize("known", LAYERS, ids=lambda known: known["name"])
@pytest.mark.parametrize(("method", "accuracy"), [("exact", 1e-10), ("numeric", 1e-4), ("fipy", 1e-4)])
def test_values_from_outside(known, method, accuracy):
    found = solve(known["name"], at=known["at"], method=method)
    assert (abs(found.values - known["values"]) <= found.error).all()
    assert found.error.max() <= accuracy * solve(known["name"]).values.max()
    assert (solve(known["case"], at=known["at"], method=method).values == found.values).all()


@pytest.mark.slow
@given(stacks())
def test_both_methods_against_high_precision(case):
    edges = case["start"] + np.cumsum([0] + [layer["thickness"] for layer in case["layer"]])
    at = (edges[:-1, None] + np.outer(np.diff(edges), [1e-4, 0.02, 0.5, 0.9999])).ravel()
    for quantity, truth in zip(("temperature", "heat-flux"), oracles.layers_at(case, at), strict=True):
        size = abs(np.array(truth)).max()
        # The documented floor: a flux that has died out is held to a thousandth of what the initial step drove.
        across = sum(layer["thickness"] / layer["conductivity"] + layer["resistance"] for layer in case["layer"])
        size = max(size, 1e-3 * 220 / across) if quantity == "heat-flux" else size
        for method, accuracy in (("exact", 1e-10), ("numeric", 1e-4)):
            found = solve(case, at=at, quantity=quantity, method=method)
            assert (abs(found.values - truth) <= found.error + 1e-15 * size).all()
            assert abs(found.values - truth).max() <= accuracy * size


@pytest.mark.slow
def test_a_hollow_cylinder_against_high_precision():
    layers = [UNIT | {"resistance": 0.3, "contact_heat": 2, "generation": 1}, UNIT | {"conductivity": 9}]
    case = SLAB | {"shape": "cylinder", "start": 0.01, "last": {"h": 2, "ambient": 3}, "layer": layers, "time": 0.3}
    at = [0.01, 0.5, 1.5]
    for quantity, truth in zip(("temperature", "heat-flux"), oracles.layers_at(case, at, 22), strict=True):
        assert solve(case, at=at, quantity=quantity).values == pytest.approx(truth, abs=1e-11)


@pytest.mark.parametrize("fourier", [1e-12, 1e-8, 1e-4])
def test_early_times_are_the_half_space(fourier):
    at = np.sqrt(fourier) * np.linspace(0, 30, 61)
    found, flux = (solve(SLAB, time=fourier, at=at, quantity=name) for name in ("temperature", "heat-flux"))
    assert (abs(found.values - erfc(at / 2 / np.sqrt(fourier))) <= found.error).all()
    assert flux.values * np.sqrt(np.pi * fourier) == pytest.approx(np.exp(-(at**2) / 4 / fourier), abs=1e-10)


@pytest.mark.parametrize("method", ["exact", "numeric"])
def test_a_hundred_equal_shells_are_one_rod(method):
    rod = {"shape": "cylinder", "time": 0.05, "last": {"temperature": 1}, "layer": [UNIT | {"thickness": 0.01}] * 100}
    found, roots = solve("layers", method=method, **rod), jn_zeros(0, 30)
    series = 1 - j0(np.outer(found.at, roots)) @ (2 * np.exp(-0.05 * roots**2) / (roots * j1(roots)))
    assert (abs(found.values - series) <= found.error + 1e-15).all()
    assert found.error.max() < {"exact": 1e-10, "numeric": 1e-4}[method]


def test_both_sides_of_malamutes_contact():
    before, after, out, onward = (
        solve("malamute-blocks", at=1, quantity=name).values[0]
        for name in ("temperature", "next-temperature", "heat-flux", "next-heat-flux")
    )
    assert (before, after) == pytest.approx((902.0052, 477.3652), abs=2e-4)  # the inputs have six digits
    assert onward - out == pytest.approx(17342.44)


def test_a_history_starts_from_the_initial_temperature_and_ends_steady(cli):
    found = solve("tmap8-copper-iron", at=[0.09, 0.4], time=np.array([0, 150, 1e9]))
    assert found.time.tolist() == [0, 150, 1e9]
    assert found.values[:, 0] == pytest.approx([0, 378.261896423008, 600 - 100 * 0.09 / 0.4])
    assert solve("tmap8-copper-iron", at=0.4, time=None).values == pytest.approx(500)
    typed = cli("solve", "tmap8-copper-iron", "time=0,2.5 min", "--at=0.09", "--format=json", "--plot=a.png").json
    assert (typed["time"], typed["values"]) == ([0, 150], found.values[:2, :1].tolist())
    assert cli("solve", "tmap8-copper-iron", "time=1,2", "--at=0.09", "--format=csv").stdout.count("\n") == 3


def test_points_in_space_stand_for_their_radius():
    assert field("coated-rod", [[0.0018, -0.0024, 7]]).values == pytest.approx(1096.9675645404043)
    assert field("quenched-sphere", [[0.003, 0.006, -0.006]]).values == pytest.approx(744.4955340360531)
    assert field("nekrs-conj-ht", [[-0.25, 9]]).values == field("nekrs-conj-ht", [-0.25]).values


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"layer": []}, "1 to 100"),
        ({"layer": [UNIT] * 101}, "1 to 100"),
        ({"layer": UNIT}, "must be a list"),
        ({"layer": [UNIT | {"thickness": -1}]}, "layer 1: thickness must be"),
        ({"layer": [UNIT | {"conductivty": 1}]}, "Did you mean 'conductivity'"),
        ({"layer": [UNIT | {"resistance": 1}]}, "no contact after it"),
        ({"layer": [{"thickness": 1, "conductivity": 1}]}, "needs density"),
        ({"layer": [UNIT | {"thickness": "3 kg"}]}, "cannot be converted"),
        ({"first": {"h": 5}}, "h with ambient"),
        ({"first": {"temperature": 5, "heat_flux": 1}}, "not heat_flux and temperature"),
        ({"first": 300}, "must be a table"),
        ({"shape": "sphere"}, "no first face"),
        ({"shape": "cylinder", "start": -1}, "cannot start"),
        ({"time": None, "first": {"heat_flux": 1}, "last": {"heat_flux": -1}}, "steady state needs"),
        ({"time": -1}, "time must be"),
        ({"time": 1e-25}, "too early"),
        ({"frist": {}}, "Did you mean 'first'"),
        ({"plate": {"length": 1}}, r"does not take \[plate\]"),
    ],
)
def test_bad_layers_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        solve(SLAB | change)


def test_positions_outside_are_refused():
    with pytest.raises(InputError, match=r"x must be from -0\.5 to 1\.5 m"):
        solve("nekrs-conj-ht", at=1.6)
    with pytest.raises(InputError, match="singular"):
        solve(SLAB, time=0, at=0, quantity="heat-flux")
