"""A temperature below 0 K is refused by default, and comes with a warning if the method is named."""

import warnings

import numpy as np
import pytest

import chtverify

WATER = {"velocity": 0.002, "temperature": 290, "density": 998, "heat_capacity": 4180, "conductivity": 0.6}
AIR = {"velocity": 3, "temperature": 290, "density": 1.2, "viscosity": 2e-5, "heat_capacity": 1e3, "conductivity": 0.03}
PLATE = {"length": 0.2, "thickness": 0.001, "conductivity": 40, "heat_flux": -9e4}
WALL = {"thickness": 0.02, "conductivity": 4, "density": 900, "heat_capacity": 700, "initial_temperature": 280}
OVERCOOLED = [
    {
        "problem": "heated-pipe",
        "fluid": WATER,
        "solid": {"thickness": 0.001, "conductivity": 16, "heat_flux": -2e5},
        "pipe": {"radius": 0.005, "length": 0.03, "heating": "uniform", "inlet": "bulk"},
    },
    {
        "problem": "periodic-channel",
        "fluid": WATER,
        "solid": {"thickness": 0.001, "conductivity": 15, "heat_flux": -4e5},
        "channel": {"height": 0.003, "wavelength": 0.01},
    },
    {"problem": "thin-plate", "fluid": AIR, "plate": PLATE},
    {"problem": "layers", "first": {"temperature": 280}, "last": {"heat_flux": -9e4}, "layer": [WALL]},
]
# The back face falls to 310 − 9.5 × 40 K at its edge, but the interface stays near the fluid's temperature.
COLD_INSIDE = """
problem = "stagnation"
fluid = { temperature = 270, density = 1.2, viscosity = 2e-5, heat_capacity = 1e3, conductivity = 0.03 }
solid = { thickness = 0.004, conductivity = 0.002, outer_temperature = 310 }
stagnation = { depth = 0.01, strain_rate = 4, curvature = -9.5 }
"""


def below_zero(notes):
    return [str(note) for note in notes if "below 0 K" in str(note)]


@pytest.mark.parametrize("case", OVERCOOLED, ids=lambda case: case["problem"])
@pytest.mark.parametrize("function", [chtverify.solve, chtverify.key_figures])
def test_default_method_refuses_and_named_method_warns_once(case, function):
    with pytest.raises(chtverify.InputError, match="below 0 K"):
        function(case)
    with pytest.warns(chtverify.RangeWarning) as caught:
        function(case, method="exact")
    assert len(below_zero(each.message for each in caught)) == 1


@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
@pytest.mark.parametrize("function", [chtverify.solve, chtverify.field])
def test_history_is_refused_only_if_it_reaches_zero(function):
    assert not function(OVERCOOLED[-1], time=[0.3, 2]).warnings
    with pytest.raises(chtverify.InputError, match="below 0 K"):
        function(OVERCOOLED[-1], time=[2, 90, 400])
    assert len(below_zero(function(OVERCOOLED[-1], time=[2, 90, 400], method="exact").warnings)) == 1


@pytest.mark.parametrize("arguments", [{"at": 0}, {"quantity": "heat-flux"}])
def test_refusal_does_not_depend_on_what_is_requested(arguments):
    with pytest.raises(chtverify.InputError, match="below 0 K"):
        chtverify.solve(OVERCOOLED[-1], **arguments)


def test_negative_values_on_another_scale_are_returned_without_warning():
    with warnings.catch_warnings(action="error"):
        theta = chtverify.solve("stagnation", curvature=-4)
        rise = chtverify.solve(OVERCOOLED[-1] | {"first": {"temperature": 12}}, at=0.02)
    assert theta.values.min() < 0
    assert rise.values == pytest.approx(12 - 9e4 * 0.02 / 4)


@pytest.mark.parametrize("form", ["text", "json"])
def test_peak_warns_beside_another_quantity(cli, form):
    outcome = cli(
        "solve", "advection-pipe", "heat_flux=-9e6", "--method=exact", "--quantity=heat-flux", "--format", form
    )
    assert outcome.stderr.count("below 0 K") == 1
    assert form == "text" or below_zero(outcome.json["warnings"])


def test_field_and_export_refuse_what_the_wall_does_not_show(cli, tmp_path):
    (tmp_path / "case.toml").write_text(COLD_INSIDE)
    assert "below 0 K" not in cli("solve", "case.toml").stderr
    cli("solve", "case.toml", "--field", "grid").assert_refused("below 0 K")
    cli("export", "case.toml", "--out", "sheet").assert_refused("below 0 K")

    field = cli("solve", "case.toml", "--method=exact", "--field", "grid", "--format", "json")
    assert np.min(field.json["values"]) == pytest.approx(310 - 9.5 * 40)
    assert below_zero(field.json["warnings"]) and "below 0 K" in field.stderr
    assert cli("export", "case.toml", "--method=exact", "--out", "sheet").stderr.count("below 0 K") == 1
