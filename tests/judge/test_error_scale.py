"""Errors have one scale, the reference's largest rise in the whole case, and a verdict prints what it judged."""

import re

import numpy as np
import pytest

import chtverify

LUIKOV = {
    "problem": "luikov",
    "fluid": {"density": 1.177, "viscosity": 1.85e-5, "conductivity": 0.0263, "heat_capacity": 1007}
    | {"velocity": 10, "temperature": 293.15},
    "plate": {"length": 0.2, "thickness": 0.004, "conductivity": 1.0, "bottom_temperature": 353.15},
}
# From 380 K to 300 K, linearly.
SLAB = {"problem": "layers", "first": {"temperature": 380}, "last": {"temperature": 300}}
SLAB["layer"] = [{"thickness": 0.04, "conductivity": 5}]


def parse_printed_error(result):
    return float(re.search(r"finest mesh is (\S+), against", result.explanation)[1])


@pytest.mark.parametrize("window", [None, (0.1, 1), (0.02, 0.3)])
@pytest.mark.parametrize(("offset", "verdict"), [(0.2, "pass"), (0.7, "fail")])
def test_luikov_error_is_relative_to_largest_rise_above_fluid(window, offset, verdict):
    x = np.linspace(0.001, 0.2, 60)
    exact = chtverify.solve(LUIKOV, at=x).values
    result = chtverify.check(LUIKOV, (x, exact + offset), window=window)
    assert result.verdict == verdict
    assert parse_printed_error(result) == pytest.approx(offset / (exact[-1] - 293.15), rel=5e-3)
    assert result.grids[0].max_error == pytest.approx(parse_printed_error(result), rel=5e-3)


@pytest.mark.parametrize("x", [[0.039], [0.04], np.linspace(0.03, 0.04, 12)], ids=["point", "cold face", "window"])
def test_samples_near_cold_face_use_scale_of_whole_slab(x):
    window = (0.03, 0.04) if len(x) > 1 else None
    result = chtverify.check(SLAB, (x, 380 - 2000 * np.array(x) + 0.4), tolerance=0.01, window=window)
    assert result.verdict == "pass"
    assert parse_printed_error(result) == pytest.approx(0.4 / 80, rel=1e-3)


def test_history_uses_scale_of_whole_slab(tmp_path):
    layer = {"thickness": 0.04, "conductivity": 5, "density": 2000, "heat_capacity": 1000, "initial_temperature": 300}
    case = SLAB | {"time": 40, "layer": [layer]}
    times = np.linspace(4, 40, 10)
    exact = [chtverify.solve(case | {"time": time}, at=[0.035]).values[0] for time in times.tolist()]
    np.savetxt(tmp_path / "probe.csv", np.column_stack([times, np.add(exact, 0.4)]), header="time T")
    result = chtverify.check(case, tmp_path / "probe.csv", probe=0.035)
    assert parse_printed_error(result) == pytest.approx(0.4 / 80, rel=1e-3)


@pytest.mark.parametrize(("error", "verdict"), [(0.009998, "pass"), (0.010002, "fail")])
def test_printed_error_is_on_the_judged_side_of_tolerance(error, verdict):
    x = np.linspace(0, 0.04, 21)
    result = chtverify.check(SLAB, (x, 380 - 2000 * x + 80 * error))
    assert result.verdict == verdict
    assert parse_printed_error(result) == pytest.approx(error, rel=1e-6)


def test_gross_error_at_singular_edge_is_printed():
    x = np.linspace(0.001, 0.2, 60)
    exact = chtverify.solve(LUIKOV, at=x).values
    result = chtverify.check(LUIKOV, (x, exact - 20 * (x < 0.002)))
    assert result.verdict == "fail"
    assert f"the error is {20 / (exact[-1] - 293.15):.2e}, above" in result.explanation


def test_rows_on_one_face_are_not_averaged():
    points = np.column_stack([np.zeros(8), np.linspace(0, 1, 8)])
    flux = 1e4 * (1 + 0.03 * (-1) ** np.arange(8))
    result = chtverify.check(SLAB, (points, flux), quantity="heat-flux")
    assert result.verdict == "fail"
    assert parse_printed_error(result) == pytest.approx(0.03)


def test_long_tube_on_fine_radial_mesh_is_a_field():
    case = {"problem": "heated-pipe", "parameters": {"peclet": 9, "k_ratio": 0.3, "thickness": 0.5, "length": 400}}
    centres = [(np.arange(count) + 0.5) * length / count for count, length in ((12, 400), (150, 1.5))]
    points = np.stack(np.meshgrid(*centres), axis=-1).reshape(-1, 2)
    result = chtverify.check(case, (points, chtverify.field(case, points).values))
    assert result.verdict == "pass"
    assert {"fluid", "solid"} <= {part.name for part in result.grids[0].parts}
