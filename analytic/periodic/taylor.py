"""Continues a solution of φ″ = c φ, or of s² φ″ + s φ′ = c φ, by its Taylor series; c is a polynomial in s."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from analytic.common.piecewise import Piecewise
from problems.errors import require
from problems.solution import Array

TERMS = 16  # about the middle of a step of reach 0.7, the next term is below 1e-18
POLAR_RATE = 7.0  # a step is at most a tenth of its distance from the singular point s = 0
MAX_STEPS = 200_000


@dataclass(frozen=True)
class Equation:
    coefficient: Polynomial
    polar: bool = False


@dataclass(frozen=True, eq=False)
class Continued:
    """The solution over exp(`growth`), which keeps it finite; `value` and `slope` are those at its end."""

    solution: Piecewise
    value: complex
    slope: complex
    growth: float

    def scaled(self, factor: complex) -> Piecewise:
        return Piecewise(self.solution.edges, factor * self.solution.coefficients)


def _edges(equation: Equation, start: float, end: float, reach: float) -> Array:
    """Steps over which the solution changes by about exp(reach) at most."""
    rate = math.sqrt(abs(equation.coefficient(np.linspace(start, end, 65))).max())
    length = abs(math.log(end / start)) if equation.polar else abs(end - start)
    # A coefficient that varies adds terms of its own, which eight steps keep small.
    steps = 8 + math.ceil(length * (rate + POLAR_RATE * equation.polar) / reach)
    require(steps <= MAX_STEPS, "the wave dies out in too thin a part of the domain: lower the frequency or thickness")
    return np.geomspace(start, end, steps + 1) if equation.polar else np.linspace(start, end, steps + 1)


def _fundamental(equation: Equation, middle: Array, half: Array) -> Array:
    """The series in t = (s − middle)/half of the two solutions that begin as 1 and as t: [term, solution, step]."""
    c = equation.coefficient
    local = [c.deriv(k)(middle) * half ** (k + 2) / math.factorial(k) for k in range(c.degree() + 1)]
    bend = half / middle if equation.polar else 0.0
    series = np.zeros((TERMS, 2, len(middle)), complex)
    series[0, 0] = series[1, 1] = 1
    for n in range(TERMS - 2):
        load = sum(local[k] * series[n - k] for k in range(min(len(local), n + 1)))
        if equation.polar:
            load = load / middle**2 - bend * (n + 1) * (2 * n + 1) * series[n + 1] - (bend * n) ** 2 * series[n]
        series[n + 2] = load / ((n + 1) * (n + 2))
    return series


def continued(equation: Equation, start: float, end: float, value: complex, slope: complex, reach: float) -> Continued:
    edges = _edges(equation, start, end, reach)
    half = np.diff(edges) / 2
    series, powers = _fundamental(equation, edges[:-1] + half, half), np.arange(TERMS)

    def states(t: float) -> Array:
        """[step, value or slope, solution]"""
        values, slopes = np.tensordot(t**powers, series, 1), np.tensordot(powers * t ** (powers - 1), series, 1)
        return np.stack([values, slopes / half]).transpose(2, 0, 1)

    entering = np.linalg.inv(states(-1.0))
    starts, exponents = [], [0]
    for (a, b), (c, d) in (states(1.0) @ entering).tolist():
        starts.append((value, slope))
        value, slope = a * value + b * slope, c * value + d * slope
        exponent = math.frexp(abs(value) + abs(slope))[1]  # powers of two rescale without rounding
        value, slope = value * 2.0**-exponent, slope * 2.0**-exponent
        exponents.append(exponents[-1] + exponent)
    amounts = np.einsum("sij,sj->is", entering, np.array(starts)) * np.ldexp(
        1.0, np.array(exponents[:-1]) - exponents[-1]
    )
    coefficients = (series * amounts).sum(axis=1)
    if end < start:
        edges, coefficients = edges[::-1], coefficients[:, ::-1] * (-1.0) ** powers[:, None]
    return Continued(Piecewise(edges, np.ascontiguousarray(coefficients)), value, slope, exponents[-1] * math.log(2))
