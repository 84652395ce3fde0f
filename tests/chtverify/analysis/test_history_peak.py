"""A transient's highest temperature over all its times."""

import math

import numpy as np
import pytest

import chtverify
from chtverify import key_figures

# A slab this conductive has a Biot number of 2e-9, so it is at one temperature, with the time constant ρcL/h = 24 s.
LUMP = {"thickness": 0.002, "conductivity": 5e7, "density": 1200, "heat_capacity": 500, "initial_temperature": 290}
TIME_CONSTANT = 24.0
AIR = {"velocity": 2, "temperature": 298.15, "density": 1.177, "viscosity": 1.85e-5}
AIR |= {"conductivity": 0.0263, "heat_capacity": 1007}
BOARD = {"length": 0.16, "thickness": 0.0016, "conductivity": 18, "density": 1900, "heat_capacity": 1100, "sides": 2}


def build_lump(heat_flux, time):
    faces = {"first": {"heat_flux": heat_flux}, "last": {"h": 50, "ambient": 290}}
    return {"problem": "layers", "time": time, "layer": [LUMP], **faces}


@pytest.mark.parametrize("time", [61.0, 900.0])
def test_smooth_peak_of_a_decaying_heat_flux(time):
    decay = 9.0
    peak_time = math.log(TIME_CONSTANT / decay) / (1 / decay - 1 / TIME_CONSTANT)
    shape = math.exp(-peak_time / TIME_CONSTANT) - math.exp(-peak_time / decay)
    expected = 290 + 7000 / 50 * decay / (TIME_CONSTANT - decay) * shape
    peak = key_figures(build_lump(f"7000*exp(-t/{decay})", time))["history_peak"]
    assert abs(peak["temperature"] - expected) <= peak["error"] + 3e-7  # the drop across the slab is qL/k
    assert peak["error"] < 1e-4 * (expected - 290)
    assert peak["time"] == pytest.approx(peak_time, rel=0.02)


def test_short_pulse_between_the_evenly_spaced_times():
    pulse = [[0, 0], [130, 0], [130.000001, 9e4], [130.5, 9e4], [130.500001, 0]]
    peak = key_figures(build_lump(pulse, 900))["history_peak"]
    assert peak["time"] == pytest.approx(130.5, abs=1e-5)
    assert peak["temperature"] - 290 == pytest.approx(9e4 / 50 * -math.expm1(-0.5 / TIME_CONSTANT), rel=1e-5)


def test_steady_heating_peaks_at_the_end():
    figures = key_figures(build_lump(7000, 31))
    assert figures["history_peak"] == figures["peak"] | {"time": 31}


def test_steady_case_has_no_history():
    assert "history_peak" not in key_figures("nafems-t2")


def test_cooling_plate_peaks_at_the_start():
    case = {"problem": "cooling", "fluid": AIR, "plate": BOARD | {"initial_temperature": 351, "time": 45}}
    peak = key_figures(case)["history_peak"]
    assert (peak["time"], peak["temperature"]) == (0, pytest.approx(351))


@pytest.mark.slow
def test_board_peaks_when_its_chip_is_switched_off():
    patches = [
        {"from": 0.02, "to": 0.04, "level": 2000},
        {"from": 0.07, "to": 0.085, "level": 6000, "on": 30, "off": 83},
    ]
    case = {"problem": "thin-plate", "fluid": AIR, "plate": BOARD | {"time": 120}, "heating": {"patches": patches}}
    figures = key_figures(case)
    at_switch = chtverify.solve(case, time=83, at=np.linspace(0.07, 0.085, 301)).values.max()
    assert figures["history_peak"]["time"] == pytest.approx(83)
    assert figures["history_peak"]["temperature"] == pytest.approx(at_switch, abs=0.01)
    assert figures["peak"]["temperature"] < at_switch - 5


def test_solve_prints_both_peaks(cli):
    output = cli("solve", "nafems-t3").stdout
    assert "at t = 32 s: 334.99 K" in output
    assert "over the whole history: 373.15 K (100.0 °C) at x = 0.1 m, t = 20 s" in output  # the face's own sine
