"""The differential transform series of Joneydi Shariatzadeh (eqs. 19–26), for both flows.

Two chains of powers start from 1 and from −x²/(2α). Each step is
x^p → μ(p) x^(p+2−ν)/(α (p+2−ν)(p+1−ν)), and θ′(1) = 0 fixes θ(0). The sum converges for every α,
but cancels badly as α falls, so it is formed with as many digits as its largest term asks.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from mpmath import mp
from numpy.polynomial.polynomial import polyval

from analytic.thin_plate.wall_law import power_response
from problems.common.wall_law import WallLaw
from problems.errors import require
from problems.solution import Array
from problems.thin_plate import ThinPlate


@dataclass(frozen=True)
class Chain:
    """x^start Σ cᵢ x^(i·step), for θ and for x^ν Hθ."""

    start: int
    step: Fraction
    temperature: tuple[Any, ...]
    reduced_flux: tuple[Any, ...]


def _chains(problem: ThinPlate, order: int) -> tuple[int, list[Chain]]:
    problem.require_uniform()
    require(problem.time is None and problem.alpha > 0, "the differential transform needs a steady plate with α > 0")
    return transform(problem.law, problem.alpha, order)


def coefficients(problem: ThinPlate, method: str, order: int = 9) -> dict[str, object]:
    """Those of θ, by rising power, as eq. 24 lists them."""
    chains = _chains(problem, order)[1]
    terms = sorted((float(c.start + i * c.step), float(term)) for c in chains for i, term in enumerate(c.temperature))
    finite = [(power, term) for power, term in terms if np.isfinite(term)]
    return {"series_coefficients": [term for _, term in finite], "series_powers": [power for power, _ in finite]}


def series(problem: ThinPlate, at: Array, quantity: str, order: int = 9) -> Array:
    """The series up to x^order. The default gives eq. 24 for turbulent flow and α = 1."""
    digits, chains = _chains(problem, order)
    total = np.zeros_like(at, dtype=object if digits > 33 else float)
    with mp.workdps(digits):
        for chain in chains:
            coefficients = chain.temperature if quantity == "temperature" else chain.reduced_flux
            x, step = at, float(chain.step)
            if total.dtype == object:
                x, step = np.array([mp.mpf(value) for value in at]), _exact(chain.step)
            total += x**chain.start * polyval(x**step, np.array(coefficients, dtype=total.dtype))
    values = total.astype(float)
    return values if quantity == "temperature" else values * at**-problem.law.nu


def _exact(value: Fraction) -> Any:
    return mp.mpf(value.numerator) / value.denominator


@lru_cache(maxsize=32)
def transform(law: WallLaw, alpha: float, order: int) -> tuple[int, list[Chain]]:
    """The digits needed, and both chains."""
    gamma, beta = (Fraction(value).limit_denominator(1000) for value in (law.gamma, law.beta))
    step = 1 + gamma * (1 - beta)
    powers = float(step) * np.arange(order // step + 1)
    growth = np.log10(power_response(law, powers) / (alpha * (powers + float(step)) * (powers + law.m)))
    digits = 30 + int(max(np.cumsum(growth).max(), 0))
    require(digits <= 600, f"the series would need {digits} digits at this α and order: use the method exact")
    with mp.workdps(digits):
        raw = []
        for start, coefficient in ((0, mp.one), (2, -1 / (2 * mp.mpf(alpha)))):
            terms, power = [], Fraction(start)
            while power <= order:
                response = mp.gammaprod(
                    [_exact(1 - beta), _exact(1 + power / gamma)], [_exact(1 - beta + power / gamma)]
                )
                terms.append((power, coefficient, response))
                power += step
                coefficient *= response / (alpha * _exact(power * (power - 1)))
            raw.append(terms)
        free, forced = (sum(_exact(power) * c for power, c, _ in terms) for terms in raw)
        chains = [
            Chain(start, step, tuple(mix * c for _, c, _ in terms), tuple(mix * c * r for _, c, r in terms))
            for start, mix, terms in zip((0, 2), (-forced / free, 1), raw, strict=True)
        ]
    return digits, chains
