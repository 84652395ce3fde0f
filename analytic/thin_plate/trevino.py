"""The perturbation solutions of Treviño & Liñán, corrected as docs/errata.md lists.

The paper treats laminar flow. Each result is written here for a general wall law, and reduces to the
paper's equation for laminar flow.
"""

import numpy as np
from scipy.special import gamma

from analytic.thin_plate import axial, mellin
from analytic.thin_plate.wall_law import power_response
from problems.common.wall_law import WallLaw
from problems.errors import require
from problems.solution import Array, Profile
from problems.thin_plate import Cooling, StepHeating, ThinPlate

Powers = list[tuple[float, float]]  # Σ c x^p, as (p, c)
_LONG_PLATE = 1e-9  # an α at which the plate is some 100,000 leading-edge layers long


def _total_flux(law: WallLaw, terms: Powers) -> float:
    return float(sum(c * power_response(law, p) / (p + law.m) for p, c in terms))


def _evaluate(law: WallLaw, terms: Powers, at: Array, quantity: str) -> Array:
    if quantity == "heat-flux":
        terms = [(p - law.nu, c * float(power_response(law, p))) for p, c in terms]
    return sum((c * at**p for p, c in terms), np.zeros_like(at))


def large_alpha_terms(law: WallLaw, count: int) -> list[Powers]:
    """θ₀, θ₁, … of eq. 10. Each constant makes the next order solvable: θₙ gives off no net heat."""
    orders: list[Powers] = [[(0.0, law.m)]]
    for n in range(1, count):
        step = 1 + law.m
        terms = [(p + step, c * float(power_response(law, p)) / ((p + step) * (p + law.m))) for p, c in orders[-1]]
        if n == 1:
            terms.append((2.0, -0.5))
        orders.append([(0.0, -law.m * _total_flux(law, terms)), *terms])
    return orders


def large_alpha(problem: ThinPlate, at: Array, quantity: str, terms: int = 3) -> Array:
    """Eqs. 10 and 15–19."""
    _require_steady(problem)
    require(problem.alpha > 0, "the large-α series needs α > 0")
    orders = enumerate(large_alpha_terms(problem.law, terms))
    inverse = np.float64(1 / problem.alpha)
    return sum((_evaluate(problem.law, order, at, quantity) * inverse**n for n, order in orders), np.zeros_like(at))


def large_alpha_transient(problem: ThinPlate, at: Array, quantity: str) -> Array:
    """Eqs. 34 and 39–42."""
    return _evaluate(problem.law, _list_transient_terms(problem)[0], at, quantity)


def large_alpha_transient_rate(problem: ThinPlate, at: Array) -> Profile:
    """Return ∂θ/∂τ of `large_alpha_transient`."""
    return Profile(_evaluate(problem.law, _list_transient_terms(problem)[1], at, "temperature"), np.zeros_like(at))


def _list_transient_terms(problem: ThinPlate) -> tuple[Powers, Powers]:
    """Return the terms of θ and those of ∂θ/∂τ."""
    problem.require_uniform()
    require(problem.time and problem.alpha > 0, "the transient series needs a time and α > 0")
    law, time, m = problem.law, problem.time or 0.0, problem.law.m
    (_, steady), *shape = large_alpha_terms(law, 2)[1]
    mean = sum(c / (p + 1) for p, c in shape) / m

    def combine(rise: float, lag: float) -> Powers:
        edge = steady * rise - (mean + steady / m) * lag
        return [(0.0, m * rise + edge / problem.alpha), *((p, c * rise / problem.alpha) for p, c in shape)]

    decay = np.exp(-time / m)
    return combine(-np.expm1(-time / m), time * decay), combine(decay / m, (1 - time / m) * decay)


def outer(problem: ThinPlate, at: Array, quantity: str) -> Array:
    """Eq. 21: no axial conduction."""
    _require_steady(problem)
    return at**problem.law.nu / power_response(problem.law, problem.law.nu)


