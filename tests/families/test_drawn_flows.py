"""Cases of the problems with a flow in a bounded domain, drawn in SI units across their allowed ranges.

Each strategy draws the dimensionless groups over the whole of their ranges, and states them for a drawn fluid and size.
"""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problems.catalogue import problem_type
from tests.support.drawn_cases import assert_mostly_solved, assert_sound, log_uniform

pytestmark = pytest.mark.slow


def allowed(problem, name):
    spec = problem_type(problem).specs()[name]
    return log_uniform(spec.low, spec.high)


def signed(low, high):
    return st.builds(lambda sign, size: sign * size, st.sampled_from([1, -1]), log_uniform(low, high))


def sometimes(values):
    return st.one_of(st.just(0), values)


SIZES = log_uniform(2e-4, 0.7)
FLUIDS = st.fixed_dictionaries(
    {
        "temperature": log_uniform(220, 900),
        "density": log_uniform(0.3, 13_000),
        "heat_capacity": log_uniform(130, 5000),
        "conductivity": log_uniform(0.02, 80),
    }
)


def diffusivity(fluid):
    return fluid["conductivity"] / (fluid["density"] * fluid["heat_capacity"])


def draw_solid(draw, problem, fluid, size):
    return {
        "thickness": size * draw(allowed(problem, "thickness")),
        "conductivity": fluid["conductivity"] / draw(allowed(problem, "k_ratio")),
    }


@st.composite
def pipes(draw):
    fluid, radius = draw(FLUIDS), draw(SIZES)
    fluid["velocity"] = draw(allowed("heated-pipe", "peclet")) * diffusivity(fluid) / radius
    solid = draw_solid(draw, "heated-pipe", fluid, radius)
    solid["heat_flux"] = draw(signed(20, 3e6))
    solid["generation"] = draw(sometimes(signed(1e-3, 1e6))) * solid["heat_flux"] / radius
    pipe = {
        "radius": radius,
        "length": radius * draw(allowed("heated-pipe", "length")),
        "shape": draw(st.sampled_from(["round", "flat"])),
        "heating": draw(st.sampled_from(["rising", "uniform"])),
        "inlet": draw(st.sampled_from(["axis", "bulk", "uniform"])),
    }
    return {"problem": "heated-pipe", "fluid": fluid, "solid": solid, "pipe": pipe}


def draw_periodic(draw, problem, fluid, size, rise):
    """The fluid, the solid, and the keys of time, for the two problems that are heated by a wave."""
    k, diffusion_time = fluid["conductivity"], size**2 / diffusivity(fluid)
    speed = draw(log_uniform(1e-2, 1e5)) * size / diffusion_time
    fluid = fluid | {"velocity": speed}
    if brinkman := draw(sometimes(log_uniform(1e-3, 1e4))):
        fluid |= {"viscous_heating": True, "viscosity": brinkman * k * abs(rise) / speed**2}
    solid = draw_solid(draw, problem, fluid, size)
    solid["resistance"] = draw(sometimes(log_uniform(1e-3, 1e4))) * size / k
    solid["generation"] = draw(sometimes(signed(1e-3, 1e6))) * k * rise / size**2
    timing = {}
    if frequency := draw(sometimes(log_uniform(1e-2, 1e5))):
        solid["density"] = fluid["density"] / draw(allowed(problem, "capacity_ratio"))
        solid["heat_capacity"] = fluid["heat_capacity"]
        timing["period"] = 2 * math.pi * diffusion_time / frequency
        timing["time"] = draw(log_uniform(1e-3, 1e6)) * diffusion_time
    return fluid, solid, timing


@st.composite
def channels(draw):
    height, rise = draw(SIZES), draw(signed(0.3, 200))
    fluid, solid, timing = draw_periodic(draw, "periodic-channel", draw(FLUIDS), height, rise)
    if draw(st.booleans()):
        solid["bottom_temperature"] = fluid["temperature"] + rise
    else:
        solid["heat_flux"] = rise * fluid["conductivity"] / height
    if draw(st.booleans()):
        solid["conductivity_along"] = solid["conductivity"] * draw(allowed("periodic-channel", "anisotropy"))
    channel = {
        "height": height,
        "wavelength": height * draw(allowed("periodic-channel", "wavelength")),
        "profile": draw(st.sampled_from(["poiseuille", "couette", "plug"])),
    }
    if draw(st.booleans()):
        channel["spanwise_wavelength"] = height * draw(allowed("periodic-channel", "spanwise_wavelength"))
    return {"problem": "periodic-channel", "fluid": fluid, "solid": solid, "channel": channel | timing}


@st.composite
def annuli(draw):
    radius, rise = draw(SIZES), draw(signed(0.3, 200))
    fluid, solid, timing = draw_periodic(draw, "annulus", draw(FLUIDS), radius, rise)
    solid["outer_temperature"] = fluid["temperature"] + rise
    share = draw(allowed("annulus", "inner"))
    annulus = {
        "radius": radius,
        "inner_radius": radius * draw(st.sampled_from([share, 1 - share])),  # a thin rod, or a narrow gap
        "waves": round(draw(allowed("annulus", "waves"))),
    }
    return {"problem": "annulus", "fluid": fluid, "solid": solid, "annulus": annulus | timing}


