"""Programs written against each release: its names, arguments, flags, JSON keys and stored files.

Only ever add to this file. Each part passes unchanged on its release.
"""

import inspect
import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import chtverify
from tests.support.paths import ROOT

OPENFOAM, FILM = ROOT / "examples" / "openfoam", ROOT / "examples" / "hot-film-on-silicon.toml"
SOLUTION = "at values error method quantity error_kind warnings"
VERIFICATION = (
    "verdict explanation diagnoses grids order mesh_order size_from tolerance window quantity reference warnings"
)
GRID = "file points size max_error l1_error l2_error peak_at reference_uncertainty"
READING = "--quantity --x --value --zone --x-unit --value-unit --origin --negate --format"
FLAGS = {
    "run": "--out --quick --jobs --format",
    "list": "--format",
    "solve": "--method --at --quantity --rtol --plot --advise --format",
    "check": "--tolerance --window --order --cells --dimension --method --rtol --dimensionless --out --report "
    f"--no-report --junit {READING}",
    "inspect": READING,
    "gci": "--values --cells --sizes --dimension --method --limiter --x --value --zone --format",
    "export": "--out --openfoam --level",
    "sweep": "--out --jobs --scheduler --format",
}


def has(data, keys):
    assert set(keys.split()) <= set(data)


@pytest.mark.parametrize("command", FLAGS)
def test_flags(cli, command):
    has(cli(command, "--help").stdout.split(), FLAGS[command])


def test_names():
    has(
        chtverify.__all__,
        "InputError RangeWarning Solution SolverError Verification assert_matches check riemann_liouville solve "
        "wall_heat_flux wall_shear wall_temperature",
    )
    assert issubclass(chtverify.InputError, ValueError)
    assert issubclass(chtverify.SolverError, RuntimeError)
    assert issubclass(chtverify.RangeWarning, UserWarning)
    for record, names in ((chtverify.Solution, SOLUTION.split()), (chtverify.Verification, VERIFICATION.split())):
        assert list(inspect.signature(record).parameters)[: len(names)] == names
    assert chtverify.Solution(np.ones(1), np.ones(1), np.ones(1), "mine").quantity == "temperature"
    assert chtverify.Verification("pass", "", [], [], None, None, "", 0.01, (0, 1), "", "", []).verdict == "pass"


def test_functions():
    wall = chtverify.solve("thin-plate", method="numeric", at=[1], quantity="temperature", alpha=0, cells=256)
    assert isinstance(wall, chtverify.Solution)
    assert wall.values.shape == wall.error.shape == wall.at.shape == (1,)
    steady = chtverify.wall_temperature(heat_flux=lambda x: 1.0, at=1, flow="laminar", jumps=())
    assert wall.values == pytest.approx(steady.values, rel=1e-3)
    assert chtverify.solve("thin-plate", alpha=1, time=0.5, at=[0, 1]).values.shape == (2,)
    flux = chtverify.wall_heat_flux(temperature=lambda x: 1.0, at=0.25, flow="laminar", jumps=())
    assert flux.values == pytest.approx(2)
    assert chtverify.riemann_liouville(function=lambda x: x, at=2, order=1, jumps=()).values == pytest.approx(2)
    assert chtverify.wall_shear(FILM, power=500, overheat=10, method="exact").values > 0
    inside, surface = (chtverify.solve(OPENFOAM / "A.toml", at=0.5, **more).values for more in ({"below": 1}, {}))
    assert inside > surface > 300


def test_checking_in_python():
    x = (np.arange(40) + 0.5) / 40
    mesh = x, chtverify.solve(OPENFOAM / "A.toml", at=x).values + 0.01
    options = {"tolerance": 0.01, "window": (0.1, 0.9), "order": None, "cells": [1600], "dimension": 2}
    options |= {"method": "exact", "rtol": None, "dimensionless": False, "quantity": "temperature", "negate": False}
    options |= {"x": None, "value": None, "zone": None, "x_unit": "m", "value_unit": "K", "origin": 0}
    result = chtverify.assert_matches(OPENFOAM / "A.toml", mesh, **options)
    has(vars(result), VERIFICATION)
    has(vars(result.grids[0]), GRID)
    assert chtverify.check(OPENFOAM / "A.toml", mesh).tolerance == 0.01
    has(vars(chtverify.check(OPENFOAM / "A.toml", (x, 300 + 0 * x)).diagnoses[0]), "code message")


