"""At time 0 every method of a transient thin plate gives the initial state."""

import numpy as np
import pytest

from chtverify import InputError, solve
from compare.methods import METHODS
from tests.support.plate_terms import build_si_case, compute_isothermal_h

CAPACITY = {"plate.density": 2700, "plate.heat_capacity": 900, "plate.time": 40}
DRIVES = {
    "thin-plate": ({"plate.heat_flux": 700}, 290),
    "step-heating": ({"plate.heat_flux": 700}, 290),
    "cooling": ({"plate.initial_temperature": 365}, 365),
}
PAIRS = [(problem, method) for problem in DRIVES for method in METHODS[problem]]


@pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
@pytest.mark.parametrize("flow", ["laminar", "turbulent"])
@pytest.mark.parametrize(("problem", "method"), PAIRS)
def test_si_case_starts_at_its_initial_temperature(problem, method, flow):
    drive, expected = DRIVES[problem]
    case = build_si_case(problem, CAPACITY | drive | {"fluid.flow": flow})
    solution = solve(case, method=method, time=0, at=[0, 0.07, 0.2])
    assert solution.values.tolist() == [expected] * 3
    assert not solution.error.any()


@pytest.mark.parametrize("method", ["exact", "numeric"])
def test_dimensionless_history_starts_at_the_initial_state(method):
    history = solve("thin-plate", alpha=0.3, time=[0, 0.4], at=0.6, method=method).values[:, 0]
    assert history.tolist() == [0, solve("thin-plate", alpha=0.3, time=0.4, at=0.6, method=method).values[0]]
    for problem, start, expected in (("step-heating", 0, 0), ("cooling", np.inf, 1)):
        later = solve(problem, at=2.5, method=method).values[0]
        assert solve(problem, at=[start, 2.5], method=method).values.tolist() == [expected, later]


def test_heating_that_varies_in_time_starts_at_zero():
    for heating in ({"patches": [{"on": 0.2, "level": 3}]}, lambda x, t: 3 * t + 0 * x):
        assert not solve("thin-plate", alpha=0.3, time=0, heating=heating).values.any()


@pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
def test_cooling_plate_starts_with_the_isothermal_flux():
    case = build_si_case("cooling", CAPACITY | DRIVES["cooling"][0])
    flux = solve(case, method="exact", time=0, at=0.05, quantity="heat-flux")
    assert flux.values == pytest.approx(75 * 2 * compute_isothermal_h(3.0), rel=1e-9)  # the digits of its constant


@pytest.mark.parametrize(
    ("problem", "at"), [("luikov", 0), ("cooling", 0), ("step-heating", np.inf), ("step-heating", -2)]
)
def test_other_positions_outside_the_domain_are_rejected(problem, at):
    with pytest.raises(InputError, match="must be from"):
        solve(problem, at=at)
