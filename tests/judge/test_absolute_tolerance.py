"""A rounded σ and a solver tolerance of 1e-6 pass in every quantity, and slightly larger faults do not."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq

import chtverify

SIGMA, ROUNDED_SIGMA = 5.670374419e-8, 5.67e-8
CELL_COUNTS = (16, 32, 64)
HOT, COLD = 640.0, 310.0
THICKNESS, CONDUCTIVITIES = 0.02, (45.0, 6.0)  # of each of two layers
TWO_LAYERS = {"problem": "layers", "first": {"temperature": HOT}, "last": {"temperature": COLD}}
TWO_LAYERS["layer"] = [{"thickness": THICKNESS, "conductivity": each} for each in CONDUCTIVITIES]
RADIATING = TWO_LAYERS | {"last": {"emissivity": 0.8, "surroundings": COLD}}
RESISTANCE = sum(THICKNESS / each for each in CONDUCTIVITIES)
SPHERE = {
    "problem": "layers",
    "shape": "sphere",
    "start": 0.0021,
    "time": 512.4,
    "first": {"temperature": 534.2},
    "last": {"h": 18.65, "ambient": 435.1, "emissivity": 0.6159, "surroundings": 613.5},
    "layer": [
        {"thickness": 0.00165, "conductivity": 0.03005, "density": 13430.0, "heat_capacity": 1167.0}
        | {"initial_temperature": 534.2}
    ],
}


def write_two_layers(directory, flux, noise=0.0, seed=0, totals_factor=1.0):
    """Write the linear profiles of that `flux`, with relative `noise`, and the fluxes that finite volumes get."""
    random, results = np.random.default_rng(seed), []
    for count in CELL_COUNTS:
        step = THICKNESS / count
        x = step * (np.arange(2 * count) + 0.5)
        half_resistances = step / 2 / np.repeat(CONDUCTIVITIES, count)
        temperatures = HOT - flux * (2 * np.cumsum(half_resistances) - half_resistances)
        temperatures *= 1 + noise * random.uniform(-1, 1, 2 * count)
        with_faces = np.concatenate([[HOT], temperatures, [HOT - flux * RESISTANCE]])
        fluxes = -np.diff(with_faces) / (np.append(0, half_resistances) + np.append(half_resistances, 0))
        totals = {"first": totals_factor * fluxes[0], "last": -totals_factor * fluxes[-1]}
        mesh_directory = directory / str(count)
        mesh_directory.mkdir()
        np.savetxt(mesh_directory / "T.csv", np.column_stack([x, temperatures]), header="x T")
        np.savetxt(mesh_directory / "flux.csv", [[THICKNESS, fluxes[count]]], header="x heat_flux")
        (mesh_directory / "totals.json").write_text(json.dumps({"boundaries": totals}))
        results.append(mesh_directory)
    return results


def compute_radiated_flux(sigma):
    return brentq(lambda flux: flux - 0.8 * sigma * ((HOT - flux * RESISTANCE) ** 4 - COLD**4), 0, 5e4, xtol=1e-12)


def get_verdicts(result):
    return {name: record.verdict for name, record in result.quantities.items()}


@pytest.mark.parametrize(("sigma", "verdict"), [(ROUNDED_SIGMA, "pass"), (5.66e-8, "fail")])
def test_rounded_sigma_in_every_quantity(tmp_path, sigma, verdict):
    result = chtverify.check(RADIATING, *write_two_layers(tmp_path, compute_radiated_flux(sigma)))
    assert get_verdicts(result) == dict.fromkeys(("temperature", "heat-flux", "totals"), verdict)


@pytest.mark.slow
@pytest.mark.parametrize(("sigma", "verdict"), [(ROUNDED_SIGMA, "pass"), (5.665e-8, "fail")])
def test_rounded_sigma_where_convection_opposes_radiation(sigma, verdict):
    solved = SPHERE | {"last": SPHERE["last"] | {"emissivity": 0.6159 * sigma / SIGMA}}
    radii = [0.0021 + 0.00165 * (np.arange(count) + 0.5) / count for count in CELL_COUNTS]
    meshes = [(r, chtverify.solve(solved, at=r).values + np.cos(900 * r) / len(r) ** 2) for r in radii]
    assert chtverify.check(SPHERE, *meshes).verdict == verdict


def test_explicit_floor_replaces_derived_tolerance(tmp_path):
    results = write_two_layers(tmp_path, compute_radiated_flux(ROUNDED_SIGMA))
    assert chtverify.check(RADIATING, *results, floor=1e-7).verdict == "fail"


@pytest.mark.parametrize("seed", range(5))
def test_solver_tolerance_passes_in_every_quantity(tmp_path, seed):
    result = chtverify.check(TWO_LAYERS, *write_two_layers(tmp_path, (HOT - COLD) / RESISTANCE, 1e-6, seed))
    assert get_verdicts(result) == dict.fromkeys(("temperature", "heat-flux", "totals"), "pass")


@pytest.mark.parametrize(("noise", "totals_factor"), [(0, 1.001), (1e-6, 1.003)])
def test_wrong_totals_fail_beside_accurate_temperatures(tmp_path, noise, totals_factor):
    results = write_two_layers(tmp_path, (HOT - COLD) / RESISTANCE, noise, totals_factor=totals_factor)
    assert chtverify.check(TWO_LAYERS, *results).quantities["totals"].verdict != "pass"


@pytest.mark.parametrize(("bias", "verdict"), [(2.5e-4, "pass"), (3e-3, "fail")])
def test_solver_tolerance_is_relative_to_kelvin(bias, verdict):
    """1e-6 of 310 K is 3e-4 K, which is 1e-4 of this rise of 3 K."""
    case = TWO_LAYERS | {"first": {"temperature": COLD + 3}, "layer": TWO_LAYERS["layer"][:1]}
    positions = [np.linspace(0, THICKNESS, count + 1) for count in CELL_COUNTS]
    assert chtverify.check(case, *((x, COLD + 3 - 3 * x / THICKNESS + bias) for x in positions)).verdict == verdict