def test_the_imports_that_the_manual_shows():
    from compare.methods.method import Method
    from problems.solution import Profile
    from problems.specs import Spec
    from problems.statement import Problem, parameter

    @dataclass(frozen=True, kw_only=True)
    class Fin(Problem):
        name, title, coordinate = "fin", "Fin", "x/L"
        slenderness: float = parameter(Spec("mL", 1e-3, 100))

    assert Fin(slenderness="2").parameters == {"slenderness": 2}
    assert Profile(np.ones(1), np.zeros(1)).scaled(2).values == 2
    assert Method("exact", "exact", "math.cosh", "fin equation", "closed form", "1e-13").function()(0) == 1


def test_json_of_solve_and_list(cli):
    found = cli("solve", FILM, "--at=0", "--format=json").json
    has(found, f"problem parameters groups peak wall_shear {SOLUTION}")
    has(found["peak"], "at temperature")
    advice = cli("solve", "luikov", "--advise", "--format=json").json
    has(advice, f"problem parameters methods {SOLUTION}")
    has(advice["methods"][0], "method equations verdict kind error within_1_percent notes")
    (listed,) = cli("list", "luikov", "--format=json").json["problems"]
    has(listed, "name title coordinate")
    has(listed["parameters"][0], "name default allowed meaning")
    has(listed["quantities"][0], "name meaning")
    has(listed["methods"][0], "name equations source range")
    has(listed["settings"][0], "method name allowed meaning")


def test_json_of_check_inspect_and_gci(cli):
    found = cli("check", OPENFOAM / "A.toml", OPENFOAM / "A-1.raw", "--tolerance=0.05", "--format=json").json
    has(found, f"format_version {VERIFICATION}")
    has(found["grids"][0], GRID)
    assert json.loads(Path("reports/check.json").read_text()) == found
    read = cli("inspect", OPENFOAM / "B-1.raw", "--format=json").json
    has(read, "source x values rows format zone x_column value_column x_unit value_unit notes")
    study = cli("gci", "--sizes=1,2,4", "--values=1.1,1.4,2.6", "--format=json").json
    has(study, "behaviour method order extrapolated gci uncertainty")


def test_json_and_files_of_run(cli):
    found = cli("run", "luikov-laminar", "--quick", "--jobs=1", "--format=json").json
    has(found, "format_version verdict checks ranges faults settings versions")
    has(
        found["checks"][0],
        "name problem parameters method reference settings quantity kind relative_to tolerance reason verdict "
        "message error order norms estimate reference_error convergence at difference",
    )
    has(found["checks"][0]["norms"], "l1 l2 maximum peak_at")
    has(found["settings"], "cases quick jobs")
    tables = (f"{name}.{kind}" for name in ("summary", "errors", "ranges") for kind in ("csv", "md", "tex"))
    has([path.name for path in Path("reports").iterdir()], f"report.pdf results.json {' '.join(tables)}")


def test_json_of_a_stored_sweep(cli):
    shutil.copytree(ROOT / "tests" / "stored" / "version-1", "stored")
    found = cli("sweep", "stored/sweep.toml", "--out=stored", "--jobs=1", "--format=json").json
    has(found, "problem points resumed failed methods files")
    has(found["methods"][0], "method points within_1_percent within_5_percent failed least_error greatest_error")


def test_files_of_export(cli):
    for _ in range(2):  # again over its own output
        assert cli("export", "luikov-laminar", "--out=sheet").returncode == 0
    has([path.name for path in Path("sheet").iterdir()], "case-sheet.md reference.csv case.toml")
    header = "x (m),temperature (K),error of T (K),heat flux (W/m^2),error of q (W/m^2)\n"
    assert Path("sheet/reference.csv").read_text().startswith(header)


# The second release.

STORED = ROOT / "tests" / "stored" / "second-release"
JUDGED = f"{VERIFICATION} question orders limit_error limit_uncertainty detectable_bias remarks"
MORE_FLAGS = {
    "run": "--verbose",
    "solve": "--field --fraction",
    "check": "--steps --probe --time",
    "inspect": "--time",
    "gci": "--as --rows",
    "export": "--method --levels --sources",
    "study": "--solver --levels --timeout --jobs --scheduler --resume --mesh --suffix --tolerance --order --method "
    "--quantity --dimensionless --x --value --zone --out --junit --format",
}
CONTACT = {"resistance": 0.4}
CHANNEL = {"peclet": 10, "k_ratio": 0.25, "thickness": 0.5, "wavelength": 4, **CONTACT}
RING = {"peclet": 30, "k_ratio": 0.25, "thickness": 0.5, "inner": 0.5, "waves": 1, **CONTACT}
THIN, THICK = (
    {"thickness": 0.5, "conductivity": 4, "generation": 80},
    {"thickness": 1, "conductivity": 1, "generation": 10},
)
FACES, STORES = (
    {"first": {"temperature": 310}, "last": {"temperature": 300}},
    {"density": 1, "initial_temperature": 300},
)
LADDER = {
    "ladder-1-two-layers": FACES | {"layer": [THIN, THICK]},
    "ladder-2-contact": FACES | {"layer": [THIN | CONTACT, THICK]},
    "ladder-3-transient": FACES
    | {"time": 0.25, "layer": [THIN | CONTACT | STORES | {"heat_capacity": 5}, THICK | STORES | {"heat_capacity": 1}]},
    "ladder-4-conduction": CHANNEL | {"peclet": 0},
    "ladder-5-advection": CHANNEL,
    "ladder-6-anisotropy": CHANNEL | {"anisotropy": 3},
    "ladder-7-curved": RING,
    "ladder-8-unsteady": RING | {"frequency": 10, "capacity_ratio": 0.2, "time": 0.5},
    "ladder-9-spanwise": CHANNEL | {"anisotropy": 3, "spanwise_wavelength": 3},
}


