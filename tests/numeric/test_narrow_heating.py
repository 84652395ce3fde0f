"""Heating that is narrow or brief is resolved, and closes its balance, or is refused."""

import math

import numpy as np
import pytest
from scipy.special import betainc

from chtverify import InputError, riemann_liouville, solve, wall_heat_flux, wall_temperature
from compare.pairs import run_check
from compare.plan import Check
from problems.common.wall_law import LAWS
from problems.hot_film.film import HotFilm
from problems.thick_plate.boundary_layer import ThickPlate
from problems.thin_plate import ThinPlate
from tests.support.drawn_cases import assert_sound

CENTRE, WIDTH, LEVEL = 0.4137, 7e-4, 2.6  # a little wider than the 1/2048 that all sampling finds
BEGIN, END = CENTRE - WIDTH / 2, CENTRE + WIDTH / 2
LAW, ALPHA, TIME, AT = LAWS["laminar"], 0.3, 0.8, 0.9


def box(x):
    return LEVEL * (abs(x - CENTRE) < WIDTH / 2)


def bell(x):
    """It has the area of `box`."""
    return LEVEL * np.exp(-math.pi * ((x - CENTRE) / WIDTH) ** 2)


def after_a_flash(age):
    """The response to a unit of heat is the rate of the exact response to a step."""
    earlier, later = solve("thin-plate", alpha=ALPHA, time=[age - 1e-4, age + 1e-4], at=AT).values
    return (later - earlier) / 2e-4  # good to 1e-8, far within a mesh's estimate


def imbalance(problem, method, **settings):
    check = Check("balance", problem, method, "energy", tolerance=1e-3, reason="that of `run`", settings=settings)
    return run_check(check)


@pytest.mark.parametrize("pulse", [box, bell])
def test_the_fractional_integral_finds_a_narrow_pulse(pulse):
    # Order 2 is the first moment about the position.
    at = np.array([0.45, 0.6, 1.3])
    found = riemann_liouville(pulse, at, order=2)
    assert found.values == pytest.approx(LEVEL * WIDTH * (at - CENTRE), rel=1e-10)  # the quadrature aims at 1e-11


def test_the_wall_law_finds_a_narrow_strip():
    shares = (np.array([BEGIN, END]) / AT) ** LAW.gamma
    steps = LEVEL * AT**-LAW.nu * (1 - shares) ** -LAW.beta
    assert wall_heat_flux(box, AT).values == pytest.approx(steps[0] - steps[1], rel=1e-9)  # the steps cancel to 1e-3
    uniform = LEVEL * AT**LAW.nu * LAW.isothermal_nusselt / LAW.uniform_flux_nusselt
    heated = np.diff(betainc(1 / LAW.gamma, LAW.beta, shares))
    assert wall_temperature(box, AT).values == pytest.approx(uniform * heated, rel=1e-9)


@pytest.mark.parametrize("place", [0, 0.375, 0.37], ids=["at the start", "on a sample", "between samples"])
def test_sampling_does_not_trip_over_a_singularity(place):
    found = riemann_liouville(lambda x: abs(x - place) ** -0.5, 1.5, order=1, jumps=[place])
    exact = 2 * (place**0.5 + (1.5 - place) ** 0.5)
    assert found.values == pytest.approx(exact, rel=1e-10)  # the quadrature aims at 1e-11


def test_a_smooth_pulse_in_time_is_not_stepped_over():
    found = solve("thin-plate", alpha=ALPHA, time=TIME, heating=lambda x, t: bell(t), at=AT)
    assert abs(found.values - LEVEL * WIDTH * after_a_flash(TIME - CENTRE)) <= found.error
    assert found.error < 1e-4 * found.values  # the accuracy that numeric states


def test_a_smooth_peak_along_the_plate_gets_its_own_mesh():
    found = solve("thin-plate", alpha=0, heating=bell, at=AT, cells=256)
    assert abs(found.values - wall_temperature(bell, AT).values) <= found.error
    assert found.error < 0.01 * found.values  # on the plain mesh the estimate is as large as the value


def test_a_brief_patch_is_the_same_as_a_function():
    patch = {"from": 0.62, "to": 0.64, "on": BEGIN, "off": END, "level": LEVEL}
    plate = {"alpha": ALPHA, "time": TIME, "at": AT, "cells": 64}
    as_function = solve("thin-plate", heating=lambda x, t: box(t) * (abs(x - 0.63) < 0.01), **plate)
    as_patch = solve("thin-plate", heating={"patches": [patch]}, **plate)
    assert as_function.values == pytest.approx(as_patch.values, rel=1e-9)  # one mesh, if all four jumps are found


@pytest.mark.parametrize("is_vectorised", [True, False])
def test_heater_narrower_than_the_coarse_samples_matches_its_patch(is_vectorised):
    def heating(x):
        return 2500 * ((x > 0.50101) & (x < 0.50103) if is_vectorised else 0.50101 < x < 0.50103)

    patch = {"from": 0.50101, "to": 0.50103, "level": 2500}
    expected = solve("thin-plate", alpha=ALPHA, heating={"patches": [patch]}, at=AT).values
    assert solve("thin-plate", alpha=ALPHA, heating=heating, at=AT).values == pytest.approx(expected, rel=1e-9)


