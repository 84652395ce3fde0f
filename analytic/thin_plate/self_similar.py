"""Exact solutions of the four self-similar problems, as integrals ⟨·⟩ of `analytic.thin_plate.mellin`.

With z the problem's distance x^ν and F(z) = Σ (−z)ⁿ g(n) = 1 − ⟨π/sin πs⟩(z):

    luikov        θ_T  = F(z)
    display       θ_q  = A μ(ν) (1 − F(Z))/Z,   Z = (1 + A) z
    step-heating  θ_ns = μ(ν) ⟨Γ(s)/(1 − s)⟩(z)/z
    cooling       θ    = ⟨Γ(s)⟩(z)
"""

import numpy as np

from analytic.thin_plate import mellin
from analytic.thin_plate.wall_law import power_response
from problems.solution import Array, Profile
from problems.thin_plate import Cooling, Display, Luikov, StepHeating


def luikov(problem: Luikov, at: Array, quantity: str) -> Profile:
    # In this scaling the flux through the plate is θ_T itself.
    return mellin.integral(problem.law, mellin.COSECANT, problem.distance(at), minus=1).scaled(-1)


def display(problem: Display, at: Array, quantity: str) -> Profile:
    law, ratio = problem.law, problem.ratio
    z = (1 + ratio) * problem.distance(at)
    difference = mellin.integral(law, mellin.COSECANT, z).scaled(ratio * power_response(law, law.nu) / z)
    factor, offset = display_quantity(problem, at, quantity)
    profile = difference.scaled(factor, offset)
    return Profile(profile.values, profile.error + 4e-16 * offset)


def display_quantity(problem: Display, at: Array, quantity: str) -> tuple[Array | float, float]:
    """The factor and offset that turn θ_q into a quantity; eqs. 25 and 26 add up to T₁ + A T₂ = A."""
    law, ratio = problem.law, problem.ratio
    match quantity:
        case "upper-temperature":
            return -1 / (1 + ratio), ratio / (1 + ratio)
        case "lower-temperature":
            return ratio / (1 + ratio), ratio / (1 + ratio)
        case "heat-flux":
            return problem.distance(at) / power_response(law, law.nu), 0.0
    return 1.0, 0.0


def step_heating(problem: StepHeating, at: Array, quantity: str) -> Profile:
    law, z = problem.law, problem.distance(at)
    if quantity == "heat-flux":
        return mellin.integral(law, mellin.DECAY, z, minus=1).scaled(-1)
    return mellin.integral(law, mellin.RAMP, z).scaled(power_response(law, law.nu) / z)


def cooling(problem: Cooling, at: Array, quantity: str) -> Profile:
    law, z = problem.law, problem.distance(at)
    if quantity == "heat-flux":
        profile = mellin.integral(law, mellin.RATE, z).scaled(z)
    else:
        profile = mellin.integral(law, mellin.DECAY, z)
    lost = profile.error > 1e-3 * abs(profile.values)
    notes = (f"for η ≤ {at[lost].max():g} the value is zero within its error",) if lost.any() else ()
    return Profile(np.maximum(profile.values, 0), profile.error, notes)
