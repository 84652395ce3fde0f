"""A study's experiments, its orders in space and in time, and what a solver reports beside its temperatures."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import chtverify
from benchmarks.verdicts import solver
from benchmarks.zoo.trials import solved
from chtverify.cases.opening import open_case
from compare.evaluate import evaluate
from tests.support.paths import EXAMPLES
from tests.support.studies import PLACES

TRANSIENT = "conduction-transient"


def implicit_euler(case, level):
    x, states = solver.layers(case["parameters"], 16 * 2**level, case["steps"], euler=True)
    return x, states[-1]


def bdf2(case, level, steps=None):
    x, states = solver.layers(case["parameters"], 16 * 2**level, steps or case["steps"])
    return x, states[-1]


def borne_out(found):
    return [cause for cause in found.rungs[0].result.diagnoses if cause.evidence]


@pytest.mark.slow
def test_a_wrong_value_is_named_once_another_case_bears_it_out():
    runs = []

    def weak_film(case, level):
        runs.append(level)
        case["setup"]["boundaries"]["last"]["h"] += "*0.96"
        return solved(case)

    cause, twin = borne_out(chtverify.study("conduction-film", weak_film, mesh="uniform"))
    # Only the Biot number counts, so no temperature can tell these two apart.
    assert (cause.parameter, twin.parameter, len(runs)) == ("last.h", "every conductivity", 6)
    assert "Experiment:" in cause.message
    assert not borne_out(chtverify.study("conduction-film", weak_film, mesh="uniform", experiments=False))
    assert len(runs) == 9


@pytest.mark.slow
def test_a_value_that_only_happens_to_fit_is_not_named():
    def stray_resistance(case, level):
        """On one case, this equals a weaker film. Its size goes with the square of the first layer's conductivity."""
        terms, k = case["setup"]["boundaries"]["last"], float(case["setup"]["regions"]["layer1"]["conductivity"])
        terms["h"] = str(1 / (1 / float(terms["h"]) + 2e-6 * k**2))
        return solved(case)

    found = chtverify.study("conduction-film", stray_resistance, mesh="uniform")
    assert found.verdict == "fail"
    assert "last.h" not in [cause.parameter for cause in found.rungs[0].result.diagnoses if cause.value]


def test_implicit_euler_is_found_by_refining_the_step():
    (cause,) = borne_out(chtverify.study(TRANSIENT, implicit_euler))
    assert (cause.code, cause.where) == ("first-order", "time")


def test_a_step_that_is_not_refined_is_found():
    (cause,) = borne_out(chtverify.study(TRANSIENT, lambda case, level: bdf2(case, level, 6)))
    assert cause.code == "unrefined-step"


def test_upwinding_is_found_by_stopping_the_flow():
    def upwind(case, level):
        found = solver.periodic(case["parameters"], 32 * 2**level, 0, solver.Faults(upwind=True))
        return found.points, found.values

    case = {"problem": "periodic-channel", "parameters": {"peclet": 14, "k_ratio": 0.3, "thickness": 0.4}}
    (cause,) = borne_out(chtverify.study(case, upwind, parameters={"wavelength": 3.2}, dimensionless=True))
    assert (cause.where, "flow stopped" in cause.evidence) == ("bulk", True)


def test_a_stated_time_order_excuses_the_step_but_not_the_mesh():
    def first_order_in_space(case, level):
        x, T = implicit_euler(case, level)
        return x, T + 3 * np.sin(85 * x) / 2**level

    assert chtverify.study(TRANSIENT, implicit_euler, time_order=1).verdict == "pass"
    assert chtverify.study(TRANSIENT, first_order_in_space, time_order=1, experiments=False).verdict == "fail"


@pytest.mark.parametrize(
    ("scheme", "refine", "order", "verdict"),
    [(bdf2, "time", 2, "pass"), (implicit_euler, "time", 1, "fail"), (bdf2, "space", 2, "pass")],
)
def test_one_direction_is_refined_at_a_time(scheme, refine, order, verdict):
    found = chtverify.study(TRANSIENT, scheme, refine=refine)
    assert (found.verdict, found.rungs[0].result.order) == (verdict, pytest.approx(order, abs=0.2))


