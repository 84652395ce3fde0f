"""A sweep on a real Dask scheduler with two workers, all on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from compare.sweep import pools
from tests.support.studies import SEEDED
from tests.support.sweeps import FILM, rows, saved_points, sweep
from tests.support.waiting import wait_until

pytest.importorskip("distributed", reason="the dask extra is not installed")

# Dask would look for its own address by opening a route to a public one.
LAUNCH = """
import sys
from distributed.comm.inproc import global_manager
global_manager._ip = "127.0.0.1"
from dask.__main__ import main
main()
"""
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def started(*words):
            process = stack.enter_context(subprocess.Popen([sys.executable, *words], cwd=tmp_path))
            stack.callback(process.kill)
            return process

        yield started


@pytest.fixture
def scheduler(start, tmp_path):
    file = tmp_path / "scheduler.json"
    process = start("-c", LAUNCH, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", str(file))
    wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    return json.loads(file.read_text())["address"], process


def start_workers(start, address, count):
    from distributed import Client

    workers = [start("-c", LAUNCH, "worker", address, *LOOPBACK, "--nthreads", "1", "--no-nanny") for _ in range(count)]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)
    return workers


def start_sweep(start, address):
    """Returns once it is under way."""
    Path("film.toml").write_text(text := FILM.replace("points = 4", "points = 100"))
    running = start("-m", "chtverify", "sweep", "film.toml", "--scheduler", address)
    wait_until(lambda: len(saved_points(Path("reports/film/points.jsonl"))) > 30)
    return text, running


@pytest.mark.slow
def test_a_worker_ended_midway_changes_no_result(cli, start, scheduler):
    workers = start_workers(start, scheduler[0], 2)
    text, running = start_sweep(start, scheduler[0])
    workers[0].kill()
    journal = Path("reports/film/points.jsonl")
    assert len(saved_points(journal)) < 300
    assert running.wait(timeout=300) == 0
    assert sorted(saved_points(journal)) == list(range(300))
    sweep(cli, text, "--jobs", 1, "--out", "local")
    assert rows() == rows("local")


@pytest.mark.slow
def test_a_lost_scheduler_stops_the_sweep_and_the_local_cores_finish_it(cli, start, scheduler):
    start_workers(start, scheduler[0], 1)
    text, running = start_sweep(start, scheduler[0])
    scheduler[1].kill()
    assert running.wait(timeout=300) == 1
    outcome = sweep(cli, text)
    assert (outcome.returncode, outcome.json["failed"]) == (0, 0)
    assert 30 < outcome.json["resumed"] < 300


@pytest.mark.slow
def test_a_cluster_without_workers_is_refused(cli, scheduler, monkeypatch):
    monkeypatch.setattr(pools, "WAIT_SECONDS", 4)
    sweep(cli, FILM, "--scheduler", scheduler[0]).assert_refused("has no workers")


def test_an_address_without_a_scheduler_is_refused(cli, monkeypatch):
    monkeypatch.setattr(pools, "WAIT_SECONDS", 2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        sweep(cli, FILM, "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}").assert_refused("cannot reach")
    sweep(cli, FILM, "--scheduler", "foo://nothing").assert_refused("unknown address scheme")
    sweep(cli, FILM, "--scheduler", "").assert_refused("needs an address")
    assert not Path("reports").exists()


@pytest.mark.slow
def test_a_study_runs_on_the_cluster_and_its_files_come_back(cli, start, scheduler):
    start_workers(start, scheduler[0], 1)
    outcome = cli("study", "ladder-2-contact", "--scheduler", scheduler[0], "--format=json", "--", *SEEDED, "mended")
    assert (outcome.returncode, outcome.json["order"]) == (0, pytest.approx(2, abs=0.02))
    assert len(list(Path("reports/runs").rglob("solver.log"))) == 3
