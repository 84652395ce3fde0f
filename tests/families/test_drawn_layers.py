"""Drawn cases of `layers` and `manufactured`: each is solved alike by both methods, or refused with a cause."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.drawn_cases import assert_mostly_solved, assert_sound, log_uniform

pytestmark = pytest.mark.slow
temperatures = log_uniform(20, 2000)


@st.composite
def histories(draw, base, rise, time):
    start, width = time * draw(log_uniform(1e-3, 0.9)), time * draw(log_uniform(1e-5, 0.1))
    return draw(
        st.sampled_from(
            [
                f"{base!r} + {rise!r}*log10(1 + t/{start!r})",
                f"{base!r} + {rise!r}*exp(-((t - {start!r})/{width!r})^2)",
                f"{base!r} + {rise!r}*min(t/{start!r}, 1.3)",
                [[start, base], [start + width, base + rise], [start + 3 * width, base + rise / 3]],
            ]
        )
    )


@st.composite
def properties(draw, size):
    middle = draw(temperatures)
    return draw(
        st.sampled_from(
            [
                size,
                f"{size!r}*(1 + T/{middle!r})",
                f"{size!r}*(1 + 3*exp(-((T - {middle!r})/{middle / 7!r})^2))",
                [[middle / 2, size], [middle, 1.7 * size], [2 * middle, 0.8 * size]],
            ]
        )
    )


@st.composite
def faces(draw, conductance, time, linear, tied=False):
    def value(base, rise):
        return base if linear or not time or draw(st.booleans()) else draw(histories(base, rise, time))

    level, flux = draw(temperatures), conductance * draw(log_uniform(0.1, 300))
    kinds = ["film", "temperature"] if linear else ["film", "temperature", "radiation", "all"]
    kind = draw(st.sampled_from(kinds if tied else [*kinds, "flux"]))
    face = {}
    if kind == "temperature":
        face["temperature"] = value(level, level / 3)
    if kind in ("flux", "all"):
        face["heat_flux"] = value(flux, 2 * flux)
    if kind in ("film", "all"):
        face |= {"h": conductance * draw(log_uniform(1e-3, 1e3)), "ambient": value(level, level / 3)}
    if kind in ("radiation", "all"):
        face |= {"emissivity": draw(log_uniform(0.02, 0.98)), "surroundings": value(1.2 * level, level / 2)}
    return face


@st.composite
def stacks(draw, linear, transient):
    size, layers = draw(log_uniform(1e-6, 10)), []
    resistance = capacity = 0.0
    for _ in range(draw(st.integers(1, 3))):
        thickness, k = size * draw(log_uniform(1e-2, 1)), draw(log_uniform(1e-2, 2e3))
        density, c = draw(log_uniform(1, 2e4)), draw(log_uniform(100, 5e3))
        layer = {"thickness": thickness, "density": density, "initial_temperature": draw(temperatures)}
        layer["conductivity"] = k if linear else draw(properties(k))
        layer["heat_capacity"] = c if linear else draw(properties(c))
        layers.append(layer)
        resistance += thickness / k
        capacity += thickness * density * c
    draw(st.sampled_from(layers))["generation"] = draw(log_uniform(0.1, 300)) / (resistance * size)
    for layer in layers[:-1]:
        contacts = [{}, {"resistance": resistance * draw(log_uniform(1e-3, 10)), "contact_heat": 30 / resistance}]
        if not linear:
            contacts.append({"gap": {"width": size / 30, "conductivity": 0.04, "emissivities": [0.8, 0.35]}})
        layer |= draw(st.sampled_from(contacts))
    time = resistance * capacity * draw(log_uniform(1e-4, 30)) if transient else None
    case = {"problem": "layers", "layer": layers, "last": draw(faces(1 / resistance, time, linear, tied=not transient))}
    case["shape"] = draw(st.sampled_from(["plane", "cylinder", "sphere"]))
    if case["shape"] == "plane" or draw(st.booleans()):
        case |= {"start": size * draw(log_uniform(1e-2, 100)), "first": draw(faces(1 / resistance, time, linear))}
    return case | ({"time": time} if transient else {})


@pytest.mark.parametrize(
    ("linear", "transient", "count"), [(True, False, 15), (True, True, 15), (False, False, 20), (False, True, 5)]
)
def test_drawn_layers(linear, transient, count):
    outcomes = []

    @settings(max_examples=count)
    @given(stacks(linear, transient))
    def hold(case):
        outcomes.append(assert_sound(case | {"temperature_unit": "K"}, quantities=("temperature", "heat-flux")))

    hold()
    assert_mostly_solved(outcomes)


HOT = {"thickness": 1e-3, "conductivity": 0.03, "density": 360, "heat_capacity": 260, "initial_temperature": 1900}
PEAKED = {
    "thickness": 3.311e-4,
    "density": 4.087,
    "initial_temperature": 976.6,
    "conductivity": "0.3968*(1 + 3*exp(-((T - 326.8)/46.69)^2))",
    "heat_capacity": "2768*(1 + 3*exp(-((T - 1636.6)/233.8)^2))",
    "resistance": 4.5e-5,
    "contact_heat": 35947,
}
KINKED = {
    "thickness": 5.472e-5,
    "density": 112.67,
    "initial_temperature": 104.89,
    "conductivity": [[207.16, 916.3], [414.31, 1557.7], [828.63, 733]],
    "heat_capacity": [[132.77, 117.56], [265.54, 199.85], [531.08, 94.05]],
    "generation": 1.996e8,
}


@pytest.mark.parametrize(
    "case",
    [
        {"time": 1400, "last": {"h": 9, "ambient": 20, "emissivity": 0.14, "surroundings": 24}, "layer": [HOT]},
        {"time": 1.0602e-3, "first": {"emissivity": 0.7219, "surroundings": 890.66}, "layer": [PEAKED, KINKED]},
    ],
    ids=["a fast fall to near 0 K", "kinks that spoil an extrapolation"],
)
def test_the_kinds_of_case_that_drawing_has_found_hard(case):
    assert assert_sound({"problem": "layers", "temperature_unit": "K", **case}) is None


def test_drawn_manufactured_solutions():
    outcomes = []

    @settings(max_examples=10)
    @given(log_uniform(1e-4, 100), log_uniform(1e-2, 2e3), temperatures, log_uniform(0.3, 20))
    def hold(size, k, level, waves):
        temperature = f"{level!r}*(1 + sin({waves / size!r}*x + 0.4)*cos(y/{size!r} - t)/3)"
        region = {"temperature": temperature, "conductivity": f"{k!r}*log10(10 + T)", "capacity": 3 * k / size**2}
        case = {"problem": "manufactured", "box": [[0, size], [0, 0.7 * size]], "interface": f"x - {0.41 * size!r}"}
        case |= {"time": 0.6, "fluid": region | {"velocity": [0, 2 * size]}, "solid": region}
        outcomes.append(assert_sound(case, methods=("exact", "differences"), quantities=("source",)))

    hold()
    assert_mostly_solved(outcomes)
