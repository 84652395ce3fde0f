"""A study's runs harm no file of the user's, and leave nothing running."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import chtverify
from chtverify.studying import pools
from chtverify.studying.command import prepared
from tests.support.programs import needs_openfoam
from tests.support.studies import PLACES, RUNG, SEEDED, is_running, script
from tests.support.waiting import wait_until

ONE = ("study", RUNG, "--levels=1")
LEVEL = Path("reports/runs", RUNG, "level-0")
# It leaves its own number and that of a child, which has left its session, and then hangs.
HANGS = """
child = subprocess.Popen(["sleep", "90"], start_new_session=True)
open({folder!r} + f"/pids-{{os.getpid()}}", "w").write(f"{{os.getpid()}} {{child.pid}}")
time.sleep(90)
"""


@pytest.fixture
def hanging(cli):
    return script(HANGS.format(folder=os.getcwd()))


def pids():
    return [int(pid) for path in Path().glob("pids-*") for pid in path.read_text().split()]


def assert_all_end():
    assert pids()
    wait_until(lambda: not any(map(is_running, pids())))


def started(*words, on_hang_up=signal.SIG_DFL):
    """A child would inherit an ignored SIGHUP, if the tests themselves run under nohup."""
    process = subprocess.Popen(
        [sys.executable, "-m", "chtverify", *map(str, words)],
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, on_hang_up),
    )
    wait_until(pids)
    return process


@pytest.mark.slow
def test_a_second_study_in_one_folder_is_refused_at_once(cli, hanging):
    with started(*ONE, "--", *hanging) as first:
        cli(*ONE, "--", *SEEDED).assert_refused("another study is running")
        with pytest.raises(ValueError, match="another study is running"):
            chtverify.study(RUNG, list(SEEDED), out="reports")
        first.terminate()
    assert cli(*ONE, "--", *SEEDED).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("words", [("--", "./missing", "{out}"), ("--levels=11", "--", *SEEDED), ("k=", "--", *SEEDED)])
def test_no_earlier_pass_stands_after_a_refusal(cli, words):
    assert cli(*ONE, "--", *SEEDED).returncode == 0
    before = Path("reports/study.json").read_text()
    assert cli(*ONE, *words).returncode == 2
    assert not any(Path("reports", name).exists() for name in ("study.json", "study.pdf"))
    assert Path("reports/earlier-study.json").read_text() == before
    assert cli(*ONE, "--", *SEEDED).returncode == 0
    assert not list(Path("reports").glob("earlier-*"))


@pytest.mark.slow
def test_a_study_deletes_only_what_it_made(cli):
    cli(*ONE, "--", *script("os.mkdir('scratch'); open('scratch/old', 'w'); open('restart', 'w')"))
    for name in ("my-notes.txt", "scratch/mine.txt"):
        (LEVEL / name).write_text("mine")
    for _ in range(2):
        assert cli(*ONE, "--", *SEEDED).returncode == 0
        assert [(LEVEL / name).read_text() for name in ("my-notes.txt", "scratch/mine.txt")] == ["mine"] * 2
        assert not any((LEVEL / name).exists() for name in ("restart", "scratch/old"))
    (LEVEL / "result.csv").write_text("edited")
    cli(*ONE, "--", *SEEDED).assert_refused("result.csv is not as the last run left it")
    assert (LEVEL / "result.csv").read_text() == "edited"


@pytest.mark.slow
def test_a_run_that_left_no_list_of_its_files_is_set_aside(cli):
    cli(*ONE, "--", *SEEDED)
    (LEVEL / ".chtverify-made").unlink()
    (LEVEL / "my-notes.txt").write_text("mine")
    assert cli(*ONE, "--", *SEEDED).returncode == 0
    assert (LEVEL.with_name("level-0.earlier-1") / "my-notes.txt").read_text() == "mine"


def test_the_command_reaches_the_solver_as_typed(cli):
    Path("0.5").mkdir()
    Path("in put").mkdir()
    for name in ("log.txt", "in put/a.json", "result.csv"):
        Path(name).write_text("mine")
    lines = "print(sys.argv[5:], open(sys.argv[7]).read(), os.path.exists(out)); open(sys.argv[5], 'w').write('log')"
    words = ["log.txt", "0.5", "in put/a.json", "result.csv"]
    assert cli(*ONE, "--", *script(lines), *words, "{here}/0.5").returncode == 0
    first, second = ((LEVEL / name).read_text().strip() for name in ("command.log", "solver.log"))
    assert second == f"{[*words, os.path.abspath('0.5')]} mine False"
    assert os.path.abspath("solver.py") in first and "'in put/a.json'" in first
    assert Path("log.txt").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize(
    "wrapper",
    [(), ("sh", "-c", 'timeout 60 "$@"; exit $?', "sh"), ("env", "-i", "PATH=/usr/bin:/bin"), ("mpirun", "-n", "2")],
    ids=["plain", "timeout", "no environment", "mpirun"],
)
def test_nothing_outlives_the_time_limit(cli, hanging, wrapper, monkeypatch):
    if wrapper and not shutil.which(wrapper[0]):
        pytest.skip(f"{wrapper[0]} is not installed")
    for name in ("ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe"):
        monkeypatch.setenv(f"OMPI_{name}", "1")
    assert "time limit" in cli(*ONE, "--timeout=3", "--", *wrapper, *hanging).stdout
    assert pids() and not any(map(is_running, pids()))


def test_a_daemon_of_a_finished_run_ends_and_a_bystander_does_not(cli):
    daemon = "child = subprocess.Popen(['sleep', '90'], start_new_session=True)\n"
    daemon += f"open({os.path.abspath('pids-1')!r}, 'w').write(str(child.pid))"
    with subprocess.Popen(["sleep", "90"]) as bystander:
        assert cli(*ONE, "--", *script(daemon)).returncode == 0
        assert (any(map(is_running, pids())), bystander.poll()) == (False, None)
        bystander.kill()


@pytest.mark.slow
def test_sigterm_comes_before_sigkill(cli):
    stubborn = "import signal; signal.signal(15, lambda *_: print('asked', flush=True)); time.sleep(90)"
    assert "asked" in cli(*ONE, "--timeout=2", "--", *script(stubborn)).stdout


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGKILL])
def test_nothing_outlives_the_study(cli, hanging, number):
    cli(*ONE, "--", *SEEDED)
    with started(*ONE, "--", *hanging) as study:
        study.send_signal(number)
    assert study.returncode == (130 if number == signal.SIGHUP else -number)
    assert not Path("reports/study.json").exists()
    assert_all_end()


@pytest.mark.slow
def test_a_study_under_nohup_outlives_a_hang_up(cli):
    waits = f"open({os.path.abspath('pids-1')!r}, 'w').write(str(os.getpid()))\n"
    waits += f"while not os.path.exists({os.path.abspath('go')!r}): time.sleep(0.01)"
    with started(*ONE, "--", *script(waits), on_hang_up=signal.SIG_IGN) as study:
        study.send_signal(signal.SIGHUP)
        Path("go").touch()
    assert study.returncode == 0


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as found:
        yield found


@pytest.mark.slow
def test_an_interruption_ends_the_run_on_a_worker(hanging, cluster):
    with started(*ONE, "--scheduler", cluster.scheduler_address, "--", *hanging) as study:
        study.terminate()
    assert study.returncode == 130
    assert_all_end()


@pytest.mark.slow
def test_a_cluster_that_loses_all_its_workers_ends_the_study(cli, hanging, cluster, monkeypatch):
    from concurrent.futures import ThreadPoolExecutor

    monkeypatch.setattr(pools, "WAIT_SECONDS", 1)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(lambda: (wait_until(pids), cluster.scale(0)))
        with pytest.raises(ValueError, match="no worker"):
            chtverify.study(RUNG, list(hanging), levels=1, scheduler=cluster.scheduler_address)
    assert_all_end()


def test_a_log_is_bounded_and_keeps_its_end(cli):
    outcome = cli(*ONE, "--", "sh", "-c", "yes | head -c 40000000; printf 'last \\357\\277\\277'; exit 3", "{out}")
    assert "last ?" in outcome.stdout
    assert (LEVEL / "solver.log").stat().st_size < 11e6
    assert ElementTree.parse("reports/study.xml").find(".//error") is not None


def test_too_many_levels_are_refused_before_the_first_run():
    calls = []
    with pytest.raises(ValueError, match="level"):
        chtverify.study("ladder-9-spanwise", lambda *given: calls.append(given), levels=10, mesh="uniform")
    assert not calls


@pytest.mark.slow
@needs_openfoam
def test_openfoam_runs_under_a_path_with_a_space(cli):
    for _ in range(2):
        assert cli(*ONE, "--solver=openfoam", "--out", "a b").returncode == 0


def test_an_openfoam_that_our_cases_do_not_fit_is_named(cli, monkeypatch):
    for name in ("foamMultiRun", "chtMultiRegionFoam"):
        Path(name).write_text("#!/bin/sh\n")
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", os.getcwd())
    cli(*ONE, "--solver=openfoam").assert_refused("openfoam.org")


def test_a_function_gets_the_start_and_may_reuse_its_file(tmp_path):
    def solver(case, level):
        x = np.linspace(0, 1.5, 12 * 2**level + 1)
        T = chtverify.solve(RUNG, at=x).values + 0.1 * np.cos(x) / 4**level
        np.savetxt(tmp_path / "T.csv", np.column_stack([x, T]), delimiter=",", header="x,T", comments="")
        return tmp_path / "T.csv"

    assert chtverify.study(RUNG, solver).verdict == "pass"
    seen = []
    chtverify.study("ladder-8-unsteady", lambda case, _: seen.append(Path(case["initial"]).read_text()), levels=1)
    assert "cosine (K)" in seen[0]


def test_study_takes_the_reading_options_of_check(cli):
    text = Path(SEEDED[1]).read_text().replace("[x, T]", "[7 - 1000 * x, T - 273.15]")
    Path("other.py").write_text(text)
    flags = "--x-unit=mm", "--value-unit=C", "--origin=7 mm", "--reverse", "--format=json"
    assert cli("study", RUNG, *flags, "--", sys.executable, "other.py", *PLACES).json["order"] == pytest.approx(
        2, abs=0.02
    )


def made(temperature):
    side = f'temperature = "{temperature}"\nconductivity = "3"\n'
    Path("made.toml").write_text(
        f'problem = "manufactured"\nbox = [[0.2, 2], [0.3, 1.4]]\ninterface = "x - 0.9"\n[fluid]\n{side}[solid]\n{side}'
    )


@pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is not installed")
@pytest.mark.parametrize("temperature", ["x + atan2(0, y)", "x*atan2(y, 2) + sin(2)*y + exp(3)", "x + log(3)*y^2"])
def test_fortran_gets_no_integer_arguments(cli, temperature):
    made(temperature)
    Path("made.f90").write_text(cli("export", "made.toml", "--sources=fortran").stdout)
    subprocess.run(["gfortran", "-c", "made.f90"], check=True)


@pytest.mark.parametrize("language", ["c", "fortran", "python"])
def test_a_source_with_no_value_is_refused(cli, language):
    made("1 + 0^x")
    cli("export", "made.toml", f"--sources={language}").assert_refused("no real value")


def test_a_link_in_place_of_a_runs_folder_is_not_followed(cli):
    Path("mine").mkdir()
    LEVEL.parent.mkdir(parents=True)
    LEVEL.symlink_to(Path("mine").resolve())
    cli(*ONE, "--", *SEEDED).assert_refused("is not an earlier run's")
    assert not os.listdir("mine")


def test_a_script_that_is_input_is_copied_and_the_one_that_runs_is_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("driver.py", "deck.py"):
        Path(name).write_text(f"# {name}")
    words, copies = prepared([sys.executable, "driver.py", "{case}", "deck.py", "{out}"])
    assert words[1:] == (str(tmp_path / "driver.py"), "{case}", "deck.py", "{out}")
    assert copies == {"deck.py": b"# deck.py"}
