"""Heating that varies under a thick plate, and along the hot film's wall."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chtverify import InputError, field, solve
from tests.support.plates import assert_honest
from tests.support.strategies import decades

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
PLATE = {"reynolds": 1e4, "prandtl": 0.71, "k_ratio": 0.02, "aspect": 0.25}
FILM = {"cole": 2, "depth": 0.7, "peclet": 30}
tenths = st.lists(st.integers(0, 10), min_size=4, max_size=4, unique=True).map(lambda found: np.sort(found) / 10)


def heating(edges, table, start=0.0, length=1.0):
    x = (start + length * edges).tolist()
    if table:
        return {"x": [start, *x[1:3], start + length], "values": [0.5, 2, 0.2, 1]}
    return {"patches": [{"from": x[0], "to": x[1], "level": 3}, {"from": x[2], "to": x[3], "level": 1}]}


@pytest.mark.slow
@given(tenths, st.booleans(), decades(-1.3, 0), decades(-3, 0), st.sampled_from([None, 0.6, 1]))
@settings(max_examples=6)
def test_chips_under_a_plate(edges, table, aspect, k_ratio, below):
    plate = PLATE | {"aspect": aspect, "k_ratio": k_ratio, "below": below, "heating": heating(edges, table)}
    plate["at"] = np.linspace(0.025, 0.975, 20)
    assert_honest(
        solve("thick-plate", method="numeric", **plate), solve("thick-plate", **plate), 3e-3 if below == 1 else 1e-4
    )


@pytest.mark.slow
@given(tenths, st.booleans(), decades(-0.5, 1), st.sampled_from(["temperature", "fluid-share"]))
@settings(max_examples=5)
def test_several_films(edges, table, cole, quantity):
    film = FILM | {"cole": cole, "heating": heating(edges, table, -2, 4), "quantity": quantity}
    assert_honest(solve("hot-film", method="numeric", **film), solve("hot-film", **film), 1e-3)


def test_films_add_up_and_a_ramp_is_a_sum_of_films():
    at, one = np.array([-3, 0.1, 2.2, 9]), lambda x: solve("hot-film", at=x, **FILM).values
    twins = {"patches": [{"from": -0.5, "to": 0.5, "level": 1}, {"from": 2, "to": 3, "level": -0.4}]}
    assert solve("hot-film", at=at, heating=twins, **FILM).values == pytest.approx(
        one(at) - 0.4 * one(at - 2.5), rel=1e-10
    )
    shifts, weights = np.polynomial.legendre.leggauss(40)  # a film slid over one length is a triangle
    triangle = solve("hot-film", at=at[[0, 2, 3]], heating={"x": [-1, 0, 1], "values": [0, 1, 0]}, **FILM).values
    assert triangle == pytest.approx([weights @ one(x + shifts / 2) / 2 for x in at[[0, 2, 3]]], rel=1e-10)


def test_the_downstream_terms_take_the_moments_of_any_heating():
    film = FILM | {"heating": {"x": [-1, 0, 3], "values": [0, 2, 1]}, "at": 300}
    exact, third, fourth = (
        solve("hot-film", **film, **more).values
        for more in ({}, *({"method": "downstream", "terms": n} for n in (3, 6)))
    )
    assert abs(fourth - exact) < abs(third - exact) / 20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "case", "method"), [("thick-plate", PLATE, "numeric"), ("hot-film", FILM, "numeric")]
)
def test_fields(problem, case, method):
    points = np.random.default_rng(0).uniform([0, -0.25], [1, 0.05], (400, 2))
    case = case | {"heating": heating(np.array([0.2, 0.35, 0.6, 0.7]), False)}
    assert_honest(field(problem, points, method=method, **case), field(problem, points, **case), 3e-3)


def test_a_mesh_of_cells_takes_the_heating_too():
    plate = PLATE | {"heating": heating(np.array([0.2, 0.35, 0.6, 0.7]), False), "at": np.linspace(0.05, 0.95, 10)}
    assert_honest(
        solve("thick-plate", method="elliptic", streamwise="off", **plate), solve("thick-plate", **plate), 1e-3
    )


@pytest.mark.parametrize(
    ("problem", "more", "cause"),
    [
        ("thick-plate", {"bottom": "temperature"}, "omit the bottom temperature"),
        ("thick-plate", {"method": "luikov"}, "uniform heating only"),
        ("thick-plate", {"heating": lambda x: x}, "patches or a table"),
        ("thick-plate", {"heating": {"patches": [{"on": 1}]}}, "varies in time"),
        ("hot-film", {"source": "isothermal"}, "not both"),
        ("hot-film", {"quantity": "shear"}, "single film"),
        ("hot-film", {"heating": {"x": [0, 1], "values": [0, 0]}}, "zero everywhere"),
    ],
)
def test_what_cannot_be_heated_so_is_refused(problem, more, cause):
    case = (PLATE if problem == "thick-plate" else FILM) | {"heating": {"x": [0, 1], "values": [1, 2]}}
    with pytest.raises(InputError, match=cause):
        solve(problem, **case | more)


@pytest.mark.parametrize(
    "heating",
    [
        {"patches": [{"from": -3, "to": -1.5, "level": 0.7}, {"from": 2, "to": 9, "level": 2.4}]},
        {"x": [-8, -3, 0.5, 4], "values": [0, 0, 2.3, 0.6]},
    ],
)
def test_the_upstream_formulas_take_any_heating(heating):
    film = {"cole": 640, "depth": 4.5, "heating": heating}

    def against_exact(method, at):
        return solve("hot-film", at=at, method=method, **film).values / solve("hot-film", at=at, **film).values

    assert against_exact("upstream-series", [-3.4, -5, -20]) == pytest.approx(1, rel=1e-7)
    assert against_exact("upstream-pole", [-40]) == pytest.approx(1, rel=1e-7)
    # The pole lies 4e-4 of itself below π/2d, and acts over twelve decay lengths.
    assert against_exact("upstream-limit", [-35]) == pytest.approx(1, rel=0.01)
    with pytest.raises(InputError, match="x/L < -3"):
        solve("hot-film", at=-2.9, method="upstream-pole", **film)
