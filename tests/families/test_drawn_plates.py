"""SI cases of the plates and the hot film, drawn across the allowed ranges of their dimensionless groups."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problems.catalogue import PROBLEMS
from tests.support.drawn_cases import assert_mostly_solved, assert_sound, log_uniform

Table = dict[str, Any]

FLOWS = st.sampled_from(["laminar", "turbulent"])
SIGNS = st.sampled_from([1, -1])
SIDES = st.sampled_from([1, 2])
LENGTHS = log_uniform(1e-4, 30)
TEMPERATURES = log_uniform(210, 1500)
FLUXES = log_uniform(0.1, 1e6)


@st.composite
def fluids(draw: st.DrawFn, prandtl: st.SearchStrategy[float]) -> Table:
    conductivity = draw(log_uniform(0.01, 80))
    heat_capacity = draw(log_uniform(130, 14e3))
    return {
        "temperature": draw(TEMPERATURES),
        "density": draw(log_uniform(0.08, 13e3)),
        "conductivity": conductivity,
        "heat_capacity": heat_capacity,
        "viscosity": draw(prandtl) * conductivity / heat_capacity,
    }


@st.composite
def plates(
    draw: st.DrawFn,
    problem: str,
    reynolds: tuple[float, float] = (1, 1e9),
    prandtl: tuple[float, float] = (1e-3, 1e4),
    aspect: tuple[float, float] = (1e-3, 10),
) -> Table:
    """A plate in a laminar stream, with nothing yet to heat it. The default ranges are those of thick-plate."""
    fluid = draw(fluids(log_uniform(*prandtl)))
    length = draw(LENGTHS)
    fluid["velocity"] = draw(log_uniform(*reynolds)) * fluid["viscosity"] / (fluid["density"] * length)
    plate = {
        "length": length,
        "thickness": length * draw(log_uniform(*aspect)),
        "conductivity": fluid["conductivity"] / draw(log_uniform(1e-6, 100)),
    }
    return {"problem": problem, "fluid": fluid, "plate": plate}


def time_constant(case: Table) -> float:
    """Roughly, by the laminar flat plate's Nusselt number."""
    fluid, plate = case["fluid"], case["plate"]
    reynolds = fluid["density"] * fluid["velocity"] * plate["length"] / fluid["viscosity"]
    prandtl = fluid["viscosity"] * fluid["heat_capacity"] / fluid["conductivity"]
    coefficient = 0.332 * reynolds**0.5 * prandtl ** (1 / 3) * fluid["conductivity"] / plate["length"]
    return plate["density"] * plate["heat_capacity"] * plate["thickness"] / coefficient


@st.composite
def thin_plates(draw: st.DrawFn, problem: str, transient: bool = False) -> Table:
    case = draw(plates(problem, aspect=(1e-7, 0.3)))
    case["fluid"]["flow"] = draw(FLOWS)
    if transient:
        case["plate"]["density"] = draw(log_uniform(20, 2e4))
        case["plate"]["heat_capacity"] = draw(log_uniform(130, 4e3))
        case["plate"]["time"] = draw(log_uniform(1e-9, 1e12)) * time_constant(case)
    return case


@st.composite
def patches(draw: st.DrawFn, length: float, time: float | None = None) -> Table:
    """Up to three patches, which may be narrow or overlap. With a time, they may be short pulses."""
    drawn = []
    for _ in range(draw(st.integers(1, 3))):
        width = length * draw(log_uniform(1e-4, 0.9))
        begin = (length - width) * draw(log_uniform(0.02, 1))
        patch = {"from": begin, "to": begin + width, "level": draw(FLUXES)}
        if time:
            patch["on"] = time * draw(log_uniform(0.01, 0.9))
            patch["off"] = patch["on"] + time * draw(log_uniform(1e-5, 30))
        drawn.append(patch)
    return {"patches": drawn}


