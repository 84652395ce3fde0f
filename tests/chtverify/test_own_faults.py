"""A fault of our own ends in one message and a status of its own, and is never booked as the solver's."""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import meshio
import pytest

from chtverify.report import suite
from chtverify.studying import runs
from compare.faults import InternalError
from compare.workers import process_pool
from problems.errors import SolverError, Unsolvable
from tests.support.studies import RUNG, SEEDED, junit
from tests.support.sweeps import FILM

STUDY = ("study", RUNG, "--levels=1", "--", *SEEDED)
JUDGE = "chtverify.verdict_files.pipeline.measure_results"
READER = "chtverify.readers.vtk_files.read"


def broken(*args, **keywords):
    raise TypeError("a seeded\nfault")


def raising(fault):
    def function(*args, **keywords):
        raise fault

    return function


def assert_own_fault(outcome, cause=""):
    assert outcome.returncode == 3
    (message,) = (line for line in outcome.stderr.splitlines() if line.startswith("error: "))
    assert outcome.stderr.endswith(f"{message}\n")
    assert cause in message
    assert "CHTVERIFY_TRACEBACK" in message
    assert "Traceback" not in outcome.stderr


@pytest.fixture
def passed(cli):
    """A study has passed, and left its green JUnit file."""
    assert cli(*STUDY).returncode == 0
    assert junit() == {RUNG: "system-out"}


def test_the_traceback_is_printed_on_request_only(cli, monkeypatch):
    monkeypatch.setattr("chtverify.commands.listing.show", broken)
    assert_own_fault(cli("list", seeded_fault=True), "TypeError: a seeded fault")

    program = "import chtverify.commands.listing as listing, chtverify.cli as cli; listing.show = None; cli.main()"
    environment = os.environ | {"CHTVERIFY_TRACEBACK": "1"}
    traced = subprocess.run([sys.executable, "-c", program, "list"], env=environment, capture_output=True, text=True)
    assert traced.returncode == 3
    assert "show(problem, form)" in traced.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "place",
    [
        "chtverify.commands.study.run_study",
        "chtverify.studying.pools.execute",
        JUDGE,
        "chtverify.commands.study.as_csv",
    ],
    ids=["at the start", "in a run's thread", "while judging", "after the reports"],
)
def test_a_study_leaves_no_green_junit(cli, passed, monkeypatch, place):
    monkeypatch.setattr(place, broken)
    outcome = cli(*STUDY, seeded_fault=True)
    assert_own_fault(outcome, "TypeError")
    assert not outcome.stdout
    assert junit() == {"no verdict": "error"}


@pytest.mark.slow
def test_a_reference_that_fails_is_not_the_solvers_failure(cli, passed, monkeypatch):
    (result,) = Path("reports").rglob("result.csv")
    check = ("check", RUNG, result, "--no-report", "--junit=check.xml")
    assert cli(*check).returncode == 0

    monkeypatch.setattr(JUDGE, raising(SolverError("no convergence")))
    assert_own_fault(cli(*check, seeded_fault=True), "no convergence")
    assert junit("check.xml") == {"no verdict": "error"}
    assert_own_fault(cli(*STUDY, seeded_fault=True), "no convergence")

    monkeypatch.setattr(JUDGE, raising(Unsolvable("k turns negative")))
    cli(*STUDY).assert_refused("k turns negative")


def test_a_fault_in_the_warden(cli, monkeypatch):
    Path("warden.py").write_text("raise KeyError('seeded')")
    monkeypatch.setattr(runs, "__file__", os.path.abspath("runs.py"))
    assert_own_fault(cli(*STUDY, seeded_fault=True), "KeyError: 'seeded'")


@pytest.mark.slow
def test_a_fault_on_a_cluster(cli, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(runs, "execute", broken)
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        outcome = cli("study", f"--scheduler={cluster.scheduler_address}", *STUDY[1:], seeded_fault=True)
    assert outcome.returncode == 3
    assert "TypeError: a seeded fault" in outcome.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only a forked reader has the seeded fault")
def test_a_fault_in_a_readers_process_does_not_blame_the_file(cli, monkeypatch):
    mesh = meshio.Mesh([[0.0, 0, 0], [1, 0, 0]], [("line", [[0, 1]])], point_data={"T": [300.0, 301]})
    mesh.write("wall.vtu")
    assert cli("inspect", "wall.vtu").returncode == 0

    monkeypatch.setattr(READER, broken)
    assert_own_fault(cli("inspect", "wall.vtu", seeded_fault=True), "TypeError")
    monkeypatch.setattr(READER, raising(ImportError("no such reader")))
    cli("inspect", "wall.vtu").assert_refused("a package failed to load: no such reader")


@pytest.mark.slow
@pytest.mark.parametrize("place", ["compare.pairs._compare", "chtverify.report.suite.run_check"])
def test_run_writes_its_report_first(cli, monkeypatch, place):
    monkeypatch.setattr(place, broken)
    assert_own_fault(cli("run", "conduction-contact", "--quick", "--jobs=1", seeded_fault=True))
    results = Path("reports/results.json").read_text()
    assert json.loads(results)["verdict"] == "fail"
    assert "in broken" in results


@pytest.mark.slow
def test_a_method_that_reports_its_failure_only_fails_the_run(cli, monkeypatch):
    monkeypatch.setattr("compare.pairs._compare", raising(SolverError("no convergence")))
    assert cli("run", "conduction-contact", "--quick", "--jobs=1").returncode == 1


@pytest.mark.slow
def test_a_traceback_comes_back_from_a_worker(tmp_path):
    task = suite._Task("check", "seeded", partial(json.loads, None))
    with process_pool(1) as pool:
        (fault,) = pool.submit(suite._run_batch, tmp_path, [task]).result()
    assert isinstance(fault, InternalError)
    assert "in loads" in fault.trace


@pytest.mark.slow
def test_a_sweep_finishes_its_other_points_first(cli, monkeypatch):
    monkeypatch.setattr("analytic.hot_film.stein.leading", broken)
    Path("film.toml").write_text(FILM)
    outcome = cli("sweep", "film.toml", "--jobs=1", "--format=json", seeded_fault=True)
    assert_own_fault(outcome, "leading")
    assert [method["failed"] for method in outcome.json["methods"]] == [12, 0]
