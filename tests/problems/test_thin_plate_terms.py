"""The parameters of a thin plate's second stream, back face and radiation, and their SI keys."""

import pytest

from chtverify import InputError, solve
from problems.thin_plate import ThinPlate
from tests.support.plate_terms import AIR_PLATE, SIGMA, compute_isothermal_h

UPPER_H = compute_isothermal_h(3.0)


def test_absent_terms_add_no_parameters():
    problem, _ = ThinPlate.from_si(AIR_PLATE | {"plate.heat_flux": 700.0, "plate.sides": 1})
    assert set(problem.parameters) == {"flow", "alpha"}
    assert problem.default_method == "exact"


def test_two_streams_scale_by_the_sum_of_their_coefficients():
    extra = {
        "fluid.lower_velocity": 12.0,
        "fluid.lower_temperature": 350.0,
        "plate.heat_flux": 700.0,
        "plate.conductivity_along": 40.0,
        "plate.emissivity": 0.8,
        "plate.surroundings": 260.0,
    }
    problem, scales = ThinPlate.from_si(AIR_PLATE | extra)
    h = 3 * UPPER_H  # four times the speed doubles a laminar coefficient
    unit = 700 / h
    assert problem.parameters == pytest.approx(
        {
            "flow": "laminar",
            "alpha": 40 * 0.002 / (h * 0.2**2),
            "sides": 2,
            "lower_share": 2 / 3,
            "lower_temperature": 60 / unit,
            "radiation": 2 * 0.8 * SIGMA * unit**4 / 700,
            "ambient": 290 / unit,
            "surroundings": -30 / unit,
        }
    )
    assert scales.units["heat-flux"].factor == pytest.approx(700 / 3)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({}, "exactly one of plate.heat_flux and heating"),
        ({"fluid.lower_temperature": 350.0, "plate.sides": 1}, "need plate.sides = 2"),
        ({"plate.heat_flux": 700.0, "plate.back_h": 5.0, "plate.sides": 2}, "one side only"),
        ({"plate.back_temperature": 350.0}, "plate.back_temperature needs plate.back_h"),
        ({"plate.surroundings": 350.0}, "plate.surroundings needs plate.emissivity"),
    ],
)
def test_inconsistent_si_keys_are_rejected(extra, message):
    with pytest.raises(InputError, match=message):
        ThinPlate.from_si(AIR_PLATE | extra)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"radiation": 0.2}, "radiation needs ambient"),
        ({"radiation": 0.2, "ambient": 3, "surroundings": -4}, "below absolute zero"),
        ({"back_temperature": 2}, "needs back_convection"),
        ({"back_convection": 2, "lower_temperature": 3}, "needs sides = 1"),
        ({"sides": 1, "lower_share": 0.3}, "needs sides = 2"),
        ({"back_convection": 2, "method": "exact"}, "do not take back_convection"),
        ({"lower_temperature": 2, "method": "composite"}, "do not take lower_temperature"),
        ({"radiation": 0.2, "ambient": 3, "method": "dtm"}, "do not take radiation"),
    ],
)
def test_inconsistent_parameters_are_rejected(parameters, message):
    with pytest.raises(InputError, match=message):
        solve("thin-plate", alpha=0.3, **parameters)


def test_standard_si_case_has_the_parameters_of_a_two_sided_plate():
    problem = ThinPlate(alpha=0.3, time=0.7, lower_share=0.2)
    assert ThinPlate.from_si(problem.standard_si())[0].parameters == pytest.approx(problem.parameters)


@pytest.mark.parametrize("level", [-2.5, "-2.5"])
def test_number_is_a_uniform_heating_level(level):
    solution = solve("thin-plate", alpha=0.3, heating=level)
    assert (abs(solution.values + 2.5 * solve("thin-plate", alpha=0.3).values) <= solution.error).all()