def leading_layer(flow: str, xi: Array) -> Array:
    """ψ(ξ) of eqs. 24–26, the edge of a plate so long that its far end is not felt."""
    plate = ThinPlate(flow=flow, alpha=_LONG_PLATE)
    law = plate.law
    width = _LONG_PLATE ** (1 / (2 - law.nu))
    x = xi * width
    psi = axial.exact(plate, np.minimum(x, 0.5), "temperature").values
    return np.where(x < 0.5, psi / width**law.nu, xi**law.nu / power_response(law, law.nu))


def leading_edge(problem: ThinPlate, at: Array, quantity: str) -> Array:
    """Eqs. 22–26."""
    if problem.alpha == 0:
        return outer(problem, at, quantity)
    _require_steady(problem)
    width = problem.alpha ** (1 / (2 - problem.law.nu))
    return width**problem.law.nu * leading_layer(problem.flow, at / width)


def trailing_rate(law: WallLaw) -> float:
    """k in Φ = exp(−kζ)/k, which solves eqs. 29–30 exactly; eq. 31 rounds it to 1.2."""
    return float(gamma(1 - law.beta) ** (1 / (2 - law.beta)))


def trailing_width(law: WallLaw, alpha: float) -> float:
    """The length that scales ζ in eq. 28."""
    return float((alpha * law.gamma**law.beta) ** (1 / (2 - law.beta)))


def trailing_edge(problem: ThinPlate, at: Array, quantity: str) -> Array:
    """Eqs. 27–31."""
    law, base = problem.law, outer(problem, at, quantity)
    if problem.alpha == 0:
        return base
    length = trailing_width(law, problem.alpha) / trailing_rate(law)
    return base - law.nu / power_response(law, law.nu) * length * np.exp((at - 1) / length)


def composite(problem: ThinPlate, at: Array, quantity: str) -> Array:
    """Both layers, less the outer solution that they share."""
    return leading_edge(problem, at, quantity) + trailing_edge(problem, at, quantity) - outer(problem, at, quantity)


def _require_steady(problem: ThinPlate) -> None:
    problem.require_uniform()
    require(problem.time is None, "this formula is for the steady plate: omit time")


def heating_early(problem: StepHeating, at: Array, quantity: str) -> Array:
    """Eq. 48, Ω = 1 − 1/(2η^ν), over the steady temperature."""
    z = problem.distance(at)
    return (1 - 1 / (2 * z)) * power_response(problem.law, problem.law.nu) / z


def heating_steady(problem: StepHeating, at: Array, quantity: str) -> Array:
    """Eq. 47: the steady state."""
    return np.ones_like(at)


def heating_late(problem: StepHeating, at: Array, quantity: str) -> Array:
    """Eq. 49 with the exponential tail of φ given after eq. 51."""
    law, z = problem.law, problem.distance(at)
    saddle, tail = _exponential_tail(law, z)
    return 1 - power_response(law, law.nu) * tail / (z * saddle)


def cooling_early(problem: Cooling, at: Array, quantity: str) -> Array:
    """Eq. A8."""
    return 1 - 1 / problem.distance(at)


def cooling_late(problem: Cooling, at: Array, quantity: str) -> Array:
    """Eq. A7, with the constant and the algebraic factor that the paper leaves open."""
    return _exponential_tail(problem.law, problem.distance(at))[1]


def _exponential_tail(law: WallLaw, z: Array) -> tuple[Array, Array]:
    """The saddle point of ⟨Γ(s)⟩(z) and the integral's leading term for small z."""
    constant, rate, shift = mellin.far_form(law)
    beta = law.beta
    saddle = (rate / z) ** (1 / (1 - beta))
    factor = constant * (2 * np.pi) ** (-beta / 2) / np.sqrt(1 - beta)
    return saddle, factor * saddle ** (-beta * (shift + 0.5)) * np.exp(-(1 - beta) * saddle)
