"""An SI plate in air, for the tests of a thin plate's second stream, back face and radiation."""

from collections import defaultdict

import numpy as np
from numpy.polynomial.polynomial import polypow, polyval
from scipy.optimize import newton
from scipy.special import gamma, poch

from numeric.thin_plate import axial

SIGMA = 5.670374419e-8
AIR_PLATE = {
    "fluid.density": 1.2,
    "fluid.viscosity": 1.8e-5,
    "fluid.conductivity": 0.026,
    "fluid.heat_capacity": 1005.0,
    "fluid.velocity": 3.0,
    "fluid.temperature": 290.0,
    "plate.length": 0.2,
    "plate.thickness": 0.002,
    "plate.conductivity": 15.0,
}


def compute_isothermal_h(velocity):
    """Return the laminar heat transfer coefficient at the trailing edge of an isothermal AIR_PLATE."""
    reynolds, prandtl = 1.2 * velocity * 0.2 / 1.8e-5, 1.8e-5 * 1005 / 0.026
    return 0.3318310789 * reynolds**0.5 * prandtl ** (1 / 3) * 0.026 / 0.2


def forget_thin_plate_solutions():
    """Empty the solver's caches, which would hide a seeded fault or carry one over."""
    axial._plan.cache_clear()
    axial._get_history.cache_clear()


def build_si_case(problem, values):
    """Return the case file's tables for AIR_PLATE with `values`, by dotted name."""
    case = {"problem": problem, "fluid": {}, "plate": {}}
    for name, value in (AIR_PLATE | values).items():
        section, key = name.split(".")
        case[section][key] = value
    return case


def sum_power_series(parameters, at, term_count=160):
    """Return the steady θ of a laminar plate under unit heating, as a power series in √χ that is shot to θ′(1) = 0."""
    terms = defaultdict(float, parameters)
    powers = np.arange(term_count) / 2
    responses = gamma(2 / 3) * poch(2 / 3 + powers * 4 / 3, 1 / 3)  # H χ^p = response·χ^(p − 1/2)
    unit = np.eye(term_count)[0]

    def compute_coefficients(leading_value):
        series = leading_value * unit
        series[3] = (leading_value - terms["lower_share"] * terms["lower_temperature"]) / (0.75 * terms["alpha"])
        for k in range(term_count - 4):
            fourth_power = np.append(polypow((series + terms["ambient"] * unit)[: k + 1], 4), np.zeros(k))[k]
            radiated = terms["radiation"] * (fourth_power - (terms["surroundings"] + terms["ambient"]) ** 4 * unit[k])
            back = terms["back_convection"] * (series[k] - terms["back_temperature"] * unit[k])
            loss = responses[k + 1] * series[k + 1] + radiated + back - unit[k]
            series[k + 4] = loss / (terms["alpha"] * powers[k + 4] * (powers[k + 4] - 1))
        return series

    series = compute_coefficients(newton(lambda value: powers @ compute_coefficients(value), 0.4, tol=1e-13))
    assert abs(series[-8:]).max() < 1e-12, "the series has not converged"
    return polyval(np.sqrt(at), series)
