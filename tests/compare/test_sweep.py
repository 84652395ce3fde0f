"""Sweeps: their results, resuming, failures and bad input."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chtverify
from chtverify.cases.shipped import shipped_sweeps
from chtverify.cases.sweep_file import read_sweep
from chtverify.output.journal import open_journal
from chtverify.report.sweep_figures import validity_map
from compare.sweep import measure, pools
from compare.sweep.plan import Study, Sweep
from problems.thick_plate.boundary_layer import ThickPlate
from tests.support.paths import TESTS
from tests.support.sweeps import FILM, rows, saved_points, sweep
from tests.support.waiting import wait_until


@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
def test_each_row_is_the_error_that_solve_gives(cli):
    outcome = sweep(cli)
    assert (outcome.returncode, outcome.json["points"], len(rows())) == (0, 12, 24)
    assert {(row["cole"], row["depth"]) for row in rows()} == {
        (cole, depth) for cole in ("0.1", "1.0", "10.0", "100.0") for depth in ("1.0", "2.0", "3.0")
    }
    at = np.sinh(np.linspace(np.arcsinh(10), np.arcsinh(1000), 5))
    for row in rows():
        exact, rough = (
            chtverify.solve("hot-film", method=method, at=at, cole=row["cole"], depth=row["depth"]).values
            for method in ("exact", row["method"])
        )
        assert float(row["error"]) == pytest.approx(abs(rough / exact - 1).max(), rel=1e-6)
        assert row["kind"] == {"leading": "truncation", "adiabatic": "model"}[row["method"]]
    assert Path("reports/film/map.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_killed_sweep_resumes_with_no_point_lost_or_repeated(cli):
    text, journal = FILM.replace("points = 4", "points = 200"), Path("reports/film/points.jsonl")
    Path("film.toml").write_text(text)
    with subprocess.Popen([sys.executable, "-m", "chtverify", "sweep", "film.toml", "--jobs", "2"]) as process:
        wait_until(lambda: len(saved_points(journal)) > 20)
        process.kill()
    before = saved_points(journal)
    assert len(before) < 600
    with journal.open("a") as file:
        file.write('{"point": 599, "resul')
    assert sweep(cli, text).json["resumed"] == len(before)
    assert saved_points(journal)[: len(before)] == before
    assert sorted(saved_points(journal)) == list(range(600))
    sweep(cli, text, "--jobs", 1, "--out", "unbroken")
    assert rows() == rows("unbroken")


def test_a_finished_sweep_solves_nothing_and_may_be_retitled(cli, monkeypatch):
    sweep(cli)
    first = rows()
    monkeypatch.setattr(pools, "measure_point", None)
    assert sweep(cli, 'title = "$\\\\frac{ #x"\n' + FILM).json["resumed"] == 12
    assert rows() == first


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("100]", "90]", "parameters"), ("points = 5", "points = 6", "points"), (', "adiabatic"', "", "methods")],
)
def test_results_of_another_sweep_are_not_mixed_in(cli, old, new, cause):
    sweep(cli)
    kept = {path: path.read_bytes() for path in Path("reports/film").iterdir()}
    sweep(cli, FILM.replace(old, new)).assert_refused(f"another sweep, which differs in {cause}")
    assert kept == {path: path.read_bytes() for path in Path("reports/film").iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"point": 3,', '"point": 30,', "line 5"),
        ('"point": 3,', '"poi', "line 5"),
        ('"error": ', '"error": null, "l2_error": ', "line 2"),
        ('"format_version": 1', '"format_version": 2', "format_version 2"),
        ('{"format_version"', "my notes", "does not hold the points"),
    ],
)
def test_a_damaged_journal_is_refused_and_kept(cli, old, new, cause):
    sweep(cli)
    journal = Path("reports/film/points.jsonl")
    journal.write_text(damaged := journal.read_text().replace(old, new, 1))
    sweep(cli).assert_refused(cause)
    assert journal.read_text() == damaged


def test_two_sweeps_cannot_share_a_folder(cli):
    sweep(cli)
    with open_journal(Path("reports/film/points.jsonl"), read_sweep("film.toml")):
        sweep(cli).assert_refused("another sweep is writing")


def test_a_failed_point_is_recorded_and_the_rest_go_on(cli):
    outcome = sweep(cli, FILM.replace("span = [10, 1000]", "") + "at = [-2, 10]")
    assert (outcome.returncode, outcome.json["failed"]) == (1, 12)
    for row in rows():
        refused = (row["method"], row["at"]) == ("leading", "-2.0")
        assert (row["status"], bool(row["error"])) == (("failed", False) if refused else ("ok", True))
    assert "positions behind the film" in rows()[0]["message"]


def test_a_value_that_is_not_finite_is_a_failure(monkeypatch):
    monkeypatch.setattr("analytic.hot_film.stein.leading", lambda film, at, quantity: at * np.nan)
    (found,) = measure.measure_point(Study("hot-film", {"leading": {}}), {"cole": 1, "depth": 1, "at": 10})
    assert (found.status, found.error) == ("failed", None)


class Lethal(Study):
    def create_evaluator(self, point):
        if point["cole"] == 3:
            os._exit(1)
        return super().create_evaluator(point)


@pytest.mark.slow
def test_a_point_that_kills_its_worker_is_the_only_one_lost():
    axes = {"cole": (1, 2, 3, 4), "depth": (1,), "at": (10,)}
    found = dict(pools.on_local_cores(Sweep("", "", Lethal("hot-film", {"leading": {}}), axes), iter(range(4)), 2))
    assert [found[index][0].status for index in range(4)] == ["ok", "ok", "failed", "ok"]


def test_only_a_few_points_are_in_flight():
    axes = {"cole": tuple(range(1, 1001)), "depth": (1,), "at": (10,)}
    indices = iter(range(1000))
    points = pools.on_local_cores(Sweep("", "", Study("hot-film", {"leading": {}}), axes), indices, 2)
    next(points)
    points.close()
    assert next(indices) == 2 * pools.IN_FLIGHT


def test_the_lines_of_a_map_lie_where_the_error_is_one_and_five_per_cent():
    cole, depth = np.geomspace(0.1, 100, 4), np.geomspace(0.1, 10, 3)
    axes = {"source": ("isothermal", "uniform"), "cole": tuple(cole), "depth": tuple(depth)}
    errors = np.array([1, 2])[:, None, None] * 0.01 * depth / cole[:, None]
    figure = validity_map(Sweep("", "", Study("hot-film", {"leading": {}}), axes), {"leading": errors})
    panel = figure.panels[1]
    assert (panel.title, panel.xlabel, panel.ylabel, panel.log) == ("leading source=uniform", "cole", "depth", "xy")
    for lines, level, name in zip(panel.contours[1:], (0.01, 0.05), ("1 %", "5 %"), strict=True):
        assert (10 ** lines.levels[0], lines.names) == (pytest.approx(level), [name])
        assert 10**lines.z == pytest.approx(0.02 * lines.y[:, None] / lines.x)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "drawn"),
    [
        ("{ linear = [1, 3], points = 3 }", "1", True),
        ("[parameters]", "[parameters]\npeclet = [1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]", True),
        (FILM[FILM.index("cole") :], "cole = 1\ndepth = 1", False),
    ],
)
def test_any_number_of_axes_is_taken(cli, old, new, drawn):
    assert sweep(cli, FILM.replace(old, new)).returncode == 0
    assert Path("reports/film/map.pdf").exists() == drawn


@given(st.floats(-1, 1), st.floats(-2, 0), st.sampled_from([("laminar", 1 / 2, 1 / 3), ("turbulent", 4 / 5, 3 / 5)]))
def test_brun_sets_the_conductivity_ratio(brun, aspect, law):
    plate = ThickPlate.with_brun(10**brun, reynolds=1e5, prandtl=3, aspect=10**aspect, flow=law[0])
    assert plate.k_ratio * plate.aspect * 1e5 ** law[1] * 3 ** law[2] == pytest.approx(10**brun)


# The maps against the 2D mesh solver are tested in tests/benchmarks/test_model_maps.py.
@pytest.mark.parametrize("name", [n for n in shipped_sweeps() if read_sweep(n).study.reference != "boundary-layer"])
def test_each_shipped_map_crosses_one_per_cent(name):
    coarse = read_sweep(name).coarse(100)
    found = [m for index in range(coarse.size) for m in measure.measure_point(coarse.study, coarse.point(index))]
    assert all(m.status == "ok" and m.uncertainty < 1e-4 for m in found)
    assert min(m.error for m in found) < 0.01 < max(m.error for m in found)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("leading", "leding", "Did you mean 'leading'"),
        ("cole =", "cool =", "Did you mean 'cole'"),
        ("depth =", "# depth =", "needs a value for depth"),
        ("[0.1, 100]", "[0, 100]", "must be positive"),
        ("[0.1, 100]", "[0.1, 1e9]", "cole must be from"),
        ("[0.1, 100]", "[0.1, nan]", "finite"),
        ("[0.1, 100]", "[1, 1]", "same value twice"),
        ("log =", "logs =", "Did you mean 'log'"),
        ("{ linear = [1, 3], points = 3 }", "[]", "has no values"),
        ("points = 4", "points = 1", "greater than or equal to 2"),
        ("4 }\ndepth = { linear = [1, 3], points = 3", "4000 }\ndepth = { linear = [1, 3], points = 3000", "limit"),
        ('"adiabatic"', '"exact"', "against itself"),
        ('"adiabatic"', '"calibration"', "gives only shear"),
        ("[10, 1000]", "[1000, 10]", "must rise"),
        ("[parameters]", "[settings.leading]\nterms = 2\n[parameters]", "unknown leading setting"),
        ("problem", "format_version = 2\nproblem", "format_version 2"),
    ],
)
def test_a_bad_sweep_file_is_refused_before_any_work(cli, old, new, cause):
    sweep(cli, FILM.replace(old, new)).assert_refused(cause)
    assert not Path("reports").exists()


def test_a_sweep_stored_in_format_version_1_resumes(cli):
    shutil.copytree(TESTS / "stored" / "version-1", "stored")
    assert cli("sweep", "stored/sweep.toml", "--out", "stored", "--jobs", 1, "--format", "json").json["resumed"] == 4
    cli("sweep", "stored/sweep.toml", "--out", "fresh", "--jobs", 1)
    kept, fresh = ([float(row["error"] or "nan") for row in rows(folder)] for folder in ("stored", "fresh"))
    assert len(kept) == 6
    assert kept == pytest.approx(fresh, rel=1e-6, nan_ok=True)
