"""No command overwrites an edited output, or leaves an earlier verdict in place after a refusal."""

import json
import os
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import psutil
import pytest

import chtverify
from chtverify.report.typeset import block, typeset
from tests.support.paths import EXAMPLES

ADAPTER = "--", sys.executable, EXAMPLES / "adapters" / "own_grid.py", "{case}", "{out}"
PASSING = {
    "check": ("check", "nafems-t2", "bar.csv"),
    "run": ("run", "nafems-t2", "--quick", "--jobs=1"),
    "study": ("study", "conduction-film", "--jobs=1", *ADAPTER),
}
JSON_NAMES = {"check": "check.json", "run": "results.json", "study": "study.json"}


@pytest.fixture(autouse=True)
def bar_file(cli):
    positions = np.linspace(0, 0.1, 21)
    rows = np.column_stack([positions, chtverify.solve("nafems-t2", at=positions).values + 0.03])
    np.savetxt("bar.csv", rows, delimiter=",", header="x (m),T (K)", comments="")


def append_note(path):
    with Path(path).open("a") as file:
        file.write("\n")


@pytest.mark.slow
@pytest.mark.parametrize("command", PASSING)
def test_refusal_leaves_no_earlier_pass(cli, command):
    _, case, *rest = PASSING[command]
    current, archived = (Path("reports", prefix + JSON_NAMES[command]) for prefix in ("", "earlier-"))
    for refused in (
        ("no-such-case", *rest),
        (case, "--no-such-flag", *rest),
        (case, "--format=csv", "--format=json", *rest),
    ):
        assert cli(*PASSING[command]).returncode == 0
        assert not list(Path("reports").glob("earlier-*"))
        assert cli(command, *refused).returncode == 2
        assert not current.exists()
        assert json.loads(archived.read_text())["verdict"] == "pass"
        assert [path.name for path in Path("reports").glob("*.pdf") if "earlier" not in path.name] == []
    assert command != "study" or ElementTree.parse("reports/study.xml").find("testsuite").get("errors") == "1"


@pytest.mark.slow
@pytest.mark.parametrize("command", PASSING)
def test_edited_report_is_kept(cli, command):
    assert cli(*PASSING[command]).returncode == 0
    append_note(path := Path("reports", JSON_NAMES[command]))
    edited = path.read_bytes()
    cli(*PASSING[command]).assert_refused("has been edited")
    assert path.read_bytes() == edited


def test_help_and_a_check_without_report_archive_nothing(cli):
    assert cli(*PASSING["check"]).returncode == 0
    cli("check", "--help")
    cli("check", "no-such-case", "bar.csv", "--no-report")
    assert Path("reports/check.json").is_file()


@pytest.mark.parametrize("name", ["case-sheet.md", "reference.csv", "setup.json", "meshes/uniform-0.vtu"])
def test_export_keeps_each_edited_file(cli, name):
    for case in ("conduction-contact", "conduction-film"):
        assert cli("export", case, "--out=exported", "--levels=1").returncode == 0
    append_note(path := Path("exported", name))
    edited = path.read_bytes()
    cli("export", "conduction-contact", "--out=exported", "--levels=1").assert_refused(f"{path} has been edited")
    assert path.read_bytes() == edited


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
@pytest.mark.parametrize("form", ["text", "json", "csv"])
def test_file_name_that_is_not_utf8(form):
    name = os.fsdecode(b"caf\xe9.csv")
    Path("bar.csv").rename(name)
    command = [sys.executable, "-m", "chtverify", "check", "nafems-t2", name, "--format", form, "--junit=check.xml"]
    output = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    assert "caf?.csv" in output
    assert form != "json" or json.loads(output)["verdict"] == "pass"


def test_junit_of_check_has_a_time_and_names_its_files(cli):
    assert cli(*PASSING["check"], "--no-report", "--junit=check.xml").returncode == 0
    testcase = ElementTree.parse("check.xml").find("testsuite/testcase")
    assert testcase.get("name") == "nafems-t2 bar.csv"
    assert float(testcase.get("time")) >= 0


def test_junit_of_a_study_has_the_time_of_its_runs(cli):
    cli("study", "conduction-film", "--levels=2", "--", "sh", "-c", "sleep 0.1", "{out}")
    suite = ElementTree.parse("reports/study.xml").find("testsuite")
    assert float(suite.get("time")) == float(suite.find("testcase").get("time")) >= 2 * 0.1


def test_log_that_cannot_be_written_ends_the_study():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    solver = "sh", "-c", "head -c 5000000 /dev/zero; sleep 900", "{out}"
    command = [sys.executable, "-m", "chtverify", "study", "conduction-source", "--levels=1", "--", *solver]
    outcome = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, text=True, timeout=300)
    assert outcome.returncode == 2
    assert "solver.log: File too large" in outcome.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a subreaper")
def test_process_that_leaves_its_session_and_environment_is_ended(cli):
    script = "env -i setsid -f sh -c 'echo $$ > pid; exec sleep 900'; while ! test -s pid; do sleep 0.01; done"
    cli("study", "conduction-film", "--levels=1", "--", "sh", "-c", script, "{out}")
    pid = int(Path("reports/runs/conduction-film/level-0/pid").read_text())
    if psutil.pid_exists(pid) and (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
        process.kill()
        pytest.fail("the solver's child outlived the study")


@pytest.mark.parametrize("method", [(), ("--method=exact",)])
def test_case_without_a_solution_is_not_blamed_on_the_solver(cli, method):
    Path("unsolvable.toml").write_text(
        'problem = "layers"\nfirst = { heat_flux = 5000 }\nlast = { temperature = 300 }\n'
        'layer = [{ thickness = 0.5, conductivity = "4 - T/100" }]'
    )
    cli("study", "unsolvable.toml", *method, *ADAPTER).assert_refused("conductivity of layer 1 is not positive")
    assert not Path("reports/runs").exists()
    Path("line.csv").write_text("x (m),T (K)\n" + "".join(f"{index / 40},{340 - 2 * index}\n" for index in range(21)))
    outcome = cli("check", "unsolvable.toml", "line.csv", *method)
    outcome.assert_refused("conductivity of layer 1 is not positive")
    assert "line.csv" not in outcome.stderr


def test_formula_for_a_constant_is_named_as_such(cli):
    cli("solve", "nafems-t2", "generation=-1500*(T - 295)").assert_refused("generation takes a number, with or without")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("fc-list"), reason="fontconfig says whether the machine has a font")
def test_report_takes_other_scripts_from_the_systems_fonts():
    def list_fonts(text):
        return set(re.findall(rb"/BaseFont ?/(?:\w+\+)?([\w-]+)", typeset("Report", [block("paragraph", text)])))

    if not subprocess.run(["fc-list", ":charset=10d0"], capture_output=True).stdout:
        pytest.skip("this machine has no font for Georgian")
    assert list_fonts("heat \u10d0") - list_fonts("heat")
