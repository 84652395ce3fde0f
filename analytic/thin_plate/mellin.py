"""Mellin–Barnes integrals over the coefficients that all self-similar problems share.

    g(n) = 1/∏ⱼ₌₁ⁿ μ(jν),      ⟨a⟩(y) = (1/2πi) ∫ a(s) g(s) yˢ ds   along Re s = 1/2

Each y is integrated along the vertical line where the integrand is smallest, with the residues of the
poles crossed on the way. That keeps the relative accuracy in both tails.
"""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np
from scipy.special import bernoulli, gamma, gammaln, loggamma

from problems.common.wall_law import WallLaw
from problems.solution import Array, Profile

STEP = 1 / 12  # poles lie 1/2 from each line, so the trapezoid rule is good to exp(−π/STEP) = 4e-17
BLOCK = 24
NODES = 32 * BLOCK
ROUNDING = 1e-13  # of ln g and of the sums; ten times what 40-digit series show
_SUMMED = 120


@dataclass(frozen=True)
class Kernel:
    """a(s), the lines to choose from, and the residues of a at the integers between them."""

    name: str
    lines: tuple[float, ...]
    residues: tuple[tuple[int, float], ...]

    def log(self, s: Array) -> Array:
        match self.name:
            case "cosecant":
                return loggamma(s) + loggamma(1 - s)
            case "ramp":
                return loggamma(s) - np.log(1 - s)
            case "rate":
                return loggamma(s + 1)
        return loggamma(s)


_TAIL = (2.5, 6.5, 12.5, 20.5, 32.5)
COSECANT = Kernel("cosecant", (-1.5, 0.5, 2.5), ((-1, -1.0), (0, 1.0), (1, -1.0), (2, 1.0)))  # π/sin πs
DECAY = Kernel("decay", (-1.5, 0.5, *_TAIL), ((-1, -1.0), (0, 1.0)))  # Γ(s)
RAMP = Kernel("ramp", (-1.5, 0.5, *_TAIL), ((-1, -0.5), (0, 1.0), (1, -1.0)))  # Γ(s)/(1 − s)
RATE = Kernel("rate", (-1.5, 0.5, *_TAIL), ((-1, 1.0),))  # Γ(s + 1)


def integral(law: WallLaw, kernel: Kernel, y: Array, minus: float = 0.0) -> Profile:
    """⟨a⟩(y) − minus; the subtraction is exact where `minus` is the limit for large y."""
    lines = _lines(law, kernel)
    log_y = np.log(y)
    sizes = np.array([line.log_size + line.abscissa * log_y for line in lines])
    best = sizes.argmin(axis=0)
    values, error = np.empty_like(y), np.empty_like(y)
    for index, line in enumerate(lines):
        chosen = np.flatnonzero(best == index)
        for start in range(0, chosen.size, 4096):
            part = chosen[start : start + 4096]
            size = np.exp(sizes[index, part])
            crossed = sum(weight * y[part] ** n for n, weight in line.poles.items() if n)
            constant = line.poles.get(0, 0.0) - minus
            values[part] = constant + crossed + size * _fourier_sum(line.weights, STEP * log_y[part])
            error[part] = (ROUNDING + 4e-16 * abs(sizes[index, part])) * (size + abs(crossed))
    return Profile(values, error + 4e-16 * abs(values) + 1e-300)


def _fourier_sum(weights: Array, angle: Array) -> Array:
    """Re Σ wₖ e^(ikθ) with k split in two digits, which needs few exponentials."""
    fine = np.exp(1j * angle[:, None] * np.arange(BLOCK))
    coarse = np.exp(1j * angle[:, None] * np.arange(0, weights.size, BLOCK))
    return ((coarse @ weights) * fine).sum(axis=1).real


@dataclass(frozen=True, eq=False)
class _Line:
    abscissa: float
    log_size: float
    weights: Array
    poles: dict[int, float]


