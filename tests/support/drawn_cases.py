"""What the property tests of all problems share: a strategy for sizes, and the rules that a drawn case must keep."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

import chtverify
from chtverify.cases.opening import open_case
from compare.evaluate import run_method
from compare.methods import find_method
from problems.protocols import HasBalance
from problems.solution import Array, Profile
from problems.statement import Problem

# A message with these words reports a symptom, and leaves the user without a cause.
NO_CAUSE = re.compile(r"not finite|\bnan\b|\binf\b", re.IGNORECASE)
ROUNDING = 4 * np.finfo(float).eps  # of adding a rise to a temperature in kelvin, which no estimate includes


def log_uniform(low: float, high: float) -> st.SearchStrategy[float]:
    """Positive numbers that are spread evenly over the decades, and that come close to both ends."""
    # Hypothesis's own floats and wide integers crowd at a few simple values, so the share is drawn as two digits.
    digit = st.integers(0, 99)
    shares = st.builds(lambda first, second: (first + (second + 0.5) / 100) / 100, digit, digit)
    return shares.map(lambda share: low * math.exp(share * math.log(high / low)))


def assert_sound(
    case: Mapping[str, Any],
    *,
    methods: Sequence[str] = ("exact", "numeric"),
    quantities: Sequence[str] = ("temperature",),
    at: Sequence[float] | None = None,
    balance: float | None = 1e-4,
    cells: int | None = None,
) -> str | None:
    """Holds an SI case to the rules, and returns None if it was solved, or else the message that refused it.

    The methods must agree within their estimates. If the problem has a heat balance, the first method must close it
    to `balance` plus what its own estimates allow; None leaves the balance out. A refusal must name a cause.
    `cells` fixes the mesh of `numeric`, where refining it would cost too much.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", chtverify.RangeWarning)
            for quantity in quantities:
                solutions = [
                    chtverify.solve(case, method=method, quantity=quantity, at=at, **_settings(method, cells))
                    for method in methods
                ]
                _assert_agreement(solutions)
            if balance is not None:
                _assert_balance(open_case(case, {})[0].problem, methods[0], balance, cells)
    except (chtverify.InputError, chtverify.SolverError) as refusal:
        assert not NO_CAUSE.search(str(refusal)), f"the refusal names no cause: {refusal}"
        return str(refusal)
    return None


def assert_mostly_solved(outcomes: Sequence[str | None], share: float = 0.7) -> None:
    """Keeps a test from passing by refusing everything. `outcomes` are what `assert_sound` returned."""
    refusals = [outcome for outcome in outcomes if outcome is not None]
    assert outcomes, "no case was drawn"
    assert len(refusals) <= (1 - share) * len(outcomes), f"{len(refusals)} of {len(outcomes)} refused: {refusals}"


def _settings(method: str, cells: int | None) -> dict[str, int]:
    return {"cells": cells} if cells and method == "numeric" else {}


def _assert_agreement(solutions: Sequence[chtverify.Solution]) -> None:
    for solution in solutions:
        assert np.isfinite(solution.values).all(), f"{solution.method} gave a value that is not finite"
        assert np.isfinite(solution.error).all(), f"{solution.method} gave an estimate that is not finite"
    first, *others = solutions
    for other in others:
        difference = abs(first.values - other.values)
        allowed = first.error + other.error + ROUNDING * abs(first.values)
        worst = np.argmax(difference - allowed)
        assert difference[worst] <= allowed[worst], (
            f"{first.quantity} at {first.at[worst]:g}: {first.method} gives {first.values[worst]:.12g} ± "
            f"{first.error[worst]:.2g}, and {other.method} gives {other.values[worst]:.12g} ± {other.error[worst]:.2g}"
        )


def _assert_balance(problem: Problem, method: str, tolerance: float, cells: int | None) -> None:
    """The balance of `chtverify run`. The public functions do not offer it, nor the estimates that enter it."""
    if not isinstance(problem, HasBalance):
        return
    profiles: dict[tuple[str, bytes, str], Profile] = {}

    def output(shift: float, statement: Problem, at: Array, quantity: str) -> Array:
        key = repr(statement), at.tobytes(), quantity
        if key not in profiles:
            profiles[key] = run_method(
                statement, find_method(problem.name, method), at, quantity, _settings(method, cells)
            )
        return profiles[key].values + shift * profiles[key].error

    imbalance = problem.imbalance(partial(output, 0.0))
    shifted = [problem.imbalance(partial(output, shift)) for shift in (-1.0, 1.0)]
    doubt = max(abs(other - imbalance) for other in shifted)
    assert imbalance <= tolerance + doubt, f"{method} misses the balance by {imbalance:.2g} ± {doubt:.2g}"
