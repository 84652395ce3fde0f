"""Seeded random plates in SI units: boundary-layer meets its accuracy, and its error estimate covers its error."""

import numpy as np
import pytest

from chtverify.cases.opening import open_case
from numeric.thick_plate.plate_mesh import get_mesh
from numeric.thick_plate.plate_solver import solve_on_mesh
from problems.thin_plate.conjugate_form import FurtherGroups, build_conjugate_form

PROPERTIES = ("density", "viscosity", "conductivity", "heat_capacity")
# Air, water, oil and sodium, each with its range of velocities.
FLUIDS = [
    ((1.18, 1.85e-5, 0.026, 1006), (0.5, 60)),
    ((998, 1e-3, 0.6, 4180), (0.05, 8)),
    ((870, 0.05, 0.14, 1900), (0.3, 10)),
    ((850, 2.8e-4, 71, 1280), (0.1, 5)),
]
# Copper, aluminium, steel, glass and plastic: conductivity, density and heat capacity.
SOLIDS = [(390, 8900, 385), (200, 2700, 900), (15, 7900, 480), (1.1, 2500, 800), (0.2, 1400, 1100)]
PROBLEMS = ("luikov", "display", "step-heating", "cooling", "thin-plate", "thin-plate", "thin-plate")
AMBIENT = 300.0
STATIONS = np.array([0, 1e-3, *np.linspace(0.02, 1, 15)])
REFERENCE_CELLS = (80, 112)  # none of the meshes that the method takes
SEED_COUNT = 14


def draw_log(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw_heating(rng, length, time):
    """Return a patch, which may be a pulse, or a table, which may vary in time."""
    if rng.random() < 0.5:
        width = draw_log(rng, 1e-3, 0.4)
        start = rng.uniform(0, 1 - width)
        patch = {"from": start * length, "to": (start + width) * length, "level": draw_log(rng, 30, 3e3)}
        if time and rng.random() < 0.6:
            patch["on"] = rng.uniform(0, 0.9) * time
            patch["off"] = patch["on"] + time * draw_log(rng, 1e-3, 1)
        return {"patches": [patch]}
    times = {"times": np.linspace(0, time, 3).tolist()} if time else {}
    values = rng.uniform(60, 400, (3 if time else 1, 4))
    return {"x": np.linspace(0, length, 4).tolist(), "values": values.tolist(), **times}


def draw_case(seed):
    rng, problem = np.random.default_rng(seed), PROBLEMS[seed % len(PROBLEMS)]
    properties, velocities = FLUIDS[seed % len(FLUIDS)]
    fluid = dict(zip(PROPERTIES, properties, strict=True)) | {"temperature": AMBIENT}
    fluid["velocity"], length = draw_log(rng, *velocities), draw_log(rng, 0.03, 2)
    if fluid["density"] * fluid["velocity"] * length / fluid["viscosity"] > 5e5:
        fluid |= {"flow": "turbulent"} if rng.random() < 0.5 else {"transition_reynolds": draw_log(rng, 1e5, 5e5)}
    conductivity, density, heat_capacity = SOLIDS[rng.integers(len(SOLIDS))]
    plate = {"length": length, "thickness": draw_log(rng, 1e-5, 0.015), "conductivity": conductivity}
    case, sign = {"problem": problem, "fluid": fluid, "plate": plate}, rng.choice([-1, 1])
    if rng.random() < 0.3:
        plate["conductivity_along"] = conductivity * draw_log(rng, 0.1, 50)
    if problem not in ("luikov", "display"):
        plate["sides"] = int(rng.integers(1, 3))
        if problem != "thin-plate" or rng.random() < 0.7:
            plate |= {"density": density, "heat_capacity": heat_capacity, "time": draw_log(rng, 1e-5, 1e4)}
    if problem == "display":
        fluid["lower_velocity"] = fluid["velocity"] * draw_log(rng, 0.1, 3)
    if problem == "thin-plate":
        case["heating"] = draw_heating(rng, length, plate.get("time"))
        if rng.random() < 0.3:
            plate |= {"emissivity": rng.uniform(0.1, 1), "surroundings": f"{draw_log(rng, 100, 1200)} K"}
    elif problem in ("luikov", "cooling"):
        plate["bottom_temperature" if problem == "luikov" else "initial_temperature"] = AMBIENT + 37.0 * sign
    else:
        plate["heat_flux"] = sign * draw_log(rng, 10, 1e3)
    return case


def compute_reference(case, x):
    """Return the temperature at `x` by extrapolation from two fine meshes, its error, and the scale of the rise."""
    unit, coordinate = case.unit("temperature"), case.scales.coordinate(x)
    groups = FurtherGroups(**case.complete_settings("boundary-layer", {}))
    form = build_conjugate_form(case.problem, coordinate, unit.source, groups)
    mesh, face = get_mesh(form.plate), int(unit.source == "lower-temperature")
    solutions = [solve_on_mesh(mesh, n, mesh.normal_cell_ratio * n, n // 4) for n in REFERENCE_CELLS]
    coarse, fine = (
        mesh.build_interpolant(s.grid.x, s.face_temperatures[face])(mesh.map_axial(form.x)) for s in solutions
    )
    correction = (fine - coarse) / ((REFERENCE_CELLS[1] / REFERENCE_CELLS[0]) ** 2 - 1)

    given = case.scales.inputs
    if drive := given.get("plate.bottom_temperature", given.get("plate.initial_temperature")):
        kelvin = drive - AMBIENT
    else:  # the 2D plate's unit of heat flux is k/b times its unit of temperature
        kelvin = given.get("plate.heat_flux", 1) * given["plate.thickness"] / given["plate.conductivity"]
        kelvin /= form.plate.heat_flux
    # A wall that has cooled, or that the heat has not reached, is resolved relative to a twentieth of the peak.
    peaks = solutions[1].peak_temperatures / [1, 1 + groups.biot]
    scale = max(abs(solutions[1].face_temperatures[face]).max(), peaks.max() / 20)
    error = abs(correction).max() / 10 + 1e-9 * scale  # the terms of higher order, and rounding
    return AMBIENT + kelvin * (fine + correction), abs(kelvin) * error, abs(kelvin) * scale


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(SEED_COUNT))
def test_error_estimate_covers_the_error(seed):
    case = open_case(draw_case(seed), {})[0]
    x = np.union1d(STATIONS, case.problem.bends) * case.scales.length
    expected, expected_error, scale = compute_reference(case, x)
    expected_error += 1e-15 * AMBIENT
    default, coarse = (case.solve("boundary-layer", x, "temperature", settings) for settings in ({}, {"cells": 32}))
    for solution in (default, coarse):
        assert (abs(solution.values - expected) <= solution.error + expected_error).all()
    assert abs(default.values - expected).max() <= 1e-3 * scale
    assert abs(coarse.values - expected).max() <= 0.025 * scale  # half of the model error that it has to detect
