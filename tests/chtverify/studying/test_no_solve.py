"""No study case can be passed by evaluating the formulas of its own case definition."""

import meshio
import numpy as np
import pytest

import chtverify
from chtverify.cases.rungs import TRACKS

pytestmark = pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
TEMPERATURE_KEYS = ("temperature", "initial", "ambient", "surroundings")


def list_temperature_formulas(setup):
    tables = [*setup["boundaries"].values(), *setup["regions"].values()]
    return sorted({str(table[key]) for table in tables for key in TEMPERATURE_KEYS if key in table})


def evaluate_formula(formula, points, time):
    x, y, z = points.T
    with np.errstate(all="ignore"):
        values = eval(formula, vars(np) | {"x": x, "y": y, "z": z, "t": time})
    return np.nan_to_num(values + 0 * x, nan=0, posinf=0, neginf=0)


def build_formula_solver(name):
    """Return a solver that gives each cell the value of whichever formula is closest to the solution there."""

    def solve(case, level):
        mesh, setup = meshio.read(case["mesh"], "gmsh"), case["setup"]
        dimension = max(block.dim for block in mesh.cells)
        points = np.concatenate(
            [mesh.points[block.data].mean(axis=1) for block in mesh.cells if block.dim == dimension]
        )
        formulas = list_temperature_formulas(setup)
        candidates = np.array([evaluate_formula(formula, points, setup.get("time", 0.0)) for formula in formulas])
        exact = chtverify.field(name, points[:, :dimension]).values
        closest = candidates[abs(candidates - exact).argmin(axis=0), np.arange(len(points))]
        return points[:, :dimension], closest

    return solve


@pytest.mark.slow
@pytest.mark.parametrize("name", [rung.case for rung in TRACKS["all"]])
def test_solver_that_only_evaluates_formulas_fails(name):
    solver = build_formula_solver(name)
    study = chtverify.study(name, solver, mesh="uniform", levels=1, experiments=False)
    assert study.rungs[0].verdict == "fail"