@st.composite
def tables(draw: st.DrawFn, length: float, time: float | None = None) -> Table:
    """A table with one peak along the wall, which may be narrow."""
    width = length * draw(log_uniform(1e-4, 0.9))
    begin = (length - width) * draw(log_uniform(0.02, 1))
    x = [0, begin, begin + 0.4 * width, begin + width, length]
    row = [draw(FLUXES) for _ in x]
    if not time:
        return {"x": x, "values": row}
    return {"x": x, "times": [0, time * draw(log_uniform(1e-5, 30))], "values": [row[::-1], row]}


@st.composite
def luikov(draw: st.DrawFn) -> Table:
    case = draw(thin_plates("luikov"))
    case["plate"]["bottom_temperature"] = case["fluid"]["temperature"] + draw(SIGNS) * draw(log_uniform(0.1, 200))
    return case


@st.composite
def display(draw: st.DrawFn) -> Table:
    case = draw(thin_plates("display"))
    case["plate"]["heat_flux"] = draw(FLUXES)
    case["fluid"]["lower_velocity"] = case["fluid"]["velocity"] * draw(log_uniform(1e-8, 1e8))
    return case


@st.composite
def step_heating(draw: st.DrawFn) -> Table:
    case = draw(thin_plates("step-heating", transient=True))
    case["plate"]["heat_flux"] = draw(FLUXES)
    case["plate"]["sides"] = draw(SIDES)
    return case


@st.composite
def cooling(draw: st.DrawFn) -> Table:
    case = draw(thin_plates("cooling", transient=True))
    case["plate"]["initial_temperature"] = case["fluid"]["temperature"] + draw(SIGNS) * draw(log_uniform(0.1, 200))
    case["plate"]["sides"] = draw(SIDES)
    return case


@st.composite
def uniform_thin_plate(draw: st.DrawFn, transient: bool) -> Table:
    case = draw(thin_plates("thin-plate", transient))
    case["plate"]["heat_flux"] = draw(FLUXES)
    case["plate"]["sides"] = draw(SIDES)
    return case


@st.composite
def heated_thin_plate(draw: st.DrawFn, transient: bool) -> Table:
    case = draw(thin_plates("thin-plate", transient))
    length, time = case["plate"]["length"], case["plate"].get("time")
    case["heating"] = draw(patches(length, time) | tables(length, time))
    return case


@st.composite
def heated_below(draw: st.DrawFn, unheated: st.SearchStrategy[Table]) -> Table:
    case = draw(unheated)
    bottom = draw(st.sampled_from(["flux", "temperature", "patches", "table"]))
    if bottom == "flux":
        case["plate"]["heat_flux"] = draw(FLUXES)
    elif bottom == "temperature":
        case["plate"]["bottom_temperature"] = case["fluid"]["temperature"] + draw(SIGNS) * draw(log_uniform(0.1, 200))
    elif bottom == "patches":
        case["heating"] = draw(patches(case["plate"]["length"]))
    else:
        case["heating"] = draw(tables(case["plate"]["length"]))
    return case


@st.composite
def thick_plate(draw: st.DrawFn, flow: str) -> Table:
    case = draw(heated_below(plates("thick-plate")))
    case["fluid"]["flow"] = flow
    return case


@st.composite
def channel_plate(draw: st.DrawFn) -> Table:
    case = draw(heated_below(plates("channel-plate", reynolds=(10, 5e5), prandtl=(0.01, 100))))
    length = case["plate"]["length"]
    floors = st.sampled_from(["slip", "no-slip"])
    case["channel"] = {
        "upstream": length * draw(log_uniform(0.01, 100)),
        "downstream": length * draw(log_uniform(0.01, 100) | st.just(0.0)),
        "height": length * draw(log_uniform(0.01, 100)),
        "upstream_floor": draw(floors),
        "downstream_floor": draw(floors),
        "top": draw(st.sampled_from(["slip", "open"])),
    }
    return case


