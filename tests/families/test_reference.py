import numpy as np
import pytest

from chtverify import solve
from tests.support.reference_values import REFERENCE

ROWS = pytest.mark.parametrize(
    ("problem", "parameters", "trusted", "at", "values"),
    REFERENCE,
    ids=["-".join(map(str, (row[0], *row[1].values()))) for row in REFERENCE],
)


def stated_accuracy(problem, parameters):
    """Of exact, relative to each value, and of numeric, relative to the largest."""
    if problem == "hot-film":
        return (1e-9 if parameters["source"] == "uniform" else 1e-6), 1e-3
    return (1e-6 if problem == "thick-plate" else 1e-10), 1e-4


@ROWS
def test_exact(problem, parameters, trusted, at, values):
    solution, values = solve(problem, method="exact", at=at, **parameters), np.array(values)
    assert solution.values == pytest.approx(values, rel=stated_accuracy(problem, parameters)[0], abs=0)
    assert (solution.error <= stated_accuracy(problem, parameters)[0] * values).all()
    # The smallest Luikov values were formed as 1 − (1 − θ), so they carry an absolute 1e-16.
    assert (abs(solution.values - values) <= solution.error + trusted * values + 1e-16).all()


@pytest.mark.slow
@ROWS
def test_numeric(problem, parameters, trusted, at, values):
    solution = solve(problem, method="numeric", at=at, **parameters)
    error = abs(solution.values - values)
    assert error.max() <= stated_accuracy(problem, parameters)[1] * max(values)
    assert (error <= solution.error).all()
