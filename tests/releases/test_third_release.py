"""Programs written against the third release, which brought the 49 rungs of `all` and their set-ups.

Only ever add to this file. It passes unchanged on its release. It holds names, keys and values, and no wording; any
table may gain keys. The files in stored/third-release are that release's own output.
"""

import dataclasses
import inspect
import json
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

import chtverify
from tests.support.paths import TESTS
from tests.support.releases import collect_key_paths

STORED = TESTS / "stored" / "third-release"
RUNGS = [json.loads(line) for line in (STORED / "rungs.jsonl").read_text().splitlines()]
COMMANDS = json.loads((STORED / "commands.json").read_text())
SURFACE = json.loads((STORED / "surface.json").read_text())

# All that an adapter has to define, to evaluate the formulas of a set-up.
FUNCTIONS = {name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")}
FUNCTIONS |= {"pow": np.power, "atan2": np.arctan2}
NOT_FORMULAS = ("between", "faces", "periodic", "symmetry")


def assert_kept(now, released, place=""):
    """Every released key is there with its value. Tables may have gained keys."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, f"{place}.{key}"
            assert_kept(now[key], value, f"{place}.{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for index, value in enumerate(released):
            assert_kept(now[index], value, f"{place}[{index}]")
    elif isinstance(released, float):
        assert now == pytest.approx(released, rel=1e-12, abs=0), place
    else:
        assert now == released, place


def test_names():
    assert set(SURFACE["names"]) <= set(chtverify.__all__)
    for name in SURFACE["names"]:
        assert callable(getattr(chtverify, name))


@pytest.mark.parametrize("name", SURFACE["positional"])
def test_arguments_keep_their_places(name):
    released = SURFACE["positional"][name]
    now = list(inspect.signature(getattr(chtverify, name)).parameters)
    assert now[: len(released)] == released


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_flags(cli, command):
    shown = cli(command, "--help").stdout.split()
    assert set(SURFACE["flags"][command].split()) <= set(shown)


def test_the_imports_that_the_manual_shows():
    from compare.methods.method import Method
    from numeric.refinement import Refiner
    from problems.catalogue import PROBLEMS
    from problems.protocols import HasBalance, HasField, HasSetUp
    from problems.solution import Profile
    from problems.specs import Spec
    from problems.statement import Problem, parameter

    assert set(SURFACE["problems"]) <= set(PROBLEMS)
    assert all(map(inspect.isclass, (Method, Refiner, HasBalance, HasField, HasSetUp, Profile, Spec, Problem)))
    assert isinstance(parameter(Spec("mL", 1e-3, 100)), dataclasses.Field)


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: " ".join(command["words"][:2]))
def test_json_keys(cli, command):
    shutil.copytree(STORED / "study" / "runs" / "conduction-contact", Path(), dirs_exist_ok=True)
    ending = cli(*command["words"], "--format=json")
    assert ending.returncode == command["status"]
    assert set(command["keys"]) <= collect_key_paths(ending.json)


def test_the_keywords_of_study_and_check():
    def solver(case, level):
        return STORED / "study" / "runs" / "conduction-contact" / f"level-{level}" / "result.csv"

    shared = {"time_order": None, "probe": None, "window": None, "rtol": None, "time": None, "reverse": False}
    options = {"without": ["radiation"], "strict": True, "refine": "both", "experiments": False}
    found = chtverify.study("conduction-contact", solver, **options, **shared)
    assert found.verdict == "fail"
    assert [rung.name for rung in found.failures] == ["conduction-contact"]
    assert found.rungs[0].needs == ["contact"]
    assert "radiation" in found.untested

    files = [solver(None, level) for level in range(3)]
    as_solved = {"layer.1.resistance": 0.95 * 0.0019}
    assert chtverify.check("conduction-contact", *files, parameters=as_solved, steps=None, **shared).verdict == "pass"


@pytest.mark.slow
def test_the_rungs_keep_their_order_parents_and_needs(cli):
    assert len(RUNGS) == 49
    assert_kept(cli("list", "all", "--format=json").json["rungs"], [rung["listed"] for rung in RUNGS])
    for track in ("conduction", "advection", "radiation", "flow"):
        released = [rung["listed"] for rung in RUNGS if rung["listed"]["case"].startswith(track)]
        assert_kept(cli("list", track, "--format=json").json["rungs"], released)


def handed_to_a_solver(name):
    """The contents of {case} on level 0, and the corners of the cells in each group of {mesh}."""
    case, groups = {}, {}

    def solver(given, level):
        case.update(given)
        mesh = meshio.read(given["mesh"], "gmsh")
        for group, (tag, dimension) in mesh.field_data.items():
            blocks = zip(mesh.cells, mesh.cell_data["gmsh:physical"], strict=True)
            cells = [block.data[tags == tag] for block, tags in blocks if block.dim == dimension]
            groups[group] = mesh.points[np.concatenate(cells)]
        raise NotImplementedError

    assert chtverify.study(name, solver, levels=1, mesh="uniform").rungs[0].verdict == "skipped"
    return case, groups


def summary_of(corners):
    points = corners.reshape(-1, 3)
    return {"cells": list(corners.shape[:2]), "box": [points.min(axis=0).tolist(), points.max(axis=0).tolist()]}


def values_of(formulas, corners, end_time):
    """A formula, or each of a list, at the given places and over a range of times and temperatures."""
    x, y, z = corners.reshape(-1, 3).T
    variables = {"x": x, "y": y, "z": z, "t": np.linspace(0, end_time, x.size), "T": np.linspace(800, 300, x.size)}
    listed = formulas if isinstance(formulas, list) else [formulas]
    return np.array([eval(text, {"__builtins__": {}}, FUNCTIONS | variables) + 0 * x for text in listed])


def assert_same_terms(now, released, corners, end_time):
    """A formula may be printed in another way. A fitted profile is promised to about 1e-9 of its range."""
    for key, value in released.items():
        if key in NOT_FORMULAS:
            assert now[key] == value
            continue
        assert type(now[key]) is type(value), key
        expected = values_of(value, corners, end_time)
        assert values_of(now[key], corners, end_time) == pytest.approx(expected, abs=1e-8 * abs(expected).max()), key


@pytest.mark.parametrize("rung", RUNGS, ids=lambda rung: rung["listed"]["case"])
def test_a_rung_keeps_its_values_and_its_mesh(rung):
    case, groups = handed_to_a_solver(rung["listed"]["case"])
    assert_kept(case, rung["case"])

    assert list(groups) == list(rung["mesh"])
    for name, released in rung["mesh"].items():
        now = summary_of(groups[name])
        assert now["cells"] == released["cells"]
        assert np.array(now["box"]) == pytest.approx(np.array(released["box"]), abs=1e-12)

    for kind, tables in rung["terms"].items():
        assert list(case["setup"][kind]) == list(tables)
        for name, released in tables.items():
            group = released["faces"][0] if kind == "interfaces" else name
            assert_same_terms(case["setup"][kind][name], released, groups[group], case["setup"].get("time", 0))


@pytest.mark.slow
def test_the_released_example_over_its_stored_study(cli):
    shutil.copytree(STORED / "study", "study")
    shutil.copy(STORED / "adapter.txt", "my_solver.py")
    stored = json.loads(Path("study/study.json").read_text())
    note = Path("study/runs/conduction-contact/level-0/note.txt")
    note.write_text("the user's")
    command = "--", sys.executable, "my_solver.py", "{case}", "{level}", "{out}"

    ending = cli("study", "conduction-contact", "--out=study", "--resume", "--format=json", *command)
    assert (ending.returncode, ending.json["verdict"]) == (1, stored["verdict"])
    assert collect_key_paths(stored) <= collect_key_paths(ending.json)
    assert ending.json["limit_error"] == pytest.approx(stored["limit_error"], rel=1e-3)
    (cause,) = (cause for cause in ending.json["diagnoses"] if cause.get("parameter") == "layer.1.resistance")
    assert (cause["code"], cause["value"]) == ("wrong-parameter", pytest.approx(0.95 * 0.0019, rel=1e-3))
    assert json.loads(Path("study/study.json").read_text()) == ending.json
    assert ElementTree.parse("study/study.xml").find("testsuite").get("failures") == "1"
    assert note.read_text() == "the user's"
    assert not list(Path("study").rglob("*earlier*"))


@pytest.mark.slow
def test_the_released_example_passes_the_rungs_that_it_passed(cli):
    shutil.copy(STORED / "adapter.txt", "my_solver.py")
    command = "--", sys.executable, "my_solver.py", "{case}", "{level}", "{out}", "mended"
    without = ",".join(need for need in SURFACE["needs"] if need not in ("source", "contact", "transient"))
    ending = cli("study", "all", f"--without={without}", "--format=json", *command)
    assert ending.returncode == 0
    assert [rung["case"] for rung in ending.json["rungs"] if rung["verdict"] == "pass"] == SURFACE["passed"]
    assert set(SURFACE["needs"]) - {"source", "contact", "transient"} <= set(ending.json["untested"])
