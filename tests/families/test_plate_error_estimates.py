"""The error estimates of boundary-layer and boundary-layer-exact on seeded random laminar cases."""

import numpy as np
import pytest
from numpy.testing import assert_array_less

from compare.evaluate import run_method
from compare.methods import METHODS
from problems.catalogue import problem_type

PROBLEM_NAMES = ("luikov", "display", "step-heating", "cooling", "thin-plate", "thin-plate")
# A hundredth of the tolerance of boundary-layer, so that the reference's error hides none of its error.
REFERENCE_RTOL = 1e-5


def generate_case(seed):
    """Return a problem, positions, a quantity, and physical settings."""
    generator = np.random.default_rng(seed)

    def draw(low, high, zero_probability=0.0):
        value = float(np.exp(generator.uniform(np.log(low), np.log(high))))
        return 0.0 if generator.random() < zero_probability else value

    name, parameters = PROBLEM_NAMES[seed % len(PROBLEM_NAMES)], {}
    quantity = "heat-flux" if generator.random() < 0.3 else "temperature"
    settings = {
        "prandtl": draw(0.01, 1e3),
        "aspect": draw(1e-3, 0.5, 0.3),
        "anisotropy": draw(0.1, 10),
        "biot": draw(1e-4, 10),
        "fluid_storage": draw(1e-3, 10, 0.3),
        "cooled_faces": int(generator.integers(1, 3)),
    }
    if name == "thin-plate":
        parameters = {"alpha": draw(1e-4, 10, 0.15), "time": draw(0.02, 5, 0.25) or None}
        if generator.random() < 0.4:
            parameters |= {"lower_share": generator.uniform(0.2, 0.8), "lower_temperature": generator.uniform(-1, 1)}
        elif generator.random() < 0.5:
            parameters |= {"back_convection": draw(0.1, 10), "back_temperature": generator.uniform(-1, 1)}
        if parameters["time"] and generator.random() < 0.3:
            parameters["heating"] = {"patches": [{"off": parameters["time"] * generator.uniform(0.2, 0.9)}]}
        at = np.concatenate([[0.0] if quantity == "temperature" else [], np.sort(generator.random(9)), [1.0]])
    else:
        settings["trailing_edge"] = edge = draw(0.1, 30)
        x = np.append(np.geomspace(1e-3, 1, 10)[:-1] * generator.uniform(1, 2, 9), 1.0)
        at = edge * x if name == "cooling" else edge / np.sqrt(x)
        parameters = {"display": {"ratio": draw(0.2, 5)}, "step-heating": {"sides": settings["cooled_faces"]}}.get(
            name, {}
        )
    problem = problem_type(name).create({key: value for key, value in parameters.items() if value is not None})
    return problem, at, quantity, METHODS[name]["boundary-layer"].select_settings(settings)


def solve_case(seed, method, **resolution):
    problem, at, quantity, settings = generate_case(seed)
    return run_method(problem, METHODS[problem.name][method], at, quantity, settings | resolution)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_numeric_error_estimate_covers_true_error(seed):
    numeric, exact = solve_case(seed, "boundary-layer"), solve_case(seed, "boundary-layer-exact", rtol=REFERENCE_RTOL)
    assert_array_less(abs(numeric.values - exact.values), numeric.error + exact.error)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4, 6, 7, 23, 31, 57])
def test_exact_error_estimate_covers_change_on_refinement(seed):
    coarse, fine = (solve_case(seed, "boundary-layer-exact", rtol=rtol) for rtol in (0.1, REFERENCE_RTOL))
    assert_array_less(fine.error.max(), coarse.error.max())
    assert_array_less(abs(coarse.values - fine.values), coarse.error)
