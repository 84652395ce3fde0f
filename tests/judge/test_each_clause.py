"""For each of these clauses of the judge, a made result that only that clause gets right."""

import json
from pathlib import Path

import numpy as np
import pytest

import chtverify
from benchmarks.zoo.trials import solved
from chtverify.studying.confirming import is_same_mistake
from compare.causes import Cause, Change, Experiment, Kind, is_confirmed
from compare.verdict_rules.parts import Blur, Side
from compare.verdict_rules.question import Allowance, Question

LAYERS = [{"thickness": 0.02, "conductivity": 17}, {"thickness": 0.02, "conductivity": 6}]
WALL = {"problem": "layers", "first": {"temperature": 410}, "last": {"temperature": 330}, "layer": LAYERS}
FLUX = 80 / (0.02 / 17 + 0.02 / 6)


def wall(level, error):
    """The wall's cell centres, and their temperatures with `error(x, level)` as a share of the range."""
    x = 0.04 * (np.arange(60 * 2**level) + 0.5) / (60 * 2**level)
    return x, np.interp(x, [0, 0.02, 0.04], [410, 410 - FLUX * 0.02 / 17, 330]) + 80 * error(x, level)


def checked(error):
    return chtverify.check(WALL, *(wall(level, error) for level in range(3)))


def in_one_cell(x):
    return np.arange(len(x)) == len(x) - 1


@pytest.mark.parametrize("size", [1.2e-4, -1.2e-4])
def test_one_cell_above_the_floor_fails_though_the_l2_error_is_within_it(size):
    found = checked(lambda x, level: size * in_one_cell(x))
    assert found.grids[-1].l2_error < 1e-5
    assert found.verdict == "fail"


def test_a_slow_region_is_seen_beside_a_large_error_of_second_order():
    def error(x, level):
        return 1e-4 * np.where(x < 0.02, (19, 4.4, 1.1)[level], (2, -1.5, 0.9)[level])

    found = checked(error)
    assert (found.verdict, "layer 2" in found.explanation) == ("inconclusive", True)


def test_a_largest_error_that_begins_to_stall_is_no_pass():
    def error(x, level):
        return 2e-3 * np.cos(35 * x) / 4**level * ~in_one_cell(x) + (1.2e-3, 5.6e-4, 3e-4)[level] * in_one_cell(x)

    found = checked(error)
    assert (found.verdict, "largest error" in found.explanation) == ("inconclusive", True)


def test_the_floor_is_not_taken_off_a_slow_error_just_above_it():
    assert checked(lambda x, level: (5e-5, -2.6e-5, 1.4e-5)[level] + 0 * x).verdict == "fail"


@pytest.mark.parametrize(("side", "size"), [(Side.FOR_THE_SOLVER, 5e-4), (Side.AGAINST_THE_SOLVER, 9e-4)])
def test_the_references_own_error_counts_either_way(side, size):
    assert Blur(rounding=0.0, reference_error=2e-4, chance=0.3).on_l2(7e-4, side) == pytest.approx(size)


@pytest.mark.parametrize(("asked", "of_the_pressure"), [(None, 1.5), (3, 2), (4, 3)])
def test_the_pressure_may_be_one_order_lower_and_no_more(asked, of_the_pressure):
    assert Question(order=asked, allowance=Allowance.PRESSURE).demand.l2_order == of_the_pressure


def test_of_a_repeated_point_the_worst_value_counts():
    meshes = []
    for level in range(3):
        x, values = wall(level, lambda x, level: 1e-3 * np.cos(35 * x) / 4**level)
        meshes.append((np.append(x, x[-7]), np.append(values, values[-7] + 2.4)))
    assert chtverify.check(WALL, *meshes).grids[-1].max_error == pytest.approx(0.03, rel=0.02)


def test_a_slow_error_where_nothing_flows_is_not_put_down_to_convection():
    (cause,) = checked(lambda x, level: 4e-3 * np.sin(160 * x) ** 2 / 2**level).diagnoses
    assert (cause.code, cause.where, "upwind" in cause.message) == ("first-order", None, False)


