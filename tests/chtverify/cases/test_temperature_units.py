"""A bare temperature is in kelvin, unless it may well be in °C; and `temperature_unit` settles the unit."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import chtverify

SIGMA = 5.670374419e-8
LAYER = {"thickness": 0.12, "conductivity": 1.35}
STORAGE = {"density": 1900, "heat_capacity": 840}
AIR = {"velocity": 4, "density": 1.18, "viscosity": 1.85e-5, "conductivity": 0.026, "heat_capacity": 1006}
GLASS = {"length": 0.2, "thickness": 0.01, "conductivity": 1.4}


def build_convective_wall(inside, ambient, **layer):
    last = {"h": 12.5, "ambient": ambient}
    return {"problem": "layers", "first": {"temperature": inside}, "last": last, "layer": [LAYER | layer]}


def build_radiating_wall(inside, surroundings):
    return build_convective_wall(inside, None) | {"last": {"emissivity": 0.9, "surroundings": surroundings}}


def build_plate(fluid_temperature, bottom_temperature):
    plate = GLASS | {"bottom_temperature": bottom_temperature}
    return {"problem": "thick-plate", "fluid": AIR | {"temperature": fluid_temperature}, "plate": plate}


def solve_surface(case, **overrides):
    return chtverify.solve(case, at=0.12, **overrides).values[0]


def compute_convective_surface(inside, ambient):
    return ambient + (inside - ambient) / (1 + 12.5 * 0.12 / 1.35)


def compute_radiating_surface(inside, surroundings):
    def compute_residual(surface):
        return 1.35 * (inside - surface) / 0.12 - 0.9 * SIGMA * (surface**4 - surroundings**4)

    return brentq(compute_residual, 0, 2000, xtol=1e-12)


@pytest.mark.parametrize(
    ("case", "name", "number"),
    [
        (build_convective_wall("850 degC", 25), "last.ambient", 25),
        (build_convective_wall(850, "25 degC"), "first.temperature", 850),
        (build_convective_wall("1500 degF", 70), "last.ambient", 70),
        (build_convective_wall("600 K", 25), "last.ambient", 25),
        (build_convective_wall("77 K", 25), "last.ambient", 25),
        (build_radiating_wall(400, 20), "last.surroundings", 20),
        (build_radiating_wall(80, 20), "first.temperature", 80),
        (build_radiating_wall(150, 100), "first.temperature", 150),
        (build_plate(25, 80), "fluid.temperature", 25),
        (build_plate(298, 80), "plate.bottom_temperature", 80),
        (build_plate("25 degC", 180), "plate.bottom_temperature", 180),
        (
            build_convective_wall("850 degC", "25 degC", initial_temperature=18, **STORAGE) | {"time": 60},
            "layer.1.initial_temperature",
            18,
        ),
    ],
)
def test_plausibly_celsius_value_is_refused_with_both_spellings(case, name, number):
    message = f'{name} = {number} has no unit, and may be in °C: write "{number} degC" or "{number} K"'
    with pytest.raises(chtverify.InputError, match=re.escape(message)):
        chtverify.solve(case)


@pytest.mark.parametrize(
    "case",
    [
        build_convective_wall("850 degC", "25 degC", conductivity=[[20, 1.1], [900, 1.6]]),
        build_convective_wall("850 degC", "25 degC", conductivity=[["20 degC", 1.1], [900, 1.6]]),
        build_convective_wall(900, 300, conductivity=[["20 degC", 1.1], [900, 1.6]]),
        build_convective_wall([[0, 20], [60, 800]], 293, initial_temperature="20 degC", **STORAGE) | {"time": 60},
        build_convective_wall("20 + 9*t", 293, initial_temperature="20 degC", **STORAGE) | {"time": 60},
    ],
)
def test_plausibly_celsius_table_or_formula_is_refused(case):
    with pytest.raises(chtverify.InputError, match='temperature_unit = "degC" or temperature_unit = "K"'):
        chtverify.solve(case)


@pytest.mark.parametrize(
    ("inside", "surroundings", "expected"),
    [
        (400, "20 K", (400, 20)),
        ("400 degC", "20 degC", (673.15, 293.15)),
        (673.15, "20 degC", (673.15, 293.15)),
        ("400 degC", 300, (673.15, 300)),
        (300, 77, (300, 77)),
        (80, 4.2, (80, 4.2)),
        ("90 K", 60, (90, 60)),
        (400, 0, (400, 0)),
    ],
)
def test_consistent_radiating_case_is_solved_in_kelvin(inside, surroundings, expected):
    surface = solve_surface(build_radiating_wall(inside, surroundings))
    assert surface == pytest.approx(compute_radiating_surface(*expected), rel=1e-8)


@given(st.floats(-500, 1500), st.floats(-500, 199))
def test_case_without_units_or_radiation_is_solved_on_any_scale(inside, ambient):
    expected = compute_convective_surface(inside, ambient)
    assert solve_surface(build_convective_wall(inside, ambient)) == pytest.approx(expected, abs=1e-7)


def test_peak_on_an_unknown_scale_is_not_converted_to_celsius(cli):
    output = cli("solve", "tmap8-copper-iron").stdout
    assert "on the case's own scale" in output and "°C" not in output


def test_override_is_in_kelvin_unless_it_is_low():
    case = build_convective_wall("850 degC", "25 degC")
    assert solve_surface(case, first_temperature=900) == pytest.approx(compute_convective_surface(900, 298.15))
    with pytest.raises(chtverify.InputError, match='write "40 degC" or "40 K"'):
        solve_surface(case, ambient=40)


@pytest.mark.parametrize(
    ("unit", "factor", "offset"), [("degC", 1, 273.15), ("degF", 5 / 9, 459.67 * 5 / 9), ("K", 1, 0)]
)
def test_temperature_unit_applies_to_numbers_tables_and_formulas(unit, factor, offset):
    def convert(temperature):
        return offset + factor * temperature

    def build_case(start, formula, conductivity, rows, ambient):
        layer = {"conductivity": conductivity, "density": 1900, "heat_capacity": rows, "initial_temperature": start}
        return build_convective_wall(formula, ambient, **layer) | {"time": 900}

    stated = build_case(30, "30 + 0.4*t", "1.2 + 0.002*T", [[10, 800], [500, 950]], [[0, 30], [900, 70]])
    in_kelvin = build_case(
        convert(30),
        f"{convert(30)} + {0.4 * factor}*t",
        f"{1.2 - 0.002 * offset / factor} + {0.002 / factor}*T",
        [[convert(10), 800], [convert(500), 950]],
        [[0, convert(30)], [900, convert(70)]],
    )
    settings = {"at": [0.01, 0.12], "method": "numeric", "cells": 16}
    actual = chtverify.solve(stated | {"temperature_unit": unit}, **settings).values
    expected = chtverify.solve(in_kelvin | {"temperature_unit": "K"}, **settings).values
    np.testing.assert_allclose(actual, expected, rtol=1e-9)  # the tolerance of the solver's Newton iteration


def test_cryogenic_case_survives_export(cli, tmp_path):
    (tmp_path / "cold.toml").write_text(
        'problem = "layers"\nfirst = { temperature = 400 }\nlast = { emissivity = 0.9, surroundings = "20 K" }\n'
        "layer = [{ thickness = 0.12, conductivity = 1.35 }]"
    )
    assert cli("export", "cold.toml", "--out=exported", "--levels=0").returncode == 0
    assert solve_surface("exported/case.toml") == pytest.approx(compute_radiating_surface(400, 20), rel=1e-8)


def test_handwritten_version_1_file_is_checked_too():
    with pytest.raises(chtverify.InputError, match="may be in °C"):
        chtverify.solve(build_convective_wall("850 degC", 25) | {"format_version": 1})


def test_nafems_t3_is_in_celsius(cli, tmp_path):
    assert "309.753" in cli("solve", "nafems-t3", "--at=0.08").stdout  # NAFEMS gives 36.60 °C
    positions = np.linspace(0, 0.1, 21)
    celsius = chtverify.solve("nafems-t3", at=positions).values - 273.15 + 0.05
    np.savetxt("bar.csv", np.column_stack([positions, celsius]), delimiter=",", header="x (m),T (degC)", comments="")
    assert cli("check", "nafems-t3", "bar.csv", "--no-report").returncode == 0
