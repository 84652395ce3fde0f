"""The semiseparable solver of the thin plates: its matrix, large meshes, many jumps and long histories."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import betainc

from chtverify import InputError, solve
from numeric.thin_plate import stepping
from numeric.thin_plate.convection import fit_kernel
from numeric.thin_plate.plate_volumes import PlateVolumes
from problems.common.wall_law import LAWS
from tests.support.plate_terms import forget_thin_plate_solutions
from tests.support.plates import FLOWS

AT = np.array([0.013, 0.29, 0.61, 0.9, 1])


def build_rough_plate(flow, cell_count):
    widths = 10 ** np.random.default_rng(3).uniform(-3, 0, cell_count)
    return PlateVolumes(LAWS[flow], np.append(0, np.cumsum(widths)) / 20)


@FLOWS
def test_sum_of_exponentials_matches_the_kernel(flow):
    exponent, distances = 1 - LAWS[flow].beta, np.geomspace(1e-15, 1e3, 2001)
    rates, weights = fit_kernel(exponent)
    fitted = -np.expm1(-np.outer(distances, rates)) @ weights
    assert fitted == pytest.approx((-np.expm1(-distances)) ** exponent, abs=2e-12, rel=0)  # as its docstring states


@FLOWS
@pytest.mark.parametrize("column", [1, 63, 64, 130, 200])
def test_convection_matrix_matches_quadrature_across_blocks(flow, column):
    plate, law = build_rough_plate(flow, 200), LAWS[flow]
    low, high = plate.nodes[column - 1 : column + 1]
    expected = np.zeros(201)
    for row in range(column - 1, 201):
        face = plate.face_z[row]

        def kernel(z, face=face):
            return (1 - (z / face) ** (law.gamma / law.nu)) ** (1 - law.beta)

        expected[row] = quad(kernel, low, min(high, face), epsabs=1e-13 * (high - low), epsrel=0, limit=99)[0]
    kernel_means = plate.convect(np.eye(201)[column]) * law.m / plate.faces**law.m
    assert kernel_means == pytest.approx(expected / (high - low), abs=3e-12, rel=0)  # the fit and the quadrature


@pytest.mark.parametrize("cell_count", [40, 192, 300], ids=["one block", "last block of one row", "five blocks"])
def test_factorisation_inverts_the_operator(cell_count):
    plate, random = build_rough_plate("laminar", cell_count), np.random.default_rng(5)
    state, sink = random.normal(size=cell_count + 1), random.uniform(0, 9, cell_count + 1)
    slopes = state[1:] / np.diff(plate.nodes) / (2 * plate.face_z[:-1])  # dθ/dx, with x = z²
    load = plate.convect(state) + plate.integrate(sink * state.cumsum()) - 0.3 * np.append(slopes, 0)
    assert plate.factorise(0.3, sink)(load) == pytest.approx(state, abs=1e-9)  # rounding, on widths over three decades


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "parameters", "cell_counts"),
    [
        ("luikov", {"at": [0.3, 4, 50]}, (400, 4000)),
        ("thin-plate", {"alpha": 0.05, "flow": "turbulent", "at": AT}, (400, 4000)),
        ("cooling", {"at": [0.7, 4, 50]}, (1024, 4096)),
        ("thin-plate", {"alpha": 0.05, "time": 0.6, "at": AT}, (1024, 4096)),
    ],
)
def test_large_meshes_stay_second_order(problem, parameters, cell_counts):
    exact, errors = solve(problem, **parameters), []
    for cells in cell_counts:
        solution = solve(problem, method="numeric", cells=cells, **parameters)
        errors.append(abs(solution.values - exact.values))
        assert (errors[-1] <= solution.error + exact.error).all()
    order = np.log(errors[0].max() / errors[1].max()) / np.log(cell_counts[1] / cell_counts[0])
    assert order == pytest.approx(2, abs=0.1)  # the suite's margin on an observed order


@pytest.mark.slow
def test_rounding_does_not_ruin_100_000_cells():
    solution = solve("thin-plate", alpha=0.05, at=AT, method="numeric", cells=100_000)
    error = abs(solution.values - solve("thin-plate", alpha=0.05, at=AT).values)
    assert (error <= solution.error).all()
    assert error.max() < 1e-10  # 1e-5 at 128 cells falls to 2e-11 at second order


@pytest.mark.slow
def test_flux_beside_a_jump_survives_the_thinnest_cells():
    heating, at = {"patches": [{"from": 0.38, "to": 0.94, "level": 2.4}]}, np.array([0.2, 0.3801, 0.6, 0.9401])
    plate = {"alpha": 0, "flow": "turbulent", "heating": heating, "cells": 30_000}
    flux = solve("thin-plate", at=at, quantity="heat-flux", **plate)
    assert (abs(flux.values - [0, 2.4, 2.4, 0]) <= flux.error).all()  # without conduction it equals the heating
    assert flux.error.max() < 2.4e-4  # the accuracy that numeric states


@pytest.mark.slow
def test_250_patches_without_conduction_match_the_closed_form():
    law, begins = LAWS["laminar"], (np.arange(250) + 0.2) / 250
    levels = 2 + np.sin(np.arange(250))
    patches = [{"from": a, "to": a + 0.0017, "level": level} for a, level in zip(begins, levels, strict=True)]
    at = np.array([0.1217, 0.5035, 0.9017])
    shares = [
        betainc(1 / law.gamma, law.beta, np.minimum(x[:, None] / at, 1) ** law.gamma) for x in (begins, begins + 0.0017)
    ]
    expected = 0.730499243103 * np.sqrt(at) * (levels @ (shares[1] - shares[0]))
    solution = solve("thin-plate", alpha=0, heating={"patches": patches}, at=at, cells=16384)
    assert (abs(solution.values - expected) <= solution.error).all()
    assert solution.error.max() < 0.01 * expected.max()  # 32 cells span each singular segment


@pytest.mark.parametrize(("row_count", "noise"), [(100, 0.02), pytest.param(300, 0.9, marks=pytest.mark.slow)])
def test_noisy_table_is_solved(row_count, noise):
    x = np.linspace(0, 1, row_count)
    deviations = noise * np.random.default_rng(7).uniform(-1, 1, row_count)
    # The two tables sum to a uniform 3, and the equation is linear.
    halves = [
        solve("thin-plate", alpha=0.1, heating={"x": x, "values": values}, at=AT)
        for values in (1.2 + deviations, 1.8 - deviations)
    ]
    expected = 3 * solve("thin-plate", alpha=0.1, at=AT).values
    assert (abs(halves[0].values + halves[1].values - expected) <= halves[0].error + halves[1].error).all()
    isothermal = solve("thin-plate", alpha=1e9, heating={"x": x, "values": 1.2 + deviations}, at=0.4)
    assert isothermal.values == pytest.approx(np.trapezoid(1.2 + deviations, x) / 2, rel=1e-8)  # θ varies by 1/α


def test_table_of_5000_rows_is_solved():
    x = np.linspace(0, 1, 5000)
    solution = solve("thin-plate", alpha=0, heating={"x": x, "values": 3 * x}, at=AT)
    expected = 3 * AT**1.5 * math.gamma(8 / 3) / (math.gamma(2 / 3) * math.gamma(3))
    assert (abs(solution.values - expected) <= solution.error).all()
    assert solution.error.max() < 1e-4 * expected.max()  # the accuracy that numeric states


def test_too_many_jumps_are_rejected():
    patches = [{"from": index / 5000, "to": (index + 0.5) / 5000} for index in range(5000)]
    with pytest.raises(InputError, match="9999 jumps"):
        solve("thin-plate", alpha=0.1, heating={"patches": patches})


def test_too_many_switches_are_rejected():
    times = np.linspace(0, 2, 99_000)
    with pytest.raises(InputError, match="98998 switches"):
        solve("thin-plate", alpha=0.1, time=2, heating={"times": times, "values": 2 + np.sin(times)})


def test_further_time_resumes_from_a_checkpoint_with_the_same_result(monkeypatch):
    times = np.arange(101) / 50
    plate = {"alpha": 0.3, "heating": {"times": times, "values": 2 + np.sin(9 * times)}, "at": AT, "cells": 32}
    forget_thin_plate_solutions()
    expected = solve("thin-plate", time=times[97], **plate).values
    forget_thin_plate_solutions()
    solve("thin-plate", time=times[95], **plate)
    advance, periods = stepping.PlateEquation.advance, []

    def record_period(equation, state, period):
        periods.append(period)
        return advance(equation, state, period)

    monkeypatch.setattr(stepping.PlateEquation, "advance", record_period)
    assert solve("thin-plate", time=times[97], **plate).values.tolist() == expected.tolist()
    assert 0 < len(periods) <= 3 * 18  # of 3 × 97: on each mesh, the last 16 periods and the two new ones
