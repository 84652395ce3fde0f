"""A series formula gives its own sum, or is refused."""

import mpmath as mp
import numpy as np
import pytest

from chtverify import InputError, solve
from problems.common.wall_law import LAWS
from tests.support.plates import FLOWS

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")


@FLOWS
@pytest.mark.parametrize(("problem", "parameters"), [("luikov", {}), ("display", {"ratio": 0.4})])
@pytest.mark.parametrize("settings", [{}, {"terms": 1000}])
def test_large_br_series_is_accurate_or_rejected(flow, problem, parameters, settings):
    outcomes = set()
    distances = np.geomspace(0.5, 7 if flow == "laminar" else 1.9, 12) / (1 + parameters.get("ratio", 0))
    for brun in 1 / (LAWS[flow].isothermal_nusselt * distances):
        plate = {"flow": flow, "at": brun, **parameters}
        try:
            series = solve(problem, method="large-br", **plate, **settings)
        except InputError as error:
            outcomes.add("cannot be summed" in str(error) and "rejected")
        else:
            outcomes.add("summed")
            assert series.values == pytest.approx(solve(problem, **plate).values, abs=1e-3)  # the stated tolerance
    assert outcomes == {"summed", "rejected"}


def test_large_br_series_at_small_br_is_rejected():
    with pytest.raises(InputError, match=r"cannot be summed at Br_x = 0\.1"):
        solve("luikov", method="large-br", at=0.1)


def test_partial_sum_is_given_however_far_it_is_from_the_limit():
    distance = 1 / (LAWS["laminar"].isothermal_nusselt * 0.1)
    expected = 1 - distance * mp.gamma(4 / 3) / (mp.gamma(2 / 3) * mp.gamma(5 / 3))
    assert solve("luikov", method="large-br", at=0.1, terms=2).values == pytest.approx(float(expected), rel=1e-12)
