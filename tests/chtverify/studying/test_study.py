"""`study`: a solver's runs, and what is made of their endings."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import chtverify
from benchmarks.verdicts import solver
from tests.support.programs import HOSTILE, pdf_text
from tests.support.studies import RUNG, SEEDED, is_running, junit, script
from tests.support.waiting import wait_until


@pytest.mark.slow
def test_the_ladder_names_the_rung_the_term_and_the_value(cli):
    outcome = cli("study", "ladder", "--", *SEEDED)
    assert outcome.returncode == 1
    assert "the first rung that fails is ladder-2-contact, which adds contact resistance" in outcome.stdout
    data = json.loads(Path("reports/study.json").read_text())
    assert [rung["verdict"] for rung in data["rungs"]] == ["pass", "fail", "fail", *["skipped"] * 6]
    (cause,) = (found for found in data["rungs"][1]["diagnoses"] if found["code"] == "wrong-parameter")
    assert (cause["parameter"], cause["value"]) == ("layer.1.resistance", pytest.approx(0.95 * 0.4, rel=1e-3))
    assert list(junit().values()) == ["system-out", "failure", "failure", *["skipped"] * 6]
    assert all(words in pdf_text("reports/study.pdf", "-l", "1") for words in ("FAIL", "5.0 % lower", "SKIPPED"))


@pytest.mark.slow
def test_one_case_has_the_keys_and_the_verdict_of_check(cli):
    studied = cli("study", RUNG, "layer.2.conductivity=3", "--levels=4", "--format=json", "--", *SEEDED)
    files = sorted(Path("reports/runs").rglob("result.csv"))
    checked = cli("check", RUNG, "layer.2.conductivity=3", *files, "--format=json", "--no-report").json
    assert (studied.returncode, len(files)) == (0, 4)
    assert set(checked) <= set(studied.json)
    assert studied.json["order"] == checked["order"] == pytest.approx(2, abs=0.02)
    assert cli("check", RUNG, *files, "--no-report").returncode == 1  # so the override reached the solver


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("sys.exit(3)", "exit status 3"),
        ("os.kill(os.getpid(), 9)", "signal 9"),
        ("time.sleep(600)", "time limit"),
        ("sys.exit(0)", "no output"),
        ("open(out, 'w').close(); sys.exit(0)", "no output"),
        ("open(out, 'w').write('x,T\\n0.1,300\\n0.2,nan\\n0.3,300\\n'); sys.exit(0)", "cannot be judged"),
        ("sys.exit(77)", "declined"),
    ],
)
def test_a_bad_ending_is_reported_with_the_end_of_its_log(cli, lines, cause):
    assert cli("study", RUNG, "--", *script("")).returncode == 0  # its results must not stand in
    last_words = f"print('early\\n' * 50, {HOSTILE!r}, '\\x1b[2J', flush=True)"
    command = script(f"if level == 1:\n    {last_words}\n    {lines}")
    outcome = cli("study", RUNG, "--timeout", 5 if "sleep" in lines else 600, "--", *command)
    assert outcome.returncode == 1
    assert cause in outcome.stdout
    assert HOSTILE in outcome.stdout
    assert outcome.stdout.count("early") < 20
    assert "\x1b" not in outcome.stdout
    assert HOSTILE in pdf_text("reports/study.pdf")
    assert junit() == {RUNG: "error"}
    assert Path(f"reports/runs/{RUNG}/level-1/solver.log").read_text().count("early") == 50


def test_nothing_that_a_run_started_outlives_it(cli):
    note = Path("child").resolve()
    start = f"open({str(note)!r}, 'w').write(str(subprocess.Popen(['sleep', '600']).pid))"
    cli("study", RUNG, "--levels=1", "--", *script(start))
    wait_until(lambda: not is_running(note.read_text()))


def test_nothing_but_skips_is_no_pass(cli):
    outcome = cli("study", "ladder", "--levels=1", "--format=json", "--", *script("sys.exit(77)"))
    assert (outcome.returncode, outcome.json["verdict"]) == (1, "inconclusive")
    assert set(junit().values()) == {"skipped"}


def test_a_solver_that_ignores_the_level_does_not_pass(cli):
    assert cli("study", RUNG, "--", *script("sys.argv[2] = '2'")).returncode == 1


def test_words_reach_the_solver_with_no_shell(cli):
    word = "$(touch made); {level} *"
    assert cli("study", RUNG, "--out", "a b", "--", *script("print(sys.argv[5])"), word).returncode == 0
    assert Path(f"a b/runs/{RUNG}/level-2/solver.log").read_text() == "$(touch made); 2 *\n"
    assert not list(Path().rglob("made"))


@pytest.mark.slow
def test_results_are_reused_only_if_asked_and_only_from_the_same_solver(cli):
    def runs(*words):
        Path("count").write_text("")
        assert cli("study", RUNG, *words, "--", *command).returncode == 0
        return len(Path("count").read_text())

    counting = f"open({str(Path('count').resolve())!r}, 'a').write('.')"
    command = script(counting)
    assert [runs(), runs(), runs("--resume"), runs("--resume", "--levels=4")] == [3, 3, 0, 1]
    assert runs("--resume", "layer.1.conductivity=5") == 3
    script(f"{counting}  # edited")
    assert runs("--resume", "layer.1.conductivity=5") == 3


@pytest.mark.slow
@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_study_ends_its_runs_and_resumes(cli, sign):
    note = Path("hanging").resolve()
    hang = f"open({str(note)!r}, 'w').write(str(os.getpid())); time.sleep(600)"
    command = script(f"if level == 2 and not os.path.exists({str(note)!r}): {hang}")
    words = [sys.executable, "-m", "chtverify", "study", RUNG, "--jobs=1", "--", *command]
    with subprocess.Popen(words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as running:
        wait_until(lambda: note.exists() and note.read_text())
        os.kill(running.pid, sign)
        assert running.wait(60) == 130
    assert not is_running(note.read_text())
    outcome = cli("study", RUNG, "--resume", "--format=json", "--", *command)
    assert (outcome.returncode, outcome.json["reused"]) == (0, 2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([RUNG], "--solver"),
        ([RUNG, "--solver=fluent"], "openfoam"),
        ([RUNG, "--solver=openfoam", "--", *SEEDED], "either"),
        ([RUNG, "--", "./absent", "{out}"], "absent"),
        ([RUNG, "--", sys.executable, "{case}"], "{out}"),
        ([RUNG, "--timeout=0", "--", *SEEDED], "timeout"),
        ([RUNG, "--mesh=twisted", "--", *SEEDED], "distorted"),
        ([RUNG, "--suffix=/../x", "--", *SEEDED], "suffix"),
        ([RUNG, "--method=guess", "--", *SEEDED], "guess"),
        (["ladder", "peclet=3", "--", *SEEDED], "no parameters"),
        (["luikov-laminar", "--", *SEEDED, "{mesh}"], "no mesh"),
    ],
)
def test_bad_input_runs_nothing(cli, words, cause):
    cli("study", *words).assert_refused(cause)
    assert not Path("reports/runs").exists()


def test_a_case_file_cannot_name_a_command(cli):
    Path("case.toml").write_text('problem = "luikov"\ncommand = ["touch", "made"]')
    cli("study", "case.toml", "--", *SEEDED).assert_refused("command")


def test_a_users_folder_is_never_emptied(cli):
    (folder := Path(f"reports/runs/{RUNG}/level-1")).mkdir(parents=True)
    (folder / "notes").write_text("mine")
    cli("study", RUNG, "--", *SEEDED).assert_refused("--out")
    assert os.listdir(folder) == ["notes"]


def channel(case, level, **wrong):
    if case["problem"] != "periodic-channel" or case["parameters"]["anisotropy"] != 1:
        raise NotImplementedError
    given = {name: value for name, value in case["parameters"].items() if value is not None}
    found = solver.periodic(given | {k: given[k] * v for k, v in wrong.items()}, 32 << level, 0, solver.Faults())
    return found.points, found.values


def test_a_function_climbs_the_ladder():
    assert chtverify.study("ladder", channel).verdict == "pass"
    found = chtverify.study("ladder", lambda case, level: channel(case, level, peclet=1.01))
    assert [rung.verdict for rung in found.rungs[2:6]] == ["skipped", "pass", "fail", "skipped"]
    assert (found.verdict, found.first_failure.term) == ("fail", "advection")


@pytest.mark.parametrize(("function", "cause"), [(lambda *_: 1 / 0, "ZeroDivisionError"), (lambda *_: None, "nothing")])
def test_a_function_that_gives_no_result_fails(function, cause):
    found = chtverify.study(RUNG, function)
    assert found.verdict == "fail"
    assert cause in found.explanation


def test_samples_at_the_same_points_take_their_sizes_from_the_levels():
    x = np.linspace(0.01, 1.49, 40)
    exact = chtverify.solve(RUNG, at=x).values
    for order, verdict in ((2, "pass"), (1, "fail")):
        found = chtverify.study(RUNG, lambda _, level, p=order: (x, exact + 0.01 * np.cos(x) / 2 ** (p * level)))
        assert (found.verdict, found.rungs[0].result.order) == (verdict, pytest.approx(order))


@pytest.mark.slow
def test_a_crash_after_the_output_is_still_a_crash(cli):
    late = script("import atexit; atexit.register(os._exit, 3)")
    outcome = cli("study", RUNG, "--levels=1", "--", *late)
    assert Path(f"reports/runs/{RUNG}/level-0/result.csv").stat().st_size
    assert (outcome.returncode, "exit status 3" in outcome.stdout) == (1, True)
