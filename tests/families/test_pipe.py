"""The heated pipe."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import splu

import chtverify
from numeric.pipe import iterative_refinement
from tests.support.nonlinear_values import PIPE

WATER = {"velocity": 0.1, "temperature": "20 degC", "density": 998, "heat_capacity": 4180, "conductivity": 0.6}
TUBE = {
    "problem": "heated-pipe",
    "fluid": WATER,
    "solid": {"thickness": "1 mm", "conductivity": 16, "heat_flux": "5 kW/m^2"},
    "pipe": {"radius": "5 mm", "length": "0.5 m", "heating": "rising", "inlet": "axis"},
}


@pytest.mark.parametrize("row", PIPE)
@pytest.mark.parametrize(("method", "tolerance"), [("exact", 1e-12), ("numeric", 1e-4)])
def test_both_methods_have_the_outside_values(row, method, tolerance):
    case = {"problem": "heated-pipe", "parameters": row["params"]}
    for found, known in (
        (chtverify.solve(case, at=row["at"], method=method), row["values"]),
        (chtverify.solve(case, at=row["at"], method=method, quantity="heat-flux"), row["heat_flux"]),
        (chtverify.field(case, row["points"], method=method), row["field"]),
    ):
        assert found.values == pytest.approx(known, abs=tolerance * max(known))
        assert (abs(found.values - known) <= found.error + 1e-14).all()


@settings(max_examples=6)
@given(st.floats(2, 150), st.floats(0.02, 3), st.floats(0.1, 0.9), st.floats(2, 25), st.sampled_from(["round", "flat"]))
def test_the_estimate_of_numeric_covers_its_error(peclet, k_ratio, thickness, length, shape):
    values = {"peclet": peclet, "k_ratio": k_ratio, "thickness": thickness, "length": length, "shape": shape}
    case, at = {"problem": "heated-pipe", "parameters": values | {"generation": 0.7}}, np.linspace(0, length, 7)
    exact, numeric = (chtverify.solve(case, at=at, method=method) for method in ("exact", "numeric"))
    assert (abs(numeric.values - exact.values) <= numeric.error).all()
    assert numeric.values == pytest.approx(exact.values, abs=1e-4 * abs(exact.values).max())


def test_in_si_units_the_fluid_takes_the_heat_of_the_outside_and_of_the_wall():
    fluid = {"velocity": 0.004, "temperature": 290, "density": 990, "heat_capacity": 4100, "conductivity": 0.6}
    solid = {"thickness": 0.002, "conductivity": 14, "heat_flux": 3e3}
    geometry = {"radius": 0.003, "length": 0.05, "inlet": "axis"}
    pipe = {"problem": "heated-pipe", "fluid": fluid, "solid": solid, "pipe": geometry}
    plain, heated = (chtverify.solve(pipe, at=0.02, quantity="heat-flux", generation=g).values[0] for g in (0, 7e5))
    assert heated - plain == pytest.approx(7e5 * (0.005**2 - 0.003**2) / (2 * 0.003))


@pytest.mark.slow
def test_a_fast_flow_fills_the_factors_no_more_than_a_slow_one(monkeypatch):
    """The fill sets the time. At a high Péclet number, an order meant for diagonal pivots has 27 times as much."""
    fills = []

    def recorded(matrix, **options):
        factors = splu(matrix, **options)
        fills.append(factors.nnz)
        return factors

    monkeypatch.setattr(iterative_refinement, "splu", recorded)
    values = {"k_ratio": 1e-3, "thickness": 0.2, "length": 100}
    for peclet in (7, 1e5):
        chtverify.solve("heated-pipe", method="numeric", cells=60, peclet=peclet, **values)
    assert fills[-1] < 2 * fills[2]  # each solve has three meshes; other pivots may move the fill a little

    exact = chtverify.solve("heated-pipe", peclet=1e5, **values)
    numeric = chtverify.solve("heated-pipe", method="numeric", peclet=1e5, **values)
    assert (abs(numeric.values - exact.values) <= numeric.error).all()
    assert not numeric.warnings


@pytest.mark.parametrize("method", ["exact", "numeric"])
@pytest.mark.parametrize(
    ("shape", "flux", "area_per_volume", "diameter", "nusselt"),
    [("round", 5e3 * 6 / 5, 2 / 0.005, 0.01, 48 / 11), ("flat", 5e3, 1 / 0.005, 0.02, 140 / 17)],
)
def test_uniform_heating_from_a_bulk_inlet_is_the_textbook_s(method, shape, flux, area_per_volume, diameter, nusselt):
    at = np.array([0, 0.13, 0.5])
    bulk = 293.15 + flux * area_per_volume * at / (998 * 4180 * 0.1)
    wall = bulk + flux * diameter / (0.6 * nusselt)
    found = chtverify.solve(TUBE, at=at, method=method, shape=shape, heating="uniform", inlet="bulk")
    assert (abs(found.values - wall) <= found.error + 2e-13).all()  # and the rounding of 300 K
    assert found.error.max() < 1e-4 * (wall.max() - 293.15)  # the accuracy that numeric states
    assert not found.warnings


@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
@pytest.mark.parametrize("heating", ["rising", "uniform"])
@pytest.mark.parametrize(("shape", "power"), [("round", 1), ("flat", 0)])
def test_the_flow_carries_in_the_stated_bulk_temperature(shape, power, heating):
    nodes, weights = np.polynomial.legendre.leggauss(12)
    radii = 0.005 * (nodes + 1) / 2
    points = np.column_stack([np.zeros_like(radii), radii])
    found = chtverify.field(TUBE, points, method="exact", shape=shape, heating=heating, inlet="bulk", generation=3e5)
    bulk = np.average(found.values, weights=weights * radii**power * found.velocity[:, 0])
    assert bulk == pytest.approx(293.15, abs=1e-10)  # the rule is exact for these polynomials


@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
def test_a_cold_inlet_keeps_its_value_and_names_the_keys_that_an_engineer_means():
    with pytest.warns(chtverify.RangeWarning, match='give pipe.inlet = "uniform"') as caught:
        found = chtverify.solve(TUBE, at=0, method="exact")
    # The closed form, with s = 0.012 and Pe = 3476.37: θ = 3 (q₀ + a)/4 − a/2 − 53 s Pe/1152 at the wall.
    peclet = 0.1 * 0.005 * 998 * 4180 / 0.6
    a = 0.012 / peclet
    first_flux = 1.2 + a * (1.2**2 - 1) * 16 / 0.6
    theta = 3 * (first_flux + a) / 4 - a / 2 - 53 * 0.012 * peclet / 1152
    assert found.values[0] == pytest.approx(293.15 + theta * 5e3 * 0.005 / 0.6, abs=1e-10)  # rounding

    inlet = chtverify.field(TUBE, [[0, r] for r in np.linspace(0, 0.006, 400)], method="exact")
    assert f"up to {293.15 - inlet.values.min():.3g} K below" in str(caught[0].message)


@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"inlet": "bulk"}, "doubles along the pipe, and fluid.temperature is that of its bulk"),
        ({"heat_flux": -5e3}, "K above fluid.temperature"),
        ({"heating": "uniform", "generation": -9e6}, "is uniform, and fluid.temperature is that of its axis"),
        ({"heating": "uniform"}, None),
        ({"inlet": "uniform"}, None),
        ({"velocity": 0.002}, None),
        ({"velocity": 0.002, "inlet": "bulk"}, None),
        ({"heating": "uniform", "inlet": "bulk", "heat_flux": -5e3}, None),
    ],
)
def test_only_an_inlet_that_runs_against_its_heating_warns(changes, words):
    notes = [note for note in chtverify.solve(TUBE, method="exact", **changes).warnings if "the inlet lies" in note]
    if words is None:
        assert not notes
    else:
        assert words in notes[0]


def test_the_exported_case_keeps_its_heating_and_its_inlet(cli, tmp_path):
    values = {"peclet": 37, "k_ratio": 0.3, "thickness": 0.4, "length": 6, "heating": "uniform", "inlet": "bulk"}
    words = [f"{name}={value}" for name, value in values.items()]
    assert cli("export", "heated-pipe", *words, "--out", "sheet").returncode == 0
    sheet = (tmp_path / "sheet/case-sheet.md").read_text()
    assert "uniform" in sheet and "bulk" in sheet
    assert json.loads((tmp_path / "sheet/setup.json").read_text())["boundaries"]["outer"]["heat_flux"] == "10.0"
    theta = chtverify.solve("heated-pipe", at=2.3, **values).values
    assert chtverify.solve(tmp_path / "sheet/case.toml", at=2.3).values == pytest.approx(300 + 10 * theta)
