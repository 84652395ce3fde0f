"""The default result of an SI case agrees with the most complete model of its problem, or the case is refused."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import chtverify
from chtverify import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")

FLUID_KEYS = ("density", "viscosity", "conductivity", "heat_capacity")
# The properties, and the range of velocities.
FLUIDS = {
    "air": ((1.18, 1.85e-5, 0.026, 1006), (0.3, 130)),
    "water": ((998, 1e-3, 0.6, 4180), (0.02, 8)),
    "oil": ((860, 0.0086, 0.14, 2000), (0.05, 20)),
    "sodium": ((890, 4e-4, 78, 1330), (0.2, 6)),
}
SOLID_KEYS = ("conductivity", "density", "heat_capacity")
SOLIDS = [(390, 8900, 385), (16, 7900, 480), (1.1, 2500, 800), (0.2, 1200, 1400)]
PLATE_PROBLEMS = ("luikov", "display", "step-heating", "cooling", "thin-plate")
REFUSALS = ("Reynolds number", "Mach number", "saturation temperature", "freezing temperature", "below 0 K")
AMBIENT = 296.0

WATER = {"velocity": 0.3, "temperature": 293.15, **dict(zip(FLUID_KEYS, FLUIDS["water"][0], strict=True))}
FOIL = {
    "problem": "thin-plate",
    "fluid": WATER,
    "plate": {"length": 0.08, "thickness": 5e-5, "heat_flux": 2e4, "time": 0.4}
    | dict(zip(SOLID_KEYS, SOLIDS[0], strict=True)),
}
FOIL_TEMPERATURE = 300.97937  # at x = 0.072 m, by a Laplace transform outside this project


def draw_log_uniform(generator, low, high):
    return math.exp(generator.uniform(math.log(low), math.log(high)))


def draw_fluid(generator):
    properties, velocities = list(FLUIDS.values())[generator.integers(len(FLUIDS))]
    fluid = dict(zip(FLUID_KEYS, properties, strict=True))
    return fluid | {"temperature": AMBIENT, "velocity": draw_log_uniform(generator, *velocities)}


def draw_plate_case(generator, problem):
    fluid, solid = draw_fluid(generator), dict(zip(SOLID_KEYS, SOLIDS[generator.integers(len(SOLIDS))], strict=True))
    length, thickness = draw_log_uniform(generator, 0.02, 1), draw_log_uniform(generator, 2e-5, 5e-3)
    reynolds = fluid["density"] * fluid["velocity"] * length / fluid["viscosity"]
    if reynolds > 5e5 and generator.random() < 0.7:
        fluid["flow"] = "turbulent"
    h = 0.5 * math.sqrt(reynolds) * fluid["conductivity"] / length  # roughly, to choose a heat flux and a time
    rise = draw_log_uniform(generator, 2, 120) * generator.choice([1, 1, 1, -0.3])
    plate = {"length": length, "thickness": thickness, "conductivity": solid["conductivity"]}
    drives = {"luikov": {"bottom_temperature": AMBIENT + rise}, "cooling": {"initial_temperature": AMBIENT + rise}}
    plate |= drives.get(problem, {"heat_flux": h * rise})
    if problem in ("step-heating", "cooling") or (problem == "thin-plate" and generator.random() < 0.5):
        time_constant = solid["density"] * solid["heat_capacity"] * thickness / h
        plate |= solid | {"time": time_constant * draw_log_uniform(generator, 0.02, 2)}
    case = {"problem": problem, "fluid": fluid, "plate": plate}
    if problem == "thin-plate" and generator.random() < 0.5:
        start = generator.uniform(0.1, 0.6) * length
        patch = {"from": start, "to": start + draw_log_uniform(generator, 0.01, 0.3) * length}
        case["heating"] = {"patches": [patch | {"level": plate.pop("heat_flux")}]}
    return case


def draw_tube_case(generator):
    fluid, radius = draw_fluid(generator), draw_log_uniform(generator, 3e-4, 0.01)
    fluid["velocity"] /= 10
    heat_flux = draw_log_uniform(generator, 2, 60) * fluid["conductivity"] / radius
    solid = {"thickness": radius * generator.uniform(0.1, 0.6), "heat_flux": heat_flux}
    solid["conductivity"] = SOLIDS[generator.integers(len(SOLIDS))][0]
    pipe = {"radius": radius, "length": radius * draw_log_uniform(generator, 5, 200)}
    return {"problem": "heated-pipe", "fluid": fluid, "solid": solid, "pipe": pipe}


def solve_or_refuse(case, positions):
    """Return the default solution, or None if the case is refused for a physical limit."""
    try:
        return chtverify.solve(case, at=positions)
    except InputError as refusal:
        assert any(cause in str(refusal) for cause in REFUSALS), str(refusal)
        return None


def assert_plate_default_holds(case):
    positions = case["plate"]["length"] * np.array([0.003, 0.13, 0.47, 0.81, 1])
    default = solve_or_refuse(case, positions)
    if default is None:
        return "refused"
    stations = np.append(positions, np.linspace(0, case["plate"]["length"], 101)[1:])
    complete = chtverify.solve(case, at=stations, method="boundary-layer").values
    # The limit of 5 %, and 1 % for the coarse mesh on which it is applied.
    assert abs(default.values - complete[: positions.size]).max() <= 0.06 * abs(complete - AMBIENT).max(), case
    return default.method


@pytest.mark.slow
@pytest.mark.parametrize("problem", PLATE_PROBLEMS)
def test_plate_default_agrees_with_the_2d_model_or_is_refused(problem):
    generator = np.random.default_rng([7, PLATE_PROBLEMS.index(problem)])
    outcomes = [assert_plate_default_holds(draw_plate_case(generator, problem)) for _ in range(10)]
    assert outcomes.count("refused") <= 6


@pytest.mark.slow
def test_tube_default_is_the_entrance_solution_or_is_refused():
    generator, solved_count = np.random.default_rng(7), 0
    for case in (draw_tube_case(generator) for _ in range(10)):
        positions = case["pipe"]["length"] * np.array([0.1, 0.5, 1])
        if default := solve_or_refuse(case, positions):
            complete = chtverify.solve(case, at=positions, method="numeric", heating="uniform", inlet="uniform")
            assert (abs(default.values - complete.values) <= default.error + complete.error).all()
            assert (default.values > AMBIENT).all()
            solved_count += 1
    assert solved_count >= 4


def test_simple_model_is_kept_where_it_holds():
    air = {"velocity": 4, "temperature": 298.15, **dict(zip(FLUID_KEYS, FLUIDS["air"][0], strict=True))}
    solution = chtverify.solve(FOIL | {"fluid": air}, heat_flux=1500, thickness=4e-4, time=25)
    assert (solution.method, solution.warnings) == ("exact", ())


def test_foil_in_water_gets_the_2d_model():
    solution = chtverify.solve(FOIL, at=0.072)
    assert (solution.method, solution.warnings) == ("boundary-layer", ())
    assert solution.values == pytest.approx(FOIL_TEMPERATURE, abs=1e-3 * 7.8)  # the method's accuracy, of the rise


def test_named_method_is_kept_with_its_model_error():
    with pytest.warns(RangeWarning, match=r"differs from the 2D model by 13\d % of the temperature rise"):
        assert chtverify.solve(FOIL, at=0.072, method="exact").values == pytest.approx(311.18, abs=0.005)


def test_history_has_one_method():
    assert chtverify.solve(FOIL, at=0.072, time=30).method == "exact"
    history = chtverify.solve(FOIL, at=0.072, time=[30, 0, 0.4])
    assert history.method == "boundary-layer"
    assert history.values[1:, 0] == pytest.approx([293.15, FOIL_TEMPERATURE], abs=1e-3 * 7.8)


def test_requested_position_counts_for_the_choice():
    air = {"velocity": 10, "temperature": 293.0, **dict(zip(FLUID_KEYS, FLUIDS["air"][0], strict=True))}
    glass = {"length": 0.2, "thickness": 0.002, "conductivity": 1.1, "bottom_temperature": 353}
    case = {"problem": "luikov", "fluid": air, "plate": glass}
    assert chtverify.solve(case).method == "exact"
    # The thin model has the fluid's temperature at the leading edge, where axial conduction keeps a real plate warm.
    assert chtverify.solve(case, at=1e-6).method == "boundary-layer"


@pytest.mark.parametrize("problem", ["thin-plate", "step-heating"])
def test_peak_and_boiling_count_the_heated_face_of_a_plate_between_two_streams(problem):
    plastic = {"length": 0.08, "thickness": 0.004, "heat_flux": 3e4, "sides": 2, "time": 900}
    case = {"problem": problem, "fluid": WATER, "plate": plastic | dict(zip(SOLID_KEYS, SOLIDS[3], strict=True))}
    upper, lower = (
        chtverify.solve(case, at=0.04, quantity=name).values for name in ("temperature", "lower-temperature")
    )
    flux = chtverify.solve(case, at=0.04, quantity="heat-flux").values
    assert lower - upper == pytest.approx(flux * 0.004 / 0.2, rel=0.01)  # Fourier's law; axial conduction is 1e-3 of it
    assert chtverify.key_figures(case)["peak"]["temperature"] > lower[0] > upper[0] + 10
    with pytest.raises(InputError, match="boils"):
        chtverify.solve(case, heat_flux=1.2e5)
    thin = [
        chtverify.solve(case, method="exact", quantity=name).values for name in ("temperature", "lower-temperature")
    ]
    np.testing.assert_array_equal(*thin)


@pytest.fixture
def foil_file(cli):
    tables = {name: ", ".join(f"{key} = {value}" for key, value in FOIL[name].items()) for name in ("fluid", "plate")}
    Path("foil.toml").write_text('problem = "thin-plate"\n' + "".join(f"{k} = {{ {v} }}\n" for k, v in tables.items()))
    return "foil.toml"


@pytest.mark.slow
@pytest.mark.parametrize("form", ["text", "csv", "json"])
def test_output_names_the_model_and_the_reason(cli, foil_file, form):
    outcome = cli("solve", foil_file, "--format", form)
    assert "the method is boundary-layer, since" in outcome.stdout + outcome.stderr
    assert form != "json" or "% of the temperature rise" in json.loads(outcome.stdout)["method_reason"]


@pytest.mark.slow
def test_export_and_check_make_the_same_choice(cli, foil_file):
    assert cli("export", foil_file, "--out=foil", "--levels=0").returncode == 0
    positions, temperatures = np.loadtxt("foil/reference.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T
    assert np.interp(0.072, positions, temperatures) == pytest.approx(FOIL_TEMPERATURE, abs=1e-3 * 7.8)
    assert "no fluid mesh is needed" not in Path("foil/case-sheet.md").read_text()
    result = positions, temperatures + 0.01
    assert chtverify.check("foil/case.toml", result).verdict == "pass"
    assert chtverify.check("foil/case.toml", result, method="exact").verdict == "fail"
