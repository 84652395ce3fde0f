"""The set-up: its formulas are valid C and Python, and the reference satisfies what it states."""

import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chtverify
from chtverify.cases.opening import open_case
from chtverify.cases.rungs import TREE
from chtverify.export.meshes import build
from problems.set_up.data import set_up_data
from problems.set_up.formulas import evaluated, polynomials
from tests.support.residuals import NAMES, RESIDUAL, Stated, value
from tests.support.si_cases import SI_CHANNEL, SI_RING

MADE = {
    "problem": "manufactured",
    "box": [[0.2, 1.7], [-0.4, 0.9]],
    "interface": "y - 0.3",
    "time": 0.7,
    "fluid": {
        "temperature": "5 + x*t + log(0.5 - y)*(y - 0.3)",  # it has no value in the solid
        "conductivity": "2 + T/7",
        "capacity": "3 + x",
        "velocity": ["0.3 - y", "0"],
    },
    "solid": {"temperature": "5 + x*t + asin(y - 0.3)*atan(x)*acos(t/3)", "conductivity": "4 + x^2", "capacity": 6},
}
LAYER = {"density": 2300, "heat_capacity": 700}
SHELL = {
    "problem": "layers",
    "shape": "sphere",
    "start": 0.02,
    "time": 40,
    "first": {"heat_flux": 9e4},
    "last": {"h": 350, "ambient": 410},
    "layer": [
        LAYER
        | {"thickness": 0.01, "conductivity": 7, "initial_temperature": 300, "resistance": 2e-4, "contact_heat": 3e4},
        LAYER | {"thickness": 0.02, "conductivity": 19, "initial_temperature": 520, "generation": 4e6},
        LAYER | {"thickness": 0.015, "conductivity": 3, "initial_temperature": 350, "contact_heat": 0},
    ],
}
CASES = {
    "shell": (SHELL, {}),
    "hollow cylinder": (SHELL, {"shape": "cylinder"}),
    "plane": (SHELL, {"shape": "plane", "first": {"temperature": 610}}),
    "channel": (SI_CHANNEL, {}),
    "couette": (SI_CHANNEL, {"profile": "couette"}),
    "plug": ("ladder-6-anisotropy", {"profile": "plug", "generation": 3}),
    "ring": (SI_RING, {}),
    "steep ring": ("ladder-8-unsteady", {"peclet": 400, "frequency": 90, "inner": 0.2, "brinkman": 0.3, "waves": 2}),
    "made": (MADE, {}),
    "pipe": ("heated-pipe-wall", {}),
    "uniform pipe": ("heated-pipe-wall", {"heating": "uniform", "inlet": "bulk", "generation": 0.7}),
    "pipe entrance": ("heated-pipe-entrance", {"heating": "rising", "generation": 0.7}),
    "fuel rod": ("fuel-rod", {}),
    "shield": ("pulsed-shield", {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_reference_satisfies_its_set_up(name):
    assert {where: left for where, left in Stated(*CASES[name]).residuals().items() if not left < RESIDUAL} == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", [rung.case for rung in TREE if not rung.mesh and rung.track != "flow"])
def test_each_rung_satisfies_its_set_up(name):
    assert {where: left for where, left in Stated(name, {}).residuals().items() if not left < RESIDUAL} == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shell", "ring"])
def test_one_per_cent_in_any_term_shows_in_the_residuals(name):
    stated = Stated(*CASES[name])
    for terms in (t for section in ("regions", "boundaries", "interfaces") for t in stated.set_up[section].values()):
        for key in [key for key, formula in terms.items() if isinstance(formula, str)]:
            right, terms[key] = terms[key], f"1.01*({terms[key]})"
            assert max(stated.residuals().values()) > 10 * RESIDUAL, key
            terms[key] = right


PLATE = {
    "problem": "channel-plate",
    "fluid": {
        "velocity": 0.02,
        "temperature": 290,
        "density": 1.2,
        "viscosity": 1.8e-5,
        "conductivity": 0.026,
        "heat_capacity": 1005,
    },
    "plate": {"length": 0.06, "thickness": 0.02, "conductivity": 0.2},
    "channel": {"upstream": 0.03, "downstream": 0.09, "height": 0.04},
    "heating": {"x": [0, 0.02, 0.06], "values": [150, 400, 250]},
}


@pytest.mark.slow
def test_the_plates_flow_and_heat_satisfy_its_set_up():
    stated = Stated(PLATE, {}, step=0.02, settings={"cells": 128})
    fluid = {key: float(formula) for key, formula in stated.set_up["regions"]["fluid"].items()}
    points = np.array([[0.02, 0.006], [0.04, 0.015], [0.09, 0.008], [0.03, 0.025]])
    velocity, heat = (lambda at: stated.field(at).velocity.T), (lambda at: stated.field(at).values)

    def vorticity(at):
        shear = stated.gradient(velocity, at)
        return shear[0, 1] - shear[1, 0]

    # The curl of the momentum equation has no pressure. The reference is a mesh solution, and its third derivatives
    # are good to a few per cent.
    nu, alpha = fluid["viscosity"] / fluid["density"], fluid["conductivity"] / fluid["density"] / fluid["heat_capacity"]
    stated.step = 1.5e-3
    for carried, diffusivity, bound in ((heat, alpha, 0.01), (vorticity, nu, 0.05)):
        inner = points[1::2] if carried is vorticity else points
        advected = (velocity(inner) * stated.gradient(carried, inner)).sum(axis=0)
        diffused = np.einsum("iip->p", stated.gradient(lambda at, f=carried: stated.gradient(f, at), inner))
        assert abs(advected - diffusivity * diffused).max() < bound * abs(advected).max()
    stated.step, boundaries = 4e-4, stated.set_up["boundaries"]
    for name, region in (("bottom", "solid"), ("top", "fluid"), ("front", "solid"), ("floorDownstream", "fluid")):
        ((_, parts),) = stated.boundary(name, region)
        assert np.median(abs(sum(parts))) < 0.01 * 400  # the median, since the corners are singular
    for name in ("inlet", "floorDownstream"):
        at = stated.on_faces(name, "fluid")[0][2:]
        assert stated.field(at).velocity == pytest.approx(value(boundaries[name]["velocity"], at).T, abs=2e-5)
    assert stated.field([[-0.02, 0]]).velocity[0, 0] > 0.015
    assert (boundaries["floorUpstream"], boundaries["outlet"]) == ({"symmetry": True}, {"pressure": "0.0"})
    assert stated.set_up["needs"] == ["advection", "flux", "momentum"]


def formulas_of(set_up):
    tables = [terms for section in ("regions", "boundaries", "interfaces") for terms in set_up[section].values()]
    values = [v for terms in tables for k, v in terms.items() if k not in ("between", "faces", "periodic", "symmetry")]
    return [str(formula) for each in values for formula in np.ravel(each)]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not on the PATH")
@pytest.mark.parametrize("target", [*CASES.values(), (PLATE, {})], ids=[*CASES, "plate"])
def test_every_formula_is_the_same_in_c_and_in_python(target, tmp_path):
    case = open_case(*target)[0].in_si()
    formulas, mesh = formulas_of(set_up_data(case.set_up())), build(case.set_up(), 0)
    point = np.pad(mesh.points[next(iter(mesh.regions.values()))[5]].mean(axis=0), (0, 3))[:3].tolist()
    names = dict(zip("xyztT", [*point, 0.3, 4.7], strict=True))
    start = "".join(f"double {name} = {number!r};" for name, number in names.items())
    prints = "".join(f'printf("%.17g\\n", {formula});' for formula in formulas)
    (tmp_path / "main.c").write_text(f"#include <math.h>\n#include <stdio.h>\nint main(void) {{{start}{prints}}}")
    subprocess.run(["gcc", "-std=c99", "-Wformat", "-Werror", "main.c", "-lm"], cwd=tmp_path, check=True)
    compiled = subprocess.run([tmp_path / "a.out"], capture_output=True, check=True).stdout.split()
    for formula, found in zip(formulas, compiled, strict=True):
        assert not re.search(r"(?<![\w.])(?<!e[-+])\d+(?![\d.])|\*\*|\^", formula)  # no whole number, no power sign
        in_python = eval(formula, {"__builtins__": {}, **{name: getattr(math, name) for name in NAMES}}, names)
        ours = evaluated(formula, np.array([point]), 0.3, 4.7)[0]
        assert [float(found), ours] == pytest.approx([in_python] * 2, rel=1e-12)


@given(st.floats(0.1, 300), st.floats(0, 40), st.floats(-3, 2), st.floats(1e-3, 50))
def test_a_profile_is_a_polynomial_to_nine_digits(decay, waves, low, width):
    def profile(y):
        return np.array([400 + 70 * np.exp(-decay * (y - low) / width) * np.cos(waves * (y - low) / width)])

    (formula,), y = polynomials(profile, "y", low, low + width), np.linspace(low, low + width, 301)
    assert value(formula, np.column_stack([y, y])) == pytest.approx(profile(y)[0], abs=70 * 1e-8)


def handed(case, **options):
    given = []
    chtverify.study(case, lambda facts, _: given.append(facts), levels=1, **options)
    return given[0]["setup"]


def test_a_command_a_function_and_export_get_the_same_set_up(cli):
    cli("study", "ladder-8-unsteady", "--levels=1", "--mesh=non-matching", "--", "true", "{out}")
    assert cli("export", "ladder-8-unsteady", "--out=out", "--levels=1").returncode == 0
    set_up = handed("ladder-8-unsteady", mesh="non-matching")
    assert json.loads(next(Path("reports").rglob("case.json")).read_text())["setup"] == set_up
    assert json.loads(Path("out/meshes/non-matching.json").read_text()) == set_up
    assert json.loads(Path("out/setup.json").read_text()) == handed("ladder-8-unsteady")
    assert set_up["needs"] == ["advection", "contact", "curved", "non-matching-mesh", "transient", "varying-boundary"]
    assert set_up["interfaces"]["interface"]["faces"] == ["solid_to_fluid", "fluid_to_solid"]
    assert not re.search("annulus|ladder", json.dumps(set_up))


@pytest.mark.parametrize(
    ("case", "changes"),
    [
        ("luikov-laminar", {}),
        ("thick-plate-flux", {}),
        ("manufactured-rose", {}),
        (MADE, {"solid.temperature": "6 + x*t"}),
        ("ladder-8-unsteady", {"frequency": 9e4, "capacity_ratio": 1e-3}),
    ],
)
def test_a_case_that_the_format_cannot_hold_has_no_set_up(case, changes):
    assert handed(case, parameters=changes) is None


def test_a_users_own_set_up_file_is_not_overwritten(cli):
    Path("out").mkdir()
    Path("out/setup.json").write_text('{"mine": 1}')
    cli("export", "coated-rod", "--out=out").assert_refused("setup.json")


def test_heat_in_a_contact_is_a_need_of_its_own():
    assert open_case(SHELL, {})[0].set_up().needs() == [
        "contact",
        "contact-heat",
        "film",
        "flux",
        "radial",
        "source",
        "transient",
    ]


@pytest.mark.parametrize(
    ("name", "has", "lacks"),
    [
        ("conduction-rod-source", {"axis", "cylindrical", "1d", "last-temperature"}, {"first-insulated", "insulated"}),
        ("conduction-flux", {"first-flux", "flux-in", "two-regions", "steady"}, {"side-insulated", "2d"}),
        ("radiation-with-film", {"film-with-radiation", "cold-surroundings"}, {"flux-with-film", "hot-ambient"}),
        ("advection-pipe", {"axisymmetric", "axis", "2d", "y-normal", "x-flow"}, {"y-flow", "backward-flow"}),
        ("conduction-capacity-law", {"capacity-varies-with-temperature"}, {"sudden-start"}),
        ("conduction-curved", {"curved", "2d"}, {"rotated", "x-normal"}),
    ],
)
def test_a_rungs_features_hold_its_needs_and_the_finer_ones(name, has, lacks):
    data = set_up_data(open_case(name, {})[0].require_set_up())
    assert has | set(data["needs"]) <= set(data["features"])
    assert lacks.isdisjoint(data["features"])
    assert ("geometry" in data) == ("curved" not in data["needs"])


@pytest.mark.parametrize("name", ["conduction-3d", "advection-pipe", "radiation-gap-sphere", "flow-buoyancy"])
def test_the_boxes_of_the_geometry_are_those_of_the_mesh(name):
    set_up = open_case(name, {})[0].require_set_up()
    geometry, mesh = set_up_data(set_up)["geometry"], build(set_up, 0)
    for group, box in (geometry["regions"] | geometry["boundaries"]).items():
        points = mesh.points[(mesh.regions | mesh.boundaries)[group].ravel()]
        assert np.array(box) == pytest.approx(np.column_stack([points.min(axis=0), points.max(axis=0)]))
