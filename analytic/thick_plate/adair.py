"""The method of Adair & Alimbayev: a linear, quadratic or cubic Chebyshev wall temperature (eqs. 21–41).

The paper does not say how the fluid fixes the coefficients. Here they make the mismatch between the
slab's flux and the Blasius layer's orthogonal to the same polynomials. As in the paper, the heat flux
and with it the Biot and Nusselt numbers come from the slab's cosine series.
"""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, legendre

from analytic.common import slab
from analytic.thick_plate import bottom_heating
from analytic.thick_plate.galerkin import fluid_response
from problems.solution import Array
from problems.thick_plate.boundary_layer import ThickPlate

_DEGREE = 40  # of the Legendre series that holds the polynomial; only the first seven terms are not zero


def wall_polynomial(problem: ThickPlate, degree: int) -> tuple[Chebyshev, Array]:
    """Σ Cₖ Tₖ(2x − 1), and the same as a Legendre series in 2√x − 1."""
    problem.require_laminar()
    s = slab.unit_rule(2 * degree + 1)[0]
    trial = np.zeros((_DEGREE + 1, degree + 1))
    trial[: 2 * degree + 1] = legendre.legfit(
        2 * s - 1, np.polynomial.chebyshev.chebvander(2 * s**2 - 1, degree), 2 * degree
    )
    matrix = slab.stiffness(problem.aspect, problem.bottom, _DEGREE) + fluid_response(problem, _DEGREE)[1]
    coefficients = np.linalg.solve(trial.T @ matrix @ trial, trial.T @ bottom_heating.load(problem, _DEGREE))
    return Chebyshev(coefficients, [0, 1]), (trial @ coefficients)[: 2 * degree + 1]


def slab_flux(wall: Chebyshev, aspect: float, bottom: str, at: Array) -> Array:
    """Eqs. 30 and 39. The series falls only as 1/m, and that part is summed in closed form."""
    m = np.arange(1, int(5 / aspect) + 2000)
    waves, sign, slope, third = np.pi * m, (-1.0) ** m, wall.deriv(), wall.deriv(3)
    slow = (sign * slope(1) - slope(0)) / waves**2
    modes = slow - (sign * third(1) - third(0)) / waves**4
    closed = (slope(0) * np.log(2 * np.sin(np.pi * at / 2)) - slope(1) * np.log(2 * np.cos(np.pi * at / 2))) / np.pi
    rest = slab.cosine_sum(slab.conductance(aspect, bottom, waves) * modes - aspect * waves * slow, at)
    return 1 - (bottom == "temperature") * wall.integ(lbnd=0)(1) - 2 * (aspect * closed + rest)


def _solve(problem: ThickPlate, at: Array, quantity: str, degree: int) -> Array:
    polynomial, series = wall_polynomial(problem, degree)
    if problem.below:
        return bottom_heating.interior(problem, series, at)[0]
    if quantity == "temperature":
        return polynomial(at)
    return slab_flux(polynomial, problem.aspect, problem.bottom, at) + bottom_heating.flux_at_cold_wall(problem, at) - 1


def coefficients(problem: ThickPlate, method: str) -> dict[str, object]:
    """The Cₖ of eq. 21, and the γₖ of eq. 37, of θ."""
    polynomial = wall_polynomial(problem, 1 + ("linear", "quadratic", "cubic").index(method))[0]
    powers = polynomial.convert(kind=Polynomial, domain=[0, 1], window=[0, 1])
    return {"chebyshev_coefficients": polynomial.coef.tolist(), "power_coefficients": powers.coef.tolist()}


def linear(problem: ThickPlate, at: Array, quantity: str) -> Array:
    return _solve(problem, at, quantity, 1)


def quadratic(problem: ThickPlate, at: Array, quantity: str) -> Array:
    return _solve(problem, at, quantity, 2)


def cubic(problem: ThickPlate, at: Array, quantity: str) -> Array:
    return _solve(problem, at, quantity, 3)
