"""The figures that come from a search, on cases whose hot spot is easy to miss."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import eigh_tridiagonal, solve_banded
from scipy.optimize import brentq

import chtverify
from chtverify.analysis.peak_search import highest, stretches
from chtverify.cases.opening import open_case
from problems.solution import Profile

METAL = {"conductivity": 200, "density": 2700, "heat_capacity": 900, "initial_temperature": 300}


def sandwich(before=0.0101, foil=25e-6, contact=5e-4, power=2e5, last=300, time=1):
    heater = {"thickness": foil, "conductivity": 15, "density": 8000, "heat_capacity": 500, "initial_temperature": 300}
    layers = [
        METAL | {"thickness": before, "resistance": contact},
        heater | {"generation": power / foil, "resistance": contact},
        METAL | {"thickness": 0.02},
    ]
    return {
        "problem": "layers",
        "first": {"temperature": 300},
        "last": {"temperature": last},
        "layer": layers,
        "time": time,
    }


def by_modes(case, cells):
    """Finite volumes, exact in time: the largest temperature at the case's time, and the time to nine tenths."""
    size, k, rho, c, source = (
        np.repeat([layer.get(key, 0) for layer in case["layer"]], cells)
        for key in ("thickness", "conductivity", "density", "heat_capacity", "generation")
    )
    half, mass = np.pad(size / cells / 2 / k, 1), rho * c * size / cells
    between = half[1:] + half[:-1]
    between[[cells, 2 * cells]] += case["layer"][0]["resistance"]
    link, load = 1 / between, source * size / cells
    load[-1] += link[-1] * (case["last"]["temperature"] - 300)
    steady = solve_banded((1, 1), [-link[:-1], link[1:] + link[:-1], -link[1:]], load)
    rates, modes = eigh_tridiagonal((link[1:] + link[:-1]) / mass, -link[1:-1] / np.sqrt(mass[1:] * mass[:-1]))

    def left(time):
        return modes @ (np.exp(-rates * time) * (modes.T @ (steady * mass**0.5))) / mass**0.5

    rise = brentq(lambda time: abs(left(time)).max() - 0.1 * abs(steady).max(), 1e-9, 1e4, xtol=1e-14)
    return 300 + (steady - left(case["time"])).max(), rise


def test_a_thin_foil_sets_the_rise_time_and_the_peak():
    assert chtverify.key_figures(sandwich())["rise_time"]["time"] == pytest.approx(0.5885, abs=1e-4)
    assert chtverify.key_figures(sandwich(last=320))["peak"]["temperature"] == pytest.approx(357.02, abs=0.005)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.floats(0.003, 0.03), st.floats(-5.5, -4), st.floats(-3.5, -2.5), st.floats(-1.5, 1.5), st.floats(300, 320))
def test_stiff_layers_agree_with_their_modes(before, foil, contact, time, last):
    case = sandwich(before, 10**foil, 10**contact, 3e5, last, 10**time)
    found, (coarse, fine) = chtverify.key_figures(case), (np.array(by_modes(case, cells)) for cells in (12, 48))
    ours = np.array([found["peak"]["temperature"], found["rise_time"]["time"]])
    # A quarter of the cell size leaves a sixteenth of the error; a fifth allows for the cell centres missing the peak.
    assert (abs(ours - fine) <= abs(fine - coarse) / 5 + 1e-5 * fine).all()
    assert found["rise_time"]["error"] < 1e-5 * ours[1]


@given(st.floats(0.003, 0.03), st.floats(-6, -3), st.floats(-5, -3), st.floats(280, 340))
def test_the_peak_s_error_covers_its_search(before, foil, contact, last):
    """In the steady state the foil's temperature is a parabola."""
    foil, contact, power = 10**foil, 10**contact, 7e5
    ahead, behind = before / 200 + contact, 0.02 / 200 + contact
    back = (last - 300 + power * (behind + foil / 30)) / (ahead + behind + foil / 15)  # the flux to the first face
    depth = np.clip(back / power, 0, 1) * foil
    hottest = max(300 + back * ahead + (back - power * depth / foil / 2) * depth / 15, last)
    found = chtverify.key_figures(sandwich(before, foil, contact, power, last, None))["peak"]
    assert abs(found["temperature"] - hottest) <= found["error"] + 1e-12 < 1e-7


@given(st.floats(0.02, 0.98), st.floats(0.02, 0.98), st.floats(1e-9, 1e-3), st.sampled_from([0.5, 1, 2]))
def test_of_two_peaks_the_higher_is_found(first, second, lead, power):
    def two(x):
        return Profile(np.maximum(3 - abs(x - first) ** power, 3 + lead - 5 * abs(x - second) ** power), 0 * x)

    found = highest(two, [np.linspace(0, 1, 401)])
    assert abs(found.value - 3 - lead) <= found.error + 1e-15 or abs(first - second) < 0.01


@pytest.mark.slow
def test_a_narrow_spike_in_a_table_of_heating_is_found():
    heating = {"x": [-40, 12.99, 13, 13.01, 60], "values": [0.001, 0.001, 90, 0.001, 0.001]}
    sensor = {"cole": 3, "depth": 0.7, "heating": heating}
    near = chtverify.solve("hot-film", at=np.linspace(12.99, 13.01, 201), **sensor).values.max()
    assert chtverify.key_figures("hot-film", **sensor)["peak"]["temperature"] == pytest.approx(near, rel=1e-4)


