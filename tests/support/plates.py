"""What the tests of the plates and the hot film share."""

import mpmath as mp
import pytest
from hypothesis import strategies as st

from problems.common.wall_law import LAWS

FLOWS = pytest.mark.parametrize("flow", LAWS)
flows = st.sampled_from(list(LAWS))


def long_series(flow, z, weight):
    """Σ (−z)ⁿ g(n) weight(n), with digits to spare."""
    with mp.workdps(120):
        gamma, beta = (mp.mpf(3) / 4, mp.mpf(1) / 3) if flow == "laminar" else (mp.mpf(9) / 10, mp.mpf(1) / 9)
        h, total, term = (1 - gamma * (1 - beta)) / gamma, mp.mpf(0), mp.mpf(1)
        for n in range(1, 1500):
            total += term * weight(n - 1)
            term *= -mp.mpf(z) * mp.gammaprod([1 - beta + n * h], [1 - beta, 1 + n * h])
            if abs(term) < 1e-30:
                return float(total)
    raise AssertionError("the series has not converged")


def assert_honest(numeric, truth, tolerance=1e-4):
    error = abs(numeric.values - truth.values)
    assert error.max() <= tolerance * abs(truth.values).max()
    assert (error <= numeric.error + truth.error).all()