def test_very_narrow_smooth_peak_keeps_its_heat():
    def heating(x):
        return 0.3 + 4e4 * np.exp(-math.pi * ((x - CENTRE) / 2e-5) ** 2)

    solution = solve("thin-plate", alpha=1e9, heating=heating, at=AT)
    assert solution.values == pytest.approx((0.3 + 0.8) / 2, rel=1e-4)  # the accuracy that numeric states


def test_heater_both_narrow_and_brief_matches_its_patch():
    def heating(x, t):
        return 0.7 + 5000 * ((x > 0.5055) & (x < 0.5067) & (t > 0.741) & (t < 0.742))

    patches = [{"level": 0.7}, {"from": 0.5055, "to": 0.5067, "on": 0.741, "off": 0.742, "level": 5000}]
    plate = {"alpha": ALPHA, "time": TIME, "at": 0.506, "cells": 64}
    expected = solve("thin-plate", heating={"patches": patches}, **plate).values
    assert solve("thin-plate", heating=heating, **plate).values == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "heating", [lambda x: 1e9 * (abs(x - CENTRE) < 1e-9), lambda x, t: 1e9 * (abs(t - CENTRE) < 1e-9)]
)
def test_heating_that_is_zero_at_every_sample_is_rejected(heating):
    with pytest.raises(InputError, match="zero at every sample"):
        solve("thin-plate", alpha=ALPHA, time=TIME, heating=heating)


def test_heating_that_starts_later_leaves_the_plate_cold():
    assert not solve("thin-plate", alpha=ALPHA, time=TIME, heating=lambda x, t: LEVEL * (t > 1.3)).values.any()


def test_a_flash_at_the_start_keeps_its_heat():
    found = solve("thin-plate", alpha=ALPHA, time=TIME, heating={"patches": [{"off": 2e-11, "level": 3e10}]}, at=AT)
    assert abs(found.values - 0.6 * after_a_flash(TIME)) <= found.error


def test_a_flash_too_short_for_its_time_is_refused():
    flash = {"on": 0.3, "off": 0.3 + 2e-11, "level": 3e10}
    with pytest.raises(InputError, match="too short to step through"):
        solve("thin-plate", alpha=ALPHA, time=TIME, heating={"patches": [flash]})


def test_switches_that_nearly_coincide_are_not_refused():
    relay = [{"off": 0.3, "level": LEVEL}, {"on": 0.3 + 2e-11, "level": LEVEL}]
    found = solve("thin-plate", alpha=ALPHA, time=TIME, heating={"patches": relay}, at=AT)
    assert abs(found.values - LEVEL * solve("thin-plate", alpha=ALPHA, time=TIME, at=AT).values) <= found.error


@pytest.mark.parametrize("time", [0.5, 0.7, 4e4], ids=["as it ends", "after it", "when all heat has gone"])
def test_the_balance_closes_around_a_pulse(time):
    plate = ThinPlate(alpha=ALPHA, time=time, heating={"patches": [{"on": 0.2, "off": 0.5, "level": LEVEL}]})
    assert imbalance(plate, "numeric", cells=128).verdict == "pass"


def test_the_balance_finds_a_peak_between_the_rows_of_a_table():
    film = HotFilm(cole=53, depth=26, heating={"x": [0, 3.1, 3.3, 3.6, 7], "values": [2, 5, 900, 3, 8]})
    assert imbalance(film, "exact").error < 1e-4  # about 1e-5 of the heat lies beyond the quadrature's reach


def test_heating_that_sums_to_zero_has_no_balance():
    heating = {"x": [0, 1], "values": [-LEVEL, LEVEL]}
    plate = ThickPlate(reynolds=3e3, prandtl=0.7, k_ratio=0.04, aspect=0.2, heating=heating)
    assert "sums to zero" in imbalance(plate, "numeric", cells=32).message
    assert "sums to zero" in imbalance(HotFilm(cole=2.5, depth=4, heating=heating), "exact").message


@pytest.mark.slow
def test_an_insulating_plate_with_a_narrow_heater_is_coupled_to_its_flow():
    fluid = {"density": 12, "conductivity": 4, "heat_capacity": 6200, "viscosity": 1.8e-3}
    case = {
        "problem": "thick-plate",
        "fluid": fluid | {"temperature": 495, "velocity": 1030},
        "plate": {"length": 3e-3, "thickness": 2.7e-4, "conductivity": 0.19},
        "heating": {"x": [0, 2.2e-4, 2.5e-4, 2.9e-4, 3e-3], "values": [2, 2.9e5, 1.3, 3, 1600]},
    }
    assert assert_sound(case, at=[2.3e-4, 1.7e-3], balance=None, cells=512) is None