def test_a_plate_that_is_colder_than_the_stream_is_hottest_at_its_leading_edge():
    fluid = {
        "velocity": 3,
        "temperature": 350,
        "density": 1.1,
        "viscosity": 2e-5,
        "conductivity": 0.03,
        "heat_capacity": 1010,
    }
    plate = {"length": 0.2, "thickness": 0.004, "conductivity": 0.4, "bottom_temperature": 290}
    found = chtverify.key_figures({"problem": "luikov", "fluid": fluid, "plate": plate})["peak"]
    assert (found["at"], found["temperature"]) == (0, 350)


def test_joneydis_ten_printed_coefficients_are_shown(cli):
    printed = [0.7719409502, 0.5360701043, -0.5, 0.0682215913, -0.05651356282, 0.00365322472, -0.00280642202]
    printed += [0.0001085, -0.000078859278, 0.000002058733474]
    words = ("solve", "thin-plate", "flow=turbulent", "alpha=1", "--method=dtm")
    found = cli(*words, "--format=json").json
    assert found["series_coefficients"] == pytest.approx(printed, abs=1e-9)
    assert found["series_powers"] == pytest.approx([0, 1.8, 2, 3.6, 3.8, 5.4, 5.6, 7.2, 7.4, 9])
    assert "0.77194095" in cli(*words).stdout


@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
@pytest.mark.parametrize(
    ("problem", "method", "at", "more"),
    [
        ("step-heating", "small-k", 0.7, {"sides": 2, "cut": 40}),
        ("luikov", "small-br", 0.6, {"cut": 60}),
        ("luikov", "large-br", 2.3, {"terms": 60}),
        ("display", "small-br", 1.7, {"ratio": 2.6}),
        ("display", "large-br", 9.0, {"ratio": 2.6}),
    ],
)
def test_lehtinens_coefficients_sum_to_the_solution_and_meet_their_equation(problem, method, at, more):
    found, plate = (
        chtverify.key_figures(problem, method=method, **more),
        {k: more[k] for k in more.keys() & {"sides", "ratio"}},
    )
    series, powers = np.array(found["series_coefficients"]), np.array(found["series_powers"])
    assert len(series) == more.get("cut", more.get("terms", len(series)))
    assert series @ at**powers == pytest.approx(chtverify.solve(problem, at=at, **plate).values[0], rel=0.01)
    if method != "large-br":  # eqs. 10, 21 and 30
        theta, first, a = np.polynomial.Polynomial([0, *series]), more.get("ratio", 1), found["equation_coefficients"]
        terms = sum(each * 0.1 ** (j - 1) * theta.deriv(j)(0.1) for j, each in enumerate(a))
        assert theta(0.1) == pytest.approx(first + (-1 - first if problem == "display" else 1) * terms, rel=1e-9)


@pytest.mark.slow
@settings(max_examples=3)
@given(st.floats(0.2, 0.8), st.floats(0.001, 0.004))
def test_a_mean_does_not_miss_a_narrow_heater(start, width):
    """All the heat reaches the fluid, so the mean flux over the plate is the heat that is put in."""
    heating = {"patches": [{"from": start, "to": start + width, "level": 0.6 / width}, {"level": 0.1}]}
    plate = {"reynolds": 3e5, "prandtl": 0.71, "k_ratio": 0.8, "aspect": 0.01, "heating": heating, "cells": 512}
    found = chtverify.solve("thick-plate", at=1, method="numeric", quantity="mean-heat-flux", **plate)
    assert abs(found.values[0] - 0.7) <= min(found.error[0], 0.004)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
@settings(max_examples=5)
@given(st.floats(-3, 1), st.floats(0, 2.3))
def test_the_wall_shear_is_found_even_where_the_substrate_takes_nearly_all_the_heat(stress, conductivity):
    fluid = {"temperature": 290, "density": 1.2, "viscosity": 1.8e-5, "conductivity": 0.026, "heat_capacity": 1005}
    plate, film = {"thickness": 7e-4, "conductivity": 10**conductivity}, {"length": 3e-4, "source": "isothermal"}
    sensor = {"problem": "hot-film", "fluid": fluid, "plate": plate, "film": film}
    overheat = chtverify.solve(sensor, at=0, power=40, wall_shear=10**stress).values[0] - 290
    found = chtverify.wall_shear(sensor, power=40, overheat=overheat)
    assert abs(found.values[0] - 10**stress) <= found.error[0] < 1e-4 * 10**stress


@pytest.mark.parametrize(("method", "more"), [("large-alpha", {"alpha": 0}), ("dtm", {"alpha": 2, "order": 1})])
def test_a_method_that_cannot_take_the_case_is_refused(method, more):
    with pytest.raises(chtverify.InputError):
        chtverify.key_figures("thin-plate", method=method, **more)


def test_the_search_cuts_a_wall_in_si_units_at_the_edges_of_its_film():
    fluid = {"temperature": 290, "density": 1.2, "viscosity": 1.8e-5, "conductivity": 0.026, "heat_capacity": 1005}
    plate, film = {"thickness": 7e-4, "conductivity": 1.4}, {"length": 3e-4}
    sensor = {"problem": "hot-film", "fluid": fluid, "plate": plate, "film": film}
    parts = stretches(open_case(sensor, {"power": 40, "wall_shear": 0.6})[0])
    assert [part[-1] for part in parts[:-1]] == pytest.approx([-1.5e-4, 1.5e-4], rel=1e-12)  # half its length, in m
