"""A fluid by name has its properties at the film temperature."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import chtverify
from chtverify.cases.opening import open_case
from tests.support.paths import EXAMPLES

CODES = {"density": "D", "viscosity": "V", "conductivity": "L", "heat_capacity": "C"}


def look_up_properties(fluid, temperature):
    return {key: PropsSI(code, "T", temperature, "P", 101325, fluid) for key, code in CODES.items()}


def get_properties(case):
    inputs = open_case(case, {})[0].scales.inputs
    return {key: inputs[f"fluid.{key}"] for key in CODES}


@pytest.mark.parametrize(("name", "velocity", "heat_flux"), [("air", 6, 4e3), ("water", 0.4, 5e4)])
def test_plate_has_properties_at_its_film_temperature(name, velocity, heat_flux):
    plate = {"length": 0.15, "thickness": 0.004, "conductivity": 16, "heat_flux": heat_flux}
    case = {"problem": "thick-plate", "fluid": {"name": name, "velocity": velocity, "temperature": 288}, "plate": plate}
    mean_wall = chtverify.solve(case, at=0.15, quantity="mean-temperature").values[0]
    assert mean_wall > 288 + 30
    # The film temperature comes from a coarse mesh, to 1e-2 of the rise, which moves water's viscosity by 5e-3.
    assert get_properties(case) == pytest.approx(look_up_properties(name, (288 + mean_wall) / 2), rel=5e-3)


def test_tube_keeps_the_mass_flow_of_its_inlet():
    case = {
        "problem": "heated-pipe",
        "fluid": {"name": "air", "velocity": 1.3, "temperature": 295},
        "solid": {"thickness": 0.001, "conductivity": 16, "heat_flux": 600},
        "pipe": {"radius": 0.004, "length": 0.2, "heating": "uniform", "inlet": "bulk"},
    }
    mean_wall = chtverify.solve(case, at=0.1).values[0]  # the developed wall temperature is linear in x
    expected = look_up_properties("air", (295 + mean_wall) / 2) | {"density": look_up_properties("air", 295)["density"]}
    assert get_properties(case) == pytest.approx(expected, rel=1e-4)


def test_stated_property_is_kept():
    inputs = open_case(EXAMPLES / "glass-slab.toml", {"fluid.viscosity": 3e-5})[0].scales.inputs
    assert inputs["fluid.viscosity"] == 3e-5


def test_ideal_gas_has_properties_at_its_stream_temperature():
    assert get_properties(EXAMPLES / "air-jet.toml") == pytest.approx(look_up_properties("air", 293.15))


@pytest.mark.slow
def test_hot_film_gives_its_shear_in_pascals():
    case = EXAMPLES / "hot-film-on-silicon.toml"
    assert get_properties(case) == pytest.approx(look_up_properties("water", 298.15))
    shear = chtverify.solve(case, at=0, quantity="shear").values
    np.testing.assert_allclose(shear, chtverify.wall_shear(case, power=500, overheat=10).values, rtol=1e-8)
    assert chtverify.solve(case, at=0, quantity="shear", overheat=None, wall_shear=3.7).values == pytest.approx(3.7)