def test_steps_that_converge_to_something_far_off_fail():
    layer = LAYERS[0] | {"density": 2700, "heat_capacity": 900, "initial_temperature": 330}
    case = {"problem": "layers", "time": 20.0, "first": {"temperature": 410}, "layer": [layer]}
    x = np.linspace(0, 0.02, 41)
    exact = chtverify.solve(case, at=x).values
    runs = [(x, exact + 2.6 + 0.3 * np.cos(70 * x) * step**2) for step in (0.8, 0.4, 0.2)]
    assert chtverify.check(case, *runs, steps=[0.8, 0.4, 0.2]).verdict == "fail"


def test_a_heat_flux_that_is_asked_for_must_reach_second_order():
    meshes = []
    for cells in (32, 64, 128):
        x = 4 * (np.arange(cells) + 0.5) / cells
        exact = chtverify.solve("ladder-5-advection", at=x, quantity="heat-flux").values
        meshes.append((x, exact + 0.3 * np.ptp(exact) * np.cos(1.1 * x) / cells))
    assert chtverify.check("ladder-5-advection", *meshes, quantity="heat-flux").verdict == "fail"


def folder_of(folder, level, error, totals=None):
    folder = Path(folder, f"result-{level}")
    folder.mkdir()
    np.savetxt(folder / "T.csv", np.column_stack(wall(level, error)), delimiter=",", header="x,T", comments="")
    if totals:
        (folder / "totals.json").write_text(json.dumps({"boundaries": totals}))
    return folder


def test_heat_flows_that_do_not_balance_are_named_as_such(tmp_path):
    totals = {"first": FLUX, "last": -0.97 * FLUX}
    folders = [folder_of(tmp_path, level, lambda x, level: 0 * x, totals) for level in range(3)]
    assert "unbalanced-totals" in [cause.code for cause in chtverify.check(WALL, *folders).diagnoses]


def test_totals_in_only_some_folders_are_refused(tmp_path):
    folders = [folder_of(tmp_path, level, lambda x, level: 0 * x, level and {"first": FLUX}) for level in range(3)]
    with pytest.raises(chtverify.InputError, match="only some of the folders hold the totals"):
        chtverify.check(WALL, *folders)


@pytest.mark.parametrize(("order", "factor", "blocks"), [(1, 1, False), (1, 1.04, True), (0.57, 1, True)])
def test_only_a_rung_whose_every_limit_may_be_right_lets_the_next_run(order, factor, blocks):
    def solver(case, level):
        def error(x, level):
            return 2e-3 * np.cos(35 * x) / 2 ** (order * level)

        return folder_of(case["folder"], level, error, {"first": factor * FLUX})

    (trial,) = chtverify.study(WALL, solver, experiments=False).rungs
    assert (trial.verdict, trial.blocks) == ("fail", blocks)


def test_a_track_takes_no_pass_on_one_region():
    def solid_alone(case, level):
        if case["name"] != "conduction-along-wall":
            raise NotImplementedError
        points, values = solved(case)
        return points[points[:, 1] < 0], values[points[:, 1] < 0]

    assert chtverify.study("conduction", solid_alone, mesh="uniform").verdict == "inconclusive"


@pytest.mark.slow
def test_track_rejects_interface_values_that_pass_alone():
    def solve_interface_only(case, level):
        if case["name"] != "advection-source":
            raise NotImplementedError
        points, values = solved(case)
        return points[points[:, 1] == 0], values[points[:, 1] == 0]

    assert chtverify.study("advection-source", solve_interface_only, mesh="uniform").verdict == "pass"
    assert "only the interface was given" in str(chtverify.study("advection", solve_interface_only, mesh="uniform"))


@pytest.mark.parametrize(("again", "is_same"), [(2.1, True), (5.3, True), (3.42, True), (4.4, False)])
def test_a_value_may_be_never_read_or_off_by_an_amount_or_a_factor(again, is_same):
    first = Cause(Kind.WRONG_VALUE, "last.h", value=2.1, stated=5.1, amount=-0.9)
    second = Cause(Kind.WRONG_VALUE, "last.h", value=again, stated=8.3, amount=-0.7)
    assert is_same_mistake(first, second, blur=0.02) == is_same


def test_a_cause_with_a_rival_is_not_confirmed():
    film, emissivity = (
        Cause(Kind.WRONG_VALUE, name, experiment=Experiment(Change.OTHER_VALUES))
        for name in ("last.h", "last.emissivity")
    )
    assert is_confirmed(film, [Cause(Kind.OTHER_LIMIT), film])
    assert not is_confirmed(film, [film, emissivity])