REPORTING = """
out = Path(sys.argv[3])
out.mkdir()
np.savetxt(out / "field.csv", np.column_stack([x, T]), delimiter=",", header="x,T", comments="")
flows = link[[0, -1]] * ([p["first"]["temperature"], p["last"]["temperature"]] - T[[0, -1]])
stored = (per_cell("density") * per_cell("heat_capacity") * dx) @ (T - per_cell("initial_temperature"))
totals = {"boundaries": {"first": flows[0], "last": flows[1]}, "stored": stored}
FAULT
(out / "totals.json").write_text(json.dumps(totals))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "verdict", "words"),
    [
        ("", "pass", "totals: pass"),
        ("totals['boundaries']['last'] *= 1.02", "fail", "the heat flow into last"),
        ("totals['boundaries']['first'] *= -1", "fail", "the heat flow into first"),
        ("totals['stored'] *= 0.99", "fail", "the stored heat"),
        ("totals['stored'] = float('nan')", "error", "stored"),
        ("totals['boundaries']['lats'] = 3", "error", "last"),
    ],
)
def test_reported_totals_are_judged(cli, fault, verdict, words):
    sound = (EXAMPLES / "my_solver.py").read_text().rpartition("np.savetxt")[0]
    Path("solver.py").write_text(sound + REPORTING.replace("FAULT", fault))
    cli("study", TRANSIENT, "--", sys.executable, "solver.py", *PLACES)
    (rung,) = json.loads(Path("reports/study.json").read_text())["rungs"]
    assert (rung["verdict"], words in rung["explanation"]) == (verdict, True)


@pytest.mark.parametrize(("factor", "verdict"), [(1, "pass"), (1.02, "fail")])
def test_a_wall_flux_in_the_folder_is_judged_in_watts(tmp_path, factor, verdict):
    p = {"peclet": 14, "k_ratio": 0.3, "thickness": 0.45, "wavelength": 3.2}
    for cells in (32, 64, 128):
        found, folder = solver.periodic(p, cells, 0, solver.Faults()), tmp_path / str(cells)
        folder.mkdir()
        # The standard scales: L = 1 m, 300 K with a rise of 10 K, and a fluid of conductivity 1 W/m/K.
        for name, header, columns in (
            ("field", "x,y,T", [found.points, 300 + 10 * found.values]),
            ("wall", "x,wallHeatFlux", [found.along, factor * 10 * found.flux]),
        ):
            np.savetxt(folder / f"{name}.csv", np.column_stack(columns), delimiter=",", header=header, comments="")
    found = chtverify.check({"problem": "periodic-channel", "parameters": p}, *tmp_path.iterdir())
    assert (found.quantities["temperature"].verdict, found.quantities["heat-flux"].verdict) == ("pass", verdict)
    assert found.verdict == verdict


@pytest.mark.parametrize(("arriving", "word"), [(0.97, "lost"), (1.04, "gained")])
def test_a_leak_is_named_with_its_sign(arriving, word):
    """Two layers between fixed temperatures, of which the second receives that share of the first one's heat."""
    layers = [{"thickness": 0.02, "conductivity": 7, "generation": 4e6}, {"thickness": 0.03, "conductivity": 19}]
    case = {"problem": "layers", "first": {"temperature": 610}, "last": {"temperature": 330}, "layer": layers}
    contact = (arriving * (350 * 610 + 4e4) + 19 / 0.03 * 330) / (arriving * 350 + 19 / 0.03)
    meshes = []
    for cells in (20, 40, 80):
        x = (np.arange(cells) + 0.5) * 0.05 / cells
        T = np.interp(x, [0, 0.02, 0.05], [610, contact, 330]) + 4e6 / 14 * x * np.maximum(0.02 - x, 0)
        meshes.append((x, T + 9 / cells**2))
    (leak,) = (cause for cause in chtverify.check(case, *meshes).diagnoses if cause.code == "interface-leak")
    assert leak.value == pytest.approx(1 - arriving, rel=0.01)
    assert f"{100 * abs(1 - arriving):.1f} % of the heat is {word}" in leak.message


@pytest.mark.parametrize(
    ("name", "more"), [("thick-plate-flux", {"k_ratio": 1e-6}), ("hot-film-uniform", {"cole": 9e3})]
)
def test_a_leak_of_seven_per_cent_leaves_the_wall_that_much_cooler(name, more):
    """Where the fluid alone sets the wall's temperature, that is in proportion to the heat which arrives."""
    problem, at = open_case(name, more)[0].problem, np.array([0.1, 0.3])
    leaking, *factors = problem.with_leak(0.07)
    for quantity, factor in zip(("temperature", "heat-flux"), factors, strict=True):
        after, before = (evaluate(each, None, at, quantity).values for each in (leaking, problem))
        assert factor * after == pytest.approx(0.93 * before, rel=1e-3)
