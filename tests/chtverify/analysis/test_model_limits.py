"""An SI case that fits no model is refused with its value and limit, unless it states the assumption itself."""

import shutil

import numpy as np
import pytest

import chtverify
from chtverify import InputError, RangeWarning

AIR = {"temperature": 293.0, "density": 1.19, "viscosity": 1.8e-5, "conductivity": 0.026, "heat_capacity": 1006}
WATER = {"temperature": 293.0, "density": 998, "viscosity": 1e-3, "conductivity": 0.6, "heat_capacity": 4180}
OIL = {"temperature": 293.0, "density": 860, "viscosity": 0.03, "conductivity": 0.14, "heat_capacity": 1900}


def build_plate(fluid, velocity, problem="thick-plate", **plate):
    plate = {"length": 0.2, "thickness": 0.002, "conductivity": 45, "heat_flux": 900} | plate
    return {"problem": problem, "fluid": fluid | {"velocity": velocity}, "plate": plate}


def build_tube(fluid, velocity, **pipe):
    solid = {"thickness": 0.001, "conductivity": 16, "heat_flux": 300}
    pipe = {"radius": 0.005, "length": 0.5, "heating": "uniform", "inlet": "bulk"} | pipe
    return {"problem": "heated-pipe", "fluid": fluid | {"velocity": velocity}, "solid": solid, "pipe": pipe}


def build_film(fluid, length):
    tables = {"plate": {"thickness": 0.002, "conductivity": 1.4}, "film": {"length": length, "power": 3}}
    return {"problem": "hot-film", "fluid": fluid | {"wall_shear": 6.2}, **tables}


def name_fluid(name, **values):
    return {"name": name, "temperature": 293.0} | values


# Each value is worked out by hand from the case: ρUL/μ, U/√(γRT), or L√(τρ)/μ.
REFUSED = {
    "plate past transition": (build_plate(AIR, 60), r"Reynolds number is 7.93e\+05, past transition near 500000"),
    "thin plate past transition": (build_plate(WATER, 4, "thin-plate"), r"Reynolds number is 7.98e\+05, past"),
    "second stream past transition": (build_plate(AIR | {"lower_velocity": 60}, 3, "display"), r"is 7.93e\+05, past"),
    "turbulent tube": (build_tube(WATER, 0.3), "Reynolds number is 2994, above the limit of 2300"),
    "turbulent duct": (build_tube(WATER, 0.15, shape="flat"), "Reynolds number is 2994, above the limit of 2300"),
    "stated gas": (build_plate(AIR | {"flow": "turbulent"}, 120), "Mach number is 0.349 .* limit of 0.3"),
    "named gas": (build_plate(name_fluid("air", flow="turbulent"), 120), "Mach number is 0.35 .* limit of 0.3"),
    "stated speed of sound": (build_plate(OIL | {"speed_of_sound": 40}, 18), "Mach number is 0.45 "),
    "named water boils": (build_plate(name_fluid("water"), 0.5, heat_flux=2e5), "saturation temperature of 373.12 K"),
    "stated water boils": (build_plate(WATER, 0.5, heat_flux=2e5), "saturation temperature of 373.12 K"),
    "water freezes": (build_plate(name_fluid("water"), 0.5, heat_flux=-4e4), "freezing temperature of 273.15 K"),
    "stated saturation": (
        build_plate(OIL | {"saturation_temperature": 310}, 2, heat_flux=9e3),
        "saturation temperature of 310 K",
    ),
    "creeping flow": (build_plate(OIL, 0.01, "thin-plate", heat_flux=40), "Reynolds number is 57.3 .* above 100"),
    "long film": (build_film(WATER, 0.003), "film is 236 wall units long, above the limit of 150"),
}


@pytest.mark.parametrize(("case", "message"), REFUSED.values(), ids=REFUSED)
def test_default_is_refused_and_named_method_warns(case, message):
    with pytest.raises(InputError, match=message):
        chtverify.solve(case)
    method = "numeric" if case["fluid"].get("flow") == "turbulent" else "exact"
    with pytest.warns(RangeWarning) as caught:
        by_argument = chtverify.solve(case, method=method)
        by_key = chtverify.solve(case | {"method": method})
    assert any(pytest.RaisesExc(match=message).matches(each.message) for each in caught)
    assert by_key.warnings == by_argument.warnings
    np.testing.assert_array_equal(by_key.values, by_argument.values)


