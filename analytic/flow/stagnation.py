"""Stagnation flow, with v = y V(x) and θ = g0(x) + y² g2(x), by Chebyshev collocation.

The unknowns are second derivatives, which are integrated, so that no differentiation matrix costs digits.
"""

from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from analytic.flow.fields import Pair
from problems.errors import SolverError
from problems.flow.stagnation import POWER_LAW, Stagnation
from problems.solution import FLUID, Array, FieldProfile, Profile

DEGREES = 96, 128, 176, 224, 288  # each is compared with the one before, until θ is as good as promised
PROMISED = 1e-10
UNBOUNDED = 144  # the Reynolds number at which x = 1 is η = 12, where the boundary layer has died out
STEP = 1e-30  # imaginary, so that slopes are exact


@cache
def _operators(degree: int) -> tuple[Array, Array, Array]:
    """The nodes from 0 to 1, the map from values there to coefficients, and the integral from 0 to each."""
    nodes = chebyshev.chebpts2(degree + 1)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    integral = chebyshev.chebvander(nodes, degree + 1) @ chebyshev.chebint(to_series, lbnd=-1, scl=0.5)
    return (nodes[:, None] + 1) / 2, to_series, integral


def _profiles(problem: Stagnation, unknowns: Array) -> dict[str, Array]:
    """Each column of unknowns holds, for V, g0 and g2 in turn, the value and slope at the wall and then the bend."""
    found, integral = dict[str, Array](), _operators(len(unknowns) // 3 - 3)[2]
    for name, part in zip(("V", "g0", "g2"), np.split(unknowns, 3), strict=True):
        slope = part[1] + integral @ part[2:]
        found |= {name: part[0] + integral @ slope, f"{name}'": slope, f"{name}''": part[2:]}
    found["τ"] = 1 + problem.overheat * found["g0"]
    found["μ"] = found["τ"] ** POWER_LAW
    found["ρu"] = -problem.spread * integral @ (found["V"] / found["τ"])
    return found


def _in_slab(problem: Stagnation, f: dict[str, Array], x: Array | float) -> tuple[Array, Array]:
    """g0 and g2, from g2'' = 0 and g0'' + 2m g2 = 0."""
    first, second = (problem.k_ratio * f["μ"][0] * f[name][0] for name in ("g0'", "g2'"))
    bend = problem.spread * (f["g2"][0] * x**2 + second * x**3 / 3)
    return f["g0"][0] + first * x - bend, f["g2"][0] + second * x


def _residuals(problem: Stagnation, inflow: float, unknowns: Array) -> Array:
    f, reynolds, peclet = _profiles(problem, unknowns), problem.reynolds, problem.reynolds * problem.prandtl
    V, flow, μ = f["V"], f["ρu"], f["μ"]
    thickening, back = POWER_LAW * μ / f["τ"] * problem.overheat * f["g0'"], _in_slab(problem, f, -problem.thickness)
    return np.vstack(
        [
            μ * f["V''"] + thickening * f["V'"] + reynolds * (1 - flow * f["V'"] - V**2 / f["τ"]),
            μ * f["g0''"] + thickening * f["g0'"] + 2 * problem.spread * f["g2"] - peclet * flow * f["g0'"],
            f["g2''"] - peclet * (flow * f["g2'"] + 2 * V * f["g2"]),
            [V[0], V[-1] - inflow, f["g0"][-1], f["g2"][-1], back[0] - 1, back[1] - problem.curvature],
        ]
    )


def _newton(problem: Stagnation, inflow: float, unknowns: Array) -> Array:
    for _ in range(30):
        found = _residuals(problem, inflow, unknowns + STEP * 1j * np.eye(len(unknowns)))
        step = np.linalg.solve(found.imag / STEP, found.real[:, :1])
        unknowns = unknowns - step
        if abs(step).max() < 1e-9 * abs(unknowns).max():  # the next would be the square of that
            return unknowns
    raise SolverError("Newton's method did not converge on the stagnation flow")


@lru_cache(maxsize=32)
def _solved(problem: Stagnation, degree: int) -> dict[str, Array]:
    x, to_series, _ = _operators(degree)
    rate, inflow = 1.2 * problem.reynolds**0.5, 1.0
    if problem.reynolds < UNBOUNDED:
        unbounded = _solved(Stagnation(shape=problem.shape, reynolds=UNBOUNDED), degree)["V"]
        inflow = float(chebyshev.chebval(2 * (problem.reynolds / UNBOUNDED) ** 0.5 - 1, to_series @ unbounded)[0])
    unknowns = np.vstack([[[0], [rate]], -(rate**2) * np.exp(-rate * x), np.zeros((2 * degree + 6, 1))])
    for overheat in np.linspace(0, problem.overheat, 1 + int(np.ceil(abs(np.log1p(problem.overheat)) / 0.5))):
        unknowns = _newton(replace(problem, overheat=overheat), inflow, unknowns)
    return _profiles(problem, unknowns)


def _values(problem: Stagnation, degree: int, quantity: str, points: Array, region: Array) -> Array:
    f, (_, to_series, integral), (x, y) = _solved(problem, degree), _operators(degree), points.T[:2]
    m, u, slope = problem.spread, f["ρu"] * f["τ"], problem.overheat * f["ρu"] * f["g0'"] - problem.spread * f["V"]

    def at(profile: Array, where: Array | float = x) -> Array:
        return chebyshev.chebval(np.clip(2 * where - 1, -1, 1), (to_series @ profile)[:, 0])

    if quantity == "temperature":
        level, bend = _in_slab(problem, f, x)
        return np.where(region == FLUID, at(f["g0"]) + y**2 * at(f["g2"]), level + y**2 * bend)
    if quantity == "pressure":
        stress = f["μ"] * (2 * slope - 2 / 3 * (slope + m * f["V"])) / problem.reynolds
        on_axis = integral @ (m * f["μ"] * f["V'"] / problem.reynolds - f["ρu"] * slope) + stress
        return (at(on_axis) - at(on_axis, 0.5) - (y**2 - 0.25) / 2) * (region == FLUID)
    if quantity == "heat-flux":
        return -at(f["μ"] * f["g0'"]) - y**2 * at(f["g2'"])
    return (at(u) if quantity == "u" else y * at(f["V"])) * (region == FLUID)


@lru_cache(maxsize=32)
def _pair(problem: Stagnation) -> tuple[Pair, tuple[str, ...]]:
    for coarse, fine in pairwise(DEGREES):
        pair = Pair(problem, partial(_values, problem, coarse), partial(_values, problem, fine))
        notes = pair.shortfall(PROMISED)
        if not notes:
            break
    return pair, notes


def exact(problem: Stagnation, at: Array, quantity: str) -> Profile:
    pair, notes = _pair(problem)
    return replace(pair.on_wall(at, quantity), notes=notes)


def field(problem: Stagnation, points: Array, region: Array, quantity: str = "temperature") -> FieldProfile:
    pair, notes = _pair(problem)
    return replace(pair.field(points, region, quantity), notes=notes)
