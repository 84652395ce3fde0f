"""Formulas and tables in the time or the temperature: nothing in them is stepped over, however narrow it is."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import chtverify
from chtverify.cases.opening import open_case
from problems.common.bounds import Bounds, bounds_of_parts
from problems.common.formulas import FUNCTIONS, is_formula, parse, values_of
from problems.set_up.formulas import evaluated

SIGMA = 5.670374419e-8
STEEL = {"thickness": 0.002, "conductivity": 50, "density": 7850, "heat_capacity": 600, "initial_temperature": 293}
MASS = 7850 * 0.002  # kg/m²
both_methods = pytest.mark.parametrize("method", ["exact", "numeric"])


def plate(first, time=60, **layer):
    return {"problem": "layers", "time": time, "first": first, "layer": [STEEL | layer]}


def assert_covers(found, expected, accuracy):
    """The estimate holds the true value, and is no more than that share of the rise above 293 K."""
    assert (abs(found.values - expected) <= found.error + 1e-13 * np.abs(expected)).all(), (found, expected)
    assert found.error.max() <= accuracy * np.abs(np.array(expected) - 293).max()


ACCURACY = {"exact": 1e-8, "numeric": 1e-4}  # as each method states it
leaves = st.sampled_from(["t", "t", "0.7", "(t - 1.3)", "(-2.5)", "3"])
formulas = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.builds("{}({})".format, st.sampled_from([name for name in FUNCTIONS if name != "atan2"]), inner),
        st.builds("{}({}, {})".format, st.sampled_from(["atan2", "min", "max"]), inner, inner),
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner),
        st.builds("({})^{}".format, inner, st.sampled_from(["2", "3", "(-1)", "(-2)", "0.5"])),
    ),
    max_leaves=5,
)


@settings(max_examples=150)
@given(formulas)
def test_the_bounds_hold_every_value_in_their_cell(text):
    try:
        expression = parse("", f"t/9 + {text}", "t")
    except chtverify.InputError:
        return  # a constant with no real value
    low = np.linspace(-4.03, 4, 37)
    high = low + np.resize([0.013, 0.4, 2.9], 37)
    bounds = bounds_of_parts(expression, {"t": Bounds(low, high)})[expression]
    values = values_of(expression, {"t": np.linspace(low, high, 53)}) + np.zeros((53, 37))
    slack = 1e-9 * (1 + abs(np.nan_to_num(values)))  # the bounds are not rounded outwards
    with np.errstate(all="ignore"):
        assert not (np.isfinite(values) & ((values < bounds.low - slack) | (values > bounds.high + slack))).any()


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        *((text, True) for text in ("293 + 345*log10(8*t + 1)", "min(t, 5)", "2*max(3, 4)", "-(3)", "3 + 2*theta")),
        *((text, False) for text in ("60 min", "5 kJ/(m^2 min)", "-5 degC", "1e3", "2e-3 1/K", "no-slip", "plane")),
    ],
)
def test_a_formula_is_told_from_a_number_with_a_unit(text, formula):
    assert is_formula(text) == formula


@pytest.mark.slow
@both_methods
@pytest.mark.parametrize(
    ("flux", "heat"),
    [
        ("1e9*exp(-((t-0.01)/1e-4)^2)", 1e5 * math.sqrt(math.pi)),
        # A second pulse that is faint beside the first, but as rich in heat.
        ("1e11*exp(-((t-0.01)/1e-6)^2) + 3e6*exp(-((t-31.7)/0.02)^2)", 1.6e5 * math.sqrt(math.pi)),
        ("max(0, 4e7 - 1e14*(t - 7.77)^2)", 4e7 * 4 / 3 * math.sqrt(4e-7)),
        ("2e8*(tanh((t - 3.3)/1e-5) - tanh((t - 3.3004)/1e-5))", 1.6e5),
        ([[2.5, 0], ["2500.1 ms", "3e5 kW/m^2"], [2.5007, 0]], 1.05e5),
    ],
    ids=["flash", "two pulses", "parabola", "top hat", "table"],
)
def test_a_short_pulse_leaves_all_its_heat(method, flux, heat):
    found = chtverify.solve(plate({"heat_flux": flux}), at=[0, 0.002], method=method)
    assert_covers(found, 293 + heat / (MASS * 600), ACCURACY[method])


@pytest.mark.slow
@both_methods
def test_the_faces_of_a_flashed_plate_follow_its_fourier_series(method):
    rates = (np.arange(1, 40) * np.pi / 0.002) ** 2 * 50 / (7850 * 600)
    modes = np.array([[1], [-1]]) ** np.arange(1, 40) * np.exp(-rates * 0.05 + (rates * 1e-4) ** 2 / 4)
    expected = 293 + 1e5 * math.sqrt(math.pi) / (MASS * 600) * (1 + 2 * modes.sum(axis=1))
    case = plate({"heat_flux": "1e9*exp(-((t-0.01)/1e-4)^2)"}, time=0.06)
    assert_covers(chtverify.solve(case, at=[0, 0.002], method=method), expected, ACCURACY[method])


@pytest.mark.slow
@both_methods
@pytest.mark.parametrize(
    ("capacity", "latent"),
    [
        ("600 + 2e5*exp(-((T - 300.3)/0.02)^2)", 4e3 * math.sqrt(math.pi)),
        ([[280, 600], [300.1, 600], [300.15, 9.06e4], [300.2, 600], [400, 600]], 4.5e3),
    ],
    ids=["formula", "table"],
)
def test_a_narrow_peak_in_the_heat_capacity_takes_all_its_heat(method, capacity, latent):
    case = plate({"heat_flux": [[0, 0], [20, 1.5e4], [40, 0]]}, heat_capacity=capacity, conductivity=380)
    found = chtverify.solve(case, at=[0, 0.002], method=method)
    assert_covers(found, 293 + (3e5 / MASS - latent) / 600, ACCURACY[method])


@pytest.mark.slow
@both_methods
@pytest.mark.parametrize(
    ("stated", "function", "kinks"),
    [
        (
            "3 + 4e4*exp(-((T - 511.1)/0.01)^2)",
            lambda T: 3 + 4e4 * math.exp(-(((T - 511.1) / 0.01) ** 2)),
            [511, 511.2],
        ),
        (
            [["0 degC", 53], ["500 degC", 37], ["800 degC", "0.27 W/(cm K)"]],
            lambda T: np.interp(T, [273.15, 773.15, 1073.15], [53, 37, 27]),
            [773.15],
        ),
        ("max(27, 63 - 0.05*T, T/30)", lambda T: max(27, 63 - 0.05 * T, T / 30), [720, 810]),
    ],
    ids=["peak", "table", "max"],
)
def test_a_wall_carries_the_integral_of_its_conductivity(method, stated, function, kinks):
    def potential(T):
        return quad(function, 310, T, points=[kink for kink in kinks if kink < T], epsabs=0, epsrel=1e-12)[0]

    case = {"problem": "layers", "first": {"temperature": 900}, "last": {"temperature": 310}}
    case["layer"] = [{"thickness": 0.07, "conductivity": stated}]
    at = np.array([0, 0.011, 0.0173, 0.06])
    expected = [brentq(lambda T, x=x: potential(T) - potential(900) * (1 - x / 0.07), 310, 900) for x in at]
    assert_covers(chtverify.solve(case, at=at, method=method), expected, ACCURACY[method])
    flux = chtverify.solve(case, at=at, method=method, quantity="heat-flux")
    assert flux.values == pytest.approx(potential(900) / 0.07, rel=ACCURACY[method])


@pytest.mark.slow
@both_methods
def test_a_thin_sheet_in_the_standard_fire_follows_its_lumped_balance(method):
    def fire(t):
        return 293.15 + 345 * math.log10(8 * t / 60 + 1)

    def rate(t, T):
        return (25 * (293 + 0.4 * t - T) + 0.7 * SIGMA * (fire(t) ** 4 - T**4)) / (MASS * 600)

    expected = solve_ivp(rate, (0, 420), [293], method="DOP853", rtol=1e-11, atol=1e-9).y[0, -1]
    face = {"h": 25, "ambient": "293 + 0.4*t", "emissivity": 0.7, "surroundings": "293.15 + 345*log10(8*t/60 + 1)"}
    found = chtverify.solve(plate(face, time="7 min", conductivity=5e6), at=[0.001], method=method)
    # At this conductivity the sheet is uniform to 4e-6 K.
    assert found.values == pytest.approx(expected, abs=1e-5 + found.error[0])


@pytest.mark.slow
@both_methods
def test_a_table_of_flux_gives_the_sum_of_its_ramps(method):
    # On a half-space, a flux that rises at the rate s warms the face by 4 s t^1.5 / (3 √(π k ρ c)).
    ramps = {0: 3e4, 2: -4e4, 5: 1e4}
    rise = sum(slope * (6.5 - start) ** 1.5 for start, slope in ramps.items()) * 4 / 3
    case = plate({"heat_flux": np.array([[0, 0], [2, 6e4], [5, 3e4]])}, time=6.5, thickness=0.2)
    expected = 293 + rise / math.sqrt(math.pi * 50 * 7850 * 600)
    assert_covers(chtverify.solve(case, at=[0], method=method), expected, ACCURACY[method])


@pytest.mark.slow
@both_methods
def test_a_table_that_ends_short_of_the_temperatures_gets_a_warning(method):
    case = plate({"temperature": 700}, time=0.2, conductivity=[[293, 53], [600, 37]])
    with pytest.warns(chtverify.RangeWarning, match="to 700 K, but its table of conductivity runs from 293 to 600 K"):
        chtverify.solve(case, method=method)
    covered = plate({"temperature": 700}, time=0.2, conductivity=[[293, 53], [700, 37]])
    assert not chtverify.solve(covered, method=method).warnings


@pytest.mark.parametrize(
    ("first", "layer", "cause"),
    [
        ({"heat_flux": "1e30*exp(-((t - 0.013)/1e-25)^2)"}, {}, "too fast near t = 0.013"),
        ({"heat_flux": "1e3/(t - 0.3137)^2"}, {}, "near t = 0.3137"),
        ({"heat_flux": "1e3*sin(1e6*t)"}, {}, "too fast|too often"),
        ({"heat_flux": "sqrt(1 - 2*exp(-((t - 7.1)/1e-5)^2))"}, {}, "not finite at every time"),
        ({"temperature": 500}, {"conductivity": "50 - 60*exp(-((T - 411.1)/1e-4)^2)"}, "not positive at T = 411.1"),
        ({"heat_flux": [[0, 1], [3, 2], [3, 5]]}, {}, "must rise, but 3 follows 3"),
        ({"heat_flux": [[0, 1]]}, {}, "from 2 to 500 rows"),
        ({"heat_flux": [0, 1, 2]}, {}, r"must be a pair, \[time, value\]"),
        ({"heat_flux": [[0, 1], ["3 kg", 2]]}, {}, "cannot be converted to s"),
        ({"heat_flux": {"times": [0, 1], "values": [3, 4]}}, {}, r"list of pairs.*\[\[time, value\]"),
        ({"heat_flux": "[[0, 3], [1, 4]]"}, {}, r"list of pairs.*\[\[time, value\]"),
        ({"heat_flux": "min(t)"}, {}, "min needs two values or more"),
        ({"heat_flux": "3 + 2*theta"}, {}, "unknown variable 'theta'"),
        ({"emissivity": 0.7, "surroundings": "300 - 9*t"}, {}, "kelvin"),
        ({"heat_flux": 5}, {"conductivity": [[280, 3], [400, -2]]}, "conductivity must be from"),
    ],
)
def test_what_cannot_be_resolved_or_read_is_refused(first, layer, cause):
    with pytest.raises(chtverify.InputError, match=cause):
        chtverify.solve(plate(first, **layer))


def test_a_melting_front_that_uses_up_the_work_is_refused_for_its_peak(monkeypatch):
    monkeypatch.setattr("analytic.layers.radau.MOST_UNSETTLED", 20)
    wax = {"thickness": 0.05, "conductivity": 0.25, "density": 860, "initial_temperature": 293}
    wax["heat_capacity"] = [[319.9, 2000], [320, 2e6], [320.1, 2000]]
    with pytest.raises(chtverify.InputError, match="heat_capacity of layer 1 has a 1000-fold peak at 320 K"):
        chtverify.solve({"problem": "layers", "time": 3000, "first": {"temperature": 350}, "layer": [wax]})


def test_a_set_up_states_tables_and_extremes_by_the_functions_that_adapters_know():
    face = {"emissivity": 0.7, "surroundings": "min(900, 290 + 40*t, 1200 - 9*t) + log10(1 + t)"}
    case = open_case(plate(face, conductivity=[[280, 53], [600, 37], [900, 41]]), {})[0]
    set_up, point = case.require_set_up(), np.zeros((1, 2))
    for t in (0.0, 7.5, 15.25, 20.0, 55.0):
        expected = min(900, 290 + 40 * t, 1200 - 9 * t) + math.log10(1 + t)
        assert evaluated(set_up.boundaries["first"]["surroundings"], point, t) == pytest.approx(expected, rel=1e-14)
    for T, expected in {100.0: 53, 280.0: 53, 360.0: 49, 600.0: 37, 825.0: 40, 2000.0: 41}.items():
        assert evaluated(set_up.regions["layer1"]["conductivity"], point, 0.0, T) == pytest.approx(expected, rel=1e-14)


@pytest.mark.slow
def test_a_case_with_tables_survives_an_export_and_a_report(cli):
    text = """problem = "layers"
        time = 9
        first = { emissivity = 0.6, surroundings = [[0, "20 degC"], ["0.1 min", "1100 K"]] }
        [[layer]]
        thickness = 0.02
        conductivity = [[280, 5.3], [900, 3.7]]
        density = 2100
        heat_capacity = 870
        initial_temperature = 293.15"""
    with open("wall.toml", "w") as file:
        file.write(text)
    assert cli("export", "wall.toml", "--out=sheet", "--levels=1").returncode == 0
    given, exported = (cli("solve", path, "--format=json").json for path in ("wall.toml", "sheet/case.toml"))
    assert exported["values"] == given["values"]
    assert cli("run", "wall.toml", "--jobs=1").returncode == 0
    x = np.linspace(0, 0.02, 30)
    hotter = chtverify.solve("wall.toml", at=x, emissivity=0.7).values
    assert chtverify.check("wall.toml", (x, hotter)).diagnoses[0].value == pytest.approx(0.7, rel=1e-2)


MADE_UP = {"problem": "manufactured", "box": [[0, 2], [0, 0.7]], "interface": "y - 0.3"}
SMOOTH = {"temperature": "3 + x^2", "conductivity": "2.5"}


def test_a_narrow_fault_in_a_manufactured_solution_is_found():
    hole = SMOOTH | {"conductivity": "2.5 - 3*exp(-((x - 0.777)^2 + (y - 0.111)^2)/1e-10)"}
    with pytest.raises(chtverify.InputError, match="conductivity must be positive"):
        chtverify.solve(MADE_UP | {"fluid": hole, "solid": SMOOTH})
    ridge = SMOOTH | {"temperature": "3 + x^2 + 0.4*exp(-((x - 0.777)/1e-5)^2)"}
    with pytest.warns(chtverify.RangeWarning) as caught:
        chtverify.solve(MADE_UP | {"fluid": ridge, "solid": SMOOTH})
    assert any("temperature jumps at the interface by up to 0.3" in str(each.message) for each in caught)


@pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
def test_a_manufactured_conductivity_may_have_a_kink_but_its_temperature_may_not():
    kinked = SMOOTH | {"conductivity": "min(2 + 3*x, 5.5)"}
    found = chtverify.field(MADE_UP | {"fluid": kinked, "solid": kinked}, [[0.4, 0.1], [1.6, 0.1]], quantity="source")
    assert found.values == pytest.approx([-(4 + 12 * 0.4), -11])  # −(2 k x)′
    with pytest.raises(chtverify.InputError, match="kink"):
        chtverify.solve(MADE_UP | {"fluid": SMOOTH | {"temperature": "max(x, 0.6)"}, "solid": SMOOTH})