@pytest.mark.parametrize("command", MORE_FLAGS)
def test_flags_of_the_second_release(cli, command):
    has(cli(command, "--help").stdout.split(), MORE_FLAGS[command])


def test_names_of_the_second_release():
    from numeric.refinement import Refiner
    from problems.catalogue import PROBLEMS

    has(chtverify.__all__, "Field field key_figures study")
    has(PROBLEMS, "layers periodic-channel annulus manufactured channel-plate thick-plate hot-film thin-plate")
    assert Refiner(np.ones(3), 16, 64).run(lambda cells: lambda at: at + cells**-2, np.ones(1), 64).error < 1e-3
    made = chtverify.Verification(
        "pass", "", [], [], None, None, "", 0.01, (0, 1), "", "", [], [], "convergence", {}, 1, 2, 3, []
    )
    assert (made.question, made.limit_error, made.detectable_bias) == ("convergence", 1, 3)
    found = chtverify.field("ladder-7-curved", points=[[0.6, 0.4]], method="exact", quantity="temperature")
    has(vars(found), f"{SOLUTION} time velocity velocity_error region regions")
    has(chtverify.key_figures("coated-rod", method="exact", fraction=0.5), "peak rise_time")


def test_the_ladder_and_the_keys_of_its_cases(cli):
    given = {}

    def solver(case, level):
        given[case["name"]] = case | {"groups": Path(case["mesh"]).read_text().partition("$Nodes")[0].split('"')[1::2]}
        raise NotImplementedError

    options = {"levels": 1, "out": None, "jobs": 1, "scheduler": None, "timeout": 9, "resume": False, "suffix": ".csv"}
    found = chtverify.study(
        "ladder", solver, mesh="uniform", parameters=None, progress=lambda done, total: None, **options
    )
    assert (found.verdict, found.first_failure, bool(found.explanation)) == ("inconclusive", None, True)
    assert [rung.name for rung in found.rungs] == list(given) == list(LADDER)
    has(vars(found.rungs[0]), "name term verdict explanation result log reused")
    for name, case in given.items():
        has(case, "format_version name problem level parameters si steps cells mesh")
        assert {key: case["parameters"][key] for key in LADDER[name]} == LADDER[name]
        assert (case["format_version"], case["level"], case["steps"]) == (1, 0, 16)
    layers, channel, ring = (given[name] for name in ("ladder-2-contact", "ladder-5-advection", "ladder-7-curved"))
    assert (layers["cells"], ring["cells"]["fluid"]) == ({"layer1": [16, 4], "layer2": [16, 4]}, [8, 32])
    assert channel["cells"] == {"solid": [8, 32], "fluid": [16, 32]}
    assert (channel["si"]["fluid"]["velocity"], channel["si"]["solid"]["bottom_temperature"]) == (10, 310)
    assert layers["groups"] == ["layer1", "layer2", "first", "interface", "ymin", "ymax", "last"]
    assert channel["groups"] == ["solid", "fluid", "bottom", "interface", "xmin", "xmax", "top"]
    assert ring["groups"] == ["fluid", "solid", "inner", "interface", "outer"]
    has(cli("list", "ladder", "--format=json").json["rungs"][0], "case term parameter")