@pytest.mark.parametrize(
    "case",
    [
        build_plate(AIR, 37),
        build_tube(WATER, 0.23),
        build_plate(AIR | {"flow": "turbulent"}, 100),
        build_plate(name_fluid("water", pressure="20 bar"), 0.1, heat_flux=5e4),
        build_plate(OIL, 2, heat_flux=2e4),
        build_film(WATER, 0.0018),
        build_film(WATER | {"flow": "laminar"}, 0.003),
    ],
)
def test_case_within_the_limits_has_no_warning(case):
    assert not chtverify.solve(case).warnings


@pytest.mark.parametrize(
    ("case", "message"),
    [
        # 0.0287 Re^0.8 Pr^0.6 over 0.332 Re^0.5 Pr^(1/3), at Re = 7.93e5 and Pr = 0.696.
        (build_plate(AIR, 60), "turbulent boundary layer transfers 4.6 times"),
        # Gnielinski's Nu is 148 at Re = 19,960 and Pr = 6.97, against 48/11.
        (build_tube(WATER, 2), "turbulent flow transfers 33.9 times"),
    ],
)
def test_stated_laminar_flow_is_solved_with_its_model_error(case, message):
    with pytest.warns(RangeWarning, match=message):
        assert len(chtverify.solve(case, flow="laminar").warnings) == 1


def test_tube_without_viscosity_is_refused_only_if_it_may_be_turbulent():
    assert not chtverify.solve(build_tube(WATER, 0.1), viscosity=None).warnings
    with pytest.raises(InputError, match=r"give fluid.viscosity, or state fluid.flow"):
        chtverify.solve(build_tube(WATER, 2), viscosity=None)
    assert not chtverify.solve(build_tube(OIL, 0.7), viscosity=None, flow="laminar").warnings


def test_boiling_earlier_in_a_history_is_refused():
    storage = {"density": 7900, "heat_capacity": 480, "time": 90, "heat_flux": None}
    pulse = {"patches": [{"from": 0.05, "to": 0.15, "level": 3e5, "on": 3, "off": 9}]}
    case = build_plate(WATER, 0.5, "thin-plate", **storage) | {"heating": pulse}
    del case["plate"]["heat_flux"]
    with pytest.raises(InputError, match="boils"):
        chtverify.solve(case)


def test_quenching_from_above_saturation_is_refused():
    case = build_plate(WATER, 0.5, "cooling", density=7900, heat_capacity=480, time=90, initial_temperature=420)
    del case["plate"]["heat_flux"]
    with pytest.raises(InputError, match="reaches about 420 K"):
        chtverify.solve(case)


def test_slow_flow_over_a_thick_plate_gets_the_navier_stokes_equations():
    assert chtverify.solve(build_plate(AIR, 0.08, heat_flux=30), at=0.1).method == "exact"
    assert chtverify.solve(build_plate(AIR, 0.02, heat_flux=30), at=0.1, cells=32).method == "navier-stokes"


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        ("solve", []),
        ("export", []),
        ("export", ["--openfoam=foam"]),
        ("check", ["wall.csv"]),
        ("study", ["--", "true", "{case}", "{out}"]),
        pytest.param(
            "study",
            ["--solver=openfoam"],
            marks=pytest.mark.skipif(not shutil.which("chtMultiRegionSimpleFoam"), reason="it needs OpenFOAM"),
        ),
    ],
)
def test_every_command_refuses_alike(cli, tmp_path, command, arguments):
    (tmp_path / "fast.toml").write_text(
        'problem = "heated-pipe"\npipe = { radius = 0.005, length = 0.5 }\n'
        "solid = { thickness = 0.001, conductivity = 16, heat_flux = 300 }\n[fluid]\nvelocity = 2\n"
        + "".join(f"{key} = {value}\n" for key, value in WATER.items())
    )
    (tmp_path / "wall.csv").write_text("x (m),T (K)\n" + "".join(f"{x / 20},{294 + x}\n" for x in range(11)))
    cli(command, "fast.toml", *arguments).assert_refused("Reynolds number is 19960")


def test_export_keeps_a_named_method_and_the_fluids_limits(cli, tmp_path):
    (tmp_path / "hot.toml").write_text(
        'problem = "thick-plate"\nfluid = { name = "water", velocity = 0.1, temperature = 293, pressure = "20 bar" }\n'
        "plate = { length = 0.2, thickness = 0.002, conductivity = 45, heat_flux = 5e4 }"
    )
    assert cli("export", "hot.toml", "--out=default", "--levels=0").returncode == 0
    assert chtverify.solve("default/case.toml").values.max() > 373.15
    with pytest.raises(InputError, match=r"saturation temperature of 485.5\d K"):
        chtverify.solve("default/case.toml", heat_flux=3e5)
    assert cli("export", "hot.toml", "--method=numeric", "--out=named", "--levels=0").returncode == 0
    assert chtverify.solve("named/case.toml").method == "numeric"
