import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic.hot_film import stein
from analytic.hot_film.transform import first_pole
from chtverify import InputError, solve
from numeric.hot_film import volumes as hot_film
from problems.hot_film.film import HotFilm
from tests.support.plates import assert_honest
from tests.support.strategies import decades

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
AT = [-60, -2, -0.5, -0.2, 0.45, 0.5, 0.7, 8, 200]


@pytest.mark.slow
@given(decades(-1, 2), decades(-1, 1.69), st.none() | decades(0, 4), st.sampled_from(["uniform", "isothermal"]))
@settings(max_examples=12)
def test_numeric_is_accurate_and_knows_it(cole, depth, peclet, source):
    film = {"cole": cole, "depth": depth, "peclet": peclet, "source": source, "at": AT}
    exact = solve("hot-film", **film)
    assert (exact.error <= (1e-9 if source == "uniform" else 1e-6) * exact.values + 1e-280).all()
    assert_honest(solve("hot-film", method="numeric", **film), exact, 1e-3)


def test_the_estimate_covers_a_domain_that_is_too_small(monkeypatch):
    film = {"cole": 0.1, "depth": 50, "at": [-2, 0, 2]}
    exact = solve("hot-film", **film)
    monkeypatch.setattr(hot_film, "DECAY_LENGTHS", 1.5)
    numeric = solve("hot-film", method="numeric", **film)
    assert abs(numeric.values - exact.values).min() > 2e-3 * exact.values.max()
    assert_honest(numeric, exact, 0.1)


@pytest.mark.parametrize(
    ("film", "pole"),
    [
        ((1, 1, None), 0.7316),
        ((1, 1, 10), 0.6961),
        ((1, 0.1, None), 3.224),
        ((1, 0.1, 1), 0.944),
        ((0.22, 39, None), 0.0271),
    ],
)
def test_first_pole(film, pole):
    assert first_pole(HotFilm(cole=film[0], depth=film[1], peclet=film[2])) == pytest.approx(pole, rel=2e-3)


def test_downstream_coefficients():
    terms = np.ravel(stein.downstream_terms(HotFilm(cole=1, depth=1, peclet=1), np.ones(1)))
    assert terms[[0, 2, 4, 5]] == pytest.approx([0.5120391, 0.6175792, -0.7205091, -3.034306], rel=1e-6)


def test_each_downstream_term_is_what_the_others_leave():
    def value(method, at, **more):
        return solve("hot-film", method=method, at=at, **more).values

    sensor = {"cole": 58, "depth": 39}
    moment = value("downstream", 1e4, first=2, terms=2, source="isothermal", **sensor)
    assert value("exact", 1e4, source="isothermal", **sensor) - value("exact", 1e4, **sensor) == pytest.approx(
        moment, rel=1e-3
    )
    film = {"cole": 1, "depth": 1, "peclet": 10}
    rest = value("exact", 1000, **film) - value("downstream", 1000, terms=4, **film)
    # The next terms are of order x^(−4), up to a fifth of these two.
    assert rest == pytest.approx(value("downstream", 1000, first=5, terms=6, **film), rel=0.5, abs=0)


def test_equation_80_with_its_sign_corrected():
    assert solve("hot-film", cole=58, depth=39, method="upstream-limit", at=-200).values == pytest.approx(
        1.56e-9, rel=5e-3
    )


@pytest.mark.parametrize(("cole", "overestimate"), [(58, 1.094), (0.22, 104)])
def test_the_calibration_overestimates_and_the_exact_inverse_does_not(cole, overestimate):
    film = {"cole": cole, "depth": 39, "source": "isothermal", "quantity": "shear", "at": 0}
    assert solve("hot-film", method="calibration", **film).values == pytest.approx(overestimate, rel=0.01)
    assert solve("hot-film", **film).values == pytest.approx(1, abs=1e-6)


def test_a_formula_refuses_the_wrong_side_of_the_film():
    with pytest.raises(InputError, match="behind the film"):
        solve("hot-film", cole=1, depth=1, method="leading", at=-1)


@pytest.mark.parametrize("source", ["uniform", "isothermal"])
def test_the_second_moment_is_what_the_first_terms_leave(source):
    film = {"cole": 1e4, "depth": 0.01, "source": source, "at": 1000}  # a slab that carries next to nothing
    rest = solve("hot-film", **film).values - solve("hot-film", method="downstream", terms=3, **film).values
    # The third moment's term is under 1/x of it.
    assert solve("hot-film", method="downstream", first=4, terms=4, **film).values == pytest.approx(
        rest, rel=2e-3, abs=0
    )


def test_over_a_deep_solid_the_temperature_ahead_falls_as_a_power():
    """Stein & Johansson's remark in section 5.3. The term |ξ| (iξ)^(−2/3) of the transform gives x^(−4/3)."""
    near, far = solve("hot-film", at=[-30, -60], cole=25, depth=1e4).values
    assert np.log2(near / far) == pytest.approx(4 / 3, abs=0.02)