@st.composite
def hot_film(draw: st.DrawFn) -> Table:
    fluid = draw(fluids(log_uniform(1e-3, 1e4)))
    length = draw(log_uniform(1e-6, 0.1))
    peclet = draw(log_uniform(1e-2, 1e12))
    diffusivity = fluid["conductivity"] / (fluid["density"] * fluid["heat_capacity"])
    fluid["shear_rate"] = peclet * diffusivity / length**2
    plate = {
        "thickness": length * draw(log_uniform(1e-2, 1e4)),
        "conductivity": fluid["conductivity"] * peclet ** (1 / 3) / draw(log_uniform(1e-3, 1e4)),
    }
    film = {"length": length, "streamwise_conduction": draw(st.booleans())}
    case = {"problem": "hot-film", "fluid": fluid, "plate": plate, "film": film}
    source = draw(st.sampled_from(["uniform", "isothermal", "patches", "table"]))
    if source == "patches":
        case["heating"] = draw(patches(length * draw(log_uniform(0.5, 100))))
    elif source == "table":
        case["heating"] = draw(tables(length * draw(log_uniform(0.5, 100))))
    else:
        film["source"] = source
        film["power"] = draw(log_uniform(0.01, 1e3))
    return case


def wall_positions(case: Table) -> list[float] | None:
    """Where the heating varies, the default positions could miss it. These lie within each of its stretches."""
    heating = case.get("heating")
    if heating is None:
        return None
    ends = heating.get("x") or sorted(patch[end] for patch in heating["patches"] for end in ("from", "to"))
    within = [begin + share * (end - begin) for begin, end in pairwise(ends) for share in (0.07, 0.6)]
    length = case.get("film", case["plate"])["length"]
    return [*within, *(share * length for share in (0.013, 0.31, 0.64, 0.97))]


def assert_all_sound(cases: st.SearchStrategy[Table], draws: int, **rules: Any) -> None:
    outcomes = []

    @given(cases)
    @settings(max_examples=draws)
    def solve_one(case: Table) -> None:
        outcomes.append(assert_sound(case, at=wall_positions(case), **rules))

    solve_one()
    assert_mostly_solved(outcomes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cases", "draws"),
    [
        pytest.param(luikov(), 5, id="luikov"),
        pytest.param(display(), 25, id="display"),
        pytest.param(step_heating(), 25, id="step-heating"),
        pytest.param(cooling(), 25, id="cooling"),
        pytest.param(uniform_thin_plate(transient=False), 12, id="thin-plate-steady"),
        pytest.param(uniform_thin_plate(transient=True), 7, id="thin-plate-transient"),
        pytest.param(thick_plate("laminar"), 7, id="thick-plate"),
        pytest.param(hot_film(), 6, id="hot-film"),
    ],
)
def test_exact_and_numeric_agree_and_close_the_balance(cases, draws):
    # The hot film's balance leaves out about 1e-5 of the heat, far downstream.
    assert_all_sound(cases, draws, quantities=("temperature", "heat-flux"), balance=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cases", "draws"),
    [
        pytest.param(heated_thin_plate(transient=False), 15, id="thin-plate-steady"),
        pytest.param(heated_thin_plate(transient=True), 15, id="thin-plate-transient"),
    ],
)
def test_a_thin_plate_closes_its_balance_under_any_heating(cases, draws):
    # The tolerance is that of `chtverify run`. A narrow patch would drive the mesh to its limit, for many seconds.
    assert_all_sound(cases, draws, methods=("numeric",), balance=1e-3, cells=128)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cases", "draws"),
    [pytest.param(thick_plate("turbulent"), 4, id="turbulent"), pytest.param(channel_plate(), 4, id="channel-plate")],
)
def test_a_thick_plate_without_an_exact_solution_closes_its_balance(cases, draws):
    # The tolerance is that of `chtverify run`. The mesh is the first that a refinement takes.
    assert_all_sound(cases, draws, methods=("numeric",), balance=1e-3, cells=64)


def test_every_problem_is_drawn_somewhere():
    sources = "".join(path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("test_drawn_*.py"))
    assert [name for name in PROBLEMS if f'"{name}"' not in sources] == []
