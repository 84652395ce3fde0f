"""What `export` writes must be enough, and right, with no other source."""

import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from chtverify import field, solve
from chtverify.cases.opening import open_case
from chtverify.export.case_files import set_up_files
from chtverify.export.sheet import boundary_table
from compare.methods import find_method
from numeric.common import sparse_energy
from numeric.common.conjugate import Conjugate
from tests.support.si_cases import SI_RING

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")


def condition(sheet, where):
    return re.search(rf"\| {where}[^|]*\| ([^|]*) \|", sheet)[1].replace("\\", "")


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "coated-rod time=5",
        "nekrs-conj-ht",
        "malamute-blocks",
        "channel-every-term",
        "ladder-4-conduction",
        "annulus-wave brinkman=0.5 frequency=3 time=0.2",
        "periodic-channel peclet=3 k_ratio=2 thickness=1 wavelength=3 profile=couette",
        "thick-plate-flux --method elliptic",
    ],
)
def test_the_sheets_own_command_passes_its_reference(cli, monkeypatch, words):
    assert cli("export", *words.split(), "--out", "sheet").returncode == 0
    original = cli("solve", *words.split(), "--format=json").json["parameters"]
    monkeypatch.chdir("sheet")
    exported = cli("solve", "case.toml", "--format=json").json["parameters"]
    assert exported == (original if "layer" in original else pytest.approx(original))
    command = re.search(r"chtverify (check .*)", Path("case-sheet.md").read_text())[1]
    assert ("--method elliptic" in command) == ("elliptic" in words)
    command = command.replace("coarse.csv medium.csv fine.csv", "reference.csv --no-report --tolerance 0.002")
    assert cli(*shlex.split(command)).returncode == 0


def test_the_rings_sheet_and_table_give_its_field():
    files, _ = set_up_files(open_case(SI_RING, {})[0], None, {})
    sheet, (x, y) = files["case-sheet.md"], (1.5e-3, 2e-3)
    functions = {"cos": np.cos, "atan2": np.arctan2, "t": 2}
    flow = re.search(r"velocity = (.*) m/s", condition(sheet, "fluid, r"))[1]
    assert eval(flow, {"x": x, "y": y}) == pytest.approx(field(SI_RING, [x, y]).velocity[0])
    outside = eval(condition(sheet, "outer, r")[14:-2], functions | {"x": 1.6 * x, "y": 1.6 * y})
    assert outside == pytest.approx(field(SI_RING, [1.6 * x, 1.6 * y]).values[0])

    rows = [row for row in csv.reader(files["initial.csv"].splitlines()) if row[0] == "fluid"]
    table, phase = np.array([row[1:] for row in rows], float), SI_RING["annulus"]["waves"] * np.arctan2(y, x)
    start = CubicSpline(table[:, 0], table[:, 1:])(np.hypot(x, y)) @ [1, np.cos(phase), np.sin(phase)]
    assert start == pytest.approx(field(SI_RING, [x, y], time=0).values[0], abs=1e-8)


def test_the_films_box_costs_no_more_than_the_sheet_says():
    case = {"problem": "hot-film", "parameters": {"cole": 1, "depth": 1, "peclet": 8}}
    sheet = set_up_files(open_case(case, {})[0].in_si(), None, {})[0]["case-sheet.md"]
    inlet, top, outlet = (float(re.search(rf"{name}, . = (\S+) m", sheet)[1]) for name in ("inlet", "top", "outlet"))
    assert float(re.search(r"at most (\S+) of", sheet)[1]) < 1e-5

    def graded(end):
        return 0.02 * np.sinh(np.linspace(0, np.arcsinh(end / 0.02), 60))

    x = np.concatenate(
        [-0.5 - graded(-0.5 - inlet)[::-1], np.linspace(-0.5, 0.5, 61)[1:-1], 0.5 + graded(outlet - 0.5)]
    )
    y = np.append(-graded(1)[:0:-1], graded(top))
    k = np.outer(np.where(y[1:] > 0, 0.5, 1), np.ones(x.size - 1))
    heat = (abs(x[1:] + x[:-1]) < 1) * np.diff(x)
    problem = Conjugate(x, y, k, np.outer(2 * np.maximum(y, 0) ** 2, np.ones_like(x)), wall_heat=heat)
    wall, at = problem.wall(sparse_energy.solve(problem))[0], problem.centres[0]
    shown = (at > -2) & (at < 5)
    assert wall[shown] == pytest.approx(solve(case, at=at[shown]).values, abs=2e-3 * wall.max())  # this mesh's error


@pytest.mark.slow
def test_a_thick_plates_sheet_names_the_other_equations(cli):
    cli("export", "thick-plate-flux", "--out", "sheet")
    sheet = Path("sheet/case-sheet.md").read_text()
    assert all(part in sheet for part in ("no conduction along x", "`--method elliptic`", "`--method navier-stokes`"))
    assert Path("sheet/field.csv").read_text().startswith("x (m),y (m),temperature (K),error (K),u (m/s),v (m/s)")


AIR = {"temperature": 287, "density": 1.2, "viscosity": 1.8e-5, "conductivity": 0.026, "heat_capacity": 1005}
PLATE = {"length": 0.23, "thickness": 0.004, "conductivity": 1.7}


@pytest.mark.parametrize(
    ("problem", "tables", "rows"),
    [
        (
            "thick-plate",
            {"fluid": AIR | {"velocity": 3.1}, "plate": PLATE | {"heat_flux": 640}},
            {"bottom, y = −0.004 m": "heat flux 640 W/m^2 into the plate", "inlet, x": "287 K", "top, y": "287 K"},
        ),
        (
            "luikov",
            {"fluid": AIR | {"velocity": 3.1}, "plate": PLATE | {"bottom_temperature": 351}},
            {"bottom, y": "temperature 351 K", "if you solve": "uniform velocity 3.1 m/s, temperature 287 K"},
        ),
        (
            "display",
            {"fluid": AIR | {"velocity": 3.1, "lower_velocity": 1.9}, "plate": PLATE | {"heat_flux": 640}},
            {"bottom, y": "a second stream at 1.9 m/s, coupled like the first; this face releases heat flux 640 W"},
        ),
        (
            "hot-film",
            {
                "fluid": AIR | {"wall_shear": 0.09},
                "plate": {"thickness": 0.004, "conductivity": 1.7},
                "film": {"length": 0.003, "power": 26},
            },
            {"film, y = 0, x within 0.0015 m of 0": "releases 26 W/m uniformly", "fluid, y": "u = 5000/s × y"},
        ),
        (
            "layers",
            {
                "first": {"heat_flux": 640},
                "last": {"h": 35, "ambient": 287},
                "layer": [
                    {"thickness": 0.004, "conductivity": 1.7, "resistance": 0.002, "contact_heat": 90},
                    {"thickness": 0.007, "conductivity": 6.1},
                ],
            },
            {
                "first, x = 0 m": "heat_flux = 640.0 W/m²",
                "last, x = 0.011 m": "h = 35.0 W/(m² K); ambient = 287.0 K",
                "interface between layer1 and layer2, x = 0.004 m": "resistance = 0.002 m² K/W; heat = 90.0 W/m²",
            },
        ),
    ],
)
def test_the_sheet_states_the_values_of_the_case(problem, tables, rows):
    case = open_case({"problem": problem, **tables}, {})[0]
    stated = boundary_table(case, find_method(problem, "exact")).rows
    for where, words in rows.items():
        assert any(place.startswith(where) and text.startswith(words) for place, text in stated), (where, stated)