@cache
def _lines(law: WallLaw, kernel: Kernel) -> list[_Line]:
    lines = []
    for abscissa in kernel.lines:
        s = abscissa + 1j * STEP * np.arange(NODES)
        weights = np.exp(kernel.log(s) + _log_g_on_line(law, abscissa)) * STEP / np.pi
        weights[0] /= 2
        size = abs(weights).sum()
        blocks = (weights / size).reshape(-1, BLOCK)
        poles = {
            n: np.sign(0.5 - n) * residue * _g_at_integer(law, n)
            for n, residue in kernel.residues
            if min(abscissa, 0.5) < n < max(abscissa, 0.5)
        }
        lines.append(_Line(abscissa, np.log(size), blocks[abs(blocks).max(axis=1) > 1e-19], poles))
    return lines


def _log_response(law: WallLaw, s: Array) -> Array:
    """ln μ(sν)."""
    u = s * law.nu / law.gamma + (1 - law.beta) / 2
    return gammaln(1 - law.beta) + law.beta * np.log(u) + _remainder(law.beta, u)


def _g_at_integer(law: WallLaw, n: int) -> float:
    # μ(0) = 1, so g(−1) = g(0) = 1.
    return float(np.exp(-_log_response(law, np.arange(1, n + 1) + 0j).sum().real))


@cache
def _log_g_on_line(law: WallLaw, abscissa: float) -> Array:
    s = abscissa + 1j * STEP * np.arange(NODES)
    if abscissa > 0.5:
        return _log_g_on_line(law, abscissa - 1) - _log_response(law, s)
    if abscissa < 0.5:
        return _log_g_on_line(law, abscissa + 1) + _log_response(law, s + 1)
    beta, h, shift = law.beta, law.nu / law.gamma, _shift(law)
    leading = s * np.log(gamma(1 - beta) * h**beta) + beta * (loggamma(s + 1 + shift) - gammaln(1 + shift))
    return _remainder_sum(law, s) - _remainder_sum(law, np.zeros(1, complex)) - leading


def far_form(law: WallLaw) -> tuple[float, float, float]:
    """G, r and d in g(s) ~ G r^(−s) Γ(s + 1 + d)^(−β) for large s."""
    beta, shift = law.beta, _shift(law)
    constant = np.exp(beta * gammaln(1 + shift) - _remainder_sum(law, np.zeros(1, complex))[0].real)
    return constant, gamma(1 - beta) * (law.nu / law.gamma) ** beta, shift


def _shift(law: WallLaw) -> float:
    return law.m / (2 * law.nu)


@cache
def _stirling(beta: float) -> list[tuple[int, float]]:
    """Powers and coefficients of the expansion of `_remainder` in 1/u."""
    numbers, a = bernoulli(15), (1 + beta) / 2
    return [
        (k - 1, -2 * sum(comb(k, j) * numbers[j] * a ** (k - j) for j in range(k + 1)) / (k * (k - 1)))
        for k in range(3, 16, 2)
    ]


def _remainder(beta: float, u: Array) -> Array:
    """ln Γ(u + (1+β)/2) − ln Γ(u + (1−β)/2) − β ln u, without cancellation at large u."""
    result, inverse_square = np.zeros_like(u), 1 / (u * u)
    for _, coefficient in reversed(_stirling(beta)):
        result = (result + coefficient) * inverse_square
    near = abs(u) < 10
    v = u[near]
    result[near] = loggamma(v + (1 + beta) / 2) - loggamma(v + (1 - beta) / 2) - beta * np.log(v)
    return result


def _remainder_sum(law: WallLaw, s: Array) -> Array:
    """Σ over j ≥ 1 of the remainder at j + s, with an Euler–Maclaurin tail."""
    h, start = law.nu / law.gamma, s + _shift(law)
    total = _remainder(law.beta, h * (start[:, None] + np.arange(1, _SUMMED))).sum(axis=1)
    a = start + _SUMMED
    for p, coefficient in _stirling(law.beta):
        tail = a / (p - 1) + 0.5 + p / (12 * a) - p * (p + 1) * (p + 2) / (720 * a**3)
        total += coefficient * tail / (h * a) ** p
    return total
