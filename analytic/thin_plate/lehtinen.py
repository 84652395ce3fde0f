"""The series of Lehtinen & Karvinen, corrected as docs/errata.md lists.

The small-argument series come from an expansion by the Leibniz rule whose higher coefficients diverge.
All sums are therefore cut at one index N, and the result depends on that `cut`.
"""

from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import factorial, gamma, perm

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import beta as beta_function

from analytic.thin_plate.self_similar import display_quantity
from analytic.thin_plate.summation import discard_inaccurate
from problems.common.wall_law import WallLaw
from problems.solution import Array
from problems.thin_plate import Display, Luikov, SelfSimilar, StepHeating

DEFAULT_TERMS = 200  # they stand for the infinite series, where it has converged by then
UNIFORM_FLUX_NUSSELT = 0.46  # laminar, as the paper rounds it for Fig. 4


def _rational(value: float) -> Fraction:
    return Fraction(value).limit_denominator(1000)


@cache
def leibniz_sums(law: WallLaw, argument: float, extra: int, cut: int) -> tuple[float, list[Fraction]]:
    """The double sums of eqs. 11, 22 and 32 for each j, as a common factor and exact fractions.

    `argument` is that of the Γ in front of the sum; `extra` is 1 for eq. 11, whose product is longer.
    """
    beta, power = _rational(law.beta), _rational(-law.nu / law.gamma)
    base, count = _rational(argument) + beta, cut + extra + 1
    # The sum over r is the j-th forward difference of the sum over i, taken at j − r = 0, 1, …
    row = []
    for k in range(count):
        total, term = Fraction(0), (k * power) ** extra
        for i in range(cut + 1):
            total += term
            term *= (-beta - i) / (i + 1) * (k * power - extra - i) / (base + i)
        row.append(total)
    sums = []
    for j in range(count):
        sums.append(row[0] / factorial(j))
        row = [after - before for before, after in pairwise(row)]
    factor = gamma(law.beta) * gamma(argument) / (law.constant * gamma(argument + law.beta))
    return factor, sums


@cache
def _divisors(law: WallLaw, argument: float, extra: int, cut: int) -> Array:
    """Σⱼ aⱼ i!/(i − j)! for i = 1 … N, up to the sign and scale of each equation."""
    factor, sums = leibniz_sums(law, argument, extra, cut)
    totals = (sum(perm(i, j) * a for j, a in enumerate(sums)) for i in range(1, cut + 1))
    return factor * np.array([float(total) for total in totals])


def _equation(problem: SelfSimilar) -> tuple[float, int, float]:
    """The arguments of `leibniz_sums` for eq. 11, 22 or 32, and the factor that makes its sums the aⱼ."""
    law = problem.law
    if isinstance(problem, StepHeating):
        return (2 - law.m) / law.gamma + 1, 1, 1 / law.nu / problem.sides
    return (
        ((2 - law.m) / law.gamma, 0, 1 / law.gamma)
        if isinstance(problem, Display)
        else (1 / law.gamma, 0, -1 / law.gamma)
    )


def _powers(problem: SelfSimilar, cut: int) -> Array:
    """c₁ to c_N of eq. 13, 24 or 34."""
    argument, extra, scale = _equation(problem)
    size, both = (problem.ratio, -1 - problem.ratio) if isinstance(problem, Display) else (1, 1)
    return -size * np.cumprod(1 / (both * scale * _divisors(problem.law, argument, extra, cut)))


def power_series(problem: SelfSimilar, at: Array, quantity: str, cut: int = 20) -> Array:
    """Eqs. 11–13, where two cooled sides double K; eqs. 22–24; or the difference in eqs. 32–34."""
    powers = _powers(problem, cut)
    return discard_inaccurate(at * polyval(at, powers), at * polyval(at, abs(powers)))


def coefficients(problem: SelfSimilar, method: str, cut: int = 20, terms: int = DEFAULT_TERMS) -> dict[str, object]:
    """The cᵢ or dᵢ with their powers, and the aⱼ from j = 0. Those of the step in heating are for its cooled sides."""
    if method == "large-br":
        first, size, both = (1, problem.ratio, 1 + problem.ratio) if isinstance(problem, Display) else (0, 1, 1)
        series = size * np.cumprod([1, *(both * _ratios(problem.law, first, terms))])
        return {"series_coefficients": series.tolist(), "series_powers": (-np.arange(terms)).tolist()}
    argument, extra, scale = _equation(problem)
    factor, sums = leibniz_sums(problem.law, argument, extra, cut)
    return {
        "series_coefficients": _powers(problem, cut).tolist(),
        "series_powers": list(range(1, cut + 1)),
        "equation_coefficients": [scale * factor * float(each) + 0.0 for each in sums],
    }


def constant_h(problem: StepHeating, at: Array, quantity: str) -> Array:
    """The lower curve of Fig. 4: the steady uniform-flux coefficient at all times."""
    nusselt = UNIFORM_FLUX_NUSSELT if problem.flow == "laminar" else problem.law.uniform_flux_nusselt
    return -np.expm1(-problem.sides * nusselt * at)


def luikov_large_br(problem: Luikov, at: Array, quantity: str, terms: int | None = None) -> Array:
    """Eqs. 16–17, Payvar's series."""
    return _reciprocal_series(problem.law, at, 0, terms)


def luikov_asymptote(problem: Luikov, at: Array, quantity: str) -> Array:
    """θ_T = c Br: the wall stays at the bottom temperature."""
    return problem.law.isothermal_nusselt * at


def display_small_br(problem: Display, at: Array, quantity: str, cut: int = 20) -> Array:
    """Eqs. 32–34."""
    return _from_difference(problem, at, quantity, power_series(problem, at, quantity, cut))


def display_large_br(problem: Display, at: Array, quantity: str, terms: int | None = None) -> Array:
    """Eqs. 28–29."""
    series = _reciprocal_series(problem.law, at / (1 + problem.ratio), 1, terms)
    return _from_difference(problem, at, quantity, problem.ratio * series)


def display_asymptote(problem: Display, at: Array, quantity: str) -> Array:
    """Both faces at one temperature, so the heat splits as the two resistances do."""
    share = problem.ratio / (1 + problem.ratio)
    return _from_difference(problem, at, quantity, share * problem.law.uniform_flux_nusselt * at)


def _ratios(law: WallLaw, first: int, terms: int) -> Array:
    """Of each dᵢ to the one before."""
    i = np.arange(first, first + terms - 1)
    return -beta_function(law.beta, (1 + i * law.nu) / law.gamma) / (law.constant * law.gamma)


def _reciprocal_series(law: WallLaw, brun: Array, first: int, terms: int | None) -> Array:
    """Return the sum of `terms` terms, or without them that of the infinite series."""
    total, magnitude, last_term = np.ones((3, *brun.shape))
    for ratio in _ratios(law, first, terms or DEFAULT_TERMS)[::-1]:
        factor = ratio / brun
        total, magnitude, last_term = 1 + factor * total, 1 + abs(factor) * magnitude, factor * last_term
    return discard_inaccurate(total, magnitude, 0.0 if terms else abs(last_term))


def _from_difference(problem: Display, at: Array, quantity: str, difference: Array) -> Array:
    factor, offset = display_quantity(problem, at, quantity)
    return offset + factor * difference