def draw_viscous_fluid(draw, problem):
    fluid = draw(FLUIDS)
    fluid["viscosity"] = draw(allowed(problem, "prandtl")) * fluid["conductivity"] / fluid["heat_capacity"]
    return fluid


@st.composite
def stagnation_flows(draw):
    fluid, depth = draw_viscous_fluid(draw, "stagnation"), draw(SIZES)
    solid = draw_solid(draw, "stagnation", fluid, depth)
    solid["outer_temperature"] = fluid["temperature"] * draw(log_uniform(0.2, 6))  # the whole range of overheat
    stagnation = {
        "depth": depth,
        "strain_rate": draw(allowed("stagnation", "reynolds")) * fluid["viscosity"] / fluid["density"] / depth**2,
        "shape": draw(st.sampled_from(["plane", "axisymmetric"])),
    }
    if draw(st.booleans()):
        fluid["ideal_gas"] = True
    else:
        stagnation["curvature"] = draw(signed(0.01, 10))
    return {"problem": "stagnation", "fluid": fluid, "solid": solid, "stagnation": stagnation}


@st.composite
def cavities(draw):
    fluid, height, rise = draw_viscous_fluid(draw, "heated-cavity"), draw(SIZES), draw(log_uniform(0.3, 200))
    solid = draw_solid(draw, "heated-cavity", fluid, height)
    solid["outer_temperature"] = fluid["temperature"] + rise
    # Six of the nine decades are little but conduction, so half the draws are from the other three.
    rayleigh = draw(st.one_of(log_uniform(1e3, 1.1e6), allowed("heated-cavity", "rayleigh")))
    fluid["expansion"] = (
        rayleigh * fluid["viscosity"] / fluid["density"] * diffusivity(fluid) / (9.81 * rise * height**3)
    )
    cavity = {"height": height, "width": height * draw(allowed("heated-cavity", "width")), "gravity": 9.81}
    return {"problem": "heated-cavity", "fluid": fluid, "solid": solid, "cavity": cavity}


@pytest.mark.parametrize(
    ("cases", "draws"),
    [
        pytest.param(pipes(), 20, id="heated-pipe"),
        pytest.param(channels(), 20, id="periodic-channel"),
        pytest.param(annuli(), 20, id="annulus"),
        pytest.param(stagnation_flows(), 8, id="stagnation"),
        pytest.param(cavities(), 5, id="heated-cavity"),
    ],
)
def test_a_drawn_case_is_solved_soundly_or_refused_with_a_cause(cases, draws):
    outcomes = []

    @settings(max_examples=draws)
    @given(cases)
    def record(case):
        outcomes.append(assert_sound(case, quantities=("temperature", "heat-flux")))

    record()
    assert_mostly_solved(outcomes)


@pytest.mark.parametrize(
    ("problem", "values"),
    [
        ("heated-pipe", {"peclet": 0.063, "k_ratio": 1.8e-6, "thickness": 0.015, "length": 1200, "generation": 1210}),
        (
            "periodic-channel",
            {"peclet": 28, "k_ratio": 9.6e-5, "thickness": 0.28, "wavelength": 0.01, "bottom": "flux"},
        ),
        (
            "periodic-channel",
            {"peclet": 8.7, "k_ratio": 1.4e-6, "thickness": 0.021, "wavelength": 0.026, "bottom": "flux"}
            | {"brinkman": -315, "frequency": 1.9, "capacity_ratio": 8.4e-6, "profile": "couette", "anisotropy": 0.008},
        ),
    ],
    ids=["long pipe", "short wave", "short wave in time"],
)
def test_a_solid_that_conducts_very_well_loses_no_heat_to_rounding(problem, values):
    assert assert_sound({"problem": problem, "parameters": values}) is None


@pytest.mark.parametrize(
    "values",
    [
        {"peclet": 3.3e4, "k_ratio": 230, "thickness": 0.032, "length": 0.061, "shape": "flat", "heating": "uniform"},
        {"peclet": 7100, "k_ratio": 79, "thickness": 0.047, "length": 0.029, "generation": 54},
        {"peclet": 1420, "k_ratio": 1.35e-4, "thickness": 5.2, "length": 89, "shape": "flat", "inlet": "bulk"},
    ],
    ids=["uniform", "rising", "thick wall"],
)
def test_the_estimate_of_a_fast_pipe_sees_the_thin_layer_of_its_error(values):
    assert assert_sound({"problem": "heated-pipe", "parameters": values}) is None


def test_a_wave_has_no_mean_at_a_late_time():
    values = {"peclet": 2000, "k_ratio": 6e-5, "thickness": 0.0013, "inner": 0.22, "waves": 6, "generation": -0.034}
    late = {"frequency": 8800, "capacity_ratio": 2.6, "time": 7.1234e5}
    assert assert_sound({"problem": "annulus", "parameters": values | late}) is None