@pytest.mark.slow
def test_the_released_example_over_its_stored_study(cli):
    shutil.copytree(STORED / "study", "study")
    shutil.copy(STORED / "adapter.txt", "my_solver.py")
    stored = json.loads(Path("study/study.json").read_text())
    results = sorted(Path("study").rglob("result.csv"))
    assert cli("check", "ladder-2-contact", *results, "--no-report", "--format=json").json["verdict"] == "fail"
    command = "--", sys.executable, "my_solver.py", "{case}", "{level}", "{out}"
    found = cli("study", "ladder-2-contact", "--out=study", "--format=json", *command).json
    has(found, f"format_version study case term log reused first_failure rungs {JUDGED}")
    has(found["rungs"][0], f"format_version case term log reused {JUDGED}")
    has(found["first_failure"], "case term")
    has(found["grids"][0], f"{GRID} rounding parts")
    has(found["grids"][0]["parts"][0], "name judged points l1_error l2_error max_error peak_at")
    (cause,) = (cause for cause in found["diagnoses"] if cause.get("parameter") == "layer.1.resistance")
    has(cause, "code message parameter value residual")
    assert (found["verdict"], cause["value"]) == (stored["verdict"], pytest.approx(0.38, rel=1e-3))
    has([path.name for path in Path("study").iterdir()], "study.pdf study.json study.xml runs")
    assert cli("study", "ladder", *command, "mended").returncode == 0


def test_the_stored_files_of_export(cli):
    shutil.copytree(STORED / "rod", "rod")
    stored, named = (cli("solve", case, "--format=json").json for case in ("rod/case.toml", "coated-rod"))
    has(stored, "peak rise_time groups time")
    assert stored["values"] == named["values"]
    assert cli("export", "coated-rod", "--out=rod", "--levels=1").returncode == 0
    endings = (".msh", ".vtu", "-boundaries.vtu")
    meshes = " ".join(f"{kind}-0{end}" for kind in ("uniform", "distorted", "non-matching") for end in endings)
    has([path.name for path in Path("rod").rglob("*")], f"case-sheet.md case.toml reference.csv field.csv {meshes}")
    assert cli("export", STORED / "ring.toml", "--out=ring", "--levels=0").returncode == 0
    assert Path("ring/initial.csv").read_text().startswith("region,r (m),mean (K),cosine (K),sine (K)\n")


def test_a_problem_written_as_the_manual_describes(cli, monkeypatch):
    from compare.methods import METHODS
    from compare.methods.method import Method
    from problems.bands import Bands
    from problems.catalogue import PROBLEMS
    from problems.si import Scales, kelvin
    from problems.solution import FieldProfile
    from problems.specs import Spec
    from problems.statement import Problem, parameter

    @dataclass(frozen=True, kw_only=True)
    class Fin(Problem):
        name, title, coordinate = "fin", "Fin", "x/L"
        quantities = {"temperature": "θ"}  # noqa: RUF012
        regions, axes = ("fin",), "x"
        slenderness: float = parameter(Spec("mL", 1e-3, 100))

        @classmethod
        def scaled(cls, given):
            length, units = given["plate.length"], {"temperature": kelvin(10, 300)}
            return cls(slenderness=length), Scales(length, 300, lambda x: x / length, units, {}, given.values)

        def standard_si(self):
            return {"plate.length": self.slenderness}

        def conditions(self, given, equations, box):
            return {"tip": "adiabatic"}

        def locate(self, points):
            return np.where(abs(points[:, 0] - 0.5) <= 0.5, 0, -1)

        def wall_distance(self, points):
            return abs(points[:, 0])

        def field_grid(self):
            return np.linspace(0, 1, 9)[:, None]

        @property
        def bands(self):
            return Bands((0, 1), ("fin",), (8,), ("root", "tip"), (), lambda x: x[..., None])

    def exact(fin, at, _):
        theta = np.cosh(fin.slenderness * (1 - np.ravel(at))) / np.cosh(fin.slenderness)
        return FieldProfile(theta, 1e-13 * theta)

    monkeypatch.setattr(np, "fin", exact, raising=False)  # a method names its solver by a module
    monkeypatch.setitem(PROBLEMS, "fin", Fin)
    row = Method("exact", "exact", "numpy.fin", "fin equation", "closed form", "1e-13", field_solver="numpy.fin")
    monkeypatch.setitem(METHODS, "fin", {"exact": row})
    assert chtverify.field("fin", [1], slenderness=2).values == pytest.approx(1 / np.cosh(2))
    x = np.linspace(0, 1, 30)
    found = chtverify.check("fin", (x, np.cosh(2.2 * (1 - x)) / np.cosh(2.2)), parameters={"slenderness": 2})
    assert (found.verdict, found.diagnoses[0].value) == ("fail", pytest.approx(2.2, rel=1e-3))
    assert cli("list", "fin").returncode == cli("solve", "fin", "slenderness=2").returncode == 0
    assert cli("export", "fin", "slenderness=2", "--out=fin").returncode == 0
    assert "| tip | adiabatic |" in Path("fin/case-sheet.md").read_text()
    assert "\n9 2.0 0.0 0.0\n" in Path("fin/meshes/uniform-0.msh").read_text()
